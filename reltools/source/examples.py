"""Ready-made sources."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import _checks
from .._base._gaussian import cell_probabilities
from .model import Source

__all__ = ["absolute_error", "ahlswede", "default", "gaussian", "hamming", "two_scales"]


def default() -> Source:
    """Three letters of unequal probability, whose errors cost unequal amounts."""
    return Source([0.6, 0.3, 0.1], np.array([[0, 1, 2], [1, 0, 1.5], [2, 1, 0]]))


def hamming(distribution: ArrayLike = (0.8, 0.2)) -> Source:
    """Every error has distortion 1.

    >>> hamming([0.8, 0.2]).distortion
    array([[0., 1.],
           [1., 0.]])
    """
    return Source(distribution, 1 - np.eye(_letters(distribution)))


def absolute_error(distribution: ArrayLike = (0.4, 0.3, 0.2, 0.1)) -> Source:
    """The letters are 0, 1, 2, …, and d(x, y) = |x − y|."""
    x = np.arange(_letters(distribution))
    return Source(distribution, np.abs(x[:, None] - x))


def gaussian(letters: int = 16, reproductions: int | None = None, width: float = 3.0) -> Source:
    """A standard normal variable rounded to a grid in ±`width`, with squared error.

    The reproductions form a grid of their own in the same range, by default the same one.
    """
    letters = _checks.count("letters", letters)
    outputs = letters if reproductions is None else _checks.count("reproductions", reproductions)
    _checks.refuse_oversized("distortion", (letters, outputs))
    width = _checks.positive("width", width)
    x, y = np.linspace(-width, width, letters), np.linspace(-width, width, outputs)
    return Source(cell_probabilities((x[1:] + x[:-1]) / 2), (x[:, None] - y) ** 2)


def two_scales() -> Source:
    """A 6 × 8 source whose Marton exponent at Δ = 0.1 jumps, near R = 0.36806 nat.

    A reproduction is a pair: a guess at one of two coarse letters, where an error costs 1, and
    a guess at one of four fine letters, where an error costs 0.33.
    """
    coarse = np.repeat(1 - np.eye(2), 4, axis=1)
    fine = np.tile(0.33 * (1 - np.eye(4)), 2)
    return Source([0.35] * 2 + [0.075] * 4, np.vstack([coarse, fine]))


def ahlswede(
    small: int = 8, large: int = 512, weight: float = 0.01, fine_distortion: float = 0.34
) -> Source:
    """A source of Ahlswede's kind. With the defaults, Marton's exponent jumps at Δ = 0.254.

    The letters form two blocks, each uniform, and the `small` one has probability `weight`.
    An error costs 1 inside the small block and `fine_distortion` inside the large one. No letter
    may be reproduced in the other block.
    """
    small, large = _checks.count("small", small), _checks.count("large", large)
    _checks.refuse_oversized("distortion", (small + large, small + large))
    weight = _checks.scalar_in_range("weight", weight, 0, 1)
    distortion = np.full((small + large, small + large), np.inf)
    distortion[:small, :small] = 1
    distortion[small:, small:] = _checks.scalar_in_range("fine_distortion", fine_distortion, 0)
    np.fill_diagonal(distortion, 0)
    return Source(np.repeat([weight / small, (1 - weight) / large], [small, large]), distortion)


def _letters(distribution: ArrayLike) -> int:
    letters = _checks.real_array("distribution", distribution).size
    _checks.refuse_oversized("distortion", (letters, letters))
    return letters
