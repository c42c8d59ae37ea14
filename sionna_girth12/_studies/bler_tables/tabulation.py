"""Turn the waterfalls of some code block sizes into the table of one MCS for all sizes.

A waterfall lies some dB above the Shannon limit of its code's own rate k/n, which differs from the
target rate because n is rounded to whole symbols. That gap and the waterfall's width are close to
linear in 1/sqrt(k), as in the normal approximation. So both are interpolated over 1/sqrt(k),
between the nearest simulated sizes.
"""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import isotonic_regression

from ..._support.types import Array
from ..results.counts import Counts
from .bicm_limit import bicm_limit_db
from .code_blocks import SIZE_STEP
from .mcs import Mcs
from .waterfall import Waterfall

#: What is known of a simulated size: its waterfall, or its counts by SNR if it has none.
Measurement: TypeAlias = Waterfall | Mapping[float, Counts]

#: A size gets no row while its waterfall is within this many dB of the last row's.
_MAX_DRIFT_DB = 0.03
#: The SNR axis has this step where any waterfall lies. Some steps of 1 dB follow on each side.
_SNR_STEP_DB = 0.1
_NUM_OUTER_STEPS = 5
_FINE_BLER_RANGE = (0.9, 1e-3)
#: A lower BLER is written as 0.
_LOWEST_BLER = 1e-7
#: A first guess has a gap of 1 + 14/sqrt(k) dB and a width of 12/sqrt(k) dB, about as 5G NR has.
_GUESSED_GAP_DB, _GUESSED_GAP_SLOPE, _GUESSED_WIDTH_SLOPE = 1.0, 14.0, 12.0


class McsTable(NamedTuple):
    """The BLER of one MCS as `[sizes, snr_db]`, where both axes ascend."""

    mcs: Mcs
    sizes: Array
    snr_db: Array
    bler: Array

    def snr_db_at(self, size: int, bler: float) -> float:
        """Return the first SNR at which a size has a BLER, or NaN if it stays above it.

        As in `PHYAbstraction`, the logarithm of the BLER is linear between the table's entries.
        """
        logarithms = np.log(np.maximum(self.bler, _LOWEST_BLER / 100))
        curve = np.array([np.interp(size, self.sizes, column) for column in logarithms.T])
        return float(np.interp(-math.log(bler), -curve, self.snr_db, right=math.nan))


def first_guess(mcs: Mcs, size: int) -> Waterfall:
    """Return the waterfall from which a search starts."""
    gap_db = _GUESSED_GAP_DB + _GUESSED_GAP_SLOPE / math.sqrt(size)
    return Waterfall(_limit_db(mcs, size) + gap_db, _GUESSED_WIDTH_SLOPE / math.sqrt(size), 0.0)


def tabulate(mcs: Mcs, measured: Mapping[int, Measurement]) -> McsTable:
    """Return the table of an MCS from its simulated sizes."""
    rows = dict(measured)
    for (smaller, first), (larger, last) in pairwise(sorted(measured.items())):
        if isinstance(first, Waterfall) and isinstance(last, Waterfall):
            rows |= _without_alike(_interpolated(mcs, {smaller: first, larger: last}))
    sizes = sorted(rows)
    snr_db = _snr_axis(list(rows.values()))
    bler = np.array([_bler_of(rows[size], snr_db) for size in sizes])
    return McsTable(mcs, np.array(sizes), snr_db, np.where(bler < _LOWEST_BLER, 0.0, bler))


def _limit_db(mcs: Mcs, size: int) -> float:
    return bicm_limit_db(mcs.bits_per_symbol, size / mcs.coded_bits(size))


def _interpolated(mcs: Mcs, ends: Mapping[int, Waterfall]) -> dict[int, Waterfall]:
    """Return the waterfalls of two sizes and of the whole bytes between, in ascending order."""
    (smaller, first), (larger, last) = ends.items()
    at_smaller = np.array(first._replace(start_db=first.start_db - _limit_db(mcs, smaller)))
    at_larger = np.array(last._replace(start_db=last.start_db - _limit_db(mcs, larger)))
    waterfalls = {smaller: first}
    for size in range(smaller - smaller % SIZE_STEP + SIZE_STEP, larger, SIZE_STEP):
        share = (smaller**-0.5 - size**-0.5) / (smaller**-0.5 - larger**-0.5)
        gap_db, width_db, skew = ((1 - share) * at_smaller + share * at_larger).tolist()
        waterfalls[size] = Waterfall(_limit_db(mcs, size) + gap_db, width_db, skew)
    return waterfalls | {larger: last}


def _without_alike(waterfalls: Mapping[int, Waterfall]) -> dict[int, Waterfall]:
    """Keep a waterfall and the one before it, wherever it has drifted from the last one kept."""
    latest = next(iter(waterfalls.values()))
    kept: dict[int, Waterfall] = {}
    for (size_before, before), (size, waterfall) in pairwise(waterfalls.items()):
        start_drift = waterfall.start_db - latest.start_db
        end_drift = start_drift + waterfall.width_db - latest.width_db
        if max(abs(start_drift), abs(end_drift)) > _MAX_DRIFT_DB:
            kept |= {size_before: before, size: waterfall}
            latest = waterfall
    return kept


def _snr_axis(rows: list[Measurement]) -> Array:
    """Return the SNRs in dB that the sizes of one MCS share."""
    spans = []
    for row in rows:
        if isinstance(row, Waterfall):
            first_db, last_db = row.snr_db(_FINE_BLER_RANGE).tolist()
            spans += [first_db, min(last_db, row.start_db + 2 * row.width_db)]
        else:
            spans += list(row)
    steps = np.arange(math.floor(min(spans) / _SNR_STEP_DB), max(spans) / _SNR_STEP_DB + 1)
    fine, outer = _SNR_STEP_DB * steps, np.arange(1, _NUM_OUTER_STEPS + 1)
    return np.concatenate([fine[0] - outer[::-1], fine, fine[-1] + outer]).round(2)


def _bler_of(row: Measurement, snr_db: Array) -> Array:
    """Return a row of the table. Counts give the falling curve that is nearest to them."""
    if isinstance(row, Waterfall):
        return row.bler(snr_db)
    points = sorted(row)
    frames = np.array([row[point].frames for point in points])
    errors = np.array([row[point].frame_errors for point in points])
    falling = isotonic_regression(errors / frames, weights=frames, increasing=False).x
    return np.asarray(np.interp(snr_db, points, falling, left=1.0))
