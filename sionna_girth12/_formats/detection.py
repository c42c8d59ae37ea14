"""Recognising the format of a file from its bytes, and calling that format's reader."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .._code.code import Code
from .._support import checks
from .._support.types import Array
from . import (
    alist,
    code_json,
    compressed_columns,
    keyed_coordinates,
    layouts,
    matrix_market,
    nr_base_graph,
    pchk,
    table_pair,
)
from .compression import ZIP_SIGNATURES
from .containers import matlab, matlab4, matlab73, numpy_files, octave, workbook
from .containers.scripts import Script
from .containers.variables import StoredMatrix, Variables, choose_name, with_cells_as_row_lists
from .plain.number_rows import NumberRows, rows_from_array, rows_from_lines
from .read_options import ReadOptions
from .text import NonblankLines, decode, without_comments

#: For the signature of each file that people try but that cannot be read, what to do instead.
_UNSUPPORTED_FILES = {
    b"Octave-1-": "it is in Octave's binary format; save it with -v7 or -text",
    matlab73.HDF5_SIGNATURE: "it is an HDF5 file, but not MATLAB's; save it as .npz or .mat",
    b"\xd0\xcf\x11\xe0": (
        "the only workbook format that can be read is .xlsx without a password; save it as such"
    ),
    b"\x80G\0\0": "it is a generator in Neal's .gen format; load its .pchk file",
    b"version https://git-lfs": "it only points to a file in Git LFS; fetch that with git lfs pull",
}
#: The header of a protograph as ProtographLDPC writes it: the shape, and then a keyword.
_PROTOGRAPH = re.compile(r"\s*(\d+)[ \t]+(\d+)[ \t]*\n\s*(?:transmitted_bits|dense|sparse)\b")
_JSON_OBJECT = re.compile(r'\s*\{\s*("|\}|$)')
#: A stored array with more entries than this is the matrix itself, and no table of shifts.
_MAX_TABLE_ENTRIES = 2**24


class FileContent(NamedTuple):
    """The matrix in a file, as a code, and the name of the variable that held it, if any."""

    code: Code
    variable: str = ""


def read(data: bytes, options: ReadOptions) -> FileContent:
    """Read the matrix in a file that is not compressed."""
    if options.format == "pchk" or (options.format is None and data.startswith(pchk.SIGNATURE)):
        return FileContent(pchk.read(data, options))
    if (variables := _binary_container_variables(data, options.format)) is not None:
        return _read_chosen_variable(variables, options)

    text = decode(data)
    if code_json.matches(text):
        return FileContent(code_json.loads(text))
    if options.format in (None, "csc", "json") and compressed_columns.matches_json(text):
        return FileContent(compressed_columns.read_json(text, options))
    if options.format == "mtx" or (options.format is None and matrix_market.matches(text)):
        return FileContent(matrix_market.read(text, options))
    if octave.matches(text):
        return _read_chosen_variable(octave.variables(text), options)
    return _read_unmarked_text(text, options)


def _read_unmarked_text(text: str, options: ReadOptions) -> FileContent:
    """Read text that has no signature: a script with literals, or plain rows of integers."""
    notation, polynomial = alist.stated_field(text)
    options = replace(
        options, values=options.values or notation, polynomial=options.polynomial or polynomial
    )
    bare_text = without_comments(text)
    if options.format in (None, "csc") and compressed_columns.is_hexadecimal(text):
        bare_text = compressed_columns.in_decimal(bare_text)
        options = replace(options, format="csc")
    if options.format in (None, "coordinates") and keyed_coordinates.matches(bare_text):
        return FileContent(keyed_coordinates.read(bare_text, options))
    if protograph := _PROTOGRAPH.match(bare_text):
        raise ValueError(
            f"it is a {protograph[1]} × {protograph[2]} protograph, which may have parallel edges "
            "and is not a code until it is lifted; load a parity-check matrix that was lifted "
            "from it"
        )
    script = Script(bare_text, text, options.warnings)
    variables = script.variables(user_chose_variable=options.variable is not None)
    if any(variable.kind != "other" for variable in variables.values()):
        return _read_chosen_variable(variables, options)
    if options.format == "json" or _JSON_OBJECT.match(text):
        return FileContent(code_json.loads(text))  # Its error names what is missing.

    numbers = rows_from_lines(NonblankLines(bare_text))
    if compressed_columns.matches(numbers) and (
        size := compressed_columns.stated_lifting_size(text)
    ):
        if options.lifting_size not in (None, size):
            raise ValueError(f"it gives Z = {size}, but lifting_size is {options.lifting_size}")
        options = replace(options, lifting_size=size)
    return FileContent(layouts.read(numbers, options))


def holds_more_than_one_code(data: bytes) -> bool:
    """Return whether a file has data beside the one code that `read` takes from it."""
    if data.startswith(pchk.SIGNATURE):
        return False
    if (variables := _binary_container_variables(data, None)) is not None:
        return len(variables) > 1
    text = decode(data)
    if code_json.matches(text) or compressed_columns.matches_json(text):
        return False
    if compressed_columns.is_hexadecimal(text):
        return False
    if octave.matches(text):
        return len(octave.variables(text)) > 1
    bare_text = without_comments(text)
    if keyed_coordinates.matches(bare_text):
        return keyed_coordinates.has_shortened_columns(bare_text)
    script = Script(bare_text, text, [])
    if script.variables(user_chose_variable=False):
        return script.has_more_than_a_matrix()
    numbers = rows_from_lines(NonblankLines(bare_text))
    return bool(numbers.remarks) or nr_base_graph.matches(numbers)


def _binary_container_variables(data: bytes, format: str | None) -> Variables | None:
    """Return the variables of a NumPy, MATLAB or Excel file, and None for any other file."""
    if format == "npy" or (format != "npz" and data.startswith(numpy_files.NPY_SIGNATURE)):
        return numpy_files.npy_variables(data)
    if format in ("npz", "xlsx") or data.startswith(ZIP_SIGNATURES):
        if format == "xlsx" or workbook.matches(data):
            return workbook.variables(data)
        return numpy_files.npz_variables(data)
    if matlab4.matches(data):
        return matlab4.variables(data)
    is_binary = 0 in data[:136]  # The title of a text file may also begin with "MATLAB".
    if is_binary and matlab73.matches(data):
        return matlab73.variables(data)
    if is_binary and (format == "mat" or matlab.matches(data)):
        return matlab.variables(data)
    for signature, cause in _UNSUPPORTED_FILES.items():
        if data.startswith(signature):
            raise ValueError(cause)
    return None


def _read_chosen_variable(variables: Variables, options: ReadOptions) -> FileContent:
    """Read the variable that the user named, or the pair of them, or else the only matrix."""
    variables = with_cells_as_row_lists(variables)
    wanted = options.variable
    if isinstance(wanted, str) and wanted not in variables and wanted.count(",") == 1:
        columns_name, values_name = wanted.split(",")  # The command line writes a pair so.
        wanted = columns_name.strip(), values_name.strip()
    if isinstance(wanted, tuple):
        columns_name, values_name = (choose_name(variables, name) for name in wanted)
        if columns_name == values_name:
            raise ValueError(f"variable must name two different tables of the file, not {wanted}")
        column_table = _as_number_rows(variables[columns_name].read())
        value_table = _as_number_rows(variables[values_name].read())
        return FileContent(table_pair.read(column_table, value_table, options))

    name = choose_name(variables, wanted)
    stored = variables[name].read()
    if isinstance(stored, NumberRows):
        is_the_matrix = False
    elif sp.issparse(stored):
        is_the_matrix = options.values != "elements" or stored.max() <= 1
    else:
        is_the_matrix = _is_the_matrix(stored, options)
    if is_the_matrix:
        return FileContent(Code(stored, **options.labels), name)
    return FileContent(layouts.read(_as_number_rows(stored), options), name)


def _as_number_rows(stored: StoredMatrix) -> NumberRows:
    if isinstance(stored, NumberRows):
        return stored
    if len(stored.shape) != 2 or not 0 < stored.shape[0] * stored.shape[1] <= _MAX_TABLE_ENTRIES:
        raise ValueError(
            f"a table must have two dimensions and 1 to {_MAX_TABLE_ENTRIES:,} entries, "
            f"not the shape {stored.shape}"
        )
    array = sp.coo_matrix(stored).toarray() if sp.issparse(stored) else stored
    return rows_from_array(checks.numeric_array("matrix", array))


def _is_the_matrix(array: Array, options: ReadOptions) -> bool:
    """Return whether a stored array is the binary matrix, and not a table of shifts or indices."""
    is_numeric_table = array.ndim == 2 and array.dtype.kind in "biuf"
    if not is_numeric_table or not 0 < array.size <= _MAX_TABLE_ENTRIES:
        return True  # If it is no matrix either, `Code` says why.
    is_binary = np.array_equal(array, array != 0)
    if options.format in layouts.READERS or not is_binary:
        return False
    size = options.lifting_size
    if size and any(side % size for side in array.shape):
        options.warnings.append(
            "it holds only 0 and 1, so it was taken for the matrix itself and lifting_size has "
            "no effect; if it is an exponent table, pass format='qc-bare'"
        )
    return True
