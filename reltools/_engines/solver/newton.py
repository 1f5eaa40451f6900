"""A primal-dual interior-point method in p, with ν and ρ as further unknowns where they are free.

At the optimum no letter pulls, and those in use pull equally. A barrier τ Σ log p keeps the
weights positive; `slack` holds each weight times its multiplier, and follows τ to 0. Steps are
relative changes, so a weight of 1e-300 is as well scaled as a weight of 1. A free ν is one more
positive variable, whose pull is the overspending. A free ρ is eliminated last, so that its step
can be held inside a bracket.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base._progress import tick
from ..._base._types import Array
from .batch import Batch, Point
from .program import Local, Program, appended, bordered

#: The most that s and ν fall and rise in one step, as relative changes.
_FALL, _RISE = -0.75, 3.0
#: The least factor on τ in one step, the least τ beside the gap per letter, and the least part of
#: a variable that a step leaves. `caution` raises all three.
_SHRINK, _TOUCH, _KEEP = 0.002, 0.005, 0.002


@dataclass
class Goal(Batch):
    """Where each point should end.

    ρ stays in [low, high], and seeks `rate` there. A free ν seeks to spend `budget`.
    """

    low: Array
    high: Array
    rate: Array
    budget: Array
    tol: Array

    @classmethod
    def at(cls, rho: Array, budget: Array | float, tol: Array | float) -> "Goal":
        """The goal of a fixed ρ."""
        zeros = np.zeros(len(rho))
        return cls(rho, rho, zeros, zeros + budget, zeros + tol)


def newton(
    program: Program, start: Point, goal: Goal, free_nu: bool, steps: int, caution: float = 0.0
) -> Point:
    """Move each point towards its goal. A point that gets lost stays where it last was."""
    letters = program.shape[0]
    finish, point, alive = start.copy(), start, np.arange(len(start))
    slack = reach = np.empty(0)
    for step in range(steps):
        tick()
        moving = bool((goal.low < goal.high).any() or (point.rho != goal.low).any())
        local = program.linearise(point, free_nu, moving, goal.tol)
        p = np.exp(point.log_p)
        excess = local.pull[:, :letters] / np.maximum(p, 1e-300)
        gap = np.maximum(excess.max(axis=1), 0.0)
        aim = goal.tol / local.unit
        error = gap
        if free_nu:
            local.pull[:, -1] -= point.nu * goal.budget / local.unit
            unspent = -local.pull[:, -1]
            error = np.where(unspent < 0, np.inf, gap + unspent)
            # Aim inside the budget, so that the last iterate is feasible despite its residual.
            local.pull[:, -1] += 0.1 * aim
        if moving:
            miss = _rate_miss(local, point, goal, free_nu)
            held = np.where(miss > 0, point.rho >= goal.high, point.rho <= goal.low)
            outside = (point.rho < goal.low) | (point.rho > goal.high)
            error = error + np.where(outside, np.inf, np.abs(miss) * ~held) / local.unit
        going = ~(error <= 0.5 * aim)
        if not going.any():
            finish[alive] = point
            break

        if step == 0:
            slack, reach = _first_slack(local, p, gap, aim, free_nu), np.full(len(point), 0.7)
        barrier = _barrier(slack, gap, reach, aim, caution)
        change, shift = _solve(local, p, slack, barrier, moving)
        rise = np.zeros(len(point))
        if moving:
            rise = _rise(program, local, point, goal, miss, change, shift)
            rise *= _readiness(local, goal)
            change += rise[:, None] * shift
        longest = local.longest(change, rise)
        moved, slack, reach = _advance(
            program, point, goal, change, rise, slack, barrier, caution, longest
        )
        del local

        going &= np.isfinite(slack.sum(axis=1))
        if step == steps - 1 or not going.all():
            finish[alive] = point
            alive, moved, goal = alive[going], moved[going], goal[going]
            slack, reach = slack[going], reach[going]
            if not len(alive):
                break
        point = moved
    return finish


def _rate_miss(local: Local, point: Point, goal: Goal, free_nu: bool) -> Array:
    """The derivative in ρ of ρ(V + ν·budget − rate): positive if ρ should grow."""
    assert local.rate is not None and local.rate_row is not None
    paid = point.nu * goal.budget
    if free_nu:
        local.rate_row[:, -1] += paid
    return local.rate + paid - goal.rate


def _first_slack(local: Local, p: Array, gap: Array, aim: Array, free_nu: bool) -> Array:
    """Multipliers that nearly fit the gradient at the start."""
    letters = p.shape[1]
    level = np.maximum(gap, aim)
    if free_nu:
        level = np.maximum(level, np.abs(local.pull[:, -1]))
    level = np.minimum(level, 1.0)[:, None]
    slack = np.maximum(-local.pull, 0.0) + 0.5 * level / letters
    slack[:, :letters] += 0.5 * level * p
    return slack


def _barrier(slack: Array, gap: Array, reach: Array, aim: Array, caution: float) -> Array:
    """Lower τ fast after a long step, but keep it in touch with the gap that is really left."""
    size = slack.shape[1]
    mean = slack.sum(axis=1) / size
    shrink = np.maximum((1 - reach) ** 2, max(_SHRINK, caution))
    wanted = np.maximum(shrink * mean, np.minimum((_TOUCH + caution) * gap / size, mean))
    return np.maximum(wanted, 0.1 * aim / size)


def _solve(
    local: Local, p: Array, slack: Array, barrier: Array, moving: bool
) -> tuple[Array, Array]:
    """The Newton step at the present ρ, and its derivative in log s."""
    batch, size = slack.shape
    total = p if size == p.shape[1] else appended(p, np.zeros(batch))
    system = bordered(local.stiffness, total, total, np.zeros(batch))
    local.stiffness = np.empty(0)  # frees a matrix as large as the problem
    diagonal = system.reshape(batch, -1)[:, : -1 : size + 2]
    diagonal *= 1 + 1e-15  # keeps the system regular when rows repeat
    diagonal += slack
    sides = np.zeros((batch, size + 1, 1 + moving))
    sides[:, :size, 0] = local.pull + barrier[:, None]
    if moving:
        sides[:, :size, 1] = local.drift
    solved: Any
    try:
        solved = np.linalg.solve(system, sides)
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(system).sign == 0
        system[singular], sides[singular] = np.eye(size + 1), np.nan
        solved = np.linalg.solve(system, sides)
    return solved[:, :size, 0], solved[:, :size, -1]


def _rise(
    program: Program,
    local: Local,
    point: Point,
    goal: Goal,
    miss: Array,
    change: Array,
    shift: Array,
) -> Array:
    """The relative change in the power s: Newton's, held to the goal's bracket."""
    assert local.rate_row is not None and local.rate_drift is not None
    per_rho = program.sign / program.power(point.rho)
    slope = (local.rate_drift + np.vecdot(local.rate_row, shift)) * per_rho
    wanted = (miss + np.vecdot(local.rate_row, change)) / np.fmax(-slope, 1e-100)
    target = np.minimum(np.maximum(point.rho + wanted, goal.low), goal.high)
    rise = np.where(target == point.rho, 0.0, (target - point.rho) * per_rho)
    rise = np.where(point.rho > 1, 1 - 1 / np.maximum(1 + rise, 0.25), rise)
    shift[rise == 0] = 0.0  # a fixed ρ = 0 has no derivative in log s
    return np.clip(rise, _FALL, np.where(point.rho > 1, -_FALL, _RISE))


def _readiness(local: Local, goal: Goal) -> Array:
    """The share of its step that a free ρ takes. Far from the optimum in p and ν, it waits."""
    unrest = 5 * np.abs(local.pull).sum(axis=1)
    return np.where(goal.low < goal.high, 1 / (1 + unrest**2), 1.0)


def _advance(
    program: Program,
    point: Point,
    goal: Goal,
    change: Array,
    rise: Array,
    slack: Array,
    barrier: Array,
    caution: float,
    longest: Array | float,
) -> tuple[Point, Array, Array]:
    """Take as much of the step as keeps every variable and multiplier positive."""
    letters = point.log_p.shape[1]
    most = 1 - max(_KEEP, caution)
    length = np.minimum(most / np.maximum(-change.min(axis=1), most), longest)
    nu = point.nu
    if change.shape[1] > letters:
        length = np.minimum(length, _RISE / np.maximum(change[:, -1], _RISE))
        nu = nu * (1 + length * change[:, -1])
    dual = barrier[:, None] / slack - 1 - change
    dual_length = most / np.maximum(-dual.min(axis=1), most)
    factor = 1 + length[:, None] * change
    slack = slack * factor * (1 + dual_length[:, None] * dual)
    log_p = point.log_p + np.log(factor[:, :letters])
    log_p -= np.log(np.exp(log_p).sum(axis=1, keepdims=True))
    rho = point.rho
    if rise.any():
        # At large ρ the optimum is nearly linear in 1/s, so that is what moves in a line.
        rise = np.where(rho > 1, length * rise / (1 - length * rise), length * rise)
        rho = rho + program.sign * program.power(rho) * rise
        for end in (goal.low, goal.high):
            rho = np.where(np.abs(rho - end) <= 1e-6 * np.abs(rho - point.rho), end, rho)
    return Point(log_p, rho, nu), slack, np.minimum(length, dual_length)
