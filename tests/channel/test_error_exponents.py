"""The random-coding and sphere-packing exponents: global bounds, the saddle point, the edges."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.special import logsumexp, rel_entr

import reltools as rt
from reltools._engines.solver import branch_and_bound
from reltools.channel import (
    capacity,
    cutoff_rate,
    examples,
    random_coding_exponent,
    sphere_packing_exponent,
)
from tests.direct import (
    assert_certified,
    assert_encloses,
    assert_law,
    binary_entropy,
    channel_divergence,
    information,
    simplex_grid,
)
from tests.problems import awkward_channel, reference_problem


def best_reply(channel, q_x, rate):
    """min over V of D(V ‖ W | q_X) + |I − R|⁺, by a convex solver."""
    w, q_x = channel.transition[q_x > 1e-8], q_x[q_x > 1e-8, None]
    allowed = w > 0
    v = cp.Variable(w.shape, nonneg=True)
    weights, q_y = np.broadcast_to(q_x, w.shape)[allowed], np.ones_like(q_x) @ (q_x.T @ v)
    divergence = weights @ cp.rel_entr(v[allowed], w[allowed])
    mutual = weights @ cp.rel_entr(v[allowed], q_y[allowed])
    problem = cp.Problem(
        cp.Minimize(divergence + cp.pos(mutual - rate)),
        [cp.sum(v, axis=1) == 1, cp.multiply(v, ~allowed) == 0],
    )
    return problem.solve(solver=cp.CLARABEL)


@pytest.mark.parametrize(
    ("name", "limit", "rate"),
    [
        ("costly", 0.5, 0.05),
        ("costly", 0.5, 0.2),
        ("repeated-row-unused-output", 1.6, 0.25),
        ("two-optimal-inputs", None, 0.39),
        ("two-optimal-inputs", None, 0.42),
    ],
)
def test_neither_side_gains_by_leaving_the_saddle_point(name, limit, rate):
    channel, rng = reference_problem(name), np.random.default_rng(0)
    result = random_coding_exponent(channel, rate, limit)
    q, q_x = result.joint, result.joint.sum(axis=1)
    value = channel_divergence(q, channel) + max(information(q) - rate, 0)
    assert value == pytest.approx(result.value, abs=1e-8)
    # The channel's side cannot lower the value.
    assert best_reply(channel, q_x, rate) == pytest.approx(value, abs=1e-6)
    # The code's side cannot raise it, by a small move or a large one, once the channel replies.
    tried = 0
    while tried < 12:
        share = rng.choice([0.02, 0.3, 1.0])
        other = (1 - share) * q_x + share * rng.dirichlet(np.ones(len(q_x)))
        if limit is None or other @ channel.cost <= limit:
            assert best_reply(channel, other, rate) <= result.upper + 1e-7
            tried += 1


@pytest.mark.parametrize("seed", range(12))
def test_brute_force_over_inputs_never_beats_the_bounds(seed):
    """For each input law on a grid, Augustin's iteration gives the inner minimum at each ρ."""
    rng = np.random.default_rng(seed)
    w, cost = rng.dirichlet(np.full(3, 0.7), size=3), np.array([0, 1, 2.0])
    limit = [0.5, 2.0][seed % 2]
    laws = simplex_grid(3, 24)
    laws = laws[laws @ cost <= limit][:, None, :, None]
    rho = np.r_[np.linspace(0.025, 1, 40), np.geomspace(1.1, 8, 16)]
    alpha, q_y = 1 / (1 + rho[:, None, None]), np.full((len(laws), len(rho), 1, 3), 1 / 3)
    for _ in range(250):
        v = w**alpha * q_y ** (1 - alpha)
        v /= v.sum(axis=-1, keepdims=True)
        q_y = (laws * v).sum(axis=-2, keepdims=True)
    e = (laws * rel_entr(v, w)).sum((-2, -1)) + rho * (laws * rel_entr(v, q_y)).sum((-2, -1))
    channel = rt.Channel(w, cost)
    rates = capacity(channel, limit).value * np.array([0.1, 0.3, 0.6, 0.9])
    for exponent, top in ((random_coding_exponent, 1), (sphere_packing_exponent, 8)):
        result = exponent(channel, rates, limit)
        assert_certified(result, 1e-6)
        brute = (e - rho * rates[:, None, None])[..., rho <= top].max(axis=(1, 2))
        assert np.all(brute <= result.upper + 1e-9)
        assert brute == pytest.approx(result.value, rel=0.03, abs=1e-3)


