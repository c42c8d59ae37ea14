"""Empty rows and columns that cut a table in two, so that a part may not belong to the matrix.

People keep column weights, a puncturing pattern or a second matrix below a table or beside it.
"""

import numpy as np

from ..._support.types import Array
from ..read_options import ReadOptions
from .entry_table import EntryTable
from .number_rows import first_true


def rows_after_breaks(table: EntryTable) -> Array:
    """Return the rows of a table that have more blank lines above them than the others have."""
    line_steps = np.diff(table.numbers.line_numbers[table.first_row :])
    if line_steps.size == 0:
        return line_steps
    return np.flatnonzero(line_steps > line_steps.min()) + 1


def check_unbroken(table: EntryTable, options: ReadOptions, holds_exponents: bool) -> None:
    """Refuse a spreadsheet whose table is cut in two, and warn of a text file whose table is.

    Text is often spaced out for the eye alone. An empty row in a CSV file counts as a spreadsheet's
    only among exponents: below a binary matrix, other numbers give themselves away.
    """
    numbers = table.numbers
    if numbers.is_enclosed or table.entries.shape[0] < 2:
        return
    if (row := _row_after_last_break(table, holds_exponents)) is not None:
        cause = "the numbers from here on are separated from those above"
    elif (column := _column_after_only_break(table)) is not None:
        row = 0
        cause = f"an empty column separates the first {column} columns from the rest"
    else:
        return
    is_spreadsheet = numbers.is_worksheet or (numbers.has_empty_row and holds_exponents)
    format_is_stated = options.format in ("dense", "qc-bare")
    if is_spreadsheet and not format_is_stated:
        advice = "move them elsewhere, or close the gap if they belong to the table"
        raise table.error_in_row(row, f"{cause}; {advice}")
    if is_spreadsheet or not format_is_stated:
        warning = table.error_in_row(row, f"{cause}, but were read as part of the same table")
        options.warnings.append(str(warning))


def _row_after_last_break(table: EntryTable, holds_exponents: bool) -> int | None:
    """Return the row after the last break, or None if there is no suspicious one.

    A binary matrix in three or more parts of one height is taken for the block rows of one code.
    """
    breaks = rows_after_breaks(table)
    block_heights = np.diff([0, *breaks, len(table.entries)])
    are_block_rows = not holds_exponents and len(block_heights) > 2 and len(set(block_heights)) == 1
    return None if len(breaks) == 0 or are_block_rows else int(breaks[-1])


def _column_after_only_break(table: EntryTable) -> int | None:
    """Return how many numbers stand left of an empty column, if all rows have just that gap."""
    numbers = table.numbers
    rows = range(table.first_row, len(numbers))
    layout = numbers.cell_layouts.get(rows[0])
    if layout is None or (layout.separator == "\t" and not numbers.is_worksheet):
        return None
    is_gap = np.diff(layout.filled_cells) > 1
    if np.count_nonzero(is_gap) != 1:
        return None
    if any(numbers.filled_cells(row) != layout.filled_cells for row in rows):
        return None
    last_before_gap = first_true(is_gap)
    return last_before_gap + 1 if last_before_gap else None  # One number alone is a row label.
