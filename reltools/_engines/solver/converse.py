"""The strong converse exponent, along a whole curve of rates.

    max over 0 ≤ λ ≤ 1 of λ (rate − min over ν of [V(−λ, ν) + ν·budget]).

Rates carry the program's sign. Any (λ, ν) bounds the exponent from below, and any law within the
budget bounds it from above by divergence + |rate − info|⁺.

A few fixed λ are solved first. They settle the rates on the curve's two straight ends, and give
every other rate a bracket and a start for Newton's method in (p, ν, λ).
"""

import numpy as np

from ..._base._products import extended_product
from ..._base._types import Array, Index, Mask
from .batch import Point, Solution
from .bracket import Tangent, bracket
from .budget import at_budget, first_nu, mark_binding
from .interior_point import Target
from .program import Program
from .tolerance import SEARCH_PRECISION, SOLVE_PRECISION, allowed_gap, finer_tol, least_size
from .working_set import solve

#: Stands for λ = 0 where the budget is out of reach at λ = 0 itself.
_ALMOST_ZERO = 1e-13
#: From this many entries on, every fifth rate goes first, and narrows its neighbours' brackets.
_TWO_WAVES, _STRIDE = 4096, 5
#: The least power 1 − λ at which a channel's Newton run starts.
_SMOOTH_POWER = 2.5e-4


def strong_converse(
    program: Program, rate: Array, budget: Array, tol: float
) -> tuple[Array, Array, Solution]:
    """Lower and upper bounds, and the laws that attain the upper ones."""
    # No law's information is this low, and every lower rate has the same exponent.
    rate = np.maximum(rate, -np.log(min(program.full_shape)) - 1)
    lower, upper, found = _solve(program, rate, budget, tol, max(tol, 1e-6))
    # The exponent is λ times a difference of rates, so its own gap hides a poor law at a small λ.
    dual_bound = found.dual_bound(program.spare(found.rho, budget))
    gap = np.fmax(upper - lower, dual_bound - found.value)
    size = least_size(found.value, dual_bound)
    small = size < np.sqrt(tol)
    if (again := np.flatnonzero(small & (gap > allowed_gap(tol, size, SOLVE_PRECISION)))).size:
        fine = float(finer_tol(tol, size[again].min()))
        low, high, finer = _solve(program, rate[again], budget[again], fine, 10 * fine)
        allowed = np.fmax(upper - lower, allowed_gap(tol, size, SEARCH_PRECISION))
        better = high - low <= allowed[again]
        own = again[better]
        lower[own], upper[own], found[own] = low[better], high[better], finer[better]
    if program.error:
        lower, upper = _bounds(program, found, rate, budget, program.error)
    mark_binding(found, program.spare(found.rho, budget), small)
    return lower, upper, found


def _solve(
    program: Program, rate: Array, budget: Array, tol: float, node_tol: float
) -> tuple[Array, Array, Solution]:
    """The exponent to `tol`. The fixed λ that only give brackets are solved to `node_tol`."""
    left, right = _brackets(program, rate, budget, tol, node_tol)
    nearest, beyond = left.copy(), rate > left.info + 0.5 * tol
    nearest[beyond] = right[beyond]
    solution = nearest.doubled()
    inner = np.flatnonzero(beyond & (rate < right.info))
    inner = inner[np.lexsort((rate[inner], budget[inner]))]

    def attempt(own: Index) -> tuple[Solution, Mask]:
        found = _newton(program, left[own], right[own], rate[own], budget[own], tol).doubled()
        feasible = found.cost <= program.spare(found.rho, budget[own])
        solution[own[feasible]] = found[feasible].doubled()
        return found, feasible

    if len(inner) > _STRIDE and program.shape[0] * program.shape[1] >= _TWO_WAVES:
        first = np.arange(len(inner)) % _STRIDE == _STRIDE // 2
        (found, feasible), solved = attempt(inner[first]), inner[first]
        inner, before = inner[~first], np.cumsum(first)[~first] - 1
        for end, side, near in ((left, -1, before), (right, 1, before + 1)):
            near = np.clip(near, 0, len(found) - 1)
            distance = side * (found.info[near] - rate[inner])
            closer = (distance > 0) & (distance < side * (end.info[inner] - rate[inner]))
            closer &= feasible[near] & (budget[solved[near]] == budget[inner])
            end[inner[closer]] = found[near[closer]]
    if len(inner):
        attempt(inner)
    lower, upper = _bounds(program, solution, rate, budget)
    hard = np.flatnonzero(~(upper - lower <= tol))
    if len(hard):
        solution[hard] = _search(program, left[hard], right[hard], rate[hard], budget[hard], tol)
        lower, upper = _bounds(program, solution, rate, budget)
    return lower, upper, solution


def _bounds(
    program: Program, found: Solution, rate: Array, budget: Array, error: float = 0.0
) -> tuple[Array, Array]:
    """What solutions prove about the exponent at any rate within `error` of these."""
    dual_bound = found.dual_bound(program.spare(found.rho, budget))
    lower = extended_product(-found.rho, rate - error - dual_bound)
    return np.maximum(lower, 0.0), found.divergence + np.maximum(rate + error - found.info, 0.0)


def _at(
    program: Program,
    lam: Array,
    budget: Array,
    tol: Array | float,
    near: tuple[Array | None, Array] | None = None,
) -> Solution:
    """Solve at fixed λ, to `tol` in the exponent."""
    lam = np.where((lam == 0) & (program.spare(0 * lam, budget) < 0), _ALMOST_ZERO, lam)
    tol = tol / np.where(lam > 0, lam, 1.0)
    return at_budget(program, 0.0 - lam, program.spare(-lam, budget), tol, near)


