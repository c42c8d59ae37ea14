"""How the `effort` of `error_floor` is divided among the parts of the estimator."""

import math
from typing import NamedTuple

#: At an effort of 1: the repeats, the frames in the population of each, and the frames that each
#: draws by importance sampling at a point of the curve.
_REPEATS = 8
_POPULATION = 256
_DRAWS_AT_POINT = 2048
_MIN_POPULATION = 32
_MIN_DRAWS_AT_POINT = 768
#: Between the points, importance sampling draws this many frames for each of the population.
_DRAWS_PER_MEMBER = 4
#: A structure that the search misses makes an estimate too low, and no interval shows that. So a
#: low effort widens the intervals, but does not shorten the searches below these efforts.
_MIN_GRAPH_SEARCH_EFFORT = 0.5
_MIN_DECODER_SEARCH_EFFORT = 0.25


class SampleSizes(NamedTuple):
    """The sizes of all samples, for one effort."""

    repeats: int
    population: int
    draws_at_point: int
    draws_between_points: int
    graph_search_effort: float  # For the searches of the Tanner graph.
    decoder_search_effort: float  # For the tests of candidate patterns by the decoder.

    @classmethod
    def for_effort(cls, effort: float) -> "SampleSizes":
        repeats = round(_REPEATS * math.sqrt(max(1.0, effort)))
        effort_per_repeat = effort * _REPEATS / repeats
        population = max(_MIN_POPULATION, round(effort_per_repeat * _POPULATION))
        return cls(
            repeats=repeats,
            population=population,
            draws_at_point=max(_MIN_DRAWS_AT_POINT, round(effort_per_repeat * _DRAWS_AT_POINT)),
            draws_between_points=_DRAWS_PER_MEMBER * population,
            graph_search_effort=max(effort, _MIN_GRAPH_SEARCH_EFFORT),
            decoder_search_effort=max(effort, _MIN_DECODER_SEARCH_EFFORT),
        )
