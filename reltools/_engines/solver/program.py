"""What the solver needs from a problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._base._products import matvec, vecmat
from ..._base._types import Array, Index, Mask
from .batch import Point, Solution

#: Stands for log 0. Being finite, it gives 0 and not NaN when multiplied by a probability of 0.
LOG_ZERO = -1e100


def log_sum_exp(logs: Array) -> Array:
    """log Σ exp over the last axis."""
    top = logs.max(axis=-1)
    shifted = logs - top[..., None]
    return top + np.log(np.exp(shifted, out=shifted).sum(axis=-1))


def normalised(logs: Array) -> Array:
    """Shift logs so that their exponentials sum to 1 over the last axis."""
    shifted = logs - logs.max(axis=-1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True))


def tilted_mean(log_weights: Array, values: Array, order: Array) -> Array:
    """log E[exp(order·values)] / order, accurate at and near order 0."""
    order = np.where(order == 0, 1e-200, order)
    scaled = order[:, None] * values
    plain = log_sum_exp(log_weights + scaled)
    small = np.log1p(np.vecdot(np.exp(log_weights), np.expm1(scaled)))
    return np.where((np.abs(plain) < 0.5) & (scaled.max(axis=-1) < 500), small, plain) / order


class RowSums:
    """log Σ_j exp(logs_ij + terms_j), for one matrix of logs and many column terms.

    The matrix is exponentiated once for each key, so that pricing a large alphabet again is one
    matrix-vector product.
    """

    def __init__(self) -> None:
        self.key = b""
        self.top = self.kernel = np.empty(0)

    def __call__(self, key: Array, make_logs: Callable[[], Array], terms: Array) -> Array:
        if key.tobytes() != self.key:
            self.kernel = np.empty(0)
            logs = make_logs()
            self.top = logs.max(axis=1)
            logs -= self.top[:, None, :]
            self.key, self.kernel = key.tobytes(), np.exp(logs, out=logs)
        shifted = terms + self.top
        top = shifted.max(axis=1, keepdims=True)
        sums = matvec(self.kernel, np.exp(shifted - top))
        if sums.min() > 1e-250:  # then whatever underflowed was far below rounding
            return top + np.log(sums)
        logs = make_logs()
        logs += terms[:, None, :]
        return log_sum_exp(logs)


def headroom(log_shares: Array) -> Array:
    """How far a log share may rise in one step. Newton's model is blind to tiny shares."""
    return 1 - 0.7 * log_shares


