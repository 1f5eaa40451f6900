"""Excel workbooks. A formula counts as the value that the spreadsheet stored for it."""

import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import _checks
from . import labelling, merged, numbers, sheet
from .damage import blaming_the_file
from .rows import Row, parse_rows
from .sheet import Sheet
from .table import Request, Table

#: Sheets are read as a stream. The other parts, such as styles, are held whole.
MAX_SHEET_BYTES, MAX_OTHER_BYTES = 2**28, 2**24
_MAX_RATIO = 200
_ROWS_PEEKED = 200


def readings(path: Path, request: Request) -> list[Table]:
    """Each way to read the sheet that was named, or the only one that holds numbers."""
    found = _load(path, request)
    hidden = _of_hidden(found)
    try:
        tables = _with_times(found, request)
    except ValueError as error:
        if not hidden:
            raise
        raise ValueError(f"{error} Note that {hidden[0]}") from None
    return [replace(table, cautions=(*table.cautions, *hidden)) for table in tables]


def read_rows(path: Path, request: Request) -> list[Row]:
    """That sheet's rows, with times as text, after a warning of any that are hidden."""
    found = _load(path, request)
    for caution in _of_hidden(found):
        _checks.warn(f"{path}: {caution}")
    return _rows(_times_as_text(found), request)


def _load(path: Path, request: Request) -> Sheet:
    import openpyxl

    stale = _inspect(path)
    # Given a stream, openpyxl does not mind what the file is called.
    with path.open("rb") as stream:
        with blaming_the_file(".xlsx"):
            book = openpyxl.load_workbook(stream, read_only=True, keep_links=False)
        found = sheet.read(book[_choose_sheet(book, request)], stale)
    merged.unmerge(found.grid, found.spans)
    return found


def _rows(grid: merged.Grid, request: Request) -> list[Row]:
    texts = ((f"row {n}", c) for n, cells in grid.items() for c in cells if isinstance(c, str))
    return parse_rows(grid.items(), request.decimal or numbers.decimal_mark(texts), "row")


def _times_as_text(found: Sheet) -> merged.Grid:
    grid = found.grid | {n: list(found.grid[n]) for n in {n for n, _ in found.times}}
    for (number, column), shown in found.times.items():
        grid[number][column] = shown
    return grid


def _with_times(found: Sheet, request: Request) -> list[Table]:
    """What is shown as 4:48 may be 0.2 in the wrong format, or else a label or a note."""
    if not found.times:
        return labelling.readings(_rows(found.grid, request), request)
    try:
        as_text = labelling.readings(_rows(_times_as_text(found), request), request)
    except ValueError:
        as_text = []
    try:
        as_numbers = labelling.readings(_rows(found.grid, request), request)
    except ValueError:
        if not as_text:
            raise
        return as_text

    (number, column), shown = next(iter(found.times.items()))
    caution = (
        f"cell {sheet.column_name(column)}{number} is formatted as a time or a date, {shown}. "
        f"Such cells were read as the numbers that they store, here {found.grid[number][column]:g}."
        " Format them as numbers to silence this, or delete them if they are notes."
    )
    times = set(found.times.values())
    labelled = [t for t in as_text if times & {*(t.row_labels or ()), *(t.column_labels or ())}]
    rows = {f"row {n}" for n, _ in found.times}
    if not labelled and as_text and not any(rows & set(t.places or ()) for t in as_text):
        return as_text  # the times stand above or below the table
    others = [t for t in as_numbers if not any(np.array_equal(t.values, u.values) for u in as_text)]
    if not others:
        return as_text
    return [replace(table, cautions=(*table.cautions, caution)) for table in others] + labelled


def _of_hidden(found: Sheet) -> list[str]:
    if not found.hidden:
        return []
    more = f" and {len(found.hidden) - 6:,} more" if len(found.hidden) > 6 else ""
    return [
        f"the sheet hides {', '.join(found.hidden[:6])}{more}, and hidden cells are read like the "
        "others. Delete them to leave them out, or unhide them to silence this."
    ]


def _inspect(path: Path) -> bool:
    """Refuse an archive that unpacks too far. Return whether its formulas await computing."""
    with blaming_the_file(".xlsx"), zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
    inside = {part.filename for part in parts}
    if {"mimetype", "content.xml"} <= inside:
        raise ValueError(
            "the file is an OpenDocument file, such as .ods. In LibreOffice, use File > Save As "
            "to save it as .xlsx."
        )
    if "xl/workbook.xml" not in inside:
        raise ValueError(
            "the file is a zip archive, such as .npz, but not an .xlsx workbook. "
            "Save the matrix alone as .npy, .xlsx or CSV."
        )
    sheets = sum(part.file_size for part in parts if part.filename.startswith("xl/worksheets/"))
    others = sum(part.file_size for part in parts if not part.filename.startswith("xl/media/"))
    swollen = any(part.file_size > max(2**22, _MAX_RATIO * part.compress_size) for part in parts)
    if swollen or sheets > MAX_SHEET_BYTES or others - sheets > MAX_OTHER_BYTES:
        raise ValueError(
            f"the workbook is too large: it unpacks to {sum(p.file_size for p in parts) >> 20:,} "
            f"MiB. The limits are {MAX_SHEET_BYTES >> 20} MiB of sheets, {MAX_OTHER_BYTES >> 20} "
            f"MiB of other parts and {_MAX_RATIO} times the packed size. Save the matrix as CSV."
        )
    with blaming_the_file(".xlsx"), zipfile.ZipFile(path) as archive:
        return bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))


def _choose_sheet(book: Any, request: Request) -> str:
    sheets = {each.title: each for each in book.worksheets}
    if request.sheet in sheets:
        return str(request.sheet)
    if not sheets:
        raise ValueError("the workbook has no sheet of cells. Save the matrix in one.")
    if request.sheet is None:
        shown = [name for name, each in sheets.items() if each.sheet_state == "visible"]
        tables = shown if len(shown) == 1 else [n for n in shown if _has_numbers(sheets[n])]
        if len(tables) <= 1:
            return (tables or list(sheets))[0]
    lacking = "" if request.sheet is None else f", but no {request.sheet!r}"
    raise ValueError(
        f"the workbook has the sheets {', '.join(map(repr, sheets))}{lacking}. "
        f"Name one, as in sheet={next(iter(sheets))!r}."
    )


def _has_numbers(worksheet: Any) -> bool:
    """Whether a sheet has more than the odd number that a page of notes may have."""
    cells = sheet.peek(worksheet, _ROWS_PEEKED)
    return sum(not isinstance(cell, str) or numbers.is_number(cell) for cell in cells) > 1
