"""The time and the memory of work in this process."""

import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import reltools as rt

from .call import Answer


def timed(work: Callable[[], Any], budget: float = 1.0) -> tuple[float, Any]:
    """The best of up to 20 runs within about `budget` seconds, and at least of one."""
    times: list[float] = []
    while not times or (len(times) < 20 and sum(times) < budget):
        answer = None  # the last one must not add to the next one's memory
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def solved(work: Callable[[], rt.Result], budget: float = 0.0) -> tuple[float, Answer]:
    """As `timed`, with an answer that another process can read."""
    seconds, result = timed(work, budget)
    return seconds, Answer.of(result)


def allocated(work: Callable[[], Any]) -> float:
    """The peak of the bytes that the work allocates through Python and NumPy."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def resident(_: object) -> float:
    """The peak resident bytes of this whole process so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024)
