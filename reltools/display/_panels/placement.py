"""Put each label beside its curve or point, clear of the curves and of the other labels."""

import numpy as np

from ..._base._types import Array
from .. import _text
from .base import text

_HALF_HEIGHT = 8.0
_DIRECTIONS = np.array([(1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1), (0, 1), (1, 0), (-1, 0)])
# Where along a curve to try its label, best first.
_ALONG = np.array([0.8, 0.65, 0.92, 0.5, 0.35, 0.2, 0.08])


class Labeller:
    """Collects what is drawn in a rectangle, then finds room for the labels."""

    def __init__(self, left: float, top: float, right: float, bottom: float) -> None:
        self._low, self._high = np.array([left, top]), np.array([right, bottom])
        self._ink: list[Array] = []
        self._wanted: list[tuple[Array, str, str]] = []

    def add(self, x: Array, y: Array, label: str, colour: str, joined: bool) -> int:
        """Note a curve or a set of points, in pixels. Return how many points are in view."""
        points = np.column_stack([x, y])
        points = points[np.isfinite(points).all(axis=1)]
        if joined and len(points) > 1:
            points = _evenly_spaced(points)
        points = points[((points >= self._low - 1) & (points <= self._high + 1)).all(axis=1)]
        self._ink.append(points)
        if label and len(points):
            anchors = points[np.round(_ALONG * (len(points) - 1)).astype(int)]
            self._wanted.append((anchors[: len(points)], label, colour))
        return len(points)

    def labels(self) -> list[str]:
        """Place the labels one by one, those with the least choice first."""
        ink = np.concatenate([np.empty((0, 2)), *self._ink])
        taken: list[tuple[Array, Array]] = []
        markup = []
        for anchors, label, colour in sorted(self._wanted, key=lambda wish: len(wish[0])):
            half = np.array([_text.width(label) / 2, _HALF_HEIGHT])
            wished = (anchors[:, None] + _DIRECTIONS * (half + 6)).reshape(-1, 2)
            centres = np.clip(wished, self._low + half, self._high - half)
            across, down = (np.abs(centres[:, k, None] - ink[:, k]) for k in (0, 1))
            cost = 4.0 * ((across < half[0] + 3) & (down < half[1] + 3)).sum(axis=1)
            cost += 0.05 * np.arange(len(centres)) + 0.2 * np.abs(centres - wished).sum(axis=1)
            for centre, size in taken:
                overlap = np.maximum(half + size + 2 - np.abs(centres - centre), 0).prod(axis=1)
                cost += 200.0 * (overlap > 0) + overlap
            best = centres[np.argmin(cost)]
            taken.append((best, half))
            markup.append(text(best[0], best[1] + 4, label, colour=colour, style="rl-label"))
        return markup


def _evenly_spaced(points: Array) -> Array:
    """Points along a polyline, about 7 pixels apart."""
    length = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    along = np.linspace(0, length[-1], int(min(length[-1] / 7, 2000)) + 2)
    return np.column_stack([np.interp(along, length, column) for column in points.T])
