"""A .mat file that holds more than arrays."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import io, sparse

import reltools as rt

W = np.array([[0.8, 0.2], [0.1, 0.9]])
WITH_A_STRING = Path(__file__).parent / "saved_by/others/with-a-string.mat"


@pytest.fixture(params=[False, True], ids=["plain", "compressed"])
def mat(tmp_path, request):
    def save(**variables):
        io.savemat(tmp_path / "all.mat", variables, do_compression=request.param)
        return tmp_path / "all.mat"

    return save


@pytest.mark.parametrize("variable", [None, "s", "s.W"])
def test_a_matrix_in_a_struct_beside_a_scalar(mat, variable):
    path = mat(n=1, s={"name": "noisy", "rate": 1, "W": W})
    channel = rt.read_channel(path, variable=variable, normalize=True)
    assert rt.channel.capacity(channel).value / np.log(2) == pytest.approx(0.39775, abs=1e-5)


def test_values_deep_inside(mat):
    cell = np.array(["a", {"W": sparse.csc_array(W), "none": []}], dtype=object)
    path = mat(s={"runs": cell, "cost": [0, 2]})
    channel = rt.read_channel(path, cost=path, variable=("s.runs{2}.W", None))
    assert_array_equal(channel.transition, W)
    assert_array_equal(channel.cost, [0, 2])


def test_a_choice_is_asked_for_or_told(mat):
    with pytest.raises(ValueError, match=r"s\.V \(2 × 2\).*variable='s\.W'"):
        rt.read_channel(mat(n=1, s={"W": W, "V": W.T}))
    with pytest.warns(UserWarning, match=r"W was read.*s\.V"):
        assert_array_equal(rt.read_channel(mat(s={"V": W.T}, W=W)).transition, W)


def test_a_struct_is_measured_before_it_is_loaded(mat):
    with pytest.raises(ValueError, match=r"s\.W is too large"):
        rt.read_channel(mat(n=1, s={"W": sparse.eye_array(20_000).tocsc()}))


def test_a_crowded_cell_is_passed_over(mat, monkeypatch):
    monkeypatch.setattr("reltools._views.files.matlab._MOST_VALUES", 4)
    cell = np.array(list("abcde"), dtype=object)
    assert_array_equal(rt.read_channel(mat(c=cell, W=W)).transition, W)
    with pytest.raises(ValueError, match="c is a struct or cell of over 4 values"):
        rt.read_channel(mat(c=cell, n=1))


def test_a_table_is_named(mat, saved):
    table = WITH_A_STRING.read_bytes()[0xD8:].replace(b"\6\0\0\0string", b"\5\0\0\0table\0")
    path = saved(mat(W=W).read_bytes() + table, "both.mat")
    assert_array_equal(rt.read_channel(path).transition, W)
    with pytest.raises(ValueError, match=r"note is an object of class table.*table2array\(note\)"):
        rt.read_channel(saved(mat(n=1).read_bytes() + table, "table.mat"))


def test_a_wrong_checksum(tmp_path, saved):
    io.savemat(tmp_path / "W.mat", {"W": W}, do_compression=True)
    content = (tmp_path / "W.mat").read_bytes()
    with pytest.raises(ValueError, match="damaged"):
        rt.read_channel(saved(content[:-4] + bytes(4), "bad.mat"))


def test_the_storage_of_objects_is_no_variable(tmp_path, saved):
    io.savemat(tmp_path / "P.mat", {"P": [0.8, 0.2], "d": W, "x": np.ones((1, 8), "u1")})
    path = saved((tmp_path / "P.mat").read_bytes().replace(b"\1\0\1\0x", b"\1\0\0\0\0"), "P.mat")
    assert_array_equal(rt.read_source(path, path).distribution, [0.8, 0.2])
