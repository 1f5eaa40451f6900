"""Assignment 6: Marton against Blahut."""

import numpy as np

from ... import measures
from ..._base._types import Array
from ...source import Source, forms, lagrangian, rate_distortion
from .._iterative import Iterative, Step
from .._task import Case, Personal, Task, remembered
from ._examples import slow_sources, source_of, sources, uniform

_LIMIT = 0.1
_CANDIDATES = {
    "needs": [0.5, 0.4, 0.2, 0.25, 0.3],
    "divergences": [0.9, 0.7, 0.1, 0, 0.15],
    "rhos": [0, 1, 2, 3, 4, 6],
    "rates": [0.1, 0.28, 0.3, 0.31, 0.45, 0.6],
}
_OTHER_CANDIDATES = {
    "needs": [0.62, 0.15, 0.44, 0.37],
    "divergences": [0.58, 0, 0.66, 0.12],
    "rhos": [0, 0.5, 1.5, 2.5, 5],
    "rates": [0.12, 0.37, 0.4, 0.57, 0.7],
}


def _step(c: Case, law: Array) -> Step:
    kernel = np.exp(-c.nu * c.d)
    z = kernel @ law
    upper, demand = -c.P @ np.log(z), c.P / z @ kernel
    return upper - np.log(demand.max()), upper, law * demand


def _least(c: Case, allowed: np.ndarray) -> Array:
    return np.where(allowed, c.divergences, np.inf).min(axis=1)


def _marton(c: Case) -> Array:
    return _least(c, c.needs >= c.rates[:, None])


def _gains(c: Case) -> Array:
    return np.outer(c.rhos, c.needs) - c.divergences


def _hull(c: Case, transform: Array) -> Array:
    return (np.outer(c.rates, c.rhos) - transform).max(axis=1)


def _answers(source: Source) -> dict[str, float]:
    from scipy.optimize import brentq

    def law(s: float) -> Array:
        return np.repeat([s / 2, (1 - s) / 4], [2, 4])

    def need(s: float) -> float:
        return float(rate_distortion(Source(law(s), source.distortion), _LIMIT))

    rate = need(1)
    far = brentq(lambda s: need(s) - rate, 0, source.distribution[:2].sum(), xtol=1e-7)
    before, after = (float(measures.divergence(law(s), source.distribution)) for s in (1, far))
    return {"jump_rate": rate, "before": before, "after": after}


TASKS = {
    "priced_rate": Iterative(
        parameters="P d nu",
        right=remembered(lambda c: float(lagrangian(source_of(c), 0, c.nu))),
        examples=sources(),
        tol=1e-6,
        start=lambda c: uniform(c.d.shape[1]),
        step=_step,
        maximises=False,
        slow=slow_sources(nu=2.5e-3),
        mistakes={
            "This is the value at the uniform law, which has not been improved.": (
                lambda c: forms.e0_per_rho(source_of(c), uniform(c.d.shape[1]), 0, c.nu)
            ),
        },
    ),
    "rate_needed": Task(
        parameters="P d limit",
        right=remembered(lambda c: float(rate_distortion(source_of(c), c.limit))),
        examples=sources({"limit": 0.1}),
        tol=1e-5,
    ),
    "marton": Task(
        parameters="needs divergences rates",
        right=_marton,
        examples={"plain": [_CANDIDATES, _OTHER_CANDIDATES]},
        mistakes={
            "The constraint is reversed: a law defeats the code if it needs at least R.": (
                lambda c: _least(c, c.needs <= c.rates[:, None])
            ),
            "A law that needs exactly R counts too: the constraint is ≥, not >.": lambda c: _least(
                c, c.needs > c.rates[:, None]
            ),
            "Where no law needs that much rate, the exponent is infinite, not 0.": lambda c: (
                np.nan_to_num(_marton(c), posinf=0)
            ),
        },
    ),
    "blahut": Task(
        parameters="needs divergences rhos rates",
        right=lambda c: _hull(c, _gains(c).max(axis=1)),
        examples={"plain": [_CANDIDATES, _OTHER_CANDIDATES]},
        mistakes={
            "This is Marton's exponent. Blahut's is made of lines, and cannot jump.": _marton,
            "A line must lie below every candidate: take the largest ρ·need − divergence.": (
                lambda c: _hull(c, _gains(c).min(axis=1))
            ),
        },
    ),
}
PERSONAL = Personal(task="rate_needed", arguments={"limit": _LIMIT}, answers=_answers, tol=1e-3)
