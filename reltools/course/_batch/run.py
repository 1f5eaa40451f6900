"""Grade every submission of a download."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .._personal import canonical
from .download import File, files_of
from .grader import Grader, submitted_in
from .identities import identify, is_stand_in
from .reports import Concern, concerns_of, final_score
from .roster import Person, read_roster
from .senders import Sender, by_sender
from .submissions import Submission, submission_of

_FIELDS = ("first_name", "last_name", "email", "lms_user_id")


def grade(
    grader: Grader,
    download: Path | None,
    roster_file: Path | None,
    force: bool,
    report: Callable[[int, int, str, str], None],
) -> list[Concern]:
    """Grade, and write feedback. `report` hears of each submission in its turn."""
    roster = read_roster(roster_file) if roster_file else []
    submissions = [
        submission_of(sender, files, grader.handout)
        for sender, files in _files_by_sender(grader, download).items()
    ]
    with grader.gradebook() as book:
        known = [Person(s.id, *(getattr(s, f) or "" for f in _FIELDS)) for s in book.students]
        graded = {
            s: grader.record(s).get("sender", "") for s in submitted_in(book, grader.assignment)
        }
    identify(submissions, roster, known, graded)
    _withdraw_the_renamed(grader, submissions)
    _enrol(grader, submissions, roster)
    for count, work in enumerate(submissions, 1):
        report(count, len(submissions), work.student, _grade_one(grader, work, force))
    grader.write_feedback()
    return concerns_of(grader, submissions)


def _files_by_sender(grader: Grader, download: Path | None) -> dict[Sender, list[File]]:
    if download is not None and download.resolve() != grader.submitted.resolve():
        if not (files := files_of(download)):
            raise ValueError(f"There are no files in {download}.")
        return by_sender(files, grader.assignment)

    def is_wanted(parts: tuple[str, ...]) -> bool:
        return len(parts) > 1 and (parts[1] == grader.assignment or _is_misplaced(parts))

    def _is_misplaced(parts: tuple[str, ...]) -> bool:
        return len(parts) == 2 and grader.assignment in parts[1]

    grouped: dict[Sender, list[File]] = {}
    for file in files_of(grader.submitted, is_wanted) if grader.submitted.is_dir() else []:
        grouped.setdefault(Sender("nbgrader", file.parts[0]), []).append(file)
    if not grouped:
        raise ValueError(
            f"There is nothing in {grader.submitted.name}/ID/{grader.assignment}/. "
            "Name the zip or folder that your platform gave you."
        )
    return grouped


def _is_marked(submitted: Any) -> bool:
    """Whether someone has given it marks or comments."""
    return any(
        any(g.manual_score is not None or g.extra_credit is not None for g in part.grades)
        or any(comment.manual_comment for comment in part.comments)
        for part in submitted.notebooks
    )


def _withdraw_the_renamed(grader: Grader, submissions: list[Submission]) -> None:
    """Leave no points under an id that a sender had before a roster corrected it."""
    current = {work.sender.key: work for work in submissions}
    with grader.gradebook() as book:
        marked = {s: _is_marked(work) for s, work in submitted_in(book, grader.assignment).items()}
    for student, is_marked in marked.items():
        record = grader.record(student)
        work = current.get(record.get("sender", ""))
        if work is None or work.student == student or work.notebook is None:
            continue
        # A file's name may be anyone's, from one download to the next.
        if work.sender.layout == "file" and record["fingerprint"] != grader.fingerprint(work):
            continue
        if is_marked:
            work.doubts.append(f"It was graded as '{student}' too, and your marks are still there.")
        else:
            grader.withdraw(student)


def _enrol(grader: Grader, submissions: list[Submission], roster: list[Person]) -> None:
    """Put the roster and the senders in the gradebook. Only a roster replaces what is there."""
    with grader.gradebook() as book:
        for work in submissions:
            if work.notebook is None and is_stand_in(work.student):
                continue
            student, sender = book.update_or_create_student(work.student), work.sender
            if sender.layout in ("canvas", "moodle") and not student.last_name:
                student.last_name = sender.name
                if sender.layout == "canvas" and sender.number.isdecimal():
                    student.lms_user_id = student.lms_user_id or sender.number
        spelling = {canonical(student.id): student.id for student in book.students}
        for person in roster:
            fields = {name: value for name, value in asdict(person).items() if value}
            student = fields.pop("id")
            book.update_or_create_student(spelling.get(canonical(student), student), **fields)
        book.db.commit()


def _grade_one(grader: Grader, work: Submission, force: bool) -> str:
    """Grade one submission, and say in a word or two how it went."""
    with grader.gradebook() as book:
        earlier = submitted_in(book, grader.assignment).get(work.student)
        is_marked, before = earlier is not None and _is_marked(earlier), final_score(earlier)
    record = grader.record(work.student)
    if work.notebook is None:
        if earlier is not None:
            work.doubts.append("The points are those of an earlier submission.")
        return "not graded"
    is_same = earlier is not None and record.get("fingerprint") == grader.fingerprint(work)
    if is_same and not force:
        grader.note(work)
        return "unchanged"
    if record and record["sender"] != work.sender.key and not is_same:
        work.doubts.append(f"It replaces {record['file']}, which was graded under this id.")
    if is_marked and record and not is_same:
        work.doubts.append("Your marks are kept, but the work or its tests have changed.")
    try:
        cause = grader.autograde(work)
    except OSError as error:
        cause = str(error)
    if cause is not None:
        work.doubts.append(f"Not graded: nbgrader stopped with {cause}")
        return "not graded"
    with grader.gradebook() as book:
        after = final_score(book.find_submission(grader.assignment, work.student))
    if after < before:
        work.doubts.append(f"It had {before:g} points before.")
    return "graded"
