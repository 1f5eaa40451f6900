"""Assignment 7: random codes against the bounds."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base._types import Array
from ...channel import Channel, forms
from .._task import Case, Personal, Task, changed, first, numbers, remembered, sketch
from ._words import ByProperties, OnWords, words

_SETTING: dict[str, Any] = {"p": [0.5, 0.5], "n": 20, "M": 100}
_TARGET = 0.1

_LOPSIDED = [[0.98, 0.02], [0.35, 0.65]]
_WIDE = [[0.7, 0.2, 0.1], [0.05, 0.35, 0.6]]
_Z = [[1, 0], [0.3, 0.7]]
_CODES = [
    {"W": _LOPSIDED, "code": [[0, 0, 0, 1], [1, 1, 1, 0], [0, 1, 1, 1]]},
    {"W": _WIDE, "code": [[0, 0, 1], [1, 1, 0], [1, 0, 1], [0, 0, 1]]},
]
# On _CODES, adding the letters' likelihoods can pass for multiplying them, if the ties fall well.
_TERNARY_CODE = {
    "W": [[0.9, 0.09, 0.01], [0.3, 0.45, 0.25], [0.05, 0.15, 0.8]],
    "code": [[0, 0], [1, 1], [2, 1]],
}
_SPARSE_CODE = {"W": _Z, "code": [[1, 1, 0, 1], [0, 1, 1, 0], [1, 0, 0, 0], [1, 1, 1, 1]]}


def _with_outputs(problem: dict[str, Any]) -> dict[str, Any]:
    outputs = words(len(problem["W"][0]), len(problem["code"][0]))
    return problem | {"received": outputs.tolist()}


def _likelihoods(c: Case, received: np.ndarray) -> Array:
    """At [output word, message]."""
    return c.W[c.code, received[:, None]].prod(axis=2)


def _of_every_output(c: Case) -> Array:
    return _likelihoods(c, words(c.W.shape[1], c.code.shape[1]))


@dataclass(frozen=True, kw_only=True)
class _Decoder(ByProperties):
    """Any likeliest message is right, so that no rule for ties is favoured."""

    def describe(self, answer: Any, case: Case) -> str | None:
        got, table = numbers(answer), _likelihoods(case, case.received)
        if got is None or got.shape != (len(table),):
            return "Return one message for each row of `received`."
        if not np.isin(got, range(len(case.code))).all():
            return "A message is the number of a row of `code`, counted from 0."
        named = table[np.arange(len(table)), got.astype(int)]
        if (k := first(named < table.max(axis=1) * (1 - 1e-9))) is not None:
            return f"Row {k} of `received` is likelier under another message than the one named."
        return None

    def comparison(self, answer: Any, case: Case) -> str:
        return f"Yours:\n{sketch(answer)}\nRight, up to ties:\n{sketch(self.right(case))}"


def _nearest(c: Case) -> np.ndarray:
    return (c.code != c.received[:, None]).sum(axis=2).argmin(axis=1)


def _code_error(c: Case) -> float:
    return 1 - _of_every_output(c).max(axis=1).sum() / len(c.code)


def _losing_ties(c: Case) -> float:
    table = _of_every_output(c)
    best = table.max(axis=1)
    alone = np.isclose(table, best[:, None], atol=0).sum(axis=1) == 1
    return 1 - best[alone].sum() / len(c.code)


def _mean_largest(values: Array, chances: Array, M: int) -> float:
    """Integrate the probability that some draw exceeds a level, from the least value up."""
    order = np.argsort(values)
    # Summed from the top, since the rare large values count and 1 − F would round them away.
    above = np.minimum(np.cumsum(chances[order][::-1])[-2::-1], 1)
    with np.errstate(divide="ignore"):
        return values.min() - np.diff(values[order]) @ np.expm1(M * np.log1p(-above))


def _mean_error(c: Case) -> float:
    def run(y: int, length: int) -> tuple[Array, Array]:
        """A word's likelihood at the places that show y, and its chance, by its ones there."""
        ones = np.arange(length + 1)
        ways = np.array([float(math.comb(length, k)) for k in ones])
        zeros = length - ones
        return c.W[0, y] ** zeros * c.W[1, y] ** ones, ways * c.p[0] ** zeros * c.p[1] ** ones

    if c.W.shape != (2, 2):
        raise ValueError("mean_error is for channels with two inputs and two outputs.")
    correct = 0.0
    for j in range(c.n + 1):
        pairs = zip(run(0, c.n - j), run(1, j), strict=True)
        values, chances = (np.outer(*pair).ravel() for pair in pairs)
        correct += math.comb(c.n, j) * _mean_largest(values, chances, c.M)
    return 1 - correct / c.M


