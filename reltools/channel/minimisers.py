"""The closed-form optimisers of the channel's forms, as plain arrays.

`a_for_b` is the best a for a fixed b. The *marginal* is p_X and the *conditional* is the backward
channel p̂(x|y). Notation and layout are those of `forms`. Where several laws are equally good, as on
a letter of probability zero, the answer is one of them.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._base import _laws
from .._base._laws import Y
from .._base._types import Array
from ._theta import ChannelSetting
from .model import Channel

__all__ = [
    "conditional_for_joint",
    "conditional_for_marginal",
    "family_hat_for_joint",
    "family_joint_for_hat",
    "forward_for_conditional",
    "forward_for_output",
    "joint_at_slope_one",
    "joint_for_conditional",
    "joint_for_family",
    "joint_for_family_pair",
    "joint_for_marginal",
    "joint_for_pair",
    "marginal_for_conditional",
    "marginal_for_joint",
    "output_for_marginal",
]

_Channel = Channel | ArrayLike


def marginal_for_joint(q_xy: ArrayLike) -> Array:
    """p_X = q_X, which takes J_X down to Θ (Lemma 2)."""
    return _laws.vector(_laws.read_joint("q_xy", q_xy).x)


def conditional_for_joint(q_xy: ArrayLike) -> Array:
    """p̂(x|y) = q(x|y), which takes J_{X|Y} to Θ (Lemmas 2 and 14).

    >>> conditional_for_joint([[0.1, 0.0], [0.9, 0.0]])
    array([[0.1, 0.5],
           [0.9, 0.5]])
    """
    return np.exp(_laws.read_joint("q_xy", q_xy).x_given_y)


def joint_for_marginal(channel: _Channel, p_x: ArrayLike, lam: float, nu: float = 0.0) -> Array:
    """The q that takes J_X down to E_0(p_X) (Corollary 1).

    q(x|y) ∝ p(x) g^(1/(1−λ)) and q(y) ∝ [Σ_x p(x) g^(1/(1−λ))]^(1−λ); at λ = 1, their limits.
    """
    setting = ChannelSetting.at_lam(channel, lam, nu, lowest=-math.inf)
    return np.exp(setting.joint_for_marginal(setting.read_marginal(p_x))[0].log)


def joint_for_conditional(
    channel: _Channel, backward: ArrayLike, lam: float, nu: float = 0.0
) -> Array:
    """The q that takes J_{X|Y} to A(p̂): its minimiser (Corollary 2), or for λ < 0 its saddle point.

    It is `marginal_for_conditional` times `forward_for_conditional`.
    """
    setting = ChannelSetting.at_lam(channel, lam, nu, lowest=-math.inf)
    return np.exp(setting.joint_for_conditional(setting.read_conditional(backward))[0].log)


def joint_for_pair(
    channel: _Channel, p_x: ArrayLike, backward: ArrayLike, lam: float, nu: float = 0.0
) -> Array:
    """q ∝ p(x)^(1−λ) p̂(x|y)^λ g, which takes F̃_JO and F_JO down to −λF_AR (Lemmas 9 and 11)."""
    setting = ChannelSetting.at_lam(channel, lam, nu)
    pair = setting.read_marginal(p_x), setting.read_conditional(backward)
    return np.exp(setting.joint_for_pair(*pair)[0].log)


def joint_for_family(
    channel: _Channel, p_xy: ArrayLike, lam: float, nu: float = 0.0, *, t: ArrayLike
) -> Array:
    """The q that takes J_t down to Ĵ_t(q̂), with q̂ = `p_xy`, for t in T1 or T2 (Lemma 4).

    Let w = g [q̂(x)^t1 q̂(y|x)^t2 q̂(y)^t3 q̂(x|y)^t4]^(1−λ) and b = (1−λ)(1 + t2 + t4).

    - T1: q(x|y) ∝ w^(1/b) and q(y) ∝ [Σ_x w^(1/b)]^(b/a), with a = 1 + (1−λ)(t2 + t3).
    - T2: q(y|x) ∝ w^(1/b) and q(x) ∝ [Σ_y w^(1/b)]^(b/a), with a = (1−λ)(t1 + t4).
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    q, _ = setting.joint_for_member(setting.read_member(t), setting.read_joint("p_xy", p_xy))
    return np.exp(q.log)


