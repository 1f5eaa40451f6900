"""Symmetric and finely quantised problems. A target of 3× is a speed-up over the baseline."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np

import reltools as rt

from .. import problems, table
from ..baseline import ROOT
from ..call import Call
from ..checks import disagreement, gap
from ..child import Child
from ..measure import resident, solved
from ..problems import Task, gaussian_source, poisson, qam, relabelled
from ..race import Bench, Race, pooled
from ..table import BASELINE, CVXPY, GAP, MEMORY, OURS, TARGET, WORK, Row

CAPTION = "Symmetric and finely quantised problems, 50 rates unless stated"
COLUMNS = (WORK, OURS, BASELINE, CVXPY, TARGET, GAP, MEMORY)
MEDIUM, LARGE = 256, 4096
#: How far the rates "near R*" lie on the way from capacity. The large channel takes the second.
FRACTIONS = (0.9, 0.98, 0.999)
#: The seconds after which CVXPY is stopped, and we are on the large channel.
PEER_CAP, LARGE_CAP = 60.0, 180.0


def _converse(task: Task, count: int = 50) -> Call:
    return task.call("strong_converse", task.towards_r_star(np.linspace(0, 1, count)))


def _error(exponent: str, task: Task) -> Call:
    rates = task.error_rates(50) if task.side is rt.channel else task.rates_to_cutoff(50)
    return task.call(exponent, rates)


#: The rows that the geometric mean is taken over.
SAMPLES: dict[str, Callable[[], Call]] = {
    "16-QAM, sphere packing": lambda: _error("sphere_packing", qam(16)),
    "64-QAM, strong converse": lambda: _converse(qam(64)),
    "64-QAM, random coding": lambda: _error("random_coding", qam(64)),
    "Randomised response, strong converse, 20 rates": lambda: _converse(
        problems.randomised_response(), 20
    ),
    "Gaussian source, Marton": lambda: _error("marton", gaussian_source()),
    "Poisson, strong converse": lambda: _converse(poisson()),
    "Skewed source, Blahut": lambda: _error("blahut", problems.skewed_source()),
}
#: To CVXPY these are the programs above, so it is not run on them.
RELABELLED: dict[str, Callable[[], Call]] = {
    "Relabelled 64-QAM, random coding": lambda: _error("random_coding", relabelled(qam(64))),
    "Relabelled Gaussian source, Marton": lambda: _error("marton", relabelled(gaussian_source())),
    "Relabelled Poisson, strong converse": lambda: _converse(relabelled(poisson())),
}


def rows(bench: Bench) -> Iterator[Row]:
    speed_ups = []
    for title, make in SAMPLES.items():
        if bench.wants(title):
            race = bench.race(call := make())
            speed_ups.append(race.speed_up)
            yield _faster(title, race, 3) | _cvxpy(bench, [call], race)
    if len(speed_ups) == len(SAMPLES):
        yield mean_row(speed_ups)
    for title, make in RELABELLED.items():
        if bench.wants(title):
            yield _faster(title, bench.race(make()), 3)
    if bench.wants(title := "Poisson, strong converse, Γ = 40"):
        race = bench.race(call := _converse(poisson(40.0)))
        yield _faster(title, race, 3) | _cvxpy(bench, [call], race)
    if bench.wants(title := "Ahlswede's example, Marton, one rate"):
        race = bench.race(problems.ahlswede().call("marton", 1.2))
        yield table.row(title, race) | {TARGET: table.target("1 s", race.ours < 1)}
    if bench.wants(title := f"One rate near R*, Gaussian {MEDIUM}×{MEDIUM}"):
        yield _near_r_star(bench, title)
    if bench.wants(title := f"One rate near R*, Gaussian {LARGE}×{LARGE}"):
        yield {WORK: title} | large_cells(LARGE, LARGE_CAP)


def mean_row(speed_ups: list[float]) -> Row:
    mean = geometric_mean(speed_ups)
    goals = f"{table.target('8×', mean >= 8)}; {table.aim('30×', mean >= 30)}"
    return {WORK: "Geometric mean of the above", BASELINE: table.factor(mean), TARGET: goals}


def _faster(title: str, race: Race, times: int) -> Row:
    return table.row(title, race) | {TARGET: table.target(f"{times}×", race.speed_up >= times)}


def _near_r_star(bench: Bench, title: str) -> Row:
    """The mean over the fractions, with and without a cost limit. Each rate is a call."""
    tasks = [problems.gaussian_channel(MEDIUM, limit) for limit in (None, 2.0)]
    curves = [(task, task.towards_r_star(np.array(FRACTIONS))) for task in tasks]
    singles = [task.call("strong_converse", rate) for task, rates in curves for rate in rates]
    race = pooled([bench.race(call) for call in singles])
    calls = [task.call("strong_converse", rates) for task, rates in curves]
    return _faster(title, race, 5) | _cvxpy(bench, calls, race, len(singles))


def large_cells(size: int, cap: float) -> Row:
    """One rate near R*, without the baseline, which takes over five minutes at 4096×4096."""
    with Child(ROOT) as child:
        child.load(partial(_large_work, size))
        try:
            seconds, answer = child.run(solved, cap)
        except TimeoutError:
            return {OURS: f"over {table.duration(cap)}", TARGET: table.aim("60 s", False)}
        return {
            OURS: table.duration(seconds),
            TARGET: table.aim("60 s", seconds <= 60),
            GAP: f"{gap(answer):.0e}",
            MEMORY: table.size(child.run(resident)),
        }


def _large_work(size: int) -> Callable[[], rt.Result]:
    task = problems.gaussian_channel(size)
    return task.call("strong_converse", task.towards_r_star(FRACTIONS[1])).bind()


def _cvxpy(bench: Bench, calls: list[Call], race: Race, pieces: int = 1) -> Row:
    """CVXPY's cell, where our time is the mean of `pieces` calls. Only a converse is convex."""
    if not bench.peers or calls[0].function != "strong_converse_exponent":
        return {}
    from ..capped import attempt

    done = attempt(calls, PEER_CAP)
    disagreement(race.answer, done.values, allowed=1e-5)
    count, good = len(done.values), int(np.isfinite(done.values).sum())
    if good == count:
        return {CVXPY: table.beside(done.seconds / pieces, race.ours)}
    seconds = PEER_CAP if done.stopped else done.seconds
    failed = f"; {done.tried - good} of {done.tried} tried failed" if done.tried > good else ""
    return {CVXPY: f"{good or 'none'} of {count} in {table.duration(seconds)}{failed}"}
