"""A primal-dual interior-point method for the conditions of `kkt`.

Each variable x_i ≥ 0 gets a multiplier μ_i ≥ 0, and z_i = x_i μ_i is their *complementarity*. The
central path has g + z = 0 and z = τ for a barrier parameter τ > 0. With the Hessian H, Newton's
step to it, in relative changes δ of x, is

    (H + diag z) δ + κ p = g + τ + σ·∂g/∂log s,    p·δ = 0,

and the relative change of μ is τ/z − 1 − δ. A free ρ changes the power s by the relative step σ.
It is eliminated last, from the rate equation, so that it can be held inside a bracket.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base._progress import tick
from ..._base._types import Array
from .batch import Batch, Point
from .kkt import Linearisation, RateEquation, appended, bordered
from .program import Program

#: The most that s and ν fall and rise in one step, as relative changes.
_FALL, _RISE = -0.75, 3.0
#: The least factor on τ in one step, the least τ beside the duality gap per letter, and the least
#: part of a variable that a step leaves. Damping raises all three.
_LEAST_CENTRING, _LEAST_PER_GAP, _LEAST_PART = 0.002, 0.005, 0.002


@dataclass
class Target(Batch):
    """Where each point should end.

    ρ stays in [low, high], and seeks `rate` there. A free ν seeks to spend `budget`.
    """

    low: Array
    high: Array
    rate: Array
    budget: Array
    tol: Array

    @classmethod
    def at(cls, rho: Array, budget: Array | float, tol: Array | float) -> "Target":
        """The target of a fixed ρ."""
        zeros = np.zeros(len(rho))
        return cls(rho, rho, zeros, zeros + budget, zeros + tol)


def interior_point(
    program: Program, start: Point, target: Target, free_nu: bool, steps: int, damping: float = 0.0
) -> Point:
    """Move each point towards its target. A point that diverges stays where it last was."""
    letters = program.shape[0]
    finish, point, alive = start.copy(), start, np.arange(len(start))
    z = step_size = np.empty(0)
    for step in range(steps):
        tick()
        free_rho = bool((target.low < target.high).any() or (point.rho != target.low).any())
        kkt = program.linearise(point, free_nu, free_rho, target.tol)
        p = np.exp(point.log_p)
        gap = np.maximum((kkt.gradient[:, :letters] / np.maximum(p, 1e-300)).max(axis=1), 0.0)
        tol = target.tol / kkt.scale
        residual = gap
        if free_nu:
            kkt.gradient[:, -1] -= point.nu * target.budget / kkt.scale
            unspent = -kkt.gradient[:, -1]
            residual = np.where(unspent < 0, np.inf, gap + unspent)
            # Aim inside the budget, so that the last iterate is feasible despite its residual.
            kkt.gradient[:, -1] += 0.1 * tol
        if kkt.rate is not None:
            miss = _rate_residual(kkt.rate, point, target, free_nu)
            held = np.where(miss > 0, point.rho >= target.high, point.rho <= target.low)
            outside = (point.rho < target.low) | (point.rho > target.high)
            residual = residual + np.where(outside, np.inf, np.abs(miss) * ~held) / kkt.scale
        going = ~(residual <= 0.5 * tol)
        if not going.any():
            finish[alive] = point
            break

        if step == 0:
            z, step_size = _first_complementarity(kkt, p, gap, tol), np.full(len(point), 0.7)
        barrier = _barrier(z, gap, step_size, tol, damping)
        direction, by_power = _newton_direction(kkt, p, z, barrier)
        power_step = np.zeros(len(point))
        if kkt.rate is not None:
            power_step = _power_step(program, kkt, point, target, miss, direction, by_power)
            by_power[power_step == 0] = 0.0  # a fixed ρ = 0 has no derivative in log s
            direction += power_step[:, None] * by_power
        step_size, dual_size, dual = _step_sizes(direction, z, barrier, free_nu, damping)
        step_size = np.minimum(step_size, kkt.max_step(direction, power_step))
        marginal = kkt.marginal
        del kkt

        factor = 1 + step_size[:, None] * direction
        z = z * factor * (1 + dual_size[:, None] * dual)
        if gap.max() > 1:
            ratio = marginal / np.maximum(p, 1e-300)
            _raise_short_weights(program, point, factor[:, :letters], ratio)
        moved = _moved(program, point, target, factor, step_size * power_step)
        step_size = np.minimum(step_size, dual_size)
        going &= np.isfinite(z.sum(axis=1))
        if step == steps - 1 or not going.all():
            finish[alive] = point
            alive, moved, target = alive[going], moved[going], target[going]
            z, step_size = z[going], step_size[going]
            if not len(alive):
                break
        point = moved
    return finish


def _rate_residual(equation: RateEquation, point: Point, target: Target, free_nu: bool) -> Array:
    """The derivative in ρ of ρ(V + ν·budget − rate): positive if ρ should grow."""
    penalty = point.nu * target.budget
    if free_nu:
        equation.by_variables[:, -1] += penalty
    return equation.rate + penalty - target.rate


def _first_complementarity(kkt: Linearisation, p: Array, gap: Array, tol: Array) -> Array:
    """From multipliers that nearly fit the gradient at the start."""
    letters = p.shape[1]
    level = np.maximum(gap, tol)
    if kkt.gradient.shape[1] > letters:
        level = np.maximum(level, np.abs(kkt.gradient[:, -1]))
    level = np.minimum(level, 1.0)[:, None]
    z = np.maximum(-kkt.gradient, 0.0) + 0.5 * level / letters
    z[:, :letters] += 0.5 * level * p
    return z


def _barrier(z: Array, gap: Array, step_size: Array, tol: Array, damping: float) -> Array:
    """τ falls fast after a long step, but stays in proportion to the duality gap that is left."""
    size = z.shape[1]
    mean = z.sum(axis=1) / size
    centring = np.maximum((1 - step_size) ** 2, max(_LEAST_CENTRING, damping))
    least = np.minimum((_LEAST_PER_GAP + damping) * gap / size, mean)
    return np.maximum(np.maximum(centring * mean, least), 0.1 * tol / size)


def _newton_direction(
    kkt: Linearisation, p: Array, z: Array, barrier: Array
) -> tuple[Array, Array]:
    """δ at σ = 0, and its derivative in σ."""
    batch, size = z.shape
    simplex = p if size == p.shape[1] else appended(p, np.zeros(batch))
    system = bordered(kkt.hessian, simplex, simplex, 0.0)
    kkt.hessian = np.empty(0)  # frees a matrix as large as the problem
    diagonal = system.reshape(batch, -1)[:, : -1 : size + 2]
    diagonal *= 1 + 1e-15  # keeps the system regular when rows repeat
    diagonal += z
    sides = np.zeros((batch, size + 1, 1 if kkt.rate is None else 2))
    sides[:, :size, 0] = kkt.gradient + barrier[:, None]
    if kkt.rate is not None:
        sides[:, :size, 1] = kkt.rate.gradient_by_power
    solved: Any
    try:
        solved = np.linalg.solve(system, sides)
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(system).sign == 0
        system[singular], sides[singular] = np.eye(size + 1), np.nan
        solved = np.linalg.solve(system, sides)
    return solved[:, :size, 0], solved[:, :size, -1]


def _power_step(
    program: Program,
    kkt: Linearisation,
    point: Point,
    target: Target,
    miss: Array,
    direction: Array,
    by_power: Array,
) -> Array:
    """σ: Newton's, held to the target's bracket, and damped while p and ν are far from optimal."""
    assert kkt.rate is not None
    per_rho = program.sign / program.power(point.rho)
    slope = (kkt.rate.by_power + np.vecdot(kkt.rate.by_variables, by_power)) * per_rho
    wanted = (miss + np.vecdot(kkt.rate.by_variables, direction)) / np.fmax(-slope, 1e-100)
    rho = np.minimum(np.maximum(point.rho + wanted, target.low), target.high)
    step = np.where(rho == point.rho, 0.0, (rho - point.rho) * per_rho)
    large = point.rho > 1
    step = np.where(large, 1 - 1 / np.maximum(1 + step, 0.25), step)
    step = np.minimum(np.maximum(step, _FALL), np.where(large, -_FALL, _RISE))
    residual = 5 * np.abs(kkt.gradient).sum(axis=1)
    return np.where(target.low < target.high, step / (1 + residual**2), step)


def _step_sizes(
    direction: Array, z: Array, barrier: Array, free_nu: bool, damping: float
) -> tuple[Array, Array, Array]:
    """The primal and dual step sizes that keep x and μ positive, and the dual direction."""
    most = 1 - max(_LEAST_PART, damping)
    primal_size = most / np.maximum(-direction.min(axis=1), most)
    if free_nu:
        primal_size = np.minimum(primal_size, _RISE / np.maximum(direction[:, -1], _RISE))
    dual = barrier[:, None] / z - 1 - direction
    return primal_size, most / np.maximum(-dual.min(axis=1), most), dual


def _raise_short_weights(program: Program, point: Point, factor: Array, ratio: Array) -> None:
    """Where the tilted law is far above p, go at least as far as alternating minimisation would.

    Newton's step can only double a weight that dominates its columns.
    """
    power = program.power(point.rho)[:, None]
    least = ratio ** (1 / np.maximum(1 - power, 1))
    np.maximum(factor, least, out=factor, where=(ratio > 2) & (power < 1))


def _moved(
    program: Program, point: Point, target: Target, factor: Array, power_step: Array
) -> Point:
    """The point with x multiplied by `factor`, and the power changed by a relative step."""
    letters = point.log_p.shape[1]
    nu = point.nu * factor[:, -1] if factor.shape[1] > letters else point.nu
    log_p = point.log_p + np.log(factor[:, :letters])
    log_p -= np.log(np.exp(log_p).sum(axis=1, keepdims=True))
    rho = point.rho
    if power_step.any():
        # At large ρ the optimum is nearly linear in 1/s, so that is what moves in a line.
        power_step = np.where(rho > 1, power_step / (1 - power_step), power_step)
        rho = rho + program.sign * program.power(rho) * power_step
        for end in (target.low, target.high):
            rho = np.where(np.abs(rho - end) <= 1e-6 * np.abs(rho - point.rho), end, rho)
    return Point(log_p, rho, nu)
