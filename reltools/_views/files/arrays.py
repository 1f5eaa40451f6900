"""NumPy's and MATLAB's own files. Each declares its shape, which is checked before it is loaded."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import _checks
from . import matlab, variables
from .damage import blaming_the_file
from .table import Request, Table, table_of
from .variables import Variable


def read_npy(path: Path) -> Table:
    with path.open("rb") as stream:
        with blaming_the_file(".npy"):
            if np.lib.format.read_magic(stream) == (1, 0):
                shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
            else:
                shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
        if dtype.hasobject:
            raise ValueError(
                "the array holds pickled objects, which could run code if they were loaded. "
                "Save numbers: np.save(path, np.asarray(matrix, dtype=float))."
            )
        if dtype.kind not in "biufc":
            raise ValueError(f"the array holds {dtype}, not numbers. Save an array of floats.")
        _checks.refuse_oversized("the array", shape)
        if math.prod(shape) * dtype.itemsize > path.stat().st_size - stream.tell():
            raise ValueError(f"the file is too short for its shape, {shape}. Save it again.")
        stream.seek(0)
        with blaming_the_file(".npy"):
            array = np.load(stream, allow_pickle=False)
    return table_of(array)


def is_mat(path: Path, head: bytes) -> bool:
    if head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI"):
        return True
    # Version 4 has no signature, but it opens with a small 32-bit number.
    return path.suffix.lower() == ".mat" and b"\0\0" in head[:4] and head[:2] != b"\xff\xfe"


def read_mat(path: Path, request: Request) -> Table:
    with path.open("rb") as stream:
        head = stream.read(128)
    if head.startswith(b"MATLAB 7.3"):
        raise ValueError(
            "this is a version 7.3 .mat file, which is HDF5. In MATLAB, save it again with "
            "save('name.mat', 'W', '-v7')."
        )
    return _read_version_4(path, request) if 0 in head[:4] else matlab.read(path, head, request)


def _read_version_4(path: Path, request: Request) -> Table:
    from scipy import io

    def load(name: str) -> np.ndarray:
        with blaming_the_file(".mat"):
            array: Any = io.loadmat(str(path), appendmat=False, variable_names=[name])[name]
            return np.asarray(array if isinstance(array, np.ndarray) else array.toarray())

    with blaming_the_file(".mat"):
        found = io.whosmat(str(path), appendmat=False)
    listed = [Variable(name, None if kind == "char" else shape) for name, shape, kind in found]
    return variables.read(listed, load, request)
