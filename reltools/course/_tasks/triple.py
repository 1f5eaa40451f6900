"""Assignment 3: the triple form and its arrows."""

import numpy as np

from ..._base._types import Array
from ...channel import Channel, forms, lagrangian, minimisers
from .._task import COSTS_REVERSED, Case, Personal, Task, changed, normalised
from ._examples import channel_of, channels, priced, uniform

_SETTING = {"lam": 0.6, "nu": 0.3, "rounds": 2}
_SWAPPED = "λ and 1−λ have changed places: p has the power 1−λ, and the backward channel λ."


def _triple(c: Case) -> float:
    return forms.triple(channel_of(c), c.q, c.p, c.backward, c.lam, c.nu)


def _joint(c: Case) -> Array:
    return minimisers.joint_for_pair(channel_of(c), c.p, c.backward, c.lam, c.nu)


def _swapped(c: Case) -> Case:
    """The same g, with the other two powers exchanged."""
    return changed(c, lam=1 - c.lam, nu=c.nu * c.lam / (1 - c.lam))


def _descent(c: Case) -> list[float]:
    c = changed(c, p=uniform(len(c.W)), backward=np.full(c.W.shape, 1 / len(c.W)))
    values = []
    for _ in range(c.rounds):
        c.q = _joint(c)
        values.append(_triple(c))
        c.p = minimisers.marginal_for_joint(c.q)
        values.append(_triple(c))
        c.backward = minimisers.conditional_for_joint(c.q)
        values.append(_triple(c))
    return values


def _answers(channel: Channel) -> dict[str, float]:
    c = Case(W=channel.transition, cost=channel.cost, **_SETTING)
    values = _descent(c)
    return {
        "after_two_rounds": values[-1],
        "backward_gain": values[1] - values[2],
        "minimum": -c.lam * float(lagrangian(channel, -c.lam, c.nu)),
    }


def _wrong_entries(channel: Channel) -> dict[str, dict[str, float]]:
    """Enough entries that the last ones are alike, and so single none out."""
    values = _descent(Case(W=channel.transition, cost=channel.cost, **_SETTING | {"rounds": 20}))
    value = "This is F after step {}. A round has three steps, and a list is indexed from 0."
    fall = "This is the fall at step {}. Each round replaces q, then p, then the backward channel."
    return {
        "after_two_rounds": {value.format(k): v for k, v in enumerate(values, start=1)},
        "backward_gain": {fall.format(k): v for k, v in enumerate(-np.diff(values), start=2)},
    }


TASKS = {
    "triple": Task(
        parameters="W cost nu lam q p backward",
        right=_triple,
        examples=channels({"lam": 0.3}),
        mistakes={
            _SWAPPED: lambda c: _triple(_swapped(c)),
            "The weight of the costs is λν, not ν.": lambda c: _triple(changed(c, nu=c.nu / c.lam)),
            COSTS_REVERSED: lambda c: 2 * _triple(changed(c, nu=0)) - _triple(c),
        },
    ),
    "best_input": Task(
        parameters="q",
        right=lambda c: minimisers.marginal_for_joint(c.q),
        examples=channels(),
        is_law=True,
        mistakes={
            "This is the law of the output. For that of the input, sum q over y.": (
                lambda c: c.q.sum(axis=0)
            ),
        },
    ),
    "best_backward": Task(
        parameters="q",
        right=lambda c: minimisers.conditional_for_joint(c.q),
        examples=channels(),
        mistakes={
            "This is the forward channel q(y|x). In a backward one, each column sums to 1.": (
                lambda c: normalised(c.q, axis=1)
            ),
        },
    ),
    "best_joint": Task(
        parameters="W cost nu lam p backward",
        right=_joint,
        examples=channels({"lam": 0.3}),
        is_law=True,
        mistakes={
            _SWAPPED: lambda c: _joint(_swapped(c)),
            "Each row sums to 1, but q is a joint law: the whole table must.": lambda c: normalised(
                _joint(c), axis=1
            ),
            "The weights lack the backward channel.": lambda c: normalised(
                c.p[:, None] ** (1 - c.lam) * priced(c, c.lam)
            ),
        },
    ),
    "descend": Task(
        parameters="W cost nu lam rounds",
        right=_descent,
        examples=channels({"lam": 0.3, "rounds": 3}),
        falls_from=1,
    ),
}
PERSONAL = Personal(task="descend", arguments=_SETTING, answers=_answers, mistakes=_wrong_entries)
