"""Entropy, divergence and mutual information, and their Rényi versions.

Zeros are ordinary input: 0 log 0 = 0, and p log(p/0) = inf for p > 0. An order is any number from
0 to `inf`, and 0, 1 and `inf` give the limits. Row x of a conditional law is the law of Y given x.
Values are in nats, or in bits with `unit="bit"`.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._base import _checks, _laws, _logs
from ._base._laws import Joint, X, Y
from ._base._types import Array

__all__ = [
    "conditional_divergence",
    "conditional_renyi_divergence",
    "divergence",
    "entropy",
    "mutual_information",
    "renyi_divergence",
    "renyi_entropy",
    "sibson_information",
]


def entropy(p: ArrayLike, *, unit: str = "nat") -> float:
    """H(p) = −Σ p log p, of a law on letters or of a joint law.

    >>> entropy([0.5, 0.5, 0], unit="bit")
    1.0
    """
    return renyi_entropy(p, 1, unit=unit)


def renyi_entropy(p: ArrayLike, order: float, *, unit: str = "nat") -> float:
    """H_α(p) = log(Σ p^α) / (1 − α).

    >>> round(renyi_entropy([0.5, 0.25, 0.25], float("inf"), unit="bit"), 12)
    1.0
    """
    log_p = _laws.read_law("p", p)
    return _in_unit(-_logs.mean(log_p, log_p, _order(order) - 1).item(), unit)


def divergence(p: ArrayLike, q: ArrayLike, *, unit: str = "nat") -> float:
    """D(p‖q) = Σ p log(p/q), of two laws on letters or of two joint laws.

    >>> divergence([1, 0], [0.5, 0.5], unit="bit"), divergence([0.5, 0.5], [1, 0])
    (1.0, inf)
    """
    return renyi_divergence(p, q, 1, unit=unit)


def renyi_divergence(p: ArrayLike, q: ArrayLike, order: float, *, unit: str = "nat") -> float:
    """D_α(p‖q) = log(Σ p^α q^(1−α)) / (α − 1). It precedes Lemma 7 in the paper.

    >>> round(renyi_divergence([0.5, 0.5], [0.25, 0.75], float("inf"), unit="bit"), 12)
    1.0
    """
    log_p = _laws.read_law("p", p)
    return _in_unit(_renyi(log_p, _laws.read_law("q", q, log_p.shape), _order(order)), unit)


def conditional_divergence(
    p: ArrayLike, q: ArrayLike, given: ArrayLike, *, unit: str = "nat"
) -> float:
    """D(p‖q | given) = Σ_x given(x) D(p(·|x) ‖ q(·|x)), as in Definition 3."""
    return conditional_renyi_divergence(p, q, given, 1, unit=unit)


def conditional_renyi_divergence(
    p: ArrayLike, q: ArrayLike, given: ArrayLike, order: float, *, unit: str = "nat"
) -> float:
    """D_α(p‖q | given) = log(Σ_x given(x) Σ_y p(y|x)^α q(y|x)^(1−α)) / (α − 1).

    This is the paper's definition, with the mean over x inside the logarithm. For two backward
    channels at [x, y], pass their transposes.
    """
    log_p = _laws.read_conditional("p", p, Y, None)
    log_q = _laws.read_conditional("q", q, Y, log_p.shape)
    weights = _laws.read_marginal("given", given, X, log_p.shape)
    return _in_unit(_renyi(weights + log_p, weights + log_q, _order(order)), unit)


def mutual_information(p_x: ArrayLike, transition: ArrayLike, *, unit: str = "nat") -> float:
    """I(p, W) = Σ p(x) W(y|x) log[W(y|x) / Σ_x′ p(x′) W(y|x′)].

    `transition` is a matrix or a `Channel`.

    >>> round(mutual_information([0.5, 0.5], [[0.6, 0.4], [0.4, 0.6]], unit="bit"), 6)
    0.029049
    """
    return sibson_information(p_x, transition, 1, unit=unit)


def sibson_information(
    p_x: ArrayLike, transition: ArrayLike, order: float, *, unit: str = "nat"
) -> float:
    """I_α(p, W) = α/(α − 1) · log Σ_y [Σ_x p(x) W(y|x)^α]^(1/α).

    It is min over Q of D_α(p∘W ‖ p×Q), and equals E_0/ρ at α = 1/(1 + ρ) (Section VI-A).

    >>> round(sibson_information([0.5, 0.5], [[0.6, 0.4], [0.4, 0.6]], 2000, unit="bit"), 6)
    0.262666
    """
    matrix = getattr(transition, "transition", transition)
    log_w = _laws.read_conditional("transition", matrix, Y, None)
    log_p, alpha = _laws.read_marginal("p_x", p_x, X, log_w.shape), _order(order)
    if alpha < 1e-200:  # the sum over y has shrunk to its largest term, and 1/α may overflow
        reach = Joint(np.where(log_w > -np.inf, log_p, -np.inf)).y
        return _in_unit(-reach.max(), unit)
    best_output, total = _logs.normalise(_logs.mean(log_p, log_w, alpha, X))
    if abs(alpha - 1) < _logs.SMALL:
        return _in_unit(_renyi(log_p + log_w, log_p + best_output, alpha), unit)
    return _in_unit(total.item() / (1 - 1 / alpha), unit)


def _renyi(log_p: Array, log_q: Array, alpha: float) -> float:
    if alpha == 1:
        return _logs.divergence(log_p, log_q)
    gap = _logs.ratio(log_p, log_q)
    if 1e-200 < alpha < 0.5:  # α − 1 would round a small α away
        return alpha / (alpha - 1) * _logs.mean(log_q, gap, alpha).item()
    return _logs.mean(log_p, gap, alpha - 1).item()


def _order(order: float) -> float:
    if _checks.in_range("order", order, 0, finite=False).ndim:
        raise ValueError(f"order has shape {np.shape(order)}. Pass a single number.")
    return float(order)


def _in_unit(nats: float, unit: str) -> float:
    """Convert a measure that only rounding can make negative."""
    size = _checks.nats_per(unit)
    return float(nats) / size if nats > 0 or math.isnan(nats) else 0.0
