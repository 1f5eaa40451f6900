"""A problem that is solved on its classes gets bounds and a joint law for the problem as given."""

import pickle
import warnings

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.special import entr, logsumexp, rel_entr

import reltools as rt
from reltools._engines.programs import symmetry
from reltools._engines.programs.channel import ChannelProgram
from reltools._engines.programs.source import SourceProgram
from reltools._engines.query import Query
from tests.solver import symmetric

MOVES = [
    pytest.param(sign * size, relative, id=f"{sign * size:g}-{'times' if relative else 'plus'}")
    for size in (1e-12, 1e-8, 1e-4)
    for sign in (1, -1)
    for relative in (False, True)
]


@pytest.fixture
def reductions(monkeypatch):
    """The shape to which each call reduced its program, or None."""
    shapes, reduced = [], symmetry.Reducible.reduced

    def spy(self, *arguments):
        program = reduced(self, *arguments)
        shapes.append(None if program is self else program.shape)
        return program

    monkeypatch.setattr(symmetry.Reducible, "reduced", spy)
    return shapes


def assert_meets(result, lower, upper=None, rounding=2e-14):
    """The result's bounds agree with a true value, or with other true bounds."""
    assert np.all(result.converged)
    assert np.all(result.lower <= (lower if upper is None else upper) + rounding)
    assert np.all(result.upper >= lower - rounding)


def moved(array, place, step, relative):
    array = np.array(array, dtype=float)
    array[place] += step * (array[place] if relative else 1)
    return array


def ring(letters=16):
    """The distances between letters on a ring."""
    x = np.arange(letters)
    return np.minimum((x[:, None] - x) % letters, (x - x[:, None]) % letters)


def ring_channel():
    w = 0.5 ** ring()
    return w / w.sum(axis=1, keepdims=True), np.tile([1.0, 2.0], 8)


def ring_source():
    return np.tile([0.025, 0.1], 8), 0.5 + ring() / 8


def channel_certificate(channel, p, rho, nu):
    """Bounds on L(ρ, ν) for ρ ≥ 0, from an input law and the output law that it induces."""
    w, penalty = channel.transition, nu * channel.cost
    if rho == 0:
        values = rel_entr(w, p @ w).sum(axis=1) - penalty
        return p @ values, values.max()
    alpha = 1 / (1 + rho)
    q = (p @ (w * np.exp(rho * penalty)[:, None]) ** alpha) ** (1 + rho)
    values = np.log(w**alpha @ (q / q.sum()) ** (1 - alpha)) / (alpha - 1) - penalty
    return -np.log(q.sum()) / rho, values.max()


def source_certificate(source, q_y, rho, nu):
    """Bounds on L(ρ, ν), from a law of the reproductions."""
    law, kernel = source.distribution, np.exp(-nu * source.distortion)
    z = kernel @ q_y
    tilted = law * z**-rho
    upper = np.log(tilted.sum()) / rho if rho else -law @ np.log(z)
    return upper - np.log((tilted / tilted.sum() / z @ kernel).max()), upper


@pytest.mark.parametrize(("step", "relative"), MOVES)
@pytest.mark.parametrize("entry", ["likely", "unlikely", "cost"])
def test_a_channel_with_one_entry_moved(entry, step, relative):
    w, cost = ring_channel()
    if entry == "cost":
        cost = moved(cost, 0, step, relative)
    else:
        w = moved(w, (0, 0 if entry == "likely" else 8), step, relative)
    channel = rt.Channel(w, cost, normalize=True)
    for nu in (0, 0.3, 5):
        exact = np.log((channel.transition * np.exp(-nu * cost)[:, None]).max(axis=0).sum())
        assert_meets(rt.channel.lagrangian(channel, -1, nu), exact)
    result = rt.channel.lagrangian(channel, [0, 1], 0.1)
    bounds = [channel_certificate(channel, result.joint[r].sum(axis=1), r, 0.1) for r in (0, 1)]
    assert np.ptp(bounds, axis=1).max() < 1e-8
    assert_meets(result, *np.transpose(bounds))


@pytest.mark.parametrize(("step", "relative"), MOVES)
@pytest.mark.parametrize("entry", ["law", "nearest", "further"])
def test_a_source_with_one_entry_moved(entry, step, relative):
    law, d = ring_source()
    if entry == "law":
        law = moved(law, 1, step, relative)
    else:
        d = moved(d, (1, 1 if entry == "nearest" else 3), step, relative)
    source = rt.Source(law, d, normalize=True)
    for nu in (0, 3, 30):
        exact = -np.log((source.distribution @ np.exp(-nu * d)).max())
        assert_meets(rt.source.lagrangian(source, -1, nu), exact)
    result = rt.source.lagrangian(source, [0, 1], 20)
    bounds = [source_certificate(source, result.joint[r].sum(axis=0), r, 20) for r in (0, 1)]
    assert np.ptp(bounds, axis=1).max() < 1e-7
    assert_meets(result, *np.transpose(bounds))


