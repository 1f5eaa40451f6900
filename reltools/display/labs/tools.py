"""The labs on tilting, supporting lines, the Rényi capacity and alternating minimisation."""

from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ... import measures
from ..._base import _checks
from ..._base._types import Array
from ...channel import Channel, algorithms, examples, lagrangian
from ...channel.model import _as_channel, _cost_or_zero
from .._controls import Slider, Steps
from .._lab import Lab
from .._panels import Axis, Bars, Panel, Plot, Readout, Simplex
from .._parts import law_panel, letters, nu_sliders
from .._text import number

__all__ = ["blahut_arimoto", "convex_envelope", "renyi_centre", "tilted_law"]

_STEPS = 15


def tilted_law(law: ArrayLike = (0.6, 0.3, 0.1), scores: ArrayLike | None = None) -> Lab:
    """Tilt a law by a function f, and see its relative entropy against the mean of f.

    `scores` holds the values of f, which are 0, 1, 2, … unless given. The control is the tilt `s`.

    >>> tilted_law([0.5, 0.5], scores=[-1, 1]).set(s=0.5).values
    {'s': 0.5}
    """
    p = _checks.probabilities("law", law, 1)
    f = _finite("scores", np.arange(len(p)) if scores is None else scores, len(p), "law")
    names, used = letters(None, len(p)), p > 0
    spread = np.ptp(f[used])
    if spread == 0:
        raise ValueError("scores is constant wherever law is positive, so tilting changes nothing.")
    reach = float(f"{6 / spread:.1g}")

    def tilt(s: ArrayLike) -> Array:
        logs = np.log(p[used]) + np.multiply.outer(s, f[used])
        laws = np.zeros((*np.shape(s), len(p)))
        laws[..., used] = np.exp(logs - np.logaddexp.reduce(logs, axis=-1, keepdims=True))
        return laws

    path = tilt(reach * np.sinh(np.linspace(-2.5, 2.5, 81)))
    means, least = path @ f, _divergences(path, p)

    def view(s: float) -> list[Panel]:
        q = tilt(s)
        mean, height = float(q @ f), measures.divergence(q, p)
        cumulant = float(np.logaddexp.reduce(np.log(p[used]) + s * f[used]))
        plot = Plot(
            Axis("mean $a$ of $f$", f[used].min(), f[used].max()),
            Axis("least relative entropy (nats)", 0, 1.05 * least.max()),
            alt="The least relative entropy is convex in the mean, with a tangent of slope s.",
        )
        plot.line(means, least, "blue", "$F(a)$")
        plot.line(means[[0, -1]], height + s * (means[[0, -1]] - mean), "supporting_line")
        plot.points(mean, height, "vermilion")
        readout = Readout(wide=True)
        readout.sentence(
            f"The tilted law gives $f$ the mean {number(mean, 3)}, and has the relative entropy "
            f"{number(height, 3)}. The tangent to $F$ has the slope {number(s, 2)}, and its height "
            f"at $a$ = 0 is $-Λ(s)$ = {number(-cumulant, 3)}."
        )
        laws = _tilt_on_triangle(p, q, f, path) if len(p) == 3 else _tilt_as_bars(p, q, names)
        return [laws, plot, readout]

    return Lab(
        [Slider("s", "tilt $s$", -reach, reach, 0.3 * reach, stops=21)],
        [view],
        caption="The law $P$ and its tilt $P_s$, which is proportional to $P(x) e^{sf(x)}$. Among "
        "all laws with the same mean $a$ of $f$, the tilted one has the least relative entropy "
        "from $P$, which is $F(a)$.",
    )


