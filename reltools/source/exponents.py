"""The rate-distortion function, cutoff rates and exponents of a source, each with true bounds.

Every function takes a `Source` and returns a `Result`. Numeric arguments broadcast, so an array of
rates gives a curve. `unit`, "nat" or "bit", applies to rates, values, `tol` and ν.
`max_distortion` is Δ, the limit on the mean distortion.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import _checks
from .._base._types import Array, Index
from .._engines.programs.source import SourceProgram
from .._engines.query import Answer, Joints, Query, in_groups, reported_nu, rho_in_range, scaled_nu
from .._engines.solver.budget import within_budget
from .._engines.solver.converse import strong_converse
from .._engines.solver.lagrangian import lagrangian as solve_lagrangian
from ..results import Result
from . import _worst_source
from ._arguments import distortion_limit, posed, program_of, rate_query
from .model import Source, _as_source

__all__ = ["cutoff_rate", "lagrangian", "rate_distortion", "strong_converse_exponent"]


def lagrangian(
    source: Source, rho: ArrayLike, nu: ArrayLike, *, unit: str = "nat", tol: float = 1e-9
) -> Result:
    """L(ρ, ν) = min over Q of E_{0,s}(Q)/ρ, for ρ ≥ −1 and ν ≥ 0.

    At ρ = 0 it is min I(X; Y) + ν E d(X, Y), and at ρ = −1 it is −log max_y Σ_x P e^{−νd}. For
    ρ = −λ, the minimum of Θ_s is λL, and `joint` attains it.

    >>> bit = Source([0.8, 0.2], [[0, 1], [1, 0]])
    >>> round(lagrangian(bit, rho=-1, nu=1).value, 6)  # −log(0.8 + 0.2/e)
    0.13516
    """
    source = _as_source(source)
    rho, nu = rho_in_range(rho), _checks.in_range("nu", nu, 0)
    query = Query("lagrangian", unit, tol, rho=rho, nu=nu)
    rho, nu = query.arguments[0], query.arguments[1] * query.nats
    with query.solving():
        program = program_of(source)
        scaled = scaled_nu(nu, program.scale)
        program = query.reduced(program, scaled.max(), hard=False)
        found = solve_lagrangian(program, rho, scaled, query.tol)
        shift = nu * (program.offset + (rho == 0) * program.least * program.scale)
        upper = shift - (found.value - found.nu * found.cost)
    joints = Joints(program_of, source, found, program.partition)
    return query.result(Answer(shift - found.bound, upper, rho, nu, joints).widened(program.error))


def rate_distortion(
    source: Source, max_distortion: ArrayLike, *, unit: str = "nat", tol: float = 1e-9
) -> Result:
    """R(Δ) = min I(X; Y) over test channels of mean distortion at most Δ.

    `joint` is P times the best test channel, and −`nu` is the slope of R in Δ.

    >>> bit = Source([0.5, 0.5], [[0, 1], [1, 0]])
    >>> round(rate_distortion(bit, max_distortion=0.1, unit="bit").value, 6)
    0.531004
    """
    return _cutoff_rate("rate_distortion", source, 0.0, max_distortion, unit, tol)


def cutoff_rate(
    source: Source,
    rho: ArrayLike,
    max_distortion: ArrayLike,
    *,
    unit: str = "nat",
    tol: float | None = None,
) -> Result:
    """The generalised cutoff rate, max over ν of L(ρ, ν) − νΔ, for ρ ≥ −1.

    The exponent's supporting line of slope ρ meets the rate axis here, and ρ = 0 gives R(Δ).
    By default `tol` is 1e-9, and 1e-6 where ρ > 0, which needs a global search over ν. There the
    rate is `inf` if some letter has no reproduction within Δ.

    >>> bit = Source([0.8, 0.2], [[0, 1], [1, 0]])
    >>> cutoff_rate(bit, rho=[-0.2, 0, 2], max_distortion=0.05).value.round(6)
    array([0.266086, 0.301887, 0.422747])
    """
    return _cutoff_rate("cutoff_rate", source, rho, max_distortion, unit, tol)


def strong_converse_exponent(
    source: Source,
    rate: ArrayLike,
    max_distortion: ArrayLike,
    *,
    unit: str = "nat",
    tol: float = 1e-9,
) -> Result:
    """How fast the probability of meeting the distortion limit falls at rates below R(Δ).

    G(R, Δ) = min D(q_X ‖ P) + |I(q) − R|⁺ over joint laws of mean distortion at most Δ. This is
    Csiszár and Körner's exponent; it equals G_JO. `joint` attains it. If some letters have no exact
    reproduction, Δ may lie below what P itself allows: then G is positive at every rate.

    >>> bit = Source([0.8, 0.2], [[0, 1], [1, 0]])
    >>> strong_converse_exponent(bit, rate=[0, 0.151, 0.4], max_distortion=0.05).value.round(6)
    array([0.093943, 0.028117, 0.      ])
    """
    source = _as_source(source)
    query, rate, limit = rate_query("strong_converse_exponent", rate, max_distortion, unit, tol)
    with query.solving():
        program, budget = posed(query, source, limit, typical=False, hard=True)
        lower, upper, found = strong_converse(program, -rate, budget, query.tol)
    nu = reported_nu(found, program.spare(found.rho, budget), program.scale)
    joints = Joints(program_of, source, found, program.partition)
    return query.result(Answer(lower, upper, found.rho, nu, joints))


def _cutoff_rate(
    title: str,
    source: Source,
    rho: ArrayLike,
    max_distortion: ArrayLike,
    unit: str,
    tol: float | None,
) -> Result:
    source, rho = _as_source(source), rho_in_range(rho)
    limit = distortion_limit(max_distortion)
    query = Query(title, unit, 1e-9 if tol is None else tol, rho=rho, max_distortion=limit)
    rho, limit = query.arguments
    slack = np.where((rho > 0) & (tol is None), 1e3, 1.0)
    query.asked = query.asked * slack
    with query.solving():
        answer = _cutoff_answer(query, source, rho, limit, slack)
    return query.result(answer)


def _cutoff_answer(query: Query, source: Source, rho: Array, limit: Array, factor: Array) -> Answer:
    """Cutoff rates: a concave problem in ν for ρ ≤ 0, and a global search for ρ > 0.

    Each is found to the query's tolerance times its `factor`.
    """
    program, budget = posed(query, source, limit, typical=rho >= 0, hard=rho.max() > 0)
    tol = query.tol * factor

    def answer(own: Index) -> Answer:
        if rho[own[0]] > 0:
            worst = _worst_source.cutoff(program, rho[own], budget[own], tol[own])
            return _worst_answer(source, program, worst, limit[own])
        spare = program.spare(rho[own], budget[own])
        found = within_budget(program, rho[own], spare, tol[own])
        nu = reported_nu(found, spare, program.scale)
        joints = Joints(program_of, source, found, program.partition)
        answer = Answer(-found.dual_bound(spare), -found.value, rho[own], nu, joints)
        return answer.widened(program.error)

    return in_groups(rho > 0, answer)


def _worst_answer(
    source: Source, program: SourceProgram, worst: _worst_source.Worst, limit: Array
) -> Answer:
    laws = program.full_law(worst.law)
    nu, joints = worst.nu / program.scale, _BestTestChannels(source, laws, limit)
    return Answer(worst.lower, worst.upper, worst.rho, nu, joints, worst.value)


@dataclass
class _BestTestChannels:
    """Builds the joint laws that attain R(Δ | q) for given source laws q."""

    source: Source
    laws: Array
    limit: Array

    def __call__(self, index: int) -> Array:
        law, distortion = self.laws[index], self.source.distortion
        # A law that cannot meet the limit needs an infinite rate. It gets its nearest letters.
        limit = max(self.limit[index], law @ distortion.min(axis=1))
        return rate_distortion(Source(law, distortion), limit).joint
