"""Parse the points of a study on a channel's axis, from numbers or from text such as "2:5:0.5"."""

from numpy.typing import ArrayLike

from .._support import checks
from .._support.user_warnings import warn_user
from .axes import ChannelAxis

#: The most points on the axis of one study.
MAX_POINTS = 1000


def axis_points(axis: ChannelAxis, values: ArrayLike) -> list[float]:
    """Return the distinct points, rounded by `axis.rounded`, from the worst channel to the best.

    Args:
        axis: The axis that the values lie on.
        values: A number, a list of numbers, or a text of comma-separated numbers and ranges
            "start:stop:step", whose stop is included.

    >>> from .axes import PROBABILITY
    >>> axis_points(PROBABILITY, "1e-9,0.1:0.3:0.1")
    [0.3, 0.2, 0.1, 1e-09]
    """
    if isinstance(values, str):
        values = [point for part in values.split(",") for point in _parse_range(axis, part)]
    array = checks.numeric_array(axis.name, values)
    if array.ndim > 1 or not 1 <= array.size <= MAX_POINTS:
        raise ValueError(
            f"{axis.name} must have 1 to {MAX_POINTS} values, but its shape is {array.shape}"
        )
    return axis.hardest_first({axis.rounded(axis.check(value)) for value in array.ravel().tolist()})


def _parse_range(axis: ChannelAxis, text: str) -> list[float]:
    """Return the points of one number or one range "start:stop:step".

    MATLAB writes a range as start:step:stop. A text that is plausible only in that order is
    refused, and one that gives more points in that order gets a warning.
    """
    try:
        numbers = [float(part) for part in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3):
        examples = "2,3.5 or a range such as 2:5:0.5"
        if axis.is_logarithmic:
            examples = "0.05,1e-3 or a range such as 0.02:0.08:0.01"
        raise ValueError(f"{axis.label} must be values such as {examples}, not {text!r}")
    if len(numbers) == 1:
        return [axis.check(numbers[0], axis.label)]

    start, stop = (axis.check(number, axis.label) for number in numbers[:2])
    step = checks.real(axis.label, numbers[2], -axis.highest, axis.highest)
    num_points = _range_length(start, stop, step)
    num_matlab_points = _range_length(start, stop=step, step=stop)
    the_range = f"the {axis.label} range {text!r}"
    order = f"the order is start:stop:step, so MATLAB's {text} is {start:g}:{step:g}:{stop:g} here"
    if num_points == 0:
        advice = order if num_matlab_points > 1 else "it needs start <= stop and a step above 0"
        raise ValueError(f"{the_range} is empty: {advice}")
    if num_points > MAX_POINTS:
        raise ValueError(f"{the_range} is past the limit of {MAX_POINTS} points")
    if num_points == 1 and num_matlab_points > 2:
        raise ValueError(f"{the_range} holds only {axis.with_unit(start)}: {order}")
    if num_matlab_points > num_points:
        warn_user(
            f"{the_range} runs from {start:g} to {axis.with_unit(stop)} in steps of {step:g}: "
            f"{order}"
        )
    return [min(start + index * step, stop) for index in range(num_points)]


def _range_length(start: float, stop: float, step: float) -> int:
    """Count the points of a range with its stop included, up to one past `MAX_POINTS`."""
    if step <= 0 or stop < start:
        return 0
    num_steps = (stop - start) / step + 1e-9  # Rounding must not lose the stop.
    return int(min(num_steps, MAX_POINTS)) + 1
