"""A matrix pasted from MATLAB, NumPy or R, as code or as it was printed. Nothing is evaluated."""

import re
from dataclasses import replace

from . import numbers, text
from .rows import matrix_of, parse_rows
from .table import Request, Table, choose_variable

_Records = list[tuple[int, list[str]]]

_OPENING = re.compile(
    r"\s*(?:>>>?\s|Out\[\d+\]:)?\s*(?:(?P<name>[\w.]+)\s*=\s*)?"
    r"(?:(?:\w+\.)?(?:array|asarray|matrix|tensor)\(\s*)?"
    r"(?=[\[{][\[{\s]*(?:$|[#%]|(?P<entry>[^\s,;\[\]{}]+)))"
)
_CLOSING = re.compile(r"\s*(?:,\s*(?:dtype=[\w.'\"]+|shape=\([\d, ]*\))\s*)*\)?\s*;?\s*")
_WRAPPED = re.compile(r"(?:np\.float\d+|float)\(['\"]?([^()'\"]+)['\"]?\)")
_BLOCK = re.compile(r"\s*(?:Columns? \d+(?: (?:through|to|and) \d+)?:?|(?:\[,\d+\]\s*)+)\s*")
_R_INDEX = re.compile(r"\s*\[\d+(,?)\]\s+(?=\S)")
_SCALE = re.compile(
    r"\s*(?:(1\.0+e[+-]\d+) +\*|Common scale factor is +(\d+\.?\d*(?:e[+-]\d+)?))\s*"
)
# A spreadsheet's #N/A and C's 1.#INF are entries.
_REMARK = re.compile(
    r"(?:(?:(?<!\[)#|#(?!\S))(?!N/A|[A-Z/0]+[!?]|INF|IND|QNAN)|(?<=[\[\]);,]) *(?:%(?!\])|//)).*"
)
_MULTIPLIED = re.compile(r"[^\[#]{0,80}[\w)] *\.?[*/@] *(?:[\w.]+\( *)?\[[\[ ]*(?:$|[-\d.]+[ ,;])")
_ASSIGNED = re.compile(r"\s*([\w.]+?) *(?:[(\[][^=]*[)\]])? *[-+*/]?=(?!=)")
_R_CLASS = re.compile(r'\s*\d+ x \d+ (?:\w+ )?Matrix of class "\w+"\s*')
_TITLE = re.compile(rf"\s*(?:\w+ =|(?:Diagonal|Permutation) Matrix)\s*|{_R_CLASS.pattern}")
_SPARSE_ENTRY = re.compile(r"\s*\(\d+, ?\d+\)\s+(?:-> )?[-+.\deE]+\s*")
_R_CODE = re.compile(r"[^,;]{0,80}\b(?:structure|matrix|rbind|cbind|array)\((?:data *= *)?c\(")


def without_titles(lines: list[str]) -> list[str]:
    """Blank what a console prints above a matrix, since "W =" could pass for two labels."""
    titles = []
    for index, line in enumerate(lines[:8]):
        if _TITLE.fullmatch(line):
            titles.append(index)
        elif line.strip() and not line.startswith(">") and not text.is_comment(line):
            break
    if not titles:
        return lines
    if _R_CLASS.fullmatch(lines[titles[-1]]):
        # R's Matrix package prints a dot for a zero, and may print no header.
        lines = [re.sub(r"(?<!\S)\.(?!\S)", "0", line) for line in lines]
        lines = [re.sub(r"^\s*\[\d+,\]", "", line) for line in lines]
    return [""] * (titles[-1] + 1) + lines[titles[-1] + 1 :]


def read(lines: list[str], request: Request) -> Table | None:
    """The matrix in these lines, or None if they are not a pasted one."""
    filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip()]
    code = [(n, text.without_comment(line)) for n, line in filled if not text.is_comment(line)]
    _refuse_unread(code[:8], request)
    if any(_BLOCK.fullmatch(line) or _SCALE.fullmatch(line) for _, line in code[:8]):
        return _printed(code, request)
    if code and all((found := _R_INDEX.match(line)) and not found[1] for _, line in code):
        return _table([(1, [c for _, line in code for c in line.split()[1:]])], request)
    has_brackets = any("[" in line or "{" in line for _, line in code)
    if has_brackets and (tables := _literals(code, request)):
        shapes = {name: table.values.shape for name, table in tables.items()}
        return tables[choose_variable(shapes, request)]
    if request.delimiter is None and code and _has_row_semicolons(code[0][1]):
        rows = [(n, _entries(part)) for n, line in code for part in line.split(";")]
        return _table(rows, request)
    return None


def _refuse_unread(code: list[tuple[int, str]], request: Request) -> None:
    """Forms whose numbers, if read as a table, would give another matrix."""
    for number, line in code:
        if _R_CODE.match(line):
            raise ValueError(
                f"line {number} is R code, which is not evaluated. Paste what print(W) shows, or "
                "save the matrix with write.csv(W, 'W.csv')."
            )
        # A vector may have pairs for its labels.
        if _SPARSE_ENTRY.fullmatch(line) and not (request.vector or request.row_labels):
            raise ValueError(
                f"line {number} is an entry of a sparse matrix as it is printed. Paste full(W) "
                "from MATLAB or Octave, or W.toarray() from SciPy."
            )


def _entries(code: str) -> list[str]:
    if "/" in code:
        code = re.sub(r"\s*/\s*", "/", code)
    if "," in code and re.search(r",\s*,", code):
        return [cell.strip() for cell in code.split(",")]  # the gap is reported in its place
    return code.replace(",", " ").split()


