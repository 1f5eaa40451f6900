"""The labs of the chapter on the sphere-packing bound."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array, Mask
from ...channel import (
    Channel,
    capacity,
    critical_rate,
    examples,
    random_coding_exponent,
    sphere_packing_exponent,
)
from ...channel.model import _as_channel
from .._controls import Slider
from .._lab import Lab
from .._panels import Axis, Panel, Plot, Readout
from .._text import number
from ._cost import cost_sliders

__all__ = ["nearest_test_channel", "reliability_bounds"]

#: A binary channel is the point (V(1|0), V(0|1)) of the unit square.
_FLIPS = np.array([0.1, 0.3])
# The exponents are computed to 1e-6 each.
_AGREE = 3e-6


def nearest_test_channel() -> Lab:
    """Find the channel nearest to W, in relative entropy, that cannot carry the rate.

    W is [[0.9, 0.1], [0.3, 0.7]], and the input law is uniform. The control is `rate`.

    >>> nearest_test_channel().set(rate=0.1).values
    {'rate': 0.1}
    """

    def draw(rate: float) -> list[Panel]:
        first = np.linspace(0, 1, 101)
        edge, nearest = _lower_edge(first, rate), _nearest(rate)
        exponent = float(_divergence(nearest))
        plot = Plot(
            Axis("probability that 0 turns into 1", 0, 0.6),
            Axis("probability that 1 turns into 0", 0, 0.7),
            alt="A loop of equal relative entropy around the true channel just touches the "
            "shaded region of channels that cannot carry the rate.",
        )
        # Swapping the outputs keeps the information, and turns one edge into the other.
        plot.band(first, edge, 1 - edge[::-1], "grey")
        # A label sits beside an edge, so it goes on a band of no width in the middle of the region.
        middle = first[45:56]
        plot.band(middle, 1 - middle, 1 - middle, "grey", "too noisy")
        loop = _ring(exponent)
        plot.line(loop[:, 0], loop[:, 1], "sphere_packing")
        plot.points(_FLIPS[0], _FLIPS[1], "ink", "true channel")
        plot.points(nearest[0], nearest[1], "sphere_packing", "nearest")
        readout = Readout()
        readout.value("information of the true channel", number(float(_information(_FLIPS)), 4))
        for label, value in (
            ("information of the nearest", float(_information(nearest))),
            ("relative entropy between them", exponent),
        ):
            readout.value(label, number(value, 4), "sphere_packing")
        return [plot, readout]

    return Lab(
        [Slider("rate", "rate $R$", 0.01, 0.23, 0.05, step=0.005, stops=12)],
        [draw],
        caption="Each point is a binary channel. Those in the shaded region have a mutual "
        "information of at most $R$ nats, under uniform inputs. The green loop encloses the "
        "channels whose relative entropy from the true channel is at most that of the nearest.",
    )


def reliability_bounds(channel: Channel | ArrayLike | None = None) -> Lab:
    """See where the random-coding and sphere-packing exponents fix the reliability function.

    The controls are `rate` and, if the channel has a cost, `max_cost`.
    """
    channel = examples.default() if channel is None else _as_channel(channel)
    widest = max(0.01, float(capacity(channel)))
    tallest = 2.2 * max(0.01, float(random_coding_exponent(channel, 0)))
    rates = 1.05 * widest * np.linspace(0, 1, 61) ** 1.5

    def exponents(rate: ArrayLike, max_cost: float | None) -> tuple[Array, Array]:
        lower = random_coding_exponent(channel, rate, max_cost).value
        return lower, sphere_packing_exponent(channel, rate, max_cost).value

    @lru_cache(maxsize=16)
    def curves(max_cost: float | None) -> tuple[Array, Array, float]:
        return *exponents(rates, max_cost), float(critical_rate(channel, max_cost))

    def draw(rate: float, max_cost: float | None = None) -> list[Panel]:
        lower, upper, critical = curves(max_cost)
        low, high = map(float, exponents(rate, max_cost))
        plot = Plot(
            Axis("rate $R$ (nats)", 0, rates[-1]),
            Axis("exponent (nats)", 0, tallest),
            alt="The sphere-packing exponent lies above the random-coding exponent at low rates, "
            "and joins it at high rates.",
        )
        plot.band(rates, lower, np.minimum(upper, 2 * tallest), "grey")
        plot.vertical(critical, "grey", r"$R_{\mathrm{cr}}$")
        plot.line(rates, upper, "sphere_packing")
        plot.line(rates, lower, "random_coding", dashed=True)
        plot.points(rate, high, "sphere_packing", r"$E_{\mathrm{sp}}$")
        plot.points(rate, low, "random_coding", r"$E_{\mathrm{r}}$")
        readout = Readout()
        shown = number(high, 4) if np.isfinite(high) else "∞"
        readout.value(r"upper bound $E_{\mathrm{sp}}$", shown, "sphere_packing")
        readout.value(r"lower bound $E_{\mathrm{r}}$", number(low, 4), "random_coding")
        agree = high - low <= _AGREE
        readout.sentence("The bounds agree." if agree else "The bounds leave a gap.")
        return [plot, readout]

    return Lab(
        [
            Slider("rate", "rate $R$", 0.03 * widest, 0.99 * widest, 0.11 * widest, stops=13),
            *cost_sliders(channel),
        ],
        [draw],
        problem=channel,
        caption="The reliability function lies in the shaded region between the two exponents. "
        "Where they run together, it is known. The dotted line marks the critical rate.",
    )


def _entropy(chance: Array) -> Array:
    both = np.stack([chance, 1 - chance])
    return -(both * np.log(np.where(both > 0, both, 1))).sum(axis=0)


def _information(flips: Array) -> Array:
    """I(p, V) at the uniform p, for each V along the last axis."""
    return _entropy((1 + flips[..., 0] - flips[..., 1]) / 2) - _entropy(flips).mean(axis=-1)


def _divergence(flips: Array) -> Array:
    """D(V ‖ W | p) at the uniform p, for each V along the last axis."""
    cross = -flips * np.log(_FLIPS) - (1 - flips) * np.log(1 - _FLIPS)
    return (cross - _entropy(flips)).mean(axis=-1)


def _last_inside(inside: Callable[[Array], Mask], start: Array, end: Array) -> Array:
    """Where each segment from `start` to `end` leaves a convex set, by bisection."""
    for _ in range(36):
        middle = (start + end) / 2
        stays = inside(middle)[:, None]
        start, end = np.where(stays, middle, start), np.where(stays, end, middle)
    return start


def _lower_edge(first: Array, rate: float) -> Array:
    """For each V(1|0), the least V(0|1) at which the information is at most the rate."""
    useless, clean = np.column_stack([first, 1 - first]), np.column_stack([first, 0 * first])
    return _last_inside(lambda flips: _information(flips) <= rate, useless, clean)[:, 1]


def _nearest(rate: float) -> Array:
    """The V of least D(V ‖ W | p) among those with I(p, V) ≤ R."""
    if _information(_FLIPS) <= rate:
        return _FLIPS
    first = np.linspace(_FLIPS[0], 0.5, 2001)
    edge = np.column_stack([first, _lower_edge(first, rate)])
    return edge[_divergence(edge).argmin()]


def _ring(level: float) -> Array:
    """A closed curve of channels with D(V ‖ W | p) = level, cut off by the unit square."""
    angles = np.linspace(0, 2 * np.pi, 121)
    far = np.clip(_FLIPS + 0.5 * np.column_stack([np.cos(angles), np.sin(angles)]), 0, 1)
    return _last_inside(lambda flips: _divergence(flips) <= level, _FLIPS + 0 * far, far)
