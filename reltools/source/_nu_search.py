"""A global search over ν for ρ > 0, where L(ρ, ν) − νΔ need not be concave.

    maximise over q and ν an objective of ℓ(q, ν) − νΔ and D(q ‖ P).

Newton's method first finds a local maximum, and branch and bound then proves it global or finds a
better one. The objectives are quasi-convex in the tilted information h, so an interval's control
points (`_nu_nodes`) bound them. Any output law gives a bound. So a new node first borrows the law
of its neighbours, which takes one pass over the matrix, and is solved only if that is too poor.
"""

from abc import abstractmethod

import numpy as np

from .._base._logs import means
from .._base._types import Array, Index, Mask
from .._engines.programs.source import SourceProgram
from .._engines.solver.batch import Point, Solution
from .._engines.solver.branch_and_bound import BranchAndBound
from .._engines.solver.interior_point import Target
from .._engines.solver.kernel import LOG_ZERO
from .._engines.solver.lagrangian import at_slopes
from .._engines.solver.tolerance import SEARCH_PRECISION, allowed_gap
from .._engines.solver.working_set import solve
from ._nu_nodes import Nodes, control_points
from ._tilting import least_divergence

#: Past this ρ, rounding in a rate is no longer small beside the tolerance.
_LARGEST_RHO = 2.0**24
_SMALLEST_RHO = 1e-12
_RETRIES, _BISECTIONS = 3, 9
#: The first nodes, as multiples of the best ν so far.
_GRID = np.array([0, 0.25, 0.5, 0.85, 1, 1.15, 2, 4])


