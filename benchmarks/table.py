"""The Markdown tables. A row is a dictionary from a column's heading to its cell."""

from collections.abc import Iterable, Iterator, Sequence

from .baseline import COMMIT
from .race import Race

Row = dict[str, str]

WORK, OURS, BASELINE, TARGET = "Work", "reltools", COMMIT, "Target"
GAP, MEMORY, SHORT = "Gap", "Memory", "100 rates"
CVXPY, PEER, ERROR = OF_PEERS = "CVXPY", "Peer", "Peer's error"


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def size(count: float) -> str:
    return f"{count / 1e6:.3g} MB" if count < 0.9995e9 else f"{count / 1e9:.2f} GB"


def factor(ratio: float) -> str:
    return f"{ratio:.{(ratio < 10) + (ratio < 1)}f}×"


def beside(theirs: float, ours: float) -> str:
    """Another's time, and how many times as fast we are."""
    return f"{duration(theirs)}, {factor(theirs / ours)}"


def target(text: str, met: bool) -> str:
    return text if met else f"{text}, MISSED"


def aim(text: str, met: bool) -> str:
    return f"aim {text}" if met else f"aim {text}, not met"


def row(title: str, race: Race) -> Row:
    """The cells that every suite has. Being over a fifth slower than the baseline is a miss."""
    baseline = beside(race.baseline, race.ours) + ", unconverged" * (not race.baseline_converged)
    return {
        WORK: title,
        OURS: duration(race.ours),
        BASELINE: target(baseline, not race.slower),
        GAP: f"{race.gap:.0e}",
        MEMORY: size(race.memory),
    }


def lines(caption: str, columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    """Each line as soon as its row is measured, and nothing if there is no row."""
    for i, cells in enumerate(rows):
        if not i:
            yield f"\n{caption}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}"
        yield f"| {' | '.join(cells.get(column, '') for column in columns)} |"
