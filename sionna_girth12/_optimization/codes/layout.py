"""`Layout`: the blocks of a quasi-cyclic matrix that gives exactly (k, n), and is easy to encode.

The block columns hold the message and then one parity block for each block row:

                      message     core parity    other parity
    core rows       [  free    | dual diagonal |      0           ]
    other rows      [  free    |     free      | lower triangular ]

The core, if there is one, is that of Wi-Fi and 5G NR. Its first parity column has three circulants,
two of them equal, so the sum of its block rows gives the first parity block. All other parity
blocks follow by back-substitution. The first message blocks may be punctured. Where the circulant
size does not divide k, the last message block is shortened. Where it does not divide n − k, the
last block row and its parity block are cut short.
"""

import math
from typing import NamedTuple, Unpack

import numpy as np

from ..._algebra.circulants import expand
from ..._code.code import Code, Labels
from ..._constructions.design.protograph_shifts import FREE
from ..._support.arithmetic import ceil_div
from ..._support.types import Array

#: The first parity column has three circulants, so the core needs as many block rows.
MIN_CORE_ROWS = 3
#: Geometric means of a protograph's numbers of rows and columns. A large one allows finer degrees
#: and a greater minimum distance, but is slower to anneal.
_PROTOGRAPH_SIDES = (13, 19, 27, 38)


class Layout(NamedTuple):
    """The sizes that fix a matrix's blocks.

    Attributes:
        k: The number of information bits.
        n: The number of transmitted bits.
        size: The circulant size.
        punctured_columns: This many of the first block columns are not transmitted.
        core_rows: The number of block rows in the core, which are all whole. It may be 0.
    """

    k: int
    n: int
    size: int
    punctured_columns: int
    core_rows: int

    @property
    def checks(self) -> int:
        """The number of rows of the lifted matrix."""
        return self.n - self.k + self.punctured_columns * self.size

    @property
    def message_columns(self) -> int:
        """The number of block columns that hold the message."""
        return ceil_div(self.k, self.size)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of block rows and of block columns."""
        rows = ceil_div(self.checks, self.size)
        return rows, self.message_columns + rows

    def row_shares(self) -> Array:
        """Return for each block row the share of its rows that the matrix keeps."""
        return _kept_shares(self.checks, self.size)

    def column_shares(self) -> Array:
        """Return for each block column the share of its columns that the matrix keeps."""
        return np.append(_kept_shares(self.k, self.size), self.row_shares())

    def fixed_shifts(self) -> Array:
        """Return the shifts of the circulants that every such matrix has, and elsewhere `FREE`."""
        shifts = np.full(self.shape, FREE)
        parity = shifts[:, self.message_columns :]
        np.fill_diagonal(parity, 0)
        if self.core_rows:
            chain = np.arange(self.core_rows - 1)
            parity[chain, chain + 1] = 0
            parity[[0, self.core_rows - 1], 0] = 1 % self.size
            parity[self.core_rows // 2, 0] = 0
        return shifts

    def optional_blocks(self) -> Array:
        """Return for each block whether the search may choose to have a circulant there."""
        rows, columns = np.indices(self.shape)
        parity_index = columns - self.message_columns
        return (parity_index < 0) | ((rows >= self.core_rows) & (parity_index < rows))

    def edges_of_blocks(self) -> Array:
        """Return for each block the most edges that a circulant there can have, once it is cut."""
        kept_rows = np.rint(self.row_shares() * self.size).astype(np.int64)
        kept_columns = np.rint(self.column_shares() * self.size).astype(np.int64)
        return np.minimum.outer(kept_rows, kept_columns)

    def code(self, exponents: Array, row_order: Array, **labels: Unpack[Labels]) -> Code:
        """Return the code of an exponent table, with its block rows in `row_order`.

        A block row that is cut must stay the last.
        """
        labels["info_positions"] = np.arange(self.k)
        labels["punctured"] = np.arange(self.punctured_columns * self.size)
        if self.k % self.size == 0 and self.n % self.size == 0:
            return Code.from_exponents(exponents[row_order], self.size, **labels)
        parity = self.message_columns * self.size + np.arange(self.checks)
        pcm = expand(exponents[row_order], self.size)[: self.checks]
        return Code(pcm[:, np.append(np.arange(self.k), parity)], **labels)


def circulant_sizes(k: int, n: int) -> list[int]:
    """Return the circulant sizes that are worth a try, in ascending order.

    They give protographs of about `_PROTOGRAPH_SIDES`. Near each of those, a size is best if it
    divides k and n, and otherwise if it leaves few rows for a cut block row.
    """
    redundancy = n - k
    largest = redundancy // MIN_CORE_ROWS
    sizes = set()
    for side in _PROTOGRAPH_SIDES:
        ideal = min(math.sqrt(n * redundancy) / side, largest)
        near = range(math.ceil(ideal / 1.25), min(math.ceil(ideal * 1.25), largest) + 1)
        ranked = [
            (math.gcd(k, n) % size > 0, 100 * (redundancy % size) // redundancy, abs(size - ideal))
            for size in near
        ]
        sizes.add(near[ranked.index(min(ranked))])
    return sorted(sizes)


def _kept_shares(count: int, size: int) -> Array:
    """Return how full each block is, if `count` rows or columns fill blocks of `size` in turn."""
    return np.minimum(count - np.arange(0, count, size), size) / size
