"""Converts a demapper's logits into the rows of numbers that the native kernels read.

What a row holds depends on the code and on the input:

    code         input                            a frame's row
    binary       bits or points                   a logit for each column; repetitions are added
    non-binary   bits, no repetition symbols      the logits as they are
    non-binary   bits, with repetition symbols    the same, read through `PriorTerms`
    non-binary   points                           the points' marginals, read through `PriorTerms`
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse as sp

from ...._encoding.structure import Structure
from ...._support.types import Array
from ...option_definition import MAX_LLR
from ...repetition import original_columns
from ...symbol_priors import NO_PRIOR_TERMS, prior_terms_of_bits, prior_terms_of_points
from ..batch import FrameBatch, logits_by_column, place_columns
from .constellation import PointsToBitLogits, marginal_rows
from .prior_kernels import log_priors

#: Frames are converted this many at a time, which bounds the memory for intermediate arrays.
_FRAMES_PER_PART = 256


class ChannelInput:
    """The conversion of one kind of input, for one code, into the rows that the kernels read.

    Args:
        code: The transmitted code, which may have repetition symbols.
        graph: The code on whose Tanner graph the decoder iterates: `code` or its mother code.
        columns: The columns of `code` that were sent. With the shape `[bits]`, the input is bit
            logits `[frames, bits]`. With `[points, m]` it is the logits of constellation points,
            `[frames, points, 2^m]`, and -1 marks a bit that only pads the last point.
        llr_max: The magnitude at which the LLR of a bit is clipped.

    Attributes:
        prior_terms: How a row gives the priors of the symbols, or `NO_PRIOR_TERMS` if it simply
            holds the logits of columns of `graph`.
        placement: Where each of those columns is in a row. With prior terms it names no column.
    """

    def __init__(self, code: Structure, graph: Structure, columns: Array, llr_max: float) -> None:
        takes_points = columns.ndim == 2
        combines_repetitions = graph.columns < code.columns
        self._steps: list[Callable[[Array], Array]] = []
        self.prior_terms = NO_PRIOR_TERMS
        if code.field is None:
            if takes_points:
                self._steps.append(PointsToBitLogits(columns, code.columns))
                columns = np.arange(code.columns)
            if combines_repetitions:
                mother_columns = original_columns(code)[columns]
                self._steps.append(_RepetitionCombiner(mother_columns, graph.columns))
                columns = np.arange(graph.columns)
        elif takes_points:
            groups, self.prior_terms = prior_terms_of_points(code, graph, columns)
            self._steps.append(partial(marginal_rows, groups=groups, llr_max=llr_max))
        elif combines_repetitions:
            self.prior_terms = prior_terms_of_bits(code, graph, columns)

        row_columns = columns if self.prior_terms is NO_PRIOR_TERMS else np.empty(0, np.int64)
        self.placement = place_columns(row_columns, graph.columns)

    def rows(self, logits: Array) -> Array:
        """Return the kernels' float32 input, with one row for each frame of `logits`."""
        for step in self._steps:
            logits = step(logits)
        return logits


class _RepetitionCombiner:
    """Adds up the logits of all transmissions of each bit of a binary code.

    Args:
        columns: For each logit of a frame, the column of the mother code that it belongs to.
        column_count: The number of the mother code's columns.
    """

    def __init__(self, columns: Array, column_count: int) -> None:
        ones = np.ones(len(columns), np.float32)
        positions = np.arange(len(columns))
        self._matrix = sp.csr_matrix((ones, (columns, positions)), (column_count, len(columns)))

    def __call__(self, logits: Array) -> Array:
        sums = np.empty((len(logits), self._matrix.shape[0]), np.float32)
        for first in range(0, len(logits), _FRAMES_PER_PART):
            part = slice(first, first + _FRAMES_PER_PART)
            finite = logits[part].clip(-MAX_LLR, MAX_LLR)  # So opposite infinities cancel.
            sums[part] = (self._matrix @ finite.T).T
        return sums


def channel_logits(batch: FrameBatch, graph: Structure, llr_max: float) -> Array:
    """Return the float32 logit of each bit before any iteration, as `[frames, graph.columns]`.

    Where the batch has prior terms, these are the marginals of the symbols' priors.
    """
    if len(batch.prior_terms.start) == 0:
        return logits_by_column(batch.logits, batch.placement, graph.columns)
    # A prior is like the logits of one point, but a point's index has its first bit highest.
    to_bit_logits = PointsToBitLogits(graph.bit_columns[:, ::-1], graph.columns)
    parts = np.split(batch.logits, range(_FRAMES_PER_PART, len(batch.logits), _FRAMES_PER_PART))
    priors = (log_priors(batch.prior_terms, rows, graph.order, llr_max) for rows in parts)
    return np.concatenate([to_bit_logits(part) for part in priors])
