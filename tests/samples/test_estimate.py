"""The confidence interval, and the level that shuffled data reach."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

import reltools as rt
from reltools.channel import _confidence
from tests.samples import coverage

DATA = Path(__file__).parent / "data"


def read(name, **options):
    return rt.read_channel(DATA / f"samples-{name}.txt", samples=True, bins=16, **options)


@pytest.mark.parametrize("name", [*coverage.CASES, "bins placed by the samples"])
def test_the_interval_covers_a_known_capacity(name):
    rows = coverage.trials(name, 40) if name in coverage.CASES else coverage.binned_trials(40)
    truth, _, low, high = rows.T
    assert np.sum((truth < low - 1e-8) | (high + 1e-8 < truth)) <= 2


def test_the_upper_end_holds_for_every_outcome_of_a_z_channel():
    n, risk = 60, 0.2
    ends = np.array(
        [
            _confidence.upper_end(
                rt.channel.capacity([[1, 0], [k / n, 1 - k / n]]).upper, np.array([n, n]), risk
            )
            for k in range(n + 1)
        ]
    )
    for flip in np.linspace(0.01, 0.99, 25):
        truth = rt.channel.capacity([[1, 0], [flip, 1 - flip]]).value
        assert binom.pmf(np.arange(n + 1), n, flip)[ends < truth].sum() <= risk


def test_the_interval_narrows_as_the_root_of_the_samples():
    for n in (10**4, 10**6):
        _, low, high = coverage.interval(n * coverage.symmetric(2, 0.1), 0)
        assert 1 < (high - low) * n**0.5 < 5


def test_rare_inputs_neither_hide_a_leak_nor_pass_for_one():
    truth, value, low, _ = coverage.trials("Rare inputs that do not", 10).mean(axis=0)
    assert 0.7 * truth < low < truth < value / 2


def test_noise_is_above_the_shuffled_level_as_often_as_promised():
    rng, x = np.random.default_rng(0), np.repeat([0, 1, 2], [60, 30, 4])
    channels = (rt.Channel.from_samples(x, rng.normal(size=len(x)), 8) for _ in range(24))
    above = sum(c.estimate_capacity(confidence=0.5).above_noise for c in channels)
    assert 7 <= above <= 17


def test_a_leak_is_found():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = rt.channel.capacity(channel := read("leak"), unit="bit")
    estimate = channel.estimate_capacity(unit="bit")
    assert result.value == pytest.approx(1.06, abs=0.01) == estimate.value
    assert 0.9 < estimate.interval[0] < result.value < estimate.interval[1] < 1.3
    assert estimate.above_noise and estimate.p_value == 0.01 and estimate.noise_level < 0.05
    for shown in (repr(result), result._repr_html_(), repr(pickle.loads(pickle.dumps(result)))):
        assert "95% confidence interval" in shown and "for the estimated matrix" in shown
        assert "can only lose capacity" in shown


def test_noise_is_called_noise():
    with pytest.warns(UserWarning, match="may be pure noise"):
        assert rt.channel.capacity(read("no-leak"), unit="bit").value == pytest.approx(
            0.018, abs=1e-3
        )
    estimate = read("no-leak").estimate_capacity()
    assert not estimate.above_noise and estimate.interval[0] == 0 and estimate.p_value > 0.05
    assert "no higher than shuffled data" in str(estimate)


def test_the_summaries_fit_the_books_boxes():
    for shown in (read("no-leak").estimate_capacity(), rt.channel.capacity(read("leak"))):
        assert max(map(len, repr(shown).splitlines())) <= 66


def test_the_seed_decides():
    first, again, other = (
        read("leak", seed=seed).estimate_capacity(confidence=0.5) for seed in (3, 3, 4)
    )
    assert first == again == read("leak").estimate_capacity(confidence=0.5, seed=3)
    assert first.interval[0] != other.interval[0] and first.noise_level != other.noise_level


@pytest.mark.parametrize(("x", "y"), [([0], [1]), ([0, 0], [1, 2]), ([0, 1], [5, 5])])
def test_one_letter_carries_nothing(x, y):
    estimate = rt.Channel.from_samples(x, y).estimate_capacity()
    assert estimate.value == pytest.approx(0, abs=1e-9) and "no higher" in str(estimate)


def test_a_matrix_has_no_sampling_error():
    with pytest.raises(ValueError, match="not made from samples"):
        rt.Channel(np.eye(2)).estimate_capacity()


def test_the_low_end_does_not_look_at_outputs_yet_to_appear():
    counts = np.array([[80.0, 20], [10, 90]])
    low, padded = (
        _confidence.lower_end(table, 0.025, np.random.default_rng(0))
        for table in (counts, np.pad(counts, [(0, 0), (0, 500)]))
    )
    assert low == padded > 0
