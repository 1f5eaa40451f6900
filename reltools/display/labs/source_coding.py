"""The labs of the chapter on the coding theorems for a source.

Each is about a binary source under Hamming distortion, where words can be counted exactly.
"""

import math
from collections.abc import Callable

import numpy as np

from ..._base import _checks
from ..._base._types import Array
from .._controls import Slider
from .._lab import Lab
from .._panels import Axis, Panel, Plot
from . import _covering
from ._covering import Covering, binary_entropy, needed_rate, relative_entropy

__all__ = ["excess_distortion_bounds", "guessing_bounds", "success_bounds", "types_beyond_a_rate"]

_RATE = "rate $R$ (nats per letter)"
_SHARE = "share of ones in the block"


def types_beyond_a_rate(one: float = 0.2) -> Lab:
    """See which types need more than a given rate, and how rare the likeliest of them is.

    `one` is the probability of a one, from 0.01 to 0.45. The controls are `rate` and
    `max_distortion`.
    """
    one = _checked(one)
    shares = np.linspace(0, 1, 201)

    def types(rate: float, max_distortion: float) -> list[Panel]:
        needs = Plot(
            Axis(_SHARE, 0, 1),
            Axis("rate needed (nats per letter)", 0, 0.8),
            alt="An arch rises above the code's rate for the shares near one half.",
        )
        tallest = 2.5 * float(relative_entropy(0.5, one))
        rarity = Plot(
            Axis(_SHARE, 0, 1),
            Axis("relative entropy (nats per letter)", 0, tallest),
            alt="The relative entropy is 0 at the source's own share, and grows on either side.",
        )
        needs.line(shares, needed_rate(shares, max_distortion), "blue")
        needs.horizontal(rate, "ink", "the code's rate")
        rarity.line(shares, relative_entropy(shares, one), "blue")
        edge = _share_that_needs(rate, max_distortion)
        if edge is not None:
            lost = np.linspace(edge, 1 - edge, 81)
            needs.band(lost, rate, needed_rate(lost, max_distortion), "vermilion")
            rarity.band(lost, 0, relative_entropy(lost, one), "vermilion")
            likeliest = max(edge, one)
            rarity.points(likeliest, relative_entropy(likeliest, one), "vermilion", "exponent")
        for plot in (needs, rarity):
            plot.vertical(one, label="source")
        return [needs, rarity]

    rate = Slider("rate", "rate $R$", 0.1, 0.7, 0.45, step=0.005, stops=25)
    return Lab(
        [rate, _covering.level_slider()],
        [types],
        caption="The shaded types need more rate than the code has. The likeliest of them, "
        "marked by the dot, sets the exponent of the probability of failure.",
    )


def excess_distortion_bounds(one: float = 0.2) -> Lab:
    """Watch bounds on the best code's probability of excess distortion close on Marton's exponent.

    `one` is the probability of a one, from 0.01 to 0.45. The controls are `n` and
    `max_distortion`.
    """
    one = _checked(one)
    top = 1.4 * float(relative_entropy(0.5, one))

    def bounds(n: int, max_distortion: float) -> Plot:
        covering, shares = Covering(n, max_distortion), np.linspace(one, 0.5, 81)
        needed = needed_rate(shares, max_distortion)
        low, high = max(needed[0] - 0.1, 0), min(needed[-1] + 0.1, math.log(2))
        rates = np.linspace(low, high, 161)
        upper, lower = _exponents(covering.log_error, one, n, rates)
        plot = Plot(
            Axis(_RATE, low, high),
            Axis(r"$-(1/n) \log P_{\mathrm{e}}$", 0, top),
            alt="Two rising bounds enclose a band, which closes on Marton's exponent.",
        )
        _bracket(plot, rates, np.minimum(lower, 2 * top), np.minimum(upper, 2 * top))
        exponents = np.r_[0, relative_entropy(shares, one)]
        plot.line(np.r_[low, needed], exponents, "marton", r"$E_{\mathrm{M}}$")
        plot.points(needed[-1], exponents[-1], "marton")
        return plot

    return Lab(
        [_covering.length_slider(200), _covering.level_slider()],
        [bounds],
        caption="The best code of length $n$ lies in the band, between a random code and the "
        "converse. Marton's exponent is infinite to the right of the dot.",
    )


