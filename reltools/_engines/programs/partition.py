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

#: Marks and hashes that are this close may be equal but for rounding.
_MARKS, _HASHES = 2e-12, 1e-11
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


def quotient(energies: Array, partition: Partition) -> tuple[Array, Blocks, float] | None:
    """Each block's least energy, its levels, and the furthest that an entry lies from its level.

    It is None unless moving the entries to their levels makes the partition exactly equitable.
    """
    letters, columns, width = partition.letters, partition.columns, partition.width
    groups, deviation = [], 0.0
    for members, levels, error in _levels(energies, partition):
        deviation = max(deviation, error)
        new = np.diff(levels, axis=0, prepend=-np.inf) > 0
        place = np.cumsum(new, axis=0) - 1
        groups.append((letters.labels[members[0]], levels, place))
    # Levels are over 8 widths apart. So rows that agree this well hold each level equally often.
    if deviation > width or _sorted_deviation(energies.T, columns, letters) > 2 * width:
        return None
    shape = len(letters.sizes), len(columns.sizes)
    depth = max(int(place.max()) for *_, place in groups) + 1
    if depth * shape[0] * shape[1] > energies.size:
        return None
    least, gaps, shares = np.empty(shape), np.zeros((depth, *shape)), np.zeros((depth, *shape))
    for own, levels, place in groups:
        least[own] = levels[0]
        finite = (levels < -LOG_ZERO) | (levels[0] >= -LOG_ZERO)
        flat = (place * shape[0] + own[:, None]) * shape[1] + np.arange(shape[1])
        gaps.ravel()[flat] = np.where(finite, levels - levels[0], 0.0)
        counts = np.bincount(flat.ravel(), finite.ravel(), shares.size)
        shares += counts.reshape(shares.shape) / len(levels)
    depth = int(np.count_nonzero(shares.any(axis=(1, 2))))
    return least, Blocks(gaps[:depth], shares[:depth]), deviation


def symmetrised(energies: Array, partition: Partition) -> Array:
    """The matrix whose `quotient` is exact: each entry is moved to its level."""
    moved = np.empty(energies.shape)
    for members, levels, _ in _levels(energies, partition):
        block = energies[members]
        order = np.argsort(block, axis=0)
        np.put_along_axis(block, order, levels[:, :, partition.columns.labels], axis=0)
        moved[members] = block
    return moved


def _levels(energies: Array, partition: Partition) -> Iterator[tuple[Index, Array, float]]:
    """For each size of class: the members, their sorted levels, and the entries' deviation.

    The levels are at [member, class of letters, class of columns], and come from one column.
    """
    columns = partition.columns
    for members in partition.letters.by_size():
        block = _sorted(energies[members])
        levels = block.take(columns.first(), axis=2)
        # A run of close values takes its least, so that a distortion of 0 stays 0.
        close = np.diff(levels, axis=0) <= 8 * partition.width
        for k in range(len(close)):
            np.copyto(levels[k + 1], levels[k], where=close[k])
        block -= levels.take(columns.labels, axis=2)
        yield members, levels, float(np.abs(block, out=block).max())


def _sorted_deviation(matrix: Array, rows: Classes, columns: Classes) -> float:
    """How far the columns of one class differ, once they are sorted within each class of rows."""
    first, deviation = columns.first()[columns.labels], 0.0
    for members in rows.by_size():
        block = _sorted(matrix[members])
        block -= block.take(first, axis=2)
        deviation = max(deviation, float(np.abs(block, out=block).max()))
    return deviation


def _sorted(block: Array) -> Array:
    """Sort along the first axis, in place. Pairs are the commonest case, and the slowest."""
    if len(block) == 2:
        block[0], block[1] = block.min(axis=0), block.max(axis=0)
    else:
        block.sort(axis=0)
    return block
