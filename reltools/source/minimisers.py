"""The closed-form optimisers of the source's forms, as plain arrays.

`a_for_b` is the best a for a fixed b. The *marginal* is Q and the *conditional* is the forward
test channel V(y|x). Notation and layout are those of `forms`, and Z(x) = Σ_y Q(y) e^(−νd(x, y)).
Where several laws are equally good, as on a letter of probability zero, the answer is one of them.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._base import _laws
from .._base._laws import Y
from .._base._types import Array
from ._theta import SourceSetting
from .model import Source

__all__ = [
    "conditional_for_joint",
    "conditional_for_marginal",
    "input_for_marginal",
    "joint_at_slope_one",
    "joint_for_conditional",
    "joint_for_family",
    "joint_for_marginal",
    "joint_for_pair",
    "marginal_for_conditional",
    "marginal_for_joint",
]


def marginal_for_joint(q_xy: ArrayLike) -> Array:
    """Q = q_Y, which takes J_{s,Y} down to Θ_s (Lemma 22)."""
    return _laws.vector(_laws.read_joint("q_xy", q_xy).y)


def conditional_for_joint(q_xy: ArrayLike) -> Array:
    """V(y|x) = q(y|x), which takes J_{s,Y|X} down to Θ_s (Lemma 24)."""
    return np.exp(_laws.read_joint("q_xy", q_xy).y_given_x)


def joint_for_marginal(source: Source, p_y: ArrayLike, lam: float, nu: float = 0.0) -> Array:
    """The q that takes J_{s,Y} down to −E_{0,s}(Q) (Lemma 23).

    It is `input_for_marginal` times `conditional_for_marginal`.
    """
    setting = SourceSetting.at_lam(source, lam, nu)
    return np.exp(setting.joint_for_marginal(setting.read_marginal(p_y))[0].log)


def joint_for_conditional(source: Source, forward: ArrayLike, lam: float, nu: float = 0.0) -> Array:
    """The q that takes J_{s,Y|X} down to −A_s(V) (Lemma 25).

    q(x|y) ∝ g V(y|x)^(1−λ), and q(y) is `marginal_for_conditional`.
    """
    setting = SourceSetting.at_lam(source, lam, nu)
    return np.exp(setting.joint_for_conditional(setting.read_conditional(forward))[0].log)


def joint_for_pair(
    source: Source, p_y: ArrayLike, forward: ArrayLike, lam: float, nu: float = 0.0
) -> Array:
    """q ∝ Q(y)^λ V(y|x)^(1−λ) g, which takes F̃_{JO,s} down to λF_{AR,s} (Lemmas 27 and 29)."""
    setting = SourceSetting.at_lam(source, lam, nu)
    pair = setting.read_marginal(p_y), setting.read_conditional(forward)
    return np.exp(setting.joint_for_pair(*pair)[0].log)


def joint_for_family(
    source: Source, p_xy: ArrayLike, lam: float, nu: float = 0.0, *, t: ArrayLike
) -> Array:
    """The q that takes J_{s,t} down to Ĵ_{s,t}(q̂), with q̂ = `p_xy`, for t in T3 or T4 (Lemma 21).

    Let w = g [q̂(x)^t1 q̂(y|x)^t2 q̂(y)^t3 q̂(x|y)^t4]^(1−λ) and b = λ + (1−λ)(t2 + t4).

    - T3: q(y|x) ∝ w^(1/b) and q(x) ∝ [Σ_y w^(1/b)]^(b/a), with a = 1 + (1−λ)(t1 + t4).
    - T4: q(x|y) ∝ w^(1/b) and q(y) ∝ [Σ_x w^(1/b)]^(b/a), with a = (1−λ)(t2 + t3).
    """
    setting = SourceSetting.at_lam(source, lam, nu)
    q, _ = setting.joint_for_member(setting.read_member(t), setting.read_joint("p_xy", p_xy))
    return np.exp(q.log)


def joint_at_slope_one(source: Source, nu: float = 0.0) -> Array:
    """The minimiser of Θ_s at λ = 1: every x goes to the y with the largest Σ_x P e^(−νd).

    >>> joint_at_slope_one(Source([0.8, 0.2], [[0, 1], [1, 0]]), nu=np.log(4)).round(4)
    array([[0.9412, 0.    ],
           [0.0588, 0.    ]])
    """
    return np.exp(SourceSetting(source, 1.0, nu).joint_for_terms([], Y)[0].log)


def conditional_for_marginal(source: Source, p_y: ArrayLike, rho: float, nu: float = 0.0) -> Array:
    """V(y|x) = Q(y) e^(−νd)/Z(x), which takes F_{AR,s} down to E_{0,s}(Q)/ρ (Theorem 6).

    It is the same for every ρ.
    """
    setting = SourceSetting.at_rho(source, rho, nu)
    return np.exp(setting.joint_for_marginal(setting.read_marginal(p_y))[0].y_given_x)


def marginal_for_conditional(
    source: Source, forward: ArrayLike, rho: float, nu: float = 0.0
) -> Array:
    """Q(y) ∝ [Σ_x g V(y|x)^(1+ρ)]^(1/(1+ρ)), which takes F_{AR,s} down to A_s/ρ (Theorem 6)."""
    setting = SourceSetting.at_rho(source, rho, nu)
    return _laws.vector(setting.joint_for_conditional(setting.read_conditional(forward))[0].y)


def input_for_marginal(source: Source, p_y: ArrayLike, rho: float, nu: float = 0.0) -> Array:
    """q(x) ∝ P(x) Z(x)^(−ρ): the tilted source of Lemmas 23, 30 and 31."""
    setting = SourceSetting.at_rho(source, rho, nu)
    return _laws.vector(setting.joint_for_marginal(setting.read_marginal(p_y))[0].x)