def test_a_move_within_rounding_is_reduced_and_a_larger_one_is_not(reductions):
    w, cost = ring_channel()
    for step in (0, 1e-12, 1e-4):
        channel = rt.Channel(moved(w, (0, 0), step, True), cost, normalize=True)
        rt.channel.lagrangian(channel, -1, 0.3)
    assert reductions == [(2, 2), (2, 2), None]


@pytest.mark.parametrize("step", [1e-12, 1e-8, 1e-4])
class TestASmallMoveWithALargeEffect:
    def test_a_zero_of_the_channel(self, step):
        """Once every input reaches output 0, always giving it has no information."""
        w = (1 - np.eye(16)) / 15
        assert rt.channel.sphere_packing_exponent(w, 0.03).value == np.inf
        channel = rt.Channel(moved(w, (0, 0), step, False), np.zeros(16), normalize=True)
        result = rt.channel.sphere_packing_exponent(channel, 0.03)
        p, rho = result.joint.sum(axis=1), result.rho
        assert result.upper < -np.log(step / 2)
        assert rho * (channel_certificate(channel, p, rho, 0)[0] - 0.03) == pytest.approx(
            result.value, abs=1e-6
        )

    def test_a_cost_at_the_least_limit(self, step):
        channel = rt.Channel(np.eye(16), moved(np.tile([0, 1], 8), 0, step, False))
        assert_meets(rt.channel.capacity(channel, 0), np.log(7))
        # The moved letter can take half of its fair share.
        exact = entr(1 / 16) + 7 * entr(15 / 16 / 7)
        assert_meets(rt.channel.capacity(channel, step / 16), exact)

    def test_a_cost_at_a_large_slope(self, step):
        w, cost = np.eye(16) / 2 + 1 / 32, moved(np.tile([0, 1], 8), 0, step, False)
        exact = np.log((7 + 1 / np.e) * w[0, 0] + 8 * w[0, 1])
        assert_meets(rt.channel.lagrangian(rt.Channel(w, cost), -1, 1 / step), exact)

    def test_a_distortion_at_the_least_limit(self, step):
        """Only the words that avoid the moved letter can be reproduced exactly."""
        source = rt.Source(np.full(16, 1 / 16), moved(1 - np.eye(16), (0, 0), step, False))
        assert_meets(rt.source.strong_converse_exponent(source, 3, 0), np.log(16 / 15))

    def test_a_rare_letter(self, step):
        law = moved(np.repeat([1 / 16, 1e-15], 16), -1, step, False)
        source = rt.Source(law, 1 - np.eye(32), normalize=True)
        renyi = 1.1 * logsumexp(np.log(source.distribution) / 11)
        assert_meets(rt.source.cutoff_rate(source, 10, 0), renyi)


def test_randomised_response(reductions):
    """Each optimal channel is a randomised response too, which keeps a letter with some chance."""
    n, w = 200, 0.9 * np.eye(200) + 0.1 / 200

    def point(kept):
        law = np.c_[kept, np.outer(1 - np.array(kept), np.full(n - 1, 1 / (n - 1)))]
        return np.log(n) - entr(law).sum(axis=1), rel_entr(law, w[0]).sum(axis=1)

    for function, kept in [
        (rt.channel.strong_converse_exponent, [0.91, 0.99, 0.9999, 1]),
        (rt.channel.random_coding_exponent, [0.5, 0.8]),
        (rt.channel.sphere_packing_exponent, [0.01, 0.1, 0.8]),
    ]:
        rate, exponent = point(kept)
        assert_meets(function(w, rate), exponent, rounding=1e-12)
    rho = np.array([-0.9, -0.3, 1, 20])
    renyi = -(1 + rho) / rho * logsumexp(np.log(w[0]) / (1 + rho[:, None]), axis=1)
    assert_meets(rt.channel.cutoff_rate(w, rho), np.log(n) + renyi)
    assert reductions == [(1, 1)] * 4


def ahlswede_blocks(nu):
    """The Lagrangian of each uniform block on its own."""
    sizes = np.array([8, 512])
    return np.log(sizes) - np.log1p((sizes - 1) * np.exp(-nu * np.array([1, 0.34])))


def ahlswede_rate(weight):
    """R(0.254) when the small block has this probability."""
    law = np.array([weight, 1 - weight])
    best = minimize_scalar(lambda nu: 0.254 * nu - law @ ahlswede_blocks(nu), bracket=(1, 20))
    return entr(law).sum() - best.fun


