"""The law nearest to P under which a given function has a non-negative mean."""

import numpy as np

from .._base._logs import normalise
from .._base._types import Array

_STEPS = 120


def least_divergence(
    log_law: Array, excess: Array, rho: Array, tol: float = 1e-12
) -> tuple[Array, Array]:
    """A lower bound on the least D(q ‖ P) with E_q excess ≥ 0, and the log of that law q.

    Every ρ ≥ 0 gives the bound −log E_P e^{ρ·excess}, and the best makes it exact. Newton's
    method, held in a bracket, improves on the given ρ until a step would gain less than `tol`.
    """
    finite = np.isfinite(excess).all(axis=1)
    # A mean that falls short by rounding alone must not count as out of reach.
    best = np.where(excess.max(axis=1) < -1e-13, np.inf, 0.0)
    log_q = np.tile(log_law, (len(rho), 1))
    own = np.flatnonzero(finite & (best == 0) & (excess @ np.exp(log_law) < 0))
    excess, rho, low, high = excess[own], rho[own], np.zeros(len(own)), np.full(len(own), np.inf)
    for step in range(_STEPS):
        if not len(own):
            break
        logs = log_law + rho[:, None] * excess
        log_q[own] = tilted = normalise(logs, -1)[0]
        q = np.exp(tilted)
        best[own] = np.fmax(best[own], np.vecdot(q, tilted - logs))
        mean = np.vecdot(q, excess)
        low, high = np.where(mean < 0, rho, low), np.where(mean < 0, high, rho)
        change = -mean / np.vecdot(q, (excess - mean[:, None]) ** 2)
        going = (np.abs(mean * change) > tol) & (high - low > 1e-15 * rho) & (rho < 1e12)
        newton = np.clip(rho + change, rho / 8, rho * 8)
        trusted = (newton > low) & (newton < high) & (step < 6 or step % 2 == 0)
        rho = np.where(trusted, newton, (low + np.minimum(high, 8 * rho)) / 2)
        own, excess, rho, low, high = (array[going] for array in (own, excess, rho, low, high))
    return best, log_q