@pytest.mark.parametrize("seed", range(20, 60))
def test_awkward_channels_converge_and_no_slope_beats_the_bounds(seed):
    rng = np.random.default_rng(seed)
    channel, limit = awkward_channel(rng, 5)
    top = capacity(channel, limit).value
    rates = np.r_[0, rng.random(4) * top * (top > 1e-8), top + 0.1]
    rho = np.r_[rng.random(20), 1, 1 + 30 * rng.random(10)]
    lines = rho * (cutoff_rate(channel, rho, limit).lower - rates[:, None])
    random, packing = (
        f(channel, rates, limit) for f in (random_coding_exponent, sphere_packing_exponent)
    )
    for result, slopes in ((random, lines[:, :21]), (packing, lines)):
        assert_certified(result, 1e-6)
        assert np.all(slopes.max(axis=1) <= result.upper + 1e-10)
        assert result.value[-1] == 0
    for rate, point in zip(rates, random, strict=True):
        q = point.joint
        assert_law(q, channel.shape)
        assert limit is None or q.sum(axis=1) @ channel.cost <= limit + 1e-14 * channel.cost.max()
        assert_encloses(point, channel_divergence(q, channel) + max(information(q) - rate, 0), 2e-6)


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-9])
def test_the_higher_of_two_peaks_in_rho_is_found(tol):
    channel, rho = examples.two_optimal_inputs(), np.linspace(0, 1, 4001)[:, None, None]
    rates, by_input = np.linspace(0.36, 0.44, 41), []
    for rows in (channel.transition[:4], channel.transition[4:]):
        e0 = -np.log((np.mean(rows ** (1 / (1 + rho)), axis=1) ** (1 + rho[:, 0])).sum(axis=1))
        by_input.append((e0 - rho.ravel() * rates[:, None]).max(axis=1))
    assert np.any(by_input[0] > by_input[1]) and np.any(by_input[0] < by_input[1])
    result = random_coding_exponent(channel, rates, tol=tol)
    assert_certified(result, tol)
    assert_encloses(result, np.maximum(*by_input), slack=1e-8)


def test_sphere_packing_follows_its_closed_form_down_to_rate_zero():
    flips = np.array([0.1, 0.2, 0.4, 0.49, 0.4999, 0.5])
    rates = np.maximum(np.log(2) - binary_entropy(flips), 0)
    result = sphere_packing_exponent(examples.binary_symmetric(0.1), rates)
    assert_certified(result, 1e-6)
    assert_encloses(result, rel_entr(flips, 0.1) + rel_entr(1 - flips, 0.9), slack=1e-10)


@pytest.mark.parametrize("limit", [0.2, 1.0])
def test_the_limit_at_rate_zero_uses_the_outputs_that_every_input_reaches(limit):
    w = np.array([[0.5, 0.2, 0.3], [0.1, 0.9, 0.0]])
    share = np.linspace(0, limit, 20001)[:, None]
    expected = -logsumexp((1 - share) * np.log(w[0, :2]) + share * np.log(w[1, :2]), axis=1).min()
    result = sphere_packing_exponent(rt.Channel(w, [0, 1]), [0, 1e-7], limit)
    assert result.value[0] == pytest.approx(expected, abs=1e-8) and result.rho[0] == np.inf
    assert 0 < result.value[0] - result.value[1] < 1e-2
    assert channel_divergence(result.joint[0], rt.Channel(w)) == pytest.approx(expected, abs=1e-8)


def test_sphere_packing_diverges_below_the_rate_that_the_zeros_allow():
    edge = np.log(5 / 2)
    result = sphere_packing_exponent(examples.typewriter(5, 0.2), [0, edge - 1e-4, edge + 1e-4])
    assert_certified(result, 1e-6)
    assert np.all(result.lower[:2] == np.inf)
    assert result.value[2] == pytest.approx(-np.log(2 * np.sqrt(0.16)), abs=0.02)


def test_a_cost_limit_lowers_the_rate_of_divergence():
    edge = binary_entropy(0.2)
    result = sphere_packing_exponent(examples.z(0, [0, 1]), [edge - 1e-5, edge + 1e-5], 0.2)
    assert result.value.tolist() == [np.inf, 0]


def test_a_search_that_runs_out_keeps_true_bounds(monkeypatch):
    channel = examples.two_optimal_inputs()
    truth = random_coding_exponent(channel, 0.4).value
    monkeypatch.setattr(branch_and_bound, "_ROUNDS", 0)
    with pytest.warns(rt.ConvergenceWarning):
        result = random_coding_exponent(channel, 0.4)
    assert not result.converged
    assert_encloses(result, truth, slack=1e-10)


@pytest.mark.parametrize("seed", [217, 274])
def test_a_budget_of_almost_nothing_converges(seed):
    channel, limit = awkward_channel(np.random.default_rng(seed))
    result = random_coding_exponent(channel, 0, limit)
    assert_certified(result, 1e-6)
    assert_encloses(result, cutoff_rate(channel, 1, limit).value, slack=1e-9)
