"""The labs of the chapter on the error exponent as a max-min."""

from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ... import relations
from ..._base._types import Array
from ...channel import Channel, capacity, critical_rate, examples, forms, lagrangian, minimisers
from ...channel.model import _as_channel
from ...relations import State
from .._controls import Choice, Slider, Steps
from .._lab import Lab
from .._panels import Axis, Bars, Diagram, Panel, Plot, Readout
from .._parts import letters, nu_sliders
from .._text import number
from .._walk import Walk
from ._algorithms import lopsided_start, optimum

__all__ = ["channel_climb", "channel_peaks", "channel_proofs", "channel_saddle"]

_SHARES = np.linspace(0, 1, 201)
_TILTS = np.linspace(0, 2, 65)
#: Contours, as shares of a typical height. Near a saddle point, squares are evenly spaced.
_LEVELS = np.linspace(0, 1, 5) ** 2
_HALF_STEPS = 32
_MIXES = np.linspace(0, 1, 9)
_SLOPES = np.linspace(0, 1, 81)

#: Why each link of a proof holds, in order.
_REASONS = {
    "Jensen and KKT": [
        "Add $ρD(q_Y ‖ Q)$ to $Θ$. The best $Q$ makes it zero, so nothing changes.",
        "The test channel now has a closed-form minimiser, one row at a time.",
        "Move the mean over $x$ inside the logarithm. By Jensen's inequality, this can only lose.",
        "The best $Q$ for this bound gives $E_0$. The KKT conditions show that at the best input "
        "law nothing was lost.",
    ],
    "equalities only": [
        "Subtract $ρD(q_{X|Y} ‖ p̂)$ from $Θ$. The best $p̂$ makes it zero, so nothing changes.",
        "Swap the minimum with that maximum. The test channel now has a closed-form minimiser.",
        "Only maxima are left. The one over the input law gives $A$.",
        "$A$ is also the maximum of Arimoto's double form over the input law.",
        "Maximise that form over $p̂$ instead, and $E_0$ is left.",
    ],
}


