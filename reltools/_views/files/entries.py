"""The numbers of a text format that declares its matrix's shape and then lists the entries."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..._base._types import Array
from .rows import matrix_of, parse_rows

#: Lines that are not blank, with their numbers.
Lines = Sequence[tuple[int, str]]


def block(lines: Lines, count: int, width: int) -> Array:
    """The numbers on lines that were declared to be `count`, with `width` numbers on each."""
    if len(lines) != count:
        raise ValueError(
            f"the header promises {count:,} lines of numbers, but there are {len(lines):,}. "
            "Save the file again, or mend the header."
        )
    if not count:
        return np.zeros((0, width))
    with suppress(ValueError):
        values = np.loadtxt((line for _, line in lines), comments=None, ndmin=2)
        if values.shape[1] == width and not np.isnan(values).any():
            return values
    for number, line in lines:
        if (found := len(line.split())) != width:
            raise ValueError(
                f"line {number} has {found} entries, but the header promises {width}. "
                "Save the file again, or mend the line."
            )
    return matrix_of(parse_rows(((n, line.split()) for n, line in lines), "."), range(width))


def positions(indices: Array, shape: tuple[int, ...], lines: Lines) -> tuple[np.ndarray, ...]:
    """Rows and columns that count from 0, given a pair for each line that counts from 1."""
    wrong = ((indices < 1) | (indices > shape) | (indices != np.floor(indices))).any(axis=1)
    if wrong.any():
        first = int(np.argmax(wrong))
        row, column = indices[first]
        raise ValueError(
            f"line {lines[first][0]} has the position ({row:g}, {column:g}), which is not in a "
            f"{shape[0]} × {shape[1]} matrix. Count rows and columns from 1."
        )
    return tuple(indices.T.astype(int) - 1)
