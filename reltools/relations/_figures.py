"""Which forms each figure shows, and where."""

import inspect
import math
from collections.abc import Callable
from functools import cache, partial
from types import MappingProxyType
from typing import Any, Literal

from .._engines.half_steps import Member, read_t
from ..channel._theta import ChannelSetting
from ..source._theta import SourceSetting
from . import _formulas, _labels
from ._graph import Algorithm, Arrow, Graph, Node, Region, Variable, _pick
from ._state import State

_Side = Literal["channel", "source"]
_Places = dict[str, tuple[int, float]]
_Follow = Callable[[State], State]


def figure(number: int | str) -> Graph:
    """The graph of the paper's Figure 1, 2, 4, 5, 6, 7 or 9, or "5t" for Algorithm 11.

    >>> figure(5)
    <Figure 5: Triple, double and single forms for channels; 9 nodes, 12 arrows>
    """
    return _pick("number", number, _figures())


@cache
def _figures() -> dict[int | str, Graph]:
    return {
        1: _four_algorithms(1, "channel"),
        2: _four_algorithms(2, "source"),
        4: _family(4, "channel"),
        5: _three_levels(5, "channel"),
        6: _saddle(),
        7: _three_levels(7, "source"),
        9: _family(9, "source"),
        "5t": _three_levels_with_t(),
    }


def _rows(*rows: tuple[str, ...]) -> _Places:
    """Centre each row under the widest."""
    width = max(map(len, rows))
    return {
        key: (row, i + (width - len(keys)) / 2)
        for row, keys in enumerate(rows)
        for i, key in enumerate(keys)
    }


_DOUBLES = ("F_AR", "J_marginal", "J_conditional", "F_JO")
_SINGLES = ("E_0", "A", "F_AR_joint", "Theta")


def _four_algorithms(number: int, side: _Side) -> Graph:
    return _graph(number, f"Four algorithms for {side}s", side, _rows(_DOUBLES, _SINGLES))


def _three_levels(number: int, side: _Side) -> Graph:
    title = f"Triple, double and single forms for {side}s"
    places = _rows(("triple",), _DOUBLES, _SINGLES)
    return _graph(number, title, side, places, extra=(_tie("F_JO", "marginal", "conditional"),))


def _family(number: int, side: _Side) -> Graph:
    # The member that lies in both sets stands between the other two.
    tops = ("J_t", "J_marginal", "F_JO", "J_conditional")
    places = _rows(tops, ("J_hat", "E_0", "F_AR_joint", "A")) | {"Theta": (1, 4.0)}
    return _graph(
        number,
        f"The family of algorithms for {side}s",
        side,
        places,
        regions=_regions(side),
        read=lambda setting, t: (setting.read_member(t),),
    )


def _three_levels_with_t() -> Graph:
    doubles = ("F_AR", "J_marginal", "J_conditional", "J_t")
    symbols = {
        "triple": "F̃_{JO,t}",
        "F_AR": "−λF_{AR,t}",
        "J_marginal": "J_{t′}",
        "J_conditional": "J_{t″}",
        "E_0": "E_{0,t2}",
        "A": "A_{t3}",
    }
    return _graph(
        "5t",
        "Triple, double and single forms with parameters",
        "channel",
        _rows(("triple",), doubles, ("E_0", "A", "J_hat", "Theta")),
        forms=_formulas.FAMILY_FORMS,
        moves=_formulas.FAMILY_MOVES,
        symbols=symbols,
        variables=_labels.variables("channel", "q", "p", "p_hat", "q_hat"),
        extra=(_tie("J_t", "p", "p_hat"),),
        algorithms={
            "F_AR": ("arimoto_family", 11, "Arimoto with parameters"),
            "J_t": _labels.ALGORITHMS["channel"]["J_t"],
        },
        regions=_regions("channel")[2:],
        read=_read_halves,
    )


def _saddle() -> Graph:
    classical = ("Theta", "J_CK", "J_CK_min", "Jensen", "E_0")
    direct = ("Theta", "J_conditional", "J_conditional_min", "A", "F_AR", "E_0")
    places: _Places = {"Theta": (0, 0.5), "E_0": (5, 0.5)}
    places |= {key: (row, 0.0) for key, row in zip(classical[1:-1], (1, 2, 4), strict=True)}
    places |= {key: (row, 1.0) for row, key in enumerate(direct[1:-1], start=1)}
    symbols = {
        "J_CK": "J_{CK}",
        "J_CK_min": "J̃_{CK}",
        "Jensen": "Jensen",
        "J_conditional_min": "J̃_{X|Y}",
        "F_AR": "ρF_{AR}",
    }
    own = {"marginal": "p", "forward": "V", "output": "Q"}
    return _graph(
        6,
        "Two routes from the max-min of Θ to Gallager's function",
        "channel",
        places,
        slope="rho",
        forms=_formulas.SADDLE_FORMS,
        moves=_formulas.SADDLE_MOVES,
        symbols=symbols,
        variables=_labels.variables("channel", "conditional", **own),
        extra=(Arrow("J_CK_min", "Jensen", "bound", None, lambda state: state),),
        algorithms={"F_AR": _labels.ALGORITHMS["channel"]["F_AR"]},
        paths={"Jensen and KKT": classical, "equalities only": direct},
    )


