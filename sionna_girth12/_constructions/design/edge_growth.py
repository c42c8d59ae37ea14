"""Progressive edge growth (PEG): build a Tanner graph edge by edge, with few short cycles.

The source is Hu, Eleftheriou and Arnold, "Regular and irregular progressive edge-growth Tanner
graphs" (2005). For each new edge of a variable node:

1. Search the graph so far breadth first from that variable node.
2. The candidates are the check nodes that the search does not reach. If it reaches all, they are
   those of its last level, which close the longest cycle.
3. Draw one of the candidates that have the lowest degree.

For long codes the search may stop early, so that the time is linear in the number of edges.
"""

from typing import NamedTuple

import numpy as np

from ..._support.jit import inline, kernel
from ..._support.random import random_below
from ..._support.types import Array

#: The row of an edge that is still to be grown.
UNCONNECTED = -1
#: After a search that stopped early, this many random candidates stand for all.
_SAMPLES = 32


class _GrowingGraph(NamedTuple):
    """The edges so far, listed both by column and by row."""

    start: Array  # Column c has the edges from `start[c]` to `start[c + 1] - 1`.
    edge_row: Array  # The row of each edge.
    row_columns: Array  # Row r has the columns `row_columns[r, : row_degree[r]]`.
    row_degree: Array


class _SearchMarks(NamedTuple):
    """The work space of the breadth-first search.

    A node that is reached is stamped with the number of the new edge, so nothing needs clearing.
    """

    row_stamp: Array
    column_stamp: Array
    queue: Array  # The rows that are reached, level by level.


@inline
def _search_rows(
    graph: _GrowingGraph, marks: _SearchMarks, column: int, edge: int, max_reached: int
) -> tuple[int, int]:
    """Search breadth first from a column, whose edges before `edge` exist.

    It stops at `max_reached` rows, but not before it has all that would close a cycle of length 4.
    Returns the index in the queue at which the last level starts, and the number of rows reached.
    """
    start, edge_row, row_columns, row_degree = graph
    row_stamp, column_stamp, queue = marks
    rows = len(queue)
    column_stamp[column] = edge
    reached = 0
    for own_edge in range(start[column], edge):
        row_stamp[edge_row[own_edge]] = edge
        queue[reached] = edge_row[own_edge]
        reached += 1
    level_start = 0
    while level_start < reached < rows:
        previous_start = level_start
        level_start = reached
        for row in queue[previous_start:level_start]:
            if previous_start > 0 and reached >= max_reached:
                return level_start, reached
            for neighbour in row_columns[row, : row_degree[row]]:
                if column_stamp[neighbour] == edge or reached == rows:
                    continue
                column_stamp[neighbour] = edge
                for next_edge in range(start[neighbour], start[neighbour + 1]):
                    next_row = edge_row[next_edge]
                    if row_stamp[next_row] != edge:
                        row_stamp[next_row] = edge
                        queue[reached] = next_row
                        reached += 1
    return level_start, reached


@kernel
def _rows_except(excluded: Array, rows: int) -> Array:
    """Return the numbers below `rows` that are not in `excluded`, as int32."""
    others = np.arange(rows).astype(np.int32)
    for row in excluded:
        others = others[others != row]
    return others


@inline
def _sample_unreached_row(row_degree: Array, row_stamp: Array, edge: int, state: Array) -> int:
    """Return the row of lowest degree among a few random ones that the search has not reached."""
    best = -1
    samples = 0
    while samples < _SAMPLES:
        row = random_below(state, len(row_degree))
        if row_stamp[row] != edge:
            samples += 1
            if best < 0 or row_degree[row] < row_degree[best]:
                best = row
    return best


@kernel
def grow_edges(start: Array, edge_row: Array, rows: int, max_reached: int, state: Array) -> None:
    """Choose a row for each `UNCONNECTED` edge of a matrix in CSC form, in place.

    Args:
        start: The index of each column's first edge.
        edge_row: int32 `[edges]`: the row of each edge. The edges that are given come first.
        rows: The number of rows.
        max_reached: Any row that is not among this many nearest ones counts as far enough. With
            `rows`, the search is complete.
        state: The state of the random generator.
    """
    columns = len(start) - 1
    capacity = 2 * len(edge_row) // rows + 4  # Of a row's list: over twice the mean degree.
    row_columns = np.empty((rows, capacity), np.int32)
    row_degree = np.zeros(rows, np.int64)
    graph = _GrowingGraph(start, edge_row, row_columns, row_degree)
    row_stamp = np.full(rows, -1, np.int32)
    queue = np.empty(rows, np.int32)
    marks = _SearchMarks(row_stamp, np.full(columns, -1, np.int32), queue)
    for column in range(columns):
        for edge in range(start[column], start[column + 1]):
            if edge_row[edge] == UNCONNECTED:
                last_level, reached = _search_rows(graph, marks, column, edge, max_reached)
                if reached == rows:
                    candidates = queue[last_level:]
                elif max_reached < rows and 4 * reached < 3 * rows:  # Unreached rows are common.
                    sampled_row = _sample_unreached_row(row_degree, row_stamp, edge, state)
                    candidates = np.full(1, sampled_row, np.int32)
                else:
                    candidates = np.flatnonzero(row_stamp != edge).astype(np.int32)
                if row_degree[candidates].min() >= capacity - 1:  # They are all full.
                    candidates = _rows_except(edge_row[start[column] : edge], rows)
                degrees = row_degree[candidates]
                lowest_degree_rows = candidates[degrees == degrees.min()]
                edge_row[edge] = lowest_degree_rows[random_below(state, len(lowest_degree_rows))]
            row = edge_row[edge]
            if row_degree[row] < capacity:
                row_columns[row, row_degree[row]] = column
                row_degree[row] += 1
