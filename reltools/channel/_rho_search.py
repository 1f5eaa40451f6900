"""A global search over ρ > 0 of E(ρ) − ρR, where E(ρ) = ρ·(cutoff rate) need not be concave.

Each solved ρ gives a lower bound. For an upper bound between two solved values, let α = 1/(1+ρ).
Any output law Q and any ν ≥ 0 give

    α E(ρ) ≤ max_x h_x,   h_x = −log Σ_y W^α Q^{1−α} + (1−α) ν (Γ − c(x)).

Move (1−α) log Q and (1−α) ν linearly in α between their optimal values at the two ends. By
Hölder's inequality Q then sums to at most 1, so the bound holds all the way, and each h_x is
concave, so it lies under its two end tangents. Dividing by α turns lines in α into lines in ρ:
E lies under a broken line with one corner for each x. Its error falls as the square of the width.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._base._products import matvec
from .._base._types import Array, Index, Mask
from .._engines.programs.channel import ChannelProgram
from .._engines.solver.batch import Batch, Point, Solution, price
from .._engines.solver.budget import first_nu, mark_binding, within_budget
from .._engines.solver.letters import in_chunks, solve, warm
from .._engines.solver.newton import Goal
from .._engines.solver.program import log_sum_exp
from .._engines.solver.scale import SEARCH_FLOOR, allowed_gap, finer_tol

#: Past this ρ, rounding in the cutoff rate is no longer small beside the tolerance.
_LARGEST_RHO = 4.0**12
_ROUNDS = 40
#: A rate this close to a bound counts as equal to it.
_ROUNDING = 1e-12


@dataclass
class Nodes(Batch):
    """Solved values of ρ: bounds on the cutoff rate there, and the optimisers."""

    rho: Array
    nu: Array
    floor: Array
    ceiling: Array
    weights: Array
    log_q_y: Array


class RhoSearch:
    """The values of ρ solved so far, for one channel and one cost limit."""

    def __init__(self, program: ChannelProgram, spare: float, node_tol: float) -> None:
        self.program, self.spare, self.node_tol = program, spare, node_tol
        self.solved: list[Solution] = []
        #: Solves left. All rates share them, so this does not grow with the curve.
        self.allowance = int(np.clip(2e9 / np.prod(program.shape), 200, 20_000))
        #: The pieces that one round makes of an interval. For a small channel, more cost nothing.
        self.ways = 4 if np.prod(program.shape) <= 256 else 2
        everything = np.arange(program.shape[0])
        #: The letters that the limit lets a code use, and their part of the channel.
        self.part, self.letters = program.cheapest() if spare == 0 else (program, everything)

    def visit(self, rho: Array, near: tuple[Array, Array] | None = None) -> Nodes:
        """Solve these values of ρ."""
        spare = np.full(len(rho), self.spare)
        tol = np.maximum(self.node_tol / np.maximum(rho, 1), 1e-14)
        found = within_budget(self.program, rho, spare, np.where(rho == 0, 1e-13, tol), near)
        self.solved.append(found)
        self.allowance -= len(rho)
        nu = np.where(np.isinf(found.nu), 0.0, found.nu)
        point = Point(found.log_p[:, self.letters], rho, nu)
        log_q_y = in_chunks(self.part, len(rho), lambda i: self.part.tilt(point[i]).log_columns)
        ceiling = found.ceiling(spare)
        return Nodes(rho, nu, found.value, ceiling, found.weights(), np.maximum(log_q_y, -700.0))

    def corners(self, a: Nodes, b: Nodes) -> tuple[Array, Array]:
        """ρ and height, at [interval, corner], of points whose hull lies above E there."""
        both = in_chunks(self.part, len(a), lambda i: np.stack(self._corners(a[i], b[i]), axis=1))
        return both[:, 0], both[:, 1]

    def _corners(self, a: Nodes, b: Nodes) -> tuple[Array, Array]:
        log_w = self.part.log_w
        left_over = self.spare - self.part.cost if np.isfinite(self.spare) else 0 * self.part.cost
        alpha = [1 / (1 + end.rho[:, None]) for end in (a, b)]
        rest = [end.rho[:, None] / (1 + end.rho[:, None]) for end in (a, b)]
        outputs = [r * end.log_q_y for r, end in zip(rest, (a, b), strict=True)]
        prices = [r * end.nu[:, None] * left_over for r, end in zip(rest, (a, b), strict=True)]
        heights, slopes = [], []
        for k in (0, 1):
            logs = alpha[k][:, :, None] * log_w + outputs[k][:, None, :]
            totals = log_sum_exp(logs)
            tilted = np.exp(logs - totals[:, :, None])
            drift = (alpha[1] - alpha[0]) * np.vecdot(tilted, log_w)
            drift += matvec(tilted, outputs[1] - outputs[0])
            heights.append(prices[k] - totals)
            slopes.append(prices[1] - prices[0] - drift)
        where = (heights[1] - slopes[1] - heights[0]) / (slopes[0] - slopes[1])
        where = np.clip(np.nan_to_num(where, nan=0.5), 0.0, 1.0)
        top = np.maximum(heights[0] + where * slopes[0], heights[1] - (1 - where) * slopes[1])
        at = alpha[0] + where * (alpha[1] - alpha[0])
        ends = [heights[k].max(axis=1, keepdims=True) / alpha[k] for k in (0, 1)]
        return np.hstack([1 / at - 1, a.rho[:, None], b.rho[:, None]]), np.hstack([top / at, *ends])

    def refine(
        self,
        nodes: Nodes,
        must_split: Callable[[Nodes, Nodes, bool], Mask],
        see: Callable[[Nodes], None],
    ) -> None:
        """Split the intervals between `nodes` for as long as `must_split` marks them.

        Its last argument says that the search ends here. `see` gets each new batch of nodes.
        """
        a, b = nodes[:-1], nodes[1:]
        for round_ in range(_ROUNDS + 1):
            last = round_ == _ROUNDS or len(a) * (self.ways - 1) > 2 * self.allowance
            split = must_split(a, b, last)
            if last or not split.any():
                return
            a, b = a[split], b[split]
            shares = np.linspace(0, 1, self.ways + 1)[1:-1, None]
            rho = (1 + a.rho) ** (1 - shares) * (1 + b.rho) ** shares - 1
            weights = a.weights + shares[:, :, None] * (b.weights - a.weights)
            nu = a.nu + shares * (b.nu - a.nu)
            inner = self.visit(rho.ravel(), (weights.reshape(rho.size, -1), nu.ravel()))
            see(inner)
            a, b = Nodes.join([a, inner]), Nodes.join([inner, b])

    def least_divergent_rate(self, node: Nodes) -> float:
        """A lower bound on R_∞ = max_p min I(p, V) over the channels V that W allows."""
        p, charge = node.weights[0, self.letters], node.nu[0] * self.part.cost
        reach = log_sum_exp(np.where(self.part.w.T > 0, np.log(p) + charge, -1e100)).max()
        return float(p @ charge - reach)

    def polish(self, start: Solution, rate: Array, largest: float) -> Solution:
        """Newton's method in (p, ν, ρ) from the best node. Keep whatever is better."""
        spare, room = np.full(len(rate), self.spare), 0.05 + start.rho / 2
        low, high = np.maximum(start.rho - room, 1e-7), np.minimum(start.rho + room, largest)
        rho, nu = np.clip(start.rho, 1e-3, high), first_nu(self.program, spare, start.nu)
        goal = Goal(low, high, rate, spare, np.maximum(self.node_tol / np.maximum(rho, 1), 1e-14))
        point = warm(self.program, start.weights(), rho, nu)
        found = solve(self.program, point, goal, free_nu=True, steps=30).doubled()
        gain = found.rho * (found.value - rate) - start.rho * (start.value - rate)
        worse = ~((found.cost <= spare) & (gain > 0))
        found[worse] = start[worse]
        return found


