"""The first cell of a notebook, in an environment without reltools, and in a course's hand-outs."""

import os
import subprocess
import sys
import venv
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from book._tools.server import serving
from reltools._base import _install_cell
from reltools._cli import main
from tests.course import commands

SITE = "https://book.example/exponents/"
WHEEL = "https://files.example/reltools-0.1.0-py3-none-any.whl"


def wheel(folder, name, version):
    folder.mkdir(exist_ok=True)
    path, info = folder / f"{name}-{version}-py3-none-any.whl", f"{name}-{version}.dist-info"
    with zipfile.ZipFile(path, "w") as files:
        files.writestr(f"{name}/__init__.py", f"VERSION = {version}")
        metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        files.writestr(f"{info}/METADATA", metadata)
        files.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        files.writestr(f"{info}/RECORD", "")
    return path


@pytest.fixture
def run_cell(tmp_path):
    """Run the cell in an empty environment, whose index has a stranger's reltools, version 99."""
    venv.create(tmp_path / "env")
    python = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin") / "python"
    # Lending pip takes no time, and installing it takes seconds.
    (tmp_path / "lent").mkdir()
    (tmp_path / "lent/pip").symlink_to(distribution("pip").locate_file("pip"))
    for name in ("reltools", "ipywidgets"):
        wheel(tmp_path / "index", name, 99)
    settings = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path / "index")}
    settings |= {"PYTHONPATH": str(tmp_path / "lent"), "no_proxy": "127.0.0.1"}

    def run(address):
        """The address is typed into the cell, as a student would, past any earlier check."""
        cell = _install_cell.source("").replace('ADDRESS = ""', f"ADDRESS = {address!r}")
        code = f"{cell}\nimport ipywidgets, reltools\nprint(reltools.VERSION)"
        return subprocess.run(
            [python, "-c", code],
            cwd=tmp_path,
            env=os.environ | settings,
            capture_output=True,
            text=True,
        )

    return run


def test_it_installs_from_a_url_once_though_a_clone_lies_beside_it(run_cell, tmp_path):
    (tmp_path / "reltools").mkdir()
    name = wheel(tmp_path / "served", "reltools", 1).name
    with serving(tmp_path / "served") as site:
        first = run_cell(site + name)
    assert first.stdout.splitlines() == [f"Installing reltools from {site}{name}", "1"], first
    assert run_cell(site + name).stdout == run_cell("").stdout == "1\n"


def test_it_installs_from_a_path(run_cell, tmp_path):
    name = wheel(tmp_path / "my files", "reltools", 1).name
    assert run_cell(f"my files/{name}").stdout.endswith("\n1\n")


@pytest.mark.parametrize("address", ["", "reltools", "reltools[labs]>=0.1", "absent.whl"])
def test_without_an_address_it_says_how(run_cell, address):
    done = run_cell(address)
    assert done.stdout == "" and "reltools is missing. In this cell, set ADDRESS" in done.stderr


def test_a_folder_with_the_name_is_not_taken_for_the_name(run_cell, tmp_path):
    (tmp_path / "reltools").mkdir()
    done = run_cell("reltools")
    assert "RuntimeError" in done.stderr and "pyproject.toml" in done.stderr
    assert "reltools is missing" in run_cell("").stderr


@pytest.mark.parametrize(
    "address", ["reltools", "reltools==0.1", "owner/name", "-U reltools", "htps://a.example/b"]
)
def test_the_course_command_refuses_what_is_no_address(address, tmp_path, capsys):
    assert main(["course", str(tmp_path), f"--install-from={address}"]) != 0
    assert "cannot be installed from" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_the_course_command_leaves_an_instructors_settings_alone(tmp_path, capsys):
    (tmp_path / "nbgrader_config.py").write_text('install_from=""')
    assert main(["course", str(tmp_path), "--install-from", WHEEL]) == 0
    assert (tmp_path / "nbgrader_config.py").read_text() == 'install_from=""'
    assert f'pass install_from="{WHEEL}" to configure' in capsys.readouterr().out


def hand_out(course):
    """Generate an instructor's own assignment. Return nbgrader's log, and the cells' sources."""
    folder = course / "source/mine"
    folder.mkdir(parents=True)
    (folder / "notes.md").touch()
    text = "*Five tools* (`tools.ipynb`), [types](types.ipynb#Tilting), [notes](notes.md)"
    nbformat.write(new_notebook(cells=[new_markdown_cell(text)]), folder / "mine.ipynb")
    status, log = commands.nbgrader(["generate_assignment", "mine"], course, course)
    cells = [] if status else nbformat.read(course / "release/mine/mine.ipynb", 4).cells
    return log, [cell.source for cell in cells]


def test_a_hand_out_has_the_instructors_addresses(tmp_path):
    options = ["--install-from", "https://github.com/a/b.git", "--book-url", f"{SITE}book/x.html"]
    assert main(["course", str(tmp_path), *options]) == 0
    _, (cell, text) = hand_out(tmp_path)
    assert 'ADDRESS = "https://github.com/a/b/archive/HEAD.zip"' in cell
    assert text == (
        f"[*Five tools*]({SITE}book/tools.html), [types]({SITE}book/types.html#tilting), "
        "[notes](notes.md)"
    )


CONFIG = "from reltools.course import configure\nconfigure(get_config(), '.', {})"


def test_a_course_of_the_last_release_gets_the_cell_and_no_dead_link(tmp_path):
    (tmp_path / "nbgrader_config.py").write_text(CONFIG.format("reveal_tests=False"))
    _, cells = hand_out(tmp_path)
    text = "*Five tools* (`tools.ipynb`), types, [notes](notes.md)"
    assert cells == [_install_cell.source(""), text]


def test_a_name_in_the_configuration_stops_the_hand_out(tmp_path):
    (tmp_path / "nbgrader_config.py").write_text(CONFIG.format("install_from='reltools'"))
    log, cells = hand_out(tmp_path)
    assert cells == [] and "cannot be installed from 'reltools'" in log


def test_the_formatter_and_the_linter_accept_an_address_of_any_length(tmp_path):
    for length in range(62, 82):
        address = "https://a.example/".ljust(length, "x")
        (tmp_path / f"cell{length}.py").write_text(_install_cell.source(address) + "\n")
    config = Path(__file__).parents[1] / "book/.ruff.toml"
    for task in (["format", "--diff"], ["check"]):
        command = [sys.executable, "-m", "ruff", *task, "--no-cache", "--config", config, tmp_path]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout
