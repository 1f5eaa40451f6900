"""Every function that the paper defines for a channel, at any distributions, in nats.

Matrices are indexed [x, y]. A joint law (`q_xy`, `p_xy`) sums to 1. A `backward` channel
p̂(x|y) has columns that sum to 1. The slope is λ = `lam` = −`rho` ≤ 1, the Lagrange multiplier is
ν = `nu` ≥ 0, and g(x, y) stands for W(y|x) e^(−λνc(x)). A divergence whose weight is 0 counts as 0,
even if infinite.

For 0 ≤ λ ≤ 1, Θ, E_0, A, −λF_AR and all the surrogates share one minimum, −λL.
"""

import math

from numpy.typing import ArrayLike

from .._base import _checks, _laws, _logs
from .._base._laws import X, Y
from .._engines.half_steps import ON_Y, Term, penalty
from ._theta import ChannelSetting
from .model import Channel

__all__ = [
    "alternative",
    "alternative_per_rho",
    "arimoto",
    "conditional_surrogate",
    "conditional_surrogate_minimum",
    "csiszar_korner",
    "csiszar_korner_minimum",
    "e0",
    "e0_per_rho",
    "error_objective",
    "family",
    "family_alternative",
    "family_arimoto",
    "family_e0",
    "family_minimum",
    "family_triple",
    "jensen_bound",
    "jitsumatsu_oohama",
    "marginal_surrogate",
    "penalty",
    "strong_converse_objective",
    "theta",
    "tridenski_zamir",
    "tridenski_zamir_objective",
    "triple",
]

_Channel = Channel | ArrayLike


def theta(
    channel: _Channel, q_xy: ArrayLike, lam: float, nu: float = 0.0, *, mu: float = 0.0
) -> float:
    """Θ(q) = D(q_{Y|X} ‖ W | q_X) − λ I(q) + (λν + μ) E_q c (Definition 11).

    Give the weight of the cost either as `nu` or as the paper's first parameter `mu`. A negative
    λ gives the function whose max-min gives the error exponent (Section IV).

    >>> round(theta([[1, 0], [0, 1]], [[0.5, 0], [0, 0.5]], lam=0.5) / math.log(2), 12)
    -0.5
    """
    setting = ChannelSetting.at_lam(channel, lam, nu, lowest=-math.inf)
    q, mu = setting.read_joint("q_xy", q_xy), _checks.scalar_in_range("mu", mu, -math.inf)
    return setting.theta(q) + mu * _logs.expect(q.x, setting.cost)


def e0(channel: _Channel, p_x: ArrayLike, rho: float, nu: float = 0.0) -> float:
    """Gallager's E_0(p) = −log Σ_y [Σ_x p(x) g^(1/(1+ρ))]^(1+ρ) (Definition 1).

    At ρ = −1 it is the limit, −log Σ_y max g over the letters that p uses.

    >>> round(e0([[0.9, 0.1], [0.1, 0.9]], [0.5, 0.5], rho=1), 6)
    0.223144
    """
    setting = ChannelSetting.at_rho(channel, rho, nu)
    return setting.joint_for_marginal(setting.read_marginal(p_x))[1]


def e0_per_rho(channel: _Channel, p_x: ArrayLike, rho: float, nu: float = 0.0) -> float:
    """E_0(p)/ρ, which is I(p, W) − ν E_p c at ρ = 0. Its maximum over p is L."""
    setting = ChannelSetting.at_rho(channel, rho, nu)
    return setting.bounds(setting.read_marginal(p_x))[0]


def alternative(channel: _Channel, backward: ArrayLike, rho: float, nu: float = 0.0) -> float:
    """A(p̂) = ρ log Σ_x e^(−νc(x)) [Σ_y p̂(x|y)^(−ρ) W(y|x)]^(−1/ρ) (Definition 12)."""
    setting = ChannelSetting.at_rho(channel, rho, nu)
    return setting.joint_for_conditional(setting.read_conditional(backward))[1]


