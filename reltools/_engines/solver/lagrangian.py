"""V(ρ, ν) at given slopes: Newton's method in p alone, tried again with damping if it fails."""

import numpy as np

from ..._base._types import Array
from .batch import Point, Solution
from .interior_point import Target
from .program import Program
from .tolerance import SOLVE_PRECISION, allowed_gap, finer_tol, least_size
from .working_set import solve

#: The factor on ρ from one stage to the next, and the duality gap at which a stage ends.
_STAGE, _STAGE_TOL = 4.0, 1e-6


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
    # Rounding alone leaves a gap in proportion to ρ, and no second try would close that.
    lost = ~(best.gap() <= np.maximum(target.tol, SOLVE_PRECISION * program.condition(rho)))
    if (steep := np.flatnonzero(lost & (program.power(rho) < -(_STAGE**2)))).size:
        tried = _in_stages(program, rho[steep], nu[steep], target.tol[steep])
        better = tried.gap() < np.nan_to_num(best[steep].gap(), nan=np.inf)
        best[steep[better]] = tried[better]
    for damping in (0.2, 0.6):
        again = np.flatnonzero(~(best.gap() <= target.tol))
        if not len(again):
            break
        start = program.start(rho[again], nu[again])
        tried = solve(program, start, target[again], steps=400, damping=damping)
        better = (tried.rho == rho[again]) & ~(tried.gap() >= best[again].gap())
        best[again[better]] = tried[better]
    return best


def _in_stages(program: Program, rho: Array, nu: Array, tol: Array | float) -> Solution:
    """Reach a large ρ by way of the optima at smaller ones.

    A column with a weight like 1e-300 is unseen until the power lifts it, and then takes all the
    mass within one step. So the earlier stages scale log w down with ρ: w^(1/s) Z stays as it is,
    and the same columns lead all the way.
    """
    if rho.max() <= _STAGE:
        return solve(program, program.start(rho, nu), Target.at(rho, 0.0, tol))
    easier = _in_stages(program.tempered(1 / _STAGE), rho / _STAGE, nu, _STAGE_TOL)
    start = program.warm_start(easier.weights(), rho, nu, 1e-9)
    return solve(program, start, Target.at(rho, 0.0, tol), warm=True, steps=100)
