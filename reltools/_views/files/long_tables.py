"""Tables with a line for each pair: x, y, and a count, a probability or a distortion."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._base import _checks
from ..._base._types import Array
from . import names, numbers, roles
from .framing import frame_of
from .rows import Row, matrix_of
from .table import Request, Table, are_laws

_MOST_COLUMNS = 8


@dataclass(frozen=True)
class _Column:
    name: str
    cells: list[str]
    #: With NaN where there is no number.
    values: Array

    def is_numeric(self) -> bool:
        return not np.isnan(self.values).any()

    def letters(self) -> tuple[tuple[str, ...], np.ndarray]:
        """The distinct labels, and which of them each line has. Numbers rise, and totals end."""
        spelt: dict[str | float, str] = {}
        keys = {cell: _key(cell) for cell in dict.fromkeys(self.cells)}
        for cell, key in keys.items():
            spelt.setdefault(key, str(cell))
        order = sorted(spelt, key=lambda key: names.is_total(spelt[key]))
        if all(numbers.is_number(cell) for cell in keys):
            order.sort(key=lambda key: numbers.parse(spelt[key].replace(",", "."), ".") or 0)
        index = {key: i for i, key in enumerate(order)}
        return tuple(spelt[key] for key in order), np.array([index[keys[c]] for c in self.cells])


def _key(cell: str) -> str | float:
    """1 and 1.0 are one letter, but the code 01 is another."""
    number = None if re.match(r"0\d", cell) else numbers.parse(cell.replace(",", "."), ".")
    return str(cell) if number is None else number


def from_rows(rows: list[Row], request: Request) -> Table | None:
    """The matrix of a long table, or None if the rows are not one."""
    if request.vector or request.layout == "matrix" or not rows:
        return None
    if request.layout is None and rows[len(rows) // 2].count > _MOST_COLUMNS:
        return None
    frame = frame_of(rows)
    body, indices, heading = frame.body, frame.columns, frame.heading
    if request.header is False:
        heading = None
    elif heading is None and len(body) > 1 and (request.header or _is_pandas_header(body[0])):
        heading, body = body[0], body[1:]
    header = [heading.text(j) for j in indices] if heading else [""] * len(indices)
    if heading and len(heading.filled()) == len(indices) - 1 >= 3 and header[0]:
        header = ["", *heading.filled()]  # R's write.table
    elif not all(header[1:]):
        header = [""] * len(indices)
    if not 3 <= len(indices) <= _MOST_COLUMNS:
        return _none(len(indices), request)
    if len(body) > 1 and len(cells := body[-1].filled()) == 2 and names.is_total(cells[0]):
        body = body[:-1]
    columns = [
        _Column(
            str(name),
            [row.text(j) for row in body],
            np.array([row.values[j] if j < row.end else np.nan for row in body]),
        )
        for name, j in zip(header, indices, strict=True)
    ]

    def entries(column: _Column) -> Array:
        return matrix_of(body, [indices[_position(column, columns)]])[:, 0]

    return _read(columns, [row.place for row in body], entries, request)


def from_numbers(table: Table, request: Request) -> Table | None:
    """The same, for an array or a pasted matrix."""
    lines, width = table.values.shape
    if request.layout == "matrix" or table.row_labels or table.column_labels:
        return None
    if width != 3:
        return _none(width, request)
    columns = [_Column("", [f"{v:.15g}" for v in values], values) for values in table.values.T]
    places = table.places or [f"row {i}" for i in range(lines)]
    found = _read(columns, places, lambda column: column.values, request)
    return found and replace(found, cautions=(*table.cautions, *found.cautions))


def _position(column: _Column, columns: list[_Column]) -> int:
    return next(j for j, other in enumerate(columns) if other is column)


def _is_pandas_header(row: Row) -> bool:
    """A series with no name is headed 0."""
    *keys, last = row.filled()
    named = any(roles.is_input(key) for key in keys) and any(roles.is_output(key) for key in keys)
    return last == "0" and named


def _none(width: int, request: Request) -> Table | None:
    if request.layout == "long":
        raise ValueError(
            f"a long table has the three columns x, y and count, but this one has {width}. Delete "
            "any others or head the three with those names, or else leave the layout out."
        )
    return None


def _read(
    columns: list[_Column],
    places: Sequence[str],
    entries: Callable[[_Column], Array],
    request: Request,
) -> Table | None:
    width, first = len(columns), columns[0]
    if width > 3 and (request.row_labels or _are_row_names(first, columns[1:])):
        columns = columns[1:]
    elif request.row_labels and request.layout is None:
        return None
    if (parts := _parts(columns, request)) is None:
        return _none(width, request)
    x, y, value = parts
    if request.layout is None and (
        _adds_up(columns, request) or not _is_long(x, y, value, request)
    ):
        return None
    others = [c for c in columns if all(c is not part for part in parts)]
    if any(roles.is_cost(column.name) for column in others):
        raise ValueError(
            "a long table cannot hold the costs. Delete their column, and give them with cost=."
        )
    table = _pivoted(x, y, replace(value, values=entries(value)), others, places, request)
    # A transpose is taken later, and asks for the second column as the input too.
    is_reversed = (roles.is_input(y.name) or roles.is_output(x.name)) and not (
        roles.is_input(x.name) or roles.is_output(y.name)
    )
    return table.transposed() if is_reversed and not request.transpose else table


def _are_row_names(first: _Column, rest: list[_Column]) -> bool:
    """R and pandas number the lines, and keep those numbers when lines are sorted or dropped."""
    if not names.are_whole(first.cells) or first.name.casefold() not in ("", "unnamed: 0", "...1"):
        return False
    return bool(rest[0].name) or not all(column.is_numeric() for column in rest)


def _parts(columns: list[_Column], request: Request) -> tuple[_Column, _Column, _Column] | None:
    """The two columns of letters, in the file's order, and the column of values."""
    kinds = [roles.is_distortion] if request.distortion else [roles.is_count, roles.is_probability]
    named = (c for kind in (*kinds, roles.is_value) for c in reversed(columns) if kind(c.name))
    value = next((c for c in named if not np.isnan(c.values).all()), None)
    if len(columns) == 3:
        numeric = [column for column in columns if column.is_numeric()]
        value = value or (numeric[-1] if len(numeric) == 1 else columns[-1])
    if value is None:
        return None
    keys = [column for column in columns if column is not value]
    if len(keys) > 2:
        keys = [c for c in keys if not any(kind(c.name) for kind in kinds)]
    if len(keys) > 2:
        keys = [c for c in keys if roles.is_input(c.name) or roles.is_output(c.name)]
        if len(keys) != 2 or not _have_roles(*keys):
            return None
    return (keys[0], keys[1], value) if len(keys) == 2 else None


