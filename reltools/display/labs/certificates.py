"""The labs of the chapter on how to trust a number."""

from functools import lru_cache
from itertools import islice, pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from ...channel import Channel, algorithms, cutoff_rate, examples, forms, lagrangian, minimisers
from ...channel._arguments import cost_limit, program_of, spare_of
from ...channel._rho_nodes import GallagerCurve, Nodes
from ...channel.model import _as_channel, _cost_or_zero
from ...measures import renyi_divergence
from .._controls import Slider, Steps
from .._lab import Lab
from .._panels import Axis, Panel, Plot, Readout
from .._parts import nu_sliders
from .._text import number

__all__ = ["branch_and_bound", "channel_certificate"]

_DOUBLINGS = 9
_SPLITS = 16
_SMALLEST = 1e-9


def channel_certificate(channel: Channel | ArrayLike | None = None) -> Lab:
    """Watch the bounds E_0(p)/ρ ≤ L ≤ max φ_x close while Arimoto's algorithm runs.

    The controls are `rho`, `step` (the algorithm has taken 2**step steps) and, if the channel has
    a cost, `nu`.
    """
    channel = _as_channel(examples.gaussian(16, 32).transition if channel is None else channel)
    counts, inputs = 2 ** np.arange(_DOUBLINGS + 1), np.arange(channel.shape[0])

    def certify(rho: float, nu: float = 0.0) -> list[Panel]:
        steps = islice(algorithms.arimoto(channel, rho, nu), counts[-1] + 1)
        laws = [step.joint.sum(axis=1) for step in steps]
        lower, then = (
            np.array([forms.e0_per_rho(channel, laws[k], rho, nu) for k in which])
            for which in (counts - 1, counts)
        )
        phi = np.array([_phi(channel, laws[k], rho, nu) for k in counts - 1])
        upper, truth = phi.max(axis=1), lagrangian(channel, rho, nu, tol=1e-11).value

        left = Plot(
            Axis("input letter $x$", -0.5, len(inputs) - 0.5, integer=True),
            Axis("$φ_x$ (nats)"),
            alt="The dots of the letters in use level out, and the others fall below them.",
        )
        across = [-0.5, len(inputs) - 0.5]
        for k in reversed(range(len(counts))):
            left.line(across, upper[k], "vermilion", dashed=True, step=k)
            left.line(across, lower[k], "blue", step=k)
            left.points(inputs, phi[k], "ink", step=k)

        right = Plot(
            Axis("steps taken", 1, counts[-1], log=True),
            Axis("nats", _SMALLEST, 1, log=True),
            alt="The gap stays above the true error. The change in one step can lie far below it.",
        )
        right.line(counts, upper - lower, "vermilion", "gap")
        right.line(counts, truth - lower, "blue")
        right.line(counts, then - lower, "grey", "change in a step", dashed=True)
        right.cursor(counts, upper - lower)

        readout = Readout(wide=True)
        readout.value("steps taken", [str(count) for count in counts])
        readout.value("upper bound: the largest $φ_x$", [number(x, 7) for x in upper], "vermilion")
        readout.value("lower bound: $E_0(p)/ρ$", [number(x, 7) for x in lower], "blue")
        return [left, right, readout]

    return Lab(
        [
            Steps(_DOUBLINGS, "doublings", value=3),
            Slider("rho", "slope $ρ$", -0.75, 1, 0, step=0.05, stops=8),
            *nu_sliders(channel, stops=3),
        ],
        [certify],
        problem=channel,
        caption="Each dot is $φ_x$ for one input letter: the Rényi divergence of its row from the "
        "output law, less $ν$ times any cost. The optimum lies between the dashed line through the "
        "highest dot and the solid line at the value attained. In the second plot, the solid curve "
        "under the gap is the true error. Each move of the first slider doubles the steps taken.",
    )


