"""The cells of a workbook's sheet, and what the sheet hides, merges or shows as a time."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from .damage import blaming_the_file
from .merged import Grid, Span
from .rows import Cell

#: From A1 to the last cell of each row, empty cells included.
MAX_CELLS = 2**23
_MAX_ROWS = 2**20
#: A day before this one, in 1927, is a number in the wrong format, and was not typed as a date.
_FIRST_DAY = 10_000


@dataclass
class Sheet:
    grid: Grid = field(default_factory=dict)
    spans: list[Span] = field(default_factory=list)
    #: By row and column, how each number that is formatted as a time or a date is shown.
    times: dict[tuple[int, int], str] = field(default_factory=dict)
    #: The rows and columns that are hidden and not empty, such as "row 3" and "column B".
    hidden: list[str] = field(default_factory=list)


def column_name(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return get_column_letter(column + 1)


def _parser(worksheet: Any, source: Any) -> Any:
    """openpyxl's own, since its streamed sheets omit what is hidden or merged, and round times."""
    from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell: Any = super().parse_cell(element)
            cell["formula"] = element.find(FORMULA_TAG) is not None
            if element.get("t") == "str" and element.find(VALUE_TAG) is not None:
                cell["value"] = cell["value"] or ""
            return cell

    return Parser(source, worksheet._shared_strings, data_only=True)


def _rows(parser: Any) -> Iterator[tuple[int, list[dict[str, Any]]]]:
    rows, count = parser.parse(), 0
    for _ in range(_MAX_ROWS + 1):
        with blaming_the_file(".xlsx"):
            number, cells = next(rows, (None, []))
        if number is None:
            return
        count += max((cell["column"] for cell in cells), default=0)
        if count > MAX_CELLS or number > _MAX_ROWS:
            break
        yield number, cells
    raise ValueError(
        f"the sheet is too large: the limits are {_MAX_ROWS:,} rows and {MAX_CELLS:,} cells. "
        "Save the matrix as CSV or .npy."
    )


def peek(worksheet: Any, last_row: int) -> Iterator[Cell]:
    """The cells at the top of a sheet. A formula counts as a number unless it gave text."""
    with worksheet._get_source() as source:
        for number, cells in _rows(_parser(worksheet, source)):
            if number > last_row:
                return
            for cell in cells:
                yield 0.0 if cell["formula"] and cell["value"] is None else _cell(cell["value"])


def read(worksheet: Any, stale: bool) -> Sheet:
    """`stale` says that the workbook's formulas await computing."""
    sheet, book = Sheet(), worksheet.parent
    with worksheet._get_source() as source:
        parser = _parser(worksheet, source)
        for number, cells in _rows(parser):
            row: list[Cell] = [""] * max((cell["column"] for cell in cells), default=0)
            for cell in cells:
                value, column = cell["value"], cell["column"] - 1
                # A program that cannot compute a formula stores nothing for it, or else 0.
                if cell["formula"] and (value is None or (stale and value == 0)):
                    raise ValueError(
                        f"cell {column_name(column)}{number} is a formula with no stored value, "
                        "and formulas are not evaluated. Open the workbook in a spreadsheet and "
                        "save it, or type the number."
                    )
                row[column] = value = _cell(value)
                if isinstance(value, float) and cell["style_id"] in book._date_formats:
                    if value < _FIRST_DAY:
                        sheet.times[number, column] = _shown(value, book.epoch)
                    else:
                        row[column] = _shown(value, book.epoch)
            if row:
                sheet.grid[number] = row
    with blaming_the_file(".xlsx"):
        sheet.hidden = _hidden(parser, sheet.grid)
        sheet.spans = [
            Span(range(area.min_row, area.max_row + 1), range(area.min_col - 1, area.max_col))
            for area in (parser.merged_cells.mergeCell if parser.merged_cells else ())
        ]
    return sheet


def _hidden(parser: Any, grid: Grid) -> list[str]:
    def is_hidden(attributes: dict[str, str], size: str) -> bool:
        return attributes.get("hidden") in ("1", "true") or not float(attributes.get(size, 1))

    rows = [
        f"row {number}"
        for number, attributes in parser.row_dimensions.items()
        if is_hidden(attributes, "ht") and any(cell != "" for cell in grid.get(int(number), ()))
    ]
    runs = [
        range(int(attributes["min"]) - 1, int(attributes.get("max", attributes["min"])))
        for attributes in parser.column_dimensions.values()
        if is_hidden(attributes, "width")
    ]
    used = {j for row in grid.values() for j, cell in enumerate(row) if cell != ""} if runs else ()
    return rows + [f"column {column_name(j)}" for j in sorted(used) if any(j in r for r in runs)]


def _shown(days: float, epoch: datetime.datetime) -> str:
    from openpyxl.utils.datetime import from_excel

    try:
        return str(_cell(from_excel(days, epoch)))
    except (OverflowError, ValueError):
        return "#VALUE!"


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e308:
        return float(value)
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    return " ".join(str(value).split())
