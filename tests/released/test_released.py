"""What was written against a release still works. `record.py` writes a release's record."""

import inspect
import json
import os
import pickle
import pkgutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from reltools.display import labs
from tests.released import pickles

BOOK = Path(__file__).parents[2] / "book"
RECORDS = {
    path.stem: json.loads(path.read_text("utf-8"))
    for path in sorted(Path(__file__).parent.glob("*.json"))
}


def each(part):
    cases = [
        pytest.param(name, value, id=f"{release}-{name}")
        for release, record in RECORDS.items()
        for name, value in record[part].items()
    ]
    return pytest.mark.parametrize(("name", "released"), cases)


@each("names")
def test_a_public_name_keeps_its_parameters_in_their_order(name, released):
    member = pkgutil.resolve_name(name)
    if not released:
        return
    parameters = inspect.signature(member).parameters
    assert [key for key in parameters if key in released] == released
    for key, parameter in parameters.items():
        assert key in released or parameter.default is not parameter.empty, key


@each("labs")
def test_a_lab_accepts_the_settings_that_it_did(name, released):
    controls = getattr(labs, name)()._scene.controls
    for control, values in released.items():
        assert [controls[control].checked(value) for value in values] == values


@pytest.mark.parametrize("release", RECORDS)
def test_every_page_keeps_its_address(release):
    contents = (BOOK.parent / "_toc.yml").read_text("utf-8").split()
    assert [page for page in RECORDS[release]["pages"] if f"book/{page}" not in contents] == []


@pytest.mark.parametrize("release", RECORDS)
def test_a_result_that_a_release_pickled_opens_with_its_optimiser(release):
    stored = pickle.loads(Path(__file__).with_name(f"{release}.pickle").read_bytes())
    for old, new in zip(stored, pickles.results(), strict=True):
        assert old.value == pytest.approx(new.value, abs=1e-8)
        assert np.allclose(old.joint, new.joint, atol=1e-4)


@each("notebooks")
def test_a_released_notebook_runs_with_its_assertions(name, released, tmp_path):
    script = tmp_path / "chapter.py"
    script.write_text("\n\n".join(released), "utf-8")
    run = subprocess.run(
        [sys.executable, script],
        cwd=BOOK,
        env=os.environ | {"MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
