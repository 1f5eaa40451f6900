"""The limit of a channel's program as ρ → ∞: the sphere-packing exponent at rate 0."""

import numpy as np

from ..._base._products import vecmat
from ..._base._types import Array, Index
from ..solver.batch import Point, Solution
from ..solver.program import (
    Local,
    appended,
    bordered,
    headroom,
    log_sum_exp,
    normalised,
)
from .channel import ChannelProgram


class ZeroRateProgram(ChannelProgram):
    """The gain of p is −log Σ_y Π_x W(y|x)^{p(x)} − ν E c, over outputs that every input reaches.

    Any Q bounds it by max_x D(Q ‖ W_x) − νc(x). The solver is to be called with ρ = 0.
    """

    def _output_law(self, log_p: Array) -> tuple[Array, Array]:
        logs = np.exp(log_p) @ self.log_w
        return normalised(logs), -log_sum_exp(logs)

    def scores(self, log_q_y: Array, rho: Array, nu: Array) -> Array:
        q_y = np.exp(log_q_y)
        return np.vecdot(q_y, log_q_y)[:, None] - q_y @ self.log_w.T - nu[:, None] * self.cost

    def linearise(self, point: Point, free_nu: bool, moving: bool, tol: Array) -> Local:
        p, (log_q_y, _) = np.exp(point.log_p), self._output_law(point.log_p)
        q_y, scores = np.exp(log_q_y), self.scores(log_q_y, point.rho, point.nu)
        centred = p[:, :, None] * (self.log_w - (q_y @ self.log_w.T)[:, :, None])

        def longest(change: Array, rise: Array) -> Array:
            growth = vecmat(change[:, : p.shape[1]], centred)
            return 1 / np.fmax((growth / headroom(log_q_y)).max(axis=1), 1.0)

        pull = p * (scores - np.vecdot(p, scores)[:, None])
        local = Local(longest, np.ones(len(p)), pull, (centred * q_y[:, None, :]) @ centred.mT)
        if free_nu:
            spent = p @ self.cost
            with_cost = point.nu[:, None] * p * (self.cost - spent[:, None])
            local.pull = appended(pull, point.nu * spent)
            local.stiffness = bordered(local.stiffness, with_cost, -with_cost, 0 * spent)
        return local

    def certify(self, point: Point, letters: Index | None = None) -> tuple[Solution, Array]:
        used = self if letters is None else self.restricted(letters)
        log_q_y, value = used._output_law(point.log_p)
        scores, cost = self.scores(log_q_y, point.rho, point.nu), np.exp(point.log_p) @ used.cost
        facts = scores.max(axis=1), value, cost, np.zeros(len(point)), value.copy()
        return self.single(point, letters, *facts), scores

    def joint(self, point: Point) -> Array:
        return np.exp(point.log_p[:, :, None] + self._output_law(point.log_p)[0][:, None, :])
