"""The table of the estimates of `error_floor`, for a terminal and in LaTeX."""

from collections.abc import Mapping, Sequence
from itertools import islice

from rich.console import RenderableType

from ..._channel.axes import AXES
from ..results.latex import (
    INTERVAL_HEADER,
    latex_axis_value,
    latex_interval,
    latex_rate,
    latex_table,
    latex_text,
)
from ..results.table import (
    CurveBlock,
    TableColumn,
    format_axis_value,
    format_interval,
    format_rate,
    table_by_curve,
    without_many_skipped,
)
from .point import FloorPoint

#: Why the points of a user's decoder have no causes.
NO_CAUSES = "The causes of failures are unknown, since the decoder returns only message bits."
#: A summary of a point's failures names at most this many causes, each with at least this share.
_MAX_NAMED_CAUSES = 3
_MIN_NAMED_SHARE = 0.05
_COLUMNS = (
    TableColumn("", min_width=5, no_wrap=True),
    TableColumn("BLER ", min_width=8, no_wrap=True),  # The last place is for a question mark.
    TableColumn("95 % interval", min_width=15, no_wrap=True),
    TableColumn("cross-check", no_wrap=True),
    TableColumn("", justify="left", style="dim", no_wrap=True),
    TableColumn("failures end in (a, b)", justify="left"),
)


def floor_table(curves: Mapping[str, Sequence[FloorPoint]]) -> RenderableType:
    """Return a table of labelled curves. Below each stands the reason for its question marks."""
    columns = _COLUMNS if _can_have_causes(curves) else _COLUMNS[:-1]
    blocks = []
    for label, points in curves.items():
        shown, remarks = without_many_skipped(points)
        blocks.append(
            CurveBlock(
                label,
                [_cells(point)[: len(columns)] for point in shown],
                _doubt_footnotes(points),
                remarks + _remarks_on_causes(points),
                first_header=AXES[points[0].axis].label,
            )
        )
    return table_by_curve(columns, blocks)


def floor_latex(curves: Mapping[str, Sequence[FloorPoint]]) -> str:
    """Return the same table in LaTeX, without its skipped points and its cross-checks."""
    header = ["", "BLER", INTERVAL_HEADER, "method", "failures end in $(a, b)$"]
    num_columns = len(header) if _can_have_causes(curves) else len(header) - 1
    blocks = [
        CurveBlock(
            label,
            [_latex_cells(point)[:num_columns] for point in points if not point.skipped],
            _doubt_footnotes(points),
            _remarks_on_causes(points),
            first_header=AXES[points[0].axis].math_heading,
            has_formulas=points[0].label is not None,
        )
        for label, points in curves.items()
    ]
    return latex_table(header[:num_columns], blocks, "rllll"[:num_columns])


def main_causes(point: FloorPoint) -> str:
    """Name the commonest (a, b) classes of a point's failures, as in "(8, 2) 61%, (20, 0) 12%"."""
    commonest = islice(point.causes.items(), _MAX_NAMED_CAUSES)
    named = [f"{cause} {share:.0%}" for cause, share in commonest if share >= _MIN_NAMED_SHARE]
    if point.causes and not named:
        return "many classes"
    return ", ".join(named)


def _cells(point: FloorPoint) -> list[str]:
    if point.skipped:
        return [format_axis_value(point), "skipped"]
    return [
        format_axis_value(point),
        format_rate(point.bler) + ("?" if point.doubt else " "),
        format_interval(point.bler_interval),
        "" if point.cross_check is None else format_rate(point.cross_check),
        "counted" if point.counted else "estimated",
        main_causes(point),
    ]


def _latex_cells(point: FloorPoint) -> list[str]:
    return [
        latex_axis_value(point),
        latex_rate(point.bler) + (r"\,?" if point.doubt else ""),
        latex_interval(point.bler_interval),
        "counted" if point.counted else "estimated",
        latex_text(main_causes(point)),
    ]


def _can_have_causes(curves: Mapping[str, Sequence[FloorPoint]]) -> bool:
    return any(points[0].user_decoder is None for points in curves.values())


def _remarks_on_causes(points: Sequence[FloorPoint]) -> list[str]:
    return [] if points[0].user_decoder is None else [NO_CAUSES]


def _doubt_footnotes(points: Sequence[FloorPoint]) -> list[str]:
    """Return one sentence for each distinct doubt, which lists the points that have it."""
    values_by_doubt: dict[str, list[str]] = {}
    for point in points:
        if point.doubt:
            values_by_doubt.setdefault(point.doubt, []).append(format_axis_value(point))
    return [f"? At {', '.join(values)} dB, {doubt}." for doubt, values in values_by_doubt.items()]
