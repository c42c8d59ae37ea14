"""Merge the nodes of a Tanner graph that get the same messages, which leaves a few edge types.

Nodes that see the same tree around them get the same messages. Colour refinement finds those
classes, and merging each gives the small protograph on which thresholds are computed.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .._algebra.graph import adjacency, column_weights, edge_rows
from .._algebra.symmetry import refinements
from .._code.base_matrix import BaseMatrix
from .._code.code import structure_of
from .._support.types import Array
from .exit_chart import ExitProtograph

MAX_EDGE_TYPES = 200_000
_MAX_REFINEMENT_ROUNDS = 100
#: The work for an edge type on each channel, as a multiple of that of the EXIT recursion.
CHANNEL_COSTS = {"awgn": 1, "bsc": 80, "bec": 4}


class TannerGraph(NamedTuple):
    """A binary Tanner graph, with what a threshold needs to know of its variable nodes.

    Attributes:
        name: Its name, for messages.
        edges: The matrix, with a stored entry for each edge.
        has_parallel_edges: Whether some entries of `edges` have the same position.
        transmissions: For each column, how often its bit is sent: 0 if it is punctured.
        essential_columns: The columns whose errors count.
    """

    name: str
    edges: sp.csr_matrix
    has_parallel_edges: bool
    transmissions: Array
    essential_columns: Array


class MergedGraph(NamedTuple):
    """The protograph of a Tanner graph's classes of nodes, and the class of each row and column."""

    protograph: ExitProtograph
    check_of_row: Array
    variable_of_column: Array


def tanner_graph(base: BaseMatrix, combine_repetitions: bool = False) -> TannerGraph:
    """Return the graph of a binary code or a protograph.

    With `combine_repetitions` it is that of the mother code, on which decoders iterate. A
    repetition symbol then counts as a further transmission of its original.
    """
    code = structure_of(base.pattern)
    mother_edges = code.mother.matrix if code.copies else base.edges
    edges = mother_edges if combine_repetitions else base.edges
    node_of_column = np.arange(edges.shape[1])
    if combine_repetitions and code.copies:
        node_of_column = np.append(node_of_column, code.repetitions.originals)
    transmissions = np.bincount(node_of_column[code.sent], minlength=edges.shape[1])
    # A bit of degree 1 only repeats a sum of others, as the extension bits of 5G NR do, so its
    # errors need not vanish. Repetition symbols do not change that.
    degrees = column_weights(mother_edges)
    essential_columns = np.flatnonzero((degrees != 1) | (degrees.max() == 1))
    return TannerGraph(base.name, edges, base.has_parallel_edges, transmissions, essential_columns)


def edge_type_limit(channel: str) -> int:
    """Return the most edge types for which a threshold on this channel is computed."""
    return MAX_EDGE_TYPES // CHANNEL_COSTS[channel]


def colour_refinements(
    graph: TannerGraph, channel: str, layer_of_row: Array | None = None
) -> Iterator[Array]:
    """Yield ever finer colourings of the nodes, check nodes first.

    In the last one, nodes of one colour see the same tree around them. Rows of different layers
    never share a colour.
    """
    rows, columns = graph.edges.shape
    if graph.has_parallel_edges:  # It is a protograph already.
        yield np.arange(rows + columns)
        return
    check_types = np.zeros(rows, np.int64) if layer_of_row is None else layer_of_row
    node_types = np.append(check_types, check_types.max() + 1 + graph.transmissions)
    colourings = refinements(adjacency(graph.edges), _renumbered(node_types))
    # Density evolution needs whole numbers of edges, which only the finest colouring ensures.
    max_rounds = _MAX_REFINEMENT_ROUNDS if channel == "awgn" else None
    for colours in islice(colourings, max_rounds):
        # An edge type has two ends, and the nodes with no edge have at most three colours.
        min_edge_types = (colours.max() - 2) // 2
        _check_edge_types(graph, min_edge_types, channel)
        yield colours


def merged_graph(graph: TannerGraph, colours: Array, channel: str) -> MergedGraph:
    """Merge the nodes of each colour into one node. The edge types are sorted by check node."""
    edges = graph.edges
    num_rows, num_columns = edges.shape
    check_of_row = _renumbered(colours[:num_rows])
    variable_of_column = _renumbered(colours[num_rows:])

    edge_keys = check_of_row[edge_rows(edges)] * num_columns + variable_of_column[edges.indices]
    edge_types, edges_of_type = np.unique(edge_keys, return_counts=True)
    _check_edge_types(graph, len(edge_types), channel)
    check, variable = np.divmod(edge_types, num_columns)

    transmissions = np.zeros(variable_of_column.max() + 1)
    transmissions[variable_of_column] = graph.transmissions
    protograph = ExitProtograph(
        check=check,
        variable=variable,
        count_at_check=edges_of_type / np.bincount(check_of_row)[check],
        count_at_variable=edges_of_type / np.bincount(variable_of_column)[variable],
        is_transmitted=transmissions,
        must_decode=np.unique(variable_of_column[graph.essential_columns]),
    )
    return MergedGraph(protograph, check_of_row, variable_of_column)


def _renumbered(colours: Array) -> Array:
    """Return the same classes, numbered from 0 without gaps."""
    return np.unique(colours, return_inverse=True)[1]


def _check_edge_types(graph: TannerGraph, count: int, channel: str) -> None:
    limit = edge_type_limit(channel)
    if count > limit:
        raise ValueError(
            f"{graph.name} is past the limit of {limit:,} edge types for a threshold; pass its "
            "base matrix"
        )
