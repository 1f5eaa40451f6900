"""What every panel is: a list of markup fragments, parts of which may change with the step.

A whole run is drawn once. Whatever moves with the step is written as a list of alternatives
inside a fragment, and showing a step only picks from each list. `player.js` picks in the same way.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from .. import _text
from .._palette import paint

WIDTH, HEIGHT = 380, 280

_OPEN, _NEXT, _CLOSE = "\x02", "\x1f", "\x03"
_ALTERNATIVES = re.compile(f"{_OPEN}([^{_CLOSE}]*){_CLOSE}")


class Panel(ABC):
    """One figure of a lab."""

    @abstractmethod
    def fragments(self) -> list[str]:
        """The markup, cut so that what rarely changes is a fragment of its own."""


def per_step(alternatives: Iterable[str]) -> str:
    """Markup that shows its k-th alternative at step k, and its last from there on."""
    items = list(alternatives)
    while len(items) > 1 and items[-1] == items[-2]:
        items.pop()
    return items[0] if len(items) == 1 else _OPEN + _NEXT.join(items) + _CLOSE


def at_step(markup: str, step: int) -> str:
    """Pick the alternatives of one step.

    >>> [at_step("x = " + per_step("123"), k) for k in (0, 2, 9)]
    ['x = 1', 'x = 3', 'x = 3']
    """
    return _ALTERNATIVES.sub(lambda found: found[1].split(_NEXT)[: step + 1][-1], markup)


def numbers(name: str, values: ArrayLike) -> Array:
    """An array to draw. NaN is a fault in a lab, so it is refused and not hidden as a gap."""
    array = np.atleast_1d(np.asarray(values, dtype=float))
    if np.isnan(array).any():
        raise ValueError(f"{name} holds NaN. To leave a gap in a curve, use inf.")
    return array


def opening(alt: str, marks: int, height: float = HEIGHT, large: bool = False) -> str:
    """Open a panel. `marks` counts the data in view, so that a test can tell an empty figure."""
    return (
        f'<div class="rl-panel{" rl-large" * large}" data-marks="{marks}">'
        f'<svg viewBox="0 0 {WIDTH} {height:g}" role="img" '
        f'aria-label="{_text.as_attribute(alt)}">'
    )


CLOSING = "</svg></div>"


def text(
    x: float, y: float, label: str, anchor: str = "middle", colour: str = "ink", style: str = ""
) -> str:
    """A label whose baseline is at y. `style` names classes of `lab.css`."""
    classes = f' class="{style}"' if style else ""
    tint = "" if colour == "ink" else f' style="--rl-tint:{paint(colour)}"'
    return (
        f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"{classes}{tint}>'
        f"{_text.as_svg(label)}</text>"
    )


def trace(x: Array, y: Array) -> str:
    """Path data through points in pixels, lifting the pen at any that is not finite."""
    pieces, pen, last = [], "M", ""
    for px, py, drawn in zip(x.tolist(), y.tolist(), np.isfinite(x) & np.isfinite(y), strict=True):
        point = f"{px:.1f} {py:.1f}"
        if drawn and point != last:
            pieces.append(pen + point)
        pen, last = "L" if drawn else "M", point
    return "".join(pieces)


def stroke(path: str, colour: str, style: str = "rl-line") -> str:
    """A line along path data."""
    return f'<path class="{style}" stroke="{paint(colour)}" d="{path}"/>'


def dot(x: float, y: float, colour: str, radius: float = 4.0, hollow: bool = False) -> str:
    """A disc or a ring."""
    look = 'class="rl-ring" stroke' if hollow else 'class="rl-dot" fill'
    return f'<circle {look}="{paint(colour)}" r="{radius:g}" cx="{x:.1f}" cy="{y:.1f}"/>'


def cursor(x: Array, y: Array, colour: str = "ink") -> str:
    """A ring that sits on the k-th point at step k."""
    places = per_step(f'cx="{a:.1f}" cy="{b:.1f}"' for a, b in zip(x, y, strict=True))
    return f'<circle class="rl-ring" stroke="{paint(colour)}" r="6.5" {places}/>'
