"""The quantities that maximise over the source law, on the program's scale.

Each is computed for limits that the source itself can meet. Some other source law may not meet
them, if a letter's nearest reproduction is further than Δ. That law needs an infinite rate.
"""

from dataclasses import dataclass

import numpy as np

from .._base._special import rel_entr
from .._base._types import Array, Index
from .._engines.programs.source import SourceProgram
from .._engines.solver.batch import Batch, Point
from .._engines.solver.budget import within_budget
from .._engines.solver.tolerance import SEARCH_PRECISION, allowed_gap
from ._nu_nodes import Nodes
from ._nu_search import CutoffSearch, MartonSearch
from ._tilting import least_divergence

_HULL_ROUNDS = 25
#: A rate this close to a bound counts as equal to it.
_ROUNDING = 1e-12


@dataclass
class Worst(Batch):
    """Bounds, the best value found, its slopes, and the source law behind it."""

    lower: Array
    upper: Array
    value: Array
    rho: Array
    nu: Array
    law: Array

    @classmethod
    def constant(cls, value: float, count: int, law: Array, rho: float, nu: float) -> "Worst":
        lower, upper, best, rhos, nus = (np.full(count, x) for x in (value,) * 3 + (rho, nu))
        return cls(lower, upper, best, rhos, nus, np.tile(law, (count, 1)))


def cutoff(program: SourceProgram, rho: Array, budget: Array, tol: Array) -> Worst:
    """max over q of R(Δ | q) − D(q ‖ P)/ρ, for ρ > 0."""
    hardest = np.eye(1, program.shape[1], int(program.nearest.argmax()))[0]
    worst = Worst.constant(np.inf, len(rho), hardest, 0.0, np.inf)
    if (finite := budget >= program.nearest.max()).any():
        search = CutoffSearch(program, rho[finite], budget[finite], 0.9 * tol[finite])
        start = program.start(rho[finite], program.guess_nu(budget[finite]))
        lower, upper = search.run(start, warm=False)
        worst[finite] = Worst(lower, upper, lower, search.rho, search.best.nu, search.best.law)
    worst.rho = rho
    return worst


def marton(program: SourceProgram, rate: Array, budget: Array, tol: float) -> Worst:
    """min of D(q ‖ P) over the source laws with R(Δ | q) ≥ R."""
    worst, above, _ = _typical(program, rate, budget)
    if len(above):
        search = MartonSearch(program, rate[above], budget[above], np.full(len(above), 0.9 * tol))
        escape = _escape(program, budget[above])
        search.lower[:] = -escape.value
        lower, upper = search.run(_cold_start(program, budget[above]), warm=False)
        best, found = search.best, lower > -escape.value
        value = np.where(np.isfinite(lower), -lower, -upper)
        worst[above] = Worst(-upper, -lower, value, best.rho, best.nu, best.law)
        escape.lower, escape.value = -upper, value
        worst[above[~found]] = escape[~found]
    return worst


def blahut(program: SourceProgram, rate: Array, budget: float, tol: float) -> Worst:
    """sup over ρ ≥ 0 of ρ (R − cutoff rate), which is the lower convex hull of Marton's exponent.

    Each source law found is a point (rate, divergence) on or above that curve, so the hull of the
    points bounds it from above. Each cutoff rate gives a line below it. The hull's slope at R is
    the next ρ to try.
    """
    budgets = np.full(len(rate), budget)
    worst, above, typical_rate = _typical(program, rate, budgets)
    if not len(above) or budget < program.nearest.max():
        return worst  # if some law needs an infinite rate, the hull lies flat on 0
    search = MartonSearch(program, rate[above], budgets[above], np.full(len(above), 1e-3))
    reached, bound = (-side for side in search.run(_cold_start(program, budgets[above]), False))
    worst[above[np.isinf(bound)]] = Worst.constant(np.inf, 1, program.law, np.inf, np.inf)
    # A rate too close to the largest to tell still gets a lower bound, from the steepest slope.
    own = above[np.isfinite(bound)]
    worst.upper[own] = np.inf
    points = search.best[np.isfinite(reached)]
    slopes = np.where(np.isfinite(reached), search.best.rho, 2.0**16)[np.isfinite(bound)]

    def aim(own: Index) -> Array:
        return allowed_gap(tol, np.maximum(rate[own], worst.lower[own]), SEARCH_PRECISION)

    for _ in range(_HULL_ROUNDS):
        if not len(own):
            break
        rho = np.unique(slopes)
        lines = CutoffSearch(program, rho, np.full(len(rho), budget), 0.4 * tol / rho)
        heights = rho * (rate[own, None] - lines.run(*_start_near(program, points, lines))[1])
        worst.lower[own] = np.maximum(worst.lower[own], heights.max(axis=1))
        points = Nodes.join([points, lines.best])
        slopes = _read_hull(points, typical_rate[0], program.error, rate[own], worst, own)
        going = (worst.upper[own] - worst.lower[own] > aim(own)) & np.isfinite(slopes)
        going &= (slopes > 0) & ~np.isin(slopes, rho)
        own, slopes = own[going], slopes[going]
    worst.value = np.where(np.isfinite(worst.upper), worst.upper, worst.lower)
    return worst


