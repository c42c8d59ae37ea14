"""The upper bound on the girth of every quasi-cyclic lift of a base graph."""

from __future__ import annotations

import math

import numpy as np

from .._algebra.graph import adjacency_lists
from .._code.base_matrix import BaseMatrix, as_base_matrix
from .._code.code import CodeLike
from .cycle_pairs import smallest_pair_of_cycles

#: The limit on the number of edges times the number of roots of the search.
_MAX_WORK = 50_000_000


def max_lift_girth(base: CodeLike | BaseMatrix) -> int | float:
    """Return the largest girth that a quasi-cyclic lift of a base graph can have.

    Where two cycles of the base are connected, a closed walk can pass each of their edges once in
    each direction. The shifts along that walk cancel, so it forms a cycle in every lift. Large
    enough lifts can avoid all other short cycles. `lift` can exceed this girth only with a
    pre-lift.

    Args:
        base: The base graph, as a code or a matrix. An entry above 1 counts parallel edges.
            Puncturing has no effect on the girth.

    Returns:
        The girth, or `math.inf` if lifts can have any girth.

    Raises:
        ValueError: If the number of edges times the number of nodes is above 50 million, or if an
            entry is not a number of edges from 0 to 16.
        TypeError: If `base` is neither a code nor a matrix.

    >>> max_lift_girth(np.ones((3, 4)))
    12
    >>> max_lift_girth([[2, 2]]), max_lift_girth([[3, 3]])
    (8, 6)
    """
    protograph = as_base_matrix(base)
    if not ceiling_is_affordable(protograph):
        raise ValueError(
            f"max_lift_girth is limited to {_MAX_WORK:,} for the number of ones times the number "
            f"of nodes, and {protograph.name} exceeds that; pass the base matrix, not a lift of it"
        )
    length, _ = unavoidable_cycle(protograph)
    return length


def ceiling_is_affordable(base: BaseMatrix) -> bool:
    """Return whether the base is small enough for `unavoidable_cycle`."""
    matrix = base.edges
    return matrix.nnz * sum(matrix.shape) // (base.pattern.lifting_size or 1) <= _MAX_WORK


def allows_girth(base: BaseMatrix, girth: int) -> bool:
    """Return whether a lift by circulants may have this girth. Too large a base gets True."""
    # No cycle that all lifts share is shorter than three times the girth of the base.
    if girth <= 3 * base.girth or not ceiling_is_affordable(base):
        return True
    max_girth, _ = unavoidable_cycle(base)
    return girth <= max_girth


def unavoidable_cycle(base: BaseMatrix) -> tuple[int | float, str]:
    """Return the length of the shortest cycle that every lift has, and the subgraph that causes it.

    The subgraph is described in words, for messages. With no such cycle the result is (inf, "").
    """
    if base.girth == math.inf:
        return math.inf, ""
    graph = adjacency_lists(base.edges)
    degrees = np.diff(graph.start)
    roots = np.arange(0, len(degrees), base.pattern.lifting_size or 1)
    roots = roots[degrees[roots] > 2]  # Two cycles can part only at such a node.
    # Each two of three paths form a cycle, so together they are at least 3/2 of the girth long.
    a, b, c = smallest_pair_of_cycles(graph, roots, 3 * int(base.girth) // 2)
    if c == 1:
        return 6, "three parallel edges"
    if a:
        return 2 * (a + b + c), f"two nodes joined by paths of {a}, {b} and {c} edges"
    if b:
        return 2 * (b + c), f"a node with two closed walks of {b} and {c} edges"
    return math.inf, ""
