"""Plot the estimates of `error_floor`, beside counted points. Importing this loads Matplotlib."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..._channel.axes import ChannelAxis
from ..._support.types import PathLike
from ..results.count_plot import curves_with_metric, curves_with_rates
from ..results.figure import (
    Limits,
    channels_to_check,
    check_figure,
    curve_style,
    draw_counted_curve,
    figure_with_panels,
    finish_figure,
    format_panel,
    given_panels,
    legend_handle,
    upper_bound_entry,
)
from ..results.limit_lines import draw_limits
from ..results.plot_axis import common_axis, positions
from ..results.point import Point, channel_of
from ..results.results import Results
from .point import FloorPoint, without_counts

_ESTIMATE_STYLE = {"linestyle": "--", "linewidth": 1.2, "markersize": 4, "markerfacecolor": "white"}
_DOUBT_STYLE = {"linestyle": "", "marker": "x", "markersize": 9}
#: The legend has room for this many entries that explain the styles.
_STYLE_ENTRIES = 2


def plot_floors(
    curves: Mapping[str, Sequence[FloorPoint]],
    counted: Results,
    path: PathLike | None,
    limits: Limits,
    title: str | None,
    ax: Axes | None,
    axis_name: str | None,
) -> Figure:
    """Draw labelled curves of estimates, and any counted points. See `Floors.plot`."""
    estimated = {}
    for label, curve in curves.items():
        if points := [point for point in curve if point.bler > 0]:
            estimated[label] = points
    if not estimated:
        raise ValueError("there are no estimated points to plot")
    first_points = {label: without_counts(points[0]) for label, points in estimated.items()}
    simulated = {
        label if points[0].source else f"{label}, counted": points
        for label, points in curves_with_metric(curves_with_rates(counted.curves()), "bler").items()
    }
    all_curves = first_points | {label: points[0] for label, points in simulated.items()}
    check_figure(path, "bler", limits, channels_to_check(all_curves.values()))
    axis = common_axis(all_curves, axis_name, [panel.get_xlabel() for panel in given_panels(ax)])
    num_entries = len(all_curves) + _STYLE_ENTRIES
    figure, (panel,) = figure_with_panels(1, num_entries, ax, on_screen=path is None)

    # On a user's axes, the counts of the same curve may already have the plain label.
    suffix = ", estimated" if panel.get_legend() else ""
    legend = {}
    in_legend = {}  # A point of each curve in the legend. Its position is the curve's style.
    for index, (label, points) in enumerate(estimated.items()):
        legend[label + suffix] = _draw_estimates(panel, axis, points, index)
        in_legend[label + suffix] = first_points[label]
    for label, counts in simulated.items():
        estimates = enumerate(first_points.values())
        matches = [index for index, first in estimates if _is_same_curve(first, counts[0])]
        if matches:
            draw_counted_curve(panel, axis, counts, "bler", matches[0]).set_linestyle("")
        else:
            legend[label] = draw_counted_curve(panel, axis, counts, "bler", len(legend))
            in_legend[label] = counts[0]
    format_panel(panel, axis, "bler")
    styled_points = [(point, style) for style, point in enumerate(in_legend.values())]
    legend |= draw_limits(panel, axis, styled_points, limits)

    counted_points = [point for points in simulated.values() for point in points]
    legend["estimate with 95 % interval"] = legend_handle(marker="o", **_ESTIMATE_STYLE)
    if any(point.doubt for points in estimated.values() for point in points):
        legend["in doubt"] = legend_handle(**_DOUBT_STYLE)
    if any(point.source is None for point in counted_points):
        legend["counted"] = legend_handle(linestyle="", marker="o", markersize=4)
    legend |= upper_bound_entry(counted_points)
    user_labels = [label for label, point in in_legend.items() if point.label is not None]
    return finish_figure(figure, [panel], legend, title, path, ax is not None, user_labels)


def _is_same_curve(estimate: Point, count: Point) -> bool:
    """Return whether a counted point has an estimate's code, decoder and channel."""
    channel = channel_of(count)
    if channel is None or not channel.is_binary_awgn:
        return False
    same_code = (estimate.code, estimate.n, estimate.k) == (count.code, count.n, count.k)
    same_decoder = (estimate.user_decoder, estimate.decoder) == (count.user_decoder, count.decoder)
    return same_code and same_decoder and count.source is None


def _draw_estimates(
    panel: Axes, axis: ChannelAxis, points: Sequence[FloorPoint], index: int
) -> Line2D:
    """Draw one curve within its intervals, with a cross on each point in doubt. Return the line."""
    colour, marker, _ = curve_style(index)
    values = positions(axis, points)
    low, high = zip(*(point.bler_interval for point in points), strict=True)
    panel.fill_between(values, low, high, color=colour, alpha=0.18, linewidth=0)
    in_doubt = [point for point in points if point.doubt]
    (crosses,) = panel.plot(
        positions(axis, in_doubt), [point.bler for point in in_doubt], color=colour
    )
    crosses.update(_DOUBT_STYLE)
    (line,) = panel.plot(values, [point.bler for point in points], color=colour, marker=marker)
    line.update(_ESTIMATE_STYLE)
    return line
