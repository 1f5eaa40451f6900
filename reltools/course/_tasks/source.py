"""Assignment 5: a source's exponents by Arimoto's algorithm, for both signs of ρ."""

import numpy as np

from ..._base._types import Array
from ...source import Source, algorithms, cutoff_rate, forms, lagrangian
from .._iterative import CertifiedRun, Step
from .._task import Case, Personal, Task, changed, normalised, remembered
from ._examples import slow_sources, source_of, sources, uniform

_BOTH_SIGNS = ({"rho": 1.5, "tol": 1e-7}, {"rho": -0.4, "tol": 1e-4})
_TABLE = {
    "rhos": [-0.5, 1, 3],
    "nus": [1, 2, 3, 4],
    "table": [[0.2, 0.35, 0.42, 0.45], [0.25, 0.45, 0.57, 0.62], [0.3, 0.5, 0.65, 0.76]],
    "limit": 0.1,
    "rates": [0, 0.1, 0.2, 0.3, 0.5],
}
_OTHER_TABLE = {
    "rhos": [-0.7, 2],
    "nus": [0.5, 1.5, 3.5],
    "table": [[0.16, 0.39, 0.51], [0.21, 0.58, 0.93]],
    "limit": 0.15,
    "rates": [0.05, 0.27, 0.44, 0.8],
}


def _e0(c: Case) -> float:
    return forms.e0(source_of(c), c.p, c.rho, c.nu)


def _update(c: Case) -> Array:
    return next(algorithms.arimoto(source_of(c), c.rho, c.nu, start=c.p)).joint.sum(axis=0)


def _demand(c: Case) -> Array:
    """ψ(y), which is at most 1 for every y just when Q is the best."""
    kernel = np.exp(-c.nu * c.d)
    z = kernel @ c.p
    return normalised(c.P * z**-c.rho) / z @ kernel


def _step(c: Case, p: Array) -> Step:
    kernel = np.exp(-c.nu * c.d)
    z = kernel @ p
    tilted = c.P * z**-c.rho
    upper, demand = np.log(tilted.sum()) / c.rho, normalised(tilted) / z @ kernel
    return upper - np.log(demand.max()), upper, normalised(p * demand ** (1 / (1 + c.rho)))


def _curve(c: Case, cutoffs: Array) -> Array:
    return (c.rhos * (c.rates[:, None] - cutoffs)).max(axis=1, initial=0)


def _intercepts(c: Case) -> Array:
    return c.table - c.limit * c.nus


def _answers(source: Source) -> dict[str, float]:
    return {
        "lucky_value": float(lagrangian(source, -0.5, 3)),
        "unlucky_value": float(lagrangian(source, 2, 3)),
        "cutoff_rate": float(cutoff_rate(source, 1, 0.1)),
    }


TASKS = {
    "source_e0": Task(
        parameters="P d nu rho p",
        right=_e0,
        examples=sources(*_BOTH_SIGNS),
        mistakes={
            "Z has the power −ρ, not ρ.": lambda c: np.log(
                c.P @ (np.exp(-c.nu * c.d) @ c.p) ** c.rho
            ),
            "This is E_0,s/ρ. Do not divide yet.": lambda c: _e0(c) / c.rho,
        },
    ),
    "source_update": Task(
        parameters="P d nu rho p",
        right=_update,
        examples=sources(*_BOTH_SIGNS),
        is_law=True,
        mistakes={
            "ψ lacks its power 1/(1+ρ). Without it, the step overshoots at large ρ.": lambda c: (
                normalised(c.p * _demand(c))
            ),
            "The source has not been tilted: ψ averages over r ∝ P Z^(−ρ), not over P.": lambda c: (
                normalised(c.p * _demand(changed(c, rho=0)) ** (1 / (1 + c.rho)))
            ),
            "It is right for ρ > 0 only. The same formulas hold with ρ's own sign.": lambda c: (
                _update(changed(c, rho=abs(c.rho)))
            ),
        },
    ),
    "source_arimoto": CertifiedRun(
        parameters="P d nu rho tol",
        right=remembered(lambda c: float(lagrangian(source_of(c), c.rho, c.nu))),
        examples=sources(*_BOTH_SIGNS),
        start=lambda c: uniform(c.d.shape[1]),
        step=_step,
        slow=slow_sources(nu=3e-3, rho=1, tol=1.5e-5),
        maximises=False,
    ),
    "source_curve": Task(
        parameters="rhos nus table limit rates",
        right=lambda c: _curve(c, _intercepts(c).max(axis=1)),
        examples={"plain": [_TABLE, _OTHER_TABLE]},
        mistakes={
            "A cutoff rate is the largest L − νΔ over ν, not the least.": lambda c: _curve(
                c, _intercepts(c).min(axis=1)
            ),
            "The exponent went below zero. The axis, of slope 0, is one of the lines.": lambda c: (
                c.rhos * (c.rates[:, None] - _intercepts(c).max(axis=1))
            ).max(axis=1),
            "The term −νΔ is missing from the cutoff rates.": lambda c: _curve(
                c, c.table.max(axis=1)
            ),
            "These are a channel's lines. A source's are ρ(R − R_ρ).": lambda c: _curve(
                changed(c, rhos=-c.rhos), _intercepts(c).max(axis=1)
            ),
        },
    ),
}
PERSONAL = Personal(
    task="source_arimoto", arguments={"nu": 3.0, "rho": 2.0, "tol": 1e-7}, answers=_answers
)
