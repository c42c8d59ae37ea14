"""Assign buffers to the circulants, and make the intra-frame kernel's tables from that.

Between two iterations, a block column's posteriors are in its *home* buffer, which has the rotation
of its last circulant. During an iteration, a running value goes from circulant to circulant through
two buffers in turn. That is the posterior under the layered schedule, and under flooding the sum of
`binary/flooding_sums.py`. For a block column with four circulants:

    layered     home -> even -> odd -> even -> home
    flooding    initial -> even -> odd -> even -> home        while all four read home

Two kinds of lanes hold no edge, and moves undo what the check nodes wrote there:

- Where the check is absent, the running value is passed on unchanged.
- Where the variable is absent, it stands for a certain 0. Its posterior is the largest value of the
  lanes' type, and its c2v message is erased.
"""

from abc import ABC, abstractmethod

import numpy as np

from ...._support.types import Array
from ..binary.flooding_sums import FloodingPlan
from ..kernel_arrays import KernelGraph
from .buffers import AddressSpace
from .circulant_graph import CirculantGraph
from .decoding_kernel import (
    END_OF_FRAME,
    END_OF_ITERATION,
    FIRST_LAYER,
    START_OF_FRAME,
    CirculantTables,
)
from .moves import MoveTable, lane_sets


class CirculantPlan(ABC):
    """The addresses and moves that both schedules have. A subclass adds those of its schedule.

    The kernel's edges are vectors of edges, numbered by layer, then by vector of checks, and then
    by circulant. Memory must start out erased, apart from the regions `certain` and `zeros`.

    Attributes:
        space: The memory, and its size.
        graph: The kernel's graph. An edge's variable is the address at which it reads posteriors.
        tables: The kernel's other tables.
        staging: The region with a value for each column of the matrix.
        c2v: The region of the c2v messages.
        certain: A buffer that must be filled with the posterior of an absent variable.
        zeros: A buffer that must be filled with 0.
    """

    def __init__(self, circulants: CirculantGraph, space: AddressSpace) -> None:
        self.space = space
        self._circulants = circulants
        self._moves = MoveTable(space.lanes)
        block_column_count = len(circulants.column)

        # By block column.
        self._home = space.buffers(block_column_count)
        self._end_of_homes = space.end
        self._degree = np.bincount(circulants.block_column, minlength=block_column_count)
        by_block_column = np.argsort(circulants.block_column, kind="stable")
        self._first = by_block_column[self._degree.cumsum() - self._degree]
        self._home_rotation = circulants.shift[by_block_column[self._degree.cumsum() - 1]]
        self._home_columns = circulants.rotated_columns(
            np.arange(block_column_count), self._home_rotation
        )

        # By circulant. The first of a block column has no previous one, and an arbitrary entry.
        rank = np.argsort(by_block_column)
        self._previous = by_block_column[rank - 1]
        self._position = rank - rank[self._first][circulants.block_column]
        self._is_last = self._position == self._degree[circulants.block_column] - 1
        self._stage = FIRST_LAYER + circulants.layer
        self._has_variable = circulants.columns_by_check() >= 0
        even_and_odd = space.buffers(2 * block_column_count)
        self._running = even_and_odd[2 * circulants.block_column + self._position % 2]
        check_start, self._edge = _number_edges(circulants.layer, space.vectors)

        self.staging = _region(space, int(circulants.column.max()) + 1)
        self.c2v = _region(space, self._edge.size * space.lanes)
        self.certain = _region(space, space.buffer_length)
        self.zeros = _region(space, space.buffer_length)
        self._erased = _region(space, space.buffer_length)

        at_home = self._by_edge(
            self._home[circulants.block_column],
            circulants.shift - self._home_rotation[circulants.block_column],
        )
        self._plan_input_and_output()
        self._erase_absent_c2v()
        self.graph = KernelGraph(check_start, self._plan_schedule(at_home))
        moves, stage_start = self._moves.finished(FIRST_LAYER + len(circulants.has_check))
        check_lanes = lane_sets(circulants.has_check, space.lanes).ravel()
        self.tables = CirculantTables(space.vectors, moves, stage_start, at_home, check_lanes)

    @abstractmethod
    def _plan_schedule(self, at_home: Array) -> Array:
        """Add the schedule's moves, and return the address at which each edge reads posteriors.

        `at_home` has that address for each edge if it reads its block column's home.
        """

    def _by_edge(self, buffers: Array, first_positions: Array | int = 0) -> Array:
        """Return each edge's address, as uint32, from a buffer and a position by circulant."""
        addresses = np.empty(self._edge.size, np.uint32)
        addresses[self._edge] = self.space.of_vectors(buffers, first_positions)
        return addresses

    def _plan_input_and_output(self) -> None:
        """Copy the channel values from the staging region to the homes, and the results back."""
        self._load_channel_values(self._home, self._home_columns, self._home_columns >= 0)
        self._complete_homes(START_OF_FRAME)
        column = self._circulants.column
        in_order = self.space.of_elements(self._home, -self._home_rotation)
        self._moves.copy_elements(END_OF_FRAME, self.staging.start + column, in_order, column >= 0)

    def _load_channel_values(self, buffers: Array, columns: Array, where: Array) -> None:
        """Start each frame with the channel values of `columns [buffers, Z]` in these buffers."""
        targets = self.space.of_elements(buffers)
        self._moves.copy_elements(START_OF_FRAME, targets, self.staging.start + columns, where)

    def _complete_homes(self, stage: int) -> None:
        """Make the homes ready to be read: mark their absent variables, and repeat their start."""
        self._fill(stage, self._home, self.certain, self._home_columns < 0)
        is_read_rotated = self._degree > 1
        self._repeat_first_vectors(stage, self._home, is_read_rotated)

    def _erase_absent_c2v(self) -> None:
        """Erase the messages to absent variables, so that their v2c messages stay certain."""
        vector, lane = np.divmod(np.arange(self.space.size), self.space.lanes)
        c2v = self.c2v.start + self._edge[:, vector] * self.space.lanes + lane
        erased = self._erased.start + lane
        self._moves.copy_elements(self._stage[:, None], c2v, erased, ~self._has_variable)

    def _pass_on(self, targets: Array, sources: Array, first_positions: Array) -> None:
        """Copy each circulant's source buffer to its target, in the lanes of absent checks."""
        circulants = self._circulants
        self._moves.copy_elements(
            self._stage[:, None],
            self.space.of_elements(targets),
            self.space.of_elements(sources, first_positions),
            ~circulants.has_check[circulants.layer] & self._has_variable,
        )

    def _fill(
        self, stages: Array | int, buffers: Array, constant: slice, where: Array | bool = True
    ) -> None:
        """Set the values `where [buffers, Z]` of these buffers to that of a constant region."""
        sources = constant.start + np.arange(self.space.size)
        targets = self.space.of_elements(buffers)
        self._moves.copy_elements(np.reshape(stages, (-1, 1)), targets, sources, where)

    def _repeat_first_vectors(self, stages: Array | int, buffers: Array, where: Array) -> None:
        """Repeat the first vector of the buffers `where` after their last value."""
        stage = np.broadcast_to(stages, buffers.shape)[where]
        self._moves.copy_vectors(stage, buffers[where] + self.space.size, buffers[where])


