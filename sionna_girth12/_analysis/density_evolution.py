"""Density evolution of sum-product on a protograph, for the binary symmetric and erasure channels.

The method is that of Richardson and Urbanke, "The capacity of low-density parity-check codes under
message-passing decoding". A message's density is symmetric, so it is a mixture of binary symmetric
channels: an LLR of the magnitude m has the wrong sign with the probability 1/(1 + exp m). A density
is therefore kept as the probabilities of a few magnitudes, from 0 to infinity.

A magnitude between two of these is shared among both so that its Bhattacharyya parameter
1/cosh(m/2) stays the same, which keeps the stability condition exact. The erasure channel has only
the magnitudes 0 and infinity, so nothing is approximated there.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .._support.jit import kernel
from .._support.types import Array
from .exit_chart import ExitProtograph

#: A bit counts as decoded once a check sends it a message whose Bhattacharyya parameter is below
#: the first of these, if the graph lets that message's errors vanish, and else below the second.
_VANISHING = 1e-4
_BELOW_ANY_FLOOR = 1e-100
_ITERATIONS_PER_TEST = 8
#: Smaller probabilities are set to 0, so that no product of two is a slow subnormal number.
_NEGLIGIBLE = 1e-150


class NodeRule(NamedTuple):
    """How a node combines two independent messages, as a sparse matrix in CSR form.

    Its columns are the pairs i ≤ j of the inputs' magnitudes, in the order of `np.triu_indices`.
    Its rows are the output's magnitudes, and its entries their probabilities.
    """

    row_starts: Array
    pairs: Array
    probabilities: Array


class QuantizedChannel(NamedTuple):
    """A channel's density, and the rules of both kinds of node on its magnitudes."""

    density: Array
    bhattacharyya: Array  # The parameter of each magnitude: 1 for the first, and 0 for the last.
    variable_rule: NodeRule
    check_rule: NodeRule


def erasure_channel(p: float) -> QuantizedChannel:
    """Return the binary erasure channel with the erasure probability p."""
    return _quantized_channel(np.zeros(1), np.array([p, 1 - p]))


def symmetric_channel(p: float, num_magnitudes: int) -> QuantizedChannel:
    """Return the binary symmetric channel with 0 < p < 1/2, on this many finite magnitudes.

    They reach 12, and are closer together near 0. One is moved to the channel's own magnitude.
    """
    llr = math.log((1 - p) / p)
    magnitudes = 2 * np.sinh(np.linspace(0, 2.5, num_magnitudes))
    nearest = 1 + np.abs(magnitudes[1:] - llr).argmin()
    magnitudes[nearest] = llr
    return _quantized_channel(magnitudes, np.eye(len(magnitudes) + 1)[nearest])


def _quantized_channel(finite_magnitudes: Array, density: Array) -> QuantizedChannel:
    """Tabulate both rules, on these magnitudes and infinity."""
    flip = np.append(1 / (1 + np.exp(finite_magnitudes)), 0)
    bhattacharyya = _bhattacharyya(flip, 1 - flip)
    first, second = (flip[index] for index in np.triu_indices(len(flip)))

    # A check node's output is wrong if just one input is.
    one_wrong = first * (1 - second) + (1 - first) * second
    check_outcomes = [(one_wrong, 1 - one_wrong)]
    # At a variable node the magnitudes add if the signs agree, and otherwise they subtract.
    agreeing = (first * second, (1 - first) * (1 - second))
    disagreeing = (first * (1 - second), (1 - first) * second)
    return QuantizedChannel(
        density,
        bhattacharyya,
        variable_rule=_node_rule([agreeing, disagreeing], bhattacharyya),
        check_rule=_node_rule(check_outcomes, bhattacharyya),
    )


def _bhattacharyya(one_sign: Array, other_sign: Array) -> Array:
    """Return the Bhattacharyya parameter of a magnitude whose signs have these probabilities."""
    return 2 * np.sqrt(one_sign * other_sign) / np.maximum(one_sign + other_sign, _NEGLIGIBLE)


def _node_rule(outcomes: list[tuple[Array, Array]], bhattacharyya: Array) -> NodeRule:
    """Share each outcome of a pair of inputs among the two magnitudes that are next to it.

    Args:
        outcomes: For each magnitude that the output can have, the probabilities of its two signs,
            each for all pairs of inputs.
        bhattacharyya: The parameters of the magnitudes that are kept, which descend.
    """
    num_pairs = len(outcomes[0][0])
    pairs = np.arange(num_pairs)
    matrix = np.zeros((len(bhattacharyya), num_pairs))
    for one_sign, other_sign in outcomes:
        parameter = np.minimum(_bhattacharyya(one_sign, other_sign), 1)
        above = np.searchsorted(-bhattacharyya, -parameter).clip(1)
        below = above - 1
        spacing = bhattacharyya[below] - bhattacharyya[above]
        share_below = (parameter - bhattacharyya[above]) / spacing
        matrix[below, pairs] += (one_sign + other_sign) * share_below
        matrix[above, pairs] += (one_sign + other_sign) * (1 - share_below)
    sparse = sp.csr_matrix(matrix)
    return NodeRule(sparse.indptr.astype(np.uint32), sparse.indices.astype(np.uint32), sparse.data)


