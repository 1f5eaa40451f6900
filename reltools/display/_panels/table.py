"""A panel of results with their bounds."""

from ..._views.rounding import with_bounds
from ...results import Result
from .. import _text
from .._palette import paint
from .base import Panel

_DECIMALS = 6


class Table(Panel):
    """A row for each result: its name, its value, and its bounds rounded outwards."""

    def __init__(self, heading: str) -> None:
        self._heading = heading
        self._rows: list[str] = []

    def add(self, label: str, result: Result, colour: str = "ink") -> None:
        """One more row."""
        numbers = (
            "∞" if shown == "inf" else shown.replace("-", "−" if float(shown) else "")
            for shown in with_bounds(result, _DECIMALS)
        )
        self._rows.append(
            f'<tr><th scope="row" class="rl-name" style="--rl-tint:{paint(colour)}">'
            f"{_text.as_html(label)}</th>{''.join(f'<td>{shown}</td>' for shown in numbers)}</tr>"
        )

    def fragments(self) -> list[str]:
        titles = (_text.as_html(self._heading), "value", "at least", "at most")
        head = "".join(f'<th scope="col">{title}</th>' for title in titles)
        opening = f'<div class="rl-panel rl-table" data-marks="{len(self._rows)}"><table>'
        return [f"{opening}<tr>{head}</tr>", *self._rows, "</table></div>"]
