"""The Tanner graph of a quasi-cyclic code, in a form whose shifts can be changed one at a time.

The nodes of the base are numbered with the check nodes first. Copy i of base node u is the node
u·Z + i of the lift, where Z is the circulant size. An edge with the shift s joins copy i of its
check node to copy i + s of its variable node.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..._algebra.girth import shortest_cycle
from ..._support.types import Array


class LiftedLists(NamedTuple):
    """The adjacency lists of a lift, in a form that kernels take."""

    start: Array  # The list of node v takes the indices from `start[v]` to `start[v + 1] - 1`.
    neighbour: Array  # The node at the other end.
    edge: Array  # The edge of the base of which this one is a copy.


class LiftedGraph:
    """The graph that an exponent table describes. Its base may have parallel edges.

    Attributes:
        size: The circulant size Z.
        checks: The number of check nodes of the base.
        variable_nodes: The numbers of the base's variable nodes, which follow its check nodes.
        edge_check, edge_variable: The two base nodes of each base edge.
        degrees: The degree of each base node.
        shifts: The shift of each base edge. Change them only by `set_shift`.
        lists: The adjacency lists of the lift.
    """

    def __init__(self, exponents: Array, size: int) -> None:
        self._table_shape = exponents.shape
        self._table_entries = np.nonzero(exponents >= 0)
        self.size = size
        self.checks, variables = exponents.shape[:2]
        self.variable_nodes = self.checks + np.arange(variables)
        self.edge_check = self._table_entries[0].astype(np.int64)
        self.edge_variable = self._table_entries[1].astype(np.int64) + self.checks
        self.shifts = exponents[self._table_entries].astype(np.int64)

        # Every edge is listed twice: first from its check node, and then from its variable node.
        ends = np.concatenate([self.edge_check, self.edge_variable])
        self.degrees = np.bincount(ends, minlength=self.checks + variables)
        start = np.append(0, np.repeat(self.degrees, size).cumsum())
        first_of_node = self.degrees.cumsum() - self.degrees
        place_in_list = np.argsort(np.argsort(ends, kind="stable")) - first_of_node[ends]
        entries = start[ends[:, None] * size + np.arange(size)] + place_in_list[:, None]
        self._check_entries, self._variable_entries = np.split(entries, 2)

        edges = np.arange(len(self.shifts))
        edge_of_entry = np.empty(entries.size, np.uint32)
        edge_of_entry[entries] = np.tile(edges, 2)[:, None]
        self.lists = LiftedLists(start.astype(np.uint32), edge_of_entry.copy(), edge_of_entry)
        for edge in edges.tolist():
            self.set_shift(edge, self.shifts[edge])

    def set_shift(self, edge: int, shift: int) -> None:
        """Give one edge of the base another shift."""
        self.shifts[edge] = shift
        copies = np.arange(self.size)
        shifted_copies = (copies + shift) % self.size
        neighbour = self.lists.neighbour
        neighbour[self._check_entries[edge]] = self.edge_variable[edge] * self.size + shifted_copies
        variable_entries = self._variable_entries[edge, shifted_copies]
        neighbour[variable_entries] = self.edge_check[edge] * self.size + copies

    def set_shifts(self, shifts: Array) -> None:
        """Give all edges of the base these shifts."""
        for edge in np.flatnonzero(shifts != self.shifts).tolist():
            self.set_shift(edge, shifts[edge])

    def try_shift(self, edge: int, shift: int, girth: int) -> bool:
        """Set a shift unless it closes a cycle shorter than `girth`. Return whether it was set."""
        old_shift = self.shifts[edge]
        self.set_shift(edge, shift)
        start, neighbour = self.lists.start, self.lists.neighbour
        root = self.edge_check[[edge]] * self.size
        cycle, _ = shortest_cycle(start.astype(np.int32), neighbour.view(np.int32), root, 1, 0)
        if 0 < len(cycle) < girth:
            self.set_shift(edge, old_shift)
            return False
        return True

    def base_matrix(self) -> sp.csr_matrix:
        """Return the base with a stored entry for each edge, in the order of `shifts`."""
        row_starts = np.append(0, self.degrees[: self.checks].cumsum())
        ones = np.ones(len(self.shifts), np.uint8)
        columns = self.edge_variable - self.checks
        return sp.csr_matrix((ones, columns, row_starts), self._table_shape[:2])

    def exponents(self, shifts: Array) -> Array:
        """Return the exponent table that this graph would have with these shifts."""
        table = np.full(self._table_shape, -1)
        table[self._table_entries] = shifts
        return table
