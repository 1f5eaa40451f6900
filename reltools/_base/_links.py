"""The links of a notebook that travels alone, without the book's other files beside it."""

import re
import unicodedata
from collections.abc import Container
from urllib.parse import unquote

KINDS = "Theorem|Lemma|Proposition|Corollary|Definition|Algorithm|Example|Remark|Exercise"
LINK = re.compile(
    r"\[(?P<text>[^\[\]]+)\]"
    r"\((?P<file>[\w./-]+\.(?:ipynb|md|bib))?(?:#(?P<anchor>[^\s()]+))?(?<!\()\)"
)
BLOCK_ANCHOR = re.compile(rf"(?P<kind>{KINDS}):-(?P<title>.+)")
# How an assignment names a chapter: *Five tools* (`tools.ipynb`).
_READING = re.compile(r"(?P<title>\*[^*\n]+\*) \(`(?P<file>[\w-]+\.ipynb)`\)")


def checked(site: str) -> str:
    """The address of the folder that holds the site's `book/`, with a final slash. May be empty."""
    if site and not re.fullmatch(r"https?://[^\s/()<>\"#?][^\s()<>\"#?]*", site):
        raise ValueError(f"{site!r} is not the address of the book. Give its https:// URL.")
    # The address is often copied from a browser that shows one of the pages.
    return site and re.sub(r"/(book/)?[\w-]+\.html$", "", site).rstrip("/") + "/"


def label(chapter: str, kind: str, title: str) -> str:
    """The name by which Sphinx knows a block, and its id on the page."""
    return re.sub(r"[^a-z0-9]+", "-", f"{chapter.rpartition('/')[2]} {kind} {title}".lower())


def _section_id(heading: str) -> str:
    """The id that docutils gives a section."""
    plain = unicodedata.normalize("NFKD", heading.lower()).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", plain).lstrip("-0123456789").rstrip("-")


def _published(site: str, file: str, anchor: str) -> str:
    page, _, suffix = file.rpartition("/")[2].rpartition(".")
    if suffix == "bib":
        page, anchor = "bibliography", anchor and f"cite-{anchor}"
    elif block := BLOCK_ANCHOR.fullmatch(anchor):
        anchor = label(page, block["kind"], block["title"])
    elif not anchor.startswith("reltools."):
        anchor = _section_id(anchor)
    return f"{site}book/{page}.html" + (f"#{anchor}" if anchor else "")


def alone(text: str, site: str, *, beside: Container[str] = (), itself: str = "") -> str:
    """Lead the Markdown's links to the book at `site`, or make them plain text if that is empty.

    Links to the files `beside` the notebook stay. So do those within it, unless `itself` gives its
    file's name.
    """

    def link(found: re.Match[str]) -> str:
        words, file, anchor = found["text"], found["file"] or itself, unquote(found["anchor"] or "")
        if not file or file.removeprefix("./") in beside:
            return found[0]
        if site:
            return f"[{words}]({_published(site, file, anchor)})"
        # "An earlier lemma" says too little by itself.
        return f"{words} (in `{file}`)" if BLOCK_ANCHOR.fullmatch(anchor) else words

    def reading(found: re.Match[str]) -> str:
        if not site or found["file"] in beside:
            return found[0]
        return f"[{found['title']}]({_published(site, found['file'], '')})"

    return _READING.sub(reading, LINK.sub(link, text))
