"""Short cycle codes of girth 12, from small regular bipartite graphs without cycles of length 4.

The checks of a cycle code are the vertices of a graph, and its bits are the edges. A graph of girth
6 so gives a Tanner graph of girth 12. The smallest t-regular graph of girth 6 is called a cage.

The incidence graph of the projective plane of order q is a cage of degree q + 1. For other degrees,
points and lines are deleted from a plane in such a way that all others lose equally many edges.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..._algebra.fields import prime_factors
from ..._algebra.graph import edge_rows, incidence
from ..._code.code import Code
from ..._support import checks
from .families import cycle_code
from .sidon import MAX_ROW_WEIGHT, singer_set

#: The 7 points of one plane of the projective space PG(3, 2), whose 15 points are the integers
#: modulo 15. The other planes are its cyclic shifts.
_PLANE_OF_PG_3_2 = (0, 1, 2, 4, 5, 8, 10)
#: For each of the 15 planes, the circulant shifts modulo 3 at its 7 points, in ascending order.
_TRIPLE_COVER_SHIFTS = (
    "0000000 0201000 0220010 0120020 0201220 0221012 0201211 0102102 "
    "0122110 0122022 0112200 0210111 0122012 0221102 0102221"
)


class _CageCandidate(NamedTuple):
    """A regular bipartite graph of girth 6 that is not built yet."""

    side: int  # The number of vertices on each side.
    build: Callable[[], sp.csr_matrix]  # Returns the biadjacency matrix, `[side, side]`.


def cage_code(t: int) -> Code:
    """Build the shortest cycle code of row weight t and girth 12 that the package knows.

    This is the matrix of `cycle_code(t)`, unless a shorter code results from a projective plane
    with some points and lines deleted, or from the cage of degree 7. Up to t = 20, that is the case
    for t = 7, 15 and 16.

    Args:
        t: The row weight, from 3 to 128.

    Returns:
        A binary code of column weight 2.

    Raises:
        TypeError: If t is not an integer.
        ValueError: If t is out of range.

    >>> cage_code(7).n, cycle_code(7).n
    (315, 336)
    """
    t = checks.integer("t", t, 3, MAX_ROW_WEIGHT)
    name = f"cage({t})"
    construction = {"function": "cage_code", "t": t}
    papers_code = cycle_code(t)
    smallest = min(_candidates(t), key=lambda candidate: candidate.side)
    if smallest.side * t >= papers_code.n:
        return papers_code.replace(name=name, construction=construction)
    graph = smallest.build()
    edges = np.column_stack([edge_rows(graph), smallest.side + graph.indices])
    return Code(incidence(edges, 2 * smallest.side), name=name, construction=construction)


def _candidates(t: int) -> Iterator[_CageCandidate]:
    """Yield t-regular graphs: the cage of degree 7, and those cut from planes of order t and up."""
    if t == 7:
        yield _CageCandidate(45, _triple_cover)
    for q in range(t, 2 * t):
        if len(prime_factors(q)) != 1:  # Planes are known only for prime powers.
            continue
        excess = q + 1 - t  # How many edges each vertex must lose.
        yield _CageCandidate(t * q, partial(_plane_without_pencils, q, excess))
        root = math.isqrt(q)
        subplanes = q - root + 1
        if root**2 == q and excess < subplanes:
            side = (subplanes - excess) * (q + root + 1)
            yield _CageCandidate(side, partial(_plane_without_subplanes, q, excess))


def _projective_plane(q: int) -> sp.csr_matrix:
    """Return the incidence matrix `[points, lines]` of the projective plane of order q."""
    points = q * q + q + 1
    return incidence((np.arange(points)[:, None] + singer_set(q)) % points, points)


def _plane_without_subplanes(q: int, count: int) -> sp.csr_matrix:
    """Return the plane of a square order q without `count` disjoint Baer subplanes.

    The points of each residue class modulo q - √q + 1 form such a subplane. A line that does not
    belong to a subplane meets it in exactly one point.
    """
    plane = _projective_plane(q)
    subplane_of_point = np.arange(plane.shape[0]) % (q - math.isqrt(q) + 1)
    plane = plane[subplane_of_point >= count]
    points_on_line = np.bincount(plane.indices)
    return plane[:, points_on_line == q + 1 - count]


def _plane_without_pencils(q: int, count: int) -> sp.csr_matrix:
    """Return the plane of order q without `count` pencils of points and of lines.

    Take `count` lines through point 0, and `count` points on the first of them. All points on
    those lines are deleted, and so are all lines through those points.
    """
    plane = _projective_plane(q)
    lines = plane[0].indices[:count]
    points = plane[:, lines[0]].nonzero()[0][:count]
    remaining_points = plane[:, lines].getnnz(axis=1) == 0
    remaining_lines = plane[points].getnnz(axis=0) == 0
    return plane[remaining_points][:, remaining_lines]


def _triple_cover() -> sp.csr_matrix:
    """Return the graph of degree 7: a lift of size 3 of the point-plane incidence of PG(3, 2)."""
    points = np.sort((np.arange(15)[:, None] + _PLANE_OF_PG_3_2) % 15)
    shifts = np.array([list(map(int, digits)) for digits in _TRIPLE_COVER_SHIFTS.split()])
    copy = np.arange(3)[:, None]
    lifted_points = 3 * points[:, None] + (shifts[:, None] + copy) % 3  # `[planes, copies, 7]`.
    return incidence(lifted_points.reshape(45, 7), 45)
