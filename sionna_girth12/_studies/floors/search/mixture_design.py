"""Design the mixture of importance sampling: how often to shift towards each pattern, and how far.

Candidates of about the same weight and impulse amplitude form a class. With noise on the other
bits, the distance at which a member of a class fails varies. It is taken to be normal, with the
mean t and the standard deviation s in units of σ. The member then fails with the probability
Q(t / √(1 + s²)), and most of those failures lie at the distance t / (1 + s²).
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import log_ndtr, softmax

from ...._algebra.graph import row_weights
from ...._support.types import Array
from ..awgn_link import AwgnLink
from ..mixture import ShiftMixture
from .boundary import RESOLUTION, find_boundary
from .candidates import CandidateList
from .patterns import Pattern

_MAX_CLASSES = 32
#: The weights, and the amplitudes, within a class differ by about this share.
_CLASS_WIDTH = 0.1
#: The distance of a class is measured on this many noisy frames.
_TRIALS_PER_CLASS = 32
#: A larger s is not believed. The normal law is a poor model far out in its tail, and the class
#: whose s is overrated most would otherwise take nearly all draws, with far too short a shift.
_MAX_DEVIATION = 0.35
#: A class is drawn in proportion to this power of its rate, so an underrated one still gets draws.
_RATE_EXPONENT = 0.75
#: The most bits of all patterns together, which decides what a likelihood ratio costs.
_MAX_MIXTURE_ENTRIES = 1_500_000
#: Classes whose share of the BLER seems below this are left out. The guess can be far too low.
_NEGLIGIBLE_SHARE = 1e-6


class _CandidateClass(NamedTuple):
    patterns: sp.csr_matrix  # `[members, n]`, with all cyclic shifts.
    amplitude: float


def design_mixture(
    link: AwgnLink, candidates: CandidateList, ebno_db: float, bler: float
) -> ShiftMixture | None:
    """Return a mixture for use near `ebno_db`, or None if no candidate matters beside `bler`."""
    sigma = link.sigma(ebno_db)
    classes = _most_harmful_classes(candidates, sigma)
    if not classes:
        return None
    sizes = np.array([each.patterns.shape[0] for each in classes])
    means, deviations = np.transpose([_measure_distance(link, each, ebno_db) for each in classes])
    variances = 1 + np.minimum(deviations, _MAX_DEVIATION) ** 2
    log_rates = np.log(sizes) + log_ndtr(-means / np.sqrt(variances))
    threshold = max(math.log(bler), log_rates.max()) + math.log(_NEGLIGIBLE_SHARE)
    kept = np.flatnonzero(log_rates > threshold)
    if not kept.size:
        return None
    probabilities = softmax(log_rates[kept] * _RATE_EXPONENT)
    return ShiftMixture(
        patterns=sp.vstack([classes[index].patterns for index in kept], "csr", bool),
        probabilities=np.repeat(probabilities / sizes[kept], sizes[kept]),
        distances=np.repeat((sigma * means / variances)[kept], sizes[kept]),
    )


def _most_harmful_classes(candidates: CandidateList, sigma: float) -> list[_CandidateClass]:
    """Group the candidates into classes, and return those that seem to matter most."""
    listed = candidates.codewords | candidates.trapping_sets
    members = defaultdict[tuple[int, int], list[Pattern]](list)
    for pattern, (weight, amplitude) in listed.items():
        if weight:
            weight_bin = round(math.log(weight) / _CLASS_WIDTH)
            amplitude_bin = round(math.log(amplitude) / _CLASS_WIDTH)
            members[weight_bin, amplitude_bin].append(pattern)

    def guessed_log_rate(patterns: list[Pattern]) -> float:
        """Other noise helps a pattern, so that less than its amplitude makes the decoder fail."""
        weight, amplitude = listed[patterns[0]]
        return math.log(len(patterns)) + log_ndtr(-math.sqrt(weight) * amplitude**0.7 / sigma)

    for patterns in members.values():
        patterns.sort(key=lambda pattern: listed[pattern].distance)
    space = candidates.space
    classes = []
    entries_left = _MAX_MIXTURE_ENTRIES
    for patterns in sorted(members.values(), key=guessed_log_rate, reverse=True)[:_MAX_CLASSES]:
        weight, amplitude = listed[patterns[0]]
        num_orbits = max(1, entries_left // 2 // (weight * space.orbit_size))
        bits = space.transmitted_bits(space.orbits(space.matrix(patterns[:num_orbits])))
        classes.append(_CandidateClass(bits, amplitude))
        entries_left -= bits.nnz
        if entries_left <= 0:
            break
    return classes


def _measure_distance(
    link: AwgnLink, candidate_class: _CandidateClass, ebno_db: float
) -> tuple[float, float]:
    """Return t and s: the mean and the deviation of the distance at which noisy frames fail."""
    members = candidate_class.patterns
    patterns = members[link.rng.integers(members.shape[0], size=_TRIALS_PER_CLASS)]
    norms = np.sqrt(row_weights(patterns)).astype(np.float32)
    unit_vectors = patterns.astype(np.float32).toarray() / norms[:, None]

    # Take the noise's own component in each direction away.
    frames = link.draw_frames(_TRIALS_PER_CLASS)
    noise = frames.noise
    noise -= (noise * unit_vectors).sum(axis=1, keepdims=True) * unit_vectors

    max_distances = 1.25 * candidate_class.amplitude * norms / link.sigma(ebno_db)
    multiples, _ = find_boundary(link, frames, unit_vectors * max_distances[:, None], ebno_db)
    distances: Array = (multiples - RESOLUTION / 2) * max_distances
    # The nearer half decides the rate, and quantiles ignore a few frames that fail by themselves.
    one_deviation_below, median = np.quantile(distances, [0.16, 0.5])
    return float(median), float(median - one_deviation_below)