def _have_roles(x: _Column, y: _Column) -> bool:
    pair = x.name.casefold(), y.name.casefold()
    return pair in (("var1", "var2"), ("level_0", "level_1"), ("row", "col")) or any(
        roles.is_input(one.name) and roles.is_output(two.name) for one, two in ((x, y), (y, x))
    )


def _adds_up(columns: list[_Column], request: Request) -> bool:
    """Whether sums show a matrix: laws, or more than two counts and their total."""
    if request.distortion:
        return False
    values = np.array([c.values for c in columns if not roles.is_cost(c.name)]).T
    if values.shape[1] < 2:
        return False
    with np.errstate(all="ignore"):
        has_total = values.shape[1] > 3 and np.array_equal(values[:, :-1].sum(1), values[:, -1])
    return are_laws(values) or are_laws(values.T) or has_total


def _is_long(x: _Column, y: _Column, value: _Column, request: Request) -> bool:
    """Yes or no where that is plain, and an error where it is not."""
    lines = len(value.cells)
    if np.isnan(value.values).all() or names.are_series(sorted(c.name for c in (x, y, value))):
        return False
    with np.errstate(all="ignore"):
        is_total = np.array_equal(x.values + y.values, value.values)
    (xs, i), (ys, j) = x.letters(), y.letters()
    pairs = len(np.unique(i * len(ys) + j))
    is_tally = roles.is_count(value.name) or roles.is_probability(value.name)
    is_named = roles.is_distortion(value.name) if request.distortion else is_tally
    has_roles = _have_roles(x, y)
    worded = sum(not key.is_numeric() for key in (x, y))
    recur = len(xs) < lines and len(ys) < lines
    if has_roles and (is_named or (roles.is_value(value.name) and pairs == lines)):
        return recur or not is_total
    # One letter of a matrix may be called n or p.
    is_plain = len(value.name) > 1 and not is_total
    if is_named and ((worded == 2 and pairs == lines) or (recur and (worded or is_plain))):
        return True
    is_crosstab = bool(y.name) and not x.name
    if not recur or is_total or is_crosstab or (roles.is_cost(value.name) and not is_named):
        return False
    if worded == 2 and pairs == lines:
        return True
    is_grid = pairs == lines >= 0.6 * len(xs) * len(ys) and min(len(xs), len(ys)) > 1
    if request.distortion:
        return bool(is_grid and worded)
    if is_grid and np.allclose(np.bincount(i, value.values), 1, atol=_checks.ROUNDING_SLACK):
        return True
    alike = set(xs) == set(ys) or all(map(_checks.are_automatic, (xs, ys)))
    if worded:
        is_plausible = is_grid or is_named or worded == 2
    else:
        is_full = pairs == len(xs) * len(ys)
        # Three lines of small counts often form a grid by chance.
        alike &= lines > 3 or _checks.are_automatic(xs)
        is_plausible = is_named or (is_grid and (alike or is_full or lines > 7))
        # With many pairs absent, or some repeated, the letters still count from 0 or 1.
        are_indices = lines > 3 and all(len(k) > 1 and _checks.are_automatic(k) for k in (xs, ys))
        is_plausible |= are_indices and value.values.max() > max(len(xs), len(ys))
    if is_plausible:
        as_matrix = "" if worded else " If each line is a row of the matrix, pass layout='matrix'."
        raise ValueError(
            "the file is ambiguous: it may be a long table or samples. If each line is x, y and "
            "a count or a probability, pass layout='long'. If each line is one measurement, pass "
            f"samples=True.{as_matrix}"
        )
    return False


