"""Solve a symmetric problem on its classes of letters and columns.

Under an equitable partition, weights that are constant on classes have a gradient that is constant
on classes. So the best such weights are optimal, and their certificate holds for every letter.

A problem may be symmetric only up to rounding. The reduced program is then that of a neighbour
which is exactly symmetric, and `error` bounds the distance between their Lagrangians, for every ρ
and for every ν that can be optimal. Each exponent is an optimum of ρ times the Lagrangian less the
rate, so that distance acts on it as a change of the rate.
"""

from abc import abstractmethod
from functools import cache
from typing import Self

import numpy as np

from ..._base._types import Array
from ..solver.batch import Solution
from ..solver.kernel import LOG_ZERO, Blocks, RowSums
from ..solver.program import Program
from .partition import Partition, quotient, refine, symmetrised

#: A matrix with fewer entries is solved as fast as its symmetry is found.
_LEAST_ENTRIES = 256


class Reducible(Program):
    """A program that can say what its symmetry depends on."""

    #: Set on a reduced program.
    partition: Partition | None = None
    #: The most that an energy has been moved, and the part of `error` that is not due to that.
    deviation: float = 0.0
    marks_error: float = 0.0

    @abstractmethod
    def energies(self) -> Array:
        """e ≥ 0 at [letter, column], and −LOG_ZERO where the kernel vanishes."""

    @abstractmethod
    def marks(self, largest_nu: float) -> tuple[Array, Array]:
        """What else must be equal within a class of letters, and within a class of columns."""

    @abstractmethod
    def largest_nu(self, budget: Array) -> float:
        """A bound on the optimal ν for these budgets, at any ρ."""

    @abstractmethod
    def error_from_marks(self, partition: Partition, largest_nu: float) -> float:
        """How far V can move if the marks are made equal within each class."""

    @abstractmethod
    def error_from_energies(self, largest_nu: float) -> float:
        """How far V can move if each energy moves by `deviation`."""

    @abstractmethod
    def on_classes(self, energies: Array, partition: Partition, blocks: Blocks) -> Self:
        """A copy on the classes, with levelled marks and these least energies of the blocks."""

    def log_letters(self) -> float:
        """At least 1, and at least any mutual information or entropy of the problem."""
        return max(float(np.log(max(self.full_shape))), 1.0)

    def reduced(self, largest_nu: float, most_error: float, least_gain: float) -> Self:
        """The program on its classes, for ν up to `largest_nu`; or else itself.

        It must have fewer letters by the factor `least_gain`, and an error within `most_error`.
        """
        if self.shape[0] * self.shape[1] < _LEAST_ENTRIES:
            return self
        energies = cache(self.energies)
        classes = refine(energies, *self.marks(largest_nu), self.shape[0] / least_gain)
        if classes is None or (found := quotient(energies(), *classes)) is None:
            return self
        partition, least, blocks, deviation = found
        small = self._quotient(least, partition, blocks)
        small.deviation += deviation
        small.marks_error = self.error_from_marks(partition, largest_nu)
        small.error = small.marks_error + small.error_from_energies(largest_nu)
        return small if small.error <= most_error else self

    def _quotient(self, least: Array, partition: Partition, blocks: Blocks) -> Self:
        small = self.on_classes(least, partition, blocks)
        small.shape, small.row_sums = (least.shape[0], least.shape[1]), RowSums()
        small.partition = partition
        return small

    def expanded_joint(self, partition: Partition, solution: Solution) -> Array:
        """The joint law in full, for the first entry of a solution of the reduced program.

        The reduced program gives each block its mass, which is then shared in proportion to K.
        A program in full would round differently, and at a large β that would break ties anew.
        """
        energies = self.energies()
        found = quotient(energies, partition.letters, partition.columns)
        assert found is not None
        _, least, blocks, _ = found
        small = self._quotient(least, partition, blocks)
        block = partition.letters.labels[:, None] * least.shape[1] + partition.columns.labels
        gaps, total = symmetrised(energies, partition) - least.take(block), np.zeros(self.shape)
        for k in np.flatnonzero(solution.shares[0]):
            part = solution.part(0, int(k))
            kernel = np.where(gaps > 0, np.exp(-self.beta(part.rho, part.nu) * gaps), 1.0)
            kernel[gaps > -LOG_ZERO / 2] = 0.0
            sums = np.bincount(block.ravel(), kernel.ravel())
            total += solution.shares[0, k] * kernel * (small.part_joint(part).ravel() / sums)[block]
        return total
