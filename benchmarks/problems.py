"""The problems that the benchmark solves, and the rates at which it solves them."""

from dataclasses import dataclass
from types import ModuleType

import numpy as np

import reltools as rt

from .call import Array, Call


@dataclass
class Task:
    """A problem, its limit on cost or distortion, and the side of the library that solves it."""

    side: ModuleType
    problem: rt.Channel | rt.Source
    limit: float | None = None

    def call(self, exponent: str, rates: Array | float) -> Call:
        """The call of, say, `marton_exponent`, for the name "marton"."""
        return Call.of(f"{exponent}_exponent", self.problem, rates, self.limit)

    def converse_rates(self, count: int) -> Array:
        """Rates across the whole curved part of the strong converse exponent."""
        if self.side is rt.source:
            top = rt.source.rate_distortion(self.problem, self.limit).value
            return np.linspace(0, top, count)
        capacity = rt.channel.capacity(self.problem, self.limit).value
        r_star = rt.channel.unit_slope_rate(self.problem, self.limit).value
        return np.linspace(capacity, 1.05 * r_star, count)

    def error_rates(self, count: int) -> Array:
        """Rates across the whole positive, finite part of the error exponent, and a little more."""
        if self.side is rt.channel:
            return np.linspace(0, rt.channel.capacity(self.problem, self.limit).value, count)
        least, top = rt.source.cutoff_rate(self.problem, [0, 1000], self.limit).value
        return np.linspace(least, 1.05 * top, count)

    def towards_r_star(self, fractions: Array | float) -> Array | float:
        """A channel's rates, these fractions of the way from its capacity to R*."""
        capacity = rt.channel.capacity(self.problem, self.limit).value
        r_star = rt.channel.unit_slope_rate(self.problem, self.limit).value
        return capacity + fractions * (r_star - capacity)

    def rates_to_cutoff(self, count: int) -> Array:
        """A source's rates from R(Δ) to its cutoff rate at ρ = 20."""
        least = rt.source.rate_distortion(self.problem, self.limit).value
        return np.linspace(least, rt.source.cutoff_rate(self.problem, 20, self.limit).value, count)


def random_channel(size: int, seed: int = 0) -> Task:
    """Uniformly random rows and costs. The limit is halfway to what capacity would spend."""
    rng = np.random.default_rng(seed)
    channel = rt.Channel(rng.dirichlet(np.ones(size), size), cost=rng.random(size))
    free = rt.channel.capacity(channel).joint.sum(axis=1) @ channel.cost
    return Task(rt.channel, channel, (channel.cost.min() + free) / 2)


def random_source(size: int, seed: int = 0) -> Task:
    """A uniformly random law and distortions, with a zero in each row.

    The limit is 0.3 of the distortion at rate 0. A draw whose R(Δ) is 0 is drawn again.
    """
    rng = np.random.default_rng(seed)
    while True:
        law, distortion = rng.dirichlet(np.ones(size)), rng.random((size, size))
        distortion -= distortion.min(axis=1, keepdims=True)
        if limit := 0.3 * (law @ distortion).min():
            return Task(rt.source, rt.Source(law, distortion), limit)


def qam(points: int) -> Task:
    """16-QAM or 64-QAM: a product of two quantised PAM channels, with a power limit of 0.8.

    Equally likely levels have unit power. The noise's deviation is 10^(−log2(levels)/4), and a
    point's cost is the mean of its two levels' powers.
    """
    levels, cells = {16: (4, 32), 64: (8, 48)}[points]
    amplitude = np.mean(np.linspace(-1, 1, levels) ** 2) ** -0.5
    pam = rt.channel.examples.gaussian(levels, cells, amplitude, 10 ** (-np.log2(levels) / 4))
    cost = np.add.outer(pam.cost, pam.cost).ravel() / 2
    return Task(rt.channel, rt.Channel(np.kron(pam.transition, pam.transition), cost), 0.8)


def randomised_response(letters: int = 500) -> Task:
    """One letter in ten is replaced by a uniformly drawn one."""
    return Task(rt.channel, rt.Channel(0.9 * np.eye(letters) + 0.1 / letters))


def every_letter_in_use(letters: int) -> Task:
    """The worst case for memory: no letter can be left out, and the costs tell them all apart."""
    transition = randomised_response(letters).problem.transition
    return Task(rt.channel, rt.Channel(transition, np.linspace(0, 1, letters)), 0.4)


def poisson(max_cost: float | None = None) -> Task:
    return Task(rt.channel, rt.channel.examples.poisson(200, 260, peak=180), max_cost)


def gaussian_channel(size: int, max_cost: float | None = None) -> Task:
    return Task(rt.channel, rt.channel.examples.gaussian(size, size), max_cost)


def gaussian_source(letters: int = 100) -> Task:
    return Task(rt.source, rt.source.examples.gaussian(letters), 0.1)


def skewed_source(letters: int = 80) -> Task:
    """A gamma density on a grid in [0, 6], lifted so that no letter is absent; squared error."""
    x = np.linspace(0, 6, letters)
    weights = x * np.exp(-1.5 * x) + 1e-3
    return Task(rt.source, rt.Source(weights / weights.sum(), (x[:, None] - x) ** 2), 0.1)


def ahlswede() -> Task:
    return Task(rt.source, rt.source.examples.ahlswede(), 0.254)


def relabelled(task: Task, seed: int = 0) -> Task:
    """The same problem with its rows and its columns shuffled."""
    rng, old = np.random.default_rng(seed), task.problem
    x, y = map(rng.permutation, old.shape)
    if isinstance(old, rt.Source):
        new = rt.Source(old.distribution[x], old.distortion[np.ix_(x, y)])
    else:
        new = rt.Channel(old.transition[np.ix_(x, y)], None if old.cost is None else old.cost[x])
    return Task(task.side, new, task.limit)
