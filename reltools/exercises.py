"""The check beside each of the book's exercises that asks for code."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._base import _checks
from ._base._spelling import for_stdout

__all__ = ["Check"]


@dataclass(frozen=True, repr=False)
class _Verdict:
    passed: bool
    words: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return for_stdout(self.words)


class Check:
    """Compare a reader's function with a reference on a few cases.

    Calling it on a function returns a verdict, which prints as a sentence and is true only if
    every case agrees.

    Parameters
    ----------
    reference
        Gives the right answer: a number, an array, or a tuple of those.
    cases
        For each case, words that describe it, and the tuple of its arguments.
    tol
        The largest difference allowed in any entry.

    Examples
    --------
    >>> check = Check(abs, {"a positive number": (2,), "a negative number": (-3,)})
    >>> check(lambda x: x)
    Not yet. For a negative number, your answer is -3, and it should be 3.
    >>> check(lambda x: max(x, -x))
    Correct in all 2 cases.
    """

    def __init__(
        self,
        reference: Callable[..., Any],
        cases: Mapping[str, tuple[Any, ...]],
        *,
        tol: float = 1e-6,
    ) -> None:
        if len(cases) < 2 or not all(isinstance(case, tuple) for case in cases.values()):
            raise ValueError("cases must map at least two descriptions to tuples of arguments.")
        self._reference, self._cases = reference, dict(cases)
        self._tol = _checks.positive("tol", tol)

    def __call__(self, answer: Callable[..., Any]) -> object:
        for number, (case, arguments) in enumerate(self._cases.items()):
            try:
                # A copy, since an answer may well update its arguments in place.
                found = answer(*copy.deepcopy(arguments))
            except Exception as error:
                error.add_note(f"The check was trying {case}.")
                raise
            if found is None and not number:
                return _Verdict(False, "Your function returns nothing yet.")
            if fault := _fault(found, self._reference(*copy.deepcopy(arguments)), self._tol):
                return _Verdict(False, f"Not yet. For {case}, {fault}.")
        return _Verdict(True, f"Correct in all {len(self._cases)} cases.")


def _fault(found: Any, right: Any, tol: float, what: str = "your answer") -> str | None:
    if isinstance(right, tuple):
        if not isinstance(found, tuple | list) or len(found) != len(right):
            return f"{what} should be a tuple of {len(right)} items"
        pairs = enumerate(zip(found, right, strict=True), start=1)
        faults = (_fault(*pair, tol, f"item {k} of {what}") for k, pair in pairs)
        return next(filter(None, faults), None)
    right = np.asarray(right, dtype=float)
    try:
        if found is None or isinstance(found, str) or np.iscomplexobj(found):
            raise TypeError
        found = np.asarray(found, dtype=float)
    except (TypeError, ValueError):
        return f"{what} is of type {type(found).__name__}, and it should hold real numbers"
    if found.shape != right.shape:
        return f"{what} has shape {found.shape}, and it should have shape {right.shape}"
    wrong = ~np.isclose(found, right, rtol=0, atol=tol)
    if not wrong.any():
        return None
    place, index = _checks.first_place(what, wrong)
    return f"{place} is {found[index]:.10g}, and it should be {right[index]:.10g}"
