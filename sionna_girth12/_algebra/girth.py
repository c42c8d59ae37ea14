"""A shortest cycle of a bipartite graph, by a breadth-first search from each node (Itai and Rodeh).

The first time that two branches of a search meet, they close the shortest walk through its root.
The shortest such walk over all roots is a shortest cycle, and its length is the girth.
"""

from typing import NamedTuple

import numpy as np

from .._support.jit import inline, kernel
from .._support.types import Array

#: No simple bipartite graph has a shorter cycle.
_MIN_GIRTH = 4


class _ResidualGraph(NamedTuple):
    """A graph's adjacency matrix in CSR form, from which the search deletes nodes."""

    start: Array
    neighbours: Array
    is_present: Array  # For each node: False once it is deleted.
    degree: Array  # For each node: the number of its neighbours that are present.


class _SearchTree(NamedTuple):
    """The tree of a breadth-first search. Each array has an entry for each node.

    All searches share the arrays. A node is in the current tree if its `root` is the current root.
    """

    root: Array
    parent: Array
    depth: Array


def shortest_cycle(
    start: Array, neighbours: Array, roots: Array, orbit_size: int, work: int
) -> tuple[Array, bool]:
    """Find a shortest cycle of a simple bipartite graph.

    Each root stands for its orbit, the nodes root, ..., root + `orbit_size` - 1. A symmetry of the
    graph must map each of them to the root, and every cycle must meet some orbit. After its search
    an orbit is deleted, along with the trees that this leaves hanging. So rings and forests take
    linear time.

    Args:
        start, neighbours: The adjacency matrix in CSR form.
        roots: The first node of each orbit.
        orbit_size: The circulant size of a quasi-cyclic graph, and otherwise 1.
        work: No further search starts once this many nodes have been visited.

    Returns:
        The nodes of the cycle, or none for a forest, and whether the search was complete. If it
        was not, a shorter cycle may exist.
    """
    nodes = len(start) - 1
    graph = _ResidualGraph(start, neighbours, np.ones(nodes, bool), np.diff(start))
    tree = _SearchTree(*np.full((3, nodes), -1, np.int32))
    queue = np.empty(nodes, np.int32)
    cycle = np.empty(nodes + 2, np.int32)  # Longer than any cycle.
    length, is_complete = _search_orbits(graph, tree, roots, orbit_size, queue, cycle, work)
    if length == len(cycle):
        length = 0
    return cycle[:length].copy(), is_complete


@kernel
def _search_orbits(
    graph: _ResidualGraph,
    tree: _SearchTree,
    roots: Array,
    orbit_size: int,
    queue: Array,
    cycle: Array,
    work: int,
) -> tuple[int, bool]:
    """Search from each root, and write the shortest cycle found to the start of `cycle`.

    Returns its length, or `len(cycle)` if none was found, and whether the search was complete.
    """
    nodes = len(queue)
    best_length = len(cycle)
    for node in range(nodes):
        if graph.degree[node] < 2:
            _delete_node(graph, node, queue)
    for root in roots:
        if graph.is_present[root]:
            if work < 0 and best_length > _MIN_GIRTH:
                return best_length, False
            best_length, visited = _search_from(graph, tree, root, best_length, queue, cycle)
            work -= visited
        for node in range(root, min(root + orbit_size, nodes)):
            _delete_node(graph, node, queue)
    return best_length, True


@inline
def _delete_node(graph: _ResidualGraph, first: int, stack: Array) -> None:
    """Delete a node, and then every node that is left with fewer than two neighbours."""
    start, neighbours, is_present, degree = graph
    if not is_present[first]:
        return
    is_present[first] = False
    stack[0] = first
    stack_size = 1
    while stack_size:
        stack_size -= 1
        node = stack[stack_size]
        for neighbour in neighbours[start[node] : start[node + 1]]:
            degree[neighbour] -= 1
            if is_present[neighbour] and degree[neighbour] < 2:
                is_present[neighbour] = False
                stack[stack_size] = neighbour
                stack_size += 1


@inline
def _search_from(
    graph: _ResidualGraph,
    tree: _SearchTree,
    root: int,
    best_length: int,
    queue: Array,
    cycle: Array,
) -> tuple[int, int]:
    """Look for two paths from `root` that meet, with a total length below `best_length`.

    Their nodes are written to `cycle`. If the paths begin with the same edge they form no cycle,
    but then the search from a later root finds a shorter one.

    Returns the new best length, and the number of nodes visited.
    """
    start, neighbours, is_present, _ = graph
    parent = tree.parent
    depth = tree.depth
    tree.root[root] = root
    parent[root] = -1
    depth[root] = 0
    queue[0] = root
    head = 0
    visited = 1
    while head < visited and 2 * depth[queue[head]] + 2 < best_length:
        node = queue[head]
        head += 1
        for neighbour in neighbours[start[node] : start[node + 1]]:
            if not is_present[neighbour] or neighbour == parent[node]:
                continue
            if tree.root[neighbour] == root:
                # Follow both paths from where they meet back to the root.
                half_length = depth[node] + 1
                for step in range(half_length):
                    cycle[half_length - 1 - step] = node
                    cycle[half_length + step] = neighbour
                    node = parent[node]
                    neighbour = parent[neighbour]
                return 2 * half_length, visited
            tree.root[neighbour] = root
            parent[neighbour] = node
            depth[neighbour] = depth[node] + 1
            queue[visited] = neighbour
            visited += 1
    return best_length, visited
