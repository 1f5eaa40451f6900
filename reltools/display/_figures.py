"""Matplotlib plots in the book's style, with a caption and alt text."""

import io
import re
from typing import TYPE_CHECKING, Any

from .._base._spelling import for_stdout
from . import _page, _text
from ._palette import BLUE, GOLD, GREEN, GREY, PURPLE, VERMILION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Legible on white and on black. `captioned` swaps it for the colour of the page's text.
_INK = "#777778"


def use_style() -> None:
    """Give Matplotlib the book's colours and sizes, readable in a light and in a dark theme."""
    import matplotlib
    from matplotlib.rcsetup import cycler

    inked = ["text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"]
    settings: dict[Any, Any] = {
        **dict.fromkeys([*inked, "grid.color"], _INK),
        "axes.prop_cycle": cycler(color=[BLUE, VERMILION, GREEN, PURPLE, GOLD, GREY]),
        "axes.facecolor": "none",
        "axes.grid": True,
        "axes.grid.axis": "y",
        "axes.spines.right": False,
        "axes.spines.top": False,
        "figure.constrained_layout.use": True,
        "figure.facecolor": "none",
        # Small enough that the text is still legible when the plot shrinks to a phone's width.
        "figure.figsize": (5.0, 3.2),
        "font.size": 10.5,
        "grid.alpha": 0.15,
        "legend.frameon": False,
        "lines.linewidth": 2,
        "mathtext.fontset": "dejavuserif",
    }
    matplotlib.rcParams.update(settings)


class _Captioned:
    def __init__(self, markup: str, alt: str) -> None:
        self._markup, self._alt = markup, alt

    def __repr__(self) -> str:
        return for_stdout(f"<Figure: {self._alt}>")

    def _repr_html_(self) -> str:
        return self._markup


def captioned(figure: "Figure", caption: str, *, alt: str) -> object:
    """Close a Matplotlib figure, and return it with a caption for a cell to end with.

    `alt` says what the plot shows to a reader who cannot see it. Both may hold simple
    mathematics between dollar signs.
    """
    import matplotlib.pyplot as plt

    buffer = io.StringIO()
    figure.savefig(buffer, format="svg", transparent=True)
    plt.close(figure)
    svg = buffer.getvalue()
    # Inside a page, Matplotlib's own style sheet would apply to every other element too.
    svg = re.sub(r"<(metadata|style)\b.*?</\1>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    svg = svg.replace(_INK, "currentColor")
    svg = svg.replace("<svg", f'<svg role="img" aria-label="{_text.as_attribute(alt)}"', 1)
    markup = _page.figure(f'<div class="rl-plot">{svg}</div>', caption)
    return _Captioned(markup, _text.as_plain(alt))
