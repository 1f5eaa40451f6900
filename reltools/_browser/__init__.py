"""What runs in the book's pages, under Pyodide. The scripts in `book/_live` are its only caller.

A request is JSON with a `task`, and it carries all that its answer depends on. So a page can stop
any job by discarding the whole interpreter, and go on with a new one.
"""

import importlib
import json
from collections.abc import Callable

from .._base import _progress
from .refusal import Refusal

#: The module of each task's function. A page that only runs cells never loads the labs.
_TASKS = {"draw": "drawing", "save": "saving", "decode": "problems", "run": "cells"}


def answer(request: str, tell: Callable[[str, str], object]) -> str:
    """Do one task. `tell` takes "progress", "stdout" or "stderr", and a text, along the way."""
    arguments = json.loads(request)
    task = arguments.pop("task")
    if task == "run":
        arguments["tell"] = tell
    _progress.listener = lambda words: tell("progress", words)
    try:
        reply = getattr(importlib.import_module(f"{__name__}.{_TASKS[task]}"), task)(**arguments)
    except Refusal as refusal:
        reply = {"error": str(refusal), "field": refusal.field}
    except ValueError as error:
        reply = {"error": str(error)}
    except Exception as error:
        reply = {"error": f"This could not be computed ({type(error).__name__}: {error})."}
    finally:
        _progress.listener = None
    return json.dumps(reply, allow_nan=False)
