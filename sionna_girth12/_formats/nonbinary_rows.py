"""Non-binary files that list only the rows of their matrix, in the two layouts of Lab-STICC.

Both begin with `N M q`, the column weights and the row weights. The layout "KN" then gives each row
as pairs of a column, from 1, and a value. The layout "UBS" gives the columns of all rows, from 0,
and then all their values; its exponents count from 1, so that 1 stands for α^0.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .._algebra.fields import BinaryField, binary_field
from .._code.code import Code
from .._support import checks
from .._support.types import Array
from .alist import count_entries
from .field_entries import NOTATION_REMEDIES, field_elements
from .format_names import FieldNotation
from .plain.number_rows import NumberRows
from .read_options import ReadOptions
from .remedies import AmbiguousFileError
from .text import at_line


class _EntryPositions(NamedTuple):
    """Where the entries' columns and values stand, and whether columns count from 0 or from 1."""

    columns: Array
    values: Array
    first_column: int
    is_interleaved: bool


def matches(numbers: NumberRows) -> bool:
    """Return whether the weights agree with each other and with the length of the file."""
    return _find_weights(numbers) is not None


def resembles(numbers: NumberRows) -> bool:
    """Return whether the first three lines have the right lengths, whatever follows them."""
    widths = numbers.widths[:3].tolist()
    return widths == [3, *numbers.values[:2]] and widths[1] != widths[2]


def _find_weights(numbers: NumberRows) -> int | None:
    """Return the position of the column weights, if they agree with the length of the file."""
    for weights_start in (3, 5):  # The two largest weights may follow the sizes, as in an alist.
        entry_count = count_entries(numbers, weights_start)
        lists_start = weights_start + numbers.values[:2].sum()
        if entry_count and len(numbers.values) == lists_start + 2 * entry_count:
            return weights_start
    return None


def read(numbers: NumberRows, options: ReadOptions) -> Code:
    """Read a file in either layout."""
    numbers.refuse_circulant_sums()
    weights_start = _find_weights(numbers)
    if weights_start is None:
        raise _wrong_length_error(numbers)
    columns, rows, order = numbers.values[:3].tolist()
    lists_start = weights_start + columns + rows
    column_weights, row_weights = np.split(numbers.values[weights_start:lists_start], [columns])
    with at_line(numbers.line_numbers[0]):
        field = binary_field(order, options.polynomial)
        checks.matrix_size(rows, columns, int(row_weights.sum()))
    positions = _find_entries(numbers, lists_start, column_weights, row_weights)
    row = np.repeat(np.arange(rows), row_weights)
    column = numbers.values[positions.columns] - positions.first_column
    numbers.require_distinct(positions.columns, row * columns + column, "column {} is listed twice")
    elements = _elements(numbers, positions, field, options.values)
    matrix = sp.csr_matrix((elements, (row, column)), (rows, columns))
    return Code(matrix, field=order, polynomial=field.polynomial, **options.labels)


def _wrong_length_error(numbers: NumberRows) -> ValueError:
    entry_count = count_entries(numbers, 3)
    if entry_count == 0:
        cause = "after `N M q`, the N column weights and the M row weights must have the same sum"
        return numbers.error_in_row(1, cause)
    found = len(numbers.values) - 3 - numbers.values[:2].sum()
    cause = f"the weights announce {entry_count} columns and as many values"
    return numbers.error_in_row(len(numbers), f"{cause}, but {found} numbers follow")


def _find_entries(
    numbers: NumberRows, lists_start: int, column_weights: Array, row_weights: Array
) -> _EntryPositions:
    """Return the layout in which each column is listed as often as its weight says."""
    positions = np.arange(lists_start, len(numbers.values))
    first_half, second_half = np.split(positions, 2)
    interleaved = [
        _EntryPositions(positions[::2], positions[1::2], first_column, is_interleaved=True)
        for first_column in (1, 0)
    ]
    in_halves = [
        _EntryPositions(first_half, second_half, first_column, is_interleaved=False)
        for first_column in (0, 1)
    ]
    line_count = np.count_nonzero(numbers.offsets[:-1] >= lists_start)
    has_two_lines_per_row = line_count == 2 * np.count_nonzero(row_weights)
    candidates = in_halves + interleaved if has_two_lines_per_row else interleaved + in_halves
    expected_columns = np.repeat(np.arange(len(column_weights)), column_weights)
    for candidate in candidates:
        columns = np.sort(numbers.values[candidate.columns]) - candidate.first_column
        if np.array_equal(columns, expected_columns):
            return candidate
    raise numbers.error_at(lists_start, "the rows from here on disagree with the column weights")


def _elements(
    numbers: NumberRows,
    positions: _EntryPositions,
    field: BinaryField,
    notation: FieldNotation | None,
) -> Array:
    """Return the entries as field elements. Only in the layout UBS do exponents count from 1."""
    entries = numbers.values[positions.values]
    if positions.is_interleaved or notation == "elements" or 0 in entries:
        return field_elements(numbers, positions.values, field, notation)
    if notation is None:  # Public files of this layout hold either.
        raise AmbiguousFileError(
            "its values may be field elements, or exponents of the primitive element counted "
            "from 1 as in Lab-STICC's decoders",
            *NOTATION_REMEDIES,
        )
    q = field.order
    cause = f"{{}} is not among the exponents of GF({q}), counted 1 to {q - 1}"
    numbers.require(positions.values, (entries >= 1) & (entries < q), cause)
    return field.powers[entries - 1]