def branch_and_bound(
    channel: Channel | ArrayLike | None = None, max_cost: float | None = None
) -> Lab:
    """Watch the search over ρ for the random-coding exponent, with the library's upper bounds.

    The controls are `step` and `rate`. Each step splits the interval whose bound is highest.
    """
    channel = examples.two_optimal_inputs() if channel is None else _as_channel(channel)
    slopes = np.linspace(0, 1, 101)
    gallager = slopes * cutoff_rate(channel, slopes, max_cost).value
    with np.errstate(divide="ignore"):
        program = program_of(channel)
    spare = spare_of(program, cost_limit(channel, max_cost).reshape(1))
    curve = GallagerCurve(program, float(spare[0]), 1e-11)

    @lru_cache(maxsize=1024)
    def node(rho: float) -> Nodes:
        with np.errstate(all="ignore"):
            return curve.visit(np.array([rho]))

    @lru_cache(maxsize=1024)
    def bound(a: float, b: float) -> Array:
        with np.errstate(all="ignore"):
            rho, height = curve.corners(node(a), node(b))
        return _upper_hull(rho[0], height[0])

    def splits(rate: float) -> list[Panel]:
        objective = gallager - slopes * rate
        room = max(0.2 * np.ptp(objective), 1e-6)
        left = Plot(
            Axis("slope $ρ$", 0, 1),
            Axis("$ρ[C_ρ − R]$ (nats)", objective.max() - room, objective.max() + room),
            alt="A broken line lies above the curve, and sinks onto it near the highest peak.",
        )
        left.line(slopes, objective, "random_coding")
        solved, lower, upper = [0.0, 1.0], [], []
        for k in range(_SPLITS + 1):
            bounds = [bound(a, b) for a, b in pairwise(solved)]
            heights = [height - rho * rate for rho, height in bounds]
            values = [rho * (node(rho).lower[0] - rate) for rho in solved]
            tops = [height.max() for height in heights]
            lower.append(max(values))
            upper.append(max(*tops, lower[-1]))
            left.line([0, 1], lower[-1], "blue", dashed=True, step=k)
            left.line(np.hstack(bounds)[0], np.hstack(heights), "grey", step=k)
            left.points(solved, values, "ink", step=k)
            worst = int(np.argmax(tops))
            solved.insert(worst + 1, np.sqrt((1 + solved[worst]) * (1 + solved[worst + 1])) - 1)

        gaps, taken = np.subtract(upper, lower), np.arange(_SPLITS + 1)
        right = Plot(
            Axis("intervals split", 0, _SPLITS, integer=True),
            Axis("gap (nats)", _SMALLEST, 1, log=True),
            alt="The gap between the upper and the lower bound falls as intervals are split.",
        )
        right.line(taken, gaps, "grey")
        right.cursor(taken, gaps)
        readout = Readout(wide=True)
        readout.value("upper bound: the highest corner", [number(x, 7) for x in upper], "grey")
        readout.value("lower bound: the best point", [number(x, 7) for x in lower], "blue")
        return [left, right, readout]

    rates = np.diff(gallager) / np.diff(slopes)
    low = np.floor(100 * max(rates.min(), 0.0)) / 100
    high = max(np.floor(100 * np.quantile(rates, 0.8)) / 100, low + 0.01)
    return Lab(
        [
            Steps(_SPLITS, "splits", value=2),
            Slider("rate", "rate $R$", low, high, (2 * low + high) / 3, stops=13),
        ],
        [splits],
        problem=channel,
        caption="The search knows only the dots and the grey upper bound, never the curve between "
        "them. Wherever that bound is under the dashed line, there is no better slope. Gaps below "
        "$10^{-9}$ are drawn on the axis.",
    )


def _phi(channel: Channel, p_x: Array, rho: float, nu: float) -> Array:
    """D_α(W_x ‖ Q) − νc(x), for the output law Q that p_X suggests."""
    output = minimisers.output_for_marginal(channel, p_x, rho, nu)
    divergences = [renyi_divergence(row, output, 1 / (1 + rho)) for row in channel.transition]
    return np.array(divergences) - nu * _cost_or_zero(channel)


def _upper_hull(x: Array, y: Array) -> Array:
    """The corners of the least concave function above these points, as two rows."""
    hull: list[tuple[float, float]] = []
    for c, height in sorted(zip(x, y, strict=True)):
        while len(hull) > 1:
            (a, first), (b, second) = hull[-2:]
            if (second - first) * (c - a) > (height - first) * (b - a):
                break
            hull.pop()
        hull.append((c, height))
    return np.array(hull).T
