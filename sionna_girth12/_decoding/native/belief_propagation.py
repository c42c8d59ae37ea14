"""Belief propagation on one Tanner graph: choose a kernel for it, and run a batch on threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..._algebra.graph import row_weights
from ..._encoding.structure import Structure
from ..._support.arithmetic import ceil_div
from ..._support.caching import locked_cached_property
from ..._support.simd.cross_lane import BLOCK
from ..._support.types import Array
from ..engines import NATIVE, installed_tensor_engine
from ..quantization import quantized_logits
from ..settings import DecoderSettings
from .batch import FrameBatch
from .binary_layout import BinaryInterFrameLayout
from .extended_min_sum_layout import ExtendedMinSumLayout
from .input.channel_input import channel_logits
from .inter_frame_layout import InterFrameLayout, KernelLayout
from .kernel_arrays import KernelOutput
from .nonbinary_layouts import NonBinaryInterFrameLayout, NonBinaryIntraFrameLayout
from .osd.ordered_statistics import OrderedStatisticsDecoder
from .quasi_cyclic.layout import CirculantLayout, circulant_layout
from .worker_pool import WorkerPool

#: The most bytes that one thread may need. A larger code is refused.
MAX_THREAD_MEMORY = 4 * 2**30
#: The bytes of the last-level cache that a thread is assumed to have.
CACHE_BYTES = 12 * 2**20
#: The bytes of a core's own cache. The inter-frame kernel slows down once it needs more.
_CORE_CACHE_BYTES = 2**20
#: The time of a vector of edges in the intra-frame kernel, as a multiple of that in the inter-frame
#: one: while the latter fits a core's cache, and when it does not.
_INTRA_FRAME_COST_IN_CACHE = 1.3
_INTRA_FRAME_COST_PAST_CACHE = 0.9
#: A further thread is started for each this many updates of a message value.
_UPDATES_PER_THREAD = 2_000_000
#: The smallest magnitude of a logit after OSD, so that it keeps its sign in half precision.
_MIN_OSD_LOGIT = 2.0**-10


class NativeResult(NamedTuple):
    """What the native engine returns for a batch."""

    output: Array  # `[frames, output columns]`: uint8 bits, or float32 logits log p(1)/p(0).
    iterations: Array  # int32 `[frames]`.
    converged: Array  # bool `[frames]`: whether belief propagation satisfied every check.


class NativeBeliefPropagation:
    """Belief propagation on one graph, followed by OSD if the settings ask for it. Thread-safe.

    Args:
        code: The code to decode, with no repetition symbols.
        settings: The decoder's settings.
        layers: The rows of the matrix in the order of their updates.
        fillers: The number of bits at the end of `code.sent` that are known to be 0.

    Raises:
        ValueError: If the native engine cannot decode this code with these settings.
    """

    def __init__(
        self,
        code: Structure,
        settings: DecoderSettings,
        layers: Sequence[Array],
        fillers: int = 0,
    ) -> None:
        settings.require(code, NATIVE, fillers)
        self._code = code
        self._settings = settings
        self._row_order = row_order = _row_order(code, layers)
        self._layout = _fastest_layout(code, settings, row_order, fillers)
        remedy = f"use engine={installed_tensor_engine().name!r}"
        if isinstance(self._layout, ExtendedMinSumLayout):
            remedy = "use cn_update='boxplus-phi', which needs less"
        _require_memory(code, self._layout, remedy)
        self._workers = WorkerPool(self._layout)
        self._updates_per_iteration = code.matrix.nnz * (1 if code.field is None else code.order)

        self._osd = None
        osd_order = settings.options["osd"]
        if osd_order is not None:
            # OSD needs the posteriors of every iteration, which only this kernel records.
            osd_layout = _inter_frame_layout(code, settings, row_order, fillers)
            _require_memory(code, osd_layout, "drop osd")
            filler_columns = code.sent[code.n - fillers :]
            self._osd = OrderedStatisticsDecoder(
                code, settings, osd_layout, osd_order, filler_columns
            )

    def __call__(self, batch: FrameBatch, hard_out: bool, threads: int) -> NativeResult:
        """Decode a batch on at most this many threads, to bits if `hard_out` and else to logits."""
        if batch.num_iter == 0:
            result = self._decide_on_channel_values(batch, hard_out)
        else:
            result = self._iterate(batch, hard_out, threads)
        if self._osd is not None and not result.converged.all():
            failed_frames = np.flatnonzero(~result.converged)
            shares = np.array_split(failed_frames, min(threads, len(failed_frames)))
            _run_on_threads(
                len(shares),
                lambda thread: self._apply_osd(batch, shares[thread], hard_out, result.output),
            )
        return result

    def _iterate(self, batch: FrameBatch, hard_out: bool, threads: int) -> NativeResult:
        """Run belief propagation for at least one iteration."""
        frames = len(batch.logits)
        columns = len(batch.output_columns)
        output = KernelOutput(
            bits=np.empty((frames, columns if hard_out else 0), np.uint8),
            posteriors=np.empty((frames, 0 if hard_out else columns), np.float32),
            iterations=np.empty(frames, np.int32),
            converged=np.empty(frames, bool),
        )
        workers = self._fastest_workers(frames)
        if threads > 1:
            threads = self._useful_threads(threads, workers.layout, frames, batch.num_iter)
        _run_on_threads(threads, lambda _: workers.decode(batch, output))
        if hard_out:
            return NativeResult(output.bits, output.iterations, output.converged)
        shares = np.array_split(output.posteriors, threads)
        _run_on_threads(threads, lambda thread: self._convert_to_logits(shares[thread]))
        return NativeResult(output.posteriors, output.iterations, output.converged)

    def _fastest_workers(self, frames: int) -> WorkerPool[KernelLayout]:
        """Choose between inter-frame and intra-frame SIMD for a binary code's batch.

        Both give the same results. The inter-frame kernel takes as long for a single frame as for
        one in each lane, while the intra-frame kernel wastes the lanes past a circulant's end.
        """
        lanes = self._layout.frames
        fits_cache = self._layout.memory <= _CORE_CACHE_BYTES
        if fits_cache and frames >= lanes:
            return self._workers
        intra_frame = self._intra_frame_workers
        if intra_frame is None:
            return self._workers
        cost = _INTRA_FRAME_COST_IN_CACHE if fits_cache else _INTRA_FRAME_COST_PAST_CACHE
        intra_frame_time = cost * frames * intra_frame.layout.vector_edges
        inter_frame_time = ceil_div(frames, lanes) * self._updates_per_iteration
        return intra_frame if intra_frame_time < inter_frame_time else self._workers

    @locked_cached_property
    def _intra_frame_workers(self) -> WorkerPool[CirculantLayout] | None:
        layout = circulant_layout(self._code, self._settings, self._row_order)
        return None if layout is None else WorkerPool(layout)

    def _useful_threads(
        self, threads: int, layout: KernelLayout, frames: int, num_iter: int
    ) -> int:
        """Return how many of the allowed threads the batch has enough frames and work for."""
        updates = frames * num_iter * self._updates_per_iteration
        threads_with_frames = ceil_div(frames, layout.frames)
        return max(1, min(threads, threads_with_frames, updates // _UPDATES_PER_THREAD))

    def _convert_to_logits(self, posteriors: Array) -> None:
        """Turn a kernel's likelihood ratios or LLRs into clipped logits, in place."""
        settings = self._settings
        if settings.quantization is not None:
            posteriors *= np.float32(-settings.quantization.step)
            return
        if settings.sum_product:
            np.log(posteriors, out=posteriors)
        posteriors *= -1 / settings.steps_per_llr
        posteriors.clip(-settings.llr_max, settings.llr_max, out=posteriors)

    def _decide_on_channel_values(self, batch: FrameBatch, hard_out: bool) -> NativeResult:
        """Return the result of no iteration at all."""
        llr_max = self._settings.llr_max
        logits = channel_logits(batch, self._code, llr_max)
        if self._settings.quantization is not None:
            logits = quantized_logits(self._settings.quantization, logits)
            llr_max = np.inf
        hard_decisions = (logits >= 0).astype(np.uint8)
        syndromes = (self._code.pcm @ hard_decisions.T) & 1
        if hard_out:
            output = hard_decisions[:, batch.output_columns]
        else:
            output = logits[:, batch.output_columns].clip(-llr_max, llr_max)
        return NativeResult(output, np.zeros(len(logits), np.int32), ~syndromes.any(axis=0))

    @property
    def osd(self) -> OrderedStatisticsDecoder:
        """The ordered-statistics decoder, which the settings must ask for."""
        assert self._osd is not None
        return self._osd

    def _apply_osd(self, batch: FrameBatch, frames: Array, hard_out: bool, output: Array) -> None:
        """Replace the output of these frames by the codewords that OSD finds.

        Logits take the signs of the codeword, and keep their magnitudes.
        """
        min_magnitude = min(_MIN_OSD_LOGIT, self._settings.llr_max)
        for decoded_frames, codewords in self.osd(batch, frames):
            bits = codewords[:, batch.output_columns]
            if hard_out:
                output[decoded_frames] = bits
            else:
                magnitudes = np.abs(output[decoded_frames]).clip(min_magnitude)
                output[decoded_frames] = np.where(bits, magnitudes, -magnitudes)


