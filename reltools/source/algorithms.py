"""The paper's five algorithms for sources, as endless generators of `Step`s.

Each minimises a surrogate over two variables in turn. For 0 ≤ λ ≤ 1 the forms that it visits fall
to min Θ_s = λL, and every step brackets the Lagrangian L. `reltools.run` does the stopping. Below,
g(x, y) = P(x) e^(−λνd(x, y)). In the code, `q.y`, `q.y_given_x` and so on are the parts of a joint
law, held as logarithms; `minimisers` offers the same half-steps on plain arrays.

Every algorithm takes any of these as `start`, and reads its own variable from the joint law:

- a joint law at [x, y];
- an output law Q, which stands for P × Q;
- a test channel V(y|x) at [x, y], whose rows sum to 1, which stands for P∘V (the default, with
  each row uniform on the letters of finite distortion).

So a named algorithm and the family at its t take the same steps from the same start. A start
reaches the minimum if D_t(q*, start) is finite for some minimiser q*, as the default's is. From any
other the bounds stay true, but need not meet. At λ = 0 every form is 0 once q_X = P, so only
`output_marginal` and `arimoto`, and the family at t = 0, go on towards the rate-distortion
function.
"""

from collections.abc import Iterator

from numpy.typing import ArrayLike

from ..iteration import Step, _checked_at_call
from ._theta import SourceSetting
from .model import Source

__all__ = ["arimoto", "family", "forward_channel", "jitsumatsu_oohama", "output_marginal"]


@_checked_at_call
def family(
    source: Source,
    lam: float,
    nu: float = 0.0,
    t: ArrayLike = (0, 1, 0, 0),
    start: ArrayLike | None = None,
) -> Iterator[Step]:
    """Algorithm 6: minimise J_{s,t} over q_XY and q̂_XY in turn, visiting "J_hat_s" and "Theta_s".

    t = (t1, t2, t3, t4) must lie in T3, where t3 = t4 + λ/(1−λ), or in T4, where t2 = t1 + 1.
    At λ = 1, T3 has t3 = inf. The update is `minimisers.joint_for_family`.

    >>> bits = Source([0.8, 0.2], [[0, 1], [1, 0]])
    >>> step = next(family(bits, lam=0.4, nu=2, t=(0.3, 1.3, 0.5, 0.2)))
    >>> step.forms["J_hat_s"] > step.forms["Theta_s"] > 0.4 * step.lower
    True
    """
    setting = SourceSetting.at_lam(source, lam, nu)
    member, q_hat = setting.read_member(t), setting.read_start(start)
    while True:
        q, j_hat = setting.joint_for_member(member, q_hat)  # J_{s,t} falls to Ĵ_{s,t}(q̂)
        yield setting.step(q, {"J_hat_s": j_hat, "Theta_s": setting.theta(q)})
        q_hat = q  # J_{s,t} falls to Θ_s(q)


@_checked_at_call
def output_marginal(
    source: Source, lam: float, nu: float = 0.0, start: ArrayLike | None = None
) -> Iterator[Step]:
    """Algorithm 7: minimise J_{s,Y} over q_XY and Q in turn, visiting "-E_0,s" and "Theta_s".

    It is the family at t = (0, 0, λ/(1−λ), 0), and Blahut's algorithm at λ = 0::

        q(y|x) = Q(y) e^(−νd(x, y)) / Z(x)
        q(x)   ∝ P(x) Z(x)^λ
        Q(y)   ← q(y)
    """
    setting = SourceSetting.at_lam(source, lam, nu)
    p_y = setting.read_start(start).y
    while True:
        q, minus_e0 = setting.joint_for_marginal(p_y)  # J_{s,Y} falls to −E_{0,s}(p_y)
        yield setting.step(q, {"-E_0,s": minus_e0, "Theta_s": setting.theta(q)})
        p_y = q.y  # J_{s,Y} falls to Θ_s(q)


@_checked_at_call
def forward_channel(
    source: Source, lam: float, nu: float = 0.0, start: ArrayLike | None = None
) -> Iterator[Step]:
    """Algorithm 8: minimise J_{s,Y|X} over q_XY and V in turn, visiting "-A_s" and "Theta_s".

    It is the family at t = (0, 1, 0, 0), and stands still at λ = 0::

        q(x|y) ∝ g(x, y) V(y|x)^(1−λ)
        q(y)   ∝ [Σ_x g(x, y) V(y|x)^(1−λ)]^(1/(1−λ))
        V(y|x) ← q(y|x)
    """
    setting = SourceSetting.at_lam(source, lam, nu)
    forward = setting.read_start(start).y_given_x
    while True:
        q, minus_a = setting.joint_for_conditional(forward)  # J_{s,Y|X} falls to −A_s(forward)
        yield setting.step(q, {"-A_s": minus_a, "Theta_s": setting.theta(q)})
        forward = q.y_given_x  # J_{s,Y|X} falls to Θ_s(q)


@_checked_at_call
def jitsumatsu_oohama(
    source: Source, lam: float, nu: float = 0.0, start: ArrayLike | None = None
) -> Iterator[Step]:
    """Algorithm 9: minimise F_{JO,s} over q_XY and q̂_XY, visiting "lam F_AR,s" and "Theta_s".

    It is the family at t = (0, 1, λ/(1−λ), 0)::

        q(x, y) ∝ q̂(y)^λ q̂(y|x)^(1−λ) g(x, y)
        q̂       ← q
    """
    setting = SourceSetting.at_lam(source, lam, nu)
    q_hat = setting.read_start(start)
    while True:
        q, f_ar = setting.joint_for_pair(q_hat.y, q_hat.y_given_x)  # F_{JO,s} falls to λF_{AR,s}
        yield setting.step(q, {"lam F_AR,s": f_ar, "Theta_s": setting.theta(q)})
        q_hat = q  # F_{JO,s} falls to Θ_s(q)


@_checked_at_call
def arimoto(
    source: Source, rho: float, nu: float = 0.0, start: ArrayLike | None = None
) -> Iterator[Step]:
    """Algorithm 10: minimise F_{AR,s} over V and Q in turn, visiting "E_0,s" and "A_s".

    It works for every ρ = −λ ≥ −1, and is Blahut's algorithm at ρ = 0. The forms tend to ρL: they
    rise for ρ < 0 and fall for ρ > 0::

        V(y|x) ∝ Q(y) e^(−νd(x, y))
        Q(y)   ∝ [Σ_x g(x, y) V(y|x)^(1+ρ)]^(1/(1+ρ))

    A step's `joint` is the new Q(y) times q(x|y) ∝ g(x, y) V(y|x)^(1+ρ).
    """
    setting = SourceSetting.at_rho(source, rho, nu)
    p_y = setting.read_start(start).y
    while True:
        q, minus_e0 = setting.joint_for_marginal(p_y)
        forward = q.y_given_x  # F_{AR,s} falls to E_{0,s}(p_y)/ρ
        q, minus_a = setting.joint_for_conditional(forward)
        p_y = q.y  # F_{AR,s} falls to A_s(forward)/ρ
        yield setting.step(q, {"E_0,s": -minus_e0, "A_s": -minus_a})
