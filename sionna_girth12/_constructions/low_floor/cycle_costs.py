"""What the cycles through one edge of a lift would cost, for all of that edge's shifts at once.

With the shift s, the edge closes a cycle with every path from copy 0 of its check node to copy s of
its variable node. Those paths are counted as walks that never turn back, by message passing on the
lift without the edge: a node sends along each edge the sum of what came in on its other edges.

A walk is multiplied by the gain of each variable node that it passes. The gain makes long cycles
cheap. It falls to a quarter with each further edge of the node, since that edge brings the cycle
extrinsic information, as in the approximate cycle extrinsic message degree (ACE).
"""

import numpy as np

from ..._support.jit import kernel
from ..._support.types import Array
from .lifted_graph import LiftedGraph

#: Cycles count up to this many variable nodes past the shortest allowed, and at least up to 8.
_EXTRA_LENGTHS = 2
_MIN_LONGEST_CYCLE = 8
#: At column weight 3, the cycles of one length together cost about this share of the next shorter.
_DECAY = 0.5


class CycleCosts:
    """Computes the costs of an edge's shifts in one graph, whatever its other shifts are then.

    Attributes:
        work: The number of messages that one call of `of_shifts` computes.
    """

    def __init__(self, graph: LiftedGraph, girth: int) -> None:
        self._graph = graph
        self._shortest = girth // 2
        self._longest = max(self._shortest + _EXTRA_LENGTHS, _MIN_LONGEST_CYCLE)
        other_edges_at_check = graph.degrees[graph.edge_check] - 1
        mean_branching = max(1.0, int(other_edges_at_check.sum()) / len(graph.shifts))
        self._gains = np.ldexp(_DECAY / mean_branching, 2 * (3 - graph.degrees))
        self.work = 2 * self._longest * len(graph.shifts) * graph.size

    def of_shifts(self, edge: int) -> Array:
        """Return the cost of each shift; infinity where it surely closes a cycle below the girth.

        A cycle that passes two copies of the edge is not seen.
        """
        graph = self._graph
        walks = np.zeros((self._longest, graph.size))
        messages = np.zeros((len(graph.shifts), graph.size))
        totals = np.zeros((len(graph.degrees), graph.size))
        _count_walks(
            graph.edge_check,
            graph.edge_variable,
            graph.shifts,
            self._gains,
            edge,
            messages,
            totals,
            walks,
        )
        is_too_short = walks[: self._shortest - 1].any(axis=0)
        return np.where(is_too_short, np.inf, walks.cumsum(axis=0)[-1])


@kernel
def _count_walks(
    edge_check: Array,
    edge_variable: Array,
    shifts: Array,
    gains: Array,
    left_out: int,
    messages: Array,
    totals: Array,
    walks: Array,
) -> None:
    """Set `walks[i, s]` to the weight of the walks of 2i + 1 edges for the shift s of `left_out`.

    `messages` is `[edges, Z]` and `totals` is `[base nodes, Z]`; both start as zeros. A message is
    indexed by the copy of the node to which it goes.
    """
    size = messages.shape[1]
    outgoing = np.empty(size)
    totals[edge_check[left_out], 0] = 1.0
    for step in range(2 * len(walks) - 1):
        is_from_checks = step % 2 == 0
        senders = edge_check if is_from_checks else edge_variable
        receivers = edge_variable if is_from_checks else edge_check
        for edge in range(len(shifts)):
            totals[receivers[edge]][:] = 0.0
        for edge in range(len(shifts)):
            if edge == left_out:
                continue
            message = messages[edge]
            sender_total = totals[senders[edge]]
            gain = 1.0 if is_from_checks else gains[senders[edge]]
            for copy in range(size):
                outgoing[copy] = gain * (sender_total[copy] - message[copy])
            shift = shifts[edge] if is_from_checks else size - shifts[edge]
            head, tail = message[:shift], message[shift:]
            wrapped = outgoing[size - shift :]
            for copy in range(len(tail)):
                tail[copy] = outgoing[copy]
            for copy in range(len(head)):
                head[copy] = wrapped[copy]
            receiver_total = totals[receivers[edge]]
            for copy in range(size):
                receiver_total[copy] += message[copy]
        if is_from_checks:
            for copy in range(size):
                walks[step // 2, copy] = totals[edge_variable[left_out], copy]
