"""Keep the one reading of a file that makes sense, or say why there is not exactly one."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._base import _checks
from . import formats, numbers
from .table import Request, Table

FilePath = str | os.PathLike[str]


@contextmanager
def about(path: FilePath) -> Iterator[None]:
    """Name the file in any complaint."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from error.__cause__


def tables_in(name: str, path: FilePath, request: Request) -> list[Table]:
    """The readings of a file, turned the right way round. A vector comes as a column."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"{name} is a {type(path).__name__}. Pass the path of a file.")
    with about(path):
        tables = formats.readings(Path(path).expanduser(), request)
        if not request.vector:
            return [table.transposed() if request.transpose else table for table in tables]
        vectors = [table for table in tables if 1 in table.values.shape]
        if not vectors:
            rows, columns = tables[0].values.shape
            raise ValueError(
                f"{name} must be one row or one column of numbers, but the file holds "
                f"{rows} × {columns}. Check the order of the files, or delete the other numbers."
            )
        return [table if table.values.shape[1] == 1 else table.transposed() for table in vectors]


def sum_to_one(tables: list[Table], axis: int) -> list[Table]:
    """The readings whose sums are right or, failing that, the one that is nearest."""
    with np.errstate(all="ignore"):
        gaps = [np.abs(table.values.sum(axis) - 1) for table in tables]
        slack = _checks.ROUNDING_SLACK + 1e-12
        right = [table for table, gap in zip(tables, gaps, strict=True) if (gap <= slack).all()]
        return right or [tables[int(np.argmin([gap.sum() for gap in gaps]))]]


def only(path: FilePath, tables: Sequence[Table], request: Request) -> Table:
    """The one reading that is left, after its warnings."""
    table, *others = tables
    if request.vector:
        others = [other for other in others if not np.array_equal(other.values, table.values)]
    elif len(others) == 1 and _is_chance_count(table, others[0]):
        caution = (
            f"the first column, {' and '.join(others[0].row_labels or ())}, was read as numbers. "
            "Pass row_labels=True if it holds labels, or row_labels=False to silence this."
        )
        table, others = replace(table, cautions=(*table.cautions, caution)), []
    if others:
        with about(path):
            raise ValueError(_doubt(table, others[0], request))
    for caution in table.cautions:
        _checks.warn(f"{os.fspath(path)}: {caution}")
    return table


def of_size(tables: list[Table], letters: int) -> list[Table]:
    return [table for table in tables if len(table.values) == letters]


def read_costs(path: FilePath, request: Request, letters: int) -> Table:
    vectors = tables_in("cost", path, request)
    vector = only(path, of_size(vectors, letters) or vectors[:1], request)
    if vector.column_labels == ("0",) and vector.row_labels is None:
        _checks.warn(
            f"{os.fspath(path)}: there is one cost too many, so the first, 0, was read as the "
            "header that pandas writes. Replace it with the word cost to silence this."
        )
    if _may_be_swapped(vector):
        _checks.warn(
            f"{os.fspath(path)}: the last column counts up and is not headed cost, but it was read "
            "as the costs, and the numbers before it as names. Put the names first, and head the "
            "costs with the word cost."
        )
    return vector


def _may_be_swapped(vector: Table) -> bool:
    """Whether numbers stand as labels beside a headed column that only numbers the letters."""
    if not vector.row_labels or not vector.column_labels:
        return False
    counts = np.arange(len(vector.values)) + np.array([[0], [1]])
    names = [numbers.parse(label.replace(",", "."), ".") for label in vector.row_labels]
    return (
        "cost" not in vector.column_labels[0].casefold()
        and vector.column_labels[0] != "0"
        and None not in names
        and vector.values[:, 0].tolist() in counts.tolist()
        and names not in counts.tolist()
    )


def _is_chance_count(plain: Table, labelled: Table) -> bool:
    """Two rows often begin with 0 and 1, and labels seldom come without a header."""
    if not all(map(numbers.is_number, labelled.row_labels or ())):
        return False  # a sheet's times
    return len(plain.values) == len(labelled.values) == 2 and labelled.column_labels is None


def _doubt(plain: Table, other: Table, request: Request) -> str:
    if request.vector:
        one, two = (", ".join(f"{x:g}" for x in t.values[:4, 0]) for t in (plain, other))
        return (
            f"the file is ambiguous: its numbers may begin {one} or {two}. Put them alone in one "
            "column or, if commas are the cause, pass decimal=',' or decimal='.'."
        )
    if request.transpose:
        plain, other = plain.transposed(), other.transposed()
    if len(plain.values) != len(other.values):
        what, option, labels = "row", "header", other.column_labels
    else:
        what, option, labels = "column", "row_labels", other.row_labels
    return (
        f"the file is ambiguous: its first {what} ({', '.join((labels or ())[:5])}) may be labels "
        f"or numbers. Pass {option}=True for labels, or {option}=False for numbers."
    )
