"""Find the smallest subgraph with two independent cycles, which bounds the girth of every lift.

It is either two nodes joined by three paths (a theta graph), or two closed walks from one node.
The method is a breadth-first search over non-backtracking walks from each root. Each node stores
some of the walks that reach it, and a new walk is combined with those that share neither its first
edge nor its last.
"""

import numpy as np

from .._algebra.graph import AdjacencyLists
from .._support.jit import inline, kernel, signed
from .._support.types import Array

#: A node stores only this many walks with one first edge or one last edge, and this many in all.
#: Any further walk could be swapped for a stored one, which is no longer and also avoids its
#: partners.
_MAX_WALKS_PER_EDGE = 4
_MAX_WALKS_PER_NODE = 6 * _MAX_WALKS_PER_EDGE + 1
#: The three numbers that are stored for a walk from the root.
_LENGTH, _FIRST_EDGE, _LAST_EDGE = 0, 1, 2
_NO_EDGE = -1
_INFINITE_LENGTH = 2**40

#: The lengths of the three paths of a theta graph, or 0 and the lengths of two closed walks.
WalkLengths = tuple[int, int, int]


@kernel
def smallest_pair_of_cycles(graph: AdjacencyLists, roots: Array, lower_bound: int) -> WalkLengths:
    """Return the lengths of the walks of the smallest such subgraph, or zeros if there is none.

    Args:
        graph: The Tanner graph.
        roots: The nodes at which the walks may start.
        lower_bound: A total length that cannot be beaten. The search ends if it reaches it.
    """
    num_nodes = len(graph.start) - 1
    walks = np.empty((num_nodes, _MAX_WALKS_PER_NODE, 3), np.int32)
    num_walks = np.zeros(num_nodes, np.int64)
    # A walk is queued as node · _MAX_WALKS_PER_NODE + slot.
    queue = np.empty(num_nodes * _MAX_WALKS_PER_NODE, np.int64)
    best_total = _INFINITE_LENGTH
    best_lengths = (0, 0, 0)
    for root in roots:
        head = 0
        queue_size = 0
        # The walk that is being extended. The first is the empty one.
        node = root
        length = 0
        first_edge = last_edge = _NO_EDGE
        # An extended walk has `length` + 1 edges, and its partners have at least two more.
        while length + 3 < best_total and best_total > lower_bound:
            for link in range(graph.start[node], graph.start[node + 1]):
                neighbour = graph.neighbour[link]
                edge = graph.edge[link]
                new_first_edge = first_edge if length else edge
                slot = num_walks[neighbour]
                stored = walks[neighbour, :slot]
                if edge == last_edge or slot == _MAX_WALKS_PER_NODE:
                    continue
                if _is_redundant(stored, new_first_edge, edge):
                    continue

                if neighbour == root:
                    best_total, best_lengths = _combine_closed_walks(
                        stored, length + 1, new_first_edge, edge, best_total, best_lengths
                    )
                else:
                    best_total, best_lengths = _combine_three_paths(
                        stored, length + 1, new_first_edge, edge, best_total, best_lengths
                    )
                walks[neighbour, slot, _LENGTH] = length + 1
                walks[neighbour, slot, _FIRST_EDGE] = new_first_edge
                walks[neighbour, slot, _LAST_EDGE] = edge
                num_walks[neighbour] += 1
                queue[queue_size] = neighbour * _MAX_WALKS_PER_NODE + slot
                queue_size += 1

            if head == queue_size:
                break
            node, slot = divmod(queue[head], _MAX_WALKS_PER_NODE)
            head += 1
            length = walks[node, slot, _LENGTH]
            first_edge = walks[node, slot, _FIRST_EDGE]
            last_edge = walks[node, slot, _LAST_EDGE]
        for i in range(queue_size):
            num_walks[queue[i] // _MAX_WALKS_PER_NODE] = 0
    return best_lengths


@inline
def _is_redundant(stored: Array, first_edge: int, last_edge: int) -> bool:
    """Return whether a node stores a walk with both these edges, or enough with one of them."""
    with_same_first = 0
    with_same_last = 0
    for i in range(len(stored)):
        has_same_first = stored[i, _FIRST_EDGE] == first_edge
        has_same_last = stored[i, _LAST_EDGE] == last_edge
        if has_same_first and has_same_last:
            return True
        with_same_first += has_same_first
        with_same_last += has_same_last
    return max(with_same_first, with_same_last) >= _MAX_WALKS_PER_EDGE


@inline
def _avoids(stored: Array, i: int, first_edge: int, last_edge: int) -> bool:
    """Return whether stored walk i neither begins with `first_edge` nor ends with `last_edge`."""
    return stored[i, _FIRST_EDGE] != first_edge and stored[i, _LAST_EDGE] != last_edge


@inline
def _combine_closed_walks(
    stored: Array,
    length: int,
    first_edge: int,
    last_edge: int,
    best_total: int,
    best_lengths: WalkLengths,
) -> tuple[int, WalkLengths]:
    """Try to improve on the best subgraph with a new closed walk and one stored at the root."""
    for i in range(len(stored)):
        other_length = signed(stored[i, _LENGTH])
        if length + other_length >= best_total or not _avoids(stored, i, first_edge, last_edge):
            continue
        avoids_when_reversed = _avoids(stored, i, last_edge, first_edge)
        both_on_tails = first_edge == last_edge and stored[i, _FIRST_EDGE] == stored[i, _LAST_EDGE]
        if avoids_when_reversed and not both_on_tails:
            best_total = length + other_length
            best_lengths = (0, other_length, length)
    return best_total, best_lengths


@inline
def _combine_three_paths(
    stored: Array,
    length: int,
    first_edge: int,
    last_edge: int,
    best_total: int,
    best_lengths: WalkLengths,
) -> tuple[int, WalkLengths]:
    """Try to improve on the best subgraph with a new walk and two that are stored at its end."""
    for i in range(len(stored)):
        second_length = signed(stored[i, _LENGTH])
        if length + second_length >= best_total or not _avoids(stored, i, first_edge, last_edge):
            continue
        for j in range(i):
            third_length = signed(stored[j, _LENGTH])
            total = length + second_length + third_length
            if total >= best_total:
                break  # Walks are stored in the order of their length.
            avoids_second = _avoids(stored, j, stored[i, _FIRST_EDGE], stored[i, _LAST_EDGE])
            if avoids_second and _avoids(stored, j, first_edge, last_edge):
                best_total = total
                best_lengths = (third_length, second_length, length)
    return best_total, best_lengths
