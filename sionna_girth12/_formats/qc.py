"""The exponent tables of quasi-cyclic codes, which give the shift of each Z × Z circulant.

-1 is a zero block, and `a&b` is the sum of two circulants. The format "qc" has AFF3CT's header
`columns rows Z`, "qc-zfirst" has `Z rows columns`, and "qc-bare" has none. Below the rows that a
header announces may come one row of flags, in which 0 marks a punctured block column.
"""

from typing import IO

import numpy as np

from .._code.code import Code
from .._support import checks
from .._support.types import Array
from .plain.entry_table import EntryTable, entry_table
from .plain.number_rows import NumberRows, all_binary
from .plain.table_breaks import check_unbroken
from .plain.table_labels import count_shape_lines, table_without_labels
from .read_options import ReadOptions
from .remedies import AmbiguousFileError, Remedy
from .text import at_line, write_rows

_ZERO_BLOCK = -1
_MAX_CIRCULANTS_PER_BLOCK = 64
#: AFF3CT reads each shift into a 16-bit signed integer.
_MAX_AFF3CT_SHIFT = 2**15 - 1


def read_bare(numbers: NumberRows, options: ReadOptions) -> Code:
    """Read a table that has no header, so that `options.lifting_size` must give Z."""
    size = options.lifting_size
    if size is None:
        raise ValueError("an exponent table with no header needs lifting_size")
    table = table_without_labels(numbers, options, zero=_ZERO_BLOCK)
    if not count_shape_lines(numbers):
        check_unbroken(table, options, holds_exponents=True)
    return Code.from_exponents(_exponents(table, size), size, **options.labels)


def read(numbers: NumberRows, options: ReadOptions, z_first: bool) -> Code:
    """Read a table with the header `Z rows columns` if `z_first`, and else `columns rows Z`."""
    if numbers.widths[0] != 3:
        raise numbers.error_in_row(0, "the header of an exponent table has three numbers")
    header = numbers.row(0)
    columns, rows, size = reversed(header) if z_first else header
    if options.lifting_size not in (None, size):
        cause = f"the header gives Z = {size}, but lifting_size is {options.lifting_size}"
        if numbers.is_rectangular or numbers.cell_layouts:
            remedy = Remedy("if it is not a header, pass format='qc-bare'", {"format": "qc-bare"})
            raise AmbiguousFileError(numbers.error_in_row(0, cause), remedy)
        raise numbers.error_in_row(0, cause)
    with at_line(numbers.line_numbers[0]):
        checks.integer("the circulant size", size, 1)
        checks.matrix_size(rows * size, columns * size)
    has_full_first_row = len(numbers) > 1 and 1 not in numbers.cell_layouts
    if has_full_first_row and numbers.widths[1] not in (columns, size):
        raise numbers.error_in_row(
            1,
            f"this row has {numbers.widths[1]} entries, which fits neither a header "
            f"'columns rows Z' nor 'Z rows columns' of {' '.join(map(str, header))}",
        )
    exponents = _exponents(entry_table(numbers, range(1, 1 + rows), _ZERO_BLOCK, columns), size)

    flags_row = 1 + rows
    flags = np.ones(columns, int)
    if len(numbers) > flags_row:
        flags = numbers.rectangle(flags_row, 1, columns)[0]
        if len(numbers) > flags_row + 1 or not all_binary(flags):
            cause = f"after the header's {rows} rows, only one row of 0/1 flags may follow"
            raise numbers.error_in_row(flags_row, cause)
    punctured = np.flatnonzero(np.repeat(flags == 0, size))
    return Code.from_exponents(exponents, size, **(options.labels | {"punctured": punctured}))