class LayeredCirculantPlan(CirculantPlan):
    """The plan of the layered schedule. A second value of a variable is its extra exponent.

    Attributes:
        targets: uint32, by edge: the address at which it writes posteriors.
    """

    def _plan_schedule(self, at_home: Array) -> Array:
        circulants, space = self._circulants, self.space
        home = self._home[circulants.block_column]
        is_first = self._position == 0
        targets = np.where(self._is_last, home, self._running)
        sources = np.where(is_first, home, targets[self._previous])
        source_rotation = np.where(
            is_first,
            self._home_rotation[circulants.block_column],
            circulants.shift[self._previous],
        )
        relative_shift = circulants.shift - source_rotation
        is_read_rotated = self._degree > 1

        self._fill(self._stage, targets, self.certain, ~self._has_variable)
        for value in range(space.values_per_variable):
            offset = value * space.buffer_length
            self._pass_on(targets + offset, sources + offset, relative_shift)
            self._repeat_first_vectors(
                self._stage, targets + offset, is_read_rotated[circulants.block_column]
            )
            if value:
                self._fill(START_OF_FRAME, self._home + offset, self.zeros)
                self._repeat_first_vectors(START_OF_FRAME, self._home + offset, is_read_rotated)
        self.targets = self._by_edge(targets)
        return self._by_edge(sources, relative_shift)


