"""The solver's derivatives, against finite differences of objectives that are written out plainly.

A wrong derivative leaves every result true and only makes Newton's method slow, so no other test
would notice it. The objectives here use the whole matrix, even where the program is reduced.
"""

from dataclasses import dataclass
from functools import cache, partial
from unittest import mock

import numpy as np
import pytest
from numpy.testing import assert_allclose

from reltools._engines.programs import symmetry
from reltools._engines.programs.channel import ChannelProgram
from reltools._engines.programs.source import SourceProgram
from reltools._engines.programs.zero_rate import ZeroRateProgram
from reltools._engines.solver.batch import Point
from reltools._engines.solver.kernel import Blocks
from reltools._engines.solver.lagrangian import at_slopes
from reltools._engines.solver.tilted import trust_radius
from reltools.channel._rho_nodes import GallagerCurve
from reltools.source._nu_nodes import Nodes, control_points

RHOS = [-0.98, -0.4, -1e-7, 0.0, 1e-7, 0.01, 0.7, 30.0]
CHANNELS = ["channel", "channel-zeros", "channel-reduced", "channel-reduced-zeros"]
SOURCES = [
    "source",
    "source-forbidden",
    "source-nearest",
    "source-reduced",
    "source-reduced-forbidden-nearest",
]
CASES = [(name, rho) for name in CHANNELS + SOURCES for rho in RHOS] + [("zero_rate", 0.0)]

#: Central differences and interpolation of the sixth order, which skip the centre.
OFFSETS = np.array([-3, -2, -1, 1, 2, 3])
SLOPE = np.array([-1, 9, -45, 45, -9, 1]) / 60
CENTRE = np.array([1, -6, 15, 15, -6, 1]) / 20


@pytest.fixture(autouse=True)
def _as_in_a_query():
    with np.errstate(all="ignore"):
        yield


def derivative(f, step=1e-3):
    """f′(0), for a function of one number."""
    return sum(weight * f(k * step) for k, weight in zip(OFFSETS, SLOPE, strict=True)) / step


def jacobian(f, z, steps):
    """∂f/∂z_k at [k, ...], for a function of the last axis of z that broadcasts over the rest."""
    moves = OFFSETS[:, None, None] * np.diag(steps)
    values = f(z + np.expand_dims(moves, tuple(range(2, z.ndim + 1))))
    return (np.tensordot(SLOPE, values, 1).T / steps).T


def agree(found, expected):
    assert_allclose(found, expected, rtol=1e-6, atol=2e-8, equal_nan=False)


def softmax(logs):
    terms = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return terms / terms.sum(axis=-1, keepdims=True)


@dataclass
class Problem:
    """A program and its plain objective, a function of z = (log p, log ν, ρ)."""

    program: object
    #: W or d at [letter, column], and the letters' costs or the source's law, all in full.
    matrix: np.ndarray
    vector: np.ndarray
    #: The class of each letter, and of each column.
    letters: np.ndarray
    columns: np.ndarray

    def spread(self, p):
        """Weights on classes, as weights on their members."""
        return (p / np.bincount(self.letters))[..., self.letters]

    def read(self, z):
        return self.spread(softmax(z[..., :-2])), np.exp(z[..., -2:-1]), z[..., -1:]

    def scale(self, rho):
        return 1.0

    def objective(self, z):
        """V. Near ρ = 0 it is interpolated, since dividing by ρ would leave no digits."""
        if np.abs(z[..., -1]).min() > 1e-3:
            return self.times_rho(z) / z[..., -1]
        around = np.stack([z + 0.0037 * k * np.eye(z.shape[-1])[-1] for k in OFFSETS])
        return np.tensordot(CENTRE, self.times_rho(around) / around[..., -1], 1)

    def spent(self, z, by_log_nu, rho):
        """ν·cost."""
        return -by_log_nu


