"""What the source functions share: their arguments, and the program that the solver gets."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import _checks
from .._base._types import Array, Mask
from .._engines.programs.source import SourceProgram
from .._engines.query import Query, at_least
from .model import Source


def program_of(source: Source) -> SourceProgram:
    return SourceProgram(source.distribution, source.distortion)


def rate_query(
    title: str, rate: ArrayLike, max_distortion: ArrayLike, unit: str, tol: float
) -> tuple[Query, Array, Array]:
    """A query, with its rates in nats and its distortion limits."""
    rate = _checks.in_range("rate", rate, 0)
    query = Query(title, unit, tol, rate=rate, max_distortion=distortion_limit(max_distortion))
    return query, query.arguments[0] * query.nats, query.arguments[1]


def distortion_limit(max_distortion: ArrayLike) -> Array:
    return _checks.real_array("max_distortion", max_distortion)


def budget_of(program: SourceProgram, limit: Array, typical: Mask | bool) -> Array:
    """A distortion limit on the program's scale.

    Where `typical`, the source itself must be able to meet it; elsewhere any source law may.
    """
    least = program.offset + program.least * program.scale
    meaning = "the mean distortion when each letter gets its nearest reproduction"
    if not np.any(typical) and program.least:
        meaning = f"the smallest distortion of any letter; the source itself needs {least:.15g}"
    limit = at_least("max_distortion", limit, np.where(typical, least, program.offset), meaning)
    # No distortion exceeds 2 on this scale, so a larger limit changes nothing.
    budget = np.minimum((limit - program.offset) / program.scale, 2.0)
    # A limit that is the least up to rounding must not fall just short of it on this scale.
    return np.where(limit >= least * (1 - 1e-14), np.maximum(budget, program.least), budget)


def posed(
    query: Query, source: Source, limit: Array, typical: Mask | bool, hard: bool
) -> tuple[SourceProgram, Array]:
    """The source's program, reduced by any symmetry, and `budget_of` its limits."""
    program = program_of(source)
    budget = budget_of(program, limit, typical)
    return query.reduced(program, program.largest_nu(budget), hard), budget
