"""The jobs of one estimated curve: a pilot run, then independent repeats, and their points."""

import hashlib
import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from scipy.special import ndtr

from ..._channel.axes import EBNO_DB, ChannelAxis
from ..._code.code import Code, structure_of
from ..._support.progress import Show, ignore_status
from ..curve_decoder import CurveDecoder
from ..running.job import never_stop
from .awgn_link import AwgnLink, noise_sigma
from .causes import pool_causes
from .estimate import Estimate, estimate_from
from .pilot import run_pilot
from .plan import LOWEST_BLER, SplittingPlan
from .point import FloorPoint
from .repeat import PointSample, run_repeat, samples_from_json, samples_to_json
from .sample_sizes import SampleSizes

#: Part of every curve's identity. Raise it when a change alters the estimates for a seed.
ESTIMATOR_VERSION = 2
#: A point keeps an example for this many of its commonest causes.
_NUM_EXAMPLES = 8
#: Each further pilot run aims at a BLER that is lower by this factor.
_RETRY_FACTOR = 100
_SKIPPED = Estimate(math.nan, (math.nan, math.nan))


@dataclass(frozen=True, eq=False)
class FloorCurve:
    """One code with one decoder, whose BLER is to be estimated at several values of Eb/N0.

    It is picklable, so that it can travel to a worker. Each of its jobs has random numbers of its
    own, so the result does not depend on where or in which order they run.
    """

    code: Code
    decoder: CurveDecoder
    points: list[float]
    target_bler: float | None
    seed: int
    effort: float
    axis: ChannelAxis = EBNO_DB  # The one that tables show. `points` are always values of Eb/N0.

    @property
    def repeats(self) -> int:
        """The number of independent repeats."""
        return self.sizes.repeats

    @property
    def size(self) -> int:
        """The number of frames in a splitting population."""
        return self.sizes.population

    @cached_property
    def identity(self) -> str:
        """A hash of the code, the decoder, the seed and the effort, but not of the points."""
        content = structure_of(self.code).digest, self.code.info_positions.tolist()
        parts = [content, self.decoder.identity, self.seed, self.effort, ESTIMATOR_VERSION]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]

    def run_pilot(
        self,
        retries: int,
        should_stop: Callable[[], bool] = never_stop,
        show: Show = ignore_status,
    ) -> SplittingPlan:
        """Return the plan for the repeats. With each retry, it goes further past the target."""
        target_bler = self.target_bler
        if target_bler is not None:
            target_bler /= _RETRY_FACTOR**retries
        return run_pilot(self.link(0, should_stop), self.points, target_bler, self.sizes, show)

    def falls_short(self, plan: SplittingPlan, points: list[FloorPoint]) -> bool:
        """Return whether the plan ends above the target, since the pilot's estimate was too low."""
        if self.target_bler is None or plan.levels[-1].expected_bler <= LOWEST_BLER:
            return False
        return points[-1].skipped and not any(point.bler <= self.target_bler for point in points)

    def run_repeat(
        self,
        plan: SplittingPlan,
        number: int,
        should_stop: Callable[[], bool] = never_stop,
        show: Show = ignore_status,
    ) -> dict[float, PointSample]:
        """Return the samples of the repeat with this number, by Eb/N0."""

        def show_with_number(text: str) -> None:
            show(f"repeat {number + 1} of {self.repeats}, {text}")

        link = self.link(1 + number, should_stop)
        return run_repeat(link, plan, self.points, self.sizes, show_with_number)

    @staticmethod
    def dump_repeat(samples: dict[float, PointSample]) -> str:
        """Return the result of `run_repeat` as JSON text, for a store."""
        return samples_to_json(samples)

    @staticmethod
    def load_repeat(text: str) -> dict[float, PointSample]:
        """Return the result of `run_repeat` that `dump_repeat` wrote."""
        return samples_from_json(text)

    def estimates(
        self, plan: SplittingPlan, repeats: list[dict[float, PointSample]]
    ) -> list[FloorPoint]:
        """Return all points. Those past the plan, or after the first at the target, are skipped."""
        points = []
        has_reached_target = False
        for ebno_db in self.points:
            samples = [repeat[ebno_db] for repeat in repeats if ebno_db in repeat]
            if has_reached_target:
                samples = []
            points.append(self._point(ebno_db, samples, plan.min_codeword_weight))
            if points[-1].bler <= (self.target_bler or LOWEST_BLER):
                has_reached_target = True
        return points

    @property
    def sizes(self) -> SampleSizes:
        """The sizes of the estimator's samples at this effort."""
        return SampleSizes.for_effort(self.effort)

    def link(self, job_number: int, should_stop: Callable[[], bool]) -> AwgnLink:
        """Return the link of one job: number 0 is the pilot run, and the repeats follow."""
        seeds = np.random.SeedSequence(int(self.identity, 16), spawn_key=(job_number,))
        return AwgnLink(structure_of(self.code), self.decoder.build(self.code), seeds, should_stop)

    def _point(
        self, ebno_db: float, samples: list[PointSample], min_codeword_weight: int
    ) -> FloorPoint:
        # No decoder can do better than to confuse two codewords at this Hamming distance.
        sigma = noise_sigma(self.code.coderate, ebno_db)
        codeword_bound = float(ndtr(-math.sqrt(min_codeword_weight) / sigma))
        estimate = estimate_from(samples, codeword_bound) if samples else _SKIPPED
        blers = [sample.bler for sample in samples]
        causes = pool_causes([sample.causes for sample in samples], blers)
        commonest = islice(causes.items(), _NUM_EXAMPLES)
        return FloorPoint(
            code=self.code.name,
            n=self.code.n,
            k=self.code.k,
            decoder=self.decoder.described,
            seed=self.seed,
            effort=self.effort,
            ebno_db=ebno_db,
            bler=estimate.bler,
            bler_interval=estimate.interval,
            repeats=tuple(blers),
            bound=codeword_bound,
            counted=any(sample.counted_frames for sample in samples),
            skipped=not samples,
            doubt=estimate.doubt,
            causes={pattern_class: cause.share for pattern_class, cause in causes.items()},
            examples={pattern_class: cause.example for pattern_class, cause in commonest},
            curve=self.identity,
            cross_check=estimate.cross_check,
            label=self.decoder.label,
            user_decoder=self.decoder.user_name,
            axis=self.axis.name,
        )
