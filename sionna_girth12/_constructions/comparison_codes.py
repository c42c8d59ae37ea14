"""Steiner triple systems and lattice codes: the bases that the paper compares its own with."""

from __future__ import annotations

from itertools import combinations, product

import numpy as np

from .._algebra.graph import incidence
from .._code.code import Code
from .._support import checks

MAX_STEINER_POINTS = 999


def steiner_code(points: int = 9) -> Code:
    """Build the code of a Steiner triple system, in which any two checks share exactly one bit.

    The checks are the points, and the bits are the triples. The system is Bose's for 6j + 3
    points, and Skolem's for 6j + 1. The system on 9 points, the paper's STS(9), is the affine plane
    of order 3.

    Args:
        points: The number of checks, from 7 to 999. It must be 1 or 3 modulo 6.

    Returns:
        A binary code of column weight 3, girth 6 and length points·(points - 1)/6.

    Raises:
        TypeError: If `points` is not an integer.
        ValueError: If it is out of range, or no system has that many points.

    >>> steiner_code(9).pcm.shape
    (9, 12)
    """
    points = checks.integer("points", points, 7, MAX_STEINER_POINTS)
    if points % 6 not in (1, 3):
        raise ValueError(f"points must be 1 or 3 modulo 6, such as 7, 9, 13 or 15, not {points}")
    return Code(
        incidence(np.array(_steiner_triples(points)), points),
        name=f"STS({points})",
        construction={"function": "steiner_code", "points": points},
    )


def _steiner_triples(points: int) -> list[list[int]]:
    """Return the triples of Bose's or Skolem's construction.

    Both take three levels of a commutative quasigroup, so that a point is a pair (x, level).
    Skolem's has one more point, the last. There are three types of triples:

    1. The three points of one x, for each x with x∘x = x.
    2. Two points x and y of one level, and x∘y on the next level.
    3. For the other x, which only Skolem's has: the last point, x, and x∘x on the next level.
    """
    order = points // 3  # Of the quasigroup: odd for Bose, and even for Skolem.
    half = order // 2
    idempotents = order if order % 2 else half

    def point(x: int, level: int) -> int:
        return 3 * x + level % 3

    def quasigroup_product(x: int, y: int) -> int:
        """Return x∘y. For an odd order, that is (x + y)/2 modulo the order."""
        total = (x + y) % order
        return total // 2 if total % 2 == 0 else total // 2 + order - half

    triples = [[point(x, 0), point(x, 1), point(x, 2)] for x in range(idempotents)]
    for (x, y), level in product(combinations(range(order), 2), range(3)):
        third = point(quasigroup_product(x, y), level + 1)
        triples.append([point(x, level), point(y, level), third])
    for x, level in product(range(idempotents, order), range(3)):
        triples.append([points - 1, point(x, level), point(quasigroup_product(x, x), level + 1)])
    return triples


def lattice_code(width: int = 3, height: int = 5) -> Code:
    """Build the lattice code L(width × height), whose checks are points and whose bits are lines.

    A point is (x, y), with x below `width` and y modulo `height`. There is a line y = a + s·x for
    each intercept a and slope s modulo `height`.

    Args:
        width: The column weight, from 2 to `height`.
        height: The row weight. If it is prime and `width` is at least 3, the girth is 6.

    Returns:
        A binary code of length height², in which the line (a, s) is column s·height + a.

    Raises:
        TypeError: If an argument is not an integer.
        ValueError: If an argument is out of range, or the matrix would exceed the size limits.

    >>> code = lattice_code(3, 5)
    >>> code.n, code.k
    (25, 12)
    """
    height = checks.integer("height", height, 2)
    width = checks.integer("width", width, 2, height)
    points = width * height
    lines = height**2
    checks.matrix_size(points, lines, width * lines)
    slope, intercept = np.divmod(np.arange(lines)[:, None], height)
    x = np.arange(width)
    y = (intercept + slope * x) % height
    return Code(
        incidence(x * height + y, points),
        name=f"L({width}×{height})",
        construction={"function": "lattice_code", "width": width, "height": height},
    )
