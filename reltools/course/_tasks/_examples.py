"""The problems of the visible checks. Each holds every law that some task takes."""

from typing import Any

import numpy as np

from ..._base._types import Array
from ...channel import Channel
from ...source import Source
from .._task import Case

Examples = dict[str, list[dict[str, Any]]]

_FREE = {
    "W": [[0.9, 0.1], [0.3, 0.7]],
    "cost": [0, 0],
    "nu": 0.0,
    "p": [0.7, 0.3],
    "q": [[0.4, 0.1], [0.2, 0.3]],
    "q_hat": [[0.5, 0.1], [0.25, 0.15]],
    "backward": [[0.7, 0.4], [0.3, 0.6]],
}
_PRICED = {
    "W": [[0.7, 0.2, 0.1], [0.1, 0.3, 0.6]],
    "cost": [0, 1],
    "nu": 0.2,
    "p": [0.4, 0.6],
    "q": [[0.3, 0.1, 0.05], [0.15, 0.15, 0.25]],
    "q_hat": [[0.2, 0.1, 0.1], [0.1, 0.2, 0.3]],
    "backward": [[0.8, 0.5, 0.3], [0.2, 0.5, 0.7]],
}
# Square, so that a wrong axis gives numbers and not an error, and with nothing symmetric in it.
_SQUARE = {
    "W": [[0.75, 0.15, 0.1], [0.2, 0.7, 0.1], [0.05, 0.15, 0.8]],
    "cost": [0.6, 0, 0.3],
    "nu": 0.4,
    "p": [0.2, 0.5, 0.3],
    "q": [[0.15, 0.05, 0.02], [0.1, 0.3, 0.08], [0.04, 0.06, 0.2]],
    "q_hat": [[0.25, 0.1, 0.05], [0.05, 0.15, 0.03], [0.07, 0.1, 0.2]],
    "backward": [[0.6, 0.1, 0.2], [0.3, 0.7, 0.3], [0.1, 0.2, 0.5]],
}
_SPARSE = {
    "W": [[1, 0], [0.4, 0.6]],
    "cost": [0.5, 0],
    "nu": 0.3,
    "p": [0.45, 0.55],
    "q": [[0.5, 0], [0.2, 0.3]],
    "q_hat": [[0.3, 0], [0.3, 0.4]],
    "backward": [[0.6, 0], [0.4, 1]],
}
_BIT = {"P": [0.7, 0.3], "d": [[0, 1], [2, 0]], "nu": 2.0, "p": [0.6, 0.4]}
_ERASABLE = {"P": [0.6, 0.4], "d": [[0, 1, 0.4], [1.5, 0, 0.9]], "nu": 3.0, "p": [0.5, 0.3, 0.2]}
_TRIT = {
    "P": [0.45, 0.3, 0.25],
    "d": [[0, 1, 1.5], [0.8, 0, 1.2], [2, 0.9, 0]],
    "nu": 2.4,
    "p": [0.2, 0.45, 0.35],
}
_UNUSED_LETTER = {
    "P": [0.55, 0.45, 0],
    "d": [[0, np.inf], [1, 0], [0.5, 0.5]],
    "nu": 2.5,
    "p": [0.3, 0.7],
}


def _crossed(problems: dict[str, list[Any]], settings: tuple[dict[str, Any], ...]) -> Examples:
    return {
        name: [problem | setting for problem in group for setting in settings or [{}]]
        for name, group in problems.items()
    }


def channels(*settings: dict[str, Any]) -> Examples:
    """Each example channel, at each setting of the other arguments."""
    return _crossed({"plain": [_FREE, _PRICED, _SQUARE], "sparse": [_SPARSE]}, settings)


def sources(*settings: dict[str, Any]) -> Examples:
    """Each example source, at each setting of the other arguments."""
    return _crossed({"plain": [_BIT, _ERASABLE, _TRIT], "sparse": [_UNUSED_LETTER]}, settings)


def slow_channels(**setting: Any) -> list[dict[str, Any]]:
    """Nearly useless channels, whose second letter falls out of use very slowly."""
    problem = {"W": [[0.5, 0.5], [0.51, 0.49]], "cost": [0, 1], **setting}
    return [problem | {"nu": problem["nu"] * factor} for factor in (1, 0.98)]


def slow_sources(**setting: Any) -> list[dict[str, Any]]:
    """With distortion this cheap, the second reproduction falls out of use very slowly."""
    problem = {"P": [0.6, 0.4], "d": [[0, 1], [1, 0]], **setting}
    return [problem | {"nu": problem["nu"] * factor} for factor in (1, 0.98)]


def channel_of(case: Case) -> Channel:
    return Channel(case.W, case.cost)


def source_of(case: Case) -> Source:
    return Source(case.P, case.d)


def uniform(size: int) -> Array:
    return np.full(size, 1 / size)


def priced(case: Case, lam: float) -> Array:
    """g(x, y) = W(y|x) e^(−λνc(x))."""
    return case.W * np.exp(-lam * case.nu * case.cost)[:, None]
