"""Assignment 1: Blahut–Arimoto with a stopping certificate."""

import numpy as np

from ... import measures
from ..._base._types import Array
from ...channel import Channel, algorithms, capacity, lagrangian
from .._iterative import CertifiedRun, Step
from .._task import BITS, Case, Personal, Task, changed, normalised, remembered
from ._examples import channel_of, channels, slow_channels, uniform


def _scores(c: Case) -> Array:
    return np.array([measures.divergence(row, c.p @ c.W) for row in c.W]) - c.nu * c.cost


def _update(c: Case) -> Array:
    return next(algorithms.arimoto(channel_of(c), 0, c.nu, start=c.p)).joint.sum(axis=1)


def _against(c: Case, output_law: Array) -> Array:
    """φ in plain NumPy, which is quick enough for long runs and takes any weights for Q."""
    terms = c.W * np.log(np.where(c.W > 0, c.W / output_law, 1))
    return terms.sum(axis=1) - c.nu * c.cost


def _in_bits(c: Case) -> Array:
    return _scores(changed(c, nu=0)) / np.log(2) - c.nu * c.cost


def _step(c: Case, p: Array) -> Step:
    scores = _against(c, p @ c.W)
    return float(p @ scores), scores.max(), normalised(p * np.exp(scores))


def _first_bounds_in_bits(c: Case) -> tuple[float, float]:
    scores = _in_bits(changed(c, p=uniform(len(c.W))))
    return scores.mean(), scores.max()


def _answers(channel: Channel) -> dict[str, float]:
    best = lagrangian(channel, 0, 0.2)
    return {
        "capacity": float(capacity(channel)),
        "priced_value": float(best),
        "mean_cost": float(best.joint.sum(axis=1) @ np.asarray(channel.cost)),
    }


TASKS = {
    "scores": Task(
        parameters="W cost nu p",
        right=_scores,
        examples=channels(),
        mistakes={
            BITS: _in_bits,
            "Q is p @ W, not W @ p: the sum runs over the inputs, which are the rows.": (
                lambda c: _against(c, c.W @ c.p)
            ),
            "This is φ at the uniform law. Q must come from p.": (
                lambda c: _scores(changed(c, p=uniform(len(c.W))))
            ),
            "The divergence is the wrong way round: it is D(row of W ‖ Q).": lambda c: (
                np.array([measures.divergence(c.p @ c.W, row) for row in c.W]) - c.nu * c.cost
            ),
            "The costs enter with the wrong sign: a larger cost must lower φ.": lambda c: _scores(
                changed(c, nu=-c.nu)
            ),
        },
    ),
    "tilt": Task(
        parameters="W cost nu p",
        right=_update,
        examples=channels(),
        is_law=True,
        mistakes={
            BITS: lambda c: normalised(c.p * np.exp(_in_bits(c))),
            "The old law has been dropped: φ tilts p, and does not replace it.": lambda c: (
                normalised(np.exp(_scores(c)))
            ),
            "The tilt runs the wrong way: a letter with a large φ must gain.": lambda c: normalised(
                c.p * np.exp(-_scores(c))
            ),
            "This looks like bits: a φ in nats goes with e^φ, not with 2^φ.": lambda c: normalised(
                c.p * 2 ** _scores(c)
            ),
        },
    ),
    "blahut_arimoto": CertifiedRun(
        parameters="W cost nu tol",
        right=remembered(lambda c: float(lagrangian(channel_of(c), 0, c.nu))),
        examples=channels({"tol": 1e-4}, {"tol": 1e-8}),
        start=lambda c: uniform(len(c.W)),
        step=_step,
        slow=slow_channels(nu=5e-4, tol=3e-6),
        mistakes={BITS: _first_bounds_in_bits},
        maximises=True,
    ),
}
PERSONAL = Personal(
    task="blahut_arimoto",
    arguments={"nu": 0.2, "tol": 1e-7},
    answers=_answers,
    unitless=("mean_cost",),
)