def _has_row_semicolons(line: str) -> bool:
    """Whether this is MATLAB's "0.9 0.1; 0.2 0.8" without its brackets."""
    if ";" not in line:
        return False
    parts = [part.strip() for part in line.split(";") if part.strip()]
    return bool(parts) and all(
        not numbers.is_number(part) and len(cells := part.split()) > 1
        and all(numbers.parse(cell.rstrip(","), ".") is not None for cell in cells)
        for part in parts
    )  # fmt: skip


def _table(records: _Records, request: Request) -> Table:
    rows = parse_rows(records, request.decimal or ".")
    if not rows:
        raise ValueError("the matrix is empty. Give it at least one entry.")
    values = matrix_of(rows, range(max(row.end for row in rows)))
    return Table(values, places=tuple(row.place for row in rows))


def _printed(code: list[tuple[int, str]], request: Request) -> Table:
    """A console's display, which may wrap into blocks of columns and take out a common factor."""
    blocks: list[_Records] = [[]]
    scale = 1.0
    for number, line in code:
        if found := _SCALE.fullmatch(line):
            scale = float(found[1] or found[2])
        elif _BLOCK.fullmatch(line):
            blocks.append([])
        elif any(blocks) or not re.fullmatch(r"\s*(>.*|\w+ =\s*)", line):
            blocks[-1].append((number, _R_INDEX.sub("", line).split()))
    first, *others = [block for block in blocks if block] or [[]]
    for block in others:
        if len(block) != len(first):
            raise ValueError(
                f"the columns from line {block[0][0]} on have {len(block)} rows, but the first "
                f"have {len(first)}. Paste the whole matrix, and nothing else."
            )
        for (_, cells), (_, more) in zip(first, block, strict=True):
            cells += more
    table = _table(first, request)
    return replace(table, values=table.values * scale)


def _literals(code: list[tuple[int, str]], request: Request) -> dict[str, Table]:
    """Each bracketed matrix, by the name that it is assigned to."""
    found: dict[str, _Records] = {}
    changed: dict[str, int] = {}
    index, stray, product = 0, None, None
    while index < len(code):
        number, line = code[index]
        opening = _OPENING.match(line)
        entry = opening and opening["entry"]
        if not opening or (entry and not numbers.is_number(_WRAPPED.sub(r"\1", entry))):
            if numbers.is_number(next(iter(_entries(line[:100])), "").strip(";]")):
                stray = stray or number
            if _MULTIPLIED.match(line):
                product = product or number
            if (target := _ASSIGNED.match(line)) and target[1] in found:
                changed.setdefault(target[1], number)
            index += 1
            continue
        name = opening["name"] or "matrix"
        if opening["name"] and name in found:
            raise ValueError(f"line {number} assigns {name} a second time. Keep one of the two.")
        records, index, rest = _bracketed(code, index, opening.end())
        if not _CLOSING.fullmatch(rest.removesuffix(",")):
            if not found and not opening["name"] and re.match(r"\s*[,;\t ]\s*\d", rest):
                return {}  # a row whose label is in brackets
            raise ValueError(
                f"line {code[index - 1][0]} goes on after the matrix with {rest.strip()[:40]!r}, "
                "which is not evaluated. Paste the result, or pass transpose=True for a transpose."
            )
        # Rows may stand in brackets of their own, one below the other.
        if name in found and len(records) > 1:
            raise ValueError(f"line {number} starts a second matrix. Keep one, or name each.")
        found.setdefault(name, []).extend(records)
    if product and set(found) <= {"matrix"}:
        raise ValueError(
            f"line {product} has a factor in front of the matrix, which is not evaluated. Paste "
            "the result, or delete the factor and pass normalize=True for weights."
        )
    if found and stray:
        raise ValueError(f"line {stray} has numbers outside the brackets. Move or delete them.")
    tables = {name: _table(records, request) for name, records in found.items()}
    for name, number in changed.items():
        caution = f"line {number} changes {name}, but is not evaluated. Delete it to silence this."
        tables[name] = replace(tables[name], cautions=(caution,))
    return tables


def _bracketed(code: list[tuple[int, str]], index: int, column: int) -> tuple[_Records, int, str]:
    """The rows in the brackets that open here, the next line's index, and what follows them.

    Inside one pair of brackets, as in MATLAB, a semicolon or a line's end closes a row. Inside two,
    as in NumPy, only the bracket does.
    """
    records: _Records = []
    depth, is_open, first = 0, False, index
    for index in range(first, len(code)):
        number, line = code[index]
        line = _WRAPPED.sub(r"\1", line[column if index == first else 0 :])
        if any(mark in line for mark in ("#", "%", "//")):
            line = _REMARK.sub("", line)
        line = line.rstrip()
        continued = line.endswith("...")
        pieces = re.split(r"([\[\]{};])", line.removesuffix("..."))
        for k, piece in enumerate(pieces):
            if k % 2:
                depth += (piece in "[{") - (piece in "]}")
                is_open = False
                if depth > 2:
                    raise ValueError(f"line {number} nests three brackets. Paste one matrix.")
                if depth == 0:
                    return records, index + 1, "".join(pieces[k + 1 :])
            elif cells := _entries(piece):
                if not is_open:
                    records.append((number, []))
                records[-1][1].extend(cells)
                is_open = True
        is_open = is_open and (depth == 2 or continued or line.endswith(","))
    raise ValueError(f"the bracket on line {code[first][0]} never closes. Paste the whole matrix.")
