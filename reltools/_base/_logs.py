"""Sums, means and tilts of distributions that are held as logarithms.

A zero is −inf, and a weight of zero silences whatever it multiplies. Every reduction keeps its
axis, so a law on X has shape (|X|, 1), a law on Y has shape (1, |Y|), and both broadcast against
a joint law at [x, y].
"""

import math

import numpy as np

from ._types import Array

#: Dividing a log-sum by a slope below this would cost more than five bits.
SMALL = 1 / 32
#: Slopes beyond these equal their limits to within rounding.
_TINY, _HUGE = 1e-300, 1e100
#: Up to this many entries, one slow ufunc beats several fast ones.
_FEW = 100

# The infinities and the 0/0 below are meant: each is resolved in the function where it arises.
_quiet = np.errstate(all="ignore")


@_quiet
def log(values: Array) -> Array:
    """The logarithm, with log 0 = −inf."""
    return np.log(values)


@_quiet
def ratio(log_p: Array, log_q: Array) -> Array:
    """log(p/q). It is NaN at 0/0, so it may only be averaged under a law that vanishes there."""
    return log_p - log_q


def power(log_p: Array, exponent: float) -> Array:
    """log(p^exponent), with 0⁰ = 1."""
    return exponent * log_p if exponent else np.zeros_like(log_p)


@_quiet
def product(log_w: Array, log_f: Array) -> Array:
    """log(w f), with 0 · inf = 0."""
    return np.fmax(log_w + log_f, -np.inf)


def times(weight: float, value: float) -> float:
    """weight · value, with 0 · inf = 0."""
    return weight * value if weight else 0.0


def log_sum(log_w: Array, axis: int | None = None) -> Array:
    """log Σ w."""
    if log_w.size <= _FEW:
        return np.logaddexp.reduce(log_w, axis, keepdims=True)
    top = log_w.max(axis, keepdims=True)
    return top + np.log(np.exp(np.fmin(ratio(log_w, top), 0)).sum(axis, keepdims=True))


@_quiet
def normalise(
    log_w: Array, axis: int | None = None, temperature: float = 1.0
) -> tuple[Array, Array]:
    """The law q ∝ w^(1/T), and T log Σ w^(1/T): the maximiser and maximum of E log w + T H(q).

    At T = 0, and where every weight is zero, q is uniform on the largest weights.
    """
    top = np.maximum.reduce(log_w, axis, keepdims=True)
    below = log_w - top
    if temperature != 1:
        below /= temperature
    below = np.fmin(below, 0)  # inf − inf and 0/0 arise only at the largest weights
    total = log_sum(below, axis)
    return below - total, top + temperature * total


@_quiet
def mean(log_w: Array, f: Array, slope: float, axis: int | None = None) -> Array:
    """(1/s) log Σ w e^(s f) for a law w: the mean of f at s = 0, and its extremes at s = ±inf."""
    if abs(slope) > _HUGE:
        sign = math.copysign(1, slope)
        return sign * np.where(log_w > -np.inf, sign * f, -np.inf).max(axis, keepdims=True)
    if abs(slope) < _TINY:
        terms = np.exp(log_w) * f
        if math.isnan(np.add.reduce(terms, None)):
            terms = np.where(log_w > -np.inf, np.where(np.isinf(f), f, terms), 0)
        return np.add.reduce(terms, axis, keepdims=True)
    scaled = slope * f
    tilted = np.fmax(log_w + scaled, -np.inf)
    total = log_sum(tilted, axis)
    if abs(slope) < SMALL:
        w = np.exp(log_w)
        excess = np.where(scaled < 1, w * np.expm1(scaled), np.exp(tilted) - w)
        total = np.where(abs(total) < 0.5, np.log1p(excess.sum(axis, keepdims=True)), total)
    return total / slope


@_quiet
def tilt(log_w: Array, f: Array, slope: float, axis: int | None = None) -> tuple[Array, Array]:
    """The law q ∝ w e^(s f), and `mean(log_w, f, s)`."""
    if slope > 1 / SMALL:
        # Measured from its peak, s f cannot swamp the weights that break a tie.
        scaled = np.fmin(slope * (f - mean(log_w, f, math.inf, axis)), 0)
    else:
        scaled = power(f, slope)
    log_q, total = normalise(np.fmax(log_w + scaled, -np.inf), axis)
    if SMALL <= abs(slope) <= 1 / SMALL:
        return log_q, total / slope
    return log_q, mean(log_w, f, slope, axis)


def expect(log_w: Array, f: Array) -> float:
    """Σ w f."""
    return mean(log_w, f, 0.0).item()


@_quiet
def divergence(log_q: Array, log_p: Array) -> float:
    """D(q‖p), summed from terms that are each at least 0, so that nothing cancels near q = p."""
    q, p, gap = np.exp(log_q), np.exp(log_p), log_q - log_p
    terms = np.where(abs(gap) < 1, q * (gap + np.expm1(-gap)), q * (gap - 1) + p)
    total = np.add.reduce(terms, None)
    if math.isnan(total):
        total = np.where(log_q > -np.inf, np.where(np.isinf(gap), np.inf, terms), p).sum()
    return float(total)


def means(log_w: Array, f: Array, slopes: Array) -> Array:
    """`mean` along each row of a finite f, with a finite slope for each row."""
    slopes = np.where(slopes == 0, 1e-200, slopes)
    scaled = slopes[:, None] * f
    plain = log_sum(log_w + scaled, -1)[:, 0]
    small = np.log1p(np.vecdot(np.exp(log_w), np.expm1(scaled)))
    return np.where((np.abs(plain) < 0.5) & (scaled.max(axis=-1) < 500), small, plain) / slopes
