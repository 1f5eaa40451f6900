"""What a reader is asked for, and what it hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..._base import _checks
from ..._base._types import Array


@dataclass(frozen=True)
class Request:
    """What one file should hold, and the caller's answers to what it may leave open."""

    #: A row or a column, and not a matrix.
    vector: bool = False
    #: Laws that sum to 1, so that the sums can tell labels from numbers.
    sums_to_one: bool = False
    transpose: bool = False
    header: bool | None = None
    row_labels: bool | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    variable: str | None = None
    layout: str | None = None
    totals: bool | None = None
    #: In lower case.
    cost_column: str | None = None
    #: A matrix of distortions, where an absent pair is no zero and rows have no sum to meet.
    distortion: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """One reading of a file: a matrix and its labels."""

    values: Array
    row_labels: tuple[str, ...] | None = None
    column_labels: tuple[str, ...] | None = None
    #: Where each row is in the file, such as "line 3".
    places: tuple[str, ...] | None = None
    #: What to warn of, if this reading is the one kept.
    cautions: tuple[str, ...] = ()
    #: Its rows are the file's columns.
    turned: bool = False
    #: It was made from a long table, so its labels are certain.
    pivoted: bool = False
    #: Totals were dropped from it.
    trimmed: bool = False
    #: The column of costs that was taken out of a channel, with one for each input.
    costs: Array | None = None

    def transposed(self) -> "Table":
        return replace(
            self,
            values=self.values.T,
            row_labels=self.column_labels,
            column_labels=self.row_labels,
            places=None,
            turned=not self.turned,
        )

    def without_column(self, index: int) -> "Table":
        labels = self.column_labels
        return replace(
            self,
            values=np.delete(self.values, index, axis=1),
            column_labels=labels and labels[:index] + labels[index + 1 :],
        )

    def without_row(self, index: int) -> "Table":
        labels, places = self.row_labels, self.places
        return replace(
            self,
            values=np.delete(self.values, index, axis=0),
            row_labels=labels and labels[:index] + labels[index + 1 :],
            places=places and places[:index] + places[index + 1 :],
            costs=None if self.costs is None else np.delete(self.costs, index),
        )


def are_laws(values: Array) -> bool:
    """Whether each row sums to 1, up to rounding."""
    with np.errstate(all="ignore"):
        return bool((np.abs(values.sum(axis=1) - 1) <= _checks.ROUNDING_SLACK + 1e-12).all())


def are_whole(values: Array) -> bool:
    return np.array_equal(values, values.round())


def table_of(array: np.ndarray) -> Table:
    """The table that a binary file's array holds."""
    if array.ndim > 2:
        raise ValueError(f"the array has shape {array.shape}. Save a matrix or a vector.")
    return Table(np.atleast_2d(_checks.real_array("array", array)))


def choose_variable(shapes: Mapping[str, tuple[int, ...]], request: Request) -> str:
    """The variable that was named, or the only one whose shape is of the kind wanted."""
    if not shapes:
        raise ValueError("the file holds no numeric variable. Save the matrix as one of its own.")
    if request.variable is None:
        long_sides = 1 if request.vector else 2
        fitting = [
            name for name, shape in shapes.items() if sum(n > 1 for n in shape) == long_sides
        ]
        if len(found := fitting or list(shapes)) == 1:
            return found[0]
    elif request.variable in shapes:
        return request.variable
    listing = ", ".join(f"{name} ({' × '.join(map(str, shape))})" for name, shape in shapes.items())
    lacking = "" if request.variable is None else f", but no {request.variable!r}"
    raise ValueError(
        f"the file holds the numeric variables {listing}{lacking}. "
        f"Name one, as in variable={next(iter(shapes))!r}."
    )
