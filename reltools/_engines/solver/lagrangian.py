"""V(ρ, ν) at given slopes: Newton's method in p alone, tried again with damping if it fails."""

import numpy as np

from ..._base._types import Array
from .batch import Point, Solution
from .interior_point import Target
from .program import Program
from .tolerance import SOLVE_PRECISION, allowed_gap, finer_tol, least_size
from .working_set import solve


def lagrangian(program: Program, rho: Array, nu: Array, tol: float) -> Solution:
    """V(ρ, ν), to `tol` and to the scale of the objective."""
    found = at_slopes(program, rho, nu, tol)
    gap = found.gap()
    size = np.minimum(least_size(found.bound - gap, found.bound), program.widest_range(nu))
    least = SOLVE_PRECISION * np.maximum(np.abs(found.bound), program.condition(rho))
    if (small := np.flatnonzero((gap <= tol) & (gap > allowed_gap(tol, size, least)))).size:
        finer = at_slopes(program, rho[small], nu[small], finer_tol(tol, size, least)[small])
        better = finer.gap() < gap[small]
        found[small[better]] = finer[better]
    return found


def at_slopes(
    program: Program, rho: Array, nu: Array, tol: Array | float, weights: Array | None = None
) -> Solution:
    """V(ρ, ν) to `tol`, from a cold start or from the `weights` of a neighbour."""
    target = Target.at(rho, 0.0, tol)
    start = program.start(rho, nu) if weights is None else program.warm_start(weights, rho, nu)
    best = solve(program, start, target, warm=weights is not None)
    if (short := np.flatnonzero(best.rho != rho)).size:
        # The approach to ρ was cut off, and bounds at another ρ are no use.
        there = Point(best.log_p[short], rho[short], nu[short])
        best[short] = solve(program, there, target[short])
    for damping in (0.2, 0.6):
        again = np.flatnonzero(~(best.gap() <= target.tol))
        if not len(again):
            break
        start = program.start(rho[again], nu[again])
        tried = solve(program, start, target[again], steps=400, damping=damping)
        better = (tried.rho == rho[again]) & ~(tried.gap() >= best[again].gap())
        best[again[better]] = tried[better]
    return best
