"""The choice of circulant shifts against cycles, each weighted as `cycle_weights.py` describes.

Each edge in turn gets the shift at which the cycles through it weigh least. The first sweep sees
only the edges before it, and later sweeps see all. The cycles are counted as non-backtracking walks
in the base graph, by their sum of shifts. One count gives the costs of all shifts of an edge, but
misses the cycles that pass that edge twice. So later sweeps count again for each of the best few.
"""

from typing import NamedTuple

import numpy as np

from ..._constructions.design.protograph_shifts import FREE
from ..._support.jit import inline, kernel, unsigned
from ..._support.random import random_permutation
from ..._support.types import Array
from .cycle_weights import check_factors, node_factors
from .layout import Layout

#: The further factor of a cycle with 2, 3, 4, ... variable nodes. Short cycles also harm by making
#: the messages dependent, which the weights of their nodes leave out.
_LENGTH_FACTORS = (1e4, 4.0, 1.0, 0.5, 0.25)
#: For the same reason, no variable node has a lower factor than this.
_MIN_NODE_FACTOR = 0.0002
_RECOUNTED_SHIFTS = 3


class _BaseGraph(NamedTuple):
    """The edges of a base matrix with their shifts, and the factors of a cycle's weight."""

    rows: Array
    columns: Array
    shifts: Array
    row_weights: Array
    column_weights: Array
    length_factors: Array


def lifting_work(base: Array, size: int, sweeps: int) -> int:
    """Return about how many counts of walks a `Lifting` updates in this many sweeps."""
    counts_per_edge = 1 + 2 * (sweeps - 1) * (2 + _RECOUNTED_SHIFTS)
    return int(base.sum()) ** 2 * counts_per_edge * len(_LENGTH_FACTORS) * (size + 32)


class Lifting:
    """The shifts of a base matrix's edges. Building it makes the first sweep.

    Attributes:
        graph: The edges, in the order of the first sweep, with their current shifts.
        free_edges: The numbers of the edges whose shifts the layout does not fix.
    """

    def __init__(self, layout: Layout, base: Array, state: Array) -> None:
        self._layout = layout
        self._state = state
        fixed_shifts = layout.fixed_shifts()
        of_checks = check_factors(base, layout.row_shares())
        of_nodes = node_factors(base, of_checks, layout.punctured_columns)
        # The fixed edges come first, and then the others column by column, the most harmful first.
        rows, columns = np.nonzero(base)
        order = np.lexsort((columns, -of_nodes[columns], fixed_shifts[rows, columns] == FREE))
        self.graph = _BaseGraph(
            rows=rows[order],
            columns=columns[order],
            shifts=fixed_shifts[rows, columns][order],
            row_weights=(layout.row_shares() / (of_checks * of_checks)).astype(np.float32),
            column_weights=np.maximum(of_nodes, _MIN_NODE_FACTOR).astype(np.float32),
            length_factors=np.array(_LENGTH_FACTORS),
        )
        self.free_edges = np.flatnonzero(self.graph.shifts == FREE)
        for edge in self.free_edges.tolist():
            (self.graph.shifts[edge],) = self.best_shifts(edge, 1, known_edges=edge)

    def sweep(self) -> None:
        """Choose each free shift again, in a random order."""
        shifts = self.graph.shifts
        for edge in self.free_edges[random_permutation(self._state, len(self.free_edges))].tolist():
            tried = sorted({int(shifts[edge]), *self.best_shifts(edge, _RECOUNTED_SHIFTS)})
            costs = []
            for shift in tried:
                shifts[edge] = shift
                counts = _cycle_costs(self.graph, edge, len(shifts), True, self._layout.size)
                costs.append(counts[shift])
            shifts[edge] = tried[costs.index(min(costs))]

    def best_shifts(self, edge: int, count: int, known_edges: int | None = None) -> list[int]:
        """Return the shifts at which an edge closes the lightest cycles with the known edges."""
        if known_edges is None:
            known_edges = len(self.graph.shifts)
        size = self._layout.size
        costs = _cycle_costs(self.graph, edge, known_edges, False, size)
        shuffled = random_permutation(self._state, size)  # It breaks the ties.
        return shuffled[np.argsort(costs[shuffled], kind="stable")[:count]].tolist()

    def exponents(self) -> Array:
        """Return the exponent table."""
        exponents = np.full(self._layout.shape, -1)
        exponents[self.graph.rows, self.graph.columns] = self.graph.shifts
        return exponents


@kernel
def _cycle_costs(
    graph: _BaseGraph, edge: int, known_edges: int, may_repeat: bool, size: int
) -> Array:
    """Return for each shift of `edge` the weight of the cycles that it closes.

    Such a cycle is a walk from the edge's row to its column whose sum of shifts equals the shift.
    The walks use the first `known_edges` edges, but `edge` itself only if they `may_repeat` it.
    """
    to_columns = np.zeros((known_edges, size), np.float32)
    to_rows = np.zeros((known_edges, size), np.float32)
    arrivals = np.empty((len(graph.column_weights), size), np.float32)
    skipped = -1 if may_repeat else edge
    for other in range(known_edges):
        if other != edge and graph.rows[other] == graph.rows[edge]:
            to_columns[other, graph.shifts[other]] = 1
    costs = np.zeros(size)
    for length_factor in graph.length_factors:
        _extend(
            to_columns, graph.columns, graph.column_weights, graph, -1, skipped, arrivals, to_rows
        )
        _extend(to_rows, graph.rows, graph.row_weights, graph, 1, skipped, arrivals, to_columns)
        for other in range(known_edges):
            if other != edge and graph.columns[other] == graph.columns[edge]:
                for total in range(size):
                    costs[total] += length_factor * to_columns[other, total]
    return costs


@inline
def _extend(
    walks: Array,
    nodes: Array,
    node_weights: Array,
    graph: _BaseGraph,
    sign: int,
    skipped: int,
    arrivals: Array,
    extended: Array,
) -> None:
    """Extend all walks by one edge other than `skipped`, and write their weights into `extended`.

    `walks[e, s]` is the weight of the walks that arrive along edge e at the node `nodes[e]`, with
    the sum s. They leave by each other edge, which adds its shift times `sign` to the sum.
    """
    edges, size = walks.shape
    for node in range(len(node_weights)):
        for total in range(size):
            arrivals[node, total] = 0
    for edge in range(edges):
        node = nodes[edge]
        for total in range(size):
            arrivals[node, total] += walks[edge, total]
    for edge in range(edges):
        if edge == skipped:
            continue
        node = nodes[edge]
        weight = node_weights[node]
        shift = (sign * graph.shifts[edge]) % size
        for total in range(size - shift):
            leaving = arrivals[node, total] - walks[edge, total]
            extended[edge, unsigned(total + shift)] = weight * leaving
        for total in range(shift):
            wrapped = unsigned(total + size - shift)
            extended[edge, total] = weight * (arrivals[node, wrapped] - walks[edge, wrapped])
