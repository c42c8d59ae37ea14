"""Early stopping that drops finished frames from the tensors, for calls that need no gradient.

A compiler needs fixed shapes, so the batch shrinks in stages. A stage iterates until the unfinished
frames fit a third of its size, and then gathers them into the tensors of the next stage. The few
frames that never converge so cost a ninth of the batch, and not all of it.
"""

from ..ops import Ops, Tensor
from .decoding_loop import DecodingLoop, LoopProgress
from .iteration import LoopWeights, MessageState

#: A compiler traces the iteration once for each stage, so there are few.
_NUM_STAGES = 3
#: Each stage has room for one in this many of the frames of the stage before.
_SHRINK_FACTOR = 3


class CompactingLoop:
    """Runs a `DecodingLoop` with early stopping on ever fewer frames."""

    def __init__(self, ops: Ops, loop: DecodingLoop) -> None:
        self._ops = ops
        self._loop = loop

    def run(
        self, start: LoopProgress, priors: Tensor, num_iter: int | Tensor, weights: LoopWeights
    ) -> tuple[Tensor, Tensor]:
        """Iterate until each frame is done, or has had `num_iter` iterations.

        Returns:
            The bit posteriors `[columns, frames]`, and the iterations `[frames]` as floats.
        """
        ops = self._ops
        # As a float, since on a GPU TensorFlow would compare int32 numbers on the CPU.
        max_iterations = ops.cast(ops.cast(start.iterations[:1], "int") + num_iter, "real")
        start = _with_exhausted_frames_done(start, max_iterations)
        return self._run_stages(start, priors, max_iterations, weights, _NUM_STAGES)

    def _run_stages(
        self,
        start: LoopProgress,
        priors: Tensor,
        max_iterations: Tensor,
        weights: LoopWeights,
        num_stages: int,
    ) -> tuple[Tensor, Tensor]:
        """Run one stage, hand its unfinished frames to the later ones, and join the results."""
        ops = self._ops
        loop = self._loop

        def advance(progress: LoopProgress) -> LoopProgress:
            next_weights = loop.iteration.next_weights(weights, progress.iterations)
            advanced = loop.advance(progress, priors, next_weights)
            return _with_exhausted_frames_done(advanced, max_iterations)

        if num_stages == 1:
            end = ops.loop(advance, start, None, loop.any_unfinished)
            return end.bit_posteriors, end.iterations

        # The batch's size may be unknown while a graph is traced, so a slice gives the next size.
        zero_per_place = ops.cast(ops.zeros_like(start.iterations[::_SHRINK_FACTOR]), "index")
        num_places = ops.sum(zero_per_place + 1, 0)

        def too_many_unfinished(progress: LoopProgress) -> Tensor:
            return ops.sum(ops.cast(~progress.done, "index"), 0) > num_places

        end = ops.loop(advance, start, None, too_many_unfinished)

        # The unfinished frames take the first places, in order. The others get a copy of frame 0.
        is_unfinished = ops.cast(~end.done, "index")
        place_of_frame = (ops.cumsum(is_unfinished) - 1) * is_unfinished
        frames = ops.cumsum(ops.zeros_like(is_unfinished) + 1) - 1
        frame_in_place = ops.add_rows(zero_per_place, place_of_frame, frames * is_unfinished)
        is_spare = ops.cumsum(zero_per_place + 1) > ops.sum(is_unfinished, 0)

        def compacted(values: Tensor) -> Tensor:
            return _take_frames(ops, values, frame_in_place)

        c2v = [[compacted(group) for group in layer] for layer in end.state.c2v]
        next_start = LoopProgress(
            state=MessageState(compacted(end.state.posteriors), c2v),
            bit_posteriors=compacted(end.bit_posteriors),
            iterations=compacted(end.iterations),
            done=is_spare,
        )
        bit_posteriors, iterations = self._run_stages(
            next_start, compacted(priors), max_iterations, weights, num_stages - 1
        )

        def joined(own: Tensor, later: Tensor) -> Tensor:
            return ops.where(end.done, own, _take_frames(ops, later, place_of_frame))

        return joined(end.bit_posteriors, bit_posteriors), joined(end.iterations, iterations)


def _with_exhausted_frames_done(progress: LoopProgress, max_iterations: Tensor) -> LoopProgress:
    done = progress.done | (progress.iterations >= max_iterations)
    return LoopProgress(progress.state, progress.bit_posteriors, progress.iterations, done)


def _take_frames(ops: Ops, values: Tensor, frames: Tensor) -> Tensor:
    """Gather along the last axis."""
    return ops.take(values, frames, len(values.shape) - 1)
