"""The paper's six algorithms for channels, as endless generators of `Step`s.

Each minimises a surrogate over two variables in turn. For 0 ≤ λ ≤ 1 the forms that it visits fall
to min Θ = −λL, and every step brackets the Lagrangian L. `reltools.run` does the stopping. Below,
g(x, y) = W(y|x) e^(−λνc(x)). In the code, `q.x`, `q.x_given_y` and so on are the parts of a joint
law, held as logarithms; `minimisers` offers the same half-steps on plain arrays.

Every algorithm takes any of these as `start`, and reads its own variable from the joint law:

- a joint law at [x, y];
- an input law p_X, which stands for p_X∘W (the default, with p_X uniform);
- a backward channel p̂(x|y) at [x, y], whose columns sum to 1, taken with a uniform output law.

So a named algorithm and the family at its t take the same steps from the same start. A start
reaches the minimum if D_t(q*, start) is finite for some minimiser q*, as the default's is. From any
other the bounds stay true, but need not meet. At λ = 0 every form is 0 once q_{Y|X} = W, so only
`backward_channel` and `arimoto`, and the families at those members, go on towards capacity. At
λ = 1 the bounds meet at once, because L then has a closed form.
"""

from collections.abc import Iterator

from numpy.typing import ArrayLike

from ..iteration import Step, _checked_at_call
from ._theta import ChannelSetting
from .model import Channel

__all__ = [
    "arimoto",
    "arimoto_family",
    "backward_channel",
    "family",
    "jitsumatsu_oohama",
    "tridenski_zamir",
]


@_checked_at_call
def family(
    channel: Channel | ArrayLike,
    lam: float,
    nu: float = 0.0,
    t: ArrayLike = (1, 0, 0, 0),
    start: ArrayLike | None = None,
) -> Iterator[Step]:
    """Algorithm 1: minimise J_t over q_XY and q̂_XY in turn, visiting "J_hat" and "Theta".

    t = (t1, t2, t3, t4) must lie in T1, where t1 = t2 + 1, or in T2, where t4 = t3 + λ/(1−λ).
    At λ = 1, T2 has t4 = inf. The update is `minimisers.joint_for_family`.

    >>> step = next(family([[0.9, 0.1], [0.3, 0.7]], lam=0.4, t=(1.3, 0.3, 0.5, 0.2)))
    >>> step.forms["J_hat"] > step.forms["Theta"] > -0.4 * step.upper
    True
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    member, q_hat = setting.read_member(t), setting.read_start(start)
    while True:
        q, j_hat = setting.joint_for_member(member, q_hat)  # J_t falls to Ĵ_t(q̂)
        yield setting.step(q, {"J_hat": j_hat, "Theta": setting.theta(q)})
        q_hat = q  # J_t falls to Θ(q)


@_checked_at_call
def tridenski_zamir(
    channel: Channel | ArrayLike, lam: float, nu: float = 0.0, start: ArrayLike | None = None
) -> Iterator[Step]:
    """Algorithm 2: minimise J_X over q_XY and p_X in turn, visiting "E_0" and "Theta".

    It is the family at t = (1, 0, 0, 0), and stands still at λ = 0::

        q(x|y) ∝ p(x) g(x, y)^(1/(1−λ))
        q(y)   ∝ [Σ_x p(x) g(x, y)^(1/(1−λ))]^(1−λ)
        p(x)   ← q(x)
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    p_x = setting.read_start(start).x
    while True:
        q, e0 = setting.joint_for_marginal(p_x)  # J_X falls to E_0(p_x)
        yield setting.step(q, {"E_0": e0, "Theta": setting.theta(q)})
        p_x = q.x  # J_X falls to Θ(q)


