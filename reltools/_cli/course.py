"""Write an nbgrader course of graded assignments to a folder.

The folder holds the solutions, so it is for the instructor. A file that is
already there is never overwritten.
"""

import argparse
import json
from importlib.util import find_spec
from pathlib import Path

from .._base import _install_cell, _links
from . import _bundled

EXAMPLES = [
    "reltools course my-course",
    "reltools course my-course --install-from https://github.com/OWNER/NAME",
]

_FILES = Path(__file__).resolve().parents[1] / "course" / "_files"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="made if it does not exist")
    parser.add_argument(
        "--install-from",
        metavar="ADDRESS",
        default="",
        help="where a hand-out's first cell gets reltools if it is missing: a repository on "
        "GitHub, a git+https:// URL, or the URL or path of a wheel",
    )
    parser.add_argument(
        "--book-url", metavar="URL", default="", help="the published book, for a hand-out's links"
    )


def run(arguments: argparse.Namespace) -> None:
    addresses = {
        "install_from": _install_cell.checked(arguments.install_from),
        "book_url": _links.checked(arguments.book_url),
    }
    target, notebooks = arguments.folder.expanduser(), sorted(_FILES.glob("source/*/*.ipynb"))
    files = [_FILES / "nbgrader_config.py", *notebooks]
    written, kept = _bundled.copy_new(files, _FILES, target)
    for path in kept:
        print(f"Kept your {path}")
    print(f"Wrote {len(written)} of {len(files)} files to {target}")
    config = target / "nbgrader_config.py"
    for name, address in addresses.items():
        setting = f"{name}={json.dumps(address, ensure_ascii=False)}"
        if address and config in written:
            config.write_text(config.read_text("utf-8").replace(f'{name}=""', setting), "utf-8")
        elif address:
            print(f"Not set: in {config}, pass {setting} to configure")
    if missing := [name for name in ("nbgrader", "ipywidgets") if find_spec(name) is None]:
        print(f"Grading needs more packages: pip install {' '.join(missing)}")
    print(f"In that folder, start with: nbgrader generate_assignment {notebooks[0].stem}")
