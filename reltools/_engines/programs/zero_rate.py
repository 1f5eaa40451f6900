"""The limit of a channel's program as ρ → ∞: the sphere-packing exponent at rate 0.

Over the outputs that every input reaches,

    objective = −log Σ_y Π_x W(y|x)^{p(x)} − ν E c,

and for any output law Q, the largest dual value D(Q ‖ W_x) − νc(x) bounds the optimum.
"""

import numpy as np

from ..._base._logs import normalise
from ..._base._products import vecmat
from ..._base._types import Array, Index
from ..solver.batch import Point, Solution
from ..solver.kkt import Linearisation, appended, bordered
from ..solver.tilted import trust_radius
from .channel import ChannelProgram


class ZeroRateProgram(ChannelProgram):
    """The solver is to be called with ρ = 0. It has no form on classes, and is never reduced."""

    def _output_law(self, log_p: Array) -> tuple[Array, Array]:
        log_q_y, total = normalise(np.exp(log_p) @ self.log_w, -1)
        return log_q_y, -total[:, 0]

    def dual_values(self, log_q_y: Array, rho: Array, nu: Array) -> Array:
        q_y = np.exp(log_q_y)
        return np.vecdot(q_y, log_q_y)[:, None] - q_y @ self.log_w.T - nu[:, None] * self.cost

    def linearise(self, point: Point, free_nu: bool, free_rho: bool, tol: Array) -> Linearisation:
        p, (log_q_y, _) = np.exp(point.log_p), self._output_law(point.log_p)
        q_y, values = np.exp(log_q_y), self.dual_values(log_q_y, point.rho, point.nu)
        centred = p[:, :, None] * (self.log_w - (q_y @ self.log_w.T)[:, :, None])

        def max_step(direction: Array, power_step: Array) -> Array:
            growth = vecmat(direction[:, : p.shape[1]], centred)
            return 1 / np.fmax((growth / trust_radius(log_q_y)).max(axis=1), 1.0)

        gradient = p * (values - np.vecdot(p, values)[:, None])
        hessian = (centred * q_y[:, None, :]) @ centred.mT
        if free_nu:
            spent = p @ self.cost
            with_cost = point.nu[:, None] * p * (self.cost - spent[:, None])
            gradient = appended(gradient, point.nu * spent)
            hessian = bordered(hessian, with_cost, -with_cost, 0.0)
        return Linearisation(gradient, hessian, np.ones(len(p)), p, max_step)

    def certify(self, point: Point, letters: Index | None = None) -> tuple[Solution, Array]:
        used = self if letters is None else self.restricted(letters)
        log_q_y, value = used._output_law(point.log_p)
        values = self.dual_values(log_q_y, point.rho, point.nu)
        facts = values.max(axis=1), value, np.exp(point.log_p) @ used.cost, np.zeros(len(point))
        return Solution.single(self.on_all_letters(point, letters), *facts, value), values

    def joint(self, point: Point) -> Array:
        return np.exp(point.log_p[:, :, None] + self._output_law(point.log_p)[0][:, None, :])
