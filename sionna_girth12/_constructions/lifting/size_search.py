"""The search for a lift, at a given circulant size or at the smallest size that it can reach.

The search for the smallest size has two phases:

1. The greedy method finds a first lift, by doubling the size and then bisecting it.
2. In each turn, one of the local searches tries a size below the best so far. A method is drawn
   the more often, the nearer it has lately come to a solution.

All budgets count work, not time, so a seed gives the same lift on every machine unless the time
limit cuts the search short. For the same reason, no constant of this module may change.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..._algebra.graph import adjacency_lists
from ..._support.progress import Deadline
from ..._support.random import random_below, random_state
from ..._support.types import Array
from .shift_methods import GreedyMethod, ShiftAttempt, ShiftMethod, local_search_methods

#: The work of a whole search at an effort of 1.
_WORK = 8_000_000_000
#: At an effort of 1, one attempt of a local search gets at most this much work and this many moves.
_MAX_ATTEMPT_WORK = _WORK / 200
_MAX_ATTEMPT_MOVES = 50_000
#: This many failed turns in a row end a search, at an effort of 1.
_MAX_FAILURES = 200
#: How many sizes a method may go through in one turn, to find one at which it applies.
_SIZES_PER_TURN = 100
#: The share of the turns that first look for a size with a primitive root of unity.
_PRIMITIVE_SHARE = 0.7
#: The lowest score of a method, which keeps every method in use.
_MIN_SCORE = 0.01
#: Replaces the time limit where a text form must name one code. It is about ten minutes of work.
WORK_LIMIT = 16 * _WORK


class SearchLimits(NamedTuple):
    """What ends the search for a lift.

    The effort only ends the descent to smaller sizes. The deadline and the hard limit on work also
    end the search for a first lift.
    """

    effort: float
    deadline: Deadline
    max_work: float = math.inf


class LiftSearch:
    """One search for a lift of a base matrix. Call `at_size` or `minimize_size`, once.

    Attributes:
        size: The smallest circulant size at which a lift was found, or 0 if none was.
        shifts: The shifts of that lift, one for each edge of the base.
        nearest_miss: A phrase that says how near the search came, for an error message.
    """

    def __init__(
        self,
        matrix: sp.csr_matrix,
        girth: int,
        seed: int,
        limits: SearchLimits,
        show: Callable[[str], None],
    ) -> None:
        self.size = 0
        self.shifts = np.empty(0, np.int64)
        self.nearest_miss = "before it had tried a size"
        self._matrix = matrix
        self._girth = girth
        self._effort = limits.effort
        self._deadline = limits.deadline
        self._show = show
        self._state = random_state(seed)
        self._effort_left = int(_WORK * limits.effort)
        self._max_work_left = limits.max_work
        self._greedy = GreedyMethod(adjacency_lists(matrix), girth, limits.deadline)
        # The largest size that was tried, and the fewest violations at that size.
        self._largest_size = 0
        self._fewest_violations = math.inf

    def at_size(self, size: int) -> None:
        """Look for a lift of one size: by one greedy pass, and then by each method in turn."""
        self._attempt(self._greedy, size, self._greedy_pass_work(size))
        if self.size:
            return
        methods = self._methods()
        for turn in range(math.ceil(_MAX_FAILURES * self._effort)):
            if self.size or self._is_exhausted():
                return
            method = methods[turn % len(methods)]
            violations = self._attempt_first_applicable(method, range(size, size + 1))
            if violations == math.inf:  # It does not apply at this size.
                methods = [other for other in methods if other is not method] or [self._greedy]

    def minimize_size(self, min_size: int, max_size: int) -> None:
        """Look for the smallest lift with a size from `min_size` to `max_size`."""
        self._find_first_lift(min_size, max_size)
        if self.size <= min_size or self._is_exhausted():
            return
        methods = self._methods()
        scores = np.ones(len(methods))
        failures = 0
        max_failures = _MAX_FAILURES * self._effort
        while self.size > min_size and failures < max_failures and not self._is_exhausted():
            size_before = self.size
            chosen = self._draw_index(scores)
            sizes = self._draw_smaller_sizes(min_size, failures)
            violations = self._attempt_first_applicable(methods[chosen], sizes)
            failures = 0 if self.size < size_before else failures + 1
            # A score is a running mean of how near the method comes.
            nearness = max(4 / (1 + violations) ** 2, _MIN_SCORE)
            scores[chosen] = (scores[chosen] + nearness) / 2

    def _find_first_lift(self, min_size: int, max_size: int) -> None:
        """Double the size until one greedy pass succeeds, and then bisect to within an eighth."""
        failed_size = min_size - 1
        size = min(4 * min_size, max_size)
        while failed_size < max_size and self._max_work_left > 0 and not self._deadline.expired():
            if self._attempt(self._greedy, size, self._greedy_pass_work(size)).shifts is None:
                failed_size = size
            if not self.size:
                size = min(2 * size, max_size)
            elif self.size - failed_size <= 1 + failed_size // 8 or self._is_exhausted():
                return
            else:
                size = (failed_size + self.size) // 2

    def _draw_index(self, scores: Array) -> int:
        """Draw an index with a probability in proportion to its score."""
        threshold = self._draw_uniform() * scores.sum()
        return min(int(np.searchsorted(scores.cumsum(), threshold)), len(scores) - 1)

    def _draw_smaller_sizes(self, min_size: int, failures: int) -> range:
        """Return descending sizes, from a random step below the best size.

        The step is up to a fifth of that size, and smaller after failures.
        """
        halvings = min(failures / 2, 2) + 4 * self._draw_uniform()
        step = 1 + int(0.2 * 0.5**halvings * self.size)
        first_size = max(min_size, self.size - step)
        return range(first_size, min_size - 1, -1)[:_SIZES_PER_TURN]

    def _draw_uniform(self) -> float:
        """Draw a number from 0 to just under 1."""
        return random_below(self._state, 2**30) / 2**30

    def _attempt_first_applicable(self, method: ShiftMethod, sizes: range) -> float:
        """Attempt the first of `sizes` at which a method applies, and return its violations."""
        prefers_primitive = self._draw_uniform() < _PRIMITIVE_SHARE
        passes = (True, False) if prefers_primitive else (False,)
        for primitive_only in passes:
            for size in sizes:
                work = self._turn_work(method, size)
                violations = self._attempt(method, size, work, primitive_only).violations
                if violations < math.inf or self._is_exhausted():
                    return violations
        return math.inf

    def _attempt(
        self, method: ShiftMethod, size: int, work: int, primitive_only: bool = False
    ) -> ShiftAttempt:
        """Run one attempt, charge its work, and record what it found."""
        best = f", best so far {self.size}" if self.size else ""
        self._show(f"girth {self._girth}: trying size {size}{best}")
        work = int(min(work, self._max_work_left))
        attempt = method.attempt(size, work, self._state, primitive_only)
        self._effort_left -= attempt.work
        self._max_work_left -= attempt.work
        if attempt.violations < math.inf:
            self._record_nearest_miss(method, size, attempt.violations)
        if attempt.shifts is not None:
            self.size = size
            self.shifts = attempt.shifts
        return attempt

    def _record_nearest_miss(self, method: ShiftMethod, size: int, violations: float) -> None:
        """Update `nearest_miss`, which describes the best attempt at the largest size."""
        is_nearer = size == self._largest_size and violations < self._fewest_violations
        if size > self._largest_size or is_nearer:
            self._largest_size = size
            self._fewest_violations = violations
            self.nearest_miss = f"with {violations} {method.violations_name} left at size {size:,}"

    def _methods(self) -> list[ShiftMethod]:
        """Return the local searches for this base, or the greedy method if there are none."""
        self._show(f"girth {self._girth}: listing the walks of the base")
        return [*local_search_methods(self._matrix, self._girth, self._state)] or [self._greedy]

    def _greedy_pass_work(self, size: int) -> int:
        """Return the work of searching the whole lift once for each edge of the base."""
        return 12 * self._matrix.nnz * (sum(self._matrix.shape) * size + 100)

    def _turn_work(self, method: ShiftMethod, size: int) -> int:
        """Return the work that a method gets for one attempt in its turn."""
        if method is self._greedy:
            return 2 * self._greedy_pass_work(size) + 10**6
        work = min(_MAX_ATTEMPT_WORK, _MAX_ATTEMPT_MOVES * method.work_per_move)
        return int(work * math.sqrt(self._effort))

    def _is_exhausted(self) -> bool:
        """Return whether the effort is spent or the time is up."""
        return self._effort_left <= 0 or self._deadline.expired()
