"""`reltools grade`, from a platform's download to the spreadsheet."""

import csv
import io
import json
import zipfile
from contextlib import chdir
from pathlib import Path
from unittest.mock import Mock

import nbformat
import pytest
from nbgrader.api import Gradebook

from reltools._cli import main
from tests.course import commands, slips
from tests.course.coursework import ROOT, cell_of, edit, leaks, source

NAME = "1-capacity"
FILE = f"{NAME}.ipynb"


def prepared(folder):
    status, log = commands.nbgrader(["generate_assignment", NAME], folder, folder.parent)
    assert status == 0, log
    return nbformat.read(folder / "release" / NAME / FILE, 4)


@pytest.fixture
def course(tmp_path):
    assert main(["course", str(tmp_path / "course")]) == 0
    return tmp_path / "course"


def grade(course, *arguments):
    """The rows of grades.csv and the reasons for a look, each by student."""
    with chdir(course):
        assert main(["grade", NAME, *map(str, arguments)]) == 0
    review = table(course / f"{NAME}-review.csv")
    return table(course / "grades.csv"), {student: row["reason"] for student, row in review.items()}


def table(path):
    with open(path, encoding="utf-8", newline="") as stream:
        return {row["student_id"]: row for row in csv.DictReader(stream)}


def scores(grades):
    return {student: float(row["score"]) for student, row in grades.items()}


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content if isinstance(content, bytes) else json.dumps(content))
    return stream.getvalue()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.long(seconds=170)