def _fastest_layout(
    code: Structure, settings: DecoderSettings, row_order: Array, fillers: int
) -> KernelLayout:
    """Choose between inter-frame and intra-frame SIMD, which give the same results.

    The intra-frame kernel holds a single frame, and so is the faster one once several frames no
    longer fit the cache. It runs only sum-product, and needs a field whose q values fill at least
    one of its blocks.
    """
    inter_frame = _inter_frame_layout(code, settings, row_order, fillers)
    if code.order < BLOCK or not settings.sum_product or inter_frame.memory <= CACHE_BYTES:
        return inter_frame
    return NonBinaryIntraFrameLayout(code, settings, code.matrix[row_order])


def _inter_frame_layout(
    code: Structure, settings: DecoderSettings, row_order: Array, fillers: int
) -> InterFrameLayout:
    if code.field is None:
        return BinaryInterFrameLayout(code, settings, row_order, fillers)
    if settings.sum_product:
        return NonBinaryInterFrameLayout(code, settings, code.matrix[row_order])
    return ExtendedMinSumLayout(code, settings, code.matrix[row_order])


def _require_memory(code: Structure, layout: KernelLayout, remedy: str) -> None:
    """Refuse a layout that needs more than `MAX_THREAD_MEMORY`, before it is allocated."""
    if layout.memory > MAX_THREAD_MEMORY:
        raise ValueError(
            f"decoding {code.name} needs {layout.memory / 2**30:.1f} GiB a thread, past "
            f"the native engine's limit of {MAX_THREAD_MEMORY // 2**30} GiB; {remedy}"
        )


def _row_order(code: Structure, layers: Sequence[Array]) -> Array:
    """Return the non-empty rows of the layers in turn. Each must occur exactly once."""
    rows = np.concatenate([np.empty(0, np.int64), *layers])
    is_empty = row_weights(code.matrix) == 0
    rows = rows[~np.isin(rows, np.flatnonzero(is_empty))]
    if not np.array_equal(np.sort(rows), np.flatnonzero(~is_empty)):
        raise ValueError(
            f"the native engine needs a schedule that names each row of {code.name} exactly once"
        )
    return rows


def _run_on_threads(threads: int, task: Callable[[int], None]) -> None:
    """Call `task` with each number below `threads` in parallel, the first on this thread."""
    if threads == 1:
        task(0)
        return
    with ThreadPoolExecutor(threads - 1) as pool:
        other_results = pool.map(task, range(1, threads))
        task(0)
        list(other_results)  # Raises whatever another thread raised.
