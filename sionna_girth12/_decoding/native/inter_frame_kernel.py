"""The decoding loop with inter-frame SIMD: each lane of a vector holds another frame.

When a frame ends, its lane is refilled with the next frame of the batch, while the other lanes go
on iterating. A set of lanes is a uint64 with bit i for lane i. A `Mask` is the same as a vector.

The arithmetic is that of an iteration object, a NamedTuple with these members:

- `erased_posterior` is the posterior of a bit about which nothing is known. A bit is decided as 1
  where its posterior is at most this.
- `from_logits(logits)` turns a vector of channel logits into posteriors.
- `start_frames(arrays, first_column, end_column, new_mask)` prepares these columns in the lanes of
  new frames, whose posteriors have just been set.
- `set_priors(prior_terms, row, lane, buffer)` sets the symbol priors of one new frame.
- `iterate(graph, arrays, new_lanes)` runs one iteration in all lanes. In `new_lanes`, it must
  ignore the stored c2v messages, which are those of the lane's previous frame.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from ..._support.jit import inline, kernel, method, signed, unsigned
from ..._support.simd.operations import load, mask_word, splat, store, word_mask
from ..._support.simd.transpose import GROUP, stage, unstage
from ..._support.simd.vector import BYTES, Mask
from ..._support.types import Array
from .batch import FrameBatch, claim_frames, load_column_group
from .binary.min_sum import MinSumIteration
from .binary.sum_product import SumProductIteration
from .extended_min_sum.iteration import ExtendedMinSumIteration
from .kernel_arrays import KernelGraph, KernelOutput, LaneArrays
from .nonbinary.inter_frame_sum_product import NonBinaryIteration

#: Every iteration class must be imported here, since a compiled kernel is cached under a hash of
#: the files that its own file imports.
LaneIteration: TypeAlias = (
    MinSumIteration | SumProductIteration | NonBinaryIteration | ExtendedMinSumIteration
)

#: Frames are copied in and out this many columns at a time, which then stay in the L1 cache.
TILE = 128
#: The parity checks are evaluated this many edges at a time, until every lane has failed one.
_SYNDROME_EDGES = 128
_NO_LANES = np.uint64(0)
_LANE_0 = np.uint64(1)

_from_logits = method("from_logits")
_start_frames = method("start_frames")
_set_priors = method("set_priors")
_iterate = method("iterate")


class LaneState(NamedTuple):
    """What the decoding loop keeps beside the posteriors and messages."""

    frame: Array  # int64, by lane: the index of its frame in the batch.
    iterations: Array  # int64, by lane: the iterations that its frame has had.
    refill_lanes: Array  # int64: its first entries list the lanes that are being refilled.
    hard_decisions: Array  # uint64, by column: the set of lanes in which the bit is decided as 1.
    ends_check: Array  # int8, by edge: -1 (all bits set) for the last edge of a check, else 0.
    buffer: Array  # float32: working space for one group of columns.


def new_lane_state(graph: KernelGraph, column_count: int, lane_count: int) -> LaneState:
    """Allocate one thread's `LaneState`, for the graph of a binary matrix."""
    ends_check = np.zeros(len(graph.edge_variable), np.int8)
    ends_check[graph.check_start[1:] - 1] = -1
    return LaneState(
        frame=np.zeros(lane_count, np.int64),
        iterations=np.zeros(lane_count, np.int64),
        refill_lanes=np.zeros(lane_count, np.int64),
        hard_decisions=np.empty(column_count, np.uint64),
        ends_check=ends_check,
        buffer=np.empty(GROUP, np.float32),
    )


