"""Long curves and large alphabets. Memory is the peak of a whole new process."""

from collections.abc import Iterator

from .. import table
from ..baseline import ROOT
from ..call import Call
from ..checks import gap
from ..problems import (
    every_letter_in_use,
    gaussian_channel,
    gaussian_source,
    random_channel,
    random_source,
)
from ..race import Bench, in_fresh_process
from ..table import BASELINE, GAP, MEMORY, OURS, SHORT, TARGET, WORK, Row

CAPTION = "Long curves and large alphabets"
COLUMNS = (WORK, OURS, BASELINE, SHORT, TARGET, GAP, MEMORY)
MEDIUM, LARGE = 256, 4096


def rows(bench: Bench) -> Iterator[Row]:
    for name, make in (("channel", random_channel), ("source", random_source)):
        if not bench.wants(title := f"1,000 rates, {name} {MEDIUM}×{MEDIUM}"):
            continue
        task = make(MEDIUM)
        few, many = (task.call("strong_converse", task.converse_rates(n)) for n in (100, 1000))
        (short, answer), _ = in_fresh_process(few, ROOT)
        gap(answer)
        race, room = bench.race_once(many), _room(MEDIUM)
        met = race.ours <= 10 * short and race.memory <= room
        yield table.row(title, race) | {
            SHORT: f"{table.duration(short)}, {table.factor(race.ours / short)} less",
            TARGET: table.target(f"at most 10×, {table.size(room)}", met),
        }
    for name, call in [
        ("Strong converse, one rate, Gaussian channel", _one_rate),
        ("R(Δ), Gaussian source", _rate_distortion),
        ("Capacity, every letter in use,", _capacity),
    ]:
        if bench.wants(title := f"{name} {LARGE}×{LARGE}"):
            race, room = bench.race_once(call()), _room(LARGE)
            goal = table.target(table.size(room), race.memory <= room)
            yield table.row(title, race) | {TARGET: goal}


def _room(size: int) -> float:
    """The bytes of ten copies of the matrix, and of the interpreter."""
    return 10 * 8 * size**2 + 200e6


def _one_rate() -> Call:
    return gaussian_channel(LARGE, 2.0).call("strong_converse", 0.7)


def _rate_distortion() -> Call:
    task = gaussian_source(LARGE)
    return Call.of("rate_distortion", task.problem, task.limit)


def _capacity() -> Call:
    task = every_letter_in_use(LARGE)
    return Call.of("capacity", task.problem, task.limit)
