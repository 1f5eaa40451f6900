"""The import rule of CONTRIBUTING.md: each layer imports only from itself and those below it."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "reltools"
#: Within a layer, the first of each pair never imports the second.
APART = [
    ("channel", "source"),
    ("source", "channel"),
    ("_engines.solver", "_engines.programs"),
    ("_engines.solver", "_engines.query"),
    ("_engines.solver", "_engines.half_steps"),
    ("_engines.half_steps", "_engines.solver"),
]


def heights():
    """The layer of each entry of the package, counted from the base, as the table lists them."""
    section = (ROOT / "CONTRIBUTING.md").read_text("utf-8").split("## Architecture")[1]
    rows = [line.split("|")[2] for line in section.split("\n## ")[0].splitlines() if "| `" in line]
    names = [re.findall(r"`(\w+)(?:/|\.py)`", row) for row in reversed(rows)]
    return {name: height for height, row in enumerate(names) for name in row}


def imports(text, package):
    """What a module imports from the library, even inside a function, less `reltools.`."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{base}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (
            name.removeprefix("reltools.") for name in names if name.startswith("reltools.")
        )


def breaches(module, text):
    height, package = heights(), f"reltools.{module}".rpartition(".")[0]
    return [
        name
        for name in imports(text, package)
        if height.get(name.split(".")[0], 0) > height[module.split(".")[0]]
        or any(module.startswith(one) and name.startswith(other) for one, other in APART)
    ]


def test_the_table_places_every_entry_and_no_private_module_lies_loose():
    entries = [path for path in PACKAGE.iterdir() if not path.name.startswith("__")]
    assert {path.stem for path in entries if path.name != "py.typed"} == set(heights())
    assert [path.name for path in entries if path.is_file() and path.name[0] == "_"] == []


def test_no_module_imports_from_a_layer_above_it():
    found = {}
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        if not module.startswith("__") and (names := breaches(module, path.read_text("utf-8"))):
            found[module] = names
    assert found == {}


@pytest.mark.parametrize(
    ("module", "text"),
    [
        ("_base._logs", "from .._engines.solver import newton"),
        ("channel.forms", "def f():\n    from .. import source"),
        ("_engines.solver.newton", "from ..programs.channel import ChannelProgram"),
        ("results", "import reltools.display"),
    ],
)
def test_a_breach_is_seen(module, text):
    assert breaches(module, text)
