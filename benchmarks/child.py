"""A process that imports a chosen copy of the library, and that can be stopped at a time cap.

This module must not import `reltools`: a child loads it before it knows which copy to use.
"""

import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Self

#: Seconds. No request should come near this; it keeps a broken solver from hanging the run.
CAP = 600.0


class Child:
    """Holds one piece of work, and runs functions of it. `library` is the folder of `reltools`."""

    def __init__(self, library: Path) -> None:
        # A fork server starts small, where a forked or spawned child would inherit our own peak.
        context = get_context("forkserver")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, library), daemon=True)
        self._process.start()
        theirs.close()
        self._reply(CAP)

    def load(self, make: Callable[[], Any], cap: float = CAP) -> None:
        """Have the child keep what `make` returns."""
        self._pipe.send((True, make))
        self._reply(cap)

    def run(self, function: Callable[[Any], Any], cap: float = CAP) -> Any:
        """`function` of what was loaded. After `cap` seconds: a TimeoutError, and no child."""
        self._pipe.send((False, function))
        return self._reply(cap)

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _reply(self, cap: float) -> Any:
        if not self._pipe.poll(max(cap, 0)):
            self.close()
            raise TimeoutError(f"the child process gave no answer in {cap:.3g} s")
        try:
            failure, answer = self._pipe.recv()
        except EOFError:
            failure = "It died without an answer, perhaps for lack of memory."
        if failure:
            self.close()
            raise ChildProcessError(f"the child process failed:\n{failure}")
        return answer


def _serve(pipe: Connection, library: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent stops us
    try:
        _import_from(library)
        pipe.send((None, None))
        work = None
        while True:
            keep, function = pipe.recv()
            if keep:
                work = function()
            pipe.send((None, None if keep else function(work)))
            del function  # it may hold a second copy of a large problem
    except EOFError:
        return
    except Exception:
        pipe.send((traceback.format_exc(), None))


def _import_from(library: Path) -> None:
    # The fork server is shared, and another of its users may have had it load a copy already.
    for name in [name for name in sys.modules if name.split(".")[0] == "reltools"]:
        del sys.modules[name]
    sys.path.insert(0, str(library))
    import reltools

    if Path(reltools.__file__).resolve().parents[1] != library.resolve():
        raise ImportError(f"reltools came from {reltools.__file__}, and not from {library}")
    # Each answer carries `converged`, and the parent judges it.
    warnings.simplefilter("ignore", reltools.ConvergenceWarning)
