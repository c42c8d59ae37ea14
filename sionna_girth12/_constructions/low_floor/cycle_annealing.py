"""Lower the cost of a lift's cycles by simulated annealing, one shift at a time.

In each sweep, every edge takes the shift whose cycles cost least after noise is added to the costs.
The noise shrinks from sweep to sweep, and the last two sweeps have none. The girth never falls
below the one asked for.
"""

import numpy as np

from ..._support.random import random_permutation, random_words
from ..._support.types import Array
from .cycle_costs import CycleCosts
from .lifted_graph import LiftedGraph

#: This many of the last sweeps are greedy.
GREEDY_SWEEPS = 2
#: At first the noise reaches this multiple of the gap between an edge's mean and lowest cost.
_FIRST_TEMPERATURE = 3.0
#: The work of the Python around one edge's costs, and the messages that make a unit of work.
_WORK_PER_EDGE = 9000
_MESSAGES_PER_UNIT = 6


class CycleAnnealer:
    """Changes the shifts of one graph.

    Attributes:
        work: The work so far.
    """

    def __init__(self, graph: LiftedGraph, girth: int, state: Array) -> None:
        self._graph = graph
        self._girth = girth
        self._state = state
        self._cycle_costs = CycleCosts(graph, girth)
        self._work_per_edge = _WORK_PER_EDGE + self._cycle_costs.work // _MESSAGES_PER_UNIT
        self.work = 0

    def costs_of_shifts(self, edge: int) -> Array:
        """Return `CycleCosts.of_shifts`, and count its work."""
        self.work += self._work_per_edge
        return self._cycle_costs.of_shifts(edge)

    def anneal(self, sweeps: int, max_work: float) -> None:
        """Make this many sweeps, or as many as `max_work` allows. That may be a part of one."""
        edges = len(self._graph.shifts)
        max_visits = int(max_work // self._work_per_edge)
        sweeps = max(1, min(sweeps, max_visits // edges))
        for sweep in range(sweeps):
            noisy_sweeps_left = max(0, sweeps - GREEDY_SWEEPS - sweep)
            temperature = _FIRST_TEMPERATURE * noisy_sweeps_left / sweeps
            for edge in random_permutation(self._state, edges)[:max_visits].tolist():
                self._choose_shift(edge, temperature)

    def _choose_shift(self, edge: int, temperature: float) -> None:
        graph = self._graph
        costs = self.costs_of_shifts(edge)
        allowed = costs[costs < np.inf]
        if len(allowed) < 2:
            return
        if temperature:
            gap = allowed.cumsum()[-1] / len(allowed) - allowed.min()
            uniform = (random_words(self._state, graph.size) >> np.uint64(32)) / 2**32
            costs += temperature * gap * uniform
        cheapest = int(costs.argmin())
        if costs[cheapest] < costs[graph.shifts[edge]]:
            graph.try_shift(edge, cheapest, self._girth)
            self.work += _WORK_PER_EDGE + len(graph.lists.start)