def _brackets(
    program: Program, rate: Array, budget: Array, tol: float, node_tol: float
) -> tuple[Solution, Solution]:
    """For each rate, the two fixed-λ solutions whose information encloses it, or one end twice."""
    budgets, group = np.unique(budget, return_inverse=True)
    small = program.shape[0] * program.shape[1] * len(budgets) <= 1024
    count = 12 if small else int(np.clip(len(rate) / len(budgets) / 8, 4, 32))
    lam = np.tile((1 - np.cos(np.linspace(0, np.pi, count))) / 2, len(budgets))
    limits = np.repeat(budgets, count)
    tols = np.where((lam == 0) | (lam == 1), 0.4 * tol, node_tol)
    # A nonsmooth end needs the slow search, so it waits until some rate is known to need it.
    later = (lam == 1) & program.is_nonsmooth(-lam)
    nodes = _at(program, lam[~later], limits[~later], tols[~later])[np.cumsum(~later) - 1]
    last = group * count + count - 1
    if (ends := np.unique(last[later[last] & (rate > nodes.info[last])])).size:
        nodes[ends] = _at(program, lam[ends], limits[ends], tols[ends], (None, nodes.nu[ends]))
        for end in ends:
            _credit_mixing(program, nodes, end)
    reached = nodes.info.reshape(-1, count)[group] >= rate[:, None]
    above = np.where(reached.any(axis=1), reached.argmax(axis=1), count - 1)
    below = np.where(reached.any(axis=1), np.maximum(above - 1, 0), above)
    return nodes[group * count + below], nodes[group * count + above]


def _credit_mixing(program: Program, solution: Solution, index: int) -> None:
    """Replace the parts' average information by the mixed law's own, if that is less.

    At a kink at λ = 1 this moves the end of the curved piece to where it really is. The
    divergence may fall by as much, since divergence − info is convex.
    """
    if np.count_nonzero(solution.shares[index]) > 1:
        mutual = program.mixed_information(solution, index)
        saved = max(solution.info[index] - program.sign * mutual, 0.0)
        solution.info[index] -= saved
        solution.divergence[index] -= saved


def _newton(
    program: Program, left: Solution, right: Solution, rate: Array, budget: Array, tol: float
) -> Solution:
    """Newton's method in (p, ν, λ), from between the ends of each bracket."""
    share = (rate - left.info) / (right.info - left.info)
    if program.sign > 0:
        # On a finely quantised channel, the power 1 − λ falls like exp(−2·rate).
        share = np.expm1(2 * (left.info - rate)) / np.expm1(2 * (left.info - right.info))
    # At a nonsmooth end the objective hardly depends on the weights, so they were never tuned.
    weights = left.mixed(right, share * ~program.is_nonsmooth(right.rho)).weights()
    low, high = np.maximum(right.rho - 1e-2, -1 + 0.1 * tol), np.minimum(left.rho + 1e-2, -1e-7)
    rho = np.clip(left.rho + share * (right.rho - left.rho), low, high)
    guess = rho
    if program.sign > 0:
        # Newton's method moves easily towards a kink in ν, but hardly away from one.
        rho = np.maximum(rho, np.minimum(_SMOOTH_POWER - 1, high))
    spare = program.spare(rho, budget)
    nu = first_nu(program, spare, left.nu + share * (right.nu - left.nu))
    target = Target(low, high, rate, spare, np.full(len(rate), tol))
    return _continued(program, program.warm_start(weights, rho, nu), target, guess)


def _continued(program: Program, start: Point, target: Target, guess: Array) -> Solution:
    """Approach λ = 1 in stages, each ending not far past a `guess` at ρ.

    On a working set with too few letters, Newton's method would run to λ = 1 and stay there.
    """
    stage = target.copy()
    if program.sign > 0:
        stage.low = np.maximum(target.low, program.power(guess) / 4 - 1)
    found = solve(program, start, stage, free_nu=True, warm=True, steps=40)
    if (held := np.flatnonzero((found.rho == stage.low) & (stage.low > target.low))).size:
        start = program.warm_start(found[held].weights(), found.rho[held], found.nu[held])
        found[held] = _continued(program, start, target[held], start.rho)
    return found


def _search(
    program: Program, left: Solution, right: Solution, rate: Array, budget: Array, tol: float
) -> Solution:
    """Bracket λ: slower than Newton's method, but sure."""

    def evaluate(lam: Array, entries: Index, weights: Array) -> Solution:
        return _at(program, lam, budget[entries], 0.2 * tol, (weights, hint[entries]))

    def tangent(found: Solution, entries: Index) -> Tangent:
        dual_bound = found.dual_bound(program.spare(found.rho, budget[entries]))
        attained = extended_product(-found.rho, rate[entries] - dual_bound)
        return Tangent(-found.rho, found.divergence, rate[entries] - found.info, attained)

    hint = right.nu
    entries, ends = np.arange(len(rate)), []
    for end, extreme, sign in ((left, 0.0, 1), (right, 1.0, -1)):
        # The nodes were solved loosely. One that proves to lie on the wrong side gives way.
        tight = evaluate(-end.rho, entries, end.weights())
        if (wrong := np.flatnonzero(sign * (rate - tight.info) < 0)).size:
            tight[wrong] = _at(program, np.full(len(wrong), extreme), budget[wrong], 0.2 * tol)
        ends.append(tight)
    left, right = ends
    return bracket(evaluate, tangent, left, right, np.full(len(rate), 0.9 * tol))
