"""Find the classes of letters and of columns that a matrix of energies cannot tell apart.

A partition is *equitable* if the rows of a class hold the same multiset of entries in each class of
columns, and the other way round. Colour refinement finds the coarsest one with no group theory.
Here it only proposes, from hashes that forgive rounding. `quotient` then checks every entry.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..._base._types import Array, Index
from ..solver.kernel import LOG_ZERO, Blocks

#: Marks, hashes and entries that are this close may be equal but for rounding.
_MARKS, _HASHES, _ENTRIES = 2e-12, 1e-11, 1e-9
#: A refinement that takes longer is tracing a long chain, and will end with little symmetry.
_ROUNDS = 24


@dataclass
class Classes:
    """The class of each member of a set, counted from 0."""

    labels: Index

    @property
    def sizes(self) -> Index:
        return np.bincount(self.labels)

    def least(self, values: Array) -> Array:
        """The least value in each class."""
        least = np.full(self.labels.max() + 1, np.inf)
        np.minimum.at(least, self.labels, values)
        return least

    def spread(self, values: Array) -> float:
        """The widest range of the values in one class."""
        return float((values - self.least(values)[self.labels]).max())

    def first(self) -> Index:
        """One member of each class."""
        return np.unique(self.labels, return_index=True)[1]

    def by_size(self) -> Iterator[Index]:
        """For each size, the members of the classes of that size, at [member, class]."""
        order, sizes = np.argsort(self.labels, kind="stable"), self.sizes
        starts = np.cumsum(sizes) - sizes
        for size in np.unique(sizes):
            yield order[starts[sizes == size] + np.arange(size)[:, None]]


@dataclass
class Partition:
    """Classes of letters and of columns. In a block, energies within `width` count as one."""

    letters: Classes
    columns: Classes
    width: float


def refine(
    energies: Callable[[], Array], letter_marks: Array, column_marks: Array, most: float
) -> tuple[Classes, Classes] | None:
    """Colour refinement, or None if it leaves more than `most` classes of letters.

    It starts from classes of equal marks. Each side may have several rows of them.
    """
    rows, columns = (np.zeros(m.shape[-1], dtype=np.intp) for m in (letter_marks, column_marks))
    for marks in np.atleast_2d(letter_marks):
        rows = _split(rows, marks, _MARKS)
    for marks in np.atleast_2d(column_marks):
        columns = _split(columns, marks, _MARKS)
    hashed = None
    for round_ in range(_ROUNDS):
        before = rows.max(), columns.max()
        # With every column in a class of its own, only identical letters could be merged.
        if before[0] + 1 > most or before[1] + 1 == len(columns):
            break
        if hashed is None:
            # Different multisets almost never have the same sum of a function that is not linear.
            hashed = energies() + 0.618
            np.reciprocal(hashed, out=hashed)
        rows = _split(rows, np.log(hashed @ _colours(columns, round_) + 1e-99), _HASHES)
        columns = _split(columns, np.log(_colours(rows, round_) @ hashed + 1e-99), _HASHES)
        if (rows.max(), columns.max()) == before:
            return Classes(_in_order(rows)), Classes(_in_order(columns))
    return None


def _split(labels: Index, values: Array, width: float) -> Index:
    """Cut each class wherever its sorted values are more than `width` apart."""
    order = np.lexsort((values, labels))
    cuts = (np.diff(labels[order]) > 0) | (np.diff(values[order]) > width)
    split = np.zeros(len(labels), dtype=np.intp)
    split[order[1:]] = np.cumsum(cuts)
    return split


def _colours(labels: Index, round_: int) -> Array:
    """A number for each class, with no simple relation among them."""
    return 1.1 + np.sin((labels + np.sqrt(2 + round_)) ** 2)


def _in_order(labels: Index) -> Index:
    """Number the classes as they first appear, so that an ordered alphabet stays ordered."""
    return np.argsort(np.argsort(Classes(labels).first()))[labels]


def quotient(
    energies: Array, letters: Classes, columns: Classes
) -> tuple[Partition, Array, Blocks, float] | None:
    """The partition, each block's least energy, its levels, and how far entries lie from those.

    Moving each entry to its level makes the partition exactly equitable. If the classes are not
    nearly equitable, or the levels would take more room than the matrix, the answer is None.
    """
    groups = list(_sorted_blocks(energies, letters, columns))
    in_columns = max(deviation for *_, deviation in groups)
    if in_columns > _ENTRIES:
        return None
    in_rows = max(deviation for *_, deviation in _sorted_blocks(energies.T, columns, letters))
    if in_rows > _ENTRIES:
        return None
    # Entries of two levels then differ by more than two rows do, so each row holds each level
    # equally often.
    width = in_rows + 2 * in_columns
    levels = [_levels(values, width) for _, values, _ in groups]
    places = [np.cumsum(np.diff(own, axis=0, prepend=-np.inf) > 0, axis=0) - 1 for own in levels]
    shape = max(int(place.max()) for place in places) + 1, len(letters.sizes), len(columns.sizes)
    if np.prod(shape) > energies.size:
        return None
    least, gaps, shares, spread = np.empty(shape[1:]), np.zeros(shape), np.zeros(shape), 0.0
    for (members, values, _), own, place in zip(groups, levels, places, strict=True):
        classes, spread = letters.labels[members[0]], max(spread, float((values - own).max()))
        least[classes] = own[0]
        finite = (own < -LOG_ZERO) | (own[0] >= -LOG_ZERO)
        flat = (place * shape[1] + classes[:, None]) * shape[2] + np.arange(shape[2])
        gaps.ravel()[flat] = np.where(finite, own - own[0], 0.0)
        shares += np.bincount(flat.ravel(), finite.ravel(), shares.size).reshape(shape) / len(own)
    depth = int(np.count_nonzero(shares.any(axis=(1, 2))))
    blocks = Blocks(gaps[:depth], shares[:depth])
    return Partition(letters, columns, width), least, blocks, in_columns + spread


def symmetrised(energies: Array, partition: Partition) -> Array:
    """The matrix whose `quotient` is exact: each entry is moved to its level."""
    moved = np.empty(energies.shape)
    for members, values, _ in _sorted_blocks(energies, partition.letters, partition.columns):
        block = energies[members]
        levels = _levels(values, partition.width).take(partition.columns.labels, axis=2)
        np.put_along_axis(block, np.argsort(block, axis=0), levels, axis=0)
        moved[members] = block
    return moved


def _sorted_blocks(
    matrix: Array, rows: Classes, columns: Classes
) -> Iterator[tuple[Index, Array, float]]:
    """Sort each column within each class of rows, for one size of class at a time.

    Yield the members, the sorted values of one column of each class at [member, class of rows,
    class of columns], and the most that the other columns of a class differ from it.
    """
    for members in rows.by_size():
        block = _sorted(matrix[members])
        values = block.take(columns.first(), axis=2)
        block -= values.take(columns.labels, axis=2)
        yield members, values, float(np.abs(block, out=block).max())


def _levels(values: Array, width: float) -> Array:
    """Give each run of close sorted values its least, so that a distortion of 0 stays 0."""
    levels, close = values.copy(), np.diff(values, axis=0) <= width
    for k in range(len(close)):
        np.copyto(levels[k + 1], levels[k], where=close[k])
    return levels


def _sorted(block: Array) -> Array:
    """Sort along the first axis, in place. Pairs are the commonest case, and the slowest."""
    if len(block) == 2:
        block[0], block[1] = block.min(axis=0), block.max(axis=0)
    else:
        block.sort(axis=0)
    return block
