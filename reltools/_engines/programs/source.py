"""A source as the solver sees it.

The letters are the reproductions and the columns are the source letters, weighted by P. With
s = −ρ and K = e^{−νd}, the gain of an output law Q is −E_{0,s}(Q)/ρ.
"""

from copy import copy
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
    normalised,
    tilted_mean,
)

#: Below this ν and this ρν, the gain's terms in ν² and ρν² are lost in rounding.
_FAINT, _FAINT_TILT = 1e-10, 1e-5


class SourceProgram(Program):
    """Each distortion is split into `floor`, the least of its source letter, and `excess`."""

    sign = -1

    def __init__(self, distribution: Array, distortion: Array) -> None:
        self.full_shape = distortion.shape
        self.inputs = np.flatnonzero(distribution)
        self.law = distribution[self.inputs]
        self.log_law = np.log(self.law)
        excess = np.array(distortion[self.inputs].T, order="C")
        floor, forbidden = excess.min(axis=0), np.isinf(excess)
        excess -= floor
        excess[forbidden] = 0.0
        self.offset = float(floor.min())
        self.scale = float(max(excess.max(), np.ptp(floor))) or 1.0
        excess /= self.scale
        self.excess, self.floor = excess, (floor - self.offset) / self.scale
        self.forbidden: Mask | None = forbidden if forbidden.any() else None
        self.shape = excess.shape[0], excess.shape[1]
        self.row_sums = RowSums()
        #: The least mean distortion of the source itself, above `offset`.
        self.least = float(self.law @ self.floor)
        #: The mean excess if one letter reproduces everything.
        self.alone = np.where(forbidden.any(axis=1), np.inf, excess @ self.law)

    def power(self, rho: Array) -> Array:
        return -rho

    def restricted(self, letters: Index) -> Self:
        if len(letters) == self.shape[0]:
            return self
        part = copy(self)
        part.excess, part.alone = self.excess[letters], self.alone[letters]
        part.forbidden = None if self.forbidden is None else self.forbidden[letters]
        part.shape, part.row_sums = (len(letters), self.shape[1]), RowSums()
        return part

    def cheapest(self) -> tuple[Self, Index]:
        part = copy(self)
        part.forbidden, part.row_sums = self.excess > 0, RowSums()
        if self.forbidden is not None:
            part.forbidden |= self.forbidden
        part.excess = np.broadcast_to(0.0, self.shape)
        part.floor = np.where(self.floor > 0, -LOG_ZERO, 0.0)
        return part, np.arange(self.shape[0])

    def spare(self, rho: Array, budget: Array) -> Array:
        # At ρ = 0 the source law is P, so its floors are a constant that `floors` leaves out.
        spare = np.where(rho == 0, budget - self.least, budget)
        return np.where(budget >= self.least + self.alone.min(), np.inf, spare)

    def start(self, rho: Array, nu: Array) -> Point:
        log_p = np.zeros((len(rho), self.shape[0]))
        easy = np.where(nu == 0, rho, np.minimum(rho, 4.0))
        if np.isfinite(self.alone.min()):
            # At ν = 0 every law is optimal: take the one of least distortion.
            log_p[nu == 0] = np.where(np.arange(self.shape[0]) == self.alone.argmin(), 0, -800)
            # At a faint ν the gain is −ν·distortion, and rounding hides that from Newton's method.
            # It could still pay to use a reproduction that only a very rare letter forbids.
            limit = _FAINT if self.forbidden is None else min(_FAINT, self.law.min() / 2)
            if (faint := (nu > 0) & (nu < limit) & (nu * rho < _FAINT_TILT)).any():
                log_p[faint] = np.where(self.alone <= self.alone.min() * (1 + 1e-12), 0, -800)
                easy[faint] = rho[faint]
        return Point(normalised(log_p), easy, nu)

    def widest_range(self, nu: Array) -> Array:
        return nu * (self.excess.max() if self.forbidden is None else np.inf)

    def noise(self, rho: Array) -> Array:
        return np.maximum(rho / 10, 1.0)

    def guess_nu(self, budget: Array) -> Array:
        typical = float((self.excess @ self.law).mean()) + self.least or 1.0
        return (1 + np.log1p(typical / np.clip(budget, 1e-9 * typical, typical))) / typical

    def essential(self, budget: float) -> Index:
        excess = self.excess if self.forbidden is None else self.excess + 2.0 * self.forbidden
        nearest = excess.argmin(axis=0)
        allowed = np.inf if np.isinf(budget) else (budget - self.least) / 2
        count = 1
        while count < self.shape[1]:
            letters = np.unique(nearest[np.linspace(0, self.shape[1] - 1, count).astype(np.intp)])
            best = excess[letters].min(axis=0)
            if best.max() < 2 and best @ self.law <= allowed:
                return letters
            count *= 2
        return np.unique(nearest)

    def floors(self, rho: Array) -> Array:
        """The part of the distortion that depends on the source letter alone."""
        return (rho != 0)[:, None] * self.floor

    def log_kernel(self, nu: Array) -> Array:
        """log K, without the floors."""
        logs = -nu[:, None, None] * self.excess
        if self.forbidden is not None:
            np.copyto(logs, LOG_ZERO, where=self.forbidden)
        return logs

    def tilt(self, point: Point) -> Tilted:
        logs = self.log_kernel(point.nu)
        logs += point.log_p[:, :, None]
        return Tilted(logs, -point.rho, self.log_law, -point.nu[:, None] * self.floors(point.rho))

    def linearise(self, point: Point, free_nu: bool, moving: bool, tol: Array) -> Local:
        rho, nu = point.rho, point.nu
        tilted = self.tilt(point)
        s, q = tilted.power, tilted.letters
        stiffness = tilted.spread()
        stiffness *= (1 + rho)[:, None, None]
        local = Local(tilted.longest, np.ones(len(point)), q - np.exp(point.log_p), stiffness)
        if free_nu:
            means, with_cost, itself = tilted.response(self.excess + self.floors(rho)[:, None, :])
            spent, with_cost = nu * np.vecdot(tilted.columns, means), nu[:, None] * with_cost
            local.pull = appended(local.pull, spent)
            local.stiffness = bordered(stiffness, with_cost, -with_cost, nu**2 * itself)
        if moving:
            # Raising log s tilts the source law alone, by s log Z.
            log_z = tilted.log_z - nu[:, None] * self.floors(rho)
            pushed = s[:, None] * tilted.columns * tilted.centred(log_z)
            local.drift = matvec(tilted.backward, pushed)
            local.rate = np.vecdot(tilted.columns, log_z)
            local.rate_drift = np.vecdot(pushed, tilted.centred(log_z))
            local.rate_row = local.drift + q
            if free_nu:
                both = nu * np.vecdot(pushed, means)
                local.drift = appended(local.drift, both)
                local.rate_row = appended(local.rate_row, -both - spent)
        return local

    def certify(self, point: Point, letters: Index | None = None) -> tuple[Solution, Array]:
        used = self if letters is None else self.restricted(letters)
        tilted, floors = used.tilt(point), self.floors(point.rho)
        gain = tilted_mean(self.log_law, tilted.log_z - point.nu[:, None] * floors, -point.rho)
        terms = tilted.log_columns - tilted.log_z
        scores = gain[:, None] + self.row_sums(point.nu, lambda: self.log_kernel(point.nu), terms)
        means = np.einsum("bij,ij->bj", tilted.backward, used.excess) + floors
        cost = np.vecdot(tilted.columns, means)
        return self.solution(point, letters, tilted, gain, scores.max(axis=1), cost), scores

    def joint(self, point: Point) -> Array:
        return self.tilt(point).joint()

    def placed(self, joint: Array) -> Array:
        full = np.zeros(self.full_shape)
        full[self.inputs] = joint.T
        return full
