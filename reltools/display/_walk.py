"""An algorithm's walk over a relation graph, as the panels of a lab."""

from itertools import islice
from typing import Any

import numpy as np

from .._base._types import Array
from ..channel import Channel
from ..relations import Arrow, Graph, State
from ..source import Source
from . import _parts, _text
from ._panels import Axis, Diagram, Panel, Plot, Readout
from ._panels.diagram import symbol

# Above the error of the solver, which supplies the limit.
_SMALLEST_GAP = 1e-8


class Walk:
    """The start and the first `half_steps` arrows of an algorithm. Step k is after k arrows.

    `setting` holds the other arguments of `Graph.walk`: lam or rho, nu, t and start.
    """

    def __init__(
        self,
        graph: Graph,
        algorithm: str,
        problem: Channel | Source,
        half_steps: int,
        **setting: Any,
    ) -> None:
        self.graph, self.algorithm, self.problem = graph, graph.algorithms[algorithm], problem
        halves = list(islice(graph.walk(algorithm, problem, **setting), half_steps))
        self.states = [graph.state(problem, **setting), *(half.state for half in halves)]
        self.arrows = [half.arrow for half in halves]
        self.values = [graph.values(state) for state in self.states]
        #: The value of the double form that the algorithm optimises, at each step.
        self.reached = np.array([values[self.algorithm.form] for values in self.values])

    def panels(self, limit: float, optimum: Array) -> list[Panel]:
        """All four panels, given the value and the joint law that the walk tends to."""
        return [self.diagram(), self.convergence(limit), self.commentary(limit), self.laws(optimum)]

    def diagram(self) -> Panel:
        """The graph with every form's value, and the arrow just taken."""
        alt = f"{self.graph.title}. Each box holds a form's value, and the arrow in use is bold."
        return Diagram(self.graph, self.values, [None, *self.arrows], alt=alt)

    def convergence(self, limit: float) -> Panel:
        """How far from the limit the two single forms are, each time that one is visited."""
        steps, gaps = np.arange(len(self.reached)), np.abs(self.reached - limit)
        top = 1.0 if gaps[1] <= 1 else None
        plot = Plot(
            Axis("half-step", 0, steps[-1], integer=True),
            Axis("distance from the optimum (nats)", _SMALLEST_GAP, top, log=True),
            alt="The distance from the optimum, on a logarithmic axis, falls at every half-step.",
        )
        plot.line(steps, gaps, "grey")
        for first, arrow in enumerate(self.algorithm.arrows, start=1):
            label = symbol(self.graph.node(arrow.head))
            plot.points(steps[first::2], gaps[first::2], arrow.head, label)
        plot.cursor(steps, gaps)
        return plot

    def laws(self, optimum: Array) -> Panel:
        """The path of the input law for a channel, and of the output law for a source."""
        joints = np.array([_joint(state) for state in self.states])
        rows, columns = optimum.shape
        if self.graph.side == "channel":
            names = _parts.letters(self.problem.x_labels, rows)
            return _parts.law_panel(joints.sum(2), optimum.sum(1), names, "x", "input law $q_X$")
        names = _parts.letters(self.problem.y_labels, columns)
        return _parts.law_panel(joints.sum(1), optimum.sum(0), names, "y", "output law $q_Y$")

    def commentary(self, limit: float) -> Readout:
        """What has just happened, in words and in numbers."""
        form = self.graph.node(self.algorithm.form)
        readout = Readout()
        start = f"At the start, every variable is read from one joint law. Next, {symbol(form)}"
        readout.sentence([f"{start} takes its two arrows in turn.", *map(self._told, self.arrows)])
        readout.value(f"{symbol(form)} now", [_text.number(v, 6) for v in self.reached], form.key)
        readout.value("optimum, by the solver", _text.number(limit, 6))
        return readout

    def _told(self, arrow: Arrow) -> str:
        tail, head = (symbol(self.graph.node(key)) for key in (arrow.tail, arrow.head))
        variable = self.graph.variables[str(arrow.over)].latex
        verb = "falls" if arrow.kind == "min" else "rises"
        return (
            f"The paper's Algorithm {self.algorithm.number} has just moved ${variable}$ to its "
            f"best value, so {tail} {verb} until it equals {head}."
        )


def _joint(state: State) -> Array:
    return state["q"] if "q" in state else state["marginal"][:, None] * state["forward"]
