"""Run the branch-and-bound search for trapping sets of one size, within a budget of work."""

from typing import NamedTuple

import numpy as np

from ..._algebra.graph import column_weights
from ..._code.code import Code, structure_of
from ..._support.types import Array
from ..cycles import mother_circulant_size
from .branch_and_bound import NeighbourLists, SearchTarget, find_sets, new_stack, seeds_done
from .classification import classify_sets
from .orbits import Orbits, distinct_orbits
from .shared_check_bound import max_shared_checks

#: The limit on the number of stored sets of one size, times that size.
MAX_ENTRIES = 2**24
#: The kernel returns after so much work or this many sets. Only then can Python react to Ctrl-C.
_WORK_PER_CALL = 50_000_000
_SETS_PER_CALL = 4096
#: What is charged for the Python side, in the kernel's steps: for setting up a search, and for each
#: variable node of each set that is found.
_WORK_PER_SEARCH = 300_000
_WORK_PER_ENTRY = 150


class SetsOfOneSize(NamedTuple):
    """The trapping sets of one size that a search has found.

    Attributes:
        orbits: One set of each orbit.
        unsatisfied: For each orbit, its number of unsatisfied checks.
        complete: Whether the search ran to its end.
        work: The number of steps that it took.
        overflowed: Whether it reached `MAX_ENTRIES`.
    """

    orbits: Orbits
    unsatisfied: Array
    complete: bool
    work: int
    overflowed: bool = False

    def orbits_with(self, unsatisfied: int) -> Orbits:
        """Return the orbits with exactly this number of unsatisfied checks."""
        is_chosen = self.unsatisfied == unsatisfied
        return Orbits(*(field[is_chosen] for field in self.orbits))


class TrappingSetFinder:
    """Searches for the connected, leafless, elementary trapping sets of one code.

    Attributes:
        circulant_size: The order of the cyclic symmetry that the search uses.
        min_size: The number of variable nodes of a shortest cycle, which is the smallest such set.
            If there is no cycle, it is more than all variable nodes.
    """

    def __init__(self, code: Code) -> None:
        matrix = structure_of(code).mother.matrix
        by_column = matrix.tocsc()
        self._matrix = matrix
        self._degrees = column_weights(matrix)
        self._girth = code.girth
        self._graph = NeighbourLists(
            variable_start=by_column.indptr.astype(np.uint32),
            checks=by_column.indices.astype(np.uint32),
            check_start=matrix.indptr.astype(np.uint32),
            variables=matrix.indices.astype(np.uint32),
        )
        self.circulant_size = mother_circulant_size(code)
        self.min_size = int(min(self._girth / 2, matrix.shape[1] + 1))

    def all_sets(self, size: int, max_unsatisfied: int, work: int) -> SetsOfOneSize:
        """Find all sets of this size, as far as `work` steps go.

        A cyclic shift moves any variable node to the start of its block. So only those are roots,
        and a searched block is left out from then on. Blocks of high degree go first, since that
        thins the graph most.
        """
        roots = np.arange(0, len(self._degrees), self.circulant_size)
        roots = roots[self._is_usable(size, max_unsatisfied)[roots]]
        roots = roots[np.argsort(-self._degrees[roots], kind="stable")]
        seeds = roots[:, None]
        return self._search(seeds, size, max_unsatisfied, work, self.circulant_size)

    def supersets(self, seeds: Array, size: int, max_unsatisfied: int, work: int) -> SetsOfOneSize:
        """Find the sets of this size that contain a row of `seeds`. Early rows are tried first."""
        return self._search(seeds, size, max_unsatisfied, work, exclude_after_seed=0)

    def union(self, parts: list[SetsOfOneSize]) -> SetsOfOneSize:
        """Merge the results of searches for one size. The union does not count as complete."""
        sets = np.concatenate([part.orbits.columns for part in parts])
        return self._classified(sets, complete=False, work=0)

    def _classified(self, sets: Array, complete: bool, work: int) -> SetsOfOneSize:
        """Reduce the rows of `sets` to one of each orbit, and classify those."""
        representatives, orbit_sizes = distinct_orbits(sets, self.circulant_size)
        unsatisfied, is_absorbing = classify_sets(self._matrix, representatives)
        orbits = Orbits(representatives, orbit_sizes, is_absorbing)
        return SetsOfOneSize(orbits, unsatisfied, complete, work)

    def _is_usable(self, size: int, max_unsatisfied: int) -> Array:
        """Return, for each variable node, whether its degree allows it in such a set."""
        # With no 4-cycles, a member shares at most one check with each other member.
        max_degree = np.inf if self._girth == 4 else size - 1 + max_unsatisfied
        return (self._degrees >= 2) & (self._degrees <= max_degree)

    def _target(self, size: int, max_unsatisfied: int, usable_degrees: Array) -> SearchTarget:
        """Describe the search to the kernel, with the tightest limit on b that is equivalent."""
        min_degree = int(usable_degrees.min())
        degrees_have_one_parity = not ((usable_degrees - min_degree) % 2).any()
        if degrees_have_one_parity:  # Then b has the parity of size · min_degree.
            max_unsatisfied -= (max_unsatisfied - size * min_degree) % 2
        shared_checks = [max_shared_checks(count, self._girth) for count in range(size + 1)]
        return SearchTarget(size, max_unsatisfied, min_degree, np.array(shared_checks, np.int64))

    def _search(
        self, seeds: Array, size: int, max_unsatisfied: int, work: int, exclude_after_seed: int
    ) -> SetsOfOneSize:
        """Call `find_sets` until the search is finished, or is out of work or of room."""
        no_sets = np.empty((0, size), np.int64)
        is_usable = self._is_usable(size, max_unsatisfied)
        if size < self.min_size or is_usable.sum() < size or not len(seeds):
            return self._classified(no_sets, complete=True, work=0)

        target = self._target(size, max_unsatisfied, self._degrees[is_usable])
        stack = new_stack(self._graph, size, is_usable)
        seeds = np.ascontiguousarray(seeds, np.int64)
        buffer = np.empty((_SETS_PER_CALL, size), np.int64)
        batches = [no_sets]
        work_spent = _WORK_PER_SEARCH
        entries = 0
        while seeds_done(stack) < len(seeds) and work_spent < work and entries < MAX_ENTRIES:
            allowed = min(_WORK_PER_CALL, work - work_spent)
            num_found, work_left = find_sets(
                self._graph, target, stack, seeds, exclude_after_seed, buffer, allowed
            )
            batches.append(buffer[:num_found].copy())
            work_spent += allowed - work_left + num_found * size * _WORK_PER_ENTRY
            entries += num_found * size

        complete = seeds_done(stack) == len(seeds)
        found = self._classified(np.concatenate(batches), complete, work_spent)
        return found._replace(overflowed=entries >= MAX_ENTRIES)
