"""The public readers."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import _checks
from ..._base._types import Array
from ...channel import Channel
from ...source import Source
from . import derived, levels, long_tables, measurements
from .advice import heeding
from .choosing import FilePath, about, of_size, only, read_costs, sum_to_one, tables_in
from .table import Request, Table, are_laws

_Labels = tuple[str, ...] | None
_OneOrTwo = str | tuple[str | None, str | None] | None


def read_channel(
    path: FilePath,
    cost: FilePath | ArrayLike | None = None,
    *,
    cost_column: str | None = None,
    normalize: bool = False,
    transpose: bool = False,
    header: bool | None = None,
    row_labels: bool | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: _OneOrTwo = None,
    variable: _OneOrTwo = None,
    layout: str | None = None,
    totals: bool | None = None,
    samples: bool = False,
    bins: Any = None,
    seed: int = 0,
) -> Channel:
    """Read a channel from a CSV, TSV, text, .npy, .mat or .xlsx file, and keep its labels.

    The options are seldom needed: a file that can be read in two ways raises a `ValueError` that
    names the one to pass. Nothing in a file is unpickled or evaluated.

    Parameters
    ----------
    path
        Row x is W(·|x).
    cost
        The costs, or a file with one row or column of them.
    cost_column
        The label of the column of `path` that holds the costs. The default is "cost", if any.
    normalize
        Divide each row by its sum, for counts or weights.
    transpose
        The matrix has a column for each x.
    header, row_labels
        Whether the matrix's first row, and its first column, are labels.
    encoding, delimiter, decimal
        Of text: such as "cp1251"; one character, with " " for any spaces; and "." or ",".
    sheet, variable
        The name of a workbook's sheet, or of a variable in a .mat file. A pair gives one name for
        each file, in the order of the arguments.
    layout
        "long" for a line for each pair: x, y, and a count or a probability. "matrix" for a row for
        each x, even if the file looks like samples or a long table, or names its columns as inputs.
    totals
        Whether rows and columns that look derived from the others, such as totals and error rates,
        are so. `True` drops them, and `False` keeps them as letters.
    samples
        Each line is one measurement: an input, then its output. The channel is estimated from them.
    bins, seed
        With `samples`, as in `Channel.from_samples`.
    """
    text = _text_options(encoding, delimiter, decimal)
    _check_flags(
        samples=samples, transpose=transpose, header=header, row_labels=row_labels, totals=totals
    )
    if layout not in (None, "matrix", "long"):
        raise ValueError(f"layout is {layout!r}. The allowed layouts are 'matrix' and 'long'.")
    request, cost_request = _requests(text, sheet, variable)
    if samples:
        from .samples import read_samples

        _refuse_beside_samples(
            transpose=transpose or None,
            row_labels=row_labels,
            cost_column=cost_column,
            layout=layout,
            totals=totals,
        )
        return read_samples(
            path,
            bins=bins,
            seed=seed,
            header=header,
            delimiter=delimiter,
            decimal=decimal,
            encoding=encoding,
            sheet=request.sheet,
            variable=request.variable,
            cost=cost,
        )
    if bins is not None:
        raise ValueError(
            "bins is given, but only samples are put in bins. If each line is one measurement, "
            "pass samples=True. If the file holds a matrix, leave bins out."
        )
    request = _for_matrix(request, transpose, header, row_labels)
    totals = None if totals is None else bool(totals)
    request = replace(request, sums_to_one=not normalize, layout=layout, totals=totals)
    if cost_column is not None:
        request = replace(request, cost_column=str(cost_column).casefold())
    with heeding(request):
        return _channel(
            path, _channel_table(path, cost_column, request), cost, request, cost_request
        )


def _channel_table(path: FilePath, cost_column: str | None, request: Request) -> Table:
    """Rows that sum to 1 show that a file was understood. Counts must pass other tests."""
    try:
        tables = tables_in("path", path, request)
    except ValueError as error:
        if not re.search(r"too large: the limits are [\d,]+ lines", str(error)):
            raise
        raise ValueError(f"{error} If each line is one measurement, pass samples=True.") from None
    with about(path):
        if len(tables) == 1 and (long := _long_array(tables[0], request)):
            tables = [long]
        tables = _without_costs(tables, cost_column)
        tables = sum_to_one(tables, 1) if request.sums_to_one else tables
        measurements.refuse_samples(tables[0], request)
    table = only(path, tables, request)
    with about(path):
        measurements.refuse_samples(table, request)
        if not table.pivoted:
            table = levels.with_named_levels(table, request)
            table = levels.with_unmarked_levels(table, request)
            table = derived.without_derived(table, request)
            measurements.refuse_one_output(table, request)
    return table


def _long_array(table: Table, request: Request) -> Table | None:
    """Arrays and pasted matrices come as bare numbers, which may yet be a long table."""
    if table.pivoted or (request.layout is None and are_laws(table.values)):
        return None
    long = long_tables.from_numbers(table.transposed() if table.turned else table, request)
    return long.transposed() if long and request.transpose else long


def _channel(
    path: FilePath,
    table: Table,
    cost: FilePath | ArrayLike | None,
    request: Request,
    cost_request: Request,
) -> Channel:
    labels, costs, files = table.row_labels, table.costs, os.fspath(path)
    if costs is not None and cost is not None:
        raise ValueError(f"{files} has a column of costs, and cost is given too. Keep one of them.")
    if isinstance(cost, str | os.PathLike):
        vector = read_costs(cost, replace(cost_request, vector=True), len(table.values))
        files = f"{files}, {os.fspath(cost)}"
        with about(files):
            cost, labels = _aligned("cost", vector, "transition", table)
    with about(files), _placing("transition", table):
        values = table.values
        if (
            table.turned
            and request.sums_to_one
            and (abs(values.sum(axis=1) - 1) > _checks.FLOAT_SLACK).any()
        ):
            undo = "leave that option out" if request.transpose else "pass layout='matrix'"
            values = _checks.probabilities("transition", values, 2, undo=undo)
        return Channel(
            values,
            cost if costs is None else costs,
            normalize=not request.sums_to_one,
            x_labels=labels,
            y_labels=table.column_labels,
        )


def read_source(
    distribution: FilePath,
    distortion: FilePath,
    *,
    normalize: bool = False,
    transpose: bool = False,
    header: bool | None = None,
    row_labels: bool | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: _OneOrTwo = None,
    variable: _OneOrTwo = None,
) -> Source:
    """Read a source from two files, of the formats and with the options of `read_channel`.

    Parameters
    ----------
    distribution
        P(x), as a row or a column. If both files have labels, P is put in the order of d's rows.
    distortion
        d(x, y), with a row for each x. `inf`, `Inf`, `Infinity` or `∞` forbids a pair.
    normalize
        Divide P by its sum, for counts or weights.
    transpose, header, row_labels
        These describe the distortion file.
    """
    _check_flags(transpose=transpose, header=header, row_labels=row_labels)
    law_request, request = _requests(_text_options(encoding, delimiter, decimal), sheet, variable)
    law_request = replace(law_request, vector=True, sums_to_one=not normalize)
    request = replace(_for_matrix(request, transpose, header, row_labels), distortion=True)
    with heeding(request):
        return _source(distribution, distortion, law_request, request)


def _source(
    distribution: FilePath, distortion: FilePath, law_request: Request, request: Request
) -> Source:
    normalize = not law_request.sums_to_one
    laws = tables_in("distribution", distribution, law_request)
    matrices = tables_in("distortion", distortion, request)
    laws = laws if normalize else sum_to_one(laws, 0)
    # If two sizes fit, the files differ by a first letter of probability 0. Those are the headers
    # that pandas writes, and such a letter would change no exponent.
    if sizes := {len(law.values) for law in laws} & {len(table.values) for table in matrices}:
        laws, matrices = of_size(laws, min(sizes)), of_size(matrices, min(sizes))
    else:
        laws, matrices = laws[:1], matrices[:1]
    law = only(distribution, laws, law_request)
    # Numbers that repeat the other file's labels are labels.
    same = [m for m in matrices if law.row_labels and m.row_labels == law.row_labels]
    table = only(distortion, same or matrices, request)
    with (
        about(f"{os.fspath(distribution)}, {os.fspath(distortion)}"),
        _placing("distortion", table),
    ):
        values, labels = _aligned("distribution", law, "distortion", table)
        # A list of observations has the wrong length too, and normalising would not mend that.
        normalize |= len(values) != len(table.values) and bool((values > 0).any())
        return Source(
            values, table.values, normalize=normalize, x_labels=labels, y_labels=table.column_labels
        )


def _text_options(encoding: str | None, delimiter: str | None, decimal: str | None) -> Request:
    if not isinstance(encoding, str | None):
        raise ValueError(f"encoding is {encoding!r}. Pass a name, such as 'cp1252'.")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal is {decimal!r}. The allowed marks are '.' and ','.")
    if delimiter is not None and not re.fullmatch(r'[^\w"\r\n.]', str(delimiter)):
        raise ValueError(f"delimiter is {delimiter!r}. Pass one character, such as ';' or ' '.")
    return Request(encoding=encoding, delimiter=delimiter, decimal=decimal)


def _requests(text: Request, sheet: _OneOrTwo, variable: _OneOrTwo) -> list[Request]:
    """One request for each of a problem's two files."""

    def both(name: str, given: Any) -> list[str | None]:
        pair = list(given) if isinstance(given, tuple | list) else [given, given]
        if len(pair) != 2 or not all(isinstance(item, str | None) for item in pair):
            raise ValueError(f"{name} is {given!r}. Pass a name, or a pair with one for each file.")
        return pair

    pairs = zip(both("sheet", sheet), both("variable", variable), strict=True)
    return [replace(text, sheet=own_sheet, variable=own) for own_sheet, own in pairs]


