"""The claims of "How to trust a number", with the chapter's own code on random problems."""

from itertools import product
from pathlib import Path

import nbformat
import numpy as np
import pytest
from pytest import approx
from scipy.special import rel_entr

import reltools as rt
from reltools import channel, source
from reltools.measures import mutual_information, renyi_divergence

seeds = pytest.mark.parametrize("seed", range(8))


@pytest.fixture(scope="module")
def page():
    """The names that the chapter's visible cells define."""
    names = {}
    for cell in nbformat.read(Path(__file__).parents[2] / "book/certificates.ipynb", 4).cells:
        if cell.cell_type == "code" and not cell.metadata.get("tags"):
            exec(cell.source, names)
    return names


def sparse_channel(rng, most=6):
    """A matrix with zeros, in which every output can be reached."""
    rows, columns = rng.integers(2, most, 2)
    matrix = rng.dirichlet(np.full(columns, 0.5), rows)
    matrix[matrix < 0.3 / columns] = 0
    matrix = matrix[:, matrix.any(axis=0)]
    return matrix / matrix.sum(axis=1, keepdims=True)


def sparse_source(rng):
    distortion = rng.uniform(0.2, 2, (3, 4))
    distortion[[0, 1, 2, 0], [0, 1, 2, 3]] = 0, 0, 0, np.inf
    return rt.Source(rng.dirichlet(np.ones(3)), distortion)


@seeds
def test_a_channels_result_passes_the_audit_and_any_other_law_gives_a_lower_bound(seed):
    rng = np.random.default_rng(seed)
    matrix = sparse_channel(rng)
    cost = np.r_[0, rng.uniform(0.5, 2, len(matrix) - 1)]
    problem, limit = rt.Channel(matrix, cost), rng.uniform(0.1, 1)
    ends = channel.capacity(problem, limit).value, channel.unit_slope_rate(problem, limit).value
    for rate in (np.mean(ends) + 1e-3, ends[1] + 0.1):
        found = channel.strong_converse_exponent(problem, rate, limit, tol=1e-12)
        q, lam, nu = found.joint, -found.rho, found.nu
        order = np.inf if lam == 1 else 1 / (1 - lam)
        upper = rel_entr(q, q.sum(axis=1)[:, None] * matrix).sum()
        upper += max(rate - rel_entr(q, np.outer(q.sum(axis=1), q.sum(axis=0))).sum(), 0)
        lowers = [
            lam * (rate - nu * limit - np.max(np.array(phi) - nu * cost))
            for law in (q.sum(axis=0), *rng.dirichlet(np.ones(q.shape[1]), 5))
            for phi in [[renyi_divergence(row, law, order) for row in matrix]]
        ]
        assert q.sum(axis=1) @ cost <= limit + 1e-12
        assert max(lowers) <= upper + 1e-12 and lowers[0] == approx(upper, abs=1e-6)


@seeds
def test_any_law_bounds_a_sources_lagrangian_and_exponent(seed):
    rng = np.random.default_rng(seed)
    problem, nu, rate, limit = sparse_source(rng), *rng.uniform(0.01, [5, 0.3, 0.2])
    kernel = np.exp(-nu * problem.distortion)
    exponent = source.strong_converse_exponent(problem, rate, limit).upper
    for rho in (-1, -0.4, 1e-3, 6):
        best = source.lagrangian(problem, rho, nu, tol=1e-12)
        for law in (*rng.dirichlet(np.ones(4), 5), best.joint.sum(axis=0)):
            sums = kernel @ law
            weights = problem.distribution * sums**-rho
            upper = np.log(weights.sum()) / rho
            lower = upper - np.log(((weights / weights.sum() / sums) @ kernel).max())
            assert lower - 1e-9 <= best.value <= upper + 1e-9
            assert rho > 0 or -rho * (lower - nu * limit - rate) <= exponent + 1e-9
        assert upper - lower < 1e-6


def test_a_finer_grid_need_not_have_a_nearer_miss(page):
    coarse, fine = (
        page["nearest_miss"](channel.examples.gaussian(size, 2 * size).transition)[1]
        for size in (24, 32)
    )
    assert fine > 10 * coarse > 0


