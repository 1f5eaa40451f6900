"""A matrix or a table in LaTeX. Only numbers are read, and a number that multiplies the matrix."""

import math
import re
from dataclasses import replace

from . import labelling, merged, numbers
from .rows import Cell, matrix_of, parse_rows
from .table import Request, Table, choose_variable

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_OPTION = r"(?:\[[^\[\]&\\]*\])?"
_BEGIN = re.compile(
    rf"\\begin\s*\{{(?P<plain>[pbBvV]?(?:small)?matrix|[pbBvV]?NiceMatrix)\}}"
    rf"|\\begin\s*\{{(?P<starred>[pbBvV]?(?:small)?matrix\*)\}}{_OPTION}"
    rf"|\\begin\s*\{{(?P<sized>tabular[*xy])\}}\s*{_GROUP}\s*{_OPTION}\s*{_GROUP}"
    rf"|\\begin\s*\{{(?P<table>array|tabular|longtable)\}}\s*{_OPTION}\s*{_GROUP}"
    r"|\\(?P<command>k?bordermatrix|p?matrix)\s*(?=\{)"
)
_BARE_ROW = re.compile(r"(?=[^&]*&)(?:.*\\\\(?:\s*\\hline)?\s*|[^,;\t]*\\(?:\\|.?frac)[^,;\t]*)")
_COMMENT = re.compile(r"(?<!\\)((?:\\\\)*)%.*")
_ROW_END = re.compile(r"\\\\\*?(?:\[[^\[\]&]*\])?|\\cr\b|\\tabularnewline\b")
_RULE = re.compile(
    rf"\\(?:hline|hdashline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|endfoot)"
    rf"(?![a-zA-Z]){_OPTION}"
    rf"|\\(?:cline|hhline|cmidrule(?:\(\w*\))?|noalign|(?:row|cell)color{_OPTION}|caption|label)"
    rf"{_GROUP}"
)
_SPACE = re.compile(
    rf"\\[,;:! ]|~|\\(?:[hv]?phantom|[hv]space\*?|color){_GROUP}"
    r"|\\(?:q?quad|(?:display|text|script)style|bf|it|rm|bfseries)(?![a-zA-Z])"
)
_STYLE = re.compile(
    rf"\\(?:(?:text|math)(?:bf|it|rm|sf|tt)|text|mbox|emph|bm|boldsymbol|num|underline"
    rf"|textcolor{_GROUP})(?![a-zA-Z])\s*"
)
_ARGUMENT = r"\s*(\d|\{[^{}]*\})"
_FRACTION = re.compile(rf"([+-]?)\s*\\(?:[tdcs]|nice)?frac{_ARGUMENT}{_ARGUMENT}")
_POWER = re.compile(rf"(?:([+-]?[\d.,]+)\s*\\(?:times|cdot)\s*)?10\s*\^{_ARGUMENT}")
_SPAN = re.compile(rf"\s*\\multi(column|row)\s*\{{(\d{{1,3}})\}}\s*(?:{_GROUP}|[*lcr])")
_SIZE = r"(?:\\(?:left|right|[bB]igg?[lr]?)\s*)"
_OPENER = re.compile(rf"(?:{_SIZE}?(?:[(\[{{|]|\\[{{|]|\\l(?:brack|Vert|vert))|\\left\.)\s*$")
_CLOSER = re.compile(rf"\s*(?:{_SIZE}?(?:[)\]}}|]|\\[}}|]|\\r(?:brack|Vert|vert))|\\right\.)")
# Where a formula starts or stops.
_EDGE = re.compile(rf"\$|\\[\[\]()]|\\(?:begin|end)\{{(?!\w*matrix|array)[\w*]+\}}{_OPTION}")
_UNSEEN = re.compile(rf"\\\\|&|\\(?:label|tag|caption){_GROUP}|\\(?:nonumber|notag|centering)\b")
_RELATION = re.compile(r":?=|\\(?:approx|coloneqq|equiv|triangleq|simeq)\b")
_TIMES = re.compile(r"(?:\\cdot|\\times|\*)$")
_PROSE = re.compile(r"[A-Za-z]{2,}\s+[A-Za-z]{2,}")
_OPERATION = re.compile(r"[-+*/^'\d]|\\(?:times|cdot|div|over|[a-z]*frac|begin|left)")
#: How much of the text on each side of a matrix is looked at.
_NEAR = 400


