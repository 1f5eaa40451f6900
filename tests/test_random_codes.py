"""The exact probabilities of random codes, against every code in turn and against long sums."""

import itertools
import math
from functools import reduce

import mpmath
import numpy as np
import pytest

import reltools as rt
from reltools._views.random_codes import RandomChannelCode, RandomSourceCode

CHANNELS = {
    "Z": ([[1, 0], [0.3, 0.7]], [0.6, 0.4]),
    "asymmetric": ([[0.9, 0.1], [0.2, 0.8]], [0.3, 0.7]),
    "symmetric": ([[0.9, 0.1], [0.1, 0.9]], [0.5, 0.5]),
    "erasure": ([[0.75, 0.25, 0], [0, 0.25, 0.75]], [0.5, 0.5]),
    "useless": ([[0.4, 0.6], [0.4, 0.6]], [0.5, 0.5]),
    "three letters": (rt.channel.examples.default().transition, [0.5, 0.2, 0.3]),
    "an unused letter": ([[0.5, 0.5, 0], [0.1, 0.9, 0], [0, 0, 1]], [0.5, 0.5, 0]),
}
SOURCES = {
    "Hamming": ([0.8, 0.2], [[0, 1], [1, 0]], [0.7, 0.3]),
    "fair": ([0.5, 0.5], [[0, 1], [1, 0]], [0.5, 0.5]),
    "three letters": ([0.6, 0.3, 0.1], [[0, 1, 2], [1, 0, 1.5], [2, 1, 0]], [0.5, 0.3, 0.2]),
    "forbidden pairs": ([0.6, 0.4], [[0, 1, np.inf], [np.inf, 1, 0]], [0.3, 0.3, 0.4]),
    "a letter out of reach": ([0.6, 0.4], [[0, np.inf], [np.inf, 0]], [1, 0]),
}
TINY = [(1, 1), (1, 4), (2, 2), (2, 3), (3, 2)]


def power(table, n):
    return reduce(np.kron, [np.asarray(table, dtype=float)] * n)


def every_code(law, n, words):
    chances = power(law, n)
    for code in map(list, itertools.product(range(len(chances)), repeat=words)):
        yield code, chances[code].prod()


@pytest.mark.parametrize("name", CHANNELS)
@pytest.mark.parametrize(("n", "words"), TINY)
def test_a_channel_code_against_every_code(name, n, words):
    transition, law = (np.array(part, dtype=float) for part in CHANNELS[name])
    block = power(transition, n)
    correct = sum(
        chance * block[code].max(axis=0).sum() / words for code, chance in every_code(law, n, words)
    )
    found = np.exp(RandomChannelCode(transition, law).log_probabilities(n, words))
    assert found == pytest.approx([1 - correct, correct], abs=1e-12)


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("limit", [0, 1 / 3, 0.5, 0.8, 3])
@pytest.mark.parametrize(("n", "words"), TINY)
def test_a_source_code_against_every_code(name, n, words, limit):
    source, distortion, law = (np.array(part, dtype=float) for part in SOURCES[name])
    near, chances = power(np.exp(-distortion), n) >= math.exp(-n * limit - 1e-9), power(source, n)
    success = sum(
        chance * chances[near[:, code].any(axis=1)].sum()
        for code, chance in every_code(law, n, words)
    )
    found = np.exp(RandomSourceCode(source, distortion, law).log_probabilities(n, words, limit))
    assert found == pytest.approx([1 - success, success], abs=1e-12)


@pytest.mark.parametrize("bits", [1, 20, 150, 290, 400])
def test_tiny_probabilities_keep_their_digits(bits):
    """On the erasure channel, a rival ties with probability 2^−k when k letters arrive."""
    n, words = 300, 2**bits
    with mpmath.workdps(400):
        correct = sum(
            mpmath.binomial(n, k)
            * mpmath.mpf(3) ** k
            / mpmath.mpf(4) ** n
            * (1 - (1 - mpmath.mpf(2) ** -k) ** words)
            * mpmath.mpf(2) ** (k - bits)
            for k in range(n + 1)
        )
        expected = [float(mpmath.log(1 - correct)), float(mpmath.log(correct))]
    code = RandomChannelCode(*map(np.array, CHANNELS["erasure"]))
    assert code.log_probabilities(n, float(words)) == pytest.approx(expected, abs=1e-8)


def slope(log_probability):
    """−E in log P = −nE + a log n + b, fitted through three lengths."""
    lengths = np.array([200, 400, 800])
    terms = np.column_stack([-lengths, np.log(lengths), np.ones(3)])
    return np.linalg.solve(terms, [log_probability(int(n)) for n in lengths])[0]


@pytest.mark.parametrize(
    ("exponent", "rate", "side"),
    [
        (rt.channel.random_coding_exponent, 0.05, 0),
        (rt.channel.random_coding_exponent, 0.27, 0),
        (rt.channel.strong_converse_exponent, 0.5, 1),
        (rt.channel.strong_converse_exponent, 0.8, 1),
    ],
)
def test_a_channel_code_has_the_computed_exponent(exponent, rate, side):
    channel = rt.channel.examples.z()
    result = exponent(channel, rate)
    code = RandomChannelCode(channel.transition, result.joint.sum(axis=1))
    found = slope(lambda n: code.log_probabilities(n, math.exp(n * rate))[side])
    assert found == pytest.approx(result.value, rel=0.03)


@pytest.mark.parametrize(
    ("exponent", "rate", "side"),
    [(rt.source.marton_exponent, 0.45, 0), (rt.source.strong_converse_exponent, 0.1, 1)],
)
def test_a_source_code_has_the_computed_exponent(exponent, rate, side):
    source = rt.source.examples.hamming()
    result = exponent(source, rate, 0.05)
    code = RandomSourceCode(source.distribution, source.distortion, result.joint.sum(axis=0))
    found = slope(lambda n: code.log_probabilities(n, math.exp(n * rate), 0.05)[side])
    assert found == pytest.approx(result.value, rel=0.1)
