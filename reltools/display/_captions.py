"""Write each curve's name beside it on Matplotlib axes, clear of what is already drawn."""

from typing import TYPE_CHECKING

import numpy as np

from .._base._types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIDES = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
_GAP = 3.0
# The mean width of a letter, as a share of the font's size.
_LETTER_WIDTH = 0.56


class Captions:
    """Works in points, from the lower left corner of axes whose limits are already set."""

    def __init__(self, ax: "Axes", font_size: float) -> None:
        self._ax, self._font_size = ax, font_size
        self._size = np.array(ax.bbox.size) * 72 / ax.figure.dpi
        self._origin = np.array([ax.get_xlim()[0], ax.get_ylim()[0]])
        self._scale = self._size / [np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())]
        self._ink = [np.empty((0, 2))]
        self._wanted: list[tuple[int, str, str]] = []

    def length(self, words: str) -> Array:
        """About how long a text is, as a share of the axes' width and of their height."""
        return _LETTER_WIDTH * self._font_size * len(words) / self._size

    def add(self, x: Array, y: Array, name: str = "", colour: str = "") -> None:
        """Note a line that is drawn. With a name, it gets a caption."""
        points = (np.column_stack([x, y]) - self._origin) * self._scale
        points[:, 1] = np.minimum(points[:, 1], 2 * self._size[1])
        length = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
        along = np.linspace(0, length[-1], int(length[-1] / 2) + 2)
        points = np.column_stack([np.interp(along, length, column) for column in points.T])
        self._ink.append(points[((points >= 0) & (points <= self._size)).all(axis=1)])
        if name and len(self._ink[-1]):
            self._wanted.append((len(self._ink) - 1, name, colour))

    def write(self) -> None:
        for index, name, colour in self._wanted:
            own = self._ink[index]
            others = np.concatenate(self._ink[:index] + self._ink[index + 1 :])
            half = self._font_size * np.array([_LETTER_WIDTH * len(name) / 2, 0.55])
            anchors = np.repeat(own[np.linspace(0, len(own) - 1, 41).astype(int)], 4, axis=0)
            sides = np.tile(_SIDES, (41, 1))
            centres = anchors + sides * (half + _GAP)

            ink = np.concatenate([own, others])
            cost = (np.abs(centres[:, None] - ink) < half + 2).all(axis=2).sum(axis=1) * 3.0
            cost += 1000 * ((centres < half) | (centres > self._size - half)).any(axis=1)
            # A name is clearest midway along a stretch that no other line comes near.
            nearest = np.linalg.norm(anchors[:, None] - others, axis=2).min(axis=1, initial=25)
            cost += (25 - nearest) / 5 + np.abs(np.linspace(-1, 1, len(cost)))
            best = int(np.argmin(cost))
            self._ax.annotate(
                name,
                tuple(anchors[best] / self._scale + self._origin),
                tuple(sides[best] * _GAP),
                textcoords="offset points",
                ha="left" if sides[best, 0] > 0 else "right",
                va="bottom" if sides[best, 1] > 0 else "top",
                color=colour,
                fontsize=self._font_size,
            ).set_in_layout(False)
            box = np.meshgrid(np.linspace(-1, 1, 24), np.linspace(-1, 1, 4))
            self._ink.append(centres[best] + half * np.reshape(box, (2, -1)).T)
