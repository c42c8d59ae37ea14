"""`Results`: the points that `simulate` returns."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from rich.console import RenderableType

from ..._support.atomic import checked_path
from ..._support.types import PathLike
from .count_export import counts_as_csv, counts_as_json
from .count_files import read_counts
from .count_table import count_latex, count_table
from .labels import checked_label, curve_labels, warn_of_alias
from .point import Point
from .point_sequence import PointSequence, in_curve_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Results(PointSequence[Point]):
    """The error counts of a Monte Carlo study: a sequence of `Point`, curve by curve.

    It prints as a table. `a + b` joins two, and `Results(p for p in results if ...)` selects some
    of the points.

    Args:
        points: The points, in any order.
    """

    __module__ = "sionna_girth12"

    @classmethod
    def load(cls, *paths: PathLike, label: str | None = None) -> Results:
        """Read error counts, or published curves, from files.

        Args:
            *paths: Result stores, files that `to_json` or `to_csv` wrote, the output of AFF3CT, or
                plain CSV files. The columns of a plain CSV file are Eb/N0 in dB and the BLER,
                unless a header names them otherwise.
            label: A new name for the curves that are read.

        Returns:
            The points of all files. If a point occurs more than once, the one with the most frames
            is kept.

        Raises:
            ValueError: If a file is of another kind, is damaged, or comes from a later release.
            TypeError: If `label` is not a string.
            OSError: If a file cannot be read.
        """
        label = checked_label(label)
        found: list[Point] = []
        for path in paths:
            found += read_counts(checked_path(path))
        if label is not None:
            found = [replace(point, label=label) for point in found]
        longest: dict[tuple[str, float], Point] = {}
        for point in _with_one_name_per_curve(found):
            key = point.curve, point.axis_value
            if key not in longest or point.frames >= longest[key].frames:
                longest[key] = point
        return cls(in_curve_order(longest.values()))

    def plot(
        self,
        path: PathLike | None = None,
        *,
        metric: str = "both",
        uncoded: bool = True,
        shannon: bool = False,
        normal_approximation: bool = False,
        bounds: bool = False,
        axis: str | None = None,
        title: str | None = None,
        ax: Axes | Iterable[Axes] | None = None,
    ) -> Figure:
        """Draw the error rates against Eb/N0, Es/N0 or p, with the 95 % interval of each BLER.

        Args:
            path: A .png, .pdf, .svg, .eps or .pgf file to write.
            metric: The error rate to draw: "ber", "bler", or "both" side by side.
            uncoded: Add the uncoded BER of each curve's channel.
            shannon: Mark the Shannon limit of each rate and channel, except for QAM beyond QPSK.
            normal_approximation: Add the normal approximation of the lowest BLER that a code of
                each size can have, where it is valid. It is for BPSK and QPSK on AWGN.
            bounds: Add the RCU bound and the meta-converse of each size, also for BPSK and QPSK on
                AWGN; see `finite_length_bound`.
            axis: The horizontal axis, "ebno_db" or "esno_db", to which the curves are converted. By
                default it is that of an earlier plot in `ax`, or else that of the first curve.
            title: A title above the figure.
            ax: The Matplotlib axes to draw into, or a pair of them for "both".

        Returns:
            The Matplotlib figure.

        Raises:
            ValueError: If no point has a rate, the file's suffix or the metric is unknown, the
                curves have no axis in common, or a limit is unknown for a curve's channel.
            OSError: If the file cannot be written, or it is a .pgf file and no working TeX is
                installed.
        """
        from .count_plot import plot_counts  # Matplotlib loads only when it is needed.
        from .figure import Limits

        limits = Limits(shannon, normal_approximation, bounds)
        return plot_counts(self.curves(), path, metric, uncoded, limits, title, ax, axis)

    def __add__(self, other: Results) -> Results:
        return Results(_with_one_name_per_curve([*self, *other]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Results) and self._points == other._points

    def __rich__(self) -> RenderableType:
        return count_table(self._points)

    def _curve_labels(self) -> dict[str, str]:
        return curve_labels(self)

    def _csv_text(self) -> str:
        return counts_as_csv(self)

    def _json_text(self) -> str:
        return counts_as_json(self)

    def _latex_text(self) -> str:
        return count_latex(self.curves())


def _with_one_name_per_curve(points: list[Point]) -> list[Point]:
    """Give all points of a curve the first name of its code, and warn of any other name.

    They also get the last label that any of them has.
    """
    first_names: dict[str, str] = {}
    for curve, name in dict.fromkeys((point.curve, point.code) for point in points):
        warn_of_alias(first_names.setdefault(curve, name), name)
    labels = {point.curve: point.label for point in points if point.label is not None}
    return [
        replace(point, code=first_names[point.curve], label=labels.get(point.curve))
        for point in points
    ]