def test_ahlswedes_lagrangian(reductions):
    rho, law = np.array([-0.5, 0.5, 4]), np.array([0.01, 0.99])
    logs = (np.log(law) + rho[:, None] * ahlswede_blocks(9)) / (1 + rho[:, None])
    exact = (1 + rho) / rho * logsumexp(logs, axis=1)
    assert_meets(rt.source.lagrangian(rt.source.examples.ahlswede(), rho, 9), exact)
    assert reductions == [(2, 2)]


def test_ahlswedes_exponent_on_both_sides_of_its_jump(reductions):
    weights = np.linspace(0.01, 0.99, 50)
    curve = np.array([ahlswede_rate(weight) for weight in weights])
    rates, exact = [1.05, 1.08, 1.082, 1.2, 1.4], []
    for rate in rates:
        k = np.argmax(curve >= rate)
        weight = brentq(lambda w, r: ahlswede_rate(w) - r, *weights[k - 1 : k + 1], args=(rate,))
        exact.append(rel_entr([weight, 1 - weight], [0.01, 0.99]).sum())
    assert exact[2] > 5 * exact[1]
    result = rt.source.marton_exponent(rt.source.examples.ahlswede(), rates, 0.254)
    assert_meets(result, np.array(exact), rounding=1e-10)
    assert reductions == [(2, 2)]


def qam(levels):
    pam = rt.channel.examples.gaussian(levels, 12, amplitude=1, noise=0.3)
    return np.kron(pam.transition, pam.transition), np.add.outer(pam.cost, pam.cost).ravel()


@pytest.mark.parametrize(("levels", "shape"), [(4, (3, 21)), (8, (10, 21))])
def test_relabelled_qam(levels, shape, reductions):
    w, cost = qam(levels)
    x, y = (np.random.default_rng(0).permutation(n) for n in w.shape)
    plain, shuffled = (
        rt.channel.strong_converse_exponent(channel, [1.8, 2.2], 0.6)
        for channel in (rt.Channel(w, cost), rt.Channel(w[np.ix_(x, y)], cost[x]))
    )
    assert_meets(shuffled, plain.lower, plain.upper)
    assert np.allclose(shuffled.joint, plain.joint[:, x][:, :, y], atol=1e-6)
    assert reductions == [shape] * 2


def test_subnormal_entries_and_a_noise_floor_do_not_hide_a_symmetry(reductions):
    line = rt.channel.examples.gaussian(8, 24, noise=0.17).transition
    product = np.kron(line, line)
    assert np.any((product > 0) & (product < 1e-308))
    # Above the floor, the entries differ on every scale down to rounding.
    ring = 1e-3 + np.exp(-0.1 * np.minimum(np.arange(64), 64 - np.arange(64)) ** 2)
    ring = np.array([np.roll(ring, k) for k in range(64)]) / ring.sum()
    rt.channel.capacity(product)
    exact = np.log(64) - rt.measures.entropy(ring[0])
    assert_meets(rt.channel.capacity(ring), exact, exact)
    assert reductions == [(10, 78), (1, 1)]


def test_the_joint_law_keeps_its_ties_at_unit_slope(reductions):
    channel = rt.Channel(*qam(8))
    result = rt.channel.strong_converse_exponent(channel, 5, 0.8)
    value, over, _ = symmetric.attained("strong_converse_exponent", channel, result.joint, 5, 0.8)
    assert reductions == [(10, 21)]
    assert value == pytest.approx(result.value, abs=1e-9)
    assert over < 1e-12


def test_the_error_does_not_bias_a_tiny_exponent(reductions):
    w = 1 + 1e-5 * np.cos(np.pi / 8 * ring())
    channel = rt.Channel(moved(w, (0, 0), 1e-12, True), normalize=True)
    assert rt.channel.random_coding_exponent(channel, 0).value / 1.25e-11 == pytest.approx(1, 1e-3)
    assert reductions == [(1, 1)]


def test_a_relabelled_source(reductions):
    source = rt.source.examples.gaussian(20, 16)
    x, y = (np.random.default_rng(0).permutation(n) for n in source.shape)
    other = rt.Source(source.distribution[x], source.distortion[np.ix_(x, y)])
    plain, shuffled = (rt.source.marton_exponent(s, [1.0, 1.2], 0.2) for s in (source, other))
    assert_meets(shuffled, plain.lower, plain.upper)
    assert reductions == [(8, 10)] * 2
    assert np.allclose(shuffled.joint, plain.joint[:, x][:, :, y], atol=1e-4)


