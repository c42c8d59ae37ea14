"""Row operations over GF(2) on bits that are packed into uint64 words.

There are two layouts. In a packed row, bit b of word w is the entry in column 64w + b. In a
bit-sliced block of 64 rows there is one word for each column, and its bit b belongs to row b.
"""

import numpy as np

from .._support.arithmetic import ceil_div
from .._support.jit import kernel
from .._support.types import Array


@kernel
def eliminate_pivots(start: Array, columns: Array, pivots: Array, words: Array) -> None:
    """Add rows of a triangular matrix to 64 bit-sliced rows, until those are zero in its pivots.

    `start` and `columns` are the triangular matrix in CSR form, and `pivots` holds the pivot column
    of each of its rows, as from `triangulate`. `words`, uint64 `[columns]`, is changed in place.
    """
    for row in range(len(pivots) - 1, -1, -1):
        rows_with_pivot = words[pivots[row]]
        if rows_with_pivot:
            for edge in range(start[row], start[row + 1]):
                words[columns[edge]] ^= rows_with_pivot


@kernel
def add_rows(start: Array, columns: Array, selection: Array, words: Array) -> None:
    """Add rows of the CSR matrix (`start`, `columns`) to the 64 bit-sliced rows in `words`.

    Row i of the matrix is added to row b of `words` if bit b of `selection[i]` is set.
    """
    for row in range(len(selection)):
        if selection[row]:
            for edge in range(start[row], start[row + 1]):
                words[columns[edge]] ^= selection[row]


@kernel
def row_reduce(matrix: Array, order: Array) -> tuple[Array, Array]:
    """Run Gauss-Jordan elimination on packed rows, in place and without row swaps.

    Args:
        matrix: uint64 `[rows, words]`, from `pack_rows`.
        order: The columns, in the order in which they are tried as pivots.

    Returns:
        The pivot rows, and the column of each. Their number is the rank.
    """
    rows, words = matrix.shape
    is_pivot = np.zeros(rows, np.bool_)
    pivot_rows = np.empty(rows, np.int64)
    pivot_columns = np.empty(rows, np.int64)
    pivot_words = np.empty(words, np.uint64)
    rank = 0
    for column in order:
        column_word = column >> 6
        column_mask = np.uint64(1) << np.uint64(column & 63)
        pivot = 0
        while pivot < rows and (is_pivot[pivot] or not matrix[pivot, column_word] & column_mask):
            pivot += 1
        if pivot == rows:
            continue
        for word in range(words):
            pivot_words[word] = matrix[pivot, word]
        for row in range(rows):
            if row != pivot and matrix[row, column_word] & column_mask:
                for word in range(words):
                    matrix[row, word] ^= pivot_words[word]
        is_pivot[pivot] = True
        pivot_rows[rank] = pivot
        pivot_columns[rank] = column
        rank += 1
        if rank == rows:
            break
    return pivot_rows[:rank], pivot_columns[:rank]


def words_for(bits: int) -> int:
    """Return the number of uint64 words that hold a packed row of this many bits."""
    return ceil_div(bits, 64)


def pack_rows(bits: Array) -> Array:
    """Pack bits `[rows, columns]` into uint64 `[rows, ⌈columns / 64⌉]`, padded with zeros."""
    padded = np.zeros((len(bits), 8 * words_for(bits.shape[1])), np.uint8)
    packed = np.packbits(bits, axis=1, bitorder="little")
    padded[:, : packed.shape[1]] = packed
    return padded.view(np.uint64)


def unpack_rows(words: Array, count: int) -> Array:
    """Return the first `count` bits of each packed row, as uint8."""
    as_bytes = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(as_bytes, axis=-1, count=count, bitorder="little")


def bit_column(matrix: Array, column: int) -> Array:
    """Return one column of a matrix of packed rows, as uint64 zeros and ones."""
    return (matrix[:, column >> 6] >> np.uint64(column & 63)) & np.uint64(1)
