"""Run Newton's method in chunks and on the few letters in use, and certify where it ends."""

from collections.abc import Callable

import numpy as np

from ..._base._progress import advance, expect
from ..._base._types import Array, Index
from .batch import Point, Solution
from .newton import Goal, newton
from .program import LOG_ZERO, Program, RowSums, normalised
from .scale import SOLVE_FLOOR, allowed_gap, finer_tol, least_size

#: The entries of one chunk's arrays. Small chunks stay in the cache, and bound the memory.
_CHUNK_ENTRIES = 2**17
#: Up to this many letters, all of them take part in every step.
_FEW = 64
_ROUNDS = 60


def lagrangian(program: Program, rho: Array, nu: Array, tol: float) -> Solution:
    """V(ρ, ν), to `tol` and to the scale of the objective."""
    found = at_slopes(program, rho, nu, tol)
    gap = _gap(found)
    size = np.minimum(least_size(found.bound - gap, found.bound), program.widest_range(nu))
    floor = SOLVE_FLOOR * np.maximum(np.maximum(np.abs(found.bound), 1.0), program.noise(rho))
    if (small := np.flatnonzero((gap <= tol) & (gap > allowed_gap(tol, size, floor)))).size:
        finer = at_slopes(program, rho[small], nu[small], finer_tol(tol, size, floor)[small])
        better = _gap(finer) < gap[small]
        found[small[better]] = finer[better]
    return found


def at_slopes(
    program: Program, rho: Array, nu: Array, tol: Array | float, weights: Array | None = None
) -> Solution:
    """V(ρ, ν) to `tol`, from a cold start or from the `weights` of a neighbour."""
    goal = Goal.at(rho, 0.0, tol)
    start = program.start(rho, nu) if weights is None else warm(program, weights, rho, nu)
    best = solve(program, start, goal)
    if (short := np.flatnonzero(best.rho != rho)).size:
        # The approach to ρ was cut off, and bounds at another ρ are no use.
        there = Point(best.log_p[short], rho[short], nu[short])
        best[short] = solve(program, there, goal[short])
    for caution in (0.2, 0.6):
        again = np.flatnonzero(~(_gap(best) <= goal.tol))
        if not len(again):
            break
        start = program.start(rho[again], nu[again])
        tried = solve(program, start, goal[again], steps=400, caution=caution)
        better = (tried.rho == rho[again]) & ~(_gap(tried) >= _gap(best[again]))
        best[again[better]] = tried[better]
    return best


def warm(program: Program, weights: Array, rho: Array, nu: Array, lift: float = 1e-4) -> Point:
    """A start near `weights`, but far enough inside the simplex for new letters to enter."""
    cold = program.cold_weights(rho, nu)
    return Point(np.logaddexp(np.log((1 - lift) * weights), np.log(lift) + cold), rho, nu)


