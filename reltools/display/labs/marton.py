"""The labs of the chapter on Blahut's and Marton's exponents."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..._base import _checks
from ..._base._types import Array
from ...measures import divergence
from ...source import (
    Source,
    blahut_exponent,
    cutoff_rate,
    examples,
    lagrangian,
    marton_exponent,
    rate_distortion,
)
from ...source.model import _as_source
from .._controls import Slider
from .._lab import Lab
from .._panels import Axis, Bars, Panel, Plot, Readout
from .._parts import letters
from .._text import number

__all__ = ["blahut_against_marton", "guessing_line", "marton_by_price"]

#: Far finer than a pixel. It also spares the search from settling a rate at the very jump.
_TOL = 1e-4
#: The slopes on which curves are drawn. The last stands for infinity.
_SLOPES = np.r_[np.geomspace(0.005, 200, 50), 400, 1000, 4000]
_MULTIPLIER = "multiplier $ν$ (nats per unit of distortion)"
_RATE, _EXPONENT = "rate $R$ (nats per letter)", "exponent (nats per letter)"


def blahut_against_marton(source: Source | None = None, max_distortion: float | None = None) -> Lab:
    """Compare the two error exponents, and watch the worst source law change.

    The control is `rate`. `max_distortion` must exceed every letter's least distortion; if it is
    left out, one is chosen to suit the source. A small jump is also shown close up.
    """
    source, limit = _problem(source, max_distortion)
    curve = _Curve(_Table(source, limit), limit)
    hull = blahut_exponent(source, curve.rates, limit, tol=1e-3).value
    names = letters(source.x_labels, source.shape[0])

    def worst(rate: float) -> list[Panel]:
        found = marton_exponent(source, rate, limit, tol=_TOL)
        plot = curve.plot("Marton's exponent rises with the rate, on or above Blahut's convex one.")
        plot.line(curve.rates, hull, "blahut", "Blahut", dashed=True)
        plot.vertical(rate)
        plot.points(rate, found.value, "ink")

        alt = "Bars compare the source's own law with the likeliest law that defeats the code."
        bars = Bars(names, "source letter $x$", Axis("probability", 0, curve.tallest), alt=alt)
        bars.add(source.distribution, "ink", "source $P$", hollow=True)
        if np.isfinite(found.value):
            bars.add(found.joint.sum(axis=1), "marton", "worst law $q_X$")
        panels: list[Panel] = [plot, bars]
        if curve.jump is not None and curve.jump.size < curve.height / 5:
            panels.append(curve.close_up(curve.jump))
        readout = Readout(wide=len(panels) == 2)
        readout.value("Marton's exponent (nats)", number(found.value, 3), "marton")
        return [*panels, readout]

    return Lab(
        [curve.rate_slider(stops=21)],
        [worst],
        problem=source,
        caption=f"The two error exponents at $Δ$ = {limit:.4g}. The worst law is the one nearest "
        "to $P$ that needs at least the rate $R$. Marton's exponent is its relative entropy "
        "from $P$.",
    )


def marton_by_price(source: Source | None = None, max_distortion: float | None = None) -> Lab:
    """Build Marton's exponent as the lowest of a family of convex curves, one for each ν.

    The controls are `nu` and `rate`. The arguments are those of `blahut_against_marton`.
    """
    source, limit = _problem(source, max_distortion)
    table = _Table(source, limit)
    curve = _Curve(table, limit)
    dense = np.linspace(curve.rates[0], curve.rates[-1], 161)

    @lru_cache(maxsize=32)
    def levels(nu: float) -> Array:
        return np.asarray(lagrangian(source, _SLOPES, nu).value - nu * limit)

    @lru_cache(maxsize=32)
    def blahut(rate: float) -> float:
        return float(blahut_exponent(source, rate, limit, tol=1e-3))

    def family(nu: float, rate: float) -> list[Panel]:
        here = _at_one_multiplier(levels(nu), rate)
        left = curve.plot("The convex curve of one multiplier lies on or above Marton's.")
        left.line(dense, _at_one_multiplier(levels(nu), dense), "purple", "$E_ν$", dashed=True)
        left.vertical(rate)
        left.points(rate, here, "ink")

        right = Plot(
            Axis(_MULTIPLIER, 0, table.multipliers[-1]),
            Axis("$E_ν$ at this rate (nats)", 0, 1.4 * curve.height),
            alt="Against the multiplier there are local minima. The lowest is Marton's exponent.",
        )
        right.line(table.multipliers, _at_one_multiplier(table.levels(limit).T, rate), "purple")
        right.line(table.multipliers[[0, -1]], blahut(rate), "blahut", "Blahut", dashed=True)
        right.vertical(nu)
        right.points(nu, here, "ink")
        return [left, right]

    high = float(table.multipliers[-1])
    return Lab(
        [Slider("nu", "multiplier $ν$", 0, high, high / 2, stops=17), curve.rate_slider(stops=6)],
        [family],
        problem=source,
        caption="Each Lagrange multiplier $ν$ gives a convex curve $E_ν$, and Marton's exponent is "
        "the lowest of them at each rate. The second plot cuts through all the curves at one "
        "rate. Where nothing is drawn, $E_ν$ is infinite or off the scale.",
    )


def guessing_line(source: Source | None = None, max_distortion: float | None = None) -> Lab:
    """Roll a line of slope ρ under Marton's exponent, and watch the search over ν behind it.

    The controls are `rho` and `max_distortion`, which moves about the value given.
    """
    source, limit = _problem(source, max_distortion)
    table = _Table(source, limit)
    curves = lru_cache(maxsize=16)(lambda level: _Curve(table, level))

    @lru_cache(maxsize=32)
    def lagrangians(rho: float) -> Array:
        return np.asarray(lagrangian(source, rho, table.multipliers).value)

    def line(rho: float, max_distortion: float) -> list[Panel]:
        curve = curves(max_distortion)
        best = cutoff_rate(source, rho, max_distortion, tol=_TOL)
        distance = float(divergence(best.joint.sum(axis=1), source.distribution))
        left = curve.plot("A straight line touches Marton's exponent from below.")
        ends = best.value + np.array([0, curve.height / rho])
        left.line(ends, [0, curve.height], "supporting_line", "slope $ρ$")
        left.points(best.value + distance / rho, distance, "ink")

        right = Plot(
            Axis(_MULTIPLIER, 0, table.multipliers[-1]),
            Axis("$L − νΔ$ (nats)", curve.rates[0] - np.ptp(curve.rates) / 2, curve.rates[-1]),
            alt="Against the multiplier there are peaks. The highest is the cutoff rate.",
        )
        right.line(table.multipliers, lagrangians(rho) - table.multipliers * max_distortion, "E_0")
        right.points(best.nu, best.value, "ink", "cutoff rate")
        readout = Readout(wide=True)
        readout.value("guessing exponent (nats)", number(rho * best.value, 3), "supporting_line")
        return [left, right, readout]

    slopes, jump = np.geomspace(1, 64, 13), curves(limit).jump
    if jump is not None:
        # The page must offer the one slope at which the line touches both branches.
        bridge = float(blahut_exponent(source, jump.rate, limit, tol=_TOL).rho)
        if slopes[0] < bridge < slopes[-1]:
            slopes = np.r_[slopes, bridge]

    room = 0.2 * (limit - _floor(source))
    return Lab(
        [
            Slider("rho", "slope $ρ$", 1, 64, 8, stops=slopes.tolist(), log=True),
            Slider("max_distortion", "distortion $Δ$", limit - room, limit + room, limit, stops=5),
        ],
        [line],
        problem=source,
        caption="The line meets the rate axis at the cutoff rate, which is the highest peak of the "
        "second plot. The guessing exponent is $ρ$ times that rate.",
    )


def _floor(source: Source) -> float:
    """The least distortion of the letter that is hardest to reproduce."""
    return float(source.distortion[source.distribution > 0].min(axis=1).max())


def _problem(source: Source | None, limit: float | None) -> tuple[Source, float]:
    if source is None:
        source, limit = examples.two_scales(), 0.1 if limit is None else limit
    source = _as_source(source)
    floor = _floor(source)
    if limit is None:
        used = source.distribution > 0
        excess = source.distortion[used] - source.distortion[used].min(axis=1, keepdims=True)
        with_one_letter = (source.distribution[used] @ excess).min()
        scale = min(with_one_letter, excess[np.isfinite(excess)].mean())
        return source, floor + float(f"{scale / 4 or 1:.2g}")
    limit = _checks.scalar_in_range("max_distortion", limit, 0)
    if limit <= floor:
        raise ValueError(
            f"max_distortion is {limit:g}, but this lab needs more than {floor:g}, the least "
            "distortion of the hardest letter. marton_exponent itself has no such limit."
        )
    return source, limit


def _at_one_multiplier(levels: Array, rate: Array | float) -> Array:
    """E_ν: the largest ρ (R − level), for levels L − νΔ listed by slope along the last axis."""
    heights = _SLOPES * (np.asarray(rate)[..., None] - levels)
    return np.where(heights[..., -1] > 0, np.inf, np.maximum(heights.max(axis=-1), 0.0))


class _Table:
    """L(ρ, ν) on a grid, from which a whole curve at any nearby Δ follows by arithmetic."""

    def __init__(self, source: Source, limit: float) -> None:
        self.source = source
        largest = cutoff_rate(source, [0, 10, 200], limit, tol=_TOL).nu.max()
        self.multipliers = np.linspace(0, float(f"{1.4 * largest or 1:.2g}"), 57)
        self._values = lagrangian(source, _SLOPES[:, None], self.multipliers, tol=1e-6).value

    def levels(self, limit: float) -> Array:
        """L − νΔ, at [slope, multiplier]."""
        return np.asarray(self._values - self.multipliers * limit)


class _Jump(NamedTuple):
    """The exponent is `foot` at this rate, and `head` just above it."""

    rate: float
    foot: float
    head: float

    @property
    def size(self) -> float:
        return self.head - self.foot


def _largest_jump(rates: Array, exponents: Array) -> _Jump | None:
    """The tallest gap in a traced curve, which is infinite at the points that it skips."""
    kept = np.flatnonzero(np.isfinite(exponents))
    sizes = np.diff(exponents[kept]) * (np.diff(kept) > 1)
    if not sizes.any():
        return None
    foot, head = kept[sizes.argmax() :][:2]
    return _Jump(float(rates[foot]), float(exponents[foot]), float(exponents[head]))


class _Curve:
    """Marton's exponent at one Δ, traced by its inverse, in which a jump is a mere plateau."""

    def __init__(self, table: _Table, limit: float) -> None:
        source = table.source
        law = cutoff_rate(source, 200, limit, tol=_TOL).joint.sum(axis=1)
        steepest = float(divergence(law, source.distribution))
        self._levels = table.levels(limit)
        self._typical = typical = rate_distortion(source, limit).lower
        rates, exponents = self._trace(steepest * np.linspace(0, 1, 161)[1:] ** 1.5)
        span = rates[-1] - typical if steepest > 1e-4 else 0.0
        low = max(typical - (span or 0.5) / 8, 0.0)

        self._x, self._y = np.r_[low, typical, rates], np.r_[0, 0, exponents]
        self._last_rate = typical + 0.97 * span if span else 0.999 * typical
        self.rates = np.linspace(low, typical + (1.03 * span or 0.05), 49)
        self.height = 1.05 * steepest if span else 1.0
        self.tallest = min(1.0, 1.6 * max(law.max(), source.distribution.max()))

    def _trace(self, exponents: Array) -> tuple[Array, Array]:
        """The rate that each exponent takes, and the exponents, made infinite inside a jump."""
        needed = self._levels + (exponents[:, None] / _SLOPES)[:, :, None]
        reached = needed.min(axis=1)
        best = reached.argmax(axis=1)
        flat = needed[np.arange(len(best)), :, best].argmin(axis=1) == len(_SLOPES) - 1
        # Of a plateau's points only the first is kept: it is the foot of the jump.
        skipped = flat & np.r_[False, flat[:-1]]
        return np.maximum(reached.max(axis=1), self._typical), np.where(skipped, np.inf, exponents)

    @cached_property
    def jump(self) -> _Jump | None:
        """The largest jump, unless the grid is too coarse to tell it from a steep stretch."""
        jump = _largest_jump(self._x, self._y)
        return jump if jump is not None and jump.size > self.height / 40 else None

    def plot(self, alt: str) -> Plot:
        plot = Plot(
            Axis(_RATE, self.rates[0], self.rates[-1]), Axis(_EXPONENT, 0, self.height), alt=alt
        )
        plot.line(self._x, self._y, "marton", "Marton")
        if self.jump is not None and self.jump.size >= self.height / 5:
            _mark(plot, self.jump)
        return plot

    def close_up(self, jump: _Jump) -> Plot:
        """The curve around a jump, which fills about a third of the plot."""
        low, high = max(jump.foot - jump.size, jump.size / 100), jump.head + jump.size / 2
        rates, exponents = self._trace(np.linspace(low, high, 121))
        margin = np.ptp(rates) / 10
        plot = Plot(
            Axis(_RATE, rates[0] - margin, rates[-1] + margin),
            Axis("the jump, close up (nats)", low, high),
            alt="Seen from close up, Marton's exponent breaks off and starts again higher.",
        )
        plot.line(rates, exponents, "marton")
        _mark(plot, _largest_jump(rates, exponents) or jump)
        return plot

    def rate_slider(self, stops: int) -> Slider:
        low, high = float(self.rates[0]), float(self._last_rate)
        if high <= low:
            raise ValueError("No source law needs any rate at this max_distortion. Lower it.")
        return Slider("rate", "rate $R$", low, high, low + 0.3 * (high - low), stops=stops)


def _mark(plot: Plot, jump: _Jump) -> None:
    """At a jump the exponent takes the lower value, so the upper end is a ring."""
    plot.points(jump.rate, jump.foot, "marton")
    plot.points(jump.rate, jump.head, "marton", hollow=True)
