"""The text that Octave's save writes by default, even into a file that is called .mat."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..._base._types import Array
from . import entries, variables
from .table import Request, Table
from .variables import Variable

_KEY = re.compile(r"[#%] (\w+): *(.*?)\s*")
_NUMERIC = re.compile(r".*\b(matrix|scalar)|bool|(double_)?range")


@dataclass
class _Value:
    """What stands between one line of the form "# name: W" and the next."""

    name: str
    keys: dict[str, str] = field(default_factory=dict)
    lines: list[tuple[int, str]] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.keys["type"].removeprefix("global ")

    def whole(self, key: str) -> int:
        return self._wholes(self.keys.get(key, ""), key)[0]

    def _wholes(self, spelt: str, what: str) -> tuple[int, ...]:
        if not re.fullmatch(r"(\s*\d{1,18}\b)+\s*", spelt):
            raise ValueError(f"the header of {self.name} lacks its {what}. Save the file again.")
        return tuple(map(int, spelt.split()))

    def shape(self) -> tuple[int, ...]:
        if "ndims" in self.keys:
            return self._wholes(self.lines[0][1] if self.lines else "", "shape")
        if "size" in self.keys:
            return self.whole("size"), self.whole("size")
        if self.kind.endswith("range"):
            return 1, self.range()[2]
        if self.kind.endswith(("matrix", "cell")):
            return self.whole("rows"), self.whole("columns")
        return 1, 1

    def range(self) -> tuple[float, float, int]:
        """The first term, the step and the number of terms."""
        base, limit, step = map(float, entries.block(self.lines, 1, 3)[0])
        steps = (limit - base) / step if step else limit - 1
        # As in Octave, a last term that misses the limit only by rounding is kept.
        return base, step, int(min(max(0, steps * (1 + 1e-15) + 1), 2**62))


def read(lines: list[str], request: Request) -> Table | None:
    """The matrix in these lines, or None if they are to be read as a plain table."""
    values = _values(lines)
    if not values:
        return None
    first = values[0]
    is_lone = len(values) == 1 and first.kind == "matrix" and "ndims" not in first.keys
    if is_lone and ("rows" not in first.keys or first.whole("rows") == len(first.lines)):
        return None  # its header is only comments, and it may have numbers for labels
    pending = iter(values)
    found = [pair for value in pending for pair in _walk(value, value.name, pending, 0)]
    by_name = {variable.name: value for variable, value in found}
    return variables.read([v for v, _ in found], lambda name: _array(by_name[name]), request)


def _values(lines: list[str]) -> list[_Value]:
    values: list[_Value] = []
    for number, line in enumerate(lines, 1):
        if key := _KEY.fullmatch(line):
            if key[1] == "name" and number < len(lines) and lines[number][1:].startswith(" type:"):
                values.append(_Value(key[2]))
            elif values:
                values[-1].keys.setdefault(key[1], key[2])
        elif line.strip() and not line.startswith(("#", "%")):
            if not values:
                return []
            values[-1].lines.append((number, line))
    return [value for value in values if "type" in value.keys]


def _walk(
    value: _Value, name: str, pending: Iterator[_Value], depth: int
) -> Iterator[tuple[Variable, _Value]]:
    """A value and those inside it, which are taken from the ones that follow."""

    def take(count: int) -> Iterator[tuple[int, _Value]]:
        for index in range(count):
            if (inner := next(pending, None)) is None:
                raise ValueError(f"the file ends in the middle of {name}. Save it again.")
            yield index, inner

    if depth > 4 * variables.MAX_DEPTH:
        raise ValueError("the file nests too deeply. Save the matrix as a variable of its own.")
    if _NUMERIC.fullmatch(value.kind) and value.kind != "null_matrix":
        yield Variable(name, value.shape()), value
    elif value.kind == "cell":
        for index, inner in take(math.prod(value.shape())):
            yield from _walk(inner, f"{name}{{{index + 1}}}", pending, depth + 1)
    elif value.kind == "scalar struct":
        for _, inner in take(value.whole("length")):
            yield from _walk(inner, f"{name}.{inner.name}", pending, depth + 1)
    elif value.kind == "struct":
        # Each field is a cell, with a value for each struct of the array.
        for _, cell in take(value.whole("length")):
            for index, inner in take(count := math.prod(cell.shape())):
                inner_name = variables.field_name(name, index, count, cell.name)
                yield from _walk(inner, inner_name, pending, depth + 1)
    elif not value.kind.endswith(("string", "null_matrix")):
        yield Variable(name, sealed=None if "function" in value.kind else "an object"), value
        # An object's fields and the variables that a function captured are passed over.
        for _, inner in take(value.whole("length") if "length" in value.keys else 0):
            list(_walk(inner, name, pending, depth + 1))


def _array(value: _Value) -> Array:
    kind, shape, lines = value.kind, value.shape(), value.lines
    if "complex" in kind:
        raise ValueError(f"{value.name} holds complex numbers. Save real numbers.")
    if not math.prod(shape):
        raise ValueError(f"{value.name} is empty. Give it at least one entry.")
    if kind.endswith("range"):
        base, step, count = value.range()
        return base + step * np.arange(count, dtype=float)
    if "ndims" in value.keys:
        return entries.block(lines[1:], math.prod(shape), 1).reshape(shape, order="F")
    matrix = np.zeros(shape)
    if "sparse" in kind:
        listed = entries.block(lines, value.whole("nnz"), 3)
        matrix[entries.positions(listed[:, :2], shape, lines)] = listed[:, 2]
    elif "diagonal" in kind:
        np.fill_diagonal(matrix, entries.block(lines, min(shape), 1))
    elif "permutation" in kind:
        pairs = np.column_stack([entries.block(lines, shape[0], 1), np.arange(shape[0]) + 1])
        matrix[entries.positions(pairs, shape, lines)] = 1
        return matrix if value.keys.get("orient") == "c" else matrix.T
    else:
        return entries.block(lines, *shape)
    return matrix
