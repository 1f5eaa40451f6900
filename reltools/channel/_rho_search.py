"""Global searches over ρ > 0, on the bounds of `_rho_nodes`.

    error exponent:  max of E(ρ) − ρR,        critical rate:  min of (E(1) − E(ρ))/(1 − ρ).

All the rates of a curve share one set of nodes.
"""

from abc import abstractmethod

import numpy as np

from .._base._products import extended_product
from .._base._types import Array, Index, Mask
from .._engines.programs.channel import ChannelProgram
from .._engines.solver.batch import Solution
from .._engines.solver.branch_and_bound import BranchAndBound
from .._engines.solver.budget import first_nu, mark_binding
from .._engines.solver.interior_point import Target
from .._engines.solver.tolerance import (
    SEARCH_PRECISION,
    SOLVE_PRECISION,
    allowed_gap,
    finer_tol,
    precision_at,
)
from .._engines.solver.working_set import solve
from ._rho_nodes import GallagerCurve, Nodes

#: Past this ρ, rounding in the cutoff rate is no longer small beside the tolerance.
_LARGEST_RHO = 4.0**12
#: From this ρ on, the optimisers are nearly linear in 1/(1 + ρ).
_LINEAR_RHO = 256.0
#: From this ρ on, a node's own gap may be due to rounding. Few such intervals are split.
_NOISY_RHO, _NOISY_SPLITS = 1e4, 24
#: A rate this close to a bound counts as equal to it.
_ROUNDING = 1e-12


class RhoSearch(BranchAndBound[Nodes]):
    """An interval is cut into pieces that are equal in log(1 + ρ)."""

    def __init__(self, curve: GallagerCurve, entries: int, tol: float) -> None:
        self.curve, self.tol, self.lower = curve, tol, np.full(entries, -np.inf)
        size = np.prod(curve.program.shape)
        #: Solves left. All rates share them, so this does not grow with the curve.
        self.allowance = int(np.clip(2e9 / size, 200, 20_000))
        #: The pieces that one round makes of an interval. For a small channel, more cost nothing.
        self.ways = 4 if size <= 256 else 2

    @abstractmethod
    def see(self, nodes: Nodes) -> None:
        """Raise `lower` to what new nodes attain."""

    def allowed_gap(self, entry: Index) -> Array | float:
        return 0.9 * self.tol

    def can_branch(self, left: Nodes, right: Nodes, wanted: Mask) -> Mask:
        self.allowance -= int(wanted.sum()) * (self.ways - 1)
        return wanted & (right.rho - left.rho > 1e-15 * (1 + left.rho)) & (self.allowance >= 0)

    def branch(self, left: Nodes, right: Nodes) -> tuple[Nodes, Nodes]:
        shares = np.linspace(0, 1, self.ways + 1)[1:-1, None]
        rho = (1 + left.rho) ** (1 - shares) * (1 + right.rho) ** shares - 1
        weights = left.weights + shares[:, :, None] * (right.weights - left.weights)
        nu = left.nu + shares * (right.nu - left.nu)
        inner = self.curve.visit(rho.ravel(), (weights.reshape(rho.size, -1), nu.ravel()))
        self.see(inner)
        return Nodes.join([left, inner]), Nodes.join([inner, right])


