"""Strong converse curves of random problems, against CVXPY. Times are means over the seeds."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from .. import table
from ..call import Call
from ..checks import disagreement
from ..measure import timed
from ..problems import random_channel, random_source
from ..race import Bench, Race, pooled
from ..table import BASELINE, CVXPY, ERROR, GAP, MEMORY, OURS, TARGET, WORK, Row

CAPTION = "Strong converse curves of random problems, 100 rates"
COLUMNS = (WORK, OURS, BASELINE, CVXPY, TARGET, GAP, ERROR, MEMORY)
#: For each size: the seeds, and the target and the aim as multiples of CVXPY's speed.
SIZES = {4: (5, 5, 30), 16: (3, 20, 100), 64: (1, 40, None)}


def rows(bench: Bench) -> Iterator[Row]:
    for name, make in (("Channel", random_channel), ("Source", random_source)):
        for size, (seeds, target, aim) in SIZES.items():
            if not bench.wants(title := f"{name} {size}×{size}"):
                continue
            tasks = [make(size, seed) for seed in range(seeds)]
            calls = [task.call("strong_converse", task.converse_rates(100)) for task in tasks]
            race = pooled([bench.race(call) for call in calls])
            if not np.all(race.answer.nu[race.answer.lower > 1e-6] > 0):
                raise AssertionError("the constraint does not bind")
            yield table.row(title, race) | (_cvxpy(calls, race, target, aim) if bench.peers else {})


def _cvxpy(calls: list[Call], race: Race, target: int, aim: int | None) -> Row:
    from .. import peers

    runs = [timed(partial(peers.program(call).curve, call.arguments[0])) for call in calls]
    theirs = float(np.mean([seconds for seconds, _ in runs]))
    values = np.concatenate([curve for _, curve in runs])
    error, failed = disagreement(race.answer, values, allowed=1e-5), np.isnan(values).sum()
    goals = [table.target(f"{target}× CVXPY", theirs >= target * race.ours)]
    if aim:
        goals.append(table.aim(f"{aim}×", theirs >= aim * race.ours))
    return {
        CVXPY: table.beside(theirs, race.ours),
        TARGET: "; ".join(goals),
        ERROR: f"{error:.0e}" + (f"; {failed} of {len(values)} failed" if failed else ""),
    }
