"""Seeded symmetric problems with shuffled letters, and what a joint law attains on them."""

from functools import reduce

import numpy as np

import reltools as rt


def _entries(rng, shape):
    """Numbers in [0, 1], which may tie or be 0."""
    values = rng.integers(1, 4, shape) / 3 if rng.random() < 0.4 else rng.random(shape) ** 2
    return values * (rng.random(shape) >= rng.choice([0, 0, 0.3]))


def equitable(rng):
    """Classes of unequal sizes. Each block is shuffled on its own, so no group need lie behind."""
    rows, columns = (rng.choice([1, 2, 3, 4, 6], rng.integers(1, 4)) for _ in range(2))
    rows[0], columns[0] = 6, rng.choice([2, 4, 6])

    def block(a, b):
        period = np.gcd(a, b)
        return _entries(rng, period)[(rng.permutation(a)[:, None] + rng.permutation(b)) % period]

    matrix = np.block([[block(a, b) for b in columns] for a in rows])
    return matrix, *(np.repeat(np.arange(len(sizes)), sizes) for sizes in (rows, columns))


def circulant(rng):
    x = np.arange(rng.integers(3, 9))
    return _entries(rng, len(x))[x[:, None] - x], 0 * x, 0 * x


def product(rng):
    """Three uses of a small matrix. The order of the factors changes the rounding."""
    factor = _entries(rng, (2, rng.integers(2, 4)))
    types = (reduce(np.add.outer, [4 ** np.arange(n)] * 3).ravel() for n in factor.shape)
    return reduce(np.kron, [factor] * 3), *types


def orbits(rng):
    """The symmetries of a square, on two grids."""

    def grid(side):
        x, y = np.indices((side, side)).reshape(2, -1) * 2 - (side - 1)
        return x + 1j * y

    u, v = grid(rng.integers(2, 5)), grid(rng.integers(2, 6))
    rows, columns, apart = (np.rint(abs(z) ** 2).astype(int) for z in (u, v, u[:, None] - v))
    return _entries(rng, apart.max() + 1)[apart], rows, columns


def repeated(rng):
    """Copies of rows and of columns. Equal rows may fall in different classes."""
    matrix = _entries(rng, (3, 3))
    matrix[2] = matrix[rng.integers(1, 3)]
    rows, columns = (np.repeat(np.arange(3), rng.integers(2, 5, 3)) for _ in range(2))
    return matrix[np.ix_(rows, columns)], rows, columns


KINDS = [equitable, circulant, product, orbits, repeated]


def _on_classes(rng, labels):
    return _entries(rng, labels.max() + 1)[labels]


def channel(rng, kind):
    """A channel, and limits on its cost from the least possible to one that is idle."""
    w, rows, _ = kind(rng)
    w = np.c_[w, ~w.any(axis=1), np.zeros(len(w))]
    cost = _on_classes(rng, rows) * rng.choice([1, 1e3]) + rng.choice([0, 2])
    x, y = (rng.permutation(n) for n in w.shape)
    limits = cost.min() + np.ptp(cost) * np.array([0, rng.uniform(0.05, 0.5), 1])
    return rt.Channel(w[np.ix_(x, y)], cost[x], normalize=True), limits


def source(rng, kind):
    """A source, and limits on its distortion from the least possible to one that is idle."""
    d, _, columns = kind(rng)
    d = np.where(d.T == 0, rng.choice([1, np.inf]), 1 - d.T)
    d[np.isinf(d).all(axis=1)] = 0.5
    if rng.random() < 0.6:
        d -= d.min(axis=1, keepdims=True)
    # The last letter never occurs, so its row must not spoil the symmetry.
    d, law = np.r_[d, rng.random((1, d.shape[1]))], np.r_[_on_classes(rng, columns) + 0.05, 0]
    x, y = (rng.permutation(n) for n in d.shape)
    law /= law.sum()
    least = law @ d.min(axis=1)
    room = max((law @ np.minimum(d, 1)).min() - least, 0.01)
    limits = least + np.array([0, rng.uniform(0.1, 0.8) * room, 2])
    return rt.Source(law[x], d[np.ix_(x, y)]), limits


def _divergence(q, p):
    with np.errstate(divide="ignore"):
        return q[q > 0] @ (np.log(q[q > 0]) - np.log(p[q > 0]))


def measures(problem, joint):
    """The mutual information, the divergence and the mean cost or distortion of a joint law."""
    joint = np.where(joint > 1e-100, joint, 0.0)
    q_x = joint.sum(axis=1)
    information = _divergence(joint, np.outer(q_x, joint.sum(axis=0)))
    if isinstance(problem, rt.Channel):
        divergence = _divergence(joint, q_x[:, None] * problem.transition)
        return information, divergence, q_x @ problem.cost
    spent = joint[joint > 0] @ problem.distortion[joint > 0]
    return information, _divergence(q_x, problem.distribution), spent


def attained(name, problem, joint, first, second):
    """A function's objective at a joint law, and how far that law exceeds its two constraints.

    `first` is ρ or the rate, and `second` is ν or the limit.
    """
    information, divergence, spent = measures(problem, joint)
    sign = 1 if isinstance(problem, rt.Channel) else -1
    over, short = (spent - second) / max(second, 1), sign * (information - first)
    cutoff = information + sign * (divergence / first if first else 0.0)
    return {
        "lagrangian": (cutoff - sign * second * spent, 0.0, 0.0),
        "cutoff_rate": (cutoff, over, 0.0),
        "guessing_exponent": (first * cutoff, over, 0.0),
        "strong_converse_exponent": (divergence + max(-short, 0), over, 0.0),
        "random_coding_exponent": (divergence + max(short, 0), over, 0.0),
        "sphere_packing_exponent": (divergence, over, short),
        "marton_exponent": (divergence, over, short),
        "blahut_exponent": (divergence, over, 0.0),
    }[name]
