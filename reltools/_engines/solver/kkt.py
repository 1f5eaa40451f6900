"""The optimality (KKT) conditions at a point, linearised.

The variables x are the weights p and, if it is free, the multiplier ν after them. With the
objective V(p; ρ, ν), the conditions for the saddle point of V + ν·budget are

    g_i = p_i (∂V/∂p_i − Σ_k p_k ∂V/∂p_k) = 0,    g_ν = ν (cost − budget) = 0,

where each bracket is at most 0, and the cost is −∂V/∂ν at the optimal p. A free ρ adds
∂(ρV)/∂ρ + ν·budget = rate. Derivatives are taken in relative changes, of x and of the power s, so
that a weight of 1e-300 is as well scaled as a weight of 1.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._base._types import Array


@dataclass
class RateEquation:
    """What a free ρ adds to the conditions."""

    #: ∂(ρV)/∂ρ.
    rate: Array
    #: Its derivatives in log x and in log s.
    by_variables: Array
    by_power: Array
    #: The derivative of the gradient in log s. For the entry of ν, `scale` is held fixed.
    gradient_by_power: Array


@dataclass
class Linearisation:
    """The conditions at each point of a batch, before the budget and the rate enter."""

    #: g/`scale`, where g_ν = ν·cost.
    gradient: Array
    #: −x_i x_k ∂(gradient_i/x_i)/∂x_k, less any multiple of p and terms that vanish at the
    #: optimal p. On the weights it is the power mean's Hessian, scaled to be positive semidefinite.
    hessian: Array
    scale: Array
    #: The tilted law of the letters, which is p at the optimum.
    marginal: Array
    #: The longest safe step, at most 1, along relative changes of x and of s.
    max_step: Callable[[Array, Array], Array]
    rate: RateEquation | None = None


def bordered(block: Array, column: Array, row: Array, corner: Array | float) -> Array:
    """Add a last column and a last row to each matrix."""
    batch, size, _ = block.shape
    whole = np.empty((batch, size + 1, size + 1))
    whole[:, :size, :size], whole[:, size, size] = block, corner
    whole[:, :size, size], whole[:, size, :size] = column, row
    return whole


def appended(vectors: Array, last: Array) -> Array:
    """Add a last entry to each vector."""
    return np.concatenate([vectors, last[:, None]], axis=1)