def success_bounds(one: float = 0.2) -> Lab:
    """Watch bounds on the best code's probability of success close on the strong converse exponent.

    `one` is the probability of a one, from 0.01 to 0.45. The controls are `n` and
    `max_distortion`.
    """
    one = _checked(one)

    def bounds(n: int, max_distortion: float) -> Plot:
        covering = Covering(n, max_distortion)
        shares = np.linspace(min(max_distortion, one), one, 81)
        needed = needed_rate(shares, max_distortion)
        rates = np.linspace(0, min(needed[-1] + 0.1, math.log(2)), 81)
        upper, lower = _exponents(covering.log_success, one, n, rates)
        plot = Plot(
            Axis(_RATE, 0, rates[-1]),
            Axis(r"$-(1/n) \log P_{\mathrm{c}}$", 0),
            alt="Two falling bounds enclose a band, which closes on the strong converse exponent.",
        )
        _bracket(plot, rates, lower, upper, converse_above=False)
        exponents = np.r_[relative_entropy(shares, one), 0]
        plot.line(np.r_[needed, rates[-1]], exponents, "strong_converse", "$G$")
        return plot

    return Lab(
        [_covering.length_slider(100), _covering.level_slider()],
        [bounds],
        caption="The best code of length $n$ lies in the band, between the converse and a random "
        "code that serves a single type.",
    )


def guessing_bounds(one: float = 0.2) -> Lab:
    """Watch bounds on the best guesser's moments close on the guessing exponent.

    `one` is the probability of a one, from 0.01 to 0.45. The controls are `n` and
    `max_distortion`.
    """
    one = _checked(one)
    orders = np.linspace(0.1, 4, 40)

    def bounds(n: int, max_distortion: float) -> Plot:
        covering = Covering(n, max_distortion)
        lower, upper = np.transpose([covering.log_moment(one, rho) for rho in orders]) / orders / n
        plot = Plot(
            Axis("order $ρ$ of the moment", 0, 4),
            Axis(r"$\log \mathrm{E}[N^ρ] / (nρ)$", 0, 0.8),
            alt="Two rising bounds enclose a band, which closes on the guessing exponent over ρ.",
        )
        _bracket(plot, orders, lower, upper, "easy types first", converse_above=False)
        limit = _guessing_rate(one, orders, max_distortion)
        plot.line(orders, limit, "purple", r"$E_{\mathrm{AM}}/ρ$")
        plot.horizontal(float(needed_rate(one, max_distortion)), label="$R(Δ)$")
        return plot

    return Lab(
        [_covering.length_slider(40), _covering.level_slider()],
        [bounds],
        caption="The best guesser for blocks of length $n$ lies in the band. The moments are "
        "shown as rates, in nats per letter, so that they can be compared with $R(Δ)$.",
    )


def _checked(one: float) -> float:
    return _checks.scalar_in_range("one", one, 0.01, 0.45)


def _share_that_needs(rate: float, level: float) -> float | None:
    """The share up to 1/2 whose rate-distortion function is `rate` > 0, if there is one."""
    shares = np.linspace(level, 0.5, 2001)
    needed = needed_rate(shares, level)
    return float(np.interp(rate, needed, shares)) if rate <= needed[-1] else None


def _guessing_rate(one: float, rho: Array, level: float) -> Array:
    """E_AM/ρ = |H_α(P) − h(Δ)|⁺."""
    order = 1 / (1 + rho)
    renyi = np.log(one**order + (1 - one) ** order) / (1 - order)
    return np.asarray(np.maximum(renyi - binary_entropy(level), 0))


def _exponents(
    log_bounds: Callable[[float, float], tuple[float, float]], one: float, n: int, rates: Array
) -> Array:
    """−(1/n) log of a lower and of an upper bound on a probability, in two rows."""
    return -np.transpose([log_bounds(one, words) for words in np.floor(np.exp(n * rates))]) / n


def _bracket(
    plot: Plot,
    x: Array,
    lower: Array,
    upper: Array,
    achieved: str = "random code",
    *,
    converse_above: bool = True,
) -> None:
    """The band in which the best scheme lies, with its two edges named."""
    converse, scheme = (upper, lower) if converse_above else (lower, upper)
    plot.band(x, lower, upper, "grey")
    plot.line(x, converse, "vermilion", "converse", dashed=True)
    plot.line(x, scheme, "gold", achieved, dashed=True)
