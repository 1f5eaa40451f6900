"""MATLAB's .mat files of versions 5 to 7.

SciPy cannot list a file that holds a string or a table, and it loads a struct whole, before the
shapes inside it can be checked.
"""

import math
import zlib
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from . import variables
from .damage import blaming_the_file
from .table import Request, Table
from .variables import Variable

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_CELL, _STRUCT, _OBJECT, _SPARSE, _OPAQUE = 1, 2, 3, 5, 17
_NUMERIC = range(5, 16)
_LOGICAL, _COMPLEX = 0x200, 0x800
#: Objects that are known to hold no matrix.
_PLAIN_OBJECTS = ("string", "datetime", "duration", "categorical")
#: A struct or a cell with more values than this, or more bytes, is not searched.
_MOST_VALUES, _MOST_BYTES = 2**12, 2**30
_PIECE = 2**16

#: A variable, and a function that loads it so long as the walk has not moved on.
_Found = tuple[Variable, Callable[[], np.ndarray] | None]


def read(path: Path, head: bytes, request: Request) -> Table:
    order = "<" if head[126:128] == b"IM" else ">"
    with path.open("rb") as file:
        listed: list[Variable] = []
        starts: dict[str, int] = {}
        with blaming_the_file(".mat"):
            start = _HEADER
            while start < path.stat().st_size:
                stream = _Stream(file, start, order)
                found = _list(stream)
                listed += found
                starts |= {variable.name: start for variable in found}
                start = stream.end

        def load(name: str) -> np.ndarray:
            with blaming_the_file(".mat"):
                stream = _Stream(file, starts[name], order)
                loaders = (loader for v, loader in _walk(stream) if loader and v.name == name)
                array = next(loaders)()
                stream.finish()
            return array

        return variables.read(listed, load, request)


