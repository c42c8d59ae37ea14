"""The order of the checks in a layered iteration. Every engine follows it."""

import numpy as np
import scipy.sparse as sp

from .._graph import row_weights
from .._kernels.colouring import disjoint_layers
from .._kernels.jit import Array


def check_layers(matrix: sp.csr_matrix, layered: bool) -> list[Array]:
    """The rows that are updated together, in turn. Empty rows are left out.

    Under the layered schedule the rows of a layer share no column, so updating them together
    gives what updating them one by one gives.
    """
    rows = np.flatnonzero(row_weights(matrix))
    if not rows.size:
        return []
    if not layered:
        return [rows]
    by_column = matrix.tocsc()
    layer = disjoint_layers(matrix.indptr, matrix.indices, by_column.indptr, by_column.indices)[
        rows
    ]
    return np.split(rows[np.argsort(layer, kind="stable")], np.cumsum(np.bincount(layer))[:-1])
