"""The pilot run: a first pass up the curve, which chooses the levels and the sampling mixtures.

Its own estimates only guide those choices. A sample that has been used to design a mixture would
give a biased estimate with it, so the repeats start afresh.
"""

import math
from collections.abc import Callable

import numpy as np

from .awgn_link import AwgnLink
from .importance_sampling import merge_importance_sample
from .mixture import ShiftMixture
from .plan import LOWEST_BLER, Level, SplittingPlan, with_points_as_levels
from .sample_sizes import SampleSizes
from .search.candidates import CandidateList
from .search.mixture_design import design_mixture
from .splitting import Population, SplittingStep, count_failures, split

#: The pilot's estimates are rough, so it goes on to a BLER that is this factor below a target.
TARGET_MARGIN = 8

#: Splitting starts at about this BLER, as this many frames measure it. Above, counting is cheaper.
_START_BLER = 0.015
_START_TEST_FRAMES = 512
_START_RESOLUTION_DB = 0.04

#: The BLER should fall by this factor from one level to the next.
_LEVEL_RATIO = 0.4
#: A step is halved if a smaller share of the population survives it.
_MIN_SURVIVAL_RATE = 0.1
_FIRST_STEP_DB, _MIN_STEP_DB, _MAX_STEP_DB = 0.1, 0.01, 1.0
#: The Metropolis moves at a level, and the share of them that should be accepted.
_NUM_MOVES = 16
_TARGET_ACCEPTANCE_RATE = 0.3

#: The mixture is designed anew whenever the BLER has fallen by this factor,
_REDESIGN_FACTOR = 40
#: for an Eb/N0 that lies this many steps ahead.
_DESIGN_STEPS_AHEAD = 1.5
#: If a new mixture raises the BLER by this factor, its patterns should have been found earlier.
_LATE_DISCOVERY_FACTOR = 2


def run_pilot(
    link: AwgnLink,
    points: list[float],
    target_bler: float | None,
    sizes: SampleSizes,
    show: Callable[[str], None],
) -> SplittingPlan:
    """Return a plan up to the last of the `points`, or to the first well below `target_bler`."""
    start_db = _find_start(link, points[-1])
    show("searching for trapping sets and codewords")
    pilot = _Pilot(link, sizes, start_db, points[-1])
    stopping_bler = 0.0 if target_bler is None else target_bler / TARGET_MARGIN

    while pilot.population.ebno_db < points[-1] and pilot.bler > LOWEST_BLER / TARGET_MARGIN:
        ebno_db = pilot.population.ebno_db
        show(f"pilot run, at {ebno_db:.2f} dB and a BLER of about {pilot.bler:.0e}")
        next_point = next(point for point in points if point > ebno_db)
        pilot.add_level(limit_db=next_point if pilot.bler < stopping_bler else points[-1])
        if pilot.bler < stopping_bler and pilot.population.ebno_db in points:
            break
    levels = with_points_as_levels(pilot.levels, points)
    return SplittingPlan(levels, pilot.candidates.min_codeword_weight)


