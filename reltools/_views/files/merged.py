"""Undo merged cells, so that a table has one row of headings and a value in every cell."""

from dataclasses import dataclass
from itertools import pairwise

from . import names, numbers
from .rows import Cell

#: The cells of each row that has any, by its number.
Grid = dict[int, list[Cell]]


@dataclass(frozen=True)
class Span:
    """Merged cells. Rows go by their numbers, and columns count from 0."""

    rows: range
    columns: range


def unmerge(grid: Grid, spans: list[Span]) -> None:
    """Change `grid` in place."""
    filled = [n for n in sorted(grid) if _filled(grid[n])]
    below = dict(pairwise(filled))
    spans = [span for span in spans if span.rows[0] in below]
    wide: dict[int, list[range]] = {}
    for span in spans:
        if len(span.columns) > 1 and _is_text(_at(grid[span.rows[0]], span.columns[0])):
            wide.setdefault(span.rows[0], []).append(span.columns)
    headings = {n for n in wide if not any(map(_is_number, grid[n]))}
    for span in spans:
        if len(span.columns) == 1 and span.rows[0] not in headings:
            _fill_down(grid, span, filled)
    for number in sorted(headings):
        _flatten(grid[number], wide[number], grid[below[number]])


def _fill_down(grid: Grid, span: Span, filled: list[int]) -> None:
    """A cell beside several rows is a value that they share, or else a title for their labels."""
    top, column = span.rows[0], span.columns[0]
    cell = _at(grid[top], column)
    if cell == "" or not any(map(_is_number, grid[top])):
        return
    if _is_text(cell) and not any(_at(grid[n], column) != "" for n in filled[::-1] if n > top):
        if _filled(grid[top])[0] == column:
            grid[top][column] = ""
        return
    for number in range(top + 1, min(span.rows.stop, filled[-1] + 1)):
        if _filled(grid.get(number, [])):
            _put(grid[number], column, cell)


def _flatten(heading: list[Cell], groups: list[range], below: list[Cell]) -> None:
    """Drop a heading that only groups those below it. Otherwise give each column a name."""
    own, under = _filled(heading), _filled(below)
    if not under:
        return
    left, start = under[0], min(group[0] for group in groups)
    is_title = len(own) == 1 and (start <= left or _is_text(below[left]))
    has_names = any(_is_text(_at(below, j)) for group in groups for j in group if j > left)
    has_corner = left > own[0] or (left < start and names.is_corner(str(below[left])))
    if is_title or has_names or has_corner:
        for column in own:
            if column > left and _at(below, column) == "" and not is_title:
                _put(below, column, heading[column])
        heading.clear()
        return
    for group in groups:
        name = heading[group[0]]
        for k, column in enumerate(range(group[0], min(group.stop, len(below))), 1):
            _put(heading, column, f"{name} {k}")


def _filled(cells: list[Cell]) -> list[int]:
    return [column for column, cell in enumerate(cells) if cell != ""]


def _at(cells: list[Cell], column: int) -> Cell:
    return cells[column] if column < len(cells) else ""


def _put(cells: list[Cell], column: int, cell: Cell) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = cell


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or numbers.is_number(cell)


def _is_text(cell: Cell) -> bool:
    return cell != "" and not _is_number(cell) and not numbers.is_spoilt(str(cell))
