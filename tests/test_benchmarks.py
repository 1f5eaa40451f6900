"""The benchmark's problems are the stated ones, and its checks can fail."""

import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest
from scipy.special import ndtr

import reltools as rt
from benchmarks import baseline, checks, problems, table
from benchmarks.call import Answer
from benchmarks.child import Child
from benchmarks.race import Bench, Race
from benchmarks.suites import structured


def answer(lower, upper, converged=True):
    lower, upper = np.atleast_1d(lower, upper)
    return Answer(lower, upper, np.full(lower.shape, converged), np.zeros(lower.shape))


@pytest.mark.parametrize(("points", "levels", "cells"), [(16, 4, 32), (64, 8, 48)])
def test_qam_is_two_pam_channels_at_unit_power(points, levels, cells):
    x = np.arange(1 - levels, levels, 2) / np.sqrt((levels**2 - 1) / 3)
    noise = 10 ** (-np.log2(levels) / 4)
    edges = np.r_[-np.inf, np.linspace(-1, 1, cells - 1) * (x[-1] + 4 * noise), np.inf]
    pam = np.diff(ndtr((edges - x[:, None]) / noise))
    task = problems.qam(points)
    np.testing.assert_allclose(task.problem.transition, np.kron(pam, pam), atol=1e-14)
    assert task.problem.cost == pytest.approx([(a**2 + b**2) / 2 for a in x for b in x])
    assert (task.problem.cost.mean(), task.limit) == pytest.approx((1, 0.8))


def test_the_other_structured_problems_are_as_stated():
    response = problems.randomised_response().problem.transition
    np.testing.assert_allclose(response, 0.9 * np.eye(500) + 0.1 / 500)
    photons = problems.poisson().problem
    assert (photons.shape, photons.cost.max()) == ((200, 260), 180)
    normal, skewed = problems.gaussian_source(), problems.skewed_source()
    assert (normal.problem.shape, skewed.problem.shape) == ((100, 100), (80, 80))
    assert normal.limit == skewed.limit == 0.1
    law, x = skewed.problem.distribution, np.sqrt(skewed.problem.distortion[0])
    assert law @ (x - law @ x) ** 3 > 0.5


@pytest.mark.parametrize("make", [problems.random_channel, problems.random_source])
def test_relabelling_moves_the_letters_and_keeps_the_exponent(make):
    task = make(5)
    rate = task.converse_rates(3)[1]
    old, new = (t.call("strong_converse", rate) for t in (task, problems.relabelled(task)))
    assert not np.allclose(old.arrays[0], new.arrays[0])
    assert new.bind()().value == pytest.approx(old.bind()().value, abs=2e-9)


@pytest.mark.parametrize("apart", [(1.1 + 1e-9, 1.2), (0.8, 1 - 1e-9), (np.inf,) * 2, (np.nan, 2)])
def test_bounds_must_overlap_at_every_point(apart):
    ours = answer([np.inf, 1], [np.inf, 1.1])
    checks.require_overlap(ours, answer([np.inf, 1.1], [np.inf, 1.2]))
    with pytest.raises(AssertionError, match="do not overlap at point 1"):
        checks.require_overlap(ours, answer([np.inf, apart[0]], [np.inf, apart[1]]))


def test_an_unconverged_answer_or_a_distant_peer_is_an_error():
    with pytest.raises(AssertionError, match="did not converge"):
        checks.gap(answer(0.0, 1.0, converged=False))
    ours = answer([0, 0], [1, 1])
    assert checks.disagreement(ours, np.array([np.nan, 1.25]), allowed=0.5) == 0.25
    with pytest.raises(AssertionError, match="outside our bounds"):
        checks.disagreement(ours, np.array([np.nan, 1.25]), allowed=0.1)


def test_misses_are_marked():
    for seconds, missed in [(1.19, False), (1.21, True)]:
        row = table.row("", Race(seconds, 1.0, 0.0, 0.0, answer(0, 0)))
        assert ("MISSED" in row[table.BASELINE]) == missed
    assert "MISSED" in structured.mean_row([1, 49])[table.TARGET]
    assert "MISSED" not in structured.mean_row([1, 81])[table.TARGET]


def test_a_race_runs_the_other_copy_and_refuses_its_wrong_answer(tmp_path):
    (tmp_path / "reltools").mkdir()
    (tmp_path / "reltools/__init__.py").write_text(
        "from types import SimpleNamespace as Result\n"
        "ConvergenceWarning = UserWarning\n"
        "class Source:\n"
        "    def __init__(self, *arrays): pass\n"
        "Channel = Source\n"
        "def wrong(*arguments): return Result(lower=9.0, upper=9.0, converged=True, nu=0.0)\n"
        "channel = Result(strong_converse_exponent=wrong)\n"
    )
    call = problems.randomised_response(2).call("strong_converse", 0.6)
    with pytest.raises(AssertionError, match=r"the baseline's are \[9.0, 9.0\]"):
        Bench(tmp_path, budget=0.01).race(call)


def test_a_child_is_stopped_at_its_cap():
    with Child(baseline.ROOT) as child:
        child.load(partial(float, 60))
        with pytest.raises(TimeoutError):
            child.run(time.sleep, cap=0.05)


def test_a_missing_commit_or_git_is_explained(tmp_path, monkeypatch):
    with pytest.raises(baseline.Missing, match="git"), baseline.extracted("0" * 40, tmp_path):
        pass
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(baseline.Missing, match="Install git"), baseline.extracted():
        pass


def test_numpy_is_not_loaded_before_the_threads_are_set():
    code = "import sys, benchmarks.__main__; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=baseline.ROOT, check=True)


def test_the_convex_form_allows_zeros_and_no_cost_limit():
    from benchmarks import peers

    channel = rt.Channel([[0.7, 0.3, 0, 0], [0, 0.2, 0.8, 0]])
    call = problems.Task(rt.channel, channel).call("strong_converse", np.array([0.6, 0.9]))
    values = peers.program(call).curve(call.arguments[0])
    assert values == pytest.approx(call.bind()().value, abs=1e-6)
