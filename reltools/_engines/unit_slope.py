"""What the rate R* needs on both sides: the ties at λ = 1, and a cost that must be met exactly."""

from collections.abc import Callable

import numpy as np

from .._base._types import Array, Mask
from .solver.batch import Solution
from .solver.budget import within_budget
from .solver.program import Program


def least_multiplier(spending: Callable[[float], float], budget: float) -> float:
    """The least μ ≥ 0 at which a falling `spending` is within the budget, to the last bit.

    At μ = 0, `spending` must settle ties for the cheapest. Otherwise a slack constraint would get a
    tiny positive μ, and be taken to bind.
    """
    if spending(0.0) <= budget:
        return 0.0
    low, high = 0.0, 1.0
    while spending(high) > budget and high < 1e300:
        low, high = high, 16 * high
    for _ in range(120):
        middle = (low + high) / 2
        if middle in (low, high):
            break
        low, high = (middle, high) if spending(middle) > budget else (low, middle)
    return high


def tied(scores: Array) -> Mask:
    """The scores that equal the best along axis 0, up to rounding."""
    best = scores.max(axis=0)
    return scores >= best - 1e-13 * (1 + np.abs(best))


def optimum_at_cost(
    make: Callable[[Array], Program], cost: Array, budget: float, exactly: bool, tol: float
) -> tuple[float, float, Program, Solution]:
    """Bounds on the best objective at ρ = 0 with a mean cost of at most, or `exactly`, the budget.

    `make` builds the program for given costs. The optimum is concave in the budget, so the
    tighter of "at most" and "at least" gives "exactly".
    """
    sides, zero = [], np.zeros(1)
    for sign in (1.0, -1.0) if exactly else (1.0,):
        program = make(sign * cost)
        spare = np.maximum(
            program.spare(zero, zero + (sign * budget - program.offset) / program.scale), 0.0
        )
        found = within_budget(program, zero, spare, tol)
        sides.append((float(found.value[0]), float(found.dual_bound(spare)[0]), program, found))
    value, _, program, found = min(sides, key=lambda side: side[0])
    return value, min(side[1] for side in sides), program, found
