"""The figure that --plot saves: the exponents, and below them the optimal law."""

import io
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._base import _checks
from .._views.overview import Overview
from ._console import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg")
_MOST_TICKS, _LONGEST_LABEL = 24, 20


def check_target(path: Path, inputs: list[str]) -> None:
    target = path.expanduser()
    if target.exists() and any(target.samefile(os.path.expanduser(file)) for file in inputs):
        raise ValueError(f"--plot would overwrite the input file {path}. Choose another name.")
    if target.suffix[1:].lower() not in _FORMATS:
        raise ValueError(f"--plot is {path}. End its name in one of .{', .'.join(_FORMATS)}.")
    if not target.parent.is_dir():
        raise ValueError(f"--plot is {path}, but there is no folder {path.parent}. Make it first.")


def save(path: Path, view: Overview, span: tuple[float, float] | None) -> None:
    # A bare Figure needs no screen and no backend.
    import matplotlib
    from matplotlib.figure import Figure

    from ..display._exponents import draw

    picture = io.BytesIO()
    with matplotlib.rc_context({"text.usetex": False, "axes.spines.right": False}):
        figure = Figure(figsize=(7, 6.2), layout="constrained")
        curves, bars = figure.subplots(2, height_ratios=[4, 1])
        draw(curves, view, span)
        _draw_law(bars, view)
        for ax in (curves, bars):
            ax.spines["top"].set_visible(False)
        with warnings.catch_warnings(record=True) as caught:
            figure.savefig(picture, format=path.suffix[1:].lower(), dpi=150)
    # Matplotlib warns once for each character that its font lacks.
    lacking = "The plot's font lacks characters of some labels, and shows boxes in their place."
    for message in {lacking if "Glyph" in str(w.message) else str(w.message) for w in caught}:
        _checks.warn(message)
    path.expanduser().write_bytes(picture.getvalue())


def _draw_law(ax: "Axes", view: Overview) -> None:
    from ..display._palette import GREY

    letters, law = view.best_law()
    ax.bar(np.arange(len(law)), law, width=0.6, color=GREY)
    ticks = range(0, len(law), -(-len(law) // _MOST_TICKS))
    names = [printable(letters[i]) for i in ticks]
    names = [n if len(n) <= _LONGEST_LABEL else f"{n[: _LONGEST_LABEL - 1]}…" for n in names]
    crowded = len(names) * max(map(len, names)) > 70
    ax.set_xticks(ticks, names, parse_math=False, rotation=90 if crowded else 0)
    subject = "input letter, at capacity" if view.is_channel else r"reproduction, at $R(\Delta)$"
    ax.set(xlabel=subject, ylabel="probability")
