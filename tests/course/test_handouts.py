"""What is handed out: the course folder to an instructor, and the book to everyone."""

import html
import os
import re
from pathlib import Path

import nbformat
import pytest

from book._tools.publishing import Addresses
from reltools._base import _links
from reltools._cli import main
from reltools.course._tasks import TASKS
from tests.course.coursework import NAMES, ROOT, leaks, role, source, words_of

every_assignment = pytest.mark.parametrize("name", NAMES)


def test_the_command_writes_the_course_and_never_overwrites(tmp_path, capsys):
    assert main(["course", str(tmp_path)]) == 0
    notebooks = [tmp_path / "source" / name / f"{name}.ipynb" for name in NAMES]
    files = sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert files == [tmp_path / "nbgrader_config.py", *notebooks]
    notebooks[0].write_text("mine")
    notebooks[1].unlink()
    assert main(["course", str(tmp_path)]) == 0
    assert notebooks[0].read_text() == "mine" and notebooks[1].exists()
    assert "Wrote 1 of 9 files" in capsys.readouterr().out


@every_assignment
def test_the_points_are_those_announced_and_manual_work_has_a_rubric(name):
    cells = source(name).cells
    points = {cell.id: cell.metadata.nbgrader.points for cell in cells if role(cell) == "manual"}
    challenge = [points.pop(part) for part in ("challenge", "argument") if name[0] in "146"]
    assert points == {"plot": 2, "experiment": 2, "derivation": 4} and sum(challenge) in (0, 4)
    headed = re.findall(r"^## .*\((\d) points\)$", words_of(source(name)), re.MULTILINE)
    assert sum(map(int, headed)) == 20 + sum(challenge)
    assert f"worth {20 + sum(challenge)} points" in words_of(source(name))
    for k, cell in enumerate(cells):
        assert not cell.get("outputs")
        if role(cell) == "manual":
            assert "Rubric:" in cells[k - 1].source
        if role(cell) == "test" and cell.id != "personal":
            assert "BEGIN HIDDEN TESTS" in cell.source


@every_assignment
def test_its_reading_names_real_chapters(name):
    reading = re.findall(r"\*([^*]+)\* \(`([\w-]+\.ipynb)`\)", words_of(source(name)))
    assert reading
    for title, file in reading:
        assert nbformat.read(ROOT / "book" / file, 4).cells[1].source.startswith(f"# {title}")


def test_every_task_is_set_with_the_parameters_that_the_checks_pass():
    text = "\n".join(words_of(source(name)) for name in NAMES)
    for name, task in TASKS.items():
        assert f"def {name}({', '.join(task.parameters.split())}):" in text


@every_assignment
def test_the_search_for_leaks_finds_them_in_a_source(name):
    for kind in ("answer", "test", "manual"):
        assert leaks("\n".join(cell.source for cell in source(name).cells if role(cell) == kind))


# Marked so that it runs with the other tests of the built book.
@pytest.mark.browser
def test_the_built_book_offers_the_student_versions_and_no_secret():
    site = Path(os.environ.get("RELTOOLS_SITE", ROOT / "_build/html"))
    page = site / "book/assignments.html"
    if not page.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Run `make book` first.")
    links = re.findall(r'href="([^"]*_downloads/[^"]*\.ipynb)"', page.read_text("utf-8"))
    assert [Path(link).stem for link in links] == NAMES
    for link in links:
        offered, model = nbformat.read(page.parent / link, 4), source(Path(link).stem)
        assert "YOUR CODE HERE" in words_of(offered) and "### BEGIN" not in words_of(offered)
        for cell, original in zip(offered.cells[1:], model.cells, strict=True):
            text = _links.alone(original.source, Addresses.read().book_url)
            assert role(cell) or cell.source in (original.source, text)
    for path in site.rglob("*"):
        if path.suffix == ".ipynb":
            assert not leaks(words_of(nbformat.read(path, 4))), path
        elif path.suffix in (".html", ".md", ".txt", ".py") or path.name == "searchindex.js":
            text = path.read_text("utf-8")
            shown = html.unescape(re.sub(r"<[^>]*>", "", text)) if path.suffix == ".html" else text
            assert not leaks(shown), path