def channel_saddle(channel: Channel | ArrayLike | None = None) -> Lab:
    """See the saddle point of Θ at a fixed ρ and ν: a maximum over inputs, a minimum over channels.

    The exponent E_CK itself is only a max-min. The controls are `rho` and, if the channel has a
    cost, `nu`.

    >>> channel_saddle([[0.9, 0.1], [0.3, 0.7]]).set(rho=1).values
    {'rho': 1.0}
    """
    channel = examples.default() if channel is None else _as_channel(channel)
    first = letters(channel.x_labels, channel.shape[0])[0]
    up = Axis(f"probability of the input {first}", 0, 1)

    def draw(rho: float, nu: float = 0.0) -> list[Panel]:
        value, joint = optimum(channel, -rho, nu)
        best, output = joint.sum(axis=1), joint.sum(axis=0)
        shares, tilts = np.union1d(_SHARES, best[0]), rho * _TILTS
        across = Axis("tilt $τ$ of the test channel", 0, tilts[-1])
        laws = np.array([_with_share(best, share) for share in shares])
        tests = np.array([minimisers.forward_for_output(channel, output, tilt) for tilt in tilts])
        theta = _theta_table(channel, tests, laws, rho, nu)
        over_inputs, over_channels = theta[len(tilts) // 2], theta[:, shares.searchsorted(best[0])]

        alt = "Contours of Θ cross at the marked point. Θ is higher to its left and right, and "
        surface = Plot(across, up, alt=alt + "lower above and below it.")
        for level in _LEVELS * max(1e-4, 0.7 * np.ptp(over_channels)):
            surface.band(tilts, *_at_least(shares, theta, value + level), "vermilion")
            low, high = _at_least(shares, theta, value - level)
            surface.band(tilts, 0, low, "blue")
            surface.band(tilts, high, 1, "blue")
        surface.vertical(rho, "ink")
        surface.horizontal(best[0], "ink")
        surface.points(rho, best[0], "ink")
        readout = Readout()
        readout.sentence("At the dot, neither player gains by moving alone.")
        at_dot = forms.theta(channel, best[:, None] * tests[len(tilts) // 2], -rho, nu)
        readout.value("$Θ$ at the dot", number(at_dot, 6), "Theta")
        readout.value("Gallager's $E_0$ there", number(forms.e0(channel, best, rho, nu), 6), "E_0")
        return [
            surface,
            readout,
            _section(across, tilts, over_channels, rho, value, "minimum"),
            _section(up, shares, over_inputs, best[0], value, "maximum"),
        ]

    return Lab(
        [_rho_slider(10), *_nu_sliders(channel)],
        [draw],
        problem=channel,
        caption="Contours of $Θ$ at a fixed $ρ$ and $ν$, on a slice through its saddle point, and "
        "the two cuts along the cross. Red is above the value at the dot and blue is below it; "
        "deeper shades are further from it. At the tilt $τ = 0$ the test channel is $W$, and a "
        "larger tilt draws its rows towards one output law.",
    )


def channel_proofs(channel: Channel | ArrayLike | None = None) -> Lab:
    """Follow either proof that the max-min of Θ is max E_0, at any input law (Figure 6).

    The controls are `route`, `mix`, `rho`, `step` and, if the channel has a cost, `nu`. The input
    law goes from a poor one at `mix` = 0 to the best at `mix` = 1.
    """
    channel = examples.default() if channel is None else _as_channel(channel)
    graph, last = relations.figure(6), max(map(len, _REASONS.values()))
    arrows = {frozenset((arrow.tail, arrow.head)): arrow for arrow in graph.arrows}

    @lru_cache(maxsize=512)
    def values(mix: float, rho: float, nu: float) -> dict[str, float]:
        best = optimum(channel, -rho, nu)[1].sum(axis=1)
        law = (1 - mix) * lopsided_start(channel) + mix * best
        return graph.values(_best_reply(channel, law, rho, nu))

    def draw(route: str, mix: float, rho: float, nu: float = 0.0) -> list[Panel]:
        now = values(mix, rho, nu)
        lit = [None, *(arrows[frozenset(link)] for link in pairwise(graph.paths[route]))]
        told = ["The test channel minimises $Θ$ for this input law.", *_REASONS[route]]
        spare = last + 1 - len(lit)
        alt = f"{graph.title}. Each box holds a form's value, and the link in use is bold."
        plot = Plot(
            Axis("way to the best input law", 0, 1),
            Axis("value (nats)"),
            alt="The least Θ lies above Gallager's function, and meets it at the best input law.",
        )
        for key, label in (("A", "$A$"), ("Theta", r"$\min Θ$"), ("E_0", "$E_0$")):
            plot.line(_MIXES, [values(m, rho, nu)[key] for m in _MIXES], key, label)
            plot.points(mix, now[key], key)
        readout = Readout(wide=True)
        readout.sentence(told + told[-1:] * spare)
        readout.value(r"$\min Θ − E_0$ at this input law", number(now["Theta"] - now["E_0"], 6))
        return [Diagram(graph, [now], lit + lit[-1:] * spare, alt=alt), plot, readout]

    return Lab(
        [
            Choice("route", "proof", {name: name for name in graph.paths}),
            Steps(last, "link", value=1),
            Slider("mix", "way to the best law", 0, 1, 0, step=0.01, stops=_MIXES.tolist()),
            _rho_slider(2),
            *_nu_sliders(channel),
        ],
        [draw],
        problem=channel,
        caption="The paper's Figure 6, in nats. The left route passes through one inequality. On "
        "the right, each arrow is an exact maximum or minimum. All nine values meet at the best "
        "input law.",
    )


def channel_climb(channel: Channel | ArrayLike | None = None) -> Lab:
    """Watch Arimoto's algorithm climb to the saddle point of Θ, on Figure 6.

    The controls are `rho`, `step` and, if the channel has a cost, `nu`.
    """
    channel = examples.default() if channel is None else _as_channel(channel)
    graph, start = relations.figure(6), lopsided_start(channel)

    def walk(rho: float, nu: float = 0.0) -> list[Panel]:
        run = Walk(graph, "arimoto", channel, _HALF_STEPS, rho=rho, nu=nu, start=start)
        return run.panels(*optimum(channel, -rho, nu))

    return Lab(
        [_rho_slider(4), *_nu_sliders(channel), Steps(_HALF_STEPS, "half-step", value=1)],
        [walk],
        problem=channel,
        caption="Arimoto's algorithm takes the two arrows of $ρF_{AR}$ in turn. The other "
        "variables follow by their closed forms, and every box tends to the max-min of $Θ$.",
    )


def channel_peaks(channel: Channel | ArrayLike | None = None) -> Lab:
    """See the search over ρ behind the random-coding exponent, which can have several peaks.

    The default is `examples.two_optimal_inputs`, and costs are ignored. The control is `rate`. It
    starts where the best ρ moves fastest.
    """
    channel = examples.two_optimal_inputs() if channel is None else _as_channel(channel)
    result = lagrangian(channel, _SLOPES)
    gallager, laws = _SLOPES * result.value, result.joint.sum(axis=-1)
    low, high = 0.8 * float(critical_rate(channel)), max(0.01, 0.9 * float(capacity(channel)))
    rates = np.linspace(low, high, 201)
    table = gallager - rates[:, None] * _SLOPES
    best_slopes = _SLOPES[table.argmax(axis=1)]

    def draw(rate: float) -> list[Panel]:
        heights = gallager - rate * _SLOPES
        best, walled = heights.argmax(), np.r_[-np.inf, heights, -np.inf]
        peaks = (heights > walled[:-2]) & (heights >= walled[2:])
        depth = max(1e-3, heights[best] / 4)
        search = Plot(
            Axis("$ρ$", 0, 1),
            Axis(r"$\max E_0 − ρR$ (nats)", heights[best] - depth, heights[best] + depth / 4),
            alt="The top of the function that the exponent maximises, with each peak marked.",
        )
        search.line(_SLOPES, heights, "random_coding")
        search.points(_SLOPES[peaks], heights[peaks], "ink", hollow=True)
        search.points(_SLOPES[best], heights[best], "ink", r"$E_{\mathrm{r}}$")
        alt = "Bars show the input law that is best at this rate."
        names = letters(channel.x_labels, channel.shape[0])
        bars = Bars(names, "letter $x$", Axis("best input law", 0, 1), alt=alt)
        bars.add(laws[best], "grey")
        return [search, bars]

    start = float(rates[np.diff(best_slopes).argmin()])
    return Lab(
        [Slider("rate", "rate $R$", low, high, start, step=(high - low) / 200, stops=41)],
        [draw],
        problem=channel,
        caption="The random-coding exponent is the highest peak. The vertical axis follows it, "
        "and a ring marks any lower peak at which a local search could stop.",
    )


def _rho_slider(stops: int) -> Slider:
    return Slider("rho", "slope $ρ$", 0.1, 1, 0.5, step=0.01, stops=stops)


def _nu_sliders(channel: Channel) -> list[Slider]:
    """Small multipliers only: below capacity, a larger one soon leaves a single letter in use."""
    return [Slider(s.name, s.label, 0, s.high / 4, 0, stops=3) for s in nu_sliders(channel)]


def _with_share(law: Array, share: float) -> Array:
    """The law with this share on its first letter, and the others in their old proportions."""
    rest = law[1:] if law[1:].any() else np.ones(len(law) - 1)
    return np.r_[share, (1 - share) * (rest / rest.sum())] if rest.size else law


def _theta_table(channel: Channel, tests: Array, laws: Array, rho: float, nu: float) -> Array:
    """Θ with a row for each test channel and a column for each input law.

    The test channels must vanish wherever the channel does.
    """

    def mean_log(weights: Array, values: Array) -> Array:
        return (weights * np.log(np.where(values > 0, values, 1))).sum(axis=-1)

    cost = 0.0 if channel.cost is None else channel.cost
    by_letter = (1 + rho) * mean_log(tests, tests) - mean_log(tests, channel.transition)
    outputs = laws @ tests
    return (by_letter - rho * nu * cost) @ laws.T - rho * mean_log(outputs, outputs)


def _at_least(x: Array, rows: Array, level: float) -> tuple[Array, Array]:
    """The ends of the interval of x on which each concave row is at least `level`.

    Where a row stays below the level, both ends are at its peak.
    """
    ends = [
        (
            np.interp(level, row[: peak + 1], x[: peak + 1]),
            np.interp(-level, -row[peak:], x[peak:]),
        )
        for row, peak in zip(rows, rows.argmax(axis=1), strict=True)
    ]
    low, high = np.transpose(ends)
    return low, high


def _section(axis: Axis, x: Array, theta: Array, at: float, value: float, label: str) -> Plot:
    room = max(1e-4, np.ptp(theta) / 6)
    heights = Axis("$Θ$ (nats)", theta.min() - room, theta.max() + room)
    plot = Plot(axis, heights, alt=f"A cut through the saddle, with {label} marked.")
    plot.line(x, theta, "Theta")
    plot.points(at, value, "vermilion", label)
    return plot


def _best_reply(channel: Channel, law: Array, rho: float, nu: float) -> State:
    """The state of Figure 6 whose channel minimises Θ for this input law."""
    graph = relations.figure(6)
    state = graph.state(channel, rho=rho, nu=nu, start=law)
    # Each round shrinks the error by about ρ/(1 + ρ) ≤ 1/2, or faster.
    for _ in range(16):
        state = graph.arrow("J_CK", "Theta").apply(graph.arrow("J_CK", "J_CK_min").apply(state))
    return graph.arrow("J_conditional", "Theta").apply(state)
