"""Assignment 2: from E_0 to an exponent curve and its cutoff rates."""

import numpy as np

from ..._base._types import Array
from ...channel import Channel, cutoff_rate, forms, lagrangian, random_coding_exponent
from .._iterative import Iterative, Step
from .._task import Case, Personal, Task, changed, normalised, remembered
from ._examples import channel_of, channels, priced, slow_channels, uniform

_BOTH_SIGNS = ({"rho": 0.5}, {"rho": -0.4})
_LINES = [
    {
        "rhos": [-0.8, -0.3, 0.4, 1],
        "cutoffs": [0.6, 0.48, 0.33, 0.25],
        "rates": [0, 0.2, 0.4, 0.55, 0.9],
    },
    {"rhos": [-0.6, 0.2, 0.9], "cutoffs": [0.83, 0.61, 0.47], "rates": [0.1, 0.52, 0.7, 1.1]},
]


def _e0(c: Case) -> float:
    return forms.e0(channel_of(c), c.p, c.rho, c.nu)


@remembered
def _limit(c: Case) -> float:
    return float(lagrangian(channel_of(c), c.rho, c.nu))


def _step(c: Case, p: Array) -> Step:
    powered = priced(c, -c.rho) ** (1 / (1 + c.rho))
    k = p @ powered
    total = k @ k**c.rho
    factors = (powered @ k**c.rho / total) ** (-1 / c.rho)
    lower = -np.log(total) / c.rho
    return lower, lower + (1 + c.rho) * np.log(factors.max()), normalised(p * factors)


def _with_powers(c: Case, inner: float, outer: float) -> float:
    return -np.log(np.sum((c.p @ priced(c, -c.rho) ** inner) ** outer))


def _lines(c: Case) -> Array:
    return np.array([rho * (cut - c.rates) for rho, cut in zip(c.rhos, c.cutoffs, strict=True)])


def _answers(channel: Channel) -> dict[str, float]:
    classical = float(cutoff_rate(channel, 1))
    return {
        "cutoff_below": classical,
        "cutoff_above": float(cutoff_rate(channel, -0.5)),
        "error_exponent": float(random_coding_exponent(channel, classical)),
    }


TASKS = {
    "gallager": Task(
        parameters="W cost nu rho p",
        right=_e0,
        examples=channels(*_BOTH_SIGNS),
        mistakes={
            "The two powers are swapped: 1/(1+ρ) goes inside, and 1+ρ outside.": lambda c: (
                _with_powers(c, 1 + c.rho, 1 / (1 + c.rho))
            ),
            "The input law has been raised to the power too. Only g is.": lambda c: _with_powers(
                changed(c, p=c.p ** (1 / (1 + c.rho))), 1 / (1 + c.rho), 1 + c.rho
            ),
            "The costs enter with the wrong sign: g = W e^(ρνc).": lambda c: _with_powers(
                changed(c, nu=-c.nu), 1 / (1 + c.rho), 1 + c.rho
            ),
            "This is E_0/ρ. Do not divide yet.": lambda c: _e0(c) / c.rho,
        },
    ),
    "cutoff": Iterative(
        parameters="W cost nu rho",
        right=_limit,
        examples=channels(*_BOTH_SIGNS),
        tol=1e-6,
        start=lambda c: uniform(len(c.W)),
        step=_step,
        maximises=True,
        slow=slow_channels(nu=1.15e-3, rho=1),
        mistakes={
            "This is E_0 at the best law. The intercept is E_0/ρ.": lambda c: c.rho * _limit(c),
            "This is the value at the uniform law, which is right for a symmetric channel only.": (
                lambda c: _e0(changed(c, p=uniform(len(c.W)))) / c.rho
            ),
        },
    ),
    "envelope": Task(
        parameters="rhos cutoffs rates",
        right=lambda c: _lines(c).max(axis=0, initial=0),
        examples={"plain": _LINES},
        mistakes={
            "The exponent went below zero. The axis, of slope 0, is one of the lines.": lambda c: (
                _lines(c).max(axis=0)
            ),
            "This is the lowest line. Each is a lower bound, so take the highest.": lambda c: (
                _lines(c).min(axis=0)
            ),
            "The lines slope the wrong way: each is ρ(C_ρ − R).": lambda c: (-_lines(c)).max(
                axis=0, initial=0
            ),
        },
    ),
}
PERSONAL = Personal(task="cutoff", arguments={"nu": 0.0, "rho": -0.5}, answers=_answers)
