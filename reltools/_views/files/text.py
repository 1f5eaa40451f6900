"""Cut the lines of a delimited text file into rows."""

import csv
import re
from collections.abc import Iterator

from ..._base import _checks
from . import numbers
from .rows import Name, Row, parse_rows
from .table import Request

SPACES = " "
# In order of preference. The last stands for none: each line is one cell.
_DELIMITERS = ("\t", ";", "|", ",", SPACES, "\n")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\s]*', re.I)
_COMMENT = re.compile(r"\s*(#|%|//)")
_END_COMMENT = re.compile(r"(?<=[\df%;\]])\s+(?:#(?!N/A|[A-Z/0]+[!?])|//|% *[^\W\d]{2}).*")
_QUOTED_WHOLE = re.compile(r'"(-?\d+)"')
# Among spaces, a title's words could pass for one name for each column.
_PROSE = re.compile(r"\s*[A-Z][A-Za-z-]*( [a-z][a-z-]+)* (?!inf)[a-z][a-z-]{3,}[.:]?\s*")
_SAMPLE_LINES, _SAMPLE_LENGTH = 40, 2000


def without_comment(line: str) -> str:
    """A line, less the remark that follows its numbers."""
    return _END_COMMENT.sub("", line) if any(mark in line for mark in ("#", "%", "//")) else line


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def delimiters(lines: list[str], request: Request) -> list[str]:
    """The delimiter under which most digits belong to numbers.

    A vector may get two, since the lines 0,8 and 0,2 are also one column with decimal commas.
    """
    if request.delimiter is not None:
        return [request.delimiter]
    if declared := _DECLARED.fullmatch(lines[0]):
        return [declared[1]]
    filled = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    sample = [without_comment(line[:_SAMPLE_LENGTH]) for line in filled[-_SAMPLE_LINES:]]
    present = [d for d in _DELIMITERS if d == "\n" or any(d in line.strip() for line in sample)]
    scores = {d: sum(_digits_read(line, d, request.decimal) for line in sample) for d in present}
    best = [d for d in present if scores[d] == max(scores.values())]
    if best[0] == "," and request.decimal == "," and len(best) > 1:
        del best[0]
    if request.vector and best[0] in (",", SPACES) and "\n" in best and request.decimal != ".":
        return [best[0], "\n"]
    return best[:1]


def _digits_read(line: str, delimiter: str, decimal: str | None) -> int:
    cells = _split(line, delimiter)
    if decimal is None:
        read = [cell for cell in cells if numbers.is_number(cell)]
    else:
        read = [cell for cell in cells if numbers.parse(cell, decimal) is not None]
    # "1," is a number and a comma, not a number that ends in its decimal mark.
    return sum(sum(map(str.isdigit, cell)) for cell in read if not cell.endswith(","))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        if "%" in line or "/" in line:
            line = re.sub(r"(?<=\d)\s(?=%)|(?<=\d)\s(?=/\s\d)|(?<=\d\s/)\s(?=\d)", "", line)
        cells = re.findall(r'"[^"]*"|\'[^\']*\'(?!\S)|\S+', line) if _quotes(line) else line.split()
    elif delimiter == "\n":
        cells = [line]
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    else:
        cells = line.split(delimiter)
    cells = list(map(str.strip, cells))
    return [_unquoted(cell) for cell in cells] if _quotes(line) else cells


def _quotes(line: str) -> bool:
    return '"' in line or "'" in line


def _unquoted(cell: str) -> str:
    found = re.fullmatch(r"""=?(["'])(.*)\1""", cell)
    return found[2].strip() if found else cell


