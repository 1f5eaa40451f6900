"""The point at which a graph's forms are evaluated."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import _laws
from .._base._laws import Joint, Y
from .._base._types import Array
from .._engines.half_steps import Member

_JOINTS = ("q", "q_hat", "p", "p_hat")


class State(Mapping[str, Array]):
    """A problem, its slopes, and a distribution for each variable. `Graph.state` makes one.

    It is an immutable mapping from a variable's key to its probabilities, with matrices at [x, y].
    """

    def __init__(self, setting: Any, members: tuple[Member, ...], laws: dict[str, Any]) -> None:
        self._setting, self._members, self._laws = setting, members, laws

    def __getitem__(self, key: str) -> Array:
        law = self._laws[key]
        if key in ("marginal", "output"):
            return _laws.vector(law)
        return np.exp(law.log if isinstance(law, Joint) else law)

    def __iter__(self) -> Iterator[str]:
        return iter(self._laws)

    def __len__(self) -> int:
        return len(self._laws)

    def __eq__(self, other: object) -> bool:
        return self is other

    def __repr__(self) -> str:
        slopes = f"lam={self._setting.lam:g}, nu={self._setting.nu:g}"
        return f"<State of {', '.join(self)} at {slopes}>"

    def replace(self, **laws: ArrayLike) -> "State":
        """A copy with other distributions for the named variables."""
        return self._with(**{key: self._read(key, law) for key, law in laws.items()})

    def _with(self, **laws: Any) -> "State":
        return State(self._setting, self._members, self._laws | laws)

    def _read(self, key: str, law: ArrayLike) -> Any:
        if key not in self._laws:
            raise ValueError(f"{key} is not a variable here. Choose from {', '.join(self)}.")
        if key in _JOINTS:
            return self._setting.read_joint(key, law)
        if key == "marginal":
            return self._setting.read_marginal(law, key)
        if key == "conditional":
            return self._setting.read_conditional(law, key)
        read = _laws.read_marginal if key == "output" else _laws.read_conditional
        return read(key, law, Y, self._setting.shape)

    def _joint(self) -> Joint:
        """q, which Figure 6 holds as two factors."""
        if "q" in self._laws:
            return self._laws["q"]
        return Joint.from_rows(self._laws["marginal"], self._laws["forward"])

    def _part(self, key: str, q: Joint) -> Any:
        """The value that a variable takes when it agrees with q."""
        if key in _JOINTS:
            return q
        if key in ("marginal", "conditional"):
            return getattr(self._setting, key)(q)
        return q.y if key == "output" else q.y_given_x

    def _agreeing(self, q: Joint, *keys: str) -> "State":
        """A copy in which those of the named variables that exist agree with q."""
        return self._with(**{key: self._part(key, q) for key in keys if key in self._laws})
