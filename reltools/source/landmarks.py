"""The landmarks of a source's exponent curves. Arguments are as in `exponents`."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import _checks
from .._base._logs import log_sum, normalise
from .._base._types import Array
from .._engines.programs.channel import ChannelProgram
from .._engines.programs.source import SourceProgram
from .._engines.query import LARGEST_RHO, Answer, Query, Stored, in_groups
from .._engines.unit_slope import least_multiplier, optimum_at_cost, tied
from ..lines import SupportingLine
from ..results import Result, _plain
from ._arguments import budget_of, distortion_limit, program_of
from .exponents import cutoff_rate
from .model import Source, _as_source

__all__ = ["supporting_line", "unit_slope_rate"]


def unit_slope_rate(
    source: Source, max_distortion: ArrayLike, *, unit: str = "nat", tol: float = 1e-9
) -> Result:
    """R*, the largest rate up to which the strong converse exponent is a line of slope −1.

    It is the largest mutual information among the optimal joint laws at λ = 1, and `joint` is
    that law. It is 0 unless several reproductions tie there; those that differ only by rounding
    count as tied.

    >>> fair = Source([0.5, 0.5], [[0, 1], [1, 0]])
    >>> round(unit_slope_rate(fair, max_distortion=0.1, unit="bit").value, 6)  # R(Δ) itself
    0.531004
    """
    source = _as_source(source)
    query = Query("unit_slope_rate", unit, tol, max_distortion=distortion_limit(max_distortion))
    with query.solving():
        program = program_of(source)
        budget = budget_of(program, query.arguments[0], typical=False)
        each = np.arange(len(budget), dtype=float)
        answer = in_groups(each, lambda i: _unit_slope(program, budget[i[0]], query.tol))
    return query.result(answer)


def supporting_line(
    source: Source,
    slope: ArrayLike,
    max_distortion: ArrayLike,
    *,
    unit: str = "nat",
    tol: float | None = None,
) -> SupportingLine:
    """The supporting line of a given slope, ρ.

    A slope in [−1, 0] supports the strong converse exponent, and a positive one supports Blahut's
    and Marton's exponents. `tol` is that of `cutoff_rate`.

    >>> line = supporting_line(Source([0.8, 0.2], [[0, 1], [1, 0]]), -0.2, max_distortion=0.05)
    >>> round(line.cutoff_rate.value, 6), round(line(0.0), 6)
    (0.266086, 0.053217)
    """
    slope = _checks.in_range("slope", slope, -1, LARGEST_RHO)
    return SupportingLine(
        _plain(slope), cutoff_rate(source, slope, max_distortion, unit=unit, tol=tol)
    )


def _unit_slope(program: SourceProgram, budget: float, tol: float) -> Answer:
    """At λ = 1 the best single reproductions tie, and mixing them is a capacity problem."""
    distortion = program.excess + program.nearest
    allowed = (distortion == 0) | (budget > 0)
    if program.forbidden is not None:
        allowed &= ~program.forbidden
    useful = np.flatnonzero(allowed.any(axis=1))
    distortion, log_law = distortion[useful], np.where(allowed[useful], program.log_law, -np.inf)

    def spending(mu: float) -> float:
        logs = log_law - mu * distortion
        totals = log_sum(logs, -1)[:, 0]
        best = totals == totals.max() if mu else tied(totals)
        return float(np.vecdot(np.exp(normalise(logs[best], -1)[0]), distortion[best]).min())

    mu = least_multiplier(spending, budget)
    logs = log_law - mu * distortion
    best = tied(log_sum(logs, -1)[:, 0])
    backward = np.exp(normalise(logs[best], -1)[0])

    def make(costs: Array) -> ChannelProgram:
        return ChannelProgram(backward, costs)

    cost = np.vecdot(backward, distortion[best])
    # Equal means of unequal sums differ in their last bits, which must not count as a choice.
    cost = np.where(np.abs(cost - budget) <= 1e-12 * budget, budget, cost)
    value, upper, limit, found = optimum_at_cost(make, cost, budget, mu > 0, tol)
    joint = np.zeros(program.shape)
    joint[useful[best]] = limit.placed(limit.mixed_joint(found, 0))
    nu = np.array([mu / program.scale if budget else np.inf])
    return Answer(
        np.array([value]), np.array([upper]), -np.ones(1), nu, Stored(program.placed(joint))
    )
