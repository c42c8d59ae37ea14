"""The thresholds of a protograph on the binary erasure and symmetric channels, by bisection."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .density_evolution import (
    QuantizedChannel,
    density_converges,
    erasure_channel,
    symmetric_channel,
)
from .exit_chart import ExitProtograph

#: A threshold below this counts as 0.
_MIN_PROBABILITY = 1e-6
#: The work of an iteration is the number of edges times the square of the number of magnitudes.
#: Within the limits below, the first budget sets the magnitudes and the second the iterations.
_WORK_PER_ITERATION = 100_000
_WORK_PER_RUN = 100_000_000
_MIN_MAGNITUDES = 28
_MAX_MAGNITUDES = 80
_MIN_ITERATIONS = 300
_MAX_ITERATIONS = 50_000


def erasure_threshold(graph: ExitProtograph) -> float:
    """Return the greatest erasure probability that is decoded, to four digits, or 0 for none."""
    # With two magnitudes the overhead dominates, and an edge costs about as much as with six.
    return _bisect(graph, erasure_channel, max_p=1.0, digits=4, work_per_edge=6**2)


def symmetric_threshold(graph: ExitProtograph) -> float:
    """Return the greatest crossover probability that is decoded, to three digits, or 0 for none."""
    affordable_magnitudes = math.sqrt(_WORK_PER_ITERATION / _num_edges(graph))
    num_magnitudes = int(np.clip(affordable_magnitudes, _MIN_MAGNITUDES, _MAX_MAGNITUDES))
    channel = partial(symmetric_channel, num_magnitudes=num_magnitudes)
    return _bisect(graph, channel, max_p=0.5, digits=3, work_per_edge=num_magnitudes**2)


def _num_edges(graph: ExitProtograph) -> float:
    """Return the mean of the numbers of edges at the check nodes and at the variable nodes."""
    return float(graph.count_at_check.sum() + graph.count_at_variable.sum()) / 2


def _bisect(
    graph: ExitProtograph,
    channel: Callable[[float], QuantizedChannel],
    max_p: float,
    digits: int,
    work_per_edge: int,
) -> float:
    """Return the p up to which density evolution converges, to this many significant digits."""
    affordable_iterations = _WORK_PER_RUN / (_num_edges(graph) * work_per_edge)
    iterations = int(np.clip(affordable_iterations, _MIN_ITERATIONS, _MAX_ITERATIONS))
    resolution = 0.5 * 10.0**-digits
    # Below the threshold by some share of p, the slowest iteration gains about that share.
    min_progress = resolution / 4

    decoding_p = 0.0
    failing_p = max_p
    while failing_p - decoding_p > resolution * failing_p:
        if failing_p < _MIN_PROBABILITY:
            return 0.0
        middle_p = (decoding_p + failing_p) / 2
        if density_converges(graph, channel(middle_p), iterations, min_progress):
            decoding_p = middle_p
        else:
            failing_p = middle_p
    return float(f"{(decoding_p + failing_p) / 2:.{digits}g}")
