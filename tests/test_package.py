"""Install the package in a new environment, away from the checkout, and use it there.

These tests fetch the build backend and the dependencies with pip.
"""

import json
import math
import os
import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
SCRIPTS = "Scripts" if os.name == "nt" else "bin"

pytestmark = pytest.mark.package

# Run the front page's cells, then ask a lab for the sliders that this environment lacks.
READER = """
import json, sys, reltools
assert reltools.__file__.startswith(sys.prefix), reltools.__file__
for cell in json.load(open("mine/index.ipynb", encoding="utf-8"))["cells"]:
    if cell["cell_type"] == "code":
        exec("".join(cell["source"]))
from reltools.display import labs
assert "<script" in labs.above_capacity().to_html()
print("pip install" in labs.above_capacity()._repr_mimebundle_()["text/html"])
try:
    labs.above_capacity().widget
except ImportError as error:
    print(error)
"""
# The visible checks need no nbgrader.
STUDENT = "from reltools.course import check; check('best_input', lambda q: q.sum(axis=1))"


def run(*command, cwd):
    own = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    own |= {"MPLBACKEND": "agg", "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(command, cwd=cwd, env=own, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    """A copy of the working tree, so that uncommitted work is tested and nothing is left in it."""
    litter = shutil.ignore_patterns(".[!g]*", ".git", "_build", "build", "dist", "__pycache__")
    return Path(shutil.copytree(ROOT, tmp_path / "checkout", ignore=litter))


def wheel_of(checkout):
    # With no option, build makes the wheel from the source archive, and so tests both.
    run(sys.executable, "-m", "build", cwd=checkout)
    (wheel,) = (checkout / "dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert "reltools/py.typed" in names and any(name.endswith("/LICENSE") for name in names)
    assert {name.partition("/")[0].partition("-")[0] for name in names} == {"reltools"}
    return wheel


def git_url_of(checkout):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "Test"]):
        run("git", *step, cwd=checkout)
    return f"git+{checkout.as_uri()}"


@pytest.mark.long(seconds=30)
@pytest.mark.parametrize("package_of", [wheel_of, git_url_of])
def test_an_installed_copy_works_alone(tmp_path, checkout, package_of):
    home, scripts = tmp_path / "home", tmp_path / "env" / SCRIPTS
    home.mkdir()
    venv.create(scripts.parent, with_pip=True)
    run(scripts / "python", "-m", "pip", "install", "--no-compile", package_of(checkout), cwd=home)
    book = {path.name: path.read_bytes() for path in (checkout / "book").glob("*.ipynb")}
    checkout.rename(tmp_path / "out of reach")

    def reltools(*arguments):
        return run(scripts / "reltools", *arguments, cwd=home)

    pd.DataFrame([[1, 0], [0.5, 0.5]]).to_excel(home / "W.xlsx")
    found = json.loads(reltools("channel", "W.xlsx", "--json", "--plot", "W.png"))
    assert found["capacity"]["value"] == pytest.approx(math.log(1.25))
    assert (home / "W.png").read_bytes().startswith(b"\x89PNG")
    assert "Marton exponent" in reltools("source")

    assert "pip install jupyterlab ipywidgets" in reltools("notebooks", "mine")
    assert {path.name: path.read_bytes() for path in (home / "mine").glob("*.ipynb")} == book
    assert (home / "mine" / "references.bib").exists()
    *_, shown, raised = run(scripts / "python", "-c", READER, cwd=home).splitlines()
    assert shown == "True" and "pip install ipywidgets" in raised
    assert "Wrote 9 of 9 files" in reltools("course", "course")
    assert "right" in run(scripts / "python", "-c", STUDENT, cwd=home)
    shutil.rmtree(scripts.parent)  # pytest would keep its 300 MB
