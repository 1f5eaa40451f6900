"""What solved values of ρ > 0 prove about E(ρ) = ρ·(cutoff rate), which need not be concave.

Each solved ρ gives a lower bound. For an upper bound between two solved values, let α = 1/(1+ρ).
Any output law Q and any ν ≥ 0 give

    α E(ρ) ≤ max_x h_x,   h_x = −log Σ_y W^α Q^{1−α} + (1−α) ν (Γ − c(x)).

Move (1−α) log Q and (1−α) ν linearly in α between their optimal values at the two ends. By
Hölder's inequality Q then sums to at most 1, so the bound holds all the way, and each h_x is
concave, so it lies under its two end tangents. Dividing by α turns lines in α into lines in ρ:
E lies under a broken line with one corner for each x. Its error falls as the square of the width.
"""

from dataclasses import dataclass

import numpy as np

from .._base._logs import log_sum, normalise
from .._base._products import extended_product, matvec
from .._base._types import Array
from .._engines.programs.channel import ChannelProgram
from .._engines.solver.batch import Batch, Point, Solution
from .._engines.solver.budget import within_budget
from .._engines.solver.kernel import LOG_ZERO
from .._engines.solver.working_set import in_chunks

#: Stands for ρ = inf. Rounding in E there is still small, about 1e-5.
_FAR_RHO = 1e11


@dataclass
class Nodes(Batch):
    """Solved values of ρ: bounds on the cutoff rate there, and the optimisers."""

    rho: Array
    nu: Array
    lower: Array
    upper: Array
    weights: Array
    log_q_y: Array


class GallagerCurve:
    """E(ρ) for one channel and one cost limit, and the values of ρ solved so far."""

    def __init__(self, program: ChannelProgram, spare: float, node_tol: float) -> None:
        self.program, self.spare, self.node_tol = program, spare, node_tol
        self.solved: list[Solution] = []
        everything = np.arange(program.shape[0])
        #: The letters that the limit lets a code use, and their part of the channel.
        self.part, self.letters = program.cheapest() if spare == 0 else (program, everything)

    def visit(self, rho: Array, near: tuple[Array, Array] | None = None) -> Nodes:
        """Solve these values of ρ. `near` holds the weights and the ν of neighbours."""
        spare, error = np.full(len(rho), self.spare), self.program.error_at(rho)
        tol = np.maximum(self.node_tol / np.maximum(rho, 1), 1e-14)
        found = within_budget(self.program, rho, spare, np.where(rho == 0, 1e-13, tol), near)
        self.solved.append(found)
        nu = np.where(np.isinf(found.nu), 0.0, found.nu)
        point = Point(found.log_p[:, self.letters], rho, nu)
        log_q_y = in_chunks(self.part, len(rho), lambda i: self.part.tilt(point[i]).log_columns)
        bounds = found.value - error, found.dual_bound(spare) + error
        return Nodes(rho, nu, *bounds, found.weights(), np.maximum(log_q_y, -700.0))

    def extrapolated(self, a: Nodes, b: Nodes) -> Nodes:
        """A node near ρ = inf, where the optimisers are linear in α but too steep to solve for."""
        rho, ahead = np.array([_FAR_RHO]), (1 + a.rho[0]) / (b.rho[0] - a.rho[0])
        nu = np.maximum(b.nu + ahead * (b.nu - a.nu), 0.0)
        log_q_y = normalise(b.log_q_y + ahead * (b.log_q_y - a.log_q_y), -1)[0]
        weights = np.maximum(b.weights + ahead * (b.weights - a.weights), 0.0)
        weights /= weights.sum()
        if (cost := float(weights[0] @ self.program.cost)) > self.spare:
            weights *= self.spare / cost
            weights[0, self.program.cost.argmin()] += 1 - self.spare / cost
        upper = self.part.dual_values(log_q_y, rho, nu).max(axis=1) + self.program.error
        upper += extended_product(nu, np.array([self.spare]))
        return Nodes(rho, nu, 0 * rho, upper, weights, log_q_y)

    def corners(self, a: Nodes, b: Nodes) -> tuple[Array, Array]:
        """ρ and height, at [interval, corner], of points whose hull lies above E there."""
        both = in_chunks(self.part, len(a), lambda i: np.stack(self._corners(a[i], b[i]), axis=1))
        # The error in E is the lesser of two lines. A hull allows only one to an interval.
        rho, program = both[:, 0], self.program
        far = (program.error_at(a.rho) < program.error)[:, None]
        error = np.where(far, program.marks_error * rho + program.deviation, program.error * rho)
        return rho, both[:, 1] + error

    def _corners(self, a: Nodes, b: Nodes) -> tuple[Array, Array]:
        unspent = self.spare - self.part.cost if np.isfinite(self.spare) else 0 * self.part.cost
        alpha = [1 / (1 + end.rho[:, None]) for end in (a, b)]
        rest = [end.rho[:, None] / (1 + end.rho[:, None]) for end in (a, b)]
        outputs = [r * end.log_q_y for r, end in zip(rest, (a, b), strict=True)]
        penalties = [r * end.nu[:, None] * unspent for r, end in zip(rest, (a, b), strict=True)]
        heights, slopes = [], []
        for k in (0, 1):
            totals, law, mean_log_w = self._tilted_rows(alpha[k][:, 0], outputs[k])
            growth = (alpha[1] - alpha[0]) * mean_log_w + matvec(law, outputs[1] - outputs[0])
            heights.append(penalties[k] - totals)
            slopes.append(penalties[1] - penalties[0] - growth)
        where = (heights[1] - slopes[1] - heights[0]) / (slopes[0] - slopes[1])
        where = np.clip(np.nan_to_num(where, nan=0.5), 0.0, 1.0)
        top = np.maximum(heights[0] + where * slopes[0], heights[1] - (1 - where) * slopes[1])
        at = alpha[0] + where * (alpha[1] - alpha[0])
        ends = [heights[k].max(axis=1, keepdims=True) / alpha[k] for k in (0, 1)]
        return np.hstack([1 / at - 1, a.rho[:, None], b.rho[:, None]]), np.hstack([top / at, *ends])

    def _tilted_rows(self, alpha: Array, outputs: Array) -> tuple[Array, Array, Array]:
        """For each x: log Σ_y W^α e^{outputs}, the law of those terms, and its mean of log W."""
        log_w = self.part.log_w
        logs = alpha[:, None, None] * log_w + outputs[:, None, :]
        top = logs.max(axis=-1, keepdims=True)
        logs -= top
        law = np.exp(logs, out=logs)
        if self.part.blocks is not None:
            factor, mean_gap, _ = self.part.blocks.moments(alpha)
            law *= factor
            log_w = log_w - mean_gap
        totals = law.sum(axis=-1, keepdims=True)
        law /= totals
        return (top + np.log(totals))[..., 0], law, np.vecdot(law, log_w)

    def least_divergent_rate(self, node: Nodes) -> float:
        """A lower bound on R_∞ = max_p min I(p, V) over the channels V that W allows."""
        p, penalty = node.weights[0, self.letters], node.nu[0] * self.part.cost
        terms = np.where(self.part.log_w > LOG_ZERO / 2, (np.log(p) + penalty)[:, None], LOG_ZERO)
        if self.part.blocks is not None:
            terms += np.log(self.part.blocks.shares.sum(axis=0))
        return float(p @ penalty - log_sum(terms, 0).max()) - self.program.marks_error