class Channel(Problem):
    def terms(self, z):
        p, nu, rho = self.read(z)
        tilted = self.matrix * np.exp(rho * nu * self.vector)[..., None]
        return p[..., None] * tilted ** (1 / (1 + rho[..., None]))

    def column_weights(self, z):
        return self.terms(z).sum(axis=-2) ** (1 + z[..., -1:])

    def times_rho(self, z):
        return -np.log(self.column_weights(z).sum(axis=-1))

    def scale(self, rho):
        return 1 + rho

    def spent(self, z, by_log_nu, rho):
        # For ρ > 0 the certified law has the input law p, which is the tilted one at the optimum.
        p, nu, _ = self.read(z)
        return (nu * p) @ self.vector if rho > 0 else -by_log_nu

    def marginal(self, z):
        terms = self.terms(z)
        joint = terms / terms.sum(axis=0) * self.column_weights(z)
        return np.bincount(self.letters, joint.sum(axis=1) / joint.sum())

    def steps(self, z):
        s = 1 + z[-1]
        return 0.01 * np.r_[np.full(len(z) - 2, 1 / max(s, 1) ** 0.5), min(s, 1) ** 0.5, s]


class Source(Problem):
    def terms(self, z):
        p, nu, _ = self.read(z)
        return p[..., None] * np.exp(-nu[..., None] * self.matrix)

    def column_weights(self, z):
        return self.vector * self.terms(z).sum(axis=-2) ** -z[..., -1:]

    def times_rho(self, z):
        return -np.log(self.column_weights(z).sum(axis=-1))

    marginal = Channel.marginal

    def steps(self, z):
        return 0.01 * np.r_[np.full(len(z) - 1, 1 / max(z[-1], 1)), 1.0]


class ZeroRate(Problem):
    def column_weights(self, z):
        return (self.matrix ** self.read(z)[0][..., None]).prod(axis=-2)

    def objective(self, z):
        p, nu, _ = self.read(z)
        return -np.log(self.column_weights(z).sum(axis=-1)) - (nu * p) @ self.vector

    def marginal(self, z):
        return softmax(z[:-2])

    def steps(self, z):
        return np.full(len(z), 0.01)


def circulant_blocks(rng, rows, columns, holes):
    """Entries that are least on the diagonal, a mask of holes, and classes of these sizes."""
    i, j = (np.repeat(np.arange(len(sizes)), sizes) for sizes in (rows, columns))
    shift = np.subtract.outer(
        *(np.concatenate([np.arange(n) for n in sizes]) for sizes in (rows, columns))
    )
    level = shift % np.gcd.outer(np.array(rows)[i], np.array(columns)[j])
    shape = len(rows), len(columns), max(rows)
    entries, missing = rng.uniform(0.5, 1, shape), np.zeros(shape, dtype=bool)
    entries[range(len(rows)), range(len(rows)), 0] = rng.uniform(0.02, 0.1, len(rows))
    # One whole block, and one level of two others.
    missing[1, 2] = missing[0, 1, 0] = missing[2, 0, -1] = missing[0, 0, -1] = holes
    missing[0, 0, 0] = False
    return entries[i[:, None], j, level], missing[i[:, None], j, level], i, j


@cache
def problem(name, at_zero=False):
    """`at_zero` leaves out the nearest distortions, as a source's program does at ρ = 0."""
    rng, reduced = np.random.default_rng(1), "reduced" in name
    sizes = ((4, 2, 2), (4, 2, 2, 1)) if reduced else ((1,) * 4, (1,) * 5)
    entries, missing, i, j = circulant_blocks(rng, *sizes, "zeros" in name or "forbidden" in name)
    if name.startswith("source"):
        d = np.where(missing, np.inf, entries)
        d += rng.uniform(0, 0.3, j.max() + 1)[j] * ("nearest" in name) - d.min(axis=0)
        law = rng.uniform(1, 2, j.max() + 1)[j]
        law /= law.sum()
        program = SourceProgram(law, d.T)
        d = (d - (d.min(axis=0) if at_zero else program.offset)) / program.scale
        made = Source(program, d, law, i, j)
    else:
        w = np.where(missing, 0.0, np.exp(-4 * entries))
        w /= w.sum(axis=1, keepdims=True)
        cost = np.array([0.3, 0.0, 1.0, 0.6])[i]
        kind, made = (ZeroRateProgram, ZeroRate) if "rate" in name else (ChannelProgram, Channel)
        made = made(kind(w, cost), w, cost, i, j)
    if reduced:
        with mock.patch.object(symmetry, "_LEAST_ENTRIES", 0):
            made.program = made.program.reduced(10.0, 1e-9, 1.5)
        assert made.program.shape == (3, 4)
        assert len(made.program.blocks.gaps) >= 3
    return made


