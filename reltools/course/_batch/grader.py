"""Run nbgrader on one assignment of a course, a submission at a time."""

import hashlib
import json
import logging
import shutil
import tempfile
import warnings
from copy import deepcopy
from pathlib import Path
from typing import Any

import nbformat
from jupyter_core.paths import jupyter_config_path
from nbformat import NotebookNode
from nbgrader.api import Gradebook, MissingEntry
from nbgrader.converters import Autograde, GenerateFeedback, NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.utils import rmtree
from traitlets.config import Config, PyFileConfigLoader

from .submissions import Submission

# What an autograded notebook records of its origin, in its metadata under this key.
RECORD, RECORD_VERSION = "reltools_grade", 1
_SETTINGS = "nbgrader_config.py"


class _Errors(logging.Handler):
    """Keeps the last line of each traceback that nbgrader logs."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.causes: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()).startswith("Traceback"):
            lines = [line for line in message.splitlines() if line[:1].strip()]
            self.causes.append(lines[-1][:200])


class Grader:
    """An assignment of the course in `folder`, which `generate_assignment` has prepared."""

    def __init__(self, folder: Path, assignment: str) -> None:
        self.assignment = assignment
        self._config = _settings(folder)
        self._course = CourseDirectory(config=self._config)
        self.root = Path(self._course.root)
        self.submitted = self.root / self._course.submitted_directory
        sources = self.root / self._course.source_directory
        names = sorted(path.name for path in sources.glob("*") if path.is_dir())
        if assignment not in names:
            raise ValueError(f"There is no assignment {assignment!r}. Try {', '.join(names)}.")
        released = sorted(self._folder(self._course.release_directory, ".").glob("*.ipynb"))
        if len(released) > 1:
            raise ValueError(f"{assignment} has several notebooks. Use nbgrader autograde for it.")
        with self.gradebook() as book:
            try:
                self._name = released[0].stem
                cells = book.find_notebook(self._name, assignment).source_cells
            except (IndexError, MissingEntry):
                raise ValueError(
                    f"{assignment} has no hand-out to compare with. "
                    f"First run: nbgrader generate_assignment {assignment} --force"
                ) from None
            self._tests = sorted(cell.checksum or "" for cell in cells)
        self.handout = nbformat.read(released[0], 4)
        self._notebooks: dict[str, NotebookNode | None] = {}

    def gradebook(self) -> Any:
        return Gradebook(self._course.db_url, self._course.course_id)

    def autograded(self, student: str) -> NotebookNode | None:
        """A student's graded notebook. It is read once, and again only if this grader alters it."""
        if student not in self._notebooks:
            try:
                self._notebooks[student] = nbformat.read(self._autograded_path(student), 4)
            except (OSError, ValueError):
                self._notebooks[student] = None
        return self._notebooks[student]

    def record(self, student: str) -> dict[str, Any]:
        """The sender, file, fingerprint and doubts of the work that was graded for a student."""
        notebook = self.autograded(student)
        record = notebook.metadata.get(RECORD, {}) if notebook else {}
        return record if record.get("format_version") == RECORD_VERSION else {}

    def feedback(self, student: str) -> Path:
        return self._folder(self._course.feedback_directory, student) / f"{self._name}.html"

    def fingerprint(self, work: Submission) -> str:
        """The same for two submissions that must get the same automatic points."""
        assert work.notebook is not None
        digest = hashlib.sha256(json.dumps([work.notebook.cells, self._tests]).encode())
        for path in sorted(self._beside(work)):
            digest.update(path.name.encode(errors="replace") + path.read_bytes())
        return digest.hexdigest()

    def autograde(self, work: Submission) -> str | None:
        """Grade a copy of the work. Return what stopped nbgrader, if anything did."""
        notebook = deepcopy(work.notebook)
        assert notebook is not None
        notebook.metadata[RECORD] = self._record_of(work)
        self._notebooks.pop(work.student, None)
        with tempfile.TemporaryDirectory(prefix="grading-", dir=self.root) as stage:
            folder = self._folder(Path(stage).name, work.student)
            folder.mkdir(parents=True)
            for path in self._beside(work):
                copy = folder / path.relative_to(self._original(work))
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)
            (folder / f"{self._name}.ipynb").write_text(json.dumps(notebook), "utf-8")
            return self._convert(Autograde, submitted_directory=Path(stage).name)

    def note(self, work: Submission) -> None:
        """Bring up to date the record of work that need not run again."""
        notebook, record = self.autograded(work.student), self._record_of(work)
        if notebook is not None and notebook.metadata.get(RECORD) != record:
            notebook.metadata[RECORD] = record
            path = self._autograded_path(work.student)
            mode = path.stat().st_mode
            path.chmod(mode | 0o200)
            nbformat.write(notebook, path)
            path.chmod(mode)

    def write_feedback(self) -> None:
        self._convert(GenerateFeedback)

    def withdraw(self, student: str) -> None:
        """Remove what grading made for a student, and the student if nothing else is theirs."""
        self._notebooks.pop(student, None)
        with self.gradebook() as book:
            book.remove_submission(self.assignment, student)
            if not book.find_student(student).submissions:
                book.remove_student(student)
        for step in (self._course.autograded_directory, self._course.feedback_directory):
            if (folder := self._folder(step, student)).exists():
                rmtree(str(folder))
                if not any(folder.parent.iterdir()):
                    folder.parent.rmdir()

    def _record_of(self, work: Submission) -> dict[str, Any]:
        return {
            "format_version": RECORD_VERSION,
            "sender": work.sender.key,
            "file": work.file,
            "fingerprint": self.fingerprint(work),
            "doubts": work.doubts,
        }

    def _folder(self, step: str, student: str) -> Path:
        return Path(self._course.format_path(step, student, self.assignment))

    def _autograded_path(self, student: str) -> Path:
        return self._folder(self._course.autograded_directory, student) / f"{self._name}.ipynb"

    def _original(self, work: Submission) -> Path:
        return self._folder(self._course.submitted_directory, work.student)

    def _beside(self, work: Submission) -> list[Path]:
        """The other files of work that lies in `submitted`, such as the exchange's timestamp."""
        if work.sender.layout != "nbgrader" or not (self.submitted / work.file).exists():
            return []
        files = (path for path in self._original(work).rglob("*") if path.suffix != ".ipynb")
        return [path for path in files if path.is_file() and not path.is_symlink()]

    def _convert(self, converter: type, **settings: str) -> str | None:
        course = CourseDirectory(config=self._config, assignment_id=self.assignment, **settings)
        errors, log = _Errors(), logging.Logger("nbgrader")
        log.addHandler(errors)
        try:
            # nbgrader's libraries warn of its use of them, which no instructor can mend.
            with warnings.catch_warnings(action="ignore"):
                converter(course, config=deepcopy(self._config), log=log, force=True).start()
        except NbGraderException as error:
            return (errors.causes or [str(error)])[0].rstrip(".") + "."
        return None


def submitted_in(book: Any, assignment: str) -> dict[str, Any]:
    """The gradebook's submissions of an assignment, by student."""
    return {work.student.id: work for work in book.assignment_submissions(assignment)}


def _settings(folder: Path) -> Config:
    """nbgrader's settings. Its own loader would pass over a file with a mistake in it."""
    if not (folder / _SETTINGS).is_file():
        raise ValueError(f"There is no {_SETTINGS} here. Run this in the course's folder.")
    config = Config({"CourseDirectory": {"root": str(folder)}})
    places = [*map(Path, reversed(jupyter_config_path())), folder]
    for path in (place / _SETTINGS for place in places):
        if path.is_file():
            try:
                config.merge(PyFileConfigLoader(_SETTINGS, path=str(path.parent)).load_config())
            except Exception as error:
                raise ValueError(f"{path} fails with {type(error).__name__}: {error}") from None
    return config
