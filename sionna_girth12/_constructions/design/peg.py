"""`peg_code`: a binary code with given variable-node degrees, by progressive edge growth."""

import numbers
from collections.abc import Mapping

import numpy as np

from ..._code.code import Code
from ..._support import checks
from ..._support.types import Array
from .sparse_graphs import grow_matrix

MAX_EDGES = 1_000_000
MAX_DEGREE = 100
#: The searches of all edges together visit at most this many check nodes.
_MAX_VISITS = 10**9
#: The shares may miss a sum of 1 by so much, since published ones are rounded.
_SHARE_TOLERANCE = 0.005


def peg_code(n: int, m: int, degrees: int | Mapping[int, float], seed: int = 0) -> Code:
    """Build a binary LDPC code by progressive edge growth (PEG).

    The columns get their edges one at a time, from the lowest degree to the highest. Each edge goes
    to a check node that is as far away as possible, and among those to one of the lowest degree.
    See Hu, Eleftheriou and Arnold, "Regular and irregular progressive edge-growth Tanner graphs"
    (2005). The search for an edge visits at most 10^9 / E check nodes, where E is the number of
    edges. That covers all of them up to about n = 25,000 for a (3, 6) code. Any further check node
    counts as far enough.

    Args:
        n: The number of columns, which is the code's length.
        m: The number of rows, below n. The code has k = n - m, or more if rows are dependent.
        degrees: The degree of all variable nodes, or `{degree: share of the columns}`. The shares
            count nodes, not edges, and add up to 1. A degree is at most m, and at most 100.
        seed: The random seed. The same arguments give the same code on every machine.

    Returns:
        The code. Its columns are sorted by descending degree, so the first ones, which carry the
        message if they can, are the best protected.

    Raises:
        TypeError: If an argument has a wrong type.
        ValueError: If an argument is out of range, the shares do not add up to 1, or the matrix
            would have more than a million ones.

    >>> code = peg_code(96, 48, {2: 0.5, 3: 0.25, 5: 0.25})
    >>> code.n, code.k, code.pcm.nnz
    (96, 48, 288)
    """
    n = checks.integer("n", n, 2, MAX_EDGES)
    m = checks.integer("m, the number of rows,", m, 1, n - 1)
    seed = checks.seed(seed)
    shares = _checked_shares(degrees, min(m, MAX_DEGREE))
    column_degrees = _column_degrees(shares, n)
    if column_degrees.sum() > MAX_EDGES:
        raise ValueError(
            f"n={n:,} and degrees={degrees!r:.60} give {column_degrees.sum():,} ones, past the "
            f"limit of {MAX_EDGES:,}; for a longer code, lift a short one"
        )
    max_reached = min(m, _MAX_VISITS // int(column_degrees.sum()))
    matrix = grow_matrix(column_degrees, m, np.empty(0, int), seed, max_reached)
    is_regular = len(shares) == 1
    recorded = int(column_degrees[0]) if is_regular else shares
    return Code(
        matrix[:, ::-1],
        name=f"PEG dv={recorded}" if is_regular else "irregular PEG",
        construction={"function": "peg_code", "n": n, "m": m, "degrees": recorded, "seed": seed},
    )


def _checked_shares(degrees: object, max_degree: int) -> dict[int, float]:
    """Return the share of the columns for each degree, by ascending degree."""
    if isinstance(degrees, numbers.Integral):
        return {checks.integer("degrees", degrees, 1, max_degree): 1.0}
    if not isinstance(degrees, Mapping):
        raise TypeError(
            f"degrees must be an integer or {{degree: share of the columns}}, not {degrees!r:.60}"
        )
    shares = {}
    for degree, share in degrees.items():
        checked_degree = checks.integer("a degree in degrees", degree, 1, max_degree)
        shares[checked_degree] = checks.real(f"the share of degree {degree}", share, 0, 1)
    total = sum(shares.values())
    if abs(total - 1) > _SHARE_TOLERANCE:
        raise ValueError(f"the shares in degrees must add up to 1, not to {total:g}")
    return dict(sorted(shares.items()))


def _column_degrees(shares: dict[int, float], n: int) -> Array:
    """Return n ascending degrees in these shares, rounded by the largest remainders."""
    exact_counts = n * np.array(list(shares.values())) / sum(shares.values())
    counts = np.floor(exact_counts).astype(np.int64)
    by_remainder = np.argsort(counts - exact_counts, kind="stable")
    counts[by_remainder[: n - counts.sum()]] += 1
    return np.repeat(list(shares), counts)