class FloodingCirculantPlan(CirculantPlan):
    """The plan of the flooding schedule. Only its last layer may lack checks.

    The edges of a variable node form the groups of `plan_flooding`, so that floats round alike. A
    group's result is copied to a slot of its own, with the rotation of the home.

    An incomplete last layer can leave a block column with nodes of both low and high degree. All
    are then treated as high, but those of low degree have their channel value in the initial
    buffer, and an erased one in the channel buffer.

    Attributes:
        flooding: Its slots by edge are addresses. The others count aligned vectors.
        posterior_slots: The number of vectors up to the end of the homes.
    """

    def __init__(self, circulants: CirculantGraph, space: AddressSpace, group_size: int) -> None:
        self._group_size = group_size
        super().__init__(circulants, space)

    def _plan_schedule(self, at_home: Array) -> Array:
        circulants, space = self._circulants, self.space
        block_column = circulants.block_column
        block_columns = np.arange(len(self._home))
        channel = space.buffers(len(block_columns))
        initial = space.buffers(len(block_columns))
        is_edge = circulants.has_check[circulants.layer] & self._has_variable
        node_degree = np.bincount(circulants.columns_by_check()[is_edge])
        has_low_degree = node_degree < self._group_size
        columns = circulants.rotated_columns(block_columns, circulants.shift[self._first])
        self._load_channel_values(initial, columns, (columns >= 0) & has_low_degree[columns])
        columns = self._home_columns
        self._load_channel_values(channel, columns, (columns >= 0) & ~has_low_degree[columns])

        is_grouped = (self._degree >= self._group_size)[block_column]
        position_in_group = self._position % self._group_size
        ends_group = self._is_last | (position_in_group == self._group_size - 1)
        targets = np.where(self._is_last & ~is_grouped, self._home[block_column], self._running)
        group_start = np.where(self._position == 0, initial[block_column], self._erased.start)
        starts_group = position_in_group == 0
        sources = np.where(starts_group, group_start, targets[self._previous])
        relative_shift = np.where(
            starts_group, 0, circulants.shift - circulants.shift[self._previous]
        )

        self._pass_on(targets, sources, relative_shift)
        self._repeat_first_vectors(self._stage, targets, ~ends_group)
        high_degree_nodes = self._collect_groups(np.flatnonzero(is_grouped & ends_group))
        self._complete_homes(END_OF_ITERATION)

        edge_slots = [self._by_edge(sources, relative_shift), self._by_edge(targets)]
        self.posterior_slots = self._end_of_homes // space.lanes
        self.flooding = FloodingPlan(
            edge_slots=np.column_stack(edge_slots).ravel(),
            high_degree_nodes=high_degree_nodes,
            channel_start=int(channel[0] - self._home[0]) // space.lanes,
            slot_count=space.end // space.lanes,
        )
        return at_home

    def _collect_groups(self, ending: Array) -> Array:
        """Copy the results of these circulants, which end groups, to their slots.

        Returns the `high_degree_nodes` of a `FloodingPlan`: a row for each vector of their homes.
        """
        space, lanes = self.space, self.space.lanes
        block_column = self._circulants.block_column[ending]
        group_count = np.bincount(block_column, minlength=len(self._home))
        # `[block columns, vectors]`. The groups of a vector of variable nodes follow each other.
        slot_count = np.repeat(group_count, space.vectors).reshape(-1, space.vectors)
        first_free_slot = space.region(int(slot_count.sum()) * lanes) // lanes
        end_slot = first_free_slot + slot_count.cumsum().reshape(slot_count.shape)
        first_slot = end_slot - slot_count

        vector, lane = np.divmod(np.arange(space.size), lanes)
        group = self._position[ending] // self._group_size
        slots = first_slot[block_column][:, vector] + group[:, None]
        relative_shift = self._home_rotation[block_column] - self._circulants.shift[ending]
        results = space.of_elements(self._running[ending], relative_shift)
        self._moves.copy_elements(self._stage[ending, None], slots * lanes + lane, results)

        nodes = np.stack([space.of_vectors(self._home) // lanes, first_slot, end_slot], axis=2)
        return nodes[group_count > 0].reshape(-1, 3).astype(np.uint32)


def _region(space: AddressSpace, length: int) -> slice:
    """Reserve at least this many elements, and return their addresses."""
    return slice(space.region(length), space.end)


def _number_edges(layer: Array, vectors: int) -> tuple[Array, Array]:
    """Return the `check_start` of the kernel's graph, and the edges as `[circulants, vectors]`."""
    degree = np.bincount(layer)
    check_start = np.append(0, np.repeat(degree, vectors).cumsum())
    position_in_layer = np.arange(len(layer)) - (degree.cumsum() - degree)[layer]
    edges = check_start[:-1].reshape(-1, vectors)[layer] + position_in_layer[:, None]
    return check_start.astype(np.uint32), edges
