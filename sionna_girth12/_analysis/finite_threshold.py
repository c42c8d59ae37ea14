"""The Eb/N0 at which a given number of sum-product iterations reaches a bit error rate.

It is the EXIT recursion of `_decoding/protograph/`, on the edge types of a code or a protograph.
Under the layered schedule the check nodes take the turns that they take in a decoder.
"""

import math
from typing import NamedTuple

import numpy as np

from .._code.base_matrix import BaseMatrix
from .._code.code import structure_of
from .._decoding.block_row_order import block_row_order
from .._decoding.protograph.finite_exit import ExitDecoder, threshold_variance
from .._decoding.protograph.graph import Protograph
from .._decoding.protograph.order_search import search_order
from .._decoding.protograph.tables import variance_tables
from .._decoding.schedule import check_layers, ordered_layers
from .._support.types import Array
from .edge_types import MergedGraph, TannerGraph, colour_refinements, merged_graph, tanner_graph

#: The limit on the number of edge types times the number of iterations.
_MAX_EDGE_UPDATES = 50_000_000


class IterationTarget(NamedTuple):
    """A decoder's checked options, and the bit error rate that it must reach."""

    num_iter: int
    layered: bool
    layer_order: str | tuple[int, ...] | None
    ber: float


def finite_threshold(base: BaseMatrix, rate: float, target: IterationTarget) -> float:
    """Return the least Eb/N0 in dB that meets the target, or `math.inf` if none does."""
    graph = tanner_graph(base, combine_repetitions=True)
    layer_of_row = np.zeros(graph.edges.shape[0], np.int64)
    if target.layered:
        for layer, rows in enumerate(_layers(base, graph, target)):
            layer_of_row[rows] = layer
    *_, colours = colour_refinements(graph, "awgn", layer_of_row)
    merged = merged_graph(graph, colours, "awgn")
    protograph = _for_finite_exit(merged, graph)
    edge_types = len(protograph.variable)
    if edge_types * target.num_iter > _MAX_EDGE_UPDATES:
        raise ValueError(
            f"num_iter must be at most {_MAX_EDGE_UPDATES // edge_types:,} for the {edge_types:,} "
            f"edge types of {base.name}, not {target.num_iter}; leave it out for no limit"
        )

    layer_of_check = np.empty(merged.check_of_row.max() + 1, np.int64)
    layer_of_check[merged.check_of_row] = layer_of_row
    decoder = ExitDecoder(protograph, target.num_iter, target.layered, variance_tables())
    variance = threshold_variance(decoder, np.argsort(layer_of_check, kind="stable"), target.ber)
    return round(10 * math.log10(variance / (8 * rate)), 3)


def _for_finite_exit(merged: MergedGraph, graph: TannerGraph) -> Protograph:
    """Return the edge types in the form that the recursion of a given length takes."""
    types = merged.protograph
    essential_nodes = merged.variable_of_column[graph.essential_columns]
    essential_bits = np.bincount(essential_nodes, minlength=len(types.is_transmitted))
    return Protograph(
        first_edge=np.searchsorted(types.check, np.arange(merged.check_of_row.max() + 2)),
        variable=types.variable,
        count_at_check=types.count_at_check,
        count_at_variable=types.count_at_variable,
        transmissions=types.is_transmitted,
        message_share=essential_bits / len(essential_nodes),
    )


def _layers(base: BaseMatrix, graph: TannerGraph, target: IterationTarget) -> list[Array]:
    """Return the rows of each layer, in the order of their updates."""
    code = structure_of(base.pattern)
    if target.layer_order is None:
        return check_layers(code.mother.matrix, layered=True)
    if base.has_parallel_edges:
        return list(_order_of_protograph_rows(graph, target.layer_order, target)[:, None])
    order = block_row_order(code, target.layer_order, target.num_iter)
    return ordered_layers(code.mother.matrix, order)


def _order_of_protograph_rows(
    graph: TannerGraph, layer_order: str | tuple[int, ...], target: IterationTarget
) -> Array:
    """Return the rows of a protograph with parallel edges, in the order that is asked for."""
    rows = graph.edges.shape[0]
    if layer_order == "optimized":
        each_node_alone = merged_graph(graph, np.arange(sum(graph.edges.shape)), "awgn")
        return search_order(_for_finite_exit(each_node_alone, graph), target.num_iter, target.ber)
    if isinstance(layer_order, str):
        return np.arange(rows)[::-1] if layer_order == "reversed" else np.arange(rows)
    if len(layer_order) != rows:
        raise ValueError(
            f"layer_order has {len(layer_order):,} entries, but {graph.name} has {rows:,} rows; "
            f"list each number from 0 to {rows - 1} once"
        )
    return np.array(layer_order)
