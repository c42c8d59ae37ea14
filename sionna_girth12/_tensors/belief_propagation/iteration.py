"""The interface between one iteration of belief propagation and the loops that repeat it."""

from abc import ABC, abstractmethod
from typing import NamedTuple, TypeAlias, cast

from ..._support.types import Array
from ..ops import Ops, Tensor
from .edge_routing import EdgeRouting

#: A value on each edge. It is a list of the layers of check nodes, and a layer is a list with one
#: tensor for each check-node degree: `[degree, checks, frames]`, or over GF(q)
#: `[degree, q, checks, frames]`. The flooding schedule has one layer.
EdgeTensors = list[list[Tensor]]
#: A decoder's weights as its loops hold them: a factor on each edge, or one table of the scales and
#: offsets of all iterations.
LoopWeights: TypeAlias = EdgeTensors | Tensor | None


class MessageState(NamedTuple):
    """What one iteration hands to the next. A v2c message is a posterior less the edge's c2v.

    Attributes:
        posteriors: Each variable node's prior combined with all its c2v messages,
            `[variable nodes, frames]`.
        c2v: The last c2v message on each edge.
    """

    posteriors: Tensor
    c2v: EdgeTensors


class BPIteration(ABC):
    """One iteration of belief propagation on one Tanner graph, in one message domain.

    The domain is logarithmic here, so that messages add. The subclasses in `likelihood_ratios`
    change it to one in which they multiply. Values take these forms on their way:

    1. The *channel input*: the LLRs `[columns, frames]` of the binary matrix's columns.
    2. The *priors*, and later the *posteriors*, of the variable nodes, in the message domain.
    3. The *bit posteriors* `[columns, frames]`, in the message domain. `to_llrs` makes them LLRs.

    Attributes:
        neutral: The message that carries no information. A bit whose posterior is at most this
            value is decided as 1.
        column_order: The columns of the binary matrix, in the order in which the channel input
            and the bit posteriors hold them.
        edge_numbers: For each layer and check-node degree, the edges `[degree, checks]`. They are
            numbered as the matrix's entries, row by row. If `is_padded`, a check may also have
            `PADDING`, and a group has checks of several degrees.
        is_padded: Whether the graph is laid out for few operations, and not for small ones.
        variable_degrees: The degree of each variable node.
        layers: For each layer, the routing between the variable nodes and its edges.
        has_iteration_weights: Whether each iteration has weights of its own.
    """

    neutral = 0.0
    has_iteration_weights = False
    is_padded = False
    column_order: Array
    edge_numbers: list[list[Array]]
    variable_degrees: Array
    layers: list[EdgeRouting]

    def __init__(self, ops: Ops, layered: bool) -> None:
        self._ops = ops
        self._layered = layered

    @abstractmethod
    def priors(self, channel: Tensor) -> Tensor:
        """Return the variable nodes' priors for a channel input."""

    @abstractmethod
    def bit_posteriors(self, posteriors: Tensor) -> Tensor:
        """Return the bit posteriors that follow from the variable nodes' posteriors."""

    @abstractmethod
    def _update_checks(self, v2c: Tensor, weights: Tensor | None, layer: int, group: int) -> Tensor:
        """Return the c2v messages of one group of check nodes in one layer."""

    def arrange_weights(self, weights: Tensor) -> LoopWeights:
        """Convert a block's weights to the form that `next_weights` reads, once for each call."""
        raise NotImplementedError("only a binary code has edge weights")

    def next_weights(self, weights: LoopWeights, iterations_done: Tensor) -> EdgeTensors | None:
        """Return the weights for `iterate`, after this many iterations: `[1]` or `[frames]`."""
        return cast("EdgeTensors | None", weights)  # A compiler cannot trace the `|`.

    def initial_bit_posteriors(self, channel: Tensor) -> Tensor:
        """Return the bit posteriors before any iteration, from a channel input."""
        return channel

    def to_llrs(self, bit_posteriors: Tensor) -> Tensor:
        """Convert bit posteriors from the message domain to LLRs."""
        return bit_posteriors

    def initial_state(self, priors: Tensor) -> MessageState:
        """Return the state before the first iteration, in which all c2v messages are neutral."""
        c2v = [
            [self._ops.zeros_like(on_edges) + self.neutral for on_edges in layer.to_edges(priors)]
            for layer in self.layers
        ]
        return MessageState(priors, c2v)

    def iterate(
        self, state: MessageState, priors: Tensor, weights: EdgeTensors | None
    ) -> MessageState:
        """Update every check node once, and return the new state.

        For each layer in turn:

            v2c       = posterior − old c2v
            new c2v   = the check-node update of the v2c messages
            posterior = prior + Σ new c2v                    (flooding)
            posterior = posterior + Σ (new c2v − old c2v)    (layered)

        The layered schedule is that of Hocevar, "A reduced complexity decoder architecture via
        layered decoding of LDPC codes", IEEE Workshop on Signal Processing Systems, 2004.
        """
        posteriors = state.posteriors
        c2v = []
        for layer_index, layer in enumerate(self.layers):
            old_c2v = state.c2v[layer_index]
            new_c2v = []
            for group, edge_posteriors in enumerate(layer.to_edges(posteriors)):
                group_weights = None if weights is None else weights[layer_index][group]
                v2c = edge_posteriors - old_c2v[group]
                new_c2v.append(self._update_checks(v2c, group_weights, layer_index, group))
            if self._layered:
                changes = [new - old for new, old in zip(new_c2v, old_c2v, strict=True)]
                posteriors = posteriors + layer.sum_at_nodes(changes)
            else:
                posteriors = priors + layer.sum_at_nodes(new_c2v)
            c2v.append(new_c2v)
        return MessageState(posteriors, c2v)
