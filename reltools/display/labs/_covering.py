"""Bounds, at a finite length, on the best codes for a binary source under Hamming distortion.

Everything follows from one count: the largest fraction of a type class that one word covers.
An array over the types is indexed by the number of ones.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..._base import _logs
from ..._base._types import Array
from .._controls import Slider

__all__: list[str] = []

#: Up to this length, 2ⁿ fits in a float.
LONGEST = 1000


def length_slider(value: int) -> Slider:
    """The block length."""
    stops = [20, 40, 100, 200, 400]
    return Slider("n", "block length $n$", 20, LONGEST, value, step=20, stops=stops)


def level_slider() -> Slider:
    """Δ, whose stops make nΔ a whole number at every length of `length_slider`."""
    return Slider("max_distortion", "distortion level $Δ$", 0, 0.15, 0.05, step=0.01, stops=4)


def binary_entropy(share: ArrayLike) -> Array:
    """h(a), for each entry."""
    both = np.stack([np.asarray(share, dtype=float), 1 - np.asarray(share)])
    return np.asarray(-(both * np.log(np.where(both > 0, both, 1))).sum(axis=0))


def needed_rate(share: ArrayLike, level: float) -> Array:
    """R(Δ | q) = |h(a) − h(Δ)|⁺ for the law with the share a of ones, and Δ ≤ 1/2."""
    return np.maximum(binary_entropy(share) - binary_entropy(level), 0)


def relative_entropy(share: ArrayLike, one: float) -> Array:
    """D(q ‖ P), where q and P give a one the probabilities `share` and `one`."""
    share = np.asarray(share)
    cross = -share * math.log(one) - (1 - share) * math.log1p(-one)
    return np.maximum(cross - binary_entropy(share), 0)


@cache
def _binomials() -> Array:
    """Pascal's triangle."""
    table = np.zeros((LONGEST + 1, LONGEST + 1))
    table[:, 0] = 1
    for row in range(1, LONGEST + 1):
        table[row, 1:] = table[row - 1, 1:] + table[row - 1, :-1]
    return table


class Covering:
    """The type classes of the binary words of length n, and how balls of radius nΔ cover them."""

    def __init__(self, n: int, level: float) -> None:
        self.n, self.sizes = n, _binomials()[n, : n + 1]
        self.shares = np.arange(n + 1) / n
        #: β, the largest fraction of each class that one word covers.
        self.fractions = np.minimum(_most_covered(n, math.floor(n * level + 1e-9)) / self.sizes, 1)

    def words_to_cover(self) -> tuple[Array, Array]:
        """Bounds on the least number of words that cover each class."""
        by_shuffling = np.floor(np.log(self.sizes) / self.fractions) + 1
        enough = np.where(self.fractions == 1, 1, np.minimum(by_shuffling, self.sizes))
        return 1 / self.fractions, enough

    def log_error(self, one: float, words: float) -> tuple[float, float]:
        """Bounds on log P_e for the best code. The upper one shares the words among the types."""
        unreachable = _logs.log(np.maximum(1 - words * self.fractions, 0))
        missed = self._log_missed(np.floor(words / (self.n + 1)))
        return self._log_mean(one, unreachable), min(self._log_mean(one, missed), 0)

    def log_success(self, one: float, words: float) -> tuple[float, float]:
        """Bounds on log P_c for the best code. The lower one spends every word on one type."""
        covered = np.log(-np.expm1(self._log_missed(words)))
        reachable = np.log(np.minimum(words * self.fractions, 1))
        return float(np.max(self._log_classes(one) + covered)), self._log_mean(one, reachable)

    def log_moment(self, one: float, rho: float) -> tuple[float, float]:
        """Bounds on log E N^ρ for the best guesser. The upper one takes the small covers first."""
        fewest, enough = self.words_to_cover()
        order = np.argsort(enough, kind="stable")
        last_guess = np.empty(self.n + 1)
        last_guess[order] = np.cumsum(enough[order])
        least = np.maximum(rho * np.log(fewest) - math.log1p(rho), 0)
        return self._log_mean(one, least), self._log_mean(one, rho * np.log(last_guess))

    def _log_missed(self, words: float) -> Array:
        """log (1 − β)^M: the mean fraction of each class that M shuffled words miss."""
        with np.errstate(divide="ignore"):
            return words * np.log1p(-self.fractions) if words else np.zeros(self.n + 1)

    def _log_classes(self, one: float) -> Array:
        per_letter = self.shares * math.log(one) + (1 - self.shares) * math.log1p(-one)
        return np.asarray(np.log(self.sizes) + self.n * per_letter)

    def _log_mean(self, one: float, log_values: Array) -> float:
        return float(np.logaddexp.reduce(self._log_classes(one) + log_values))


def _most_covered(n: int, radius: int) -> Array:
    """For each class, the most of its words that lie within `radius` of any one word."""
    choose, most = _binomials(), np.zeros(n + 1)
    for gain in range(radius + 1):
        # A codeword with w ones loses some of them, and turns `gain` more zeros than that to ones.
        losses, w = (radius - gain) // 2 + 1, slice(n - gain + 1)
        lost, gained = choose[w, :losses], choose[n::-1][w, gain : gain + losses]
        most[gain:] = np.maximum(most[gain:], np.einsum("wa,wa->w", lost, gained))
    # Exchanging zeros and ones accounts for the codewords with more ones than the class.
    return np.maximum(most, most[::-1])
