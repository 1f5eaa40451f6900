"""Tasks whose function is a loop, which must run until two bounds meet."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from .._base._types import Array
from ._task import (
    BITS,
    NAN,
    ROUNDING,
    Case,
    Formula,
    Task,
    close,
    first,
    numbers,
    remembered,
    sketch,
)

# A lower bound, an upper bound and the next law.
Step = tuple[float, float, Array]

_MOST_STEPS = 50_000


@dataclass(frozen=True, kw_only=True)
class Iterative(Task):
    """An algorithm that returns its last value, once that is within 1e-7 of `right`."""

    start: Formula
    step: Callable[[Case, Array], Step]
    maximises: bool
    # Two problems that need more than 10,000 steps. The check tries the first, and the second
    # serves to confirm that a failure comes from a cap on the steps.
    slow: Sequence[Mapping[str, Any]]

    def gap_allowed(self, case: Case) -> float:
        return 1e-7

    def walk(self, case: Case) -> Iterator[Step]:
        law = self.start(case)
        while True:
            lower, upper, law = self.step(case, law)
            yield lower, upper, law

    @cached_property
    def path(self) -> Formula:
        """The bounds of a right run, at [step, lower or upper]."""

        def bounds(case: Case) -> Array:
            rows = []
            for lower, upper, _ in islice(self.walk(case), _MOST_STEPS):
                rows.append((lower, upper))
                if upper - lower <= self.gap_allowed(case):
                    break
            return np.array(rows)

        return remembered(bounds)

    def steps_needed(self, case: Case) -> int:
        return len(self.path(case)) - 1

    def steps_taken(self, answer: Any, case: Case) -> int | None:
        """The step at which the right algorithm gives this answer, if there is one."""
        if (got := numbers(answer)) is None or got.shape:
            return None
        errors = np.abs(self._values(case) - got)
        return int(errors.argmin()) if errors.min() < 1e-12 else None

    def passes_with_cap(self, cap: int, case: Case) -> bool:
        return self.accepts(self._values(case)[: cap + 1][-1], case)

    def _values(self, case: Case) -> Array:
        return self.path(case)[:, 0 if self.maximises else 1]


@dataclass(frozen=True, kw_only=True)
class CertifiedRun(Iterative):
    """An algorithm that returns its last law and two lists of bounds on `right`.

    The formula of a mistake gives the two bounds of step 0.
    """

    def gap_allowed(self, case: Case) -> float:
        return case.tol

    def accepts(self, answer: Any, case: Case) -> bool:
        return self.describe(answer, case) is None

    def common_mistakes(self) -> dict[str, Formula]:
        return {
            BITS: lambda c: self._opening(c)[0] / math.log(2),
            "The lower and the upper bounds have changed places.": (
                lambda c: self._opening(c)[0, ::-1]
            ),
        }

    def shows(self, answer: Any, mistaken: Any, case: Case) -> bool:
        parts = self.parts(answer, case)
        return parts is not None and close(parts[1][0], mistaken, self.tol)

    def steps_taken(self, answer: Any, case: Case) -> int | None:
        if (parts := self.parts(answer, case)) is None:
            return None
        bounds, path = parts[1], self.path(case)
        on_path = close(bounds[: len(path)], path[: len(bounds)], self.tol)
        return len(bounds) - 1 if on_path else None

    def passes_with_cap(self, cap: int, case: Case) -> bool:
        return self.steps_needed(case) <= cap

    def describe(self, answer: Any, case: Case) -> str | None:
        if (parts := self.parts(answer, case)) is None:
            return "Return three things: the last law, and two equally long lists of bounds."
        p, bounds = parts
        if np.isnan(p).any() or np.isnan(bounds).any():
            return NAN
        if (k := self._first_astray(bounds, case)) is not None:
            return f"The bounds of step {k} are not those that the algorithm has at that step."
        lowers, uppers = bounds.T
        objective, moved = (-lowers, "fell") if self.maximises else (uppers, "rose")
        if (k := first(np.diff(objective) > ROUNDING)) is not None:
            return f"The objective {moved} at step {k + 1}, which this algorithm never lets it do."
        limit = self.right(case)
        for side, excess in (("lower", lowers - limit), ("upper", limit - uppers)):
            if (k := first(excess > self.tol)) is not None:
                return f"At step {k}, the {side} bound is on the wrong side of L: it is no bound."
        gaps = uppers - lowers
        if gaps[-1] > case.tol:
            return "It stopped too soon: the gap between the bounds is still above tol."
        if (k := first(gaps[:-1] < case.tol)) is not None:
            return f"It stopped too late: the gap was already within tol at step {k}."
        is_law = (p >= 0).all() and math.isclose(p.sum(), 1)
        if not is_law or not close(bounds[-1], self._bounds(case, p), ROUNDING):
            return "The last bounds do not belong to the law returned."
        return None

    def comparison(self, answer: Any, case: Case) -> str:
        if (parts := self.parts(answer, case)) is None:
            return f"Yours:\n{sketch(answer)}\n{self._expected(case)}"
        p, bounds = parts
        if (k := self._first_astray(bounds, case)) is not None:
            yours, right = _pair(bounds[k]), _pair(self._opening(case)[k])
            return f"Yours:\n{yours} at step {k}\nRight:\n{right} at step {k}"
        return f"Yours:\n{_ending(bounds, p)}\n{self._expected(case)}"

    def _expected(self, case: Case) -> str:
        path = self.path(case)
        return f"Right:\n{_ending(path, self.law_at(len(path) - 1, case))}"

    def law_at(self, step: int, case: Case) -> Array:
        return next(islice(self.walk(case), step - 1, None))[2] if step else self.start(case)

    def parts(self, answer: Any, case: Case) -> tuple[Array, Array] | None:
        """The law, and the bounds at [step, lower or upper], if the answer has that form."""
        if not isinstance(answer, tuple | list) or len(answer) != 3:
            return None
        p, lowers, uppers = map(numbers, answer)
        if p is None or lowers is None or uppers is None or p.shape != self.start(case).shape:
            return None
        fits = lowers.ndim == 1 and lowers.size and lowers.shape == uppers.shape
        return (p, np.column_stack([lowers, uppers])) if fits else None

    def _bounds(self, case: Case, law: Array) -> tuple[float, float]:
        with np.errstate(all="ignore"):  # the law is the student's, and may hold zeros
            return self.step(case, law)[:2]

    def _opening(self, case: Case) -> Array:
        return np.array([step[:2] for step in islice(self.walk(case), 5)])

    def _first_astray(self, bounds: Array, case: Case) -> int | None:
        pairs = zip(bounds, self._opening(case), strict=False)
        return first(np.array([not close(got, right, self.tol) for got, right in pairs]))


def _pair(bounds: Array) -> str:
    return f"the bounds {bounds[0]:.11f} and {bounds[1]:.11f}"


def _ending(bounds: Array, law: Array) -> str:
    return f"{_pair(bounds[-1])} at the last step, {len(bounds) - 1}, and the law {law}"
