"""Find block columns of a quasi-cyclic matrix that form an invertible square, to carry the parity.

A matrix of full rank always has such single columns, but need not have such block columns. The
search is depth first, from the last block column to the first, and takes a block column only if it
is independent of those taken before.

Circulants of size Z are polynomials modulo x^Z − 1. Over GF(2), x^(2Z) − 1 is the square of that,
and has the same irreducible factors. So the odd part of Z decides what is invertible, and the
search works on that smaller matrix.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .._algebra.block_columns import columns_of_blocks
from .._algebra.circulants import expand
from .._support.types import Array
from .elimination import plan_encoding

#: The search computes one rank for each block column, and at most this many more.
_SPARE_RANKS = 500


class ParityBlocks(NamedTuple):
    """The result of the search.

    Attributes:
        columns: The block columns in ascending order, or None if none were found.
        is_certain: False if the search gave up, so that such block columns may still exist.
    """

    columns: Array | None
    is_certain: bool = True


def dependent_rows(matrix: sp.csr_matrix) -> Array:
    """Return rows of a binary matrix without which the others are a basis of its row space."""
    return plan_encoding(matrix.T.tocsr()).info.astype(np.int64)


def find_parity_blocks(exponents: Array, size: int) -> ParityBlocks:
    """Search an exponent table `[block rows, block columns]` for an invertible square of blocks."""
    block_rows, block_columns = exponents.shape
    odd_size = size // (size & -size)
    transposed = expand(np.where(exponents < 0, -1, exponents % odd_size), odd_size).T.tocsr()

    def are_independent(blocks: list[int]) -> bool:
        columns = columns_of_blocks(blocks, odd_size)
        rank = transposed.shape[1] - len(plan_encoding(transposed[columns]).info)
        return rank == len(columns)

    taken: list[int] = []
    candidate = block_columns - 1
    ranks_left = block_columns + _SPARE_RANKS
    while len(taken) < block_rows:
        are_enough_left = candidate + 1 >= block_rows - len(taken)
        if not are_enough_left:
            if not taken:
                return ParityBlocks(None)
            candidate = taken.pop()
        elif not ranks_left:
            return ParityBlocks(None, is_certain=False)
        else:
            ranks_left -= 1
            if are_independent([*taken, candidate]):
                taken.append(candidate)
        candidate -= 1
    return ParityBlocks(np.array(taken[::-1]))
