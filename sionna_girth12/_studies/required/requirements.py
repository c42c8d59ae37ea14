"""`Requirements`: the rows that `required_ebno` returns."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import RenderableType

from ..._support.atomic import checked_path
from ..._support.types import PathLike
from ..results.labels import curve_labels
from ..results.point_sequence import in_curve_order
from ..results.result_sequence import ResultSequence
from ..results.results import Results
from .export import read_requirements, requirements_as_csv, requirements_as_json
from .requirement import Requirement
from .table import requirement_table, requirements_as_latex

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Requirements(ResultSequence[Requirement]):
    """The Eb/N0 that codes and decoders need: a sequence of `Requirement`, curve by curve.

    It prints as a table. `a + b` joins two, and `Requirements(row for row in rows if ...)` selects
    some of the rows.

    Args:
        rows: The rows.
    """

    __module__ = "sionna_girth12"

    @classmethod
    def load(cls, *paths: PathLike) -> Requirements:
        """Read rows from files.

        Args:
            *paths: Files that `to_json` wrote.

        Returns:
            The rows of all files, with their counts.

        Raises:
            ValueError: If a file is of another kind, is damaged, or comes from a later release.
            OSError: If a file cannot be read.
        """
        return cls(row for path in paths for row in read_requirements(checked_path(path)))

    @property
    def counts(self) -> Results:
        """The points that the searches simulated. Those far from a target have few errors."""
        points = in_curve_order(point for row in self for point in row.counts)
        by_size = sorted(points, key=lambda point: point.frames)
        longest = {(point.curve, point.ebno_db): point for point in by_size}
        places = dict.fromkeys((point.curve, point.ebno_db) for point in points)
        return Results(longest[place] for place in places)

    def labels(self) -> list[str]:
        """Name the curve of each row.

        Returns:
            A name for each row. It is the row's `label`, or else names its code and the settings in
            which it differs from the others.
        """
        labels = self._curve_labels()
        return [labels[row.curve] for row in self]

    def plot(
        self,
        path: PathLike | None = None,
        *,
        against: str | None = None,
        title: str | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the required Eb/N0 with its confidence intervals.

        Rows that differ only in the quantity `against` are joined by a line.

        Args:
            path: A .png, .pdf, .svg, .eps or .pgf file to write.
            against: The quantity to plot Eb/N0 against. It is a decoder option, such as "num_iter";
                "n", "k" or "rate"; "bler"; "num_bits_per_symbol", "channel" or "seed";
                "mean_iterations" or "edge_updates_per_bit"; or "curve", which lists the curves by
                name. By default it is the numeric quantity with the most distinct values.
            title: A title above the figure.
            ax: Matplotlib axes to draw into.

        Returns:
            The Matplotlib figure.

        Raises:
            ValueError: If no row has an Eb/N0, or `against` or the file's suffix is unknown.
            OSError: If the file cannot be written.
        """
        from .plot import plot_requirements  # Matplotlib loads only when it is needed.

        return plot_requirements(self, path, against, title, ax)

    def __add__(self, other: Requirements) -> Requirements:
        return Requirements([*self, *other])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Requirements) and self._points == other._points

    def __rich__(self) -> RenderableType:
        return requirement_table(self, self._curve_labels())

    def _curve_labels(self) -> dict[str, str]:
        return curve_labels(row.counts[0] for row in self)

    def _csv_text(self) -> str:
        return requirements_as_csv(self)

    def _json_text(self) -> str:
        return requirements_as_json(self)

    def _latex_text(self) -> str:
        return requirements_as_latex(self, self._curve_labels())
