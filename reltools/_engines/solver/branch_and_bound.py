"""Branch and bound over one slope, for a batch of objectives that need not be concave.

    maximise f_e(t) over t, for each entry e.

Solved values of t are *nodes*, and each gives lower bounds. The two ends of an interval give an
upper bound on it. An interval is split until, for each entry that it serves, that bound is within
the tolerance of the best lower bound. Stopping early leaves the bounds wide, but true.
"""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

import numpy as np

from ..._base._types import Array, Index, Mask
from .batch import Batch

_ROUNDS = 60

Nodes = TypeVar("Nodes", bound=Batch)


class BranchAndBound(ABC, Generic[Nodes]):
    """An interval is a pair of nodes, and a batch of intervals is a pair of batches."""

    #: The best value that a node attains, for each entry. `branch` raises it.
    lower: Array

    @abstractmethod
    def allowed_gap(self, entry: Index) -> Array | float:
        """The gap at which these entries stop."""

    @abstractmethod
    def bound(self, left: Nodes, right: Nodes) -> tuple[Index, Array]:
        """The entries that each interval serves, and its upper bounds, at [interval, k]."""

    @abstractmethod
    def can_branch(self, left: Nodes, right: Nodes, wanted: Mask) -> Mask:
        """Of the `wanted` intervals, those that are wide enough and that the work allows."""

    @abstractmethod
    def branch(self, left: Nodes, right: Nodes) -> tuple[Nodes, Nodes]:
        """Solve new nodes inside these intervals, and return the pieces."""

    def upper_bounds(self, left: Nodes, right: Nodes) -> Array:
        """Search these intervals, and bound each entry's maximum over them."""
        upper = np.full(len(self.lower), -np.inf)
        for round_ in range(_ROUNDS + 1):
            entry, bounds = self.bound(left, right)
            entry, bounds = np.broadcast_arrays(entry, np.where(np.isnan(bounds), np.inf, bounds))
            wanted = np.asarray((bounds > self.lower[entry] + self.allowed_gap(entry)).any(axis=1))
            split = self.can_branch(left, right, wanted & (round_ < _ROUNDS))
            np.maximum.at(upper, entry[~split].ravel(), bounds[~split].ravel())
            if not split.any():
                break
            left, right = self.branch(left[split], right[split])
        return upper
