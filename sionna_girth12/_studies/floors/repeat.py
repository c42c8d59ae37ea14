"""One repeat: a fresh population follows the pilot's plan, and estimates the BLER at each point."""

import json
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..._support.types import Array
from .awgn_link import AwgnLink
from .causes import Cause, PatternClass, causes_of
from .importance_sampling import merge_importance_sample
from .plan import SplittingPlan
from .sample_sizes import SampleSizes
from .splitting import Population, SplittingStep, count_failures, split

#: A repeat reports this many of its largest importance weights, which show a heavy tail.
NUM_LARGEST_WEIGHTS = 8
#: A population has collapsed if fewer frames survive a step, or fewer moves are accepted.
_MIN_SURVIVORS = 3
_MIN_ACCEPTANCE_RATE = 0.02
#: A collapse no longer matters once importance sampling gives this share of the weight.
_RECOVERED_SHARE = 0.8


class PointSample(NamedTuple):
    """The result of one repeat at one point."""

    bler: float
    causes: dict[PatternClass, Cause]
    counted_frames: int = 0  # The frames sent, if this is a plain count.
    collapsed: bool = False
    importance_bler: float | None = None  # From importance sampling alone, if there is a mixture.
    largest_weights: tuple[float, ...] = ()  # The largest terms of `importance_bler`.


class LevelResult(NamedTuple):
    """The state of a repeat at one level."""

    population: Population
    collapsed: bool
    importance_weights: Array | None  # Those of importance sampling alone, if there is a mixture.


def run_repeat(
    link: AwgnLink,
    plan: SplittingPlan,
    points: list[float],
    sizes: SampleSizes,
    show: Callable[[str], None],
) -> dict[float, PointSample]:
    """Return a sample for each of the points that the plan reaches, by Eb/N0."""
    samples = {}
    for ebno_db in points:
        if ebno_db <= plan.levels[0].ebno_db:
            show(f"counting at {ebno_db:.2f} dB")
            failures, num_frames = count_failures(link, ebno_db, sizes.population)
            samples[ebno_db] = PointSample(failures.bler, causes_of(link, failures), num_frames)

    for population, collapsed, importance_weights in follow_plan(link, plan, points, sizes, show):
        if population.ebno_db not in points:
            continue
        sample = PointSample(population.bler, causes_of(link, population), collapsed=collapsed)
        if importance_weights is not None:
            largest_weights = np.sort(importance_weights)[-NUM_LARGEST_WEIGHTS:]
            sample = sample._replace(
                importance_bler=float(importance_weights.sum()),
                largest_weights=tuple(largest_weights.tolist()),
            )
        samples[population.ebno_db] = sample
    return samples


def follow_plan(
    link: AwgnLink,
    plan: SplittingPlan,
    points: list[float],
    sizes: SampleSizes,
    show: Callable[[str], None],
) -> Iterator[LevelResult]:
    """Count a fresh population at the plan's first level, and yield it at each further one."""
    start, *levels = plan.levels
    if not levels:
        return
    population, _ = count_failures(link, start.ebno_db, sizes.population)
    collapsed = False
    for level in levels:
        show(f"at {level.ebno_db:.2f} dB")
        step = split(
            link, population, level.ebno_db, sizes.population, level.num_moves, level.step_size
        )
        population = step.population
        collapsed = collapsed or _has_collapsed(step, sizes.population)

        importance_weights = None
        if level.mixture is not None:
            is_point = level.ebno_db in points
            population, importance_share, importance_weights = merge_importance_sample(
                link,
                population,
                level.mixture,
                num_draws=sizes.draws_at_point if is_point else sizes.draws_between_points,
                size=sizes.population,
                expected_bler=level.expected_bler,
            )
            collapsed = collapsed and importance_share < _RECOVERED_SHARE
        yield LevelResult(population, collapsed, importance_weights)


def _has_collapsed(step: SplittingStep, size: int) -> bool:
    has_few_survivors = step.survival_rate * size < _MIN_SURVIVORS
    return bool(has_few_survivors or step.acceptance_rate < _MIN_ACCEPTANCE_RATE)


def samples_to_json(samples: dict[float, PointSample]) -> str:
    """Return the result of a repeat as JSON text."""
    rows = [
        sample._asdict() | {"ebno_db": ebno_db, "causes": list(sample.causes.items())}
        for ebno_db, sample in samples.items()
    ]
    return json.dumps(rows)


def samples_from_json(text: str) -> dict[float, PointSample]:
    """Return the result of a repeat from the text of `samples_to_json`."""
    samples = {}
    for row in json.loads(text):
        ebno_db = row.pop("ebno_db")
        row["causes"] = {
            (a, b): Cause(share, tuple(example)) for (a, b), (share, example) in row["causes"]
        }
        row["largest_weights"] = tuple(row["largest_weights"])
        samples[ebno_db] = PointSample(**row)
    return samples
