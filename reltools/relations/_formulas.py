"""What the nodes and arrows of each figure compute.

A formula takes the setting, the members of the family that t names, and then its variables by
name. A node's formula returns its value, and an arrow's returns the new law of its variable.
"""

from collections.abc import Callable
from typing import Any, Literal

from .._base import _logs
from .._base._laws import Joint
from .._engines.half_steps import ON_Y, Term

Formulas = dict[str, Callable[..., Any]]
Moves = dict[tuple[str, str], tuple[Literal["min", "max"], str, Callable[..., Any]]]


def _from_joint(s: Any, q_hat: Joint) -> tuple[Any, Any]:
    return s.marginal(q_hat), s.conditional(q_hat)


#: Figures 1, 2, 4, 5, 7 and 9.
FORMS: Formulas = {
    "triple": lambda s, t, q, marginal, conditional: s.surrogate(
        q, s.pair_terms(marginal, conditional)
    ),
    "F_AR": lambda s, t, marginal, conditional: s.joint_for_pair(marginal, conditional)[1],
    "J_marginal": lambda s, t, q, marginal: s.surrogate(q, [s.marginal_term(marginal)]),
    "J_conditional": lambda s, t, q, conditional: s.surrogate(q, [s.conditional_term(conditional)]),
    "F_JO": lambda s, t, q, q_hat: s.surrogate(q, s.pair_terms(*_from_joint(s, q_hat))),
    "J_t": lambda s, t, q, q_hat: s.surrogate(q, t[-1].terms(q_hat)),
    "E_0": lambda s, t, marginal: s.joint_for_marginal(marginal)[1],
    "A": lambda s, t, conditional: s.joint_for_conditional(conditional)[1],
    "F_AR_joint": lambda s, t, q_hat: s.joint_for_pair(*_from_joint(s, q_hat))[1],
    "J_hat": lambda s, t, q_hat: s.joint_for_member(t[-1], q_hat)[1],
    "Theta": lambda s, t, q: s.theta(q),
}

#: The arrows that leave a double form are listed in the order in which its algorithm takes them.
MOVES: Moves = {
    ("triple", "F_AR"): (
        "min",
        "q",
        lambda s, t, marginal, conditional: s.joint_for_pair(marginal, conditional)[0],
    ),
    ("triple", "J_marginal"): ("min", "conditional", lambda s, t, q: s.conditional(q)),
    ("triple", "J_conditional"): ("min", "marginal", lambda s, t, q: s.marginal(q)),
    ("F_AR", "E_0"): (
        "min",
        "conditional",
        lambda s, t, marginal: s.conditional(s.joint_for_marginal(marginal)[0]),
    ),
    ("F_AR", "A"): (
        "min",
        "marginal",
        lambda s, t, conditional: s.marginal(s.joint_for_conditional(conditional)[0]),
    ),
    ("J_marginal", "E_0"): ("min", "q", lambda s, t, marginal: s.joint_for_marginal(marginal)[0]),
    ("J_marginal", "Theta"): ("min", "marginal", lambda s, t, q: s.marginal(q)),
    ("J_conditional", "A"): (
        "min",
        "q",
        lambda s, t, conditional: s.joint_for_conditional(conditional)[0],
    ),
    ("J_conditional", "Theta"): ("min", "conditional", lambda s, t, q: s.conditional(q)),
    ("F_JO", "F_AR_joint"): (
        "min",
        "q",
        lambda s, t, q_hat: s.joint_for_pair(*_from_joint(s, q_hat))[0],
    ),
    ("F_JO", "Theta"): ("min", "q_hat", lambda s, t, q: q),
    ("J_t", "J_hat"): ("min", "q", lambda s, t, q_hat: s.joint_for_member(t[-1], q_hat)[0]),
    ("J_t", "Theta"): ("min", "q_hat", lambda s, t, q: q),
}

