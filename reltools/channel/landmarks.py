"""The landmarks of a channel's exponent curves. Arguments are as in `exponents`."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._base import _checks
from .._base._logs import normalise
from .._base._types import Array
from .._engines.programs.channel import ChannelProgram
from .._engines.programs.source import SourceProgram
from .._engines.query import LARGEST_RHO, Answer, Joints, Query, Stored, in_groups, reported_nu
from .._engines.unit_slope import least_multiplier, optimum_at_cost, tied
from ..lines import SupportingLine
from ..results import Result, _plain
from . import _rho_search
from ._arguments import cost_limit, program_of, spare_of
from .exponents import cutoff_rate
from .model import Channel, _as_channel

__all__ = ["critical_rate", "supporting_line", "unit_slope_rate"]


def critical_rate(
    channel: Channel | ArrayLike,
    max_cost: ArrayLike | None = None,
    *,
    unit: str = "nat",
    tol: float = 1e-6,
) -> Result:
    """The largest rate at which the random-coding exponent is still the line R_0 − R.

    At higher rates it equals the sphere-packing exponent, unless a ρ above 1 does better there.
    `joint` is the optimiser at ρ = 1.

    >>> round(critical_rate([[0.9, 0.1], [0.1, 0.9]]).value, 6)  # log 2 − h(1/4)
    0.130812
    """
    return _landmark("critical_rate", _critical, channel, max_cost, unit, tol)


def unit_slope_rate(
    channel: Channel | ArrayLike,
    max_cost: ArrayLike | None = None,
    *,
    unit: str = "nat",
    tol: float = 1e-9,
) -> Result:
    """R*, the least rate from which the strong converse exponent is a line of slope 1.

    It is the least mutual information among the optimal joint laws at λ = 1, and `joint` is that
    law. R* jumps where entries of W tie, and entries that differ only by rounding count as tied.

    >>> round(unit_slope_rate([[0.9, 0.1], [0.1, 0.9]], unit="bit").value, 6)
    1.0
    """
    return _landmark("unit_slope_rate", _unit_slope, channel, max_cost, unit, tol)


def supporting_line(
    channel: Channel | ArrayLike,
    slope: ArrayLike,
    max_cost: ArrayLike | None = None,
    *,
    unit: str = "nat",
    tol: float = 1e-9,
) -> SupportingLine:
    """The supporting line of a given slope, −ρ.

    A slope in [0, 1] supports the strong converse exponent. A negative one supports the
    sphere-packing exponent, and down to −1 the random-coding exponent too. If the best input law
    jumps with ρ, some of those lines pass below a corner of the curve without touching it.

    >>> line = supporting_line([[0.9, 0.1], [0.1, 0.9]], slope=1)
    >>> round(line(1.0), 6), round(line.cutoff_rate.value, 6)
    (0.412213, 0.587787)
    """
    slope = _checks.in_range("slope", slope, -LARGEST_RHO, 1)
    return SupportingLine(_plain(slope), cutoff_rate(channel, -slope, max_cost, unit=unit, tol=tol))


def _landmark(
    title: str,
    find: Callable[[Channel, ChannelProgram, float, float], Answer],
    channel: Channel | ArrayLike,
    max_cost: ArrayLike | None,
    unit: str,
    tol: float,
) -> Result:
    channel = _as_channel(channel)
    query = Query(title, unit, tol, max_cost=cost_limit(channel, max_cost))
    with query.solving():
        program = program_of(channel)
        spare = spare_of(program, query.arguments[0])
        each = np.arange(len(spare), dtype=float)
        answer = in_groups(each, lambda i: find(channel, program, spare[i[0]], query.tol))
    return query.result(answer)


def _critical(channel: Channel, program: ChannelProgram, spare: float, tol: float) -> Answer:
    lower, upper, found = _rho_search.critical_rate(program, spare, tol)
    nu, joints = (
        reported_nu(found, np.array(spare), program.scale),
        Joints(program_of, channel, found),
    )
    return Answer(np.array([lower]), np.array([upper]), found.rho, nu, joints, found.info)


def _unit_slope(channel: Channel, program: ChannelProgram, spare: float, tol: float) -> Answer:
    """At λ = 1 each output picks its likeliest inputs. Sharing out ties is an R(Δ) problem."""
    cost = program.cost
    log_w = program.log_w if spare else np.where(cost[:, None] == 0, program.log_w, -np.inf)

    def spending(mu: float) -> float:
        scores = log_w - mu * cost[:, None]
        best = scores == scores.max(axis=0) if mu else tied(scores)
        cheapest = np.where(best, cost[:, None], np.inf).min(axis=0)
        return float(np.exp(normalise(scores.max(axis=0))[0]) @ cheapest)

    mu = least_multiplier(spending, spare)
    scores = log_w - mu * cost[:, None]
    q_y, allowed = np.exp(normalise(scores.max(axis=0))[0]), tied(scores)
    useful = allowed.any(axis=1)

    def make(costs: Array) -> SourceProgram:
        return SourceProgram(q_y, np.where(allowed[useful].T, costs, np.inf))

    value, upper, limit, found = optimum_at_cost(make, cost[useful], min(spare, 1.0), mu > 0, tol)
    joint = np.zeros(program.shape)
    joint[useful] = limit.placed(limit.mixed_joint(found, 0)).T
    nu = np.array([mu / program.scale if spare else np.inf])
    return Answer(
        np.array([-upper]), np.array([-value]), -np.ones(1), nu, Stored(program.placed(joint))
    )