def alternative_per_rho(
    channel: _Channel, backward: ArrayLike, rho: float, nu: float = 0.0
) -> float:
    """A(p̂)/ρ, which is log Σ_x e^(−νc) Π_y p̂(x|y)^W(y|x) at ρ = 0. Its maximum is L."""
    setting = ChannelSetting.at_rho(channel, rho, nu)
    return _logs.log_sum(setting.gains(setting.read_conditional(backward))).item()


def arimoto(
    channel: _Channel, p_x: ArrayLike, backward: ArrayLike, rho: float, nu: float = 0.0
) -> float:
    """F_AR(p, p̂) = −(1/ρ) log Σ p(x)^(1+ρ) p̂(x|y)^(−ρ) g (Definition 13).

    At ρ = 0 it is Blahut and Arimoto's Ψ = Σ p(x) W(y|x) log[p̂(x|y) e^(−νc(x)) / p(x)].
    """
    setting = ChannelSetting.at_rho(channel, rho, nu)
    return setting.arimoto(setting.read_marginal(p_x), setting.read_conditional(backward))


def marginal_surrogate(
    channel: _Channel, q_xy: ArrayLike, p_x: ArrayLike, lam: float, nu: float = 0.0
) -> float:
    """J_X(q, p) = Θ(q) + (1−λ) D(q_X ‖ p_X), which Algorithm 2 minimises."""
    setting = ChannelSetting.at_lam(channel, lam, nu, lowest=-math.inf)
    term = setting.marginal_term(setting.read_marginal(p_x))
    return setting.surrogate(setting.read_joint("q_xy", q_xy), [term])


def tridenski_zamir(channel: _Channel, q_xy: ArrayLike, p_x: ArrayLike, lam: float) -> float:
    """F_TZ(q, p) = D(q ‖ p∘W) − λ D(q ‖ p × q_Y), which is J_X with no cost (Lemma 5)."""
    return marginal_surrogate(channel, q_xy, p_x, lam)


def conditional_surrogate(
    channel: _Channel, q_xy: ArrayLike, backward: ArrayLike, lam: float, nu: float = 0.0
) -> float:
    """J_{X|Y}(q, p̂) = Θ(q) + λ D(q_{X|Y} ‖ p̂ | q_Y), which Algorithm 3 minimises.

    λ may be negative (Section IV). A q that W rules out gives +inf whatever p̂ is.
    """
    setting = ChannelSetting.at_lam(channel, lam, nu, lowest=-math.inf)
    term = setting.conditional_term(setting.read_conditional(backward))
    return setting.surrogate(setting.read_joint("q_xy", q_xy), [term])


def triple(
    channel: _Channel,
    q_xy: ArrayLike,
    p_x: ArrayLike,
    backward: ArrayLike,
    lam: float,
    nu: float = 0.0,
) -> float:
    """F̃_JO(q, p, p̂) = Θ(q) + (1−λ) D(q_X ‖ p_X) + λ D(q_{X|Y} ‖ p̂ | q_Y) (Lemmas 10 to 13)."""
    setting = ChannelSetting.at_lam(channel, lam, nu)
    terms = setting.pair_terms(setting.read_marginal(p_x), setting.read_conditional(backward))
    return setting.surrogate(setting.read_joint("q_xy", q_xy), terms)


def jitsumatsu_oohama(
    channel: _Channel, q_xy: ArrayLike, q_hat: ArrayLike, lam: float, nu: float = 0.0
) -> float:
    """F_JO(q, q̂) = F̃_JO(q, q̂_X, q̂_{X|Y}), which Algorithm 5 minimises (Lemmas 8 and 9)."""
    setting = ChannelSetting.at_lam(channel, lam, nu)
    q, p = setting.read_joint("q_xy", q_xy), setting.read_joint("q_hat", q_hat)
    return setting.surrogate(q, setting.pair_terms(p.x, p.x_given_y))


