"""Steps of an algorithm, and the one loop that runs any algorithm until its bounds meet."""

import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import wraps
from itertools import islice
from typing import ParamSpec

import numpy as np

from ._base import _checks
from ._base._types import Array
from .results import ConvergenceWarning

__all__ = ["Step", "Trace", "run"]

_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True, eq=False, slots=True)
class Step:
    """One full update of an algorithm. All numbers are in nats.

    Attributes
    ----------
    joint
        The q_XY that the update produced, at [x, y].
    forms
        The value of each form that it visited, by name, in the order visited.
    lower, upper
        Bounds on the Lagrangian L(ρ, ν), true up to rounding. They come from a marginal of
        `joint`, not from `forms`, so they keep their meaning at λ = 0, where every form is 0.
    value
        The bound that this marginal attains: `lower` for a channel and `upper` for a source.
        It is usually much the closer to L.
    """

    joint: Array
    forms: dict[str, float]
    lower: float
    upper: float
    value: float


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """What `run` saw. All numbers are in nats.

    Attributes
    ----------
    value
        The last step's estimate of the Lagrangian L(ρ, ν).
    lower, upper
        The best bounds on L that any step gave. They are true, converged or not.
    converged
        Whether upper − lower ≤ tol.
    joint
        The last step's q_XY. Earlier ones are not kept: to see them, iterate the steps yourself.
    values, lowers, uppers
        Each step's own `value`, `lower` and `upper`.
    forms
        For each form's name, its value at each step.
    """

    value: float
    lower: float
    upper: float
    converged: bool
    joint: Array
    values: Array
    lowers: Array
    uppers: Array
    forms: dict[str, Array]

    @property
    def steps(self) -> int:
        """The number of steps taken."""
        return len(self.values)

    @property
    def gaps(self) -> Array:
        """upper − lower at each step."""
        return self.uppers - self.lowers

    @property
    def chain(self) -> Array:
        """The values of all forms in the order visited: one entry for each half-step."""
        return np.column_stack(list(self.forms.values())).ravel()

    def __len__(self) -> int:
        return self.steps

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        rows = {"value": self.value, "lower": self.lower, "upper": self.upper}
        rows |= {f"last {name}": history[-1] for name, history in self.forms.items()}
        width = max(map(len, rows))
        state = "converged" if self.converged else "NOT converged"
        title = f"Trace of L in nats, {state} after {_counted(self.steps)}"
        return "\n".join([title, *(f"{name:<{width}}  {x: .12g}" for name, x in rows.items())])


def run(steps: Iterable[Step], tol: float = 1e-9, max_steps: int = 10_000) -> Trace:
    """Take steps until the bounds on L are within `tol`, or warn after `max_steps`.

    Nothing is drawn beyond the last step used, so a second call on the same generator goes on
    from there.

    >>> import reltools as rt
    >>> trace = run(rt.channel.algorithms.arimoto([[1, 0], [0.5, 0.5]], rho=0))
    >>> trace.converged, round(math.exp(trace.value), 8)
    (True, 1.25)
    """
    tol, max_steps = _checks.scalar_in_range("tol", tol, 0), _checks.count("max_steps", max_steps)
    advice = "Pass what an algorithm returns, such as channel.algorithms.arimoto(W, rho=-0.5)."
    if not isinstance(steps, Iterable):
        raise ValueError(f"steps is a {type(steps).__name__}. {advice}")
    values, lowers, uppers = array("d"), array("d"), array("d")
    forms: dict[str, array] = defaultdict(lambda: array("d"))
    lower, upper, step = -math.inf, math.inf, None
    for step in islice(steps, min(max_steps, 2**62)):
        if not isinstance(step, Step):
            raise ValueError(f"steps[{len(values)}] is a {type(step).__name__}. {advice}")
        values.append(step.value)
        lowers.append(step.lower)
        uppers.append(step.upper)
        for name, value in step.forms.items():
            forms[name].append(value)
        lower, upper = max(lower, step.lower), min(upper, step.upper)
        if upper - lower <= tol:
            break
    if step is None:
        raise ValueError(f"steps is empty. {advice}")
    converged = upper - lower <= tol
    lower, upper = sorted((lower, upper))  # bounds from two steps may cross by a rounding error
    if not converged:
        _checks.warn(
            f"After {_counted(len(values))} the bounds on L are {upper - lower:.3g} apart, more "
            f"than tol = {tol:g}. They are still true. Raise max_steps or tol; a zero in start, "
            "or a slope near 0, can also hold an algorithm still.",
            ConvergenceWarning,
        )
    return Trace(
        value=min(max(step.value, lower), upper),
        lower=lower,
        upper=upper,
        converged=converged,
        joint=step.joint,
        values=_history(values),
        lowers=_history(lowers),
        uppers=_history(uppers),
        forms={name: _history(history) for name, history in forms.items()},
    )


def _history(numbers: array) -> Array:
    return _checks.read_only(np.array(numbers))


def _counted(steps: int) -> str:
    return "1 step" if steps == 1 else f"{steps:,} steps"


def _checked_at_call(
    algorithm: Callable[_Arguments, Iterator[Step]],
) -> Callable[_Arguments, Iterator[Step]]:
    """Take a generator's first step at once, so that a bad argument fails where it was passed."""

    def resume(first: Step, rest: Iterator[Step]) -> Iterator[Step]:
        yield first
        yield from rest

    @wraps(algorithm)
    def begin(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Iterator[Step]:
        steps = algorithm(*args, **kwargs)
        first = next(steps)
        name, value = next(iter(first.forms.items()))
        if math.isinf(value):
            raise ValueError(
                f"start makes {name} infinite: its zeros rule out every joint law that the "
                "problem allows. Pass a start with no zeros, or leave it out."
            )
        return resume(first, steps)

    return begin
