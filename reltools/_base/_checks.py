"""Turn what a caller passes into clean arrays, or raise an error that says how to mend it."""

import math
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, Sized
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ._types import Array, Mask

#: The most entries that a transition or distortion matrix may have (8192 × 8192, 512 MiB).
MAX_ENTRIES = 2**26
#: A sum this close to 1 counts as rounded: it is rescaled, with a warning.
ROUNDING_SLACK = 0.02
#: A sum this close to 1 is exact in single precision, and is rescaled in silence.
FLOAT_SLACK = 1e-6

_SHAPE_NAMES = {1: "a list of numbers", 2: "a matrix (a list of rows)"}
_TRANSPOSED = (
    "but the columns sum to 1, so it is probably transposed. "
    "Row x must be W(·|x): pass the transpose."
)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn, pointing at the first frame outside this package."""
    package, level = str(Path(__file__).parents[1]), 1
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def first_place(name: str, bad: Mask) -> tuple[str, tuple[int, ...]]:
    """Name the first marked entry as the caller would index it, and give its index."""
    index = tuple(int(i) for i in np.unravel_index(np.argmax(bad), bad.shape))
    return (f"{name}[{', '.join(map(str, index))}]" if index else name), index


def refuse_oversized(name: str, shape: tuple[int, ...]) -> None:
    """Refuse a matrix of this shape if it is above the limit, before any memory is taken."""
    if math.prod(shape) > MAX_ENTRIES:
        side = math.isqrt(MAX_ENTRIES)
        raise ValueError(
            f"{name} is too large: {' × '.join(map(str, shape))} is above the limit of "
            f"{MAX_ENTRIES:,} entries ({side} × {side}). Merge or drop letters."
        )


def _is_row(item: object) -> bool:
    return isinstance(item, Sized) and not isinstance(item, str) and getattr(item, "ndim", 1) > 0


def _check_layout(name: str, values: Any) -> None:
    """Catch ragged and oversized input from its lengths alone."""
    if isinstance(values, str | PathLike):
        raise ValueError(
            f"{name} is {str(values)[:60]!r}, not a real number or an array of them. "
            "Pass numbers. For a file, use reltools.read_channel or reltools.read_source."
        )
    if isinstance(values, Mapping | Set | Iterator):
        raise ValueError(f"{name} is a {type(values).__name__}. Pass a list or an array, in order.")
    if "Unnamed: 0" in (_pandas_axis(values, 1) or ())[:1]:
        raise ValueError(
            f"{name} has a column 'Unnamed: 0', which is a file's row labels read as numbers. "
            "Pass index_col=0 to pandas."
        )
    if hasattr(values, "shape"):
        refuse_oversized(name, tuple(values.shape))
    elif isinstance(values, Sequence) and values:
        shape, inner = [len(values)], values[0]
        while isinstance(inner, list | tuple | range) and inner and len(shape) < 64:
            shape, inner = [*shape, len(inner)], inner[0]
        refuse_oversized(name, (*shape, *getattr(inner, "shape", ())))
        lengths = [len(row) if _is_row(row) else None for row in values]
        for i, length in enumerate(lengths):
            if length != lengths[0]:
                first, this = (
                    "is a single number" if n is None else f"has length {n}"
                    for n in (lengths[0], length)
                )
                raise ValueError(
                    f"{name} is ragged: row 0 {first} but row {i} {this}. "
                    "Give every row the same length."
                )


def real_array(name: str, values: Any) -> Array:
    """Copy `values` into a float array with no NaN, complex or missing entry."""
    _check_layout(name, values)
    if hasattr(values, "toarray"):
        values = values.toarray()
    if np.ma.is_masked(values):
        place, _ = first_place(name, np.ma.getmaskarray(values))
        raise ValueError(f"{place} is masked. Fill in every entry.")
    try:
        raw = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is ragged. Give every row the same length.") from error
    if raw.dtype.kind in "mMV":
        raise ValueError(f"{name} holds {raw.dtype}, not real numbers. Pass numbers only.")
    if raw.dtype.kind == "c" and raw.size:
        place, index = first_place(name, raw.imag != 0)
        raise ValueError(
            f"{place} is complex ({raw[index]}). Pass real numbers, such as {name}.real."
        )
    if raw.dtype.kind not in "biufc":
        for index, entry in np.ndenumerate(np.array(values, dtype=object)):
            if isinstance(entry, str | bytes | complex) or not hasattr(entry, "__float__"):
                place = f"{name}[{', '.join(map(str, index))}]" if index else name
                raise ValueError(f"{place} is {entry!r}, not a real number. Pass numbers only.")
    try:
        array = np.array(raw.real, dtype=np.float64, order="C")
    except (OverflowError, TypeError, ValueError) as error:
        raise ValueError(f"{name} has an entry that is no float ({error}). Replace it.") from None
    if np.isnan(array).any():
        place, _ = first_place(name, np.isnan(array))
        raise ValueError(f"{place} is NaN. Replace it with a number.")
    return array


def non_negative_array(
    name: str, values: Any, ndim: int, *, remedy: str, allow_inf: bool = False
) -> Array:
    """A non-empty array of `ndim` dimensions; `remedy` is the advice for a negative entry."""
    array = real_array(name, values)
    if array.size == 0:
        raise ValueError(f"{name} is empty. Pass {_SHAPE_NAMES[ndim]} with at least one entry.")
    if array.ndim != ndim:
        raise ValueError(f"{name} has shape {array.shape}. Pass {_SHAPE_NAMES[ndim]}.")
    if (array < 0).any():
        place, index = first_place(name, array < 0)
        raise ValueError(f"{place} is negative ({array[index]:g}). {remedy}")
    if not allow_inf and np.isinf(array).any():
        place, _ = first_place(name, np.isinf(array))
        raise ValueError(f"{place} is infinite. Replace it with a finite number.")
    return array


def _columns_off(rows: Array) -> float:
    with np.errstate(over="ignore"):
        return float(np.abs(rows.sum(axis=0) - 1).max())


def probabilities(
    name: str, values: Any, ndim: int, *, normalize: bool = False, undo: str | None = None
) -> Array:
    """A distribution (`ndim` 1), or a matrix whose rows are distributions (`ndim` 2).

    For a matrix that a reader has transposed, `undo` says how to keep it as it was.
    """
    transposed = _TRANSPOSED
    if undo:
        transposed = f"but the rows summed to 1 before transposing. Row x must be W(·|x): {undo}."
    array = non_negative_array(name, values, ndim, remedy="Probabilities are at least 0.")
    rows = np.atleast_2d(array)
    if normalize:
        rows /= np.maximum(rows.max(axis=1, keepdims=True), 1.0)  # huge counts must not overflow
    with np.errstate(over="ignore"):
        sums = rows.sum(axis=1)
    worst = int(np.argmin(sums) if sums.min() == 0 else np.argmax(np.abs(sums - 1)))
    subject = f"row {worst} of {name}" if ndim == 2 else name
    off = abs(sums[worst] - 1)
    if sums[worst] == 0:
        zeros = f"{subject} is all zeros"
        if ndim == 2 and not normalize and _columns_off(rows) <= FLOAT_SLACK:
            raise ValueError(f"{zeros}, {transposed}")
        raise ValueError(f"{zeros}. Give it a positive entry, or remove it.")
    if not normalize and off > FLOAT_SLACK:
        found = f"{subject} sums to {sums[worst]:.7g}, not 1"
        rounded = off <= ROUNDING_SLACK + 1e-12
        # Rounding can explain rows that are a little off, but not beside exact columns.
        if ndim == 2 and _columns_off(rows) <= (FLOAT_SLACK if rounded else ROUNDING_SLACK + 1e-12):
            if not rounded:
                raise ValueError(f"{found}, {transposed}")
            found = f"{found}, {transposed} Taking it as rounded instead"
        if not rounded:
            raise ValueError(f"{found}. If these are counts or weights, pass normalize=True.")
        warn(f"{found}; rescaled to sum to 1. Pass normalize=True to silence this.")
    rows /= sums[:, None]
    return array


def labels(name: str, given: Iterable[object] | None, count: int) -> tuple[str, ...] | None:
    """One text label for each of `count` letters, or None."""
    if given is None:
        return None
    if not isinstance(given, Iterable) or isinstance(given, Set):
        raise ValueError(f"{name} is a {type(given).__name__}. Pass a list of labels, in order.")
    texts = tuple(str(label) for label in given)
    if len(texts) != count:
        raise ValueError(f"{name} has {len(texts)} labels for {count} letters. Give one for each.")
    return texts


def _pandas_axis(table: object, axis: int) -> tuple[str, ...] | None:
    axes = getattr(table, "axes", None)
    return tuple(map(str, axes[axis])) if isinstance(axes, list) and axis < len(axes) else None


def pandas_labels(table: object, axis: int) -> tuple[str, ...] | None:
    """The labels along one axis of a DataFrame or Series, unless they only count from 0."""
    found = _pandas_axis(table, axis)
    return None if found is None or found == tuple(map(str, range(len(found)))) else found


def are_automatic(texts: Sequence[str]) -> bool:
    """Whether labels only number the letters, as pandas' 0, 1, 2 and R's V1, V2, V3 do."""
    return any(
        all(text == f"{stem}{first + i}" for i, text in enumerate(texts))
        for stem, first in (("", 0), ("", 1), ("V", 1), ("X", 1))
    )


def shared_labels(
    name: str, own: tuple[str, ...], other: str, theirs: tuple[str, ...]
) -> tuple[str, ...]:
    """The labels of letters that two arguments both list, or an error if the lists disagree."""
    if own == theirs:
        return own
    reordered = sorted(own) == sorted(theirs)
    if not reordered and (are_automatic(own) or are_automatic(theirs)):
        return theirs if are_automatic(own) else own
    i = next(i for i, pair in enumerate(zip(own, theirs, strict=True)) if pair[0] != pair[1])
    remedy = "Put them in one order." if reordered else "Give both the same labels."
    raise ValueError(
        f"{name} and {other} list different letters: letter {i} is {own[i]!r} in {name}, but "
        f"{theirs[i]!r} in {other}. {remedy}"
    )


def row_labels(
    name: str, vector: object, other: str, matrix: object, given: tuple[str, ...] | None
) -> tuple[str, ...] | None:
    """The labels of a matrix's rows, after checking them against those of a vector beside it.

    Entries are paired by position, so a Series in another order must not pass.
    """
    own, theirs = _pandas_axis(vector, 0), _pandas_axis(matrix, 0)
    if own and theirs:
        shared_labels(name, own, other, theirs)
    if own and given and sorted(own) == sorted(given) and pandas_labels(vector, 0):
        shared_labels(name, own, "x_labels", given)
    return given or pandas_labels(matrix, 0) or pandas_labels(vector, 0)


def in_range(
    name: str, values: Any, low: float, high: float = math.inf, *, finite: bool = True
) -> Array:
    """A number or array of any shape, within [low, high]."""
    array = real_array(name, values)
    bad = (array < low) | (array > high) | (np.isinf(array) & finite)
    if bad.any():
        place, index = first_place(name, bad)
        allowed = f"{low:g} ≤ {name} " if low > -math.inf else f"-inf < {name} "
        allowed += f"≤ {high:g}" if high < math.inf else "< inf"
        raise ValueError(f"{place} is {array[index]:g}. The allowed range is {allowed}.")
    return array


def scalar_in_range(name: str, value: Any, low: float, high: float = math.inf) -> float:
    """A single finite number within [low, high]."""
    array = in_range(name, value, low, high)
    if array.ndim:
        raise ValueError(f"{name} has shape {array.shape}. Pass a single number.")
    return float(array)


def positive(name: str, value: Any) -> float:
    """A single finite number above 0."""
    number = scalar_in_range(name, value, -math.inf)
    if number <= 0:
        raise ValueError(f"{name} is {number:g}. The allowed range is 0 < {name} < inf.")
    return number


def count(name: str, value: Any) -> int:
    """A whole number, at least 1."""
    number = scalar_in_range(name, value, 1)
    if not number.is_integer():
        raise ValueError(f"{name} is {number:g}. Pass a whole number.")
    return int(number)


def nats_per(unit: str) -> float:
    """The size of `unit` in nats."""
    if not isinstance(unit, str) or unit not in ("nat", "bit"):
        raise ValueError(f"unit is {unit!r}. The allowed units are 'nat' and 'bit'.")
    return 1.0 if unit == "nat" else math.log(2)


def read_only(array: Array) -> Array:
    """Lock an array that the package owns."""
    array.flags.writeable = False
    return array
