"""Tell a log of measurements from a matrix of counts, which any such log could pass for."""

import numpy as np

from ..._base import _checks
from ..._base._types import Array
from . import names, roles
from .table import Request, Table, are_laws, are_whole


def refuse_samples(table: Table, request: Request) -> None:
    values = table.values
    if request.layout or table.pivoted or are_laws(values):
        return
    if request.sums_to_one and len(values) > 1 < values.shape[1] and are_laws(values.T):
        return  # the error that follows says to transpose
    with np.errstate(all="ignore"):
        down, across = _sign_in_rows(table), _sign_in_columns(table)
    _refuse_summaries(table.column_labels or ())
    if not (sign := down or across):
        return
    if bool(down) != table.turned:
        remedy = "If each line is one measurement, with its input first, pass samples=True"
    else:
        remedy = "If so, save a line for each measurement, with its input first; pass samples=True"
    if request.transpose:
        remedy += " in place of the transpose option"
    if down and not table.turned and values.shape[1] == 3 and not table.row_labels:
        remedy += ". If each is x, y and a count, pass layout='long'"
    raise ValueError(
        f"the file looks like samples: {sign}. {remedy}. If it is a matrix, pass layout='matrix'."
    )


def _refuse_summaries(header: tuple[str, ...]) -> None:
    """Columns of replicates, or a mean and its spread, hold measurements and not counts."""
    found = [label for label in header if roles.is_replicate(label) or roles.is_spread(label)]
    has_mean = any(label.casefold() in ("mean", "average", "avg") for label in header)
    if len(found) + has_mean > 1:
        raise ValueError(
            f"{found[0]!r} looks like a heading of measurements, not of an output letter. Save a "
            "line for each measurement, with its input first, and pass samples=True. If the "
            "numbers are counts of outputs, pass layout='matrix'."
        )


def refuse_one_output(table: Table, request: Request) -> None:
    """Dividing one column by itself gives a channel of capacity 0, whatever the file held."""
    values = table.values
    if values.shape[1] == 1 < len(values) and not (request.layout or are_laws(values)):
        if request.sums_to_one and are_laws(values.T):
            return
        raise ValueError(
            "there is just one number for each input, so the file looks like samples. If each "
            "line is an input and its output, pass samples=True. If the channel has one output, "
            "pass layout='matrix'."
        )


def _sign_in_rows(table: Table) -> str | None:
    """Why the rows look like measurements, if they do."""
    values, rows, header = table.values, table.row_labels, table.column_labels or ()
    count, width = values.shape
    if width < 2 or count < 2 or (rows and not names.are_whole(rows)):
        return None
    for j, label in enumerate(header):
        if roles.is_key(label) and len(np.unique(values[:, j])) < count:
            return f"the same {label!r} is on several lines"
    if len(header) == 2 and any(
        roles.is_input(one) and (roles.is_output(two) or roles.is_measured(two))
        for one, two in (header, header[::-1])
    ):
        return f"its columns are {header[0]!r} and {header[1]!r}"
    if count < 3:
        return None
    if width == 2 and not rows and _are_counted(values[:, 0]):
        return "its first column only counts, which leaves one number for each input"
    sums = values.sum(axis=1)
    if (rows and names.are_whole(header)) or ((sums == sums[0]).all() and sums[0] > 1):
        return None  # a cross-tabulation, or equally many trials of each input
    if count > width:
        for j in range(width) if count >= max(16, 4 * width) else (0, width - 1):
            if _are_inputs(values, j):
                levels = len(np.unique(values[:, j]))
                return f"one column has just {levels} different values in {count:,} rows"
    if count >= 4 * width and values.min() < 0 and (values < 0).sum() > 1:
        return f"it has {count:,} rows of {width} numbers, some of them negative"
    if count >= (max(64, 16 * width) if are_whole(values) else 8 * width):
        return f"it has {count:,} rows of just {width} numbers"
    return None


def _are_inputs(values: Array, j: int) -> bool:
    """Whether a column keeps returning to a few values."""
    count, width = values.shape
    levels, times = np.unique(values[:, j], return_counts=True)
    if not 1 < len(levels) < count:
        return False
    is_apart = _stands_apart(levels, np.delete(values, j, axis=1)) and (j == 0 or count > 3)
    if is_apart and (count >= 1.5 * len(levels) or _are_counted(levels)):
        return width == 2 or np.sort(times)[-2] > 1
    # A column of sparse counts returns to 0, but to little else.
    recur = np.sort(times)[-2] > 1 and times[times > 1].sum() >= 0.75 * count
    is_sparse = levels[0] == 0 and times[0] > 0.6 * count and len(levels) > 2
    is_long = count >= 2 * width and (j == 0 or count >= 8)
    return bool(recur and is_long and not is_sparse and count >= 2 * len(levels))


def _stands_apart(levels: Array, rest: Array) -> bool:
    """Whether the other columns hold another kind of number."""
    return bool(rest.min() > 2 * levels.max() or (are_whole(levels) and not are_whole(rest)))


def _are_counted(levels: Array) -> bool:
    return _checks.are_automatic([f"{level:g}" for level in levels]) or list(levels) == [-1, 1]


def _sign_in_columns(table: Table) -> str | None:
    """Samples may lie in two rows. So may two histograms, so more is asked here."""
    values = table.values
    if len(values) != 2 or values.shape[1] < 4:
        return None
    levels, times = np.unique(values[0], return_counts=True)
    if len(levels) < 2 or times.min() < max(2, times.mean() / 2) or not _are_counted(levels):
        return None
    if values.shape[1] < 16 and not _stands_apart(levels, values[1]):
        return None
    return f"its {values.shape[1]:,} pairs of numbers begin with just {len(levels)} values"
