"""Excel's .xlsx workbooks, read through openpyxl.

Each sheet is a variable. It is turned into lines of text with tabs between the cells, and parsed
like any other text.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from functools import partial

from ..._support import checks
from ..compression import archive_errors, check_expanded_size
from ..plain.cells import is_number
from ..plain.number_rows import NumberRows, rows_from_lines
from ..text import LineError, NumberedLine, without_comments
from .variables import StoredVariable, Variables, library_errors

#: Excel's own limit.
_MAX_ROWS = 2**20
#: A cell takes at least 8 bytes here, where a dense binary matrix takes 1 an entry.
_MAX_CELLS = checks.MAX_DENSE_ENTRIES // 8
#: Stands for the value of a cell that holds a formula.
_FORMULA = object()
#: The cells of each row that is not empty, by its number from 1. An empty cell is None.
_SheetRows = dict[int, Sequence[object]]


def matches(data: bytes) -> bool:
    """Return whether a zip archive is an .xlsx workbook. Raise for .xlsb and .ods."""
    with archive_errors(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
    if "xl/workbook.bin" in names or "content.xml" in names:
        raise ValueError(
            "the only workbook format that can be read is .xlsx; save it as .xlsx or .csv"
        )
    return "[Content_Types].xml" in names


def variables(data: bytes) -> Variables:
    """Return the sheets that are not empty. Those with a table of numbers count as matrices."""
    with archive_errors(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_expanded_size(sum(member.file_size for member in archive.infolist()))
    sheets = _read_sheets(data, with_results=False)
    has_formulas = any(_FORMULA in row for rows in sheets.values() for row in rows.values())
    results = _read_sheets(data, with_results=True) if has_formulas else sheets
    return {
        name: StoredVariable(
            "matrix" if _has_table(rows.values()) else "vector",
            partial(_parse_sheet, rows, results[name]),
        )
        for name, rows in sheets.items()
        if rows
    }


def _read_sheets(data: bytes, with_results: bool) -> dict[str, _SheetRows]:
    """Return each sheet by name. A formula gives its stored result, or else `_FORMULA`."""
    import openpyxl

    sheets: dict[str, _SheetRows] = {}
    with library_errors("the workbook"), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=with_results, keep_links=False
        )
        cell_count = 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs state them wrongly.
            sheets[sheet.title] = {}
            for number, cells in enumerate(sheet.iter_rows(), 1):
                cell_count += len(cells)
                if number > _MAX_ROWS or cell_count > _MAX_CELLS:
                    raise ValueError(
                        f"it is past the limit of {_MAX_ROWS:,} rows or {_MAX_CELLS:,} cells"
                    )
                row = [_cell_value(cell.value, cell.data_type) for cell in cells]
                if any(value is not None for value in row):
                    sheets[sheet.title][number] = row
    return sheets


def _cell_value(value: object, data_type: str) -> object:
    if data_type == "f":
        return _FORMULA
    is_empty_result = value is None and data_type == "str"  # A formula gave the empty string.
    return "" if is_empty_result else value


def _has_table(rows: Iterable[Sequence[object]]) -> bool:
    """Return whether two rows have two numbers each, which a sheet of notes seldom has."""

    def is_entry(value: object) -> bool:
        return value is _FORMULA or bool(re.fullmatch(r"(?i)[-\d.&]+|true|false", str(value)))

    return sum(sum(map(is_entry, row)) > 1 for row in rows) > 1


def _parse_sheet(rows: _SheetRows, results: _SheetRows) -> NumberRows:
    """Parse a sheet. `results` has the same cells as `rows`, with each formula's result."""
    texts: dict[int, list[str]] = {}
    for number, row in rows.items():
        values = results.get(number, [None] * len(row))
        if any(cell is _FORMULA and value is None for cell, value in zip(row, values, strict=True)):
            raise LineError(number, "a formula has no stored result; open and save the workbook")
        texts[number] = ["" if value is None else " ".join(str(value).split()) for value in values]
    numbers = rows_from_lines(_as_lines(texts))
    numbers.is_worksheet = True
    return numbers


def _as_lines(texts: dict[int, list[str]]) -> list[NumberedLine]:
    """Join the cells of each row, without the empty columns on either side of the numbers."""

    def has_number(row: list[str]) -> bool:
        return any(re.match(r"-?\d", cell) or is_number(cell) for cell in row)

    used_columns = {
        column
        for row in filter(has_number, texts.values())
        for column, cell in enumerate(row)
        if cell
    }
    start = min(used_columns, default=0)
    end = max(used_columns, default=0) + 1
    lines = []
    for number, row in texts.items():
        cells = (row + [""] * end)[start:end]
        if len(cells) == 1:
            line = cells[0]  # Whole lines of text were pasted into one column.
        else:  # Several numbers in one cell must not pass for several cells.
            line = "\t".join(re.sub(r"(?<=\d)[ ,;|]+(?=[-\d])", "_", cell) for cell in cells)
        lines.append(NumberedLine(number, without_comments(line)))
    return lines
