"""The memory layout of a non-binary code for extended min-sum in the inter-frame kernel."""

import math

import numpy as np
import scipy.sparse as sp

from ..._algebra.graph import row_weights
from ..._encoding.structure import Structure
from ..._support.simd.transpose import GROUP
from ..._support.simd.vector import BYTES, aligned_vectors
from ..._support.types import Array
from ..settings import DecoderSettings
from ..symbol_priors import MIN_PRIOR_TABLE_SIZE
from .extended_min_sum.check_node import CheckNode
from .extended_min_sum.iteration import ExtendedMinSumIteration
from .extended_min_sum.selection_network import selection_network
from .inter_frame_kernel import TILE, new_lane_state
from .inter_frame_layout import InterFrameLayout, InterFrameMemory
from .kernel_arrays import LaneArrays, kernel_graph
from .nonbinary.field_graph import build_field_graph, c2v_slot_count


def default_list_size(q: int) -> int:
    """Return the `list_size` for GF(q) if the user gives none: 2.5·√q rounded up, or at most q."""
    return min(q, math.ceil(2.5 * math.sqrt(q)))


class ExtendedMinSumLayout(InterFrameLayout):
    """A code over GF(q), laid out for extended min-sum with one frame in each SIMD lane.

    Args:
        code: A non-binary code with no repetition symbols.
        settings: The decoder's settings.
        ordered: The code's matrix over GF(q), with its rows in the order of their updates.

    Attributes:
        frames: The number of frames that a thread decodes at once: 16, 32 or 64.
        memory: The bytes that a thread needs.
    """

    def __init__(self, code: Structure, settings: DecoderSettings, ordered: sp.csr_matrix) -> None:
        assert code.field is not None
        self._code = code
        self._settings = settings
        self._dtype = np.dtype(settings.message_type)
        self._products = code.field.products
        self._graph = build_field_graph(code.field, ordered, code.bit_columns, settings.layered)
        self._binary_graph = kernel_graph(code.pcm)
        self._list_size = settings.options["list_size"] or default_list_size(code.order)
        self._network = selection_network(code.order, rank=self._list_size - 1)

        self._symbols = ordered.shape[1]
        self._c2v_slots = c2v_slot_count(self._graph)
        self._max_check_degree = int(row_weights(ordered).max(initial=1))
        tables = self._symbols + self._c2v_slots + 2 * self._max_check_degree
        self.frames = BYTES // self._dtype.itemsize
        self.memory = BYTES * (code.order * tables + 2 * code.columns)

    def new_memory(self) -> InterFrameMemory:
        """Allocate the memory for one thread."""
        columns = self._code.columns
        # The kernel sees only the posteriors of bits. The messages are in the iteration's tables.
        unused = aligned_vectors(0, self._dtype)
        arrays = LaneArrays(
            posteriors=aligned_vectors(columns + GROUP, self._dtype),
            c2v=unused,
            scratch=unused,
            staging=aligned_vectors(TILE, self._dtype),
        )
        lanes = new_lane_state(self._binary_graph, columns, self.frames)
        return InterFrameMemory(self._new_iteration(), self._binary_graph, arrays, lanes)

    def _new_iteration(self) -> ExtendedMinSumIteration:
        return ExtendedMinSumIteration(
            erased_posterior=0.0,
            steps_per_llr=float(self._settings.steps_per_llr),
            has_integer_messages=self._settings.fixed_point is not None,
            graph=self._graph,
            products=self._products,
            check_node=self._new_check_node(),
            priors=self._new_tables(self._symbols),
            c2v=self._new_tables(self._c2v_slots),
            total=self._new_tables(1)[0],
            channel_llrs=aligned_vectors(self._code.columns, self._dtype),
            log_prior=np.empty(max(self._code.order, MIN_PRIOR_TABLE_SIZE), np.float32),
            last_slot_row=np.zeros(1, np.int64),
            priors_are_set=np.zeros(1, bool),
        )

    def _new_check_node(self) -> CheckNode:
        offset = self._settings.offset
        llr_max = self._settings.llr_max
        infinity = math.inf
        fixed_point = self._settings.fixed_point
        if fixed_point is not None:
            offset = fixed_point.to_steps(offset)
            llr_max = fixed_point.to_steps(llr_max)
            infinity = np.iinfo(self._dtype).max

        merged, wires, empty_sum = self._new_tables(3)
        empty_sum[self.frames :] = infinity
        return CheckNode(
            q=self._code.order,
            list_size=self._list_size,
            offset=float(offset),
            llr_max=float(llr_max),
            infinity=float(infinity),
            network=self._network,
            v2c=self._new_tables(self._max_check_degree),
            forward=self._new_tables(self._max_check_degree),
            backward=self._new_tables(2),
            merged=merged,
            wires=wires,
            empty_sum=empty_sum,
        )

    def _new_tables(self, count: int) -> Array:
        """Return this many tables of zeros, one in each row."""
        q = self._code.order
        return aligned_vectors(count * q, self._dtype).reshape(count, q * self.frames)
