"""Read one cell as a number, however it is spelt. Nothing is evaluated."""

import math
import re
import unicodedata
from collections.abc import Iterable

_LOOKALIKES = str.maketrans("−–－＋．，％／⁄’\u00a0\u202f\u2009", "---+.,%//'   ")
_INFINITY = re.compile(
    r"([+-]?)(?:(?:np\.|numpy\.|math\.)?inf(?:inity|ty)?|∞|\$?\\infty\$?|oo|1\.#inf0*)", re.I
)


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+|\d*"
    return re.compile(rf"([+-]?)({whole})(?:[{mark}](\d*))?(?:[eEdD]([+-]?\d{{1,5}}))? ?(%?)")


_DECIMALS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_FRACTION = re.compile(r"(?:(\d{1,15}) +)?([^/ ]+) ?/ ?([^/ ]+)")
_VULGAR = re.compile(r"(\d{0,15}) ?([¼-¾⅐-⅞])")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3} ?%?")

_MISSING = re.compile(r"[+-]?nan|<?n/?a>?|null|#[A-Z/0]+[!?]|#N/A|#{3,}", re.I)
_MONTH = "(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?:[ T][\d:.]+)?|\d\d?[-. ]+{_MONTH}|{_MONTH}[- ]\d\d?", re.I
)
_GARBLED = re.compile(r"[-+.,]?\d[\d.,;|%\s]*")


def parse(cell: str, decimal: str) -> float | None:
    """The number in a cell whose decimal mark is `decimal`, or None.

    >>> [parse(cell, ",") for cell in ("0,25", "1/4", "25 %", "1.250,5", "∞", "0.25")]
    [0.25, 0.25, 0.25, 1250.5, inf, None]
    """
    cell = cell.translate(_LOOKALIKES).strip().removeprefix("'")
    if (number := _decimal(cell, decimal)) is not None:
        return number
    if found := _INFINITY.fullmatch(cell):
        return -math.inf if found[1] == "-" else math.inf
    if found := _VULGAR.fullmatch(cell):
        return int(found[1] or 0) + unicodedata.numeric(found[2])
    if found := _FRACTION.fullmatch(cell):
        above, below = _decimal(found[2], decimal), _decimal(found[3], decimal)
        if above is not None and below and (above >= 0 or not found[1]):
            return int(found[1] or 0) + above / below
    return None


def _decimal(cell: str, decimal: str) -> float | None:
    found = _DECIMALS[decimal].fullmatch(cell)
    if not found or not (found[2] or found[3]):
        return None
    sign, whole, part, power, percent = found.groups(default="")
    # Moving the exponent rounds once, so 7% is exactly the number that 0.07 is.
    exponent = int(power or 0) - (2 if percent else 0)
    digits = re.sub(r"\D", "", whole)
    return float(f"{sign}{digits or 0}.{part}e{exponent}")


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def is_spoilt(cell: str) -> bool:
    """Whether text stands where a number was meant, so that it must not pass for a label."""
    return bool(_MISSING.fullmatch(cell) or _GARBLED.fullmatch(cell)) or is_date(cell)


def decimal_mark(cells: Iterable[tuple[str, str]], *, semicolons: bool = False) -> str:
    """The decimal mark that some cell proves. Each cell comes with its place, for the message.

    With no proof, 1.234 has a decimal point, except among `semicolons`, which are the sign of a
    spreadsheet that may group thousands that way.
    """
    unsure = None
    for place, cell in cells:
        cell = cell.translate(_LOOKALIKES).strip()
        if _EITHER_WAY.fullmatch(cell):
            if unsure is None and (semicolons or "," in cell):
                unsure = place, cell
        elif len(marks := [mark for mark in ".," if parse(cell, mark) is not None]) == 1:
            return marks[0]
    if unsure:
        raise ValueError(
            f"{unsure[0]} has {unsure[1]!r}, which is ambiguous: its mark may be a decimal mark or "
            "a thousands separator. Pass decimal=',' or decimal='.'."
        )
    return "."