@pytest.mark.parametrize(
    ("side", "name", "firsts", "second"),
    [
        ("channel", "lagrangian", [-1, 0, 2], 0.3),
        ("channel", "cutoff_rate", [-1, 0, 2], 1.2),
        ("channel", "strong_converse_exponent", [1.0, 3.0], 1.2),
        ("channel", "random_coding_exponent", [0, 0.5], 1.2),
        ("channel", "sphere_packing_exponent", [0.1, 0.5], 1.2),
        ("source", "lagrangian", [-1, 0, 2], 10),
        ("source", "cutoff_rate", [-1, 0, 2], 0.6),
        ("source", "strong_converse_exponent", [0, 1.0], 0.6),
        ("source", "marton_exponent", [1.1], 0.6),
        ("source", "blahut_exponent", [1.1], 0.6),
        ("source", "guessing_exponent", [2], 0.6),
    ],
)
def test_each_bound_allows_for_the_whole_error(side, name, firsts, second, monkeypatch):
    """Pretend that rounding has moved the Lagrangian by far more than the solver's own gap."""
    problem = rt.Channel(*ring_channel()) if side == "channel" else rt.Source(*ring_source())
    function, firsts, error = getattr(getattr(rt, side), name), np.array(firsts), 1e-7
    if name in ("lagrangian", "cutoff_rate", "guessing_exponent"):
        change = error * (firsts if name == "guessing_exponent" else 1)
        ends = function(problem, firsts, second, tol=1e-10).value + np.outer([-1, 1], change)
    else:
        rates = np.maximum(firsts + np.array([[-error], [error]]), 0)
        ends = function(problem, rates, second, tol=1e-10).value
    assert (np.ptp(ends, axis=0) > error / 10).all()

    for program in (ChannelProgram, SourceProgram):
        monkeypatch.setattr(program, "error_from_marks", lambda *_: error)
    monkeypatch.setattr(Query, "reduced", lambda _, program, nu, hard: program.reduced(nu, 1, 1.5))
    # These searches would spend their whole allowance on a gap that cannot close.
    loose = name in ("random_coding_exponent", "sphere_packing_exponent", "blahut_exponent")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rt.ConvergenceWarning)
        result = function(problem, firsts, second, tol=1e-6 if loose else 1e-10)
    assert (result.lower <= ends.min(axis=0) + 1e-9).all()
    assert (result.upper >= ends.max(axis=0) - 1e-9).all()


def calls(module, problem, limits):
    """Each function, with arguments at the ends of its curve and between them."""
    turn = module.cutoff_rate(problem, 0, limits[1]).value
    corner = module.unit_slope_rate(problem, limits[1]).value
    yield "lagrangian", [-1, -0.5, 0, 0.01, 30], [0, 0.7]
    yield "cutoff_rate", [-1, -0.6, 0, 2], limits
    yield "strong_converse_exponent", [0, turn, (turn + corner) / 2, corner, corner + 1], limits
    if module is rt.channel:
        yield "random_coding_exponent", [0, 0.8 * turn, turn], limits[:2]
        yield "sphere_packing_exponent", [0, 0.8 * turn], limits[1:]
    else:
        yield "marton_exponent", [0, turn + 0.02, 5], limits[1:]
        yield "blahut_exponent", [turn + 0.02], limits[1:2]
        yield "guessing_exponent", [0, 1], limits[1:2]


def assert_attains(name, problem, result, firsts, seconds):
    assert result.joint.shape == (len(seconds), len(firsts), *problem.shape)
    assert result.joint.min() >= 0
    assert np.allclose(result.joint.sum(axis=(2, 3)), 1, rtol=0, atol=1e-12)
    for i, j in np.argwhere(np.isfinite(result.value)):
        joint = result.joint[i, j]
        value, over, short = symmetric.attained(name, problem, joint, firsts[j], seconds[i])
        assert over < 1e-10, (name, i, j)
        # A source law that needs an infinite rate has no test channel to show it.
        assert short < 1e-5 or np.isinf(result.nu[i, j]), (name, i, j)
        if name != "blahut_exponent":
            assert value == pytest.approx(result.value[i, j], abs=3e-6), (name, i, j)


@pytest.mark.parametrize("seed", [1, 3])
@pytest.mark.parametrize("kind", symmetric.KINDS)
@pytest.mark.parametrize("side", ["channel", "source"])
def test_reduced_against_unreduced(side, kind, seed, reductions, monkeypatch):
    module = getattr(rt, side)
    problem, limits = getattr(symmetric, side)(np.random.default_rng(seed), kind)
    for name, firsts, seconds in list(calls(module, problem, limits)):
        function, column = getattr(module, name), np.array(seconds)[:, None]
        monkeypatch.setattr(symmetry, "_LEAST_ENTRIES", np.inf)
        whole = function(problem, firsts, column)
        monkeypatch.setattr(symmetry, "_LEAST_ENTRIES", 0)
        result = pickle.loads(pickle.dumps(function(problem, firsts, column)))
        # At the least limit, ν is infinite and forgives no rounding.
        assert reductions[-1] or (name != "lagrangian" and seconds[0] == limits[0]), name
        assert_meets(result, whole.lower, whole.upper, rounding=1e-12)
        assert_attains(name, problem, result, firsts, seconds)
