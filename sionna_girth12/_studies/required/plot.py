"""Plot the required Eb/N0 against a swept quantity. Importing this loads Matplotlib."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..._channel.axes import EBNO_DB
from ..._support.figures import check_figure_path
from ..._support.types import PathLike
from ..._support.user_warnings import warn_user
from ..results.figure import curve_style, figure_with_panels, finish_figure, legend_handle
from .requirement import Requirement
from .series import Sample, default_quantity, is_number, series_along
from .table import format_target

#: The axis label of a quantity. Any other is labelled with its own name.
_AXIS_LABELS = {
    "num_iter": "maximum iterations",
    "n": "block length n (bits)",
    "k": "message length k (bits)",
    "rate": "code rate",
    "bler": "block error rate",
    "num_bits_per_symbol": "bits per symbol",
    "mean_iterations": "mean iterations",
    "edge_updates_per_bit": "edge updates per information bit",
    "osd": "OSD order",
    "curve": "",
}
#: An axis is logarithmic if its values span this factor.
_LOGARITHMIC_SPAN = 8
#: Up to this many values get a tick each.
_MAX_OWN_TICKS = 10
#: On an axis of names, the lines of a plot share this much of the room between two names.
_NAME_SPREAD = 0.4
#: A longer name is broken into lines.
_NAME_CHARACTERS = 28


def plot_requirements(
    rows: Sequence[Requirement],
    path: PathLike | None,
    against: str | None,
    title: str | None,
    ax: Axes | None,
) -> Figure:
    """Draw the rows that have an estimate. See `Requirements.plot`."""
    check_figure_path(path)
    if all(math.isnan(row.ebno_db) for row in rows):
        raise ValueError("there is nothing to plot, since no curve reached its target")
    if against is None:
        against = default_quantity(rows)
    series = series_along(rows, against)
    if missing := sum(math.isnan(row.ebno_db) for row in rows):
        warn_user(f"the plot leaves out {missing} of {len(rows)} rows, which have no Eb/N0")

    figure, (panel,) = figure_with_panels(1, len(series), ax, on_screen=path is None)
    values = [value for line in series.values() for value, _ in line if value is not None]
    targets = {row.bler for row in rows}
    ebno_label = f"required {EBNO_DB.math_heading}"
    if len(targets) == 1:
        ebno_label = f"{EBNO_DB.math_heading} for BLER {format_target(*targets)}"
    if all(is_number(value) for value in values):
        legend = _draw_lines(panel, series)
        _format_numeric_axis(panel, cast(list[float], values), against)
        panel.set(xlabel=_AXIS_LABELS.get(against, against), ylabel=ebno_label)
    else:
        legend = _draw_by_name(panel, series)
        panel.set(xlabel=ebno_label, ylabel=_AXIS_LABELS.get(against, against))
    panel.grid(color="0.85", linewidth=0.7)
    panel.set_axisbelow(True)
    if any(_is_uncertain(row) for row in rows):
        legend["not within the tolerance"] = legend_handle(marker="o", mfc="white", linestyle="")
    user_labels = [label for label, line in series.items() if line[0].row.label is not None]
    return finish_figure(figure, [panel], legend, title, path, ax is not None, user_labels)


def _draw_lines(panel: Axes, series: Mapping[str, list[Sample]]) -> dict[str, Line2D]:
    """Draw Eb/N0 upwards. A decoder that lacks the swept option is a level line."""
    legend = {}
    for index, (label, samples) in enumerate(series.items()):
        colour, _, line_style = curve_style(index)
        placed = [sample for sample in samples if sample.value is not None]
        placed.sort(key=lambda sample: cast(float, sample.value))
        for value, row in samples:
            if value is None and not math.isnan(row.ebno_db):
                legend[label] = panel.axhline(row.ebno_db, color=colour, linestyle=":")
        if placed:
            places = [cast(float, sample.value) for sample in placed]
            rows = [sample.row for sample in placed]
            legend[label] = _draw_rows(panel, places, rows, index, is_upright=True)
            legend[label].set(linestyle=line_style)
    return legend


def _draw_by_name(panel: Axes, series: Mapping[str, list[Sample]]) -> dict[str, Line2D]:
    """Draw Eb/N0 to the right, with a line of the plot for each name."""
    names = list(dict.fromkeys(_name_of(value) for line in series.values() for value, _ in line))
    legend = {}
    for index, (label, samples) in enumerate(series.items()):
        shift = _NAME_SPREAD * ((index + 0.5) / len(series) - 0.5)
        places = [names.index(_name_of(sample.value)) + shift for sample in samples]
        rows = [sample.row for sample in samples]
        legend[label] = _draw_rows(panel, places, rows, index, is_upright=False)
    panel.set_yticks(range(len(names)), [_wrapped(name) for name in names])
    for text in panel.get_yticklabels():
        text.set(fontsize=8, parse_math=False)
    panel.set_ylim(len(names) - 0.5, -0.5)
    return legend


def _draw_rows(
    panel: Axes, places: Sequence[float], rows: Sequence[Requirement], index: int, is_upright: bool
) -> Line2D:
    """Draw markers with their intervals, hollow where the tolerance was missed."""
    colour, marker, _ = curve_style(index)
    ebno_db = np.array([row.ebno_db for row in rows])
    distances = np.abs(np.transpose([row.interval for row in rows]) - ebno_db)
    distances[np.isinf(distances)] = np.nan
    x, y = (np.array(places), ebno_db) if is_upright else (ebno_db, np.array(places))
    xerr, yerr = (None, distances) if is_upright else (distances, None)
    panel.errorbar(x, y, yerr, xerr, fmt="none", color=colour, capsize=2, lw=0.9)
    (line,) = panel.plot(x, y, marker, color=colour, markersize=4, linewidth=1.3)
    uncertain = [_is_uncertain(row) for row in rows]
    panel.plot(x[uncertain], y[uncertain], marker, color=colour, markersize=5, mfc="white")
    return line


def _name_of(value: object) -> str:
    return "not set" if value is None else str(value)


def _wrapped(name: str) -> str:
    return textwrap.fill(name, _NAME_CHARACTERS, break_on_hyphens=False)


def _is_uncertain(row: Requirement) -> bool:
    return row.status != "reached" and not math.isnan(row.ebno_db)


def _format_numeric_axis(panel: Axes, values: Sequence[float], against: str) -> None:
    ticks = sorted(set(values))
    are_whole = all(isinstance(value, int) for value in ticks)
    if 0 < _LOGARITHMIC_SPAN * ticks[0] <= ticks[-1]:
        panel.set_xscale("log")
    elif are_whole:
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    if are_whole and len(ticks) <= _MAX_OWN_TICKS and _are_well_apart(panel, ticks):
        panel.set_xticks(ticks, [str(tick) for tick in ticks])
        panel.minorticks_off()
    if against == "bler" and not panel.xaxis_inverted():
        panel.invert_xaxis()


def _are_well_apart(panel: Axes, ticks: Sequence[float]) -> bool:
    """Return whether the labels of these ticks leave room between them."""
    positions = np.log(ticks) if panel.get_xscale() == "log" else np.array(ticks)
    return bool(np.all(np.diff(positions) * 1.5 * _MAX_OWN_TICKS >= np.ptp(positions)))
