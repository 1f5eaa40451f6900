"""A channel as the solver sees it.

The letters are the inputs x and the columns are the outputs y. With s = 1 + ρ and α = 1/s,

    K = (W e^{ρνc})^α,    objective = E_0(p)/ρ = −(1/ρ) log Σ_y (pK)_y^s,

and for any output law Q, the largest dual value D_α(W_x ‖ Q) − νc(x) bounds the optimum.
"""

from copy import copy
from functools import partial
from typing import Self

import numpy as np

from ..._base._logs import means, normalise
from ..._base._products import extended_product, matvec
from ..._base._types import Array, Index, Mask
from ..solver.batch import Point, Solution
from ..solver.kernel import LOG_ZERO, Blocks, RowSums
from ..solver.kkt import Linearisation, RateEquation, appended, bordered
from ..solver.tilted import Tilted, trust_radius
from .symmetry import Partition, Reducible

#: Stands for s = 0, the closed form at ρ = −1. It moves the objective by less than rounding does.
_LEAST_POWER = 2.0**-53
#: Below this |ρ|, a plain log Σ exp would lose digits when divided by ρ.
_SMALL_RHO = 0.02
#: Below this power, the kernel is steep enough for a Newton step in ν to jump over a kink.
_STEEP = 0.05


class ChannelProgram(Reducible):
    """In a reduced channel, a column is a class of outputs, and W is multiplied by its size."""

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

    def beta(self, rho: Array, nu: Array) -> Array:
        return 1 / self.power(rho)

    def restricted(self, letters: Index) -> Self:
        if len(letters) == self.shape[0]:
            return self
        part = copy(self)
        part.w, part.log_w, part.cost = self.w[letters], self.log_w[letters], self.cost[letters]
        part.blocks = self.blocks and self.blocks.restricted(letters)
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
        penalty = np.where(np.isinf(nu), 0.0, nu)[:, None] * self.cost
        # For ρ > 0 the kernel grows with the cost, and the weights must undo that.
        growth = np.maximum(rho / self.power(rho), 0.0)[:, None]
        return normalise(-growth * penalty - np.log1p((1 - growth) * penalty), -1)[0]

    def guess_nu(self, budget: Array) -> Array:
        return 0.3 / np.clip(budget, 0.05 * self.cost[self.cost > 0].min(initial=1.0), 1.0)

    def bracket_nu(self, rho: Array, budget: Array, guess: Array) -> tuple[Array, Array]:
        if len(rho) * self.log_w.size > 1024 or not self.is_constant(rho).all():
            return super().bracket_nu(rho, budget, guess)
        # At ρ = −1 each output goes to its likeliest input, so a small channel can try many ν.
        low, high, rows = 0 * guess, 40 * guess, np.arange(len(rho))
        for _ in range(5):
            nu = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, 41)
            logs = self.log_w.T - nu[:, :, None, None] * self.cost
            likeliest = logs.argmax(axis=-1)
            q_y = np.exp(np.take_along_axis(logs, likeliest[..., None], -1)[..., 0])
            over = np.vecdot(q_y, self.cost[likeliest] - budget[:, None, None]) > 0
            first = np.clip(over.sum(axis=1), 1, 40)
            low, high = nu[rows, first - 1], nu[rows, first]
        return low, high

    def essential(self, budget: float) -> Index:
        return np.array([self.cost.argmin()])

    def share_in_use(self, rate: float) -> float:
        # A law whose information is R uses at least exp(R) letters.
        return min(3 * float(np.exp(rate)) / self.full_shape[0], 1.0)

    def is_nonsmooth(self, rho: Array) -> Mask:
        return rho < -1 + 1e-4

    def is_constant(self, rho: Array) -> Mask:
        return rho < -1 + 1e-15

    def energies(self) -> Array:
        return -self.log_w

    def marks(self, largest_nu: float) -> tuple[Array, Array]:
        return self.cost * (largest_nu > 0), np.zeros(self.shape[1])

    def largest_nu(self, budget: Array) -> float:
        # V(ρ, ν) ≥ 0 and V(ρ, 0) ≤ log n, so no larger ν makes V + ν·budget least.
        least = float(budget.min())
        return self.log_letters() / least if least > 0 else np.inf

    def error_from_marks(self, partition: Partition, largest_nu: float) -> float:
        return float(extended_product(np.array(largest_nu), partition.letters.spread(self.cost)))

    def error_from_energies(self, largest_nu: float) -> float:
        # A relative change of ε in W moves E_0 by ε. Near ρ = 0, note that each channel is a
        # degraded form of one that acts as the other or, with probability ε, makes no error.
        return 2 * self.deviation * self.log_letters()

    def error_at(self, rho: Array) -> Array:
        """`error`, which is less at a large ρ."""
        return np.fmin(self.error, self.marks_error + self.deviation / np.abs(rho))

    def on_classes(self, energies: Array, partition: Partition, blocks: Blocks) -> Self:
        other = copy(self)
        other.log_w, other.cost = -energies, partition.letters.least(self.cost)
        other.log_w += np.log(partition.columns.sizes)
        other.blocks, other.w = blocks, np.exp(other.log_w)
        total = other.levels()[0].sum(axis=(0, 2))[:, None]
        other.deviation = float(np.abs(np.log(total)).max())
        other.w /= total
        other.log_w -= np.log(total)
        return other

    def levels(self) -> tuple[Array, Array]:
        """The mass of W at each level of each block, and log W there, at [a, x, y]."""
        if self.blocks is None:
            return self.w[None], self.log_w[None]
        log_w = self.log_w - self.blocks.gaps
        return self.blocks.shares * np.exp(log_w), log_w

    def tilt(self, point: Point) -> Tilted:
        power = self.power(point.rho)
        logs = self.log_w / power[:, None, None]
        logs += ((point.rho * point.nu / power)[:, None] * self.cost + point.log_p)[:, :, None]
        return Tilted(logs, point.log_p, power, 0.0, self.blocks, 1 / power)

    def dual_values(self, log_q_y: Array, rho: Array, nu: Array) -> Array:
        """D_α(W_x ‖ Q) − νc(x) for each input x."""
        order = (-rho / self.power(rho))[:, None]  # α − 1
        divergences = np.empty((len(rho), self.shape[0]))
        zero, large = rho == 0, np.abs(rho) >= _SMALL_RHO
        if not large.all():
            w, log_w = self.levels()
        if zero.any():
            divergences[zero] = (np.vecdot(w, log_w)[:, None] - log_q_y[zero] @ w.mT).sum(axis=0)
        if (small := ~zero & ~large).any():
            ratios = (log_w - log_q_y[small, None, None, :]) * order[small, :, None, None]
            terms = np.expm1(np.minimum(ratios, 700.0, out=ratios), out=ratios)
            mean = np.vecdot(w, terms).sum(axis=1)
            divergences[small] = np.log1p(mean) / order[small]
            large[small] = ~(np.abs(mean) < 0.5).all(axis=1) & (np.abs(rho[small]) > 1e-5)
        if large.any():
            power, terms = self.power(rho[large]), -order[large] * log_q_y[large]
            sums = self.row_sums(power, partial(self._log_powers, power), terms)
            divergences[large] = sums / order[large]
        return divergences - nu[:, None] * self.cost

    def _log_powers(self, power: Array) -> Array:
        """log W^α, or in a block the logarithm of its mean."""
        logs = self.log_w / power[:, None, None]
        if self.blocks is not None:
            logs += np.log(self.blocks.moments(1 / power)[0])
        return logs

    def linearise(self, point: Point, free_nu: bool, free_rho: bool, tol: Array) -> Linearisation:
        rho, nu, cost = point.rho, point.nu, self.cost
        tilted = self.tilt(point)
        s, p, q = tilted.power, np.exp(point.log_p), tilted.letters
        gradient = (p - q) / rho[:, None]
        if (close := (np.abs(rho) * tol < 1e-13) & (np.abs(rho) < _SMALL_RHO)).any():
            gradient[close] = self._gradient_near_zero(point[close], tilted.log_columns[close])
        kkt = Linearisation(gradient, tilted.covariance(), s, q, tilted.max_step)
        if free_nu:
            # The law that is certified has the input law q for ρ ≤ 0, and p for ρ > 0.
            on_p, cost_q, scaled_nu = rho > 0, q @ cost, nu / s
            centred = cost - cost_q[:, None]
            with_cost = q * centred + rho[:, None] * matvec(kkt.hessian, centred)
            row = np.where(on_p[:, None], p * centred, with_cost)
            corner = np.where(on_p, 0.0, -rho * np.vecdot(with_cost, centred))
            kkt.gradient = appended(gradient, scaled_nu * np.where(on_p, p @ cost, cost_q))
            kkt.hessian = bordered(
                kkt.hessian,
                scaled_nu[:, None] * with_cost,
                -scaled_nu[:, None] * row,
                scaled_nu**2 * corner,
            )
            kkt.max_step = partial(self._max_step_near_kinks, point, tilted)
        if free_rho:
            # Lowering log s adds this feature to log K: the information density, less νc.
            feature = tilted.log_terms - (point.log_p + nu[:, None] * cost)[:, :, None]
            feature -= tilted.log_sums[:, None, :]
            column_means, of_letters, of_mean = tilted.derivatives(feature, 1 / s)
            rate = np.vecdot(tilted.columns, column_means)
            by_variables = of_letters - q
            by_power = (of_letters - s[:, None] * gradient) / rho[:, None]
            if free_nu:
                of_cost = scaled_nu * np.vecdot(of_letters, centred)
                by_power = appended(by_power, np.where(on_p, 0.0, -of_cost))
                by_variables = appended(by_variables, rho * of_cost - nu * cost_q)
            kkt.rate = RateEquation(rate, by_variables, -of_mean, by_power)
        return kkt

    def _max_step_near_kinks(
        self, point: Point, tilted: Tilted, direction: Array, power_step: Array
    ) -> Array:
        """At a small power, a small move of ν hands an output to another input. Stop there."""
        step = tilted.max_step(direction, power_step)
        moves = (1 + point.nu / tilted.power) * np.abs(direction[:, -1])
        moves += (10 + point.nu) * np.abs(power_step)
        if (steep := np.flatnonzero((tilted.power < _STEEP) & (moves > 0.1))).size:
            rho, sigma = point.rho[steep, None], power_step[steep, None]
            penalty = point.nu[steep, None] * self.cost
            rows = penalty * rho / (1 + rho) * direction[steep, -1:]
            rows += sigma * (point.log_p[steep] + penalty)
            log_backward = tilted.log_terms[steep] - tilted.log_sums[steep, None, :]
            np.clip(log_backward, -1e20, 0.0, out=log_backward)
            growth = log_backward * -sigma[:, :, None]
            growth += rows[:, :, None]
            growth -= np.einsum("bij,bij->bj", tilted.backward[steep], growth)[:, None, :]
            growth /= trust_radius(log_backward)
            most = growth.max(axis=(1, 2))
            step[steep] = np.minimum(step[steep], 1 / np.fmax(most, 1.0))
        return step

    def _gradient_near_zero(self, point: Point, log_q_y: Array) -> Array:
        """(p − q)/ρ without the cancellation."""
        values = self.dual_values(log_q_y, point.rho, point.nu)
        s, p = self.power(point.rho)[:, None], np.exp(point.log_p)
        if not point.rho.any():
            return p * (values - np.vecdot(p, values)[:, None])
        order = np.where(point.rho == 0, 1e-200, -point.rho / s[:, 0])
        excess = order[:, None] * (values - means(point.log_p, values, order)[:, None])
        change = np.where(excess < 1, p * np.expm1(excess), np.exp(point.log_p + excess) - p)
        return change / (order[:, None] * s)

    def certify(self, point: Point, letters: Index | None = None) -> tuple[Solution, Array]:
        used = self if letters is None else self.restricted(letters)
        rho, tilted = point.rho, used.tilt(point)
        values = self.dual_values(tilted.log_columns, rho, point.nu)
        objective = -tilted.log_total / rho
        if (small := np.abs(rho) < _SMALL_RHO).any():
            own = values[small] if letters is None else values[small][:, letters]
            objective[small] = means(point.log_p[small], own, -rho[small] / tilted.power[small])
        cost = np.where(rho[:, None] > 0, np.exp(point.log_p), tilted.letters) @ used.cost
        return self.solution(point, letters, tilted, objective, values.max(axis=1), cost), values

    def joint(self, point: Point) -> Array:
        tilted = self.tilt(point)
        if point.rho[0] <= 0:
            return tilted.joint()
        logs = self._log_powers(tilted.power)
        logs += ((point.rho / tilted.power)[:, None] * tilted.log_columns)[:, None, :]
        return np.exp(point.log_p[:, :, None] + normalise(logs, -1)[0])

    def placed(self, joint: Array) -> Array:
        full = np.zeros(self.full_shape)
        full[:, self.outputs] = joint
        return full
