"""What the two halves of the paper share: Θ plus weighted divergences, and its minimum over q.

On both sides Θ(q) = −Σ_i e_i H_i(q) − E_q log g, where H_i runs over the four parts of q: H(X),
H(Y|X), H(Y) and H(X|Y). Adding w D(part of q ‖ p) raises that part's e by w and multiplies g by
p^w, so every surrogate has the shape of Θ. Since H(X) + H(Y|X) = H(Y) + H(X|Y), the sum folds
into H(X) and H(Y|X) alone when e_3 = e_4, and into H(Y) and H(X|Y) alone when e_1 = e_2. Then the
minimiser is two normalisations in a row. These two cases are the paper's sets T1 to T4.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import _checks, _laws, _logs
from .._base._laws import Joint, X, Y
from .._base._types import Array
from ..iteration import Step
from ..results import ConvergenceWarning

#: The parts of a joint law, in the order of t1 to t4.
PARTS = ("x", "y_given_x", "y", "x_given_y")
ON_X, ON_Y_GIVEN_X, ON_Y, ON_X_GIVEN_Y = range(4)

#: Logarithms below this can be added for as long as any run lasts.
_LARGEST_LOG = 1e90
_T_SLACK = 1e-9
_MAX_ROUNDS = 20_000


class Term(NamedTuple):
    """weight · D(one part of q ‖ law)."""

    part: int
    weight: float
    law: Array

    def at(self, q: Joint) -> float:
        if self.part in (ON_X, ON_Y):
            gap = _logs.divergence(getattr(q, PARTS[self.part]), self.law)
        else:
            gap = _logs.divergence(q.log, self.law + (q.x if self.part == ON_Y_GIVEN_X else q.y))
        return _logs.times(self.weight, gap)


class Member(NamedTuple):
    """A member of the family: its weights (1 − λ) t, and the marginal that it solves for last.

    `axis` is None where there is no closed form.
    """

    weights: tuple[float, ...]
    axis: int | None

    def terms(self, p: Joint, p_hat: Joint | None = None) -> list[Term]:
        """The terms of (1 − λ) D_t. With `p_hat`, t3 and t4 measure against that law."""
        laws = (p, p, p_hat or p, p_hat or p)
        return [Term(i, w, getattr(laws[i], PARTS[i])) for i, w in enumerate(self.weights) if w]


def read_t(t: Any, infinite_at: int | None = None) -> list[float]:
    """Four non-negative numbers, all finite but perhaps the one at `infinite_at`."""
    array = _checks.in_range("t", t, 0, finite=False)
    if array.shape != (4,):
        raise ValueError(f"t has shape {array.shape}. Pass four numbers: (t1, t2, t3, t4).")
    for i, entry in enumerate(array):
        if entry > _LARGEST_LOG and not (i == infinite_at and math.isinf(entry)):
            raise ValueError(f"t[{i}] is {entry:g}. Pass a number up to {_LARGEST_LOG:g}.")
    return array.tolist()


def penalty(q_xy: ArrayLike, p_xy: ArrayLike, t: ArrayLike) -> float:
    """D_t(q, q̂), with q̂ = `p_xy`: the penalty that defines both families (Section III-A).

    It is t1 D(q_X ‖ q̂_X) + t2 D(q_{Y|X} ‖ q̂_{Y|X} | q_X) + t3 D(q_Y ‖ q̂_Y)
    + t4 D(q_{X|Y} ‖ q̂_{X|Y} | q_Y). Given a letter that q̂ never takes, q̂ counts as uniform.

    >>> round(penalty([[1, 0]], [[0.5, 0.5]], t=(5, 1, 1, 5)) / math.log(2), 12)
    2.0
    """
    q = _laws.read_joint("q_xy", q_xy)
    terms = Member(tuple(read_t(t)), None).terms(_laws.read_joint("p_xy", p_xy, q.log.shape))
    return math.fsum(term.at(q) for term in terms)


class Setting(ABC):
    """A channel or a source at one pair of slopes. Laws go in and out as logarithms.

    The *marginal* and the *conditional* are the two variables of Arimoto's algorithm: p_X and
    p̂_{X|Y} for a channel, Q and V for a source. A `joint_for_…` method minimises a
    surrogate over q, and returns the minimiser with the minimum.
    """

    #: The axis that the marginal and the conditional sum over, and their parts.
    axis: ClassVar[int]
    marginal_part: ClassVar[int]
    conditional_part: ClassVar[int]
    #: The paper's names for the marginal and the conditional, as arguments.
    names: ClassVar[tuple[str, str]]
    #: The t that exceeds another by 1, and the t that exceeds another by λ/(1 − λ).
    one_above: ClassVar[tuple[int, int]]
    odds_above: ClassVar[tuple[int, int]]
    conditions: ClassVar[str]

    shape: tuple[int, int]
    #: e_1 to e_4 of Θ, and log g = log_row + log_cell − λ · offset. Keeping the offset apart
    #: leaves all the digits to the rest.
    entropies: tuple[float, float, float, float]
    log_row: Array
    log_cell: Array
    offset: float
    #: The weights of the marginal's and of the conditional's divergence in the triple form.
    pair_weights: tuple[float, float]

    def __init__(self, problem: Any, lam: float, nu: float) -> None:
        self.lam, self.rho = lam, -lam
        self.nu = _checks.scalar_in_range("nu", nu, 0)

    @classmethod
    def at_lam(cls, problem: Any, lam: float, nu: float, lowest: float = 0.0) -> Self:
        return cls(problem, _checks.scalar_in_range("lam", lam, lowest, 1), nu)

    @classmethod
    def at_rho(cls, problem: Any, rho: float, nu: float, lowest: float = -1.0) -> Self:
        return cls(problem, -_checks.scalar_in_range("rho", rho, lowest), nu)

    def _refuse_overflow(self, name: str, largest: float) -> None:
        if max(1.0, self.rho) * max(1.0, self.nu * largest) > _LARGEST_LOG:
            raise ValueError(
                f"nu is {self.nu:g}, rho is {self.rho:g} and the largest {name} is {largest:g}, "
                f"so their product is above {_LARGEST_LOG:g}. Pass smaller slopes."
            )

    @abstractmethod
    def theta(self, q: Joint) -> float: ...

    @abstractmethod
    def joint_for_marginal(self, marginal: Array) -> tuple[Joint, float]: ...

    @abstractmethod
    def joint_for_conditional(self, conditional: Array) -> tuple[Joint, float]: ...

    @abstractmethod
    def step(self, q: Joint, forms: dict[str, float]) -> Step:
        """The record of an update, with the bounds on L that the marginal of q gives."""

    @abstractmethod
    def _joint_with(self, marginal: Array | None, conditional: Array | None) -> Joint:
        """A natural joint law with the given marginal or conditional; the default with neither."""

    def marginal(self, q: Joint) -> Array:
        return getattr(q, PARTS[self.marginal_part])

    def conditional(self, q: Joint) -> Array:
        return getattr(q, PARTS[self.conditional_part])

    def marginal_term(self, marginal: Array) -> Term:
        return Term(self.marginal_part, self.pair_weights[0], marginal)

    def conditional_term(self, conditional: Array) -> Term:
        return Term(self.conditional_part, self.pair_weights[1], conditional)

    def pair_terms(self, marginal: Array, conditional: Array) -> list[Term]:
        return [self.marginal_term(marginal), self.conditional_term(conditional)]

    def surrogate(self, q: Joint, terms: Sequence[Term]) -> float:
        """Θ(q) plus the terms."""
        theta = self.theta(q)
        return theta if math.isinf(theta) else theta + sum(term.at(q) for term in terms)

    def joint_for_pair(self, marginal: Array, conditional: Array) -> tuple[Joint, float]:
        """q ∝ g · marginal^w · conditional^(1−w): the minimiser of the triple form."""
        return self.joint_for_terms(self.pair_terms(marginal, conditional), X)

    def joint_for_member(self, member: Member, p: Joint) -> tuple[Joint, float]:
        """The minimiser of J_t(·, p), and Ĵ_t(p)."""
        if self.lam < _logs.SMALL:
            # The one member whose surrogate is all of order λ has a formula that reaches λ = 0.
            alone = tuple(self.lam * (i == self.odds_above[0]) for i in range(4))
            if member.weights == alone and self.odds_above[0] == self.marginal_part:
                return self.joint_for_marginal(self.marginal(p))
            if member.weights == alone:
                return self.joint_for_conditional(self.conditional(p))
        return self.joint_for_terms(member.terms(p), member.axis)

    def joint_for_terms(self, terms: Sequence[Term], axis: int | None) -> tuple[Joint, float]:
        """Minimise Θ plus the terms: first over a conditional, then over the marginal on `axis`."""
        if axis is None:
            return self._joint_by_iteration(terms)
        e, row, cell = list(self.entropies), self.log_row, self.log_cell
        for part, weight, law in terms:
            e[part] += weight
            if weight and part == ON_X:
                row = row + weight * law
            elif weight:
                cell = cell + weight * law
        if axis == X:
            y_given_x, gain = _logs.normalise(cell, Y, e[1] + e[3])
            x, total = _logs.normalise(row + gain, X, e[0] + e[3])
            q = Joint.from_rows(x, y_given_x)
        else:
            x_given_y, gain = _logs.normalise(row + cell, X, e[1] + e[3])
            y, total = _logs.normalise(gain, Y, e[1] + e[2])
            q = Joint.from_columns(y, x_given_y)
        if self.lam < _logs.SMALL and math.isfinite(total.item()):
            # A minimum of order λ keeps its digits as a sum of divergences, not as a log-sum.
            return q, self.surrogate(q, terms)
        return q, self.lam * self.offset - total.item()

    def _joint_by_iteration(self, terms: Sequence[Term]) -> tuple[Joint, float]:
        """Minimise with no closed form, by adding a divergence to the last q that restores one.

        Since the surrogate is convex, the added weight times the largest log-ratio of two
        successive laws bounds the error.
        """
        e = list(self.entropies)
        for term in terms:
            e[term.part] += term.weight
        part, weight = (ON_X, e[1] - e[0]) if e[0] < e[1] else (ON_Y_GIVEN_X, e[0] - e[1])
        q = Joint(np.full(self.shape, -math.log(math.prod(self.shape))))
        for _ in range(_MAX_ROUNDS):
            last = getattr(q, PARTS[part])
            q, value = self.joint_for_terms([*terms, Term(part, weight, last)], Y)
            if math.isinf(value):
                return q, value
            change = _logs.mean(q.log, _logs.ratio(getattr(q, PARTS[part]), last), math.inf)
            error = _logs.times(weight, change.item())
            if error <= 1e-13 * (1 + weight):
                break
        else:
            _checks.warn(
                f"This t has no closed form, and the search for the minimum stopped up to "
                f"{error:.3g} above it. For an exact value choose t with {self.conditions}.",
                ConvergenceWarning,
            )
        return q, self.surrogate(q, terms)

    def read_member(self, t: Any, *, closed: bool = True) -> Member:
        """The member at t. With `closed`, refuse a t that has no closed form."""
        (high, low), (above, below), u = self.one_above, self.odds_above, 1 - self.lam
        given = read_t(t, infinite_at=None if u else above)
        odds = self.lam / u if u else math.inf
        weights, axis = [_logs.times(u, entry) for entry in given], None
        if math.isclose(given[above], given[below] + odds, rel_tol=_T_SLACK):
            weights[above], axis = weights[below] + self.lam, X
        elif math.isclose(given[high], given[low] + 1, rel_tol=_T_SLACK):
            weights[high], axis = weights[low] + u, Y
        elif closed:
            raise ValueError(
                f"t is ({', '.join(f'{entry:.12g}' for entry in given)}), whose update has no "
                f"closed form. Choose t with {self.conditions}; here lam/(1 - lam) = {odds:.12g}."
            )
        return Member(tuple(weights), axis)

    def read_joint(self, name: str, values: Any) -> Joint:
        return _laws.read_joint(name, values, self.shape)

    def read_marginal(self, values: Any, name: str | None = None) -> Array:
        return _laws.read_marginal(name or self.names[0], values, self.axis, self.shape)

    def read_conditional(self, values: Any, name: str | None = None) -> Array:
        return _laws.read_conditional(name or self.names[1], values, self.axis, self.shape)

    def read_start(self, start: Any) -> Joint:
        """A start as a joint law, from a marginal, a conditional, a joint law or nothing."""
        if start is None:
            return self._joint_with(None, None)
        array = _checks.real_array("start", start)
        if array.ndim < 2:
            return self._joint_with(self.read_marginal(array, "start"), None)
        # A joint law sums to 1, and a conditional law to the number of its conditions.
        if np.minimum(array, 2).sum() < 1.5:
            return self.read_joint("start", array)
        return self._joint_with(None, self.read_conditional(array, "start"))
