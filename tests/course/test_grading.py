"""The course from end to end, through the real nbgrader commands."""

import csv
import getpass
import html
import re

import nbformat
import pytest

from reltools._cli import main
from tests.course import commands
from tests.course.coursework import MISTAKES, NAMES, cell_of, edit, leaks, words_of
from tests.course.slips import solved

AUTOMATIC_POINTS = 12


class Course:
    """A fresh course with one assignment generated."""

    def __init__(self, folder, name):
        self.folder, self.name = folder / "course", name
        assert main(["course", str(self.folder)]) == 0
        self.nbgrader("generate_assignment", name)

    def nbgrader(self, *arguments, cwd=None):
        status, log = commands.nbgrader(arguments, cwd or self.folder, self.folder.parent)
        assert status == 0 and "not recognized" not in log, log

    def path(self, *stage, suffix="ipynb"):
        return self.folder.joinpath(*stage, self.name, f"{self.name}.{suffix}")

    def released(self):
        return nbformat.read(self.path("release"), 4)

    def solved(self, student, roles=("answer",)):
        """The released notebook, with the model's answers filled in."""
        return solved(self.released(), self.name, student, roles)

    def grade(self, submissions):
        """Each student's exported score."""
        for student, notebook in submissions.items():
            self.path("submitted", student).parent.mkdir(parents=True)
            nbformat.write(notebook, self.path("submitted", student))
        self.nbgrader("autograde", self.name)
        self.nbgrader("generate_feedback", self.name)
        self.nbgrader("export")
        with open(self.folder / "grades.csv", encoding="utf-8") as table:
            return {row["student_id"]: float(row["score"]) for row in csv.DictReader(table)}

    def errors(self, student):
        """The messages of the cells that failed, by the cells' names."""
        return {
            cell.metadata.nbgrader.grade_id: output.evalue
            for cell in nbformat.read(self.path("autograded", student), 4).cells
            for output in cell.get("outputs", [])
            if output.output_type == "error"
        }

    def feedback(self, student):
        page = self.path("feedback", student, suffix="html").read_text("utf-8")
        return html.unescape(re.sub(r"<[^>]*>", "", page))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.long(seconds=25)
def test_the_model_earns_all_a_blank_nothing_and_a_mistake_its_hint(tmp_path, name):
    course = Course(tmp_path, name)
    released = words_of(course.released())
    assert not leaks(released) and "### BEGIN" not in released and "on={" not in released
    submissions = {
        "model": course.solved("model", ("answer", "manual")),
        "blank": course.released(),
    }
    slips = {f"slip-{k}": mistake for k, mistake in enumerate(MISTAKES[name])}
    for student, (cell, old, new, _, _) in slips.items():
        submissions[student] = edit(course.solved(student), cell, old, new)

    scores = course.grade(submissions)

    assert course.errors("model") == {}
    assert (scores["model"], scores["blank"]) == (AUTOMATIC_POINTS, 0)
    assert not leaks(course.feedback("blank"))
    model = nbformat.read(course.path("autograded", "model"), 4)
    for picture in ("plot", "slider"):
        assert "image/png" in str(cell_of(model, picture).outputs)
    for student, (_, _, _, test, hint) in slips.items():
        assert scores[student] < AUTOMATIC_POINTS
        assert hint in course.errors(student)[test]
        assert hint in course.feedback(student) and "on={" not in course.feedback(student)


@pytest.mark.long(seconds=20)
def test_borrowed_work_earns_nothing(tmp_path):
    course = Course(tmp_path, "2-curve")
    library = course.solved("student-c")
    cell_of(library, "cutoff").source = (
        "from reltools import Channel\n"
        "from reltools.channel import lagrangian as mine\n"
        "def cutoff(W, cost, nu, rho):\n"
        "    return mine(Channel(W, cost), rho, nu).value"
    )
    # The folder's name must not be what tells the checks whose work this is.
    copied = edit(
        course.solved("student-a"), "student-id", "STUDENT", "%cd ../../student-a\nSTUDENT"
    )

    scores = course.grade(
        {"student-a": course.solved(" Student-A"), "student-b": copied, "student-c": library}
    )

    assert scores == {"student-a": 12, "student-b": 9, "student-c": 5}
    assert "but 'student-b' handed it in" in course.errors("student-b")["personal"]
    for test in ("cutoff-plain", "cutoff-sparse", "personal"):
        assert "calls reltools" in course.errors("student-c")[test]


@pytest.mark.long(seconds=65)
def test_a_runaway_cell_stops_neither_the_batch_nor_the_rest_of_the_work(tmp_path):
    course = Course(tmp_path, "6-jump")
    waiting = "import time\nwhile True:\n    time.sleep(1)"
    deaf = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n" + waiting
    everything = ("answer", "manual")
    looping = edit(
        course.solved("student-a", everything), "marton", "defeats =", "while True: pass\n    _ ="
    )
    cell_of(looping, "plot").source = waiting
    fatal = course.solved("student-b", everything)
    cell_of(fatal, "plot").source = deaf
    cell_of(fatal, "blahut").source = "import os\nos._exit(1)"
    submissions = {
        "student-a": looping,
        "student-b": fatal,
        "student-c": course.solved("student-c"),
    }
    # Honest cells need a wide margin on a busy machine, but a sleeper need not be watched for long.
    with open(course.folder / "nbgrader_config.py", "a") as settings:
        settings.write(f"c.Execute.timeout_func = lambda c: 5 if {waiting!r} in c.source else 30\n")

    scores = course.grade(submissions)

    assert scores == {"student-a": 10, "student-b": 10, "student-c": 12}
    assert set(course.errors("student-a")) == {"marton-plain", "plot"}
    assert re.search("endless loop|ran out of time", course.feedback("student-a"))
    assert set(course.errors("student-b")) == {"blahut", "blahut-plain", "plot"}


@pytest.mark.long(seconds=10)
def test_the_exchange_and_what_feedback_reveals(tmp_path):
    course, student, home = Course(tmp_path, "3-triple"), getpass.getuser(), tmp_path / "home"
    home.mkdir()
    (home / "nbgrader_config.py").write_text(
        f"c.Exchange.root = {str(course.folder / 'exchange')!r}\n"
        "c.CourseDirectory.course_id = 'exponents'\n"
    )
    course.nbgrader("release_assignment", course.name)
    course.nbgrader("fetch_assignment", course.name, cwd=home)
    fetched = home / course.name / f"{course.name}.ipynb"
    assert nbformat.read(fetched, 4) == course.released()
    # It passes the visible examples, and then tries to show a hidden problem.
    prying = "if len(q) > 2:\n        print(q)\n        raise ValueError(q)\n    return"
    nbformat.write(edit(course.solved(student), "best-input", "return q", f"{prying} q"), fetched)
    course.nbgrader("submit", course.name, cwd=home)
    course.nbgrader("collect", course.name)

    assert 0 < course.grade({})[student] < AUTOMATIC_POINTS
    assert "best_input: It raised ValueError." in course.feedback(student)
    assert not re.search(r"0\.22,? +0\.09", course.feedback(student))

    settings = course.folder / "nbgrader_config.py"
    settings.write_text(settings.read_text().replace("reveal_tests=False", "reveal_tests=True"))
    course.nbgrader("generate_feedback", course.name, "--force")
    assert re.search(r"0\.22,? +0\.09", course.feedback(student))
