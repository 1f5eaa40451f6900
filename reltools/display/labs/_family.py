"""The labs on the family in t (Figures 4 and 9), for a channel or a source.

By the chain rule, t and t + δ(1, 1, −1, −1) give the same penalty. So two of a set's three free
weights reach every algorithm in it: one on a marginal, and one on the conditional that goes with
that marginal. The labs call them `t_marginal` and `t_conditional`, and hold the third at 0.
"""

from functools import lru_cache

import numpy as np

from ... import relations
from ..._base._types import Array
from ...channel import Channel
from ...relations import Graph, Region
from .._controls import Choice, Slider, Steps
from .._lab import Lab
from .._panels import Axis, Panel, Plot
from .._parts import lam_slider, nu_sliders
from .._walk import Walk
from ._algorithms import HALF_STEPS, Problem, lopsided_start, optimum
from ._step_counts import mark_lower_bounds, step_counts

__all__: list[str] = []

_HEAVIEST = 3
_GRID = np.linspace(0, _HEAVIEST, 10)
_SYMBOLS = ("t1", "t2", "t3", "t4")


def family(problem: Problem) -> Lab:
    """The member at t walks over Figure 4 or 9, beside the map of its set.

    The controls are `region`, `t_marginal`, `t_conditional`, `lam`, `step` and, where it matters,
    `nu`.
    """
    graph, start = _graph(problem), lopsided_start(problem)
    first, second = _sets(graph)

    def walk(
        region: str, t_marginal: float, t_conditional: float, lam: float, nu: float = 0.0
    ) -> list[Panel]:
        t = _member(graph.regions[region], lam, t_marginal, t_conditional)
        limit, joint = optimum(problem, lam, nu)
        run = Walk(graph, "family", problem, HALF_STEPS, lam=lam, nu=nu, t=t, start=start)
        commentary = run.commentary(limit)
        commentary.value("weights $t$", f"({', '.join(f'{entry:.3g}' for entry in t)})")
        commentary.value("known as", _known_as(graph, lam, t))
        (chart,) = _maps(problem, [region], lam, nu)
        chart.points(t_marginal, t_conditional, "vermilion")
        return [run.diagram(), run.convergence(limit), chart, run.laws(joint), commentary]

    def weight(name: str, place: int) -> Slider:
        label = f"weight {_tex(_free(first)[place])} or {_tex(_free(second)[place])}"
        return Slider(name, label, 0, _HEAVIEST, 1, step=0.05, stops=[0, 0.5, 1, 2, _HEAVIEST])

    options = {
        s.key: f"{_tex(s.key)}: move {' and '.join(map(_tex, _free(s)))}" for s in (first, second)
    }
    return Lab(
        [
            Choice("region", "set", options),
            weight("t_marginal", 0),
            weight("t_conditional", 1),
            lam_slider(stops=5),
            *nu_sliders(problem, stops=3),
            Steps(HALF_STEPS, "half-step", value=1),
        ],
        [walk],
        presets=_presets(graph),
        problem=problem,
        caption=f"The paper's Figure {graph.number}, in nats. The brackets mark the named members "
        "of each set. The sliders move two weights and the others follow, so $t$ never leaves the "
        "chosen set. On the map, the dot is the present $t$ and a ring is a named algorithm.",
    )


def steps_map(problem: Problem) -> Lab:
    """The steps that each member of the two sets needs.

    The controls are `lam` and, where it matters, `nu`.
    """
    graph = _graph(problem)

    def maps(lam: float, nu: float = 0.0) -> list[Panel]:
        return [*_maps(problem, [region.key for region in _sets(graph)], lam, nu)]

    return Lab(
        [lam_slider(), *nu_sliders(problem, stops=3)],
        [maps],
        problem=problem,
        caption="The steps that bring the surrogate within $10^{-6}$ nats of the optimum, over "
        "each set. Dark is quick, and the key follows the sliders. A ring marks each named "
        "algorithm that is in view, with its initials.",
    )


def _graph(problem: Problem) -> Graph:
    return relations.figure(4 if isinstance(problem, Channel) else 9)


def _sets(graph: Graph) -> list[Region]:
    return [region for region in graph.regions.values() if len(region.members) > 1]


def _free(region: Region) -> tuple[str, str]:
    """The two weights that the set's condition does not mention."""
    return ("t1", "t2") if {"t1", "t2"} <= set(region.free) else ("t3", "t4")


def _tex(symbol: str) -> str:
    return f"${symbol[0]}_{symbol[1]}$"


def _member(region: Region, lam: float, *weights: float) -> tuple[float, ...]:
    return region.t(lam, **dict(zip(_free(region), weights, strict=True)))


def _named(graph: Graph, lam: float) -> dict[str, tuple[float, ...]]:
    """Each named algorithm's t."""
    return {region.members[0]: region.t(lam) for region in graph.regions.values()}


def _known_as(graph: Graph, lam: float, t: tuple[float, ...]) -> str:
    same = (name for name, known in _named(graph, lam).items() if np.allclose(t, known))
    return next((graph.algorithms[name].title for name in same), "no name")


def _place(region: Region, t: tuple[float, ...]) -> list[float]:
    return [t[_SYMBOLS.index(symbol)] for symbol in _free(region)]


def _presets(graph: Graph) -> dict[str, dict[str, str | float]]:
    presets: dict[str, dict[str, str | float]] = {}
    for name, t in _named(graph, 0.5).items():
        # In the set that moves t1 and t2, a member's place does not depend on λ.
        region = min((s for s in _sets(graph) if name in s.members), key=_free)
        marginal, conditional = _place(region, t)
        presets[graph.algorithms[name].title] = {
            "region": region.key,
            "t_marginal": marginal,
            "t_conditional": conditional,
        }
    return presets


def _maps(problem: Problem, keys: list[str], lam: float, nu: float) -> list[Plot]:
    """The maps of these sets, with one key that spans their counts."""
    counts = np.array([_counts(problem, key, lam, nu) for key in keys])
    high = max(counts.max(), 2)
    shade = Axis("steps", min(counts.min(), high / 2), high, log=True, integer=True)
    return [_map(problem, key, lam, nu, shade) for key in keys]


def _map(problem: Problem, key: str, lam: float, nu: float, shade: Axis) -> Plot:
    graph = _graph(problem)
    region, edge = graph.regions[key], _GRID[1] / 2
    across, up = (
        Axis(f"weight {_tex(symbol)} in {_tex(key)}", -edge, _HEAVIEST + edge, integer=True)
        for symbol in _free(region)
    )
    plot = Plot(across, up, alt=f"A map of the steps that each member of {key} needs to converge.")
    counts = _counts(problem, key, lam, nu)
    plot.heatmap(_GRID, _GRID, counts, shade)
    mark_lower_bounds(plot, _GRID, counts)
    for name in region.members:
        x, y = _place(region, _named(graph, lam)[name])
        if max(x, y) <= _HEAVIEST:
            initials = "".join(word[0] for word in name.upper().split("_"))
            plot.points(x, y, "vermilion", initials, hollow=True)
    return plot


@lru_cache(maxsize=128)
def _counts(problem: Problem, key: str, lam: float, nu: float) -> Array:
    region = _graph(problem).regions[key]
    free = np.isin(_SYMBOLS, _free(region))
    members = np.tile(region.t(lam), (len(_GRID), len(_GRID), 1))
    members[..., free] = np.stack(np.meshgrid(_GRID, _GRID, indexing="ij"), axis=-1)
    return step_counts(problem, lam, nu, members.reshape(-1, 4)).reshape(members.shape[:2])
