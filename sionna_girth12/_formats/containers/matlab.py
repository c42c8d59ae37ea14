"""MATLAB's .mat files of versions 5 to 7.

After a header of 128 bytes, such a file is a sequence of *data elements*, each with a type and a
length. A variable is one element, perhaps compressed with zlib. It holds further elements: its
flags, its shape, its name, and then its data.

SciPy writes these files for us, but does not read them: its compiled reader trusts the types, and a
damaged one ends the process.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import IO, NamedTuple

import numpy as np
import scipy.sparse as sp

from ..._code.code import Code
from ..._support import checks
from ..._support.types import Array
from ..compression import check_expanded_size, decompress_zlib
from .numpy_files import matrix_from_csr_arrays
from .variables import MAX_NESTING, StoredVariable, Variables, add_variable, kind_of, unreadable

_FILE_HEADER_BYTES = 128
#: An element begins with its type and its length, and is padded to a multiple of this size too.
_TAG_BYTES = 8
#: The flags, shape and name of a variable fit into this many bytes.
_VARIABLE_HEADER_BYTES = 512

# The types of elements.
_DTYPE_BY_TYPE = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
    16: "u1",  # UTF-8
}
_VARIABLE_TYPE = 14
_COMPRESSED_TYPE = 15

# The classes of variables, which stand in the low byte of their flags, and two other flags.
_CELL_CLASS = 1
_STRUCT_CLASS = 2
_SPARSE_CLASS = 5
_LAST_NUMERIC_CLASS = 15
_LOGICAL_FLAG = 0x200
_COMPLEX_FLAG = 0x800


class _DataElement(NamedTuple):
    """A data element without its tag. `byte_order` is the file's, "<" or ">"."""

    type: int
    data: memoryview
    byte_order: str


class _VariableHeader(NamedTuple):
    """The first three elements of a variable."""

    flags: int
    shape: tuple[int, ...]
    name: str

    @property
    def matlab_class(self) -> int:
        return self.flags & 0xFF


def matches(data: bytes) -> bool:
    """Return whether the header has the usual title, or ends in the version and the byte order."""
    return data.startswith(b"MATLAB ") or data[124:128] in (b"\0\1IM", b"\1\0MI")


def variables(data: bytes) -> Variables:
    """Return the variables of a file, with the members of its structs and cells."""
    byte_order = {b"IM": "<", b"MI": ">"}.get(data[126:128])
    if byte_order is None:
        raise ValueError("it is not a .mat file")
    # If a name occurs twice, as after Octave's `save -append`, the last variable counts.
    elements_by_name = {}
    for element in _elements(memoryview(data)[_FILE_HEADER_BYTES:], byte_order):
        is_variable = element.type in (_VARIABLE_TYPE, _COMPRESSED_TYPE)
        if is_variable and (name := _read_header(element).name):
            elements_by_name[name] = element
    found: Variables = {}
    for name, element in elements_by_name.items():
        try:
            found |= _variable_and_members(element, name, depth=0)
        except ValueError as error:  # The user may want another variable.
            found[name] = unreadable(str(error), "matrix", is_nested=True)
    return found


def _variable_and_members(element: _DataElement, name: str, depth: int) -> Variables:
    """Return a variable under this name, and if it is a struct or a cell, its members too."""
    header = _read_header(element)
    if _SPARSE_CLASS <= header.matlab_class <= _LAST_NUMERIC_CLASS and len(header.shape) == 2:
        read = partial(_read_matrix, element)
        return {name: StoredVariable(kind_of(header.shape), read, is_nested=depth > 0)}
    found = {name: unreadable(f"{name} is not a two-dimensional numeric matrix")}
    if header.matlab_class not in (_CELL_CLASS, _STRUCT_CLASS) or depth == MAX_NESTING:
        return found
    parts = _skip_header(_parts(element))
    for suffix in _member_suffixes(header, parts):
        member = next(parts)
        if member.type != _VARIABLE_TYPE:
            raise ValueError(f"{name} is damaged")
        for member_name, variable in _variable_and_members(
            member, name + suffix, depth + 1
        ).items():
            add_variable(found, member_name, variable)
    return found


def _member_suffixes(header: _VariableHeader, parts: Iterator[_DataElement]) -> Iterator[str]:
    """Return what each member adds to the name: `{2}`, `.H`, or in an array of structs `(2).H`.

    For a struct, this takes the two elements that hold the field names from `parts`.
    """
    count = math.prod(header.shape)
    if header.matlab_class == _CELL_CLASS:
        return (f"{{{index + 1}}}" for index in range(count))
    name_bytes = int(_as_array(next(parts)).sum())
    padded_names = bytes(next(parts).data)
    fields = [
        padded_names[start : start + name_bytes].partition(b"\0")[0].decode("latin-1")
        for start in range(0, len(padded_names), max(name_bytes, 1))
    ]
    if count == 1 or not fields:
        return (f".{field}" for field in fields)
    return (f"({index + 1}).{field}" for index in range(count) for field in fields)


