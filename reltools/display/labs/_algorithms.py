"""The labs on the four algorithms (Figures 1 and 2), for a channel or a source."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

import numpy as np

from ... import channel, measures, relations, source
from ..._base._types import Array
from ...channel import Channel
from ...iteration import Step
from ...relations import Algorithm, Graph
from ...source import Source
from .. import _text
from .._controls import Choice, Steps
from .._lab import Lab
from .._panels import Axis, Panel, Plot, Readout
from .._parts import lam_slider, nu_sliders
from .._walk import Walk

__all__: list[str] = []

Problem = Channel | Source

HALF_STEPS = 16
_LONG_RUN = 100
# Above the error of the solver, which supplies the limit.
_SMALLEST_ERROR = 1e-8
#: Each algorithm's colour and dashes, by its double form.
_STYLES = {
    "F_AR": ("purple", False),
    "J_marginal": ("vermilion", False),
    "J_conditional": ("green", True),
    "F_JO": ("gold", False),
}


def lopsided_start(problem: Problem) -> Array:
    """An input law for a channel, or an output law for a source, that favours the last letters.

    A uniform start is often so near the optimum that there is nothing to watch.
    """
    weights = np.linspace(1, 2, problem.shape[0 if isinstance(problem, Channel) else 1]) ** 4
    return weights / weights.sum()


@lru_cache(maxsize=256)
def optimum(problem: Problem, lam: float, nu: float) -> tuple[float, Array]:
    """min Θ, and a joint law that attains it."""
    if isinstance(problem, Channel):
        result = channel.lagrangian(problem, rho=-lam, nu=nu)
        return -lam * float(result), result.joint
    result = source.lagrangian(problem, rho=-lam, nu=nu)
    return lam * float(result), result.joint


def algorithm_choice(graph: Graph, value: str | None = None) -> Choice:
    """The graph's algorithms, in the order of their boxes from the left."""
    return Choice("algorithm", "algorithm", {a.name: a.title for a in _in_order(graph)}, value)


def four_algorithms(problem: Problem) -> Lab:
    """One algorithm walks over Figure 1 or 2, beside the errors of all four.

    The controls are `algorithm`, `lam`, `step` and, where it matters, `nu`.
    """
    graph, start = _graph(problem), lopsided_start(problem)

    def walk(algorithm: str, lam: float, nu: float = 0.0) -> list[Panel]:
        limit, joint = optimum(problem, lam, nu)
        run = Walk(graph, algorithm, problem, HALF_STEPS, lam=lam, nu=nu, start=start)
        race = Plot(
            Axis("half-step", 0, HALF_STEPS, integer=True),
            # A start that allows a forbidden pair has an infinite value.
            _error_axis(run.reached[np.isfinite(run.reached)][0] - limit),
            alt="The errors of the four algorithms fall at different speeds from one start.",
        )
        for rival in _in_order(graph):
            colour, dashed = _STYLES[rival.form]
            errors = _errors(problem, rival.name, lam, nu, HALF_STEPS // 2).ravel()
            race.line(np.arange(1, HALF_STEPS + 1), errors, colour, rival.title, dashed=dashed)
        race.cursor(np.arange(HALF_STEPS + 1), np.abs(run.reached - limit))
        return [run.diagram(), race, run.commentary(limit), run.laws(joint)]

    return Lab(
        [
            algorithm_choice(graph, _in_order(graph)[1].name),
            lam_slider(),
            *nu_sliders(problem, stops=3),
            Steps(HALF_STEPS, "half-step", value=1),
        ],
        [walk],
        problem=problem,
        caption=f"The paper's Figure {graph.number}, in nats. Each upper box is an algorithm, "
        "which takes its two arrows in turn. An arrow minimises over the variable written on it. "
        "The ring follows the chosen algorithm, and errors below $10^{-8}$ are drawn on the axis.",
    )


def error_bound(problem: Problem) -> Lab:
    """An algorithm's error after k steps, under its upper bound B/k.

    The controls are `algorithm`, `lam` and, where it matters, `nu`.
    """
    graph = _graph(problem)

    def compare(algorithm: str, lam: float, nu: float = 0.0) -> list[Panel]:
        route, k = graph.algorithms[algorithm], np.arange(1, _LONG_RUN + 1)
        errors = _errors(problem, algorithm, lam, nu, _LONG_RUN)[:, 1]
        constant = bound_constant(problem, algorithm, lam, nu)
        plot = Plot(
            Axis("steps $k$", 1, _LONG_RUN, log=True),
            _error_axis(constant),
            alt="On logarithmic axes the upper bound is a straight line, and the error lies "
            "beneath it.",
        )
        plot.line(k, constant / k, "ink", "upper bound $B/k$", dashed=True)
        plot.line(k, errors, _STYLES[route.form][0], "error")
        readout = Readout()
        readout.sentence(
            f"Algorithm {route.number} is within $B/k$ of the minimum after $k$ steps."
        )
        readout.value("$B$ (nats)", _text.number(constant))
        readout.value("steps that guarantee $10^{-6}$", f"{max(1, np.ceil(constant * 1e6)):,.0f}")
        (enough,) = np.nonzero(errors <= 1e-6)
        taken = str(enough[0] + 1) if enough.size else f"more than {_LONG_RUN}"
        readout.value("steps that reach $10^{-6}$", taken, _STYLES[route.form][0])
        return [plot, readout]

    return Lab(
        [algorithm_choice(graph, _in_order(graph)[1].name), lam_slider(), *nu_sliders(problem, 3)],
        [compare],
        problem=problem,
        caption="The error and its upper bound. Errors below $10^{-8}$ are drawn on the axis.",
    )


def bound_constant(problem: Problem, algorithm: str, lam: float, nu: float) -> float:
    """B, such that the error after k steps from `lopsided_start` is at most B/k.

    For a double form that contains q, it is the penalty between the optimum and the start.
    """
    graph, start = _graph(problem), lopsided_start(problem)
    limit, joint = optimum(problem, lam, nu)
    form = graph.node(graph.algorithms[algorithm].form)
    if "q" in form.variables:
        state = graph.state(problem, lam, nu, start=start).replace(q=joint)
        return max(0.0, form.evaluate(state) - limit)
    marginal = joint.sum(axis=1 if isinstance(problem, Channel) else 0)
    return lam * (1 - lam) * float(measures.divergence(marginal, start))


def _graph(problem: Problem) -> Graph:
    return relations.figure(1 if isinstance(problem, Channel) else 2)


def _in_order(graph: Graph) -> list[Algorithm]:
    return sorted(graph.algorithms.values(), key=lambda a: graph.node(a.form).column)


def _error_axis(largest: float) -> Axis:
    top = 10.0 ** np.ceil(np.log10(max(largest, 1.0)))
    return Axis("distance from the optimum (nats)", _SMALLEST_ERROR, top, log=True)


@lru_cache(maxsize=256)
def _errors(problem: Problem, name: str, lam: float, nu: float, steps: int) -> Array:
    """The distance from the optimum after each half-step, with a row for each step."""
    side = channel if isinstance(problem, Channel) else source
    slope = -lam if name == "arimoto" else lam
    run: Iterator[Step] = getattr(side.algorithms, name)(
        problem, slope, nu, start=lopsided_start(problem)
    )
    values = np.array([list(step.forms.values()) for step in islice(run, steps)])
    # Arimoto's algorithm for a source reports E_0,s and A_s, which the diagram negates.
    sign = -1 if name == "arimoto" and side is source else 1
    return np.abs(sign * values - optimum(problem, lam, nu)[0])
