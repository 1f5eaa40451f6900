"""A joint law with its marginals and conditionals, and the reading of laws that a caller passes."""

from functools import cached_property
from typing import Any

import numpy as np

from . import _checks, _logs
from ._types import Array

#: The axis over which a law on X, or on Y, sums to 1.
X, Y = 0, 1

_NEGATIVE = "Probabilities are at least 0."


class Joint:
    """A law on X × Y. It and its four parts are logarithms that broadcast at [x, y].

    A conditional law on a letter of probability zero is uniform, unless it was given.
    """

    def __init__(self, log: Array) -> None:
        self.log = log

    @classmethod
    def from_rows(cls, x: Array, y_given_x: Array) -> "Joint":
        joint = cls(x + y_given_x)
        joint.x, joint.y_given_x = x, y_given_x
        return joint

    @classmethod
    def from_columns(cls, y: Array, x_given_y: Array) -> "Joint":
        joint = cls(y + x_given_y)
        joint.y, joint.x_given_y = y, x_given_y
        return joint

    @cached_property
    def x(self) -> Array:
        return _logs.log_sum(self.log, Y)

    @cached_property
    def y(self) -> Array:
        return _logs.log_sum(self.log, X)

    @cached_property
    def y_given_x(self) -> Array:
        return _logs.normalise(self.log, Y)[0]

    @cached_property
    def x_given_y(self) -> Array:
        return _logs.normalise(self.log, X)[0]

    def information(self) -> float:
        """I(X; Y)."""
        return _logs.divergence(self.log, self.x + self.y)


def _shaped(name: str, values: Any, shape: tuple[int, ...] | int, layout: str) -> Array:
    """A non-negative array of the given shape, or of any shape with that many dimensions."""
    ndim = shape if isinstance(shape, int) else len(shape)
    array = _checks.non_negative_array(name, values, ndim, remedy=_NEGATIVE)
    if not isinstance(shape, int) and array.shape != shape:
        turned = " It is probably transposed." if array.shape == shape[::-1] else ""
        raise ValueError(f"{name} has shape {array.shape}, not {shape}.{turned} Pass {layout}.")
    return array


def _log_of_law(name: str, array: Array, axis: int | None) -> Array:
    """The logarithm of an array that should sum to 1 over `axis`."""
    with np.errstate(over="ignore"):
        sums = array.sum(axis, keepdims=True)
    worst = int(np.argmax(np.abs(sums - 1)))
    off = abs(sums.flat[worst] - 1)
    if off > _checks.FLOAT_SLACK:
        part = "" if axis is None else f"{'row' if axis == Y else 'column'} {worst} of "
        found = f"{part}{name} sums to {sums.flat[worst]:.7g}, not 1"
        if off > _checks.ROUNDING_SLACK + 1e-12:
            if axis is None:
                raise ValueError(f"{found}. Pass a distribution: divide it by its sum.")
            law = "row x is the law of Y given x" if axis == Y else "column y is that of X given y"
            remedy = "If these are counts, divide by their sums."
            if np.abs(array.sum(1 - axis) - 1).max() <= _checks.ROUNDING_SLACK:
                remedy = "It sums to 1 the other way, so it is probably transposed."
            raise ValueError(f"{found}. {remedy} Pass a matrix at [x, y] whose {law}.")
        _checks.warn(f"{found}; rescaled to sum to 1.")
    return _logs.log(array / sums)


def read_law(name: str, values: Any, shape: tuple[int, ...] | None = None) -> Array:
    """The logarithm of a law on letters or on pairs of letters."""
    array = _checks.real_array(name, values)
    wanted = (2 if array.ndim == 2 else 1) if shape is None else shape
    return _log_of_law(name, _shaped(name, array, wanted, "laws on the same letters"), None)


def read_marginal(name: str, values: Any, axis: int, shape: tuple[int, ...] | None) -> Array:
    """The logarithm of a law on X or on Y, shaped to broadcast at [x, y]."""
    layout = f"one probability for each letter of {'XY'[axis]}"
    array = _shaped(name, values, 1 if shape is None else (shape[axis],), layout)
    return np.expand_dims(_log_of_law(name, array, None), 1 - axis)


def read_conditional(name: str, values: Any, axis: int, shape: tuple[int, ...] | None) -> Array:
    """The logarithm of a matrix at [x, y] that sums to 1 over `axis`."""
    return _log_of_law(name, _shaped(name, values, shape or 2, "a matrix indexed [x, y]"), axis)


def read_joint(name: str, values: Any, shape: tuple[int, ...] | None = None) -> Joint:
    """A matrix at [x, y] whose entries sum to 1."""
    array = _shaped(name, values, shape or 2, "a matrix indexed [x, y]")
    return Joint(_log_of_law(name, array, None))


def vector(log_p: Array) -> Array:
    """A marginal as the caller sees it."""
    return np.exp(log_p).ravel()
