"""From samples to a table of counts. They come in blocks, so that they need not fit in memory."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import _checks
from .._base._types import Array

#: The most letters that one column may have.
MAX_LETTERS = 4096
#: From here on, a float cannot tell one whole number from the next.
EXACT = 2**53
_MAX_CELLS = 2**22
_BLOCK = 2**17
# The edges of bins are placed by about this many samples.
_PILOT = 2**18
_MISSING = re.compile(r"|[+-]?nan|nat|<?n/?a>?|null|#[A-Z/0]+[!?]|#N/A", re.I)
_QUANTITY = re.compile(r"[+-]?\d*[.,]?\d+(e[+-]?\d+)? ?[a-zµμ%]*", re.I)

#: Each call gives all the samples anew, as arrays with a row for each. Column 0 is the input.
Blocks = Callable[[], Iterable[Array]]


class Names(dict[str, int]):
    """Numbers the texts of a column as they first appear."""

    def __missing__(self, text: str) -> int:
        if _MISSING.fullmatch(text):
            raise ValueError(f"is {text!r}, a missing value. Fill it in, or remove that sample.")
        if len(self) == MAX_LETTERS:
            raise ValueError(
                f"is {text[:40]!r}, after {MAX_LETTERS:,} other texts. Text cannot be binned: "
                "give numbers, or merge letters."
            )
        self[text] = len(self)
        return self[text]


@dataclass(frozen=True, eq=False)
class Tally:
    counts: Array
    x_labels: list[str]
    y_labels: list[str]
    #: Sentences on what was binned or skipped.
    notes: tuple[str, ...]
    seed: int


@dataclass(frozen=True, eq=False)
class _Alphabet:
    """A column's letters. Each edge is the least value of the next cell."""

    edges: Array
    labels: list[str]
    #: The letter of each cell.
    letters: np.ndarray
    is_binned: bool = False

    def of(self, values: Array) -> np.ndarray:
        return self.letters[np.searchsorted(self.edges, values, side="right")]


def checked_seed(seed: Any) -> int:
    if seed is None:
        return 0
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise ValueError(f"seed is {seed!r}. Pass a whole number, at least 0.")
    return int(seed)


def checked_bins(bins: Any) -> int | None:
    if bins is None:
        return None
    if not isinstance(bins, int | np.integer) or not 2 <= bins <= MAX_LETTERS:
        raise ValueError(
            f"bins is {bins!r:.40}. Pass a whole number from 2 to {MAX_LETTERS}, or leave it out."
        )
    return int(bins)


def in_blocks(table: Array) -> Blocks:
    return lambda: (table[start : start + _BLOCK] for start in range(0, len(table), _BLOCK))


def of_arrays(x: Any, y: Any, bins: int | None, seed: int | None) -> Tally:
    """Count the pairs (x[i], y[i])."""
    bins, seed = checked_bins(bins), checked_seed(seed)
    inputs, outputs = _as_array("x", x), _as_array("y", y)
    if inputs.ndim == 2 and inputs.shape[1] == 1:
        inputs = inputs[:, 0]
    if inputs.ndim != 1:
        raise ValueError(f"x has shape {inputs.shape}. Pass one input for each sample.")
    if outputs.ndim not in (1, 2) or len(outputs) != len(inputs):
        raise ValueError(
            f"y has shape {outputs.shape}, but x has {len(inputs)} samples. Give y one value, or "
            "one row of values, for each."
        )
    if hasattr(x, "axes") and hasattr(y, "axes") and not x.axes[0].equals(y.axes[0]):
        raise ValueError("x and y have different indices. Take both from one DataFrame.")
    columns = [_column("x[{}]", inputs)]
    if outputs.ndim == 1:
        columns.append(_column("y[{}]", outputs))
    else:
        # As one array, a DataFrame's long whole numbers would be rounded to floats.
        parts = [np.asarray(part) for _, part in y.items()] if hasattr(y, "iloc") else outputs.T
        columns += [_column(f"y[{{}}, {j}]", column) for j, column in enumerate(parts)]
    values, names = zip(*columns, strict=True)
    return of_blocks(in_blocks(np.column_stack(values)), names, bins, seed)


def _as_array(name: str, values: Any) -> np.ndarray:
    if np.ma.is_masked(values):
        place, _ = _checks.first_place(name, np.ma.getmaskarray(values))
        raise ValueError(f"{place} is masked. Remove that sample.")
    # Left to itself, NumPy would turn the numbers of a list into text if any text is beside them.
    array = np.asarray(values, dtype=None if hasattr(values, "shape") else object)
    if not array.ndim:
        raise ValueError(
            f"{name} is a {type(values).__name__}. Pass a list or an array, with an entry for each "
            "sample. For a file, use reltools.read_channel with samples=True."
        )
    if not array.size:
        raise ValueError(f"{name} is empty. Pass at least one sample.")
    return array