def convex_envelope(points: ArrayLike | None = None, heights: ArrayLike | None = None) -> Lab:
    """Roll a supporting line under a curve, and see which parts of the curve it can reach.

    The curve joins the `heights` at the increasing `points`. The default one has a dent. The
    control is the slope `s`.
    """
    if points is None and heights is None:
        points = np.linspace(0, 1, 101)
        heights = points**2 + 0.16 * np.exp(-(((points - 0.5) / 0.13) ** 2))
    if points is None or heights is None:
        raise ValueError("Pass both points and heights, or neither.")
    a = _finite("points", points, np.size(points), "points")
    f = _finite("heights", heights, len(a), "points")
    if len(a) < 2 or np.any(np.diff(a) <= 0):
        raise ValueError("points must be two or more numbers in increasing order.")
    corners = _lower_hull(a, f)
    edges = np.diff(f[corners]) / np.diff(a[corners])
    room = 0.0 if np.ptp(edges) > 1e-9 * np.abs(edges).max() else max(abs(edges[0]), 1.0)
    low, high = float(f"{edges[0] - room:.3g}"), float(f"{edges[-1] + room:.3g}")
    low, high = (low, high) if low < high else (low - 1, high + 1)
    slopes = np.linspace(low, high, 161)
    depths = (np.multiply.outer(slopes, a) - f).max(axis=1)

    def view(s: float) -> list[Panel]:
        touch = int(np.argmax(s * a - f))
        depth, margin = s * a[touch] - f[touch], np.ptp(f) or 1.0
        curve = Plot(
            Axis("$a$", a[0], a[-1]),
            Axis("$F(a)$", f.min() - 0.3 * margin, f.max() + 0.05 * margin),
            alt="A line touches the curve from below, and never enters the curve's dent.",
        )
        curve.line(a[corners], f[corners], "grey", dashed=True)
        curve.line(a, f, "blue", "$F$")
        curve.line(a[[0, -1]], s * a[[0, -1]] - depth, "supporting_line", "$sa - F^*(s)$")
        curve.points(a[touch], f[touch], "ink")
        transform = Plot(
            Axis("slope $s$", low, high),
            Axis("Legendre transform $F^*(s)$"),
            alt="The transform is convex, with a corner at the slope that bridges the dent.",
        )
        transform.line(slopes, depths, "supporting_line", "$F^*$")
        transform.points(s, depth, "ink")
        return [curve, transform]

    return Lab(
        [Slider("s", "slope $s$", low, high, (3 * low + high) / 4, stops=41)],
        [view],
        caption="A function $F$, its supporting line of slope $s$, and its Legendre transform "
        "$F^*$, which says how far the line has been lowered from the origin. The lines trace out "
        "the dashed convex envelope. A straight piece of the envelope shows as a corner of $F^*$.",
    )


def renyi_centre(channel: Channel | ArrayLike | None = None) -> Lab:
    """The Rényi capacity of each order, and the output law at the centre of a channel's rows.

    Costs are ignored. The control is `order`, which is α = 1/(1+ρ).
    """
    channel = examples.default() if channel is None else _as_channel(channel)
    rows, orders = channel.transition, np.geomspace(0.1, 10, 33)
    inputs = letters(channel.x_labels, len(rows))
    largest = lagrangian(channel, 1 / orders - 1).value
    ceiling = max(1.25 * largest[-1], 0.01)

    def view(order: float) -> list[Panel]:
        result = lagrangian(channel, 1 / order - 1)
        law, centre = result.joint.sum(axis=1), result.joint.sum(axis=0)
        radii = [measures.renyi_divergence(row, centre, order) for row in rows]
        plot = Plot(
            Axis("order $α$", 0.1, 10, log=True),
            Axis("Rényi capacity (nats)", 0, ceiling),
            alt="The Rényi capacity grows with the order, and is the capacity at order 1.",
        )
        plot.vertical(1, label="capacity")
        plot.line(orders, largest, "E_0")
        plot.points(order, float(result), "ink", number(float(result), 3))
        distances = Bars(
            inputs,
            "input $x$",
            Axis("$D_α(W_x ‖ Q)$ (nats)", 0, ceiling),
            alt="Every input in use has a row at the same divergence from the centre.",
        )
        distances.add(radii, "E_0")
        shares = Bars(
            inputs, "input $x$", Axis("best input law", 0, 1), alt="The best input law, as bars."
        )
        shares.add(law, "grey")
        return [plot, _centre_panel(channel, centre), distances, shares]

    return Lab(
        [Slider("order", "order $α$", 0.1, 10, 2, stops=17, log=True)],
        [view],
        problem=channel,
        caption="The Rényi capacity, with the output law $Q$ and the input law that attain it. "
        "The rows in use all lie at that same Rényi divergence from $Q$, and no row is further.",
    )


def blahut_arimoto(channel: Channel | ArrayLike | None = None) -> Lab:
    """Watch the Blahut–Arimoto algorithm level φ_x = D(W_x ‖ Q) − νc(x) over the inputs.

    The controls are `step` and, if the channel has a cost, `nu`.
    """
    channel = examples.default() if channel is None else _as_channel(channel)
    rows, cost = channel.transition, _cost_or_zero(channel)
    names = letters(channel.x_labels, len(rows))
    start = np.geomspace(1, 30, len(rows))
    start /= start.sum()

    def view(nu: float = 0.0) -> list[Panel]:
        steps = islice(algorithms.arimoto(channel, 0, nu, start=start), _STEPS)
        laws = np.array([start, *(step.joint.sum(axis=1) for step in steps)])
        # The least cost is taken off, so that the bars keep one scale whatever ν is.
        floor = nu * cost.min()
        phi = _divergences(rows, (laws @ rows)[:, None]) - nu * cost + floor
        values, best, k = (laws * phi).sum(axis=1), phi.max(axis=1), np.arange(_STEPS + 1)
        result = lagrangian(channel, 0, nu)
        bars = Bars(
            names,
            "input $x$",
            Axis("$φ_x$ (nats)"),
            alt="The bars of the inputs in use level out as the algorithm runs.",
        )
        bars.add(phi, "blue")
        plot = Plot(
            Axis("step $k$", 0, _STEPS, integer=True),
            Axis("distance from the optimum (nats)", 1e-8, 10, log=True),
            alt="The lower and the upper bound both close in on the optimum.",
        )
        optimum = float(result) + floor
        plot.line(k, best - optimum, "vermilion", "upper bound")
        plot.line(k, optimum - values, "blue", "lower bound")
        plot.cursor(k, optimum - values)
        readout = Readout()
        readout.value("upper bound", [number(value, 6) for value in best], "vermilion")
        readout.value("optimum", number(optimum, 6))
        readout.value("lower bound", [number(value, 6) for value in values], "blue")
        return [
            bars,
            law_panel(laws, result.joint.sum(axis=1), names, "x", "input law"),
            plot,
            readout,
        ]

    return Lab(
        [*nu_sliders(channel, stops=9), Steps(_STEPS)],
        [view],
        problem=channel,
        caption="The bar $φ_x$ is the relative entropy of row $x$ from the output law, less $ν$ "
        "times what the input costs above the cheapest. Each step moves probability towards the "
        "high bars. Their mean under the input law is a lower bound on the optimum, and the "
        "highest is an upper bound.",
    )


