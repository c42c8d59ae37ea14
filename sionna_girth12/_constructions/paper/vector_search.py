"""The paper's exhaustive search (section II) for a vector v that gives H_m(v) girth 12.

This module tries one board size m after another, and watches the time limit. The backtracking
itself is in `backtracking.py`.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

import numpy as np

from ..._analysis.gallager_bound import gallager_bound
from ..._support import checks
from ..._support.errors import NoSuchCode, SearchGaveUp
from ..._support.progress import Deadline, status_line
from .backtracking import FOUND, PAUSED, RulerSearch, extend_ruler
from .sidon import MAX_ROW_WEIGHT, algebraic_vector

MAX_BOARD = 100_000
#: The most elementary steps between two looks at the clock.
_WORK_PER_CALL = 200_000_000


def search_vector(
    t: int, m: int | None = None, *, time_limit: float | None = None, progress: bool = False
) -> tuple[int, tuple[int, ...]]:
    """Search exhaustively for a vector v that gives H_m(v) the row weight t and girth 12.

    Args:
        t: The row weight, from 3 to 128. The time grows very fast above t = 10.
        m: An even board size, up to 100,000. By default, the smallest one that has such a vector.
        time_limit: The number of seconds after which the search gives up, or None for no limit.
        progress: Whether to show a status line on standard error.

    Returns:
        The pair (m, v), where v is the first such vector in lexicographic order.

    Raises:
        NoSuchCode: If no vector exists for the given m.
        SearchGaveUp: If the time limit passes first.
        TypeError: If an argument has a wrong type.
        ValueError: If an argument is out of range, or m is odd.

    >>> search_vector(3)
    (14, (1, 3, 7))
    """
    t = checks.integer("t", t, 3, MAX_ROW_WEIGHT)
    min_board = 2 * gallager_bound(t) // t  # The code has the length t·m/2.
    if m is not None:
        m = checks.integer("m", m, 2, MAX_BOARD)
        if m % 2:
            raise ValueError(
                f"m must be even, not {m}; a vector for m = {m + 1} also works for m = {m}"
            )
        if m < min_board:
            raise NoSuchCode(
                f"no vector exists for t = {t} and m = {m}: the Gallager bound needs "
                f"m ≥ {min_board}"
            )
    boards = count(min_board, 2) if m is None else [m]
    deadline = Deadline(time_limit)
    with status_line(progress) as show:
        for board in boards:
            try:
                vector = _search_board(t, board, deadline, show)
            except TimeoutError:
                proved = f" none exists below m = {board};" if m is None else ""
                raise SearchGaveUp(
                    f"gave up on t = {t} at m = {board} after {deadline.seconds:g} s:{proved} "
                    f"raise the time limit, or take cycle_code({t}), which has "
                    f"m = {algebraic_vector(t)[0]}"
                ) from None
            if vector is not None:
                return board, vector
    raise NoSuchCode(f"no vector exists for t = {t} and m = {m}: the search was exhaustive")


def _search_board(
    t: int, m: int, deadline: Deadline, show: Callable[[str], None]
) -> tuple[int, ...] | None:
    """Return the first vector for one board, or None. Raise TimeoutError at the deadline."""
    modulus = m // 2
    search = _new_search(t, modulus)
    # If the t(t - 1) differences cannot all avoid the units modulo m/2, then scaling and shifting
    # turn any ruler into one that starts with 0, 1. So the first branch decides whether one exists.
    non_units = np.count_nonzero(np.gcd(np.arange(1, modulus), modulus) > 1)
    first_branch_decides = non_units < t * (t - 1)
    steps_per_call = max(1, _WORK_PER_CALL // (modulus * t))
    outcome = PAUSED
    depth = 1
    while outcome == PAUSED:
        if first_branch_decides and search.next_candidate[1] > 1:
            return None
        if deadline.expired():
            raise TimeoutError
        prefix = ", ".join(str(2 * mark + 1) for mark in search.marks[: min(depth, 4)])
        show(f"t = {t}, m = {m}: trying v = ({prefix}, ...)")
        outcome, depth = extend_ruler(search, depth, steps_per_call)
    return tuple((2 * search.marks + 1).tolist()) if outcome == FOUND else None


def _new_search(t: int, modulus: int) -> RulerSearch:
    """Return the state of a search that has placed its first mark, at 0."""
    search = RulerSearch(
        marks=np.zeros(t, np.uint32),
        candidates=np.zeros((t, modulus), np.uint32),
        candidate_counts=np.zeros(t, np.uint32),
        next_candidate=np.zeros(t, np.uint32),
        is_difference=np.zeros(modulus, bool),
    )
    # Half the modulus equals its own negative. The paper overlooks this case, v_2 = 1 + m/2.
    residues = np.arange(1, modulus)
    second_marks = residues[2 * residues != modulus]
    search.candidates[1, : len(second_marks)] = second_marks
    search.candidate_counts[1] = len(second_marks)
    return search
