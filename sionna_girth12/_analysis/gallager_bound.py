"""Gallager's lower bound on the length of a cycle code with girth 12."""

from .._support import checks


def gallager_bound(t: int) -> int:
    """Return the minimum length that a code with column weight 2 and girth 12 can have.

    Args:
        t: The row weight, at least 2.

    Returns:
        The number of columns, t·(t² − t + 1).

    Raises:
        ValueError: If `t` is below 2.
        TypeError: If it is not an integer.

    >>> gallager_bound(7)
    301
    """
    t = checks.integer("t", t, 2)
    return t * (t * t - t + 1)
