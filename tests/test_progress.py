"""Slow work shows a progress bar and can be interrupted; quick work stays silent."""

import signal
import subprocess
import sys

import nbclient
import nbformat
import pytest

import reltools as rt
from reltools._base import _progress

SLOW = """
import signal
import reltools as rt

signal.signal(signal.SIGINT, signal.default_int_handler)
rt.channel.strong_converse_exponent(rt.channel.examples.poisson(900, 900, 800), [4.2] * 200)
"""


def test_quick_work_prints_nothing(capsys):
    rt.channel.capacity(rt.channel.examples.default())
    assert capsys.readouterr() == ("", "")


def test_the_bar_names_the_work_and_leaves_stdout_alone(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "DELAY", 0.0)
    rt.channel.capacity(rt.channel.examples.default())
    out, err = capsys.readouterr()
    assert not out and "capacity:" in err and "Newton steps" in err


def test_the_bar_can_be_turned_off(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "DELAY", 0.0)
    monkeypatch.setenv("RELTOOLS_PROGRESS", "0")
    rt.channel.capacity(rt.channel.examples.default())
    assert capsys.readouterr() == ("", "")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_slow_work_shows_a_bar_and_stops_at_an_interrupt():
    with subprocess.Popen([sys.executable, "-c", SLOW], stderr=subprocess.PIPE) as process:
        try:
            assert b"strong_converse_exponent:" in process.stderr.read(40)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=20)[1]
        finally:
            process.kill()


def test_the_bar_shows_in_jupyter():
    code = "import reltools as rt; rt._base._progress.DELAY = 0\n"
    code += "rt.channel.capacity([[1, 0], [0.3, 0.7]]);"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbclient.execute(notebook)
    assert "capacity:" in "".join(output.text for output in notebook.cells[0].outputs)
