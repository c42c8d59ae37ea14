"""Cycle codes from colourings of an m × m board, as in section II of the paper (arXiv 1403.6090).

The board is the adjacency matrix of a graph on m check nodes. Its main diagonal is white, and each
symmetric pair of black squares (i, j) and (j, i) is a bit that takes part in the checks i and j.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import combinations_with_replacement

import numpy as np

from ..._algebra.graph import incidence
from ..._code.code import Code
from ..._support import checks
from ..._support.types import Array

#: The longest v that `theorem1_violation` takes. It stores a sum for each pair of entries.
_MAX_THEOREM_LENGTH = 2000


def checked_vector(m: int, v: Iterable[int]) -> tuple[int, tuple[int, ...]]:
    """Return a user's m and v, if v is an (m, t)-vector: t distinct odd numbers from 1 to m."""
    m = checks.integer("m", m, 2, checks.MAX_SIDE)
    if isinstance(v, str) or not isinstance(v, Iterable):
        raise TypeError(f"v must be a sequence of odd integers, not {v!r}")
    largest = m if m % 2 else m - 1
    vector = tuple(checks.integer("each entry of v", entry, 1, largest) for entry in v)
    if not vector:
        raise ValueError("v is empty; it needs at least one odd number")
    for entry, count in Counter(vector).items():
        if entry % 2 == 0:
            raise ValueError(f"each entry of v must be odd, not {entry}")
        if count > 1:
            raise ValueError(f"the entries of v must be distinct, but {entry} is repeated")
    return m, vector


def _even_side(m: int) -> int:
    """Return the side of the even board from which the m × m board is cut: m or m + 1."""
    return m + m % 2


def diagonal_squares(m: int, p: int) -> Array:
    """Return the squares of `broken_diagonal` as an array `[⌊m/2⌋, 2]`, without any checks."""
    side = _even_side(m)
    rows = np.arange(0, side, 2)
    squares = np.column_stack([rows, (rows + p) % side])
    return squares[squares[:, 1] < m]


def broken_diagonal(m: int, p: int) -> list[tuple[int, int]]:
    """Return the paper's broken diagonal pair L_m(p): the black squares (2j, (2j + p) mod m).

    The board of an odd m is that of m + 1 without its last row and column.

    Args:
        m: The size of the m × m board, which is the number of checks.
        p: The offset of the diagonal: an odd number from 1 to m.

    Returns:
        The ⌊m/2⌋ squares as (row, column), without their mirror images.

    Raises:
        TypeError: If an argument is not an integer.
        ValueError: If m is below 2, or if p is even or outside the board.

    >>> broken_diagonal(13, 5)
    [(0, 5), (2, 7), (4, 9), (6, 11), (10, 1), (12, 3)]
    """
    m, (p,) = checked_vector(m, [p])
    return [(row, column) for row, column in diagonal_squares(m, p).tolist()]


def coloring_code(m: int, squares: Iterable[Iterable[int]]) -> Code:
    """Build the cycle code of any symmetric colouring of the m × m board.

    Each pair of black squares (i, j) and (j, i) is one bit, which is in the checks i and j.

    Args:
        m: The size of the m × m board, which is the number of checks.
        squares: The black squares as (row, column): one square of each pair, or both.

    Returns:
        The code, whose columns are in the order in which `squares` first mentions them.

    Raises:
        TypeError: If m is no integer, or `squares` holds anything but pairs of numbers.
        ValueError: If there is no square, or one is off the board or on its main diagonal.

    >>> coloring_code(3, [(0, 1), (1, 2), (2, 0), (1, 0)]).n
    3
    """
    m = checks.integer("m", m, 2, checks.MAX_SIDE)
    pairs = _checked_squares(m, squares)
    _, first_mentions = np.unique(np.sort(pairs, axis=1), axis=0, return_index=True)
    return Code(
        incidence(pairs[np.sort(first_mentions)], m),
        name=f"coloring_{m}",
        construction={"function": "coloring_code", "m": m},
    )


def _checked_squares(m: int, squares: Iterable[Iterable[int]]) -> Array:
    """Return a user's black squares as int64 `[squares, 2]`."""
    try:
        listed = [tuple(square) for square in squares]
    except TypeError:
        raise TypeError(f"squares must be pairs (row, column), not {squares!r:.60}") from None
    pairs = checks.integer_array("squares", listed)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"squares must be one or more pairs (row, column), not {listed!r:.60}")
    off_board = pairs[((pairs < 0) | (pairs >= m)).any(axis=1)].tolist()
    if off_board:
        raise ValueError(f"the square {tuple(off_board[0])} is off the {m} × {m} board")
    on_diagonal = pairs[pairs[:, 0] == pairs[:, 1]].tolist()
    if on_diagonal:
        raise ValueError(
            f"the square {tuple(on_diagonal[0])} is on the main diagonal, which stays white"
        )
    return pairs


def theorem1_violation(m: int, v: Iterable[int]) -> tuple[int, int, int, int] | None:
    """Test a vector against the paper's Theorem 1, its condition for H_m(v) to have girth 12.

    The Tanner graph has a cycle of length 8 if v[k1] + v[k2] ≡ v[k3] + v[k4] (mod m) for two
    different pairs of indices, where k1 = k2 and k3 = k4 are allowed.

    Args:
        m: The size of the board. An odd m is tested on the board of size m + 1, from which its own
            board is cut.
        v: Up to 2,000 distinct odd numbers from 1 to m.

    Returns:
        Such indices (k1, k2, k3, k4) into `v`, or None if there are none. With None and at least
        three entries in `v`, H_m(v) has girth 12.

    Raises:
        TypeError: If m or an entry of `v` is not an integer.
        ValueError: If `v` is empty or too long, or an entry is even, repeated or out of range.

    >>> theorem1_violation(14, (1, 5, 13)) is None
    True
    >>> theorem1_violation(16, (1, 9))
    (0, 0, 1, 1)
    """
    m, vector = checked_vector(m, v)
    checks.integer("the length of v", len(vector), 1, _MAX_THEOREM_LENGTH)
    modulus = _even_side(m)
    pair_with_sum: dict[int, tuple[int, int]] = {}
    for i, j in combinations_with_replacement(range(len(vector)), 2):
        total = (vector[i] + vector[j]) % modulus
        if total in pair_with_sum:
            return *pair_with_sum[total], i, j
        pair_with_sum[total] = (i, j)
    return None
