"""Draw many different failing frames from one repeat's population.

The population follows the plan up to the wanted Eb/N0, and then stays there. In each round it is
resampled and moved, its frames are taken, and fresh failures from importance sampling join it.
None of these steps changes the distribution that it stands for: the channel's noise, given that
the decoder fails.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._support.types import Array
from .awgn_link import AwgnLink, NoisyFrames, concatenate_frames
from .importance_sampling import merge_importance_sample
from .plan import Level, SplittingPlan
from .repeat import follow_plan
from .sample_sizes import SampleSizes
from .splitting import Population, count_failures, metropolis_move, resample

_MOVES_PER_ROUND = 8
_IDENTIFYING_VALUES = 4
#: This many rounds in a row without a new frame mean that the population is stuck.
_MAX_FRUITLESS_ROUNDS = 20


class FailureSample(NamedTuple):
    """Frames on which the decoder fails."""

    logits: Array  # float32 `[frames, n]`.
    bits: Array  # uint8 `[frames, k]`: the messages that were sent.


def draw_failures(
    link: AwgnLink,
    plan: SplittingPlan,
    ebno_db: float,
    count: int,
    sizes: SampleSizes,
    show: Callable[[str], None],
) -> FailureSample:
    """Return `count` different failing frames at `ebno_db`, where the plan must end."""
    if len(plan.levels) == 1:  # Failures are common enough to be counted.
        frames = count_failures(link, ebno_db, count)[0].frames
    else:
        (last,) = deque(follow_plan(link, plan, [ebno_db], sizes, show), maxlen=1)
        frames = _harvest(link, last.population, plan.levels[-1], count, sizes, show)
    if frames.size < count:
        raise ValueError(
            f"the population of failing frames has collapsed at {ebno_db:g} dB; raise the effort, "
            "or lower ebno_db"
        )
    frames = frames.select(link.rng.permutation(frames.size)[:count])
    return FailureSample(link.logits(frames, ebno_db), link.messages(frames))


def _harvest(
    link: AwgnLink,
    population: Population,
    level: Level,
    count: int,
    sizes: SampleSizes,
    show: Callable[[str], None],
) -> NoisyFrames:
    """Return at least `count` different frames, or fewer if the population dies or is stuck."""
    harvested = [population.frames.select(slice(0))]
    seen: set[bytes] = set()
    fruitless_rounds = 0
    while len(seen) < count and population.bler and fruitless_rounds < _MAX_FRUITLESS_ROUNDS:
        show(f"{len(seen):,} of {count:,} frames")
        population = resample(link.rng, population, sizes.population)
        for _ in range(_MOVES_PER_ROUND):
            metropolis_move(link, population.frames, level.ebno_db, level.step_size)
        harvested.append(_unseen(population.frames, seen))
        fruitless_rounds = 0 if harvested[-1].size else fruitless_rounds + 1

        if level.mixture is not None:
            population = merge_importance_sample(
                link,
                population,
                level.mixture,
                num_draws=sizes.draws_between_points,
                size=sizes.population,
                expected_bler=level.expected_bler,
            ).population
    return concatenate_frames(harvested)


def _unseen(frames: NoisyFrames, seen: set[bytes]) -> NoisyFrames:
    """Return the frames that are not in `seen`, and add them to it.

    A move changes every noise value, so the first few of them identify a frame.
    """
    is_new = np.zeros(frames.size, bool)
    for frame, first_values in enumerate(frames.noise[:, :_IDENTIFYING_VALUES]):
        key = first_values.tobytes()
        is_new[frame] = key not in seen
        seen.add(key)
    return frames.select(is_new)
