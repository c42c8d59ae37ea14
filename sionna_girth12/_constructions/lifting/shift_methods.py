"""The greedy method and the local search, which look for a lift's shifts at one circulant size.

Work is counted in simple steps, not in time. The amounts that are charged here, and the limits, are
part of what a seed gives, so they must not change.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np
import scipy.sparse as sp

from ..._algebra.graph import AdjacencyLists, adjacency_lists
from ..._algebra.walks import END, closed_walks, fingerprints
from ..._support.progress import Deadline
from ..._support.random import random_permutation, random_words
from ..._support.types import Array
from .edge_symmetries import edge_symmetries, permutation_powers, roots_of_unity
from .greedy_shifts import UNASSIGNED, assign_shifts
from .min_conflicts import linear_forms, min_conflicts

#: The most entries in the list of the base's short closed walks, and the most work to list them.
_MAX_WALK_EDGES = 50_000_000
_MAX_WALK_WORK = 10**9
#: The most multipliers λ that one attempt tries.
_MAX_MULTIPLIERS = 32
#: The most work of the greedy method between two looks at the clock.
_WORK_PER_CALL = 200_000_000


class ShiftAttempt(NamedTuple):
    """The result of one attempt to find shifts at one circulant size."""

    #: The shift of each edge, or None if the attempt failed.
    shifts: Array | None
    #: How near it came: the edges without a shift, or the classes of short cycles. It is infinite
    #: if the method does not apply at this size.
    violations: float
    #: The work spent.
    work: int


class ShiftMethod(Protocol):
    """A method that looks for the shifts of one base at one girth."""

    #: The typical work of changing one shift.
    work_per_move: int
    #: What its violations are, for a message.
    violations_name: str

    def attempt(self, size: int, work: int, state: Array, primitive_only: bool) -> ShiftAttempt:
        """Look for shifts at one size, with about this much work.

        With `primitive_only`, a method that uses a symmetry applies only where the size has a
        primitive root of unity of the symmetry's order. It works best at those sizes.
        """


class GreedyMethod:
    """Assigns shifts edge by edge. It needs no list of walks, so it serves bases of any size."""

    work_per_move = 1000
    violations_name = "edges without a shift"

    def __init__(self, base: AdjacencyLists, girth: int, deadline: Deadline) -> None:
        self._base = base
        self._girth = girth
        self._deadline = deadline

    def attempt(self, size: int, work: int, state: Array, primitive_only: bool) -> ShiftAttempt:
        """See `ShiftMethod`. This method applies at every size."""
        pending = self._edge_stack(state)
        shifts = np.full(len(pending), UNASSIGNED)
        unassigned = len(pending)
        spent = 0
        while unassigned and spent < work and not self._deadline.expired():
            budget = min(work - spent, _WORK_PER_CALL)
            unassigned, left = assign_shifts(
                self._base, self._girth, size, shifts, pending, budget, state
            )
            spent += budget - left
        return ShiftAttempt(None if unassigned else shifts, unassigned, spent)

    def _edge_stack(self, state: Array) -> Array:
        """Return the edges column by column, by ascending degree, with ties in a random order.

        The last edge is served first, so the heaviest columns choose while most shifts are free.
        """
        degrees = np.append(np.diff(self._base.start), 0)  # The extra entry only affects the draws.
        rank = degrees * len(degrees) + random_permutation(state, len(degrees))
        return np.argsort(rank[self._base.edge_column], kind="stable")


class LocalSearchMethod:
    """Runs `min_conflicts` on the shifts with s(σe) = λ·s(e), for a symmetry σ of the base's edges.

    Each orbit of σ then has one unknown. A symmetry of order r so leaves about one r-th of the
    unknowns and of the constraints, which brings far rarer solutions within reach. The identity
    gives a plain local search.
    """

    violations_name = "classes of short cycles"

    def __init__(self, walks: Array, symmetry: Array, state: Array) -> None:
        powers = permutation_powers(symmetry)
        self._order = len(powers)
        # Walks that σ maps to each other are violated together, so one of each class is enough.
        hashes = fingerprints(walks, random_words(state, len(symmetry))[powers])
        _, representatives = np.unique(hashes, return_index=True)
        self._walks = walks[np.sort(representatives)]
        # For each edge: the unknown of its orbit, the length of that orbit, and the power of σ that
        # leads to the edge from the lowest edge of the orbit.
        _, self._unknown_of = np.unique(powers.min(axis=0), return_inverse=True)
        self._orbit_length = np.bincount(self._unknown_of)[self._unknown_of]
        self._exponent = (-powers.argmin(axis=0) % self._order) % self._orbit_length
        # This many walks were moved to the front, since their form was identically 0 for some λ.
        self._promoted_walks = 0
        forms_per_unknown = self._walks.size // (self._unknown_of.max() + 1)
        self.work_per_move = 50 + min(len(self._walks), forms_per_unknown)

    def attempt(self, size: int, work: int, state: Array, primitive_only: bool) -> ShiftAttempt:
        """See `ShiftMethod`. It searches with the first random λ for which no form is always 0."""
        if self._order > 1:
            multipliers = roots_of_unity(size, self._order, primitive_only)
        else:
            multipliers = np.ones(1, int)
        drawn = random_permutation(state, len(multipliers))[:_MAX_MULTIPLIERS]
        walks = self._walks
        spent = 30 * size + 5000
        for multiplier in multipliers[drawn].tolist():
            factor = self._shift_factors(multiplier, size)
            forms, zero_walk = linear_forms(walks, self._unknown_of, factor, size)
            if zero_walk >= 0:
                spent += 2 * zero_walk * walks.shape[1] + 10_000
                self._promote(zero_walk)
                continue
            values, violations, left = min_conflicts(
                forms, walks, self._unknown_of, size, work, state
            )
            spent += 5 * walks.size + work - left
            shifts = None if violations else values[self._unknown_of] * factor % size
            return ShiftAttempt(shifts, violations, spent)
        return ShiftAttempt(None, math.inf, spent)

    def _shift_factors(self, multiplier: int, size: int) -> Array:
        """Return the factor by which each edge's shift follows from its unknown, for this λ."""
        powers = np.array([pow(multiplier, i, size) for i in range(self._order + 1)])
        # Round an orbit of length p, a shift s must come back to itself: (λ^p - 1)·s ≡ 0.
        smallest_shift = size // np.gcd(powers[self._orbit_length] - 1, size)
        return smallest_shift * powers[self._exponent] % size

    def _promote(self, walk: int) -> None:
        """Move a walk that has ruled out one λ to the front, where it rules out others quickly."""
        front = self._promoted_walks
        if walk >= front:
            self._walks[[front, walk]] = self._walks[[walk, front]]
            self._promoted_walks += 1


def local_search_methods(
    matrix: sp.csr_matrix, girth: int, state: Array
) -> list[LocalSearchMethod]:
    """Return the plain local search for a base, and one for each of a few of its symmetries.

    The list is empty if the base has no closed walk shorter than the girth, or too many to list.
    """
    if matrix.nnz >= END:
        return []
    graph = adjacency_lists(matrix)
    max_length = girth - 2
    walks, left = closed_walks(graph, max_length, _MAX_WALK_EDGES // max_length, _MAX_WALK_WORK)
    if left < 0 or not len(walks):
        return []
    identity = np.arange(matrix.nnz)
    symmetries = [identity, *edge_symmetries(matrix, graph, state)]
    return [LocalSearchMethod(walks, symmetry, state) for symmetry in symmetries]
