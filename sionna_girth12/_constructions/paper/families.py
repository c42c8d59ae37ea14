"""The two code families of the paper (arXiv 1403.6090): H_m(v) and M_m(v).

For each entry p of the vector v and each j below m/2, H_m(v) has one bit in the checks 2j and
(2j + p) mod m (section II). M_m(v) adds one check for each entry of v, which holds all the bits of
that entry (section III).
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..._algebra.graph import column_weights, incidence, row_weights
from ..._code.code import Code, CodeLike, as_code, structure_of
from ..._support import checks
from .board import checked_vector, diagonal_squares
from .edge_colouring import edge_colours
from .sidon import MAX_ROW_WEIGHT, algebraic_vector
from .table_one import TABLE_I


def cycle_code(
    t: int | None = None, *, m: int | None = None, v: Iterable[int] | None = None
) -> Code:
    """Build the paper's cycle code H_m(v), which has column weight 2 and row weight t.

    For each entry p of v, it has a bit for each black square of `broken_diagonal(m, p)`. Give
    either t, or both m and v.

    Args:
        t: The row weight, from 3 to 128, for a code of girth 12. Up to t = 20, m and v are those
            of the paper's Table I. For larger t they come from `algebraic_vector`.
        m: The number of checks, even or odd.
        v: Distinct odd numbers from 1 to m. The girth is 12 only if they satisfy Theorem 1; see
            `theorem1_violation`.

    Returns:
        A binary code, whose column i·⌊m/2⌋ + j is square j of the entry v[i].

    Raises:
        TypeError: If neither t nor both m and v are given, or if one of them is not an integer.
        ValueError: If t or m is out of range, or v is not a valid vector for m.

    >>> code = cycle_code(3)
    >>> code.n, code.k, code.girth
    (21, 8, 12)
    >>> cycle_code(m=8, v=(1, 3, 5, 7)).girth
    8
    """
    m, vector = _board_and_vector(t, m, v)
    return _board_code(m, vector, column_weight=2)


def weight3_code(
    t: int | CodeLike | None = None, *, m: int | None = None, v: Iterable[int] | None = None
) -> Code:
    """Build the paper's code M_m(v), which has column weight 3 and girth 6.

    It has the m checks of H_m(v), and then one more for the bits of each entry of v. Give either
    t, or both m and v.

    Args:
        t: The row weight of the cycle code, from 3 to 128, which picks m and v as in `cycle_code`.
            It may also be any cycle code, such as `cage_code(7)`. The bits of that code are
            coloured so that those of one check differ, and each colour gets a new check.
        m: The number of checks of the cycle code, even or odd.
        v: Distinct odd numbers from 1 to m.

    Returns:
        A binary code with the columns of the cycle code.

    Raises:
        TypeError: If neither t nor both m and v are given, or if one of them has a wrong type.
        ValueError: If t or m is out of range, v is not a valid vector for m, or the given code has
            a column whose weight is not 2.

    >>> code = weight3_code(12)
    >>> code.n, code.k
    (1596, 1320)
    """
    is_code = isinstance(t, Code) or getattr(t, "ndim", 0) == 2
    if is_code and m is None and v is None:
        return _with_colour_checks(as_code(t))
    m, vector = _board_and_vector(t, m, v)
    return _board_code(m, vector, column_weight=3)


def _with_colour_checks(base: Code) -> Code:
    """Return a cycle code with one more check for each colour of an edge colouring of its graph."""
    pcm = structure_of(base).pcm
    rows, columns = pcm.shape
    weights = column_weights(pcm)
    if (weights != 2).any():
        column = np.flatnonzero(weights != 2)[0]
        raise ValueError(
            f"weight3_code needs a cycle code, whose columns all have weight 2, but column "
            f"{column} of {base.name} has weight {weights[column]}"
        )
    checks_of_bit = pcm.tocsc().indices.reshape(columns, 2)
    max_degree = int(row_weights(pcm).max())
    checks.dense_size("the table of colours", (rows, 2 * max_degree), "even out the row weights")
    colours = edge_colours(checks_of_bit, rows, max_degree)
    return Code(
        incidence(np.column_stack([checks_of_bit, rows + colours]), rows + colours.max() + 1),
        name=f"M({base.name})",
        punctured=base.punctured,
        construction={"function": "weight3_code", "base": base.construction or base.name},
    )


def _board_and_vector(
    t: object, m: int | None, v: Iterable[int] | None
) -> tuple[int, tuple[int, ...]]:
    """Return the (m, v) that a user's arguments ask for."""
    if t is None and m is not None and v is not None:
        return checked_vector(m, v)
    if t is None or m is not None or v is not None:
        raise TypeError(f"give either t, or both m and v, not t={t!r}, m={m!r}, v={v!r:.60}")
    t = checks.integer("t", t, 3, MAX_ROW_WEIGHT)
    return TABLE_I.get(t) or algebraic_vector(t)


def _board_code(m: int, v: tuple[int, ...], column_weight: int) -> Code:
    """Return H_m(v) for the column weight 2, and M_m(v) for 3."""
    t = len(v)
    bits_per_diagonal = m // 2
    length = t * bits_per_diagonal
    rows = m if column_weight == 2 else m + t
    checks.matrix_size(rows, length, column_weight * length)
    checks_of_bit = np.concatenate([diagonal_squares(m, p) for p in v])
    if column_weight == 2:
        name = f"H_{m}"
        function = "cycle_code"
    else:
        name = f"M_{m}"
        function = "weight3_code"
        diagonal_of_bit = np.arange(length) // bits_per_diagonal
        checks_of_bit = np.column_stack([checks_of_bit, m + diagonal_of_bit])
    # m alone names a code of Table I, except for m = 510, which is there twice.
    if TABLE_I.get(t) != (m, v) or m == 510:
        name += f"(t={t})"
    return Code(
        incidence(checks_of_bit, rows),
        name=name,
        construction={"function": function, "m": m, "v": v},
    )
