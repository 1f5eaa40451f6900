"""The paper's other expressions for an exponent, evaluated at a result's optimisers.

Each takes the source, the `Result` of an exponent, and the rates and distortion limit that gave it.
The paper's theorems say that each returns the exponent again.

>>> from reltools.source import examples, strong_converse_exponent
>>> source = examples.default()
>>> result = strong_converse_exponent(source, rate=0.3, max_distortion=0.1)
>>> forms = blahut, alternative, csiszar_korner
>>> [abs(form(source, result, 0.3, 0.1) - result.value) < 1e-8 for form in forms]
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
from ._arguments import distortion_limit
from .model import Source, _as_source

__all__ = ["alternative", "blahut", "csiszar_korner"]


def blahut(source: Source, result: Result, rate: ArrayLike, max_distortion: ArrayLike) -> Any:
    """ρR + ρνΔ − E_{0,s}(q_Y): Blahut's E_B for ρ ≥ 0, and G_JO for ρ ≤ 0."""
    law = minimisers.marginal_for_joint
    return _with_slopes(forms.e0, law, source, result, rate, max_distortion)


def alternative(source: Source, result: Result, rate: ArrayLike, max_distortion: ArrayLike) -> Any:
    """ρR + ρνΔ − A_s(q_{Y|X}): the alternative Ẽ_B for ρ ≥ 0, and its twin for ρ ≤ 0."""
    law = minimisers.conditional_for_joint
    return _with_slopes(forms.alternative, law, source, result, rate, max_distortion)


def csiszar_korner(
    source: Source, result: Result, rate: ArrayLike, max_distortion: ArrayLike
) -> Any:
    """G̃_CK = D(q_X ‖ P) + |I(q) − R|⁺, for a strong converse result."""

    def formula(q_xy: Array, rho: float, nu: float, rate: float, limit: float) -> float:
        return forms.strong_converse_objective(source, q_xy, rate)

    return at_optimisers(formula, result, rate, _limit(source, max_distortion))


def _with_slopes(
    form: Callable[[Source, Array, float, float], float],
    law: Callable[[Array], Array],
    source: Source,
    result: Result,
    rate: ArrayLike,
    max_distortion: ArrayLike,
) -> Any:
    least = _least(source)
    excess = (source.distortion - least).clip(min=0)
    shifted = Source(source.distribution, excess)

    def formula(q_xy: Array, rho: float, nu: float, rate: float, limit: float) -> float:
        nu, penalty = slope_and_penalty(nu, excess, limit - least)
        return rho * (rate + penalty) - form(shifted, law(q_xy), rho, nu) if rho else 0.0

    return at_optimisers(formula, result, rate, _limit(source, max_distortion))


def _least(source: Source) -> float:
    return float(_as_source(source).distortion[source.distribution > 0].min())


def _limit(source: Source, max_distortion: ArrayLike) -> Array:
    limit = distortion_limit(max_distortion)
    return at_least("max_distortion", limit, _least(source), "the smallest distortion")