def density_converges(
    graph: ExitProtograph, channel: QuantizedChannel, max_iterations: int, min_progress: float
) -> bool:
    """Return whether density evolution decodes the nodes `graph.must_decode` on this channel.

    Args:
        graph: The protograph, whose counts of edges are whole numbers.
        channel: The channel of the transmitted bits.
        max_iterations: After this many iterations, decoding has failed.
        min_progress: It has also failed once an iteration lowers no message's Bhattacharyya
            parameter by this share.
    """
    unknown, *_, certain = np.eye(len(channel.density))
    variables = _Nodes(
        of_edge=graph.variable,
        edge_counts=np.rint(graph.count_at_variable).astype(np.int64),
        priors=np.where(graph.is_transmitted[:, None], channel.density, unknown),
        neutral=unknown,
        rule=channel.variable_rule,
    )
    checks = _Nodes(
        of_edge=graph.check,
        edge_counts=np.rint(graph.count_at_check).astype(np.int64),
        priors=np.tile(certain, (graph.check.max() + 1, 1)),
        neutral=certain,
        rule=channel.check_rule,
    )
    targets = np.where(_can_vanish(graph, max_iterations), _VANISHING, _BELOW_ANY_FLOOR)
    c2v = np.tile(unknown, (len(graph.check), 1))
    v2c = np.empty_like(c2v)
    parameters = np.ones(len(c2v))
    for _ in range(0, max_iterations, _ITERATIONS_PER_TEST):
        _iterate(variables, checks, v2c, c2v, _ITERATIONS_PER_TEST)
        previous_parameters, parameters = parameters, c2v @ channel.bhattacharyya
        is_decoded = np.zeros(len(graph.is_transmitted), bool)
        is_decoded[graph.variable[parameters < targets]] = True
        if is_decoded[graph.must_decode].all():
            return True
        if not (parameters < previous_parameters * (1 - min_progress * _ITERATIONS_PER_TEST)).any():
            return False
    return False


def _can_vanish(graph: ExitProtograph, max_rounds: int) -> Array:
    """Return for each edge type whether its c2v message is certain at some fixed point.

    A v2c message is certain if any other c2v message of its node is, and a c2v message if all other
    v2c messages are. So no message that depends on a bit of degree 1 alone is ever certain. If the
    search has not ended after `max_rounds`, no message counts as certain.
    """
    is_certain = np.ones(len(graph.check), bool)
    for _ in range(max_rounds):
        certain_inputs = np.bincount(graph.variable, is_certain * graph.count_at_variable)
        is_uncertain_v2c = certain_inputs[graph.variable] == is_certain
        uncertain_inputs = np.bincount(graph.check, is_uncertain_v2c * graph.count_at_check)
        stays_certain = uncertain_inputs[graph.check] == is_uncertain_v2c
        if np.array_equal(stays_certain, is_certain):
            return is_certain
        is_certain = stays_certain
    return np.zeros_like(is_certain)


class _Nodes(NamedTuple):
    """The variable nodes or the check nodes of a protograph.

    Attributes:
        of_edge: For each edge type, its node.
        edge_counts: For each edge type, how many such edges its node has.
        priors: For each node, the density that it has with no message: a variable node's is that
            of its channel.
        neutral: The density of a message that leaves a node's output as it is.
        rule: How a node combines two densities.
    """

    of_edge: Array
    edge_counts: Array
    priors: Array
    neutral: Array
    rule: NodeRule


@kernel
def _iterate(variables: _Nodes, checks: _Nodes, v2c: Array, c2v: Array, iterations: int) -> None:
    """Update the densities `[edge types, magnitudes]` of both directions this many times."""
    for _ in range(iterations):
        _update_nodes(variables, c2v, v2c)
        _update_nodes(checks, v2c, c2v)


@kernel
def _update_nodes(nodes: _Nodes, inputs: Array, outputs: Array) -> None:
    """For each edge type, combine its node's prior with the densities on all other edges.

    A forward pass over the edge types gathers the earlier ones, and a backward pass the later.
    """
    num_magnitudes = inputs.shape[1]
    scratch = np.empty(num_magnitudes * (num_magnitudes + 1) // 2)
    totals = nodes.priors.copy()
    for edge in range(len(inputs)):
        earlier = totals[nodes.of_edge[edge]]
        for _ in range(nodes.edge_counts[edge] - 1):
            _combine(nodes.rule, earlier, inputs[edge], scratch)
        for magnitude in range(num_magnitudes):
            outputs[edge, magnitude] = earlier[magnitude]
        _combine(nodes.rule, earlier, inputs[edge], scratch)

    for node in range(len(totals)):
        for magnitude in range(num_magnitudes):
            totals[node, magnitude] = nodes.neutral[magnitude]
    for edge in range(len(inputs) - 1, -1, -1):
        later = totals[nodes.of_edge[edge]]
        _combine(nodes.rule, outputs[edge], later, scratch)
        for _ in range(nodes.edge_counts[edge]):
            _combine(nodes.rule, later, inputs[edge], scratch)


@kernel
def _combine(rule: NodeRule, density: Array, other: Array, pair_probabilities: Array) -> None:
    """Replace `density` by that of a node's output for the inputs `density` and `other`."""
    pair = 0
    for i in range(len(density)):
        pair_probabilities[pair] = density[i] * other[i]
        pair += 1
        for j in range(i + 1, len(density)):
            pair_probabilities[pair] = density[i] * other[j] + density[j] * other[i]
            pair += 1
    total = 0.0
    for magnitude in range(len(density)):
        probability = 0.0
        for entry in range(rule.row_starts[magnitude], rule.row_starts[magnitude + 1]):
            probability += rule.probabilities[entry] * pair_probabilities[rule.pairs[entry]]
        density[magnitude] = probability if probability > _NEGLIGIBLE else 0.0
        total += probability
    # Each iteration would multiply a rounding error of the total by the product of the degrees.
    for magnitude in range(len(density)):
        density[magnitude] /= total
