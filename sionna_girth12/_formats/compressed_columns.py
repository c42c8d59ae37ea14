"""The compressed sparse column (CSC) files of LDPCStorage.jl and LDPC4QKD.

They hold the column offsets `colptr`, the rows `rowval`, both from 0, and perhaps values `nzval`.
.bincsc.json and .qccsc.json have these as keys of a JSON object. The older .cscmat has the line
`rows columns entries`, and then a line for each array. Its arrays, but not that first line, may be
hexadecimal with no prefix, which the comment that names them then says.

The values of a quasi-cyclic code are shifts from 1 to Z: Z is the identity, and 0 a zero block.
"""

import json
import re

import numpy as np

from .._algebra.graph import ones_at
from .._code.code import Code
from .._support import checks
from .._support.types import Array
from .containers.numpy_files import matrix_from_csr_arrays
from .plain.number_rows import NumberRows, all_binary
from .qc import code_from_blocks
from .read_options import ReadOptions
from .remedies import AmbiguousFileError, Remedy
from .text import LineError, at_line

_EXPANSION_FACTOR = re.compile(r"^#.*expansion factor (\d{1,9})", re.MULTILINE)
_HEXADECIMAL_COMMENT = re.compile(r"#.*colptr.*hexadecimal")
#: The comments of a .cscmat file are looked for in this many characters at its start.
_HEADER_LENGTH = 4096
_FIELD = re.compile(r"""[^\s,;|"']+""")
_HEXADECIMAL_NUMBER = re.compile(r"(?:0x)?[0-9a-f]{1,15}", re.IGNORECASE)


def matches_json(text: str) -> bool:
    return '"colptr"' in text and '"rowval"' in text


def matches(numbers: NumberRows) -> bool:
    """Return whether the lines have the lengths that the header of a .cscmat file announces."""
    if numbers.widths[0] != 3 or len(numbers) not in (3, 4):
        return False
    _, columns, entry_count = numbers.row(0)
    if numbers.widths[1] != columns + 1 or (numbers.widths[2:] != entry_count).any():
        return False
    return numbers.row(1)[0] == 0 and numbers.row(1)[-1] == entry_count


def stated_lifting_size(text: str) -> int | None:
    """Return the circulant size that a comment at the top of a .cscmat file states."""
    comment = _EXPANSION_FACTOR.search(text, 0, _HEADER_LENGTH)
    return int(comment[1]) if comment else None


def is_hexadecimal(text: str) -> bool:
    """Return whether a text is a .cscmat file whose comment says that it is hexadecimal."""
    return _HEXADECIMAL_COMMENT.search(text, 0, _HEADER_LENGTH) is not None


def in_decimal(bare_text: str) -> str:
    """Rewrite a hexadecimal .cscmat file, given without its comments, in decimal."""
    lines = bare_text.split("\n")
    is_array = False
    for index, line in enumerate(lines):
        if is_array:
            with at_line(index + 1):
                lines[index] = _FIELD.sub(_decimal_number, line)
        else:
            sizes = _FIELD.findall(line)
            is_array = len(sizes) == 3 and all(size.isdecimal() for size in sizes)
    if not is_array:
        raise ValueError("the line `rows columns entries`, in decimal, is missing")
    return "\n".join(lines)


def _decimal_number(field: re.Match[str]) -> str:
    if not _HEXADECIMAL_NUMBER.fullmatch(field[0]):
        raise ValueError(f"{field[0]!r:.40} is not a hexadecimal number of up to 15 digits")
    return str(int(field[0], 16))


def read(numbers: NumberRows, options: ReadOptions) -> Code:
    """Read a .cscmat file."""
    numbers.refuse_circulant_sums()
    if not matches(numbers):
        cause = "after `rows columns entries` must come a line of column offsets and a line of rows"
        raise numbers.error_in_row(0, cause)
    rows, columns, _ = numbers.row(0)
    _, offsets, indices, *values = np.split(numbers.values, numbers.offsets[1:-1])
    entries = values[0] if values else None
    return _code((rows, columns), offsets, indices, entries, options.lifting_size, options)


def read_json(text: str, options: ReadOptions) -> Code:
    """Read a .bincsc.json or .qccsc.json file."""
    try:
        fields = json.loads(text)
        rows = checks.integer("n_rows", fields["n_rows"])
        columns = checks.integer("n_columns", fields["n_columns"])
        offsets = checks.integer_array("colptr", fields["colptr"])
        indices = checks.integer_array("rowval", fields["rowval"])
    except json.JSONDecodeError as error:
        raise LineError(error.lineno, f"the JSON is damaged: {error.msg}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    except KeyError as error:
        raise ValueError(f"the key {error} is missing") from None
    if fields.get("n_stored_entries", indices.size) != indices.size:
        raise ValueError(f"n_stored_entries is not {indices.size}, the length of rowval")
    size = options.lifting_size if "nzval" in fields else None
    if "qc_expansion_factor" in fields:
        size = checks.integer("qc_expansion_factor", fields["qc_expansion_factor"], 1)
        if options.lifting_size not in (None, size):
            raise ValueError(f"it gives Z = {size}, but lifting_size is {options.lifting_size}")
        if "nzval" not in fields:
            raise ValueError("the key 'nzval', which holds the shifts, is missing")
    values = checks.integer_array("nzval", fields["nzval"]) if "nzval" in fields else None
    return _code((rows, columns), offsets, indices, values, size, options)


def _code(
    shape: tuple[int, int],
    offsets: Array,
    indices: Array,
    values: Array | None,
    circulant_size: int | None,
    options: ReadOptions,
) -> Code:
    """Return the code of CSC arrays. The `values` are shifts if there is a `circulant_size`."""
    checks.matrix_size(*shape, indices.size)
    entries = np.ones(indices.shape, int) if values is None else values
    matrix = matrix_from_csr_arrays(shape[::-1], offsets, indices, entries).T
    if not matrix.nnz == indices.size == entries.size:
        raise ValueError("its arrays disagree on the number of entries")
    if ones_at(matrix.row, matrix.col, shape).nnz < matrix.nnz or (entries < 0).any():
        raise ValueError("an entry is negative or listed twice")
    if values is not None and circulant_size is not None:
        matrix.eliminate_zeros()
        shifts = matrix.data.astype(int) % circulant_size
        return code_from_blocks(matrix.row, matrix.col, shifts, circulant_size, options, shape)
    if not all_binary(entries):
        raise AmbiguousFileError(
            "it has values above 1, but states no circulant size",
            Remedy("pass lifting_size if they are shifts", {"lifting_size": int(entries.max())}),
        )
    return Code(matrix, **options.labels)
