"""Count the cycles shorter than twice the girth from closed walks, without listing them.

A walk is non-backtracking if it never returns along the edge that it has just used. Below twice
the girth, a closed non-backtracking walk is a cycle, or a cycle with a tail: a path from the root
along which the walk leaves and returns. The walks are counted, and those with a tail subtracted.

Work is counted in steps, not in seconds, so that every machine stops at the same place.
"""

import math

import numpy as np
import scipy.sparse as sp

from .._algebra.graph import adjacency
from .._support.jit import inline, kernel, signed
from .._support.types import Array

#: Up to these, no product or sum of counts overflows 64 bits.
_MAX_TOTAL = 2**61
_MAX_WALKS_TO_NODE = 2**30
#: The work of a count is estimated from one root in this many.
_SAMPLING_STRIDE = 53
#: The rows of the result of `_count_closed_walks`.
_PLAIN, _WEIGHTED = 0, 1


class ClosedWalkCounter:
    """Counts the short cycles of one Tanner graph.

    Walks start from one side of the graph: side 0 is the check nodes, and side 1 the variable
    nodes. By symmetry one root in each block of `circulant_size` nodes is enough.
    """

    def __init__(self, matrix: sp.csr_matrix, circulant_size: int) -> None:
        graph = adjacency(matrix)
        num_checks = matrix.shape[0]
        self._start = graph.indptr.astype(np.uint32)
        self._neighbours = graph.indices.astype(np.uint32)
        self._circulant_size = circulant_size
        self._roots_by_side = (
            np.arange(0, num_checks, circulant_size),
            np.arange(num_checks, graph.shape[0], circulant_size),
        )

    def cheaper_side(self, max_length: int, work: int) -> tuple[int, float]:
        """Return the side for which `count_cycles` is less work, and an estimate of that work."""
        half = max_length // 2
        costs = [
            self._estimate_work(side, half, work) + self._estimate_work(1 - side, half - 1, work)
            for side in (0, 1)
        ]
        return int(np.argmin(costs)), min(costs)

    def count_cycles(self, side: int, max_length: int, work: int) -> dict[int, int] | None:
        """Return the number of cycles of each even length from 4, or None if `work` runs out.

        Every cycle passes both sides, so the walks from one would do but for the tails. A walk
        with a tail is a walk from the other side that is two edges shorter, with one more edge at
        its root. That may be any edge but the two that it uses there, or any but the one if it has
        a tail already. The Ihara zeta function is derived in the same way.
        """
        max_half = max_length // 2
        own_walks, work = self._walks(self._roots_by_side[side], max_half, work)
        other_walks, work = self._walks(self._roots_by_side[1 - side], max_half - 1, work)
        if work < 0:
            return None

        cycles = {}
        own_with_tail = other_with_tail = 0
        for half in range(2, max_half + 1):
            shorter_own_with_tail = own_with_tail
            own_with_tail = int(other_walks[_WEIGHTED, half - 1]) + other_with_tail
            other_with_tail = int(own_walks[_WEIGHTED, half - 1]) + shorter_own_with_tail
            without_tail = (int(own_walks[_PLAIN, half]) - own_with_tail) * self._circulant_size
            # A cycle is walked from each of its `half` nodes on this side, in both directions.
            cycles[2 * half] = without_tail // (2 * half)
        return cycles

    def _walks(self, roots: Array, max_half: int, work: int) -> tuple[Array, int]:
        return _count_closed_walks(self._start, self._neighbours, roots, max_half, work)

    def _estimate_work(self, side: int, max_half: int, work: int) -> float:
        """Extrapolate from a sample of the roots. Far above `work`, the estimate is infinite."""
        roots = self._roots_by_side[side]
        sample = roots[::_SAMPLING_STRIDE]
        allowed = 2 * work * len(sample) // len(roots)
        _, work_left = self._walks(sample, max_half, allowed)
        if work_left < 0:
            return math.inf
        return (allowed - work_left) * len(roots) / len(sample)


