"""The discrete memoryless source, with its distortion measure."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import _checks
from .._base._types import Array

__all__ = ["Source"]


class Source:
    """A discrete memoryless source and the distortion of reproducing its letters.

    Parameters
    ----------
    distribution
        P(x). A sum up to 0.02 away from 1 is rescaled, with a warning.
    distortion
        d(x, y) ≥ 0 at [x, y]. `inf` forbids a pair, and a row needs no zero.
    normalize
        Divide `distribution` by its sum, for counts or weights.
    x_labels, y_labels
        Names of the source and reproduction letters. A DataFrame brings its own.

    Examples
    --------
    >>> Source([4, 1], [[0, 1], [1, 0]], normalize=True).distribution
    array([0.8, 0.2])
    """

    def __init__(
        self,
        distribution: ArrayLike,
        distortion: ArrayLike,
        *,
        normalize: bool = False,
        x_labels: Iterable[object] | None = None,
        y_labels: Iterable[object] | None = None,
    ) -> None:
        self._distribution = _checks.probabilities(
            "distribution", distribution, 1, normalize=normalize
        )
        remedy = "Add one constant to every distortion and to max_distortion: no exponent changes."
        self._distortion = _checks.non_negative_array(
            "distortion", distortion, 2, remedy=remedy, allow_inf=True
        )
        letters = len(self._distribution)
        if self.shape[0] != letters:
            transposed = " It is probably transposed." if self.shape[1] == letters else ""
            raise ValueError(
                f"distortion has shape {self.shape}, but distribution has {letters} letters."
                f"{transposed} Give one row for each source letter."
            )
        forbidden = np.isinf(self._distortion).all(axis=1)
        if forbidden.any():
            raise ValueError(
                f"row {np.argmax(forbidden)} of distortion is all infinite, so that letter cannot "
                "be reproduced. Give it a finite entry, or remove the letter."
            )
        given = _checks.labels("x_labels", x_labels, letters)
        self._x_labels = _checks.row_labels(
            "distribution", distribution, "distortion", distortion, given
        )
        y_labels = _checks.pandas_labels(distortion, 1) if y_labels is None else y_labels
        self._y_labels = _checks.labels("y_labels", y_labels, self.shape[1])

    @property
    def distribution(self) -> Array:
        """P(x), read-only."""
        return _checks.read_only(self._distribution)

    @property
    def distortion(self) -> Array:
        """d(x, y) at [x, y], read-only."""
        return _checks.read_only(self._distortion)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of source and reproduction letters."""
        return self._distortion.shape[0], self._distortion.shape[1]

    @property
    def x_labels(self) -> tuple[str, ...] | None:
        """The names of the source letters, if it has any."""
        return self._x_labels

    @property
    def y_labels(self) -> tuple[str, ...] | None:
        """The names of the reproduction letters, if it has any."""
        return self._y_labels

    def __repr__(self) -> str:
        law = np.array2string(self._distribution, separator=", ", threshold=16)
        matrix = np.array2string(self._distortion, separator=", ", prefix="Source(", threshold=64)
        return f"Source({law},\n       {matrix})"


def _as_source(source: Any) -> Source:
    """Refuse anything but a source: a bare matrix does not say what P is."""
    if not isinstance(source, Source):
        raise ValueError(
            f"source is a {type(source).__name__}. Pass reltools.Source(distribution, distortion)."
        )
    return source
