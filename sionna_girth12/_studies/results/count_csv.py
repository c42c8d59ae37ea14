"""Read the CSV files of `Results.to_csv`, of any release.

They carry no version: columns are only ever added, and are found by their headers.
"""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from itertools import islice

from ..._support import checks
from .count_export import ADDED_FIELDS, CHANNEL_COLUMNS, FIRST_COLUMNS, LATER_COLUMNS, STATISTICS
from .export import OPTION_PREFIX, fields_added_after, naming_line, original_text
from .point import Point
from .point_checks import checked_point
from .published import is_number

#: The columns that hold a text, whatever it looks like.
_TEXT_COLUMNS = ("code", "link", "curve", "axis", "label", "user_decoder", "source")
_REAL_COLUMNS = ("ebno_db", "esno_db", "p", "seconds", *STATISTICS)
#: The fields that have no column in the files of some release.
_DEFAULTS = {
    **fields_added_after(1, ADDED_FIELDS),
    "channel": "awgn",
    "interleaved": False,
    "demapping": "bit",
    "esno_db": None,
    "edges": None,
}
#: A spreadsheet writes the truth values in capitals.
_WORDS = {"True": True, "TRUE": True, "False": False, "FALSE": False, "inf": float("inf")}
_INTEGER = re.compile(r"[-+]?\d+", re.ASCII)
#: A spreadsheet may save the file with another separator than ours, and then with decimal commas.
_SEPARATORS = ",;\t"
#: This many lines may stand above the header, such as a title.
_MAX_TITLE_LINES = 10
#: Only the files of `to_csv`, for counts or for estimates, have all of these columns.
_SIGNATURE = {"code", "n", "k", "seed"}


def is_own_csv(text: str) -> bool:
    """Return whether a text has the header of `to_csv`, for counts or for estimates."""
    return _find_header(text) is not None


def _find_header(text: str) -> tuple[int, str] | None:
    """Return the number of lines above the header, and the separator."""
    for index, line in enumerate(islice(io.StringIO(text, newline=""), _MAX_TITLE_LINES + 1)):
        for separator in _SEPARATORS:
            if _SIGNATURE.issubset(cell.strip(' "\r\n').lower() for cell in line.split(separator)):
                return index, separator
    return None


def points_from_own_csv(text: str) -> list[Point]:
    """Return the points of a text of `Results.to_csv`."""
    num_title_lines, separator = _find_header(text) or (0, ",")
    lines = islice(io.StringIO(text, newline=""), num_title_lines, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    points = []
    try:
        headers = [header.strip() for header in next(reader)]
        if "code" not in headers:  # Their case was changed.
            headers = [header.lower() for header in headers]
        own_columns = _own_columns(headers)
        for cells in reader:
            if any(map(str.strip, cells)):
                with naming_line(num_title_lines + reader.line_num):
                    plain_cells = [_plain_cell(cell, separator) for cell in cells]
                    points.append(_point(headers, plain_cells, own_columns))
    except csv.Error as error:
        number = num_title_lines + reader.line_num
        raise ValueError(f"line {number}: the CSV is damaged: {error}") from None
    return points


def _plain_cell(cell: str, separator: str) -> str:
    """Strip a cell, and turn a decimal comma into a point."""
    with_point = cell.strip().replace(",", ".")
    return with_point if separator != "," and is_number(with_point) else cell.strip()


def _own_columns(headers: Sequence[str]) -> set[str]:
    """Return the headers that are no decoder options.

    In the file of an earlier release, a link's option may have the name of a later column.
    """
    if "effort" in headers and "frames" not in headers:
        raise ValueError(
            "it is a CSV of error-floor estimates, which lacks their repeats and causes and "
            "cannot be read back; load their JSON file or their store instead"
        )
    required = [*FIRST_COLUMNS, "curve"]
    if missing := [name for name in required if name not in headers]:
        raise ValueError(f"the column {missing[0]!r} is missing")
    own = {*required, *STATISTICS}
    if "interleaved" in headers:
        own |= set(CHANNEL_COLUMNS)
    if "edge_updates_per_bit" in headers:
        own |= set(LATER_COLUMNS)
    return own


def _point(headers: Sequence[str], cells: Sequence[str], own_columns: set[str]) -> Point:
    if len(cells) != len(headers):
        raise ValueError(f"it has {len(cells)} columns, not {len(headers)}")
    row: dict[str, object] = dict(_DEFAULTS)
    options = {}
    for header, cell in zip(headers, cells, strict=True):
        if header in own_columns:
            row[header] = (original_text(cell) or None) if header in _TEXT_COLUMNS else _value(cell)
        elif cell:
            options[header.removeprefix(OPTION_PREFIX)] = _value(cell)
    if row["link"] is not None and own_columns.issuperset(CHANNEL_COLUMNS):
        options |= _link_options(row)
        row["interleaved"] = False
    for name, value in row.items():  # A spreadsheet turns 3.0 into 3, and pandas 3 into 3.0.
        if name not in _REAL_COLUMNS:
            row[name] = checks.int_if_whole(value)
        elif isinstance(value, int):
            row[name] = float(value)
    if row["source"] is not None:  # The statistics are all that is known, where counts are lacking.
        row["published_ber"] = None if row["bits"] else row.get("ber")
        row["published_bler"] = None if row["frames"] else row.get("bler")
    return checked_point(row | {"code": row["code"] or "", "decoder": options})


def _link_options(row: Mapping[str, object]) -> dict[str, object]:
    """Return the options of a user's link that share a column with a field of the point."""
    return {name: row[name] for name in CHANNEL_COLUMNS if row[name] not in (None, False)}


def _value(cell: str) -> object:
    """Return the number, truth value, list, dictionary or text of a cell; None if it is empty."""
    if not cell or cell in _WORDS:
        return _WORDS.get(cell)
    if is_number(cell):
        return int(cell) if _INTEGER.fullmatch(cell) else float(cell)
    if cell.startswith(("[", "{")):
        try:
            return json.loads(cell)
        except (json.JSONDecodeError, RecursionError):
            return cell
    return original_text(cell)
