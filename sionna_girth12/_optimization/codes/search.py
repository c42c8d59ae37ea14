"""The plan of `optimize_code`'s search, and its budgets.

1. Anneal a base matrix for each of several random recipes. Lift each, and measure it with the
   user's decoder.
2. Vary the recipes of the best candidates, for some generations. Where the layout stays, annealing
   goes on from the parent's base matrix.
3. Lift the best base matrices again, with more care.
4. Measure the finalists with ever more frames, and drop the worse half each time.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from operator import attrgetter

from ..._support.random import random_state
from ..._support.types import Array
from .annealing import Design, satisfies
from .candidate import AnnealedDesign, Candidate, annealed_design
from .goal import Goal
from .recipes import Recipe, first_recipes, varied_recipe

# At an effort of 1. Both the numbers of candidates and the work on each grow with its square root.
_FIRST_CANDIDATES = 12
_CANDIDATES_PER_GENERATION = 5
_GENERATIONS = 3
_RELIFTS = 5
#: The updates of an edge in EXIT analysis, and in simulation, which is some 30 times as fast.
_ANNEALING_WORK = 50_000_000
_MEASURING_WORK = 500_000_000
_ENOUGH_ERRORS = 150
#: The updates of a count of walks, for a candidate of the first two steps and of the third.
_LIFTING_WORK = 100_000_000
_RELIFTING_WORK = 1_000_000_000

_PARENTS = 3
#: In each generation the best candidate keeps its recipe, and is annealed this many times as long.
_LEADER_FACTOR = 3


class Search:
    """One run of the search. Its result does not depend on the executor's number of threads.

    Args:
        goal: What the code is for.
        effort: Multiplies the work.
        seed: Selects all random numbers.
        executor: Runs the candidates of a step side by side.
        show_status: Takes a line that says how far the search is.
    """

    def __init__(
        self,
        goal: Goal,
        effort: float,
        seed: int,
        executor: Executor,
        show_status: Callable[[str], None],
    ) -> None:
        self._goal = goal
        self._scale = math.sqrt(effort)
        self._seed = seed
        self._executor = executor
        self._show_status = show_status
        self._state = random_state(seed)
        self._candidates: list[Candidate] = []  # The best comes first.
        self._jobs_started = 0

    def run(self) -> Candidate:
        """Return the best candidate that is found."""
        count = max(self._scaled(_FIRST_CANDIDATES), 2)
        recipes = first_recipes(self._goal, count, self._state)
        self._add(
            "step 1 of 4: base matrices", [partial(self._new, each, None) for each in recipes]
        )

        for generation in range(1, _GENERATIONS + 1):
            count = self._scaled(_CANDIDATES_PER_GENERATION)
            children = [self._child(index, generation) for index in range(count)]
            self._add(f"step 2 of 4: generation {generation} of {_GENERATIONS}", children)

        count = self._scaled(_RELIFTS)
        designs = [self._parent(index).annealed for index in range(count)]
        relifts = [partial(self._lifted, design, _RELIFTING_WORK) for design in designs]
        self._add("step 3 of 4: shifts", relifts)

        finalists = self._candidates[: count + 1]
        factor = 1
        while len(finalists) > 1:
            factor *= 2
            jobs = [partial(self._measured, finalist, factor) for finalist in finalists]
            self._candidates = self._ranked("step 4 of 4: finalists", jobs)
            finalists = self._candidates[: (len(finalists) + 1) // 2]
        return finalists[0]

    def _scaled(self, amount: int) -> int:
        return round(amount * self._scale)

    def _parent(self, index: int) -> Candidate:
        """Return one of the best candidates. The best of all gets every second turn."""
        rank = 0 if index % 2 == 0 else 1 + index // 2 % (_PARENTS - 1)
        return self._candidates[min(rank, len(self._candidates) - 1)]

    def _child(self, index: int, generation: int) -> Callable[[Array], Candidate]:
        """Return the job that varies a parent. Later generations keep the layout more often."""
        parent = self._parent(index).annealed
        if index == 0:
            return partial(self._new, parent.recipe, parent.design, work_factor=_LEADER_FACTOR)
        keep_layout = (index - 1) % _GENERATIONS < generation
        recipe = varied_recipe(parent.recipe, self._goal, keep_layout, self._state)
        can_go_on = keep_layout and satisfies(parent.design.base, recipe.constraints(self._goal))
        return partial(self._new, recipe, parent.design if can_go_on else None)

    def _new(
        self, recipe: Recipe, start: Design | None, state: Array, work_factor: int = 1
    ) -> Candidate:
        work = work_factor * self._scaled(_ANNEALING_WORK)
        annealed = annealed_design(self._goal, recipe, start, work, state)
        return self._lifted(annealed, _LIFTING_WORK, state)

    def _lifted(self, annealed: AnnealedDesign, work: int, state: Array) -> Candidate:
        candidate = Candidate(self._goal, annealed, self._scaled(work), self._seed, state)
        return self._measured(candidate, 1, state)

    def _measured(self, candidate: Candidate, factor: int, state: Array) -> Candidate:
        work = factor * self._scaled(_MEASURING_WORK)
        candidate.measure(work, factor * self._scaled(_ENOUGH_ERRORS), state)
        return candidate

    def _add(self, step: str, jobs: Sequence[Callable[[Array], Candidate]]) -> None:
        """Run jobs that make candidates, and keep as many of the best as later steps can use."""
        ranked = sorted(self._candidates + self._ranked(step, jobs), key=attrgetter("amplitude"))
        self._candidates = ranked[: max(self._scaled(_RELIFTS) + 1, _PARENTS)]

    def _ranked(self, step: str, jobs: Sequence[Callable[[Array], Candidate]]) -> list[Candidate]:
        """Run jobs, each with its own random generator, and return their candidates by rank."""
        futures = []
        for job in jobs:
            self._jobs_started += 1
            futures.append(self._executor.submit(job, random_state(self._seed, self._jobs_started)))
        finished: list[Candidate] = []
        for future in futures:
            best = self._best_so_far(self._candidates + finished)
            self._show_status(f"{step}, {len(finished)}/{len(jobs)}{best}")
            finished.append(future.result())
        return sorted(finished, key=attrgetter("amplitude"))

    def _best_so_far(self, candidates: list[Candidate]) -> str:
        if not candidates:
            return ""
        amplitude = min(candidate.amplitude for candidate in candidates)
        ebno_db = 10 * math.log10(amplitude**2 * self._goal.n / (2 * self._goal.k))
        return f"; the best needs about {ebno_db:.2f} dB"