#: Figure 5 with parameters. t[0] and t[1] are the two halves of the member t[2].
FAMILY_FORMS: Formulas = FORMS | {
    "triple": lambda s, t, q, p, p_hat: s.surrogate(q, t[2].terms(p, p_hat)),
    "F_AR": lambda s, t, p, p_hat: s.joint_for_terms(t[2].terms(p, p_hat), t[2].axis)[1],
    "J_marginal": lambda s, t, q, p: s.surrogate(q, t[0].terms(p)),
    "J_conditional": lambda s, t, q, p_hat: s.surrogate(q, t[1].terms(p_hat)),
    "E_0": lambda s, t, p: s.joint_for_member(t[0], p)[1],
    "A": lambda s, t, p_hat: s.joint_for_member(t[1], p_hat)[1],
}

FAMILY_MOVES: Moves = MOVES | {
    ("triple", "F_AR"): (
        "min",
        "q",
        lambda s, t, p, p_hat: s.joint_for_terms(t[2].terms(p, p_hat), t[2].axis)[0],
    ),
    ("triple", "J_marginal"): ("min", "p_hat", lambda s, t, q: q),
    ("triple", "J_conditional"): ("min", "p", lambda s, t, q: q),
    ("F_AR", "E_0"): ("min", "p_hat", lambda s, t, p: s.joint_for_member(t[0], p)[0]),
    ("F_AR", "A"): ("min", "p", lambda s, t, p_hat: s.joint_for_member(t[1], p_hat)[0]),
    ("J_marginal", "E_0"): ("min", "q", lambda s, t, p: s.joint_for_member(t[0], p)[0]),
    ("J_marginal", "Theta"): ("min", "p", lambda s, t, q: q),
    ("J_conditional", "A"): ("min", "q", lambda s, t, p_hat: s.joint_for_member(t[1], p_hat)[0]),
    ("J_conditional", "Theta"): ("min", "p_hat", lambda s, t, q: q),
}

#: Figure 6.
SADDLE_FORMS: Formulas = {
    "Theta": lambda s, t, marginal, forward: s.theta(Joint.from_rows(marginal, forward)),
    "J_CK": lambda s, t, marginal, forward, output: s.surrogate(
        Joint.from_rows(marginal, forward), [Term(ON_Y, s.rho, output)]
    ),
    "J_CK_min": lambda s, t, marginal, output: _logs.times(
        s.rho, _logs.expect(marginal, s.scores(output))
    ),
    "Jensen": lambda s, t, marginal, output: _logs.times(s.rho, s.mean_score(marginal, output)),
    "J_conditional": lambda s, t, marginal, forward, conditional: s.surrogate(
        Joint.from_rows(marginal, forward), [s.conditional_term(conditional)]
    ),
    "J_conditional_min": lambda s, t, marginal, conditional: _logs.times(
        s.rho, _logs.expect(marginal, _logs.ratio(s.gains(conditional), marginal))
    ),
    "F_AR": lambda s, t, marginal, conditional: _logs.times(
        s.rho, s.arimoto(marginal, conditional)
    ),
    "A": FORMS["A"],
    "E_0": FORMS["E_0"],
}

SADDLE_MOVES: Moves = {
    ("J_CK", "Theta"): (
        "min",
        "output",
        lambda s, t, marginal, forward: Joint.from_rows(marginal, forward).y,
    ),
    ("J_CK", "J_CK_min"): ("min", "forward", lambda s, t, output: s.forward_for_output(output)),
    ("Jensen", "E_0"): (
        "min",
        "output",
        lambda s, t, marginal: s.joint_for_marginal(marginal)[0].y,
    ),
    ("J_conditional", "Theta"): (
        "max",
        "conditional",
        lambda s, t, marginal, forward: Joint.from_rows(marginal, forward).x_given_y,
    ),
    ("J_conditional", "J_conditional_min"): (
        "min",
        "forward",
        lambda s, t, conditional: s.joint_for_conditional(conditional)[0].y_given_x,
    ),
    ("J_conditional_min", "A"): ("max", *MOVES["F_AR", "A"][1:]),
    ("F_AR", "E_0"): ("max", *MOVES["F_AR", "E_0"][1:]),
    ("F_AR", "A"): ("max", *MOVES["F_AR", "A"][1:]),
}
