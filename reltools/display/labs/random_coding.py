"""The labs of the chapter on the random-coding bound."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from ..._views.random_codes import RandomChannelCode
from ...channel import Channel, capacity, critical_rate, cutoff_rate, examples, forms
from ...channel.model import _as_channel
from .._controls import Slider
from .._lab import Lab
from .._panels import Axis, Panel, Plot, Readout
from .._text import number
from ._cost import cost_sliders
from ._probabilities import SHORT, TOO_MANY_TYPES, scientific

__all__ = ["gallager_bound", "random_coding_lines"]

_SLOPES = np.linspace(0, 1, 101)
_LONGEST, _MOST_TERMS, _MOST_NATS = 200, 50_000, 600


def gallager_bound(channel: Channel | ArrayLike | None = None) -> Lab:
    """Compare the exact mean error probability of a random code with Gallager's bound.

    The default is the Z channel. The letters of the code are uniform, and costs are ignored. The
    control is `rate`. A channel with many letters is followed to shorter lengths.

    >>> gallager_bound().set(rate=0.2).values
    {'rate': 0.2}
    """
    channel = examples.z() if channel is None else _as_channel(channel)
    law = np.full(channel.shape[0], 1 / channel.shape[0])
    code = RandomChannelCode(channel.transition, law)
    e0 = np.array([forms.e0(channel, law, rho) for rho in _SLOPES])
    high = max(0.05, float(f"{1.15 * forms.e0_per_rho(channel, law, 0):.1g}"))
    lengths = _lengths(code, high)
    floor = max(1e-300, min(0.1, math.exp(-e0[-1] * lengths[-1]) / 10))

    def draw(rate: float) -> list[Panel]:
        exponent = float((e0 - _SLOPES * rate).max())
        log_exact, bound = _log_mean_errors(code, lengths, rate), np.exp(-exponent * lengths)
        plot = Plot(
            Axis("block length $n$", 0, lengths[-1], integer=True),
            Axis("probability of error", floor, 1, log=True),
            alt="On a logarithmic axis, the exact mean error probability lies below a straight "
            "line, Gallager's bound, and runs nearly parallel to it.",
        )
        plot.line(np.r_[0, lengths], np.r_[1, bound], "random_coding")
        # Further along, the label would land among the dots.
        plot.line(lengths[:3], bound[:3], "random_coding", "Gallager's bound")
        plot.points(lengths, np.exp(log_exact), "ink", "exact mean")
        readout = Readout()
        readout.sentence(f"At the length {lengths[-1]}:")
        readout.value("exact mean", scientific(log_exact[-1]))
        readout.value("Gallager's bound", scientific(-exponent * lengths[-1]), "random_coding")
        readout.value("its exponent (nats)", number(exponent, 4), "random_coding")
        if lengths[-1] < SHORT:
            readout.sentence(TOO_MANY_TYPES)
        return [plot, readout]

    return Lab(
        [Slider("rate", "rate $R$", high / 8, high, high / 4, stops=8)],
        [draw],
        problem=channel,
        caption="The probability of error, averaged exactly over all codes of one rate and "
        "length, and Gallager's bound on it. The rate is in nats per letter.",
    )


def random_coding_lines(channel: Channel | ArrayLike | None = None) -> Lab:
    """Build the random-coding exponent from its lines ρ [C_ρ(Γ) − R], for 0 ≤ ρ ≤ 1.

    The controls are `rho` and, if the channel has a cost, `max_cost`.
    """
    channel = examples.default() if channel is None else _as_channel(channel)
    widest = 1.1 * max(0.01, float(capacity(channel)))
    tallest = 1.15 * max(0.01, float(cutoff_rate(channel, 1)))
    rates = np.linspace(0, widest, 81)

    @lru_cache(maxsize=16)
    def landmarks(max_cost: float | None) -> tuple[Array, float]:
        cutoffs = cutoff_rate(channel, _SLOPES, max_cost).value
        return cutoffs, float(critical_rate(channel, max_cost))

    def draw(rho: float, max_cost: float | None = None) -> list[Panel]:
        cutoffs, critical = landmarks(max_cost)
        cutoff = float(cutoff_rate(channel, rho, max_cost))
        by_slope = Plot(
            Axis("$ρ$", 0, 1),
            Axis("cutoff rate (nats)", 0, widest),
            alt="The generalised cutoff rate falls from the capacity as ρ grows.",
        )
        by_slope.line(_SLOPES, cutoffs, "purple", "$C_ρ(Γ)$")
        by_slope.points(rho, cutoff, "supporting_line")
        by_rate = Plot(
            Axis("rate $R$ (nats)", 0, widest),
            Axis("exponent (nats)", 0, tallest),
            alt="The random-coding exponent, with one of the lines whose envelope it is.",
        )
        envelope = (_SLOPES * (cutoffs - rates[:, None])).max(axis=1)
        by_rate.vertical(critical, "grey", r"$R_{\mathrm{cr}}$")
        by_rate.vertical(cutoffs[0], "grey", "$C(Γ)$")
        by_rate.line(rates, envelope, "random_coding", r"$E_{\mathrm{r}}$")
        by_rate.line([0, cutoff], [rho * cutoff, 0], "supporting_line", dashed=True)
        by_rate.points(cutoff, 0, "supporting_line")
        return [by_slope, by_rate]

    return Lab(
        [Slider("rho", "slope $ρ$", 0, 1, 0.5, step=0.01, stops=11), *cost_sliders(channel)],
        [draw],
        problem=channel,
        caption="The dashed line has the slope $−ρ$ and meets the rate axis at the cutoff rate "
        "$C_ρ(Γ)$, which the dot marks in both panels. The random-coding exponent is the upper "
        "envelope of these lines.",
    )


def _lengths(code: RandomChannelCode, rate: float) -> Array:
    """Up to ten lengths at which the exact sum is quick, and e^(nR) is still a float."""
    longest = max(1, min(_LONGEST, int(_MOST_NATS / rate)))
    while longest > 1 and code.work(longest) > _MOST_TERMS:
        longest -= 1
    return np.unique(np.ceil(np.arange(1, 11) * longest / 10).astype(int))


def _log_mean_errors(code: RandomChannelCode, lengths: Array, rate: float) -> Array:
    """The log of the mean error probability of a code with ⌈e^(nR)⌉ words, at each length."""
    words = np.ceil(np.exp(lengths * rate))
    pairs = zip(lengths.tolist(), words.tolist(), strict=True)
    return np.array([code.log_probabilities(n, count)[0] for n, count in pairs])