def _pivoted(
    x: _Column,
    y: _Column,
    value: _Column,
    others: list[_Column],
    places: Sequence[str],
    request: Request,
) -> Table:
    for key in (x, y):
        if "" in key.cells:
            raise ValueError(
                f"{places[key.cells.index('')]} lacks one of its two letters. Give each line of a "
                "long table both x and y."
            )
    if (value.values < 0).any():
        line = int(np.argmax(value.values < 0))
        raise ValueError(f"{places[line]} has {value.values[line]:g}. Entries are at least 0.")
    (xs, i), (ys, j) = x.letters(), y.letters()
    _checks.refuse_oversized("the table", (len(xs), len(ys)))
    flat, size = i * len(ys) + j, len(xs) * len(ys)
    times = np.bincount(flat, minlength=size)
    cautions: tuple[str, ...] = ()
    if times.max() > 1:
        one, two = np.flatnonzero(flat == np.argmax(times > 1))[:2]
        found = f"{places[one]} and {places[two]} both have the pair {xs[i[one]]}, {ys[j[one]]}"
        are_counts = roles.is_count(value.name) and bool((value.values > 1).any())
        are_counts |= np.array_equal(value.values, value.values.round())
        if request.distortion or roles.is_probability(value.name) or not are_counts:
            raise ValueError(f"{found}. Only counts are added up: keep one line for each pair.")
        if others:
            cautions = (
                f"{found}, so the counts were added up over {others[0].name!r}. If that is part "
                "of x or of y, join it to that column. Delete it to silence this.",
            )
    if request.distortion and times.min() == 0:
        row, column = divmod(int(np.argmin(times)), len(ys))
        raise ValueError(
            f"no line has the pair {xs[row]}, {ys[column]}. Give every pair its distortion, with "
            "inf for one that is forbidden."
        )
    matrix = np.bincount(flat, value.values, size).astype(float).reshape(len(xs), len(ys))
    places = tuple(f"letter {label!r}" for label in xs)
    return Table(matrix, xs, ys, places, cautions, pivoted=True)
