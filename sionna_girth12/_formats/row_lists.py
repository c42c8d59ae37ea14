"""Row lists: a line for each row of the matrix, which lists the columns of its ones.

Columns count from 0 if a 0 occurs, and else from 1. The shape of the matrix may come first. Each
list may follow its length, or the row's number and its length, and may be padded with 0 or -1.
"""

import numpy as np
import scipy.sparse as sp

from .._algebra.graph import ones_at
from .._code.code import Code
from .._support import checks
from .._support.types import Array
from .plain.number_rows import NumberRows
from .plain.table_labels import check_titles, is_numbering
from .read_options import ReadOptions
from .remedies import AmbiguousFileError, Remedy

#: From this many rows on, a first line is unlikely to match the shape by chance.
_MIN_ROWS_OF_CERTAIN_SHAPE = 16
_MAX_HEADER_LINES = 3
#: The length of a prefix that holds the row's number and its weight.
_NUMBER_AND_WEIGHT = 2


def read(numbers: NumberRows, options: ReadOptions) -> Code:
    """Read row lists."""
    if _prefix_length(numbers, 1) == 0:  # Otherwise the lists count their own numbers.
        check_titles(numbers, options.header)
    return Code(read_matrix(numbers, options.header), **options.labels)


def has_shape_and_numbered_rows(numbers: NumberRows) -> bool:
    """Return whether the shape is followed by as many lines of `row weight columns...`.

    kmldpc writes its matrices so. Such a file counts all its own numbers.
    """
    states_row_count = 2 <= numbers.widths[0] <= 4 and len(numbers) - 1 in numbers.row(0)[:2]
    return bool(states_row_count) and _prefix_length(numbers, 1) == _NUMBER_AND_WEIGHT


def read_matrix(numbers: NumberRows, header: bool | None) -> sp.csr_matrix:
    """Return the binary matrix. `header` says whether the first line is its shape, if known."""
    numbers.refuse_circulant_sums()
    # This test spares a large dense matrix all the work that follows.
    if numbers.row(len(numbers) - 1)[_NUMBER_AND_WEIGHT:].count(1) > 1:
        raise numbers.error_in_row(len(numbers), "column 1 is listed twice")
    first_row, stated_columns = _read_header(numbers, header)
    widths = numbers.widths[first_row:]
    positions = np.arange(numbers.offsets[first_row], len(numbers.values))
    row = np.repeat(np.arange(len(widths)), widths)
    place_in_line = positions - numbers.offsets[first_row + row]
    is_column = place_in_line >= _prefix_length(numbers, first_row)
    is_column &= ~_is_padding(numbers.values[positions], widths)
    positions = positions[is_column]
    row = row[is_column]

    column = numbers.values[positions]
    numbers.require(positions, column >= 0, "{} is not a column index")
    if 0 not in column:
        column = column - 1
    columns = stated_columns or int(column.max(initial=-1)) + 1
    checks.matrix_size(len(widths), columns, len(column))
    numbers.require(positions, column < columns, f"column {{}} is past the {columns} announced")
    numbers.require_distinct(positions, row * columns + column, "column {} is listed twice")
    return ones_at(row, column, (len(widths), columns))


def _read_header(numbers: NumberRows, header: bool | None) -> tuple[int, int | None]:
    """Return how many lines stand above the lists, and the number of columns if they state it.

    A header is two to four sizes, on one line or each on its own. The first two are the shape.
    """
    if header is False or len(numbers) == 1:
        return 0, None
    for header_lines in range(1, min(len(numbers), _MAX_HEADER_LINES + 1)):
        header_values, lists = np.split(numbers.values, [numbers.offsets[header_lines]])
        sizes = header_values[header_values != 0].tolist()
        rows = len(numbers) - header_lines
        if not 2 <= len(sizes) <= 4 or rows not in sizes[:2]:
            continue
        if header_lines > 1 and len(sizes) != header_lines:
            continue
        columns = sum(sizes[:2]) - rows
        is_certain = header or _prefix_length(numbers, header_lines) == _NUMBER_AND_WEIGHT
        last_column_is_used = columns - lists.max() in (0, 1)
        if not last_column_is_used and not (is_certain and columns > lists.max()):
            continue
        if is_certain or rows >= _MIN_ROWS_OF_CERTAIN_SHAPE:
            return header_lines, columns
        cause = f"this may be the shape, {rows} × {columns}, or a row's columns"
        raise AmbiguousFileError(
            numbers.error_in_row(0, cause),
            Remedy("pass header=True for the shape", {"header": True}),
            Remedy("pass header=False for a row", {"header": False}),
        )
    first_row_is_labels = header and not numbers.titles
    return (1 if first_row_is_labels else 0), None


def _prefix_length(numbers: NumberRows, first_row: int) -> int:
    """Return how many numbers precede each list: 0, 1 for the weight, or 2 for row and weight."""
    starts = numbers.offsets[first_row:-1]
    widths = numbers.widths[first_row:]
    if len(widths) < 3 or widths.min() < 2:
        return 0
    if is_numbering(numbers.values[starts]) and (numbers.values[starts + 1] == widths - 2).all():
        return _NUMBER_AND_WEIGHT
    return 1 if (numbers.values[starts] == widths - 1).all() else 0


def _is_padding(values: Array, widths: Array) -> Array:
    """Return a mask of the `values` that only fill their lines to one length."""
    no_padding = np.zeros(len(values), bool)
    if (widths != widths[0]).any():
        return no_padding
    table = values.reshape(len(widths), -1)
    pads_with_minus_one = -1 in values
    is_filler = table == (-1 if pads_with_minus_one else 0)
    if (is_filler[:, :-1] & ~is_filler[:, 1:]).any():  # Padding stands only at the end of a line.
        return no_padding
    # A single 0 at the end of a line is a column, unless all other columns are in ascending order.
    steps = np.diff(table)[~is_filler[:, 1:]]
    is_ascending = steps.size > 1 and (steps > 0).all()
    if pads_with_minus_one or is_filler[:, :-1].any() or is_ascending:
        return is_filler.ravel()
    return no_padding


def may_have_unread_header(numbers: NumberRows, matrix: sp.csr_matrix) -> bool:
    """Return whether `matrix`, as `read_matrix` gave it, may have taken a header for a row.

    The first line of a damaged alist is such a header: one of its sizes counts all lines but the
    first two to four, and the other is the largest index in them.
    """
    if matrix.shape[0] < len(numbers) or numbers.widths[0] not in (2, 3) or len(numbers) < 8:
        return False
    sizes = numbers.row(0)[:2]
    largest_index = numbers.values[numbers.offsets[4] :].max()
    for line_count, index_count in (sizes, sizes[::-1]):
        if 2 <= len(numbers) - line_count <= 4 and index_count - largest_index in (0, 1):
            return True
    return False


def may_have_row_numbers(numbers: NumberRows, matrix: sp.csr_matrix) -> bool:
    """Return whether each line may begin with its row's number, which `matrix` took for a column.

    They are columns for certain if dropping them would leave a column unused.
    """
    rows = matrix.shape[0]
    first_row = len(numbers) - rows
    first_numbers = numbers.values[numbers.offsets[first_row:-1]]
    if _prefix_length(numbers, first_row) > 0 or not is_numbering(first_numbers):
        return False
    return bool((matrix.getnnz(axis=0)[1:rows] > 1).all())
