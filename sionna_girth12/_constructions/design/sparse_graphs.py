"""Tanner graphs with given variable-node degrees and few short cycles."""

import numpy as np
import scipy.sparse as sp

from ..._code.code import Code
from ..._support.random import random_state
from ..._support.types import Array
from ..paper.cages import cage_code
from .edge_growth import UNCONNECTED, grow_edges

#: The most graphs that are grown to pick the best.
_MAX_TRIES = 20
#: About this many columns are grown in all further tries together, so a long code gets just one.
_COLUMNS_TO_GROW = 5000
#: Past this many columns, each search of the edge growth stops at `_MAX_REACHED_ROWS`.
_MAX_COLUMNS_OF_FULL_SEARCH = 8448
_MAX_REACHED_ROWS = 1000


def low_degree_graph(rows: int, columns: int, share: float, seed: int) -> Code:
    """Return a binary matrix whose columns have degree 2, except for the part `share` with 3.

    It is a cage if one has just this shape. Otherwise it is the graph of the largest girth among
    a few from progressive edge growth.
    """
    degree3_columns = round(share * columns)
    row_weight = 2 * columns // rows
    if degree3_columns == 0 and 3 <= row_weight <= 20:
        cage = cage_code(row_weight)
        if cage.pcm.shape == (rows, columns):
            return cage
    degrees = np.repeat([2, 3], [columns - degree3_columns, degree3_columns])
    tries = min(_MAX_TRIES, 1 + _COLUMNS_TO_GROW // columns)
    first_seed = seed * _MAX_TRIES
    no_edges = np.empty(0, int)
    graphs = (Code(grow_matrix(degrees, rows, no_edges, first_seed + i)) for i in range(tries))
    return max(graphs, key=lambda graph: graph.girth)


def grow_matrix(
    degrees: Array, rows: int, given_edges: Array, seed: int, max_reached: int | None = None
) -> sp.csr_matrix:
    """Return a binary matrix with these column degrees, by progressive edge growth.

    `given_edges` fixes the rows of the first edges, column by column. No degree exceeds `rows`.
    `max_reached` is that of `grow_edges`; by default it follows from the number of columns.
    """
    columns = len(degrees)
    start = np.append(0, np.minimum(degrees, rows).cumsum())
    edge_row = np.full(start[-1], UNCONNECTED, np.int32)
    edge_row[: len(given_edges)] = given_edges
    if max_reached is None:
        is_short = columns <= _MAX_COLUMNS_OF_FULL_SEARCH
        max_reached = rows if is_short else min(_MAX_REACHED_ROWS, rows // 2)
    grow_edges(start, edge_row, rows, max_reached, random_state(seed))
    ones = np.ones(len(edge_row), np.uint8)
    return sp.csc_matrix((ones, edge_row, start), (rows, columns)).tocsr()
