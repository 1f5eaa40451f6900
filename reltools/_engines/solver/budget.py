"""The best objective within a budget, at a given ρ, where the problem in ν is convex.

    min over ν ≥ 0 of V(ρ, ν) + ν·budget.

Any ν bounds it from above, and any law that costs at most the budget from below. Newton's method in
(p, ν) is tried first. At a kink in ν no single law is optimal, and `bracket` mixes two.
"""

import numpy as np

from ..._base._types import Array, Index, Mask
from .batch import Point, Solution
from .bracket import Tangent, bracket
from .interior_point import Target
from .lagrangian import at_slopes
from .program import Program
from .tolerance import allowed_gap, finer_tol, least_size, precision_at
from .working_set import solve


def within_budget(
    program: Program,
    rho: Array,
    spare: Array,
    tol: Array | float,
    near: tuple[Array | None, Array] | None = None,
) -> Solution:
    """As `at_budget`, to `tol` and to the scale of the objective."""
    found = at_budget(program, rho, spare, tol, near)
    upper = found.dual_bound(spare)
    gap, size = upper - found.value, least_size(found.value, upper)
    least = precision_at(found.nu)
    if (small := np.flatnonzero((gap <= tol) & (gap > allowed_gap(tol, size, least)))).size:
        finer = at_budget(program, rho[small], spare[small], finer_tol(tol, size, least)[small])
        better = finer.dual_bound(spare[small]) - finer.value < gap[small]
        found[small[better]] = finer[better]
    mark_binding(found, spare, size < np.sqrt(tol))
    return found


def mark_binding(found: Solution, spare: Array, small: Mask) -> None:
    """Where the objective is `small`, count a budget that is nearly spent as wholly spent.

    There ν is tiny even if the budget binds, so only the cost can tell it from the trace that the
    barrier leaves on an idle budget. Overstating a cost keeps every bound true.
    """
    spent = small & (found.cost > 0.99 * spare)
    found.cost[spent] = np.maximum(found.cost, spare)[spent]


def at_budget(
    program: Program,
    rho: Array,
    spare: Array,
    tol: Array | float,
    near: tuple[Array | None, Array] | None = None,
) -> Solution:
    """Laws that cost at most `spare`, whose values lie within `tol` of their dual bounds.

    `near` holds the weights, if any, and the ν of a neighbour to start from.
    """
    target = Target.at(rho, spare, tol)
    weights, hint = near or (None, None)
    nu = first_nu(program, spare, hint)
    binds = (spare > 0) & np.isfinite(spare)
    parts, places = [], []

    def keep(solution: Solution, place: Index) -> None:
        parts.append(solution)
        places.append(place)

    if not binds.all():
        fixed = np.flatnonzero(~binds)
        own = None if weights is None else weights[fixed]
        keep(at_slopes(program, rho[fixed], nu[fixed], target.tol[fixed], own).doubled(), fixed)
    left_over = binds & program.is_nonsmooth(rho)
    smooth = np.flatnonzero(binds & ~left_over)
    if len(smooth):
        if weights is None:
            start = program.start(rho[smooth], nu[smooth])
        else:
            start = program.warm_start(weights[smooth], rho[smooth], nu[smooth])
        found, good = _newton(program, start, target[smooth], weights is not None)
        keep(found[good], smooth[good])
        left_over[smooth[~good]] = True
    if left_over.any():
        hard = np.flatnonzero(left_over)
        found = _search(program, rho[hard], spare[hard], nu[hard], target.tol[hard])
        # A mixture has the right value but rough optimisers. Newton's method can now finish them.
        rough = np.flatnonzero(~program.is_nonsmooth(found.rho) & (found.nu > 0))
        if len(rough):
            start = program.warm_start(
                found[rough].weights(), found.rho[rough], found.nu[rough], 1e-9
            )
            polished, good = _newton(program, start, target[hard[rough]], True)
            found[rough[good]] = polished[good]
        keep(found, hard)
    return Solution.gather(parts, places)


def first_nu(program: Program, spare: Array, hint: Array | None) -> Array:
    """Where ν starts. With nothing to spare it is inf, and with no limit it is 0."""
    nu = program.guess_nu(spare)
    if hint is not None:
        nu = np.where(np.isfinite(hint), np.maximum(hint, 1e-4 * nu), nu)
    return np.where(spare <= 0, np.inf, np.where(np.isinf(spare), 0.0, nu))


def _newton(program: Program, start: Point, target: Target, warm: bool) -> tuple[Solution, Mask]:
    """Newton's method in (p, ν), and where it succeeded."""
    found = solve(program, start, target, free_nu=True, warm=warm, steps=40)
    good = (found.rho == target.low) & (found.cost <= target.budget)
    return found.doubled(), good & (found.dual_bound(target.budget) - found.value <= target.tol)


def _search(program: Program, rho: Array, spare: Array, hint: Array, tol: Array) -> Solution:
    """Bracket ν between 0 and inf: slower than Newton's method, but sure."""

    def evaluate(nu: Array, entries: Index, weights: Array | None = None) -> Solution:
        return at_slopes(program, rho[entries], nu, 0.2 * tol[entries], weights)

    def tangent(found: Solution, entries: Index) -> Tangent:
        budget = spare[entries]
        return Tangent(found.nu, -found.value, found.cost - budget, -found.dual_bound(budget))

    count, inner = len(rho), program.bracket_nu(rho, spare, hint)
    grid = np.concatenate([np.zeros(count), *inner, np.full(count, np.inf)])
    solved = evaluate(grid, np.tile(np.arange(count), 4))
    affordable = solved.cost.reshape(4, count) <= spare
    affordable[-1] = True
    first = affordable.argmax(axis=0)
    left = solved[np.maximum(first - 1, 0) * count + np.arange(count)]
    return bracket(evaluate, tangent, left, solved[first * count + np.arange(count)], 0.9 * tol)
