"""The exponents against the rate (Figures 3 and 8), for a channel or a source.

Both sides have a strong converse exponent on one side of a threshold, an error exponent on the
other, and supporting lines slope·(R − cutoff rate). A `_Side` holds what differs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ... import channel as channels
from ... import source as sources
from ..._base._types import Array
from ...channel import Channel
from ...lines import SupportingLine
from ...results import Result
from ...source import Source
from .. import _parts
from .._controls import Slider
from .._lab import Lab
from .._panels import Axis, Bars, Panel, Plot, Readout
from .._text import number

__all__: list[str] = []

# Below the last digit shown.
_TOL = 1e-6
_RATES = 33
_RATE_AXIS = "rate $R$ (nats per letter)"


def supporting_lines(problem: Channel | Source, caption: str) -> Lab:
    """Roll a line along the curves. The controls are `slope` and the limit, Γ or Δ."""
    picture = _Picture(problem)
    side = picture.side

    def draw(slope: float, limit: float | None) -> list[Panel]:
        cutoff, touching = picture.line(slope, limit)
        plot = picture.with_line(limit, slope, cutoff, touching)
        plot.points(cutoff, 0, "supporting_line", "cutoff", hollow=True)
        readout = Readout(wide=True)
        readout.value("cutoff rate, where the line meets the axis", number(cutoff), "gold")
        readout.value("rate at which it touches", number(touching))
        for name, rate in picture.curves(limit).landmarks.items():
            readout.value(name, number(rate))
        return [plot, picture.cutoffs(limit, slope, cutoff), readout]

    low, high = side.slopes[0], side.slopes[-1]
    slope = Slider("slope", "slope", low, high, side.sign / 2, step=0.01, stops=list(side.slopes))
    return Lab(
        [slope, *side.limit_sliders],
        [_named(draw, side.fixed_limit)],
        problem=problem,
        caption=caption,
    )


def at_a_rate(problem: Channel | Source, caption: str) -> Lab:
    """Pick a rate, and see its best line and laws. The controls are `rate` and the limit."""
    picture = _Picture(problem)
    side = picture.side

    def draw(rate: float, limit: float | None) -> list[Panel]:
        converse = side.converse.compute(rate, limit)
        beyond = side.sign * (rate - picture.curves(limit).threshold) >= 0
        branch = side.converse if beyond else side.errors[0]
        result = converse if beyond else branch.compute(rate, limit)
        exponent, slope = float(result), -side.sign * result.rho
        drawable = np.isfinite([exponent, slope]).all() and slope != 0
        cutoff = rate - exponent / slope if drawable else np.inf

        plot = picture.with_line(limit, slope, cutoff, rate)
        plot.vertical(rate, "ink")
        readout = Readout()
        readout.sentence(side.meanings[beyond] if np.isfinite(exponent) else side.unbounded)
        readout.value(f"exponent {branch.label}", number(exponent), branch.colour)
        readout.value("best slope", number(slope, 3), "gold")
        if side.limit_sliders:
            readout.value("best multiplier $ν$", number(result.nu, 3))
        heights = picture.heights(limit, rate, slope, exponent)
        return [plot, heights, readout, _laws(problem, result)]

    top = picture.top_rate
    start = round(top * (0.5 + 0.25 * side.sign), 2)
    rate = Slider("rate", "rate $R$", 0, top, start, step=0.005, stops=17)
    return Lab(
        [rate, *side.limit_sliders],
        [_named(draw, side.fixed_limit)],
        problem=problem,
        caption=caption,
    )


class _Branch(NamedTuple):
    label: str
    colour: str
    compute: Callable[..., Result]


@dataclass(frozen=True)
class _Side:
    """Every function here takes the limit, Γ or Δ, as its last argument."""

    #: 1 if the strong converse exponent lies to the right of the threshold, and otherwise −1.
    sign: int
    converse: _Branch
    errors: Sequence[_Branch]
    #: The name and the function of each special rate, with the threshold first.
    landmarks: dict[str, Callable[..., Result]]
    line: Callable[..., SupportingLine]
    slopes: Array
    limit_sliders: list[Slider]
    #: The limit, where there is no slider for it.
    fixed_limit: float | None
    #: What the exponent measures, on the side of the errors and on the side of the converse.
    meanings: tuple[str, str]
    #: What an infinite error exponent means.
    unbounded: str


_CONVERSE_SLOPES = np.array([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
_ERROR_SLOPES = np.array([0.2, 0.4, 0.6, 0.8, 1, 1.25, 1.5, 2])


def _channel_side(channel: Channel) -> _Side:
    def bound(function: Callable[..., Result]) -> Callable[..., Result]:
        return partial(function, channel, tol=_TOL)

    cost, sliders = channel.cost, []
    if cost is not None and np.ptp(cost):
        label = "cost constraint $Γ$"
        sliders = [_limit_slider("max_cost", label, cost.min(), cost.mean(), 0.1, 1, 0.55)]
    return _Side(
        sign=1,
        converse=_Branch("$G$", "strong_converse", bound(channels.strong_converse_exponent)),
        errors=[
            _Branch(
                r"$E_{\mathrm{sp}}$", "sphere_packing", bound(channels.sphere_packing_exponent)
            ),
            _Branch(r"$E_{\mathrm{r}}$", "random_coding", bound(channels.random_coding_exponent)),
        ],
        landmarks={
            "capacity $C$": bound(channels.capacity),
            r"critical rate $R_{\mathrm{cr}}$": bound(channels.critical_rate),
            "unit-slope rate $R^*$": bound(channels.unit_slope_rate),
        },
        line=partial(channels.supporting_line, channel, tol=_TOL),
        slopes=np.r_[-_ERROR_SLOPES[::-1], _CONVERSE_SLOPES],
        limit_sliders=sliders,
        fixed_limit=None,
        meanings=(
            "Below capacity, this is the sphere-packing bound on the reliability function.",
            "Above capacity, this is the exponent of correct decoding for the best codes.",
        ),
        unbounded="At this rate the sphere-packing bound sets no limit on the error exponent.",
    )


def _source_side(source: Source) -> _Side:
    def bound(function: Callable[..., Result]) -> Callable[..., Result]:
        return partial(function, source, tol=_TOL)

    used = source.distribution > 0
    law, distortion = source.distribution[used], source.distortion[used]
    least = law @ distortion.min(axis=1)
    worst = law @ np.where(np.isfinite(distortion), distortion, 0).max(axis=1)
    # From here on the rate-distortion function is flat.
    most = min((law @ distortion).min(), worst)
    sliders = []
    if most - least > 1e-9 * most:
        label = "distortion level $Δ$"
        sliders = [_limit_slider("max_distortion", label, least, most, 0.04, 0.68, 0.2)]
    return _Side(
        sign=-1,
        converse=_Branch("$G$", "strong_converse", bound(sources.strong_converse_exponent)),
        errors=[_Branch(r"$E_{\mathrm{B}}$", "blahut", bound(sources.blahut_exponent))],
        landmarks={
            "rate-distortion function $R(Δ)$": bound(sources.rate_distortion),
            "unit-slope rate $R^*$": bound(sources.unit_slope_rate),
        },
        line=partial(sources.supporting_line, source, tol=_TOL),
        slopes=np.r_[0.0 - _CONVERSE_SLOPES[::-1], _ERROR_SLOPES],
        limit_sliders=sliders,
        fixed_limit=float(most),
        meanings=(
            "Above $R(Δ)$, the best codes have at least this exponent of excess distortion.",
            "Below $R(Δ)$, this is the exponent with which the best codes meet the level $Δ$.",
        ),
        unbounded="No law needs this much rate, so a long code can cover every block.",
    )


def _limit_slider(name: str, label: str, least: float, most: float, *shares: float) -> Slider:
    """Its two ends and its first value are given as shares of the way from `least` to `most`."""
    decimals = 2 - int(np.floor(np.log10(most - least)))
    low, high, value = (round(float(least + s * (most - least)), decimals) for s in shares)
    return Slider(name, label, low, high, value, stops=np.linspace(low, high, 5).tolist())


def _named(
    draw: Callable[[float, float | None], list[Panel]], fixed: float | None
) -> Callable[..., list[Panel]]:
    """A view whose parameters bear the controls' names. A lab has one of each pair."""

    def view(
        slope: float = 0.0,
        rate: float | None = None,
        max_cost: float | None = None,
        max_distortion: float | None = fixed,
    ) -> list[Panel]:
        return draw(
            slope if rate is None else rate, max_distortion if max_cost is None else max_cost
        )

    return view


