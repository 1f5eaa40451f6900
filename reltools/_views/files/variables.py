"""Choose among the variables of a MATLAB or Octave file, those in its structs and cells too."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._base import _checks
from .table import Request, Table, table_of

#: Structs and cells that nest deeper than this are not searched.
MAX_DEPTH = 16
_MOST_LISTED = 12


@dataclass(frozen=True)
class Variable:
    """A value, under the name that reaches it in MATLAB, such as W, s.W, runs(2).W or c{1}."""

    name: str
    #: None unless it is an array of numbers.
    shape: tuple[int, ...] | None = None
    #: What it is, if it may hold numbers that cannot be reached, as a table does.
    sealed: str | None = None


def read(listed: Sequence[Variable], load: Callable[[str], np.ndarray], request: Request) -> Table:
    """The variable that was named, or the only one whose shape is of the kind wanted."""
    chosen, *rivals = _choose(listed, request)
    if sum(variable.name == chosen.name for variable in listed) > 1:
        raise ValueError(f"the file holds {chosen.name} twice. Save it again, with one of the two.")
    _checks.refuse_oversized(f"the variable {chosen.name}", chosen.shape or ())
    table = table_of(load(chosen.name))
    if not rivals:
        return table
    caution = (
        f"{chosen.name} was read, but the file also holds {_listing(rivals)}. "
        f"Name one, as in variable={chosen.name!r}, to silence this."
    )
    return replace(table, cautions=(caution,))


def _choose(listed: Sequence[Variable], request: Request) -> list[Variable]:
    """The variable to read, and then the nested ones that would do as well."""
    wanted = request.variable
    numeric = [variable for variable in listed if variable.shape is not None]
    if named := [variable for variable in numeric if variable.name == wanted]:
        return named[:1]
    inside = [v for v in listed if wanted is None or re.match(rf"{re.escape(wanted)}\b", v.name)]
    sealed = [variable for variable in inside if variable.sealed]
    candidates = [variable for variable in inside if variable.shape is not None]
    sides = 1 if request.vector else 2
    fitting = [v for v in candidates if sum(n > 1 for n in v.shape or ()) == sides]
    outer = [variable for variable in fitting if not re.search(r"[.{]", variable.name)]
    if len(outer) == 1:
        return outer + [variable for variable in fitting if variable not in outer]
    if len(fitting) == 1:
        return fitting
    if len(candidates) == 1 and not sealed:
        return candidates

    if sealed and not fitting:
        name = sealed[0].name
        others = f" Or name one of {_listing(numeric)} with variable=." if numeric else ""
        raise ValueError(
            f"{name} is {sealed[0].sealed}, which is not read. Save the matrix as a variable of "
            f"its own; for a table, W = table2array({name}); save('W.mat', 'W').{others}"
        )
    if not numeric:
        raise ValueError("the file holds no numeric variable. Save the matrix as one of its own.")
    lacking = "" if candidates else f", but no {wanted!r}"
    shown = numeric if len(numeric) <= _MOST_LISTED else fitting or numeric
    raise ValueError(
        f"the file holds the numeric variables {_listing(shown)}{lacking}. "
        f"Name one, as in variable={(fitting or numeric)[0].name!r}."
    )


def _listing(variables: Sequence[Variable]) -> str:
    shown = [f"{v.name} ({' × '.join(map(str, v.shape or ()))})" for v in variables[:_MOST_LISTED]]
    more = len(variables) - len(shown)
    return ", ".join(shown) + (f" and {more} more" if more else "")


def field_name(struct: str, index: int, count: int, field: str) -> str:
    """The name of a field in one of an array's `count` structs, which are indexed from 0."""
    return f"{struct}.{field}" if count == 1 else f"{struct}({index + 1}).{field}"
