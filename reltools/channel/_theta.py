"""A channel at one pair of slopes: Θ, the closed-form half-steps and the bounds on L."""

import math
from typing import Any

import numpy as np

from .._base import _checks, _logs
from .._base._laws import Joint, X, Y
from .._base._types import Array
from .._engines.half_steps import ON_X, ON_X_GIVEN_Y, ON_Y, ON_Y_GIVEN_X, Member, Setting
from ..iteration import Step
from .model import _as_channel, _cost_or_zero


class ChannelSetting(Setting):
    """W and ν c at a slope λ = −ρ ≤ 1. The marginal is p_X and the conditional is p̂_{X|Y}."""

    axis, marginal_part, conditional_part = X, ON_X, ON_X_GIVEN_Y
    names = ("p_x", "backward")
    one_above, odds_above = (ON_X, ON_Y_GIVEN_X), (ON_X_GIVEN_Y, ON_Y)
    conditions = "t1 = t2 + 1 (the set T1) or t4 = t3 + lam/(1 - lam) (the set T2)"

    def __init__(self, problem: Any, lam: float, nu: float) -> None:
        super().__init__(problem, lam, nu)
        channel = _as_channel(problem)
        self.cost = _cost_or_zero(channel)[:, None]
        self._refuse_overflow("cost", float(self.cost.max()))
        cheapest = float(self.cost.min())
        self.penalty, self.offset = self.nu * (self.cost - cheapest), self.nu * cheapest
        self.shape = channel.shape
        self.log_w = self.log_cell = _logs.log(channel.transition)
        self.log_row = -lam * self.penalty
        self.log_g = self.log_row + self.log_cell
        self.entropies, self.pair_weights = (0.0, 1 - lam, lam, 0.0), (1 - lam, lam)
        self.alpha = 1 / (1 - lam) if lam < 1 else math.inf

    def theta(self, q: Joint) -> float:
        """D(q_{Y|X} ‖ W | q_X) − λ I(q) + λ ν E c."""
        loss = _logs.expect(q.log, _logs.ratio(q.y, q.y_given_x) + self.penalty) + self.offset
        return _logs.divergence(q.log, q.x + self.log_w) + self.lam * loss

    def joint_for_marginal(self, marginal: Array) -> tuple[Joint, float]:
        """q(x|y) ∝ p(x) g^α and q(y) ∝ [Σ_x p(x) g^α]^(1/α), for g = W e^(−λνc); and E_0(p)."""
        x_given_y, gain = _logs.tilt(marginal, self.log_g, self.alpha, X)
        y, total = _logs.normalise(gain, Y)
        return Joint.from_columns(y, x_given_y), self.rho * self._attained(marginal, y, total)

    def joint_for_conditional(self, conditional: Array) -> tuple[Joint, float]:
        """q(y|x) ∝ p̂(x|y)^λ W and q(x) ∝ e^(−νc) [Σ_y p̂(x|y)^λ W]^(1/λ); and A(p̂)."""
        y_given_x, gain = _logs.tilt(self.log_w, conditional, self.lam, Y)
        x, total = _logs.normalise(gain - self.penalty, X)
        return Joint.from_rows(x, y_given_x), _logs.times(self.rho, total.item() - self.offset)

    def gains(self, conditional: Array) -> Array:
        """(1/λ) log Σ_y p̂(x|y)^λ W(y|x) − ν c(x), for each x."""
        return _logs.mean(self.log_w, conditional, self.lam, Y) - self.penalty - self.offset

    def scores(self, output: Array) -> Array:
        """D_α(W_x ‖ Q) − ν c(x), for each x. The largest is at least L, whatever Q is."""
        gap = _logs.ratio(self.log_w, output)
        return _logs.mean(self.log_w, gap, self.lam * self.alpha, Y) - self.penalty - self.offset

    def forward_for_output(self, output: Array) -> Array:
        """q(y|x) ∝ W^α Q^(1−α), for ρ ≥ 0."""
        return _logs.tilt(self.log_w, _logs.ratio(self.log_w, output), self.lam * self.alpha, Y)[0]

    def mean_score(self, marginal: Array, output: Array) -> float:
        """The power mean of the scores, whose minimum over Q is E_0(p)/ρ."""
        scores = self.scores(output) + self.offset
        return _logs.mean(marginal, scores, self.lam * self.alpha).item() - self.offset

    def arimoto(self, marginal: Array, conditional: Array) -> float:
        """F_AR(p_X, p̂_{X|Y})."""
        if self.lam == 1:  # p_X^0 = 1 also where p_X = 0, so p∘W cannot serve as the weight
            return -self.joint_for_pair(marginal, conditional)[1]
        gain = _logs.ratio(conditional, marginal) - self.penalty
        return _logs.mean(marginal + self.log_w, gain, self.lam).item() - self.offset

    def bounds(self, marginal: Array) -> tuple[float, float]:
        """E_0(p)/ρ ≤ L ≤ the largest score against the output law that p induces."""
        output, total = _logs.normalise(_logs.mean(marginal, self.log_g, self.alpha, X), Y)
        lower = self._attained(marginal, output, total)
        return lower, max(lower, float(self.scores(output).max()))

    def _attained(self, marginal: Array, output: Array, total: Array) -> float:
        """E_0(p)/ρ, from the best output law and the logarithm of its normaliser."""
        if abs(self.lam) < _logs.SMALL:
            return self.mean_score(marginal, output)
        return total.item() / self.lam - self.offset

    def step(self, q: Joint, forms: dict[str, float]) -> Step:
        lower, upper = self.bounds(q.x)
        return Step(np.exp(q.log), forms, lower, upper, value=lower)

    def read_halves(self, t2: float, t3: float) -> tuple[Member, Member, Member]:
        """The members (1+t2, t2, 0, 0) and (0, 0, t3, t3 + λ/(1−λ)), and their sum."""
        u = 1 - self.lam
        w2 = u * _checks.scalar_in_range("t2", t2, 0, 1e90)
        w3 = u * _checks.scalar_in_range("t3", t3, 0, 1e90)
        first, second = (u + w2, w2), (w3, w3 + self.lam)
        return Member((*first, 0, 0), Y), Member((0, 0, *second), X), Member(first + second, X)

    def _joint_with(self, marginal: Array | None, conditional: Array | None) -> Joint:
        inputs, outputs = self.shape
        if conditional is not None:
            return Joint.from_columns(np.full((1, outputs), -math.log(outputs)), conditional)
        if marginal is None:
            marginal = np.full((inputs, 1), -math.log(inputs))
        return Joint.from_rows(marginal, self.log_w)
