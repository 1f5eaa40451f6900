"""Products of stacked arrays. NumPy has `matvec` and `vecmat` from 2.2, which Colab lacks."""

import numpy as np

from ._types import Array


def matvec(matrices: Array, vectors: Array) -> Array:
    """Each matrix at [..., i, j] times its vector at [..., j]."""
    return (matrices @ vectors[..., None])[..., 0]


def vecmat(vectors: Array, matrices: Array) -> Array:
    """Each vector at [..., i] times its matrix at [..., i, j]."""
    return (vectors[..., None, :] @ matrices)[..., 0, :]


def extended_product(a: Array, b: Array | float) -> Array:
    """a·b entry by entry, with 0 · inf = 0."""
    return np.where((a == 0) | (b == 0), 0.0, a * b)