def _column(place: str, values: np.ndarray) -> tuple[Array, Names | None]:
    """A column as floats and, if those only number its texts, the texts."""
    if values.dtype == object:
        kinds = set(map(type, values))
        is_text = isinstance(values[0], str)
        wanted = str if is_text else (int, float, np.integer, np.floating, np.bool_)
        if not all(issubclass(kind, wanted) for kind in kinds):
            i = next(i for i, value in enumerate(values) if not isinstance(value, wanted))
            raise ValueError(
                f"{place.format(i)} is {values[i]!r:.40}. A column must be all numbers or all "
                "text, with nothing missing: mend that sample, or remove it."
            )
        if not is_text and not all(issubclass(kind, int | np.integer) for kind in kinds):
            values = values.astype(float)
        elif not is_text and max(map(abs, values)) < EXACT:
            values = np.array(values.tolist())
    kind = values.dtype.kind
    if kind == "f" or (kind in "iu" and max(-int(values.min()), int(values.max())) < EXACT):
        if not (finite := np.isfinite(values)).all():
            i = int(np.argmin(finite))
            raise ValueError(
                f"{place.format(i)} is {values[i]}. Give a finite number, or remove that sample."
            )
        return values.astype(float), None
    if kind not in "biuOUST":
        raise ValueError(f"{place.format(0)} is {values.dtype}. Pass real numbers or text.")
    names, codes = Names(), np.empty(len(values))
    for i, value in enumerate(values.astype(str) if kind == "S" else values):
        try:
            codes[i] = names[str(value)]
        except ValueError as error:
            raise ValueError(f"{place.format(i)} {error}") from None
    return codes, names


def of_blocks(blocks: Blocks, names: Sequence[Names | None], bins: int | None, seed: int) -> Tally:
    """Choose each column's letters, and count. A column with `names` holds their numbers."""
    total, distinct, clocks = _survey(blocks, len(names))
    # A random share of every block, since a log is often sorted.
    rng = np.random.default_rng([seed, 0])
    pilot = np.concatenate([block[rng.random(len(block)) * total < _PILOT] for block in blocks()])

    def alphabet(j: int, kept: float, count: int) -> _Alphabet:
        values = distinct[j]
        if (texts := names[j]) is not None:
            return _of_texts(texts)
        if values is not None and len(values) <= max(kept, count):
            return _Alphabet(values[1:], _spelt(values), np.arange(len(values)))
        return _binned(pilot[:, j], count)

    # An input is a setting, and so a letter, if it is whole or if its values recur.
    is_whole = distinct[0] is not None and not (distinct[0] % 1).any()
    inputs = alphabet(
        0, total if is_whole else total / 2, bins or min(max(round(total ** (1 / 3)), 2), 32)
    )
    letters = len(inputs.labels)
    if letters == total > 20:
        raise ValueError(
            f"each of the {total:,} inputs occurs once, so nothing can be estimated. If they "
            "number the samples, remove that column. If they are the outputs, swap the columns."
        )
    each, root = total / letters, 1 / (len(names) - 1)
    count = max(round(min(math.sqrt(each), max(64, min(4 * letters, 1024))) ** root), 2)
    kept = 0 if bins else min(max(32, letters, (each / 5) ** root), total / 2, 1024)
    outputs = [alphabet(j, kept, bins or count) for j in range(1, len(names))]
    counts, y_labels = _count(blocks, inputs, outputs)
    titles = ["The output"] if root == 1 else [f"Output {j}" for j in range(1, len(names))]
    notes = tuple(
        f"{title} was put into {len(column.labels)} bins, which can only lose capacity."
        for title, column in zip(["The input", *titles], [inputs, *outputs], strict=True)
        if column.is_binned
    )
    if letters == 1:
        notes += ("Only one input occurs, so the capacity is 0 whatever the outputs are.",)
    for j, title in enumerate(["The input", *titles]):
        if (texts := names[j]) is None:
            # A single output may well be what the log was sorted by.
            if clocks[j] and (j == 0 or len(names) > 2):
                _checks.warn(
                    f"{title.lower()} rises from the first sample to the last, like an index or a "
                    "timestamp. If it is one, remove that column. If not, shuffle the samples to "
                    "silence this."
                )
        elif j and len(texts) > (bins or 32):
            quantities = list(filter(_QUANTITY.fullmatch, texts))
            if len(quantities) > 0.9 * len(texts):
                _checks.warn(
                    f"{title.lower()} was read as {len(texts):,} texts, such as "
                    f"{quantities[0]!r:.40}, and so was not binned. If they are measurements, give "
                    "plain numbers, with no units or words among them."
                )
    used = counts.any(axis=1)
    x_labels = [inputs.labels[i] for i in np.flatnonzero(used)]
    return Tally(_checks.read_only(counts[used]), x_labels, y_labels, notes, seed)