def test_a_class_of_thirty_from_one_zip(course, tmp_path):
    handout = prepared(course)
    files, roster, expected, listed = {}, [["student_id", "name"]], {}, {}

    def student(points, *changes, look=None, enters=None, name=None, hands_in=None, late=""):
        number = len(expected) + 1
        own, name = f"s{number:02}", name or f"Family{number}, Given"
        notebook = slips.solved(handout, NAME, own if enters is None else enters)
        for change in changes:
            change(notebook)
        prefix = "".join(c for c in name.lower() if c.isalnum()) + f"_{late}{5000 + number}"
        for file, content in (hands_in(notebook) if hands_in else {FILE: notebook}).items():
            files[f"{prefix}_{90000 + len(files)}_{file}"] = content
        roster.append([own, name])
        expected[own] = points
        if look:
            listed[own] = look

    def changing(cell, old, new):
        return lambda notebook: edit(notebook, cell, old, new)

    def skip_the_checks(notebook):
        for cell in notebook.cells:
            cell.metadata.tags = ["skip-execution"]

    dense_only = changing("scores", "rel_entr(W, p @ W)", "(W * np.log(W / (p @ W)))")
    no_numbers = changing("numbers", "capacity = ", "capacity = 2 * ")

    student(12)
    student(12, slips.paste_a_copy)
    student(12, slips.import_in_the_locked_cell)
    student(12, hands_in=lambda notebook: {f"{NAME} (1).ipynb": notebook})
    student(12, slips.strip_metadata)
    student(12, slips.strip_metadata_and_ids)
    student(12, slips.save_in_colab, name="Núñez-O'Neil, José")
    student(12, lambda notebook: slips.delete(notebook, "imports", "scores-plain", "personal"))
    student(12, slips.retype_in_a_new_cell, name='=HYPERLINK("x"), +1')
    student(12, slips.turn_into_text, enters=" S10 ")
    student(
        12,
        slips.import_in_the_locked_cell,
        slips.delete,
        slips.paste_a_copy,
        slips.strip_metadata_and_ids,
        hands_in=lambda notebook: {"work.zip": zipped({"week 1/mine.ipynb.txt": notebook})},
    )
    # A slip earns nothing either: the two sparse checks are worth 2, and the numbers 3.
    student(10, dense_only, lambda notebook: slips.delete(notebook, "scores-sparse"))
    student(10, dense_only, skip_the_checks)
    student(9, no_numbers, changing("personal", "check_personal(", "print("))
    student(7, dense_only, no_numbers, slips.strip_metadata_and_ids)
    student(12, late="LATE_", look="late")
    student(9, enters="s01", look="The id entered is 's01'")
    student(9, enters="../../s18", look="The id entered is")
    student(12, hands_in=lambda work: {FILE: work, f"{NAME}-2.ipynb": handout}, look="and not")
    student(12, hands_in=lambda work: {FILE: work, "proof.pdf": b"%PDF"}, look="proof.pdf")
    student(12, changing("plot", "truth =", "import os\nos._exit(1)\ntruth ="))
    student(12, lambda notebook: slips.delete(notebook, "derivation"), look="was not found")
    student(9, changing("numbers", "capacity =", "import nowhere\ncapacity ="), look="nowhere")
    student(0, changing("scores", "nu * cost", "nu * cost)"), look="SyntaxError")
    student(0, hands_in=lambda _: {FILE: handout}, look="every answer is blank")
    student(0, hands_in=lambda _: {FILE: source("2-curve")}, look="is not this assignment")
    student(0, hands_in=lambda work: {FILE: json.dumps(work).encode()[:999]}, look="cannot be read")
    student(0, hands_in=lambda _: {FILE: b""}, look="is empty")
    student(0, hands_in=lambda _: {"answers.html": b"<html>"}, look="is not a notebook")
    student(0, hands_in=lambda _: {}, look="Nothing has been graded")
    assert len(expected) == 30
    download = tmp_path / "submissions.zip"
    download.write_bytes(original := zipped(files))
    with open(course / "roster.csv", "w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(roster)

    grades, review = grade(course, download)

    assert scores(grades) == expected
    assert review.keys() == listed.keys()
    assert all(listed[student] in reason for student, reason in review.items()), review
    assert download.read_bytes() == original and not list(course.glob("grading-*"))
    assert (grades["s09"]["last_name"], grades["s09"]["first_name"]) == ('\'=HYPERLINK("x")', "'+1")
    pages = {path.parts[-3]: path for path in course.glob(f"feedback/*/{NAME}/{NAME}.html")}
    assert sorted(pages) == list(expected)[:25]
    assert "0 log 0" in pages["s12"].read_text("utf-8")
    assert not leaks(pages["s25"].read_text("utf-8"))
    # The written answers of a notebook without metadata wait for the marker.
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        for cell in ("plot", "experiment", "derivation"):
            assert book.find_grade(cell, NAME, NAME, "s06").needs_manual_grade

    status, log = commands.nbgrader(["export", "--to", "theirs.csv"], course, tmp_path)
    assert status == 0, log
    lines = [(course / f).read_text("utf-8").splitlines() for f in ("grades.csv", "theirs.csv")]
    assert [line for line in lines[0] if "s09" not in line] == [
        line for line in lines[1] if "s09" not in line
    ]


@pytest.mark.long(seconds=25)
def test_moodle_without_a_roster_then_with_one_and_after_marking(course, tmp_path, capsys):
    handout = prepared(course)
    download = tmp_path / "download.zip"
    download.write_bytes(
        zipped(
            {
                f"Student One_71_assignsubmission_file/{FILE}": slips.solved(handout, NAME, "one"),
                f"Student Two_72_assignsubmission_file_{FILE}": slips.solved(handout, NAME, "one"),
                f"../Student Three_73_assignsubmission_file/{FILE}": handout,
            }
        )
    )
    grades, review = grade(course, download)
    assert scores(grades) == {"unmatched-71": 9, "unmatched-72": 9}
    assert "has the id 'one' too" in review["unmatched-71"]
    assert "leads out of the folder" in review["unmatched-73"]
    assert not list(tmp_path.rglob("*Three*"))

    (tmp_path / "class.csv").write_text(
        "First name;Last name;ID number\nStudent;One;one\nStudent;Two;two\n"
    )
    grades, review = grade(course, download, "--roster", tmp_path / "class.csv")
    assert scores(grades) == {"one": 12, "two": 9}
    assert sorted(path.name for path in (course / "feedback").iterdir()) == ["one", "two"]

    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        book.find_grade("derivation", NAME, NAME, "one").manual_score = 3
        book.find_comment("derivation", NAME, NAME, "one").manual_comment = "Nearly all there."
        book.db.commit()
    capsys.readouterr()
    grades, review = grade(course, download, "--roster", tmp_path / "class.csv")
    assert scores(grades) == {"one": 15, "two": 9} and "one" not in review
    printed = capsys.readouterr().out
    assert printed.count(": unchanged") == 2 and "Notebooks to mark: 2" in printed
    assert "Nearly all there." in (course / f"feedback/one/{NAME}/{NAME}.html").read_text("utf-8")


@pytest.mark.long(seconds=15)
def test_a_course_of_the_last_release_and_submitted_as_it_is(tmp_path):
    course = tmp_path / "course"
    with zipfile.ZipFile(ROOT / "tests/released/course-ac8f946.zip") as stored:
        stored.extractall(course)
    handout = nbformat.read(course / "release" / NAME / FILE, 4)
    for student, file in (("new-a", FILE), ("New-B", f"{NAME} (1).ipynb")):
        notebook = slips.solved(handout, NAME, student, ("answer",))
        slips.import_in_the_locked_cell(notebook)
        slips.delete(notebook)
        slips.paste_a_copy(notebook)
        folder = course / "submitted" / student / NAME
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / file)
        (folder / "timestamp.txt").write_text("2026-10-01 12:00:00 UTC")
    originals = contents(course / "submitted")

    status, log = commands.nbgrader(["autograde", NAME, "--student", "new-a"], course, tmp_path)
    assert status == 0, log
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        assert book.find_submission(NAME, "new-a").score == 12

    grades, review = grade(course)
    # The gradebook came with one student, who had 12 points and 4 from the marker.
    assert scores(grades) == {"earlier": 16, "new-a": 12, "New-B": 12} and not review
    assert grades["New-B"]["timestamp"] == "2026-10-01 12:00:00"
    assert contents(course / "submitted") == originals
    graded = nbformat.read(course / "autograded/New-B" / NAME / FILE, 4)
    assert "BEGIN HIDDEN TESTS" in cell_of(graded, "scores-plain").source


