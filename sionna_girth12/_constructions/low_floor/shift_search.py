"""Search for the shifts of a lift that leave it few harmful trapping sets and light codewords.

1. Sample. Draw many lifts of the same girth and size, lower the cost of their cycles greedily, and
   keep those in which a narrow beam finds the least harm.
2. Anneal the cost of the cycles, a few times over.
3. Search all those lifts for their sets with a wider beam, and the best of them with the widest.
4. Refine the best. Take a variable node of a harmful set, and try other shifts on its edges.
   Keep a shift if the sets through that node's block column become less harmful.

Sampling does most at a size so small that hardly any shift can change alone, and for a small base,
where one shift changes nearly all large sets. The other steps do most for a large base.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._algebra.graph import adjacency_lists
from ..._support.progress import Deadline
from ..._support.random import random_below, random_state
from ..._support.types import Array
from ..lifting.shift_methods import GreedyMethod, ShiftMethod, local_search_methods
from ..random_choice import random_by_weight
from .cycle_annealing import GREEDY_SWEEPS, CycleAnnealer
from .lifted_graph import LiftedGraph
from .set_finder import NO_SETS, HarmfulSets, SetFinder

#: At an effort of 1: the work of annealing, and of sampling and refining together. A unit takes
#: about 5 ns.
_ANNEALING_WORK = 600_000_000
_SHARED_WORK = 4_000_000_000
#: A base is small up to this many columns. Sampling then gets this share of the work. For a larger
#: base the share falls and the beams widen, both in proportion, by up to the last factor.
_SMALL_BASE = 24
_SAMPLING_SHARE = 0.7
_MAX_SCALE = 6.0
#: At an effort of 1: the lifts that each of the three beams passes on.
_SAMPLES_KEPT, _LIFTS_KEPT, _FINALISTS = 64, 16, 12
#: The widths of those beams for a small base. Below an effort of 1, they shrink to the minimum.
_NARROW, _WIDE, _WIDEST = 64, 256, 1280
_MIN_WIDTH = 32
#: The widths of the beams that search one block column, to try a shift and to confirm it.
_TRIAL_WIDTHS = (12, 48)
#: A visit to a block column tries at most this many shifts, those with the cheapest cycles.
_TRIALS_PER_VISIT = 6
#: Refining searches the whole lift after this many visits, times the base's scale.
_VISITS_PER_ROUND = 48
#: A round starts from this many of the most harmful sets.
_KNOWN_SETS = 2000
_ANNEALING_SWEEPS = 32
#: The most work of one attempt to draw a lift, in the units of `ShiftMethod`, and their size.
_ATTEMPT_WORK = 20_000_000
_ATTEMPT_UNITS_PER_UNIT = 3
_WORK_PER_ATTEMPT = 20_000


class ScoredShifts(NamedTuple):
    """The shifts of a lift, and the sets that were found in it."""

    shifts: Array
    sets: HarmfulSets


class _Shortlist:
    """The few lifts of the least harm so far, in ascending order of it."""

    def __init__(self, length: int) -> None:
        self._length = length
        self.lifts: list[ScoredShifts] = []

    @property
    def max_harm(self) -> float:
        """The harm above which a lift is not taken."""
        return self.lifts[-1].sets.total_harm if len(self.lifts) == self._length else math.inf

    def add(self, lift: ScoredShifts) -> None:
        """Take a lift if it is good enough. It replaces an earlier score of the same shifts."""
        others = [other for other in self.lifts if (other.shifts != lift.shifts).any()]
        self.lifts = sorted([*others, lift], key=lambda each: each.sets.total_harm)[: self._length]


class ShiftSearch:
    """One search, from a lift that already has the girth. Call `run` once."""

    def __init__(
        self,
        graph: LiftedGraph,
        is_sent: Array,
        girth: int,
        seed: int,
        effort: float,
        show: Callable[[str], None],
    ) -> None:
        """`is_sent` tells for each variable node of the base whether it is transmitted."""
        self._graph = graph
        self._girth = girth
        self._effort = effort
        self._show = show
        self._state = random_state(seed, graph.size)
        self._finder = SetFinder(graph, is_sent, self._state)
        self._annealer = CycleAnnealer(graph, girth, self._state)
        self._other_work = 0
        self._scale = min(max(1.0, len(graph.variable_nodes) / _SMALL_BASE), _MAX_SCALE)
        self._sampling_work = effort * _SHARED_WORK * _SAMPLING_SHARE / self._scale

    def run(self) -> list[ScoredShifts]:
        """Return the finalists, by ascending harm. The given lift is one of those that compete."""
        given = self._scored(self._graph.shifts.copy(), NO_SETS, self._width(_WIDE))
        samples = self._sample()
        annealed = self._anneal(given.shifts)
        kept = self._best_of([*annealed, given, *samples], self._width(_WIDE), _LIFTS_KEPT)
        finalists = self._best_of(kept.lifts, self._width(_WIDEST), _FINALISTS)
        self._refine(finalists)
        return finalists.lifts

    @property
    def _work(self) -> int:
        return self._finder.work + self._annealer.work + self._other_work

    def _width(self, nominal: int) -> int:
        """Return the width of a beam, given that for a small base at an effort of 1."""
        return max(_MIN_WIDTH, int(nominal * self._scale * math.sqrt(min(self._effort, 1.0))))

    def _shortlist(self, length: int) -> _Shortlist:
        """Return an empty shortlist, given its length at an effort of 1."""
        return _Shortlist(max(2, int(length * math.sqrt(min(self._effort, 16.0)))))

    def _scored(
        self, shifts: Array, known: Array, width: int, max_harm: float = math.inf
    ) -> ScoredShifts:
        """Give the graph these shifts, and search all of it."""
        self._graph.set_shifts(shifts)
        return ScoredShifts(
            shifts, self._finder.search(self._graph.variable_nodes, known, width, max_harm)
        )

    def _sample(self) -> list[ScoredShifts]:
        """Draw lifts by the methods of `lift`, taken at random, and return the best."""
        graph = self._graph
        base = graph.base_matrix()
        greedy = GreedyMethod(adjacency_lists(base), self._girth, Deadline(None))
        methods: list[ShiftMethod] = [greedy, *local_search_methods(base, self._girth, self._state)]
        best = self._shortlist(_SAMPLES_KEPT)
        work_limit = self._work + self._sampling_work
        draws = 0
        while self._work < work_limit:
            self._show(f"drawing lifts and listing their trapping sets: {draws:,} so far")
            method = methods[random_below(self._state, len(methods))]
            attempt = method.attempt(graph.size, _ATTEMPT_WORK, self._state, primitive_only=False)
            self._other_work += _WORK_PER_ATTEMPT + attempt.work // _ATTEMPT_UNITS_PER_UNIT
            if attempt.shifts is None:
                continue
            draws += 1
            graph.set_shifts(attempt.shifts)
            self._annealer.anneal(GREEDY_SWEEPS, max(0, work_limit - self._work))
            best.add(
                self._scored(graph.shifts.copy(), NO_SETS, self._width(_NARROW), best.max_harm)
            )
        return best.lifts

    def _anneal(self, shifts: Array) -> list[ScoredShifts]:
        """Return the best results of annealing runs, each of which starts where the last ended."""
        graph = self._graph
        graph.set_shifts(shifts)
        best = self._shortlist(_LIFTS_KEPT)
        work_limit = self._work + self._effort * _ANNEALING_WORK
        while self._work < work_limit:
            self._show("annealing the short cycles")
            self._annealer.anneal(_ANNEALING_SWEEPS, work_limit - self._work)
            best.add(self._scored(graph.shifts.copy(), NO_SETS, self._width(_WIDE), best.max_harm))
        return best.lifts

    def _best_of(self, lifts: list[ScoredShifts], width: int, count: int) -> _Shortlist:
        """Search these lifts again, from the sets that are known, and return the best."""
        best = self._shortlist(count)
        for number, lift in enumerate(lifts, 1):
            self._show(f"listing more trapping sets of lift {number} of {len(lifts)}")
            best.add(self._scored(lift.shifts, lift.sets.nodes, width, best.max_harm))
        return best

    def _refine(self, finalists: _Shortlist) -> None:
        """Improve the best finalist in rounds, and let the result of each round compete."""
        work_limit = self._work + self._effort * _SHARED_WORK - self._sampling_work
        while self._work < work_limit and finalists.lifts[0].sets.total_harm:
            self._show("changing the shifts of the most harmful trapping sets")
            best = finalists.lifts[0]
            self._graph.set_shifts(best.shifts)
            known, harms = best.sets.nodes[:_KNOWN_SETS], best.sets.harms[:_KNOWN_SETS]
            for _ in range(int(_VISITS_PER_ROUND * self._scale)):
                if self._work < work_limit and len(harms):
                    known, harms = self._visit(known, harms)
            shifts = self._graph.shifts.copy()
            finalists.add(self._scored(shifts, known, self._width(_WIDEST)))

    def _visit(self, known: Array, harms: Array) -> tuple[Array, Array]:
        """Try other shifts in one block column. Return the known sets after it, and their harms."""
        graph = self._graph
        members = np.trim_zeros(known[random_by_weight(self._state, harms)])
        node = int(members[random_below(self._state, len(members))]) // graph.size
        trials = self._cheapest_changes(node)
        if not trials:
            return known, harms

        is_affected = (known // graph.size == node).any(axis=1)
        self._other_work += known.size // 2
        current = self._finder.search(np.array([node]), known[is_affected], _TRIAL_WIDTHS[-1])
        for edge, shift in trials:
            old_shift = graph.shifts[edge]
            if not graph.try_shift(edge, shift, self._girth):
                continue
            found = self._sets_if_less_harmful(node, current)
            if found is None:
                graph.set_shift(edge, old_shift)
            else:
                current = found
        known = np.concatenate([known[~is_affected], current.nodes])
        return known, np.concatenate([harms[~is_affected], current.harms])

    def _cheapest_changes(self, node: int) -> list[tuple[int, int]]:
        """Return the edges of a base node and new shifts that add least to the cycles' cost."""
        graph = self._graph
        edges = np.flatnonzero(graph.edge_variable == node)
        costs = np.array([self._annealer.costs_of_shifts(edge) for edge in edges.tolist()])
        present = np.arange(len(edges)), graph.shifts[edges]
        costs -= costs[present][:, None]
        costs[present] = math.inf
        cheapest = np.argsort(costs, axis=None, kind="stable")[:_TRIALS_PER_VISIT]
        indices, shifts = np.divmod(cheapest[costs.flat[cheapest] < math.inf], graph.size)
        return list(zip(edges[indices].tolist(), shifts.tolist(), strict=True))

    def _sets_if_less_harmful(self, node: int, before: HarmfulSets) -> HarmfulSets | None:
        """Return the sets through a block column, or None if they do as much harm as `before`."""
        known = before.nodes  # Many of them survive the change, or grow into new ones.
        for width in _TRIAL_WIDTHS:
            found = self._finder.search(np.array([node]), known, width, before.total_harm)
            if found.total_harm >= before.total_harm:
                return None
            known = np.concatenate([before.nodes, found.nodes])
        return found