def read_rows(lines: list[str], delimiter: str, request: Request) -> list[Row]:
    """The rows of a file, without its comments."""
    joined = [(n, line) for n, line in _joined(lines) if not _DECLARED.fullmatch(line)]
    plain = [(n, without_comment(line)) for n, line in joined if not is_comment(line)]
    if not plain:
        return []
    width = min(len(_split(plain[k][1], delimiter)) for k in (len(plain) // 2, -1))
    # Labels and titles may add a little, and the exact shape is then checked later.
    is_bare = numbers.is_number(next(iter(_split(plain[0][1], delimiter)), ""))
    if is_bare or len(plain) * width > 1.01 * _checks.MAX_ENTRIES:
        _checks.refuse_oversized("the table", (len(plain), width))
    marked = [(n, line) for n, line in joined if is_comment(line)]
    records = sorted(plain + _false_comments(marked, plain, delimiter))
    if delimiter == SPACES:
        # A remark at a line's end may have left its row's closing semicolon.
        records = [(n, line.rstrip().removesuffix(";")) for n, line in records]

    decimal = request.decimal or "."
    marks = ('"' if delimiter == "," else ",", ";")
    if request.decimal is None and any(mark in line for _, line in records for mark in marks):
        # From the bottom up, since a title may hold a number in another style.
        cells = (
            (f"line {n}", cell)
            for n, line in reversed(records)
            for cell in _split(line, delimiter)
            if not cell.isascii() or "." in cell or "," in cell
        )
        decimal = numbers.decimal_mark(cells, semicolons=delimiter == ";")
    selective = _quotes_only_text(records[-1][1], delimiter)
    return parse_rows(
        ((n, _cells(line, delimiter, selective, i == 0)) for i, (n, line) in enumerate(records)),
        decimal,
    )


def _joined(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, numbered. A quoted label may run over a few of them."""
    index = 0
    while index < len(lines):
        line, taken = lines[index], 1
        if line.count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', line) and not is_comment(line):
            for extra in range(2, 6):
                whole = " ".join(lines[index : index + extra])
                if whole.count('"') % 2 == 0:
                    line, taken = whole, extra
                    break
        if line.strip():
            yield index + 1, line
        index += taken


def _false_comments(
    marked: list[tuple[int, str]], plain: list[tuple[int, str]], delimiter: str
) -> list[tuple[int, str]]:
    """The lines that start with a comment's mark and yet are rows, such as that of the letter #."""
    model = _split(plain[-1][1], delimiter) if marked else []
    rows = []
    for number, line in marked:
        if line.startswith("# name:") and sum("# name:" in other for _, other in marked) > 1:
            raise ValueError("this Octave file holds several variables. Save it with save -v7.")
        if line.startswith("# type:") and line.split(":")[1].strip() not in ("matrix", "scalar"):
            raise ValueError("this Octave file holds no full matrix. Save it with save -v7.")
        first, *rest = _split(line, delimiter)
        fits = len(rest) + 1 == len(model) and all(map(numbers.is_number, filter(None, rest)))
        is_error = numbers.is_spoilt(first) and not set(first) <= {"#"}
        if is_error and (fits or any(map(numbers.is_number, rest))):
            rows.append((number, line))  # a spreadsheet's #N/A, which is reported in its place
        elif (
            fits and any(rest) and not numbers.is_number(model[0]) and not re.match(r"\S+ ", first)
        ):
            if len(first) > 1 or delimiter == SPACES:
                raise ValueError(
                    f"line {number} is ambiguous: {first!r} may be a label or start a comment. "
                    "Put the label in double quotes, or delete the line."
                )
            rows.append((number, line))
    return rows


def _quotes_only_text(line: str, delimiter: str) -> bool:
    """Whether the file leaves numbers bare, as R does, so that quotes mark a label."""
    last = line.split(None if delimiter == SPACES else delimiter)[-1:]
    return any(map(numbers.is_number, last))


def _cells(line: str, delimiter: str, selective: bool, first: bool) -> list[str]:
    if delimiter == SPACES and _PROSE.fullmatch(line):
        return [line.strip()]
    cells = _split(line, delimiter)
    if selective and '"' in line:
        quoted = _QUOTED_WHOLE.findall(line)
        if first and line.count('"') == 2 * len(cells):
            return [Name(cell) if cell in quoted else cell for cell in cells]
        if line.count('"') == 2 and _QUOTED_WHOLE.match(line.lstrip()) and len(cells) > 1:
            cells[0] = Name(cells[0])
    return cells
