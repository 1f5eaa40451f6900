"""Tables that name their axes, as a confusion table does. The input may run along the columns."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..._base import _checks
from . import numbers, roles
from .rows import Row
from .table import Request, Table


@dataclass(frozen=True)
class Axes:
    """What the file calls its rows and its columns, on lines of their own."""

    rows: str = ""
    columns: str = ""


def named_axes(rows: list[Row]) -> tuple[list[Row], Axes]:
    """R names the columns above the header. pandas names the rows below it, and that line goes."""
    for index, row in enumerate(rows[: min(8, len(rows) - 2)]):
        if row.count or len(row.texts) > 2:
            continue
        name, below = " ".join(row.filled()), rows[index + 1]
        if not (roles.is_input(name) or roles.is_output(name)) or len(name) == 1 < len(row.texts):
            continue
        above = rows[index - 1] if index else None
        if above and below.count and above.end >= below.end - 1 >= row.end:
            corner = above.text(below.start)
            if roles.is_input(corner) or roles.is_output(corner):
                return [*rows[:index], *rows[index + 1 :]], Axes(rows=name)
            if len(above.filled()) >= len(below.filled()) - 1 > 1:
                break  # a header with no name of its own
        if not below.count or not below.is_number(below.start):
            return rows, Axes(columns=name)
    return rows, Axes()


def oriented(table: Table, corner: str, axes: Axes, request: Request) -> Table:
    """Turn a table whose two axes both say so. If only one does, warn."""
    if request.vector or request.distortion or request.transpose or request.layout:
        return table
    rows, columns = (axes.rows, corner) if axes.rows else (corner, axes.columns)
    is_sure = True
    if len(halves := re.split(r" *[\\/] *", corner)) == 2:
        (rows, columns), is_sure = halves, "\\" in corner  # a slash is written both ways round
    elif roles.is_level(corner) and _are_numbers(table.column_labels):
        if not any(map(numbers.is_number, table.row_labels or ())):
            rows, columns = "", corner  # doses are numbers, so these may be the doses
    elif not rows and not columns:
        rows, columns = _first_word(table.row_labels), _first_word(table.column_labels)
    signs = roles.is_output(rows) + roles.is_input(columns)
    if not signs or roles.is_input(rows) or roles.is_output(columns):
        return table
    values = table.values
    if np.array_equal(values, values.T):
        return table
    with np.errstate(all="ignore"):
        are_laws = np.allclose(values.sum(axis=1), 1, atol=_checks.ROUNDING_SLACK)
    if signs == 2 and is_sure and not are_laws:
        return table.transposed()
    found = f"the rows are headed {rows!r}" if roles.is_output(rows) else ""
    caution = (
        f"{found or f'the columns are headed {columns!r}'}, but each row was read as an input. If "
        "the inputs run along the columns, pass transpose=True. Pass layout='matrix' to silence "
        "this."
    )
    return replace(table, cautions=(*table.cautions, caution))


def _are_numbers(labels: tuple[str, ...] | None) -> bool:
    return all(map(numbers.is_number, labels or ("",)))


def _first_word(labels: tuple[str, ...] | None) -> str:
    """What labels such as "true cat" and "true dog" share."""
    words = {re.split(r"[\s_.:=]", label)[0] for label in labels or ()}
    return words.pop() if len(words) == 1 else ""
