"""Quantise the standard normal law."""

import numpy as np

from ._special import ndtr
from ._types import Array


def cell_probabilities(thresholds: Array) -> Array:
    """The probabilities of the cells that rising thresholds (last axis) cut the line into."""
    ends = np.full((*thresholds.shape[:-1], 1), np.inf)
    left = np.concatenate([-ends, thresholds], axis=-1)
    right = np.concatenate([thresholds, ends], axis=-1)
    # Mirror the upper cells: a difference of two numbers near 1 would lose the tail.
    return np.where(left > 0, ndtr(-left) - ndtr(-right), ndtr(right) - ndtr(left))
