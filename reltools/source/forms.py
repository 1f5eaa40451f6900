"""Every function that the paper defines for a source, at any distributions, in nats.

Matrices are indexed [x, y]. A joint law (q = `q_xy`, q̂ = `q_hat` or `p_xy`) sums to 1. Q = `p_y`
is a law of the reproductions, and a test channel V = `forward` has rows that sum to 1. The slope is
λ = `lam` = −`rho` ≤ 1, the Lagrange multiplier is ν = `nu` ≥ 0, and g(x, y) stands for
P(x) e^(−λνd(x, y)). A divergence whose weight is 0 counts as 0, even if infinite, but a pair of
infinite distortion stays forbidden at λ = 0 and at ν = 0.

For 0 ≤ λ ≤ 1, Θ_s, −E_{0,s}, −A_s, λF_{AR,s} and all the surrogates share one minimum, λL.
"""

import math

from numpy.typing import ArrayLike

from .._base import _checks, _laws, _logs
from .._base._laws import X, Y
from .._engines.half_steps import penalty
from ._theta import SourceSetting
from .exponents import rate_distortion
from .model import Source

__all__ = [
    "alternative",
    "alternative_per_rho",
    "arimoto",
    "conditional_surrogate",
    "e0",
    "e0_per_rho",
    "family",
    "family_minimum",
    "guessing_objective",
    "jitsumatsu_oohama",
    "marginal_surrogate",
    "penalty",
    "rate_distortion_objective",
    "strong_converse_objective",
    "theta",
    "triple",
]


def theta(
    source: Source, q_xy: ArrayLike, lam: float, nu: float = 0.0, *, mu: float = 0.0
) -> float:
    """Θ_s(q) = D(q_X ‖ P) + λ I(q) + (λν + μ) E_q d (Definition 16).

    Give the weight of the distortion either as `nu` or as the paper's first parameter `mu`.

    >>> bits = Source([0.8, 0.2], [[0, 1], [1, 0]])
    >>> round(theta(bits, [[0.8, 0], [0.2, 0]], lam=0.5, nu=3), 12)
    0.3
    """
    setting = SourceSetting.at_lam(source, lam, nu)
    q, mu = setting.read_joint("q_xy", q_xy), _checks.scalar_in_range("mu", mu, 0)
    return setting.theta(q) + _logs.times(mu, _logs.expect(q.log, setting.distortion))


def e0(source: Source, p_y: ArrayLike, rho: float, nu: float = 0.0) -> float:
    """E_{0,s}(Q) = log Σ_x P(x) [Σ_y Q(y) e^(−νd(x, y))]^(−ρ) (after Definition 6)."""
    setting = SourceSetting.at_rho(source, rho, nu)
    return -setting.joint_for_marginal(setting.read_marginal(p_y))[1]


def e0_per_rho(source: Source, p_y: ArrayLike, rho: float, nu: float = 0.0) -> float:
    """E_{0,s}(Q)/ρ, which is −E_P log Σ_y Q(y) e^(−νd) at ρ = 0. Its minimum over Q is L.

    >>> round(e0_per_rho(Source([0.8, 0.2], [[0, 1], [1, 0]]), [1, 0], rho=0, nu=3), 12)
    0.6
    """
    setting = SourceSetting.at_rho(source, rho, nu)
    return setting.bounds(setting.read_marginal(p_y))[1]


def alternative(source: Source, forward: ArrayLike, rho: float, nu: float = 0.0) -> float:
    """A_s(V) = (1+ρ) log Σ_y [Σ_x g V(y|x)^(1+ρ)]^(1/(1+ρ)) (Definition 17)."""
    setting = SourceSetting.at_rho(source, rho, nu)
    return -setting.joint_for_conditional(setting.read_conditional(forward))[1]


def alternative_per_rho(source: Source, forward: ArrayLike, rho: float, nu: float = 0.0) -> float:
    """A_s(V)/ρ, which is I(P, V) + ν E d at ρ = 0 (Proposition 10). Its minimum is L."""
    setting = SourceSetting.at_rho(source, rho, nu)
    law = setting.read_conditional(forward)
    return setting.arimoto(setting.joint_for_conditional(law)[0].y, law)


def arimoto(
    source: Source, p_y: ArrayLike, forward: ArrayLike, rho: float, nu: float = 0.0
) -> float:
    """F_{AR,s}(Q, V) = (1/ρ) log Σ g Q(y)^(−ρ) V(y|x)^(1+ρ) (Definition 18).

    At ρ = 0 it is Σ P(x) V(y|x) [log(V(y|x)/Q(y)) + ν d(x, y)].
    """
    setting = SourceSetting.at_rho(source, rho, nu)
    return setting.arimoto(setting.read_marginal(p_y), setting.read_conditional(forward))


def marginal_surrogate(
    source: Source, q_xy: ArrayLike, p_y: ArrayLike, lam: float, nu: float = 0.0
) -> float:
    """J_{s,Y}(q, Q) = Θ_s(q) + λ D(q_Y ‖ Q), which Algorithm 7 minimises."""
    setting = SourceSetting.at_lam(source, lam, nu)
    term = setting.marginal_term(setting.read_marginal(p_y))
    return setting.surrogate(setting.read_joint("q_xy", q_xy), [term])