def family(
    channel: _Channel,
    q_xy: ArrayLike,
    p_xy: ArrayLike,
    lam: float,
    nu: float = 0.0,
    *,
    t: ArrayLike,
) -> float:
    """J_t(q, q̂) = Θ(q) + (1−λ) D_t(q, q̂), with q̂ = `p_xy`, for any t ≥ 0 (Lemma 2)."""
    setting = ChannelSetting.at_lam(channel, lam, nu)
    terms = setting.read_member(t, closed=False).terms(setting.read_joint("p_xy", p_xy))
    return setting.surrogate(setting.read_joint("q_xy", q_xy), terms)


def family_minimum(
    channel: _Channel, p_xy: ArrayLike, lam: float, nu: float = 0.0, *, t: ArrayLike
) -> float:
    """Ĵ_t(q̂) = min over q of J_t(q, q̂), with q̂ = `p_xy`.

    In T1 and T2 this is the closed form of Lemma 4. For any other t ≥ 0 an iteration finds it,
    and warns if it cannot certify the answer.
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    member = setting.read_member(t, closed=False)
    return setting.joint_for_member(member, setting.read_joint("p_xy", p_xy))[1]


def family_triple(
    channel: _Channel,
    q_xy: ArrayLike,
    p_xy: ArrayLike,
    p_hat: ArrayLike,
    lam: float,
    nu: float = 0.0,
    *,
    t: ArrayLike,
) -> float:
    """F̃_JO,t(q, q′, q″): J_t with t1 and t2 measured against q′, and t3 and t4 against q″.

    Both q′ = `p_xy` and q″ = `p_hat` are joint laws (Lemma 32).
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    laws = setting.read_joint("p_xy", p_xy), setting.read_joint("p_hat", p_hat)
    terms = setting.read_member(t, closed=False).terms(*laws)
    return setting.surrogate(setting.read_joint("q_xy", q_xy), terms)


def family_arimoto(
    channel: _Channel,
    p_xy: ArrayLike,
    p_hat: ArrayLike,
    lam: float,
    nu: float = 0.0,
    *,
    t: ArrayLike,
) -> float:
    """F_AR,t(q′, q″) = −(1/λ) min over q of F̃_JO,t(q, q′, q″), for 0 < λ ≤ 1 (Lemma 33).

    Algorithm 11 maximises it, for t = (1 + t2, t2, t3, t3 + λ/(1−λ)).
    """
    setting = ChannelSetting.at_lam(channel, _checks.positive("lam", lam), nu)
    laws = setting.read_joint("p_xy", p_xy), setting.read_joint("p_hat", p_hat)
    member = setting.read_member(t, closed=False)
    return -setting.joint_for_terms(member.terms(*laws), member.axis)[1] / setting.lam


def family_e0(
    channel: _Channel, p_xy: ArrayLike, lam: float, nu: float = 0.0, *, t2: float
) -> float:
    """E_{0,t2}(q′), the minimum of −λF_AR,t over q″ (Lemma 34). At t2 = 0 it is E_0(q′_X).

    With b = (1−λ)(1 + t2) and a = 1 + (1−λ) t2, it is
    −a log Σ_y [Σ_x q′(x) q′(y|x)^(t2/(1+t2)) g^(1/b)]^(b/a).
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    member = setting.read_halves(t2, 0)[0]
    return setting.joint_for_member(member, setting.read_joint("p_xy", p_xy))[1]


def family_alternative(
    channel: _Channel, p_hat: ArrayLike, lam: float, nu: float = 0.0, *, t3: float
) -> float:
    """A_t3(q″), the minimum of −λF_AR,t over q′ (Lemma 35). At t3 = 0 it is A(q″_{X|Y}).

    With b = 1 + (1−λ) t3 and a = λ + (1−λ) t3, it is
    −a log Σ_x [Σ_y (q″(y)^(a−λ) q″(x|y)^a g)^(1/b)]^(b/a).
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    member = setting.read_halves(0, t3)[1]
    return setting.joint_for_member(member, setting.read_joint("p_hat", p_hat))[1]


def csiszar_korner(
    channel: _Channel, q_xy: ArrayLike, p_y: ArrayLike, rho: float, nu: float = 0.0
) -> float:
    """J_CK(q, Q) = Θ(q) + ρ D(q_Y ‖ Q), with Q = `p_y`, at λ = −ρ ≤ 0 (Section IV-A, step 2)."""
    setting = ChannelSetting.at_rho(channel, rho, nu, lowest=0)
    term = Term(ON_Y, setting.rho, _laws.read_marginal("p_y", p_y, Y, setting.shape))
    return setting.surrogate(setting.read_joint("q_xy", q_xy), [term])


