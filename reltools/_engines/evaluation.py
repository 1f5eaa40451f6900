"""Evaluate a formula at each point of a result."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import _checks
from .._base._types import Array
from ..results import Result, _plain

#: Takes q_XY, ρ, ν, the rate and the limit, in nats.
Formula = Callable[[Array, float, float, float, float], float]


def at_optimisers(formula: Formula, result: Result, rate: ArrayLike, limit: Array) -> Any:
    """The formula's values, in the result's shape and unit."""
    if not isinstance(result, Result):
        raise ValueError(f"result is a {type(result).__name__}. Pass the Result of an exponent.")
    nats, shape = _checks.nats_per(result.unit), np.shape(result.value)
    rate = _checks.in_range("rate", rate, 0)
    try:
        rate, limit = np.broadcast_to(rate, shape), np.broadcast_to(limit, shape)
    except ValueError:
        raise ValueError(
            f"result has shape {shape}, but rate has shape {rate.shape} and the limit "
            f"{limit.shape}. Pass the arguments that gave this result."
        ) from None
    if not np.isfinite(result.rho).all():
        place, _ = _checks.first_place("result", ~np.isfinite(np.asarray(result.rho)))
        raise ValueError(
            f"{place} has no finite optimal ρ to evaluate at. Leave that rate out, or read .value."
        )
    values = np.empty(shape)
    for index in np.ndindex(shape):
        point = result[index] if shape else result
        values[index] = formula(
            point.joint, point.rho, point.nu * nats, rate[index] * nats, float(limit[index])
        )
    return _plain(values / nats)


def slope_and_penalty(nu: float, excess: Array, spare: float) -> tuple[float, float]:
    """A finite ν and ν·spare, for costs or distortions counted from their least.

    ν = inf becomes a slope so steep that every value above the least is shut out.
    """
    if np.isinf(nu):
        return 1e3 / float(excess[excess > 0].min(initial=1e300)), 0.0
    return nu, nu * spare if nu else 0.0
