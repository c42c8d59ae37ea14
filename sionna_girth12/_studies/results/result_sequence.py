"""The base class of `Results`, `Floors` and `Requirements`: a table whose rows are records."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Self, TypeVar, overload

from rich.console import RenderableType

from ..._support.terminal_text import as_text
from ..._support.types import PathLike
from .export import write_if_asked

RowType = TypeVar("RowType")


class ResultSequence(Sequence[RowType]):
    """An immutable sequence of a study's results that prints as a table and exports itself."""

    def __init__(self, rows: Iterable[RowType] = ()) -> None:
        self._points = tuple(rows)  # Pickles of earlier releases have this name.

    def to_csv(self, path: PathLike | None = None) -> str:
        """Export the table as CSV, for spreadsheets and plotting tools.

        There is one line for each point, or for each row of `Requirements`, whose `counts` are
        left out.

        Args:
            path: A file to write the text to. An existing file is replaced.

        Returns:
            The CSV text.

        Raises:
            OSError: If the file cannot be written.
        """
        return write_if_asked(self._csv_text(), path)

    def to_json(self, path: PathLike | None = None) -> str:
        """Export all the data as a versioned JSON document, which `load` reads back.

        Args:
            path: A file to write the text to. An existing file is replaced.

        Returns:
            The JSON text.

        Raises:
            OSError: If the file cannot be written.
        """
        return write_if_asked(self._json_text(), path)

    def to_latex(self, path: PathLike | None = None) -> str:
        """Export the table as a LaTeX `tabular`, which needs no LaTeX package.

        Points that were skipped are left out.

        Args:
            path: A file to write the text to. An existing file is replaced.

        Returns:
            The LaTeX text.

        Raises:
            OSError: If the file cannot be written.
        """
        return write_if_asked(self._latex_text(), path)

    @overload
    def __getitem__(self, index: int) -> RowType: ...

    @overload
    def __getitem__(self, index: slice) -> Self: ...

    def __getitem__(self, index: int | slice) -> RowType | Self:
        if isinstance(index, slice):
            return type(self)(self._points[index])
        return self._points[index]

    def __iter__(self) -> Iterator[RowType]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        return as_text(self.__rich__())

    @abstractmethod
    def __rich__(self) -> RenderableType:
        """Return the rows as a table."""

    @abstractmethod
    def _csv_text(self) -> str: ...

    @abstractmethod
    def _json_text(self) -> str: ...

    @abstractmethod
    def _latex_text(self) -> str: ...
