"""The labs of the chapter on the four algorithms for channels."""

from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from ...channel import Channel, algorithms, examples, forms
from ...channel.model import _as_channel
from .. import _text
from .._controls import Steps
from .._lab import Lab
from .._panels import Axis, Panel, Plot, Readout
from .._parts import lam_slider, nu_sliders
from . import _algorithms

__all__ = ["channel_algorithms", "channel_error_bound", "channel_surrogate"]

_LAST_STEP = 8
_FIRST_SHARE = 0.2
_SHARES = np.linspace(0.005, 0.995, 100)


def channel_algorithms(channel: Channel | ArrayLike | None = None) -> Lab:
    """Watch one of the four algorithms walk between two forms, beside the others (Figure 1).

    The controls are `algorithm`, `lam`, `step` and, if the channel has a cost, `nu`.

    >>> channel_algorithms([[0.9, 0.1], [0.3, 0.7]]).values
    {'algorithm': 'tridenski_zamir', 'lam': 0.5, 'step': 1}
    """
    return _algorithms.four_algorithms(
        examples.default() if channel is None else _as_channel(channel)
    )


def channel_error_bound(channel: Channel | ArrayLike | None = None) -> Lab:
    """Compare an algorithm's error after k steps with the upper bound B/k.

    The controls are `algorithm`, `lam` and, if the channel has a cost, `nu`.
    """
    return _algorithms.error_bound(examples.default() if channel is None else _as_channel(channel))


def channel_surrogate(channel: Channel | ArrayLike | None = None) -> Lab:
    """Watch a surrogate touch E_0 from above, and lead Tridenski and Zamir's algorithm down it.

    The figure has room for two inputs, so a larger channel keeps its first and its last. The
    controls are `step`, `lam` and, if those two inputs differ in cost, `nu`.

    >>> channel_surrogate().values
    {'step': 0, 'lam': 0.5}
    """
    whole = _as_channel([[0.9, 0.1], [0.3, 0.7]] if channel is None else channel)
    pair = Channel(whole.transition[[0, -1]], None if whole.cost is None else whole.cost[[0, -1]])

    def touch(lam: float, nu: float = 0.0) -> list[Panel]:
        run = _descent(pair, lam, nu)
        e0 = np.array([forms.e0(pair, [1 - share, share], -lam, nu) for share in _SHARES])
        least = _algorithms.optimum(pair, lam, nu)[0]
        height = max(e0.max() - least, 1e-3)
        plot = Plot(
            Axis("probability of the second input", 0, 1),
            Axis("value (nats)", least - 0.1 * height, least + 1.1 * height),
            alt="A convex curve, and above it a narrower one that touches it at the present guess.",
        )
        plot.line(_SHARES, e0, "E_0", "$E_0$")
        plot.line(_SHARES, run.surrogates[0], "grey", "first surrogate", dashed=True)
        for k, surrogate in enumerate(run.surrogates):
            plot.line(_SHARES, surrogate, "J_marginal", step=k)
            plot.points(run.shares[: k + 1], run.e0[: k + 1], "E_0", step=k)
            plot.points(run.shares[k + 1], run.theta[k], "Theta", step=k)
        plot.cursor(run.shares[:-1], run.e0)
        readout = Readout()
        readout.sentence(
            [
                f"The surrogate touches $E_0$ at the guess {now:.3f}, and is lowest at {new:.3f}. "
                "That is the next guess."
                for now, new in zip(run.shares[:-1], run.shares[1:], strict=True)
            ]
        )
        readout.value("$E_0$ at the guess", [_text.number(v, 5) for v in run.e0], "E_0")
        readout.value("surrogate's minimum", [_text.number(v, 5) for v in run.theta], "Theta")
        readout.value("minimum of $E_0$", _text.number(least, 5))
        return [plot, readout]

    return Lab(
        [Steps(_LAST_STEP), lam_slider(), *nu_sliders(pair, stops=3)],
        [touch],
        problem=whole,
        caption="A surrogate lies above $E_0$ and touches it at the present guess, in the ring. "
        "Its lowest point gives the next guess."
        + (" Only the channel's first and last inputs are used." if whole.shape[0] > 2 else ""),
    )


class _Descent(NamedTuple):
    """For each step k: p_k(1), E_0(p_k), Θ(q_(k+1)), and J_X(q_(k+1), ·) over `_SHARES`.

    `shares` has one more entry than the others.
    """

    shares: Array
    e0: Array
    theta: Array
    surrogates: Array


def _descent(pair: Channel, lam: float, nu: float) -> _Descent:
    """Tridenski and Zamir's algorithm on a channel with two inputs."""
    run = algorithms.tridenski_zamir(pair, lam, nu, start=[1 - _FIRST_SHARE, _FIRST_SHARE])
    steps = list(islice(run, _LAST_STEP + 1))
    e0, theta = np.array([list(step.forms.values()) for step in steps]).T
    marginals = np.array([step.joint.sum(axis=1) for step in steps])
    negentropy = (marginals * np.log(np.where(marginals > 0, marginals, 1))).sum(axis=1)
    penalty = negentropy[:, None] - marginals @ np.log([1 - _SHARES, _SHARES])
    shares = np.r_[_FIRST_SHARE, marginals[:, 1]]
    return _Descent(shares, e0, theta, theta[:, None] + (1 - lam) * penalty)
