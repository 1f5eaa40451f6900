"""The peers, each given its best fair chance."""

import warnings
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

import reltools as rt

from .call import Array, Call

#: Smaller entries of W count as zeros. They are below Clarabel's tolerance, and only slow it.
NEGLIGIBLE = 1e-8


@dataclass
class ConvexProgram:
    """The information-theoretic form of a strong converse exponent, with R as a parameter."""

    problem: cp.Problem
    rate: cp.Parameter

    def compile(self) -> "ConvexProgram":
        """CVXPY keeps this work, so the timed solves do not repeat it."""
        self.rate.value = 0.0
        self.problem.get_problem_data(cp.CLARABEL)
        return self

    def curve(self, rates: Array) -> Array:
        """The exponent at each rate, and NaN where Clarabel does not report an optimum."""
        values = np.full(len(rates), np.nan)
        for i, self.rate.value in enumerate(rates):
            try:
                with warnings.catch_warnings(action="ignore"):
                    self.problem.solve(solver=cp.CLARABEL)
            except cp.SolverError:
                continue
            if self.problem.status == cp.OPTIMAL:
                # The solver's own value: a q of −1e-12 would make the objective infinite.
                values[i] = self.problem.solution.opt_val
        return values


def program(call: Call) -> ConvexProgram:
    """The program of a call of either strong converse exponent."""
    make = channel_program if call.side == "channel" else source_program
    return make(call.problem(), call.arguments[1])


def channel_program(channel: rt.Channel, max_cost: float | None) -> ConvexProgram:
    """min max(D, R + D − I), where D − I = −H(Y) − E log W. Only W's support has variables."""
    x, y = np.nonzero(channel.transition > NEGLIGIBLE)
    w, rate = channel.transition[x, y], cp.Parameter()
    q, q_x = cp.Variable(len(w)), cp.Variable(channel.shape[0])
    # With W inside the cones instead, its small entries scale them badly, and Clarabel stalls.
    divergence = cp.sum(cp.rel_entr(q, q_x[x])) - q @ np.log(w)
    less_information = -cp.sum(cp.entr(_sums(y) @ q)) - q @ np.log(w)
    constraints = [_sums(x) @ q == q_x, cp.sum(q_x) == 1]
    if max_cost is not None:
        constraints.append(q_x @ channel.cost <= max_cost)
    objective = cp.Minimize(cp.maximum(divergence, rate + less_information))
    return ConvexProgram(cp.Problem(objective, constraints), rate).compile()


def _sums(letters: NDArray[np.intp]) -> csr_array:
    """The matrix that adds up the entries of each letter that occurs."""
    rows = np.unique(letters, return_inverse=True)[1]
    return csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))


def source_program(source: rt.Source, max_distortion: float) -> ConvexProgram:
    """min max(D, D + I − R), where D + I = D(q ‖ P × q_Y). Both marginals are variables."""
    law, d, rate = source.distribution, source.distortion, cp.Parameter()
    q, q_x, q_y = cp.Variable(d.shape), cp.Variable(d.shape[0]), cp.Variable(d.shape[1])
    divergence = cp.sum(cp.rel_entr(q_x, law))
    plus_information = cp.sum(cp.rel_entr(q, law[:, None] @ q_y[None, :]))
    constraints = [cp.sum(q, axis=1) == q_x, cp.sum(q, axis=0) == q_y, cp.sum(q_x) == 1]
    constraints.append(cp.sum(cp.multiply(q, d)) <= max_distortion)
    objective = cp.Minimize(cp.maximum(divergence, plus_information - rate))
    return ConvexProgram(cp.Problem(objective, constraints), rate).compile()


def _kernel(channel: rt.Channel, rho: float, nu: float) -> Array:
    assert channel.cost is not None
    return (channel.transition * np.exp(rho * nu * channel.cost)[:, None]) ** (1 / (1 + rho))


def _bounds(p: Array, kernel: Array, rho: float) -> tuple[float, float, Array, Array]:
    """E_0(p)/ρ, the upper bound on L, the ratios r that are 1 at the optimum, and Z = pK."""
    z = p @ kernel
    powers = z**rho
    total = powers @ z
    ratios = kernel @ powers / total
    lower = -np.log(total) / rho
    worst = ratios.max() if rho < 0 else ratios.min()
    return lower, lower - np.log(worst) * (1 + rho) / rho, ratios, z


def arimoto(channel: rt.Channel, rho: float, nu: float, tol: float) -> tuple[float, int]:
    """L and the number of steps, by Arimoto's algorithm at its leanest: two products a step."""
    kernel = _kernel(channel, rho, nu)
    p, steps = np.full(len(kernel), 1 / len(kernel)), 0
    while True:
        lower, upper, ratios, _ = _bounds(p, kernel, rho)
        if upper - lower <= tol:
            return (lower + upper) / 2, steps
        p *= ratios ** (-1 / rho)
        p = np.maximum(p / p.sum(), 1e-100)  # subnormal numbers would slow every step
        steps += 1


def dense_newton(channel: rt.Channel, rho: float, nu: float, tol: float) -> tuple[float, int]:
    """L and the number of steps, by a plain primal-dual interior-point method on all rows."""
    kernel = _kernel(channel, rho, nu)
    kernel[kernel < 1e-100] = 0.0
    count = len(kernel)
    p, dual = np.full(count, 1 / count), np.ones(count)
    for steps in range(200):
        lower, upper, ratios, z = _bounds(p, kernel, rho)
        if upper - lower <= tol:
            return (lower + upper) / 2, steps
        scaled = kernel * np.sqrt(z ** (rho - 1) / (z ** (1 + rho)).sum())
        system = scaled @ scaled.T + np.diag(dual / p)
        barrier = 0.1 * (p @ dual) / count
        sides = np.c_[(1 - ratios) / rho + barrier / p, np.ones(count)]
        free, shift = np.linalg.solve(system, sides).T
        change = free - shift * free.sum() / shift.sum()
        dual_change = (barrier - dual * change) / p - dual
        p += change * 0.99 / max((-change / p).max(), 0.99)
        dual += dual_change * 0.99 / max((-dual_change / dual).max(), 0.99)
    raise RuntimeError("the dense Newton method did not converge")
