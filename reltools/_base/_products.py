"""Products of stacked matrices and vectors. NumPy has its own from 2.2, which Colab lacks."""

from ._types import Array


def matvec(matrices: Array, vectors: Array) -> Array:
    """Each matrix at [..., i, j] times its vector at [..., j]."""
    return (matrices @ vectors[..., None])[..., 0]


def vecmat(vectors: Array, matrices: Array) -> Array:
    """Each vector at [..., i] times its matrix at [..., i, j]."""
    return (vectors[..., None, :] @ matrices)[..., 0, :]
