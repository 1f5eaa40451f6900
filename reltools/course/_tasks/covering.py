"""Assignment 8: covering a type class."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base._types import Array
from ...source import Source, forms
from .._task import Case, Personal, Task, changed, first, numbers, sketch
from ._words import ByProperties, OnWords, words

_COUNTS, _LEVEL = np.array([5, 2, 1]), 3

_BITS = {"d": [[0, 1], [2, 0]], "counts": [4, 3], "budget": 2, "Q": [0.7, 0.3]}
_TRITS = {
    "d": [[0, 2, 3], [1, 0, 4], [2, 3, 0]],
    "counts": [3, 2, 1],
    "budget": 2,
    "Q": [0.6, 0.3, 0.1],
}
_ERASABLE = {
    "d": [[0, np.inf, 1], [np.inf, 0, 2], [1, 1, 1], [3, np.inf, 0]],
    "counts": [3, 2, 0, 1],
    "budget": 4,
    "Q": [0.3, 0.2, 0.5],
}
_EXAMPLES: dict[str, list[dict[str, Any]]] = {"plain": [_BITS, _TRITS], "sparse": [_ERASABLE]}


def _members(counts: np.ndarray) -> np.ndarray:
    blocks = words(len(counts), counts.sum())
    return blocks[(np.sort(blocks) == _block(counts)).all(axis=1)]


def _block(counts: np.ndarray) -> np.ndarray:
    """The first block of a class."""
    return np.repeat(np.arange(len(counts)), counts)


def _distortions(d: Array, blocks: np.ndarray, code: np.ndarray) -> Array:
    return d[blocks[:, None], code].sum(axis=2)


def _fractions(c: Case) -> dict[tuple[int, ...], float]:
    """For each type of word, as its sorted letters: the fraction of the class that one covers.

    That is also the fraction of the words of that type which cover one given block.
    """
    every = words(c.d.shape[1], c.counts.sum())
    near = c.d[_block(c.counts), every].sum(axis=1) <= c.budget
    sizes, hits = (Counter(map(tuple, np.sort(group).tolist())) for group in (every, every[near]))
    return {kind: hits[kind] / size for kind, size in sizes.items()}


def _beta(c: Case) -> float:
    return max(_fractions(c).values())


def _enough(c: Case) -> int:
    """The size that the assignment's derivation guarantees."""
    if not (beta := _beta(c)):
        raise ValueError("No word covers a block of this class, so there is no cover.")
    size = len(_members(c.counts))
    most = round(beta * size)
    return math.ceil(math.log(most) / beta) + size // most


def _log_chance(c: Case) -> float:
    law = np.ones(1)  # of the distortion so far, up to the budget
    for row in c.d[_block(c.counts)]:
        allowed = row <= c.budget
        step = np.bincount(row[allowed].astype(int), c.Q[allowed], minlength=1)
        law = np.convolve(law, step)[: c.budget + 1]
    return math.log(law.sum()) if law.any() else -math.inf


def _rows(answer: Any, letters: int, length: int) -> np.ndarray | None:
    """An answer as rows of letters, or None if it is not that."""
    got = numbers(list(answer) if isinstance(answer, set | frozenset) else answer)
    if got is None or got.shape[1:] != (length,) or not np.isin(got, range(letters)).all():
        return None
    return got.astype(int)


@dataclass(frozen=True, kw_only=True)
class _Class(ByProperties):
    def describe(self, answer: Any, case: Case) -> str | None:
        if (blocks := _rows(answer, len(case.counts), case.counts.sum())) is None:
            return "Return a row of n letters for each block, with the letters counted from 0."
        if (k := first((np.sort(blocks) != _block(case.counts)).any(axis=1))) is not None:
            return f"Row {k} does not have the type asked for."
        if len(np.unique(blocks, axis=0)) < len(blocks):
            return "A block is listed more than once."
        return "Some blocks are missing." if len(blocks) < len(self.right(case)) else None


