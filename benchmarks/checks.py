"""Checks of the answers. A time is reported only for an answer that passes them."""

from typing import Any

import numpy as np

from .call import Answer

#: Bounds hold up to rounding. This is well below the solver's tolerance of 1e-9.
ROUNDING = 1e-11


def gap(answer: Answer) -> float:
    """The widest of an answer's finite brackets. An answer that did not converge is an error."""
    if not answer.converged.all():
        raise AssertionError(f"reltools did not converge:\n{answer}")
    finite = np.isfinite(answer.lower)
    return float((answer.upper[finite] - answer.lower[finite]).max(initial=0.0))


def require_overlap(ours: Answer, theirs: Answer) -> None:
    """Both brackets hold the true value, converged or not, so they must meet at each point."""
    lower, upper = np.maximum(ours.lower, theirs.lower), np.minimum(ours.upper, theirs.upper)
    meet = (lower <= upper) | np.isclose(lower, upper, rtol=ROUNDING, atol=ROUNDING)
    if not meet.all():
        i = np.argmin(meet)
        raise AssertionError(
            f"the bounds do not overlap at point {i}: ours are [{ours.lower[i]}, {ours.upper[i]}], "
            f"and the baseline's are [{theirs.lower[i]}, {theirs.upper[i]}]"
        )


def disagreement(answer: Answer, peer: Any, allowed: float) -> float:
    """How far a peer's values lie outside our bounds. More than `allowed` is an error."""
    error = float(np.nanmax(np.maximum(answer.lower - peer, peer - answer.upper), initial=0.0))
    if error > allowed:
        raise AssertionError(f"the peer is {error:.1e} outside our bounds:\n{answer}\n{peer}")
    return error