def test_the_chapters_newton_method_needs_under_twenty_steps(page):
    for seed in range(60):
        matrix = sparse_channel(np.random.default_rng(seed), 25)
        bounds = page["certify"](page["newton"], matrix)
        assert len(bounds) <= 20
        assert bounds[-1] == approx(channel.capacity(matrix).value, abs=2e-9)


@seeds
def test_the_gap_bounds_the_distance_from_the_optimal_output_law(page, seed):
    rng = np.random.default_rng(seed)
    matrix = sparse_channel(rng)
    centre = channel.capacity(matrix, tol=1e-12).joint.sum(axis=0)
    for p in rng.dirichlet(np.ones(len(matrix)), 10):
        gap = page["divergences"](matrix, p @ matrix).max() - mutual_information(p, matrix)
        assert np.abs(p @ matrix - centre).sum() <= np.sqrt(2 * gap + 1e-12)


@seeds
@pytest.mark.parametrize("ends", [(0, 1), (0, 0.01), (0.4, 0.6), (1, 30)])
def test_three_points_bound_an_interval_with_any_output_laws(page, seed, ends):
    rng = np.random.default_rng(seed)
    matrix, slopes = sparse_channel(rng), np.linspace(*ends, 21)
    cutoffs = channel.lagrangian(matrix, slopes).lower
    guessed = [
        (rho, None, matrix ** (1 / (1 + rho)) * law ** (rho / (1 + rho)))
        for rho, law in zip(ends, rng.dirichlet(np.full(matrix.shape[1], 9), 2), strict=True)
    ]
    for pair in (guessed, [page["solve"](matrix, rho) for rho in ends]):
        for rate in (0, cutoffs[-1] / 2, 0.9 * cutoffs[5], cutoffs[0]):
            highest = (slopes * (cutoffs - rate)).max()
            assert page["interval_bound"](*pair, rate) >= highest - 1e-10


def test_at_a_corner_the_bound_on_the_maximum_still_closes_like_a_square(page):
    """Here the output law never moves, yet a concave bound cannot follow the curve's corner."""
    matrix, slopes = page["two_peaks"], np.linspace(0.4, 0.62, 441)
    heights = slopes * channel.lagrangian(matrix, slopes).value
    corner = slopes[1 + np.diff(heights, 2).argmax()]
    excesses, dips = [], []
    for width in (0.04, 0.02):
        ends = [page["solve"](matrix, corner + side * width) for side in (-1, 1)]
        values = [rho * (cutoff - 0.41) for rho, cutoff, _ in ends]
        excesses.append(page["interval_bound"](*ends, 0.41) - max(values))
        dips.append(np.mean(values) - corner * (page["solve"](matrix, corner)[1] - 0.41))
    assert np.all(np.array(excesses) <= 0.1 * np.array([0.08, 0.04]) ** 2)
    assert 1.5 < dips[0] / dips[1] < 2.2


@seeds
def test_the_chapters_branch_and_bound_encloses_the_exponent(page, seed):
    matrix = sparse_channel(np.random.default_rng(seed))
    for rate in channel.capacity(matrix).value * np.array([0, 0.7, 0.95, 1.1]):
        lower, upper, _ = page["branch_and_bound"](matrix, rate)
        found = channel.random_coding_exponent(matrix, rate)
        assert lower <= found.upper + 1e-10 and found.lower <= upper + 1e-10


@seeds
def test_the_bound_between_two_multipliers(seed):
    rng = np.random.default_rng(seed)
    distortion = sparse_source(rng).distortion
    finite = np.where(np.isinf(distortion), 0, distortion)
    laws, ends = rng.dirichlet(np.ones(4), 2), np.array([seed % 2, 1 + rng.exponential(2)])

    def terms(law, nu):
        return law * np.exp(-nu * finite) * np.isfinite(distortion)

    tilts = np.array([terms(law, nu) for law, nu in zip(laws, ends, strict=True)])
    f, means = -np.log(tilts.sum(axis=2)), (tilts * finite).sum(axis=2) / tilts.sum(axis=2)
    for theta in np.linspace(0, 1, 11):
        shares = np.array([1 - theta, theta])
        mixed = -np.log(terms(shares @ laws, shares @ ends).sum(axis=1))
        bound = shares @ f + shares.prod() * np.ptp(ends) * (means[0] - means[1])
        assert np.all(mixed <= bound + 1e-12)