@dataclass(frozen=True, kw_only=True)
class _Cover(ByProperties):
    def describe(self, answer: Any, case: Case) -> str | None:
        if (code := _rows(answer, case.d.shape[1], case.counts.sum())) is None:
            return "Return a row of n letters for each word, with the letters counted from 0."
        if (_distortions(case.d, _members(case.counts), code) > case.budget).all(axis=1).any():
            return "This is no cover: some block is within the budget of none of these words."
        if len(code) > self.right(case):
            return "This is a cover, but it has more words than the bound of part 1 allows."
        return None

    def comparison(self, answer: Any, case: Case) -> str:
        wanted = f"Wanted: a cover of at most {self.right(case)} words."
        if (code := _rows(answer, case.d.shape[1], case.counts.sum())) is None:
            return f"Yours:\n{sketch(answer)}\n{wanted}"
        blocks = _members(case.counts)
        k = first((_distortions(case.d, blocks, code) > case.budget).all(axis=1))
        missed = "" if k is None else f", none of which covers {blocks[k].tolist()}"
        return f"Yours: {len(code)} words{missed}.\n{wanted}"


def _answers(source: Source) -> dict[str, float]:
    from scipy.optimize import minimize_scalar

    P = source.distribution
    short = Case(d=source.distortion, counts=_COUNTS, budget=8 * _LEVEL, Q=P)
    long = changed(short, counts=50 * _COUNTS, budget=400 * _LEVEL)
    chernoff = minimize_scalar(
        lambda nu: nu * _LEVEL - forms.e0_per_rho(source, P, 0, nu), bounds=(0, 2), method="bounded"
    )
    return {"beta": _beta(short), "rate_400": -_log_chance(long) / 400, "rate_limit": -chernoff.fun}


_STRICT = "A word also covers a block whose distortion is exactly the budget: the test is ≤, not <."

TASKS: dict[str, Task] = {
    "type_class": _Class(
        parameters="counts",
        right=lambda c: _members(c.counts),
        examples={"plain": [{"counts": [2, 2]}, {"counts": [3, 1, 2]}, {"counts": [2, 0, 1]}]},
    ),
    "distortions": OnWords(
        parameters="d blocks words",
        right=lambda c: _distortions(c.d, c.blocks, c.words),
        examples={
            "plain": [
                _TRITS
                | {"blocks": [[0, 1, 2], [2, 2, 0]], "words": [[0, 0, 0], [1, 2, 0], [2, 1, 1]]},
                _ERASABLE | {"blocks": [[0, 1], [3, 2], [1, 1]], "words": [[2, 1], [0, 0]]},
            ]
        },
        mistakes={
            "This is the distortion per letter. Return the sum over the block.": (
                lambda c: _distortions(c.d, c.blocks, c.words) / c.blocks.shape[1]
            ),
        },
    ),
    "best_fraction": OnWords(
        parameters="d counts budget",
        right=_beta,
        examples=_EXAMPLES,
        mistakes={
            _STRICT: lambda c: _beta(changed(c, budget=c.budget - 1)),
            "This is the best among the words of the class itself. Another type does better.": (
                lambda c: _fractions(c).get(tuple(_block(c.counts).tolist()), math.nan)
            ),
            "This is the number of blocks covered. Return their fraction of the class.": (
                lambda c: _beta(c) * len(_members(c.counts))
            ),
        },
    ),
    "cover": _Cover(parameters="d counts budget", right=_enough, examples=_EXAMPLES),
    "log_cover_chance": OnWords(
        parameters="d counts budget Q",
        right=_log_chance,
        examples={
            "plain": [_BITS, _TRITS | {"counts": [60, 40, 20], "budget": 50}],
            "sparse": [_ERASABLE, _ERASABLE | {"counts": [40, 30, 0, 10], "budget": 45}],
        },
        tol=1e-6,
        mistakes={
            _STRICT: lambda c: _log_chance(changed(c, budget=c.budget - 1)),
            "This is the probability itself. Return its logarithm.": (
                lambda c: math.exp(_log_chance(c))
            ),
        },
    ),
}
PERSONAL = Personal(
    task="best_fraction",
    arguments={"counts": _COUNTS, "budget": 8 * _LEVEL},
    answers=_answers,
    unitless=("beta",),
)
