"""`Candidate`: a lifted design, with the estimate of what it needs for the goal."""

import math
from typing import NamedTuple

from ..._code.code import Code
from ..._support.types import Array
from .annealing import Design, anneal
from .first_design import first_design
from .floor import floor_amplitude, max_pattern_size
from .goal import Goal
from .pattern_removal import remove_patterns
from .recipes import LOW_BLER, Recipe
from .shifts import Lifting, lifting_work
from .trial_link import TrialLink
from .waterfall import Waterfall, grid_step

#: The first tolerance of annealing from a random design, and from one that is already good.
_COLD_START_TOLERANCE = 0.01
_WARM_START_TOLERANCE = 0.003
_MAX_SWEEPS = 4
_MAX_REMOVED_SIZE = 20
#: Above this BLER, too many frames fail by themselves for `floor.py` to tell a floor.
_MAX_FLOOR_BLER = 1e-3
#: A frame of the floor's estimate costs about this many iterations, over all rounds.
_ITERATIONS_PER_FLOOR_FRAME = 100
_FLOOR_FRAMES = (64, 4096)


class AnnealedDesign(NamedTuple):
    """A design, the recipe that it follows, and the amplitude that EXIT analysis says it needs."""

    recipe: Recipe
    design: Design
    threshold: float


def annealed_design(
    goal: Goal, recipe: Recipe, start: Design | None, work: int, state: Array
) -> AnnealedDesign:
    """Anneal a design from `start`, which must suit the recipe, or else from a random one."""
    tolerance = _COLD_START_TOLERANCE if start is None else _WARM_START_TOLERANCE
    while start is None:
        start = first_design(recipe.layout(goal), recipe.constraints(goal), state)
        if start is None:
            recipe = recipe.relaxed()
    constraints = recipe.constraints(goal)
    design, _ = anneal(start, constraints, recipe.objective(goal), tolerance, work, state)
    plain_objective = recipe._replace(ber_factor=1.0).objective(goal)
    _, variance = anneal(design, constraints, plain_objective, 0.0, 0, state)
    return AnnealedDesign(recipe, design, math.sqrt(variance) / 2)


class Candidate:
    """A code, and how good it has been measured to be.

    Args:
        goal: What it is for.
        annealed: Its design.
        lifting_budget: The work that choosing its shifts may take, beyond one sweep.
        seed: The search's seed. All candidates meet the same noise, so that less of it matters.
        state: The state of the random generator that chooses its shifts.

    Attributes:
        annealed: Its design.
        code: The code.
        amplitude: The estimate of the amplitude that it needs for the goal, or infinity at first.
    """

    def __init__(
        self, goal: Goal, annealed: AnnealedDesign, lifting_budget: int, seed: int, state: Array
    ) -> None:
        self.annealed = annealed
        self.amplitude = math.inf
        self._floor_amplitude = 0.0
        self._goal = goal
        self._layout = layout = annealed.recipe.layout(goal)
        self._seed = seed
        base, row_order = annealed.design
        lifting = Lifting(layout, base, state)
        for sweeps in range(2, _MAX_SWEEPS + 1):
            if lifting_work(base, layout.size, sweeps) < lifting_budget:
                lifting.sweep()
        if goal.bler < LOW_BLER:
            # A finite code needs about a fifth more than the threshold.
            max_size = max_pattern_size(layout, goal.bler, 1.2 * annealed.threshold)
            remove_patterns(
                lifting, layout, min(max_size, _MAX_REMOVED_SIZE), lifting_budget, state
            )
        self.code: Code = layout.code(lifting.exponents(), row_order)
        step = grid_step(goal.n, goal.settings.options["num_iter"])
        link = TrialLink(self.code, goal.settings, seed, 0)
        self._waterfall = Waterfall(link, goal.bler, annealed.threshold, step)

    def measure(self, work: int, enough_errors: int, state: Array) -> None:
        """Update `amplitude`, so that it rests on about this work or this many errors in all."""
        goal = self._goal
        self._waterfall.measure(work // 2, enough_errors)
        if goal.bler > _MAX_FLOOR_BLER or self._waterfall.is_counted(work_factor=2):
            self._waterfall.measure(work, enough_errors)
            self.amplitude = self._waterfall.required_amplitude()
            return
        # Three things may limit a code at a BLER that is too low to count: the waterfall, single
        # bits that the iterations leave weak, which EXIT analysis sees, and the error floor.
        waterfall = self._waterfall.required_amplitude()
        amplitude = max(waterfall, self.annealed.threshold, self._floor_amplitude)
        link = TrialLink(self.code, goal.settings, self._seed, 1)
        frames = work // (_ITERATIONS_PER_FLOOR_FRAME * link.code.pcm.nnz)
        frames = min(max(frames, _FLOOR_FRAMES[0]), _FLOOR_FRAMES[1])
        floor = floor_amplitude(link, self._layout, goal.bler, amplitude, frames, state)
        # An estimate of the floor errs mostly by missing a pattern, so the worst one counts.
        self._floor_amplitude = max(self._floor_amplitude, floor)
        self.amplitude = max(amplitude, self._floor_amplitude)
