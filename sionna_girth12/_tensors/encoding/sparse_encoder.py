"""Encoding of long codes by a parity-check matrix in approximate lower triangular form.

`_encoding/plan.py` brings the matrix into that form. It splits the parity bits into the pivots,
which the triangle gives by substitution, and a few gap bits. Encoding has four steps:

1. Solve the triangle for the pivots, with the gap bits set to zero.
2. Compute the syndrome of the rows outside the triangle, the gap rows.
3. Multiply that syndrome by a dense inverse matrix, which gives the gap bits.
4. Solve the triangle again, with the true gap bits.

With no gap, step 4 is all. Tensors in this file are `[bits, frames]`, unless stated.
"""

import numpy as np
import scipy.sparse as sp

from ..._decoding.index_tables import padded_groups
from ..._encoding.plan import EncodingPlan
from ..._encoding.stages import SubstitutionStages, substitution_stages
from ..._encoding.structure import Structure
from ..._support.arithmetic import ceil_div
from ..._support.types import Array
from ..ops import Ops, Tensor
from ..syndrome import parity
from .output_order import output_order

_BITS_PER_BYTE = 8
#: The dense inverse stays packed in words of three bytes, which a float32 holds exactly. They are
#: floats because TensorFlow cannot gather bytes on a GPU.
_BYTES_PER_WORD = 3
_BITS_PER_WORD = _BITS_PER_BYTE * _BYTES_PER_WORD
#: This many rows of words are unpacked at a time.
_WORDS_PER_BLOCK = 11
_BYTES_PER_BLOCK = _BYTES_PER_WORD * _WORDS_PER_BLOCK
_ROWS_PER_BLOCK = _BITS_PER_WORD * _WORDS_PER_BLOCK
#: On an accelerator, rows of different weights share a gather if that at most doubles its size.
_MAX_PADDED_GROWTH = 2


class SparseEncoder:
    """An encoder that follows the four steps above."""

    def __init__(self, ops: Ops, code: Structure) -> None:
        plan = code.plan
        stages = substitution_stages(plan, few_operations=ops.on_accelerator)
        triangle_rows = stages.products[0]
        self._ops = ops
        self._triangle = _TriangularSolver(ops, stages)
        self._message_terms = _SparseProduct(ops, triangle_rows[:, plan.info])
        self._output_order = output_order(ops, [plan.info, plan.gap_bits, plan.pivots], code.sent)
        self._has_gap = len(plan.gap_bits) > 0
        if self._has_gap:
            known_columns = np.append(plan.info, plan.pivots)
            self._gap_terms = _SparseProduct(ops, triangle_rows[:, plan.gap_bits])
            self._gap_syndrome = _SparseProduct(ops, _gap_rows(plan)[:, known_columns])
            self._gap_inverse = _PackedProduct(ops, plan.solver, len(plan.gap_bits))

    def encode(self, messages: Tensor) -> Tensor:
        """Encode `[frames, k]` to `[frames, n]`."""
        ops = self._ops
        known_bits = ops.transpose(messages)
        right_side = self._message_terms(known_bits)
        if self._has_gap:
            trial_word = ops.concat([known_bits, self._triangle.solve(right_side)])
            gap_bits = self._gap_inverse(self._gap_syndrome(trial_word))
            known_bits = ops.concat([known_bits, gap_bits])
            right_side = parity(ops, right_side + self._gap_terms(gap_bits))
        codewords = ops.once(ops.concat([known_bits, self._triangle.solve(right_side)]))
        return ops.transpose(ops.once(ops.take(codewords, self._output_order())))


def _gap_rows(plan: EncodingPlan) -> sp.csr_matrix:
    """Return the independent rows of the parity-check matrix that lie outside the triangle."""
    ones = np.ones(len(plan.gap_columns))
    shape = (len(plan.gap_bits), plan.length)
    return sp.csr_matrix((ones, plan.gap_columns, plan.gap_start), shape)


def _with_zero_row(ops: Ops, bits: Tensor) -> Tensor:
    """Append the row of zeros that the padding of an index table points to."""
    return ops.concat([bits, ops.zeros_like(bits[:1])])