def _tie(head: str, *keys: str) -> Arrow:
    return Arrow("triple", head, "tie", None, lambda s: s._agreeing(s._laws["q_hat"], *keys))


def _regions(side: _Side) -> tuple[Region, ...]:
    kind = ChannelSetting if side == "channel" else SourceSetting
    by_one, by_odds = (*kind.one_above, False), (*kind.odds_above, True)
    keys, rules = ("T1", "T2"), (by_one, by_odds)
    if side == "source":
        keys, rules = ("T3", "T4"), (by_odds, by_one)
    names = {form: entry[0] for form, entry in _labels.ALGORITHMS[side].items()}

    def region(key: str, members: tuple[str, ...], *held: tuple[int, int, bool]) -> Region:
        sums = (f"t{i + 1} = t{j + 1} + {'λ/(1−λ)' if odds else 1}" for i, j, odds in held)
        free = tuple(f"t{i + 1}" for i in range(4) if all(i != rule[0] for rule in held))
        return Region(key, " and ".join(sums), free, tuple(names[m] for m in members), held)

    return (
        region(keys[0], ("J_marginal", "F_JO"), rules[0]),
        region(keys[1], ("J_conditional", "F_JO"), rules[1]),
        region("∩".join(keys), ("F_JO",), *rules),
    )


def _read_halves(setting: ChannelSetting, t: Any) -> tuple[Member, ...]:
    given = read_t(t, infinite_at=3)
    wanted = _regions("channel")[2].t(setting.lam, t2=given[1], t3=given[2])
    if not all(map(math.isclose, given, wanted)):
        raise ValueError(
            f"t is {tuple(given)}, but this figure needs t1 = t2 + 1 and "
            f"t4 = t3 + lam/(1 - lam). Pass t = {wanted}."
        )
    return setting.read_halves(given[1], given[2])


def _needs(formula: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(formula).parameters)[2:]


def _compute(formula: Callable[..., Any], needs: tuple[str, ...], state: State) -> Any:
    return formula(state._setting, state._members, *(state._laws[key] for key in needs))


def _move(over: str, best: Callable[[State], Any], state: State) -> State:
    return state._with(**{over: best(state)})


def _follower(moves: _formulas.Moves, active: tuple[str, ...]) -> _Follow:
    """Bring the variables that an algorithm leaves alone into line with those that it moves."""
    if "q" in active:
        leader = "q_hat" if "q_hat" in active else "q"
        return lambda s: s._agreeing(s._laws[leader], *(key for key in s if key not in active))
    if ("triple", "F_AR") in moves:
        formula = moves["triple", "F_AR"][2]
        best_q = partial(_compute, formula, _needs(formula))
        return lambda s: s._agreeing(best_q(s), "q", "q_hat")
    return lambda s: s._with(
        forward=s._setting.joint_for_conditional(s._laws["conditional"])[0].y_given_x,
        output=s._setting.joint_for_marginal(s._laws["marginal"])[0].y,
    )


def _graph(
    number: int | str,
    title: str,
    side: _Side,
    places: _Places,
    *,
    slope: Literal["lam", "rho"] = "lam",
    forms: _formulas.Formulas = _formulas.FORMS,
    moves: _formulas.Moves = _formulas.MOVES,
    symbols: dict[str, str] | None = None,
    variables: dict[str, Variable] | None = None,
    extra: tuple[Arrow, ...] = (),
    algorithms: dict[str, tuple[str, int, str]] | None = None,
    regions: tuple[Region, ...] = (),
    paths: dict[str, tuple[str, ...]] | None = None,
    read: Callable[[Any, Any], tuple[Member, ...]] | None = None,
) -> Graph:
    """The graph of the placed forms, with every arrow and algorithm that stays among them."""
    symbols = _labels.symbols(side) | (symbols or {})
    variables = variables or _labels.variables(side, "q", "marginal", "conditional", "q_hat")
    nodes = {}
    for key, (row, column) in sorted(places.items(), key=lambda item: item[1]):
        needs = _needs(forms[key])
        label = f"{symbols[key]}({', '.join(variables[name].label for name in needs)})"
        evaluate = partial(_compute, forms[key], needs)
        nodes[key] = Node(key, row, column, label, _labels.latex(label), needs, evaluate)
    arrows = []
    for (tail, head), (kind, over, formula) in moves.items():
        if tail in nodes and head in nodes:
            best = partial(_compute, formula, _needs(formula))
            arrows.append(Arrow(tail, head, kind, over, partial(_move, over, best)))
    routes = {}
    for form, (name, index, caption) in (algorithms or _labels.ALGORITHMS[side]).items():
        if form in nodes:
            first, second = (arrow for arrow in arrows if arrow.tail == form)
            follow = _follower(moves, nodes[form].variables)
            routes[name] = Algorithm(name, index, caption, form, (first, second), follow)
    return Graph(
        number,
        title,
        side,
        slope,
        variables=MappingProxyType(variables),
        nodes=tuple(nodes.values()),
        arrows=(*arrows, *extra),
        algorithms=MappingProxyType(routes),
        regions=MappingProxyType({region.key: region for region in regions}),
        paths=MappingProxyType(paths or {}),
        _read_t=read,
    )
