"""The labs of the chapter on the rate-distortion function and type covering."""

from functools import lru_cache

import numpy as np

from ..._base import _logs
from ..._base._types import Array
from ...measures import mutual_information
from ...source import Source, examples, lagrangian, rate_distortion
from ...source.model import _as_source
from .._controls import Slider, Steps
from .._lab import Lab
from .._panels import Axis, Bars, Panel, Plot, Readout
from .._parts import letters
from .._text import number
from . import _covering

__all__ = ["blahut_iteration", "covering_a_type", "rate_distortion_lines"]

_STEPS = 20


def covering_a_type() -> Lab:
    """Bound the number of codewords that cover each type class of binary words.

    The controls are `n` and `max_distortion`, which is the fraction of letters that may be wrong.
    """
    shares = np.linspace(0, 1, 201)

    def sizes(n: int, max_distortion: float) -> Plot:
        covering = _covering.Covering(n, max_distortion)
        fewest, enough = (np.log(words) / n for words in covering.words_to_cover())
        plot = Plot(
            Axis("share of ones in the block", 0, 1),
            Axis("rate of the code (nats per letter)", 0, 0.8),
            alt="A band between two bounds closes on an arch, the rate-distortion function.",
        )
        plot.band(covering.shares, fewest, enough, "blue")
        plot.line(covering.shares, enough, "blue", "enough")
        plot.line(covering.shares, fewest, "vermilion", "necessary")
        limit = _covering.needed_rate(shares, max_distortion)
        plot.line(shares, limit, "ink", "limit", dashed=True)
        return plot

    return Lab(
        [_covering.length_slider(40), _covering.level_slider()],
        [sizes],
        caption="The smallest code that reproduces every block with a given share of ones has "
        "its rate in the band. The dashed limit is the rate-distortion function of a source that "
        "emits ones in that proportion.",
    )


def rate_distortion_lines(source: Source | None = None) -> Lab:
    """Roll a line under R(Δ), and check the conditions on the optimal reproduction law.

    The control is `nu`.
    """
    dual = _Dual(source)

    def line(nu: float) -> list[Panel]:
        best = lagrangian(dual.source, 0, nu)
        output = best.joint.sum(axis=0)
        _, factors, test = dual.tilt(output, nu)
        plot = dual.plot("A straight line touches the convex rate-distortion curve from below.")
        plot.line(dual.levels, best.value - nu * dual.levels, "supporting_line", dashed=True)
        plot.points(*dual.point(test), "ink")
        return [plot, dual.bars(output, factors, 1.25)]

    return Lab(
        [dual.slider(stops=19)],
        [line],
        problem=dual.source,
        caption="The dashed line has the slope $-ν$, and the height $L - νΔ$. The bars show the "
        "optimal reproduction law $Q$ and its factors $ψ$. No factor exceeds 1, and a letter "
        "whose factor is below 1 is not used.",
    )


def blahut_iteration(source: Source | None = None) -> Lab:
    """Step through Blahut's algorithm, with a point above R(Δ) and a line below it at each step.

    The controls are `nu` and `step`.
    """
    dual = _Dual(source)

    def walk(nu: float) -> list[Panel]:
        outputs, factors, points, upper = dual.run(nu)
        lower = upper - np.log(factors.max(axis=1))
        plot = dual.plot("A point above the rate-distortion curve and a line below close on it.")
        for k, height in enumerate(lower):
            ends = dual.levels[[0, -1]]
            plot.line(ends, height - nu * ends, "supporting_line", dashed=True, step=k)
        plot.line(points[:, 0], points[:, 1], "grey")
        plot.cursor(points[:, 0], points[:, 1])
        readout = Readout(wide=True)
        readout.value("upper bound on $L$", [number(value, 5) for value in upper])
        readout.value("lower bound on $L$", [number(value, 5) for value in lower], "gold")
        return [plot, dual.bars(outputs, factors, 1.15 * factors.max()), readout]

    return Lab(
        [dual.slider(stops=[0.25, 0.5, 0.75]), Steps(_STEPS)],
        [walk],
        problem=dual.source,
        caption="The ring marks the distortion and the information of the current test channel, "
        "and the dashed line is the current lower bound. Each step multiplies $Q$ by $ψ$.",
    )


class _Dual:
    """A source's rate-distortion curve, and the tilts of its reproduction laws."""

    def __init__(self, source: Source | None) -> None:
        self.source = examples.default() if source is None else _as_source(source)
        used = self.source.distribution > 0
        self.law, distortion = self.source.distribution[used], self.source.distortion[used]
        self.allowed = np.isfinite(distortion)
        nearest = distortion.min(axis=1, keepdims=True)
        # Measured from each row's least entry, so that a large offset cannot underflow.
        self.excess = np.where(self.allowed, distortion - nearest, 0)
        self.least = float(self.law @ nearest[:, 0])
        self.steepest = float(f"{10 / (self.excess.max() or 1):.1g}")
        self.run = lru_cache(maxsize=16)(self._run)
        widest = self.run(self.steepest / 10)[2][:, 0].max() - self.least
        self.levels = self.least + (1.05 * widest or 1) * np.linspace(0, 1, 61) ** 2
        self.rates = rate_distortion(self.source, self.levels, tol=1e-6).value

    def tilt(self, output: Array, nu: float) -> tuple[float, Array, Array]:
        """E[−log Z], the factors ψ and the tilted test channel of the reproduction law Q."""
        kernel = self.allowed * np.exp(-nu * self.excess)
        partition = kernel @ output
        value = nu * self.least - float(self.law @ _logs.log(partition))
        return value, (self.law / partition) @ kernel, kernel * output / partition[:, None]

    def point(self, test: Array) -> tuple[float, float]:
        """The mean distortion and the mutual information of a test channel."""
        excess = float(self.law @ (test * self.excess).sum(axis=1))
        return self.least + excess, mutual_information(self.law, test)

    def _run(self, nu: float) -> tuple[Array, ...]:
        """Blahut's algorithm: Q, ψ, the test channel's point and E[−log Z], a row for each step."""
        output, rows = np.full(self.source.shape[1], 1 / self.source.shape[1]), []
        for _ in range(_STEPS + 1):
            value, factors, test = self.tilt(output, nu)
            rows.append((output, factors, self.point(test), value))
            output = output * factors
        return tuple(map(np.array, zip(*rows, strict=True)))

    def slider(self, stops: int | list[float]) -> Slider:
        """ν. A list gives its stops as fractions of the largest."""
        high = self.steepest
        places = stops if isinstance(stops, int) else [share * high for share in stops]
        return Slider("nu", "multiplier $ν$", high / 10, high, high / 5, stops=places)

    def plot(self, alt: str) -> Plot:
        plot = Plot(
            Axis("distortion level $Δ$", self.levels[0], self.levels[-1]),
            Axis("rate (nats per letter)", 0, 1.15 * max(self.rates[0], 0.01)),
            alt=alt,
        )
        plot.line(self.levels, self.rates, "blue", "$R(Δ)$")
        return plot

    def bars(self, output: Array, factors: Array, top: float) -> Bars:
        bars = Bars(
            letters(self.source.y_labels, self.source.shape[1]),
            "reproduction $y$",
            Axis("probability, and factor", 0, top),
            alt="For each reproduction, its probability stands beside its update factor.",
        )
        bars.add(output, "blue", "$Q(y)$")
        bars.add(factors, "ink", "$ψ(y)$", hollow=True)
        return bars
