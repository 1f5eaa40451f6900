"""At the edges of double precision the bounds stay true, and a warning says when they are wide."""

import warnings

import numpy as np
import pytest

import reltools as rt
from reltools.channel import sphere_packing_exponent
from reltools.source import blahut_exponent, lagrangian, marton_exponent
from tests.problems import awkward_channel

BIT = rt.Source([0.8, 0.2], [[0, 1], [1, 0]])
#: Each output rules out one input, so R_∞ = log 3/2.
TYPEWRITER = [[0.9, 0.1, 0], [0, 0.9, 0.1], [0.1, 0, 0.9]]


def encloses(result, truth, rounding=1e-12):
    return np.all((result.lower - rounding <= truth) & (truth <= result.upper + rounding))


@pytest.mark.parametrize("rare", [0.2, 1e-12, 1e-300])
@pytest.mark.parametrize("rho", [1e3, 1e4, 1e5])
def test_a_lossless_lagrangian_at_a_huge_rho_is_a_renyi_entropy(rare, rho):
    law = np.array([0.7 - rare, 0.3, rare])
    result = lagrangian(rt.Source(law, np.where(np.eye(3), 0, np.inf)), rho, 1.0)
    assert result.converged
    assert encloses(result, (1 + rho) / rho * np.log(np.sum(law ** (1 / (1 + rho)))))


@pytest.mark.parametrize("nu", [30, 1000])
def test_a_lagrangian_converges_where_a_huge_rho_lifts_very_rare_letters(nu):
    d = np.array([[2, 1, 1, 0], [0, 1, 1, 2], [2, 0, 0, 1], [0, 1, 2, 2], [1, 1, 0, 0]]) / 2
    source = rt.Source([1e-300, 0.15, 1e-300, 0.85, 1e-300], d)
    assert lagrangian(source, [1e3, 1e4, 1e5], nu).converged.all()


def symmetric_sphere_packing(crossover, rate):
    """E_sp of a binary symmetric channel, at a rate so small that it is 2(½ − δ)²."""
    delta = 0.5 - np.sqrt(rate / 2)
    return rate - np.log(2) - delta * np.log(crossover) - (1 - delta) * np.log1p(-crossover)


@pytest.mark.parametrize(("crossover", "rate"), [(0.1, 1e-300), (0.1, 1e-16), (1e-300, 1e-9)])
def test_sphere_packing_converges_at_a_tiny_rate(crossover, rate):
    result = sphere_packing_exponent([[1 - crossover, crossover], [crossover, 1 - crossover]], rate)
    assert result.converged
    assert encloses(result, symmetric_sphere_packing(crossover, rate), 1e-8)


def test_sphere_packing_is_bounded_where_the_best_rho_is_out_of_reach():
    with pytest.warns(rt.ConvergenceWarning):
        result = sphere_packing_exponent([[1, 1e-300], [1e-300, 1]], 1e-13)  # ρ = 8e8
    assert encloses(result, symmetric_sphere_packing(1e-300, 1e-13))
    assert result.upper - result.lower < 4e-3


def test_sphere_packing_on_either_side_of_its_jump():
    result = sphere_packing_exponent(TYPEWRITER, np.log(1.5) + np.array([-1e-6, 1e-6]))
    assert result.converged.all()
    assert result.value[0] == np.inf
    assert result.value[1] == pytest.approx(symmetric_sphere_packing(0.1, 1e-6), abs=1e-6)


def test_sphere_packing_within_a_billionth_of_its_jump():
    channel = [[0.9, 0.1, 0], [0, 0.8, 0.2], [0.3, 0, 0.7]]
    result = sphere_packing_exponent(channel, np.log(1.5) + np.array([-1e-9, 1e-9]))
    assert result.converged.all()
    assert result.value[0] == np.inf
    assert result.value[1] == pytest.approx(0.2736805, abs=1e-6)


@pytest.mark.parametrize("exponent", [marton_exponent, blahut_exponent])
def test_source_exponents_on_either_side_of_the_largest_rate(exponent):
    result = exponent(BIT, np.log(2) + np.array([-1e-8, 1e-6]), 0)
    q = 0.5 - np.sqrt(1e-8 / 2)
    assert result.converged.all()
    assert result.value[0] == pytest.approx(
        q * np.log(q / 0.2) + (1 - q) * np.log((1 - q) / 0.8), abs=1e-6
    )
    assert result.value[1] == np.inf


def test_martons_exponent_at_the_largest_rate_is_bounded_by_both_sides_of_its_jump():
    with pytest.warns(rt.ConvergenceWarning):
        result = marton_exponent(BIT, np.log(2), 0)
    assert np.log(1.25) - 1e-6 < result.value == result.lower <= np.log(1.25)
    assert result.upper == np.inf


def test_rounding_at_a_huge_rho_does_not_lift_sphere_packing_above_its_limit():
    channel, limit = awkward_channel(np.random.default_rng(9024))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rt.ConvergenceWarning)
        result = sphere_packing_exponent(channel, [0, 4e-20], limit)
    assert result.lower[1] <= result.upper[0]