class _Curves(NamedTuple):
    """What depends on the limit alone."""

    threshold: float
    landmarks: dict[str, float]
    branches: list[tuple[_Branch, Array, Array]]
    cutoffs: Array
    touching: Array


class _Picture:
    """The plots of one problem, on axes that stand still while the sliders move."""

    def __init__(self, problem: Channel | Source) -> None:
        side = _channel_side(problem) if isinstance(problem, Channel) else _source_side(problem)
        self.side, self.curves = side, lru_cache(maxsize=16)(self._curves)
        limits: list[float | None] = [end for s in side.limit_sliders for end in (s.low, s.high)]
        limits = limits or [side.fixed_limit]
        rates = np.ravel([side.line(side.slopes[[0, -1]], end).touching_rate for end in limits])
        self.top_rate = max(float(np.ceil(10 * rates.max() + 0.5)) / 10, 0.3)
        far = self.top_rate if side.sign > 0 else 0.0
        tallest = [float(side.converse.compute(far, end)) for end in limits]
        self.top_exponent = max(0.05, 1.05 * max(tallest))

    def _curves(self, limit: float | None) -> _Curves:
        side = self.side
        landmarks = {name: float(find(limit)) for name, find in side.landmarks.items()}
        threshold = next(iter(landmarks.values()))
        below, above = (np.linspace(threshold, end, _RATES) for end in (0, self.top_rate))
        failing, working = (above, below)[:: side.sign]
        branches = [(side.converse, failing), *((error, working) for error in side.errors)]
        lines, half_pixel = side.line(side.slopes, limit), self.top_exponent / 500
        return _Curves(
            threshold,
            landmarks,
            [(b, rates, b.compute(rates, limit, tol=half_pixel).value) for b, rates in branches],
            lines.cutoff_rate.value,
            lines.touching_rate,
        )

    def line(self, slope: float, limit: float | None) -> tuple[float, float]:
        """Where the supporting line meets the axis, and where it touches the curve."""
        if (known := np.flatnonzero(np.isclose(self.side.slopes, slope))).size:
            curves = self.curves(limit)
            return curves.cutoffs[known[0]], curves.touching[known[0]]
        line = self.side.line(slope, limit)
        return float(line.cutoff_rate), line.touching_rate

    def with_line(self, limit: float | None, slope: float, cutoff: float, touching: float) -> Plot:
        """The curves, their landmarks, and one supporting line unless its cutoff is infinite."""
        curves = self.curves(limit)
        plot = Plot(
            Axis(_RATE_AXIS, 0, self.top_rate),
            Axis("exponent (nats per letter)", 0, self.top_exponent),
            alt="The exponents fall to zero at one rate and rise again. A line lies under them.",
        )
        for name, rate in curves.landmarks.items():
            plot.vertical(rate, label=name[name.index("$") :])
        for k, (branch, rates, values) in enumerate(curves.branches):
            plot.line(rates, values, branch.colour, branch.label, dashed=k > 1)
            if (endless := rates[np.isinf(values)]).size > 1:
                span = [endless.min(), endless.max()]
                plot.band(span, 0, self.top_exponent, branch.colour, f"{branch.label} = ∞")
        if np.isfinite(cutoff):
            ends = np.array([0, self.top_rate])
            if slope:
                ends = cutoff + np.array([0, self.top_exponent / slope])
            plot.line(ends, slope * (ends - cutoff), "supporting_line", dashed=True)
            plot.points(touching, slope * (touching - cutoff), "ink")
        return plot

    def cutoffs(self, limit: float | None, slope: float, cutoff: float) -> Plot:
        """The cutoff rate against the slope."""
        curves, slopes = self.curves(limit), self.side.slopes
        plot = Plot(
            Axis("slope of the line", slopes[0], slopes[-1]),
            Axis("cutoff rate (nats per letter)", 0, self.top_rate),
            alt="The cutoff rate rises with the slope, and equals Shannon's limit at slope zero.",
        )
        name = next(iter(curves.landmarks))
        plot.horizontal(curves.threshold, label=name[name.index("$") :])
        plot.line(slopes, curves.cutoffs, "supporting_line")
        plot.points(slope, cutoff, "supporting_line", hollow=True)
        return plot

    def heights(self, limit: float | None, rate: float, slope: float, exponent: float) -> Plot:
        """The height of every supporting line above one rate."""
        slopes, cutoffs = self.side.slopes, self.curves(limit).cutoffs
        plot = Plot(
            Axis("slope of the line", slopes[0], slopes[-1]),
            Axis("height of the line at $R$ (nats)", -self.top_exponent / 2, self.top_exponent),
            alt="The height of the supporting lines above this rate peaks at the best slope.",
        )
        plot.horizontal(0)
        plot.line(slopes, slopes * (rate - cutoffs), "supporting_line")
        plot.points(slope, exponent, "ink", "best line")
        return plot


def _laws(problem: Channel | Source, result: Result) -> Bars:
    """The X marginal of the optimal joint law, beside P for a source."""
    names = _parts.letters(problem.x_labels, problem.shape[0])
    alt = "Bars show the law of the letter x that decides the exponent at this rate."
    bars = Bars(names, "letter $x$", Axis("probability", 0, 1), alt=alt)
    if isinstance(problem, Source):
        bars.add(problem.distribution, "ink", "$P$", hollow=True)
    # Where a source's exponent is infinite, no law is worst.
    if isinstance(problem, Channel) or np.isfinite(result.value):
        bars.add(result.joint.sum(axis=1), "grey", "optimal $q_X$")
    return bars
