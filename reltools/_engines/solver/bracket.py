"""Maximise a concave function of one slope, given a tangent line at each point tried.

    max over x ≥ 0 of f(x),    where f(x) ≤ intercept + slope·x for each law found.

Two tangents with opposite slopes cross above the maximum, and the height of the crossing is what
a mixture of their two laws achieves. So the search ends just as well at a kink, where no single
law is optimal.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._base._types import Array, Index
from .batch import Batch, Solution

_ROUNDS = 60


@dataclass
class Tangent(Batch):
    """The function lies below intercept + slope·x everywhere, and reaches `attained` at `x`."""

    x: Array
    intercept: Array
    slope: Array
    attained: Array


def bracket(
    evaluate: Callable[[Array, Index, Array], Solution],
    tangent: Callable[[Solution, Index], Tangent],
    left: Solution,
    right: Solution,
    tol: Array,
) -> Solution:
    """Narrow brackets whose left ends rise and whose right ends fall, and mix the ends.

    `evaluate(x, entries, weights)` solves those entries of the batch at `x`, starting near
    `weights`. The right end may be at x = inf. The mixture carries the best bound found.
    """
    everything = np.arange(len(left))
    left, right, best = left.copy(), right.copy(), left.copy()
    _keep_best(best, right, everything, tangent)
    alive = everything
    for _ in range(_ROUNDS):
        a, b = tangent(left[alive], alive), tangent(right[alive], alive)
        share = _share(a, b)
        height = (1 - share) * a.intercept + share * b.intercept
        going = height - tangent(best[alive], alive).attained > tol[alive]
        going &= b.x - a.x > 2e-16 * a.x
        alive, a, b, share = alive[going], a[going], b[going], share[going]
        if not len(alive):
            break
        # The tangents' crossing finds a kink fast, and the secant a smooth top.
        width, far = b.x - a.x, np.isinf(b.x)
        crossing = (b.intercept - a.intercept) / (a.slope - b.slope)
        crossing = np.where((crossing > a.x) & (crossing < b.x), crossing, a.x + width / 2)
        scale = np.maximum(a.x, 0.25)
        tries = [np.where(far, 4 * scale, crossing), np.where(far, 32 * scale, a.x + share * width)]
        weights = (left[alive].weights() + right[alive].weights()) / 2
        both = evaluate(np.concatenate(tries), np.tile(alive, 2), np.tile(weights, (2, 1)))
        for found in (both[: len(alive)], both[len(alive) :]):
            line = tangent(found, alive)
            inside = (line.x >= tangent(left[alive], alive).x) & np.isfinite(line.intercept)
            inside &= line.x <= tangent(right[alive], alive).x
            rises, falls = inside & (line.slope > 0), inside & (line.slope <= 0)
            left[alive[rises]], right[alive[falls]] = found[rises], found[falls]
            _keep_best(best, found, alive, tangent)
    mixture = left.mixed(right, _share(tangent(left, everything), tangent(right, everything)))
    return mixture.certified_by(best)


def _share(left: Tangent, right: Tangent) -> Array:
    """The right end's share in the mixture whose tangent is level."""
    return np.where(left.slope > 0, np.minimum(left.slope / (left.slope - right.slope), 1.0), 0.0)


def _keep_best(
    best: Solution, found: Solution, entries: Index, tangent: Callable[[Solution, Index], Tangent]
) -> None:
    better = tangent(found, entries).attained > tangent(best[entries], entries).attained
    best[entries[better]] = found[better]