def test_an_optimal_output_law_can_have_a_zero_and_a_positive_law_near_it_serves(page):
    matrix, centre = np.array([[1, 0, 0], [0, 1, 0], [0.45, 0.45, 0.1]]), np.array([0.5, 0.5, 0])
    assert max(renyi_divergence(row, centre, 0.5) for row in matrix) == approx(np.log(2))
    assert channel.lagrangian(matrix, 1).value == approx(np.log(2))
    for share in (0.5, 1e-3):
        before, after = (
            -np.log(np.sqrt(matrix * law).sum(axis=1))
            for law in (centre, (1 - share) * centre + share / 3)
        )
        assert np.all(after - before <= -np.log1p(-share))
    assert np.all(page["solve"](matrix, 1.0)[2][matrix > 0] > 0)
    # The two clean inputs alone give the exponent log 2 − R, from the slope 1.
    assert page["branch_and_bound"](matrix, 0.5)[:2] == approx([np.log(2) - 0.5] * 2, abs=1e-6)


def circulant_blocks(rng, zero):
    """A shuffled matrix with an equitable partition, and its classes of rows and of columns."""
    heights, widths = rng.choice([1, 2, 4, 6], (2, 3))

    def block(height, width):
        period = np.gcd(height, width)
        entries = np.where(rng.random(period) < 0.3, zero, rng.uniform(0.1, 1, period))
        return entries[np.add.outer(np.arange(height), np.arange(width)) % period]

    blocks = [[block(height, width) for width in widths] for height in heights]
    for k in range(3):
        blocks[k][k][blocks[k][k] == zero] = 0.5
    rows, columns = (np.repeat(np.arange(3), sizes) for sizes in (heights, widths))
    down, across = rng.permutation(len(rows)), rng.permutation(len(columns))
    return np.block(blocks)[down][:, across], rows[down], columns[across]


def class_means(values, classes):
    return (np.bincount(classes, values) / np.bincount(classes))[classes]


def gallager(matrix, cost, p, rho, nu):
    """E_0(p)/ρ and Q_p, written out."""
    if rho == 0:
        return mutual_information(p, matrix) - nu * p @ cost, p @ matrix
    terms = (p @ (matrix * np.exp(rho * nu * cost)[:, None]) ** (1 / (1 + rho))) ** (1 + rho)
    return -np.log(terms.sum()) / rho, terms / terms.sum()


@seeds
def test_a_channels_weights_may_be_constant_on_the_classes_that_refinement_finds(page, seed):
    rng = np.random.default_rng(seed)
    matrix, planted, _ = circulant_blocks(rng, 0.0)
    matrix /= np.sort(matrix).sum(axis=1, keepdims=True)
    cost = rng.integers(2, size=3)[planted]
    rows, columns = page["refine"](matrix, cost)
    assert class_means(rows, planted) == approx(rows)
    for rho, nu in product((-0.98, -0.5, 0, 1e-3, 1, 20), (0, 0.7)):
        best = channel.lagrangian(rt.Channel(matrix, cost), rho, nu, tol=1e-12)
        for p in (*rng.dirichlet(np.full(len(rows), 0.3), 3), np.eye(len(rows))[0]):
            value, law = gallager(matrix, cost, class_means(p, rows), rho, nu)
            assert gallager(matrix, cost, p, rho, nu)[0] - 1e-10 <= value <= best.upper + 1e-10
            assert law == approx(class_means(law, columns))
            phi = [renyi_divergence(row, law, 1 / (1 + rho)) for row in matrix] - nu * cost
            assert phi == approx(class_means(phi, rows))


