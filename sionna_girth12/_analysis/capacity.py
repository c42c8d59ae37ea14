"""The Shannon limit: the worst channel whose capacity, with binary input, equals the code rate."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._channel.axes import ESNO_DB, ChannelAxis, ebno_db_of, esno_db_of
from .._channel.bi_awgn import (
    capacity_and_dispersion,
    llr_variance,
    log_equivocation,
    solve_for_ebno_db,
)
from .._channel.fading_average import POWER_WEIGHTS, POWERS
from .._channel.models import (
    Awgn,
    BinaryErasure,
    BinarySymmetric,
    ChannelModel,
    ChannelName,
    RayleighFading,
    channel_model,
)
from .._channel.settings import ChannelSettings
from .._support import checks

#: This close to a rate of 0 or 1, the rounding error of the capacity would show in the result.
_EXTREME_RATE = 1e-8


def shannon_limit(coderate: float, *, channel: ChannelName = "awgn") -> float:
    """Return the Shannon limit: the worst channel on which a code of this rate can be reliable.

    That is where the capacity with binary inputs equals the rate. The capacity is 1 − h2(p) on the
    binary symmetric channel, with the binary entropy h2, and 1 − p on the binary erasure channel.

    Args:
        coderate: The rate k/n, above 0 and at most 1.
        channel: "awgn" or "rayleigh", both with BPSK; or "bsc" or "bec".

    Returns:
        On "awgn" and "rayleigh", the lowest Eb/N0 in dB. It tends to −1.59 as the rate falls, and
        is `math.inf` at the rate 1. On "bsc" and "bec", the greatest probability p.

    Raises:
        ValueError: If `coderate` is out of range, or `channel` is unknown.
        TypeError: If `coderate` is not a number.

    >>> round(shannon_limit(0.5), 3), round(shannon_limit(0.5, channel="bsc"), 3)
    (0.187, 0.11)
    """
    rate = checks.positive("coderate", coderate, 1)
    return _LIMITS[type(channel_model(channel))](rate)


def capacity_limit(channel: ChannelSettings, axis: ChannelAxis, k: int, n: int) -> float | None:
    """Return the Shannon limit of an (n, k) code on a plot's axis, or None if there is none.

    There is none at a rate of 1 or more, and none is known here for QAM beyond QPSK. Gray-labelled
    QPSK has the limit of BPSK, also under fading that the receiver knows.
    """
    if k >= n or channel.bits_per_symbol > 2:
        return None
    limit = _LIMITS[type(channel.model)](k / n)
    if channel.model.is_discrete:
        return limit
    # QPSK has twice the energy in a symbol. A padding bit carries nothing, but counts towards Eb.
    esno_db = esno_db_of(limit, k, n, 1) + 10 * math.log10(channel.bits_per_symbol)
    return esno_db if axis == ESNO_DB else ebno_db_of(esno_db, k, n, channel.bits_per_symbol)


def _awgn_limit(rate: float) -> float:
    def capacity_above_rate(ebno_db: float) -> float:
        variance = llr_variance(rate, ebno_db)
        if 1 - rate < _EXTREME_RATE:
            return math.log(1 - rate) - float(log_equivocation(variance))
        capacity, _ = capacity_and_dispersion(variance)
        return float(capacity) - rate

    return _ebno_limit(rate, capacity_above_rate)


def _rayleigh_limit(rate: float) -> float:
    """Return the limit of the ergodic capacity: that of AWGN, averaged over the power |h|²."""

    def capacity_above_rate(ebno_db: float) -> float:
        capacities, _ = capacity_and_dispersion(llr_variance(rate, ebno_db) * POWERS)
        # The sum is taken over the smaller of the capacity and its complement, for accuracy.
        if rate < 0.5:
            return float(capacities @ POWER_WEIGHTS) - rate
        return (1 - rate) - float((1 - capacities) @ POWER_WEIGHTS)

    return _ebno_limit(rate, capacity_above_rate)


def _ebno_limit(rate: float, capacity_above_rate: Callable[[float], float]) -> float:
    """Return the Eb/N0 in dB at which the function rises through 0, or its limit at either end."""
    if rate == 1:
        return math.inf
    if rate < _EXTREME_RATE:
        return 10 * math.log10(math.log(2))
    return solve_for_ebno_db(capacity_above_rate)


def _bsc_limit(rate: float) -> float:
    """Return the p at which 1 − h2(p) equals the rate."""
    from scipy.optimize import brentq

    if rate == 1:
        return 0.0
    if rate < _EXTREME_RATE:
        return 0.5 - math.sqrt(rate * math.log(2) / 2)  # From the Taylor series of h2 at 1/2.

    def entropy_above_redundancy(log_p: float) -> float:
        p = math.exp(log_p)
        return (-p * log_p - (1 - p) * math.log1p(-p)) / math.log(2) - (1 - rate)

    return math.exp(brentq(entropy_above_redundancy, -50, math.log(0.5)))


def _bec_limit(rate: float) -> float:
    return 1 - rate


_LIMITS: dict[type[ChannelModel], Callable[[float], float]] = {
    Awgn: _awgn_limit,
    RayleighFading: _rayleigh_limit,
    BinarySymmetric: _bsc_limit,
    BinaryErasure: _bec_limit,
}