def _cold_start(program: SourceProgram, budget: Array) -> Point:
    return program.start(np.ones(len(budget)), program.guess_nu(budget))


def _start_near(program: SourceProgram, points: Nodes, search: CutoffSearch) -> tuple[Point, bool]:
    """A start from the known points whose ρ is nearest, and whether there were any to use."""
    if not len(points) or np.isinf(points.nu).any():
        return program.start(search.rho, program.guess_nu(search.budget)), False
    near = points[np.abs(np.log(points.rho / search.rho[:, None])).argmin(axis=1)]
    return program.warm_start(near.weights, near.rho, near.nu, 1e-6), True


def _read_hull(
    points: Nodes, typical_rate: float, error: float, rate: Array, worst: Worst, own: Index
) -> Array:
    """Enter the hull's heights and nearest corners at these rates, and return its slopes."""
    points = points[points.rate - error > typical_rate]
    x, y = np.r_[typical_rate, points.rate - error], np.r_[0.0, points.divergence]
    corners: list[int] = []
    for k in np.lexsort((-y, x)):
        while len(corners) > 1:
            i, j = corners[-2:]
            if (y[j] - y[i]) * (x[k] - x[i]) < (y[k] - y[i]) * (x[j] - x[i]):
                break
            corners.pop()
        corners.append(k)
    hull = np.array(corners)
    slopes = np.full(len(rate), np.inf)
    inside = rate <= x[hull[-1]]
    if len(hull) > 1 and inside.any():
        edge = np.maximum(np.searchsorted(x[hull], rate[inside]), 1)
        left, right, at = hull[edge - 1], hull[edge], own[inside]
        slopes[inside] = (y[right] - y[left]) / (x[right] - x[left])
        worst.upper[at] = y[right] - slopes[inside] * (x[right] - rate[inside])
        nearer = np.where((left > 0) & (2 * rate[inside] < x[left] + x[right]), left, right)
        corner = points[nearer - 1]
        worst.rho[at], worst.nu[at], worst.law[at] = corner.rho, corner.nu, corner.law
    return slopes


def _typical(program: SourceProgram, rate: Array, budget: Array) -> tuple[Worst, Index, Array]:
    """An exponent of 0 everywhere, the entries whose rate exceeds R(Δ | P), and that rate."""
    budgets, which = np.unique(budget, return_inverse=True)
    rho = np.zeros(len(budgets))
    spare = program.spare(rho, budgets)
    found = within_budget(program, rho, spare, 1e-13)
    needed = np.maximum(-found.dual_bound(spare) - program.error, 0.0)[which]
    worst = Worst.constant(0.0, len(rate), program.law, 0.0, 0.0)
    worst.nu = found.nu[which]
    return worst, np.flatnonzero((rate > needed + _ROUNDING) | ((rate > 0) & (needed == 0))), needed


def _escape(program: SourceProgram, budget: Array) -> Worst:
    """The nearest source laws that no code serves at any rate, where there are any."""
    worst = Worst.constant(np.inf, len(budget), program.law, np.inf, np.inf)
    if (exists := budget < program.nearest.max()).any():
        over = program.nearest - budget[exists, None]
        law = np.exp(least_divergence(program.log_law, over, np.ones(len(over)), 0.0)[1])
        divergence = rel_entr(law, program.law).sum(axis=1)
        worst.upper[exists] = worst.value[exists] = np.maximum(divergence, 0.0)
        worst.law[exists], worst.rho[exists] = law, 0.0
    return worst
