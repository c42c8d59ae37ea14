"""From a value of `layer_order` to the order of a particular code's block rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._encoding.structure import Structure
from .._support.arithmetic import ceil_div
from .._support.types import Array
from .block_rows import block_row_size, is_quasi_cyclic
from .protograph.graph import protograph_of_code
from .protograph.order_search import search_order

#: The largest protograph whose order is searched.
MAX_SEARCHED_CIRCULANTS = 500_000
#: The search minimises the Eb/N0 at which a frame has this many wrong message bits on average.
_TARGET_ERRORS_PER_FRAME = 0.01


class BlockRowOrder(NamedTuple):
    """The order in which a layered decoder takes the block rows, and in each one the rows in turn.

    Attributes:
        block_rows: The numbers of the block rows, in the order of their updates.
        size: The number of rows in a block row. The last one may have fewer.
    """

    block_rows: tuple[int, ...]
    size: int

    def rows(self, row_count: int) -> Array:
        """Return the rows of a matrix in this order. Any rows past the block rows come last."""
        first_rows = self.size * np.array(self.block_rows)
        named_rows = (first_rows[:, None] + np.arange(self.size)).ravel()
        return np.append(named_rows[named_rows < row_count], np.arange(len(named_rows), row_count))


def block_row_order(
    code: Structure, layer_order: str | Sequence[int], num_iter: int
) -> BlockRowOrder:
    """Return the order of the mother code's block rows that a checked `layer_order` stands for.

    Raises:
        ValueError: If a sequence does not fit the code, or the code is too large for the search.
    """
    matrix = code.mother.matrix
    size = block_row_size(matrix)
    if not isinstance(layer_order, str):
        return BlockRowOrder(tuple(layer_order), _size_for_sequence(code, size, len(layer_order)))
    if layer_order == "optimized":
        return BlockRowOrder(_optimized(code, size, num_iter), size)
    natural = tuple(range(ceil_div(matrix.shape[0], size)))
    return BlockRowOrder(natural[::-1] if layer_order == "reversed" else natural, size)


def _size_for_sequence(code: Structure, size: int, length: int) -> int:
    """Return how many rows each entry of a sequence of this length names."""
    matrix = code.mother.matrix
    rows = matrix.shape[0]
    block_rows = ceil_div(rows, size)
    if length == block_rows:
        return size
    # Each entry may also name a single row, or a block row of another circulant size that fits.
    if length == rows or (rows % length == 0 and is_quasi_cyclic(matrix, rows // length)):
        return rows // length
    needed = f"{rows:,} rows" if size == 1 else f"{block_rows:,} block rows of {size:,} rows"
    without_repetitions = ", not counting those of its repetition symbols" if code.copies else ""
    raise ValueError(
        f"layer_order has {length:,} entries, but {code.name} has {needed}{without_repetitions}; "
        f"list each number from 0 to {block_rows - 1} once"
    )


@dataclass(frozen=True)
class _Search:
    """The arguments of a search. They compare equal if the results must be equal."""

    code: Structure = field(compare=False)
    code_digest: str
    message_bits: bytes
    size: int
    num_iter: int


def _optimized(code: Structure, size: int, num_iter: int) -> tuple[int, ...]:
    """Return the order with the lowest threshold that the search finds, or refuse a large code."""
    circulants = ceil_div(code.mother.matrix.nnz, size)
    if circulants > MAX_SEARCHED_CIRCULANTS:
        raise ValueError(
            f"layer_order='optimized' takes at most {MAX_SEARCHED_CIRCULANTS:,} circulants, or "
            f"edges if the code is not quasi-cyclic, but {code.name} has {circulants:,}; use "
            "'natural', 'reversed' or a sequence, or leave layer_order out"
        )
    message_bits = code.plan.info if code.chosen_info is None else code.chosen_info
    message_bytes = message_bits.astype(np.int64).tobytes()
    return _run_search(_Search(code, code.digest, message_bytes, size, num_iter))


@lru_cache(maxsize=32)
def _run_search(search: _Search) -> tuple[int, ...]:
    message_bits = np.frombuffer(search.message_bits, np.int64)
    graph = protograph_of_code(search.code, search.size, message_bits)
    target_ber = _TARGET_ERRORS_PER_FRAME / max(len(message_bits), 1)
    return tuple(search_order(graph, search.num_iter, target_ber).tolist())