def _divergences(laws: Array, others: Array) -> Array:
    """Relative entropies along the last axis, with 0 log 0 = 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = np.where(laws > 0, laws * (np.log(laws) - np.log(others)), 0.0)
    return np.asarray(terms.sum(axis=-1))


def _finite(name: str, values: ArrayLike, count: int, other: str) -> Array:
    array = _checks.real_array(name, values)
    if array.shape != (count,) or not np.isfinite(array).all():
        raise ValueError(f"{name} must be a list of finite numbers, one for each entry of {other}.")
    return array


def _tilt_on_triangle(p: Array, q: Array, f: Array, path: Array) -> Panel:
    simplex = Simplex(
        [f"$f$ = {value:g}" for value in f],
        "laws",
        alt="The tilted laws form a curve through P, which crosses the line of each mean once.",
    )
    simplex.line(path, "grey")
    mean, ends = q @ f, []
    for i, j in ((0, 1), (1, 2), (2, 0)):
        if f[i] != f[j] and 0 <= (share := (mean - f[i]) / (f[j] - f[i])) <= 1:
            ends.append((1 - share) * np.eye(3)[i] + share * np.eye(3)[j])
    if ends:
        simplex.line(np.array(ends), "supporting_line")
    if np.all(p > 0):
        simplex.line(_contour(p, measures.divergence(q, p)), "blue")
    simplex.point(p, "ink", "$P$")
    simplex.point(q, "vermilion", "$P_s$")
    return simplex


def _contour(p: Array, level: float) -> Array:
    """The edge of the set of three-letter laws within a divergence of `level` from p."""
    along = np.linspace(0, 1, 40, endpoint=False)[:, None]
    corners = np.eye(3)
    rim = np.vstack([(1 - along) * corners[i - 1] + along * corners[i] for i in range(3)])
    rim = np.vstack([rim, rim[:1]])
    share = np.zeros((len(rim), 1))
    for bit in 0.5 ** np.arange(1, 13):
        inside = _divergences(p + (share + bit) * (rim - p), p)[:, None] <= level
        share += bit * inside
    return p + share * (rim - p)


def _tilt_as_bars(p: Array, q: Array, names: list[str]) -> Panel:
    bars = Bars(names, "letter $x$", Axis("probability", 0, 1), alt="The law beside its tilt.")
    bars.add(p, "ink", "$P$", hollow=True)
    bars.add(q, "vermilion", "$P_s$")
    return bars


def _lower_hull(a: Array, f: Array) -> list[int]:
    """The indices of the corners of the largest convex function below the points."""
    corners: list[int] = []
    for k in range(len(a)):
        while len(corners) > 1:
            i, j = corners[-2:]
            if (f[j] - f[i]) * (a[k] - a[j]) < (f[k] - f[j]) * (a[j] - a[i]):
                break
            corners.pop()
        corners.append(k)
    return corners


def _centre_panel(channel: Channel, centre: Array) -> Panel:
    names = letters(channel.y_labels, len(centre))
    if len(centre) != 3:
        bars = Bars(
            names, "output $y$", Axis("centre $Q$", 0), alt="The central output law, as bars."
        )
        bars.add(centre, "E_0")
        return bars
    simplex = Simplex(
        [f"$y$ = {name}" for name in names],
        "output laws",
        alt="The centre lies among the rows of the channel, in the triangle of output laws.",
    )
    inputs = letters(channel.x_labels, channel.shape[0])
    for row, name in zip(channel.transition, inputs, strict=True):
        simplex.line(np.array([row, centre]), "grey")
        simplex.point(row, "ink", f"row {name}" if len(inputs) <= 4 else "")
    simplex.point(centre, "E_0", "$Q$")
    return simplex