@kernel
def _count_closed_walks(
    start: Array, neighbours: Array, roots: Array, max_half: int, work: int
) -> tuple[Array, int]:
    """Count the closed non-backtracking walks from `roots`, with or without a tail.

    Such a walk of 2h edges is a pair of walks of h edges that reach one node by different edges.
    The number of pairs with the same last edge follows from the step before, so it is enough to
    know how many walks end at each node.

    Args:
        start: The index pointers of the bipartite graph's CSR adjacency matrix, as uint32.
        neighbours: Its indices, as uint32.
        roots: The nodes at which the walks start.
        max_half: The largest h.
        work: The number of steps allowed.

    Returns:
        int64 `[2, max_half + 1]` by h, and the work left. Row `_PLAIN` counts the walks, and row
        `_WEIGHTED` weighs each by its root's degree less two. The work left is negative if it ran
        out, or if a count is too large.
    """
    num_nodes = len(start) - 1
    totals = np.zeros((2, max_half + 1), np.int64)
    # For the last two lengths, by parity: the nodes at which walks end, how many end at each, and
    # the number of those nodes. During a step, a node whose count rises through 0 is listed twice.
    end_nodes = np.empty((2, 2 * num_nodes + 1), np.uint32)
    walk_counts = np.empty((2, num_nodes + 1), np.int64)
    num_ends = np.zeros(2, np.int64)
    arrivals = np.zeros(num_nodes, np.int64)
    for root in roots:
        end_nodes[0, 0] = root
        walk_counts[0, 0] = 1
        num_ends[0] = 1
        num_ends[1] = 0
        root_degree = _degree(start, root)
        same_last_edge = 2  # With this start, the first step below makes it the root's degree.
        for half in range(1, max_half + 1):
            previous = (half - 1) % 2
            current = half % 2

            # Subtract the walks that would backtrack. The slot `current` still holds the walks
            # that are two edges shorter, which could go out and back along any edge but their last.
            unavailable_edges = 1 if half > 2 else 0
            for i in range(num_ends[current]):
                node = end_nodes[current, i]
                free_edges = _degree(start, node) - unavailable_edges
                arrivals[node] = -free_edges * walk_counts[current, i]

            # Extend each walk along every edge of its end.
            num_listed = num_ends[current]
            for i in range(num_ends[previous]):
                node = end_nodes[previous, i]
                count = walk_counts[previous, i]
                same_last_edge += (_degree(start, node) - 2) * count * count
                work -= 2 + _degree(start, node)
                for link in range(start[node], start[node + 1]):
                    neighbour = neighbours[link]
                    # To avoid a branch it is always written, but stays listed only if it is new.
                    end_nodes[current, num_listed] = neighbour
                    num_listed += arrivals[neighbour] == 0
                    arrivals[neighbour] += count

            num_ends[current], pairs = _collect_arrivals(
                arrivals, end_nodes[current], walk_counts[current], num_listed
            )
            if pairs < 0 or totals[_PLAIN, half] > _MAX_TOTAL:
                return totals, -1
            closed_walks = pairs - same_last_edge
            totals[_PLAIN, half] += closed_walks
            totals[_WEIGHTED, half] += closed_walks * (root_degree - 2)
        if work < 0:
            break
    return totals, work


@inline
def _degree(start: Array, node: int) -> int:
    return signed(start[node + 1]) - signed(start[node])


@inline
def _collect_arrivals(
    arrivals: Array, end_nodes: Array, walk_counts: Array, num_listed: int
) -> tuple[int, int]:
    """Move the counts from `arrivals` to `walk_counts`, and drop the `end_nodes` that have none.

    Returns:
        The number of nodes that remain, and the number of ordered pairs of walks with a common
        end, or -1 if that is too large.
    """
    num_ends = 0
    pairs = 0
    for i in range(num_listed):
        node = end_nodes[i]
        count = arrivals[node]
        arrivals[node] = 0
        # To avoid a branch it is always written, but stays listed only if walks end there.
        end_nodes[num_ends] = node
        walk_counts[num_ends] = count
        num_ends += count != 0
        pairs += count * count
        if count > _MAX_WALKS_TO_NODE or pairs > _MAX_TOTAL:
            return num_ends, -1
    return num_ends, pairs
