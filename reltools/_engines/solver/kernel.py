"""The kernel K_ij = exp(−β e_ij), for energies e and an inverse temperature β.

A channel has e = −log W and β = 1/(1+ρ); a source has e = d and β = ν. Where symmetry has merged
letters and columns into classes, entry (i, j) stands for a block of the original matrix, and

    K_ij = exp(−β e_ij) · Σ_a share_aij · exp(−β gap_aij).

Then e_ij is the block's least energy, and a runs over its distinct finite energies, e_ij + gap.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..._base._products import matvec
from ..._base._types import Array, Index

#: Stands for log 0. Being finite, it gives 0 and not NaN when multiplied by a probability of 0.
LOG_ZERO = -1e100
#: A term that is this far below the leading one, in the logarithm, is far below rounding.
NEGLIGIBLE = 70.0
_KEPT_ENTRIES = 2**19


def sparse_exp(logs: Array, least: Array | float, in_place: bool = False) -> Array:
    """exp(logs), with 0 where that is below exp(least) and leaving it out saves time.

    An exponential takes as long as twenty products, and longer still if it underflows.
    """
    out = logs if in_place else None
    if logs.size < 4096 or logs.min() > -2 * NEGLIGIBLE:
        return np.exp(logs, out=out)
    if 2 * np.count_nonzero(kept := logs > least) > logs.size:
        values = np.maximum(logs, least, out=out)
        return np.multiply(np.exp(values, out=values), kept, out=values)
    values = np.zeros(logs.shape)
    values[kept] = np.exp(logs[kept])
    return values


@dataclass
class Blocks:
    """The energies inside each block, at [a, i, j]. The first level, a = 0, has a gap of 0."""

    gaps: Array
    shares: Array
    #: The moments at recent values of β. Many steps leave β as it is, and a search comes back.
    _kept: dict[float, Array] = field(default_factory=dict, init=False)

    def restricted(self, letters: Index) -> "Blocks":
        return Blocks(self.gaps[:, letters], self.shares[:, letters])

    def lowest(self) -> "Blocks":
        """The blocks at β = inf, where only the least energies count."""
        return Blocks(self.gaps[:1], self.shares[:1])

    def moments(self, beta: Array) -> tuple[Array, Array, Array]:
        """Σ_a share·exp(−β gap), and the mean and the variance of the gap under those terms."""
        keys = beta.tolist()
        if len(self._kept) * self.shares[0].size > _KEPT_ENTRIES:
            self._kept.clear()
        if new := list(set(keys) - self._kept.keys()):
            self._kept.update(zip(new, self._moments(np.array(new)), strict=True))
        kept = [self._kept[key] for key in keys]
        moments = kept[0][None] if len(kept) == 1 else np.array(kept)
        return moments[:, 0], moments[:, 1], moments[:, 2]

    def _moments(self, beta: Array) -> Array:
        gaps, moments = self.gaps[1:], np.empty((len(beta), 3, *self.gaps.shape[1:]))
        terms = sparse_exp(-beta[:, None, None, None] * gaps, -NEGLIGIBLE, in_place=True)
        terms *= self.shares[1:]
        moments[:, 0] = factor = self.shares[0] + terms.sum(axis=1)
        terms *= gaps
        moments[:, 1] = mean = terms.sum(axis=1) / factor
        moments[:, 2] = np.einsum("baij,aij->bij", terms, gaps) / factor - mean**2
        return moments

    def mean_gap(self) -> Array:
        """The mean gap at β = 0, in a block with no infinite energy."""
        return np.einsum("aij,aij->ij", self.shares, self.gaps)


class RowSums:
    """log Σ_j exp(logs_ij + terms_j), for one matrix of logs and many column terms.

    The matrix is exponentiated once for each key, so that checking a large alphabet again is one
    matrix-vector product.
    """

    def __init__(self) -> None:
        self.key = b""
        self.top = self.kernel = np.empty(0)

    def __call__(self, key: Array, make_logs: Callable[[], Array], terms: Array) -> Array:
        if key.tobytes() != self.key:
            self.kernel = np.empty(0)
            logs = make_logs()
            self.top = logs.max(axis=1)
            logs -= self.top[:, None, :]
            self.key, self.kernel = key.tobytes(), sparse_exp(logs, -690.0, in_place=True)
        shifted = terms + self.top
        top = shifted.max(axis=1, keepdims=True)
        sums = matvec(self.kernel, np.exp(shifted - top))
        if sums.min() > 1e-250:  # then whatever underflowed was far below rounding
            return top + np.log(sums)
        logs = make_logs()
        logs += terms[:, None, :]
        top = logs.max(axis=-1, keepdims=True)
        logs -= top
        return top[..., 0] + np.log(sparse_exp(logs, -NEGLIGIBLE, in_place=True).sum(axis=-1))
