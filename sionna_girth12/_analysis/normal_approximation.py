"""The normal approximation of the best error rate at a finite length, and its range of validity.

With the capacity C and the dispersion V of BPSK on AWGN, Polyanskiy, Poor and Verdú give

    BLER ≈ Q((n·C − k + log2(n)/2) / √(n·V)).

It rests on the central limit theorem, so it fails for short codes, extreme rates and very low error
rates. It counts as valid where it lies between the meta-converse, which no code beats, and
Gallager's random-coding bound, which some code reaches, give or take `TOLERANCE_DB`.
"""

from __future__ import annotations

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from .._channel.bi_awgn import capacity_and_dispersion, llr_variance, solve_for_ebno_db
from .._support import checks
from .._support.types import Array
from .saddlepoint import log_meta_converse, log_random_coding_bound

#: How far the approximation may lie outside the two bounds, and still count as valid.
TOLERANCE_DB = 0.1
_MIN_LENGTH = 16


def normal_approximation(k: int, n: int, bler: float) -> float:
    """Estimate the Eb/N0 that the best (n, k) code needs for a block error rate, with BPSK on AWGN.

    This is the normal approximation of Polyanskiy, Poor and Verdú, with its term log2(n)/2. It is
    not a bound, and fails for short codes, extreme rates and very low error rates.

    Args:
        k: The number of information bits: more than log2(n), and at most `n`.
        n: The number of transmitted bits, at least 16.
        bler: The block error rate, above 0 and at most 0.5.

    Returns:
        Eb/N0 in dB.

    Raises:
        ValueError: If an argument is out of range.
        TypeError: If `k` or `n` is not an integer, or `bler` is not a number.

    Warns:
        UserWarning: If the result is more than 0.1 dB below the meta-converse, which no code
            beats, or that far above the random-coding bound, which some code reaches.

    >>> round(normal_approximation(156, 312, 1e-3), 2)
    1.78
    """
    n = checks.integer("n", n, _MIN_LENGTH)
    k = checks.integer("k", k, n.bit_length(), n)
    bler = checks.positive("bler", bler, 0.5)
    ebno_db = solve_for_ebno_db(lambda db: _tail_argument(k, n, db) + ndtri(bler))
    if violation := _violated_bound(k, n, ebno_db, bler):
        warnings.warn(
            f"the normal approximation is outside its range at k={k}, n={n} and bler={bler:g}: it "
            f"gives {ebno_db:.2f} dB, but {violation}",
            stacklevel=2,
        )
    return ebno_db


def valid_approximate_bler(k: int, n: int, ebno_db: ArrayLike) -> Array:
    """Return the approximation's BLER at each Eb/N0 of a 1-D grid, or NaN where it is not valid."""
    ebno_db = np.asarray(ebno_db, float)
    if n < _MIN_LENGTH or not n.bit_length() <= k <= n:
        return np.full(ebno_db.shape, np.nan)
    bler = ndtr(-_tail_argument(k, n, ebno_db))
    # The meta-converse is computed only up to a BLER of 1/2, so there is nothing to test above it.
    is_valid = bler > 0.5
    tested = (bler > 0) & ~is_valid
    points = (k, n, ebno_db[tested], bler[tested])
    is_valid[tested] = ~(_is_optimistic(*points) | _is_pessimistic(*points))
    return np.where(is_valid, bler, np.nan)


def _tail_argument(k: int, n: int, ebno_db: ArrayLike) -> Array:
    """Return the argument of the Gaussian tail Q in the approximation, valid or not."""
    capacity, dispersion = capacity_and_dispersion(llr_variance(k / n, ebno_db))
    deviation = np.sqrt(n * dispersion + 1e-200)  # The dispersion underflows at a high Eb/N0.
    return (n * capacity - k + math.log2(n) / 2) / deviation


def _is_optimistic(k: int, n: int, ebno_db: Array | float, bler: Array | float) -> Array:
    """Return where no code reaches `bler`, even with the tolerance added to Eb/N0."""
    return log_meta_converse(k, n, np.add(ebno_db, TOLERANCE_DB)) > np.log(bler)


def _is_pessimistic(k: int, n: int, ebno_db: Array | float, bler: Array | float) -> Array:
    """Return where some code beats `bler`, even with the tolerance taken from Eb/N0."""
    return log_random_coding_bound(k, n, np.subtract(ebno_db, TOLERANCE_DB)) < np.log(bler)


def _violated_bound(k: int, n: int, ebno_db: float, bler: float) -> str | None:
    """Describe the bound that this point of the approximation violates, if there is one."""
    if _is_optimistic(k, n, ebno_db, bler):
        least_db = solve_for_ebno_db(lambda db: math.log(bler) - log_meta_converse(k, n, db))
        return f"by the meta-converse every code needs at least {least_db:.2f} dB"
    if _is_pessimistic(k, n, ebno_db, bler):
        enough_db = solve_for_ebno_db(lambda db: math.log(bler) - log_random_coding_bound(k, n, db))
        return f"by the random-coding bound {enough_db:.2f} dB is enough for some code"
    return None
