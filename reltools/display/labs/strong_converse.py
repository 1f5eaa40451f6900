"""The labs of the chapter on the strong converse for channels."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from ...channel import Channel, capacity, cutoff_rate, strong_converse_exponent
from ...channel.model import _as_channel, _cost_or_zero
from ...measures import entropy
from .._controls import Slider
from .._lab import Lab
from .._panels import Axis, Panel, Plot, Readout
from .._text import number

__all__ = ["correct_decoding", "two_bounds_on_g"]

_EXAMPLE = [[0.9, 0.1], [0.3, 0.7]]
_LENGTHS = np.arange(5, 301, 5)
_LEAST_SHOWN = 1e-30
# Below the last digit shown.
_TOL = 1e-7


def correct_decoding(channel: Channel | ArrayLike | None = None) -> Lab:
    """Bracket the best code's probability of correct decoding, at each block length.

    The upper bound is Arimoto's converse. The lower bound is met by a code of constant composition.
    The controls are `rate` and, if the channel has a cost, `max_cost`.

    >>> correct_decoding().set(rate=0.6).values
    {'rate': 0.6}
    """
    channel = _as_channel(_EXAMPLE if channel is None else channel)
    top_rate = _top_rate(channel)

    def draw(rate: float, max_cost: float | None = None) -> list[Panel]:
        result = strong_converse_exponent(channel, rate, max_cost, tol=_TOL)
        types = (_nearby_type(channel, result.joint, int(n), max_cost) for n in _LENGTHS)
        reached = np.array([_log_reached(channel, counts, rate) for counts in types])
        # Far below the axis, but not so far that the exponential is zero.
        lower, upper = np.exp(np.maximum([reached, -_LENGTHS * float(result)], -600))

        plot = Plot(
            Axis("block length $n$ (letters)", 0, _LENGTHS[-1]),
            Axis("probability of correct decoding", _LEAST_SHOWN, 1, log=True),
            alt="On a logarithmic axis, two bounds on correct decoding fall side by side.",
        )
        plot.band(_LENGTHS, lower, upper, "grey")
        plot.line(_LENGTHS, _above_the_axis(upper), "strong_converse", "no code passes")
        plot.line(_LENGTHS, _above_the_axis(lower), "vermilion", "some code reaches")
        readout = Readout()
        readout.sentence("The best code of each length lies in the shaded strip.")
        readout.value("capacity", number(float(capacity(channel, max_cost, tol=_TOL))))
        readout.value("exponent of the upper bound", number(float(result)), "strong_converse")
        return [plot, readout]

    start = round(0.55 * top_rate, 2)
    rate = Slider("rate", "rate $R$ (nats)", 0, top_rate, start, step=0.005, stops=19)
    return Lab(
        [rate, *_cost_sliders(channel)],
        [draw],
        problem=channel,
        caption="Above capacity, the probability of correct decoding falls exponentially with the "
        "block length. The two bounds that this chapter proves fall with the same exponent.",
    )


def two_bounds_on_g(channel: Channel | ArrayLike | None = None) -> Lab:
    """Trap the strong converse exponent between a line of Arimoto's and one joint law's bound.

    The controls are `lam`, the slope of the line; `law`, the slope at which the joint law minimises
    Θ; and `max_cost` if the channel has a cost.
    """
    channel = _as_channel(_EXAMPLE if channel is None else channel)
    top_rate, sliders = _top_rate(channel), _cost_sliders(channel)
    rates = np.linspace(0, top_rate, 49)
    least = sliders[0].low if sliders else None
    top = 1.05 * float(strong_converse_exponent(channel, top_rate, least, tol=_TOL))

    @lru_cache(maxsize=16)
    def curve(max_cost: float | None) -> Array:
        return np.asarray(strong_converse_exponent(channel, rates, max_cost, tol=top / 500))

    @lru_cache(maxsize=128)
    def optimum(lam: float, max_cost: float | None) -> tuple[float, float]:
        """The cutoff rate, and the mutual information of a joint law that attains it."""
        result = cutoff_rate(channel, -lam, max_cost, tol=_TOL)
        q = result.joint
        return float(result), entropy(q.sum(axis=0)) + entropy(q.sum(axis=1)) - entropy(q.ravel())

    def draw(lam: float, law: float, max_cost: float | None = None) -> list[Panel]:
        crossing, _ = optimum(lam, max_cost)
        cutoff, information = optimum(law, max_cost)
        divergence = max(law * (information - cutoff), 0.0)
        corners = np.array([0, information, top_rate])
        above = divergence + np.maximum(corners - information, 0)
        ends = np.array([crossing, top_rate])

        plot = Plot(
            Axis("rate $R$ (nats per letter)", 0, top_rate),
            Axis("exponent (nats per letter)", 0, top),
            alt="The exponent runs between a straight line below and a bent line above.",
        )
        plot.line(rates, curve(max_cost), "strong_converse", "$G$")
        plot.line(corners, above, "vermilion", "one joint law", dashed=True)
        plot.line(ends, lam * (ends - crossing), "supporting_line", "Arimoto", dashed=True)
        plot.points(information, divergence, "ink")
        readout = Readout()
        readout.sentence("Both bounds are read at the dot, where the rate is $I(q)$.")
        readout.value("rate $I(q)$", number(information))
        readout.value("upper bound $D(q)$", number(divergence), "vermilion")
        readout.value("lower bound", number(lam * (information - crossing)), "supporting_line")
        return [plot, readout]

    controls = [
        Slider("lam", "slope $λ$ of the line", 0, 1, 0.3, step=0.01, stops=11),
        Slider("law", "slope at which $q$ is optimal", 0, 1, 0.6, step=0.01, stops=11),
    ]
    return Lab(
        [*controls, *sliders],
        [draw],
        problem=channel,
        caption="Each slope gives a straight line under $G$. Each feasible joint law $q$ gives a "
        "bound above $G$, which is level up to the rate $I(q)$ and then has the slope 1. When the "
        "two slopes agree, the bounds meet at the dot.",
    )


def _above_the_axis(chances: Array) -> Array:
    """Leave a gap below the axis. A logarithmic plot would draw a level line along its floor."""
    return np.where(chances >= _LEAST_SHOWN, chances, np.inf)


def _top_rate(channel: Channel) -> float:
    """A little beyond the most that a letter can carry."""
    return round(math.log(min(channel.shape)) + 0.2, 1)


def _cost_sliders(channel: Channel) -> list[Slider]:
    cost = _cost_or_zero(channel)
    if not np.ptp(cost):
        return []
    low, high = float(cost.min()), float(cost.mean())
    return [Slider("max_cost", "cost constraint $Γ$", low, high, (low + high) / 2, stops=5)]


def _nearby_type(channel: Channel, q_xy: Array, n: int, max_cost: float | None) -> Array:
    """Counts that sum to n, each within 1 of n·q, whose cost is within the constraint if q's is."""
    cost = np.repeat(_cost_or_zero(channel), channel.shape[1])
    exact = np.where(channel.transition > 0, q_xy, 0).ravel()
    exact *= n / exact.sum()
    floor = np.floor(exact)
    open_ = np.flatnonzero(exact > floor)
    nearest = open_[np.argsort((floor - exact)[open_], kind="stable")]
    cheapest = nearest[np.argsort(cost[nearest], kind="stable")]
    for order in (nearest, cheapest):
        counts = floor.copy()
        counts[order[: n - int(floor.sum())]] += 1
        if max_cost is None or counts @ (cost - max_cost) <= 0:
            break
    return counts.reshape(channel.shape)


def _log_reached(channel: Channel, counts: Array, rate: float) -> float:
    """log[Wⁿ(T_V) / (1 + M |T_V| / |T(q_Y)|)], which some code of M = ⌈e^(nR)⌉ words reaches."""
    used, exponent = counts > 0, counts.sum() * rate
    shell = sum(_log_multinomial(row) for row in counts)
    each = counts[used] @ np.log(channel.transition[used])
    # From here on, rounding up changes nothing that a float can hold.
    log_words = math.log(math.ceil(math.exp(exponent))) if exponent < 40 else exponent
    overlap = log_words + shell - _log_multinomial(counts.sum(axis=0))
    return float(shell + each - np.logaddexp(0, overlap))


def _log_multinomial(counts: Array) -> float:
    return math.lgamma(counts.sum() + 1) - sum(math.lgamma(k + 1) for k in counts[counts > 1])
