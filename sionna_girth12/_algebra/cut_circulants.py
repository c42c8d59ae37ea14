"""Quasi-cyclic matrices that were cut to an exact length and rate, as those of 5G NR are.

Such a matrix has its message columns first, and then one parity column for each row. Shortening
removes the end of the message's last block column. Dropping parity bits removes the end of the
last block row, and as much of the last block column.
"""

import numpy as np
import scipy.sparse as sp

from .._support.types import Array
from .graph import edge_rows

#: With fewer whole block rows, a small matrix without any structure would often fit by chance.
_MIN_WHOLE_BLOCK_ROWS = 2


def cut_circulant_size(matrix: sp.csr_matrix) -> int:
    """Return the largest Z for which a matrix is a cut quasi-cyclic one, or 1 if there is none.

    The ones of a circulant lie on diagonals, which start in its first row or its first column. So
    wherever a diagonal starts, Z divides the row's number, or the column's number within the
    message or the parity part. Few sizes pass that test, and those are checked in full.

    >>> from .circulants import expand
    >>> whole = expand(np.array([[1, 3, 0, -1, -1], [4, 2, 1, 0, -1], [0, 2, -1, 3, 0]]), 5)
    >>> cut_circulant_size(whole[:13][:, np.r_[:8, 10:23]])
    5
    """
    rows, columns = _diagonal_starts(matrix)
    if not rows.size:
        return 1
    sizes = np.arange(matrix.shape[0] // _MIN_WHOLE_BLOCK_ROWS, 1, -1)
    first_start_fits = (rows[0] % sizes == 0) | (columns[0] % sizes == 0)
    for size in sizes[first_start_fits].tolist():
        starts_fit = ((rows % size == 0) | (columns % size == 0)).all()
        if starts_fit and _consists_of_cut_circulants(matrix, size):
            return size
    return 1


def uncut_columns(shape: tuple[int, int], size: int) -> Array:
    """Return each column's number if the message, which comes first, filled whole block columns."""
    message_length = _message_length(shape)
    columns = np.arange(shape[1])
    missing_columns = -message_length % size
    return np.where(columns < message_length, columns, columns + missing_columns)


def _message_length(shape: tuple[int, int]) -> int:
    rows, columns = shape
    return max(columns - rows, 0)


def _diagonal_starts(matrix: sp.csr_matrix) -> tuple[Array, Array]:
    """Return the rows and columns of the entries that have no neighbour above and to the left.

    Parity columns are counted from the first of them. Row 0 and column 0 are left out, since every
    size divides 0.
    """
    pattern = matrix != 0
    rows, columns = (pattern[1:, 1:] > pattern[:-1, :-1]).nonzero()
    rows, columns = rows + 1, columns + 1
    message_length = _message_length(matrix.shape)
    columns[columns >= message_length] -= message_length
    return rows[columns > 0], columns[columns > 0]


def _consists_of_cut_circulants(matrix: sp.csr_matrix, size: int) -> bool:
    """Return whether each circulant that has an entry has all the entries that the cuts leave."""
    uncut = uncut_columns(matrix.shape, size)
    block_rows, row_offsets = np.divmod(edge_rows(matrix), size)
    block_columns, column_offsets = np.divmod(uncut[matrix.indices], size)
    shifts = (column_offsets - row_offsets) % size
    block_heights = np.bincount(np.arange(matrix.shape[0]) // size)
    block_widths = np.bincount(uncut // size)

    table_shape = (len(block_heights), len(block_widths), size)
    circulants = np.unique(np.ravel_multi_index((block_rows, block_columns, shifts), table_shape))
    block_rows, block_columns, shifts = np.unravel_index(circulants, table_shape)
    heights, widths = block_heights[block_rows], block_widths[block_columns]
    # A circulant has two diagonals. One starts in its first row, and one in its first column.
    from_first_row = np.minimum(heights, widths - shifts).clip(0)
    from_first_column = np.minimum(heights - (size - shifts), widths).clip(0)
    return bool(from_first_row.sum() + from_first_column.sum() == matrix.nnz)