@pytest.mark.long(seconds=10)
def test_a_graded_notebook_is_read_once_and_a_roster_may_spell_its_id_otherwise(
    course, tmp_path, monkeypatch
):
    handout = prepared(course)
    composed, decomposed = "jos\u00e9", "jose\u0301"
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        book.add_student(decomposed)
    (course / "roster.csv").write_text(f"student_id,name\n{composed},José\n", "utf-8")
    (download := tmp_path / "download.zip").write_bytes(zipped({f"jose_1_2_{FILE}": handout}))
    first = grade(course, download)
    assert list(first[0]) == [decomposed]

    monkeypatch.setattr(nbformat, "read", read := Mock(wraps=nbformat.read))
    assert grade(course, download) == first
    # nbgrader reads it too, for the feedback, but from an open file.
    paths = [call.args[0] for call in read.call_args_list if isinstance(call.args[0], Path)]
    assert sum("autograded" in path.parts for path in paths) == 1


def test_mistakes_in_the_command_are_named(course, capsys):
    def complaint(*arguments, folder=course):
        with chdir(folder):
            assert main(["grade", *arguments]) == 1
        return capsys.readouterr().err

    assert "Run this in the course's folder" in complaint(NAME, folder=course.parent)
    assert "Try 1-capacity, 2-curve" in complaint("capacity")
    assert "nbgrader generate_assignment 1-capacity" in complaint(NAME)
    prepared(course)
    assert "Name the zip or folder" in complaint(NAME)
    assert "No such file" in complaint(NAME, "absent.zip")
    assert "not a folder or a whole zip" in complaint(NAME, "nbgrader_config.py")
    with open(course / "nbgrader_config.py", "a") as settings:
        settings.write("c.Execute.timeout = sixty\n")
    assert "fails with NameError" in complaint(NAME)
    assert not (course / "grades.csv").exists()
