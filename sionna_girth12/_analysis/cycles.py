"""Exact counts of the short cycles of a Tanner graph."""

from __future__ import annotations

from .._algebra.circulants import circulant_size
from .._code.code import Code, CodeLike, as_code, structure_of
from .._support import checks
from .closed_walk_counts import ClosedWalkCounter
from .cycle_enumeration import count_by_enumeration
from .degrees import DegreeProfile as DegreeProfile  # Old pickles look for it in this module.

MAX_CYCLE_LENGTH = 1000
#: The number of steps that a count may take at an effort of 1.
_WORK = 2_000_000_000


def count_cycles(code: CodeLike, max_length: int, *, effort: float = 1.0) -> dict[int, int]:
    """Count the cycles in the Tanner graph exactly, up to a length.

    For lengths below twice the girth it counts closed walks, which is fast even for billions of
    cycles. Longer cycles have to be listed one by one.

    Args:
        code: A code, or its parity-check matrix. An extended code has its mother code's cycles.
        max_length: The length of the longest cycles to count, from 4 to 1000.
        effort: A factor on the work limit of two billion steps.

    Returns:
        The number of cycles for each even length from 4 to `max_length`.

    Raises:
        ValueError: If an argument is out of range, or if counting would exceed the work limit.
        TypeError: If an argument has the wrong type.

    >>> count_cycles([[1, 1, 1]] * 3, 6)
    {4: 9, 6: 6}
    """
    code = as_code(code)
    even_length = checks.integer("max_length", max_length, 4, MAX_CYCLE_LENGTH) // 2 * 2
    work = int(_WORK * checks.positive("effort", effort, 1e6))
    if even_length < code.girth:
        return dict.fromkeys(range(4, even_length + 1, 2), 0)

    matrix = structure_of(code).mother.matrix
    if even_length < 2 * code.girth:
        counter = ClosedWalkCounter(matrix, mother_circulant_size(code))
        side, _ = counter.cheaper_side(even_length, work)
        counts = counter.count_cycles(side, even_length, work)
    else:
        counts = count_by_enumeration(matrix, mother_circulant_size(code), even_length, work)
    if counts is None:
        raise ValueError(
            f"counting the cycles of {code.name} up to max_length={max_length} exceeds the work "
            f"limit; lengths below {2 * code.girth} are fast to count, or raise effort"
        )
    return counts


def affordable_cycles(code: Code, girth: int, max_length: int, work: int) -> dict[int, int]:
    """Count cycles up to the greatest length that about `work` steps allow; empty if none does.

    `max_length` must be even, and below twice the girth.
    """
    counter = ClosedWalkCounter(structure_of(code).mother.matrix, mother_circulant_size(code))
    for length in range(max_length, girth - 1, -2):
        side, estimated_work = counter.cheaper_side(length, work)
        if estimated_work <= work:
            counts = counter.count_cycles(side, length, 2 * work)  # The estimate may be low.
            if counts is not None:
                return counts
    return {}


def mother_circulant_size(code: Code) -> int:
    """Return the circulant size of the matrix without its repetition symbols.

    If the code declares none, it is detected, and is 1 for a matrix that is not quasi-cyclic.
    """
    if code.lifting_size and not code.copies:
        return code.lifting_size
    return circulant_size(structure_of(code).mother.matrix)
