"""Assignment 4: the family in t."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..._base._types import Array
from ...channel import Channel, algorithms, forms, lagrangian, minimisers
from .._task import BITS, COSTS_REVERSED, Case, Personal, Task, changed, normalised
from ._examples import channel_of, channels

# At λ = 0.2, T2 has t4 = t3 + 0.25.
_IN_T1 = ({"lam": 0.2, "t": (1.3, 0.3, 0.5, 0.2)}, {"lam": 0.6, "t": (1, 0, 0, 0)})
_IN_T2 = ({"lam": 0.2, "t": (0.4, 0.7, 0.5, 0.75)}, {"lam": 0.2, "t": (0, 0, 0, 0.25)})
_SETTING = {"lam": 0.5, "nu": 0.3, "t": (1, 0, 0, 0), "steps": 3}


def _theta(c: Case) -> float:
    return forms.theta(channel_of(c), c.q, c.lam, c.nu)


def _theta_in_bits(c: Case) -> float:
    free = _theta(changed(c, nu=0))
    return _theta(c) - free + free / np.log(2)


def _step(c: Case) -> Array:
    return minimisers.joint_for_family(channel_of(c), c.q_hat, c.lam, c.nu, t=c.t)


def _with_outer_power(c: Case, power: float) -> Array:
    """The step, with the power b/a of its marginal raised to `power` in turn."""
    (t1, t2, t3, t4), u, q = c.t, 1 - c.lam, _step(c)
    in_t1 = np.isclose(t1, t2 + 1)
    ratio = u * (1 + t2 + t4) / (1 + u * (t2 + t3) if in_t1 else u * (t1 + t4))
    marginal = q.sum(axis=0 if in_t1 else 1, keepdims=True)
    return normalised(q * marginal ** (ratio ** (power - 1) - 1))


def _thetas(c: Case) -> Iterator[float]:
    yield _theta(changed(c, q=c.W / len(c.W)))
    for step in algorithms.family(channel_of(c), c.lam, c.nu, c.t):
        yield step.forms["Theta"]


def _answers(channel: Channel) -> dict[str, float]:
    c = Case(W=channel.transition, cost=channel.cost, **_SETTING)
    target = -c.lam * float(lagrangian(channel, -c.lam, c.nu)) + 1e-6
    light, heavy = (
        next(k for k, theta in enumerate(_thetas(changed(c, t=t))) if theta <= target)
        for t in [(1, 0, 0, 1), (5, 4, 4, 5)]
    )
    return {
        "theta_after_three": next(islice(_thetas(c), c.steps, None)),
        "light_steps": light,
        "heavy_steps": heavy,
    }


def _wrong_entries(channel: Channel) -> dict[str, dict[str, float]]:
    """Enough entries that the last ones are alike, and so single none out."""
    values = islice(_thetas(Case(W=channel.transition, cost=channel.cost, **_SETTING)), 30)
    wrong = "This is Θ(q_{}). The list begins with Θ(q_0), at the index 0."
    return {"theta_after_three": {wrong.format(k): value for k, value in enumerate(values)}}


TASKS = {
    "theta": Task(
        parameters="W cost nu lam q",
        right=_theta,
        examples=channels({"lam": 0.3}),
        mistakes={
            "The information enters with the wrong sign: Θ = D − λI + λν E c.": lambda c: (
                _theta(c) + 2 * (_theta(changed(c, lam=0)) - _theta(changed(c, nu=0)))
            ),
            "The weight of the costs is λν, not ν.": lambda c: _theta(changed(c, nu=c.nu / c.lam)),
            COSTS_REVERSED: lambda c: 2 * _theta(changed(c, nu=0)) - _theta(c),
            BITS: _theta_in_bits,
        },
    ),
    "family_step": Task(
        parameters="W cost nu lam t q_hat",
        right=_step,
        examples={
            "plain": channels(*_IN_T1, *_IN_T2)["plain"],
            "T1": channels(*_IN_T1)["plain"],
            "T2": channels(*_IN_T2)["plain"],
            "sparse": channels(*_IN_T1, *_IN_T2)["sparse"],
        },
        is_law=True,
        mistakes={
            "The conditional law is right, but the marginal lacks its power b/a.": lambda c: (
                _with_outer_power(c, 0)
            ),
            "The marginal's power is upside down: it is b/a, not a/b.": lambda c: _with_outer_power(
                c, -1
            ),
        },
    ),
    "run_family": Task(
        parameters="W cost nu lam t steps",
        right=lambda c: list(islice(_thetas(c), c.steps + 1)),
        examples=channels(_IN_T1[0] | {"steps": 4}, _IN_T2[0] | {"steps": 4}),
        falls_from=0,
        mistakes={
            "The list must begin with Θ at the start, before any step.": lambda c: list(
                islice(_thetas(c), 1, c.steps + 1)
            ),
        },
    ),
}
PERSONAL = Personal(
    task="run_family",
    arguments=_SETTING,
    answers=_answers,
    counts=("light_steps", "heavy_steps"),
    mistakes=_wrong_entries,
)
