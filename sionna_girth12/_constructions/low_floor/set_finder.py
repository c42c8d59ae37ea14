"""Run the beam search for the trapping sets of a lift whose shifts keep changing."""

import math
from typing import NamedTuple

import numpy as np

from ..._support.random import random_words
from ..._support.types import Array
from .ear_search import EMPTY, NO_NODE, Beam, FoundSets, SetModel, Workspace, grow_sets
from .harm import NEGLIGIBLE_WEIGHT_RATIO
from .lifted_graph import LiftedGraph

#: The most variable nodes of a set.
MAX_SET_SIZE = 47
#: For a search that starts from its roots alone.
NO_SETS = np.empty((0, MAX_SET_SIZE + 1), np.uint32)
#: Among sets of one size, the beam prefers those for which these costs have the lowest sum.
_COST_OF_BIT = 1
_COST_OF_UNSATISFIED_CHECK = 7
#: The search starts from at least this many cycles through each root.
_MIN_CYCLES_OF_ROOT = 16
#: The work of a call in Python, in the kernel's units.
_WORK_PER_CALL = 40_000


class HarmfulSets(NamedTuple):
    """Trapping sets by descending harm. Each stands for its orbit, and few orbits come twice."""

    nodes: Array  # `[sets, MAX_SET_SIZE + 1]`: nodes of the lift, padded with `NO_NODE`.
    weights: Array  # The effective weights.
    harms: Array
    total_harm: float  # It includes sets that were found, but are too many to be listed.


class SetFinder:
    """Finds the most harmful trapping sets of a graph, at the shifts that it has at each call.

    Attributes:
        work: The work so far.
    """

    def __init__(self, graph: LiftedGraph, is_sent: Array, state: Array) -> None:
        """`is_sent` tells for each variable node of the base whether it is transmitted."""
        self._graph = graph
        self._state = state
        self._max_size_ratio = NEGLIGIBLE_WEIGHT_RATIO * len(is_sent) / int(is_sent.sum())
        self.work = 0

        # A variable node of degree 1 follows a set into error, and so satisfies its check.
        bits = np.append(np.zeros(graph.checks, np.int64), is_sent)
        is_leaf_edge = graph.degrees[graph.edge_variable] == 1
        bits[graph.edge_check[is_leaf_edge]] = 1
        costs = _COST_OF_BIT * bits
        costs[: graph.checks][bits[: graph.checks] == 0] = _COST_OF_UNSATISFIED_CHECK
        self._bits = np.repeat(bits, graph.size)
        self._costs = np.repeat(costs, graph.size)
        nodes = len(self._bits)
        self._space = Workspace(
            tally=np.zeros(3, np.int64),
            members=np.zeros(nodes, np.uint32),
            syndrome=np.zeros(nodes, np.int64),
            depth=np.zeros(nodes, np.uint32),
            parent=np.zeros(nodes, np.uint32),
            queue=np.zeros(nodes, np.uint32),
        )

    def search(
        self, roots: Array, known: Array, width: int, max_harm: float = math.inf
    ) -> HarmfulSets:
        """Return sets that grow from some variable nodes of the base, and from `known` sets.

        The beam holds `width` sets of each size. The search ends early once their total harm
        exceeds `max_harm`. Each call breaks ties in another way, and so may find other sets.
        """
        graph = self._graph
        roots = roots[graph.degrees[roots] > 1]
        edge_words = random_words(self._state, len(graph.shifts)).view(np.int64) | 1
        model = SetModel(graph.lists, edge_words, self._costs, self._bits, self._max_size_ratio)
        sizes = MAX_SET_SIZE + 1
        beam = Beam(
            keys=np.tile(EMPTY + np.arange(width)[::-1], (sizes, 1)),
            sets=np.empty((sizes, width, sizes), np.uint32),
            seen=np.zeros(1 << (8 * sizes * width).bit_length(), np.int64),
        )
        root_sets = np.full((len(roots), sizes), NO_NODE, np.uint32)
        root_sets[:, 0] = roots * graph.size
        seeds = np.concatenate([root_sets, known])
        found = FoundSets(
            nodes=np.full((sizes * width, sizes), NO_NODE, np.uint32),
            weights=np.empty(sizes * width),
            harms=np.empty(sizes * width),
        )
        ears_of_root = max(_MIN_CYCLES_OF_ROOT, 4 * width // len(roots))
        count, total_harm, work = grow_sets(
            model, beam, self._space, seeds, ears_of_root, max_harm, found
        )
        self.work += work + _WORK_PER_CALL
        listed = np.argsort(found.weights[:count], kind="stable")[: 4 * width]
        return HarmfulSets(
            found.nodes[listed], found.weights[listed], found.harms[listed], total_harm
        )
