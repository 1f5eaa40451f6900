"""Name the totals that a labelled table leaves with a blank heading."""

from dataclasses import replace

import numpy as np

from . import names
from .framing import Frame
from .rows import Row

_TOTAL = "Total"


def with_named_margins(frame: Frame) -> Frame:
    """Left blank, a last heading would pass for R's header, which lacks its first."""
    body, heading = frame.body, frame.heading
    if len(body) < 2 or len(frame.columns) < 3:
        return frame
    left, *inner, right = frame.columns
    last = body[-1]
    if len(body) > 2 and last.start > left and all(row.is_name(left) for row in body[:-1]):
        grid = _grid(body, [*inner, right])
        if np.allclose(grid[:-1].sum(axis=0), grid[-1], rtol=1e-9, atol=0):
            body = [*body[:-1], replace(last, start=left, texts={left: _TOTAL, **last.texts})]
    if heading and not heading.text(right) and all(map(heading.text, inner)):
        is_numeric = all(row.is_number(left) for row in body) and bool(heading.text(left))
        is_index = is_numeric and names.are_counted([row.text(left) for row in body])
        grid = _grid(body, frame.columns if is_numeric else [*inner, right])
        adds_up = np.allclose(grid[:, :-1].sum(axis=1), grid[:, -1], rtol=1e-9, atol=0)
        # R's short header may stand over counts whose last is, by chance, the sum of the others.
        is_short = heading.width <= right and (is_index or not is_numeric)
        if adds_up and grid.shape[1] > 2 and not is_short and heading.end <= right:
            texts, values = {**heading.texts, right: _TOTAL}, np.full(right + 1, np.nan)
            heading = replace(heading, end=right + 1, values=values, texts=texts)
    return replace(frame, body=body, heading=heading)


def _grid(rows: list[Row], columns: list[int]) -> np.ndarray:
    blank = np.full(len(columns), np.nan)
    return np.array([row.values[columns] if row.end > columns[-1] else blank for row in rows])