def joint_at_slope_one(channel: _Channel, nu: float = 0.0) -> Array:
    """The minimiser of Θ at λ = 1: each y goes to the x with the largest W e^(−νc).

    >>> joint_at_slope_one([[0.9, 0.1], [0.4, 0.6]])
    array([[0.6, 0. ],
           [0. , 0.4]])
    """
    return np.exp(ChannelSetting(channel, 1.0, nu).joint_for_terms([], Y)[0].log)


def conditional_for_marginal(
    channel: _Channel, p_x: ArrayLike, rho: float, nu: float = 0.0
) -> Array:
    """p̂(x|y) ∝ p(x) g^(1/(1+ρ)), which takes F_AR up to E_0(p_X)/ρ (Theorem 3)."""
    setting = ChannelSetting.at_rho(channel, rho, nu)
    return np.exp(setting.joint_for_marginal(setting.read_marginal(p_x))[0].x_given_y)


def marginal_for_conditional(
    channel: _Channel, backward: ArrayLike, rho: float, nu: float = 0.0
) -> Array:
    """p(x) ∝ [Σ_y p̂(x|y)^(−ρ) g]^(−1/ρ), which takes F_AR up to A(p̂)/ρ (Theorem 3).

    For ρ > 0 it also takes J̃_{X|Y} up to A(p̂) (Lemma 16).
    """
    setting = ChannelSetting.at_rho(channel, rho, nu)
    return _laws.vector(setting.joint_for_conditional(setting.read_conditional(backward))[0].x)


def output_for_marginal(channel: _Channel, p_x: ArrayLike, rho: float, nu: float = 0.0) -> Array:
    """Q(y) ∝ [Σ_x p(x) g^(1/(1+ρ))]^(1+ρ), which takes Jensen's bound down to E_0(p_X).

    It is also the output law in the Rényi identity of Lemma 7.
    """
    setting = ChannelSetting.at_rho(channel, rho, nu)
    return _laws.vector(setting.joint_for_marginal(setting.read_marginal(p_x))[0].y)


def forward_for_conditional(channel: _Channel, backward: ArrayLike, rho: float) -> Array:
    """q(y|x) ∝ p̂(x|y)^(−ρ) W(y|x), which takes J_{X|Y} down to J̃_{X|Y} (Lemma 15)."""
    setting = ChannelSetting.at_rho(channel, rho, 0.0)
    return np.exp(setting.joint_for_conditional(setting.read_conditional(backward))[0].y_given_x)


def forward_for_output(channel: _Channel, p_y: ArrayLike, rho: float) -> Array:
    """q(y|x) ∝ [W(y|x) Q(y)^ρ]^(1/(1+ρ)), which takes J_CK down to J̃_CK, for ρ ≥ 0."""
    setting = ChannelSetting.at_rho(channel, rho, 0.0, lowest=0)
    return np.exp(setting.forward_for_output(_laws.read_marginal("p_y", p_y, Y, setting.shape)))


def joint_for_family_pair(
    channel: _Channel,
    p_xy: ArrayLike,
    p_hat: ArrayLike,
    lam: float,
    nu: float = 0.0,
    *,
    t: ArrayLike,
) -> Array:
    """The q that takes F̃_JO,t down to −λF_AR,t(q′, q″), for t in T1 or T2 (Lemma 33).

    It is `joint_for_family` with q′ = `p_xy` under t1 and t2, and q″ = `p_hat` under t3 and t4.
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    laws = setting.read_joint("p_xy", p_xy), setting.read_joint("p_hat", p_hat)
    member = setting.read_member(t)
    return np.exp(setting.joint_for_terms(member.terms(*laws), member.axis)[0].log)


def family_hat_for_joint(
    channel: _Channel, p_xy: ArrayLike, lam: float, nu: float = 0.0, *, t2: float
) -> Array:
    """The q″ that takes −λF_AR,t down to E_{0,t2}(q′) (Lemma 34).

    It is `joint_for_family` at t = (1 + t2, t2, 0, 0).
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    member = setting.read_halves(t2, 0)[0]
    return np.exp(setting.joint_for_member(member, setting.read_joint("p_xy", p_xy))[0].log)


def family_joint_for_hat(
    channel: _Channel, p_hat: ArrayLike, lam: float, nu: float = 0.0, *, t3: float
) -> Array:
    """The q′ that takes −λF_AR,t down to A_t3(q″) (Lemma 35).

    It is `joint_for_family` at t = (0, 0, t3, t3 + λ/(1−λ)).
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    member = setting.read_halves(0, t3)[1]
    return np.exp(setting.joint_for_member(member, setting.read_joint("p_hat", p_hat))[0].log)