@seeds
def test_a_sources_weights_may_be_constant_on_classes(page, seed):
    rng = np.random.default_rng(seed)
    distortion, planted, _ = circulant_blocks(rng, np.inf)
    law = rng.uniform(0.1, 1, 3)[planted]
    law /= law.sum()
    rows, columns = page["refine"](distortion, law)
    for rho, nu in product((-1, -0.5, 1e-3, 1, 20), (1e-3, 3)):
        q = rng.dirichlet(np.ones(len(columns)))
        before, after = (np.exp(-nu * distortion) @ w for w in (q, class_means(q, columns)))
        assert np.log(law @ after**-rho) / rho <= np.log(law @ before**-rho) / rho + 1e-10
        small = page["class_kernel"](distortion, rows, columns, nu)
        assert (small @ np.bincount(columns, q))[rows] == approx(after)
        psi = (law * after ** (-rho - 1)) @ np.exp(-nu * distortion)
        assert psi == approx(class_means(psi, columns))


def neighbour(rng, matrix, size):
    """A channel with the same zeros, and the ε of its relative change."""
    other = matrix * np.exp(size * rng.choice([-1, 1], matrix.shape))
    other /= other.sum(axis=1, keepdims=True)
    return other, np.abs(np.log(other[matrix > 0] / matrix[matrix > 0])).max()


@seeds
@pytest.mark.parametrize("size", [1e-6, 0.05, 3])
def test_a_relative_change_moves_gallagers_function_little_at_every_law(seed, size):
    rng = np.random.default_rng(seed)
    matrix = sparse_channel(rng, 4 if seed % 2 else 60)
    (other, eps), cost = neighbour(rng, matrix, size), rng.random(len(matrix))
    for rho, nu in product((-0.98, -0.5, -0.2, -1e-3, 0, 1e-3, 0.2, 1, 30), (0, 5)):
        for p in rng.dirichlet(np.full(len(matrix), 0.5), 3):
            moved = np.ptp([gallager(w, cost, p, rho, nu)[0] for w in (matrix, other)])
            assert abs(rho) * moved <= eps + 1e-12
            assert moved <= 2 * eps * np.log(len(matrix)) + 1e-11


@seeds
def test_a_relative_change_moves_each_exponent_by_at_most_its_size(seed):
    rng = np.random.default_rng(seed)
    matrix = sparse_channel(rng)
    (other, eps), cost = neighbour(rng, matrix, 0.02), np.arange(len(matrix))
    rates = channel.capacity(rt.Channel(matrix, cost), 0.5).value * np.array([0, 0.5, 1.5, 9])
    for exponent in (
        channel.strong_converse_exponent,
        channel.random_coding_exponent,
        channel.sphere_packing_exponent,
    ):
        a, b = (exponent(rt.Channel(w, cost), rates, 0.5) for w in (matrix, other))
        assert np.all(a.lower <= b.upper + eps) and np.all(b.lower <= a.upper + eps)


@pytest.mark.parametrize("change", [0, 1e-12, 1e-8, 1e-4])
def test_the_bounds_belong_to_the_channel_given_and_not_to_its_symmetric_neighbour(page, change):
    matrix, cost = page["qam"].copy(), page["power"]
    matrix[5, matrix[5].argmax()] *= 1 + change
    matrix /= matrix.sum(axis=1, keepdims=True)
    found = channel.lagrangian(rt.Channel(matrix, cost), 0, 0.05)
    p = np.full(16, 1 / 16)
    for _ in range(400):
        phi = page["divergences"](matrix, p @ matrix) - 0.05 * cost
        p = p * np.exp(phi) / (p @ np.exp(phi))
    assert phi.max() - p @ phi < 1e-14
    assert found.lower - 1e-14 <= p @ phi <= found.upper + 1e-14


@seeds
def test_the_chapters_working_set_bounds_the_capacity_in_every_round(page, seed):
    matrix = np.random.default_rng(seed).dirichlet(np.ones(5), 30)
    capacity = channel.capacity(matrix, tol=1e-12).value
    for _, lower, upper in page["working_set"](matrix):
        assert lower - 1e-11 <= capacity <= upper + 1e-11
    assert upper - lower <= 1e-9
