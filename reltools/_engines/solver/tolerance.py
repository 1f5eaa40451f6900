"""Tolerances that follow the size of the objective.

A gap of `tol` says nothing of the optimiser if the whole objective is smaller than that. So a gap
must also be within √tol of the objective's size, unless rounding forbids it. An objective larger
than √tol meets this at no cost.
"""

import numpy as np

from ..._base._types import Array

#: The least gap that rounding lets one solve reach, and the least for a search over many solves.
SOLVE_PRECISION, SEARCH_PRECISION = 1e-14, 1e-12


def allowed_gap(tol: Array | float, size: Array | float, precision: Array | float) -> Array:
    """The widest gap at which to stop. It is never above `tol`."""
    return np.fmin(tol, np.maximum(np.sqrt(tol) * size, precision))


def finer_tol(
    tol: Array | float, size: Array | float, precision: Array | float = SOLVE_PRECISION
) -> Array:
    """The tolerance that gives a small objective as many digits as `tol` gives one of size 1."""
    return np.fmin(tol, np.maximum(tol * size, precision))


def least_size(lower: Array, upper: Array) -> Array:
    """The least magnitude of a number between these bounds."""
    return np.maximum(np.maximum(lower, -upper), 0.0)


def precision_at(nu: Array) -> Array:
    """The least gap of one solve under a budget. Rounding in the penalties grows with ν."""
    return SOLVE_PRECISION * np.where(np.isinf(nu), 1.0, np.clip(nu, 1.0, 100.0))