def _log_bound_at(c: Case, rho: float) -> float:
    return rho * math.log(c.M - 1) - c.n * forms.e0(Channel(c.W), c.p, rho)


def _log_bound(c: Case) -> float:
    from scipy.optimize import minimize_scalar

    # The search never tries an end of its interval, where the least value often is.
    inside = minimize_scalar(lambda rho: _log_bound_at(c, rho), bounds=(0, 1), method="bounded")
    return min(0.0, inside.fun, _log_bound_at(c, 1))


def _answers(channel: Channel) -> dict[str, float]:
    c = changed(Case(W=channel.transition, **_SETTING), p=np.array(_SETTING["p"]))
    most = bisect_right(range(1, 2**14), _TARGET, key=lambda M: _mean_error(changed(c, M=M)))
    return {"log_mean": math.log(_mean_error(c)), "log_bound": _log_bound(c), "most_words": most}


_CORRECT = "This is the probability of correct decoding. Return that of an error."

TASKS = {
    "decode": _Decoder(
        parameters="W code received",
        right=lambda c: _likelihoods(c, c.received).argmax(axis=1),
        examples={
            "plain": [_with_outputs(problem) for problem in (*_CODES, _TERNARY_CODE)],
            "sparse": [_with_outputs(_SPARSE_CODE)],
        },
        mistakes={
            "These are the nearest words, which on this channel are not the likeliest.": _nearest,
            "These are the least likely messages.": (
                lambda c: _likelihoods(c, c.received).argmin(axis=1)
            ),
        },
    ),
    "code_error": OnWords(
        parameters="W code",
        right=_code_error,
        examples={"plain": [*_CODES, _SPARSE_CODE]},
        mistakes={
            _CORRECT: lambda c: 1 - _code_error(c),
            "Every tie is counted as an error, but one of the tied messages is decoded.": (
                _losing_ties
            ),
            "Each message is sent with the probability 1/M, and that factor is missing.": (
                lambda c: 1 - _of_every_output(c).max(axis=1).sum()
            ),
        },
    ),
    "mean_largest": Task(
        parameters="values chances M",
        right=lambda c: _mean_largest(c.values, c.chances, c.M),
        examples={
            "plain": [
                {"values": [0.5, 0.1, 0.8], "chances": [0.3, 0.6, 0.1], "M": 3},
                {"values": [0.4, 0, 0.9, 0.4], "chances": [0.2, 0.795, 0.001, 0.004], "M": 500},
            ]
        },
        mistakes={
            "This would be right if the values were in rising order. Sort them first.": (
                lambda c: c.values @ np.diff(np.cumsum(c.chances) ** c.M, prepend=0)
            ),
            "The values have been sorted, but their chances have not moved with them.": (
                lambda c: _mean_largest(np.sort(c.values), c.chances, c.M)
            ),
            "This is the mean of the smallest draw.": (
                lambda c: -_mean_largest(-c.values, c.chances, c.M)
            ),
        },
    ),
    "mean_error": Task(
        parameters="W p n M",
        right=_mean_error,
        examples={
            "plain": [
                {"W": _LOPSIDED, "p": [0.6, 0.4], "n": 3, "M": 3},
                {"W": [[0.9, 0.1], [0.1, 0.9]], "p": [0.5, 0.5], "n": 24, "M": 200},
            ],
            "sparse": [{"W": _Z, "p": [0.55, 0.45], "n": 12, "M": 8}],
        },
        # The plain sum of F^M − F'^M loses up to 2^n units in the last place.
        tol=1e-6,
        mistakes={
            _CORRECT: lambda c: 1 - _mean_error(c),
            "The letters are drawn from p, but p(0) and p(1) have changed places.": (
                lambda c: _mean_error(changed(c, p=c.p[::-1]))
            ),
            "This is the answer for a fair coin. The letters are drawn from p.": (
                lambda c: _mean_error(changed(c, p=np.full(2, 0.5)))
            ),
        },
    ),
    "log_gallager_bound": Task(
        parameters="W p n M",
        right=remembered(_log_bound),
        examples={
            "plain": [{"W": _WIDE, "p": [0.6, 0.4], "n": 20, "M": M} for M in (40, 3, 10**6)]
            + [{"W": _Z, "p": [0.5, 0.5], "n": 30, "M": 2000}]
        },
        tol=1e-4,
        mistakes={
            "The word sent has M − 1 rivals, not M.": lambda c: _log_bound(changed(c, M=c.M + 1)),
            "This is the union bound, at ρ = 1. Here a smaller ρ does better.": (
                lambda c: _log_bound_at(c, 1)
            ),
            "This is the bound itself. Return its logarithm.": lambda c: math.exp(_log_bound(c)),
        },
    ),
}
PERSONAL = Personal(task="mean_error", arguments=_SETTING, answers=_answers, counts=("most_words",))
