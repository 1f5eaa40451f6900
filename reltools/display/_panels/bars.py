"""A panel of bars, one group for each letter."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from .. import _text
from .._palette import paint
from . import base
from .axes import BOTTOM, LEFT, RIGHT, TOP, Axis, vertical_axis


class Bars(base.Panel):
    """Distributions side by side. Pass a reader's own names of letters through `literal`."""

    def __init__(self, letters: Sequence[str], x_label: str, y: Axis, *, alt: str) -> None:
        self._letters, self._x_label, self._y, self._alt = letters, x_label, y, alt
        self._series: list[tuple[Array, str, str, bool]] = []

    def add(self, heights: ArrayLike, colour: str, label: str = "", hollow: bool = False) -> None:
        """One height for each letter, or a row of them for each step."""
        rows = np.atleast_2d(base.numbers("heights", heights))
        if rows.shape[1] != len(self._letters):
            raise ValueError(f"There are {rows.shape[1]} heights for {len(self._letters)} letters.")
        self._series.append((rows, colour, label, hollow))

    def fragments(self) -> list[str]:
        scale = self._y.fitted([np.zeros(1), *(rows.ravel() for rows, *_ in self._series)])
        slot = (RIGHT - LEFT) / len(self._letters)
        width = 0.76 * slot / max(len(self._series), 1)
        centres = LEFT + slot * (np.arange(len(self._letters)) + 0.5)
        floor = float(np.clip(scale.pixels(np.zeros(1), BOTTOM, TOP)[0], TOP, BOTTOM))
        bars, key, key_end = [], [], float(RIGHT)
        for k, (rows, colour, label, hollow) in reversed(list(enumerate(self._series))):
            lefts = centres - 0.38 * slot + k * width
            outlines = (
                "".join(
                    f"M{x:.1f} {floor:.1f}V{y:.1f}h{0.9 * width:.1f}V{floor:.1f}"
                    for x, y in zip(lefts, tops, strict=True)
                )
                for tops in np.clip(scale.pixels(rows, BOTTOM, TOP), TOP, BOTTOM)
            )
            look = 'class="rl-ring" stroke' if hollow else "fill"
            bars.append(f'<path {look}="{paint(colour)}" d="{base.per_step(outlines)}"/>')
            if label:
                start = key_end - _text.width(label)
                key.append(base.text(start, 14, label, "start", colour, "rl-label"))
                key.append(f'<path {look}="{paint(colour)}" d="M{start - 14:.0f} 5h9v9h-9z"/>')
                key_end = start - 24
        every = math.ceil((max(map(_text.width, self._letters)) + 6) / slot)
        names = "".join(
            base.text(x, BOTTOM + 17, letter, style="rl-tick")
            for x, letter in zip(centres[::every], self._letters[::every], strict=True)
        )
        return [
            base.opening(self._alt, len(self._series)),
            vertical_axis(scale),
            f'<path class="rl-axis" d="M{LEFT} {BOTTOM}H{RIGHT}"/>{names}',
            base.text((LEFT + RIGHT) / 2, base.HEIGHT - 7, self._x_label),
            *bars,
            "".join(key),
            base.CLOSING,
        ]