def read(lines: list[str], request: Request) -> list[Table] | None:
    """Each way to read the matrix in these lines, or None if they are not LaTeX."""
    marked = (line for line in lines if "\\" in line)
    if request.delimiter is not None or not any(re.search(r"\\begin|matrix|&", m) for m in marked):
        return None
    source = "\n".join(_COMMENT.sub(r"\1", line) for line in lines)
    found: dict[str, list[Table]] = {}
    pieces: dict[str, tuple[re.Match[str], str, int, str, str]] = {}
    done = 0
    while begin := _BEGIN.search(source, done):
        line = source.count("\n", 0, begin.end()) + 1
        start, stop, end = _extent(source, begin, line)
        before = source[max(done, begin.start() - _NEAR) : begin.start()]
        name = _name(before) or f"matrix{len(pieces) + 1}"
        if name in pieces:
            raise ValueError(f"line {line} gives {name} a second time. Keep one of the two.")
        pieces[name] = begin, source[start:stop], line, before, source[end : end + _NEAR]
        done = end
    if not pieces:
        if not any(_BARE_ROW.fullmatch(line) for line in source.split("\n", 8)[:8]):
            return None
        rows = source if _ROW_END.search(source) else source.replace("\n", "\\\\\n")
        return _tables(rows, 1, _is_ruled(rows), request)
    for name, (begin, body, line, before, after) in pieces.items():
        if request.variable in pieces and name != request.variable:
            continue
        kind = begin[begin.lastgroup or 0]
        is_text = "tab" in kind and not _OPENER.search(before)
        factor = _factor(before, line, is_text)
        _refuse_operation(after, line + body.count("\n"), is_text)
        is_ruled = "|" in begin[0] or _is_ruled(body)
        is_table = "tab" in kind or "border" in kind or (kind == "array" and is_ruled)
        tables = _tables(body, line, is_table, request)
        if "^" in name and not request.transpose:
            caution = f"the matrix is called {name}. If that is a transpose, pass transpose=True."
            tables = [replace(table, cautions=(*table.cautions, caution)) for table in tables]
        found[name] = [replace(table, values=table.values * factor) for table in tables]
    return found[choose_variable({name: t[0].values.shape for name, t in found.items()}, request)]


def _is_ruled(body: str) -> bool:
    """Whether a rule or an empty corner shows that the rows may have labels."""
    return bool(_RULE.search(body)) or body.lstrip().startswith("&")


def _extent(source: str, begin: re.Match[str], line: int) -> tuple[int, int, int]:
    """Where the rows start and stop, and where the text after the matrix starts."""
    if begin["command"]:
        if group := re.compile(_GROUP).match(source, begin.end()):
            return group.start() + 1, group.end() - 1, group.end()
    elif end := re.compile(r"\\(begin|end)\s*\{([\w*]+)\}").search(source, begin.end()):
        if end[1] == "begin":
            raise ValueError(f"the matrix on line {line} has another inside it. Paste one matrix.")
        if end[2] == begin[begin.lastgroup or 0]:
            return begin.end(), end.start(), end.end()
    raise ValueError(f"the matrix that begins on line {line} never ends. Paste all of it.")


def _formulas(text: str) -> list[str]:
    """The text, cut wherever a formula starts or stops, without what only spaces it."""
    return [part.strip() for part in _EDGE.split(_SPACE.sub(" ", _UNSEEN.sub(" ", text)))]


def _name(before: str) -> str | None:
    *left, _ = _RELATION.split(_formulas(before)[-1])
    letters = re.sub(r"[{}\\]|\(.*\)", "", _STYLE.sub("", left[0])) if left else ""
    return next(reversed(re.findall(r"[A-Za-z][\w|^]*", letters)), None)


def _factor(before: str, line: int, is_text: bool) -> float:
    """The number in front of a matrix. Anything else that could multiply it is refused."""
    *earlier, formula = _formulas(before)
    for _ in range(2):
        formula = _OPENER.sub("", formula).strip()
    is_outside = is_text or not formula
    formula = formula or next((part for part in reversed(earlier) if part), "")
    *left, front = (side.strip() for side in _RELATION.split(formula))
    if is_outside:
        # A number that ends another formula, as in $n = 2$, is a factor only if the two touch.
        touches = re.search(r"\$\s*$" if is_text else r"\$\s+\$\s*$", before)
        if not front or not (touches or _TIMES.search(front) or _FRACTION.fullmatch(formula)):
            return 1.0
    elif left and re.match(r"[-\d]|\\[a-z]*frac", left[0]):
        front = formula
    elif not front or re.search(rf"{_PROSE.pattern}(?:.*[:.])?$", front, re.S):
        return 1.0
    elif not front.endswith("."):  # that would be the number of an item in a list
        spelt = re.sub(r"^\((.*)\)$", r"\1", _TIMES.sub("", front).strip())
        factor = numbers.parse(_cell(spelt), ".")
        if factor is not None and math.isfinite(factor):
            return factor
    raise ValueError(
        f"the matrix on line {line} has '{front[-40:]}' in front of it, which is not evaluated. "
        "Delete that, or put a plain number such as \\frac{1}{4} in the matrix's own formula."
    )


