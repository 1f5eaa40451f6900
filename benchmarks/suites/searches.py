"""The curves that need a global search. Each time is the slowest of three seeds."""

from collections.abc import Iterator

from .. import table
from ..problems import random_channel, random_source
from ..race import Bench, pooled
from ..table import BASELINE, GAP, MEMORY, OURS, TARGET, WORK, Row

CAPTION = "Error exponents of random problems, 100 rates"
COLUMNS = (WORK, OURS, BASELINE, TARGET, GAP, MEMORY)


def rows(bench: Bench) -> Iterator[Row]:
    for title, exponent, make in [
        ("Random coding, 8×8", "random_coding", random_channel),
        ("Sphere packing, 8×8", "sphere_packing", random_channel),
        ("Blahut, 8×8", "blahut", random_source),
        ("Marton, 8×8", "marton", random_source),
    ]:
        if bench.wants(title):
            tasks = [make(8, seed) for seed in range(3)]
            races = [bench.race(task.call(exponent, task.error_rates(100))) for task in tasks]
            race = pooled(races, slowest=True)
            yield table.row(title, race) | {TARGET: table.target("1 s", race.ours <= 1)}
