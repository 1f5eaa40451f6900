"""A panel with two axes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from .._palette import paint
from . import base, heatmap
from .axes import BOTTOM, LEFT, RIGHT, TOP, Axis, horizontal_axis, vertical_axis
from .placement import Labeller

# Room outside the axes, so that a point on a limit is drawn whole.
_BLEED = 8


@dataclass(frozen=True)
class _Mark:
    kind: str
    x: Array
    y: Array
    colour: str
    label: str = ""
    step: int | None = None


class Plot(base.Panel):
    """Curves, points, bands and a heat map over two axes.

    A colour is a name from the palette, or "ink". A label is placed beside its mark. An infinite
    value leaves a gap. A mark given a `step` shows at that step of the lab's `Steps` only, and the
    marks of the last such step stay from there on. A `large` plot has a row to itself.
    """

    def __init__(self, x: Axis, y: Axis, *, alt: str, large: bool = False) -> None:
        self._x, self._y, self._alt, self._large = x, y, alt, large
        self._marks: list[_Mark] = []
        self._map: tuple[Array, Array, Array, Axis] | None = None

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        label: str = "",
        *,
        dashed: bool = False,
        step: int | None = None,
    ) -> None:
        """A curve."""
        self._add("dashed" if dashed else "line", x, y, colour, label, step)

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        label: str = "",
        *,
        hollow: bool = False,
        step: int | None = None,
    ) -> None:
        """One point or several."""
        self._add("rings" if hollow else "dots", x, y, colour, label, step)

    def band(
        self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, colour: str, label: str = ""
    ) -> None:
        """The region between two curves."""
        x, lower, upper = np.broadcast_arrays(base.numbers("x", x), lower, upper)
        self._add("band", np.r_[x, x[::-1]], np.r_[upper, lower[::-1]], colour, label, None)

    def vertical(self, x: float, colour: str = "grey", label: str = "") -> None:
        """A thin guide across the whole plot, at one x."""
        self._marks.append(_Mark("vertical", base.numbers("x", x), np.empty(0), colour, label))

    def horizontal(self, y: float, colour: str = "grey", label: str = "") -> None:
        """A thin guide across the whole plot, at one y."""
        self._marks.append(_Mark("horizontal", np.empty(0), base.numbers("y", y), colour, label))

    def cursor(self, x: ArrayLike, y: ArrayLike, colour: str = "ink") -> None:
        """A ring that sits on the k-th point at step k."""
        self._add("cursor", x, y, colour, "", None)

    def heatmap(self, x: ArrayLike, y: ArrayLike, values: ArrayLike, key: Axis) -> None:
        """Shade a grid under the other marks: `values[i, j]` is the value at (x[i], y[j])."""
        x, y, values = base.numbers("x", x), base.numbers("y", y), base.numbers("values", values)
        if values.shape != (len(x), len(y)) or min(values.shape) < 2:
            raise ValueError(f"values has shape {values.shape}, not ({len(x)}, {len(y)}) ≥ (2, 2).")
        self._map = x, y, values, key

    def _add(
        self, kind: str, x: ArrayLike, y: ArrayLike, colour: str, label: str, step: int | None
    ) -> None:
        x, y = np.broadcast_arrays(base.numbers("x", x), base.numbers("y", y))
        self._marks.append(_Mark(kind, x, y, colour, label, step))

    def fragments(self) -> list[str]:
        grid = [] if self._map is None else [_Mark("map", self._map[0], self._map[1], "ink")]
        across = self._x.fitted([mark.x for mark in grid + self._marks])
        up = self._y.fitted([mark.y for mark in grid + self._marks], 0 if grid else 0.06)
        right = heatmap.RIGHT_OF_MAP if grid else RIGHT
        labeller = Labeller(LEFT, TOP, right, BOTTOM)
        axes = [vertical_axis(up, right), horizontal_axis(across, right)]
        still, in_view = [], 0
        if self._map is not None:
            x, y, values, key = self._map
            shade = key.fitted([values.ravel()])
            x, y = across.pixels(x, LEFT, right), up.pixels(y, BOTTOM, TOP)
            axes += [_window(right, 0), heatmap.cells(x, y, values, shade), "</svg>"]
            axes.append(heatmap.colour_bar(shade))
            in_view += bool(np.isfinite(values).any())
        moving: dict[int, str] = {}
        for mark in self._marks:
            x, y = across.pixels(mark.x, LEFT, right), up.pixels(mark.y, BOTTOM, TOP)
            if mark.kind == "vertical":
                x, y = np.repeat(x, 2), np.array([BOTTOM, TOP], dtype=float)
            elif mark.kind == "horizontal":
                x, y = np.array([LEFT, right], dtype=float), np.repeat(y, 2)
            if mark.step is not None:
                moving[mark.step] = moving.get(mark.step, "") + _draw(mark, x, y)
                if mark.label:
                    raise ValueError("A mark that shows at one step only cannot have a label.")
                if in_view:
                    continue
            else:
                still.append(_draw(mark, x, y))
            joined = mark.kind not in ("dots", "rings", "cursor")
            seen = labeller.add(x, y, mark.label, mark.colour, joined)
            in_view += bool(seen) and mark.kind not in ("vertical", "horizontal", "cursor")
        if moving:
            still.append(base.per_step(moving.get(k, "") for k in range(max(moving) + 1)))
        inside = [_window(right, _BLEED), *still, "</svg>"]
        opening = base.opening(self._alt, in_view, large=self._large)
        return [opening, *axes, *inside, *labeller.labels(), base.CLOSING]


def _window(right: float, bleed: float) -> str:
    """Open a nested SVG, which clips as a clip path would but needs no id."""
    x, y = LEFT - bleed, TOP - bleed
    width, height = right - LEFT + 2 * bleed, BOTTOM - TOP + 2 * bleed
    return (
        f'<svg x="{x}" y="{y}" width="{width}" height="{height}" '
        f'viewBox="{x} {y} {width} {height}">'
    )


def _draw(mark: _Mark, x: Array, y: Array) -> str:
    if mark.kind in ("dots", "rings"):
        shown, hollow = np.isfinite(x) & np.isfinite(y), mark.kind == "rings"
        radius = 4.5 if len(x) == 1 else 3.5
        places = zip(x[shown], y[shown], strict=True)
        return "".join(base.dot(a, b, mark.colour, radius, hollow) for a, b in places)
    if mark.kind in ("band", "cursor"):
        x, y = (np.nan_to_num(pixels, posinf=1e4, neginf=-1e4) for pixels in (x, y))
    if mark.kind == "band":
        return f'<path class="rl-band" fill="{paint(mark.colour)}" d="{base.trace(x, y)}z"/>'
    if mark.kind == "cursor":
        return base.cursor(x, y, mark.colour)
    style = {"line": "rl-line", "dashed": "rl-line rl-dashed"}.get(mark.kind, "rl-guide")
    return base.stroke(base.trace(x, y), mark.colour, style)
