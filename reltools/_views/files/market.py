"""Matrix Market files, as SciPy's mmwrite and R's writeMM save them."""

import re

import numpy as np

from ..._base import _checks
from ..._base._types import Array
from . import entries, text
from .table import Table

_BANNER = re.compile(r"\s*%+ ?MatrixMarket\b", re.I)
_KIND = re.compile(
    r"matrix (coordinate|array) (real|double|integer|unsigned-integer|pattern) "
    r"(general|symmetric|hermitian|skew-symmetric)"
)


def read(lines: list[str]) -> Table | None:
    """The matrix in these lines, or None if they do not have the format's banner."""
    top = next((k for k, line in enumerate(lines[:32]) if _BANNER.match(line)), None)
    if top is None:
        return None
    declared = " ".join(_BANNER.sub("", lines[top]).lower().split())
    kind = _KIND.fullmatch(declared)
    if not kind or declared.startswith("matrix array pattern"):
        raise ValueError(
            f"line {top + 1} declares {declared[:60]!r}, which is not read. Save real numbers, "
            "as in 'matrix coordinate real general' or 'matrix array real general'."
        )
    layout, field, symmetry = kind.groups()
    body = [
        (n, text.without_comment(line))
        for n, line in enumerate(lines[top + 1 :], top + 2)
        if line.strip() and not text.is_comment(line)
    ]
    parts = ["rows", "columns", "entries"][: 2 if layout == "array" else 3]
    number, line = body.pop(0) if body else (top + 2, "")
    if len(line.split()) != len(parts) or not re.fullmatch(r"(\s*\d{1,18}\b)+\s*", line):
        raise ValueError(
            f"line {number} is {line[:40]!r}. Put the matrix's size there: {', '.join(parts)}."
        )
    rows, columns, *count = map(int, line.split())
    if not rows or not columns:
        raise ValueError("the matrix is empty. Give it at least one entry.")
    _checks.refuse_oversized("the matrix", (rows, columns))
    if symmetry != "general" and rows != columns:
        raise ValueError(f"a {rows} × {columns} matrix cannot be {symmetry}. Declare it general.")
    sign = {"general": 0, "skew-symmetric": -1}.get(symmetry, 1)
    if layout == "array":
        return Table(_array(body, (rows, columns), sign))
    return _coordinates(body, (rows, columns), count[0], field == "pattern", sign)


def _array(body: entries.Lines, shape: tuple[int, int], sign: int) -> Array:
    """Entries come column by column. With a `sign` to mirror it by, only the lower triangle."""
    rows, columns = shape
    if not sign:
        return entries.block(body, rows * columns, 1).reshape(shape, order="F")
    values = entries.block(body, rows * (rows + sign) // 2, 1)[:, 0]
    matrix = np.zeros(shape)
    j, i = np.triu_indices(rows, int(sign < 0))
    matrix[j, i], matrix[i, j] = sign * values, values
    return matrix


def _coordinates(
    body: entries.Lines, shape: tuple[int, int], count: int, pattern: bool, sign: int
) -> Table:
    listed = entries.block(body, count, 2 if pattern else 3)
    i, j = entries.positions(listed[:, :2], shape, body)
    values = np.ones(count) if pattern else listed[:, 2]
    matrix = np.zeros(shape)
    np.add.at(matrix, (i, j), values)
    places = i * shape[1] + j
    if sign:
        off = i != j
        if (both := off & np.isin(j * shape[1] + i, places)).any():
            line = body[int(np.argmax(both))][0]
            raise ValueError(
                f"the matrix is declared symmetric, but the entry on line {line} "
                "has its mirror image listed too. Declare it general."
            )
        np.add.at(matrix, (j[off], i[off]), sign * values[off])
    repeats = np.delete(np.arange(count), np.unique(places, return_index=True)[1])
    if not len(repeats):
        return Table(matrix)
    caution = (
        f"line {body[repeats[0]][0]} repeats a position, and the values were added. "
        "List each position once to silence this."
    )
    return Table(matrix, cautions=(caution,))
