"""`optimized_layer_order`: the order that `layer_order="optimized"` stands for, as plain data."""

from __future__ import annotations

from .._code.code import CodeLike, as_code, structure_of
from .._decoding.block_row_order import block_row_order
from .._decoding.options import MAX_ITERATIONS
from .._support import checks


def optimized_layer_order(code: CodeLike, num_iter: int) -> tuple[int, ...]:
    """Return the order of layers that `layer_order="optimized"` uses for this code.

    The search minimizes the protograph's EXIT threshold after `num_iter` layered iterations, for
    BPSK on AWGN. The result is the same on every machine.

    Args:
        code: A code, or its parity-check matrix.
        num_iter: The decoder's number of iterations.

    Returns:
        The block rows in the order of their updates, or the rows if the code is not quasi-cyclic.
        The result can be passed as `layer_order=`.

    Raises:
        TypeError: If an argument has the wrong type.
        ValueError: If `num_iter` is out of range, or if the code has more than 500,000 circulants,
            or as many edges if it is not quasi-cyclic.

    >>> from sionna_girth12 import nr_code
    >>> optimized_layer_order(nr_code(8448, 9984), num_iter=2)
    (1, 4, 5, 0, 3, 2)
    """
    num_iter = checks.integer("num_iter", num_iter, high=MAX_ITERATIONS)
    return block_row_order(structure_of(as_code(code)), "optimized", num_iter).block_rows