class _Pilot:
    """The state of a pilot run, which adapts its steps and moves from level to level."""

    def __init__(self, link: AwgnLink, sizes: SampleSizes, start_db: float, end_db: float) -> None:
        self._link = link
        self._sizes = sizes
        self._end_db = end_db
        self.candidates = CandidateList(link, sizes)
        self.population, _ = count_failures(link, start_db, sizes.population)
        self.levels = [Level(start_db, self.population.bler)]

        self._step_db = _FIRST_STEP_DB
        self._move_step_size = 0.5
        self._overlap = 1.0
        self._importance_share = 0.0
        self._mixture: ShiftMixture | None = None
        self._bler_at_last_design = math.inf

    @property
    def bler(self) -> float:
        return self.population.bler

    def add_level(self, limit_db: float) -> None:
        """Take the population one step up, but not past `limit_db`."""
        lower = self.population
        num_moves = self._choose_num_moves()
        step = self._split(min(lower.ebno_db + self._step_db, limit_db), num_moves)
        self.population = step.population
        ebno_db = self.population.ebno_db
        expected_bler = self.bler or lower.bler / self._sizes.population

        is_time_to_redesign = expected_bler < self._bler_at_last_design / _REDESIGN_FACTOR
        if is_time_to_redesign or ebno_db == self._end_db:
            self._redesign_mixture(lower, expected_bler)
        if self._mixture is not None:
            self._merge_importance_sample(self._mixture, expected_bler)
            if is_time_to_redesign and self.bler > _LATE_DISCOVERY_FACTOR * expected_bler:
                self._add_to_earlier_levels(self._mixture)
        self.levels.append(
            Level(
                ebno_db, self.bler or expected_bler, num_moves, self._move_step_size, self._mixture
            )
        )

        self._step_db = _next_step(ebno_db - lower.ebno_db, expected_bler / lower.bler)
        self._overlap = (self._overlap + step.overlap) / 2
        adjustment = math.exp(step.acceptance_rate - _TARGET_ACCEPTANCE_RATE)
        self._move_step_size = min(1.0, self._move_step_size * adjustment)

    def _choose_num_moves(self) -> int:
        """Use few where importance sampling gives nearly all, and more where failure is erratic."""
        reliance_on_splitting = np.clip(3 * (1 - self._importance_share), 0.25, 1)
        return round(_NUM_MOVES * reliance_on_splitting / max(self._overlap, 0.5))

    def _split(self, ebno_db: float, num_moves: int) -> SplittingStep:
        """Step to `ebno_db`, or to a lower level if too few frames survive."""
        lower = self.population
        size = self._sizes.population
        while True:
            step = split(self._link, lower, ebno_db, size, num_moves, self._move_step_size)
            is_shortest_step = ebno_db - lower.ebno_db < 2 * _MIN_STEP_DB
            if step.survival_rate >= _MIN_SURVIVAL_RATE or is_shortest_step:
                return step
            ebno_db = (lower.ebno_db + ebno_db) / 2

    def _redesign_mixture(self, failures: Population, expected_bler: float) -> None:
        ebno_db = self.population.ebno_db
        design_db = min(ebno_db + _DESIGN_STEPS_AHEAD * self._step_db, self._end_db)
        design_bler = expected_bler * _LEVEL_RATIO ** ((design_db - ebno_db) / self._step_db)
        self.candidates.update(design_db, design_bler, failures)
        self._mixture = design_mixture(self._link, self.candidates, design_db, design_bler)
        self._bler_at_last_design = expected_bler

    def _merge_importance_sample(self, mixture: ShiftMixture, expected_bler: float) -> None:
        merged = merge_importance_sample(
            self._link,
            self.population,
            mixture,
            num_draws=self._sizes.draws_at_point,
            size=self._sizes.population,
            expected_bler=expected_bler,
        )
        self.population = merged.population
        self._importance_share = merged.importance_share

    def _add_to_earlier_levels(self, late: ShiftMixture) -> None:
        """Let the lower levels draw from a mixture whose patterns may already matter there."""
        widened: dict[int, ShiftMixture] = {}  # Levels that shared a mixture go on sharing one.
        earlier_levels = self.levels[1:]  # Holding their mixtures keeps the ids distinct.
        for index, level in enumerate(earlier_levels, start=1):
            key = id(level.mixture)
            if key not in widened:
                widened[key] = late if level.mixture is None else late.mixed_with(level.mixture)
            self.levels[index] = level._replace(mixture=widened[key])


def _find_start(link: AwgnLink, highest_db: float) -> float:
    """Return an Eb/N0 of at most `highest_db` at which failures are just easy to count."""

    def is_easy_to_count(ebno_db: float) -> bool:
        return link.fails(link.draw_frames(_START_TEST_FRAMES), ebno_db).mean() >= _START_BLER

    # Step down by 1, 2, 4, ... dB, and then bisect the last step.
    start_db, step_db = highest_db, 0.0
    while not is_easy_to_count(start_db):
        step_db = max(2 * step_db, 1.0)
        start_db -= step_db
    while step_db > _START_RESOLUTION_DB:
        step_db /= 2
        if is_easy_to_count(start_db + step_db):
            start_db += step_db
    return float(start_db)


def _next_step(last_step_db: float, bler_ratio: float) -> float:
    """Return the next step in dB, after the last one has multiplied the BLER by `bler_ratio`.

    That ratio is noisy, so only the square root of the correction is applied.
    """
    correction = math.log(_LEVEL_RATIO) / math.log(min(bler_ratio, 0.8))
    return float(np.clip(last_step_db * math.sqrt(correction), _MIN_STEP_DB, _MAX_STEP_DB))
