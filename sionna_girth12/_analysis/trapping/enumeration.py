"""`trapping_sets`: list the small subgraphs in which iterative decoders get stuck."""

from __future__ import annotations

import numpy as np

from ..._code.code import CodeLike, as_code
from ..._support import checks
from ..._support.progress import status_line
from .expansion import expand_sets
from .finder import MAX_ENTRIES, TrappingSetFinder
from .search_result import TrappingSets
from .size_by_size import ExhaustiveResult, search_exhaustively

MAX_SET_SIZE = 100
#: The number of steps that a search may take at an effort of 1.
_WORK = 6_000_000_000
#: How many sizes a search looks ahead, to refuse early what it cannot finish.
_LOOKAHEAD = 6


def trapping_sets(
    code: CodeLike,
    max_size: int,
    max_unsatisfied: int,
    *,
    effort: float = 1.0,
    partial: bool = False,
    progress: bool = False,
) -> TrappingSets:
    """Find all leafless elementary (a, b) trapping sets up to limits on a and b.

    Such a set is a connected set of `a` variable nodes. Each check adjacent to it has one or two
    neighbours in the set. The `b` checks with one neighbour are unsatisfied, and each variable node
    has at least two satisfied checks.

    Args:
        code: A code, or its parity-check matrix. Variable nodes are numbered as the columns of
            `code.coefficients`. An extended code has the sets of its mother code, since decoders
            merge repetition symbols into their originals.
        max_size: The largest number of variable nodes a, from 1 to 100.
        max_unsatisfied: The largest number of unsatisfied checks b.
        effort: A factor on the work limit, which is about ten seconds. The limit counts steps and
            not time, so a call has the same result on every machine.
        partial: Whether to return an incomplete result, instead of raising an error, if the search
            cannot finish. Half the work then goes to finding all sets up to `complete_size`, and
            the rest to growing some larger ones from them.
        progress: Whether to show a status line.

    Returns:
        The sets, with their counts for each (a, b).

    Raises:
        ValueError: If an argument is out of range. Without `partial`, also if the search exceeds
            the work limit, or finds too many sets to store.
        TypeError: If an argument has the wrong type.

    >>> found = trapping_sets(np.ones((2, 3)), 3, 2)
    >>> found.counts
    {(2, 0): 3}
    >>> found.columns(2, 0).tolist()
    [[0, 1], [0, 2], [1, 2]]
    """
    code = as_code(code)
    max_size = checks.integer("max_size", max_size, 1, MAX_SET_SIZE)
    max_unsatisfied = checks.integer("max_unsatisfied", max_unsatisfied, 0, checks.MAX_SIDE)
    limits = (max_size, max_unsatisfied)
    work = int(_WORK * checks.positive("effort", effort, 1e6))
    partial = checks.flag("partial", partial)

    with status_line(progress) as show_status:
        finder = TrappingSetFinder(code)
        if partial:
            exhaustive = search_exhaustively(finder, *limits, work // 2, show_status)
        else:
            exhaustive = search_exhaustively(finder, *limits, work, show_status, _LOOKAHEAD)
        if exhaustive.complete_size == max_size:
            by_size = exhaustive.by_size
        elif partial:
            work_left = work - exhaustive.work
            by_size = expand_sets(finder, exhaustive.by_size, *limits, work_left, show_status)
        else:
            raise ValueError(_refusal(code.name, *limits, exhaustive))

    orbits = {
        (size, unsatisfied): sets.orbits_with(unsatisfied)
        for size, sets in by_size.items()
        for unsatisfied in np.unique(sets.unsatisfied).tolist()
        if unsatisfied <= max_unsatisfied
    }
    return TrappingSets(code, limits, exhaustive.complete_size, finder.circulant_size, orbits)


def _refusal(name: str, max_size: int, max_unsatisfied: int, result: ExhaustiveResult) -> str:
    """Say which limit stopped an exhaustive search, and what would work."""
    size = result.complete_size + 1
    if size in result.by_size and result.by_size[size].overflowed:
        limit = f"the limit of {MAX_ENTRIES // size:,} listed sets of {size} columns"
        advice = "lower one of the two"
    else:
        limit = "the work limit"
        advice = "raise effort, lower one of the two"
    return (
        f"finding all trapping sets of {name} up to max_size={max_size} and "
        f"max_unsatisfied={max_unsatisfied} is past {limit}; {advice} "
        f"(max_size={result.complete_size} was reached), or accept an incomplete list with "
        "partial=True"
    )
