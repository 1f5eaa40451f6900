"""Find the table among a file's rows: set titles and footnotes aside, and keep a row of names."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from . import names, numbers
from .rows import Row


@dataclass(frozen=True)
class Frame:
    """The rows that hold numbers, the columns that they fill, and the row of text above them."""

    body: list[Row]
    columns: list[int]
    heading: Row | None


def frame_of(rows: list[Row]) -> Frame:
    """A row is set aside only if it cannot be a row of the table with a slip in it."""
    rows = [row for row in rows if not _is_rule(row)]
    extents: Counter[tuple[int, int]] = Counter()
    for row in reversed(rows):
        extents[row.start, row.end] += row.count
    if not extents.total():
        found = f"{rows[-1].place} has {rows[-1].filled()[-1][:40]!r}" if rows else "it is empty"
        raise ValueError(
            f"the file holds no numbers: {found}. Give it a table of numbers. If it has one, say "
            f"how it is written, as in delimiter=';' or decimal=','.{_if_words(rows)}"
        )
    start, end = extents.most_common(1)[0][0]
    typical = [row for row in rows if row.count and (row.start, row.end) == (start, end)]
    shape = _Shape(start, end, labelled=typical[-1].is_name(start))

    first, last = 0, len(rows) - 1
    # Above a full header, a line that starts with text is a note, whatever follows on it.
    for index, row in enumerate(rows[: rows.index(typical[0])]):
        if not row.count and row.end == end and row.start <= start + 1 < end:
            first = first or index
        elif row.count and not row.is_name(row.start):
            break
    while rows[first] is not typical[-1] and shape.is_note(rows[first], rows[first + 1]):
        first += 1
    while rows[last] is not typical[-1] and shape.is_footnote(rows[last], rows[last - 1]):
        last -= 1
    body = rows[first : last + 1]
    above = [row for row in rows[:first][-2:] if not row.count]
    if not above or above[-1] is not rows[first - 1]:
        return Frame(body, _filled_columns(body, None), None)
    heading = above[-1]
    if len(above) == 2 and end - start > 1 and _is_index_name(heading.filled()):
        heading = above[0]
    elif len(above) == 2 and above[0].start <= start + 1 < above[0].end == end:
        corner, cells = above[0].text(start), heading.filled()
        if _are_units(cells[heading.start == start :]):
            heading = above[0]
        elif shape.labelled and heading.start == start and (not corner or names.is_corner(corner)):
            heading, body = above[0], [heading, *body]  # a row whose numbers are missing
    return Frame(body, _filled_columns(body, heading), heading)


def _if_words(rows: list[Row]) -> str:
    """Samples may be words alone."""
    pairs = len(rows) > 2 and not any(re.search(r"\d", cell) for cell in rows[-1].filled())
    return " For a channel's pairs of input and output, pass samples=True." if pairs else ""


def _are_units(cells: list[str]) -> bool:
    return bool(cells) and all(re.fullmatch(r"[-–%]|[(\[].*[)\]]", cell) for cell in cells)


def _is_index_name(cells: list[str]) -> bool:
    """pandas prints it on a line of its own, below the header."""
    return len(cells) == 1 and names.is_corner(cells[0])


def _filled_columns(body: list[Row], heading: Row | None) -> list[int]:
    """An empty column is only spacing, unless it has a name."""
    filled = np.zeros(max(row.width for row in body), dtype=bool)
    for row in body:
        filled[: row.end] |= ~np.isnan(row.values)
        filled[list(row.texts)] = True
    if heading and len(heading.texts) > 1:
        first = int(np.argmax(filled))
        filled[[column for column in heading.texts if first < column < len(filled)]] = True
    return np.flatnonzero(filled).tolist()


def _is_rule(row: Row) -> bool:
    """A line drawn across a table, or the fence around one in Markdown."""
    return not row.count and all(
        re.fullmatch(r"[-=_:+| ]{3,}|```\w*", cell) for cell in row.filled()
    )


@dataclass(frozen=True)
class _Shape:
    """Where the typical row starts and ends, and whether its first cell is a label."""

    start: int
    end: int
    labelled: bool

    def is_note(self, row: Row, inner: Row) -> bool:
        """Whether `row` is text about the table. `inner` is its neighbour on the table's side."""
        cells = row.filled() if row.count < 64 else []
        if not row.count:
            entries = cells[1:] if self.labelled and len(cells) > 1 else cells
            if not self.labelled and all(re.fullmatch(r"=[-+*/()\d. ]+", cell) for cell in cells):
                return False  # formulas, which are reported in their place
            return not all(_stands_for_number(cell) for cell in entries)
        if not cells or not _is_wordy(cells[0]) or not row.is_name(row.start):
            return False
        width = self.end - self.start - self.labelled
        ends_as_a_row = all(row.is_number(j) for j in range(max(row.end - width, 0), row.end))
        in_line = (row.start, row.end) == (self.start, self.end)
        over_header = not inner.count or inner.start > self.start
        if self.labelled:
            wordy = over_header or len(cells) - row.count > 1
            return wordy and not in_line and not ends_as_a_row
        if not in_line:
            return not ends_as_a_row
        numbered = row.count == 1 and cells[-1].isdigit()
        return over_header or (numbered and abs(inner.line - row.line) > 1)

    def is_footnote(self, row: Row, inner: Row) -> bool:
        """Below the table, a lone word may be the label of a row that was left blank."""
        cells = row.filled() if not row.count else []
        touches = bool(inner.count) and row.line == inner.line + 1
        if touches and len(cells) == 1 and not re.search(r"[ :.]", cells[0]):
            return not self.labelled and self.end - self.start > 1 and self.is_note(row, inner)
        in_line = (row.start, row.end) == (self.start, self.end)
        if touches and in_line and len(cells) > 1 and not any(map(_is_wordy, cells[1:])):
            return False
        return self.is_note(row, inner)


def _is_wordy(cell: str) -> bool:
    return bool(re.search(r"[^\W\d_]{3}|=", cell))


def _stands_for_number(cell: str) -> bool:
    # Subclasses of str are names that the file quotes, such as R's "1".
    return type(cell) is str and numbers.is_spoilt(cell) and not numbers.is_date(cell)
