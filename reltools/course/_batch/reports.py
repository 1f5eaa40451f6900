"""What a grading run tells the instructor: the grades, and who needs a look."""

from dataclasses import dataclass
from typing import Any

from . import review
from .grader import Grader, submitted_in
from .identities import is_stand_in
from .submissions import Submission


@dataclass
class Concern:
    """A student whose work needs a look."""

    student_id: str
    name: str
    score: float
    file: str
    reason: str


def concerns_of(grader: Grader, submissions: list[Submission]) -> list[Concern]:
    """Everyone in the course who needs a look, whichever download their work came in."""
    current, concerns = {work.student: work for work in submissions}, []
    with grader.gradebook() as book:
        submitted, people = submitted_in(book, grader.assignment), {s.id: s for s in book.students}
        for student in sorted(people.keys() | current.keys()):
            work, record, entry = (
                current.get(student),
                grader.record(student),
                submitted.get(student),
            )
            reasons = list(work.doubts if work else record.get("doubts", []))
            if entry is not None and (notebook := grader.autograded(student)) is not None:
                reasons += review.reasons(notebook, entry)
                if not grader.feedback(student).exists():
                    reasons.append("Its feedback could not be written.")
            elif work is None and not is_stand_in(student):
                reasons.append("Nothing has been graded under this id.")
            elif work is None:
                reasons.append("This stand-in id is from another assignment.")
            if reasons:
                person = people.get(student)
                names = (person.first_name, person.last_name) if person else ()
                name = " ".join(filter(None, names)) or (work.sender.name if work else "")
                file = work.file if work else record.get("file", "")
                concerns.append(Concern(student, name, final_score(entry), file, " ".join(reasons)))
    return concerns


def count_unmarked(grader: Grader) -> int:
    with grader.gradebook() as book:
        return sum(
            work.needs_manual_grade for work in submitted_in(book, grader.assignment).values()
        )


def final_score(submitted: Any) -> float:
    return max(0.0, submitted.score - submitted.late_submission_penalty) if submitted else 0.0


def grade_rows(grader: Grader) -> list[dict[str, Any]]:
    """The rows of `nbgrader export`: every student, for every assignment."""
    rows = []
    with grader.gradebook() as book:
        for assignment in book.assignments:
            submitted = submitted_in(book, assignment.name)
            for student in book.students:
                entry = submitted.get(student.id)
                rows.append(
                    {
                        "assignment": assignment.name,
                        "duedate": assignment.duedate,
                        "timestamp": entry.timestamp if entry else None,
                        "student_id": student.id,
                        "last_name": student.last_name,
                        "first_name": student.first_name,
                        "email": student.email,
                        "raw_score": entry.score if entry else 0.0,
                        "late_submission_penalty": entry.late_submission_penalty if entry else 0.0,
                        "score": final_score(entry),
                        "max_score": assignment.max_score,
                    }
                )
    return rows