def error_exponent(
    program: ChannelProgram, rate: Array, spare: float, tol: float, at_zero_rate: float | None
) -> tuple[Array, Array, Solution]:
    """Bounds on max of E(ρ) − ρR, and the laws that attain the lower ones.

    ρ runs over [0, 1] if `at_zero_rate` is None. Otherwise it has no limit, and `at_zero_rate`
    bounds E from above.
    """
    search = RhoSearch(program, spare, min(1e-10, tol / 100))
    nodes = search.visit(np.linspace(0, 1, 5))
    capacity = max(float(nodes.ceiling[0]), 0.0)
    if small := capacity < np.sqrt(tol):
        search.node_tol = float(finer_tol(search.node_tol, capacity))
        tol = float(allowed_gap(tol, capacity, SEARCH_FLOOR))
    lower, upper = np.zeros(len(rate)), np.zeros(len(rate))
    # The cutoff rate falls as ρ grows, so nothing is gained at or above the capacity.
    searching = rate < nodes.ceiling[0] - _ROUNDING

    def see(new: Nodes) -> None:
        np.fmax(lower, np.fmax.reduce(new.rho * (new.floor - rate[:, None]), axis=1), out=lower)

    def must_split(a: Nodes, b: Nodes, last: bool) -> Mask:
        own: Index = np.flatnonzero(searching)
        corners = zip(*search.corners(a, b), strict=True)
        bounds = np.array([(e - rho * rate[own, None]).max(axis=1) for rho, e in corners])
        # The cutoff rate falls with ρ. That settles a nearly useless channel, whose Q is noisy.
        falling = b.rho[:, None] * np.maximum(a.ceiling[:, None] - rate[own], 0.0)
        bounds = np.fmin(bounds, falling)
        split = np.asarray((bounds > lower[own] + 0.9 * tol).any(axis=1) & (not last))
        upper[own] = np.maximum(upper[own], bounds[~split].max(axis=0, initial=0.0))
        return split

    see(nodes)
    diverges = np.zeros(len(rate), dtype=bool)
    while at_zero_rate is not None:
        last = nodes[-1:]
        diverges |= rate < search.least_divergent_rate(last) - _ROUNDING
        tail = np.where(last.ceiling <= rate, last.rho * (last.ceiling - rate), np.inf)
        tail = np.minimum(tail, at_zero_rate - last.rho * rate)
        if not (searching & ~diverges & (tail > lower + tol / 2)).any() or last.rho >= _LARGEST_RHO:
            upper[:] = np.where(searching, np.maximum(tail, 0.0), 0.0)
            break
        factors = 2.0 ** np.arange(1, search.ways)
        near = np.repeat(last.weights, len(factors), axis=0), last.nu / factors
        further = search.visit(last.rho * factors, near)
        see(further)
        nodes = Nodes.join([nodes, further])
    searching &= ~diverges
    search.refine(nodes, must_split, see)

    solved = Solution.join(search.solved)
    heights = np.nan_to_num(solved.rho * (solved.value - rate[:, None]), nan=-np.inf)
    best = solved[np.where(searching | diverges, heights.argmax(axis=1), 0)]
    if searching.any():
        largest = 1.0 if at_zero_rate is None else _LARGEST_RHO
        best[searching] = search.polish(best[searching], rate[searching], largest)
    mark_binding(best, np.full(len(rate), spare), np.full(len(rate), small))
    lower = np.where(diverges, np.inf, price(best.rho, best.value - rate))
    best.rho[diverges] = np.inf
    return lower, np.maximum(upper, lower), best


