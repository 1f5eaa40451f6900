"""The error and guessing exponents of a source, with bounds on the global optimum over ν.

Arguments are as in `exponents`. `value` is the best point found, polished by Newton's method; it
is usually far closer to the truth than `tol`. A search that runs out of its allowance, as it may
exactly at a jump, returns wider bounds, `converged=False` and a warning.

In each result, the X marginal of `joint` is the worst source law q, and the rest is the test
channel that attains R(Δ | q).
"""

import numpy as np
from numpy.typing import ArrayLike

from .._base._types import Index
from .._engines.query import Answer, Query, in_groups, rho_in_range
from ..results import Result
from . import _worst_source
from ._arguments import distortion_limit, posed, rate_query
from .exponents import _cutoff_answer, _worst_answer
from .model import Source, _as_source

__all__ = ["blahut_exponent", "guessing_exponent", "marton_exponent"]


def marton_exponent(
    source: Source,
    rate: ArrayLike,
    max_distortion: ArrayLike,
    *,
    unit: str = "nat",
    tol: float = 1e-6,
) -> Result:
    """How fast the probability of exceeding the distortion limit falls, for the best code.

    E_M(R, Δ) = min D(q ‖ P) over the source laws q with R(Δ | q) ≥ R. It need not be convex in R,
    and it can jump. It is `inf` past the largest R(Δ | q); no law is worst there, and `joint`
    belongs to P.

    >>> bit = Source([0.8, 0.2], [[0, 1], [1, 0]])
    >>> marton_exponent(bit, rate=[0.2, 0.398, 0.69], max_distortion=0.05).value.round(6)
    array([0.      , 0.020072,      inf])
    """
    source = _as_source(source)
    query, rate, limit = rate_query("marton_exponent", rate, max_distortion, unit, tol)
    with query.solving():
        program, budget = posed(query, source, limit, typical=True, hard=True)
        worst = _worst_source.marton(program, rate, budget, query.tol)
    return query.result(_worst_answer(source, program, worst, limit))


def blahut_exponent(
    source: Source,
    rate: ArrayLike,
    max_distortion: ArrayLike,
    *,
    unit: str = "nat",
    tol: float = 1e-6,
) -> Result:
    """Blahut's exponent, E_B(R, Δ) = sup over ρ ≥ 0 of ρ (R − cutoff_rate(ρ, Δ)).

    It is the lower convex hull of Marton's in R. On a straight piece two source laws are worst,
    and `joint` belongs to the one whose rate is nearer. If some letter has no reproduction within
    Δ, Marton's exponent is bounded, and so this one is 0 at every rate.

    >>> bit = Source([0.8, 0.2], [[0, 1], [1, 0]])
    >>> blahut_exponent(bit, rate=[0.2, 0.398, 0.69], max_distortion=0.05).value.round(6)
    array([0.      , 0.020072,      inf])
    """
    source = _as_source(source)
    query, rates, limit = rate_query("blahut_exponent", rate, max_distortion, unit, tol)

    def at_one_limit(group: Index) -> Answer:
        worst = _worst_source.blahut(program, rates[group], budget[group[0]], query.tol)
        return _worst_answer(source, program, worst, limit[group])

    with query.solving():
        program, budget = posed(query, source, limit, typical=True, hard=True)
        answer = in_groups(budget, at_one_limit)
    return query.result(answer)


def guessing_exponent(
    source: Source,
    rho: ArrayLike,
    max_distortion: ArrayLike,
    *,
    unit: str = "nat",
    tol: float = 1e-6,
) -> Result:
    """How fast the ρ-th moment of the number of guesses grows, until one is within Δ.

    This is Arıkan and Merhav's max over q of ρ R(Δ | q) − D(q ‖ P), for ρ ≥ 0, and it equals
    ρ·cutoff_rate(ρ, Δ). For ρ > 0 it is `inf` if some letter has no reproduction within Δ.

    >>> bit = Source([0.8, 0.2], [[0, 1], [1, 0]])
    >>> round(guessing_exponent(bit, rho=1, max_distortion=0).value, 6)  # the Rényi entropy H_½
    0.587787
    """
    source, rho = _as_source(source), rho_in_range(rho, 0)
    limit = distortion_limit(max_distortion)
    query = Query("guessing_exponent", unit, tol, rho=rho, max_distortion=limit)
    rho, limit = query.arguments
    with query.solving():
        rates = _cutoff_answer(query, source, rho, limit, 1 / np.maximum(rho, 1))
        lower, upper, value = (rho * side for side in (rates.lower, rates.upper, rates.best()))
    return query.result(Answer(lower, upper, rho, rates.nu, rates.joints, value))