@kernel
def decode_frames(
    iteration: LaneIteration,
    graph: KernelGraph,
    arrays: LaneArrays,
    lanes: LaneState,
    output_decisions: Array,
    batch: FrameBatch,
    output: KernelOutput,
) -> None:
    """Decode frames of the batch until none is left, and write their results to `output`.

    `graph` is that of the binary matrix, also for a non-binary code. `output_decisions` is
    working space for one uint64 for each output column.
    """
    busy = _NO_LANES
    while True:
        new_lanes, new_count = _assign_frames(lanes, batch.next_frame, len(batch.logits), busy)
        busy |= new_lanes
        if not busy:
            return
        if new_lanes:
            new_mask = word_mask(arrays.posteriors, new_lanes)
            _load_frames(iteration, arrays, lanes, batch, new_count, new_mask)
        _iterate(iteration, graph, arrays, new_lanes)
        at_last_iteration = _count_iteration(lanes.iterations, batch.num_iter) & busy
        if batch.early_stop or at_last_iteration:
            _decide_bits(arrays.posteriors, iteration.erased_posterior, lanes.hard_decisions)
            converged = _converged_lanes(
                graph.edge_variable, lanes.ends_check, lanes.hard_decisions, busy
            )
            done = (at_last_iteration | converged) if batch.early_stop else at_last_iteration
            if done:
                columns = batch.output_columns
                _write_bits_and_status(lanes, columns, output_decisions, done, converged, output)
                _write_posteriors(arrays.posteriors, lanes.frame, columns, done, output.posteriors)
            busy ^= done


@kernel
def record_frames(
    iteration: LaneIteration,
    graph: KernelGraph,
    arrays: LaneArrays,
    lanes: LaneState,
    batch: FrameBatch,
    history: Array,
) -> None:
    """Run all iterations with no early stop, and record the posteriors after each.

    The batch must fit the lanes, and frame i goes into lane i. `history` is an array of vectors,
    `[num_iter, columns]`.
    """
    column_count = len(lanes.hard_decisions)
    new_lanes, new_count = _assign_frames(lanes, batch.next_frame, len(batch.logits), _NO_LANES)
    new_mask = word_mask(arrays.posteriors, new_lanes)
    _load_frames(iteration, arrays, lanes, batch, new_count, new_mask)
    for number in range(batch.num_iter):
        _iterate(iteration, graph, arrays, new_lanes)
        new_lanes = _NO_LANES
        for column in range(column_count):
            store(history, number * column_count + column, load(arrays.posteriors, column))


@inline
def _has_lane(lane_set: np.uint64, lane: int) -> bool:
    return lane_set & (_LANE_0 << unsigned(lane)) != _NO_LANES


@inline
def _assign_frames(
    lanes: LaneState, next_frame: Array, frame_count: int, busy: np.uint64
) -> tuple[np.uint64, int]:
    """Claim a frame for each free lane, as far as the batch has any.

    Returns the set of lanes that got a frame, and their number, which is 0 or less if none did.
    They are also the first entries of `lanes.refill_lanes`.
    """
    count = 0
    for lane in range(len(lanes.frame)):
        if not _has_lane(busy, lane):
            lanes.refill_lanes[count] = lane
            count += 1
    first_frame = claim_frames(next_frame, count) if count else frame_count
    if count > frame_count - first_frame:
        count = frame_count - first_frame

    new_lanes = _NO_LANES
    for i in range(count):
        lane = lanes.refill_lanes[i]
        lanes.frame[lane] = first_frame + i
        lanes.iterations[lane] = 0
        new_lanes |= _LANE_0 << unsigned(lane)
    return new_lanes, count


