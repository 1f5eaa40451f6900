"""A call and its answer as plain arrays, which pass between two versions of the library."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

import reltools as rt

Array = NDArray[np.float64]


class Answer(NamedTuple):
    """The fields of a result that the benchmark checks, each with one entry a point."""

    lower: Array
    upper: Array
    converged: NDArray[np.bool_]
    nu: Array

    @classmethod
    def of(cls, result: rt.Result) -> Self:
        return cls(*(np.ravel(getattr(result, name)) for name in cls._fields))


@dataclass
class Call:
    """A public function of `reltools.channel` or `reltools.source`, with its arguments."""

    side: str
    function: str
    arrays: tuple[Array, Array | None]
    arguments: tuple[Any, ...]

    @classmethod
    def of(cls, function: str, problem: rt.Channel | rt.Source, *arguments: Any) -> Self:
        if isinstance(problem, rt.Channel):
            return cls("channel", function, (problem.transition, problem.cost), arguments)
        return cls("source", function, (problem.distribution, problem.distortion), arguments)

    def problem(self) -> Any:
        return (rt.Channel if self.side == "channel" else rt.Source)(*self.arrays)

    def bind(self) -> Callable[[], rt.Result]:
        """The work, ready to run in whichever copy of the library this process has imported."""
        function = getattr(getattr(rt, self.side), self.function)
        return partial(function, self.problem(), *self.arguments)
