"""Time the same call in this checkout and in the baseline, each in a process of its own."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from .baseline import ROOT
from .call import Answer, Call
from .checks import gap, require_overlap
from .child import Child
from .measure import allocated, resident, solved

#: The most that our time may be, as a multiple of the baseline's.
SLOWEST = 1.2
#: The turns that each side's seconds are cut into.
TURNS = 10


@dataclass
class Race:
    """Both sides' seconds, with our widest gap, our peak bytes and our answer."""

    ours: float
    baseline: float
    gap: float
    memory: float
    answer: Answer
    baseline_converged: bool = True

    @property
    def speed_up(self) -> float:
        return self.baseline / self.ours

    @property
    def slower(self) -> bool:
        return self.ours > SLOWEST * self.baseline


@dataclass
class Bench:
    """One run: the baseline's folder, whether peers join in, which rows, and a side's seconds."""

    baseline: Path
    peers: bool = True
    only: str = ""
    budget: float = 0.5

    def wants(self, title: str) -> bool:
        return self.only.lower() in title.lower()

    def race(self, call: Call) -> Race:
        """Each side's best time. They take turns, so that a busy spell falls on both."""
        with Child(ROOT) as ours, Child(self.baseline) as theirs:
            runs: dict[Child, list[tuple[float, Answer]]] = {ours: [], theirs: []}
            spent = dict.fromkeys(runs, 0.0)
            for child in runs:
                child.load(call.bind)
            for turn in range(4 * TURNS):
                # While we lose, both sides get more turns, to tell a loss from noise.
                losing = turn > 0 and _best(runs[ours]) > SLOWEST * _best(runs[theirs])
                doubt = losing and (turn < 3 or spent[ours] < 4 * self.budget)
                for child in runs:
                    if doubt or spent[child] < self.budget:
                        start = time.perf_counter()
                        runs[child].append(child.run(partial(solved, budget=self.budget / TURNS)))
                        spent[child] += time.perf_counter() - start
            return _judged(runs[ours], runs[theirs], ours.run(allocated))

    def race_once(self, call: Call) -> Race:
        """One run a side, and a second if we lose. Memory is the peak of our whole process."""
        ours, theirs = [], []
        for _ in range(2):
            run, peak = in_fresh_process(call, ROOT)
            ours.append(run)
            theirs.append(in_fresh_process(call, self.baseline)[0])
            if not (race := _judged(ours, theirs, peak)).slower:
                break
        return race


def in_fresh_process(call: Call, library: Path) -> tuple[tuple[float, Answer], float]:
    """The time and the answer of one run, and the peak resident bytes of its process."""
    with Child(library) as child:
        child.load(call.bind)
        return child.run(solved), child.run(resident)


def pooled(races: Sequence[Race], slowest: bool = False) -> Race:
    """Several races as one: each side's mean or slowest time, and the worst gap and memory."""
    pool = np.max if slowest else np.mean
    return Race(
        float(pool([race.ours for race in races])),
        float(pool([race.baseline for race in races])),
        max(race.gap for race in races),
        max(race.memory for race in races),
        Answer(*map(np.concatenate, zip(*(race.answer for race in races), strict=True))),
        all(race.baseline_converged for race in races),
    )


def _best(runs: list[tuple[float, Answer]]) -> float:
    return min(seconds for seconds, _ in runs)


def _judged(
    ours: list[tuple[float, Answer]], theirs: list[tuple[float, Answer]], memory: float
) -> Race:
    answer, other = ours[0][1], theirs[0][1]
    require_overlap(answer, other)
    converged = bool(other.converged.all())
    return Race(_best(ours), _best(theirs), gap(answer), memory, answer, converged)
