"""The search for the order of a protograph's check nodes that has the lowest EXIT threshold.

It is threshold accepting (Dueck and Scheuer), a form of annealing that needs no exponential:

1. Start from the best of a few simple orders.
2. Find the threshold of the current order.
3. On that channel, move one random check node to a random place, many times. Keep each move that
   raises the bit error rate by less than a tolerance.
4. Lower the tolerance and repeat from step 2. Return the best order that step 2 has seen.

In a large graph one check node makes too little difference, so a move takes a whole layer of the
default schedule. The work is counted in updates of an edge type and not in seconds, so the result
is reproducible.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..._support.jit import kernel
from ..._support.random import random_below, random_state
from ..._support.types import Array
from ..layer_assignment import first_free_layers
from .finite_exit import BISECTION_STEPS, ExitDecoder, bit_error_rate, threshold_variance
from .graph import Protograph
from .tables import MAX_VARIANCE, variance_tables

#: The updates of an edge type that a search may take.
DEFAULT_WORK = 150_000_000
#: More iterations are analysed as this many. By then the order hardly moves the threshold.
_MAX_ANALYSED_ITERATIONS = 50
#: Up to this many check nodes are moved one at a time.
_MAX_SINGLE_CHECKS = 256
#: Step 1 runs the recursion up to this many times. A very large graph affords that only with fewer
#: iterations.
_RUNS_FOR_START = 4 * (BISECTION_STEPS + 2)
#: A small protograph needs less work: each check node tries each place this many times.
_TRIES_PER_MOVE = 200
_MAX_ROUNDS = 40
#: A round makes at least this many moves, so that most of the work goes into them.
_MIN_MOVES_PER_ROUND = 4 * BISECTION_STEPS
#: In the first round a move may raise the bit error rate by this share, divided by the number of
#: groups, since a move changes less where there are many.
_FIRST_TOLERANCE = 2.0


class _Groups(NamedTuple):
    """The check nodes that move together: group i is `checks[first[i] : first[i + 1]]`."""

    first: Array
    checks: Array


class _Score(NamedTuple):
    """How good an order is; lower is better. The error rate ranks orders of equal threshold."""

    channel_variance: float  # The threshold, or `MAX_VARIANCE` if the target is out of reach.
    error_rate: float  # On that channel.


def search_order(
    graph: Protograph, num_iter: int, target_ber: float, work: int = DEFAULT_WORK
) -> Array:
    """Return the order of the check nodes with the lowest threshold that the search finds.

    Args:
        graph: The protograph.
        num_iter: The number of iterations of the layered decoder.
        target_ber: The error rate of the message bits that defines the threshold.
        work: About how many updates of an edge type the search may take.
    """
    edges = len(graph.variable)
    if num_iter == 0 or edges == 0:
        return np.arange(len(graph.first_edge) - 1)
    affordable_iterations = max(work // (_RUNS_FOR_START * edges), 1)
    num_iter = min(num_iter, _MAX_ANALYSED_ITERATIONS, affordable_iterations)
    decoder = ExitDecoder(graph, num_iter, True, variance_tables())
    groups, first_orders = _groups_and_first_orders(graph)

    def score(order: Array) -> _Score:
        checks = _checks_in_order(groups, order)
        variance = min(threshold_variance(decoder, checks, target_ber), MAX_VARIANCE)
        return _Score(variance, bit_error_rate(decoder, checks, variance))

    first_scores = [score(order) for order in first_orders]
    best_score = min(first_scores)
    best_order = first_orders[first_scores.index(best_score)]

    group_count = len(best_order)
    affordable_moves = max(work // (num_iter * edges) - _RUNS_FOR_START, 0)
    moves = min(affordable_moves, _TRIES_PER_MOVE * group_count**2)
    rounds = min(moves // _MIN_MOVES_PER_ROUND, _MAX_ROUNDS) if group_count > 1 else 0
    state = random_state(0)
    order = best_order.copy()
    channel_variance = best_score.channel_variance
    for rounds_left in reversed(range(rounds)):
        share_left = rounds_left / rounds
        tolerance = _FIRST_TOLERANCE / group_count * share_left * share_left
        _try_moves(decoder, groups, order, channel_variance, tolerance, moves // rounds, state)
        new_score = score(order)
        channel_variance = new_score.channel_variance
        if new_score < best_score:
            best_order = order.copy()
            best_score = new_score
    return _checks_in_order(groups, best_order)


def _groups_and_first_orders(graph: Protograph) -> tuple[_Groups, list[Array]]:
    """Return the groups of check nodes, and the orders of them from which the search may start."""
    checks = np.arange(len(graph.first_edge) - 1)
    shape = (len(checks), len(graph.transmissions))
    by_row = sp.csr_matrix((graph.count_at_check, graph.variable, graph.first_edge), shape)
    by_column = by_row.tocsc()
    layers = first_free_layers(by_row.indptr, by_row.indices, by_column.indptr, by_column.indices)
    default_order = np.argsort(layers, kind="stable")
    if len(checks) > _MAX_SINGLE_CHECKS:
        first = np.append(0, np.cumsum(np.bincount(layers)))
        natural = np.arange(len(first) - 1)
        return _Groups(first, default_order), [natural, natural[::-1].copy()]
    by_degree = np.argsort(np.diff(graph.first_edge), kind="stable")
    single_checks = _Groups(np.arange(len(checks) + 1), checks)
    return single_checks, [checks, checks[::-1].copy(), by_degree, default_order]


@kernel
def _checks_in_order(groups: _Groups, order: Array) -> Array:
    """Return the check nodes of the groups, taken in this order."""
    checks = np.empty(len(groups.checks), np.int64)
    filled = 0
    for group in order:
        for member in range(groups.first[group], groups.first[group + 1]):
            checks[filled] = groups.checks[member]
            filled += 1
    return checks


@kernel
def _try_moves(
    decoder: ExitDecoder,
    groups: _Groups,
    order: Array,
    channel_variance: float,
    tolerance: float,
    moves: int,
    state: Array,
) -> None:
    """Change `order` by random moves, and undo each that raises the error rate past `tolerance`."""
    error_rate = bit_error_rate(decoder, _checks_in_order(groups, order), channel_variance)
    for _ in range(moves):
        source = random_below(state, len(order))
        destination = (source + 1 + random_below(state, len(order) - 1)) % len(order)
        _move(order, source, destination)
        new_error_rate = bit_error_rate(decoder, _checks_in_order(groups, order), channel_variance)
        if new_error_rate < error_rate * (1 + tolerance):
            error_rate = new_error_rate
        else:
            _move(order, destination, source)


@kernel
def _move(order: Array, source: int, destination: int) -> None:
    """Take out the entry at `source` and insert it at `destination`."""
    moved = order[source]
    step = 1 if destination > source else -1
    for position in range(source, destination, step):
        order[position] = order[position + step]
    order[destination] = moved
