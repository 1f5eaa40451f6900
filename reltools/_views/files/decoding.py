"""From a text file's bytes to its lines."""

import codecs
import re
from pathlib import Path

from ..._base import _checks

MAX_LINES = 2**21
MAX_LINE_LENGTH = 2**25

# The mark of UTF-32 begins like that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
# Marks that nobody sees, and the end-of-file character of DOS.
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\x1a"
_BINARY = (
    "the file is not text, .npy, .mat or .xlsx. Save it as one of those, or name its encoding, "
    "as in encoding='utf-16-le'."
)


def encoding_of(head: bytes, encoding: str | None) -> str | None:
    """The encoding of a text that begins with `head`, if it shows one or the caller names one."""
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(head)
    try:
        # With no bytes to decode, Python would not look the name up.
        start = (head or b"\n").decode(known or "latin-1", errors="ignore")
    except LookupError:
        raise ValueError(
            f"encoding is {encoding!r}, which is not known. Name one such as 'utf-8' or 'cp1252'."
        ) from None
    except UnicodeError as error:
        raise _invalid(known, error) from None
    if _CONTROL.search(start):
        raise ValueError(_BINARY)
    return known


def read_lines(path: Path, head: bytes, encoding: str | None) -> tuple[list[str], str | None]:
    """The lines of a file that begins with `head`, and its code page if that was guessed."""
    known, guess = encoding_of(head, encoding), None
    try:
        content = path.read_text(known or "utf-8")
    except UnicodeError as error:
        if known:
            raise _invalid(known, error) from None
        content, guess = path.read_text("cp1252", errors="replace"), "cp1252"
    if "\0" in content:
        raise ValueError(_BINARY)
    for character in _INVISIBLE:
        content = content.replace(character, "")
    _refuse_crowded(content)
    lines = content.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise ValueError(
            f"the file is too large: a line is above the limit of {MAX_LINE_LENGTH:,} characters. "
            "Give each row a line of its own, or save the matrix as .npy."
        )
    return lines, guess


def _invalid(encoding: str | None, error: UnicodeError) -> ValueError:
    return ValueError(
        f"the file is not valid {encoding} ({error}). Save it as UTF-8, or name its code page, "
        "as in encoding='cp1252'."
    )


def _unmarked_utf16(head: bytes) -> str | None:
    """In UTF-16, every other byte of a digit is zero."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_crowded(content: str) -> None:
    """Count before splitting: the pieces would take many times the memory of the text."""
    lines = content.count("\n")
    # Labels add a little to the count, and the exact shape is checked later.
    if lines > MAX_LINES or max(map(content.count, ",;\t")) > 1.01 * _checks.MAX_ENTRIES:
        raise ValueError(
            f"the file is too large: the limits are {MAX_LINES:,} lines and "
            f"{_checks.MAX_ENTRIES:,} entries. Merge or drop letters."
        )
