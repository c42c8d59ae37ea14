"""The sequential search that measures the waterfall of one code, from BLER 0.5 down to 0.01.

1. A pilot run brackets the BLER 0.3 by doubling its steps, then bisects, with one batch a point.
2. Each round then simulates the SNRs at which the fitted curve has the BLERs 0.5, 0.1 and 0.01, and
   fits it anew. It ends when the SNRs at 0.1 and 0.01 are within the tolerance.

Three points fix the curve's three parameters, so its form matters little at those BLERs. A long
code has a steep curve, and so needs few frames: the work is much the same for every size.
"""

import math
from collections.abc import Generator, Iterator, Mapping

from ..monte_carlo.rounds import Round
from ..results.counts import Counts
from .waterfall import ANCHOR_BLERS, Waterfall, fit_waterfall

#: The search stays within this many dB of its first guess.
_MAX_DISTANCE_DB = 20.0
_PILOT_BLER = 0.3
#: The pilot run ends when its bracket is narrower than this many guessed widths.
_PILOT_BRACKET = 1.5
#: The BLERs that a round aims at, each with its share of the round's frames.
_ROUND_DESIGN = {0.5: 0.03, 0.1: 0.15, 0.01: 0.82}
_FIRST_ROUND_FRAMES = 160
#: The lattice of a round's points has at least this many steps in the curve's width.
_STEPS_PER_WIDTH = 8
_FINEST_STEP_DB = 0.01
#: A later round has at most this share of the frames so far, and at least the second.
_MAX_GROWTH, _MIN_GROWTH = 1.5, 0.2
#: The standard errors are trusted from this many frames on.
_MIN_FRAMES = 500
#: A curve needs about this many frames times (its width / the standard error)².
_FRAMES_PER_SQUARED_WIDTH = 20
#: The budget serves a curve that is this many times as wide as the guess, or this many dB wide.
_WIDEST_OVER_GUESS, _WIDEST_DB = 4, 2.0
#: From this many frames on, a search gives up if the fit puts the BLER 0.01 out of its range.
_FRAMES_ON_FLOOR = 5000
#: A tolerance is this many standard errors, for 95 % confidence.
_ERRORS_PER_TOLERANCE = 2
#: A curve must be seen to fall below this BLER, or it is taken to have met a floor.
_MAX_LOWEST_BLER = 0.02
#: This many errors are added to those counted there, so that a few lucky frames prove nothing.
_SAFETY_ERRORS = 3


class WaterfallSearch:
    """One search. The caller simulates each of its `rounds`, and adds the outcome to `counts`.

    Args:
        guess: A curve near the true one.
        tolerance: The half-width in dB of the 95 % intervals at which the search ends.
        counts: The code's counts by SNR.
        batch_size: Every point of a round gets a multiple of this many frames.

    Attributes:
        counts: The same counts.
        waterfall: The latest fit, or None if the BLER is not seen to fall to about 0.01.
        is_settled: Whether the fit is within the tolerance.
    """

    def __init__(
        self, guess: Waterfall, tolerance: float, counts: Mapping[float, Counts], batch_size: int
    ) -> None:
        self.counts = counts
        self.waterfall: Waterfall | None = None
        self.is_settled = False
        self._guess = guess
        self._wanted_error_db = tolerance / _ERRORS_PER_TOLERANCE
        self._batch_size = batch_size
        self._highest_db = guess.start_db + _MAX_DISTANCE_DB
        widest_db = max(_WIDEST_OVER_GUESS * guess.width_db, _WIDEST_DB)
        needed_frames = _FRAMES_PER_SQUARED_WIDTH * (widest_db / self._wanted_error_db) ** 2
        self._max_frames = max(needed_frames, _FRAMES_ON_FLOOR)

    def rounds(self) -> Iterator[Round]:
        """Yield the rounds of the search."""
        pilot_db = yield from self._pilot_run()
        if pilot_db is None:
            return
        shift_db = pilot_db - float(self._guess.snr_db(_PILOT_BLER))
        curve = self._guess._replace(start_db=self._guess.start_db + shift_db)
        frames, next_frames = 0, float(_FIRST_ROUND_FRAMES)
        while frames < self._max_frames and not self.is_settled:
            planned = self._round_on(curve, next_frames)
            yield planned
            frames += sum(planned.values())
            curve, error_db = fit_waterfall(self.counts, curve)
            self.waterfall = curve if self._is_seen_to_fall(curve) else None
            is_out_of_range = curve.start_db + curve.width_db > self._highest_db
            if is_out_of_range and frames >= _FRAMES_ON_FLOOR:
                return
            # A standard error falls with the square root of the frames.
            excess = (error_db / self._wanted_error_db) ** 2
            self.is_settled = excess <= 1 and frames >= _MIN_FRAMES and self.waterfall is not None
            next_frames = frames * min(max(excess - 1, _MIN_GROWTH), _MAX_GROWTH)

    def _pilot_run(self) -> Generator[Round, None, float | None]:
        """Return an SNR near `_PILOT_BLER`, or None if the range has none."""
        snr_db, step_db = self._guess.start_db, 2 * self._guess.width_db
        low, high = -math.inf, math.inf
        while high - low > _PILOT_BRACKET * self._guess.width_db:
            if abs(snr_db - self._guess.start_db) > _MAX_DISTANCE_DB:
                return None
            snr_db = round(snr_db, 2)
            yield {snr_db: self._batch_size}
            counts = self.counts[snr_db]
            if counts.frame_errors > _PILOT_BLER * counts.frames:
                low = snr_db
            else:
                high = snr_db
            if math.isfinite(high - low):
                snr_db = (low + high) / 2
            else:
                snr_db += step_db if high == math.inf else -step_db
                step_db *= 2
        return snr_db

    def _round_on(self, curve: Waterfall, frames: float) -> Round:
        """Return a round's points. They lie on a lattice, so that later rounds return to them."""
        max_step_db = max(curve.width_db / _STEPS_PER_WIDTH, _FINEST_STEP_DB)
        step_db = _FINEST_STEP_DB * 2 ** math.floor(math.log2(max_step_db / _FINEST_STEP_DB))
        planned: Round = {}
        for bler, share in _ROUND_DESIGN.items():
            snr_db = min(float(curve.snr_db(bler)), self._highest_db)
            snr_db = round(step_db * round(snr_db / step_db), 2)
            batches = max(1, round(share * frames / self._batch_size))
            planned[snr_db] = planned.get(snr_db, 0) + batches * self._batch_size
        return planned

    def _is_seen_to_fall(self, curve: Waterfall) -> bool:
        """Return whether the counts near the fitted BLER 0.01 and beyond bear the fit out."""
        first_db = curve.snr_db(2 * ANCHOR_BLERS[-1])
        beyond = [counts for snr_db, counts in self.counts.items() if snr_db >= first_db]
        frames = sum(counts.frames for counts in beyond)
        errors = sum(counts.frame_errors for counts in beyond)
        return errors + _SAFETY_ERRORS <= _MAX_LOWEST_BLER * frames
