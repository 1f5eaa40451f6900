"""Text for a stream that lacks part of Unicode, as a redirected one does on Windows."""

import sys
import unicodedata

_SIGNS = {
    **{"×": "x", "·": ".", "∘": "o", "−": "-", "–": "-", "—": "--", "±": "+-", "⁄": "/"},
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "∝": "~", "∈": "in", "∩": "&", "∞": "inf"},
    **{"→": "->", "←": "<-", "‖": "||", "⟨": "<", "⟩": ">", "…": "...", "′": "'", "″": "''"},
    **{"‘": "'", "’": "'", "“": '"', "”": '"', "½": "1/2", "ℓ": "l", "\xa0": " ", "\u2009": " "},
    **{"⌈": "ceil(", "⌉": ")", "⌊": "floor(", "⌋": ")"},
    **{"\u0302": "_hat", "\u0303": "_tilde", "\u0304": "_bar", "Ĵ": "J_hat", "Ẽ": "E_tilde"},
    **{raised: f"^{plain}" for raised, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺ⁿ", "0123456789+n", strict=True)},
}


def in_ascii(character: str) -> str:
    r"""A sign's usual spelling or a Greek letter's name. Anything else is escaped, never dropped.

    >>> print(*map(in_ascii, "≤λΔ合"))
    <= lambda Delta \u5408
    """
    match unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split():
        case ["GREEK", size, "LETTER", name]:
            return name.capitalize() if size == "CAPITAL" else name.lower()
    return _SIGNS.get(character, ascii(character)[1:-1])


def fits(text: str) -> bool:
    """Whether the standard output's encoding has every character of the text."""
    try:
        text.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def for_stdout(text: str) -> str:
    """The text, with ASCII for the characters on which `print` would fail."""
    return text if fits(text) else "".join(c if fits(c) else in_ascii(c) for c in text)
