"""A log of samples: on each line an input, then one output or several.

Text is parsed once, block by block, into a temporary file of floats, which is then counted.
"""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO

import numpy as np
from numpy.typing import ArrayLike

from ..._base import _checks
from ..._base._types import Array
from ...channel import Channel, _tally
from . import arrays, formats, sample_lines
from .choosing import FilePath, about, read_costs
from .table import Request


def read_samples(
    path: FilePath,
    *,
    bins: int | None = None,
    seed: int | None = 0,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    variable: str | None = None,
    cost: FilePath | ArrayLike | None = None,
) -> Channel:
    """The channel that `Channel.from_samples` makes of a file's columns."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path is a {type(path).__name__}. Pass the path of a file.")
    bins, seed = _tally.checked_bins(bins), _tally.checked_seed(seed)
    request = Request(
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        variable=variable,
    )
    with about(path):
        tally = _read(Path(path).expanduser(), request, bins, seed)
    if isinstance(cost, str | os.PathLike):
        cost = _costs(
            cost, tally.x_labels, Request(vector=True, encoding=encoding, decimal=decimal)
        )
    with about(path):
        return Channel._from_tally(tally, cost)


def _costs(path: FilePath, inputs: list[str], request: Request) -> Array:
    table = read_costs(path, request, len(inputs))
    values, labels = table.values[:, 0], table.row_labels
    if labels is None or len(labels) != len(inputs):
        return values
    if sorted(labels) == sorted(inputs):
        return values[[labels.index(label) for label in inputs]]
    with about(path):
        _checks.shared_labels("cost", labels, "the samples", tuple(inputs))
    return values


def _read(path: Path, request: Request, bins: int | None, seed: int) -> _tally.Tally:
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise ValueError("this is a pipe or a device. Save its content to a file first.")
    with path.open("rb") as stream:
        head = stream.read(4096)
    formats.refuse_unread(path, head)
    if (is_npy := head.startswith(b"\x93NUMPY")) or arrays.is_mat(path, head):
        table = (arrays.read_npy(path) if is_npy else arrays.read_mat(path, request)).values
        if not 2 <= table.shape[1] <= len(table):
            raise ValueError(
                f"the array has shape {table.shape}. Save a row for each sample, with its input "
                "and then its outputs."
            )
        if np.abs(table[:, 0]).max() >= _tally.EXACT:
            raise ValueError("the inputs are too large to tell apart. Number them from 0.")
        return _tally.of_arrays(table[:, 0], table[:, 1:], bins, seed)

    parser = sample_lines.Parser(request)
    if head.startswith(b"PK\x03\x04"):
        blocks = parser.of_sheet(path)
    else:
        blocks = parser.of_text(sample_lines.blocks_of_lines(path, head, request.encoding))
    with SpooledTemporaryFile(sample_lines.BLOCK) as spool:
        for block in blocks:
            spool.write(block.tobytes())
        if not spool.tell():
            raise ValueError("the file holds no samples. Give each a line: its input and output.")
        names = parser.names
        tally = _tally.of_blocks(lambda: _replayed(spool, len(names)), names, bins, seed)
    parser.doubt_the_top(tally)
    return replace(tally, notes=(*tally.notes, *parser.skipped()))


def _replayed(spool: IO[bytes], width: int) -> Iterator[Array]:
    spool.seek(0)
    while data := spool.read(8 * width * max(sample_lines.BLOCK // 4 // width, 1)):
        yield np.frombuffer(data).reshape(-1, width)