class _Stream:
    """The bytes of one of the file's variables, unpacked no further than they are read."""

    def __init__(self, file: BinaryIO, start: int, order: str) -> None:
        self.order, self.position, self._file = order, 0, file
        self._unpacker: Any = None
        file.seek(start)
        kind, self.size = self.pair()
        self.end = file.tell() + self.size
        if kind == _COMPRESSED:
            self._unpacker = zlib.decompressobj()
            kind, self.size = self.pair()
        if kind != _MATRIX:
            raise ValueError("it holds something that is not a variable")
        self.position = 0

    def _piece(self, size: int) -> bytes:
        if self._unpacker is None:
            return self._file.read(size)
        while not self._unpacker.eof:
            left = self.end - self._file.tell()
            packed = self._unpacker.unconsumed_tail or self._file.read(min(left, _PIECE))
            if (piece := self._unpacker.decompress(packed, size)) or not packed:
                return bytes(piece)
        return b""

    def read(self, size: int) -> bytearray:
        content = bytearray()
        while len(content) < size:
            if not (piece := self._piece(min(size - len(content), 16 * _PIECE))):
                raise ValueError("it is cut short")
            content += piece
        self.position += size
        return content

    def skip_to(self, position: int) -> None:
        while self.position < position:
            self.read(min(position - self.position, _PIECE))

    def pair(self) -> list[int]:
        return list(map(int, np.frombuffer(self.read(8), f"{self.order}u4")))

    def element(self, most: int = _PIECE) -> np.ndarray:
        """The next run of numbers or characters, of which there may be `most`."""
        self.skip_to(self.position + -self.position % 8)
        kind = int(np.frombuffer(self.read(4), f"{self.order}u4")[0])
        size, kind = divmod(kind, 2**16)  # up to four bytes share the word with their size
        size = size or int(np.frombuffer(self.read(4), f"{self.order}u4")[0])
        dtype = np.dtype(self.order + _TYPES.get(kind, "u1"))
        if size > most * dtype.itemsize:
            raise ValueError("a variable holds more than its shape needs")
        return np.frombuffer(self.read(size), dtype)

    def text(self) -> str:
        return self.element().tobytes().decode(errors="replace")

    def finish(self) -> None:
        """Unpack the rest, since the checksum is at the end."""
        if self._unpacker is not None:
            for _ in range((self.size - self.position) // _PIECE + 1024):
                if not (piece := self._piece(_PIECE)):
                    return
                self.position += len(piece)
                if self.position > self.size + _PIECE:
                    break
            raise ValueError("a variable unpacks to far more than its shape needs")


def _list(stream: _Stream) -> list[Variable]:
    """A variable and what it holds. One that cannot be searched must not spoil the others."""
    walk = (variable for variable, _ in _walk(stream))
    outer = next(walk, None)
    if outer is None or not outer.name:  # MATLAB keeps its objects' content in nameless bytes
        return []
    try:
        inner = list(islice(walk, _MOST_VALUES + 1))
    except (ValueError, IndexError, zlib.error):
        return [Variable(outer.name, sealed="a damaged struct or cell")]
    if len(inner) > _MOST_VALUES:
        return [Variable(outer.name, sealed=f"a struct or cell of over {_MOST_VALUES:,} values")]
    return [outer, *inner]


def _walk(stream: _Stream, name: str | None = None, depth: int = 0) -> Iterator[_Found]:
    """The value that starts here, and then each value inside it."""
    flags = int(stream.element()[0])
    kind = flags & 0xFF
    shape = () if kind == _OPAQUE else tuple(map(int, stream.element()))
    own_name = stream.text()
    name = name or own_name
    if any(side < 0 for side in shape):
        raise ValueError(f"{name} has the shape {shape}")
    if kind in _NUMERIC:
        yield Variable(name, shape), lambda: _array(stream, flags, shape)
    elif kind in (_OBJECT, _OPAQUE):
        if kind == _OPAQUE:
            stream.text()  # the type system, such as MCOS or java
        what = stream.text()
        sealed = None if what in _PLAIN_OBJECTS else f"an object of class {what[:40]}"
        yield Variable(name, sealed=sealed), None
    elif kind not in (_CELL, _STRUCT):
        yield Variable(name), None
    elif depth == variables.MAX_DEPTH or stream.size > _MOST_BYTES:
        yield Variable(name, sealed="a very large or deep struct or cell"), None
    else:
        yield Variable(name), None
        for inner in _inner_names(stream, kind, name, math.prod(shape)):
            stream.skip_to(stream.position + -stream.position % 8)
            tag, size = stream.pair()
            end = stream.position + size
            if tag != _MATRIX or end > stream.size + _PIECE:
                raise ValueError(f"{inner} is not a value")
            yield from _walk(stream, inner, depth + 1) if size else [(Variable(inner), None)]
            stream.skip_to(end)


def _inner_names(stream: _Stream, kind: int, name: str, count: int) -> Iterator[str]:
    if kind == _CELL:
        return (f"{name}{{{index + 1}}}" for index in range(count))
    length = max(int(stream.element()[0]), 1)
    joined = stream.element(64 * _MOST_VALUES).tobytes().decode("latin-1")
    fields = [joined[k : k + length].partition("\0")[0] for k in range(0, len(joined), length)]
    indices = range(count if fields else 0)
    return (variables.field_name(name, k, count, field) for k in indices for field in fields)


def _array(stream: _Stream, flags: int, shape: tuple[int, ...]) -> np.ndarray:
    count = math.prod(shape)

    def values(most: int) -> np.ndarray:
        real = stream.element(most)
        return real + 1j * stream.element(most) if flags & _COMPLEX else real

    if flags & 0xFF != _SPARSE:
        return values(count).reshape(shape, order="F")
    # A sparse matrix may have room for more entries than it holds.
    rows, starts = stream.element(count + _PIECE), stream.element(shape[1] + 1).astype(int)
    used = int(starts[-1])
    if len(starts) != shape[1] + 1 or starts[0] or used > len(rows) or (rows[:used] < 0).any():
        raise ValueError("a sparse matrix has indices out of range")
    if (np.diff(starts) < 0).any():
        raise ValueError("a sparse matrix has its columns out of order")
    # MATLAB declares the bytes of a logical one as doubles.
    entries = np.ones(used) if flags & _LOGICAL else values(count + _PIECE)[:used]
    array = np.zeros(shape, np.result_type(entries, float))
    np.add.at(array, (rows[:used], np.repeat(np.arange(shape[1]), np.diff(starts))), entries)
    return array
