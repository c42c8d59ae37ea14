"""Choose the one horizontal axis on which all curves of a figure can be drawn."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from ..._channel.axes import AXES, ChannelAxis
from ..._support import checks
from ..._support.user_warnings import warn_user
from .point_sequence import CurvePoint, value_on

_Point = TypeVar("_Point", bound=CurvePoint)


def common_axis(
    curves: Mapping[str, CurvePoint], requested: str | None, existing_headings: Iterable[str]
) -> ChannelAxis:
    """Return the axis of the first curve, or else another on which every curve has values.

    Args:
        curves: A point of each curve, by the curve's label.
        requested: The user's `axis=`, which leaves no choice.
        existing_headings: The x labels of the user's panels. One that an earlier plot has written
            leaves no choice either.

    Raises:
        ValueError: If a curve cannot be converted to the axis.
    """
    headings = set(existing_headings)
    fixed = [axis for axis in AXES.values() if axis.math_heading in headings]
    if requested is not None:
        checks.one_of("axis", requested, tuple(AXES))
        if fixed and fixed[0].name != requested:
            raise ValueError(f"axis={requested!r} contradicts ax, which shows {fixed[0].label}")
        fixed = [AXES[requested]]
    candidates = fixed[:1] or [AXES[point.axis] for point in curves.values()]
    for axis in candidates:
        if all(value_on(axis, point) is not None for point in curves.values()):
            return axis
    axis = candidates[0]
    label, point = next(item for item in curves.items() if value_on(axis, item[1]) is None)
    raise ValueError(
        f"{label!r} is a curve over {AXES[point.axis].label}, which cannot be converted to the "
        f"{axis.label} of this figure; plot it separately"
    )


def positions(axis: ChannelAxis, points: Iterable[CurvePoint]) -> list[float]:
    """Return the values of points on an axis that `common_axis` has chosen for them."""
    return [getattr(point, axis.name) for point in points]


def drawable_curves(curves: Mapping[str, Sequence[_Point]]) -> dict[str, list[_Point]]:
    """Leave out p = 0 with a warning, as a log scale lacks it, and curves with no point left."""
    drawable = {}
    for label, curve in curves.items():
        points = [p for p in curve if p.axis_value > 0 or not AXES[p.axis].is_logarithmic]
        if len(points) < len(curve):
            warn_user(f"the point p = 0 of {label!r} is not drawn, as the axis is logarithmic")
        if points:
            drawable[label] = points
    return drawable