def csiszar_korner_minimum(
    channel: _Channel, q_x: ArrayLike, p_y: ArrayLike, rho: float, nu: float = 0.0
) -> float:
    """J̃_CK(q_X, Q) = min over q_{Y|X} of J_CK, for ρ ≥ 0 (Section IV-A, step 2).

    It is −(1+ρ) Σ_x q(x) log Σ_y g^(1/(1+ρ)) Q(y)^(ρ/(1+ρ)).
    """
    setting = ChannelSetting.at_rho(channel, rho, nu, lowest=0)
    scores = setting.scores(_laws.read_marginal("p_y", p_y, Y, setting.shape))
    return _logs.times(setting.rho, _logs.expect(setting.read_marginal(q_x, "q_x"), scores))


def jensen_bound(
    channel: _Channel, q_x: ArrayLike, p_y: ArrayLike, rho: float, nu: float = 0.0
) -> float:
    """J̃_CK with the mean over x inside the logarithm, for ρ ≥ 0 (Section IV-A, step 3).

    It is at most J̃_CK, and its minimum over Q is E_0(q_X).
    """
    setting = ChannelSetting.at_rho(channel, rho, nu, lowest=0)
    output = _laws.read_marginal("p_y", p_y, Y, setting.shape)
    return _logs.times(setting.rho, setting.mean_score(setting.read_marginal(q_x, "q_x"), output))


def conditional_surrogate_minimum(
    channel: _Channel, q_x: ArrayLike, backward: ArrayLike, rho: float, nu: float = 0.0
) -> float:
    """J̃_{X|Y}(q_X, p̂) = ρ H(q_X) − Σ_x q(x) log Σ_y p̂(x|y)^(−ρ) g (Lemma 15).

    It is the minimum of J_{X|Y} over q_{Y|X}.
    """
    setting = ChannelSetting.at_rho(channel, rho, nu)
    law = _laws.read_marginal("q_x", q_x, X, setting.shape)
    gains = _logs.ratio(setting.gains(setting.read_conditional(backward)), law)
    return _logs.times(setting.rho, _logs.expect(law, gains))


def strong_converse_objective(channel: _Channel, q_xy: ArrayLike, rate: float) -> float:
    """D(q_{Y|X} ‖ W | q_X) + |R − I(q)|⁺, whose minimum over E c ≤ Γ is G_DK (Definition 4)."""
    setting, rate = ChannelSetting(channel, 0.0, 0.0), _checks.scalar_in_range("rate", rate, 0)
    q = setting.read_joint("q_xy", q_xy)
    return setting.theta(q) + max(rate - q.information(), 0.0)


def tridenski_zamir_objective(
    channel: _Channel, q_xy: ArrayLike, p_x: ArrayLike, rate: float
) -> float:
    """D(q ‖ p∘W) + |R − D(q ‖ p × q_Y)|⁺, whose minimum is G_TZ (Definition 5, corrected)."""
    setting, rate = ChannelSetting(channel, 0.0, 0.0), _checks.scalar_in_range("rate", rate, 0)
    q, p = setting.read_joint("q_xy", q_xy), setting.read_marginal(p_x)
    shortfall = rate - _logs.divergence(q.log, p + q.y)
    return _logs.divergence(q.log, p + setting.log_w) + max(shortfall, 0.0)


def error_objective(channel: _Channel, q_xy: ArrayLike, rate: float) -> float:
    """D(q_{Y|X} ‖ W | q_X) + |I(q) − R|⁺, whose max-min is E_CK (Definition 3)."""
    setting, rate = ChannelSetting(channel, 0.0, 0.0), _checks.scalar_in_range("rate", rate, 0)
    q = setting.read_joint("q_xy", q_xy)
    return setting.theta(q) + max(q.information() - rate, 0.0)
