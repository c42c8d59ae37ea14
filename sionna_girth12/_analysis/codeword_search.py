"""An exhaustive search of the Tanner graph for a codeword up to a weight, by branch and bound.

A set of variable nodes that leaves a check unsatisfied can grow into a codeword only by taking
another neighbour of that check. So the search branches over just those neighbours. When it ends
without a codeword, it has proved a lower bound on the minimum distance.

Nodes are numbered as in the graph's adjacency lists: the check nodes, and then the variable nodes.
"""

import numpy as np

from .._algebra.graph import AdjacencyLists
from .._support.jit import inline, kernel
from .._support.types import Array

_NONE = -1


@kernel
def find_codeword(
    graph: AdjacencyLists, is_transmitted: Array, circulant_size: int, max_weight: int, work: int
) -> tuple[Array, int]:
    """Search for a nonzero codeword with at most `max_weight` transmitted ones.

    Args:
        graph: The Tanner graph of a binary code.
        is_transmitted: For each column, 1, or 0 if it is punctured.
        circulant_size: A cyclic shift within blocks of this many columns must keep codewords and
            their weights. A codeword's lowest column can then be taken as the first of its block.
        max_weight: The largest weight to search for.
        work: The number of steps allowed.

    Returns:
        The columns of the codeword, or an empty array, and the work left. The search was exhaustive
        if that is positive.
    """
    start = graph.start
    num_checks = graph.rows
    degree = start[1:] - start[:-1]
    # One more unit of weight satisfies at most this many checks, unless punctured bits come free.
    max_variable_degree = degree[num_checks:].max()
    all_transmitted = is_transmitted.min() > 0

    unsatisfied = np.empty(num_checks, np.int64)
    index_in_unsatisfied = np.full(num_checks, _NONE)
    # The stack. With the variable nodes support[:depth] taken, the search branches over the
    # neighbours of branch_check[depth], and tries the link next_link[depth] next.
    support, branch_check, next_link = np.empty((3, len(is_transmitted) + 2), np.int64)
    # A variable node is excluded while it is taken, and then for its later siblings, since all
    # codewords with it have been seen. The entry is the depth that taking it led to, or 0.
    excluded_at = np.zeros(len(degree), np.int64)

    for root in range(num_checks, len(degree), circulant_size):
        depth = 0
        num_unsatisfied = 0
        weight_left = max_weight
        # Each turn of the loop adds `variable` to the support, or removes it.
        variable = root
        is_adding = True
        while work > 0:
            num_unsatisfied = _flip_checks(
                graph, variable, unsatisfied, index_in_unsatisfied, num_unsatisfied
            )
            work -= 4 * degree[variable] + num_unsatisfied // 2
            if is_adding:
                weight_left -= is_transmitted[variable - num_checks]
                support[depth] = variable
                depth += 1
                excluded_at[variable] = depth
                if num_unsatisfied == 0 and weight_left >= 0:
                    return support[:depth] - num_checks, work
                too_many_checks = num_unsatisfied > max_variable_degree * weight_left
                if weight_left < 0 or (all_transmitted and too_many_checks):
                    is_adding = False  # No codeword lies ahead, so the next turn removes it.
                    continue
                branch_check[depth] = _check_of_least_degree(unsatisfied, num_unsatisfied, degree)
                next_link[depth] = start[branch_check[depth]]
            else:
                weight_left += is_transmitted[variable - num_checks]
                depth -= 1
                if depth == 0:
                    break

            variable, next_link[depth] = _next_branch(
                graph, branch_check[depth], next_link[depth], root, excluded_at
            )
            is_adding = variable != _NONE
            if not is_adding:
                _release_siblings(graph, branch_check[depth], depth + 1, excluded_at)
                variable = support[depth - 1]
    return support[:0], work


@inline
def _flip_checks(
    graph: AdjacencyLists,
    variable: int,
    unsatisfied: Array,
    index_in_unsatisfied: Array,
    count: int,
) -> int:
    """Flip the parity of a variable node's checks, and return the new number of unsatisfied ones.

    Those are `unsatisfied[:count]`, in no order. `index_in_unsatisfied` locates each check there.
    """
    for link in range(graph.start[variable], graph.start[variable + 1]):
        check = graph.neighbour[link]
        index = index_in_unsatisfied[check]
        if index == _NONE:
            unsatisfied[count] = check
            index_in_unsatisfied[check] = count
            count += 1
        else:  # The last one of the list fills the gap.
            count -= 1
            last_check = unsatisfied[count]
            unsatisfied[index] = last_check
            index_in_unsatisfied[last_check] = index
            index_in_unsatisfied[check] = _NONE
    return count


@inline
def _check_of_least_degree(unsatisfied: Array, count: int, degree: Array) -> int:
    """Return the unsatisfied check that gives the fewest branches."""
    best = unsatisfied[0]
    for i in range(1, count):
        if degree[unsatisfied[i]] < degree[best]:
            best = unsatisfied[i]
    return best


@inline
def _next_branch(
    graph: AdjacencyLists, check: int, link: int, root: int, excluded_at: Array
) -> tuple[int, int]:
    """Return the check's next free neighbour from `link` on, or `_NONE`, and the link after it."""
    while link < graph.start[check + 1]:
        variable = graph.neighbour[link]
        link += 1
        if variable >= root and not excluded_at[variable]:
            return variable, link
    return _NONE, link


@inline
def _release_siblings(graph: AdjacencyLists, check: int, depth: int, excluded_at: Array) -> None:
    """Free the check's neighbours that were tried at this depth of the search."""
    for link in range(graph.start[check], graph.start[check + 1]):
        variable = graph.neighbour[link]
        if excluded_at[variable] == depth:
            excluded_at[variable] = 0
