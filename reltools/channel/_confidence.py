"""Confidence bounds on a capacity, from counts, in nats. docs/samples.md proves them.

Both hold at every sample size. They use no normal approximation and no bootstrap, which fail where
the capacity is 0, where inputs tie, and where cells are thinly filled.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._base._types import Array

# The samples are dealt into this many parts. The first few only train.
_PARTS, _TRAINING = 10, 2
_STEPS = 60


def upper_end(estimate: float, sizes: Array, risk: float) -> float:
    """The largest capacity that could give so low an estimate, from `sizes` samples of each input.

    With n samples or more of each, the estimate is below C − 2√(C(1 + C/2)e^{−C} log(1/risk)/n)
    with probability at most `risk`. The k rarest inputs may be set aside, and add at most k to e^C.
    """
    sizes = np.sort(sizes)
    rare = np.arange(len(sizes))
    low, high = np.zeros(len(sizes)), np.log(len(sizes) - rare)
    for _ in range(60):
        c = (low + high) / 2
        fits = c - 2 * np.sqrt(c * (1 + c / 2) * np.exp(-c) * -math.log(risk) / sizes) <= estimate
        low, high = np.where(fits, c, low), np.where(fits, high, c)
    return float(np.log(np.exp(high) + rare).min())


def lower_end(counts: Array, risk: float, rng: np.random.Generator) -> float:
    """What a decoder achieves on samples that it was not fitted to, less a margin for luck.

    For any input law p and backward channel φ, the mean of log φ(x|y)/p(x) is at most C. Each part
    of the samples scores the p and φ of the parts before it. How those are chosen affects only how
    high the bound is, never whether it holds.
    """
    penalty = -math.log(risk)
    seen, left = np.zeros(counts.shape), counts.astype(np.intp)
    evidence = weight = 0.0
    for index in range(_PARTS):
        part = rng.binomial(left, 1 / (_PARTS - index))
        rows = part.any(axis=1) & seen.any(axis=1)
        if index >= _TRAINING and rows.sum() > 1:
            sizes, tested = part[rows].sum(axis=1), _PARTS - _TRAINING
            # Even the number of outputs that are yet to appear must not reach the decoder.
            known = seen.sum(axis=0) > 0
            past, present = _merged(seen[rows], known), _merged(part[rows], known)
            p, score, mean, variance = _decoder(past, tested * sizes, penalty)
            excess = score - mean[:, None]
            t = min(
                math.sqrt(2 * penalty / (tested * (p**2 @ (variance / sizes)) + 1e-300)),
                # Each factor 1 + λ·excess stays positive, whatever the output.
                0.9 / (p / sizes * np.maximum(-excess.min(axis=1), 1)).max(),
            )
            factors = np.log1p((t * p / sizes)[:, None] * excess)
            evidence += t * (p @ mean) + (present * factors).sum()
            weight += t
        seen, left = seen + part, left - part
    return max(float((evidence - penalty) / weight), 0.0) if weight else 0.0


def _merged(counts: np.ndarray, known: np.ndarray) -> Array:
    """The columns that are `known`, and one for all the others."""
    return np.column_stack([counts[:, known], counts[:, ~known].sum(axis=1)])


def _decoder(counts: Array, sizes: Array, penalty: float) -> tuple[Array, Array, Array, Array]:
    """An input law p, the scores log W(y|x)/q(y) for q = pW, and their mean and variance by row.

    These are Blahut–Arimoto steps, which also charge each input for the margin that it will cost.
    """
    w = _smoothed(counts)
    log_w, p = np.log(w), sizes / sizes.sum()
    for step in range(_STEPS + 1):
        score = log_w - np.log(p @ w)
        mean = (w * score).sum(axis=1)
        variance = (w * (score - mean[:, None]) ** 2).sum(axis=1)
        if step < _STEPS:
            spread = p * (variance + 1 / sizes) / sizes
            gain = mean - spread * math.sqrt(2 * penalty / (p @ spread))
            p = p * np.exp(np.maximum(gain - gain.max(), -2))
            p /= p.sum()
    return p, score, mean, variance


def _smoothed(counts: Array) -> Array:
    """The rows, drawn towards their mean by as much as best predicts a sample that is left out."""
    sizes, pooled = counts.sum(axis=1), counts.sum(axis=0) + 0.5
    x, y = np.nonzero(counts)
    cells, others = counts[x, y], (pooled[y] - 1) / (pooled.sum() - 1)
    prior = max(
        2.0 ** np.arange(-1, math.log2(4 * sizes.max())),
        key=lambda a: cells @ np.log((cells - 1 + a * others) / (sizes[x] - 1 + a)),
    )
    return (counts + prior * pooled / pooled.sum()) / (sizes[:, None] + prior)


def shuffled(counts: Array, times: int, rng: np.random.Generator) -> Iterator[Array]:
    """The counts after the outputs are dealt to the inputs at random, drawn without the samples."""
    for _ in range(times):
        table, left = np.empty(counts.shape), counts.sum(axis=0).astype(np.int64)
        for x, size in enumerate(counts.sum(axis=1)):
            table[x] = row = rng.multivariate_hypergeometric(left, int(size))
            left -= row
        yield table