def _exponents(table: EntryTable, size: int) -> Array:
    """Return the checked shifts as `[rows, columns, circulants per block]`, padded with -1."""
    is_no_shift = table.entries < _ZERO_BLOCK
    if is_no_shift.any():
        raise table.error_at_first(is_no_shift, "{} is not a shift; a zero block is -1")
    for (row, _), shifts in table.circulant_sums.items():
        if len(shifts) > _MAX_CIRCULANTS_PER_BLOCK:
            cause = f"a block can be a sum of up to {_MAX_CIRCULANTS_PER_BLOCK} shifts"
            raise table.error_in_row(row, cause)
        if min(shifts) < 0 or len({shift % size for shift in shifts}) < len(shifts):
            raise table.error_in_row(row, f"the sum {shifts} needs distinct shifts, from 0 up")
    depth = max(map(len, table.circulant_sums.values()), default=1)
    _check_table_size(table.entries.size * depth)
    exponents = np.full((*table.entries.shape, depth), _ZERO_BLOCK)
    exponents[..., 0] = table.entries
    for (row, column), shifts in table.circulant_sums.items():
        exponents[row, column, : len(shifts)] = shifts
    return exponents


def _check_table_size(shift_count: int) -> None:
    """Refuse a table of shifts that takes more memory than the largest dense binary matrix."""
    checks.dense_size("the bytes of the table of shifts", (shift_count, 8), "use an alist")


def code_from_blocks(
    rows: Array,
    columns: Array,
    shifts: Array,
    size: int,
    options: ReadOptions,
    shape: tuple[int, int] | None = None,
) -> Code:
    """Return the code with a circulant of `shifts[i]` in block `(rows[i], columns[i])`.

    The other blocks are zero. `shape` counts blocks; by default it is the least that holds them.
    """
    block_rows, block_columns = shape or (int(rows.max()) + 1, int(columns.max()) + 1)
    checks.matrix_size(block_rows * size, block_columns * size)
    _check_table_size(block_rows * block_columns)
    exponents = np.full((block_rows, block_columns), _ZERO_BLOCK)
    exponents[rows, columns] = shifts
    return Code.from_exponents(exponents, size, **options.labels)


def write(code: Code, stream: IO[bytes], format: str) -> None:
    """Write the exponent table of a code in the format "qc", "qc-zfirst" or "qc-bare"."""
    exponents, size = code.exponents, code.lifting_size
    if exponents is None or size is None:
        raise ValueError(f"{code.name} has no exponents; save it as .alist or .json")
    rows, columns = exponents.shape[:2]
    punctured_per_block = np.bincount(code.punctured // size, minlength=columns)
    is_transmitted = punctured_per_block == 0
    punctures_whole_blocks = np.isin(punctured_per_block, (0, size)).all()
    if not punctures_whole_blocks or (format == "qc-bare" and not is_transmitted.all()):
        raise ValueError(f"a {format!r} file cannot hold the puncturing of {code.name}; use .json")

    blank_line = ()
    if format == "qc":
        write_rows(stream, [(columns, rows, size), blank_line])
    elif format == "qc-zfirst":
        write_rows(stream, [(size, rows, columns), blank_line])
    for blocks in exponents.reshape(rows, columns, -1).tolist():
        write_rows(stream, [map(_block_as_text, blocks)])
    if not is_transmitted.all():
        write_rows(stream, [blank_line, is_transmitted.astype(int)])


def _block_as_text(shifts: list[int]) -> str:
    return "&".join(str(shift) for shift in shifts if shift >= 0) or str(_ZERO_BLOCK)


def why_aff3ct_misreads(code: Code, format: str) -> str | None:
    """Return why AFF3CT would read this exponent table as another code, or None if it would not."""
    exponents, size = code.exponents, code.lifting_size
    if exponents is None or size is None:
        return None
    if format == "qc-zfirst" and size < exponents.shape[1]:  # For a larger Z it reports an error.
        return "it takes the first number of the header for the number of columns"
    if format != "qc":
        return None
    if exponents.ndim == 3 and (np.count_nonzero(exponents >= 0, axis=2) > 1).any():
        return "it takes only the first shift of a sum of circulants such as 1&9"
    if exponents.max() > _MAX_AFF3CT_SHIFT:
        return f"it cannot hold shifts above {_MAX_AFF3CT_SHIFT:,}"
    return None