def _refuse_operation(after: str, line: int, is_text: bool) -> None:
    rest, *later = _formulas(after)
    while closer := _CLOSER.match(rest):
        rest = rest[closer.end() :].strip()
    if is_text or not rest:
        rest = rest or next(filter(None, later), "")
        is_harmless = not re.match(r"[/^]|\\(?:times|cdot|div)\b", rest)
    else:
        is_harmless = not _OPERATION.match(rest) and bool(
            re.match(rf"[,.;=]|\\text|\\in\b|{_PROSE.pattern}|[^=]{{1,30}}=", rest)
        )
    if not is_harmless:
        raise ValueError(
            f"line {line} goes on after the matrix with '{rest.splitlines()[0][:40]}', which is "
            "not evaluated. Paste the result, or delete it and pass transpose=True for a transpose."
        )


def _tables(body: str, line: int, may_have_labels: bool, request: Request) -> list[Table]:
    grid: merged.Grid = {}
    spans, lines = [], []
    for index, row in enumerate(_ROW_END.split(body)):
        bare = _RULE.sub("", row)
        lines.append(line + bare[: len(bare) - len(bare.lstrip())].count("\n"))
        line += row.count("\n")
        if re.search(r"\d[ \t]*\n\s*\d", bare):
            raise ValueError(f"the row on line {lines[-1]} runs into the next. End it with \\\\.")
        cells: list[Cell] = []
        for cell in re.split(r"(?<!\\)&", bare):
            size = {"row": 1, "column": 1}
            if span := _SPAN.match(cell):
                size[span[1]], cell = max(int(span[2]), 1), cell[span.end() :]
                columns = range(len(cells), len(cells) + size["column"])
                spans.append(merged.Span(range(index, index + size["row"]), columns))
            cells += [_cell(cell)] + [""] * (size["column"] - 1)
        grid[index] = cells
    merged.unmerge(grid, spans)
    records = [(lines[index], cells) for index, cells in grid.items()]
    texts = ((f"line {n}", str(cell)) for n, cells in records for cell in cells)
    rows = parse_rows(records, request.decimal or numbers.decimal_mark(texts))
    if not rows:
        raise ValueError("the matrix is empty. Give it at least one entry.")
    if may_have_labels or request.header or request.row_labels:
        return labelling.readings(rows, request)
    # Text in a plain matrix is a symbol, such as 1-p, and must not pass for a label.
    advice = " For labels, pass header=True or row_labels=True."
    values = matrix_of(rows, range(max(row.end for row in rows)), advice)
    return [Table(values, places=tuple(row.place for row in rows))]


def _cell(cell: str) -> str:
    r"""A cell as it would be typed in a spreadsheet.

    >>> [_cell(c) for c in (r"$\tfrac{1}{2}$", r"\mathbf{0{,}5}", r"2\cdot10^{-3}", r"5\,\%")]
    ['1/2', '0,5', '2e-3', '5 %']
    """
    if not re.search(r"[\\${~^]", cell):
        return " ".join(cell.split())
    cell = _STYLE.sub("", _SPACE.sub(" ", re.sub(r"\$|\\[()]", "", cell)))
    cell = cell.replace("{,}", ",").replace("{.}", ".").strip()
    while re.fullmatch(_GROUP, cell):
        cell = cell[1:-1].strip()
    if found := _FRACTION.fullmatch(cell):
        above, below = (part.strip("{ }") for part in found.groups()[1:])
        if "/" not in above + below and " " not in above:
            return f"{found[1]}{above}/{below}"
    if found := _POWER.fullmatch(cell):
        return f"{found[1] or 1}e{found[2].strip('{ }')}"
    cell = re.sub(r"\\(?:diagbox|backslashbox)\{(.*)\}\{(.*)\}", r"\1\\\2", cell)
    cell = re.sub(r"\s*\\(?:backslash|textbackslash|setminus)\b\s*", r"\\", cell)
    cell = re.sub(r"\\[lcvd]?dots\b", "...", re.sub(r"\\over(?![a-z])", "/", cell))
    cell = re.sub(r"\\([%&_#])", r"\1", cell)
    if "frac" not in cell:
        cell = re.sub(r"[{}]", "", cell)
    return " ".join(cell.split())
