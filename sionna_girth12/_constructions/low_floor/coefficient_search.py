"""Search for coefficients in GF(q) that leave few light error patterns on the short cycles.

Each step draws a subgraph in proportion to its harm, and one of its checks. It tries a few other
arrangements of that check's coefficients, and keeps each that lowers the harm of the subgraphs
through the check. All arrangements come from the sets that `nonbinary_code` takes for their binary
distance, so the checks stay as strong as they were.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..._algebra.graph import edge_rows, ones_at
from ..._algebra.walks import END
from ..._encoding.structure import Structure
from ..._support.random import random_below, random_permutation, random_state
from ..._support.types import Array
from ..nonbinary.row_coefficients import CHOICES, best_row_exponents
from ..random_choice import random_by_weight
from .cycle_subgraphs import cycle_subgraphs, subgraphs_by_row
from .subgraph_harm import lightest_pattern, subgraph_harms, symbol_tables

#: A run ends after this many steps for each check, or after this work. A unit takes about 5 ns.
_STEPS_PER_CHECK = 40
_WORK = 600_000_000
_TRIALS_PER_STEP = 8
_WORK_PER_TRIAL = 4000
#: The patterns that are listed for a decoder: this work over the edges times q, within limits.
_DECODING_WORK = 2**22
_MIN_PATTERNS, _MAX_PATTERNS = 16, 256


class ScoredCoefficients(NamedTuple):
    """The coefficient of each edge, and the harm of the patterns on each subgraph and on all."""

    coefficients: Array
    harms: Array
    harm: float


class CoefficientSearch:
    """Searches on the graph of a non-binary code, or of its mother code if it is an extension."""

    def __init__(self, code: Structure, cycles: Array) -> None:
        """`cycles` has at least one short cycle of that graph, as `closed_walks` gives them."""
        assert code.field is not None
        self._mother = code.mother
        self._matrix = code.mother.matrix
        self._field = code.field
        self._tables = symbol_tables(code)
        self._subgraphs = cycle_subgraphs(self._matrix, cycles)
        self._by_row = subgraphs_by_row(self._matrix, self._subgraphs)
        self._row_of_edge = edge_rows(self._matrix)

    def scored(self, coefficients: Array) -> ScoredCoefficients:
        """Return the harm of these coefficients, which are given in the order of the edges."""
        every_subgraph = np.arange(self._by_row.shape[1], dtype=self._by_row.indices.dtype)
        harms = np.empty(len(every_subgraph))
        exponents = self._field.logs[coefficients]
        harm, _ = subgraph_harms(
            self._tables, self._subgraphs, exponents, every_subgraph, math.inf, harms
        )
        return ScoredCoefficients(coefficients, harms, harm)

    def run(self, *seed: int) -> ScoredCoefficients:
        """Return what one run makes of the code's own coefficients. Its harm is never higher."""
        state = random_state(*seed)
        exponents = self._field.logs[self._matrix.data]
        harms = self.scored(self._matrix.data).harms
        work = 0
        for _ in range(_STEPS_PER_CHECK * self._matrix.shape[0]):
            if work > _WORK or not harms.any():
                break
            cycle = self._subgraphs.first[random_by_weight(state, harms)]
            edge = cycle[random_below(state, int(np.count_nonzero(cycle != END)))]
            work += len(harms) + self._improve_row(self._row_of_edge[edge], exponents, harms, state)
        return self.scored(self._field.powers[exponents].astype(np.uint8))

    def patterns(self, scored: ScoredCoefficients) -> sp.csr_matrix:
        """Return the lightest pattern of each of the most harmful subgraphs, as rows of bits."""
        affordable = _DECODING_WORK // (self._matrix.nnz * self._field.order)
        count = min(max(affordable, _MIN_PATTERNS), _MAX_PATTERNS)
        most_harmful = np.argsort(-scored.harms, kind="stable")[:count]
        most_harmful = most_harmful[scored.harms[most_harmful] > 0]
        exponents = self._field.logs[scored.coefficients]
        values = np.zeros((len(most_harmful), self._matrix.shape[1]), np.uint8)
        for subgraph, pattern in zip(most_harmful.tolist(), values, strict=True):
            lightest_pattern(self._tables, self._subgraphs, exponents, subgraph, pattern)
        bit_columns = self._mother.bit_columns
        is_set = np.unpackbits(values[..., None], axis=2, count=self._field.bits, bitorder="little")
        rows, symbols, bits = np.nonzero(is_set & (bit_columns >= 0))
        return ones_at(rows, bit_columns[symbols, bits], (len(values), self._mother.columns))

    def _improve_row(self, row: int, exponents: Array, harms: Array, state: Array) -> int:
        """Try changes to one check, and update `exponents` and `harms`. Return the work.

        The changes alternate: swap two exponents, or take a good set in a random order.
        """
        by_row = self._by_row
        affected = by_row.indices[by_row.indptr[row] : by_row.indptr[row + 1]]
        row_exponents = exponents[self._matrix.indptr[row] : self._matrix.indptr[row + 1]]
        choices = best_row_exponents(self._field, len(row_exponents))
        row_harm = harms[affected].cumsum()[-1]
        trial_harms = np.empty(len(affected))
        work = 0
        for trial in range(_TRIALS_PER_STEP):
            before = row_exponents.copy()
            order = random_permutation(state, len(row_exponents))
            if trial % 2:
                row_exponents[:] = choices[random_below(state, CHOICES), order]
            else:
                row_exponents[order[:2]] = before[order[1::-1]]
            trial_harm, trial_work = subgraph_harms(
                self._tables, self._subgraphs, exponents, affected, row_harm, trial_harms
            )
            work += trial_work + _WORK_PER_TRIAL
            if trial_harm < row_harm:
                row_harm = trial_harm
                harms[affected] = trial_harms
            else:
                row_exponents[:] = before
        return work