def _elements(data: memoryview, byte_order: str) -> Iterator[_DataElement]:
    """Yield the data elements that follow one another in `data`."""
    position = 0
    while position + _TAG_BYTES <= len(data):
        element_type, size = struct.unpack_from(f"{byte_order}II", data, position)
        short_size = element_type >> 16
        if short_size:  # The short form has type and size in one word, and its data in the next.
            start = position + 4
            yield _DataElement(
                element_type & 0xFFFF, data[start:][: min(short_size, 4)], byte_order
            )
            position += _TAG_BYTES
            continue
        start = position + _TAG_BYTES
        if start + size > len(data):
            raise ValueError("the file is cut short")
        yield _DataElement(element_type, data[start : start + size], byte_order)
        padding = 0 if element_type == _COMPRESSED_TYPE else -size % _TAG_BYTES
        position = start + size + padding


def _parts(variable: _DataElement) -> Iterator[_DataElement]:
    """Yield the elements inside a variable. Asking for one too many raises `ValueError`."""
    data = variable.data
    if variable.type == _COMPRESSED_TYPE:
        try:
            data = memoryview(decompress_zlib(data))[_TAG_BYTES:]
        except zlib.error as error:
            raise ValueError(f"a variable is damaged: {error}") from None
    yield from _elements(data, variable.byte_order)
    raise ValueError("a variable is cut short")


def _decompress_start(variable: _DataElement, max_bytes: int) -> tuple[_DataElement, bool]:
    """Return a variable with at most `max_bytes` decompressed, and whether that is all of it."""
    if variable.type != _COMPRESSED_TYPE:
        return variable, True
    decompressor = zlib.decompressobj()
    try:
        data = memoryview(decompressor.decompress(variable.data, max_bytes))
    except zlib.error as error:
        raise ValueError(f"a variable is damaged: {error}") from None
    return _DataElement(_VARIABLE_TYPE, data[_TAG_BYTES:], variable.byte_order), decompressor.eof


def _skip_header(parts: Iterator[_DataElement]) -> Iterator[_DataElement]:
    for _ in _VariableHeader._fields:
        next(parts)
    return parts


def _as_array(element: _DataElement) -> Array:
    """Return the numbers in an element, without a copy."""
    if element.type not in _DTYPE_BY_TYPE:
        raise ValueError(f"a variable is damaged: it has a part of type {element.type}")
    dtype = np.dtype(element.byte_order + _DTYPE_BY_TYPE[element.type])
    # MATLAB gives the bytes of a sparse logical matrix the type of doubles.
    return np.frombuffer(element.data, np.uint8 if len(element.data) % dtype.itemsize else dtype)


def _read_header(variable: _DataElement) -> _VariableHeader:
    if not variable.data:  # An empty field or cell.
        return _VariableHeader(0, (), "")
    start, _ = _decompress_start(variable, _VARIABLE_HEADER_BYTES)
    parts = _parts(start)
    flags = int(checks.integer_array("a variable's flags", _as_array(next(parts))[:1]).sum())
    if flags & 0xFF > _LAST_NUMERIC_CLASS:  # An object has its name first, and no shape.
        return _VariableHeader(flags, (), "(object)")
    shape = checks.integer_array("a variable's shape", _as_array(next(parts)))
    name = bytes(next(parts).data).decode("latin-1")
    return _VariableHeader(flags, tuple(shape.tolist()), name)


def _stated_size(variable: _DataElement) -> int:
    """Return the size in bytes that a variable claims to have once it is decompressed."""
    if variable.type != _COMPRESSED_TYPE:
        return len(variable.data)
    tag = zlib.decompressobj().decompress(variable.data, _TAG_BYTES)
    _, size = struct.unpack(f"{variable.byte_order}II", tag)
    return int(size)


def _read_matrix(variable: _DataElement) -> Array | sp.spmatrix:
    """Read a dense matrix, which is stored by columns, or a sparse one, which is stored as CSC."""
    header = _read_header(variable)
    rows, columns = header.shape
    is_sparse = header.matlab_class == _SPARSE_CLASS
    checks.matrix_size(rows, columns)
    if header.flags & _COMPLEX_FLAG:
        raise ValueError("the matrix is complex")
    if not is_sparse:
        checks.dense_size("the matrix", (rows, columns), "save it as a sparse one")
        check_expanded_size(_stated_size(variable))
    # No more is decompressed than a matrix of this shape can need.
    max_entries = min(rows * columns, checks.MAX_ONES) if is_sparse else rows * columns
    variable, is_whole = _decompress_start(variable, 16 * (max_entries + columns) + 2**20)
    if not is_whole:
        raise ValueError("a compressed variable is damaged")
    arrays = map(_as_array, _skip_header(_parts(variable)))

    if not is_sparse:
        entries = next(arrays)
        if entries.size != rows * columns:
            raise ValueError(f"its data does not fill the shape {rows} × {columns}")
        return entries.reshape(columns, rows).T
    row_indices = next(arrays)
    column_offsets = next(arrays)
    values = next(arrays)
    if header.flags & _LOGICAL_FLAG and values.size < row_indices.size:
        values = values.view(np.uint8)
    return matrix_from_csr_arrays((columns, rows), column_offsets, row_indices, values).T


def write(code: Code, stream: IO[bytes]) -> None:
    """Write the binary parity-check matrix as the sparse variable H."""
    from scipy.io import savemat

    savemat(stream, {"H": code.pcm.astype(float)}, do_compression=True)
