"""A global search over ν for ρ > 0, where L(ρ, ν) − νΔ need not be concave.

An output law Q gives each source letter the *demand* h_x = −log Σ_y Q e^{−νd} − νΔ. Every law q
of the source then has ℓ(q, ν) − νΔ ≤ E_q h, where ℓ is the rate-distortion Lagrangian, and
R(Δ | q) is the largest ℓ(q, ν) − νΔ. So demands that cover every ν bound every R(Δ | q).

Between two solved values of ν, a width w apart, mix their output laws in the shares 1 − θ and θ.
Each log Σ_y Q e^{−νd} lies above its tangent in ν, whose slope is minus the mean distortion d̄_x,
and the logarithm is concave, so

    h ≤ (1 − θ) h_a + θ h_b + θ (1 − θ) w (d̄_a − d̄_b).

This parabola lies in the hull of its two ends and two inner control points. Each objective is
quasi-convex in h, so those four points bound it, with an error that falls as w².
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._base._types import Array, Index
from .._engines.programs.source import SourceProgram
from .._engines.solver.batch import Batch, Point, Solution
from .._engines.solver.letters import at_slopes, in_chunks, solve, warm
from .._engines.solver.newton import Goal
from .._engines.solver.program import tilted_mean
from .._engines.solver.scale import SEARCH_FLOOR, allowed_gap
from ._tilting import least_divergence

_ROUNDS = 60
#: Past this ρ, rounding in a rate is no longer small beside the tolerance.
_LARGEST_RHO = 2.0**24
_SMALLEST_RHO = 1e-12
_RETRIES, _BISECTIONS = 3, 9


@dataclass
class Nodes(Batch):
    """Solved points, each for one entry of the search."""

    entry: Index
    rho: Array
    nu: Array
    weights: Array
    demand: Array
    #: d̄_x − Δ, the slope of the demand in ν.
    slope: Array
    #: The most that the demand can rise at any larger ν, with the same output law.
    headroom: Array
    #: The tilted source law q, D(q ‖ P), and a lower bound on R(Δ | q).
    law: Array
    divergence: Array
    rate: Array


class NuSearch(ABC):
    """Branch and bound over ν, for a batch of entries that each maximise some objective."""

    def __init__(self, program: SourceProgram, budget: Array, tol: Array) -> None:
        self.program, self.budget, self.tol = program, budget, tol
        #: The best objective that a node attains, for each entry.
        self.lower = np.full(len(budget), -np.inf)
        zeros, columns = np.zeros(len(budget)), np.zeros((len(budget), program.shape[1]))
        weights = np.zeros((len(budget), program.shape[0]))
        #: The nodes that attain `lower`, once that is finite.
        self.best = Nodes(
            np.arange(len(budget)), zeros, zeros, weights, *(columns,) * 4, *(zeros,) * 2
        ).copy()

    @abstractmethod
    def solve(self, entry: Index, nu: Array, near: tuple[Array, Array] | None) -> Nodes:
        """The optimum at each ν. `near` holds the weights and the ρ of a neighbour."""

    @abstractmethod
    def goal(self, entry: Index, rho: Array) -> Goal:
        """What Newton's method seeks from these values of ρ."""

    @abstractmethod
    def attained(self, nodes: Nodes) -> Array:
        """The objective at the nodes' source laws."""

    @abstractmethod
    def ceiling(self, nodes: Nodes, demand: Array) -> Array:
        """The most that the objective can be under this demand."""

    def size(self, entry: Index) -> Array:
        """The scale of the objective, as far as it is known."""
        return np.abs(self.lower[entry])

    def aim(self, entry: Index) -> Array:
        """The gap at which these entries stop."""
        return allowed_gap(self.tol[entry], self.size(entry), SEARCH_FLOOR)

    def tail(self, nodes: Nodes) -> Array:
        """The most that the objective can be at the nodes' ν or any larger one."""
        return self.ceiling(nodes, nodes.demand + nodes.headroom)

    def run(self) -> tuple[Array, Array]:
        """Lower and upper bounds. `best` then holds the nodes that attain the lower ones."""
        count = len(self.budget)
        # With a budget of 0, only the nearest reproductions count, and ν is inf.
        rungs = np.array([0, 0.25, 0.5, 1, 2, 4])
        ladder = self.program.guess_nu(self.budget)[:, None] * rungs
        ladder[self.budget == 0] = np.inf
        used = (self.budget > 0)[:, None] | (rungs == 0)
        entry, nu = np.nonzero(used)[0], ladder[used]
        accuracy = self.node_tol(entry, np.zeros(len(entry)))
        nodes = self.solve(entry, nu, None)
        self.see(nodes)
        if (coarse := accuracy > 0.2 * self.aim(entry)).any():
            # The objective has proved small, and no split could remove a node's own gap.
            coarse &= self.ceiling(nodes, nodes.demand) > self.lower[entry] + 0.2 * self.aim(entry)
        if coarse.any():
            nodes[coarse] = self.solve(entry[coarse], nu[coarse], None)
            self.see(nodes)

        final = np.r_[entry[1:] != entry[:-1], True]
        a, b, tails = nodes[~final], nodes[np.roll(~final, 1)], nodes[final]
        upper = np.full(count, -np.inf)
        allowance = np.full(count, np.clip(3e7 // np.prod(self.program.shape), 120, 2000))
        for round_ in range(_ROUNDS + 1):
            owner = np.concatenate([a.entry, tails.entry])
            bounds = np.concatenate([self._between(a, b), self.tail(tails)])
            bounds[np.isnan(bounds)] = np.inf
            split = bounds > self.lower[owner] + self.aim(owner)
            split &= np.r_[b.nu - a.nu > 1e-13 * b.nu, tails.nu < 1e30]
            allowance -= np.bincount(owner[split], minlength=count)
            split &= (allowance[owner] >= 0) & (round_ < _ROUNDS)
            np.maximum.at(upper, owner[~split], bounds[~split])
            if not split.any():
                break
            inner, outer = split[: len(a)], split[len(a) :]
            a, b, tails = a[inner], b[inner], tails[outer]
            weights = np.concatenate([(a.weights + b.weights) / 2, tails.weights])
            rho = np.concatenate([np.minimum(a.rho, b.rho), tails.rho])
            nu = np.concatenate([(a.nu + b.nu) / 2, 4 * tails.nu])
            new = self.solve(owner[split], nu, (weights, rho))
            self.see(new)
            middle, further = new[: len(a)], new[len(a) :]
            a, b, tails = Nodes.join([a, middle, tails]), Nodes.join([middle, b, further]), further
        self._polish()
        return self.lower, np.maximum(upper, self.lower)

    def see(self, nodes: Nodes) -> None:
        """Keep each entry's best node."""
        attained = np.nan_to_num(self.attained(nodes), nan=-np.inf, neginf=-np.inf)
        np.maximum.at(self.lower, nodes.entry, attained)
        wins = (attained == self.lower[nodes.entry]) & (attained > -np.inf)
        self.best[nodes.entry[wins]] = nodes[wins]

    def _between(self, a: Nodes, b: Nodes) -> Array:
        bump = (b.nu - a.nu)[:, None] * (a.slope - b.slope) / 4
        third = (b.demand - a.demand) / 4
        hull = [a.demand, a.demand + third + bump, b.demand - third + bump, b.demand]
        return (
            self.ceiling(Nodes.join([a, a, b, b]), np.concatenate(hull)).reshape(4, -1).max(axis=0)
        )

    def _polish(self) -> None:
        """Newton's method in ν too, from each best node."""
        best = self.best[(self.best.nu > 0) & (self.best.nu < np.inf)]
        if len(best):
            start = warm(self.program, best.weights, best.rho, best.nu, lift=1e-6)
            found = solve(self.program, start, self.goal(best.entry, best.rho), free_nu=True)
            self.see(self.read(best.entry, found))

    def at_fixed_rho(self, entry: Index, rho: Array, nu: Array, weights: Array | None) -> Nodes:
        return self.read(
            entry, at_slopes(self.program, rho, nu, self.node_tol(entry, rho), weights)
        )

    def node_tol(self, entry: Index, rho: Array) -> Array:
        """Far inside the search's tolerance, but above the rounding in Z^(−ρ)."""
        return np.maximum(np.clip(1e-4 * self.aim(entry), 1e-13, 1e-10), 1e-15 * rho)

    def read(self, entry: Index, found: Solution) -> Nodes:
        """What solved points prove."""
        lossless = np.isinf(found.nu)
        point = Point(found.log_p, found.rho, np.where(lossless, 0.0, found.nu))
        facts = np.empty((len(entry), 4, self.program.shape[1]))
        for program, own in ((self.program, ~lossless), (None, lossless)):
            if own.any():
                facts[own] = _facts(
                    program or self.program.cheapest()[0], point[own], self.budget[entry[own]]
                )
        demand, slope, headroom, log_law = facts.transpose(1, 0, 2)
        law = np.exp(log_law)
        divergence = np.maximum(np.vecdot(law, log_law - self.program.log_law), 0.0)
        # By how much Q can miss the best output law for q: the certificate's own gap.
        gap = found.bound - found.value + point.nu * found.cost
        rate = np.vecdot(law, demand) - np.maximum(gap, 0.0)
        weights = np.exp(point.log_p)
        return Nodes(
            entry, found.rho, found.nu, weights, demand, slope, headroom, law, divergence, rate
        )


def _facts(program: SourceProgram, point: Point, budget: Array) -> Array:
    """The demand, its slope, its headroom and the log source law, along axis 1."""

    def read(part: slice) -> Array:
        tilted, nu = program.tilt(point[part]), point.nu[part, None]
        over = program.floor - budget[part, None]
        slope = np.einsum("bij,ij->bj", tilted.backward, program.excess) + over
        # The reproductions within Δ of a letter keep their part of Z e^{νΔ} as ν grows.
        near = np.einsum("bij,bij->bj", tilted.backward, program.excess + over[:, None, :] <= 0)
        headroom = np.where(slope <= 0, 0.0, -np.log(near))
        return np.stack([nu * over - tilted.log_z, slope, headroom, tilted.log_columns], axis=1)

    return in_chunks(program, len(point), read)


class CutoffSearch(NuSearch):
    """The largest R(Δ | q) − D(q ‖ P)/ρ, which is the cutoff rate."""

    def __init__(self, program: SourceProgram, rho: Array, budget: Array, tol: Array) -> None:
        super().__init__(program, budget, tol)
        self.rho = rho

    def solve(self, entry: Index, nu: Array, near: tuple[Array, Array] | None) -> Nodes:
        return self.at_fixed_rho(entry, self.rho[entry], nu, None if near is None else near[0])

    def goal(self, entry: Index, rho: Array) -> Goal:
        return Goal.at(rho, self.budget[entry], self.node_tol(entry, rho))

    def attained(self, nodes: Nodes) -> Array:
        rho = self.rho[nodes.entry]
        # At the node's own ρ, this is E_q h − D/ρ with no division of rounding by a small ρ.
        exact = self.ceiling(nodes, nodes.demand) - np.vecdot(nodes.law, nodes.demand) + nodes.rate
        return np.where(nodes.rho == rho, exact, nodes.rate - nodes.divergence / rho)

    def ceiling(self, nodes: Nodes, demand: Array) -> Array:
        return tilted_mean(self.program.log_law, demand, self.rho[nodes.entry])


class MartonSearch(NuSearch):
    """The largest −D(q ‖ P) among source laws with R(Δ | q) ≥ R, for rates above R(Δ | P)."""

    def __init__(self, program: SourceProgram, rate: Array, budget: Array, tol: Array) -> None:
        super().__init__(program, budget, tol)
        self.rate = rate

    def size(self, entry: Index) -> Array:
        # Just above R(Δ | P) the exponent is tiny, but the rate still pins the law down.
        return np.maximum(super().size(entry), self.rate[entry])

    def goal(self, entry: Index, rho: Array) -> Goal:
        high = np.clip(4 * rho, 16.0, _LARGEST_RHO)
        tol = np.maximum(self.node_tol(entry, 0 * rho) / np.maximum(rho / 64, 1), 1e-15 * high)
        # Aim a hair above the rate, so that the certified rate still reaches it.
        return Goal(
            0 * high + _SMALLEST_RHO, high, -self.rate[entry] - tol, self.budget[entry], tol
        )

    def solve(self, entry: Index, nu: Array, near: tuple[Array, Array] | None) -> Nodes:
        """Raise ρ until the law needs the rate, or until it is plain that it would be no use."""
        cold = self.program.start(np.ones(len(nu)), nu)
        start = cold if near is None else warm(self.program, *near, nu, lift=1e-6)
        goal = self.goal(entry, start.rho)
        nodes = self._seek(entry, start, goal, _RETRIES)
        again = (nodes.rho >= goal.high) & (goal.high < _LARGEST_RHO)
        again &= self.ceiling(nodes, nodes.demand) > self.lower[entry]
        if again.any():
            short = nodes[again]
            nodes[again] = self.solve(short.entry, short.nu, (short.weights, short.rho))
        return nodes

    def _seek(self, entry: Index, start: Point, goal: Goal, retries: int) -> Nodes:
        """Newton's method in (Q, ρ). Where it gets lost, bisect ρ and try again."""
        nodes = self.read(entry, solve(self.program, start, goal, steps=40))
        miss = np.vecdot(nodes.law, nodes.demand) + goal.rate
        held = np.where(miss < 0, nodes.rho >= goal.high, nodes.rho <= goal.low)
        gap = np.vecdot(nodes.law, nodes.demand) - nodes.rate
        lost = ~(gap + np.abs(miss) * ~held <= np.maximum(2 * goal.tol, 1e-12))
        if not (retries and lost.any()):
            return nodes
        entry, nu, goal, weights = entry[lost], start.nu[lost], goal[lost], None
        for _ in range(_BISECTIONS):
            middle = self.at_fixed_rho(entry, np.sqrt(goal.low * goal.high), nu, weights)
            self.see(middle)
            short, weights = middle.rate < -goal.rate, middle.weights
            goal.low[short], goal.high[~short] = middle.rho[short], middle.rho[~short]
        start = warm(self.program, middle.weights, middle.rho, nu, lift=1e-9)
        nodes[lost] = self._seek(entry, start, goal, retries - 1)
        return nodes

    def attained(self, nodes: Nodes) -> Array:
        return np.where(nodes.rate >= self.rate[nodes.entry], -nodes.divergence, -np.inf)

    def ceiling(self, nodes: Nodes, demand: Array) -> Array:
        excess = demand - self.rate[nodes.entry, None]
        return -least_divergence(self.program.log_law, excess, nodes.rho)[0]

    def tail(self, nodes: Nodes) -> Array:
        # A law that needs the rate further out needs it here too, or else has a rising demand.
        rising = -least_divergence(self.program.log_law, nodes.slope, np.ones(len(nodes)))[0]
        either = np.maximum(self.ceiling(nodes, nodes.demand), rising)
        return np.fmin(super().tail(nodes), either)