def as_point(*zs):
    z = np.array(zs)
    return Point(np.log(softmax(z[:, :-2])), z[:, -1], np.exp(z[:, -2]))


def linearised(program, z, free_nu=True, free_rho=True):
    return program.linearise(as_point(z), free_nu, free_rho, np.array([1e-12]))


def somewhere(name, rho):
    """A point that is far from optimal."""
    logs = np.random.default_rng(2).normal(0, 0.4, problem(name).program.shape[0])
    return np.r_[logs, np.log(2.5 if name in SOURCES else 0.3), rho]


def optimum(name, rho):
    """The best p, at a ν at which it uses several letters."""
    nu = 8.0 if name in SOURCES else 0.1 / max(rho, 1)
    found = at_slopes(problem(name).program, np.array([rho]), np.array([nu]), 1e-12)
    assert np.count_nonzero(found.log_p > np.log(1e-3)) > 1 or rho < -0.9
    return np.r_[np.maximum(found.log_p[0], -30), np.log(nu), rho]


@cache
def differences(name, rho, where):
    """The conditions g and the rate, at [i], and their derivatives in z, at [i, k]."""
    plain, z = problem(name, rho == 0), where(name, rho)
    steps = plain.steps(z)

    def conditions(z):
        slopes = jacobian(plain.objective, z, steps)
        rate = plain.objective(z) + z[..., -1] * slopes[-1]
        return np.stack([*slopes[:-2], plain.spent(z, slopes[-2], rho), rate], axis=-1)

    return plain, z, conditions(z), jacobian(conditions, z, steps).T


def along_simplex(p, size):
    """At [i, k], the relative change of x_i as z_k rises. Newton's step lies in their span."""
    moves = np.eye(size)
    moves[: len(p), : len(p)] -= p
    return moves


def hessians(name, rho, where, free_nu):
    """The program's Hessian on the simplex, and −x_i ∂(gradient_i/x_i)/∂z_k by differences."""
    plain, z, g, slopes = differences(name, rho, where)
    kkt, size = linearised(plain.program, z, free_nu, False), len(z) - 2 + free_nu
    moves = along_simplex(softmax(z[:-2]), size)
    expected = (g[:size, None] * moves - slopes[:size, :size]) / plain.scale(rho)
    found = kkt.hessian[0] @ moves
    if name == "zero_rate":
        # Its columns leave out a multiple of p, which the multiplier of the simplex takes up.
        letters = len(z) - 2
        found[:letters] -= np.outer(kkt.marginal[0], found[:letters].sum(axis=0))
    return kkt, moves, found, expected


every_case = pytest.mark.parametrize(("name", "rho"), CASES)


@every_case
def test_gradient_scale_and_marginal(name, rho):
    plain, z, g, _ = differences(name, rho, somewhere)
    for free_nu, free_rho in np.ndindex(2, 2):
        kkt = linearised(plain.program, z, free_nu, free_rho)
        agree(kkt.scale, plain.scale(rho))
        agree(kkt.gradient[0] * kkt.scale, g[: len(z) - 2 + free_nu])
        agree(kkt.marginal[0], plain.marginal(z))
        assert (kkt.rate is not None) == (free_rho and name != "zero_rate")
        fixed = linearised(plain.program, z, free_nu, False)
        agree(kkt.hessian, fixed.hessian)


@every_case
def test_hessian_at_the_optimum(name, rho):
    for free_nu in (False, True):
        *_, found, expected = hessians(name, rho, optimum, free_nu)
        agree(found, expected)


@every_case
def test_hessian_elsewhere_lacks_one_term_in_the_gradient(name, rho):
    for free_nu in (False, True):
        kkt, moves, found, expected = hessians(name, rho, somewhere, free_nu)
        n = kkt.marginal.shape[1]
        found[:n, :n] += np.outer(kkt.marginal[0], kkt.gradient[0, :n] @ moves[:n, :n])
        agree(found, expected)
        agree(kkt.hessian[0, :n, :n], kkt.hessian[0, :n, :n].T)
        assert np.linalg.eigvalsh(kkt.hessian[0, :n, :n]).min() > -1e-14