def _check_flags(**flags: object) -> None:
    for name, value in flags.items():
        # In pandas, header=0 means that there is a header, so 0 must not pass for False.
        if not isinstance(value, bool | np.bool_ | None):
            raise ValueError(f"{name} is {value!r}. Pass True or False, or leave it out.")


def _refuse_beside_samples(**options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise ValueError(
                f"{name} describes a matrix, but samples have a line for each measurement: the "
                "input, then its output. Leave out one of the two options."
            )


def _for_matrix(
    request: Request, transpose: bool, header: bool | None, row_labels: bool | None
) -> Request:
    header, row_labels = (None if flag is None else bool(flag) for flag in (header, row_labels))
    return replace(request, transpose=transpose, header=header, row_labels=row_labels)


def _without_costs(tables: list[Table], label: str | None) -> list[Table]:
    """Each reading, with its column of costs taken out of the matrix."""
    wanted = ("cost", "costs", "c(x)") if label is None else (str(label).casefold(),)
    parts = []
    for table in tables:
        found = [j for j, name in enumerate(table.column_labels or ()) if name.casefold() in wanted]
        if len(found) > 1:
            raise ValueError("several columns are labelled as the cost. Keep one of them.")
        if found:
            parts.append(replace(table.without_column(found[0]), costs=table.values[:, found[0]]))
        elif label is None:
            parts.append(table)
    if not parts:
        labels = ", ".join((tables[-1].column_labels or ())[:12]) or "none"
        raise ValueError(f"cost_column is {label!r}, but the labels are: {labels}. Name one.")
    return parts


def _aligned(name: str, vector: Table, other: str, matrix: Table) -> tuple[Array, _Labels]:
    """A vector in the order of a matrix's rows, and the letters' labels."""
    values, own, rows = vector.values[:, 0], vector.row_labels, matrix.row_labels
    if own is None or len(values) != len(matrix.values):
        return values, rows
    if rows is None:
        columns = matrix.column_labels or ()
        if own != columns and sorted(own) == sorted(columns):
            raise ValueError(
                f"{name} lists its letters in another order than the columns of {other}, whose "
                "rows have no labels. Label the rows, or put the letters in one order."
            )
        return values, own
    if own != rows and set(own) == set(rows) and len(set(own)) == len(own):
        position = {label: index for index, label in enumerate(own)}
        return values[[position[label] for label in rows]], rows
    return values, _checks.shared_labels(name, own, other, rows)


@contextmanager
def _placing(name: str, table: Table) -> Iterator[None]:
    """Where a complaint counts the matrix's rows from 0, add the line of the file."""
    try:
        yield
    except ValueError as error:
        places = table.places
        if places is None:
            raise
        pattern = rf"row (\d+) of {name}|{name}\[(\d+), \d+\]"
        message = re.sub(pattern, lambda m: f"{m[0]} ({places[int(m[1] or m[2])]})", str(error))
        if "normalize=True" in message and name == "transition" and _has_odd_edge(table):
            message += " If numbers serve as labels, pass header=True or row_labels=True."
        if "has shape" in message and table.column_labels:
            message += f" The matrix's header was taken to be {', '.join(table.column_labels[:5])}."
        raise ValueError(message) from None


def _has_odd_edge(table: Table) -> bool:
    """Whether the rows would be laws without the first row or the first column."""
    values = table.values
    with np.errstate(all="ignore"):
        sums = [part.sum(axis=1) for part in (values[1:], values[:, 1:], values[1:, 1:])]
    return any(len(s) > 1 and np.allclose(s, 1, atol=_checks.ROUNDING_SLACK) for s in sums)
