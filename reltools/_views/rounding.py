"""Print a result so that its bounds still hold."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from ..results import Result


def with_bounds(result: Result, decimals: int) -> list[str]:
    """The value, and its lower and upper bounds rounded outwards."""
    sides = (
        (result.value, ROUND_HALF_EVEN),
        (result.lower, ROUND_FLOOR),
        (result.upper, ROUND_CEILING),
    )
    return [_rounded(number, decimals, direction) for number, direction in sides]


def _rounded(number: float, decimals: int, direction: str) -> str:
    if math.isinf(number):
        return str(number)
    # The bounds hold up to rounding, so the last bits of a float must not move a printed digit.
    exact = Decimal(f"{number:.14f}")
    return f"{exact.quantize(Decimal(1).scaleb(-decimals), direction, Context(prec=400)):f}"
