"""A source at one pair of slopes: Θ_s, the closed-form half-steps and the bounds on L."""

import math
import sys
from typing import Any

import numpy as np

from .._base import _logs
from .._base._laws import Joint, X, Y
from .._base._types import Array
from .._engines.half_steps import ON_X, ON_X_GIVEN_Y, ON_Y, ON_Y_GIVEN_X, Setting
from ..iteration import Step
from .model import _as_source


class SourceSetting(Setting):
    """P and ν d at a slope λ = −ρ ≤ 1. The marginal is Q and the conditional is V.

    Every form sees P and d only through P e^(−λνd). So each row's least distortion moves into a
    tilt of P and one offset, and what remains has a zero in every row.
    """

    axis, marginal_part, conditional_part = Y, ON_Y, ON_Y_GIVEN_X
    names = ("p_y", "forward")
    one_above, odds_above = (ON_Y_GIVEN_X, ON_X), (ON_Y, ON_X_GIVEN_Y)
    conditions = "t3 = t4 + lam/(1 - lam) (the set T3) or t2 = t1 + 1 (the set T4)"

    def __init__(self, problem: Any, lam: float, nu: float) -> None:
        super().__init__(problem, lam, nu)
        source = _as_source(problem)
        self.shape, self.distortion = source.shape, source.distortion
        self.allowed = np.isfinite(self.distortion)
        self._refuse_overflow("distortion", float(self.distortion[self.allowed].max()))
        self.log_source = _logs.log(source.distribution)[:, None]
        nearest = self.distortion.min(Y, keepdims=True)
        base = float(nearest.flat[np.argmax(self.log_source - lam * self.nu * nearest)])
        self.log_row, rest = _logs.tilt(self.log_source, self.nu * (nearest - base), -lam, X)
        self.offset = self.nu * base + rest.item()
        excess = self.nu * np.where(self.allowed, self.distortion - nearest, 0)
        self.penalty = np.where(self.allowed, excess, np.inf)
        self.log_cell = np.where(self.allowed, -lam * excess, -np.inf)
        self.spread = _logs.normalise(np.where(self.allowed, 0.0, -np.inf), Y)[0]
        self.entropies, self.pair_weights = (1 - lam, 0.0, 0.0, lam), (lam, 1 - lam)

    def theta(self, q: Joint) -> float:
        """D(q_X ‖ P) + λ I(q) + λ ν E d. A forbidden pair makes it infinite at every slope."""
        loss = _logs.expect(q.log, _logs.ratio(q.y_given_x, q.y - self.penalty)) + self.offset
        return loss if math.isinf(loss) else _logs.divergence(q.x, self.log_row) + self.lam * loss

    def joint_for_marginal(self, marginal: Array) -> tuple[Joint, float]:
        """q(y|x) = Q(y) e^(−νd) / Z(x) and q(x) ∝ P(x) Z(x)^λ; and −E_{0,s}(Q)."""
        y_given_x, log_z = _logs.normalise(marginal - self.penalty, Y)
        x, value = _logs.tilt(self.log_row, -log_z, self.rho, X)
        q = Joint.from_rows(x, np.where(log_z > -np.inf, y_given_x, self.spread))
        return q, _logs.times(self.lam, value.item() + self.offset)

    def joint_for_conditional(self, conditional: Array) -> tuple[Joint, float]:
        """q(x|y) ∝ g = P e^(−λνd) p(y|x)^(1−λ) and q(y) ∝ [Σ_x g]^(1/(1−λ)); and −A_s(p)."""
        log_g = self.log_row + self.log_cell + _logs.power(conditional, 1 - self.lam)
        x_given_y, gain = _logs.normalise(log_g, X)
        y, total = _logs.normalise(gain, Y, 1 - self.lam)
        q, minimum = Joint.from_columns(y, x_given_y), self.lam * self.offset - total.item()
        # The sum above skips forbidden pairs, which for ρ > 0 are infinite, not zero.
        if self.lam < _logs.SMALL:
            value = self.arimoto(y, conditional)
            if self.lam or math.isfinite(value):
                minimum = self.lam * value
        return q, minimum

    def arimoto(self, marginal: Array, conditional: Array) -> float:
        """F_{AR,s}(Q, V)."""
        if self.lam == 1:  # p^0 = 1 also where p = 0, so P∘p cannot serve as the weight
            return self.joint_for_pair(marginal, conditional)[1]
        loss = _logs.ratio(conditional, marginal - self.penalty)
        return _logs.mean(self.log_row + conditional, loss, self.rho).item() + self.offset

    def bounds(self, marginal: Array) -> tuple[float, float]:
        """L ≤ v = E_{0,s}(Q)/ρ; and since e^(−v) is concave in Q, its tangent bounds L below."""
        log_z = _logs.log_sum(marginal - self.penalty, Y)
        upper = _logs.mean(self.log_row, -log_z, self.rho).item()
        log_ratios = _logs.product(self.log_row - self.penalty, _logs.power(log_z, self.lam - 1))
        steepest = float(_logs.log_sum(log_ratios, X).max())
        # The two terms of the tangent grow with ρ and cancel, so allow for their rounding.
        scaled = _logs.times(1 + self.rho, upper) * (1 - 4 * sys.float_info.epsilon)
        lower = max(0.0, scaled - steepest) if math.isfinite(scaled) else 0.0
        return min(lower, upper) + self.offset, upper + self.offset

    def step(self, q: Joint, forms: dict[str, float]) -> Step:
        lower, upper = self.bounds(q.y)
        return Step(np.exp(q.log), forms, lower, upper, value=upper)

    def _joint_with(self, marginal: Array | None, conditional: Array | None) -> Joint:
        if marginal is not None:
            return Joint.from_columns(marginal, np.broadcast_to(self.log_source, self.shape))
        return Joint.from_rows(self.log_source, self.spread if conditional is None else conditional)