def _survey(blocks: Blocks, width: int) -> tuple[int, list[Array | None], list[bool]]:
    """The number of samples, each column's values unless too many, and whether it is a clock."""
    last, least_step = np.full((1, width), -np.inf), np.full(width, np.inf)
    total = 0
    distinct: list[Array | None] = [np.empty(0)] * width
    for block in blocks():
        total += len(block)
        for j in np.flatnonzero(least_step >= 0).tolist():
            with np.errstate(over="ignore"):
                least_step[j] = np.diff(block[:, j], prepend=last[0, j]).min(initial=least_step[j])
        last = block[-1:]
        for j, seen in enumerate(distinct):
            if seen is not None:
                seen = np.union1d(seen, block[:, j])
                distinct[j] = seen if len(seen) <= MAX_LETTERS else None
    # A sorted setting repeats, and so may Unix time, which its size gives away.
    clocks = [
        (seen is None or len(seen) > 20) and (step > 0 or (step == 0 and end > 1e9))
        for seen, step, end in zip(distinct, least_step, last[0], strict=True)
    ]
    return total, distinct, clocks


def _of_texts(names: Names) -> _Alphabet:
    """Sorted, with key2 before key10, so that the samples' order does not matter."""
    labels = sorted(names, key=lambda text: (re.sub(r"\d+", lambda m: m[0].zfill(24), text), text))
    letters = np.argsort([names[label] for label in labels])
    return _Alphabet(np.arange(1.0, len(labels)), labels, letters)


def _spelt(values: Array) -> list[str]:
    return [repr(value + 0.0).removesuffix(".0") for value in values.tolist()]


def _binned(samples: Array, bins: int) -> _Alphabet:
    """At most `bins` intervals with about equal counts, which outliers cannot stretch.

    Equal values share a bin, and a value that would fill a bin gets one to itself.
    """
    values, counts = np.unique(samples, return_counts=True)
    heavy = np.flatnonzero(counts >= len(samples) / bins)
    starts = np.setdiff1d([heavy, heavy + 1], [0, len(values)])
    if len(starts) >= bins:
        starts = starts[:0]
    else:
        counts[heavy] = 0
    shares = np.linspace(0, counts.sum(), bins - len(starts) + 1)[1:-1]
    starts = np.union1d(starts, np.searchsorted(np.cumsum(counts), shares, side="right"))
    edges = values[starts[(starts > 0) & (starts < len(values))]]
    ends = _spelt(edges)
    short = [f"{edge:.6g}" for edge in edges]
    if (edges % 1).any() and len(set(short)) == len(short):
        ends = short
    pairs = zip(["(-inf", *(f"[{end}" for end in ends)], [*ends, "inf"], strict=True)
    return _Alphabet(edges, [f"{a}, {b})" for a, b in pairs], np.arange(len(edges) + 1), True)


def _count(blocks: Blocks, inputs: _Alphabet, outputs: list[_Alphabet]) -> tuple[Array, list[str]]:
    """The counts, with a column for each combination of outputs that occurs, and its label."""
    sizes = [len(column.labels) for column in outputs]
    rows = len(inputs.labels)
    if rows * math.prod(sizes) > _MAX_CELLS:
        raise ValueError(
            f"the table of counts is too large: {' × '.join(map(str, [rows, *sizes][:12]))} "
            f"letters are above the limit of {_MAX_CELLS:,} cells. Pass fewer bins, as in bins=4, "
            "or keep fewer columns."
        )
    counts = np.zeros(rows * math.prod(sizes))
    for block in blocks():
        cells = inputs.of(block[:, 0])
        for j, column in enumerate(outputs):
            cells = cells * sizes[j] + column.of(block[:, j + 1])
        np.add.at(counts, cells, 1.0)
    table = counts.reshape(rows, -1)
    seen = np.flatnonzero(table.any(axis=0))
    parts, rest = [], seen
    for column in reversed(outputs):
        rest, letters = np.divmod(rest, len(column.labels))
        parts.append([column.labels[letter] for letter in letters])
    return table[:, seen], [" & ".join(part) for part in zip(*reversed(parts), strict=True)]
