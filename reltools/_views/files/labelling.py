"""Part a table's labels from its numbers.

Text settles it. Numbers that look like labels, such as the 0, 1, 2 that pandas writes, give two
readings, and the caller keeps the one whose sums or size are right.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._base._types import Array
from . import long_tables, margins, names, orientation, roles, text_columns
from .framing import Frame, frame_of
from .rows import Row, matrix_of
from .table import Request, Table

_ADVICE = " For labels, pass header=True or row_labels=True."


@dataclass(frozen=True)
class _Layout:
    """A table whose header is decided. Its first column may still be labels."""

    body: list[Row]
    columns: list[int]
    #: The header's cell over each column, or None. An empty corner is "".
    header: list[str] | None = None
    #: The header lacks its first cell altogether, as R writes it, or is really a title.
    short: bool = False

    def first_column(self) -> list[str]:
        return [row.text(self.columns[0]) for row in self.body]


def readings(rows: list[Row], request: Request) -> list[Table]:
    """Each way to read the rows, the one with the fewest labels first."""
    rows, axes = orientation.named_axes(rows)
    rows = text_columns.without_notes(rows)
    if long := long_tables.from_rows(rows, request):
        return [_without_totals(long, request)]
    rows = text_columns.with_labels_first(rows, request)
    frame = frame_of(rows)
    if not (request.vector or request.distortion):
        frame = margins.with_named_margins(frame)
    tables, errors = [], []
    for layout in _headers(frame, request):
        for labelled in _labellings(layout, request):
            try:
                table = _without_totals(_table(layout, labelled, request), request)
                corner = layout.header[0] if layout.header and labelled else ""
                tables.append(orientation.oriented(table, corner, axes, request))
            except ValueError as error:
                errors.append(error)
    if not tables:
        raise errors[-1]
    return tables


def _headers(frame: Frame, request: Request) -> Iterator[_Layout]:
    body, columns = frame.body, frame.columns
    bare = _Layout(body, columns)
    top = _under(body[0], body[1:], columns) if len(body) > 1 else None
    named = frame.heading and _under(frame.heading, body, columns)
    if request.header is False:
        yield bare
    elif top and top.header and not top.header[0] and _can_head(top, request):
        yield top
    elif named:
        yield named
    elif request.header:
        if top is None:
            raise ValueError(
                f"header=True, but {body[0].place} does not name each column of rows below it. "
                "Give it one name for each, or leave the option out."
            )
        yield top
    else:
        choices = _is_header(top, bare, request) if top and not top.short else [False]
        yield from (top if chosen and top else bare for chosen in choices)


def _under(row: Row, body: list[Row], columns: list[int]) -> _Layout | None:
    """The layout that has `row` as its header, if the row has a cell for each column."""
    cells, filled = [row.text(column) for column in columns], row.filled()
    if all(cells[1:]) and len(filled) == sum(map(bool, cells)):
        return _Layout(body, columns, cells)
    if len(filled) == len(columns) - 1 and all(cells[:-1]):
        return _Layout(body, columns, ["", *filled], short=True)
    return None


def _can_head(top: _Layout, request: Request) -> bool:
    """Whether a first row that lacks a cell is a header, and not a row with a number missing."""
    cells, column = (top.header or [])[1:], top.first_column()
    if not (names.are_distinct(cells) and names.are_distinct(column) and all(column)):
        return False
    if not top.short:
        vouched = request.header or request.sums_to_one or cells == column
        return vouched or (names.are_ordered(cells) and names.are_ordered(column))
    has_text = not all(row.is_number(top.columns[0]) for row in top.body)
    return names.are_counted(cells) and (has_text or names.are_counted(column))


def _is_header(top: _Layout, bare: _Layout, request: Request) -> list[bool]:
    """Whether a full first row with numbers in it is a header: yes, no, or perhaps."""
    row, (corner, *rest), column = bare.body[0], top.header or [""], top.first_column()
    left = top.columns[0]
    if not all(row.is_number(j) or row.is_name(j) for j in top.columns):
        return [False]
    has_corner = row.is_name(left)
    cells = rest if has_corner or request.row_labels else [corner, *rest]
    if not cells or not names.are_distinct(cells):
        return [False]
    if has_corner and rest == column:
        return [True]
    if has_corner and roles.is_level(corner) and names.are_ordered(rest):
        return [True]
    if has_corner and _is_corner(corner) and not names.are_series([corner, *column]):
        return _beside_a_corner(row, top, request)
    numerals = [row.text(j) for j in top.columns if row.is_number(j)]
    if any(row.is_name(j) for j in top.columns[1:]):
        # As in 0, ?, 1. Only sums can show that the text is not a mistyped number.
        return [request.sums_to_one and len(numerals) > 1 and names.are_counted(numerals)]
    if has_corner and all(other.is_number(left) for other in top.body):
        return [names.are_whole(column) and names.are_whole(cells)]
    if request.vector:
        return [False, True] if _may_be_labels(cells, request) else [False]
    doubt = len(top.body) > 1 and len(cells) > 1 and names.are_counted(cells)
    if has_corner and names.are_series([corner, *column]):
        return [False]
    return [False, True] if doubt and not _is_distance(bare, request) else [False]


def _is_corner(cell: str) -> bool:
    return names.is_corner(cell) or roles.is_key(cell) or (len(cell) > 3 and roles.is_output(cell))


def _beside_a_corner(row: Row, top: _Layout, request: Request) -> list[bool]:
    """A first cell such as x or in/out usually heads the labels, but it can be one of them."""
    left, *others = top.columns
    cells = [row.text(j) for j in others]
    if all(other.is_number(left) for other in top.body) or not all(map(row.is_number, others)):
        return [True]
    if names.are_counted(cells) and (len(top.body) > 1 or request.vector) and len(cells) > 1:
        return [True]
    if not names.are_ordered(cells):
        return [False]
    if request.sums_to_one:
        return [not all(0 <= row.values[j] <= 1 for j in others)]
    return [False, True]


def _may_be_labels(cells: list[str], request: Request) -> bool:
    if len(cells) == 1:
        return cells == ["0"]  # what pandas calls a series that has no name
    return names.are_counted(cells) or (request.sums_to_one and names.are_whole(cells))


def _labellings(layout: _Layout, request: Request) -> list[bool]:
    """Whether the first column is labels: yes, no, or perhaps."""
    left, header, column = layout.columns[0], layout.header, layout.first_column()
    if len(layout.columns) == 1:
        return [False]
    if request.row_labels is not None:
        return [request.row_labels]
    is_name = [row.is_name(left) for row in layout.body]
    if all(is_name) or (header and not header[0] and not layout.short):
        return [True]
    numerals = [row.text(left) for row in layout.body if row.is_number(left)]
    if len(numerals) + sum(is_name) < len(column) or not names.are_distinct(column):
        return [False]

    if header:
        corner, *rest = header
        if layout.short and (any(is_name) or names.are_series(rest)):
            return [True]
        if names.are_series(header) or corner.casefold() == request.cost_column:
            return [False]
        if rest == column or (names.are_whole(rest) and not names.are_whole([corner])):
            return [True]
        if roles.is_level(corner) if request.distortion or request.vector else roles.is_key(corner):
            return [False, True] if request.sums_to_one or request.vector else [True]
        if names.is_corner(corner):
            is_sure = names.are_ordered(column) and not _is_distance(layout, request)
            return (
                [True] if is_sure and not (request.sums_to_one or request.vector) else [False, True]
            )
    if any(is_name):
        return [request.sums_to_one and names.are_whole(numerals)]
    if len(column) == 1:
        return [False, True] if layout.short else [False]
    if request.vector:
        return [False, True] if header or _may_be_labels(column, request) else [False]
    if len(layout.columns) == 2 or _is_distance(layout, request):
        return [False]
    doubt = names.are_counted(column)
    if header:
        doubt |= layout.short or names.are_series(header[1:])
    if names.are_whole(column):
        rest_alone = replace(layout, columns=layout.columns[1:])
        doubt |= bool(header and request.sums_to_one) or _is_distance(rest_alone, request, True)
    return [False, True] if doubt else [False]


def _is_distance(layout: _Layout, request: Request, strictly: bool = False) -> bool:
    """Whether the numbers have the pattern of a distortion, which labels would break.

    The first row and column of |x − y| count from 0, and are not labels.
    """
    if request.sums_to_one:
        return False
    try:
        values = matrix_of(layout.body, layout.columns)
    except ValueError:
        return False
    is_square = values.shape[0] == values.shape[1]
    if np.array_equal(values == 0, np.eye(*values.shape, dtype=bool)):
        return is_square or not strictly
    return not strictly and is_square and np.array_equal(values, values.T)


def _table(layout: _Layout, labelled: bool, request: Request) -> Table:
    advice = "" if labelled and layout.header else _ADVICE
    values = matrix_of(layout.body, layout.columns[labelled:], advice)
    header = None if layout.short and not labelled else layout.header
    row_labels = tuple(map(str, layout.first_column())) if labelled else None
    seen: dict[str, str] = {}
    for label, row in zip(row_labels or (), layout.body, strict=False):
        if seen.setdefault(label, row.place) != row.place:
            raise ValueError(
                f"{seen[label]} and {row.place} both have the label {label!r}. Give each letter "
                f"one row{_if_repeated(layout, request)}."
            )
    column_labels = tuple(map(str, header[labelled:])) if header else None
    return Table(values, row_labels, column_labels, tuple(row.place for row in layout.body))


def _if_repeated(layout: _Layout, request: Request) -> str:
    """The other things that a first column with a label twice may be."""
    advice = ""
    if request.row_labels is None and all(r.is_number(layout.columns[0]) for r in layout.body):
        advice = ", or pass row_labels=False if the first column holds numbers"
    if not (request.vector or request.distortion or request.layout):
        advice += ". If each line is one measurement, pass samples=True"
        if len(layout.columns) == 3 and layout.columns[2] - layout.columns[0] == 2:
            advice += ". If each is x, y and a count, pass layout='long'"
    return advice


def _without_totals(table: Table, request: Request) -> Table:
    """Drop the sums that a spreadsheet or a cross-tabulation adds, which are not letters."""
    if request.totals is False:
        return table
    if _ends_in_total(table.column_labels, table.values):
        table = replace(table.without_column(table.values.shape[1] - 1), trimmed=True)
    if _ends_in_total(table.row_labels, table.values.T):
        table = replace(table.without_row(len(table.values) - 1), trimmed=True)
    return table


def _ends_in_total(labels: tuple[str, ...] | None, values: Array) -> bool:
    if not labels or len(labels) < 2 or not names.is_total(labels[-1]):
        return False
    with np.errstate(all="ignore"):
        adds_up = np.allclose(values[:, :-1].sum(axis=1), values[:, -1], rtol=0.021, atol=0)
    # A total may follow a rate, which it leaves out.
    counts = [j for j, label in enumerate(labels[:-1]) if not roles.is_statistic(label)]
    adds_up = adds_up or np.array_equal(values[:, counts].sum(axis=1), values[:, -1])
    if not adds_up and labels[-1].lower() not in ("all", "σ"):
        raise ValueError(
            f"{labels[-1]!r} is not the sum of the entries before it. Mend it or delete it, or "
            "rename it if it is a letter."
        )
    return adds_up
