"""MATLAB's .mat files of version 7.3, which are HDF5 files and are read through h5py.

A dense matrix is a dataset that holds its transpose. A sparse one is a group with the CSC arrays
`jc`, `ir` and `data`. A struct is a group, and a cell is a dataset of references.
"""

import io
import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from ..._support import checks
from ..._support.types import Array
from .numpy_files import matrix_from_csr_arrays
from .variables import (
    MAX_NESTING,
    StoredMatrix,
    StoredVariable,
    Variables,
    add_variable,
    kind_of,
    library_errors,
    unreadable,
)

if TYPE_CHECKING:
    import h5py

_Hdf5Node: TypeAlias = "h5py.Group | h5py.Dataset"
HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
#: MATLAB puts a header of its own before the HDF5 data.
_MATLAB_HEADER_BYTES = 512
_FILE_DESCRIPTION = "the version 7.3 file"


def matches(data: bytes) -> bool:
    return data.startswith(HDF5_SIGNATURE, _MATLAB_HEADER_BYTES) or data.startswith(b"MATLAB 7.3")


def variables(data: bytes) -> Variables:
    """Return the variables of a file, with the members of its structs and cells."""
    import h5py

    found: Variables = {}
    with library_errors(_FILE_DESCRIPTION), h5py.File(io.BytesIO(data), "r") as file:
        for name, node in _members(file):
            if not name.startswith("#"):  # The group #refs# holds what the cells refer to.
                _add_with_members(found, data, name, node, depth=0)
    return found


def _members(group: "h5py.Group") -> Iterator[tuple[str, _Hdf5Node]]:
    """Yield the members of a group, except for links, which could lead to other files."""
    import h5py

    for name in group:
        if isinstance(group.get(name, getlink=True), h5py.HardLink):
            yield name, group[name]


def _add_with_members(
    found: Variables, data: bytes, name: str, node: _Hdf5Node, depth: int
) -> None:
    """Add a variable to `found`, and if it is a struct or a cell, its members too."""
    import h5py

    shape = _matrix_shape(node)
    if shape is not None:
        read = partial(_read_matrix, data, node.name)
        add_variable(found, name, StoredVariable(kind_of(shape), read, is_nested=depth > 0))
        return
    add_variable(found, name, unreadable(f"{name} is not a two-dimensional real matrix"))
    if depth == MAX_NESTING:
        return
    if isinstance(node, h5py.Group):
        for field, member in _members(node):
            _add_with_members(found, data, f"{name}.{field}", member, depth + 1)
    elif h5py.check_ref_dtype(node.dtype):
        for index, reference in enumerate(_read_dataset(node).ravel(), 1):
            _add_with_members(found, data, f"{name}{{{index}}}", node.file[reference], depth + 1)


def _matrix_shape(node: _Hdf5Node) -> tuple[int, int] | None:
    """Return the shape that a real matrix has in MATLAB, and None for any other node."""
    import h5py

    if isinstance(node, h5py.Group):
        if "MATLAB_sparse" not in node.attrs:
            return None
        return int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1
    is_text = node.attrs.get("MATLAB_class") in (b"char", "char")
    is_object = "MATLAB_object_decode" in node.attrs
    if node.ndim != 2 or node.dtype.kind not in "biuf" or is_text or is_object:
        return None
    return node.shape[::-1]


def _read_matrix(data: bytes, hdf5_path: str) -> StoredMatrix:
    import h5py

    with library_errors(_FILE_DESCRIPTION), h5py.File(io.BytesIO(data), "r") as file:
        node = file[hdf5_path]
        rows, columns = _matrix_shape(node) or (0, 0)
        checks.matrix_size(rows, columns)
        if isinstance(node, h5py.Dataset):
            checks.dense_size("the matrix", (rows, columns), "save it as a sparse one")
            return _read_dataset(node).T
        arrays = {
            name: _read_dataset(dataset, checks.MAX_ONES).ravel()
            for name, dataset in _members(node)
        }
        column_offsets = arrays["jc"]
        empty = column_offsets[:0]  # A zero matrix has no other arrays.
        row_indices = arrays.get("ir", empty)
        values = checks.numeric_array("data", arrays.get("data", empty))
        return matrix_from_csr_arrays((columns, rows), column_offsets, row_indices, values).T


def _read_dataset(dataset: "h5py.Dataset", max_size: int = checks.MAX_DENSE_ENTRIES) -> Array:
    """Read a dataset, unless it lies in other files or has more than `max_size` numbers."""
    if dataset.external or dataset.is_virtual:
        raise ValueError("its data lies in other files")
    chunk_size = math.prod(dataset.chunks or ())
    if max(dataset.size, chunk_size) > max_size or dataset.dtype.itemsize > 8:
        raise ValueError(
            f"an array of the shape {dataset.shape} is past the limit of {max_size:,} numbers"
        )
    return dataset[()]
