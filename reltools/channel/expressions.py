"""The paper's other expressions for an exponent, evaluated at a result's optimisers.

Each takes the channel, the `Result` of an exponent, and the rates and cost limit that gave it. The
paper's theorems say that each returns the exponent again.

>>> from reltools.channel import examples, strong_converse_exponent
>>> channel = examples.default()
>>> result = strong_converse_exponent(channel, rate=0.6, max_cost=0.5)
>>> forms = gallager, alternative, tridenski_zamir
>>> [abs(form(channel, result, 0.6, 0.5) - result.value) < 1e-8 for form in forms]
[True, True, True]
"""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from .._base._types import Array
from .._engines.evaluation import at_optimisers, slope_and_penalty
from .._engines.query import at_least
from ..results import Result
from . import forms, minimisers
from ._arguments import cost_limit
from .model import Channel, _as_channel, _cost_or_zero

__all__ = ["alternative", "gallager", "tridenski_zamir"]


def gallager(
    channel: Channel | ArrayLike, result: Result, rate: ArrayLike, max_cost: ArrayLike | None = None
) -> Any:
    """E_0(q_X) − ρR + ρνΓ: Gallager's E_r or E_sp for ρ ≥ 0, and Arimoto's G_AR for ρ ≤ 0."""
    return _with_slopes(forms.e0, minimisers.marginal_for_joint, channel, result, rate, max_cost)


def alternative(
    channel: Channel | ArrayLike, result: Result, rate: ArrayLike, max_cost: ArrayLike | None = None
) -> Any:
    """A(q_{X|Y}) − ρR + ρνΓ: the alternative Ẽ_r for ρ ≥ 0, and G̃_AR for ρ ≤ 0."""
    law = minimisers.conditional_for_joint
    return _with_slopes(forms.alternative, law, channel, result, rate, max_cost)


def tridenski_zamir(
    channel: Channel | ArrayLike, result: Result, rate: ArrayLike, max_cost: ArrayLike | None = None
) -> Any:
    """G_TZ = D(q ‖ p∘W) + |R − D(q ‖ p × q_Y)|⁺ at p = q_X, for a strong converse result."""

    def formula(q_xy: Array, rho: float, nu: float, rate: float, limit: float) -> float:
        return forms.tridenski_zamir_objective(channel, q_xy, q_xy.sum(axis=1), rate)

    return at_optimisers(formula, result, rate, _limit(_as_channel(channel), max_cost))


def _with_slopes(
    form: Callable[[Channel, Array, float, float], float],
    law: Callable[[Array], Array],
    channel: Channel | ArrayLike,
    result: Result,
    rate: ArrayLike,
    max_cost: ArrayLike | None,
) -> Any:
    channel = _as_channel(channel)
    least = _cost_or_zero(channel).min()
    excess = _cost_or_zero(channel) - least
    shifted = Channel(channel.transition, excess)

    def formula(q_xy: Array, rho: float, nu: float, rate: float, limit: float) -> float:
        nu, penalty = slope_and_penalty(nu, excess, limit - least)
        return form(shifted, law(q_xy), rho, nu) + rho * (penalty - rate) if rho else 0.0

    return at_optimisers(formula, result, rate, _limit(channel, max_cost))


def _limit(channel: Channel, max_cost: ArrayLike | None) -> Array:
    limit, least = cost_limit(channel, max_cost), _cost_or_zero(channel).min()
    return at_least("max_cost", limit, least, "the cost of the cheapest letter")
