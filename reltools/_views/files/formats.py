"""Tell a file's format by its content, since a name can mislead, and read it."""

import errno
import os
import re
import stat
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from . import arrays, decoding, labelling, latex, market, octave, pasted, text, workbook
from .table import Request, Table

#: A text file of this size holds 4096 × 4096 numbers at full precision.
MAX_TEXT_BYTES = 2**29
#: The largest matrix, in double precision, with room for its file's header.
MAX_BINARY_BYTES = 2**29 + 2**20

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as plain .xlsx",
    b"\x89HDF": "an HDF5 file. Save the matrix as .npy or CSV, or in Octave with save -v7",
    b"Octave-1-": "in Octave's binary format. In Octave, load it and save it again with save -v7",
    b"%PDF": "a PDF file. Paste the matrix into a text file",
    **dict.fromkeys([b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf"], "compressed. Unpack it first"),
    **dict.fromkeys(
        [bytes([0x80, protocol]) for protocol in range(2, 6)],
        "a pickle, which could run code if it were loaded. Save the matrix as .npy or CSV",
    ),
}
_R_DATA = re.compile(rb"(RD[ABX]\d\s+)?([XB]\n[\0\2\3]{4}|A\s+[23]\s+\d{6}\s+\d{6}\s)")


def readings(path: Path, request: Request) -> list[Table]:
    """Each way to read the file that its layout allows, the plainest first."""
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    if not stat.S_ISREG(status.st_mode):
        raise ValueError("this is a pipe or a device. Save its content to a file first.")
    _refuse_larger(status.st_size, MAX_BINARY_BYTES)
    with path.open("rb") as stream:
        head = stream.read(4096)
    refuse_unread(path, head)

    if head.startswith(b"\x93NUMPY"):
        return [arrays.read_npy(path)]
    if arrays.is_mat(path, head):
        return [arrays.read_mat(path, request)]
    if head.startswith(b"PK\x03\x04"):
        return workbook.readings(path, request)
    _refuse_larger(status.st_size, MAX_TEXT_BYTES)
    lines, guess = decoding.read_lines(path, head, request.encoding)
    return [_noting(guess, table) for table in _text_readings(lines, request)]


def refuse_unread(path: Path, head: bytes) -> None:
    """Name a format that is not read, and say how to leave it."""
    inner = head
    with suppress(zlib.error):
        inner = zlib.decompressobj(wbits=31).decompress(head, 64)
    is_packed = head.startswith((b"BZh", b"\xfd7zXZ"))
    if _R_DATA.match(inner) or (is_packed and path.suffix.lower() in (".rds", ".rda", ".rdata")):
        raise ValueError(
            "the file is in R's own format. In R, read it with readRDS or load, and save the "
            "matrix with write.csv(W, 'W.csv')."
        )
    if inner is not head and inner.startswith((b"# Created by Octave", b"Octave-1-")):
        raise ValueError("Octave compressed the file. Load it and save it again with save -v7.")
    for magic, what in _UNREAD.items():
        if head.startswith(magic):
            raise ValueError(f"the file is {what}.")


def _refuse_larger(size: int, limit: int) -> None:
    if size > limit:
        raise ValueError(
            f"the file is too large: {size / 2**20:,.0f} MiB is above the limit of "
            f"{limit >> 20} MiB. Save it as .npy, or merge letters."
        )


def _text_readings(lines: list[str], request: Request) -> list[Table]:
    if matrix := market.read(lines) or octave.read(lines, request):
        return [matrix]
    if typeset := latex.read(lines, request):
        return typeset
    lines = pasted.without_titles(lines)
    if matrix := pasted.read(lines, request):
        return [matrix]
    tables, errors = [], []
    for delimiter in text.delimiters(lines, request):
        try:
            tables += labelling.readings(text.read_rows(lines, delimiter, request), request)
        except ValueError as error:
            errors.append(error)
    if not tables:
        raise errors[0]
    return tables


def _noting(guess: str | None, table: Table) -> Table:
    """A guessed code page cannot change a number, but it can change a label."""
    labels = (*(table.row_labels or ()), *(table.column_labels or ()))
    unsure = [label for label in labels if not label.isascii()]
    if guess is None or not unsure:
        return table
    caution = (
        f"the file is not UTF-8, so it was read as {guess}, which gives the label {unsure[0]!r}. "
        "If that is wrong, name its code page, as in encoding='cp1251'."
    )
    return replace(table, cautions=(*table.cautions, caution))
