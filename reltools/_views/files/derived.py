"""Rows and columns that are worked out from the counts, such as totals and error rates."""

from dataclasses import replace

import numpy as np

from ..._base._types import Array
from . import names, roles
from .table import Request, Table, are_laws, are_whole

_OTHER_OUTCOMES = {"e", "?", "erasure", "erased", "other", "none", "reject", "unknown"}


def without_derived(table: Table, request: Request) -> Table:
    """Drop what is plainly derived, and ask about what may be."""
    if request.totals is False:
        return table
    start = table
    with np.errstate(all="ignore"):
        # Each drop may uncover another, as a percentage hides the total beside it.
        while not are_laws(table.values) and (smaller := _one_drop(table, request)):
            table = smaller
    table = _with_failures(table, request)
    if request.totals and table is start and not (table.trimmed or are_laws(table.values)):
        raise ValueError(
            "totals are said to be there, but no first or last row or column is the sum of the "
            "others. Mend it or delete it, or leave that option out."
        )
    return table


def _with_failures(table: Table, request: Request) -> Table:
    """A count of successes beside the number of trials stands for two outputs."""
    values, labels = table.values, table.column_labels or ()
    sizes = [roles.is_size(label) and label not in (table.row_labels or ()) for label in labels]
    if sorted(sizes) != [False, True] or not are_whole(values) or are_laws(values):
        return table
    hits, trials = sizes.index(False), sizes.index(True)
    if (values[:, hits] > values[:, trials]).any():
        return table
    if not request.totals:
        raise ValueError(
            f"the file is ambiguous: {labels[trials]!r} may be a letter, or the total that "
            f"{labels[hits]!r} is a part of. Pass totals=True to take the remainder as the other "
            "letter, or totals=False to keep it as a letter."
        )
    outcomes = np.c_[values[:, hits], values[:, trials] - values[:, hits]]
    return replace(table, values=outcomes, column_labels=(labels[hits], f"not {labels[hits]}"))


def _one_drop(table: Table, request: Request) -> Table | None:
    values = table.values
    if min(values.shape) > 2 and _is_sum(values, -1) and _is_sum(values.T, -1):
        return table.without_column(values.shape[1] - 1).without_row(len(values) - 1)
    rows, columns = table.row_labels, table.column_labels
    if rows and columns and set(rows) == set(columns):
        return None
    nouns = ("row", "column") if table.turned else ("column", "row")
    for look in (_plainly_derived, _perhaps_derived):
        for noun, view in zip(nouns, (table, table.transposed()), strict=True):
            if view.values.shape[1] < 3 or (j := look(view, view is table)) is None:
                continue
            if look is _perhaps_derived and not request.totals:
                raise ValueError(_question(view, j, noun))
            return table.without_column(j) if view is table else table.without_row(j)
    return None


def _plainly_derived(table: Table, outputs: bool) -> int | None:
    """A column whose heading and numbers agree that it is no letter."""
    values, rows, labels = table.values, table.row_labels or (), table.column_labels or ()
    statistics = [roles.is_statistic(label) and label not in rows for label in labels]
    if any(statistics) and len(labels) - sum(statistics) > 1:
        return statistics.index(True)
    for j, label in reversed(list(enumerate(labels))):
        if label in rows:
            continue
        is_size = roles.is_size(label) or names.is_total(label)
        if is_size and (_is_sum(values, j) or (outputs and _is_size_of_shares(values, j))):
            return j
        if roles.is_rate(label) and len(values) > 1 and _is_rate(values, j):
            return j
        is_odd_one = len(labels) == len(rows) + 1 > 2 and set(rows) < set(labels)
        if not is_odd_one or label.casefold() in _OTHER_OUTCOMES:
            continue
        if not are_whole(values[:, j]) and _is_rate(values, j):
            return j
    return None


def _perhaps_derived(table: Table, outputs: bool) -> int | None:
    values, rows, labels = table.values, table.row_labels or (), table.column_labels
    last = values.shape[1] - 1
    if len(values) < 2 or (labels and names.are_series(labels) and len(labels[0]) == 1):
        return None
    for j in (last, 0):
        label = labels[j] if labels else ""
        if label in rows or label.casefold() in _OTHER_OUTCOMES:
            continue
        rest = np.delete(values, j, axis=1)
        # A first column that is large in every row is common among counts, so ask more of it.
        if _is_sum(values, j) and (j == last or len(values) > 2 or values[:, 0].min() >= 10):
            return j
        if roles.is_size(label) and (values[:, j] >= rest.max(axis=1)).all():
            return j
        if j == last and outputs and _is_size_of_shares(values, j):
            return j
        if j == last and (_follows_counts(values) or _is_whole_percentage(values)):
            return j
    return None


def _is_sum(values: Array, j: int) -> bool:
    total, rest = values[:, j], np.delete(values, j, axis=1)
    if not total.any() or np.count_nonzero(rest.any(axis=0)) < 2:
        return False
    if (total == 100).all() or ((total == 1).all() and not are_whole(rest)):
        return bool(np.allclose(rest.sum(axis=1), total, rtol=0.021, atol=0))  # rounded shares
    slack = 0 if are_whole(values) else 0.002
    return bool(np.allclose(rest.sum(axis=1), total, rtol=slack, atol=0))


def _is_size_of_shares(values: Array, j: int) -> bool:
    """Whether the other columns are shares or percentages, and this one says of how many."""
    size, rest = values[:, j], np.delete(values, j, axis=1)
    if not are_whole(size) or size.min() < 2:
        return False
    return are_laws(rest) or bool(np.allclose(rest.sum(axis=1), 100, rtol=0, atol=1))


def _is_rate(values: Array, j: int) -> bool:
    """Whether a column is the share of hits, of misses or of one outcome, or the mean."""
    column, rest = values[:, j], np.delete(values, j, axis=1)
    if rest.shape[1] > 2 and _is_sum(rest, -1):
        rest = rest[:, :-1]
    shares = rest / rest.sum(axis=1, keepdims=True)
    candidates = [shares[:, 0], shares[:, -1]]
    if len(rest) == rest.shape[1]:
        candidates += [shares.diagonal(), 1 - shares.diagonal()]
    places = next((k for k in range(4) if are_whole(np.round(column * 10**k, 9))), 4)
    slack = 0.51 * 10.0**-places
    scaled = [100 * c for c in candidates] + ([*candidates, rest.mean(axis=1)] if places else [])
    return bool(column.any()) and any(np.allclose(column, c, rtol=0, atol=slack) for c in scaled)


def _follows_counts(values: Array) -> bool:
    """Whether columns of whole counts are followed by others, which are not whole."""
    whole = (values == values.round()).all(axis=0)
    count = int(np.argmin(whole))
    if count < 2 or values[:, :count].max() < 3:
        return False
    return not whole[-1]


def _is_whole_percentage(values: Array) -> bool:
    """Small counts match one of the possible rates too often by chance."""
    return are_whole(values) and values[:, -1].max() >= 10 and _is_rate(values, -1)


def _question(table: Table, j: int, noun: str) -> str:
    label = f"{table.column_labels[j]!r}: " if table.column_labels else ""
    shown = ", ".join(f"{value:g}" for value in table.values[:4, j])
    return (
        f"the file is ambiguous: its {'last' if j else 'first'} {noun} ({label}{shown}) may be a "
        "letter, or a total or a rate worked out from the others. Pass totals=True to drop it, or "
        "totals=False to keep it as a letter."
    )