class Tilted:
    """The joint law q_ij = Q_j b_ij of weights p, with b_ij = p_i K_ij / Z_j and Q_j ∝ w_j Z_j^s.

    `log_terms` holds log p_i K_ij and is consumed. `log_scale` is a factor of each column of K
    that the caller left out of it.
    """

    def __init__(
        self,
        log_terms: Array,
        power: Array,
        log_w: Array | float = 0.0,
        log_scale: Array | float = 0.0,
    ) -> None:
        top = log_terms.max(axis=1)
        log_terms -= top[:, None, :]
        self.backward = np.exp(log_terms)
        sums = self.backward.sum(axis=1)
        self.backward /= sums[:, None, :]
        #: log b_ij is `log_terms` less `log_sums`.
        self.log_terms, self.log_sums = log_terms, np.log(sums)
        self.power = power
        self.log_z = top + self.log_sums
        self.log_columns = normalised(log_w + power[:, None] * (self.log_z + log_scale))
        self.columns = np.exp(self.log_columns)
        self.letters = matvec(self.backward, self.columns)

    def joint(self) -> Array:
        return self.backward * self.columns[:, None, :]

    def spread(self) -> Array:
        """The covariance, under Q, of the rows of b."""
        centred = self.backward - self.letters[:, :, None]
        centred *= np.sqrt(self.columns)[:, None, :]
        return centred @ centred.mT

    def centred(self, per_column: Array) -> Array:
        """Subtract the mean under Q."""
        return per_column - np.vecdot(self.columns, per_column)[:, None]

    def response(self, feature: Array) -> tuple[Array, Array, Array]:
        """For f_ij: its mean in each column, ⟨1_i, f⟩ for each letter, and ⟨f, f⟩.

        ⟨f, g⟩ is the covariance within the columns plus s times that between them. It is the
        change in E_q f when g is added to log K. `feature` is consumed.
        """
        means = np.einsum("bij,bij->bj", self.backward, feature)
        deviation = np.subtract(feature, means[:, None, :], out=feature)
        weighted = deviation * self.backward
        between = self.centred(means)
        pushed = self.power[:, None] * self.columns * between
        with_letters = matvec(weighted, self.columns) + matvec(self.backward, pushed)
        within = np.vecdot(np.einsum("bij,bij->bj", weighted, deviation), self.columns)
        return means, with_letters, within + np.vecdot(pushed, between)

    def longest(self, change: Array, rise: Array) -> Array:
        """The longest step that lets no column's share Q_j ∝ Z_j^s run away."""
        if self.power.min() >= 0 and self.power.max() <= 1:
            return np.ones(len(change))
        growth = self.centred(vecmat(change[:, : self.letters.shape[1]], self.backward))
        allowed = np.expm1(headroom(self.log_columns) / self.power[:, None])
        return 1 / np.fmax((growth / allowed).max(axis=1), 1.0)

    def information(self, log_p: Array) -> tuple[Array, Array]:
        """I(q), and the divergence from p of q's law on the letters."""
        log_backward = np.einsum("bij,bij->bj", self.backward, self.log_terms) - self.log_sums
        log_letters = np.log(np.maximum(self.letters, 1e-300))
        mutual = np.vecdot(self.columns, log_backward) - np.vecdot(self.letters, log_letters)
        mutual[mutual < 1e-15] = 0.0  # what rounding leaves of independence
        return mutual, np.vecdot(self.letters, log_letters - log_p)


@dataclass
class Local:
    """The optimality conditions at some points, and their derivatives.

    The variables are log p_i and, if ν is free, log ν after them.
    """

    #: The longest safe step, at most 1, along a change of the variables and a rise of log s.
    longest: Callable[[Array, Array], Array]
    #: Multiplies `pull` into units of the gain.
    unit: Array
    #: The gradient in log p, less its mean; for ν, the cost times ν / unit.
    pull: Array
    #: Minus the derivative of `pull` in the variables, leaving out the variables' own growth.
    stiffness: Array
    #: If ρ moves: the derivative of `pull` in log s, with s the power.
    drift: Array | None = None
    #: If ρ moves: ∂(ρV)/∂ρ, and its derivatives in the variables and in log s.
    rate: Array | None = None
    rate_row: Array | None = None
    rate_drift: Array | None = None


