"""Carry the addresses in `_addresses.yml` to the chapters, their downloads and the launch buttons.

The notebooks in `book/` keep relative links, which work wherever the whole folder is. Colab opens
one notebook of the repository alone, so it gets copies, in `colab/`, that link to the site.
"""

import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
import yaml
from sphinx.application import Sphinx

from reltools._base import _install_cell, _links

from .execution import ROOT

FILE = "_addresses.yml"
_HEADING = "# Where the book is published. Set these with `python -m book._tools address`.\n"
_COLAB_RUFF = """\
# `python -m book._tools address` writes this folder from book/. Do not edit it.
extend = "../book/.ruff.toml"
"""


@dataclass(frozen=True)
class Addresses:
    """What the publisher has set. An empty `site` or `install_from` follows the repository."""

    repository: str = ""
    branch: str = "main"
    site: str = ""
    install_from: str = ""

    def __post_init__(self) -> None:
        if self.repository and not re.fullmatch(r"https://[\w.:-]+(/[\w.~-]+)+/?", self.repository):
            raise ValueError(f"{self.repository!r} is not the https:// URL of a repository.")
        if self.repository.startswith("https://github.com/") and not self.github:
            raise ValueError(f"Give {self.repository!r} as https://github.com/OWNER/NAME.")
        if not re.fullmatch(r"[\w./-]+", self.branch):
            raise ValueError(f"{self.branch!r} is not the name of a branch or a tag.")
        _links.checked(self.site)
        _install_cell.checked(self.install_from)

    @classmethod
    def read(cls, root: Path = ROOT) -> "Addresses":
        settings = yaml.safe_load((root / FILE).read_text(encoding="utf-8"))
        return cls(**{name: str(value) for name, value in settings.items() if value})

    def write(self, root: Path = ROOT) -> None:
        text = _HEADING + yaml.safe_dump(asdict(self), sort_keys=False)
        (root / FILE).write_text(text, encoding="utf-8")

    @property
    def github(self) -> str:
        """OWNER/NAME, if the repository is on GitHub."""
        found = _install_cell.GITHUB.fullmatch(self.repository)
        return f"{found['owner']}/{found['name']}" if found else ""

    @property
    def book_url(self) -> str:
        if self.site or not self.github:
            return _links.checked(self.site)
        owner, name = self.github.split("/")
        host = f"{owner.lower()}.github.io"
        return f"https://{host}/" if name.lower() == host else f"https://{host}/{name}/"

    @property
    def package(self) -> str:
        if self.install_from or not self.repository:
            return _install_cell.checked(self.install_from)
        if self.github:  # an archive needs no git on the reader's machine
            return f"https://github.com/{self.github}/archive/{self.branch}.zip"
        return f"git+{self.repository.rstrip('/')}@{self.branch}"

    def launchers(self, name: str) -> dict[str, str]:
        """Where each service opens the chapter in the file `name`. Colab reads GitHub alone."""
        if not self.repository:
            return {}
        place = f"gh/{self.github}" if self.github else f"git/{quote(self.repository, safe='')}"
        binder = f"https://mybinder.org/v2/{place}/{quote(self.branch, safe='')}"
        colab = f"https://colab.research.google.com/github/{self.github}/blob/{self.branch}"
        urls = {"Colab": f"{colab}/colab/{name}"} if self.github else {}
        return urls | {"Binder": f"{binder}?urlpath=lab/tree/book/{name}"}


def add_install_cell(notebook: nbformat.NotebookNode, addresses: Addresses) -> None:
    """The page leaves the cell out, and JupyterLab folds it."""
    _install_cell.put_first(
        notebook, addresses.package, tags=["remove-cell"], jupyter={"source_hidden": True}
    )


def _text(notebook: nbformat.NotebookNode) -> str:
    return nbformat.writes(notebook) + "\n"


def alone(chapter: Path, addresses: Addresses, *, for_colab: bool = False) -> str:
    """The chapter as a notebook that needs no other file."""
    notebook = nbformat.read(chapter, as_version=4)
    add_install_cell(notebook, addresses)
    # Colab has anchors of its own, and does not follow a link to a heading.
    itself = chapter.name if for_colab else ""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _links.alone(cell.source, addresses.book_url, itself=itself)
    return _text(notebook)


def out_of_step(root: Path = ROOT) -> dict[Path, str | None]:
    """The files that disagree with the addresses, each with its right text, or None to remove."""
    addresses = Addresses.read(root)
    colab = root / "colab"
    wanted: dict[Path, str | None] = dict.fromkeys([*colab.glob("*.ipynb"), colab / ".ruff.toml"])
    for chapter in sorted((root / "book").glob("*.ipynb")):
        notebook = nbformat.read(chapter, as_version=4)
        first = notebook.cells[:1]
        add_install_cell(notebook, addresses)
        if notebook.cells[:1] != first:
            wanted[chapter] = _text(notebook)
        if addresses.github:
            wanted[colab / chapter.name] = alone(chapter, addresses, for_colab=True)
            wanted[colab / ".ruff.toml"] = _COLAB_RUFF
    return {
        path: text
        for path, text in wanted.items()
        if text != (path.read_text(encoding="utf-8") if path.exists() else None)
    }


def bring_into_step(root: Path = ROOT) -> list[Path]:
    """Write the first cell of each chapter, and Colab's copies. Return the files that changed."""
    changes = out_of_step(root)
    for path, text in changes.items():
        if text is None:
            path.unlink()
        else:
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, encoding="utf-8", newline="\n")
    return list(changes)


def depend_on_addresses(app: Sphinx, docname: str, source: list[str]) -> None:
    """Sphinx's `source-read` handler."""
    app.env.note_dependency(str(ROOT / FILE))


def add_buttons(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Sphinx's `html-page-context` handler. The theme's own buttons all open the same file."""
    if context.get("page_source_suffix") != ".ipynb":
        return
    icons = {"Colab": "logo_colab.png", "Binder": "logo_binder.svg"}
    buttons = [
        {
            "type": "link",
            "text": service,
            "tooltip": f"Run this notebook on {service}",
            "icon": f"_static/images/{icons[service]}",
            "url": url,
        }
        for service, url in Addresses.read().launchers(f"{Path(page).name}.ipynb").items()
    ]
    if buttons:
        group = {"type": "group", "label": "launch-buttons", "icon": "fas fa-rocket"}
        context["header_buttons"].insert(
            0, group | {"tooltip": "Run this notebook", "buttons": buttons}
        )


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    """Sphinx's `build-finished` handler: the download button gives a notebook that stands alone."""
    if error or app.builder.format != "html":
        return
    addresses, sources = Addresses.read(), Path(app.outdir, "_sources")
    for download in sources.rglob("*.ipynb"):
        if (chapter := Path(app.srcdir, download.relative_to(sources))).exists():
            download.write_text(alone(chapter, addresses), encoding="utf-8", newline="\n")
