"""Forward substitution in few parallel stages, for tensor frameworks, which pay for each operation.

The triangle of an encoding plan says x = b + L·x over GF(2). Here x holds the pivots, b is the part
of each row that the other columns give, and L is strictly lower triangular.

1. Recursive doubling: multiplying by I + L gives x = (I + L)·b + L²·x, whose chains of dependent
   pivots are half as long. This is repeated while the chains are long and L² stays sparse.
2. Level scheduling: a pivot's level is the length of the longest chain that it depends on. The
   additions of one level are independent of each other, and so are done together.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .._algebra.graph import row_weights
from .._support.jit import kernel
from .._support.types import Array
from .plan import EncodingPlan

#: L² may have this many times the nonzero entries of all triangle rows.
_MAX_FILL = 2
#: A product passes over all pivots, so up to this many levels it is cheaper to go level by level.
_FEW_LEVELS = 128
#: The same two limits where the number of operations counts for more than their size.
_MAX_FILL_FOR_FEW_OPERATIONS = 4
_FEW_LEVELS_FOR_FEW_OPERATIONS = 2
#: There L² is worth computing even if it has this multiple before its terms merge and cancel.
_MAX_TERMS_FOR_FEW_OPERATIONS = 64
#: There a step is also wider: up to this many times the mean number of additions in a level.
_MAX_WIDENING = 4


class SubstitutionStages(NamedTuple):
    """The operations that give the pivots, which are numbered in the order of the triangle rows."""

    #: Matrices that are applied in turn. The first gives b from all columns, with zero pivots.
    products: list[sp.csr_matrix]
    #: `[steps, width]` each. After the products, step s adds the pivots `sources[s]` to the pivots
    #: `targets[s]`. Both are padded with the number of pivots, which names a dummy entry.
    sources: Array
    targets: Array


def substitution_stages(plan: EncodingPlan, few_operations: bool = False) -> SubstitutionStages:
    """Return the stages that solve the triangle of an encoding plan.

    With `few_operations` they are fewer and larger, as suits a GPU.
    """
    few_levels = _FEW_LEVELS_FOR_FEW_OPERATIONS if few_operations else _FEW_LEVELS
    max_fill = _MAX_FILL_FOR_FEW_OPERATIONS if few_operations else _MAX_FILL
    max_terms = _MAX_TERMS_FOR_FEW_OPERATIONS if few_operations else _MAX_FILL
    pivot_count = len(plan.pivots)
    ones = np.ones(len(plan.columns), int)
    triangle_rows = sp.csr_matrix((ones, plan.columns, plan.start), (pivot_count, plan.length))
    identity = sp.identity(pivot_count, int, "csr")
    lower = _modulo_two(triangle_rows[:, plan.pivots] + identity)  # Removes the diagonal.
    products = [triangle_rows]
    while _levels(lower.indptr, lower.indices).max(initial=0) > few_levels:
        max_entries_of_square = row_weights(lower)[lower.indices].sum()
        if max_entries_of_square > max_terms * triangle_rows.nnz:
            break
        square = _modulo_two(lower @ lower)
        if square.nnz > max_fill * triangle_rows.nnz:
            break
        products.append(lower + identity)
        lower = square
    sources, targets = _schedule_by_level(lower, _MAX_WIDENING if few_operations else 1)
    return SubstitutionStages(products, sources, targets)


def _modulo_two(matrix: sp.csr_matrix) -> sp.csr_matrix:
    """Reduce an integer matrix modulo 2 in place, and return it."""
    matrix.data %= 2
    matrix.eliminate_zeros()
    return matrix


def _schedule_by_level(lower: sp.csr_matrix, widening: int) -> tuple[Array, Array]:
    """Return the sources and targets of the additions that L asks for, in steps of equal width.

    The width is about `widening` times the mean number of additions in a level, unless the largest
    level needs less. A larger level takes several steps, and the last step of each level is padded.
    """
    dummy = lower.shape[0]
    additions = lower.tocoo()
    level = _levels(lower.indptr, lower.indices)[additions.row]
    by_level = np.argsort(level, kind="stable")
    level_sizes = np.bincount(level, minlength=1)
    width = min(widening * additions.nnz // len(level_sizes) + 1, max(int(level_sizes.max()), 1))
    padding = -level_sizes % width
    earlier_padding = padding.cumsum() - padding
    slots = np.arange(additions.nnz) + np.repeat(earlier_padding, level_sizes)
    sources = np.full(additions.nnz + padding.sum(), dummy)
    targets = sources.copy()
    sources[slots] = additions.col[by_level]
    targets[slots] = additions.row[by_level]
    return sources.reshape(-1, width), targets.reshape(-1, width)


@kernel
def _levels(start: Array, columns: Array) -> Array:
    """Return the level of each row of a strictly lower triangular matrix in CSR form."""
    level = np.zeros(len(start) - 1, np.int64)
    for row in range(len(level)):
        for edge in range(start[row], start[row + 1]):
            level[row] = max(level[row], level[columns[edge]] + 1)
    return level
