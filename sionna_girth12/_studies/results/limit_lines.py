"""Draw the Shannon limit and the finite-length limits. Importing this loads Matplotlib."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..._analysis.capacity import capacity_limit
from ..._analysis.finite_length import bound_bler
from ..._analysis.normal_approximation import valid_approximate_bler
from ..._channel.axes import ESNO_DB, ChannelAxis, esno_db_of
from ..._channel.settings import ChannelSettings
from ..._support.types import Array
from ..._support.user_warnings import warn_user
from .figure import GREY, Limits, curve_style, legend_handle
from .point import Point, channel_of

#: The Eb/N0 in dB at which the finite-length limits are evaluated.
_GRID_DB = np.linspace(-2, 14, 641)
_LINE_WIDTH = 0.9


class _FiniteLengthLimit(NamedTuple):
    """A BLER curve for BPSK on AWGN. `bler(k, n, ebno_db)` is NaN where it is not valid."""

    name: str
    bler: Callable[[int, int, Array], Array]
    dashes: tuple[float, ...]


_NORMAL_APPROXIMATION = _FiniteLengthLimit("normal approximation", valid_approximate_bler, (4, 2))
_BOUNDS = (
    _FiniteLengthLimit("RCU bound", partial(bound_bler, kind="rcu"), (9, 2, 2, 2)),
    _FiniteLengthLimit("meta-converse", partial(bound_bler, kind="converse"), ()),
)


class _Transmission(NamedTuple):
    """All that a limit depends on."""

    k: int
    n: int
    channel: ChannelSettings


def draw_limits(
    panel: Axes, axis: ChannelAxis, curves: Sequence[tuple[Point, int]], limits: Limits
) -> dict[str, Line2D]:
    """Draw the limits for each code size and channel, and return their legend entries.

    `curves` has a point of each curve, with the number of its style. Where there are several sizes
    or channels, a limit takes the colour of its first curve. A published curve whose file does not
    tell both gets none.
    """
    colours: dict[_Transmission, str] = {}
    for point, style in curves:
        channel = channel_of(point)
        if channel is not None and point.k and point.n:
            colours.setdefault(_Transmission(point.k, point.n, channel), curve_style(style).colour)
    if len(colours) == 1:
        colours = dict.fromkeys(colours, GREY)
    if any(limits) and not colours:
        warn_user(
            "no limit is drawn, as no curve's file states its code's size and a known channel"
        )

    legend = {}
    if limits.shannon:
        for (k, n, channel), colour in colours.items():
            if (limit := capacity_limit(channel, axis, k, n)) is not None:
                panel.axvline(limit, color=colour, linestyle=":", linewidth=1.2)
                legend["Shannon limit"] = legend_handle(linestyle=":")
    curved_limits = [_NORMAL_APPROXIMATION] if limits.normal_approximation else []
    if limits.bounds:
        curved_limits += _BOUNDS
    for curved in curved_limits:
        for transmission, colour in colours.items():
            if _draw_finite_length_limit(panel, axis, curved, transmission, colour):
                legend[curved.name] = legend_handle(dashes=curved.dashes, linewidth=_LINE_WIDTH)
    return legend


def _draw_finite_length_limit(
    panel: Axes,
    axis: ChannelAxis,
    limit: _FiniteLengthLimit,
    transmission: _Transmission,
    colour: str,
) -> bool:
    """Draw a limit where it is valid, and return whether that is anywhere in view.

    Above a BLER of 0.1 it is drawn only over the data, so that it does not widen the panel there.
    It also ends with the data, if it is in view there, since the RCU bound levels off for ever.
    """
    k, n, channel = transmission
    bler = limit.bler(k, n, _GRID_DB)
    grid = esno_db_of(_GRID_DB, k, n, channel.bits_per_symbol) if axis == ESNO_DB else _GRID_DB
    in_view = np.where(bler >= 0.1, grid > panel.dataLim.x0, bler > panel.get_ylim()[0] / 3)
    is_telling = in_view & (bler <= 0.5)
    if not is_telling.any():
        warn_user(
            f"the {limit.name} is not valid for k={k} and n={n} at the error rates of this "
            "figure, so it is not drawn"
        )
        return False
    if grid[is_telling][0] < panel.dataLim.x1:
        in_view &= grid <= panel.dataLim.x1
    shown = np.where(in_view, bler, np.nan)
    panel.plot(grid, shown, color=colour, dashes=limit.dashes, linewidth=_LINE_WIDTH)
    return True
