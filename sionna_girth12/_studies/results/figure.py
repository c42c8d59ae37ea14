"""The parts that all error-rate figures share: checks, panels, curves and the title.

Importing this loads Matplotlib.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..._channel.axes import ChannelAxis
from ..._channel.settings import ChannelSettings
from ..._support import checks
from ..._support.figures import check_figure_path, new_figure, save_figure
from ..._support.terminal_text import printable
from ..._support.types import PathLike
from .legend import label_lines, legend_below, legend_inside
from .plot_axis import positions
from .point import Point, channel_of

METRICS = ("ber", "bler", "both")
#: The colour of reference lines, and of legend entries that belong to no single curve.
GREY = "0.45"
#: The palette of Okabe and Ito, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^P<X>"
#: The line style changes each time that the colours have run out.
_LINE_STYLES = ("-", "--", "-.")
_Y_LABELS = {"ber": "bit error rate", "bler": "block error rate"}
#: For p that spans at most this many decades, the multiples of each power of ten that get a number.
#: Wider data has numbers at the powers of ten alone.
_TICKS_BY_SPAN = ((0.9, (1, 2, 3, 4, 5, 6, 8)), (2.5, (1, 2, 5)))


class Limits(NamedTuple):
    """Which limits a figure shows. `bounds` are the RCU bound and the meta-converse."""

    shannon: bool
    normal_approximation: bool
    bounds: bool = False


class CurveStyle(NamedTuple):
    """How one curve of a figure is drawn."""

    colour: str
    marker: str
    line_style: str


def curve_style(index: int) -> CurveStyle:
    """Return the style of a figure's curve number `index`."""
    return CurveStyle(
        _COLOURS[index % len(_COLOURS)],
        _MARKERS[index % len(_MARKERS)],
        _LINE_STYLES[index // len(_COLOURS) % len(_LINE_STYLES)],
    )


def check_figure(
    path: PathLike | None, metric: str, limits: Limits, channels: Iterable[ChannelSettings | None]
) -> None:
    """Refuse a figure that cannot be drawn. Among the `channels`, None is a user's link."""
    checks.one_of("metric", metric, METRICS)
    check_figure_path(path)
    for name, value in limits._asdict().items():
        checks.flag(name, value)
    needs_awgn = limits.normal_approximation or limits.bounds
    for channel in channels:
        if needs_awgn and (channel is None or not channel.is_binary_awgn):
            raise ValueError(
                "the normal approximation and the finite-length bounds need BPSK or QPSK on AWGN"
            )
        if limits.shannon and (channel is None or channel.bits_per_symbol > 2):
            raise ValueError(
                "the Shannon limit needs BPSK or QPSK on AWGN or Rayleigh fading, the BSC or the "
                "BEC, and cannot be known for a link of your own"
            )
    if needs_awgn and metric == "ber":
        raise ValueError(
            "the normal approximation and the finite-length bounds are BLERs; use metric 'bler' "
            "or 'both'"
        )


def channels_to_check(curves: Iterable[Point]) -> list[ChannelSettings | None]:
    """Return the channels for `check_figure`. A published curve on an unknown one is left out."""
    return [channel_of(point) for point in curves if point.source is None or point.channel]


def given_panels(ax: Axes | Iterable[Axes] | None) -> list[Axes]:
    """Return the user's `ax=` as a list, which is empty for None."""
    panels = [] if ax is None else np.array(ax, object).ravel().tolist()
    if not all(isinstance(panel, Axes) for panel in panels):
        raise TypeError(f"ax must be Matplotlib axes, not {ax!r:.60}")
    return panels


def figure_with_panels(
    num_panels: int, num_legend_entries: int, ax: Axes | Iterable[Axes] | None, on_screen: bool
) -> tuple[Figure, Sequence[Axes]]:
    """Return the user's axes `ax` with their figure, or a new figure with room for a legend."""
    if ax is not None:
        panels = given_panels(ax)
        if len(panels) != num_panels:
            raise ValueError(f"ax must be {num_panels} axes for this metric, not {len(panels)}")
        return cast(Figure, panels[0].get_figure(root=True)), panels
    width_inches = 1 + 4.4 * num_panels
    height_inches = 4.2 + 0.2 * math.ceil(num_legend_entries / num_panels)
    figure = new_figure((width_inches, height_inches), on_screen)
    return figure, figure.subplots(1, num_panels, squeeze=False)[0].tolist()


def num_counted_curves(panel: Axes) -> int:
    """Return how many curves with filled markers a panel has, so that new ones get other styles."""
    return sum(
        line.get_marker() in tuple(_MARKERS)
        and line.get_markerfacecolor() == line.get_color() != GREY
        for line in panel.lines
    )


def draw_counted_curve(
    panel: Axes, axis: ChannelAxis, points: Sequence[Point], metric: str, index: int
) -> Line2D:
    """Draw the "ber" or the "bler" of counted or published points, and return the line.

    A counted BLER gets its confidence interval, and one with no errors a triangle at its upper
    bound.
    """
    colour, marker, line_style = curve_style(index)
    with_errors = [point for point in points if getattr(point, metric) > 0]
    rates = [getattr(point, metric) for point in with_errors]
    (line,) = panel.plot(positions(axis, with_errors), rates, color=colour, marker=marker)
    line.set(markersize=4, linewidth=1.3, linestyle=line_style)
    panel.update_datalim([(value, 1) for value in positions(axis, points)], updatey=False)
    if metric == "bler":
        counted = [point for point in points if point.frame_errors]
        blers = [point.bler for point in counted]
        interval_ends = np.reshape([point.bler_interval for point in counted], (-1, 2)).T
        distances = np.abs(interval_ends - blers)
        panel.errorbar(
            positions(axis, counted), blers, distances, fmt="none", color=colour, capsize=2, lw=0.9
        )
        error_free = list(filter(_is_error_free, points))
        panel.plot(
            positions(axis, error_free),
            [point.bler_interval[1] for point in error_free],
            "v",
            color=colour,
            markerfacecolor="white",
            markersize=6,
        )
    return line


def _is_error_free(point: Point) -> bool:
    return point.frames > 0 and point.frame_errors == 0


def legend_handle(**style: object) -> Line2D:
    """Return a grey line with no data, for a legend entry that explains a style."""
    line = Line2D([], [], color=GREY)
    line.update(style)
    return line


def upper_bound_entry(points: Iterable[Point]) -> dict[str, Line2D]:
    """Return the legend entry for points with no errors, if there are any."""
    if not any(map(_is_error_free, points)):
        return {}
    handle = legend_handle(marker="v", markerfacecolor="white", linestyle="")
    return {"no errors: upper bound": handle}


def format_panel(panel: Axes, axis: ChannelAxis, metric: str) -> None:
    """Give a panel its labels, its grid, and a log scale down to the decade below its data."""
    lowest_rate = panel.dataLim.y0 if 0 < panel.dataLim.y0 <= 1 else 1e-6
    panel.set_ylim(10.0 ** math.floor(math.log10(lowest_rate / 1.2)), 1.2)
    if axis.is_logarithmic:
        _use_logarithmic_abscissa(panel)
    panel.set(yscale="log", xlabel=axis.math_heading, ylabel=_Y_LABELS[metric])
    panel.grid(which="major", color="0.85", linewidth=0.7)
    panel.grid(which="minor", color="0.94", linewidth=0.5)
    panel.set_axisbelow(True)


def _use_logarithmic_abscissa(panel: Axes) -> None:
    """Give p a log scale, with decimal numbers where the data spans too few powers of ten."""
    panel.set_xscale("log")
    decades = math.log10(panel.dataLim.x1 / panel.dataLim.x0)
    for span, multiples in _TICKS_BY_SPAN:
        if decades <= span:
            panel.xaxis.set_major_locator(LogLocator(subs=multiples))
            panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            panel.xaxis.set_minor_formatter(NullFormatter())
            return


def finish_figure(
    figure: Figure,
    panels: Sequence[Axes],
    legend: Mapping[str, Line2D],
    title: str | None,
    path: PathLike | None,
    on_user_axes: bool,
    user_labels: Collection[str] = (),
) -> Figure:
    """Label the lines, add the legend and the title, and save the figure if there is a path.

    A figure of our own has its legend below the panels. On a user's axes it goes into the last
    panel, and keeps the entries that were there. Of the legend's texts, only the `user_labels` may
    hold formulas: a dollar sign in a code's name is no math.
    """
    label_lines(panels[-1], legend, user_labels)
    if on_user_axes:
        legend_inside(panels, legend, user_labels)
    else:
        legend_below(figure, len(panels), legend, user_labels)
    if title is not None and on_user_axes:
        panels[0].set_title(printable(title), parse_math=False)
    elif title is not None:
        figure.suptitle(printable(title), parse_math=False)
    if path is not None:
        save_figure(figure, path)
    return figure
