"""Dense tensors for a sparse graph: nodes of equal degree share a tensor `[degree, nodes, ...]`."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
import tensorflow as tf

from .._decoding.schedule import check_layers
from .._kernels.jit import Array
from .folding import fold

MAX_LAYERS = 1000


def edge_groups(start: Array, nodes: Array) -> list[Array]:
    """For each degree among `nodes`, in rising order, the positions `[degree, nodes]` of edges."""
    degrees = np.diff(start)[nodes]
    return [
        (start[nodes[degrees == degree]] + np.arange(degree)[:, None]).astype(np.int32)
        for degree in np.unique(degrees)
    ]


def layer_edges(matrix: sp.csr_matrix, layered: bool) -> list[list[Array]]:
    """The `edge_groups` of each layer of checks."""
    layers = check_layers(matrix, layered)
    if len(layers) > MAX_LAYERS:
        raise ValueError(
            f"this code has {len(layers):,} layers, past the limit of {MAX_LAYERS:,} for the "
            "'tensorflow' engine; use cn_schedule='flooding' or engine='native'"
        )
    return [edge_groups(matrix.indptr, rows) for rows in layers]


class Wiring:
    """Copies the values of nodes to their edges, and sums the values of edges at their nodes.

    Each of the two is the other's gradient, and both only gather. TensorFlow's own gradient of a
    gather is a scatter, which is slow on CPUs and not deterministic on GPUs.

    Args:
        groups: For each tensor of edge values, the node of each of its edges.
        nodes: The number of nodes.
    """

    def __init__(self, groups: list[Array], nodes: int) -> None:
        self._groups = [group.astype(np.int32) for group in groups]
        ends = np.concatenate([group.ravel() for group in groups])
        degrees = np.bincount(ends, minlength=nodes)
        by_node = np.append(np.argsort(ends, kind="stable"), len(ends)).astype(np.int32)
        self._padded = degrees.min() == 0
        self._order = None
        if degrees.max() == 1:
            self._edges = [by_node[np.where(degrees, np.cumsum(degrees) - 1, -1)][None]]
            return
        start = np.append(0, np.cumsum(degrees))
        self._edges = [
            by_node[edges] if len(edges) else np.full((1, edges.shape[1]), by_node[-1])
            for edges in edge_groups(start, np.arange(nodes))
        ]
        if (np.diff(degrees) < 0).any():
            self._order = np.argsort(np.argsort(degrees, kind="stable")).astype(np.int32)

    def spread(self, values: tf.Tensor) -> list[tf.Tensor]:
        @tf.custom_gradient
        def spread(values: tf.Tensor) -> tuple[list[tf.Tensor], Callable[..., tf.Tensor]]:
            return self._spread(values), lambda *gradients: self._collect(gradients)

        return spread(values)

    def collect(self, messages: list[tf.Tensor]) -> tf.Tensor:
        @tf.custom_gradient
        def collect(*messages: tf.Tensor) -> tuple[tf.Tensor, Callable[..., list[tf.Tensor]]]:
            return self._collect(messages), self._spread

        return collect(*messages)

    def _spread(self, values: tf.Tensor) -> list[tf.Tensor]:
        return [tf.gather(tf.convert_to_tensor(values), group) for group in self._groups]

    def _collect(self, messages: tuple[tf.Tensor, ...]) -> tf.Tensor:
        parts = [
            tf.reshape(message, tf.concat([[group.size], tf.shape(message)[group.ndim :]], 0))
            for message, group in zip(messages, self._groups, strict=True)
        ]
        if self._padded:
            parts.append(tf.zeros_like(parts[0][:1]))
        flat = tf.concat(parts, 0)
        sums = tf.concat([_sum_of_rows(flat, edges) for edges in self._edges], 0)
        return sums if self._order is None else tf.gather(sums, self._order)


def _sum_of_rows(flat: tf.Tensor, edges: Array) -> tf.Tensor:
    if len(edges) <= 8:
        terms = [tf.gather(flat, row) for row in edges]
        return sum(terms[1:], terms[0])
    return fold(tf.gather(flat, edges), tf.add)
