"""The triangle of all distributions on three letters."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from . import base
from .placement import Labeller

_CORNERS = np.array([(66.0, 252.0), (314.0, 252.0), (190.0, 37.0)])


def _pixels(distributions: ArrayLike) -> tuple[Array, Array]:
    rows = np.atleast_2d(base.numbers("distributions", distributions))
    if rows.shape[1] != 3:
        raise ValueError(f"A triangle shows three letters, not {rows.shape[1]}. Use bars.")
    x, y = (rows @ _CORNERS).T
    return x, y


def _triangle() -> str:
    """The outline, and the lines on which one letter has probability 0.2, 0.4, 0.6 or 0.8."""
    grid = "".join(
        base.trace(*_pixels(np.roll([(p, 1 - p, 0), (p, 0, 1 - p)], letter, axis=1)))
        for letter in range(3)
        for p in (0.2, 0.4, 0.6, 0.8)
    )
    outline = base.trace(*_pixels(np.eye(3)))
    return f'<path class="rl-grid" d="{grid}"/><path class="rl-axis" d="{outline}z"/>'


_TRIANGLE = _triangle()


class Simplex(base.Panel):
    """Points and paths among distributions. A corner is certain of the letter that it names."""

    def __init__(self, corners: Sequence[str], title: str, *, alt: str) -> None:
        self._corners, self._title, self._alt = corners, title, alt
        self._marks: list[str] = []
        self._labeller = Labeller(4, 22, base.WIDTH - 4, 254)

    def path(self, distributions: ArrayLike, colour: str, label: str = "") -> None:
        """A line through the rows, with a small dot at each."""
        x, y = _pixels(distributions)
        path = base.trace(x, y)
        self._marks.append(base.stroke(path, colour))
        # A segment of no length with round caps is a dot, and far shorter than a circle.
        self._marks.append(base.stroke(path.replace("L", "h0M") + "h0", colour, "rl-beads"))
        self._labeller.add(x, y, label, colour, joined=True)

    def line(self, distributions: ArrayLike, colour: str) -> None:
        """A plain curve through the rows."""
        x, y = _pixels(distributions)
        self._marks.append(base.stroke(base.trace(x, y), colour))
        self._labeller.add(x, y, "", colour, joined=True)

    def point(
        self, distribution: ArrayLike, colour: str, label: str = "", hollow: bool = False
    ) -> None:
        """One distribution."""
        x, y = _pixels(distribution)
        self._marks.append(base.dot(x[0], y[0], colour, 4, hollow))
        self._labeller.add(x, y, label, colour, joined=False)

    def cursor(self, distributions: ArrayLike, colour: str = "ink") -> None:
        """A ring that sits on the k-th row at step k."""
        self._marks.append(base.cursor(*_pixels(distributions), colour))

    def fragments(self) -> list[str]:
        corners = "".join(
            base.text(x, y + shift, name)
            for (x, y), shift, name in zip(_CORNERS, (20, 20, -9), self._corners, strict=True)
        )
        return [
            base.opening(self._alt, len(self._marks)),
            _TRIANGLE + corners + base.text(4, 14, self._title, "start"),
            *self._marks,
            *self._labeller.labels(),
            base.CLOSING,
        ]
