"""NumPy, MATLAB and Excel files, and files that must be refused before they are loaded."""

import datetime
import pickle
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io, sparse

import reltools as rt

W = np.array([[0.75, 0.25, 0], [0.125, 0.25, 0.625]])


def refused(path, message, megabytes=20):
    """Reading must fail with this message, having taken little memory."""
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            rt.read_channel(path)
        assert tracemalloc.get_traced_memory()[1] < megabytes * 2**20
    finally:
        tracemalloc.stop()


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def edited(path, part, old, new):
    """Change the XML inside a workbook."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize("array", [W, W.astype(">f4"), np.asfortranarray(W)])
def test_npy(tmp_path, array):
    np.save(tmp_path / "W.npy", array)
    assert_array_equal(rt.read_channel(tmp_path / "W.npy").transition, W)


class Touches:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_nothing_is_unpickled(tmp_path, saved):
    payload = Touches(tmp_path / "ran")
    np.save(tmp_path / "W.npy", np.array([payload]))
    refused(tmp_path / "W.npy", "pickled")
    refused(saved(pickle.dumps(payload), "W.npy"), "a pickle")
    assert not payload.path.exists()


@pytest.mark.parametrize(
    ("shape", "message"), [((10**5, 10**5), "too large.*8192 × 8192"), ((8000, 8000), "too short")]
)
def test_a_declared_shape_takes_no_memory(tmp_path, shape, message):
    with open(tmp_path / "W.npy", "wb") as stream:
        header = {"descr": "<f8", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(stream, header)
    refused(tmp_path / "W.npy", message)


@pytest.mark.parametrize(
    ("array", "message"),
    [(np.ones((2, 2, 2)), "shape"), (W + 1j, "complex"), (W.astype(str), "not numbers")],
)
def test_npy_that_is_no_matrix(tmp_path, array, message):
    np.save(tmp_path / "W.npy", array)
    refused(tmp_path / "W.npy", message)


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
@pytest.mark.parametrize("matrix", [W, sparse.csc_array(W)])
def test_mat(tmp_path, matrix, options):
    path = tmp_path / "all.mat"
    io.savemat(path, {"n": 3, "c": [0, 2], "note": "hello", "W": matrix}, **options)
    channel = rt.read_channel(path, cost=path)
    assert_array_equal(channel.transition, W)
    assert_array_equal(channel.cost, [0, 2])


def test_mat_with_several_matrices(tmp_path):
    path = tmp_path / "all.mat"
    io.savemat(path, {"W": W, "d": 1 - np.eye(2), "P": [0.8, 0.2], "c": [0, 1]})
    refused(path, r"W \(2 × 3\), d \(2 × 2\).*variable=")
    assert_array_equal(rt.read_channel(path, variable="W").transition, W)
    assert_array_equal(rt.read_source(path, path, variable=("P", "d")).distribution, [0.8, 0.2])
    with pytest.raises(ValueError, match="no 'V'"):
        rt.read_channel(path, variable="V")


def test_mat_files_that_are_refused(tmp_path, saved):
    refused(saved(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(512), "W.mat"), "-v7")
    path = tmp_path / "big.mat"
    io.savemat(path, {"W": sparse.eye_array(20_000).tocsc()})
    refused(path, "too large")

    io.savemat(path, {"W": W})
    content = path.read_bytes()
    refused(saved(content[:-20], "cut.mat"), "damaged")
    packed = zlib.compress(content[128:] + bytes(2**25))
    bomb = content[:128] + struct.pack("<II", 15, len(packed)) + packed
    refused(saved(bomb, "bomb.mat"), "unpacks to far more", megabytes=100)


def test_xlsx_from_pandas(tmp_path):
    path = tmp_path / "W.xlsx"
    pd.DataFrame(W).to_excel(path, startrow=2, startcol=1)
    assert_array_equal(rt.read_channel(path).transition, W)
    pd.DataFrame(W, ["a", "b"], list("uvw")).to_excel(path)
    channel = rt.read_channel(path.rename(tmp_path / "misnamed.csv"))
    assert (channel.x_labels, channel.y_labels) == (("a", "b"), ("u", "v", "w"))


def test_xlsx_as_people_fill_it(tmp_path):
    rows = [
        ["Channel"],
        [datetime.date(2024, 1, 15)],
        [],
        ["75%", "0,25", 0],
        [0.125, "1/4", 0.625],
    ]
    path = workbook(tmp_path / "W.xlsx", W=rows, notes=[["made in", 2024]], empty=[])
    assert_array_equal(rt.read_channel(path).transition, W)
    edited(path, SHEET, b'ref="A1:C5"', b'ref="A1:XFD1048576"')
    assert_array_equal(rt.read_channel(path).transition, W)
    refused(workbook(path, W=[[0.5, 0.5], [datetime.date(2024, 1, 2), 0.5]]), "row 2.*a date")


def test_xlsx_with_several_sheets(tmp_path):
    path = workbook(tmp_path / "all.xlsx", P=[[0.8], [0.2]], d=[[0, "inf"], [1, 0]])
    refused(path, "sheets 'P', 'd'.*sheet=")
    source = rt.read_source(path, path, sheet=("P", "d"))
    assert_array_equal(source.distortion, [[0, np.inf], [1, 0]])


def test_a_formula_counts_only_with_its_stored_value(tmp_path):
    path = workbook(tmp_path / "W.xlsx", W=[[0.9, "=1-A1"], [0.2, 0.8]])
    refused(path, "cell B1 is a formula with no stored value")
    with zipfile.ZipFile(path) as archive:
        blank = b"<v />" if b"<v />" in archive.read(SHEET) else b"<v></v>"
    refused(edited(path, SHEET, blank, b"<v>0</v>"), "cell B1 is a formula")
    edited(path, SHEET, b"<v>0</v>", b"<v>0.1</v>")
    assert_allclose(rt.read_channel(path).transition, [[0.9, 0.1], [0.2, 0.8]])


def test_workbooks_that_swell(tmp_path):
    def fresh():
        return workbook(tmp_path / "W.xlsx", W=W.tolist())

    refused(edited(fresh(), SHEET, b"<sheetData>", b"<sheetData>" + b" " * 2**24), "unpacks to")
    entity = b'<!DOCTYPE w [<!ENTITY a "aaaaaaaaaa">]><worksheet'
    refused(edited(fresh(), SHEET, b"<worksheet", entity), "damaged")


def test_oversized_text(tmp_path, saved):
    with open(tmp_path / "huge.csv", "wb") as stream:
        stream.truncate(2**30)
    refused(tmp_path / "huge.csv", "too large: 1,024 MiB")
    refused(saved("1\n" * 2**22), "too large", megabytes=40)


@pytest.mark.parametrize("delimiter", [",", " "])
def test_a_text_matrix_is_measured_before_it_is_parsed(saved, monkeypatch, delimiter):
    monkeypatch.setattr("reltools._base._checks.MAX_ENTRIES", 100 * 100)
    monkeypatch.delattr("reltools._views.files.text.parse_rows")
    refused(saved((delimiter.join("1" * 100) + "\n") * 101), "too large: 101 × 100")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(100), r"old \.xls"),
        (b"\x1f\x8b\x08" + bytes(100), "Unpack"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\x93NUMPY\x01", "damaged"),
        (bytes(range(256)), "not text"),
    ],
)
def test_other_files_are_named(saved, content, message):
    refused(saved(content), message)


def test_paths_that_are_no_table(tmp_path):
    np.savez(tmp_path / "W.npz", W)
    refused(tmp_path / "W.npz", r"\.npz")
    refused(W, "Pass the path")
    with pytest.raises(FileNotFoundError):
        rt.read_channel(tmp_path / "absent.csv")
    with pytest.raises(IsADirectoryError):
        rt.read_channel(tmp_path)
