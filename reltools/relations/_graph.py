"""Nodes, arrows, and the walk of an algorithm along them."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import cycle
from typing import Any, Literal

from numpy.typing import ArrayLike

from .._base import _checks, _laws
from .._base._types import Array
from .._engines.half_steps import Member, Setting
from ..channel._theta import ChannelSetting
from ..source._theta import SourceSetting
from ._state import State


@dataclass(frozen=True)
class Variable:
    """A distribution that some forms depend on."""

    key: str
    label: str
    latex: str


@dataclass(frozen=True)
class Node:
    """A form. Row 0 is the top one, and `column` counts boxes from the left, in halves too."""

    key: str
    row: int
    column: float
    label: str
    latex: str
    variables: tuple[str, ...]
    evaluate: Callable[[State], float] = field(repr=False, compare=False)


@dataclass(frozen=True)
class Arrow:
    """A step from the node `tail` to the node `head`.

    Attributes
    ----------
    kind
        "min" or "max": `apply` moves the variable `over` to the tail's optimum, which is the head.
        "tie": `apply` reads the tail's free variables from the head's joint law.
        "bound": the tail is at least the head, and `apply` changes nothing.
    """

    tail: str
    head: str
    kind: Literal["min", "max", "tie", "bound"]
    over: str | None
    apply: Callable[[State], State] = field(repr=False, compare=False)


@dataclass(frozen=True)
class Algorithm:
    """An algorithm: its name in `algorithms`, its number in the paper, and its double form.

    It takes the two `arrows` that leave the node `form` in turn.
    """

    name: str
    number: int
    title: str
    form: str
    arrows: tuple[Arrow, Arrow]
    _follow: Callable[[State], State] = field(repr=False, compare=False)


@dataclass(frozen=True)
class Region:
    """A set of t with a closed form, and the names of the algorithms that lie in it.

    `free` names the entries of t that can be chosen.
    """

    key: str
    condition: str
    free: tuple[str, ...]
    members: tuple[str, ...]
    _rules: tuple[tuple[int, int, bool], ...] = field(repr=False)

    def t(self, lam: float, **free: float) -> tuple[float, ...]:
        """The t in this set with the given free entries; the others are 0 or follow from them.

        With no free entries it is the named member that lies in no smaller set.

        >>> import reltools as rt
        >>> rt.relations.figure(4).regions["T2"].t(0.75, t1=2, t3=0.5)
        (2.0, 0.0, 0.5, 3.5)
        """
        lam = _checks.scalar_in_range("lam", lam, 0, 1)
        for name in free.keys() - self.free:
            raise ValueError(f"{name} is not free in {self.key}. Give {', '.join(self.free)}.")
        t = [_checks.scalar_in_range(n, free.get(n, 0), 0) for n in ("t1", "t2", "t3", "t4")]
        for high, low, by_odds in self._rules:
            t[high] = t[low] + (1 if not by_odds else lam / (1 - lam) if lam < 1 else math.inf)
        return tuple(t)


@dataclass(frozen=True, eq=False)
class HalfStep:
    """The `state` after an algorithm has taken one `arrow`. The rest is computed on first use.

    The variables that the algorithm does not use follow those that it does, so that the values of
    all nodes meet in the limit.
    """

    arrow: Arrow
    state: State
    _graph: "Graph" = field(repr=False)

    @cached_property
    def values(self) -> dict[str, float]:
        """Every node's value, by key."""
        return self._graph.values(self.state)

    @cached_property
    def value(self) -> float:
        """The value that the algorithm has reached: that of both ends of `arrow`."""
        return self._graph.node(self.arrow.head).evaluate(self.state)

    @property
    def p_x(self) -> Array:
        """The law of X under q: a channel algorithm's point on the simplex."""
        return _laws.vector(self.state._joint().x)

    @property
    def q_y(self) -> Array:
        """The law of Y under q: a source algorithm's point on the simplex."""
        return _laws.vector(self.state._joint().y)

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        setting = self.state._setting
        return setting.bounds(setting.marginal(self.state._joint()))

    @property
    def lower(self) -> float:
        """A lower bound on L. The nodes tend to −λL for a channel and to λL for a source."""
        return self._bounds[0]

    @property
    def upper(self) -> float:
        """An upper bound on L."""
        return self._bounds[1]


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """One of the paper's diagrams.

    Attributes
    ----------
    side
        "channel" or "source".
    slope
        "lam" where 0 ≤ λ ≤ 1, and "rho" where ρ = −λ ≥ 0.
    regions
        The sets from which t may come; empty if the figure has no t.
    paths
        For each proof that the figure shows, the keys of the nodes that it passes.
    """

    number: int | str
    title: str
    side: Literal["channel", "source"]
    slope: Literal["lam", "rho"]
    variables: Mapping[str, Variable]
    nodes: tuple[Node, ...]
    arrows: tuple[Arrow, ...]
    algorithms: Mapping[str, Algorithm]
    regions: Mapping[str, Region]
    paths: Mapping[str, tuple[str, ...]]
    _read_t: Callable[[Any, Any], tuple[Member, ...]] | None

    def __repr__(self) -> str:
        size = f"{len(self.nodes)} nodes, {len(self.arrows)} arrows"
        return f"<Figure {self.number}: {self.title}; {size}>"

    def node(self, key: str) -> Node:
        """The node with this key."""
        return _pick("key", key, {node.key: node for node in self.nodes})

    def arrow(self, tail: str, head: str) -> Arrow:
        """The arrow between two nodes."""
        return _pick("(tail, head)", (tail, head), {(a.tail, a.head): a for a in self.arrows})

    def values(self, state: State) -> dict[str, float]:
        """Every node's value at a state, by key, in nats."""
        return {node.key: node.evaluate(state) for node in self.nodes}

    def state(
        self,
        problem: Any,
        lam: float | None = None,
        nu: float = 0.0,
        *,
        rho: float | None = None,
        t: ArrayLike | None = None,
        start: ArrayLike | None = None,
    ) -> State:
        """The state in which every variable is read from `start`, as the algorithms read it.

        Give `lam` or `rho` = −`lam`. In a figure with `regions`, `t` defaults to the member that
        lies in all of them.
        """
        setting = self._setting(problem, lam, rho, nu)
        if self._read_t is None and t is not None:
            raise ValueError(f"t is given, but Figure {self.number} has no t. Leave it out.")
        members: tuple[Member, ...] = ()
        if self._read_t is not None:
            smallest = min(self.regions.values(), key=lambda region: len(region.free))
            members = self._read_t(setting, smallest.t(setting.lam) if t is None else t)
        empty = State(setting, members, dict.fromkeys(self.variables))
        return empty._agreeing(setting.read_start(start), *self.variables)

    def walk(
        self,
        algorithm: str,
        problem: Any,
        lam: float | None = None,
        nu: float = 0.0,
        *,
        rho: float | None = None,
        t: ArrayLike | None = None,
        start: ArrayLike | None = None,
    ) -> Iterator[HalfStep]:
        """Follow one of `algorithms` from `state(problem, …)`. Two half-steps make a `Step`."""
        route = _pick("algorithm", algorithm, self.algorithms)
        state = self.state(problem, lam, nu, rho=rho, t=t, start=start)
        if math.isinf(self.node(route.arrows[0].head).evaluate(state)):
            raise ValueError(
                f"start makes {route.arrows[0].head} infinite: its zeros rule out every joint law "
                "that the problem allows. Pass a start with no zeros, or leave it out."
            )
        return self._half_steps(route, state)

    def _half_steps(self, route: Algorithm, state: State) -> Iterator[HalfStep]:
        for arrow in cycle(route.arrows):
            state = route._follow(arrow.apply(state))
            yield HalfStep(arrow, state, self)

    def _setting(self, problem: Any, lam: float | None, rho: float | None, nu: float) -> Setting:
        kind = ChannelSetting if self.side == "channel" else SourceSetting
        if lam is not None and rho is None:
            low, high = (0.0, 1.0) if self.slope == "lam" else (-math.inf, 0)
            return kind(problem, _checks.scalar_in_range("lam", lam, low, high), nu)
        if rho is not None and lam is None:
            low, high = (-1, 0) if self.slope == "lam" else (0, math.inf)
            return kind(problem, -_checks.scalar_in_range("rho", rho, low, high), nu)
        raise ValueError(f"lam is {lam} and rho is {rho}. Give exactly one of them.")


def _pick(name: str, key: Any, choices: Mapping[Any, Any]) -> Any:
    if key not in choices:
        raise ValueError(f"{name} is {key!r}. Choose from {', '.join(map(repr, choices))}.")
    return choices[key]
