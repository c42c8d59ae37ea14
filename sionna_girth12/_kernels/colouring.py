"""Group the rows of a matrix so that work within a group is independent."""

import numpy as np

from .jit import Array, kernel


@kernel
def disjoint_layers(start: Array, columns: Array, column_start: Array, column_rows: Array) -> Array:
    """For each row in turn, the first layer in which no row shares a column with it."""
    rows = len(start) - 1
    layer = np.full(rows, rows, np.int64)
    blocked_for = np.full(rows + 1, -1, np.int64)
    for row in range(rows):
        for column in columns[start[row] : start[row + 1]]:
            for other in column_rows[column_start[column] : column_start[column + 1]]:
                blocked_for[layer[other]] = row
        layer[row] = 0
        while blocked_for[layer[row]] == row:
            layer[row] += 1
    return layer


@kernel
def substitution_levels(start: Array, columns: Array, pivots: Array, length: int) -> Array:
    """For each row of a triangle, one more than the level of the rows that it waits for."""
    level = np.zeros(length, np.int64)
    for step in range(len(pivots)):
        level[pivots[step]] = level[columns[start[step] : start[step + 1]]].max() + 1
    return level[pivots]


@kernel
def edge_colours(ends: Array, nodes: int, degree: int) -> Array:
    """Colour edges so that those at a node differ, with `degree` colours if bipartite.

    Where the two ends have no free colour in common, two colours trade places along a path
    (Kőnig). An odd cycle can defeat that, and then costs a further colour.
    """
    at = np.full((nodes, 2 * degree), -1, np.int32)  # The edge of each colour at each node.
    colours, path = np.empty(len(ends), np.int64), np.empty(nodes, np.int64)
    for edge in range(len(ends)):
        u, v = ends[edge, 0], ends[edge, 1]
        colour = np.argmax((at[u] < 0) & (at[v] < 0))
        if colour >= degree:
            free_at_u, free_at_v = np.argmax(at[u] < 0), np.argmax(at[v] < 0)
            node, wanted, length = v, free_at_u, 0
            while at[node, wanted] >= 0:
                path[length] = at[node, wanted]
                node = ends[path[length], 0] + ends[path[length], 1] - node
                wanted, length = free_at_u + free_at_v - wanted, length + 1
            if node != u:
                colour = free_at_u
                for step in path[:length]:
                    at[ends[step, 0], colours[step]] = at[ends[step, 1], colours[step]] = -1
                for step in path[:length]:
                    colours[step] = free_at_u + free_at_v - colours[step]
                    at[ends[step, 0], colours[step]] = at[ends[step, 1], colours[step]] = step
        colours[edge] = colour
        at[u, colour] = at[v, colour] = edge
    return colours
