"""Find the rank, the information positions and an encoder of any sparse parity-check matrix.

The method is that of Richardson and Urbanke, "Efficient encoding of low-density parity-check
codes" (2001). Permuting rows and columns gives an approximate lower-triangular form:

                     message    gap bits   pivots
    triangle rows  [ sparse   | sparse   | lower triangular ]
    gap rows       [ sparse   | sparse   | sparse           ]

1. `triangulate` orders most rows into the triangle. The few that are left over are the gap.
2. Adding triangle rows to the gap rows makes those zero in all pivot columns. The result, the
   reduced gap, is dense. It is never stored whole, but computed 64 rows at a time.
3. Dense elimination finds a basis of the reduced gap's columns. Those columns are the gap bits,
   and the inverse of the basis gives their values when encoding.
4. All other columns carry the message.

So time and memory grow with the gap, and not with the whole matrix. Rows may be dependent.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .._algebra import gf2
from .._algebra.echelon import reduce_rows, zero_rows
from .._algebra.graph import row_weights
from .._algebra.triangulation import triangulate
from .._support.arithmetic import ceil_div
from .._support.types import Array
from .plan import EncodingPlan

#: The most gap rows. Dense elimination takes memory like their square, and time like their cube.
MAX_GAP = 40_000
# The next two constants decide which columns carry the message, so they must never change.
#: Up to this gap, the message is put into the first columns if those can carry it.
_CHEAP_GAP = 2048
#: The first attempt at a basis tries this many more columns than there are gap rows.
_SPARE_COLUMNS = 64
#: The inverse is unpacked, to a byte for each bit, only this many rows at a time.
_UNPACKED_ROWS = 1024
_NO_INDICES = np.empty(0, np.int64)


class GapTooLarge(ValueError):
    """Raised when more than `MAX_GAP` rows are left for dense elimination."""


def plan_encoding(pcm: sp.csr_matrix, info: Array | None = None) -> EncodingPlan:
    """Plan a systematic encoder for a binary parity-check matrix.

    Args:
        pcm: The matrix.
        info: The columns that must carry the message, in its order. With None, the first columns
            do where that is possible and cheap, and otherwise those that the elimination leaves.

    Raises:
        ValueError: If `info` is no information set of the code.
        GapTooLarge: If the dense elimination would be too large.
    """
    if info is not None:
        plan = _TriangularForm(pcm, info).plan()
        if plan is None or len(plan.info) != len(info):
            k = len(plan_encoding(pcm).info)
            raise ValueError(
                f"info_positions must be k = {k} columns whose bits can be chosen freely, "
                f"and these {len(info)} are not"
            )
        return plan._replace(info=info.astype(np.uint32))
    message_first = _form_with_message_first(pcm)
    if message_first is not None:
        rows, columns = pcm.shape
        plan = message_first.plan()
        if plan is not None and len(plan.info) == columns - rows:
            return plan
    plan = _TriangularForm(pcm, _NO_INDICES).plan()
    assert plan is not None  # Every column may be a parity bit, so a basis exists.
    return plan


def planning_cost(pcm: sp.csr_matrix, info: Array | None) -> tuple[int, int]:
    """Return the gap of `plan_encoding`'s first attempt, and its time in about nanoseconds."""
    if info is not None:
        form = _TriangularForm(pcm, info)
    else:
        form = _form_with_message_first(pcm) or _TriangularForm(pcm, _NO_INDICES)
    dense_work = form.gap**3 // 2000
    sparse_work = form.gap * (form.triangle_rows.nnz + pcm.shape[1]) // 8
    return form.gap, dense_work + sparse_work


def _form_with_message_first(pcm: sp.csr_matrix) -> "_TriangularForm | None":
    """Triangulate within the last columns, where standards put the parity. None if it is costly."""
    rows, columns = pcm.shape
    if rows >= columns:
        return None
    form = _TriangularForm(pcm, np.arange(columns - rows))
    return form if form.gap <= _CHEAP_GAP else None


class _GapBasis(NamedTuple):
    """Linearly independent columns of the reduced gap."""

    #: All columns that have been tried so far.
    tried: Array
    #: The indices, into `tried`, of the independent ones.
    chosen: Array
    #: Equally many gap rows, on which the chosen columns form an invertible matrix.
    rows: Array
    #: The reduced echelon form of [the chosen columns, transposed | identity], as packed rows. The
    #: right part starts at a whole word, and says which of the tried columns each row is a sum of.
    echelon: Array

    @property
    def columns(self) -> Array:
        """The chosen columns, as columns of the parity-check matrix."""
        return self.tried[self.chosen]


