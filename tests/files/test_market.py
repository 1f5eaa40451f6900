"""Matrix Market files."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import io, sparse

import reltools as rt
from reltools._views.files import market

BANNER = "%%MatrixMarket matrix "
GENERAL = BANNER + "coordinate real general\n"
LOWER = np.array([[0, 0, 0], [1, 0, 0], [2, 3, 0]])


@pytest.mark.parametrize("normalize", [False, True])
def test_the_identity_carries_one_bit(saved, normalize):
    channel = rt.read_channel(saved(GENERAL + "2 2 2\n1 1 1\n2 2 1\n"), normalize=normalize)
    assert rt.channel.capacity(channel).value == pytest.approx(np.log(2))


@pytest.mark.parametrize("form", [np.array, sparse.coo_array])
@pytest.mark.parametrize("dtype", [float, int])
@pytest.mark.parametrize(
    ("symmetry", "matrix"),
    [
        ("general", [[1, 0, 2], [3, 4, 0]]),
        ("symmetric", LOWER + LOWER.T + np.diag([4, 0, 6])),
        ("skew-symmetric", LOWER - LOWER.T),
    ],
)
def test_what_scipy_writes(tmp_path, form, dtype, symmetry, matrix):
    path = tmp_path / "W.mtx"
    io.mmwrite(path, form(np.array(matrix, dtype)), comment="2 2 2", symmetry=symmetry)
    assert_array_equal(market.read(path.read_text("utf-8").split("\n")).values, matrix)


def test_a_repeated_position_is_added_with_a_warning(saved):
    path = saved(GENERAL + "1 2 3\n1 1 0.25\n1 2 0.5\n1 1 0.25\n")
    with pytest.warns(UserWarning, match="line 5 repeats"):
        assert_array_equal(rt.read_channel(path).transition, [[0.5, 0.5]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GENERAL + "100000 100000 1\n1 1 1", "too large: 100000 × 100000"),
        (GENERAL + "2 2 99999999999\n1 1 1", "promises 99,999,999,999 lines.* are 1"),
        (GENERAL + "2 2 1\n1 1 1\n2 2 1", "promises 1 lines"),
        (GENERAL + "2 2 1\n0 0 1", r"line 3 has the position \(0, 0\)"),
        (GENERAL + "2 2 1\n1 3 1", r"position \(1, 3\)"),
        (GENERAL + "2 2 1\n1 1.5 1", r"position \(1, 1.5\)"),
        (GENERAL + "2 2 1\n1 1", "line 3 has 2 entries"),
        (GENERAL + "2 2 1\n1 1 nan", "line 3, column 3"),
        (GENERAL + "2 2\n1 1 1", "rows, columns, entries"),
        (GENERAL, "size"),
        (BANNER + "coordinate complex general\n1 1 1\n1 1 1 0", "Save real numbers"),
        (BANNER + "array real symmetric\n1 2\n1\n1", "cannot be symmetric"),
        (BANNER + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1", "mirror image"),
    ],
)
def test_refusals(saved, content, message):
    with pytest.raises(ValueError, match=message):
        rt.read_channel(saved(content), normalize=True)
