"""The joint law that weights p induce on letters i and columns j, and its derivatives.

    Z_j = Σ_i p_i K_ij,    Q_j ∝ w_j Z_j^s,    b_ij = p_i K_ij / Z_j,    q_ij = Q_j b_ij.

The power mean M = (Σ_j w_j Z_j^s)^{1/s} has, in the relative changes of p, the gradient M·q_i
with q_i = Σ_j q_ij, and the Hessian −M (1 − s) Cov_Q(b_i, b_k).
"""

import numpy as np

from ..._base._products import matvec, vecmat
from ..._base._types import Array
from .kernel import NEGLIGIBLE, Blocks, sparse_exp


def trust_radius(log_shares: Array) -> Array:
    """How far a log share may rise in one step. Newton's model is blind to tiny shares."""
    return 1 - 0.7 * log_shares


class Tilted:
    """The law q for each point of a batch.

    `log_terms` holds log p_i K_ij and is consumed. It leaves out the factor that `blocks` gives
    at `beta`. `log_w` takes in any factor of a column of K^s that it also leaves out.
    """

    def __init__(
        self,
        log_terms: Array,
        log_p: Array,
        power: Array,
        log_w: Array | float,
        blocks: Blocks | None,
        beta: Array,
    ) -> None:
        top = log_terms.max(axis=1)
        log_terms -= top[:, None, :]
        # What is left out of b is negligible even beside its own letter's weight.
        self.backward = sparse_exp(log_terms, log_p[:, :, None] - NEGLIGIBLE)
        #: The sum over each block's levels, and the mean and the variance of their gaps.
        self.moments = None if blocks is None else blocks.moments(beta)
        if self.moments is not None:
            self.backward *= self.moments[0]
            log_terms -= beta[:, None, None] * self.moments[1]
        sums = np.einsum("bij->bj", self.backward)
        self.backward *= 1 / sums[:, None, :]
        #: log b_ij is `log_terms` less `log_sums`. In a block, that is its mean over the levels.
        self.log_terms, self.log_sums = log_terms, np.log(sums)
        self.power = power
        self.log_z = top + self.log_sums
        logs = log_w + power[:, None] * self.log_z
        peak = logs.max(axis=1, keepdims=True)
        logs -= peak
        self.columns = np.exp(logs)
        total = self.columns.sum(axis=1, keepdims=True)
        self.columns /= total
        self.log_columns = logs - np.log(total)
        #: log Σ_j w_j Z_j^s.
        self.log_total = (peak + np.log(total))[:, 0]
        self.letters = matvec(self.backward, self.columns)

    def joint(self) -> Array:
        return self.backward * self.columns[:, None, :]

    def covariance(self) -> Array:
        """Cov_Q(b_i, b_k)."""
        centred = self.backward - self.letters[:, :, None]
        centred *= np.sqrt(self.columns)[:, None, :]
        return centred @ centred.mT

    def centred(self, per_column: Array) -> Array:
        """Subtract the mean under Q."""
        return per_column - np.vecdot(self.columns, per_column)[:, None]

    def column_means(self, feature: Array) -> Array:
        """Σ_i b_ij f_ij."""
        return np.einsum("...ij,...ij->...j", self.backward, feature)

    def derivatives(self, feature: Array, per_gap: Array | float) -> tuple[Array, Array, Array]:
        """For f_ij: its mean in each column, and the derivatives of q_i and of E_q f along f.

        Adding t·g to log K changes E_q f at the rate of their covariance within the columns plus
        s times that between them. `feature` is consumed. In a block it is the mean of f, and f
        changes by `per_gap` for each unit of the gap.
        """
        means = self.column_means(feature)
        deviation = np.subtract(feature, means[:, None, :], out=feature)
        weighted = deviation * self.backward
        between = self.centred(means)
        of_columns = self.power[:, None] * self.columns * between
        of_letters = matvec(weighted, self.columns) + matvec(self.backward, of_columns)
        within = np.vecdot(np.einsum("bij,bij->bj", weighted, deviation), self.columns)
        if self.moments is not None:
            within += per_gap**2 * np.vecdot(self.column_means(self.moments[2]), self.columns)
        return means, of_letters, within + np.vecdot(of_columns, between)

    def max_step(self, direction: Array, power_step: Array) -> Array:
        """The longest step, at most 1, that keeps each column's share in its trust region."""
        if self.power.min() >= 0 and self.power.max() <= 1:
            return np.ones(len(direction))
        growth = self.centred(vecmat(direction[:, : self.letters.shape[1]], self.backward))
        allowed = np.expm1(trust_radius(self.log_columns) / self.power[:, None])
        return 1 / np.fmax((growth / allowed).max(axis=1), 1.0)

    def information(self, log_p: Array) -> tuple[Array, Array]:
        """I(q), and the divergence from p of q's law on the letters."""
        log_backward = self.column_means(self.log_terms) - self.log_sums
        log_letters = np.log(np.maximum(self.letters, 1e-300))
        mutual = np.vecdot(self.columns, log_backward) - np.vecdot(self.letters, log_letters)
        mutual[mutual < 1e-15] = 0.0  # what rounding leaves of independence
        return mutual, np.vecdot(self.letters, log_letters - log_p)