class ExponentSearch(RhoSearch):
    """The largest E(ρ) − ρR for each rate."""

    def __init__(self, curve: GallagerCurve, rate: Array, tol: float) -> None:
        super().__init__(curve, len(rate), tol)
        self.rate, self.lower = rate, np.zeros(len(rate))
        #: A bound on the objective beyond the last node.
        self.tail = np.zeros(len(rate))
        self.noisy_splits = 0

    def allowed_gap(self, entry: Index) -> Array:
        # No split can bring the upper bound below the tail's, and nodes at a huge ρ are slow.
        return np.fmax(0.9 * self.tol, self.tail - self.lower)[entry]

    def see(self, nodes: Nodes) -> None:
        # No split closes the gap that the program's own error leaves, so none is tried for it.
        unclosed = 2 * nodes.rho * self.curve.program.error_at(nodes.rho)
        attained = nodes.rho * (nodes.lower - self.rate[:, None])
        attained += np.maximum(unclosed - 0.8 * self.tol, 0.0)
        np.fmax(self.lower, np.fmax.reduce(attained, axis=1), out=self.lower)

    def bound(self, left: Nodes, right: Nodes) -> tuple[Index, Array]:
        rho, height = self.curve.corners(left, right)
        bounds = np.empty((len(left), len(self.rate)))
        size = max(1, 2**16 // (len(self.rate) * rho.shape[1]))
        for i in range(0, len(left), size):
            own = slice(i, i + size)
            bounds[own] = (height[own, :, None] - rho[own, :, None] * self.rate).max(axis=1)
        # The cutoff rate falls with ρ. That settles a nearly useless channel, whose Q is noisy.
        falling = right.rho[:, None] * np.maximum(left.upper[:, None] - self.rate, 0.0)
        return np.arange(len(self.rate)), np.fmin(bounds, falling)

    def can_branch(self, left: Nodes, right: Nodes, wanted: Mask) -> Mask:
        # Rounding moves Q by ρε, and so E by ρ²ε. Such nodes are slow, and seldom help.
        gaps = [end.rho * (end.upper - end.lower) for end in (left, right)]
        noisy = (left.rho > _NOISY_RHO) & (np.minimum(*gaps) > self.tol)
        self.noisy_splits += int((wanted & noisy).sum())
        given_up = noisy & (self.noisy_splits > _NOISY_SPLITS)
        return super().can_branch(left, right, wanted & ~given_up)

    def _beyond(self, node: Nodes) -> Array:
        """A bound on the objective at any larger ρ, since the cutoff rate falls."""
        return np.where(node.upper <= self.rate, node.rho * (node.upper - self.rate), np.inf)

    def extend(self, nodes: Nodes, at_zero_rate: float) -> tuple[Nodes, Array]:
        """Add nodes until no larger ρ matters, and bound the objective beyond the last.

        `at_zero_rate` bounds E from above. Where the objective has no bound, `lower` becomes inf.
        """
        rate, factors = self.rate, 2.0 ** np.arange(1, self.ways)
        tail = np.full(len(rate), np.inf)
        while True:
            last = nodes[-1:]
            self.lower[rate < self.curve.least_divergent_rate(last) - _ROUNDING] = np.inf
            tail = np.fmin(tail, np.fmin(self._beyond(last), at_zero_rate - last.rho * rate))
            if np.isinf(at_zero_rate) and last.rho >= _LINEAR_RHO:
                # The cutoff rate nears R_∞ only as 1/ρ, too slowly to settle the rates close to it.
                far = self.curve.extrapolated(nodes[-2:-1], last)
                self.lower[rate < self.curve.least_divergent_rate(far) - _ROUNDING] = np.inf
                tail = np.fmin(tail, np.maximum(self.bound(last, far)[1][0], self._beyond(far)))
            if not (tail > self.lower + self.tol / 2).any() or last.rho >= _LARGEST_RHO:
                return nodes, tail
            near = np.repeat(last.weights, len(factors), axis=0), last.nu / factors
            further = self.curve.visit(last.rho * factors, near)
            self.see(further)
            nodes = Nodes.join([nodes, further])


def error_exponent(
    program: ChannelProgram, rate: Array, spare: float, tol: float, at_zero_rate: float | None
) -> tuple[Array, Array, Solution]:
    """Bounds on max of E(ρ) − ρR, and the laws that attain the lower ones.

    ρ runs over [0, 1] if `at_zero_rate` is None. Otherwise it has no limit, and `at_zero_rate`
    bounds E from above.
    """
    curve = GallagerCurve(program, spare, min(1e-10, tol / 100))
    nodes = curve.visit(np.linspace(0, 1, 5))
    capacity = max(float(nodes.upper[0]), 0.0)
    if small := capacity < np.sqrt(tol):
        least = float(precision_at(nodes.nu).max())
        curve.node_tol = float(finer_tol(curve.node_tol, capacity, least))
        tol = float(allowed_gap(tol, capacity, least * SEARCH_PRECISION / SOLVE_PRECISION))
    lower, upper = np.zeros(len(rate)), np.zeros(len(rate))
    best = curve.solved[0][np.zeros(len(rate), dtype=np.intp)]
    # The cutoff rate falls as ρ grows, so nothing is gained at or above the capacity.
    if (own := np.flatnonzero(rate < capacity - _ROUNDING)).size:
        search, polish_tol = ExponentSearch(curve, rate[own], tol), curve.node_tol
        search.see(nodes)
        curve.node_tol = tol / 30
        if at_zero_rate is not None:
            nodes, search.tail = search.extend(nodes, at_zero_rate)
        upper[own] = np.maximum(search.tail, search.upper_bounds(nodes[:-1], nodes[1:]))

        solved = Solution.join(curve.solved)
        heights = np.nan_to_num(solved.rho * (solved.value - rate[own, None]), nan=-np.inf)
        best[own], diverges = solved[heights.argmax(axis=1)], np.isinf(search.lower)
        if (finite := own[~diverges]).size:
            largest = 1.0 if at_zero_rate is None else _LARGEST_RHO
            best[finite] = _polished(curve, best[finite], rate[finite], largest, polish_tol)
        lower = extended_product(best.rho, best.value - program.error_at(best.rho) - rate)
        lower -= 1e-15 * np.maximum(best.rho - 1, 0.0)  # ρ magnifies the cutoff rate's rounding
        lower[own[diverges]] = best.rho[own[diverges]] = np.inf
    mark_binding(best, np.full(len(rate), spare), np.full(len(rate), small))
    return lower, np.maximum(upper, np.maximum(lower, 0.0)), best


def _polished(
    curve: GallagerCurve, start: Solution, rate: Array, largest: float, tol: float
) -> Solution:
    """Newton's method in (p, ν, ρ) from the best nodes. Keep whatever is better."""
    program = curve.program
    spare, room = np.full(len(rate), curve.spare), 0.05 + start.rho / 2
    low, high = np.maximum(start.rho - room, 1e-7), np.minimum(start.rho + room, largest)
    rho, nu = np.clip(start.rho, 1e-3, high), first_nu(program, spare, start.nu)
    target = Target(low, high, rate, spare, np.maximum(tol / np.maximum(rho, 1), 1e-14))
    point = program.warm_start(start.weights(), rho, nu)
    found = solve(program, point, target, free_nu=True, warm=True, steps=30).doubled()
    gain = found.rho * (found.value - rate) - start.rho * (start.value - rate)
    worse = ~((found.cost <= spare) & (gain > 0))
    found[worse] = start[worse]
    return found


class CriticalRateSearch(RhoSearch):
    """Minus the least slope of a chord of E that ends at the node `top`, where ρ = 1."""

    def __init__(self, curve: GallagerCurve, top: Nodes, tol: float) -> None:
        super().__init__(curve, 1, tol)
        self.top = top

    def see(self, nodes: Nodes) -> None:
        slopes = (self.top.upper - nodes.rho * nodes.lower) / (1 - nodes.rho)
        self.lower = np.maximum(self.lower, -slopes.min())

    def bound(self, left: Nodes, right: Nodes) -> tuple[Index, Array]:
        rho, height = self.curve.corners(left, right)
        # ρ = 1 is solved to rounding, so the broken line's own end stands for E(1).
        end = np.where(right.rho == 1, height[:, -1], self.top.lower)[:, None]
        inside = rho < 1 - 1e-2 * (right.rho - left.rho)[:, None]
        slopes = np.nan_to_num(np.where(inside, (end - height) / (1 - rho), np.inf), posinf=np.inf)
        return np.zeros(1, dtype=np.intp), -slopes.min(axis=1, keepdims=True).clip(min=0)

    def can_branch(self, left: Nodes, right: Nodes, wanted: Mask) -> Mask:
        return super().can_branch(left, right, wanted & (right.rho - left.rho > 1e-8))


def critical_rate(
    program: ChannelProgram, spare: float, tol: float
) -> tuple[float, float, Solution]:
    """Bounds on the least slope of a chord of E that ends at ρ = 1, and the solution there."""
    curve = GallagerCurve(program, spare, 1e-13)
    # Usually the shortest chords are the flattest, so the nodes crowd towards ρ = 1.
    halvings = np.arange(np.clip(-np.log2(tol), 2, 20))
    nodes = curve.visit(np.r_[1 - 0.5**halvings, 1.0])
    search = CriticalRateSearch(curve, nodes[-1:], tol)
    search.see(nodes[:-1])
    lower = -float(search.upper_bounds(nodes[:-1], nodes[1:])[0])
    upper = -float(search.lower[0])
    return min(lower, upper), upper, curve.solved[0][-1:]