def solve(
    program: Program,
    start: Point,
    goal: Goal,
    *,
    free_nu: bool = False,
    steps: int = 60,
    caution: float = 0.0,
) -> Solution:
    """Certified Newton runs. A ν of inf stays fixed, and so does any ν under a budget of inf."""
    kinds = np.where(np.isinf(start.nu), 2, np.isfinite(goal.budget) & free_nu)
    parts, places = [], []
    expect(len(start))
    for kind in np.unique(kinds):
        group = np.flatnonzero(kinds == kind)
        own, kept = program.cheapest() if kind == 2 else (program, None)
        size = _chunk_size(own)
        if own.shape[0] > _FEW:
            # Neighbours on a dense curve use the same few letters, so more fit in a chunk.
            size *= int(np.clip(len(group) // 128, 1, 4))
        for first in range(0, len(group), size):
            chunk = group[first : first + size]
            point, aim = start[chunk], goal[chunk]
            aim.budget[np.isinf(aim.budget)] = 0.0
            if kept is not None:
                point = Point(normalised(point.log_p[:, kept]), point.rho, np.ones(len(chunk)))
            part = _solve_chunk(own, point, aim, kind == 1, steps, caution)
            parts.append(part if kept is None else _at_infinity(part, kept, program.shape[0]))
            places.append(chunk)
            advance(len(chunk))
    return parts[0] if len(parts) == 1 else Solution.gather(parts, places)


def in_chunks(program: Program, count: int, compute: Callable[[slice], Array]) -> Array:
    """Join the results of `compute` over a batch, a few kernels at a time."""
    size = _chunk_size(program)
    return np.concatenate([compute(slice(i, i + size)) for i in range(0, count, size)])


def _chunk_size(program: Program) -> int:
    return max(1, _CHUNK_ENTRIES // (program.shape[0] * max(program.shape)))


def _gap(solution: Solution) -> Array:
    paid = np.where(np.isinf(solution.nu), 0.0, solution.nu * solution.cost)
    return solution.bound - (solution.value - paid)


def _at_infinity(solution: Solution, kept: Index, letters: int) -> Solution:
    log_p = np.full((len(solution), letters), LOG_ZERO)
    log_p[:, kept] = solution.log_p
    solution.log_p, solution.part_log_p = log_p, log_p[:, None].copy()
    solution.nu[:], solution.part_nu[:] = np.inf, np.inf
    return solution


def _solve_chunk(
    program: Program, point: Point, goal: Goal, free_nu: bool, steps: int, caution: float
) -> Solution:
    """Solve on a working set, add the letters that the certificate rejects, and repeat."""
    count = program.shape[0]
    letters = np.arange(count)
    if program.is_settled(point.rho).all():
        return program.certify(point)[0]
    if count > _FEW and not caution:
        essential = program.essential(goal.budget.min() if free_nu else np.inf)
        letters = np.union1d(essential, _first_letters(point.log_p))
    for _ in range(_ROUNDS):
        if 2 * len(letters) > count:
            program.row_sums = RowSums()  # makes room for the dense steps
            return program.certify(newton(program, point, goal, free_nu, steps, caution))[0]
        start = Point(normalised(point.log_p[:, letters]), point.rho, point.nu)
        end = newton(program.restricted(letters), start, goal, free_nu, steps, caution)
        solution, scores = program.certify(end, letters)
        level = scores[:, letters].max(axis=1) + 0.25 * goal.tol
        excess = (scores - level[:, None]).max(axis=0)
        if not (excess > 0).any():
            break
        crowded = len(_in_use(end.log_p, count)) > 0.75 * len(letters)
        letters = np.union1d(letters, _newcomers(excess, max(_FEW // 2, len(letters)), crowded))
        lift = min(1e-2 * count / len(letters), 0.5)
        point = warm(program, solution.weights(), end.rho, end.nu, lift)
    return solution


def _in_use(log_p: Array, count: int) -> Index:
    """The letters to which some point gives more than a trace of weight."""
    return np.flatnonzero(log_p.max(axis=0) > np.log(1e-3 / count))


def _first_letters(log_p: Array) -> Index:
    """The letters that a warm start uses, or an even spread if the start is cold."""
    count = log_p.shape[1]
    heavy = _in_use(log_p, count)
    if 2 * len(heavy) <= count:
        return heavy
    return np.linspace(0, count - 1, _FEW // 2).round().astype(np.intp)


def _newcomers(excess: Array, most: int, crowded: bool) -> Index:
    """The rejected letters or, if there are more than `most`, the worst local maxima.

    In an ordered alphabet the worst letters are neighbours, and one of them would do. But if the
    working set is `crowded` with letters in use, many more are needed, so it doubles.
    """
    padded = np.pad(excess, 1, constant_values=-np.inf)
    is_peak = (excess >= padded[:-2]) & (excess >= padded[2:])
    peaks = np.flatnonzero(is_peak & (excess > 0))
    rejected = np.flatnonzero(excess > 0)
    if len(rejected) <= most:
        return rejected
    peaks = peaks[np.argsort(-excess[peaks])[:most]]
    spread = np.linspace(0, len(rejected) - 1, (most - len(peaks)) * crowded).astype(np.intp)
    return np.union1d(peaks, rejected[spread])
