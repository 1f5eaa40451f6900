"""The one problem that the solver solves, and what it must be told of it.

    V(ρ, ν) = max over laws p of κ log (Σ_j w_j Z_j^s)^{1/s},    Z_j = Σ_i p_i K_ij.

The index i runs over *letters* and j over *columns*. The kernel K(ρ, ν) ≥ 0, the power s(ρ), the
weights w and the factor κ(ρ) are a program's own. κ has the sign of 1 − s, so a local maximum is
global. V is the Lagrangian, up to its sign.
"""

from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from ..._base._special import mutual_information
from ..._base._types import Array, Index, Mask
from .batch import Point, Solution
from .kernel import LOG_ZERO, Blocks, RowSums
from .kkt import Linearisation
from .tilted import Tilted


class Program(ABC):
    """A kernel K(ρ, ν) and a power s(ρ). Costs are shifted and scaled to lie in [0, 1]."""

    #: ds/dρ. V is the Lagrangian times this, and `Solution.info` has this sign.
    sign: int
    #: The numbers of letters and of columns, and the numbers before any were merged or left out.
    shape: tuple[int, int]
    full_shape: tuple[int, ...]
    #: A cost of c on the program's scale is `offset` + c·`scale` on the caller's.
    offset: float
    scale: float
    #: Keeps the kernel between calls of `certify`.
    row_sums: RowSums
    #: Set if the letters and the columns stand for classes.
    blocks: Blocks | None = None
    #: V is within this of that of the problem as given, whose symmetry may hold only to rounding.
    error: float = 0.0

    @abstractmethod
    def power(self, rho: Array) -> Array:
        """s(ρ)."""

    @abstractmethod
    def beta(self, rho: Array, nu: Array) -> Array:
        """The kernel's inverse temperature."""

    @abstractmethod
    def restricted(self, letters: Index) -> Self:
        """The same problem on some of the letters."""

    @abstractmethod
    def cheapest(self) -> tuple[Self, Index]:
        """The problem at ν = inf, to be solved at ν = 1, and the letters that it keeps."""

    def tempered(self, exponent: float) -> Self:
        """The problem with the weights w raised to a power. It serves only to find a start."""
        return self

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

    def warm_start(self, weights: Array, rho: Array, nu: Array, share: float = 1e-4) -> Point:
        """A start near `weights`, with a `share` of the cold ones so that new letters can enter."""
        cold = np.log(share) + self.cold_weights(rho, nu)
        return Point(np.logaddexp(np.log((1 - share) * weights), cold), rho, nu)

    @abstractmethod
    def guess_nu(self, budget: Array) -> Array:
        """A cold start for a free ν."""

    def bracket_nu(self, rho: Array, budget: Array, guess: Array) -> tuple[Array, Array]:
        """Two values that may enclose the optimal ν."""
        return 0.8 * guess, 1.25 * guess

    @abstractmethod
    def essential(self, budget: float) -> Index:
        """Few letters on which the problem is well posed and the budget can be met."""

    def share_in_use(self, rate: float) -> float:
        """A guess, on the low side, at the share of the letters that this rate needs."""
        return 0.0

    def is_nonsmooth(self, rho: Array) -> Mask:
        """Where V has kinks in ν that the barrier on p does not smooth."""
        return np.zeros(len(rho), dtype=bool)

    def is_constant(self, rho: Array) -> Mask:
        """Where all positive weights are optimal, up to rounding."""
        return np.zeros(len(rho), dtype=bool)

    def widest_range(self, nu: Array) -> Array:
        """The most that the weights can change the objective by, where that is known."""
        return np.full(len(nu), np.inf)

    def condition(self, rho: Array) -> Array:
        """The factor by which the power magnifies rounding in the duality gap."""
        return np.ones(len(rho))

    @abstractmethod
    def linearise(self, point: Point, free_nu: bool, free_rho: bool, tol: Array) -> Linearisation:
        """Newton's equations at `point`, accurate enough for a duality gap of `tol`."""

    @abstractmethod
    def certify(self, point: Point, letters: Index | None = None) -> tuple[Solution, Array]:
        """The bounds that `point` proves, and the dual values: the upper bound is their largest.

        With `letters`, `point.log_p` lists those alone, and the others have no weight.
        """

    @abstractmethod
    def joint(self, point: Point) -> Array:
        """The joint laws of letters and columns that `certify` speaks of."""

    @abstractmethod
    def placed(self, joint: Array) -> Array:
        """A joint law of letters and columns, as q_XY in the problem's full shape."""

    def solution(
        self,
        point: Point,
        letters: Index | None,
        tilted: Tilted,
        objective: Array,
        bound: Array,
        cost: Array,
    ) -> Solution:
        """Complete a certificate with the information and the divergence of its law."""
        mutual, mismatch = tilted.information(point.log_p)
        value, info = objective + point.nu * cost, self.sign * mutual
        divergence = point.rho * (value - info) - tilted.power * mismatch
        divergence = np.where(point.rho == 0, 0.0, np.maximum(divergence, 0.0))
        facts = np.maximum(bound, objective), value, cost, info, divergence
        return Solution.single(self.on_all_letters(point, letters), *facts)

    def on_all_letters(self, point: Point, letters: Index | None) -> Point:
        """A point that lists only some letters, with no weight on the others."""
        if letters is None:
            return point
        log_p = np.full((len(point), self.shape[0]), LOG_ZERO)
        log_p[:, letters] = point.log_p
        return Point(log_p, point.rho, point.nu)

    def mixed_joint(self, solution: Solution, index: int) -> Array:
        """The joint law of one entry of a solution."""
        total = np.zeros(self.shape)
        for k in np.flatnonzero(solution.shares[index]):
            total += solution.shares[index, k] * self.part_joint(solution.part(index, int(k)))
        return total

    def part_joint(self, part: Point) -> Array:
        """The joint law of one point, whose ν may be inf."""
        program, letters, nu = self, np.arange(self.shape[0]), part.nu
        if np.isinf(nu[0]):
            (program, letters), nu = self.cheapest(), np.ones(1)
        used = np.flatnonzero(part.log_p[0, letters] > LOG_ZERO)
        letters, joint = letters[used], np.zeros(self.shape)
        point = Point(part.log_p[:, letters], part.rho, nu)
        joint[letters] = program.restricted(used).joint(point)[0]
        return joint

    def mixed_information(self, solution: Solution, index: int) -> float:
        """The mutual information of one entry of a solution whose parts share their β."""
        joint = self.mixed_joint(solution, index)
        between = float(mutual_information(joint))
        if self.blocks is None:
            return between
        beta = self.beta(solution.rho[index, None], solution.nu[index, None])
        factor, mean_gap, _ = self.blocks.moments(beta)
        return between - float(np.sum(joint * (beta * mean_gap + np.log(factor))))
