"""`Recipe`: the choices that EXIT analysis cannot make, and that simulation must therefore judge.

EXIT analysis takes the code to be infinitely long, and the decoder to be sum-product. Left alone,
it prefers degrees that give a short code many cycles and a high error floor. So each recipe holds
it back in another way.
"""

from typing import NamedTuple

from ..._support.random import random_below, random_permutation
from ..._support.types import Array
from .annealing import Constraints, Objective, constraints_of
from .goal import Goal
from .layout import MIN_CORE_ROWS, Layout, circulant_sizes

#: More iterations are analysed as this many, since the best base matrix then hardly changes.
_MAX_ANALYSED_ITERATIONS = 30
#: Below this BLER, recipes guard against the error floor.
LOW_BLER = 1e-4
#: With this few iterations, single bits that stay weak cause more errors than trapping sets do.
_FEW_ITERATIONS = 6


class Recipe(NamedTuple):
    """The layout, the constraints and the objective of one annealing run.

    Attributes:
        size: The circulant size.
        punctured_columns: The number of punctured block columns.
        core_share: The share of the block rows that form the dual-diagonal core.
        min_degree: The least degree of a message bit.
        edge_share: The share of the allowed edges that may be used.
        cycle_price: As in `Objective`.
        ber_factor: Multiplies the error rate of the message bits that the target BLER implies.
    """

    size: int
    punctured_columns: int
    core_share: float
    min_degree: int
    edge_share: float
    cycle_price: float
    ber_factor: float

    def layout(self, goal: Goal) -> Layout:
        """Return the blocks of this recipe's matrices."""
        punctured = min(self.punctured_columns, goal.k // (3 * self.size))
        whole_rows = (goal.n - goal.k) // self.size + punctured
        core_rows = max(round(self.core_share * whole_rows), MIN_CORE_ROWS)
        return Layout(goal.k, goal.n, self.size, punctured, core_rows if self.core_share else 0)

    def constraints(self, goal: Goal) -> Constraints:
        """Return what this recipe's base matrices must satisfy."""
        max_edges = int(self.edge_share * goal.max_edges)
        return constraints_of(self.layout(goal), max_edges, self.min_degree)

    def objective(self, goal: Goal) -> Objective:
        """Return what annealing minimises for this recipe."""
        num_iter = min(goal.settings.options["num_iter"], _MAX_ANALYSED_ITERATIONS)
        target_ber = min(self.ber_factor * goal.bler, 0.5) / goal.k
        return Objective(num_iter, goal.settings.layered, target_ber, self.cycle_price)

    def relaxed(self) -> "Recipe":
        """Return a recipe that needs fewer edges. Repeating this ends at one that always fits."""
        if self.edge_share < 1:
            return self._replace(edge_share=1.0)
        if self.min_degree > 2:
            return self._replace(min_degree=self.min_degree - 1)
        return self._replace(punctured_columns=0, core_share=0.0)


def first_recipes(goal: Goal, count: int, state: Array) -> list[Recipe]:
    """Return random recipes, among which each choice's values occur as evenly as they can."""
    columns = []
    for values in _choices(goal).values():
        offset = random_below(state, len(values))
        order = random_permutation(state, count).tolist()
        columns.append([values[(offset + index) % len(values)] for index in order])
    return [Recipe._make(values) for values in zip(*columns, strict=True)]


def varied_recipe(recipe: Recipe, goal: Goal, keep_layout: bool, state: Array) -> Recipe:
    """Return a recipe with one choice drawn anew: one of the layout, or else one of the others."""
    names = Recipe._fields[3:] if keep_layout else Recipe._fields[:3]
    choices = _choices(goal)
    changes = [
        {name: value} for name in names for value in choices[name] if value != getattr(recipe, name)
    ]
    values = recipe._asdict() | changes[random_below(state, len(changes))]
    return Recipe._make(values.values())


def _choices(goal: Goal) -> dict[str, tuple[float, ...]]:
    """Return the values of each field of `Recipe`. A value that is listed twice is likelier."""
    may_prefer_fewer_edges = goal.n < 512 or not goal.settings.sum_product
    choices: dict[str, tuple[float, ...]] = {
        "size": tuple(circulant_sizes(goal.k, goal.n)),
        "punctured_columns": (0, 1, 2, 1, 2, 3) if goal.puncture else (0,),
        "core_share": (0.0, 0.2, 0.4, 0.3, 0.6, 1.0),
        "min_degree": (3, 3, 2),
        "edge_share": (1.0, 1.0, 0.85) if may_prefer_fewer_edges else (1.0,),
        "cycle_price": (0.0, 0.0, 0.02, 0.06),
        "ber_factor": (1.0, 5.0, 25.0),
    }
    if goal.bler >= LOW_BLER:
        return choices
    choices |= {"min_degree": (3, 4, 3, 5), "cycle_price": (0.0, 0.03, 0.1, 0.3)}
    if goal.settings.options["num_iter"] > _FEW_ITERATIONS:
        # A large core keeps the floor low. A finite code works far above its threshold, where the
        # last errors vanish sooner than the analysis says, so its target may be far higher.
        choices |= {"core_share": (0.4, 0.55, 0.7, 0.85, 1.0), "ber_factor": (1e2, 1e4, 1e6)}
    return choices
