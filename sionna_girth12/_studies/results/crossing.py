"""Find where a BLER curve falls through a target, by interpolation between its points."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..._channel.axes import ChannelAxis


class CurveSample(NamedTuple):
    """One point of a curve that has a BLER.

    Attributes:
        value: Its place on the axis.
        bler: Its block error rate, which is 0 if it has no errors.
        upper_bound: The upper end of the BLER's confidence interval.
        doubt: Why an estimated point is not to be trusted, if there is a reason.
    """

    value: float
    bler: float
    upper_bound: float
    doubt: str | None


class Crossing(NamedTuple):
    """A value on the axis, or NaN, with a clause that tells what is wrong with it, if anything."""

    value: float
    caveat: str | None = None


def find_crossing(samples: Sequence[CurveSample], axis: ChannelAxis, target: float) -> Crossing:
    """Return where samples, from the worst channel to the best, first fall through `target`."""
    with_errors = [sample for sample in samples if sample.bler > 0]
    for harder, easier in pairwise(with_errors):
        if harder.bler >= target >= easier.bler and harder.bler > easier.bler:
            return Crossing(
                _interpolate(harder, easier, axis, target), _doubt(axis, harder, easier)
            )
    for sample in with_errors:
        if sample.bler == target:
            return Crossing(sample.value, _doubt(axis, sample))

    above = [index for index, sample in enumerate(samples) if sample.bler > target]
    if not samples:
        return Crossing(math.nan, "it has no point with a BLER")
    if not above:
        return Crossing(
            math.nan,
            f"no point was seen above that; add points on a worse channel than "
            f"{axis.describe(samples[0].value)}",
        )
    last_above = samples[above[-1]]
    if last_above is samples[-1]:
        return Crossing(
            math.nan,
            f"it ends at a BLER of {last_above.bler:.2g} at {axis.describe(last_above.value)}; "
            "add points on a better channel",
        )
    return _crossing_before_no_errors(last_above, samples[above[-1] + 1], axis, target)


def _crossing_before_no_errors(
    harder: CurveSample, error_free: CurveSample, axis: ChannelAxis, target: float
) -> Crossing:
    """Interpolate to the upper bound of a point with no errors, if that lies below the target."""
    situation = (
        f"its BLER is {harder.bler:.2g} at {axis.describe(harder.value)}, and the next point, "
        f"{axis.describe(error_free.value)}, has no errors"
    )
    remedy = "add points between them, or raise max_frames"
    if not 0 < error_free.upper_bound <= target:
        return Crossing(math.nan, f"{situation}, but too few frames to lie below that; {remedy}")
    at_bound = error_free._replace(bler=error_free.upper_bound)
    return Crossing(
        _interpolate(harder, at_bound, axis, target),
        f"{situation}. Its upper bound of {at_bound.bler:.2g} is used as its BLER, which errs "
        f"towards the better channel; {remedy}",
    )


def _interpolate(
    harder: CurveSample, easier: CurveSample, axis: ChannelAxis, target: float
) -> float:
    """Interpolate log(BLER) linearly in dB, or in log(p): along the straight line of a plot."""
    fraction = math.log(harder.bler / target) / math.log(harder.bler / easier.bler)
    if axis.is_logarithmic and easier.value > 0:
        return harder.value * (easier.value / harder.value) ** fraction
    return harder.value + fraction * (easier.value - harder.value)


def _doubt(axis: ChannelAxis, *samples: CurveSample) -> str | None:
    for sample in samples:
        if sample.doubt:
            return (
                f"it depends on the estimate at {axis.describe(sample.value)}, where {sample.doubt}"
            )
    return None
