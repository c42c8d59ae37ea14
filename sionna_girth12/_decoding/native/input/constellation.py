"""Marginals of constellation points, for a decoder that is given a logit for each point.

A received point carries m bits, which may belong to several symbols of the code. For each of those
symbols the point has a *marginal*: a log-probability for each value of the bits that belong to the
symbol, with the point's other bits summed out:

    marginal(v) = log of the sum of exp(logit(s)) over the points s whose bits agree with v

`symbol_marginals.py` plans which marginals a code needs, and this module computes them in NumPy.
"""

from collections.abc import Sequence

import numpy as np

from ...._support.simd.portable import exponentials, logarithms
from ...._support.types import Array
from ...symbol_marginals import (
    MAX_LOG_PROBABILITY_SPAN,
    MAX_POINT_LOGIT,
    MarginalGroup,
    marginal_groups,
    marginal_of_each_bit,
    row_length,
)

#: Frames are processed in parts of about this many logits, which stay in the cache.
_LOGITS_PER_PART = 2**16


def marginal_rows(logits: Array, groups: Sequence[MarginalGroup], llr_max: float) -> Array:
    """Return a float32 row for each frame, with all its marginals end to end, group by group.

    `logits` is float32 `[frames, points, 2^m]`. A marginal of w bits is clipped at w · `llr_max`
    below the logit of its point's likeliest value.
    """
    frames, points, constellation_size = logits.shape
    rows = np.empty((frames, row_length(groups)), np.float32)
    frames_per_part = 1 + _LOGITS_PER_PART // (points * constellation_size)
    for first in range(0, frames, frames_per_part):
        part = slice(first, first + frames_per_part)
        np.concatenate(_marginals_by_group(logits[part], groups, llr_max), axis=1, out=rows[part])
    return rows


def _marginals_by_group(
    logits: Array, groups: Sequence[MarginalGroup], llr_max: float
) -> list[Array]:
    """Return an array `[frames, points of the group · 2^w]` for each group of w-bit marginals."""
    normalized = logits.clip(-MAX_POINT_LOGIT, MAX_POINT_LOGIT)
    normalized -= normalized.max(axis=2, keepdims=True)
    probabilities = None  # Computed only if some group sums bits out.
    results = []
    for group in groups:
        covers_whole_point = group.values.shape[1] == 1
        if covers_whole_point:
            marginals = normalized[:, group.points]
        else:
            if probabilities is None:
                # Transposed to [2^m, points, frames], so that the sums below add long rows.
                probabilities = exponentials(np.maximum(normalized, -MAX_LOG_PROBABILITY_SPAN).T)
            summands = probabilities[:, group.points][group.values.T]
            marginals = logarithms(summands.sum(axis=0)).T
        results.append(np.maximum(marginals, group.floor(llr_max)).reshape(len(logits), -1))
    return results


class PointsToBitLogits:
    """An exact demapper, from the logits of constellation points to those of their bits.

    Args:
        point_columns: `[points, m]`: the column of the code that each bit of each point carries,
            or -1 for a bit that only pads the last point.
        column_count: The number of the code's columns.
    """

    def __init__(self, point_columns: Array, column_count: int) -> None:
        self._groups = marginal_groups(point_columns)
        self._marginal_by_column = marginal_of_each_bit(point_columns, self._groups, column_count)

    def __call__(self, logits: Array) -> Array:
        """Turn `[frames, points, 2^m]` into `[frames, columns]`, with 0 for a column not sent."""
        rows = marginal_rows(logits, self._groups, MAX_LOG_PROBABILITY_SPAN)
        bit_logits = rows[:, 1::2] - rows[:, ::2]  # Each marginal is the pair log p(0), log p(1).
        is_sent = self._marginal_by_column >= 0
        return np.where(is_sent, bit_logits[:, self._marginal_by_column], np.float32(0))
