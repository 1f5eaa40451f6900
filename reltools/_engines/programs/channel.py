"""A channel as the solver sees it.

The letters are the inputs and the columns are the outputs. With s = 1 + ρ, the kernel is
K = (W e^{ρνc})^{1/s}, and the gain of an input law p is E_0(p)/ρ.
"""

from copy import copy
from functools import partial
from typing import Self

import numpy as np

from ..._base._products import matvec
from ..._base._types import Array, Index, Mask
from ..solver.batch import Point, Solution
from ..solver.program import (
    LOG_ZERO,
    Local,
    Program,
    RowSums,
    Tilted,
    appended,
    bordered,
    headroom,
    log_sum_exp,
    normalised,
    tilted_mean,
)

#: Stands for s = 0, the closed form at ρ = −1. It moves the gain by less than rounding does.
_LEAST_POWER = 2.0**-53
#: Below this |ρ|, a plain log Σ exp would lose digits when divided by ρ.
_SMALL_RHO = 0.02
#: Below this power, the kernel is steep enough for a Newton step in ν to jump over a kink.
_STEEP = 0.05


class ChannelProgram(Program):
    sign = 1

    def __init__(self, transition: Array, cost: Array) -> None:
        self.full_shape = transition.shape
        self.outputs = np.flatnonzero(transition.any(axis=0))
        self.w = transition
        if len(self.outputs) < transition.shape[1]:
            self.w = self.w[:, self.outputs]
        self.log_w = np.log(self.w)
        np.maximum(self.log_w, LOG_ZERO, out=self.log_w)
        self.offset = float(cost.min())
        self.scale = float(np.ptp(cost)) or 1.0
        self.cost = (cost - self.offset) / self.scale
        self.shape = self.w.shape[0], self.w.shape[1]
        self.row_sums = RowSums()

    def power(self, rho: Array) -> Array:
        return np.maximum(1 + rho, _LEAST_POWER)

    def restricted(self, letters: Index) -> Self:
        if len(letters) == self.shape[0]:
            return self
        part = copy(self)
        part.w, part.log_w, part.cost = self.w[letters], self.log_w[letters], self.cost[letters]
        part.shape, part.row_sums = (len(letters), self.shape[1]), RowSums()
        return part

    def cheapest(self) -> tuple[Self, Index]:
        letters = np.flatnonzero(self.cost == 0)
        return self.restricted(letters), letters

    def spare(self, rho: Array, budget: Array) -> Array:
        return np.where(budget >= self.cost.max(), np.inf, budget)

    def start(self, rho: Array, nu: Array) -> Point:
        # Moving ρ at a large ν would rescale the costly rows faster than the weights can follow.
        direct = (rho < -1 + 1e-12) | ((rho > 0) & (nu > 50) & np.isfinite(nu))
        easy = np.where(direct, rho, np.clip(rho, -0.75, 3.0))
        return Point(self.cold_weights(easy, nu), easy, nu)

    def cold_weights(self, rho: Array, nu: Array) -> Array:
        charge = np.where(np.isinf(nu), 0.0, nu)[:, None] * self.cost
        # For ρ > 0 the kernel grows with the cost, and the weights must undo that.
        growth = np.maximum(rho / self.power(rho), 0.0)[:, None]
        return normalised(-growth * charge - np.log1p((1 - growth) * charge))

    def guess_nu(self, budget: Array) -> Array:
        return 0.3 / np.clip(budget, 0.05 * self.cost[self.cost > 0].min(initial=1.0), 1.0)

    def essential(self, budget: float) -> Index:
        return np.array([self.cost.argmin()])

    def is_sharp(self, rho: Array) -> Mask:
        return rho < -1 + 1e-4

    def is_settled(self, rho: Array) -> Mask:
        return rho < -1 + 1e-15

    def log_kernel(self, rho: Array, nu: Array, plus: Array | float = 0.0) -> Array:
        """log K, with `plus` added to each row."""
        power = self.power(rho)
        logs = self.log_w / power[:, None, None]
        logs += ((rho * nu / power)[:, None] * self.cost + plus)[:, :, None]
        return logs

    def tilt(self, point: Point) -> Tilted:
        return Tilted(self.log_kernel(point.rho, point.nu, point.log_p), self.power(point.rho))

    def scores(self, log_q_y: Array, rho: Array, nu: Array) -> Array:
        """D_α(W_x ‖ Q) − νc(x) for each input x, with α = 1/s."""
        order = (-rho / self.power(rho))[:, None]  # α − 1
        divergences = np.empty((len(rho), self.shape[0]))
        zero, large = rho == 0, np.abs(rho) >= _SMALL_RHO
        if zero.any():
            divergences[zero] = np.vecdot(self.w, self.log_w) - log_q_y[zero] @ self.w.T
        if (small := ~zero & ~large).any():
            ratios = (self.log_w - log_q_y[small, None, :]) * order[small, :, None]
            terms = np.expm1(np.minimum(ratios, 700.0, out=ratios), out=ratios)
            mean = np.vecdot(self.w, terms)
            divergences[small] = np.log1p(mean) / order[small]
            large[small] = ~(np.abs(mean) < 0.5).all(axis=1) & (np.abs(rho[small]) > 1e-5)
        if large.any():
            power, terms = self.power(rho[large])[:, None, None], -order[large] * log_q_y[large]
            sums = self.row_sums(power, lambda: self.log_w / power, terms)
            divergences[large] = sums / order[large]
        return divergences - nu[:, None] * self.cost

    def linearise(self, point: Point, free_nu: bool, moving: bool, tol: Array) -> Local:
        rho, nu, cost = point.rho, point.nu, self.cost
        tilted = self.tilt(point)
        s, p, q = tilted.power, np.exp(point.log_p), tilted.letters
        pull = (p - q) / rho[:, None]
        if (close := (np.abs(rho) * tol < 1e-13) & (np.abs(rho) < _SMALL_RHO)).any():
            pull[close] = self._pull_near_zero(point[close], tilted.log_columns[close])
        local = Local(tilted.longest, s, pull, tilted.spread())
        if not (free_nu or moving):
            return local

        # The law that is certified has the input law q for ρ ≤ 0, and p for ρ > 0.
        on_p = rho > 0
        cost_q = q @ cost
        centred = cost - cost_q[:, None]
        with_cost = q * centred + rho[:, None] * matvec(local.stiffness, centred)
        price = nu / s
        if free_nu:
            local.longest = partial(self._longest_near_kinks, point, tilted)
            row = np.where(on_p[:, None], p * centred, with_cost)
            corner = np.where(on_p, 0.0, -rho * np.vecdot(with_cost, centred))
            local.pull = appended(pull, price * np.where(on_p, p @ cost, cost_q))
            local.stiffness = bordered(
                local.stiffness,
                price[:, None] * with_cost,
                -price[:, None] * row,
                price**2 * corner,
            )
        if moving:
            # Lowering log s adds this feature to log K: the information density, less νc.
            feature = tilted.log_terms
            feature -= (point.log_p + nu[:, None] * cost)[:, :, None]
            feature -= tilted.log_sums[:, None, :]
            means, with_feature, itself = tilted.response(feature)
            local.drift = (with_feature - s[:, None] * pull) / rho[:, None]
            local.rate, local.rate_drift = np.vecdot(tilted.columns, means), -itself
            local.rate_row = with_feature - q
            if free_nu:
                both = price * np.vecdot(with_feature, centred)
                local.drift = appended(local.drift, np.where(on_p, 0.0, -both))
                local.rate_row = appended(local.rate_row, rho * both - nu * cost_q)
        return local

    def _longest_near_kinks(
        self, point: Point, tilted: Tilted, change: Array, rise: Array
    ) -> Array:
        """At a small power, a small move of ν hands an output to another input. Stop there."""
        longest = tilted.longest(change, rise)
        if (steep := np.flatnonzero(tilted.power < _STEEP)).size:
            backward, rho, rise = tilted.backward[steep], point.rho[steep, None], rise[steep, None]
            charge = point.nu[steep, None] * self.cost
            rows = change[steep, :-1] + charge * rho / (1 + rho) * change[steep, -1:]
            rows += rise * (point.log_p[steep] + charge)
            log_backward = np.log(np.maximum(backward, 1e-300))
            growth = log_backward * -rise[:, :, None]
            growth += rows[:, :, None]
            growth -= np.einsum("bij,bij->bj", backward, growth)[:, None, :]
            del backward  # on a large alphabet, each of these is as large as the channel
            growth /= headroom(log_backward)
            most = growth.max(axis=(1, 2))
            longest[steep] = np.minimum(longest[steep], 1 / np.fmax(most, 1.0))
        return longest

    def _pull_near_zero(self, point: Point, log_q_y: Array) -> Array:
        """(p − q)/ρ without the cancellation."""
        scores = self.scores(log_q_y, point.rho, point.nu)
        s, p = self.power(point.rho)[:, None], np.exp(point.log_p)
        if not point.rho.any():
            return p * (scores - np.vecdot(p, scores)[:, None])
        order = np.where(point.rho == 0, 1e-200, -point.rho / s[:, 0])
        excess = order[:, None] * (scores - tilted_mean(point.log_p, scores, order)[:, None])
        change = np.where(excess < 1, p * np.expm1(excess), np.exp(point.log_p + excess) - p)
        return change / (order[:, None] * s)

    def certify(self, point: Point, letters: Index | None = None) -> tuple[Solution, Array]:
        used = self if letters is None else self.restricted(letters)
        rho, tilted = point.rho, used.tilt(point)
        scores = self.scores(tilted.log_columns, rho, point.nu)
        gain = -log_sum_exp(tilted.power[:, None] * tilted.log_z) / rho
        if (small := np.abs(rho) < _SMALL_RHO).any():
            own = scores[small] if letters is None else scores[small][:, letters]
            gain[small] = tilted_mean(point.log_p[small], own, -rho[small] / tilted.power[small])
        cost = np.where(rho[:, None] > 0, np.exp(point.log_p), tilted.letters) @ used.cost
        return self.solution(point, letters, tilted, gain, scores.max(axis=1), cost), scores

    def joint(self, point: Point) -> Array:
        tilted = self.tilt(point)
        if point.rho[0] <= 0:
            return tilted.joint()
        logs = self.log_kernel(point.rho, 0 * point.nu)
        logs += ((point.rho / tilted.power)[:, None] * tilted.log_columns)[:, None, :]
        return np.exp(point.log_p[:, :, None] + normalised(logs))

    def placed(self, joint: Array) -> Array:
        full = np.zeros(self.full_shape)
        full[:, self.outputs] = joint
        return full
