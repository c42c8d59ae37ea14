"""Bounds on the Eb/N0 that the best binary (n, k) code needs, with BPSK on AWGN."""

from __future__ import annotations

import math
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._channel.bi_awgn import solve_for_ebno_db
from .._support import checks
from .._support.types import Array
from .._support.user_warnings import warn_user
from .saddlepoint import log_meta_converse, log_rcu_bound

BoundKind = Literal["rcu", "converse", "optimized-converse"]

#: The range of the arguments. With fewer information or parity bits, too few terms of the
#: saddlepoint approximations' sums matter for the central limit theorem.
_MIN_LENGTH = 16
_MAX_LENGTH = 10_000_000
_MIN_INFORMATION_BITS = 4
_MIN_PARITY_BITS = 4
_MIN_BLER = 1e-30
_MAX_BLER = 0.4


def finite_length_bound(k: int, n: int, bler: float, kind: BoundKind = "rcu") -> float:
    """Bound the Eb/N0 that the best (n, k) code needs for a block error rate, with BPSK on AWGN.

    The bounds are those of Polyanskiy, Poor and Verdú, by saddlepoint approximations. Unlike
    `normal_approximation`, they stay accurate for short codes and at very low error rates.

    Args:
        k: The number of information bits, from 4 to n − 4.
        n: The number of transmitted bits, from 16 to 10,000,000.
        bler: The block error rate, from 1e-30 to 0.4.
        kind: "rcu" is the random-coding union bound: some code needs no more than this Eb/N0 under
            maximum-likelihood decoding. "converse" is the meta-converse: every code needs at least
            this Eb/N0. It tests against the output distribution that achieves the capacity.
            "optimized-converse" tests against the one that achieves the sphere-packing exponent,
            which gives a higher and so a tighter bound.

    Returns:
        Eb/N0 in dB. The RCU is `math.inf` if `bler` is at most 2^(k − n), which is the probability
        that a random code contains the transmitted codeword twice.

    Raises:
        ValueError: If an argument is out of range.
        TypeError: If `k` or `n` is not an integer, or `bler` is not a number.

    Warns:
        UserWarning: If the result is `math.inf`.

    >>> round(finite_length_bound(64, 128, 1e-3), 2)
    2.52
    >>> round(finite_length_bound(500, 1000, 1e-3, "converse"), 3)
    1.095
    """
    n = checks.integer("n", n, _MIN_LENGTH, _MAX_LENGTH)
    k = checks.integer("k", k, _MIN_INFORMATION_BITS, n - _MIN_PARITY_BITS)
    bler = checks.real("bler", bler, _MIN_BLER, _MAX_BLER)
    checks.one_of("kind", kind, get_args(BoundKind))
    if kind == "rcu" and bler <= 2.0 ** (k - n):
        warn_user(
            f"the RCU bound never reaches bler={bler:g} at k={k} and n={n}: a random code "
            f"contains the transmitted codeword twice with probability {2.0 ** (k - n):.2g}"
        )
        return math.inf
    return solve_for_ebno_db(lambda ebno_db: math.log(bler) - _log_bound(k, n, ebno_db, kind))


def bound_bler(k: int, n: int, ebno_db: ArrayLike, kind: BoundKind = "rcu") -> Array:
    """Return a bound's BLER at each Eb/N0, or NaN outside the range of `finite_length_bound`."""
    checks.one_of("kind", kind, get_args(BoundKind))
    has_valid_length = _MIN_LENGTH <= n <= _MAX_LENGTH
    if not (has_valid_length and _MIN_INFORMATION_BITS <= k <= n - _MIN_PARITY_BITS):
        return np.full(np.shape(ebno_db), np.nan)
    bler = np.exp(_log_bound(k, n, ebno_db, kind))
    return np.where((bler >= _MIN_BLER) & (bler <= _MAX_BLER), bler, np.nan)


def _log_bound(k: int, n: int, ebno_db: ArrayLike, kind: BoundKind) -> Array:
    if kind == "rcu":
        return log_rcu_bound(k, n, ebno_db)
    return log_meta_converse(k, n, ebno_db, optimized=kind == "optimized-converse")
