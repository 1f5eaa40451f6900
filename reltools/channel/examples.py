"""Ready-made channels."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import _checks
from .._base._gaussian import cell_probabilities
from .._base._special import pdtrc, poisson_masses
from .model import Channel

__all__ = [
    "binary_symmetric",
    "default",
    "erasure",
    "gaussian",
    "poisson",
    "two_optimal_inputs",
    "typewriter",
    "z",
]


def default() -> Channel:
    """A 3 × 3 channel with no symmetry and the costs 0, 1 and 2.

    All three letters are in use at capacity, so an algorithm's path crosses the simplex.
    """
    return Channel([[0.8, 0.15, 0.05], [0.1, 0.7, 0.2], [0.02, 0.08, 0.9]], cost=[0, 1, 2])


def binary_symmetric(crossover: float = 0.1, cost: ArrayLike | None = None) -> Channel:
    """Each bit flips with probability `crossover`.

    >>> binary_symmetric(0.25).transition
    array([[0.75, 0.25],
           [0.25, 0.75]])
    """
    p = _checks.scalar_in_range("crossover", crossover, 0, 1)
    return Channel([[1 - p, p], [p, 1 - p]], cost)


def erasure(probability: float = 0.25, cost: ArrayLike | None = None) -> Channel:
    """Each bit arrives intact or, with the given probability, as the middle letter "?"."""
    p = _checks.scalar_in_range("probability", probability, 0, 1)
    return Channel([[1 - p, p, 0], [0, p, 1 - p]], cost, x_labels="01", y_labels="0?1")


def z(crossover: float = 0.3, cost: ArrayLike | None = None) -> Channel:
    """A 0 always arrives; a 1 turns into a 0 with probability `crossover`."""
    p = _checks.scalar_in_range("crossover", crossover, 0, 1)
    return Channel([[1.0, 0.0], [p, 1 - p]], cost)


def typewriter(letters: int = 5, slip: float = 0.5) -> Channel:
    """Letters on a ring: each one turns into the next with probability `slip`."""
    letters = _checks.count("letters", letters)
    _checks.refuse_oversized("transition", (letters, letters))
    p = _checks.scalar_in_range("slip", slip, 0, 1)
    intact = np.eye(letters)
    return Channel((1 - p) * intact + p * np.roll(intact, 1, axis=1))


def gaussian(
    inputs: int = 8, outputs: int = 12, amplitude: float = 3.0, noise: float = 1.0
) -> Channel:
    """Y = X + Gaussian noise, quantised, with the power cost c(x) = x².

    The inputs are evenly spaced in ±`amplitude`. `noise` is the standard deviation. The output
    thresholds are evenly spaced in ±(`amplitude` + 4 `noise`), and the outer cells are unbounded.
    """
    inputs, outputs = _checks.count("inputs", inputs), _checks.count("outputs", outputs)
    _checks.refuse_oversized("transition", (inputs, outputs))
    amplitude = _checks.scalar_in_range("amplitude", amplitude, 0)
    noise = _checks.positive("noise", noise)
    x, reach = np.linspace(-amplitude, amplitude, inputs), amplitude + 4 * noise
    thresholds = np.linspace(-reach, reach, outputs - 1) if outputs > 2 else np.zeros(outputs - 1)
    return Channel(cell_probabilities((thresholds - x[:, None]) / noise), cost=x**2)


def poisson(inputs: int = 8, outputs: int = 24, peak: float = 10.0, dark: float = 0.5) -> Channel:
    """A photon counter: Y is Poisson with mean x + `dark`, and the intensity x is the cost.

    The inputs are evenly spaced from 0 to `peak`. The last output stands for every larger count.
    """
    inputs, outputs = _checks.count("inputs", inputs), _checks.count("outputs", outputs)
    _checks.refuse_oversized("transition", (inputs, outputs))
    x = np.linspace(0, _checks.scalar_in_range("peak", peak, 0), inputs)
    mean = x[:, None] + _checks.scalar_in_range("dark", dark, 0)
    transition = poisson_masses(np.arange(outputs, dtype=float), mean)
    transition[:, -1] = pdtrc(outputs - 2, mean[:, 0]) if outputs > 1 else 1.0
    return Channel(transition, cost=x)


def two_optimal_inputs() -> Channel:
    """A 6 × 4 channel whose best input law jumps as ρ grows.

    Four letters suit high rates and two more robust ones suit low rates, so max E_0 is not
    concave in ρ, and a local search for the error exponent can stop at the wrong peak.
    """
    fine = 0.06 + 0.76 * np.eye(4)
    return Channel(np.vstack([fine, [0.49, 0.49, 0.01, 0.01], [0.01, 0.01, 0.49, 0.49]]))
