"""Columns of text that are not the first: labels go to the front, and notes are set aside."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from . import names, numbers, roles
from .rows import Row
from .table import Request


@dataclass(frozen=True)
class _Survey:
    """The rows that hold the usual numbers, and the text beside those."""

    body: list[Row]
    #: The first column, and the columns that hold numbers.
    lead: int
    numeric: list[int]
    header: Row | None
    #: 1 if the header lacks its first cell, as R writes it.
    lag: int

    def name(self, column: int) -> str:
        return self.header.text(column - self.lag) if self.header and column >= self.lag else ""

    def cells(self, column: int) -> list[str]:
        return [row.text(column) for row in self.body if row is not self.header]

    def text_columns(self) -> list[int]:
        """Those with words and no number. A mistyped number must not pass for a word."""
        found = {j for row in self.body for j in row.texts if not row.is_number(j)}
        return [
            j
            for j in sorted(found - {self.lead})
            if any(cells := self.cells(j))
            and not any(row.is_number(j) for row in self.body)
            and (roles.is_key(self.name(j)) or all(map(_is_text, filter(None, cells))))
        ]


def without_notes(rows: list[Row]) -> list[Row]:
    """Drop the columns that are headed as notes, or have text in only some rows."""
    if (survey := _survey(rows)) is None:
        return rows
    notes = set()
    first, *others = survey.cells(survey.lead)
    # Beside just one number, a title such as "Table 1 of costs" looks like a row with a note.
    is_headed = survey.header is not None and not survey.header.count
    if len(survey.numeric) > 1 or is_headed or first in others:
        # The line of a long table's total has no second letter.
        lines = slice(-1 if others and names.is_total(others[-1]) else None)
        notes = {j for j in survey.text_columns() if not all(survey.cells(j)[lines])}
    for column in survey.header.texts if survey.header else ():
        j = column + survey.lag
        # A class may be called "comment", and its column then holds numbers.
        is_dated = roles.is_date(survey.name(j)) and any(map(numbers.is_date, survey.cells(j)))
        is_note = is_dated or roles.is_note(survey.name(j))
        if j > survey.lead and is_note and j not in survey.numeric:
            notes.add(j)
    return _emptied(rows, survey, notes)


def with_labels_first(rows: list[Row], request: Request) -> list[Row]:
    """Of the columns that have text in every row, keep one as labels."""
    if (survey := _survey(rows)) is None:
        return rows
    ends_in_total = names.is_total(survey.body[-1].text(survey.lead))
    full = [j for j in survey.text_columns() if all(survey.cells(j)[: -ends_in_total or None])]
    if not full or len(survey.cells(full[0])) < 2:
        return rows
    corner, first = survey.name(survey.lead), survey.cells(survey.lead)
    has_names = survey.lead not in survey.numeric
    if has_names and not names.are_distinct(first):
        distinct = [j for j in full if names.are_distinct(survey.cells(j))]
        if not (distinct and _heads_labels(survey.name(distinct[0]))):
            return _emptied(rows, survey, set(full))
        rows, has_names = _emptied(rows, survey, {survey.lead}), False
    labelled = (
        has_names
        or request.row_labels is not None
        or (survey.lead in survey.numeric and _heads_labels(corner))
        or (survey.lead in survey.numeric and survey.header is not None and not corner)
    )
    if not has_names and not (request.vector or request.distortion or request.layout):
        for j in full:
            if not labelled or _heads_labels(survey.name(j)):
                _refuse_classes(survey, j, full)
    fit = [] if labelled else [j for j in full if names.are_distinct(survey.cells(j))]
    if not fit:
        return _emptied(rows, survey, set(full))
    chosen = next((j for j in fit if _heads_labels(survey.name(j))), fit[0])
    rows = _emptied(rows, survey, set(full) - {chosen})
    return [_moved(row, chosen, survey.lead) if row.end > chosen else row for row in rows]


def _heads_labels(heading: str) -> bool:
    return names.is_corner(heading) or roles.is_key(heading)


def _is_text(cell: str) -> bool:
    """A date is no text: it may be a fraction that a spreadsheet has rewritten."""
    return bool(re.match(r"[^\d=]*[^\W\d_]|[*†✓]+$", cell)) and not numbers.is_spoilt(cell)


def _survey(rows: list[Row]) -> _Survey | None:
    if not any(row.end - row.start - row.count > (not row.is_number(row.start)) for row in rows):
        return None
    patterns: Counter[bytes] = Counter()
    for row in reversed(rows[-200:]):
        patterns[np.flatnonzero(~np.isnan(row.values)).tobytes()] += row.count
    numeric = np.frombuffer(patterns.most_common(1)[0][0], dtype=np.intp)
    if not numeric.size:
        return None
    needed = numeric[1:] if len(numeric) > 2 else numeric  # labels may be 0, e, 1
    body = [r for r in rows if r.end > needed[-1] and not np.isnan(r.values[needed]).any()]
    if len(body) < 2:
        return None
    top = rows.index(body[0])
    header = rows[top - 1] if top and len(rows[top - 1].filled()) > 1 else None
    if any(roles.is_note(cell) or _heads_labels(cell) for cell in body[0].filled()[1:]):
        header = header or body[0]  # one whose letters are numbers
    lead, lag = min(row.start for row in body), 0
    if header and header.start == lead and header.end == max(row.end for row in body) - 1:
        lag = int(roles.is_note(header.text(header.end - 1)) and header.end - 1 in numeric)
    return _Survey(body, lead, numeric.tolist(), header, lag)


def _refuse_classes(survey: _Survey, column: int, full: list[int]) -> None:
    """Text that recurs beside rows with no labels is, as a rule, the class of each measurement."""
    cells = survey.cells(column)
    has_labels = any(names.are_distinct(survey.cells(j)) for j in full)
    if 1 < len(set(cells)) < len(cells) and not has_labels:
        repeated = Counter(cells).most_common(1)[0][0]
        raise ValueError(
            f"column {column + 1} has {repeated[:40]!r} on several lines, so the file looks like "
            "samples. If each line is one measurement, have the input in the first column and pass "
            "samples=True. If that column is only notes, pass layout='matrix'."
        )


def _emptied(rows: list[Row], survey: _Survey, columns: set[int]) -> list[Row]:
    """The other cells stay in place, so that a message still names the file's own column."""
    if not columns:
        return rows
    kept = []
    for row in rows:
        lag = survey.lag if row is survey.header else 0
        gone = {j - lag for j in columns if j - lag < row.end}
        if not row.count and row is not survey.header and len(row.texts) == 1:
            gone = set()  # a title or a footnote
        values = row.values.copy()
        values[list(gone)] = np.nan
        texts = {j: cell for j, cell in row.texts.items() if j not in gone}
        at = np.flatnonzero(~np.isnan(values)).tolist()
        if filled := [*at[:1], *at[-1:], *texts]:
            start, end = min(filled), max(filled) + 1
            kept.append(
                replace(row, start=start, end=end, values=values[:end], texts=texts, count=len(at))
            )
    return kept


def _moved(row: Row, column: int, lead: int) -> Row:
    """The row with one cell taken to the front."""
    order = [*range(lead), column, *(j for j in range(lead, row.end) if j != column)]
    texts = {new: row.texts[old] for new, old in enumerate(order) if old in row.texts}
    values = row.values[order]
    filled = [*np.flatnonzero(~np.isnan(values)).tolist(), *texts]
    start, end = min(filled), max(filled) + 1
    return replace(row, start=start, end=end, values=values[:end], texts=texts, moved=column)
