"""Keep an error from advising an option that the caller has already passed."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from .table import Request

#: For each option, the advice that names it and what is left to say once it is given.
_ONCE_GIVEN = {
    "transpose": {
        r"Paste the result, or (delete it and )?pass transpose=True for a transpose": (
            "Delete that: the matrix is transposed anyway, as asked"
        ),
        r"It is probably transposed\.": "It probably needs no transposing: leave that option out.",
    },
    "header": {r"header=True or (?=row_labels=True)": ""},
    "row_labels": {r" or row_labels=True": "", r" [^.]*, pass row_labels=True\.$": ""},
    "delimiter": {r"delimiter=';' or ": ""},
    "decimal": {
        r" or decimal=','(?=\.)": "",
        r" If it has one, say how it is written, as in decimal=','\.": "",
        r" or, if commas are the cause, pass decimal=',' or decimal='\.'": "",
    },
}


@contextmanager
def heeding(request: Request) -> Iterator[None]:
    """Reword any complaint for the options that were given."""
    try:
        yield
    except ValueError as error:
        message = str(error)
        for name, changes in _ONCE_GIVEN.items():
            value = getattr(request, name)
            is_given = bool(value) if name == "transpose" else value is not None
            for pattern, rest in changes.items() if is_given else ():
                message = re.sub(pattern, rest, message)
        if message == str(error):
            raise
        raise ValueError(message) from error.__cause__
