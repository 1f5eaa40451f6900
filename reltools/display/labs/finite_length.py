"""The labs of the chapter on what an exponent means."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ... import channel as channels
from ... import source as sources
from ..._base._types import Array
from ..._views.random_codes import RandomChannelCode, RandomSourceCode
from ...channel import Channel
from ...channel.model import _as_channel
from ...source import Source
from ...source.model import _as_source
from .._controls import Slider
from .._lab import Lab
from .._panels import Axis, Panel, Plot, Readout
from .._text import number
from ._probabilities import SHORT, TOO_MANY_TYPES, scientific

__all__ = ["channel_at_finite_length", "source_at_finite_length"]

_LONGEST = (300, 200, 160, 120, 80, 60, 40, 30, 20, 16, 12, 8, 6, 5, 4, 3, 2)
_MOST_WORK = 80_000
# Keeps e^(nR), and the reciprocals that matter, within the range of a float.
_MOST_NATS = 600
_FLOOR = 1e-15


def channel_at_finite_length(channel: Channel | ArrayLike | None = None) -> Lab:
    """A random code's exact probabilities of error and of correct decoding, against its length.

    The code has ⌈e^(nR)⌉ words. Their letters are drawn independently from the input law that is
    best for the exponent at R, rounded a little, and the decoder picks a likeliest word.
    Costs are ignored. The more distinct entries a channel has, the shorter the blocks must be.
    The control is `rate`.
    """
    channel = channels.examples.z() if channel is None else _as_channel(channel)
    capacity = float(channels.capacity(channel))
    top = math.ceil(10 * min(2 * capacity, capacity + 1) + 1e-6) / 10
    rates = np.linspace(0, top, 36)
    errors = channels.random_coding_exponent(channel, rates).value
    converses = channels.strong_converse_exponent(channel, rates).value
    curves = _Curves(rates, errors, converses, capacity, "$C$", "random_coding", r"E_\mathrm{r}")

    def decay(rate: float) -> list[Panel]:
        erring = rate < capacity
        find = channels.random_coding_exponent if erring else channels.strong_converse_exponent
        result = find(channel, rate)
        code = RandomChannelCode(channel.transition, _rounded(result.joint.sum(axis=1)))
        lengths = _lengths(code.work, top)
        words = np.ceil(np.exp(rate * np.array(lengths)))
        logs = [code.log_probabilities(*size) for size in zip(lengths, words, strict=True)]
        return curves.panels(rate, float(result), erring, lengths, np.array(logs), words[-1])

    return Lab(
        [Slider("rate", "rate $R$", top / 14, top, 2 * top / 7, step=top / 140, stops=14)],
        [decay],
        problem=channel,
        caption="The dots are exact means over all random codes of $⌈e^{nR}⌉$ words, with "
        "maximum-likelihood decoding. The dashed lines come from the exponent alone, and know "
        "nothing of the dots. Probabilities below $10^{-15}$ are left out of the first plot.",
    )


def source_at_finite_length(source: Source | None = None) -> Lab:
    """A random code's exact probabilities of missing and of meeting Δ, against its length.

    The code has ⌊e^(nR)⌋ words. Their letters are drawn independently from the output law of the
    exponent's optimiser, rounded a little, or uniformly where the exponent is infinite.
    Marton's exponent belongs to the best code, and words of one law are not promised to reach it.
    The more distinct distortions a source has, the shorter the blocks must be. The controls are
    `rate` and `max_distortion`.
    """
    source = sources.examples.hamming() if source is None else _as_source(source)
    law, distortion = source.distribution, source.distortion
    top = max(math.floor(10 * math.log(min(distortion.shape))) / 10, 0.1)
    rates = np.linspace(0, top, 25)

    @lru_cache(maxsize=16)
    def curves(limit: float) -> _Curves:
        errors = sources.marton_exponent(source, rates, limit, tol=1e-3).value
        converses = sources.strong_converse_exponent(source, rates, limit, tol=1e-5).value
        needed = float(sources.rate_distortion(source, limit))
        return _Curves(rates, errors, converses, needed, "$R(Δ)$", "marton", r"E_\mathrm{M}")

    def decay(rate: float, max_distortion: float) -> list[Panel]:
        known = curves(max_distortion)
        erring = rate > known.limit
        find = sources.marton_exponent if erring else sources.strong_converse_exponent
        result = find(source, rate, max_distortion, tol=1e-5)
        finite = math.isfinite(result.value)
        output = result.joint.sum(axis=0) if finite else np.ones(distortion.shape[1])
        code = RandomSourceCode(law, distortion, _rounded(output))
        lengths = _lengths(code.work, top)
        words = np.floor(np.exp(rate * np.array(lengths)))
        sizes = zip(lengths, words, strict=True)
        logs = [code.log_probabilities(*size, max_distortion) for size in sizes]
        return known.panels(rate, float(result), erring, lengths, np.array(logs), words[-1])

    low, high = _distortions(source)
    # Open at a rate at which there is an error exponent to see.
    last = rates[np.isfinite(curves((low + high) / 2).errors)].max(initial=0)
    start = 3 * top / 4 if last >= 3 * top / 4 else max(last - top / 24, top / 12)
    return Lab(
        [
            Slider("rate", "rate $R$", top / 12, top, start, step=top / 120, stops=12),
            Slider("max_distortion", "distortion $Δ$", low, high, (low + high) / 2, stops=3),
        ],
        [decay],
        problem=source,
        caption="The dots are exact means over all random codes of $⌊e^{nR}⌋$ words. An error is "
        "excess distortion: no word is within $Δ$ per letter of the block. The dashed lines come "
        "from the exponents of the best code. Probabilities below $10^{-15}$ are left out of the "
        "first plot.",
    )


@dataclass(frozen=True)
class _Curves:
    """The error and strong converse exponents, on the two sides of Shannon's limit."""

    rates: Array
    errors: Array
    converses: Array
    limit: float
    limit_label: str
    error_colour: str
    error_symbol: str

    def panels(
        self,
        rate: float,
        exponent: float,
        erring: bool,
        lengths: list[int],
        logs: Array,
        words: float,
    ) -> list[Panel]:
        """`logs` has a row for each length: the logarithms of error and of success."""
        colour, symbol, event = (
            (self.error_colour, self.error_symbol, "error")
            if erring
            else ("strong_converse", "G", "success")
        )
        n = np.array(lengths, dtype=float)
        across = Axis("block length $n$ (letters)", 0, lengths[-1], integer=True)
        measured = -logs[:, 0 if erring else 1] / n

        chances = Plot(
            across,
            Axis("probability", _FLOOR, 1, log=True),
            alt="On a logarithmic axis, the rarer event's probability falls along a nearly "
            "straight line, which runs parallel to the exponent's line.",
        )
        if math.isfinite(exponent):
            ends = np.array([0, min(n[-1], -math.log(_FLOOR) / max(exponent, 1e-9))])
            chances.line(ends, np.exp(-ends * exponent), colour, f"$e^{{-n{symbol}}}$", dashed=True)
        shown = np.where(logs < math.log(_FLOOR), np.inf, np.exp(logs))
        chances.points(n, shown[:, 0], self.error_colour, "error")
        chances.points(n, shown[:, 1], "strong_converse", "success")

        label, finite = (
            f"decay per letter: $-(1/n)$ log Pr({event}) (nats)",
            math.isfinite(exponent),
        )
        floor = 0 if finite else 0.01
        settling = Plot(
            across,
            Axis(label, floor, log=not finite),
            alt="The decay per letter tends to the exponent as the block grows.",
        )
        settling.line([0, n[-1]], floor, "grey")
        if finite:
            settling.line([0, n[-1]], exponent, colour, f"${symbol}$", dashed=True)
        settling.points(n, measured, colour)

        readout = Readout()
        readout.sentence(f"With $n$ = {lengths[-1]} letters:")
        count = f"{words:,.0f}" if words < 1e4 else f"about {scientific(math.log(words))}"
        readout.value("words", count)
        readout.value("chance of error", scientific(logs[-1, 0]), self.error_colour)
        readout.value("chance of success", scientific(logs[-1, 1]), "strong_converse")
        readout.value("decay per letter", number(measured[-1]))
        readout.value(f"exponent ${symbol}$", number(exponent))
        if lengths[-1] < SHORT:
            readout.sentence(TOO_MANY_TYPES)
        return [chances, settling, self._plot(rate, exponent), readout]

    def _plot(self, rate: float, exponent: float) -> Plot:
        plot = Plot(
            Axis("rate $R$ (nats per letter)", 0, self.rates[-1]),
            Axis("exponent (nats per letter)", 0),
            alt="The error exponent and the strong converse exponent meet at zero, at the limit.",
        )
        plot.vertical(self.limit, label=self.limit_label)
        for heights, colour, symbol in (
            (self.errors, self.error_colour, self.error_symbol),
            (self.converses, "strong_converse", "G"),
        ):
            rates = np.append(self.rates[heights > 1e-9], self.limit)
            order = np.argsort(rates)
            heights = np.append(heights[heights > 1e-9], 0)
            plot.line(rates[order], heights[order], colour, f"${symbol}$")
        plot.points(rate, exponent, "ink")
        return plot


def _lengths(work: Callable[[int], int], top_rate: float) -> list[int]:
    """Up to six evenly spread lengths, as long as the time for a redraw allows."""
    quick = (n for n in _LONGEST if work(n) <= _MOST_WORK and n * top_rate <= _MOST_NATS)
    longest = next(quick, 1)
    spacing = 20 if longest >= 120 else 1
    shares = np.array([0.07, 0.2, 0.33, 0.53, 0.73, 1])
    return sorted({spacing * max(round(share * longest / spacing), 1) for share in shares})


def _rounded(weights: Array) -> Array:
    """Rounding restores the symmetries of an optimal law, and they shorten the sums."""
    law = np.round(weights / weights.max(), 3)
    return law / law.sum()


def _distortions(source: Source) -> tuple[float, float]:
    """From the least distortion, half-way to the one that needs no rate."""
    used = source.distribution > 0
    law, distortion = source.distribution[used], source.distortion[used]
    low = float(law @ distortion.min(axis=1))
    free = min(float((law @ distortion).min()), distortion[np.isfinite(distortion)].max())
    return low, (low + free) / 2 if free > low else low + 1
