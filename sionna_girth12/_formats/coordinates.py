"""Coordinate lists: a line for each 1, with its row, its column and perhaps its value.

Indices count from 0 if a 0 occurs, and else from 1. The shape of the matrix may come first, with or
without the number of entries. As in MATLAB's `spconvert`, a last entry of value 0 can also give it.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .._algebra.graph import ones_at
from .._code.code import Code
from .._support import checks
from .._support.types import Array
from .plain.number_rows import NumberRows
from .plain.table_labels import check_titles
from .qc import code_from_blocks
from .read_options import ReadOptions
from .remedies import AmbiguousFileError, Remedy


class _CoordinateList(NamedTuple):
    """The entries' rows and columns from 0, and where their values stand, if the file has any."""

    rows: Array
    columns: Array
    value_positions: Array | None
    shape: tuple[int, int]


def read(numbers: NumberRows, options: ReadOptions) -> Code:
    """Read a coordinate list. With a lifting size and a value above 1, the values are shifts."""
    check_titles(numbers, options.header)
    entries = _read_entries(numbers, options.header)
    if options.lifting_size and entries.value_positions is not None:
        shifts = numbers.values[entries.value_positions]
        if shifts.max() > 1:
            size = options.lifting_size
            return code_from_blocks(entries.rows, entries.columns, shifts, size, options)
    return Code(_binary_matrix(numbers, entries), **options.labels)


def read_matrix(numbers: NumberRows, header: bool | None) -> sp.csr_matrix:
    """Return the binary matrix. `header` says whether the first line is its shape, if known."""
    return _binary_matrix(numbers, _read_entries(numbers, header))


def _binary_matrix(numbers: NumberRows, entries: _CoordinateList) -> sp.csr_matrix:
    if entries.value_positions is None:
        return ones_at(entries.rows, entries.columns, entries.shape)
    values = numbers.values[entries.value_positions]
    is_one = values == 1
    numbers.require(entries.value_positions, is_one | (values == 0), "{} is not 0 or 1")
    return ones_at(entries.rows[is_one], entries.columns[is_one], entries.shape)


def _read_entries(numbers: NumberRows, header: bool | None) -> _CoordinateList:
    """Read the entries, and check that they are distinct and lie within the stated shape."""
    numbers.refuse_circulant_sums()
    positions, stated_sizes = _entry_positions(numbers, header)
    index_positions = positions[:, :2]
    indices = numbers.values[index_positions]
    numbers.require(
        index_positions.ravel(), indices.ravel() >= 0, "{} is not a row or column index"
    )
    if 0 not in indices:
        indices = indices - 1
    needed = (indices.max(axis=0) + 1).tolist()
    shape = _shape_with_room(stated_sizes or needed, needed)
    if shape is None:
        cause = f"the entries need {needed[0]} rows and {needed[1]} columns"
        raise numbers.error_in_row(0, f"{cause}, more than this announces")
    checks.matrix_size(*shape, len(positions))

    rows, columns = indices.T
    value_positions = positions[:, 2] if positions.shape[1] == 3 else None
    keys = rows * shape[1] + columns
    if value_positions is not None and numbers.values[value_positions[-1]] == 0:
        keys[-1] = -1  # This entry may only give the shape, so it may repeat another.
    numbers.require_distinct(positions[:, 0], keys, "this entry of row {} is listed twice")
    return _CoordinateList(rows, columns, value_positions, shape)


def _shape_with_room(sizes: list[int], needed: list[int]) -> tuple[int, int] | None:
    """Return the two sizes in an order that has room for the `needed` rows and columns, if any."""
    for rows, columns in (sizes, sizes[::-1]):
        if rows >= needed[0] and columns >= needed[1]:
            return rows, columns
    return None


def _entry_positions(numbers: NumberRows, header: bool | None) -> tuple[Array, list[int]]:
    """Return the `[entries, 2 or 3]` positions, and the two sizes above them or an empty list."""
    width = int(numbers.widths[-1])
    if len(numbers) in (2, 3) and numbers.is_rectangular and width > 3:
        # The list is transposed: one line has all rows, the next all columns.
        return np.arange(len(numbers.values)).reshape(-1, width).T, []
    if width not in (2, 3):
        cause = f"an entry is a row, a column and perhaps a value, not {width} numbers"
        raise numbers.error_in_row(len(numbers), cause)
    has_shape_line = len(numbers) > 1 and _first_line_is_shape(numbers, header)
    first_row = 1 if has_shape_line else 0
    entry_count = len(numbers) - first_row
    numbers.rectangle(first_row, entry_count, width)
    sizes = numbers.row(0) if has_shape_line else []
    if len(sizes) == 3 and sizes[2] != entry_count:
        raise numbers.error_in_row(0, f"it announces {sizes[2]} entries, but {entry_count} follow")
    return numbers.offsets[first_row:-1, None] + np.arange(width), sizes[:2]


def _first_line_is_shape(numbers: NumberRows, header: bool | None) -> bool:
    """Return whether the first line is the shape and not an entry. Raise if it may be either."""
    first_line = numbers.row(0)
    width = int(numbers.widths[-1])
    if header is False or len(first_line) not in (2, 3):
        return False
    if len(first_line) != width or (header and not numbers.titles):
        return True
    indices = numbers.rectangle(1, len(numbers) - 1, width)[:, :2]
    needed = indices.max(axis=0) + 1 if 0 in indices else indices.max(axis=0)
    if _shape_with_room(first_line[:2], needed.tolist()) is None:
        return False
    if width == 3:
        return first_line[2] > 1  # It is the number of entries, and not a value.
    sort_orders = np.lexsort(indices.T), np.lexsort(indices.T[::-1])
    is_sorted = len(indices) > 3 and any((np.diff(order) == 1).all() for order in sort_orders)
    if header or is_sorted:  # As an entry, the first line would break that order.
        return True
    raise AmbiguousFileError(
        numbers.error_in_row(0, "this may be the matrix's shape or an entry"),
        Remedy("pass header=True for the shape", {"header": True}),
        Remedy("pass header=False for an entry", {"header": False}),
    )
