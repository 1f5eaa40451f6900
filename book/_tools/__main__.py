"""Commands to write, serve, print and publish the book: ``python -m book._tools --help``."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from dataclasses import fields, replace
from pathlib import Path

import jupytext
import nbformat
import yaml

from reltools._base import _install_cell

from . import browser, pdf, publishing
from .conventions import SOLUTION
from .execution import ROOT
from .server import serving

_DRAFT = {"extension": ".md", "split_at_heading": True, "notebook_metadata_filter": "-all"}
_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def _tags_only(cell: nbformat.NotebookNode) -> dict[str, list[str]]:
    return {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}


def save(draft: Path) -> Path:
    """Turn a Markdown draft, or a notebook that was run, into a clean chapter in book/."""
    notebook = jupytext.read(draft, fmt=_DRAFT if draft.suffix == ".md" else None)
    notebook.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    notebook.cells = _install_cell.without(notebook.cells)
    # JupyterLab folds the cells below a heading, but not the rest of the heading's own cell.
    for k, cell in reversed(list(enumerate(notebook.cells))):
        heading = SOLUTION.match(cell.source) if cell.cell_type == "markdown" else None
        if heading and (rest := cell.source[heading.end() :]):
            cell.source = heading[0].strip()
            notebook.cells.insert(k + 1, nbformat.v4.new_markdown_cell(rest))
    for k, cell in enumerate(notebook.cells):
        cell.id = f"cell-{k}"
        cell.metadata = _tags_only(cell)
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
            if "remove-cell" in cell.metadata.get("tags", []):
                cell.metadata["jupyter"] = {"source_hidden": True}
        elif SOLUTION.match(cell.source):
            cell.metadata["jp-MarkdownHeadingCollapsed"] = True
    chapter = ROOT / "book" / f"{draft.stem}.ipynb"
    publishing.add_install_cell(notebook, publishing.Addresses.read())
    nbformat.write(notebook, chapter)
    for task in ("format", "check"):
        subprocess.run([sys.executable, "-m", "ruff", task, "--quiet", chapter], check=True)
    publishing.bring_into_step()
    return chapter


def draft(name: str, folder: Path) -> Path:
    """Write a chapter out as Markdown, to edit and to `save` again."""
    notebook = nbformat.read(ROOT / "book" / f"{name}.ipynb", as_version=4)
    notebook.cells = _install_cell.without(notebook.cells)
    for cell in notebook.cells:
        cell.metadata = _tags_only(cell)
    path = folder / f"{name}.md"
    jupytext.write(notebook, path, fmt=_DRAFT)
    return path


def preview(page: Path, folder: Path) -> Path:
    """Build one page, with the book's settings, into a folder of its own. Return its HTML file."""
    shutil.copytree(ROOT / "_static", folder / "_static", dirs_exist_ok=True)
    (folder / "book").mkdir(exist_ok=True)
    for path in (page, ROOT / "book/bibliography.md", ROOT / "book/references.bib"):
        shutil.copy(path, folder / "book")
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["sphinx"]["local_extensions"] = {"book._tools": str(ROOT)}
    config["sphinx"]["config"]["book_preview"] = True
    toc = {
        "format": "jb-book",
        "root": "book/bibliography",
        "parts": [{"numbered": 1, "chapters": [{"file": f"book/{page.stem}"}]}],
    }
    (folder / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    (folder / "_toc.yml").write_text(yaml.safe_dump(toc), encoding="utf-8")
    build = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    done = subprocess.run(
        [*build, "-W", "--keep-going", "--all", folder], capture_output=True, text=True
    )
    if done.returncode:
        raise SystemExit(done.stderr)
    print(*(line for line in done.stdout.splitlines() if line.startswith("ran ")), sep="\n")
    return folder / "_build/html/book" / f"{page.stem}.html"


def serve(port: int) -> None:
    """Serve the built book on the loopback address, until Ctrl+C."""
    site = ROOT / "_build/html"
    if not site.exists():
        raise SystemExit(f"{site} does not exist. Build the book first, with `make book`.")
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        try:
            address = stack.enter_context(serving(site, port))
        except (OSError, OverflowError) as error:
            print(f"Port {port} cannot be used ({error}), so this takes a free one.")
            address = stack.enter_context(serving(site))
        print(f"The book is at {address}book/index.html (Ctrl+C stops it).", flush=True)
        while True:
            time.sleep(3600)


def address(settings: dict[str, str], *, unset: bool) -> None:
    """Set where the book is published, and bring the chapters into step with that."""
    try:
        addresses = replace(
            publishing.Addresses() if unset else publishing.Addresses.read(), **settings
        )
    except ValueError as error:
        raise SystemExit(str(error)) from None
    addresses.write()
    changed = publishing.bring_into_step()
    print(f"Notebooks install from: {addresses.package or 'not set'}")
    print(f"Their links lead to:    {addresses.book_url or 'not set'}")
    print(f"Launch buttons:         {', '.join(addresses.launchers('')) or 'none'}")
    print(f"Changed {len(changed)} files in book/ and colab/. Commit any with {publishing.FILE}.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m book._tools")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("draft", help=draft.__doc__).add_argument("name")
    commands.add_parser("save", help=save.__doc__).add_argument("file", type=Path)
    command = commands.add_parser("preview", help="Build one page alone, outside the repository.")
    command.add_argument("name")
    command.add_argument("--screenshots", action="store_true", help=browser.screenshots.__doc__)
    command.add_argument("--test", action="store_true", help="Run the browser tests on the page.")
    command = commands.add_parser("pdf", help=pdf.__doc__)
    command.add_argument("--check", action="store_true", help="Only look for the browser.")
    command = commands.add_parser("serve", help=serve.__doc__)
    command.add_argument("--port", type=int, default=8000)
    command = commands.add_parser("address", help=address.__doc__)
    command.add_argument("repository", nargs="?", help="such as https://github.com/OWNER/NAME")
    command.add_argument("--branch", help="the branch or tag that readers get; at first, main")
    command.add_argument("--site", metavar="URL", help="the book, if not on GitHub Pages")
    command.add_argument("--install-from", metavar="ADDRESS", help="if not the repository")
    command.add_argument("--unset", action="store_true", help="Forget the earlier settings.")
    arguments, temporary = parser.parse_args(), Path(tempfile.gettempdir())

    if arguments.command == "draft":
        print(draft(arguments.name, temporary))
    elif arguments.command == "save":
        print(save(arguments.file))
    elif arguments.command == "address":
        given = {part.name: getattr(arguments, part.name) for part in fields(publishing.Addresses)}
        address({name: v for name, v in given.items() if v is not None}, unset=arguments.unset)
    elif arguments.command == "serve":
        serve(arguments.port)
    elif arguments.command == "pdf" and arguments.check:
        pdf.require_chromium()
    elif arguments.command == "pdf":
        target = ROOT / "_build/exponents.pdf"
        print(f"Wrote {pdf.write_pdf(ROOT, ROOT / '_build/html', target)} pages to {target}")
    else:
        pages = sorted((ROOT / "book").glob(f"{arguments.name}.*"))
        if not pages:
            parser.error(f"book/ has no page named {arguments.name}")
        folder = temporary / f"reltools-preview-{pages[0].stem}"
        html = preview(pages[0], folder)
        print(f"{html.as_uri()} ({html.stat().st_size / 1e6:.2f} MB)")
        if arguments.screenshots:
            browser.screenshots(html, folder / "screenshots")
            print(folder / "screenshots")
        if arguments.test:
            tests = [sys.executable, "-m", "pytest", "-q", ROOT / "tests/book/test_site.py"]
            site = {"RELTOOLS_SITE": str(folder / "_build/html")}
            raise SystemExit(subprocess.run(tests, env=os.environ | site).returncode)


if __name__ == "__main__":
    main()
