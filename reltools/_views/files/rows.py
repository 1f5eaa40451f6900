"""A line of a text file or a row of a sheet, with its numbers read."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..._base import _checks
from ..._base._types import Array
from . import numbers

#: Text, or a number that a spreadsheet stored as one. An empty cell is "".
Cell: TypeAlias = str | float

_MAX_TEXT_CELLS = 2**22
# Only numbers near the top can be labels of columns, so only their spelling is kept.
_SPELT_ROWS = 32
# Further down, a long table's letters may be codes such as 01.
_SPELT_COLUMNS, _PADDED = 4, re.compile(r"0\d")
_PLAIN = {".": re.compile(r"[\d.eE+\-inf;]*"), ",": re.compile(r"[\d,eE+\-inf;]*")}


class Name(str):
    """A cell that the file marks as text, even if it looks like a number."""

    __slots__ = ()


@dataclass(frozen=True, eq=False, slots=True)
class Row:
    """The cells of a row that is not empty, from column `start` up to column `end`."""

    line: int
    place: str
    start: int
    end: int
    #: By column, with NaN where there is no number.
    values: Array
    #: By column, each cell that is text, and the spelling of each number that may be a label.
    texts: dict[int, str]
    #: How many of its cells are numbers.
    count: int
    #: How many cells it has, with the empty ones at its end.
    width: int
    #: The column of a label that was taken to the front. The cells before it have moved right.
    moved: int = -1

    def text(self, column: int) -> str:
        if column in self.texts or not self.is_number(column):
            return self.texts.get(column, "")
        return f"{self.values[column]:.15g}"

    def is_number(self, column: int) -> bool:
        return column < self.end and not np.isnan(self.values[column])

    def is_name(self, column: int) -> bool:
        """Whether the cell is text that can be a label."""
        cell = self.texts.get(column, "")
        if isinstance(cell, Name):
            return True
        return bool(cell) and not self.is_number(column) and not numbers.is_spoilt(cell)

    def filled(self) -> list[str]:
        return [cell for column in range(self.start, self.end) if (cell := self.text(column))]


def parse_rows(
    records: Iterable[tuple[int, Sequence[Cell]]], decimal: str, noun: str = "line"
) -> list[Row]:
    """Read numbered records one by one, so that a large file is never held as separate strings."""
    rows: list[Row] = []
    entries = texts = 0
    for line, cells in records:
        end = len(cells)
        while end and cells[end - 1] == "":
            end -= 1
        if not end:
            continue
        start = next(column for column, cell in enumerate(cells) if cell != "")
        values = np.full(end, np.nan)
        values[start] = _value(cells[start], decimal)
        values[start + 1 :] = _values(cells[start + 1 : end], decimal)
        spelt = np.isnan(values)
        count = end - int(spelt.sum())
        spelt[start : end if len(rows) < _SPELT_ROWS else start + 1] = True
        if end - start <= _SPELT_COLUMNS:
            spelt[start:] |= [
                isinstance(c, str) and bool(_PADDED.match(c)) for c in cells[start:end]
            ]
        wanted = np.flatnonzero(spelt).tolist()
        kept = {j: cell for j in wanted if isinstance(cell := cells[j], str) and cell}
        rows.append(Row(line, f"{noun} {line}", start, end, values, kept, count, len(cells)))
        entries, texts = entries + end, texts + end - count
        if entries > 1.01 * _checks.MAX_ENTRIES or texts > _MAX_TEXT_CELLS:
            raise ValueError(
                f"the file is too large: the limits are {_checks.MAX_ENTRIES:,} numbers and "
                f"{_MAX_TEXT_CELLS:,} other cells. Save the matrix alone, or merge letters."
            )
    return rows


def _value(cell: Cell, decimal: str) -> float:
    if not isinstance(cell, str):
        return cell
    number = None if not cell or isinstance(cell, Name) else numbers.parse(cell, decimal)
    return np.nan if number is None else number


def _values(cells: Sequence[Cell], decimal: str) -> Array | list[float]:
    if set(map(type, cells)) == {str}:
        joined = ";".join(map(str, cells))
        if _PLAIN[decimal].fullmatch(joined) and joined.count(";") == len(cells) - 1:
            with suppress(ValueError):
                return np.array(joined.replace(",", ".").split(";"), dtype=float)
    return [_value(cell, decimal) for cell in cells]


def matrix_of(rows: Sequence[Row], columns: Sequence[int], advice: str = "") -> Array:
    """The numbers in these columns, or an error at the first cell that holds none.

    `advice` is added to the message for text in the first row or column.
    """
    _checks.refuse_oversized("the table", (len(rows), len(columns)))
    matrix, index = np.empty((len(rows), len(columns))), np.array(columns)
    for i, row in enumerate(rows):
        if row.end <= index[-1] or np.isnan(row.values[index]).any():
            column = next(j for j in columns if not row.is_number(j))
            on_edge = column == columns[0] or (i == 0 and row.is_name(column))
            is_column = len(rows) > 1 and not any(other.is_number(column) for other in rows)
            on_edge = on_edge and not (is_column and column != columns[0])
            raise ValueError(_complaint(row, column, advice if on_edge else "", is_column))
        matrix[i] = row.values[index]
    return matrix


def _complaint(row: Row, column: int, advice: str, is_column: bool) -> str:
    place, cell = f"{row.place}, column {column + (column > row.moved)}", row.text(column)
    if column >= row.width:
        return (
            f"the table is ragged: {row.place} ends after column {row.end}, but other rows go on. "
            "Give every row the same length, with 0 for a zero."
        )
    if not cell:
        return f"{place} is empty. Fill in every entry, with 0 for a zero.{advice}"
    found = f"{place} is {cell[:40]!r}"
    if cell in ("...", "…"):
        return f"{found}: the matrix was printed with entries left out. Save all of it."
    if numbers.is_date(cell):
        return (
            f"{found}, a date. A spreadsheet turns a fraction such as 1/2 into one: type 0.5, or "
            "format the cell as a number. A column headed 'date' is skipped."
        )
    if numbers.is_number(cell) and not isinstance(cell, Name):
        return f"{found}, but other numbers have another decimal mark. Use one throughout."
    if re.fullmatch(r"[-+\d.,eE ]*\d[ij]", cell.strip("()")):
        return f"{found}, a complex number. Save real numbers."
    if is_column and not advice:
        return (
            f"{found}, and no row has a number there. Delete that column, head it 'note' to have "
            "it skipped, or fill it with numbers."
        )
    return f"{found}, not a number. Replace it with one, or start a note's line with '# '.{advice}"
