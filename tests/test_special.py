"""The core's own special functions, against SciPy's, and the core with no SciPy at all."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import special

from reltools._base import _special

RNG = np.random.default_rng(0)
MASSES = np.r_[0, 5e-324, 1e-300, 1e-17, 0.5, 1 - 1e-16, 1, 1 + 1e-12, 7, RNG.random(40) ** 20]


def agree(ours, theirs, rtol=1e-13):
    np.testing.assert_allclose(ours, theirs, rtol=rtol, atol=1e-305, strict=True)


def test_entr():
    agree(_special.entr(MASSES), special.entr(MASSES))


@pytest.mark.parametrize("name", ["xlogy", "rel_entr"])
def test_functions_of_two_masses(name):
    pairs = MASSES[:, None], MASSES
    agree(getattr(_special, name)(*pairs), getattr(special, name)(*pairs))


def test_gammaln():
    x = np.r_[1e-300, 0.5, np.arange(1, 398), 1e15].reshape(20, 20)
    agree(_special.gammaln(x), special.gammaln(x))
    assert _special.gammaln(5) == pytest.approx(np.log(24))
    assert _special.gammaln(np.empty((0, 3))).shape == (0, 3)


def test_ndtr_to_the_end_of_both_tails():
    x = np.r_[-np.inf, np.linspace(-40, 40, 1601), np.inf]
    agree(_special.ndtr(x), special.ndtr(x), rtol=1e-12)


@pytest.mark.parametrize("count", [0, 1, 5, 22, 200, 8000])
def test_pdtrc_on_both_sides_of_the_mode(count):
    mean = np.r_[0, 1e-200, 1e-9, (count + 1) * np.geomspace(0.01, 100, 81), count, count + 0.999]
    agree(_special.pdtrc(count, mean), special.pdtrc(count, mean), rtol=1e-13 * (count + 10))


@pytest.mark.parametrize(
    "logs",
    [[], [-np.inf] * 2, [np.inf, 0], [0, -60], [-1e4, -1e4, -np.inf], RNG.normal(0, 500, (9, 9))],
)
def test_logsumexp(logs):
    assert _special.logsumexp(np.array(logs)) == pytest.approx(
        special.logsumexp(logs), rel=1e-14, abs=0
    )


ALONE = """
import sys

class OnlyNumPy:
    def find_spec(self, name, *_):
        if name.split(".")[0] not in {*sys.stdlib_module_names, "numpy", "reltools"}:
            raise ModuleNotFoundError(name)

sys.meta_path.insert(0, OnlyNumPy())
import pkgutil
import reltools as rt
from reltools._base import _progress

# These run only under nbgrader.
GRADING = {"_batch", "_grading", "_handout", "_matching", "_restoring"}
for module in pkgutil.walk_packages(rt.__path__, "reltools."):
    if not {"__main__", *GRADING} & set(module.name.split(".")):
        __import__(module.name)
_progress.DELAY = 0
print(rt.channel.capacity(rt.channel.examples.poisson(2, 2, 50, 0)).value)
"""


def test_every_module_loads_and_the_solver_runs_with_numpy_alone():
    printed = subprocess.check_output([sys.executable, "-c", ALONE], text=True)
    assert float(printed) == pytest.approx(np.log(2), abs=1e-9)