@inline
def _load_frames(
    iteration: LaneIteration,
    arrays: LaneArrays,
    lanes: LaneState,
    batch: FrameBatch,
    new_count: int,
    new_mask: Mask,
) -> None:
    """Set the posteriors of the newly assigned lanes to their frames' channel values.

    The input has a row for each frame and the posteriors a vector for each column, so this is a
    transposition. It goes through `arrays.staging`, one tile of columns at a time.
    """
    column_count = len(lanes.hard_decisions)
    for first_column in range(0, column_count, TILE):
        end_column = min(first_column + TILE, column_count)
        first_group = first_column // GROUP
        group_count = (end_column - first_column + GROUP - 1) // GROUP
        for i in range(new_count):
            lane = lanes.refill_lanes[i]
            row = batch.logits[lanes.frame[lane]]
            for group in range(group_count):
                logits = load_column_group(batch.placement, row, first_group + group, lanes.buffer)
                stage(arrays.staging, group, lane, _from_logits(iteration, logits))
        for group in range(group_count):
            unstage(arrays.posteriors, first_group + group, arrays.staging, group, new_mask)
        _start_frames(iteration, arrays, first_column, end_column, new_mask)
    for i in range(new_count):
        lane = lanes.refill_lanes[i]
        row = batch.logits[lanes.frame[lane]]
        _set_priors(iteration, batch.prior_terms, row, lane, lanes.buffer)


@inline
def _count_iteration(iterations: Array, num_iter: int) -> np.uint64:
    """Count one iteration in every lane, and return the set of lanes that reach `num_iter`."""
    at_last_iteration = _NO_LANES
    for lane in range(len(iterations)):
        iterations[lane] += 1
        if iterations[lane] == num_iter:
            at_last_iteration |= _LANE_0 << unsigned(lane)
    return at_last_iteration


@inline
def _decide_bits(posteriors: Array, erased_posterior: float, hard_decisions: Array) -> None:
    """Take the hard decision on every column. A tie is decided as 1, as in Sionna."""
    for column in range(len(hard_decisions)):
        is_one = load(posteriors, column) <= splat(posteriors, erased_posterior)
        hard_decisions[column] = mask_word(is_one)


@inline
def _converged_lanes(
    edge_variable: Array, ends_check: Array, hard_decisions: Array, busy: np.uint64
) -> np.uint64:
    """Return the set of busy lanes whose hard decisions satisfy every parity check.

    One parity runs over all edges and is never reset. Until a lane fails a check, that parity is
    zero at the end of each check, and afterwards its value no longer matters.
    """
    parity = _NO_LANES
    failed = ~busy
    for first_edge in range(0, len(edge_variable), _SYNDROME_EDGES):
        end_edge = min(first_edge + _SYNDROME_EDGES, len(edge_variable))
        for edge in range(unsigned(first_edge), unsigned(end_edge)):
            parity ^= hard_decisions[edge_variable[edge]]
            failed |= parity & unsigned(signed(ends_check[edge]))
        if not ~failed:  # Every lane has failed.
            break
    return ~failed


@inline
def _write_bits_and_status(
    lanes: LaneState,
    output_columns: Array,
    output_decisions: Array,
    done: np.uint64,
    converged: np.uint64,
    output: KernelOutput,
) -> None:
    """Write the status of the frames in the lanes `done`, and their bits if the output has any."""
    for i in range(output.bits.shape[1]):
        output_decisions[i] = lanes.hard_decisions[output_columns[i]]
    for lane in range(len(lanes.frame)):
        if _has_lane(done, lane):
            frame = lanes.frame[lane]
            output.iterations[frame] = lanes.iterations[lane]
            output.converged[frame] = _has_lane(converged, lane)
            bits = output.bits[frame]
            for i in range(len(bits)):
                bits[i] = _has_lane(output_decisions[i], lane)


@inline
def _write_posteriors(
    posteriors: Array, lane_frame: Array, output_columns: Array, done: np.uint64, target: Array
) -> None:
    """Copy the posteriors of the lanes `done` to their frames' rows, if `target` has columns."""
    lanes_per_vector = unsigned(BYTES // posteriors.itemsize)
    for first in range(0, target.shape[1], TILE):
        for lane in range(unsigned(len(lane_frame))):
            if _has_lane(done, lane):
                row = target[lane_frame[lane]]
                for i in range(unsigned(first), unsigned(min(first + TILE, len(row)))):
                    row[i] = posteriors[output_columns[i] * lanes_per_vector + lane]