class _TriangularForm:
    """A parity-check matrix, split into triangle rows and gap rows.

    No parity bit may lie in `message_columns`.
    """

    def __init__(self, pcm: sp.csr_matrix, message_columns: Array) -> None:
        self.length = pcm.shape[1]
        self.may_be_parity = ~np.isin(np.arange(self.length), message_columns)
        row_order, self.pivots = triangulate(pcm, self.may_be_parity)
        is_gap_row = row_weights(pcm) > 0
        is_gap_row[row_order] = False
        self.triangle_rows = pcm[row_order]
        self.gap_rows = pcm[is_gap_row]
        self.gap = self.gap_rows.shape[0]

    def plan(self) -> EncodingPlan | None:
        """Return the encoder, or None if the columns that may be parity do not have full rank."""
        if self.gap > MAX_GAP:
            raise GapTooLarge(
                f"the rank of this matrix needs a dense elimination of {self.gap:,} rows, past the "
                f"limit of {MAX_GAP:,}; use a shorter or sparser code"
            )
        basis = self._find_basis()
        if basis is None:
            return None
        is_info = np.ones(self.length, bool)
        is_info[self.pivots] = False
        is_info[basis.columns] = False
        independent_rows = self.gap_rows[basis.rows]
        return EncodingPlan(
            length=self.length,
            info=np.flatnonzero(is_info).astype(np.uint32),
            pivots=self.pivots.astype(np.uint32),
            start=self.triangle_rows.indptr.astype(np.uint32),
            columns=self.triangle_rows.indices.astype(np.uint32),
            gap_start=independent_rows.indptr.astype(np.uint32),
            gap_columns=independent_rows.indices.astype(np.uint32),
            gap_bits=basis.columns.astype(np.uint32),
            solver=self._inverse(basis),
        )

    def _find_basis(self) -> _GapBasis | None:
        """Return a basis of the reduced gap among the columns that may be parity, if one exists.

        A few more columns than there are gap rows nearly always contain a basis. Where they do
        not, further rounds try more of the columns that are still outside the span.
        """
        empty_echelon = zero_rows(0, gf2.words_for(self.gap))
        basis = _GapBasis(_NO_INDICES, _NO_INDICES, _NO_INDICES, empty_echelon)
        spare = _SPARE_COLUMNS
        while (outside := self._columns_outside_span(basis)).size:
            candidates = outside[self.may_be_parity[outside]]
            if not candidates.size:
                return None
            count = min(len(candidates), self.gap - len(basis.chosen) + spare)
            evenly_spaced = candidates[np.arange(count) * len(candidates) // count]
            basis = self._extend_basis(basis, evenly_spaced)
            spare = min(4 * spare, self.gap + _CHEAP_GAP)
        return basis

    def _reduced_sums(self, selection: Array) -> Array:
        """Return 64 sums of rows of the reduced gap, bit-sliced: uint64 `[columns]`.

        Sum b includes gap row i if bit b of `selection[i]` is set.
        """
        words = np.zeros(self.length, np.uint64)
        triangle = self.triangle_rows
        gf2.add_rows(self.gap_rows.indptr, self.gap_rows.indices, selection, words)
        gf2.eliminate_pivots(triangle.indptr, triangle.indices, self.pivots, words)
        return words

    def _groups_of_64(self, rows: Array) -> Iterator[tuple[Array, Array]]:
        """Yield gap rows in groups of 64, each with the selection whose sum b is just its row b."""
        for first in range(0, len(rows), 64):
            group = rows[first : first + 64]
            selection = np.zeros(self.gap, np.uint64)
            selection[group] = np.uint64(1) << np.arange(len(group), dtype=np.uint64)
            yield group, selection

    def _columns_outside_span(self, basis: _GapBasis) -> Array:
        """Return the columns of the reduced gap that are no sum of the columns of `basis`.

        Take a gap row that is not among the basis's rows. Adding some of those to it gives a sum
        that is zero on the whole span. A column lies outside if one such sum has a one there.
        """
        is_outside = np.zeros(self.length, bool)
        other_rows = np.setdiff1d(np.arange(self.gap), basis.rows)
        for group, selection in self._groups_of_64(other_rows):
            for row in group:
                selection[basis.rows] |= gf2.bit_column(basis.echelon, row) * selection[row]
            is_outside |= self._reduced_sums(selection) != 0
        return np.flatnonzero(is_outside)

    def _extend_basis(self, basis: _GapBasis, columns: Array) -> _GapBasis:
        """Add those of `columns` that are independent, by reducing [their transpose | identity].

        The old echelon form makes up the first rows. They are reduced already, and so cost little.
        """
        old_rank = len(basis.chosen)
        tried = np.append(basis.tried, columns)
        new_indices = np.arange(len(basis.tried), len(tried))
        left_words = gf2.words_for(self.gap)
        matrix = zero_rows(old_rank + len(columns), left_words + gf2.words_for(len(tried)))
        matrix[:old_rank, : basis.echelon.shape[1]] = basis.echelon
        # A bit-sliced word of 64 gap rows is just a packed word of the transpose.
        for word, (_, selection) in enumerate(self._groups_of_64(np.arange(self.gap))):
            matrix[old_rank:, word] = self._reduced_sums(selection)[columns]
        identity_words = left_words + new_indices // 64
        identity_bits = np.uint64(1) << (new_indices % 64).astype(np.uint64)
        matrix[np.arange(old_rank, len(matrix)), identity_words] = identity_bits

        independent, gap_rows = reduce_rows(matrix, left_words)
        chosen = np.append(basis.chosen, new_indices)[independent]
        return _GapBasis(tried, chosen, gap_rows, matrix[independent])

    def _inverse(self, basis: _GapBasis) -> Array:
        """Return the inverse of the basis on its rows, in the layout of `EncodingPlan.solver`."""
        rank = len(basis.chosen)
        right_part = basis.echelon[:, gf2.words_for(self.gap) :]
        solver = np.empty((ceil_div(rank, 8), rank), np.uint8)
        for first in range(0, rank, _UNPACKED_ROWS):
            rows = slice(first, first + _UNPACKED_ROWS)
            inverse = gf2.unpack_rows(right_part[rows], len(basis.tried)).take(basis.chosen, axis=1)
            solver[:, rows] = np.packbits(inverse, axis=1, bitorder="little").T
        return solver
