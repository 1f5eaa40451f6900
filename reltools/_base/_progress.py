"""A progress bar that appears only once a computation has proved slow.

RELTOOLS_PROGRESS=0 in the environment turns it off.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

#: Seconds of work before a bar appears.
DELAY = 2.0
#: If set, it is told the state of all work in words, from the start, and no bar appears.
listener: Callable[[str], object] | None = None


class _Progress:
    """Counts solved points. A search adds to the total as it finds more to do."""

    def __init__(self, title: str) -> None:
        self.title, self.done, self.total, self.steps = title, 0, 0, 0
        wanted = os.environ.get("RELTOOLS_PROGRESS") != "0"
        delay = 0.0 if listener else DELAY if wanted else float("inf")
        self.next_drawing = time.monotonic() + delay
        self.bar: Any = None

    def draw(self) -> None:
        if time.monotonic() < self.next_drawing:
            return
        self.next_drawing = time.monotonic() + 0.1
        if listener:
            listener(f"{self.title}: {self.done} of {self.total} points, {self.steps} Newton steps")
            return
        if self.bar is None:
            try:
                # The text bar also works in Jupyter, and needs no widgets.
                from tqdm import tqdm
            except ImportError:  # the numbers need only NumPy
                self.next_drawing = float("inf")
                return
            self.bar = tqdm(
                desc=self.title, total=self.total, initial=self.done, unit=" points", leave=False
            )
        self.bar.total, self.bar.n = self.total, self.done
        self.bar.set_postfix_str(f"{self.steps} Newton steps")


_current: ContextVar[_Progress | None] = ContextVar("progress", default=None)


@contextmanager
def progress(title: str) -> Iterator[None]:
    """Track the solver's work inside this block."""
    tracker = _Progress(title)
    token = _current.set(tracker)
    try:
        yield
    finally:
        _current.reset(token)
        if tracker.bar is not None:
            tracker.bar.close()


def expect(points: int) -> None:
    """Announce more points to solve."""
    if tracker := _current.get():
        tracker.total += points


def advance(points: int) -> None:
    """Count points as solved."""
    if tracker := _current.get():
        tracker.done += points
        tracker.draw()


def tick() -> None:
    """Count one Newton step, and redraw if it is time."""
    if tracker := _current.get():
        tracker.steps += 1
        tracker.draw()
