"""Capacity, cutoff rates and exponents of a channel, each with true bounds.

Every function takes a `Channel` or a bare matrix, and returns a `Result`. Numeric arguments
broadcast, so an array of rates gives a curve. `unit`, "nat" or "bit", applies to rates, values,
`tol` and ν. `max_cost` is Γ, the limit on the mean cost.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._base import _checks
from .._base._types import Array
from .._engines.query import Answer, Joints, Query, reported_nu, rho_in_range, scaled_nu
from .._engines.solver.budget import within_budget
from .._engines.solver.converse import strong_converse
from .._engines.solver.lagrangian import lagrangian as solve_lagrangian
from ..results import Result
from ._arguments import cost_limit, posed, program_of, rate_query
from .model import Channel, _as_channel

__all__ = ["capacity", "cutoff_rate", "lagrangian", "strong_converse_exponent"]


def lagrangian(
    channel: Channel | ArrayLike,
    rho: ArrayLike,
    nu: ArrayLike = 0.0,
    *,
    unit: str = "nat",
    tol: float = 1e-9,
) -> Result:
    """L(ρ, ν) = max over p of E_0(p)/ρ, for ρ ≥ −1 and ν ≥ 0.

    At ρ = 0 it is max I(X; Y) − ν E c(X), and at ρ = −1 it is log Σ_y max_x W e^{−νc}. For
    ρ = −λ, the minimum of Θ is −λL, and `joint` attains it.

    >>> round(lagrangian([[0.9, 0.1], [0.1, 0.9]], rho=-1).value, 6)  # log 1.8
    0.587787
    """
    channel = _as_channel(channel)
    rho, nu = rho_in_range(rho), _checks.in_range("nu", nu, 0)
    query = Query("lagrangian", unit, tol, rho=rho, nu=nu)
    rho, nu = query.arguments[0], query.arguments[1] * query.nats
    with query.solving():
        program = program_of(channel)
        scaled = scaled_nu(nu, program.scale)
        program = query.reduced(program, scaled.max(), hard=_is_steep(rho))
        found = solve_lagrangian(program, rho, scaled, query.tol)
        lower, shift = found.value - found.nu * found.cost, nu * program.offset
    joints = Joints(program_of, channel, found, program.partition)
    answer = Answer(lower - shift, found.bound - shift, rho, nu, joints)
    return query.result(answer.widened(program.error), least=-np.inf)


def capacity(
    channel: Channel | ArrayLike,
    max_cost: ArrayLike | None = None,
    *,
    unit: str = "nat",
    tol: float = 1e-9,
) -> Result:
    """C(Γ) = max I(X; Y) over input laws of mean cost at most Γ.

    The best input law is `joint.sum(axis=-1)`, and `nu` is the slope of C in Γ.

    >>> round(capacity([[0.9, 0.1], [0.1, 0.9]], unit="bit").value, 6)
    0.531004
    """
    return _cutoff_rate("capacity", channel, 0.0, max_cost, unit, tol)


def cutoff_rate(
    channel: Channel | ArrayLike,
    rho: ArrayLike,
    max_cost: ArrayLike | None = None,
    *,
    unit: str = "nat",
    tol: float = 1e-9,
) -> Result:
    """The generalised cutoff rate, min over ν of L(ρ, ν) + νΓ, for ρ ≥ −1.

    The exponent's supporting line of slope −ρ meets the rate axis here. ρ = 1 gives the classical
    cutoff rate R_0, and ρ = 0 the capacity.

    >>> round(cutoff_rate([[0.9, 0.1], [0.1, 0.9]], rho=1).value, 6)  # log 1.25
    0.223144
    """
    return _cutoff_rate("cutoff_rate", channel, rho, max_cost, unit, tol)


def strong_converse_exponent(
    channel: Channel | ArrayLike,
    rate: ArrayLike,
    max_cost: ArrayLike | None = None,
    *,
    unit: str = "nat",
    tol: float = 1e-9,
) -> Result:
    """How fast the probability of correct decoding falls at rates above capacity.

    G(R, Γ) = min D(q_{Y|X} ‖ W | q_X) + |R − I(q)|⁺ over joint laws of mean cost at most Γ. This is
    Dueck and Körner's form; it equals Arimoto's, and Tridenski and Zamir's. `joint` attains it.

    >>> strong_converse_exponent([[0.9, 0.1], [0.1, 0.9]], rate=[0.2, 0.6, 1.0]).value.round(6)
    array([0.      , 0.053419, 0.412213])
    """
    channel = _as_channel(channel)
    query, rate, limit = rate_query("strong_converse_exponent", channel, rate, max_cost, unit, tol)
    with query.solving():
        program, spare = posed(
            query, channel, limit, hard=rate.max() > np.log(channel.shape[0] / 16)
        )
        lower, upper, found = strong_converse(program, rate, spare, query.tol)
    nu = reported_nu(found, spare, program.scale)
    joints = Joints(program_of, channel, found, program.partition)
    return query.result(Answer(lower, upper, found.rho, nu, joints))


def _cutoff_rate(
    title: str,
    channel: Channel | ArrayLike,
    rho: ArrayLike,
    max_cost: ArrayLike | None,
    unit: str,
    tol: float,
) -> Result:
    channel = _as_channel(channel)
    rho = rho_in_range(rho)
    query = Query(title, unit, tol, rho=rho, max_cost=cost_limit(channel, max_cost))
    rho, limit = query.arguments
    with query.solving():
        program, spare = posed(query, channel, limit, hard=_is_steep(rho))
        found = within_budget(program, rho, spare, query.tol)
        upper = found.dual_bound(spare)
    nu = reported_nu(found, spare, program.scale)
    joints = Joints(program_of, channel, found, program.partition)
    return query.result(Answer(found.value, upper, rho, nu, joints).widened(program.error))


def _is_steep(rho: Array) -> bool:
    """Near ρ = −1 the optimum uses most of the letters. At −1 itself it has a closed form."""
    return bool(((rho > -1) & (rho < -0.95)).any())
