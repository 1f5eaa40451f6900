"""What labels look like."""

import re
from collections.abc import Sequence

from ..._base import _checks
from . import numbers

_CORNER = re.compile(
    r"(x|in|input|inputs|sent|from|source|letter|symbol|label|name|state|index|id|row|rowname)"
    r"([ _]?(letter|symbol|label|name|x)?s?)|unnamed: 0|\.\.\.1|[^\W\d].*[\\/|].+",
    re.I,
)
_TOTAL = re.compile(r"((grand|row|column) )?(totals?|sum)|all|σ|summe|gesamt|合計", re.I)


def is_corner(cell: str) -> bool:
    """Whether this is a usual heading for a column of labels."""
    return bool(_CORNER.fullmatch(cell))


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def are_distinct(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells)


def are_whole(cells: Sequence[str]) -> bool:
    """Whether these are distinct whole numbers, written with no decimal mark."""
    return are_distinct(cells) and all(re.fullmatch(r"[+-]?\d+", cell) for cell in cells)


def are_counted(cells: Sequence[str]) -> bool:
    """Whether numbers are written as labels are: 0, 1, 2 or 1, 2, 3 or 00, 01, 10."""
    padded = any(len(cell) > 1 and cell.startswith("0") for cell in cells)
    return are_whole(cells) and (padded or _checks.are_automatic(cells))


def are_ordered(cells: Sequence[str]) -> bool:
    """Whether cells have text among them, or else rise or fall as the levels of a signal do."""
    levels = [numbers.parse(cell.replace(",", "."), ".") for cell in cells]
    found = [level for level in levels if level is not None]
    return len(found) < len(cells) or found in (sorted(found), sorted(found, reverse=True))


def are_series(cells: Sequence[str]) -> bool:
    """Whether names belong together, as V1, V2, V3 or a, b, c do."""
    if len(cells) < 2 or not are_distinct(cells):
        return False
    if all(len(cell) == 1 for cell in cells):
        return [ord(cell) - ord(cells[0]) for cell in cells] == list(range(len(cells)))
    stems = {re.sub(r"-?\d+", "0", cell) for cell in cells}
    return len(stems) == 1
