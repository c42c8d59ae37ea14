"""Importance sampling at one Eb/N0, by itself and merged with the splitting population.

With N draws from the mixture's density g, and the channel's density f, plain importance sampling
gives a failure the weight f / (N·g). That estimate does not depend on the population. It has no
bias, but in practice misses the failures that lie far from every component of the mixture.

The population has those failures, but may miss a structure that the mixture covers. The balance
heuristic of Veach and Guibas (SIGGRAPH 1995) merges the two samples, so that nothing counts twice.
If one independent member of the population weighs u, every weight is divided by 1 + N·u·g / f.
A drawn failure starts from the weight u, and so can never weigh more.
"""

from typing import NamedTuple

import numpy as np

from ..._support.types import Array
from .awgn_link import AwgnLink, concatenate_frames
from .mixture import ShiftMixture
from .splitting import Population, resample

#: Members of a population share their ancestors, so only one in this many counts as independent.
_MEMBERS_PER_INDEPENDENT_SAMPLE = 8
#: The drawn failures are thinned out to at most this multiple of the population's size.
_MAX_FAILURES_PER_MEMBER = 4


class MergedSample(NamedTuple):
    """A splitting population after the failures of importance sampling have joined it."""

    population: Population
    importance_share: float  # The share of its weight that came from importance sampling.
    importance_weights: Array  # The weights f / (N·g) of all drawn failures.


def merge_importance_sample(
    link: AwgnLink,
    population: Population,
    mixture: ShiftMixture,
    *,
    num_draws: int,
    size: int,
    expected_bler: float,
) -> MergedSample:
    """Draw frames from the mixture, and merge their failures into the population.

    Args:
        size: The nominal size of a population.
        expected_bler: A rough guess, which stands in where the population has lost weight.
    """
    ebno_db = population.ebno_db
    sigma = link.sigma(ebno_db)
    member_weight = max(population.bler, expected_bler) * _MEMBERS_PER_INDEPENDENT_SAMPLE / size
    ratio_factor = num_draws * member_weight
    max_failures = _MAX_FAILURES_PER_MEMBER * size

    drawn = Population(ebno_db, population.frames.select(slice(0)), np.empty(0))
    importance_weights = []
    for first in range(0, num_draws, link.batch_size):
        frames = mixture.draw(link, min(link.batch_size, num_draws - first), ebno_db)
        failures = frames.select(link.fails(frames, ebno_db))
        ratios = mixture.likelihood_ratio(failures, sigma, ratio_factor)
        importance_weights.append(member_weight / ratios)
        drawn = _union(drawn, Population(ebno_db, failures, member_weight / (1 + ratios)))
        if drawn.frames.size > max_failures:
            drawn = resample(link.rng, drawn, max_failures)

    ratios = mixture.likelihood_ratio(population.frames, sigma, ratio_factor)
    merged = _union(population._replace(weights=population.weights / (1 + ratios)), drawn)
    importance_share = drawn.bler / merged.bler if merged.bler else 0.0
    return MergedSample(merged, importance_share, np.concatenate(importance_weights))


def _union(first: Population, second: Population) -> Population:
    frames = concatenate_frames([first.frames, second.frames])
    return Population(first.ebno_db, frames, np.append(first.weights, second.weights))
