"""The base graphs of 5G NR, as 3GPP TS 38.212 prints them in its tables 5.3.2-2 and 5.3.2-3.

Each line is one nonzero block: its row, its column, and its shift for each of the eight sets of
lifting sizes. The row may be left out where it is that of the line above.
"""

from typing import NamedTuple

import numpy as np

from .._code.code import Code
from .._support.types import Array
from .plain.number_rows import NumberRows, first_true
from .qc import code_from_blocks
from .read_options import ReadOptions

#: Set i holds the lifting sizes (2i + 1) · 2^j.
_SET_COUNT = 8
_MAX_LIFTING_SIZE = 384
#: A row, a column, and a shift for each set.
_FULL_LINE_WIDTH = _SET_COUNT + 2


class _BaseGraphBlocks(NamedTuple):
    """The nonzero blocks: `rows` and `columns` are `[blocks]`, and `shifts` is `[blocks, 8]`."""

    rows: Array
    columns: Array
    shifts: Array


def matches(numbers: NumberRows) -> bool:
    """Return whether the lines are the blocks of a base graph, in row-major order."""
    try:
        rows, columns, _ = _read_blocks(numbers)
    except ValueError:
        return False
    starts_next_row = np.diff(rows) == 1
    continues_row = (np.diff(rows) == 0) & (np.diff(columns) > 0)
    is_in_order = rows[0] == 0 and (starts_next_row | continues_row).all()
    # Lines of ten numbers may also be an exponent table, but that would not be taller than wide.
    is_no_table = len(rows) > _FULL_LINE_WIDTH or (not numbers.is_rectangular and rows[-1] > 0)
    return bool(is_in_order and is_no_table and continues_row.any())


def read(numbers: NumberRows, options: ReadOptions) -> Code:
    """Lift the base graph by `options.lifting_size`, with the shifts of that size's set."""
    numbers.refuse_circulant_sums()
    rows, columns, shifts = _read_blocks(numbers)
    lifting_size = options.lifting_size or 0
    set_index = _set_index(lifting_size)
    line_ends = numbers.offsets[-len(rows) :] - 1
    keys = rows * (columns.max() + 1) + columns
    numbers.require_distinct(line_ends, keys, "this block is listed twice")
    return code_from_blocks(rows, columns, shifts[:, set_index], lifting_size, options)


def _set_index(lifting_size: int) -> int:
    """Return the index of the set that holds `lifting_size`, which is 0 if none was given."""
    odd_factor = lifting_size
    while odd_factor > 0 and odd_factor % 2 == 0:
        odd_factor //= 2
    if not 2 <= lifting_size <= _MAX_LIFTING_SIZE or odd_factor >= 2 * _SET_COUNT:
        given = f", not {lifting_size}" if lifting_size else ""
        raise ValueError(
            "it is a base graph of TS 38.212, whose shifts depend on Z; pass a lifting_size that "
            f"is 2, 3, 5, 7, 9, 11, 13 or 15 times a power of 2, up to {_MAX_LIFTING_SIZE}{given}"
        )
    return odd_factor // 2


def _read_blocks(numbers: NumberRows) -> _BaseGraphBlocks:
    """Read one block from each line, below the labels 0 to 7 of the sets if they are there."""
    has_set_labels = len(numbers) > 1 and numbers.row(0) == list(range(_SET_COUNT))
    first_row = 1 if has_set_labels else 0
    widths = numbers.widths[first_row:]
    states_row = widths == _FULL_LINE_WIDTH
    is_block = states_row | (widths == _FULL_LINE_WIDTH - 1)
    is_block[0] = states_row[0]
    if (wrong := first_true(~is_block)) is not None:
        cause = f"a block has a row, a column and {_SET_COUNT} shifts, not {widths[wrong]} numbers"
        raise numbers.error_in_row(first_row + wrong, cause)
    for row, layout in numbers.cell_layouts.items():
        cells = layout.filled_cells
        if row >= first_row and cells[-1] - cells[0] >= len(cells):
            raise numbers.error_in_row(row, "a cell is empty")
    positions = np.arange(numbers.offsets[first_row], len(numbers.values))
    numbers.require(positions, numbers.values[positions] >= 0, "{} is not an index or a shift")

    line_ends = numbers.offsets[first_row + 1 :]
    stated_rows = numbers.values[line_ends[states_row] - _FULL_LINE_WIDTH]
    return _BaseGraphBlocks(
        rows=stated_rows[np.cumsum(states_row) - 1],
        columns=numbers.values[line_ends - _SET_COUNT - 1],
        shifts=numbers.values[line_ends[:, None] + np.arange(-_SET_COUNT, 0)],
    )
