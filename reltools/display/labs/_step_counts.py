"""Run many members of the family side by side, count their steps, and draw the counts.

A map needs a hundred runs between two moves of a slider, which one generator after another cannot
deliver. This is the update of `Setting.joint_for_terms`, with a last axis for the members.
"""

import numpy as np

from ..._base._laws import X, Y
from ..._base._types import Array
from ...channel import Channel
from ...channel._theta import ChannelSetting
from ...source._theta import SourceSetting
from .._panels import Plot
from ._algorithms import Problem, lopsided_start, optimum

__all__: list[str] = []

#: Enough for every member at every stop of the book's two maps. The slowest are those at which a
#: letter has only just left the optimal law's support, so that its probability decays slowly.
MOST_STEPS = 3000
TOLERANCE = 1e-6
# Stands for log 0 in the kernel, so that a difference of two such logarithms is not NaN.
_LOG_ZERO = -1e30
# A law's entries are kept above e to this power, so that its marginals can be summed directly.
_FLOOR = -600.0


def step_counts(problem: Problem, lam: float, nu: float, members: Array) -> Array:
    """For each row t, the steps until Ĵ_t is within `TOLERANCE` of its minimum.

    A count of `MOST_STEPS` is only a lower bound. The rows must all lie in the same set, and
    0 < λ < 1.
    """
    setting = (ChannelSetting if isinstance(problem, Channel) else SourceSetting)(problem, lam, nu)
    weights = (1 - lam) * members.T
    powers = np.array(setting.entropies)[:, None] + weights
    last, first = (X, Y) if np.allclose(powers[2], powers[3]) else (Y, X)
    inner = powers[1] + powers[3]
    outer = powers[0] + powers[3] if last == X else powers[1] + powers[2]
    # The penalty's four parts are differences of the logarithms of q_X, q_Y and q.
    on_x, on_y = (weights[0] - weights[1]) / inner, (weights[2] - weights[3]) / inner
    on_xy, ratio = (weights[1] + weights[3]) / inner, inner / outer
    log_g = np.maximum(setting.log_row + setting.log_cell, _LOG_ZERO)[..., None] / inner
    log_q = np.maximum(setting.read_start(lopsided_start(problem)).log, _FLOOR)[..., None]
    # Ĵ_t is −outer · total, apart from the offset.
    enough = (lam * setting.offset - optimum(problem, lam, nu)[0] - TOLERANCE) / outer
    counts = np.ones(len(members))
    for _ in range(1, MOST_STEPS):
        q = np.exp(log_q)
        log_x, log_y = np.log(q.sum(Y, keepdims=True)), np.log(q.sum(X, keepdims=True))
        cell = on_x * log_x + on_y * log_y + on_xy * log_q + log_g
        sums = _log_sum(cell, first)
        marginal = sums * ratio
        total = _log_sum(marginal, last)
        log_q = np.maximum(cell - sums + (marginal - total), _FLOOR)
        # Ĵ_t never rises, so a member that has arrived adds nothing more to its count.
        running = total.ravel() < enough
        if not running.any():
            break
        counts += running
    return counts


def mark_lower_bounds(plot: Plot, grid: Array, counts: Array) -> None:
    """Strike through each cell of a map whose run was cut off, and say what the stroke means."""
    i, j = np.nonzero(counts >= MOST_STEPS)
    if i.size:
        # Three points a cell: the two ends of its diagonal, and a gap.
        stroke = 0.3 * (grid[1] - grid[0]) * np.array([-1, 1, np.inf])
        x, y = (grid[i, None] + stroke).ravel(), (grid[j, None] + stroke).ravel()
        plot.line(x, y, "grey", f"at least {MOST_STEPS:,} steps")


def _log_sum(logs: Array, axis: int) -> Array:
    top = logs.max(axis, keepdims=True)
    return top + np.log(np.exp(logs - top).sum(axis, keepdims=True))
