"""Marton's, Blahut's and the guessing exponent: global bounds, the jumps, the edges."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.spatial import ConvexHull
from scipy.special import rel_entr

import reltools as rt
from reltools._engines.solver import branch_and_bound
from reltools.source import (
    blahut_exponent,
    cutoff_rate,
    examples,
    guessing_exponent,
    marton_exponent,
    rate_distortion,
)
from tests.direct import (
    assert_certified,
    assert_encloses,
    binary_entropy,
    information,
    mean_distortion,
    simplex_grid,
    source_divergence,
)
from tests.problems import awkward_source


def two_block_rate(weight, sizes, errors, limit):
    """R(Δ) of two uniform blocks with scaled Hamming distortions and no cost to tell them apart."""

    def dual(nu):
        blocks = [
            -np.log((1 + (n - 1) * np.exp(-nu * e)) / n) for n, e in zip(sizes, errors, strict=True)
        ]
        return nu * limit - weight * blocks[0] - (1 - weight) * blocks[1]

    return -minimize_scalar(dual, bounds=(0, 80), method="bounded", options={"xatol": 1e-11}).fun


def binary_divergence(q, p):
    return rel_entr(q, p) + rel_entr(1 - q, 1 - p)


@pytest.mark.parametrize("seed", range(8))
def test_brute_force_over_sources_never_beats_the_bounds(seed):
    rng = np.random.default_rng(seed)
    d = rng.random((3, 3 + seed % 2)) * rng.choice([0.3, 1.0], size=(3, 1))
    d[range(3), range(3)] = 0
    source, limit = rt.Source(rng.dirichlet(np.ones(3)), d), 0.03
    laws = simplex_grid(3, 16)
    needs = np.array([rate_distortion(rt.Source(law, d), limit).lower for law in laws])
    distances = rel_entr(laws, source.distribution).sum(axis=1)
    least = rate_distortion(source, limit).value
    rates = least + (needs.max() - least) * np.array([0.1, 0.5, 0.9])

    marton, blahut = (f(source, rates, limit) for f in (marton_exponent, blahut_exponent))
    guessing = guessing_exponent(source, [0.5, 3], limit)
    for result in (marton, blahut, guessing):
        assert_certified(result, 1e-6)
    assert np.all(blahut.lower <= marton.upper)
    for rate, point in zip(rates, marton, strict=True):
        assert distances[needs >= rate].min() >= point.lower
        worst = rt.Source(point.joint.sum(axis=1), d)
        assert rate_distortion(worst, limit).upper >= rate
        assert source_divergence(point.joint, source) == pytest.approx(point.upper, abs=1e-10)
    for point in guessing:
        assert (point.rho * needs - distances).max() <= point.upper
        attained = point.rho * information(point.joint) - source_divergence(point.joint, source)
        assert attained == pytest.approx(point.value, abs=1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_awkward_sources_converge_and_no_random_law_beats_the_bounds(seed):
    rng = np.random.default_rng(seed)
    source, limit = awkward_source(rng, 5, exact=True)
    laws = rng.dirichlet(np.ones(source.shape[0]), size=4) * (source.distribution > 0)
    laws /= laws.sum(axis=1, keepdims=True)
    needs = np.array([rate_distortion(rt.Source(q, source.distortion), limit).lower for q in laws])
    distances = rel_entr(laws, source.distribution).sum(axis=1)
    marton = marton_exponent(source, 0.999 * needs, limit)
    guessing = guessing_exponent(source, 2, limit)
    assert_certified(marton, 1e-6)
    assert_certified(guessing, 1e-6)
    assert np.all(marton.lower <= distances + 1e-12)
    assert np.all(2 * needs - distances <= guessing.upper + 1e-9)
    assert mean_distortion(marton.joint[0], source) <= limit * (1 + 1e-13)


def test_marton_jumps_on_two_scales_and_blahut_is_its_lower_convex_hull():
    source, jump = examples.two_scales(), np.log(2) - binary_entropy(0.1)
    before, after = marton_exponent(source, [jump - 1e-5, jump + 1e-5], 0.1)
    assert after.lower - before.upper > 0.03
    assert before.joint[:2].sum() > 0.99 and after.joint[:2].sum() < 0.3

    rates = np.linspace(0.3, 0.432, 661)
    marton, blahut = (f(source, rates, 0.1) for f in (marton_exponent, blahut_exponent))
    assert_certified(blahut, 1e-6)
    facets = ConvexHull(np.c_[rates, marton.value]).equations
    a, b, c = facets[facets[:, 1] < 0].T
    hull = (-(a * rates[:, None] + c) / b).max(axis=1)
    assert np.all(blahut.lower <= hull + 1e-9)
    assert blahut.value == pytest.approx(hull, abs=2e-5)
    assert (marton.value - blahut.value).max() > 0.1


def test_ahlswedes_example_jumps():
    source, limit = examples.ahlswede(), 0.254

    def needs(weight):
        return binary_entropy(weight) + two_block_rate(weight, (8, 512), (1, 0.34), limit)

    peak = minimize_scalar(lambda w: -needs(w), bounds=(0.01, 0.25), method="bounded")
    valley = minimize_scalar(needs, bounds=(peak.x, 0.5), method="bounded")
    rates = -peak.fun + np.array([-2e-3, 2e-3])
    weights = [
        brentq(lambda w: needs(w) - rates[0], 0.01, peak.x),
        brentq(lambda w: needs(w) - rates[1], valley.x, 0.65),
    ]
    result = marton_exponent(source, rates, limit)
    assert_certified(result, 1e-6)
    assert_encloses(result, binary_divergence(np.array(weights), 0.01), slack=1e-8)
    assert result.lower[1] - result.upper[0] > 0.3
    assert result.joint[:, :8].sum(axis=(1, 2)) == pytest.approx(weights, abs=1e-5)


def test_the_lossless_case_is_renyi_entropy():
    source, rho = examples.hamming([0.6, 0.3, 0.1, 0.0]), np.array([1e-9, 0.5, 4, 300])
    renyi = rt.measures.renyi_entropy
    expected = np.array([renyi(source.distribution, 1 / (1 + r)) for r in rho])
    assert_encloses(cutoff_rate(source, rho, 0), expected)
    assert_encloses(guessing_exponent(source, rho, 0), rho * expected, slack=1e-11)
    tilted = source.distribution**0.25 / (source.distribution**0.25).sum()
    rates = [rt.measures.entropy(tilted), np.log(3) + 1e-5]
    for exponent in (marton_exponent, blahut_exponent):
        result = exponent(source, rates, 0)
        assert_encloses(result, np.array([rel_entr(tilted, source.distribution).sum(), np.inf]))
        assert_certified(result, 1e-6)


def test_the_exponents_turn_infinite_just_past_the_largest_rate():
    source, top = (
        examples.hamming([0.7, 0.2, 0.1]),
        np.log(3) - binary_entropy(0.1) - 0.1 * np.log(2),
    )
    for exponent in (marton_exponent, blahut_exponent):
        result = exponent(source, [top - 1e-5, top + 1e-5], 0.1)
        assert_certified(result, 1e-6)
        assert result.value[0] == pytest.approx(
            rel_entr(1 / 3, source.distribution).sum(), abs=0.01
        )
        assert result.lower[1] == np.inf


def test_a_letter_with_no_reproduction_in_reach_caps_marton():
    source = rt.Source([0.9, 0.1], [[0, 2], [2, 1]])
    result = marton_exponent(source, [0.65, 5], 0.3)
    assert_certified(result, 1e-6)
    assert_encloses(result, binary_divergence(0.3, 0.1))
    assert guessing_exponent(source, [0, 1], 0.3).value.tolist() == [0, np.inf]
    assert blahut_exponent(source, 5, 0.3).value == 0


def test_a_limit_equal_to_the_furthest_nearest_reproduction_is_finite():
    result = guessing_exponent(rt.Source([0.5, 0.5], [[0, 2], [3, 1]]), 2, 1)
    assert_certified(result, 1e-6)
    assert result.value < np.log(2)


def test_exactly_at_the_largest_rate_the_bounds_are_wide_but_true():
    source = examples.hamming([0.8, 0.2])
    with pytest.warns(rt.ConvergenceWarning):
        result = marton_exponent(source, np.log(2) + 1e-14, 0)
    assert not result.converged
    assert result.lower == pytest.approx(binary_divergence(0.5, 0.2), abs=1e-4)
    assert result.upper == np.inf


@pytest.mark.parametrize("exponent", [marton_exponent, blahut_exponent])
def test_a_search_that_runs_out_keeps_true_bounds(monkeypatch, exponent):
    truth = exponent(examples.two_scales(), 0.372, 0.1).value
    monkeypatch.setattr(branch_and_bound, "_ROUNDS", 1)
    with pytest.warns(rt.ConvergenceWarning):
        result = exponent(examples.two_scales(), 0.372, 0.1)
    assert not result.converged
    assert_encloses(result, truth, slack=1e-8)