@_checked_at_call
def backward_channel(
    channel: Channel | ArrayLike, lam: float, nu: float = 0.0, start: ArrayLike | None = None
) -> Iterator[Step]:
    """Algorithm 3: minimise J_{X|Y} over q_XY and p̂_{X|Y} in turn, visiting "A" and "Theta".

    It is the family at t = (0, 0, 0, λ/(1−λ)), and the Blahut–Arimoto algorithm at λ = 0::

        q(y|x) ∝ p̂(x|y)^λ W(y|x)
        q(x)   ∝ e^(−νc(x)) [Σ_y p̂(x|y)^λ W(y|x)]^(1/λ)
        p̂(x|y) ← q(x|y)
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    backward = setting.read_start(start).x_given_y
    while True:
        q, a = setting.joint_for_conditional(backward)  # J_{X|Y} falls to A(backward)
        yield setting.step(q, {"A": a, "Theta": setting.theta(q)})
        backward = q.x_given_y  # J_{X|Y} falls to Θ(q)


@_checked_at_call
def arimoto(
    channel: Channel | ArrayLike, rho: float, nu: float = 0.0, start: ArrayLike | None = None
) -> Iterator[Step]:
    """Algorithm 4: maximise F_AR over p̂_{X|Y} and p_X in turn, visiting "E_0" and "A".

    It works for every ρ = −λ ≥ −1, and is the Blahut–Arimoto algorithm at ρ = 0. The forms tend to
    ρL: they fall for ρ < 0 and rise for ρ > 0::

        p̂(x|y) ∝ p(x) g(x, y)^(1/(1+ρ))
        p(x)   ∝ [Σ_y p̂(x|y)^(−ρ) g(x, y)]^(−1/ρ)

    A step's `joint` is the new p(x) times q(y|x) ∝ p̂(x|y)^(−ρ) W(y|x).
    """
    setting = ChannelSetting.at_rho(channel, rho, nu)
    p_x = setting.read_start(start).x
    while True:
        q, e0 = setting.joint_for_marginal(p_x)
        backward = q.x_given_y  # F_AR rises to E_0(p_x)/ρ
        q, a = setting.joint_for_conditional(backward)
        p_x = q.x  # F_AR rises to A(backward)/ρ
        yield setting.step(q, {"E_0": e0, "A": a})


@_checked_at_call
def jitsumatsu_oohama(
    channel: Channel | ArrayLike, lam: float, nu: float = 0.0, start: ArrayLike | None = None
) -> Iterator[Step]:
    """Algorithm 5: minimise F_JO over q_XY and q̂_XY in turn, visiting "-lam F_AR" and "Theta".

    It is the family at t = (1, 0, 0, λ/(1−λ))::

        q(x, y) ∝ q̂(x)^(1−λ) q̂(x|y)^λ g(x, y)
        q̂       ← q
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    q_hat = setting.read_start(start)
    while True:
        q, f_ar = setting.joint_for_pair(q_hat.x, q_hat.x_given_y)  # F_JO falls to −λF_AR(q̂)
        yield setting.step(q, {"-lam F_AR": f_ar, "Theta": setting.theta(q)})
        q_hat = q  # F_JO falls to Θ(q)


@_checked_at_call
def arimoto_family(
    channel: Channel | ArrayLike,
    lam: float,
    nu: float = 0.0,
    t2: float = 0.0,
    t3: float = 0.0,
    start: ArrayLike | None = None,
) -> Iterator[Step]:
    """Algorithm 11: maximise F_AR,t over q″ and q′ in turn, visiting "E_0,t2" and "A_t3".

    Here t = (1 + t2, t2, t3, t3 + λ/(1−λ)). Its two half-steps are those of the family at
    (1 + t2, t2, 0, 0) and at (0, 0, t3, t3 + λ/(1−λ)), and t2 = t3 = 0 gives `arimoto`. A step's
    `joint` is the new q′.
    """
    setting = ChannelSetting.at_lam(channel, lam, nu)
    first_half, second_half, _ = setting.read_halves(t2, t3)
    q1 = setting.read_start(start)
    while True:
        q2, e0 = setting.joint_for_member(first_half, q1)  # −λF_AR,t falls to E_0,t2(q′)
        q1, a = setting.joint_for_member(second_half, q2)  # −λF_AR,t falls to A_t3(q″)
        yield setting.step(q1, {"E_0,t2": e0, "A_t3": a})
