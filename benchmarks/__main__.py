"""Print the benchmark as Markdown tables. A missed target is reported, and is not an error."""

import argparse
import multiprocessing.forkserver
import os
import platform
from importlib.metadata import version

THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    # BLAS reads these once, when NumPy loads, and Clarabel reads Rayon's. Children inherit them.
    os.environ.update(dict.fromkeys((*THREADS, "RAYON_NUM_THREADS"), "1"), RELTOOLS_PROGRESS="0")
    # Virtual cores differ in speed from moment to moment, so every side runs on the same one.
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    # Start the server while this process is small: its children begin with its peak memory.
    multiprocessing.forkserver.ensure_running()
    from . import baseline, table
    from .race import Bench
    from .suites import SUITES

    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; by default, all")
    parser.add_argument(
        "--no-peers", action="store_true", help=f"compare with commit {baseline.COMMIT} alone"
    )
    parser.add_argument("--only", default="", metavar="TEXT", help="rows with this in their title")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"unknown suite {', '.join(unknown)}; choose from {', '.join(SUITES)}")

    peers = () if options.no_peers else ("cvxpy", "clarabel", "dit")
    packages = [f"{name} {version(name)}" for name in ("numpy", *peers)]
    try:
        with baseline.extracted() as folder:
            print(f"{platform.machine()}, one thread, Python {platform.python_version()},")
            print(", ".join(packages))
            bench, printed = Bench(folder, bool(peers), options.only), False
            for name in options.suites or SUITES:
                caption, columns, rows = SUITES[name]
                shown = [column for column in columns if peers or column not in table.OF_PEERS]
                for line in table.lines(caption, shown, rows(bench)):
                    print(line, flush=True)
                    printed = True
    except baseline.Missing as error:
        raise SystemExit(str(error)) from None
    if not printed:
        parser.error(f"no row has {options.only!r} in its title")


if __name__ == "__main__":
    main()
