"""A source as the solver sees it.

The letters are the reproductions y and the columns are the source letters x. With s = −ρ,

    K = e^{−νd},    objective = −E_{0,s}(Q)/ρ = (1/s) log Σ_x P(x) Z_x^s,    Z = QK.

With q ∝ P Z^s, the dual value of y is the objective plus log Σ_x q(x) K(y, x)/Z_x, and the largest
of them bounds the optimum.
"""

from copy import copy
from typing import Self

import numpy as np

from ..._base._logs import means, normalise
from ..._base._products import extended_product, matvec
from ..._base._types import Array, Index, Mask
from ..solver.batch import Point, Solution
from ..solver.kernel import LOG_ZERO, Blocks, RowSums
from ..solver.kkt import Linearisation, RateEquation, appended, bordered
from ..solver.tilted import Tilted
from .symmetry import Partition, Reducible

#: Below this ν and this ρν, the objective's terms in ν² and ρν² are lost in rounding.
_TINY_NU, _TINY_RHO_NU = 1e-10, 1e-5


class SourceProgram(Reducible):
    """Each distortion is split into `nearest`, the least of its source letter, and `excess`."""

    sign = -1

    def __init__(self, distribution: Array, distortion: Array) -> None:
        self.full_shape = distortion.shape
        self.inputs = np.flatnonzero(distribution)
        excess = np.array(distortion[self.inputs].T, order="C")
        nearest, forbidden = excess.min(axis=0), np.isinf(excess)
        excess -= nearest
        excess[forbidden] = 0.0
        self.offset, largest = float(nearest.min()), float(excess.max())
        self.scale = max(largest, float(np.ptp(nearest))) or 1.0
        excess /= self.scale
        self.largest_excess = np.inf if forbidden.any() else largest / self.scale
        self.shape = excess.shape[0], excess.shape[1]
        self.row_sums = RowSums()
        self._hold(
            distribution[self.inputs], excess, forbidden, (nearest - self.offset) / self.scale
        )
        #: The least mean distortion of the source itself, above `offset`.
        self.least = float(self.law @ self.nearest)

    def _hold(self, law: Array, excess: Array, forbidden: Mask, nearest: Array) -> None:
        self.law, self.log_law, self.excess, self.nearest = law, np.log(law), excess, nearest
        self.forbidden: Mask | None = forbidden if forbidden.any() else None
        if self.blocks is not None:
            excess = excess + self.blocks.mean_gap()
            forbidden = forbidden | (self.blocks.shares.sum(axis=0) < 1 - 1e-9)
        #: The mean excess of each letter, over the pairs that are allowed.
        self.mean_excess = excess @ law
        #: The mean excess if one letter reproduces everything.
        self.alone = np.where(forbidden.any(axis=1), np.inf, self.mean_excess)

    def power(self, rho: Array) -> Array:
        return -rho

    def beta(self, rho: Array, nu: Array) -> Array:
        return nu

    def restricted(self, letters: Index) -> Self:
        if len(letters) == self.shape[0]:
            return self
        part = copy(self)
        part.excess, part.alone = self.excess[letters], self.alone[letters]
        part.forbidden = None if self.forbidden is None else self.forbidden[letters]
        part.blocks = self.blocks and self.blocks.restricted(letters)
        part.shape, part.row_sums = (len(letters), self.shape[1]), RowSums()
        return part

    def cheapest(self) -> tuple[Self, Index]:
        part = copy(self)
        part.forbidden, part.row_sums = self.excess > 0, RowSums()
        if self.forbidden is not None:
            part.forbidden |= self.forbidden
        part.excess = np.broadcast_to(0.0, self.shape)
        part.blocks = self.blocks and self.blocks.lowest()
        part.nearest = np.where(self.nearest > 0, -LOG_ZERO, 0.0)
        return part, np.arange(self.shape[0])

    def tempered(self, exponent: float) -> Self:
        other = copy(self)
        other.log_law = normalise(exponent * self.log_law)[0]
        return other

    def spare(self, rho: Array, budget: Array) -> Array:
        # At ρ = 0 the source law is P, so `nearest` adds a constant, which is left out.
        spare = np.where(rho == 0, budget - self.least, budget)
        return np.where(budget >= self.least + self.alone.min(), np.inf, spare)

    def start(self, rho: Array, nu: Array) -> Point:
        log_p = np.zeros((len(rho), self.shape[0]))
        easy = np.where(nu == 0, rho, np.minimum(rho, 4.0))
        if np.isfinite(self.alone.min()):
            # At ν = 0 every law is optimal: take the one of least distortion.
            log_p[nu == 0] = np.where(np.arange(self.shape[0]) == self.alone.argmin(), 0, -800)
            # At a tiny ν the objective is −ν·distortion, which rounding hides from Newton's method.
            # It could still pay to use a reproduction that only a very rare letter forbids.
            rarest = self.law.min() / (1 if self.blocks is None else self.full_shape[0])
            limit = _TINY_NU if np.isfinite(self.largest_excess) else min(_TINY_NU, rarest / 2)
            if (tiny := (nu > 0) & (nu < limit) & (nu * rho < _TINY_RHO_NU)).any():
                log_p[tiny] = np.where(self.alone <= self.alone.min() * (1 + 1e-12), 0, -800)
                easy[tiny] = rho[tiny]
        return Point(normalise(log_p, -1)[0], easy, nu)

    def widest_range(self, nu: Array) -> Array:
        return nu * self.largest_excess

    def condition(self, rho: Array) -> Array:
        return np.maximum(rho / 10, 1.0)

    def guess_nu(self, budget: Array) -> Array:
        typical = float(self.mean_excess.mean()) + self.least or 1.0
        return (1 + np.log1p(typical / np.clip(budget, 1e-9 * typical, typical))) / typical

    def essential(self, budget: float) -> Index:
        excess = self.excess if self.forbidden is None else self.excess + 2.0 * self.forbidden
        closest = excess.argmin(axis=0)
        allowed = np.inf if np.isinf(budget) else (budget - self.least) / 2
        count = 1
        while count < self.shape[1]:
            letters = np.unique(closest[np.linspace(0, self.shape[1] - 1, count).astype(np.intp)])
            best = excess[letters].min(axis=0)
            if best.max() < 2 and best @ self.law <= allowed:
                return letters
            count *= 2
        return np.unique(closest)

    def energies(self) -> Array:
        if self.forbidden is None:
            return self.excess
        return np.where(self.forbidden, -LOG_ZERO, self.excess)

    def marks(self, largest_nu: float) -> tuple[Array, Array]:
        return np.zeros(self.shape[0]), np.stack([self.log_law, self.nearest])

    def largest_nu(self, budget: Array) -> float:
        # For every source law, the rate-distortion Lagrangian is at most log n + ν·`nearest`.
        least = float(budget.min() - self.nearest.max())
        return self.log_letters() / least if least > 0 else np.inf

    def error_from_marks(self, partition: Partition, largest_nu: float) -> float:
        # A relative change of ε in P moves the mean of −log Z by at most ε times its range. Giving
        # Q a share ε of the uniform law costs ε, and holds that range to log(n/ε) + ν·`nearest`.
        of_law = 2 * partition.columns.spread(self.log_law)
        per_nu = partition.columns.spread(self.nearest) + of_law * self.nearest.max()
        error = of_law * (1 + (self.log_letters() - np.log(of_law)) / 2) if of_law else 0.0
        return float(error + extended_product(np.array(largest_nu), per_nu))

    def error_from_energies(self, largest_nu: float) -> float:
        return float(extended_product(np.array(largest_nu), self.deviation))

    def on_classes(self, energies: Array, partition: Partition, blocks: Blocks) -> Self:
        other, columns = copy(self), partition.columns
        law = np.bincount(columns.labels, self.law).astype(float)
        nearest = columns.least(self.nearest)
        other.blocks, forbidden = blocks, energies > 2
        other._hold(law, np.where(forbidden, 0.0, energies), forbidden, nearest)
        return other

    def full_law(self, law: Array) -> Array:
        """Laws on the columns, as laws on all the letters of the source."""
        if self.partition is not None:
            law = (law / self.partition.columns.sizes)[:, self.partition.columns.labels]
        full = np.zeros((len(law), self.full_shape[0]))
        full[:, self.inputs] = law
        return full

    def unavoidable(self, rho: Array) -> Array:
        """The part of the distortion that depends on the source letter alone."""
        return (rho != 0)[:, None] * self.nearest

    def log_kernel(self, nu: Array) -> Array:
        """log K for the excess distortion, without the blocks' factor."""
        logs = -nu[:, None, None] * self.excess
        if self.forbidden is not None:
            np.copyto(logs, LOG_ZERO, where=self.forbidden)
        return logs

    def _whole_log_kernel(self, nu: Array) -> Array:
        logs = self.log_kernel(nu)
        if self.blocks is not None:
            logs += np.log(self.blocks.moments(nu)[0])
        return logs

    def tilt(self, point: Point) -> Tilted:
        logs = self.log_kernel(point.nu)
        logs += point.log_p[:, :, None]
        log_w = self.log_law + (point.rho * point.nu)[:, None] * self.nearest
        return Tilted(logs, point.log_p, -point.rho, log_w, self.blocks, point.nu)

    def excess_under(self, tilted: Tilted) -> Array:
        """The excess distortion, or in a block its mean under the tilted law."""
        return self.excess if tilted.moments is None else self.excess + tilted.moments[1]

    def linearise(self, point: Point, free_nu: bool, free_rho: bool, tol: Array) -> Linearisation:
        rho, nu = point.rho, point.nu
        tilted, unavoidable = self.tilt(point), self.unavoidable(rho)
        s, q = tilted.power, tilted.letters
        hessian = tilted.covariance()
        hessian *= (1 + rho)[:, None, None]
        kkt = Linearisation(
            q - np.exp(point.log_p), hessian, np.ones(len(point)), q, tilted.max_step
        )
        if free_nu:
            distortion = self.excess_under(tilted) + unavoidable[:, None, :]
            column_means, of_letters, of_mean = tilted.derivatives(distortion, 1.0)
            spent, with_cost = (
                nu * np.vecdot(tilted.columns, column_means),
                nu[:, None] * of_letters,
            )
            kkt.gradient = appended(kkt.gradient, spent)
            kkt.hessian = bordered(hessian, with_cost, -with_cost, nu**2 * of_mean)
        if free_rho:
            # Raising log s tilts the source law alone, by s log Z.
            log_z = tilted.log_z - nu[:, None] * unavoidable
            centred = tilted.centred(log_z)
            of_columns = s[:, None] * tilted.columns * centred
            by_power = matvec(tilted.backward, of_columns)
            by_variables = by_power + q
            if free_nu:
                of_cost = nu * np.vecdot(of_columns, column_means)
                by_power = appended(by_power, of_cost)
                by_variables = appended(by_variables, -of_cost - spent)
            rate = np.vecdot(tilted.columns, log_z)
            kkt.rate = RateEquation(rate, by_variables, np.vecdot(of_columns, centred), by_power)
        return kkt

    def certify(self, point: Point, letters: Index | None = None) -> tuple[Solution, Array]:
        used, nu = self if letters is None else self.restricted(letters), point.nu
        tilted, unavoidable = used.tilt(point), self.unavoidable(point.rho)
        objective = means(self.log_law, tilted.log_z - nu[:, None] * unavoidable, -point.rho)
        terms = tilted.log_columns - tilted.log_z
        values = objective[:, None] + self.row_sums(nu, lambda: self._whole_log_kernel(nu), terms)
        distortion = tilted.column_means(used.excess_under(tilted)) + unavoidable
        cost = np.vecdot(tilted.columns, distortion)
        return self.solution(point, letters, tilted, objective, values.max(axis=1), cost), values

    def joint(self, point: Point) -> Array:
        return self.tilt(point).joint()

    def placed(self, joint: Array) -> Array:
        full = np.zeros(self.full_shape)
        full[self.inputs] = joint.T
        return full
