"""Quantise the standard normal law."""

import numpy as np

from ._special import ndtr
from ._types import Array


def cell_probabilities(thresholds: Array) -> Array:
    """The probabilities of the cells that rising thresholds (last axis) cut the line into."""
    ends = np.full((*thresholds.shape[:-1], 1), np.inf)
    edges = np.concatenate([-ends, thresholds, ends], axis=-1)
    # Mirror the upper cells: a difference of two numbers near 1 would lose the tail.
    tails = ndtr(-np.abs(edges))
    left, right = tails[..., :-1], tails[..., 1:]
    below = np.where(edges[..., 1:] > 0, 1 - right, right)
    return np.where(edges[..., :-1] > 0, left - right, below - left)
