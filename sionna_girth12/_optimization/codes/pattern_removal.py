"""Change the shifts of a lift so that its light codewords and small trapping sets break up.

Cycle weights do not tell whether several cycles close into one harmful set. The beam search of
`error_patterns.py` does. The harm of a message block is the sum of 2^−cost over the sets that it
finds from there. A shift changes only sets that hold its block, so this is coordinate descent:

1. Take the block with the most harm, but less readily the more often it has had its turn.
2. For each of its edges, try the shifts that close the lightest cycles, and keep the least harmful.
"""

import math

import numpy as np

from ..._algebra.circulants import expand
from ..._support.types import Array
from .error_patterns import BEAM_WIDTH, PatternGraph, pattern_costs, pattern_graph
from .layout import Layout
from .shifts import Lifting

#: An edge tries at most this many shifts, and at most this share of all.
_TRIED_SHIFTS = 6
_TRIED_SHARE = 1 / 4


def remove_patterns(
    lifting: Lifting, layout: Layout, max_size: int, work: int, state: Array
) -> None:
    """Improve the shifts of `lifting` against sets of up to `max_size` variable nodes.

    `work` is about how many edges the beam searches may follow. The graph is that of the whole
    block rows, with a shortened block at its full size.
    """
    size = layout.size
    whole_rows = layout.checks // size
    exponents = lifting.exponents()[:whole_rows, : layout.message_columns + whole_rows]
    graph = pattern_graph(expand(exponents, size), layout.punctured_columns * size, state)
    check_degree = len(graph.row_columns) // len(graph.check_costs)
    searches_left = work // (BEAM_WIDTH * max_size * 8 * (check_degree + max_size))
    searches_left -= layout.message_columns
    if searches_left <= 0 or size == 1:
        return

    rows, columns, shifts = lifting.graph.rows, lifting.graph.columns, lifting.graph.shifts
    count = min(_TRIED_SHIFTS, math.ceil(_TRIED_SHARE * size))
    harms = [_harm(graph, block * size, max_size) for block in range(layout.message_columns)]
    turns = [0] * len(harms)
    while searches_left > 0 and max(harms) > 0:
        urgencies = [math.ldexp(harm, -2 * turn) for harm, turn in zip(harms, turns, strict=True)]
        block = urgencies.index(max(urgencies))
        turns[block] += 1
        # The changes to other blocks may have removed this one's worst sets.
        harms[block] = _harm(graph, block * size, max_size)
        searches_left -= 1
        if math.ldexp(harms[block], 3 - 2 * turns[block]) < urgencies[block]:
            turns[block] -= 1
            continue
        for edge in np.flatnonzero((columns == block) & (rows < whole_rows)).tolist():
            for shift in lifting.best_shifts(edge, count):
                if shift == shifts[edge]:
                    continue
                _set_shift(graph, size, rows[edge], block, shift)
                harm = _harm(graph, block * size, max_size)
                searches_left -= 1
                if harm < harms[block]:
                    harms[block] = harm
                    shifts[edge] = shift
            _set_shift(graph, size, rows[edge], block, shifts[edge])


def _harm(graph: PatternGraph, root: int, max_size: int) -> float:
    """Return the sum of 2^−cost over the sets that hold `root`.

    Only sets with fewer unsatisfied checks than the root count, and codewords. The others include
    the chains of bits of degree 2, which no shift can break.
    """
    costs, unsatisfied = pattern_costs(graph, root, max_size)
    counted = costs[unsatisfied < max(unsatisfied[0], 1)]
    return math.fsum(np.ldexp(1.0, -counted.astype(np.int32)).tolist())


def _set_shift(graph: PatternGraph, size: int, block_row: int, block: int, shift: int) -> None:
    """Give the circulant of a block row and a block column a new shift, in both lists."""
    offsets = np.arange(size)
    rows = block_row * size + offsets
    columns = block * size + (offsets + shift) % size
    # All rows of a block row list their blocks in the same order, and so do the columns.
    first_row = graph.row_columns[graph.row_start[rows[0]] : graph.row_start[rows[0] + 1]]
    graph.row_columns[graph.row_start[rows] + np.count_nonzero(first_row < block * size)] = columns
    start, end = graph.column_start[columns[0] : columns[0] + 2]
    place = np.count_nonzero(graph.column_rows[start:end] < rows[0])
    graph.column_rows[graph.column_start[columns] + place] = rows
