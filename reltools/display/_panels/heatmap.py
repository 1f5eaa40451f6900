"""The cells and the colour bar of a heat map."""

import numpy as np

from ..._base._types import Array
from .axes import BOTTOM, TOP, Scale
from .base import WIDTH, text

#: Where a plot ends when a colour bar stands beside it.
RIGHT_OF_MAP = WIDTH - 68
# Even samples of viridis, the colour map by Nathaniel Smith, Stéfan van der Walt and Eric Firing.
_SHADES = (
    *("#440154", "#471164", "#482071", "#472e7c", "#443b84", "#3f4889", "#3a548c", "#34608d"),
    *("#2f6c8e", "#2a768e", "#26818e", "#228b8d", "#1f958b", "#1fa088", "#24aa83", "#2fb47c"),
    *("#42be71", "#58c765", "#70cf57", "#8bd646", "#a8db34", "#c5e021", "#e2e418", "#fde725"),
)
_LEVELS = len(_SHADES)


def _edges(centres: Array) -> Array:
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def cells(x: Array, y: Array, values: Array, scale: Scale) -> str:
    """One path for each shade. `values[i, j]` belongs to the pixel (x[i], y[j]); inf is blank."""
    across, down = _edges(x), _edges(y)
    levels = np.clip(scale.fraction(values) * _LEVELS, 0, _LEVELS - 1).astype(int)
    paths: dict[int, str] = {}
    for i, j in zip(*np.nonzero(np.isfinite(values)), strict=True):
        cell = f"M{across[i]:.0f} {down[j]:.0f}H{across[i + 1]:.0f}V{down[j + 1]:.0f}"
        paths[levels[i, j]] = paths.get(levels[i, j], "") + f"{cell}H{across[i]:.0f}z"
    shapes = "".join(f'<path fill="{_SHADES[k]}" d="{path}"/>' for k, path in paths.items())
    return f'<g shape-rendering="crispEdges">{shapes}</g>'


def colour_bar(scale: Scale) -> str:
    """The key to the shades, with its label at the top right."""
    left, height = RIGHT_OF_MAP + 14, (BOTTOM - TOP) / _LEVELS
    bar = "".join(
        f'<path fill="{shade}" d="M{left} {BOTTOM - k * height:.1f}h10v{-height - 0.2:.1f}h-10z"/>'
        for k, shade in enumerate(_SHADES)
    )
    values, labels = scale.ticks()
    ticks = "".join(
        text(left + 14, y + 4, label, "start", style="rl-tick")
        for y, label in zip(scale.pixels(values, BOTTOM, TOP), labels, strict=True)
    )
    title = text(WIDTH - 4, 14, scale.axis.label, "end")
    return f'<g shape-rendering="crispEdges">{bar}</g>{ticks}{title}'
