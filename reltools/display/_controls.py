"""The controls of a lab. Each has a fine range in a notebook, and a few stored stops."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import _checks
from . import _text


class Slider:
    """A number from `low` to `high`.

    Python moves it in increments of `step`. A page with no Python yet offers only `stops`: a list
    of values, or how many to spread evenly. The two ends and `value` are always stops.
    With `log`, the increments and the spread are even in log10. It is an integer if `step` is.
    """

    def __init__(
        self,
        name: str,
        label: str,
        low: float,
        high: float,
        value: float,
        *,
        step: float | None = None,
        stops: int | Sequence[float] = 9,
        log: bool = False,
    ) -> None:
        if not low < high:
            raise ValueError(f"The slider {name} needs low < high, not {low} and {high}.")
        self.name, self.label, self.low, self.high, self.log = name, label, low, high, log
        self.step = step or (math.log10(high / low) if log else high - low) / 100
        self.integer = isinstance(step, int) and not log
        self.value = self.checked(value)
        if isinstance(stops, int):
            stops = (np.geomspace if log else np.linspace)(low, high, stops).tolist()
        self._stops = [round(stop) for stop in stops] if self.integer else list(stops)

    def checked(self, value: Any) -> Any:
        """The value as the views receive it, or an error if it is out of range."""
        value = _checks.scalar_in_range(self.name, value, self.low, self.high)
        if self.integer and value != round(value):
            raise ValueError(f"{self.name} is {value}, but must be a whole number.")
        return round(value) if self.integer else value

    def stops(self, also: Sequence[Any] = ()) -> list[Any]:
        """The values that the page offers, in order."""
        exact = {self.checked(value) for value in (self.low, self.high, self.value, *also)}
        others = (s for s in self._stops if not any(math.isclose(s, e) for e in exact))
        return sorted(exact | set(map(self.checked, others)))

    def position(self, value: Any) -> float:
        """The value as the page holds it."""
        return float(value)

    def shown(self, value: Any) -> str:
        """The value as the page prints it."""
        return (str(value) if self.integer else f"{value:z.3g}").replace("-", "−")


class Steps(Slider):
    """The slider named "step", from 0 to `last`.

    A view need not take `step`. It draws the whole run once, with cursors and per-step values,
    and this slider picks among them, at no cost in computing and little in storage.
    """

    def __init__(self, last: int, label: str = "step", value: int = 0) -> None:
        super().__init__("step", label, 0, last, value, step=1, stops=range(last + 1))


class Choice:
    """One of a few options. `options` maps each value that the views receive to its label."""

    def __init__(self, name: str, label: str, options: dict[Any, str], value: Any = None) -> None:
        self.name, self.label, self.options = name, label, options
        self.value = self.checked(next(iter(options)) if value is None else value)

    def checked(self, value: Any) -> Any:
        """The value, or an error if it is not an option."""
        if value not in self.options:
            raise ValueError(f"{self.name} is {value!r}. Choose from {list(self.options)}.")
        return value

    def stops(self, also: Sequence[Any] = ()) -> list[Any]:
        """Every option."""
        return list(self.options)

    def position(self, value: Any) -> float:
        """The option's index, by which the page knows it."""
        return list(self.options).index(value)

    def shown(self, value: Any) -> str:
        """The option's label in bare characters."""
        return _text.as_plain(self.options[value])


Control = Slider | Choice