class Program(ABC):
    """A kernel K(ρ, ν) and a power s(ρ). Costs are shifted and scaled to lie in [0, 1]."""

    #: ds/dρ. The gain is the Lagrangian times this, and `Solution.info` has this sign.
    sign: int
    #: The numbers of letters and of columns.
    shape: tuple[int, int]
    #: A cost of c on the program's scale is `offset` + c·`scale` on the caller's.
    offset: float
    scale: float
    #: Prices the letters in `certify`.
    row_sums: RowSums

    @abstractmethod
    def power(self, rho: Array) -> Array:
        """s(ρ)."""

    @abstractmethod
    def restricted(self, letters: Index) -> Self:
        """The same problem on some of the letters."""

    @abstractmethod
    def cheapest(self) -> tuple[Self, Index]:
        """The problem at ν = inf, to be solved at ν = 1, and the letters that it keeps."""

    @abstractmethod
    def spare(self, rho: Array, budget: Array) -> Array:
        """How far a budget exceeds the least possible cost, from which costs are counted.

        It is inf where the budget surely does not bind.
        """

    @abstractmethod
    def start(self, rho: Array, nu: Array) -> Point:
        """A cold start for these slopes. It may begin at an easier ρ."""

    def cold_weights(self, rho: Array, nu: Array) -> Array:
        """Log weights that give every letter a fair chance."""
        return np.full((len(rho), self.shape[0]), -np.log(self.shape[0]))

    @abstractmethod
    def guess_nu(self, budget: Array) -> Array:
        """A cold start for a free ν."""

    @abstractmethod
    def essential(self, budget: float) -> Index:
        """Few letters on which the problem is well posed and the budget can be met."""

    def is_sharp(self, rho: Array) -> Mask:
        """Where V has kinks in ν that the barrier on p does not smooth."""
        return np.zeros(len(rho), dtype=bool)

    def is_settled(self, rho: Array) -> Mask:
        """Where all positive weights are optimal, up to rounding."""
        return np.zeros(len(rho), dtype=bool)

    def widest_range(self, nu: Array) -> Array:
        """The most that the weights can change the gain by, where that is known."""
        return np.full(len(nu), np.inf)

    def noise(self, rho: Array) -> Array:
        """The factor by which the power magnifies rounding in the gap."""
        return np.ones(len(rho))

    @abstractmethod
    def linearise(self, point: Point, free_nu: bool, moving: bool, tol: Array) -> Local:
        """Newton's equations at `point`, accurate enough for a gap of `tol`."""

    @abstractmethod
    def certify(self, point: Point, letters: Index | None = None) -> tuple[Solution, Array]:
        """The bounds that `point` proves, and each letter's share in the upper one.

        With `letters`, `point.log_p` lists those alone, and the others have no weight.
        """

    @abstractmethod
    def joint(self, point: Point) -> Array:
        """The joint laws of letters and columns that `certify` speaks of."""

    def solution(
        self,
        point: Point,
        letters: Index | None,
        tilted: Tilted,
        gain: Array,
        bound: Array,
        cost: Array,
    ) -> Solution:
        """Complete a certificate with the information and the divergence of its law."""
        mutual, mismatch = tilted.information(point.log_p)
        value, info = gain + point.nu * cost, self.sign * mutual
        divergence = point.rho * (value - info) - tilted.power * mismatch
        divergence = np.where(point.rho == 0, 0.0, np.maximum(divergence, 0.0))
        return self.single(point, letters, np.maximum(bound, gain), value, cost, info, divergence)

    def single(self, point: Point, letters: Index | None, *facts: Array) -> Solution:
        """A solution of one part. `facts` are its fields from `bound` to `divergence`."""
        log_p = point.log_p
        if letters is not None:
            log_p = np.full((len(point), self.shape[0]), LOG_ZERO)
            log_p[:, letters] = point.log_p
        parts = np.ones((len(point), 1)), log_p[:, None], point.rho[:, None], point.nu[:, None]
        fields = (point.rho, point.nu, log_p, *facts, *parts)
        return Solution(*fields).copy()

    @abstractmethod
    def placed(self, joint: Array) -> Array:
        """A joint law of letters and columns, as q_XY in the problem's full shape."""

    def mixed_joint(self, solution: Solution, index: int) -> Array:
        """The joint law of one entry of a solution."""
        total = np.zeros(self.shape)
        for k in np.flatnonzero(solution.shares[index]):
            part = (slice(index, index + 1), k)
            log_p, rho, nu = (
                solution.part_log_p[part],
                solution.part_rho[part],
                solution.part_nu[part],
            )
            program, letters = self, np.arange(self.shape[0])
            if np.isinf(nu[0]):
                (program, letters), nu = self.cheapest(), np.ones(1)
            used = np.flatnonzero(log_p[0, letters] > LOG_ZERO)
            letters = letters[used]
            joint = program.restricted(used).joint(Point(log_p[:, letters], rho, nu))[0]
            total[letters] += solution.shares[index, k] * joint
        return total


def bordered(block: Array, column: Array, row: Array, corner: Array) -> Array:
    """Add a last column and a last row to each matrix."""
    batch, size, _ = block.shape
    whole = np.empty((batch, size + 1, size + 1))
    whole[:, :size, :size], whole[:, size, size] = block, corner
    whole[:, :size, size], whole[:, size, :size] = column, row
    return whole


def appended(vectors: Array, last: Array) -> Array:
    """Add a last entry to each vector."""
    return np.concatenate([vectors, last[:, None]], axis=1)
