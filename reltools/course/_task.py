"""What a task is: its arguments, its right answer, and the wrong answers that it recognises."""

import math
import pickle
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._base._types import Array

# The arguments of one call, by name.
Case = SimpleNamespace
Formula = Callable[[Case], Any]

BITS = "This looks like bits. Work in nats, with np.log and np.exp."
NAN = "The answer holds NaN."
COSTS_REVERSED = "The costs enter with the wrong sign."
SIGN = "The sign is reversed."
ROUNDING = 1e-10


def changed(case: Case, **changes: Any) -> Case:
    return Case(**vars(case) | changes)


def remembered(formula: Formula) -> Formula:
    """A slow formula, worked out once for each problem."""
    stored = lru_cache(maxsize=64)(lambda problem: formula(pickle.loads(problem)))
    return lambda case: stored(pickle.dumps(case))


def normalised(weights: Array, axis: int | None = None) -> Array:
    return weights / weights.sum(axis=axis, keepdims=True)


def numbers(answer: Any) -> Array | None:
    """An answer as an array, or None if it is not made of real numbers."""
    try:
        array = np.asarray(answer)
    except (TypeError, ValueError):
        return None
    return array.astype(float) if array.dtype.kind in "iuf" else None


def sketch(answer: Any) -> str:
    return textwrap.shorten(repr(answer), 300, placeholder=" ...")


def close(got: Array, expected: Any, tol: float) -> bool:
    return got.shape == np.shape(expected) and np.allclose(got, expected, rtol=0, atol=tol)


def first(faulty: Array | np.ndarray) -> int | None:
    """The first position at which a test holds."""
    return int(np.argmax(faulty)) if faulty.any() else None


@dataclass(frozen=True, kw_only=True)
class Task:
    """A function to write, which returns a number or an array."""

    parameters: str
    right: Formula
    examples: Mapping[str, Sequence[Mapping[str, Any]]]
    # A hint, and the answer that earns it. The function must give that answer on every plain
    # example too, or raise where the formula does, so those should be several and unlike.
    mistakes: Mapping[str, Formula] = field(default_factory=dict)
    tol: float = 1e-8
    is_law: bool = False
    # For a list of values that must never rise: the number of its first step.
    falls_from: int | None = None

    def case(self, arguments: Mapping[str, Any]) -> Case:
        names = self.parameters.split()
        if missing := [name for name in names if name not in arguments]:
            raise ValueError(f"The problem lacks {', '.join(missing)}.")
        given = {name: arguments[name] for name in names}
        return Case(**{k: np.array(v, float) if np.ndim(v) else v for k, v in given.items()})

    def accepts(self, answer: Any, case: Case) -> bool:
        got = numbers(answer)
        return got is not None and close(got, self.right(case), self.tol)

    def common_mistakes(self) -> dict[str, Formula]:
        """Like `mistakes`, for the slips that any task invites."""
        known: dict[str, Formula] = {
            SIGN: lambda c: -np.asarray(self.right(c)),
            "The matrix looks transposed: the answer's rows should be its columns.": (
                lambda c: np.transpose(self.right(c))
            ),
        }
        if not self.is_law:
            known[BITS] = lambda c: np.divide(self.right(c), math.log(2))
        if "cost" in self.parameters.split():
            known["The costs have been left out."] = lambda c: self.right(changed(c, nu=0))
            if self.is_law:
                # Costs may not be negative, and a shift changes no law.
                known[COSTS_REVERSED] = lambda c: self.right(changed(c, cost=c.cost.max() - c.cost))
        return known

    def shows(self, answer: Any, mistaken: Any, case: Case) -> bool:
        """Whether an answer is the one that a mistake's formula gave."""
        got = numbers(answer)
        return got is not None and close(got, mistaken, self.tol)

    def describe(self, answer: Any, case: Case) -> str | None:
        """A property that the right answer has and this one lacks, with no guess at the cause."""
        got, shape = numbers(answer), np.shape(self.right(case))
        if got is None or got.shape != shape:
            wanted = f"an array of shape {shape}" if shape else "one number"
            found = f"a {type(answer).__name__}" if got is None else f"the shape {got.shape}"
            return f"The answer should be {wanted}, but it came with {found}."
        if np.isnan(got).any():
            return NAN
        if self.is_law and not math.isclose(got.sum(), 1):
            return "The answer is not a law: its entries do not sum to 1."
        if self.falls_from is not None and (k := first(np.diff(got) > ROUNDING)) is not None:
            return f"The objective rose at step {self.falls_from + k + 1}, which it never should."
        return None

    def comparison(self, answer: Any, case: Case) -> str:
        """What came out, and what was expected."""
        got, right = numbers(answer), np.asarray(self.right(case), float)
        yours = sketch(answer) if got is None else np.round(got, 7)
        text = f"Yours:\n{yours}\nRight:\n{np.round(right, 7)}"
        if got is not None and close(got, right, 1e-5):
            apart = np.abs(got[got != right] - right[got != right]).max(initial=0)
            text += f"\nThey differ by {apart:.1e}, and may differ by {self.tol:g}."
        return text


@dataclass(frozen=True, kw_only=True)
class Personal:
    """The numbers to find on a student's own problem."""

    # The task whose function must work on that problem, and its other arguments.
    task: str
    arguments: Mapping[str, Any]
    answers: Callable[[Any], dict[str, float]]
    tol: float = 1e-4
    # A count of steps may be off by one.
    counts: tuple[str, ...] = ()
    # The answers that are neither counts nor in nats, so cannot have been given in bits.
    unitless: tuple[str, ...] = ()
    # From the problem: for an answer's name, a hint and the number that earns it.
    mistakes: Callable[[Any], Mapping[str, Mapping[str, float]]] | None = None
