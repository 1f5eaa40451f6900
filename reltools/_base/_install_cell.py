"""The first cell of every chapter and assignment, which installs reltools where it is missing."""

import json
import re
from typing import Any

ID = "install-reltools"

# pip fetches "name @ URL" from that URL alone, so no ADDRESS can make it look the name up. A
# folder that merely has the name, such as a clone beside the notebook, has no origin.
_CODE = """\
# Run this first. It installs reltools, unless that is there already.
import importlib.util
import pathlib
import subprocess
import sys

{setting}
if not getattr(importlib.util.find_spec("reltools"), "origin", None):
    if "://" not in ADDRESS:
        if not (ADDRESS and pathlib.Path(ADDRESS).exists()):
            raise ModuleNotFoundError(
                "reltools is missing. In this cell, set ADDRESS to the URL or "
                "the path of its wheel, or to the folder of its repository, "
                "and run the cell again. Do not install the name from PyPI."
            )
        ADDRESS = pathlib.Path(ADDRESS).resolve().as_uri()
    print("Installing reltools from", ADDRESS)
    pip = [sys.executable, "-m", "pip", "install", "reltools @ " + ADDRESS]
    pip = subprocess.run([*pip, "ipywidgets"], capture_output=True)
    if pip.returncode:
        raise RuntimeError(pip.stderr.decode(errors="replace"))
    importlib.invalidate_caches()"""
_WIDTH = 80

GITHUB = re.compile(r"https://github\.com/(?P<owner>[\w-]+)/(?P<name>[\w.-]+?)(?:\.git)?/?")
_URL = re.compile(r"(?:https?|file|git\+(?:https?|ssh))://[^\s\"'<>]+")
_PATH = re.compile(r"[^\n\"@]*(?:\.whl|\.zip|\.tar\.gz)|(?:\.{0,2}/|[A-Za-z]:[\\/])[^\n\"]+")


def checked(address: str) -> str:
    """The address as pip needs it. It may be empty, and is never a bare name."""
    if repository := GITHUB.fullmatch(address):
        # An archive needs no git on the student's machine.
        return f"https://github.com/{repository['owner']}/{repository['name']}/archive/HEAD.zip"
    if address and not (_URL if "://" in address else _PATH).fullmatch(address):
        raise ValueError(
            f"reltools cannot be installed from {address!r}. Give a repository on GitHub, a "
            "git+https:// URL, or the URL or path of a wheel. A name would be looked up on PyPI."
        )
    return address


def source(address: str) -> str:
    """The cell's code, laid out as the book's formatter leaves it."""
    literal = json.dumps(checked(address), ensure_ascii=False)
    setting = f"ADDRESS = {literal}"
    if len(setting) > _WIDTH >= len(f"    {literal}"):
        setting = f"ADDRESS = (\n    {literal}\n)"
    return _CODE.format(setting=setting)


def put_first(notebook: Any, address: str, **metadata: Any) -> None:
    """Give an nbformat notebook the cell, in place of any that it has."""
    from nbformat.v4 import new_code_cell

    cell = new_code_cell(source(address), id=ID, metadata=metadata)
    if notebook.nbformat_minor < 5:  # these formats forbid an id
        del cell["id"]
    notebook.cells = [cell, *without(notebook.cells)]


def without(cells: list[Any]) -> list[Any]:
    """The other cells. This one is known by its first line too, since some editors drop ids."""
    heading = _CODE.partition("\n")[0]
    return [cell for cell in cells if cell.get("id") != ID and not cell.source.startswith(heading)]
