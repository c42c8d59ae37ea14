"""The format "matlab": a .mat file for the LDPC functions of MATLAB's Communications Toolbox.

`ldpcEncoderConfig(H)` needs a sparse logical (n − k) × n matrix whose last n − k columns are
invertible over GF(2). Any code has one, once dependent rows are dropped and the columns permuted.
`ldpcQuasiCyclicMatrix(blockSize, P)` builds H from an exponent table with our sign of the shifts.
Such a table exists only if no row is dependent and whole block columns can carry the parity.
"""

from typing import IO, NamedTuple

import numpy as np

from .._algebra.block_columns import columns_of_blocks
from .._code.code import Code, structure_of
from .._encoding.parity_blocks import dependent_rows, find_parity_blocks
from .._support.types import Array


class _BlockOrder(NamedTuple):
    """An order of the block columns that ends with an invertible square, or why there is none."""

    columns: Array | None
    obstacle: str = ""


def write(code: Code, stream: IO[bytes]) -> list[str]:
    """Write `H`, `columnOrder` and `punctured`, and if possible `P` and `blockSize`.

    Column j of H is column `columnOrder(j)` of `code.pcm`. Both vectors count from 1.

    Returns:
        The warnings for the user.
    """
    from scipy.io import savemat

    pcm = structure_of(code).pcm
    if not 0 < code.k < pcm.shape[1]:
        raise ValueError(
            f"MATLAB's encoder needs both message and parity bits, but {code.name} has k = "
            f"{code.k} and {pcm.shape[1]} columns; the format 'mat' holds any matrix"
        )
    parity_columns = np.delete(np.arange(pcm.shape[1]), code.info_positions)
    column_order = np.append(code.info_positions, parity_columns)
    variables: dict[str, object] = {}
    warnings = []

    exponents, size = code.exponents, code.lifting_size
    if exponents is not None and size is not None:
        blocks = _block_order(code, exponents, size, column_order)
        if blocks.columns is None:
            warnings.append(
                f"{code.name} gets no table P for ldpcQuasiCyclicMatrix, because {blocks.obstacle}"
                "; pass the file's H to ldpcEncoderConfig"
            )
        else:
            column_order = columns_of_blocks(blocks.columns, size)
            variables = {"P": exponents[:, blocks.columns].astype(float), "blockSize": float(size)}
    if not np.array_equal(column_order[: code.k], code.info_positions):
        warnings.append(
            f"the message of {code.name} does not fill whole block columns, so MATLAB maps "
            "messages to different codewords of the same code"
        )

    if pcm.shape[0] > len(parity_columns):
        pcm = pcm[np.delete(np.arange(pcm.shape[0]), dependent_rows(pcm[:, parity_columns]))]
    variables["H"] = pcm[:, column_order].astype(bool).tocsc()
    variables["columnOrder"] = column_order + 1.0
    variables["punctured"] = np.flatnonzero(np.isin(column_order, code.punctured)) + 1.0
    savemat(stream, variables, do_compression=True)
    return warnings


def _block_order(code: Code, exponents: Array, size: int, encoder_order: Array) -> _BlockOrder:
    """Order the block columns for MATLAB: if possible as `encoder_order` does, message first."""
    block_rows, block_columns = exponents.shape[:2]
    if exponents.ndim == 3:
        return _BlockOrder(None, "some of its blocks are sums of circulants, which P cannot hold")
    rank = block_columns * size - code.k
    if rank < block_rows * size:
        return _BlockOrder(
            None,
            f"its {block_rows * size:,} rows have only rank {rank:,}, so no square submatrix of "
            "its block columns is invertible",
        )
    own_blocks = encoder_order[::size] // size
    if np.array_equal(columns_of_blocks(own_blocks, size), encoder_order):
        return _BlockOrder(own_blocks)

    parity = find_parity_blocks(exponents, size)
    if parity.columns is None:
        verdict = "there are no" if parity.is_certain else "a limited search found no"
        return _BlockOrder(
            None, f"{verdict} {block_rows} block columns that form an invertible square"
        )
    message_blocks = np.delete(np.arange(block_columns), parity.columns)
    return _BlockOrder(np.append(message_blocks, parity.columns))
