"""The analyses of `girth12 info`, each within a budget, so that any code takes about ten seconds.

The budgets count steps and not time, so every machine gives the same answer.
"""

import math

from .._algebra.graph import row_weights, short_cycle_columns
from .._code.code import Code, structure_of
from .._encoding.elimination import MAX_GAP, GapTooLarge, planning_cost
from .._support.progress import Show, ignore_status
from .cycles import MAX_CYCLE_LENGTH, affordable_cycles, mother_circulant_size
from .distance import Distance, affordable_distance
from .edge_types import edge_type_limit
from .threshold import affordable_threshold

#: The budgets at an effort of 1, each in its analysis's own steps. Each is worth 2 to 5 seconds.
_RANK_WORK = 5e9
_GIRTH_WORK = 1e8
_CYCLE_WORK = 3e8
_COLOURING_WORK = 2e7
_EDGE_TYPES = 30_000
#: With more edges than this, merely setting up a search takes too long.
_EDGES = 1.2e7

_MORE_EFFORT = "raise --effort"


class CodeOverview:
    """The rank, girth, cycles, minimum distance and threshold of a code, as far as affordable.

    An analysis that is too much work gives None. The rank and the girth are computed at once, and
    the others when their methods are called.

    Args:
        code: The code.
        effort: Multiplies the budgets. Below 1 it shortens only the cycle count and the distance.
        show_status: Is called with the name of each analysis as it starts.

    Attributes:
        k: The dimension, or None.
        k_lower_bound: The number of columns less the number of rows that are not empty.
        girth: The girth, or None.
        girth_upper_bound: The length of the shortest closed walk that was found.
        left_out: For each analysis that was too much work, the reason or what would help.
    """

    def __init__(self, code: Code, effort: float, show_status: Show = ignore_status) -> None:
        self.code = code
        self.left_out: dict[str, str] = {}
        self._effort = effort
        self._effort_from_1 = max(effort, 1)
        self._show_status = show_status
        self._structure = structure_of(code)

        pcm = self._structure.pcm
        self._is_too_large = pcm.nnz > _EDGES * self._effort_from_1
        self.k_lower_bound = self._structure.columns - int((row_weights(pcm) > 0).sum())
        self.k = self._dimension()
        self.girth_upper_bound, is_girth = self._shortest_cycle_found()
        self.girth = self.girth_upper_bound if is_girth else None
        if not is_girth:
            self.left_out["girth"] = _MORE_EFFORT

    def cycles(self) -> dict[int, int] | None:
        """Count the cycles up to the girth plus 4, as far as that is below twice the girth.

        The result is empty if there are no cycles, or only very long ones.
        """
        self._show_status("cycles")
        if self.girth is None or self._is_too_large:
            self.left_out["cycles"] = _MORE_EFFORT
            return None
        if self.girth >= MAX_CYCLE_LENGTH // 2:
            return {}
        girth = int(self.girth)
        max_length = min(girth + 4, 2 * girth - 2)
        counts = affordable_cycles(self.code, girth, max_length, int(_CYCLE_WORK * self._effort))
        if max_length not in counts:
            name = f"cycles from length {max(counts) + 2}" if counts else "cycles"
            self.left_out[name] = _MORE_EFFORT
        return counts or None

    def distance(self) -> Distance | None:
        """Bound the minimum distance. A code with no nonzero codeword also gives None."""
        self._show_status("minimum distance")
        if self.k == 0:
            return None
        if self.k is None or self.girth is None or self._is_too_large:
            self.left_out["minimum distance"] = self.left_out.get("rank", _MORE_EFFORT)
            return None
        return affordable_distance(self.code, self.girth, self._effort)

    def threshold(self, channel: str = "awgn") -> float | None:
        """Compute the BP threshold, in dB or as p. The code must be binary, with a rate above 0."""
        self._show_status("threshold")
        if self._is_too_large:
            self.left_out["BP threshold"] = _MORE_EFFORT
            return None
        max_edge_types = _EDGE_TYPES * self._effort_from_1
        max_work = _COLOURING_WORK * self._effort_from_1
        try:
            threshold = affordable_threshold(self.code, max_edge_types, max_work, channel)
        except ValueError:
            limit = edge_type_limit(channel)
            self.left_out["BP threshold"] = f"past the limit of {limit:,} edge types"
            return None
        if threshold is None:
            self.left_out["BP threshold"] = _MORE_EFFORT
        return threshold

    def _dimension(self) -> int | None:
        """Return k, unless the Gaussian elimination that finds the rank is too much work."""
        self._show_status("rank")
        if not self._structure.is_planned:
            gap, work = planning_cost(self._structure.pcm, self._structure.chosen_info)
            if gap <= MAX_GAP and work > _RANK_WORK * self._effort_from_1:
                self.left_out["rank"] = _MORE_EFFORT
                return None
        try:
            return self.code.k
        except GapTooLarge:
            self.left_out["rank"] = f"past the limit of {MAX_GAP:,} rows to eliminate"
            return None

    def _shortest_cycle_found(self) -> tuple[int | float, bool]:
        """Return the shortest cycle length found within the budget, and whether it is the girth."""
        self._show_status("girth")
        matrix = self._structure.mother.matrix
        work = int(_GIRTH_WORK * self._effort_from_1)
        columns, is_shortest = short_cycle_columns(matrix, mother_circulant_size(self.code), work)
        length = 2 * len(columns) if len(columns) else math.inf
        return length, is_shortest
