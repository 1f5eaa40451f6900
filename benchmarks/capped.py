"""CVXPY on strong converse curves that it may not finish, stopped at a time cap."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from . import peers
from .baseline import ROOT
from .call import Array, Call
from .child import Child
from .measure import timed

#: If this many rates fail and none is solved, the rest are not tried.
HOPELESS = 10


@dataclass
class Attempt:
    """The values, NaN where there is none, and whether the cap stopped the attempt."""

    values: Array
    tried: int = 0
    seconds: float = 0.0
    stopped: bool = True


def attempt(calls: Sequence[Call], cap: float) -> Attempt:
    """Solve the calls' rates one by one. Compiling counts towards the cap, but not the seconds."""
    points = [(k, rate) for k, call in enumerate(calls) for rate in np.ravel(call.arguments[0])]
    done = Attempt(np.full(len(points), np.nan))
    with Child(ROOT) as child, suppress(TimeoutError):
        end = time.perf_counter() + cap
        child.load(partial(_programs, calls), cap)
        # In a shuffled order, so that the rates that it reaches are a fair sample of the curve.
        for i in np.random.default_rng(0).permutation(len(points)):
            solve = partial(_solve, *points[i])
            seconds, (done.values[i],) = child.run(solve, end - time.perf_counter())
            done.tried += 1
            done.seconds += seconds
            if done.tried == HOPELESS and np.isnan(done.values).all():
                break
        done.stopped = False
    return done


def _programs(calls: Sequence[Call]) -> list[peers.ConvexProgram]:
    return [peers.program(call) for call in calls]


def _solve(k: int, rate: float, programs: list[peers.ConvexProgram]) -> tuple[float, Array]:
    return timed(partial(programs[k].curve, np.array([rate])), budget=0)