def conditional_surrogate(
    source: Source, q_xy: ArrayLike, forward: ArrayLike, lam: float, nu: float = 0.0
) -> float:
    """J_{s,Y|X}(q, V) = Θ_s(q) + (1−λ) D(q_{Y|X} ‖ V | q_X), which Algorithm 8 minimises."""
    setting = SourceSetting.at_lam(source, lam, nu)
    term = setting.conditional_term(setting.read_conditional(forward))
    return setting.surrogate(setting.read_joint("q_xy", q_xy), [term])


def triple(
    source: Source,
    q_xy: ArrayLike,
    p_y: ArrayLike,
    forward: ArrayLike,
    lam: float,
    nu: float = 0.0,
) -> float:
    """F̃_{JO,s}(q, Q, V) = Θ_s(q) + λ D(q_Y ‖ Q) + (1−λ) D(q_{Y|X} ‖ V | q_X) (Lemma 29)."""
    setting = SourceSetting.at_lam(source, lam, nu)
    terms = setting.pair_terms(setting.read_marginal(p_y), setting.read_conditional(forward))
    return setting.surrogate(setting.read_joint("q_xy", q_xy), terms)


def jitsumatsu_oohama(
    source: Source, q_xy: ArrayLike, q_hat: ArrayLike, lam: float, nu: float = 0.0
) -> float:
    """F_{JO,s}(q, q̂) = F̃_{JO,s}(q, q̂_Y, q̂_{Y|X}), which Algorithm 9 minimises (Lemma 26)."""
    setting = SourceSetting.at_lam(source, lam, nu)
    q, p = setting.read_joint("q_xy", q_xy), setting.read_joint("q_hat", q_hat)
    return setting.surrogate(q, setting.pair_terms(p.y, p.y_given_x))


def family(
    source: Source, q_xy: ArrayLike, p_xy: ArrayLike, lam: float, nu: float = 0.0, *, t: ArrayLike
) -> float:
    """J_{s,t}(q, q̂) = Θ_s(q) + (1−λ) D_t(q, q̂), for any t ≥ 0 (Lemma 19)."""
    setting = SourceSetting.at_lam(source, lam, nu)
    terms = setting.read_member(t, closed=False).terms(setting.read_joint("p_xy", p_xy))
    return setting.surrogate(setting.read_joint("q_xy", q_xy), terms)


def family_minimum(
    source: Source, p_xy: ArrayLike, lam: float, nu: float = 0.0, *, t: ArrayLike
) -> float:
    """Ĵ_{s,t}(q̂) = min over q of J_{s,t}(q, q̂).

    In T3 and T4 this is the closed form of Lemma 21. For any other t ≥ 0 an iteration finds it,
    and warns if it cannot certify the answer.
    """
    setting = SourceSetting.at_lam(source, lam, nu)
    member = setting.read_member(t, closed=False)
    return setting.joint_for_member(member, setting.read_joint("p_xy", p_xy))[1]


def strong_converse_objective(source: Source, q_xy: ArrayLike, rate: float) -> float:
    """D(q_X ‖ P) + |I(q) − R|⁺, whose minimum over E d ≤ Δ is G̃_CK = G_CK (Definition 14)."""
    setting, rate = SourceSetting(source, 0.0, 0.0), _checks.scalar_in_range("rate", rate, 0)
    q = setting.read_joint("q_xy", q_xy)
    return _logs.divergence(q.x, setting.log_source) + max(q.information() - rate, 0.0)


def rate_distortion_objective(
    source: Source, q_x: ArrayLike, rate: float, max_distortion: float
) -> float:
    """D(q_X ‖ P) + |R(Δ | q_X) − R|⁺, whose minimum over q_X is G_CK (Definition 8).

    R(Δ | q_X) comes from `rate_distortion`, to 1e-9. It is infinite where q_X cannot meet Δ.
    """
    rate = _checks.scalar_in_range("rate", rate, 0)
    distance, needed = _distance_and_rate(source, q_x, max_distortion)
    return distance + max(needed - rate, 0.0)


def guessing_objective(source: Source, q_x: ArrayLike, rho: float, max_distortion: float) -> float:
    """ρ R(Δ | q_X) − D(q_X ‖ P), whose maximum over q_X is E_AM (Definition 19), for ρ ≥ 0.

    R(Δ | q_X) is as in `rate_distortion_objective`. A q_X that P rules out gives −inf.
    """
    rho = _checks.scalar_in_range("rho", rho, 0)
    distance, needed = _distance_and_rate(source, q_x, max_distortion)
    return -distance if math.isinf(distance) else _logs.times(rho, needed) - distance


def _distance_and_rate(source: Source, q_x: ArrayLike, limit: float) -> tuple[float, float]:
    """D(q_X ‖ P) and R(Δ | q_X)."""
    setting = SourceSetting(source, 0.0, 0.0)
    law = _laws.read_marginal("q_x", q_x, X, setting.shape)
    limit = _checks.scalar_in_range("max_distortion", limit, 0)
    distance = _logs.divergence(law, setting.log_source)
    tilted = Source(_laws.vector(law), setting.distortion)
    least = float(tilted.distribution @ setting.distortion.min(Y))
    if limit < least * (1 - 1e-14):
        return distance, math.inf
    return distance, float(rate_distortion(tilted, max(limit, least)))
