"""The block rows of a parity-check matrix, found from its nonzero entries alone.

So equal codes have the same block rows, whether they were built from exponents or read from a file.
"""

import numpy as np
import scipy.sparse as sp

from .._algebra.circulants import circulant_size, shifted
from .._algebra.cut_circulants import cut_circulant_size
from .._algebra.graph import edge_rows, row_weights
from .._support.arithmetic import ceil_div
from .._support.types import Array

#: Cutting columns breaks some diagonals of the circulants. More than this share must be left.
_MIN_SHARE_ON_DIAGONALS = 0.75


def block_row_size(matrix: sp.csr_matrix) -> int:
    """Return the number of rows in a block row, which is 1 if the matrix is not quasi-cyclic.

    The answer is exact for a whole quasi-cyclic matrix, and for one that was cut as rate matching
    cuts that of 5G NR. For a matrix that has lost other columns, it is an estimate.
    """
    for exact_size in (circulant_size, cut_circulant_size):
        size = exact_size(matrix)
        if size > 1:
            return size
    return _estimated_size(matrix)


def _estimated_size(matrix: sp.csr_matrix) -> int:
    """Guess the circulant size of a matrix that has lost any columns, or return 1 for none."""
    # Two signs may show where the second block row starts. The first can fail for tiny circulants
    # and short rows, and the second if the first two block rows share no column.
    candidates = [_first_row_off_the_diagonals(matrix)]
    size = _first_row_that_shares_a_column(matrix)
    if size > 1 and is_column_disjoint(matrix, size):
        candidates.append(size)
    ranked = [(_share_on_diagonals(matrix, size), size) for size in candidates if size > 1]
    share, size = max(ranked, default=(0, 1))
    return size if share > _MIN_SHARE_ON_DIAGONALS else 1


def is_quasi_cyclic(matrix: sp.csr_matrix, size: int) -> bool:
    """Return whether the nonzero entries form circulant blocks of this size."""
    rows, columns = matrix.shape
    if rows % size or columns % size:
        return False
    pattern = matrix != 0
    next_rows = shifted(np.arange(rows), 1, size)
    next_columns = shifted(np.arange(columns), 1, size)
    return (pattern[next_rows][:, next_columns] != pattern).nnz == 0


def is_column_disjoint(matrix: sp.csr_matrix, size: int) -> bool:
    """Return whether no two rows of the same block row share a column."""
    return edges_by_block_row(matrix, size).nnz == matrix.nnz


def edges_by_block_row(matrix: sp.csr_matrix, size: int) -> sp.csr_matrix:
    """Return `[block rows, columns]`: the number of edges that each column has in a block row."""
    rows, columns = matrix.shape
    positions = (edge_rows(matrix) // size, matrix.indices)
    shape = (ceil_div(rows, size), columns)
    return sp.csr_matrix((np.ones(matrix.nnz, np.int32), positions), shape)


def _first_row_that_shares_a_column(matrix: sp.csr_matrix) -> int:
    """Return the first row with a column of an earlier row, or 0 if there is none."""
    by_column = matrix.tocsc()
    first_entries = by_column.indptr[:-1][np.diff(by_column.indptr) > 1]
    second_rows = by_column.indices[first_entries + 1]
    return int(second_rows.min()) if second_rows.size else 0


def _first_row_off_the_diagonals(matrix: sp.csr_matrix) -> int:
    """Return the first row that continues at most half of the diagonals above it, or else 0."""
    continued = edge_rows(matrix)[_has_entry_in_next_row(matrix, 1)]
    continued_by_row = np.bincount(continued, minlength=matrix.shape[0])
    last_rows = np.flatnonzero((2 * continued_by_row <= row_weights(matrix))[:-1])
    return int(last_rows[0]) + 1 if last_rows.size else 0


def _share_on_diagonals(matrix: sp.csr_matrix, size: int) -> float:
    """Return the share of entries that continue in their block row's next row, as in circulants.

    The next entry is one column to the right, or else at the start of the same circulant.
    """
    rows = edge_rows(matrix)
    has_next_row = ((rows + 1) % size != 0) & (rows + 1 < matrix.shape[0])
    continues = _has_entry_in_next_row(matrix, 1) | _has_entry_in_next_row(matrix, 1 - size)
    return float(continues[has_next_row].mean()) if has_next_row.any() else 0.0


def _has_entry_in_next_row(matrix: sp.csr_matrix, step: int) -> Array:
    """Return for each entry whether the next row has one `step` columns further to the right."""
    columns = matrix.shape[1]
    positions = edge_rows(matrix) * columns + matrix.indices
    return np.isin(positions + columns + step, positions, assume_unique=True, kind="sort")