class NuSearch(BranchAndBound[Nodes]):
    """Each entry has its own intervals. Its last one ends at a node whose ν is inf."""

    def __init__(self, program: SourceProgram, budget: Array, tol: Array) -> None:
        self.program, self.budget, self.tol = program, budget, tol
        self.lower = np.full(len(budget), -np.inf)
        #: The nodes that attain `lower`, once that is finite.
        self.best = Nodes.blank(program, len(budget))
        #: The nodes that each entry has left.
        self.allowance = np.full(len(budget), np.clip(3e7 // np.prod(program.shape), 120, 2000))

    @abstractmethod
    def solve(self, entry: Index, nu: Array, near: tuple[Array, Array] | None) -> Nodes:
        """The optimum at each ν. `near` holds the weights and the ρ of a neighbour."""

    @abstractmethod
    def target(self, entry: Index, rho: Array) -> Target:
        """What Newton's method seeks from these values of ρ."""

    @abstractmethod
    def attained(self, nodes: Nodes) -> Array:
        """The objective at the nodes' source laws."""

    @abstractmethod
    def dual_bound(self, entry: Index, rho: Array, information: Array) -> Array:
        """The most that the objective can be under this h. `rho` is a guess at the best tilt."""

    def size(self, entry: Index) -> Array:
        """The scale of the objective, as far as it is known."""
        return np.abs(self.lower[entry])

    def allowed_gap(self, entry: Index) -> Array:
        return allowed_gap(self.tol[entry], self.size(entry), SEARCH_PRECISION)

    def tail_bound(self, nodes: Nodes) -> Array:
        """The most that the objective can be at the nodes' ν or any larger one."""
        return self.dual_bound(nodes.entry, nodes.rho, nodes.information + nodes.tail_rise)

    def node_tol(self, entry: Index, rho: Array) -> Array:
        """Far inside the search's tolerance, but above the rounding in Z^(−ρ)."""
        return np.maximum(np.clip(1e-4 * self.allowed_gap(entry), 1e-13, 1e-10), 1e-15 * rho)

    def run(self, start: Point, warm: bool) -> tuple[Array, Array]:
        """Lower and upper bounds. `best` then holds the nodes that attain the lower ones."""
        # With a budget of 0, only the nearest reproductions count, and ν is inf.
        lossy = self.budget > 0
        centre = self.best.copy()
        if (own := np.flatnonzero(lossy)).size:
            centre[own] = self.local_search(own, start[own], warm)
        guess = self.program.guess_nu(self.budget)
        nu = np.where((centre.nu > 1e-2 * guess) & (centre.nu < 1e4 * guess), centre.nu, guess)
        entry, place = np.nonzero(lossy[:, None] | (_GRID == 1))
        nu = np.where(lossy, nu, np.inf)[entry] * _GRID[place]
        nodes = self.visit(entry, nu, centre.weights[entry], centre.rho[entry], cold=True)
        final = np.r_[entry[1:] != entry[:-1], True]
        right = nodes[np.arange(len(entry)) + ~final]
        right.nu[final] = np.inf
        upper = self.upper_bounds(nodes, right)

        best = self.best[(self.best.nu > 0) & (self.best.nu < np.inf)]
        residual = best.nu * np.abs(np.vecdot(best.law, best.slope))
        if len(best := best[residual > self.node_tol(best.entry, best.rho)]):
            start = self.program.warm_start(best.weights, best.rho, best.nu, 1e-6)
            self.local_search(best.entry, start, True)
        return self.lower, np.maximum(upper, self.lower)

    def local_search(self, entry: Index, start: Point, warm: bool) -> Nodes:
        """Newton's method in ν too."""
        target = self.target(entry, start.rho)
        found = solve(self.program, start, target, free_nu=True, warm=warm, steps=40)
        self.see(nodes := self.read(entry, found))
        return nodes

    def bound(self, left: Nodes, right: Nodes) -> tuple[Index, Array]:
        tail, bounds = np.isinf(right.nu), np.empty(len(left))
        if tail.any():
            bounds[tail] = self.tail_bound(left[tail])
        if not tail.all():
            a, b = left[~tail], right[~tail]
            rho = np.concatenate([a.rho, a.rho, b.rho, b.rho])
            points = control_points(a, b).reshape(len(rho), -1)
            four = self.dual_bound(np.tile(a.entry, 4), rho, points)
            bounds[~tail] = four.reshape(4, -1).max(axis=0)
        return left.entry[:, None], bounds[:, None]

    def can_branch(self, left: Nodes, right: Nodes, wanted: Mask) -> Mask:
        wanted = wanted & (left.nu < np.minimum((1 - 1e-13) * right.nu, 1e30))
        self.allowance -= np.bincount(left.entry[wanted], minlength=len(self.allowance))
        return wanted & (self.allowance[left.entry] >= 0)

    def branch(self, left: Nodes, right: Nodes) -> tuple[Nodes, Nodes]:
        # Only near the best node must the intervals be short, so they shrink towards it faster.
        best = self.best.nu[left.entry]
        share = np.where(left.nu == best, 0.25, np.where(right.nu == best, 0.75, 0.5))
        nu = np.where(np.isinf(right.nu), 4 * left.nu, left.nu + share * (right.nu - left.nu))
        share[np.isinf(right.nu)] = 0.0
        weights = left.weights + share[:, None] * (right.weights - left.weights)
        new = self.visit(left.entry, nu, weights, np.minimum(left.rho, right.rho))
        return Nodes.join([left, new]), Nodes.join([new, right])

    def visit(
        self, entry: Index, nu: Array, weights: Array, rho: Array, cold: bool = False
    ) -> Nodes:
        """Nodes with the given output laws or, where their bounds are too high, with the best."""
        point = Point(np.maximum(np.log(weights), LOG_ZERO), rho, nu)
        nodes = Nodes.at(self.program, entry, point, self.budget[entry], np.inf)
        poor = self._stands_out(nodes) | ~weights.any(axis=1)
        if (own := np.flatnonzero(poor & (nu > 1.5 * self.best.nu[entry]) & (nu < np.inf))).size:
            # A much larger ν needs reproductions that the borrowed law leaves out.
            spread = self.program.warm_start(weights[own], rho[own], nu[own], 0.25)
            tried = Nodes.at(self.program, entry[own], spread, self.budget[entry[own]], np.inf)
            enough = ~self._stands_out(tried) & weights[own].any(axis=1)
            nodes[own[enough]], poor[own[enough]] = tried[enough], False
        for _ in range(2):
            if not poor.any():
                break
            accuracy = self.node_tol(entry, 0 * rho)
            near = None if cold else (weights[poor], rho[poor])
            nodes[poor] = solved = self.solve(entry[poor], nu[poor], near)
            self.see(solved)
            # If the objective has proved small, no split could remove a node's own gap.
            if (poor := poor & (accuracy > 0.2 * self.allowed_gap(entry))).any():
                poor &= self._stands_out(nodes)
        return nodes

    def _stands_out(self, nodes: Nodes) -> Mask:
        """Where a node's own upper bound is not safely under the best value."""
        level = self.lower[nodes.entry] + 0.2 * self.allowed_gap(nodes.entry)
        return ~(self.dual_bound(nodes.entry, nodes.rho, nodes.information) <= level)

    def see(self, nodes: Nodes) -> None:
        """Keep each entry's best node."""
        attained = np.nan_to_num(self.attained(nodes), nan=-np.inf, neginf=-np.inf)
        np.maximum.at(self.lower, nodes.entry, attained)
        wins = (attained == self.lower[nodes.entry]) & (attained > -np.inf)
        self.best[nodes.entry[wins]] = nodes[wins]

    def at_fixed_rho(self, entry: Index, rho: Array, nu: Array, weights: Array | None) -> Nodes:
        tol = self.node_tol(entry, rho)
        return self.read(entry, at_slopes(self.program, rho, nu, tol, weights))

    def read(self, entry: Index, found: Solution) -> Nodes:
        """What solved points prove."""
        point = Point(found.log_p, found.rho, found.nu)
        return Nodes.at(self.program, entry, point, self.budget[entry], found.gap())


class CutoffSearch(NuSearch):
    """The largest R(Δ | q) − D(q ‖ P)/ρ, which is the cutoff rate."""

    def __init__(self, program: SourceProgram, rho: Array, budget: Array, tol: Array) -> None:
        super().__init__(program, budget, tol)
        self.rho = rho

    def allowed_gap(self, entry: Index) -> Array:
        # No split closes the gap that the program's own error leaves.
        return np.maximum(super().allowed_gap(entry), 2.25 * self.program.error)

    def solve(self, entry: Index, nu: Array, near: tuple[Array, Array] | None) -> Nodes:
        return self.at_fixed_rho(entry, self.rho[entry], nu, None if near is None else near[0])

    def target(self, entry: Index, rho: Array) -> Target:
        rho = self.rho[entry]
        return Target.at(rho, self.budget[entry], self.node_tol(entry, rho))

    def attained(self, nodes: Nodes) -> Array:
        rho, error = self.rho[nodes.entry], self.program.error
        # At the node's own ρ, this is E_q h − D/ρ with no division of rounding by a small ρ.
        exact = means(self.program.log_law, nodes.information, rho)
        exact += nodes.rate - np.vecdot(nodes.law, nodes.information)
        return np.where(nodes.rho == rho, exact, nodes.rate - nodes.divergence / rho) - error

    def dual_bound(self, entry: Index, rho: Array, information: Array) -> Array:
        return means(self.program.log_law, information, self.rho[entry]) + self.program.error


class MartonSearch(NuSearch):
    """The largest −D(q ‖ P) among source laws with R(Δ | q) ≥ R, for rates above R(Δ | P)."""

    def __init__(self, program: SourceProgram, rate: Array, budget: Array, tol: Array) -> None:
        super().__init__(program, budget, tol)
        self.rate = rate

    def size(self, entry: Index) -> Array:
        # Just above R(Δ | P) the exponent is tiny, but the rate still pins the law down.
        return np.maximum(super().size(entry), self.rate[entry])

    def target(self, entry: Index, rho: Array) -> Target:
        high = np.clip(4 * rho, 16.0, _LARGEST_RHO)
        tol = np.maximum(self.node_tol(entry, 0 * rho) / np.maximum(rho / 64, 1), 1e-15 * high)
        # Aim a hair above the rate, so that the certified rate still reaches it.
        rate = self.rate[entry] + self.program.error + tol
        return Target(0 * high + _SMALLEST_RHO, high, -rate, self.budget[entry], tol)

    def solve(self, entry: Index, nu: Array, near: tuple[Array, Array] | None) -> Nodes:
        """Raise ρ until the law needs the rate, or until it is plain that it would be no use."""
        if near is None:
            start = self.program.start(np.ones(len(nu)), nu)
        else:
            start = self.program.warm_start(*near, nu, 1e-6)
        target = self.target(entry, start.rho)
        nodes = self._seek(entry, start, target, _RETRIES, near is not None)
        again = (nodes.rho >= target.high) & (target.high < _LARGEST_RHO)
        again &= self.dual_bound(entry, nodes.rho, nodes.information) > self.lower[entry]
        if again.any():
            short = nodes[again]
            nodes[again] = self.solve(short.entry, short.nu, (short.weights, short.rho))
        return nodes

    def _seek(self, entry: Index, start: Point, target: Target, retries: int, warm: bool) -> Nodes:
        """Newton's method in (Q, ρ). Where it diverges, bisect ρ and try again."""
        nodes = self.read(entry, solve(self.program, start, target, warm=warm, steps=40))
        mean = np.vecdot(nodes.law, nodes.information)
        miss = mean + target.rate
        held = np.where(miss < 0, nodes.rho >= target.high, nodes.rho <= target.low)
        lost = ~(mean - nodes.rate + np.abs(miss) * ~held <= np.maximum(2 * target.tol, 1e-12))
        if not (retries and lost.any()):
            return nodes
        entry, nu, target, weights = entry[lost], start.nu[lost], target[lost], None
        for _ in range(_BISECTIONS):
            middle = self.at_fixed_rho(entry, np.sqrt(target.low * target.high), nu, weights)
            self.see(middle)
            short, weights = middle.rate < -target.rate, middle.weights
            target.low[short], target.high[~short] = middle.rho[short], middle.rho[~short]
        start = self.program.warm_start(middle.weights, middle.rho, nu, 1e-9)
        nodes[lost] = self._seek(entry, start, target, retries - 1, True)
        return nodes

    def attained(self, nodes: Nodes) -> Array:
        reached = nodes.rate >= self.rate[nodes.entry] + self.program.error
        return np.where(reached, -nodes.divergence, -np.inf)

    def dual_bound(self, entry: Index, rho: Array, information: Array) -> Array:
        excess = information - (self.rate[entry, None] - self.program.error)
        return -least_divergence(self.program.log_law, excess, rho)[0]

    def tail_bound(self, nodes: Nodes) -> Array:
        # A law that needs the rate further out needs it here too, or else has a rising E_q h.
        rising = -least_divergence(self.program.log_law, nodes.slope, np.ones(len(nodes)))[0]
        here = self.dual_bound(nodes.entry, nodes.rho, nodes.information)
        return np.fmin(super().tail_bound(nodes), np.maximum(here, rising))
