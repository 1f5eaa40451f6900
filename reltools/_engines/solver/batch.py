"""Points and solutions, as records whose fields share a leading batch axis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..._base._products import extended_product, vecmat
from ..._base._types import Array

_CERTIFICATE = ("rho", "nu", "log_p", "bound")


class Batch:
    """Index, assign and join all the fields of a dataclass at once."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*[field[index] for field in vars(self).values()])

    def __setitem__(self, index: Any, other: Self) -> None:
        for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True):
            mine[index] = theirs

    def copy(self) -> Self:
        return type(self)(*[field.copy() for field in vars(self).values()])

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*[np.concatenate(column) for column in columns])

    @classmethod
    def gather(cls, parts: Sequence[Self], places: Sequence[Any]) -> Self:
        """Join parts, and put each entry at its place."""
        joined, order = cls.join(parts), np.concatenate(places)
        return joined if (order[1:] > order[:-1]).all() else joined[np.argsort(order)]


@dataclass
class Point(Batch):
    """Weights on the letters, and the slopes at which they tilt the kernel."""

    log_p: Array
    rho: Array
    nu: Array


@dataclass
class Solution(Batch):
    """A mixture of the joint laws of some points, and what it proves.

    `value`, `cost`, `info` and `divergence` are averages over the mixture. By convexity, the
    mixed law does at least as well as they say.
    """

    #: The slopes at which `bound` holds, and the weights that prove it.
    rho: Array
    nu: Array
    log_p: Array
    #: V(ρ, ν) is at most this.
    bound: Array
    #: The law's objective without the penalty: V(ρ, ν) ≥ value − ν·cost for every ν.
    value: Array
    cost: Array
    #: The mutual information, with the program's sign.
    info: Array
    divergence: Array
    #: The parts of the mixture, along axis 1.
    shares: Array
    part_log_p: Array
    part_rho: Array
    part_nu: Array

    @classmethod
    def single(cls, point: Point, *facts: Array) -> "Solution":
        """A mixture of one part. `facts` are the fields from `bound` to `divergence`."""
        parts = point.log_p[:, None], point.rho[:, None], point.nu[:, None]
        fields = (point.rho, point.nu, point.log_p, *facts, np.ones((len(point), 1)), *parts)
        return cls(*fields).copy()

    def mixed(self, other: "Solution", share: Array | float) -> "Solution":
        """Give `other` this share of the mixture. The bound stays."""
        share = np.broadcast_to(share, len(self))
        shares = [self.shares * (1 - share[:, None]), other.shares * share[:, None]]
        fields = {name: getattr(self, name).copy() for name in _CERTIFICATE}
        for name in ("value", "cost", "info", "divergence"):
            fields[name] = (1 - share) * getattr(self, name) + share * getattr(other, name)
        fields["shares"] = np.concatenate(shares, axis=1)
        for name in ("part_log_p", "part_rho", "part_nu"):
            fields[name] = np.concatenate([getattr(self, name), getattr(other, name)], axis=1)
        return Solution(**fields)

    def certified_by(self, other: "Solution") -> "Solution":
        """The same law, with the other's bound."""
        return replace(self, **{name: getattr(other, name).copy() for name in _CERTIFICATE})

    def doubled(self) -> "Solution":
        """The same law, with room for twice the parts."""
        return self.mixed(self, 0.0)

    def weights(self) -> Array:
        """The average of the parts' weights on the letters."""
        return vecmat(self.shares, np.exp(self.part_log_p))

    def part(self, index: int, k: int) -> Point:
        """One part of one entry's mixture, as a batch of one."""
        at = slice(index, index + 1), k
        return Point(self.part_log_p[at], self.part_rho[at], self.part_nu[at])

    def gap(self) -> Array:
        """The duality gap of V(ρ, ν)."""
        return self.bound - (self.value - np.where(np.isinf(self.nu), 0.0, self.nu * self.cost))

    def dual_bound(self, budget: Array) -> Array:
        """The upper bound on min over ν of V + ν·budget."""
        return self.bound + extended_product(self.nu, budget)
