"""Numbers that label a channel's letters, such as doses, where no sum can give them away."""

from dataclasses import replace

import numpy as np

from ..._base._types import Array
from . import names, roles
from .table import Request, Table, are_laws, are_whole


def with_named_levels(table: Table, request: Request) -> Table:
    """Take as labels a column that is headed as the input, wherever it stands."""
    if request.row_labels is False or are_laws(table.values) or table.values.shape[1] < 2:
        return table
    for j, label in enumerate(table.column_labels or ()):
        cells = _spelt(table.values[:, j])
        if roles.is_key(label) and label not in (table.row_labels or ()):
            own = table.row_labels
            if names.are_distinct(cells):
                keeps = own is not None and not names.are_counted(own)
                return replace(table.without_column(j), row_labels=own if keeps else cells)
            if own is not None and not names.are_whole(own):
                return table.without_column(j)
    return table


def with_unmarked_levels(table: Table, request: Request) -> Table:
    """Ask about a first row or column that looks like labels, or act on the answer."""
    if are_laws(table.values) or (request.sums_to_one and are_laws(table.values.T)):
        return table
    turned = table.turned
    view = table.transposed() if turned else table  # the options speak of the file
    with np.errstate(all="ignore"):
        if request.header is not False and view.column_labels is None:
            across = view.transposed()
            if _are_levels(across, inputs=turned, told=request.header):
                places = view.places and view.places[1:]
                view = _peeled(across, request.header, "row", "header").transposed()
                view = replace(view, places=places)
        is_open = request.row_labels is not False and view.row_labels is None
        if is_open and _are_levels(view, inputs=not turned, told=request.row_labels):
            view = _peeled(view, request.row_labels, "column", "row_labels")
    if turned and view.values.size == table.values.size:
        return table
    return view.transposed() if turned else view


def _spelt(values: Array) -> tuple[str, ...]:
    return tuple(f"{value:.15g}" for value in values)


def _peeled(table: Table, told: bool | None, noun: str, option: str) -> Table:
    cells = _spelt(table.values[:, 0])
    if not told:
        raise ValueError(
            f"the file is ambiguous: its first {noun} ({', '.join(cells[:5])}) may be labels or "
            f"numbers. Pass {option}=True for labels, or {option}=False for numbers."
        )
    return replace(table.without_column(0), row_labels=cells)


def _are_levels(table: Table, *, inputs: bool, told: bool | None) -> bool:
    """Whether the first column is unlike the others, in a way that counts seldom are."""
    first, rest, header = table.values[:, 0], table.values[:, 1:], table.column_labels
    count = len(first)
    if count < 2 or rest.shape[1] < 2 or len(np.unique(first)) < count:
        return False
    if header and (names.are_series(header) or all(map(_is_numeral, header))):
        return False
    if are_laws(rest if inputs else rest.T):
        return True
    if told and are_laws(rest[1:] if inputs else rest[1:].T):
        return True
    are_counts = are_whole(rest) and rest.max() > 2 and rest.min() >= 0
    if are_counts and (not are_whole(first) or first.min() < 0):
        return True
    steps = np.diff(first)
    rises, sums = bool((steps > 0).all()), rest.sum(axis=1)
    if not (rises or (steps < 0).all()):
        return False
    # Each level was tried equally often.
    if inputs and (sums == sums[0]).all() and sums[0] >= 10 and (count > 2 or sums[0] % 10 == 0):
        return True
    positive = np.sort(first[first > 0])
    ratios = positive[1:] / positive[:-1]
    if count > 2 and (rises or count > 3):
        is_even = np.allclose(steps, steps[0]) and (count > 3 or first[0] in (0, steps[0]))
        if is_even or (len(ratios) > 1 and np.allclose(ratios, ratios[0], rtol=0.01, atol=0)):
            return True
    if not rises:
        return False
    if _are_round(first) and first[-1] >= 10 and not _are_round(rest):
        return count > 2 or (inputs and header is not None)
    # The first row of a histogram may rise all the way, but a first column of counts seldom does.
    return inputs and count > (3 if header else 4)


def _is_numeral(label: str) -> bool:
    return label.lstrip("+-").replace(".", "", 1).isdigit()


def _are_round(values: Array) -> bool:
    """Whether all are such as 0, 3, 25, 50 and 200."""
    sizes = np.abs(values[values != 0])
    leading = np.round(sizes / 10 ** np.floor(np.log10(sizes)), 9)
    return bool(((leading == leading.round()) | np.isin(leading, (1.5, 2.5, 7.5))).all())
