"""The sequential search for the Eb/N0 at which one curve has one target BLER.

1. A pilot run walks down the curve with about ten errors a point, until it is near the target.
   Nearly all its frames fall on its last points.
2. Then each round simulates a few points around the estimated crossing, and fits the counts anew,
   until the confidence interval is within the tolerance.

A round depends only on the counts of the rounds before it, so the search is the same on any number
of workers. The tolerance and the budget decide only where it ends: with a smaller tolerance or a
larger budget, it repeats the same rounds and goes on.
"""

import math
from collections.abc import Generator, Iterator, Mapping
from typing import Literal, NamedTuple, TypeAlias

from scipy.special import expit, logit

from ..monte_carlo.rounds import Round
from ..results.counts import Counts
from .local_fit import (
    Neighbourhood,
    bracket,
    fit_crossing,
    is_below_from,
    log_odds,
    waterfall_scale,
)

#: How a search ended; see `Requirement.status`.
Status: TypeAlias = Literal["reached", "budget", "floor", "always below", "unfinished"]

#: The range of Eb/N0 that is searched.
LOWEST_DB = -20.48
HIGHEST_DB = 61.44
#: Every point is a multiple of this times a power of two, so that later rounds return to it.
_FINEST_STEP_DB = 0.00125
_FIRST_STEP_DB = 0.64

#: A point of the pilot run ends at this many errors, or at the frames in which the lowest BLER of
#: interest would bring `_PILOT_EXPECTED_ERRORS`.
_PILOT_ERRORS = 10
_PILOT_EXPECTED_ERRORS = 4
#: In log-odds: the fall that a step of the pilot run aims at, the fall past which it is halved,
#: and the height above the target at which the pilot run ends.
_PILOT_FALL = 1.5
_PILOT_MAX_FALL = 3.0
_PILOT_END = 0.7


class _DesignPoint(NamedTuple):
    """One point of a round. Its offset and its lattice are in units of the curve's scale."""

    offset: float
    max_step: float
    share_of_frames: float


#: Most frames go to the crossing. The two other points measure the slope, which sets the width of
#: the interval, and the one on the right shows a floor.
_ROUND_DESIGN = (
    _DesignPoint(offset=-1.5, max_step=0.8, share_of_frames=0.08),
    _DesignPoint(offset=0.0, max_step=0.12, share_of_frames=0.80),
    _DesignPoint(offset=1.2, max_step=0.8, share_of_frames=0.12),
)
#: A round has this share of the frames so far, and at least those that bring this many errors.
_ROUND_GROWTH = 0.15
_MIN_ROUND_ERRORS = 8
#: The scale changes by at most this factor in a round.
_MAX_RESCALING = 1.5
#: The fit's interval is trusted once the rounds have had the frames for this many errors.
_MIN_ERRORS = 40
#: The points from this many scales to the right of the estimate on must be below the target.
_CONFIRMING_OFFSET = 0.3
#: The posterior probability that an interval leaves out on each side. A search ends when its
#: interval is narrow, which favours narrow ones, so it covers less often than this suggests.
_TAIL_PROBABILITY = 0.0125
#: On a floor the knee may be near, where the model is at its worst.
_TAIL_PROBABILITY_ON_FLOOR = 0.003
#: A curve has met a floor where it falls this many times more slowly than on its waterfall.
_FLOOR_SLOWDOWN = 3


class Goal(NamedTuple):
    """What one search is asked for.

    Attributes:
        bler: The target block error rate.
        tolerance: The search ends when its interval is within this many dB of its estimate.
        max_frames: It also ends after this many frames.
    """

    bler: float
    tolerance: float
    max_frames: int


