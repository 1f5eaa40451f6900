"""Read the class list that ties a platform's names to the students' ids."""

import csv
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from ..._views.files.decoding import read_lines
from .._personal import canonical
from .senders import Sender

# Each field's headings, best first: ours and nbgrader's, then Canvas's and Moodle's.
_HEADINGS = {
    "id": ("studentid", "sisloginid", "id", "username", "idnumber"),
    "name": ("name", "fullname", "student"),
    "first_name": ("firstname",),
    "last_name": ("lastname", "surname"),
    "email": ("email", "emailaddress"),
    "lms_user_id": ("lmsuserid",),
}
_USABLE = re.compile(r"\w([\w.@+' -]{0,62}\w)?")
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Person:
    """A student, with the fields of nbgrader's gradebook."""

    id: str
    first_name: str = ""
    last_name: str = ""
    email: str = ""
    lms_user_id: str = ""

    def is_called(self, name: str) -> bool:
        """Whether this is their name or id, whatever its accents, spacing, or first word."""
        words = [
            letters(word) for word in re.split(r"[\s,]", f"{self.first_name} {self.last_name}")
        ]
        turns = {"".join(words[k:] + words[:k]) for k in range(len(words))}
        return letters(name) in (turns | {letters(self.id)}) - {""}


def who_may_be(sender: Sender, people: list[Person]) -> list[Person]:
    if sender.layout == "canvas":
        if numbered := [person for person in people if person.lms_user_id == sender.number]:
            return numbered
        people = [person for person in people if not person.lms_user_id]
    return [person for person in people if person.is_called(sender.name)]


def letters(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())


def is_usable(student: str) -> bool:
    """Whether an id can name a folder on every system, and holds no wildcard for nbgrader."""
    return bool(_USABLE.fullmatch(student)) and not _RESERVED.fullmatch(student)


def read_roster(path: Path) -> list[Person]:
    rows = _rows(path)
    headings = [letters(heading) for heading in rows[0]]
    columns = {
        field: headings.index(present[0])
        for field, known in _HEADINGS.items()
        if (present := [heading for heading in known if heading in headings])
    }
    is_canvas = {"student", "id", "section"} <= set(headings)
    if is_canvas:
        columns["lms_user_id"] = headings.index("id")
    if "id" not in columns or columns["id"] == columns.get("lms_user_id"):
        raise ValueError(f"The roster {path} needs a column headed student_id, in its first row.")

    people: dict[str, Person] = {}
    for line, row in enumerate(rows[1:], 2):
        where = f"Row {line} of the roster {path}"
        if any(entry.strip() for entry in row[len(headings) :]):
            raise ValueError(f"{where} has more entries than headings. Quote a name with a comma.")
        row += [""] * len(headings)
        fields = {field: row[column].strip() for field, column in columns.items()}
        # Canvas adds rows without a login, such as "Points Possible".
        if not any(fields.values()) or (is_canvas and not fields["id"]):
            continue
        if not is_usable(fields["id"]):
            raise ValueError(
                f"{where} has the id {fields['id']!r}. "
                "An id has letters and digits, and between them only . - _ @ + ' or a space."
            )
        if canonical(fields["id"]) in people:
            raise ValueError(f"{where} repeats the id {fields['id']!r}.")
        if (name := fields.pop("name", "")) and not fields.get("last_name"):
            last, _, first = name.partition(",")
            fields |= {"last_name": last.strip(), "first_name": first.strip()}
        people[canonical(fields["id"])] = Person(**fields)
    if not people:
        raise ValueError(f"The roster {path} lists nobody.")
    return list(people.values())


def _rows(path: Path) -> list[list[str]]:
    with open(path, "rb") as stream:
        head = stream.read(4096)
    try:
        lines, _ = read_lines(path, head, None)
        delimiter = max(",;\t", key=lines[0].count)
        return list(csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, strict=True))
    except (ValueError, csv.Error):
        raise ValueError(f"The roster {path} cannot be read. Save it as CSV, in UTF-8.") from None
