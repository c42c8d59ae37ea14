"""The Tanner graph of a quasi-cyclic matrix as a list of circulants, in the order of the updates.

The matrix may have been cut, as that of 5G NR is by rate matching: its last block row and block
column may be incomplete, and so may the last block column of its message, which lost the fillers.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ...._algebra.cut_circulants import uncut_columns
from ...._algebra.graph import column_weights, edge_rows, row_weights
from ...._support.arithmetic import ceil_div
from ...._support.types import Array

#: An order of the rows is of no use if it cuts the block rows into more pieces, on average.
_MAX_LAYERS_PER_BLOCK_ROW = 2


class CirculantGraph(NamedTuple):
    """Layers of circulants. A layer is a block row, or those of its rows that are updated together.

    Check i of a layer is joined to variable (i + shift) mod Z of each of its circulants' block
    columns, provided that both exist.

    Attributes:
        layer: By circulant, in ascending order: its layer.
        block_column: By circulant. Within a layer, these ascend strictly.
        shift: By circulant.
        has_check: bool `[layers, Z]`: which checks exist.
        column: `[block columns, Z]`: each variable's column of the matrix, or -1 if it has none.
    """

    layer: Array
    block_column: Array
    shift: Array
    has_check: Array
    column: Array

    @property
    def size(self) -> int:
        """The circulant size Z."""
        return self.column.shape[1]

    def columns_by_check(self) -> Array:
        """Return `[circulants, Z]`: the column that each check of a circulant reads, or -1."""
        return self.rotated_columns(self.block_column, self.shift)

    def rotated_columns(self, block_columns: Array, rotations: Array) -> Array:
        """Return the rows `block_columns` of `column`, each rotated to the left by its rotation."""
        variables = (np.arange(self.size) + rotations[:, None]) % self.size
        return self.column[block_columns[:, None], variables]


def find_circulants(matrix: sp.csr_matrix, row_order: Array, size: int) -> CirculantGraph | None:
    """Describe a matrix whose rows are updated in this order, for the circulant size `size`.

    Returns:
        The graph, or None if the rows of a layer cannot be updated side by side: a block is not a
        single circulant, the order scatters the block rows, a check has a single edge, or a
        variable has none.
    """
    ordered = matrix[row_order]
    if not ordered.has_sorted_indices:  # The order of a check's edges decides how floats round.
        return None
    if row_weights(ordered).min() < 2 or column_weights(ordered).min() < 1:
        return None
    block_row, check_of_row = np.divmod(row_order, size)
    layer_of_row = np.append(0, np.cumsum(np.diff(block_row) != 0))
    layer_count = layer_of_row[-1] + 1
    if layer_count > _MAX_LAYERS_PER_BLOCK_ROW * ceil_div(matrix.shape[0], size):
        return None
    has_check = np.zeros((layer_count, size), bool)
    has_check[layer_of_row, check_of_row] = True

    uncut_column = uncut_columns(matrix.shape, size)
    block_column_count = ceil_div(int(uncut_column[-1]) + 1, size)
    column = np.full((block_column_count, size), -1)
    column.flat[uncut_column] = np.arange(matrix.shape[1])

    rows = edge_rows(ordered)
    block_column, variable = np.divmod(uncut_column[ordered.indices], size)
    shift = (variable - check_of_row[rows]) % size
    block = layer_of_row[rows] * block_column_count + block_column
    blocks, first_edge, block_of_edge = np.unique(block, return_index=True, return_inverse=True)
    if (shift != shift[first_edge][block_of_edge]).any():
        return None
    layer = blocks // block_column_count
    graph = CirculantGraph(layer, block_column[first_edge], shift[first_edge], has_check, column)
    # Every edge lies on a circulant, so equal counts show that the circulants have no other edge.
    edge_count = np.count_nonzero(has_check[layer] & (graph.columns_by_check() >= 0))
    return graph if edge_count == ordered.nnz else None