@pytest.mark.parametrize(("name", "rho"), CASES[:-1])
def test_rate_equation(name, rho):
    plain, z, g, slopes = differences(name, rho, somewhere)
    letters, scale = len(z) - 2, plain.scale(rho)
    by_log_s = slopes[:, -1] * (1 + rho if name in CHANNELS else rho)
    gradient_by_power = by_log_s[:-1] / scale
    if name in CHANNELS:
        # The scale is s. It is held fixed in g_ν, since it divides the budget too.
        gradient_by_power[:letters] -= g[:letters] / scale
    for free_nu in (False, True):
        equation, size = linearised(plain.program, z, free_nu).rate, letters + free_nu
        agree(equation.rate, g[-1])
        agree(equation.by_variables[0] @ along_simplex(softmax(z[:-2]), size), slopes[-1, :size])
        agree(equation.by_power, by_log_s[-1])
        if rho != 0:  # where a channel's is 0/0, and ρ is never free
            agree(equation.gradient_by_power[0], gradient_by_power[:size])


@pytest.mark.parametrize("name", CHANNELS + SOURCES)
def test_the_points_of_a_batch_do_not_mix(name):
    program = problem(name).program
    zs = [somewhere(name, rho) for rho in RHOS]
    for k, z in enumerate(zs):
        z[[0, -2]] += 0.1 * k
    together = program.linearise(as_point(*zs), True, True, np.full(len(zs), 1e-12))
    for k, z in enumerate(zs):
        alone = linearised(program, z)
        for field in ("gradient", "hessian", "scale", "marginal"):
            agree(getattr(together, field)[k], getattr(alone, field)[0])
        if z[-1] != 0:
            for field, value in vars(alone.rate).items():
                agree(getattr(together.rate, field)[k], value[0])


@pytest.mark.parametrize(
    ("name", "rho"), [(name, 3.0) for name in CHANNELS + SOURCES] + [("zero_rate", 0.0)]
)
def test_a_long_step_ends_where_a_column_leaves_its_trust_region(name, rho):
    plain, z = problem(name), somewhere(name, rho)
    kkt, power = linearised(plain.program, z, False, False), plain.program.power(rho)
    direction = np.random.default_rng(3).normal(0, 100, len(z) - 2)
    direction -= softmax(z[:-2]) @ direction

    def log_shares(t):
        shares = np.bincount(plain.columns, plain.column_weights(z + t * np.r_[direction, 0, 0]))
        return np.log(shares / shares.sum())

    step = kkt.max_step(direction[None], np.zeros(1))
    rise = step * derivative(log_shares, 1e-5)
    if name != "zero_rate":  # Z is linear in p, and the share is its power
        rise = power * np.log(np.maximum(1 + rise / power, 1e-300))
    agree((rise / trust_radius(log_shares(0))).max(), 1.0)
    assert kkt.max_step(1e-6 * direction[None], np.zeros(1)) == 1


@pytest.mark.parametrize(("of_nu", "of_power"), [(40, 0), (-40, 0), (0, 9), (90, -1), (-30, 9)])
def test_a_step_near_a_kink_ends_where_a_letter_leaves_its_trust_region(of_nu, of_power):
    plain, z = problem("channel"), somewhere("channel", -0.98)

    def log_backward(t):
        terms = plain.terms(np.r_[z[:-2], z[-2] + t * of_nu, 0.02 * np.exp(t * of_power) - 1])
        return np.log(terms / terms.sum(axis=0))

    direction = np.r_[0 * z[:-2], of_nu][None]
    step = linearised(plain.program, z).max_step(direction, np.array([float(of_power)]))
    agree(step * (derivative(log_backward, 1e-5) / trust_radius(log_backward(0))).max(), 1.0)


@pytest.mark.parametrize("shape", [(4, 2, 3), (4, 20, 30)])  # the larger drops negligible terms
def test_moments_of_blocks_are_derivatives_of_their_log_factor(shape):
    rng = np.random.default_rng(4)
    gaps, shares = np.cumsum(rng.random(shape), axis=0), rng.random(shape)
    gaps -= gaps[0]
    shares[1:][rng.random(shape)[1:] < 0.2] = 0.0
    blocks = Blocks(gaps, shares)

    def log_factor(beta, t):
        return np.log((shares * np.exp(-(beta + t) * gaps)).sum(axis=0))

    def mean(beta, t):
        return -derivative(partial(log_factor, beta + t), 1e-2)

    # The second to fourth batches are read from what the first one kept.
    for betas in ([0, 0.5, 3, 90], [0, 0.5, 3, 90], [90, 3, 0.5, 0], [3, 3], [3, 7]):
        found = blocks.moments(np.array(betas, dtype=float))
        for beta, factor, mean_gap, variance in zip(betas, *found, strict=True):
            agree(np.log(factor), log_factor(beta, 0))
            agree(mean_gap, mean(beta, 0))
            agree(variance, -derivative(partial(mean, beta), 1e-2))


