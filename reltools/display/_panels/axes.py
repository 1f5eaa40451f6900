"""An axis: its limits, its ticks and the map from values to pixels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..._base._types import Array
from .. import _text
from .base import HEIGHT, WIDTH, text

LEFT, RIGHT, BOTTOM = 50, WIDTH - 14, HEIGHT - 42
TOP = 28


@dataclass(frozen=True)
class Axis:
    """A label with its unit, and limits.

    A limit left out fits the data of each frame. Give both where you can: on a still axis the
    reader sees the curve move. On a log axis, a value below `low`, zero included, is drawn at it.
    """

    label: str
    low: float | None = None
    high: float | None = None
    log: bool = False
    integer: bool = False

    def fitted(self, data: Sequence[Array], margin: float = 0.0) -> "Scale":
        """Fill in the missing limits from the data."""
        if self.low is not None and self.high is not None and self.low < self.high:
            return Scale(self, float(self.low), float(self.high))
        values = np.concatenate([np.empty(0), *data])
        values = values[np.isfinite(values) & ((values > 0) | (not self.log))]
        least, most = (values.min(), values.max()) if values.size else (1.0, 1.0)
        if self.log:
            least, most = 10.0 ** np.floor(np.log10(least)), 10.0 ** np.ceil(np.log10(most))
        else:
            least, most = least - margin * (most - least), most + margin * (most - least)
        low = float(least if self.low is None else self.low)
        high = float(most if self.high is None else self.high)
        if high - low <= 1e-9 * abs(low):
            if self.log:
                low, high = (high / 10, high) if self.low is None else (low, low * 10)
            else:
                room = 0.1 * abs(low) or 1.0
                low, high = (high - room, high + room) if self.low is None else (low, low + room)
        return Scale(replace(self, low=None, high=None), low, high)


@dataclass(frozen=True)
class Scale:
    """An axis whose limits are settled."""

    axis: Axis
    low: float
    high: float

    def fraction(self, values: Array) -> Array:
        """Map `low` to 0 and `high` to 1."""
        if not self.axis.log:
            return (values - self.low) / (self.high - self.low)
        return np.log(np.maximum(values, self.low) / self.low) / math.log(self.high / self.low)

    def pixels(self, values: Array, start: float, end: float) -> Array:
        """Map `low` to `start` and `high` to `end`. Infinite values stay infinite."""
        fraction = self.fraction(values)
        # Browsers drop a path with enormous coordinates.
        fraction = np.where(np.isfinite(fraction), np.clip(fraction, -1e3, 1e3), fraction)
        return start + (end - start) * fraction

    def ticks(self) -> tuple[Array, list[str]]:
        """Up to seven round values within the limits, and their labels."""
        if self.axis.log:
            first = math.ceil(math.log10(self.low) - 1e-9)
            last = math.floor(math.log10(self.high) + 1e-9)
            if first < last:
                powers = range(last, first - 1, -math.ceil((last - first) / 6))[::-1]
                labels = [f"{10.0**p:g}" if -1 <= p <= 3 else f"10$^{{{p}}}$" for p in powers]
                return 10.0 ** np.array(powers), labels
        rough = (self.high - self.low) / 6
        decade = 10.0 ** math.floor(math.log10(rough))
        spacing = next(m * decade for m in (1, 2, 5, 10) if m * decade >= rough * (1 - 1e-9))
        spacing = max(spacing, 1) if self.axis.integer else spacing
        first, last = math.ceil(self.low / spacing - 1e-9), math.floor(self.high / spacing + 1e-9)
        values = spacing * np.arange(first, last + 1, dtype=float)
        decimals = max(0, -math.floor(math.log10(spacing) + 1e-9))
        if decimals > 4 or np.abs(values).max(initial=0) >= 1e5:
            return values, [f"{value:z.3g}".replace("-", "−") for value in values]
        return values, [_text.number(value, decimals) for value in values]


@lru_cache(maxsize=256)
def vertical_axis(scale: Scale, right: float = RIGHT) -> str:
    """Grid lines and their values. The label lies level above them, where it is easy to read."""
    values, labels = scale.ticks()
    heights = scale.pixels(values, BOTTOM, TOP)
    grid = "".join(f"M{LEFT} {y:.1f}H{right}" for y in heights)
    ticks = (
        text(LEFT - 5, y + 4, s, "end", style="rl-tick")
        for y, s in zip(heights, labels, strict=True)
    )
    title = text(4, 14, scale.axis.label, "start")
    return f'<path class="rl-grid" d="{grid}"/>{"".join(ticks)}{title}'


@lru_cache(maxsize=256)
def horizontal_axis(scale: Scale, right: float = RIGHT) -> str:
    """The base line, its ticks and its label."""
    values, labels = scale.ticks()
    places = scale.pixels(values, LEFT, right)
    marks = "".join(f"M{x:.1f} {BOTTOM}v4" for x in places)
    ticks = (text(x, BOTTOM + 17, s, style="rl-tick") for x, s in zip(places, labels, strict=True))
    title = text((LEFT + right) / 2, HEIGHT - 7, scale.axis.label)
    return f'<path class="rl-axis" d="M{LEFT} {BOTTOM}H{right}{marks}"/>{"".join(ticks)}{title}'
