"""Output where the encoding lacks part of Unicode, as a redirected stream's does on Windows."""

import ast
import io
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

import reltools as rt
from reltools import _cli
from reltools._base._spelling import in_ascii
from reltools.display import labs
from reltools.exercises import Check


@pytest.fixture
def redirected(monkeypatch, tmp_path):
    """Call a function with both streams in one file of some encoding, and return its bytes."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)

    def redirected(encoding, function, *arguments):
        stream = io.TextIOWrapper(io.BytesIO(), encoding)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            function(*arguments)
        stream.flush()
        return stream.buffer.getvalue()

    return redirected


def report(redirected, first, second):
    Path("W.csv").write_text(f"{first},0.9,0.1\n{second},0.1,0.9", encoding="utf-8")
    return redirected("cp1252", _cli.main, ["channel", "W.csv", "--rates", "0"])


def test_labels_beyond_the_code_page_turn_the_report_to_utf8(redirected):
    assert {"γé", "合成"} <= set(report(redirected, "γé", "合成").decode("utf-8").split())


def test_a_report_that_fits_the_code_page_stays_in_it(redirected):
    assert "été" in report(redirected, "été", "hiver").decode("cp1252").split()


def test_a_chosen_encoding_is_kept_and_so_is_every_label(redirected, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert {"gammaé", r"\u5408"} <= set(report(redirected, "γé", "合").decode("cp1252").split())


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize(
    "line",
    [
        *(f"{command} --help" for command in ["", *_cli.COMMANDS]),
        "channel --rates 0",
        "channel --rates -1",
        "channel --max-cost -1",
        "source --rates 0",
        "source --max-distortion -1",
    ],
)
def test_no_command_escapes_a_symbol(redirected, encoding, line):
    written = redirected(encoding, _cli.main, shlex.split(line)).decode(encoding)
    assert written and "\\u" not in written and "\\x" not in written


def test_every_symbol_that_a_message_could_hold_has_a_spelling():
    symbols = set()
    for path in Path(rt.__file__).parent.rglob("*.py"):
        if path.parent.name in ("_files", "files") or "display" in path.parts:
            continue
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.Constant) and node not in docstrings:
                symbols.update(c for c in str(node.value) if not c.isascii() and c.isprintable())
    assert {"≤", "Δ"} <= symbols
    lacking = {c for c in symbols if not c.encode("cp1252", "ignore")}
    assert {c for c in lacking if in_ascii(c).startswith("\\")} == set()


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_script_can_print_what_the_library_returns(redirected, encoding):
    channel = rt.channel.examples.default()
    things = [
        channel,
        rt.source.examples.default(),
        rt.channel.strong_converse_exponent(channel, np.linspace(0, 1, 20)),
        rt.run(rt.channel.algorithms.tridenski_zamir(channel, 0.5)),
        Check(abs, {"ρ < 0": (-1,), "ρ > 0": (1,)})(float),
        *(getattr(labs, name)() for name in labs.__all__),
    ]
    written = redirected(encoding, print, *things).decode(encoding)
    assert "lambda" in written and "\\u" not in written
    assert "λ" in redirected("utf-8", print, *things).decode()
