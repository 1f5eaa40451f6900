"""The Python that gives the calculator's numbers on the reader's own machine."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._views.overview import typical_distortion
from ..channel import Channel
from ..display._lab import Lab
from ..display._recipe import LIMITS

_FUNCTIONS = {
    "channel": ("capacity", "strong_converse", "random_coding", "sphere_packing"),
    "source": ("rate_distortion", "strong_converse", "blahut", "marton"),
}


def python(lab: Lab, values: Mapping[str, Any]) -> str:
    """A whole program. It leaves out the labels, so it holds no text of the reader's."""
    problem = lab._problem
    assert problem is not None and lab._recipe is not None
    setting = {name: values[name] for name in LIMITS if name in values}
    if isinstance(problem, Channel):
        kind, lines = "channel", [_matrix("W", problem.transition)]
        cost = "" if problem.cost is None else f", cost={_row(problem.cost)}"
        lines.append(f"channel = rt.Channel(W{cost})")
    else:
        kind, lines = "source", [f"P = {_row(problem.distribution)}"]
        lines += [_matrix("d", problem.distortion), "source = rt.Source(P, d)"]
        # With no slider, every letter has its one finite distortion whatever a code does.
        setting.setdefault("max_distortion", typical_distortion(problem))
    numbers = [f"{name}={_number(value)}" for name, value in setting.items()]
    arguments = ", ".join([*numbers, f'unit="{lab._recipe.arguments["unit"]}"'])
    limit, *exponents = _FUNCTIONS[kind]
    lines += [f"setting = dict({arguments})", f"rate = {_number(values['rate'])}", ""]
    lines.append(f"print(rt.{kind}.{limit}({kind}, **setting))")
    lines += [f"print(rt.{kind}.{name}_exponent({kind}, rate, **setting))" for name in exponents]
    lines.append(f"rt.plot_exponents({kind}, **setting)")
    return "\n".join(["import reltools as rt", "", *lines])


def _number(value: float) -> str:
    return 'float("inf")' if np.isinf(value) else f"{value:.15g}"


def _row(values: np.ndarray) -> str:
    return f"[{', '.join(map(_number, values))}]"


def _matrix(name: str, matrix: np.ndarray) -> str:
    return "\n".join([f"{name} = [", *(f"    {_row(row)}," for row in matrix), "]"])
