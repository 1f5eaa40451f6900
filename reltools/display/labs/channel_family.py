"""The labs of the chapter on the family of algorithms for channels."""

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from ...channel import Channel, examples
from ...channel.model import _as_channel
from .. import _text
from .._controls import Slider
from .._lab import Lab
from .._panels import Axis, Panel, Plot, Readout
from . import _family

__all__ = ["channel_family", "channel_steps_map", "proximal_step"]

# `proximal_step` shows a noiseless channel whose two letters cost 0 and 1, at these slopes.
_LAM, _NU = 0.5, 1.0
_GUESS = 0.85


def channel_family(channel: Channel | ArrayLike | None = None) -> Lab:
    """Choose t in T1 or T2, and watch that member of the family walk (Figure 4).

    The controls are `region`, `t_marginal`, `t_conditional`, `lam`, `step` and, if the channel has
    a cost, `nu`. The two weights are t3 and t4 in "T1", and t1 and t2 in "T2". They reach every
    algorithm of the set, because t and t + δ(1, 1, −1, −1) take the same steps.

    >>> channel_family().set(region="T2", t_marginal=0.5).values["t_marginal"]
    0.5
    """
    return _family.family(examples.default() if channel is None else _as_channel(channel))


def channel_steps_map(channel: Channel | ArrayLike | None = None) -> Lab:
    """Map the steps that each member of T1 and T2 needs to converge.

    The controls are `lam` and, if the channel has a cost, `nu`.
    """
    return _family.steps_map(examples.default() if channel is None else _as_channel(channel))


def proximal_step() -> Lab:
    """See a heavier penalty shorten the step, on a noiseless channel with two letters.

    The control is `weight`, which is t1 + t3. The other two weights have no effect here.

    >>> proximal_step().values
    {'weight': 1.0}
    """
    shares, best = np.linspace(0.005, 0.995, 100), _next_share(0)

    def penalised(weight: float) -> list[Panel]:
        new = _next_share(weight)
        plot = Plot(
            Axis("probability of the second letter", 0, 1),
            Axis("value (nats)", -0.2, 0.5),
            alt="Θ and Θ plus a penalty touch at the guess. The minimum of the upper curve lies "
            "between the guess and the minimum of Θ.",
        )
        plot.line(shares, _surrogate(shares, 0), "Theta", "$Θ$")
        plot.line(shares, _surrogate(shares, weight), "J_t", "$Θ$ + penalty")
        plot.line([new, new], [_surrogate(new, weight), _surrogate(new, 0)], "grey", dashed=True)
        plot.points(_GUESS, _surrogate(_GUESS, 0), "ink", "guess", hollow=True)
        plot.points(new, _surrogate(new, weight), "J_t")
        plot.points(new, _surrogate(new, 0), "Theta", "next guess")
        readout = Readout()
        readout.sentence("The next guess is where $Θ$ plus the penalty is least.")
        readout.value("guess", _text.number(_GUESS, 3))
        readout.value("next guess", _text.number(new, 3), "J_t")
        readout.value("minimiser of $Θ$", _text.number(best, 3), "Theta")
        return [plot, readout]

    stops = [0.25, 0.5, 1.5, 2, 3, 4, 6]
    return Lab(
        [Slider("weight", "weight of the penalty", 0, 8, 1.0, step=0.05, stops=stops)],
        [penalised],
        caption="One step on a noiseless channel whose letters cost 0 and 1, at $λ = 1/2$ and "
        "$ν = 1$. The penalty is a multiple of the relative entropy from the guess.",
    )


def _surrogate(share: Array | float, weight: float) -> Array:
    """J_t at the law (1 − share, share), where 0 < share < 1 and t1 + t3 = weight."""
    law = np.stack([1 - np.asarray(share), np.asarray(share)], axis=-1)
    theta = _LAM * (law * (np.log(law) + np.array([0, _NU]))).sum(axis=-1)
    penalty = (law * np.log(law / [1 - _GUESS, _GUESS])).sum(axis=-1)
    return np.asarray(theta + (1 - _LAM) * weight * penalty)


def _next_share(weight: float) -> float:
    """The minimiser of `_surrogate`, a geometric mean of the guess and the best law."""
    way = _LAM / (_LAM + (1 - _LAM) * weight)
    odds = (_GUESS / (1 - _GUESS)) ** (1 - way) * np.exp(-way * _NU)
    return float(odds / (1 + odds))