class _SparseProduct:
    """Multiplication by a sparse binary matrix, modulo 2.

    Each row's list of columns is padded to a power of 2. Rows of one padded width then share a
    gather, so a few gathers serve any mix of row weights.
    """

    def __init__(self, ops: Ops, matrix: sp.csr_matrix) -> None:
        row_weights = np.diff(matrix.indptr)
        widths = 2 ** np.ceil(np.log2(np.maximum(row_weights, 1))).astype(int)
        zero_row = matrix.shape[1]
        column_of_entry = np.append(matrix.indices, zero_row)
        padding_entry = len(matrix.indices)
        self._ops = ops
        column_tables = []
        for width in np.unique(widths):
            rows = np.flatnonzero(widths == width)
            slots = np.arange(width)[:, None]
            is_entry = slots < row_weights[rows]
            entries = np.where(is_entry, matrix.indptr[rows] + slots, padding_entry)
            column_tables.append(column_of_entry[entries])
        if ops.on_accelerator:
            column_tables = padded_groups(column_tables, zero_row, _MAX_PADDED_GROWTH)
        #: For each width, the columns `[width, rows]` that its rows sum.
        self._column_tables = [ops.table(columns) for columns in column_tables]
        rows_by_width = np.argsort(widths, kind="stable")
        self._original_order = ops.table(np.argsort(rows_by_width))

    def __call__(self, bits: Tensor) -> Tensor:
        """Map `[columns, frames]` to `[rows, frames]`."""
        ops = self._ops
        padded = ops.once(_with_zero_row(ops, bits))
        sums = [ops.sum(ops.take(padded, columns()), 0) for columns in self._column_tables]
        return ops.take(ops.once(parity(ops, ops.concat(sums))), self._original_order())


class _TriangularSolver:
    """Forward substitution over GF(2), in the stages that `_encoding/stages.py` lays out.

    Sparse products first shorten the chains of pivots that depend on each other. Each step of a
    loop then adds a list of solved pivots, the sources, to later ones, the targets.
    """

    def __init__(self, ops: Ops, stages: SubstitutionStages) -> None:
        self._ops = ops
        self._products = [_SparseProduct(ops, matrix) for matrix in stages.products[1:]]
        self._num_steps = len(stages.sources)
        self._sources = ops.table(stages.sources)
        self._targets = ops.table(stages.targets)
        self._first_step = ops.table(np.zeros((), int))

    def solve(self, right_side: Tensor) -> Tensor:
        """Return the pivots, given what the other bits add to each row of the triangle."""
        ops = self._ops
        for product in self._products:
            right_side = product(right_side)
        if self._num_steps == 0:
            return right_side
        sources = self._sources()
        targets = self._targets()

        def substitute(state: tuple[Tensor, Tensor]) -> tuple[Tensor, Tensor]:
            step, sums = state
            solved_pivots = parity(ops, ops.take(sums, ops.take(sources, step)))
            return step + 1, ops.add_rows(sums, ops.take(targets, step), solved_pivots)

        start = (self._first_step(), _with_zero_row(ops, right_side))
        _, sums = ops.loop(substitute, start, self._num_steps)
        return parity(ops, sums[:-1])


class _PackedProduct:
    """Multiplication by a dense binary matrix of `size` × `size`, modulo 2.

    Bit b of `packed[j, i]` is the entry in row 8j + b and column i. To bound the memory, a loop
    unpacks one block of rows at a time.
    """

    def __init__(self, ops: Ops, packed: Array, size: int) -> None:
        num_blocks = ceil_div(len(packed), _BYTES_PER_BLOCK)
        padded = np.pad(packed, [(0, num_blocks * _BYTES_PER_BLOCK - len(packed)), (0, 0)])
        rows = np.arange(num_blocks * _ROWS_PER_BLOCK)
        self._ops = ops
        self._size = size
        self._num_blocks = num_blocks
        word_bytes = padded.reshape(num_blocks, _WORDS_PER_BLOCK, _BYTES_PER_WORD, 1, size)
        words = np.zeros((num_blocks, _WORDS_PER_BLOCK, 1, size), np.float32)
        for byte in range(_BYTES_PER_WORD):
            words += word_bytes[:, :, byte] * np.float32(2 ** (_BITS_PER_BYTE * byte))
        self._blocks = ops.table(words)
        self._rows_of_block = ops.table(rows.reshape(num_blocks, _ROWS_PER_BLOCK))
        #: Bit b of a word x is the parity of floor(x · 2^-b).
        self._right_shifts = ops.table(0.5 ** np.arange(_BITS_PER_WORD)[:, None])
        self._first_block = ops.table(np.zeros((), int))

    def __call__(self, bits: Tensor) -> Tensor:
        """Map `[size, frames]` to `[size, frames]`."""
        ops = self._ops
        blocks = self._blocks()
        rows_of_block = self._rows_of_block()

        def multiply_block(state: tuple[Tensor, Tensor]) -> tuple[Tensor, Tensor]:
            block, sums = state
            packed = ops.take(blocks, block)
            unpacked = parity(ops, ops.floor(packed * self._right_shifts()))
            products = ops.binary_matmul(ops.reshape(unpacked, [_ROWS_PER_BLOCK, self._size]), bits)
            return block + 1, ops.add_rows(sums, ops.take(rows_of_block, block), products)

        # The number of frames may be unknown here, so one row of zeros is repeated by a gather.
        first_row_repeated = 0 * ops.reshape(rows_of_block, [-1])
        zeros = ops.take(ops.zeros_like(bits), first_row_repeated)
        _, sums = ops.loop(multiply_block, (self._first_block(), zeros), self._num_blocks)
        return parity(ops, sums[: self._size])
