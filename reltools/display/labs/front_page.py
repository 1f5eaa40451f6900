"""The lab under the book's title."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from ...channel import Channel, capacity, examples, strong_converse_exponent
from ...channel.model import _as_channel, _cost_or_zero
from .._controls import Slider
from .._lab import Lab
from .._panels import Axis, Panel, Plot
from .._text import number

__all__ = ["above_capacity"]

_LONGEST_BLOCK = 200


def above_capacity(channel: Channel | ArrayLike | None = None) -> Lab:
    """See how fast decoding fails above capacity: the exponent G, and the bound e^(−nG).

    The controls are `rate` and, if the channel has a cost, `max_cost`.
    """
    channel = examples.default() if channel is None else _as_channel(channel)
    cost = _cost_or_zero(channel)
    top_rate = max(round(np.log(min(channel.shape)) + 0.1, 1), 0.5)
    rates = np.linspace(0, top_rate, 49)
    top_exponent = float(strong_converse_exponent(channel, top_rate, _limit(channel, cost.min())))

    @lru_cache(maxsize=16)
    def curve(max_cost: float | None) -> tuple[Array, float]:
        exponents = strong_converse_exponent(channel, rates, max_cost)
        return np.asarray(exponents), float(capacity(channel, max_cost))

    def decay(rate: float, max_cost: float | None = None) -> list[Panel]:
        exponents, limit = curve(max_cost)
        exponent = float(strong_converse_exponent(channel, rate, max_cost))

        left = Plot(
            Axis("rate $R$ (nats per letter)", 0, top_rate),
            Axis("exponent $G$ (nats per letter)", 0, top_exponent),
            alt="The strong converse exponent is zero up to capacity, and then curves upwards.",
        )
        left.vertical(limit, label="capacity")
        left.line(rates, exponents, "strong_converse")
        left.points(rate, exponent, "ink", f"$G$ = {number(exponent, 3)}")

        right = Plot(
            Axis("block length $n$ (letters)", 0, _LONGEST_BLOCK),
            Axis("probability of correct decoding, at most", 1e-12, 1, log=True),
            alt="On a logarithmic axis, the bound on correct decoding falls along a line.",
        )
        longest = min(_LONGEST_BLOCK, np.log(1e12) / max(exponent, 1e-9))
        lengths = np.array([0, longest])
        right.line(lengths, np.exp(-lengths * exponent), "strong_converse", "$e^{-nG}$")
        return [left, right]

    controls = [Slider("rate", "rate $R$", 0, top_rate, 2 * top_rate / 3, step=0.005, stops=25)]
    if np.ptp(cost):
        low, high = cost.min(), cost.mean()
        label = "cost constraint $Γ$"
        controls.append(Slider("max_cost", label, low, high, (low + high) / 2, stops=11))
    return Lab(
        controls,
        [decay],
        problem=channel,
        caption="A code of length $n$ and rate $R$, whose words cost at most $Γ$ per letter, is "
        "decoded correctly with probability at most $e^{-nG}$. The first plot shows the strong "
        "converse exponent $G$, which is positive above capacity. The second shows the bound.",
    )


def _limit(channel: Channel, max_cost: float) -> float | None:
    return None if channel.cost is None else max_cost