BUDGET = 0.4


def nu_node(plain, weights, nu, rho=0.7):
    point = Point(np.log(weights)[None], np.array([rho]), np.array([nu]))
    return Nodes.at(plain.program, np.zeros(1, dtype=int), point, np.array([BUDGET]), 0.0)


def tilted_information(plain, weights, nu):
    """h_x, for one source letter of each class."""
    h = -np.log(plain.spread(weights) @ np.exp(-nu * plain.matrix)) - nu * BUDGET
    return h[np.unique(plain.columns, return_index=True)[1]]


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("nu", [0.05, 2.0, 40.0])
def test_slope_of_the_tilted_information(name, nu):
    plain, weights = problem(name), softmax(somewhere(name, 0)[:-2])
    for rho in (0.0, 0.7, 30.0):
        node = nu_node(plain, weights, nu, rho)
        agree(node.information[0], tilted_information(plain, weights, nu))
        agree(node.slope[0], derivative(lambda t: tilted_information(plain, weights, nu + t)))
    for further in nu * np.geomspace(1, 12, 9):
        ceiling = node.information[0] + node.tail_rise[0] + 1e-12
        assert (tilted_information(plain, weights, further) <= ceiling).all()


@pytest.mark.parametrize("name", SOURCES)
def test_control_points_lie_on_the_end_tangents_of_a_parabola_above_the_information(name):
    plain = problem(name)
    weights = np.random.default_rng(5).dirichlet(np.full(plain.program.shape[0], 9), 2)
    a, b = nu_node(plain, weights[0], 1.0), nu_node(plain, weights[1], 3.0)

    def parabola(t):
        chord = (1 - t) * a.information + t * b.information
        return (chord + t * (1 - t) * 2.0 * (a.slope - b.slope))[0]

    points = control_points(a, b)[:, 0]
    agree(points[[0, 3]], [parabola(0), parabola(1)])
    agree(points[1], parabola(0) + derivative(parabola) / 4)
    agree(points[2], parabola(1) - derivative(lambda t: parabola(1 + t)) / 4)
    for t in np.linspace(0, 1, 9):
        h = tilted_information(plain, (1 - t) * weights[0] + t * weights[1], 1 + 2 * t)
        assert (h <= parabola(t) + 1e-12).all()


@pytest.mark.parametrize("name", CHANNELS)
@pytest.mark.parametrize("limit", [0.15, np.inf])
@pytest.mark.parametrize("ends", [(0.0, 0.25), (0.5, 1.0), (8.0, 32.0)])
def test_corners_lie_where_the_end_tangents_cross(name, limit, ends):
    plain, rho = problem(name), np.array(ends)
    curve = GallagerCurve(plain.program, limit, 1e-9)
    nodes, alpha = curve.visit(rho), 1 / (1 + rho)
    log_q = (nodes.log_q_y - np.log(np.bincount(plain.columns)))[:, plain.columns]
    first = np.unique(plain.letters, return_index=True)[1]
    unspent = np.nan_to_num(limit - plain.vector, posinf=0.0)

    def h(t):
        mix = np.array([1 - t, t])
        rest = mix * (1 - alpha)
        sums = plain.matrix ** (mix @ alpha) @ np.exp(rest @ log_q)
        return (rest @ nodes.nu * unspent - np.log(sums))[first]

    left, right = derivative(h), derivative(lambda t: h(1 + t))
    crossing = (h(1) - right - h(0)) / (left - right)
    at = alpha[0] + crossing * (alpha[1] - alpha[0])
    (found_rho,), (height,) = curve.corners(nodes[:1], nodes[1:])
    agree(found_rho, np.r_[1 / at - 1, rho])
    agree(height, np.r_[(h(0) + crossing * left) / at, [h(0).max(), h(1).max()] / alpha])