def critical_rate(
    program: ChannelProgram, spare: float, tol: float
) -> tuple[float, float, Solution]:
    """Bounds on the least slope of a chord of E that ends at ρ = 1, and the solution there."""
    search = RhoSearch(program, spare, 1e-13)
    # Usually the shortest chords are the flattest, so the nodes crowd towards ρ = 1.
    halvings = np.arange(np.clip(-np.log2(tol), 2, 20))
    nodes = search.visit(np.r_[1 - 0.5**halvings, 1.0])
    top = nodes[-1:]
    lower = upper = np.inf

    def see(new: Nodes) -> None:
        nonlocal upper
        upper = min(upper, float(((top.ceiling - new.rho * new.floor) / (1 - new.rho)).min()))

    def must_split(a: Nodes, b: Nodes, last: bool) -> Mask:
        nonlocal lower
        rho, height = search.corners(a, b)
        # ρ = 1 is solved to rounding, so the broken line's own end stands for E(1).
        end = np.where(b.rho == 1, height[:, -1], top.floor)[:, None]
        slopes = np.where(
            rho < 1 - 1e-2 * (b.rho - a.rho)[:, None], (end - height) / (1 - rho), np.inf
        )
        bounds = np.nan_to_num(slopes, nan=0.0, posinf=np.inf).min(axis=1).clip(min=0)
        split = (bounds < upper - 0.9 * tol) & (b.rho - a.rho > 1e-8) & (not last)
        lower = min(lower, float(bounds[~split].min(initial=np.inf)))
        return split

    see(nodes[:-1])
    search.refine(nodes, must_split, see)
    return min(lower, upper), upper, search.solved[0][-1:]
