"""Grade an assignment from the download of Canvas or Moodle, or from submitted/.

Run it in the course's folder. It grades copies, through nbgrader, and writes
grades.csv, feedback/ and ASSIGNMENT-review.csv, which lists the submissions that
need a look. Run it again after marking by hand: unchanged work is not run twice.
"""

import argparse
import csv
import io
from dataclasses import asdict, fields
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ._console import printable
from ._spreadsheet import kept_as_text

EXAMPLES = [
    "reltools grade 1-capacity submissions.zip",
    "reltools grade 1-capacity",
    "reltools grade 2-curve downloads --roster class.csv",
]

_ROSTER = Path("roster.csv")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("assignment", metavar="ASSIGNMENT", help="its folder's name in source/")
    parser.add_argument(
        "download", metavar="ZIP or FOLDER", nargs="?", type=Path, help="default: submitted/"
    )
    parser.add_argument(
        "--roster",
        metavar="CSV",
        type=Path,
        help="a class list, with the columns student_id and name (default: roster.csv, if any)",
    )
    parser.add_argument("--force", action="store_true", help="run unchanged work again")


def run(arguments: argparse.Namespace) -> None:
    if find_spec("nbgrader") is None:
        raise ImportError("Grading needs nbgrader: pip install nbgrader")
    from ..course._batch.grader import Grader
    from ..course._batch.reports import Concern, count_unmarked, grade_rows
    from ..course._batch.run import grade

    grader = Grader(Path.cwd(), arguments.assignment.rstrip("/\\"))
    download = arguments.download.expanduser().absolute() if arguments.download else None
    usual = _ROSTER if _ROSTER.exists() else None
    roster = arguments.roster.expanduser() if arguments.roster else usual
    concerns = grade(grader, download, roster, arguments.force, _report)

    review = Path(f"{grader.assignment}-review.csv")
    _write(review, [field.name for field in fields(Concern)], [asdict(c) for c in concerns])
    if rows := grade_rows(grader):
        _write(Path("grades.csv"), list(rows[0]), rows)
    print(f"\nNeeding a look: {len(concerns) or 'none'}")
    for concern in concerns:
        print(printable(f"  {concern.student_id} ({concern.score:g} points): {concern.reason}"))
    print(f"\nWrote {'grades.csv, the feedback and ' if rows else ''}{review}.")
    if unmarked := count_unmarked(grader):
        print(f"Written answers count as 0 until you mark them. Notebooks to mark: {unmarked}")


def _report(count: int, total: int, student: str, outcome: str) -> None:
    print(f"{count}/{total} {printable(student)}: {outcome}", flush=True)


def _write(path: Path, columns: list[str], rows: list[dict[str, Any]]) -> None:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, columns, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        # An assignment's name is the instructor's own text.
        theirs = {k: v for k, v in row.items() if isinstance(v, str) and k != "assignment"}
        writer.writerow(row | {column: kept_as_text(text) for column, text in theirs.items()})
    path.write_text(stream.getvalue(), "utf-8", newline="")
