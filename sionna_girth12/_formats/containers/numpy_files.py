"""NumPy's .npy and .npz files, and SciPy's .npz files of sparse matrices. Nothing is unpickled."""

import io
import math
import tokenize
import warnings
import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO

import numpy as np
import scipy.sparse as sp

from ..._code.code import Code
from ..._support import checks
from ..._support.types import Array
from ..compression import archive_errors
from .variables import UNNAMED, StoredVariable, VariableKind, Variables

NPY_SIGNATURE = b"\x93NUMPY"
_MAX_ITEM_BYTES = 16


def matrix_from_csr_arrays(
    shape: tuple[int, int], offsets: Array, indices: Array, values: Array
) -> sp.coo_matrix:
    """Return the matrix of CSR arrays from a file. SciPy's constructor would not check them."""
    offsets = checks.integer_array("offsets", offsets)
    indices = checks.integer_array("indices", indices)
    if offsets.shape != (shape[0] + 1,) or offsets[0] != 0 or (np.diff(offsets) < 0).any():
        raise ValueError("the offsets of its sparse matrix are damaged")
    count = offsets[-1]
    if indices.ndim != 1 or values.ndim != 1 or count > min(len(indices), len(values)):
        raise ValueError("its sparse matrix is cut short")
    rows = np.repeat(np.arange(shape[0]), np.diff(offsets))
    return sp.coo_matrix((values[:count].astype(float), (rows, indices[:count])), shape)


def _read_npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[np.generic]]:
    """Return an array's shape, whether it is stored in Fortran order, and its dtype."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if np.lib.format.read_magic(stream) == (1, 0):
                return np.lib.format.read_array_header_1_0(stream)
            return np.lib.format.read_array_header_2_0(stream)
    except (SyntaxError, tokenize.TokenError, TypeError):
        raise ValueError("an array's header is damaged") from None


def _read_npy(stream: IO[bytes]) -> Array:
    """Read an array of numbers or short strings, after checking its size against the limit."""
    shape, is_fortran_order, dtype = _read_npy_header(stream)
    if dtype.kind not in "biufSU" or not 0 < dtype.itemsize <= _MAX_ITEM_BYTES:
        raise ValueError(f"it holds {dtype} data, not real numbers; pickled objects are never read")
    count = math.prod(shape)
    if min(shape, default=0) < 0 or count > checks.MAX_DENSE_ENTRIES:
        raise ValueError(
            f"the shape {shape} is past the limit of {checks.MAX_DENSE_ENTRIES:,} entries"
        )
    data = stream.read(count * dtype.itemsize + 1)  # One more byte shows data that is too long.
    if len(data) != count * dtype.itemsize:
        raise ValueError(f"it is cut short or damaged: its data does not fill the shape {shape}")
    return np.frombuffer(data, dtype).reshape(shape, order="F" if is_fortran_order else "C")


def npy_variables(data: bytes) -> Variables:
    """Return the one array of an .npy file."""
    return {UNNAMED: StoredVariable("matrix", lambda: _read_npy(io.BytesIO(data)))}


def npz_variables(data: bytes) -> Variables:
    """Return the arrays of an .npz file, or the one sparse matrix that they make up."""
    with archive_errors():
        archive = zipfile.ZipFile(io.BytesIO(data))
    names = [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
    if not names and archive.namelist():
        raise ValueError(
            "this zip archive has several files, and is not an .npz or .xlsx file; unpack it"
        )

    def read_array(name: str) -> Array:
        if name not in names:
            raise ValueError(f"its sparse matrix lacks the array {name!r}")
        with archive_errors(), archive.open(f"{name}.npy") as stream:
            return _read_npy(stream)

    def kind_of_array(name: str) -> VariableKind:
        try:
            with archive_errors(), archive.open(f"{name}.npy") as stream:
                shape, _, _ = _read_npy_header(stream)
        except ValueError:
            return "matrix"  # If it is chosen, reading it reports the damage.
        return "matrix" if len(shape) > 1 else "vector"

    if "format" in names and "shape" in names:
        return {UNNAMED: StoredVariable("matrix", partial(_read_sparse_matrix, read_array))}
    return {name: StoredVariable(kind_of_array(name), partial(read_array, name)) for name in names}


def _read_sparse_matrix(read_array: Callable[[str], Array]) -> sp.spmatrix:
    """Assemble a matrix from the arrays that `scipy.sparse.save_npz` writes."""
    sparse_format = read_array("format").astype(str).item()
    shape = checks.integer_array("shape", read_array("shape"))
    if shape.shape != (2,):
        raise ValueError(
            f"the matrix must have two dimensions, not the shape {shape.tolist()!s:.60}"
        )
    rows, columns = shape.tolist()
    checks.matrix_size(rows, columns)
    values = checks.numeric_array("data", read_array("data"))
    checks.matrix_size(rows, columns, values.size)
    if sparse_format == "coo":
        row = checks.integer_array("row", read_array("row"))
        column = checks.integer_array("col", read_array("col"))
        return sp.coo_matrix((values.astype(float), (row, column)), (rows, columns))
    if sparse_format not in ("csr", "csc"):
        raise ValueError(f"its sparse format is {sparse_format!r}; save matrix.tocsr() instead")
    offsets = read_array("indptr")
    indices = read_array("indices")
    if sparse_format == "csr":
        return matrix_from_csr_arrays((rows, columns), offsets, indices, values)
    return matrix_from_csr_arrays((columns, rows), offsets, indices, values).T


def write_npy(code: Code, stream: IO[bytes]) -> None:
    """Write the binary parity-check matrix as a dense array."""
    pcm = code.pcm
    checks.dense_size("a .npy file", pcm.shape, "save it as .npz or .alist")
    np.save(stream, pcm.toarray())


def write_npz(code: Code, stream: IO[bytes]) -> None:
    """Write the binary parity-check matrix as SciPy's CSR matrix."""
    sp.save_npz(stream, code.pcm)