class CrossingSearch:
    """One search. The caller simulates each of its `rounds`, and adds the outcome to `counts`.

    Args:
        goal: The target, and when to end.
        counts: The curve's counts by Eb/N0. The searches for its other targets share them.
        min_frames: Every point of a round gets a multiple of this many frames.

    Attributes:
        ebno_db: The estimate so far, or NaN.
        interval: Its confidence interval.
        frames: The frames of this search's finished rounds.
        status: "unfinished" until the search ends.
    """

    def __init__(self, goal: Goal, counts: Mapping[float, Counts], min_frames: int) -> None:
        self.goal = goal
        self.ebno_db = math.nan
        self.interval = (-math.inf, math.inf)
        self.frames = 0
        self.status: Status = "unfinished"
        self._counts = counts
        self._min_frames = min_frames
        self._target = float(logit(goal.bler))
        #: The curve's scale, as in `Neighbourhood`, where the search is now.
        self._scale = 0.0

    @property
    def error_bound(self) -> float:
        """The dB from the estimate to the farther end of its interval."""
        if math.isnan(self.ebno_db):
            return math.inf
        low, high = self.interval
        return max(self.ebno_db - low, high - self.ebno_db)

    @property
    def fraction_done(self) -> float:
        """A guess at the share of its frames that the search has taken, from 0 to 1."""
        if self.status != "unfinished":
            return 1.0
        # The interval narrows with the square root of the frames.
        of_needed = (self.goal.tolerance / max(self.error_bound, self.goal.tolerance)) ** 2
        of_fewest = self.frames * self.goal.bler / _MIN_ERRORS
        return max(min(of_needed, of_fewest), self.frames / self.goal.max_frames)

    def rounds(self, start_db: float) -> Iterator[Round]:
        """Yield the rounds of a search that starts near `start_db`, as far as the budget goes."""
        for planned in self._planned_rounds(start_db):
            frames_left = self.goal.max_frames - self.frames
            if not frames_left:
                self.status = "floor" if self._is_on_floor else "budget"
                return
            affordable = _cut_to(planned, frames_left)
            yield affordable
            self.frames += sum(affordable.values())
            if math.isnan(self.ebno_db):
                self.interval = bracket(self._counts, self.goal.bler)

    @property
    def _is_on_floor(self) -> bool:
        return self._scale > _FLOOR_SLOWDOWN * waterfall_scale(self._counts)

    def _planned_rounds(self, start_db: float) -> Iterator[Round]:
        near = yield from self._pilot_run(_on_lattice(start_db, _FIRST_STEP_DB))
        frames_of_pilot = self.frames
        frames_per_error = 1 / (self.goal.bler * (1 - self.goal.bler))
        while not self._ends_out_of_range():
            frames = max(_ROUND_GROWTH * self.frames, _MIN_ROUND_ERRORS * frames_per_error)
            yield self._round_around(near, frames)
            near = self._update_estimate(near)
            has_enough_frames = self.frames - frames_of_pilot >= _MIN_ERRORS * frames_per_error
            if has_enough_frames and self._is_settled(near):
                self.status = "reached"
                return

    def _pilot_run(self, ebno_db: float) -> Generator[Round, None, Neighbourhood]:
        """Walk to the target from its left, and return the neighbourhood of the crossing."""
        step = _FIRST_STEP_DB
        well_above = self._target + _PILOT_FALL
        while (yield from self._measure(ebno_db, well_above)) < well_above and ebno_db > LOWEST_DB:
            ebno_db = _on_lattice(ebno_db - step, step)
            step *= 2

        step = _FIRST_STEP_DB
        height = log_odds(self._counts[ebno_db]) - self._target
        scale = step
        while height > _PILOT_END and ebno_db < HIGHEST_DB:
            next_db = _on_lattice(ebno_db + step, step / 4)
            lowest = self._target + max(0, height - _PILOT_MAX_FALL)
            next_height = (yield from self._measure(next_db, lowest)) - self._target
            if self._counts[next_db].frame_errors < 2 and step > _FINEST_STEP_DB:
                step = max((next_db - ebno_db) / 2, _FINEST_STEP_DB)
                continue
            ebno_db, height = next_db, next_height
            scale = self._secant_scale(ebno_db)
            self._scale = scale
            step = max(min(scale * min(_PILOT_FALL, height), 2 * step), _FINEST_STEP_DB)
        return Neighbourhood(_in_range(ebno_db + height * scale), scale)

    def _measure(self, ebno_db: float, lowest: float) -> Generator[Round, None, float]:
        """Return a point's log-odds roughly, or show that they are below `lowest`."""
        max_frames = _PILOT_EXPECTED_ERRORS / expit(lowest)
        counts = self._counts.get(ebno_db, Counts())
        while counts.frame_errors < _PILOT_ERRORS and counts.frames < max_frames:
            frames = min(max(counts.frames / 2, max_frames / 32), max_frames - counts.frames)
            yield {ebno_db: self._whole_batches(frames)}
            counts = self._counts[ebno_db]
        return log_odds(counts)

    def _secant_scale(self, ebno_db: float) -> float:
        """Return the scale between a point and the nearest on its left that is clearly higher."""
        here = log_odds(self._counts[ebno_db])
        for other_db in sorted((each for each in self._counts if each < ebno_db), reverse=True):
            fall = log_odds(self._counts[other_db]) - here
            if fall >= _PILOT_FALL:
                return (ebno_db - other_db) / fall
        return max(ebno_db - min(self._counts), _FIRST_STEP_DB)

    def _round_around(self, near: Neighbourhood, frames: float) -> Round:
        planned: Round = {}
        for offset, max_step, share in _ROUND_DESIGN:
            ebno_db = _on_lattice(near.centre + offset * near.scale, max_step * near.scale)
            planned[ebno_db] = planned.get(ebno_db, 0) + self._whole_batches(share * frames)
        return planned

    def _update_estimate(self, near: Neighbourhood) -> Neighbourhood:
        """Fit the counts, set the estimate and its interval, and return where to look next."""
        tail = _TAIL_PROBABILITY_ON_FLOOR if self._is_on_floor else _TAIL_PROBABILITY
        fit = fit_crossing(self._counts, self.goal.bler, near, tail)
        low, high = bracket(self._counts, self.goal.bler)
        if math.isfinite(fit.ebno_db):
            self.ebno_db = fit.ebno_db
            # The bracket stands in for an end of the interval that the fit leaves open.
            if math.isfinite(fit.interval[0]) or low > fit.ebno_db:
                low = fit.interval[0]
            if math.isfinite(fit.interval[1]) or high < fit.ebno_db:
                high = fit.interval[1]
            scale = _clip(fit.scale, near.scale / _MAX_RESCALING, near.scale * _MAX_RESCALING)
        else:
            self.ebno_db = (low + high) / 2 if math.isfinite(high - low) else math.nan
            scale = near.scale * _MAX_RESCALING
        self.interval = low, high
        centre = _clip(fit.ebno_db, near.centre - near.scale, near.centre + near.scale)
        scale = _clip(scale, _FINEST_STEP_DB, HIGHEST_DB - LOWEST_DB)
        self._scale = scale
        return Neighbourhood(_in_range(centre), scale)

    def _is_settled(self, near: Neighbourhood) -> bool:
        """Return whether the interval is narrow enough, and the curve is seen to fall beyond it."""
        if self.error_bound > self.goal.tolerance:
            return False
        first_db = self.ebno_db + _CONFIRMING_OFFSET * near.scale
        return is_below_from(self._counts, self.goal.bler, first_db)

    def _ends_out_of_range(self) -> bool:
        """End the search if the counts put the crossing outside the range, and say if they do."""
        low, high = bracket(self._counts, self.goal.bler)
        if low < HIGHEST_DB and high > LOWEST_DB:
            return False
        self.status = "floor" if low == HIGHEST_DB else "always below"
        self.ebno_db = math.nan
        self.interval = low, high
        return True

    def _whole_batches(self, frames: float) -> int:
        return self._min_frames * max(1, round(frames / self._min_frames))


def _on_lattice(ebno_db: float, max_step: float) -> float:
    """Round an Eb/N0 to the coarsest lattice whose step is at most `max_step`, within the range."""
    doublings = math.floor(math.log2(max(1, max_step / _FINEST_STEP_DB)) + 1e-9)
    step = _FINEST_STEP_DB * 2**doublings
    return _in_range(round(round(ebno_db / step) * step, 6))


def _in_range(ebno_db: float) -> float:
    return _clip(ebno_db, LOWEST_DB, HIGHEST_DB)


def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


def _cut_to(planned: Round, max_frames: int) -> Round:
    """Return the first `max_frames` frames of a round."""
    affordable = {}
    for ebno_db, frames in planned.items():
        if max_frames:
            affordable[ebno_db] = min(frames, max_frames)
            max_frames -= affordable[ebno_db]
    return affordable
