"""Read a published curve from a plain table, as copied from a paper or digitised from a plot.

Each line has a value of the axis and one or two error rates. A header may name the columns.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..._channel.axes import AXES, EBNO_DB, ESNO_DB, PROBABILITY
from ..._support import checks
from ..._support.user_warnings import warn_user
from .export import naming_line
from .point import Point
from .published import curve_identifier, is_number, parse_number, published_point

#: The headers of each column, in lower case and with nothing but their letters and digits.
_HEADERS = {
    EBNO_DB.name: ("ebn0", "ebno", "ebn0db", "ebnodb", "x"),
    ESNO_DB.name: ("esn0", "esno", "esn0db", "esnodb"),
    PROBABILITY.name: ("p", "ep", "crossoverprobability", "erasureprobability"),
    "bler": ("bler", "fer", "wer", "cer", "blockerrorrate", "frameerrorrate", "worderrorrate", "y"),
    "ber": ("ber", "biterrorrate"),
}
_COLUMN_BY_HEADER = {header: name for name, headers in _HEADERS.items() for header in headers}
#: What each column holds: a key of `_HEADERS`, or None if it is not read.
_Columns = Sequence[str | None]
_DEFAULT_COLUMNS = (EBNO_DB.name, "bler")
_HEADER_ADVICE = "a header names one of Eb/N0, Es/N0 and p, and BLER (or FER), BER or both"
#: A spreadsheet's error, such as #N/A or #DIV/0!, is no comment.
_COMMENT = re.compile(r"%|#(?!N/A|[A-Z/0]+[!?])|sep=.$")
_UNKNOWN_FORMAT = (
    "it is neither a result store, a file of to_json or to_csv, the output of AFF3CT, nor a table "
    "of Eb/N0 and BLER"
)


class _Line(NamedTuple):
    """A line that is not blank. The cells of a comment are those after its mark."""

    number: int
    cells: list[str]
    is_comment: bool

    @property
    def is_numeric(self) -> bool:
        return not self.is_comment and all(is_number(cell) for cell in self.cells if cell)

    @property
    def has_two_numbers(self) -> bool:
        return not self.is_comment and sum(map(is_number, self.cells)) >= 2


def points_from_plain_csv(text: str, name: str) -> list[Point]:
    """Return the points of a plain table as one curve of this name."""
    lines = _lines(text)
    header = _find_header(lines)
    if header is None:
        rows = [line for line in lines if not line.is_comment]
        with naming_line(rows[0].number):
            columns = _columns_without_header(rows[0])
    else:  # What stands above a header is a title.
        rows = [line for line in lines if not line.is_comment and line.number > header.number]
        with naming_line(header.number):
            columns = _columns_of_header(header.cells, name)

    curve = curve_identifier(text)
    points: dict[float, Point] = {}
    for row in rows:
        with naming_line(row.number):
            point = _point(columns, row.cells, name, curve)
            if points.setdefault(point.axis_value, point) != point:
                place = AXES[point.axis].describe(point.axis_value)
                raise ValueError(f"{place} occurs twice; a plain table holds one curve")
    return list(points.values())


def _lines(text: str) -> list[_Line]:
    lines = []
    for number, line in enumerate(text.splitlines(), 1):
        is_comment = _COMMENT.match(line.strip()) is not None
        cells = _cells(line.strip().lstrip("#% ") if is_comment else line.strip(" "))
        if any(cells):
            lines.append(_Line(number, cells, is_comment))
    return lines


def _find_header(lines: Sequence[_Line]) -> _Line | None:
    """Return the last line above the numbers that names a column, if there is one.

    A comment counts if it has a cell for each number, as the header that NumPy writes does.
    """
    numeric = [index for index, line in enumerate(lines) if line.is_numeric]
    with_remarks = [index for index, line in enumerate(lines) if line.has_two_numbers]
    if not numeric and not with_remarks:
        raise ValueError(_UNKNOWN_FORMAT)
    first = (numeric or with_remarks)[0]
    for line in reversed(lines[:first]):
        can_be_header = not line.is_comment or len(line.cells) == len(lines[first].cells)
        if can_be_header and any(_named_columns(line.cells)):
            return line
    return None


def _cells(line: str) -> list[str]:
    """Split a line at semicolons, tabs, commas or spaces. Beside the first two, 1,5 is 1.5."""
    line = line.replace("\N{MINUS SIGN}", "-")
    if ";" in line or ("\t" in line and ",\t" not in line):
        cells = line.replace(",", ".").split(";" if ";" in line else "\t")
    elif "," in line:
        cells = line.split(",")
    else:
        cells = re.split(r"\s+(?![\s(\[]|dB\b)", line)  # A unit stays with its header.
    return [cell.strip().strip('"').strip() for cell in cells]


def _named_columns(headers: Sequence[str]) -> list[str | None]:
    return [_COLUMN_BY_HEADER.get(re.sub(r"[\W_]", "", header.lower())) for header in headers]


def _columns_of_header(headers: Sequence[str], name: str) -> _Columns:
    columns = _named_columns(headers)
    known = [column for column in columns if column is not None]
    num_axes = sum(column in AXES for column in known)
    if num_axes != 1 or not 1 < len(known) == len(set(known)):
        raise ValueError(f"the columns are {', '.join(headers)!r:.80}, but {_HEADER_ADVICE}")
    for header, column in zip(headers, columns, strict=True):
        if header and column is None:
            warn_user(f"the column {header!r:.40} of {name!r} is not read: {_HEADER_ADVICE}")
    return columns


def _columns_without_header(first_row: _Line) -> _Columns:
    num_cells = len([cell for cell in first_row.cells if cell])
    if not first_row.is_numeric:
        raise ValueError(
            f"{', '.join(first_row.cells)!r:.60} is neither numbers nor a header; "
            f"{_HEADER_ADVICE}, and a comment begins with #"
        )
    if num_cells != len(_DEFAULT_COLUMNS):
        raise ValueError(
            f"with no header there must be two columns, Eb/N0 and BLER, not {num_cells}; "
            f"{_HEADER_ADVICE}"
        )
    return _DEFAULT_COLUMNS


def _point(columns: _Columns, cells: Sequence[str], name: str, curve: str) -> Point:
    """Return the point of one line. One of two error rates may be left empty."""
    if any(columns[len(cells) :]) or any(cells[len(columns) :]):
        raise ValueError(f"it has {len(cells)} columns, not {len(columns)}")
    known: dict[str, object] = {}
    for column, cell in zip(columns, cells, strict=False):
        if column is not None and column in AXES:
            value = parse_number(AXES[column].label, cell)
            known |= {"axis": column, column: AXES[column].check(value, AXES[column].label)}
        elif column is not None and cell:
            rate = checks.real(column.upper(), parse_number(column.upper(), cell), 0, 1)
            known[f"published_{column}"] = rate
    if not any(key.startswith("published_") for key in known):
        raise ValueError("it has no error rate")
    return published_point(name, "CSV", curve, **known)
