"""One point on the quantised Gaussian channel, against three simpler methods."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import reltools as rt

from .. import table
from ..call import Call
from ..checks import disagreement
from ..measure import timed
from ..race import Bench
from ..table import BASELINE, ERROR, GAP, MEMORY, OURS, PEER, TARGET, WORK, Row

CAPTION = "One point on the Gaussian channel"
COLUMNS = (WORK, OURS, BASELINE, PEER, TARGET, GAP, ERROR, MEMORY)
RHO, NU = -0.5, 0.1


def rows(bench: Bench) -> Iterator[Row]:
    for function, arguments, size, peer, allowed, target in [
        ("lagrangian", (RHO, NU), 32, partial(_iteration, "Arimoto"), 1e-9, 300),
        ("lagrangian", (RHO, NU), 1024, partial(_iteration, "Dense Newton"), 1e-9, 8),
        ("capacity", (), 128, _dit, 1e-3, 20),
    ]:
        if not bench.wants(title := f"{function.capitalize()}, {size}×{2 * size}"):
            continue
        channel = rt.channel.examples.gaussian(size, 2 * size)
        race = bench.race(Call.of(function, channel, *arguments))
        row = table.row(title, race)
        if bench.peers:
            name, theirs, value = peer(channel)
            row[PEER] = f"{name}, {table.beside(theirs, race.ours)}"
            row[TARGET] = table.target(f"{target}× peer", theirs >= target * race.ours)
            row[ERROR] = f"{disagreement(race.answer, value, allowed):.0e}"
        yield row


def _iteration(name: str, channel: rt.Channel) -> tuple[str, float, float]:
    from .. import peers

    method = {"Arimoto": peers.arimoto, "Dense Newton": peers.dense_newton}[name]
    seconds, (value, steps) = timed(partial(method, channel, RHO, NU, 1e-9))
    return f"{name}, {steps:,} steps", seconds, value


def _dit(channel: rt.Channel) -> tuple[str, float, float]:
    from dit.algorithms.channelcapacity import channel_capacity

    seconds, (bits, _) = timed(partial(channel_capacity, np.array(channel.transition)))
    return "dit", seconds, bits * np.log(2)
