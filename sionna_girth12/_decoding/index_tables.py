"""A Tanner graph as dense index tables, which the tensor engines use to gather messages.

Tensors must be rectangular, so the nodes are grouped by degree, and each group has one table of
the shape `[degree, nodes]`. Unless stated otherwise, edges are numbered as the entries of the
CSR matrix: row by row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .._algebra.graph import row_weights
from .._support.types import Array

#: The tensor engines compile the operations of each layer separately, so they limit the number.
MAX_LAYERS = 1000
#: The entry of a table that stands for no edge. It fills up a node to the degree of its group.
PADDING = -1
#: Padding may make a table this many times as large. Then one table holds all checks of a 5G code.
_MAX_PADDED_GROWTH = 3


def edge_groups(first_edge: Array, nodes: Array) -> list[Array]:
    """Return the edges `[degree, nodes]` for each degree among `nodes`, in rising order.

    The edges of node i are those from `first_edge[i]` up to `first_edge[i + 1]`.
    """
    degrees = np.diff(first_edge)[nodes]
    return [
        first_edge[nodes[degrees == degree]] + np.arange(degree)[:, None]
        for degree in np.unique(degrees)
    ]


def padded_groups(
    groups: Sequence[Array], padding: int = PADDING, max_growth: int = _MAX_PADDED_GROWTH
) -> list[Array]:
    """Join tables `[degree, nodes]` of rising degree to fewer ones, and keep the nodes' order.

    From the highest degree down, a table takes in the next lower ones and fills them up with
    `padding`, for as long as it has at most `max_growth` times the entries of its parts.
    """
    joined: list[Array] = []
    num_entries = 0
    for group in reversed(groups):
        num_entries += group.size
        if joined:
            degree, num_nodes = joined[0].shape
            if degree * (num_nodes + group.shape[1]) <= max_growth * num_entries:
                filled = np.pad(group, [(0, degree - len(group)), (0, 0)], constant_values=padding)
                joined[0] = np.hstack([filled, joined[0]])
                continue
        joined.insert(0, group)
        num_entries = group.size
    return joined


def with_padding_kept(lookup: Array, edges: Array) -> Array:
    """Return `lookup[edges]`, with `PADDING` wherever `edges` has it."""
    return np.where(edges == PADDING, PADDING, lookup[edges].astype(np.int64))


def layer_edges(
    matrix: sp.csr_matrix, layers: Sequence[Array], padded: bool = False
) -> list[list[Array]]:
    """Return the `edge_groups` of each layer of check nodes, or refuse too many layers.

    If `padded`, they are `padded_groups`. Checks of degree 1 stay apart: they have their own rule.
    """
    if len(layers) > MAX_LAYERS:
        raise ValueError(
            f"this code has {len(layers):,} layers, past the limit of {MAX_LAYERS:,} for the "
            "tensor engines; use cn_schedule='flooding' or engine='native'"
        )
    by_layer = [edge_groups(matrix.indptr, rows) for rows in layers]
    if not padded:
        return by_layer
    return [
        [group for group in groups if len(group) < 2]
        + padded_groups([group for group in groups if len(group) >= 2])
        for groups in by_layer
    ]


def check_columns(pcm: sp.csr_matrix) -> list[Array]:
    """Return the variable nodes `[degree, checks]` of the check nodes of each degree above 0."""
    nonempty_rows = np.flatnonzero(row_weights(pcm))
    return [pcm.indices[edges] for edges in edge_groups(pcm.indptr, nonempty_rows)]


class NodeSumPlan(NamedTuple):
    """How to sum a list of edge values at their nodes, with gathers and no scatter.

    Append a zero to the list if it is `padded`. Gather each table of `edges` from it, sum over
    the degree, and concatenate these sums. Then gather `order` from the result.
    """

    padded: bool  # Whether some node lacks an edge, and gathers the appended zero in its place.
    edges: list[Array]  # For each degree, `[degree, nodes]`: positions in the list.
    order: Array | None  # By node: the position of its sum. None if they are already in order.


def plan_node_sums(edge_node: Array, node_count: int, few_tables: bool = False) -> NodeSumPlan:
    """Plan the sums over a list of edges, of which edge i belongs to node `edge_node[i]`.

    An edge whose node is `PADDING` enters no sum. With `few_tables`, degrees share padded tables.
    """
    edges = np.flatnonzero(edge_node != PADDING)
    degrees = np.bincount(edge_node[edges], minlength=node_count)
    padded = bool(degrees.min() == 0)
    zero_position = len(edge_node)
    if degrees.max() == 1:  # A single gather then puts every value at its node.
        only_edge = np.full((1, node_count), zero_position)
        only_edge[0, edge_node[edges]] = edges
        return NodeSumPlan(padded, [only_edge], None)

    edges_by_node = edges[np.argsort(edge_node[edges], kind="stable")]
    first_edge = np.append(0, degrees.cumsum())
    tables = []
    for group in edge_groups(first_edge, np.arange(node_count)):
        degree, nodes_in_group = group.shape
        if degree == 0:
            tables.append(np.full((1, nodes_in_group), zero_position))
        else:
            tables.append(edges_by_node[group])
    if few_tables and len(tables) > 1:
        tables = padded_groups(tables, zero_position)
        padded = True
    if (np.diff(degrees) >= 0).all():
        return NodeSumPlan(padded, tables, None)
    nodes_by_degree = np.argsort(degrees, kind="stable")
    return NodeSumPlan(padded, tables, np.argsort(nodes_by_degree))


def edges_by_column(matrix: sp.csr_matrix) -> Array:
    """Return the numbers of the edges in the order that Sionna's decoder has in its state.

    Sionna sorts the entries by column with NumPy's default method, which is not stable. This
    function does the same, so as to get the same order within a column.
    """
    rows, columns, _ = sp.find(matrix)
    edge_numbers = sp.csr_matrix(
        (np.arange(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape
    )
    order = np.argsort(columns)
    return np.asarray(edge_numbers[rows[order], columns[order]]).ravel()
