"""A dense matrix as text or CSV, with one row on each line.

Its entries are 0 and 1, or over GF(q) elements or exponents. Among exponents, -1 stands for zero.
"""

from typing import IO

import numpy as np
import scipy.sparse as sp

from .._algebra.graph import ones_at
from .._code.code import Code
from .._support import checks
from .._support.types import Array
from .field_entries import FIELD_ORDERS, field_for
from .format_names import FieldNotation
from .plain.entry_table import EntryTable
from .plain.number_rows import NumberRows, all_binary
from .plain.table_breaks import check_unbroken, rows_after_breaks
from .plain.table_labels import table_without_labels
from .read_options import ReadOptions
from .remedies import AmbiguousFileError, Remedy
from .text import write_rows

#: An error message spells out a protograph of up to this many entries.
_MAX_QUOTED_ENTRIES = 200
#: Entries up to this may count the parallel edges of a protograph.
_MAX_PARALLEL_EDGES = 3


def read(numbers: NumberRows, options: ReadOptions) -> Code:
    """Read a binary matrix, or a non-binary one if `options.values` says how it is written."""
    holds_exponents = options.values == "exponents" and not numbers.is_binary
    table = table_without_labels(numbers, options, zero=-1 if holds_exponents else 0)
    entries = table.entries
    if table.circulant_sums or not all_binary(entries):
        if options.values is None or table.circulant_sums:
            raise _not_binary_error(table)
        check_unbroken(table, options, holds_exponents=True)
        return _nonbinary_code(table, options.values, options)

    ones = np.flatnonzero(entries.astype(bool))
    rows, columns = entries.shape
    checks.matrix_size(rows, columns, len(ones))
    matrix = ones_at(*np.divmod(ones, columns), entries.shape)
    if options.format is None:
        _refuse_matrix_above_its_dual(table, matrix)
    check_unbroken(table, options, holds_exponents=False)
    return Code(matrix, **options.labels)


def _nonbinary_code(table: EntryTable, notation: FieldNotation, options: ReadOptions) -> Code:
    entries = table.entries
    field = field_for(entries, notation, options)
    zero = 0 if notation == "elements" else -1
    highest = zero + field.order - 1
    is_outside = (entries < zero) | (entries > highest)
    if is_outside.any():
        cause = f"{{}} is not among the {notation} of GF({field.order}), {zero} to {highest}"
        raise table.error_at_first(is_outside, cause)
    if notation == "exponents":
        entries = np.where(entries == zero, 0, field.powers[entries])
    return Code(entries, field=field.order, polynomial=field.polynomial, **options.labels)


def _not_binary_error(table: EntryTable) -> ValueError:
    """Return the error for a table that is not binary, with what else it may be."""
    entries = table.entries
    largest = int(entries.max())
    as_shifts = Remedy(
        "pass lifting_size if this is the exponent table of a quasi-cyclic code",
        {"lifting_size": max([largest, *map(max, table.circulant_sums.values())]) + 1},
    )
    if table.circulant_sums:
        row, _ = min(table.circulant_sums)
        return AmbiguousFileError(table.error_in_row(row, "a&b is a sum of shifts"), as_shifts)

    cause = "{} is not 0 or 1"
    remedies = [as_shifts] if _may_be_shifts(entries) else []
    if entries.min() == -1 and 1 < largest < FIELD_ORDERS[-1] - 1:
        advice = "pass values='exponents' and polynomial if it is a matrix over GF(q)"
        remedies.append(Remedy(advice, {"values": "exponents"}))
    elif entries.min() == 0 and not remedies:
        is_mostly_above_one = 2 * np.count_nonzero(entries > 1) > np.count_nonzero(entries)
        if is_mostly_above_one and 4 * np.count_nonzero(entries) <= 3 * entries.size:
            advice = "pass values='elements' and polynomial if it is a matrix over GF(q)"
            remedies.append(Remedy(advice, {"values": "elements"}))
    if entries.min() >= 0 and largest <= _MAX_PARALLEL_EDGES:
        cause += _protograph_advice(entries)
    is_not_binary = (entries < 0) | (entries > 1)
    return AmbiguousFileError(table.error_at_first(is_not_binary, cause), *remedies)


def _protograph_advice(entries: Array) -> str:
    """Return how to lift a table that may be a protograph, with its text form if that is short."""
    advice = "a protograph with parallel edges is not a code until it is lifted"
    if entries.size > _MAX_QUOTED_ENTRIES:
        return f" ({advice}: pass the matrix to lift)"
    rows = "/".join("".join(map(str, row)) for row in entries.tolist())
    return f" ({advice}, as by the text form protograph:{rows},girth=8)"


def _may_be_shifts(entries: Array) -> bool:
    """Return whether the entries look like circulant shifts.

    A protograph, a non-binary matrix and a damaged binary one have many zeros or few entries above
    1, which shifts have not.
    """
    rows, columns = entries.shape
    if entries.min() < 0:
        return bool(entries.min() == -1 and entries.max() > 1)
    inner = entries[1:, 1:]  # The shifts of the first row and column are often all made zero.
    return 1 < rows < columns and (inner == 0).mean() < 0.4 and (inner > 1).mean() > 0.3


def _refuse_matrix_above_its_dual(table: EntryTable, matrix: sp.csr_matrix) -> None:
    """Refuse a generator matrix and its parity-check matrix that only a blank line separates."""
    breaks = rows_after_breaks(table)
    rows, columns = matrix.shape
    if len(breaks) == 1 and rows >= columns > 4:
        upper, lower = matrix[: breaks[0]], matrix[breaks[0] :]
        if not ((upper @ lower.T).data % 2).any():
            raise table.error_in_row(
                breaks[0],
                "a second matrix begins here, the dual of the first; keep the parity-check matrix "
                "alone, or close the gap if both parts are one matrix",
            )


def write(code: Code, stream: IO[bytes], separator: str) -> None:
    """Write the binary parity-check matrix, with `separator` between its entries."""
    pcm = code.pcm
    checks.dense_size("a dense file", pcm.shape, "save it as .alist or .npz")
    write_rows(stream, (row.toarray()[0].tolist() for row in pcm), separator)
