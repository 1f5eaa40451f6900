"""Private modules that a release's notebooks import, or that its pickles name, at their old paths.

A pickle holds each class's module, name and fields. So the classes that a `Result` carries keep
those too, and `tests/released/` opens one of each.
"""

import sys
from importlib import import_module

_MOVED = {
    "_query": "_engines.query",
    "_random_codes": "_views.random_codes",
    "_solver": "_engines.solver",
    "_solver.batch": "_engines.solver.batch",
    "channel._setup": "channel._arguments",
    "source._setup": "source._arguments",
}


def register() -> None:
    """Make each old path import the module that has replaced it."""
    for old, new in _MOVED.items():
        sys.modules[f"reltools.{old}"] = import_module(f"reltools.{new}")
