"""Convert trained weights to the tables that the classes of `message_weights.py` read."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ...._algebra.graph import row_weights
from ...._encoding.structure import Structure
from ...._support.simd.transpose import GROUP
from ...._support.simd.vector import BYTES, aligned_vectors
from ...._support.types import Array
from ...message_formats import SCALE_DENOMINATOR
from ...settings import DecoderSettings
from ...weights import weights_on_graph
from .message_weights import (
    EdgeWeights,
    IterationWeights,
    LaneWeights,
    MessageWeights,
    NoWeights,
    QuantizedEdgeWeights,
    QuantizedIterationWeights,
)

#: Under `quantization`, a trained factor saturates at this many 64ths: it has 8 bits.
MAX_NUMERATOR = 255
#: An offset of this many steps turns every message into 0, so larger ones need not be told apart.
_MAX_OFFSET_STEPS = 2**20


class WeightTable(NamedTuple):
    """Trained weights in a kernel's units: LLRs, or under `quantization` steps and 64ths.

    Attributes:
        scales: float32 `[iterations, base-graph edges]`. Weights by edge have a single row.
        offsets: The same for the offsets, or None for weights by edge.
        base_edge: By edge, in the order of the updates: its column in both.
    """

    scales: Array
    offsets: Array | None
    base_edge: Array


def weight_table(
    code: Structure, settings: DecoderSettings, row_order: Array, fillers: int
) -> WeightTable | None:
    """Return the settings' weights, if any, for a kernel that updates the rows in this order.

    Raises:
        ValueError: If they belong to another code.
    """
    if settings.weights is None:
        return None
    scales, offsets, base_edge = weights_on_graph(settings.weights, code, fillers)
    matrix = code.matrix
    if offsets is not None:
        # A check on a single bit sends the largest message, so it gets scale 1 and offset 0.
        degrees = row_weights(matrix)
        base_edge = np.where(np.repeat(degrees == 1, degrees), scales.shape[1], base_edge)
        scales = np.pad(scales, ((0, 0), (0, 1)), constant_values=1)
        offsets = np.pad(offsets, ((0, 0), (0, 1)))

    if settings.quantization is not None:
        scales = np.rint(scales * np.float32(SCALE_DENOMINATOR)).clip(-MAX_NUMERATOR, MAX_NUMERATOR)
        if offsets is not None:
            offsets = np.rint(offsets / np.float32(settings.quantization.step))
            offsets = offsets.clip(max=_MAX_OFFSET_STEPS)

    # Counting from 1 keeps every entry nonzero while SciPy permutes the rows.
    numbered = sp.csr_matrix((base_edge + 1, matrix.indices, matrix.indptr), matrix.shape)
    return WeightTable(scales, offsets, numbered[row_order].data - 1)


def largest_weighted_message(table: WeightTable | None, max_message: int) -> int:
    """Return the largest integer that a scale makes of a message, before it is saturated."""
    numerator = SCALE_DENOMINATOR if table is None else int(np.abs(table.scales).max(initial=0))
    return numerator * max_message // SCALE_DENOMINATOR


def vectors_of_weights(table: WeightTable | None) -> int:
    """Return roughly how many SIMD vectors `new_message_weights` allocates for a thread."""
    return 0 if table is None or table.offsets is None else 4 * table.scales.shape[1]


def new_message_weights(
    settings: DecoderSettings, table: WeightTable | None, lane_type: np.dtype
) -> MessageWeights:
    """Build one thread's weights for min-sum, whose messages have the type `lane_type`."""
    if table is None:
        return NoWeights()
    quantization = settings.quantization
    if table.offsets is None:
        if quantization is None:
            return EdgeWeights(weights_by_edge(table), settings.llr_max)
        return _quantized_edge_weights(weights_by_edge(table), lane_type, quantization.max_message)

    lanes = _lane_weights(table.scales, table.offsets, table.base_edge, lane_type)
    if quantization is None:
        return IterationWeights(lanes, settings.llr_max)
    width = lanes.by_iteration.shape[1] // 2
    return QuantizedIterationWeights(
        lanes=lanes,
        even_factors=aligned_vectors(width, lane_type),
        odd_factors=aligned_vectors(width, lane_type),
        max_message=quantization.max_message,
    )


def weights_by_edge(table: WeightTable) -> Array:
    """Return a float32 factor for each edge, from a table with a single row and no offsets."""
    return np.ascontiguousarray(table.scales[0, table.base_edge], np.float32)


def _quantized_edge_weights(
    numerators: Array, lane_type: np.dtype, max_message: int
) -> QuantizedEdgeWeights:
    magnitudes = np.abs(numerators).astype(np.int64)
    pair_type = np.dtype(f"i{2 * lane_type.itemsize}")
    lane_range = 2 ** (8 * lane_type.itemsize)
    return QuantizedEdgeWeights(
        even_factors=magnitudes.astype(pair_type),
        odd_factors=(magnitudes * (lane_range // SCALE_DENOMINATOR)).astype(pair_type),
        signs=np.where(numerators < 0, -1, 0).astype(lane_type),
        max_message=max_message,
    )


def _lane_weights(
    scales: Array, offsets: Array, base_edge: Array, lane_type: np.dtype
) -> LaneWeights:
    if lane_type.kind == "i":  # Scaled messages fit the lanes, so this leaves 0 where it was 0.
        offsets = offsets.clip(max=np.iinfo(lane_type).max)
    padding = ((0, 0), (0, -scales.shape[1] % GROUP))
    by_iteration = np.hstack([np.pad(scales, padding), np.pad(offsets, padding)])
    width = by_iteration.shape[1] // 2
    return LaneWeights(
        by_iteration=np.ascontiguousarray(by_iteration, np.float32),
        base_edge=base_edge.astype(np.uint32),
        lane_iteration=np.zeros(BYTES // lane_type.itemsize, np.int64),
        scales=aligned_vectors(width, lane_type),
        offsets=aligned_vectors(width, lane_type),
        staging=aligned_vectors(2 * GROUP, lane_type),
    )
