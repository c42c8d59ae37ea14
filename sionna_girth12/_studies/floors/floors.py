"""`Floors`: the points that `error_floor` returns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich.console import RenderableType

from ..._support.atomic import checked_path
from ..._support.types import PathLike
from ..results.labels import curve_labels
from ..results.point import Point
from ..results.point_sequence import PointSequence, in_curve_order
from ..results.results import Results
from .export import floors_as_csv, floors_as_json, read_floors
from .point import FloorPoint, without_counts
from .table import floor_latex, floor_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Floors(PointSequence[FloorPoint]):
    """The estimates of an error-floor study: a sequence of `FloorPoint`, curve by curve.

    It prints as a table. `a + b` joins two, and `Floors(p for p in floors if ...)` selects some of
    the points.

    Args:
        points: The points, in any order.
    """

    __module__ = "sionna_girth12"

    @classmethod
    def load(cls, *paths: PathLike) -> Floors:
        """Read error-floor estimates from files.

        Args:
            *paths: Result stores, whose finished curves are read, or files that `to_json` wrote.

        Returns:
            The points of all files. If a point occurs more than once, the first one that is not
            skipped is kept.

        Raises:
            ValueError: If a file holds no estimates, is damaged, or comes from a later release.
            OSError: If a file cannot be read.
        """
        first: dict[tuple[str, float], FloorPoint] = {}
        for path in paths:
            for point in read_floors(checked_path(path)):
                key = point.curve, point.axis_value
                if key not in first or first[key].skipped:
                    first[key] = point
        return cls(in_curve_order(first.values()))

    def plot(
        self,
        path: PathLike | None = None,
        *,
        counted: Iterable[Point] = (),
        shannon: bool = False,
        normal_approximation: bool = False,
        bounds: bool = False,
        axis: str | None = None,
        title: str | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the estimated BLER as dashed lines, with bands for the 95 % confidence intervals.

        Args:
            path: A .png, .pdf, .svg, .eps or .pgf file to write.
            counted: Results of `simulate`, or published curves, to add. Counted points with the
                same code and decoder as an estimated curve get that curve's colour.
            shannon: Mark the Shannon limit of each rate.
            normal_approximation: Add the normal approximation of the lowest BLER that a code of
                each size can have, where it is valid.
            bounds: Add the RCU bound and the meta-converse of each size; see
                `finite_length_bound`.
            axis: The horizontal axis, "ebno_db" or "esno_db", to which the curves are converted. By
                default it is that of an earlier plot in `ax`, or else that of the first curve.
            title: A title above the figure.
            ax: Matplotlib axes to draw into.

        Returns:
            The Matplotlib figure.

        Raises:
            ValueError: If no point has an estimate, the file's suffix is unknown, the curves have
                no axis in common, or a limit is unknown for the channel of some counts.
            TypeError: If `counted` holds anything but points of `simulate`.
            OSError: If the file cannot be written, or it is a .pgf file and no working TeX is
                installed.
        """
        from ..results.figure import Limits  # Matplotlib loads only when it is needed.
        from .plot import plot_floors

        counts = Results(counted)
        if not all(isinstance(point, Point) for point in counts):
            raise TypeError(f"counted must be the results of simulate, not {counted!r:.60}")
        limits = Limits(shannon, normal_approximation, bounds)
        return plot_floors(self.curves(), counts, path, limits, title, ax, axis)

    def __add__(self, other: Floors) -> Floors:
        if not isinstance(other, Floors):
            raise TypeError(
                "Floors can only be added to Floors; to show counts too, use plot(counted=...)"
            )
        return Floors([*self, *other])

    def __eq__(self, other: object) -> bool:
        """Compare by JSON, in which the NaN of a skipped point equals itself."""
        return isinstance(other, Floors) and self.to_json() == other.to_json()

    def __rich__(self) -> RenderableType:
        return floor_table(self.curves())

    def _curve_labels(self) -> dict[str, str]:
        return curve_labels(without_counts(point) for point in self)

    def _csv_text(self) -> str:
        return floors_as_csv(self)

    def _json_text(self) -> str:
        return floors_as_json(self)

    def _latex_text(self) -> str:
        return floor_latex(self.curves())
