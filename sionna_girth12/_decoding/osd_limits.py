"""The size limits of ordered-statistics decoding (OSD)."""

import math

#: The largest binary parity-check matrix, which OSD holds dense and row-reduces for each frame.
MAX_COLUMNS = 4096
MAX_ROWS = 4096
#: The most test error patterns in one run of OSD.
MAX_PATTERNS = 2**20
#: A higher order would add nothing: `MAX_PATTERNS` allows it only where k is below it.
MAX_ORDER = 20


def pattern_count(positions: int, order: int) -> int:
    """Return the number of error patterns of weight at most `order` on this many positions."""
    return sum(math.comb(positions, weight) for weight in range(order + 1))


def require_within_osd_limits(name: str, order: int, rows: int, columns: int, k: int) -> None:
    """Raise a ValueError if OSD of this order is too large for a code.

    Args:
        name: The code's name, for the message.
        order: The largest weight of a test error pattern.
        rows: The number of rows of the binary parity-check matrix.
        columns: The number of its columns.
        k: The code's dimension, or a lower bound on it, which may be negative.
    """
    if columns > MAX_COLUMNS or rows > MAX_ROWS:
        raise ValueError(
            f"osd={order} takes a binary matrix of at most {MAX_ROWS:,} rows and {MAX_COLUMNS:,} "
            f"columns, and that of {name} has {rows:,} and {columns:,}; drop osd"
        )
    k = max(k, 0)
    patterns = pattern_count(k, order)
    if patterns > MAX_PATTERNS:
        highest_order = max(low for low in range(order) if pattern_count(k, low) <= MAX_PATTERNS)
        raise ValueError(
            f"osd={order} would try at least {patterns:,} patterns in a run on {name}, past "
            f"the limit of {MAX_PATTERNS:,}; use osd={highest_order} or less"
        )
