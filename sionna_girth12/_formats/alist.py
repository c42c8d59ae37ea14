"""MacKay's alist format, which lists the ones of a sparse matrix by columns and again by rows.

    N M                         the numbers of columns and rows
    dv_max dc_max               the largest column weight and row weight; some files omit this line
    N column weights
    M row weights
    N lines, each with the rows of one column, counted from 1
    M lines, each with the columns of one row

Zeros may pad the lists to one length. A non-binary alist begins with `N M q`, and has a value after
each index. `reduced_alist` reads files that leave out the weights or the rows' lists.
"""

import re
from collections.abc import Iterator
from typing import IO, NamedTuple, cast

import numpy as np
import scipy.sparse as sp

from .._algebra.fields import BinaryField, binary_field
from .._code.code import Code, structure_of
from .._support import checks
from .._support.types import Array
from . import reduced_alist
from .field_entries import field_elements
from .format_names import FieldNotation
from .plain.number_rows import NumberRows, first_true
from .read_options import ReadOptions
from .text import LineError, at_line, write_rows

_FIELD_COMMENT = re.compile(r"# values=(elements|exponents) polynomial=(0x[0-9a-f]{1,3})\b")


class _AlistVariant(NamedTuple):
    """How many numbers the first line has, and how many each entry of a list has."""

    size_count: int
    entry_width: int


_BINARY = _AlistVariant(size_count=2, entry_width=1)
_NONBINARY = _AlistVariant(size_count=3, entry_width=2)


class _AlistHeader(NamedTuple):
    """The shape, the column weights followed by the row weights, and where the lists begin."""

    rows: int
    columns: int
    weights: Array
    lists_start: int


def stated_field(text: str) -> tuple[FieldNotation | None, int | None]:
    """Return the notation and the primitive polynomial that `write` states in a comment."""
    comment = _FIELD_COMMENT.search(text) if "#" in text else None
    if comment is None:
        return None, None
    return cast(FieldNotation, comment[1]), int(comment[2], 16)


def count_entries(numbers: NumberRows, weights_start: int) -> int:
    """Return the sum of the column weights at `weights_start`, or 0 if the row weights disagree."""
    if len(numbers.values) < weights_start:
        return 0
    columns, rows = numbers.values[:2].tolist()
    weights = numbers.values[weights_start : weights_start + columns + rows]
    if min(columns, rows) < 1 or len(weights) < columns + rows or weights.min() < 0:
        return 0
    column_weights, row_weights = np.split(weights, [columns])
    if column_weights.max() > rows or row_weights.max() > columns:
        return 0
    return int(column_weights.sum()) if column_weights.sum() == row_weights.sum() else 0


def matches(numbers: NumberRows) -> bool:
    """Return whether the counts add up as in a binary alist, wherever the lines end."""
    return _find_weights(numbers, _BINARY) is not None


def matches_nonbinary(numbers: NumberRows) -> bool:
    """Return whether the counts add up as in a non-binary alist, wherever the lines end."""
    return _find_weights(numbers, _NONBINARY) is not None


def _find_weights(numbers: NumberRows, variant: _AlistVariant) -> int | None:
    """Return the position of the column weights, if they agree with the length of the lists."""
    for weights_start in (variant.size_count + 2, variant.size_count):
        entry_count = count_entries(numbers, weights_start)
        lists = numbers.values[weights_start + int(numbers.values[:2].sum()) :]
        if entry_count and np.count_nonzero(lists[:: variant.entry_width]) == 2 * entry_count:
            return weights_start
    return None


def _checks_line_ends(numbers: NumberRows, variant: _AlistVariant) -> bool:
    """Return whether the counts do not add up, and the line ends can help to locate the error."""
    is_on_one_line = len(numbers) == 1 and numbers.widths[0] > 3
    return not is_on_one_line and _find_weights(numbers, variant) is None


def read(numbers: NumberRows, options: ReadOptions) -> Code:
    """Read a binary alist, whole or reduced."""
    if _checks_line_ends(numbers, _BINARY):
        if numbers.widths[0] != 2:
            cause = f"a binary alist starts with two numbers, not {numbers.widths[0]}"
            raise numbers.error_in_row(0, f"{cause}; three numbers mean a non-binary one")
        if (reduced := reduced_alist.matrix_or_none(numbers)) is not None:
            return Code(reduced, **options.labels)
    matrix, _ = _read_lists(numbers, _BINARY)
    return Code(matrix, **options.labels)


def read_nonbinary(numbers: NumberRows, options: ReadOptions) -> Code:
    """Read an alist over GF(q)."""
    with at_line(numbers.line_numbers[0]):
        if _checks_line_ends(numbers, _NONBINARY) and numbers.widths[0] != 3:
            raise ValueError("a non-binary alist starts with three numbers: N M q")
        field = binary_field(int(numbers.values[2]), options.polynomial)
    matrix, index_positions = _read_lists(numbers, _NONBINARY)
    matrix.data = field_elements(numbers, index_positions + 1, field, options.values)
    return Code(matrix, field=field.order, polynomial=field.polynomial, **options.labels)


def _read_header(numbers: NumberRows, variant: _AlistVariant) -> _AlistHeader:
    """Read the sizes and the weights, and check them against each other and the size limits."""
    columns, rows = numbers.values[:2].tolist()
    with at_line(numbers.line_numbers[0]):
        checks.matrix_size(rows, columns)
    weights_start = _find_weights(numbers, variant) or variant.size_count + 2
    lists_start = weights_start + columns + rows
    if len(numbers.values) < lists_start:
        cause = "the file is cut short: it ends within the weights"
        raise numbers.error_at(len(numbers.values), cause)
    if _checks_line_ends(numbers, variant):
        ends = {"largest": weights_start, "column": weights_start + columns, "row": lists_start}
        for kind, end in ends.items():
            if end not in numbers.offsets:
                header = f"a header of {columns} columns and {rows} rows"
                raise numbers.error_at(end, f"the {kind} weights do not fit {header}")

    weights = numbers.values[weights_start:lists_start]
    max_weights = np.repeat([rows, columns], [columns, rows])
    is_possible = (weights >= 0) & (weights <= max_weights)
    numbers.require(np.arange(weights_start, lists_start), is_possible, "no weight can be {}")
    column_total = int(weights[:columns].sum())
    row_total = int(weights[columns:].sum())
    if column_total != row_total:
        cause = f"the column weights add up to {column_total}, the row weights to {row_total}"
        raise numbers.error_at(lists_start - 1, cause)
    with at_line(numbers.line_numbers[0]):
        checks.matrix_size(rows, columns, column_total)
    return _AlistHeader(rows, columns, weights, lists_start)


def _read_lists(numbers: NumberRows, variant: _AlistVariant) -> tuple[sp.csr_matrix, Array]:
    """Read the columns' lists and the rows' lists, and check that they describe one matrix.

    Returns:
        The matrix with a 1 for each entry, and for each entry in CSR order the position of its
        index in the columns' lists.
    """
    numbers.refuse_circulant_sums()
    values = numbers.values
    header = _read_header(numbers, variant)
    rows, columns = header.rows, header.columns
    column_weights, row_weights = np.split(header.weights, [columns])

    positions = np.arange(header.lists_start, len(values), variant.entry_width)
    positions = positions[values[positions] != 0]  # Zeros are padding.
    ends_within_entry = (len(values) - header.lists_start) % variant.entry_width != 0
    if len(positions) != header.weights.sum() or ends_within_entry:
        raise _wrong_length_error(numbers, positions, header, variant)
    in_columns, in_rows = np.split(positions, 2)
    numbers.require_index(in_columns, "row", rows)
    numbers.require_index(in_rows, "column", columns)

    # The key of an entry is row * columns + column, so sorted keys are in CSR order.
    column_keys = (values[in_columns] - 1) * columns + np.repeat(np.arange(columns), column_weights)
    row_keys = np.repeat(np.arange(rows), row_weights) * columns + values[in_rows] - 1
    column_order = np.argsort(column_keys, kind="stable")
    row_order = np.argsort(row_keys, kind="stable")
    sorted_in_columns = in_columns[column_order]
    sorted_in_rows = in_rows[row_order]
    twice = "index {} is listed twice"
    numbers.require(sorted_in_columns[1:], np.diff(column_keys[column_order]) != 0, twice)
    numbers.require(sorted_in_rows[1:], np.diff(row_keys[row_order]) != 0, twice)
    if (unmatched := first_true(~np.isin(column_keys, row_keys))) is not None:
        row = column_keys[unmatched] // columns + 1
        column = column_keys[unmatched] % columns + 1
        cause = f"column {column} lists row {row}, but row {row} does not list column {column}"
        raise numbers.error_at(in_columns[unmatched], f"the lists disagree: {cause}")
    if variant == _NONBINARY:
        values_agree = values[sorted_in_rows + 1] == values[sorted_in_columns + 1]
        numbers.require(sorted_in_rows + 1, values_agree, "the column's list disagrees with {}")

    ones = np.ones(len(row_keys), np.uint8)
    row_offsets = np.append(0, row_weights.cumsum())
    matrix = sp.csr_matrix((ones, row_keys[row_order] % columns, row_offsets), (rows, columns))
    return matrix, sorted_in_columns


def _wrong_length_error(
    numbers: NumberRows, positions: Array, header: _AlistHeader, variant: _AlistVariant
) -> LineError:
    """Return the error for lists with too many or too few indices, which stand at `positions`.

    It takes each line for one list, to find the first whose length is not its weight.
    """
    weights = header.weights
    line_of_index = np.searchsorted(numbers.offsets, positions, side="right")
    _, list_starts, list_lengths = np.unique(line_of_index, return_index=True, return_counts=True)
    nodes = np.flatnonzero(weights)  # A column or row of weight 0 has no list.
    compared = len(nodes)
    if len(list_lengths) < len(nodes):
        compared = max(len(list_lengths) - 1, 0)  # The file may end within its last list.
    wrong = first_true(list_lengths[:compared] != weights[nodes[:compared]])
    if wrong is not None:
        node = nodes[wrong]
        is_column = node < header.columns
        name = f"column {node + 1}" if is_column else f"row {node - header.columns + 1}"
        cause = f"{name} has weight {weights[node]}, but lists {list_lengths[wrong]} entries"
        return numbers.error_at(positions[list_starts[wrong]], f"{cause} (indices count from 1)")
    expected = weights.sum()
    if len(positions) > expected:
        cause = "there are more lists than the header announces"
        return numbers.error_at(positions[expected], cause)
    found = len(positions) - variant.entry_width + 1
    cause = f"the file is cut short: it ends after {found} of {expected} entries"
    return numbers.error_at(len(numbers.values), cause)


def write(code: Code, stream: IO[bytes], padded: bool, notation: FieldNotation) -> None:
    """Write a binary or non-binary alist. If `padded`, zeros fill the lists to one length."""
    by_rows = code.coefficients
    by_columns = by_rows.tocsc()
    rows, columns = by_rows.shape
    column_weights = np.diff(by_columns.indptr)
    row_weights = np.diff(by_rows.indptr)
    max_column_weight = int(column_weights.max())
    max_row_weight = int(row_weights.max())
    if padded:
        checks.dense_size("the padded lists", (columns, max_column_weight), "pass padded=False")
        checks.dense_size("the padded lists", (rows, max_row_weight), "pass padded=False")

    field = structure_of(code).field
    sizes = [columns, rows] if field is None else [columns, rows, field.order]
    write_rows(stream, [sizes, [max_column_weight, max_row_weight]])
    write_rows(stream, [column_weights.tolist(), row_weights.tolist()])
    for matrix, max_weight in ((by_columns, max_column_weight), (by_rows, max_row_weight)):
        min_length = max(max_weight, 1) if padded else 0
        write_rows(stream, _index_lists(matrix, min_length, field, notation))
    if field is not None:  # It comes last, where readers that know no comments have stopped.
        stream.write(f"# values={notation} polynomial={field.polynomial:#x}\n".encode())


def _index_lists(
    matrix: sp.csr_matrix | sp.csc_matrix,
    min_length: int,
    field: BinaryField | None,
    notation: FieldNotation,
) -> Iterator[list[int]]:
    """Yield the list of each row of a CSR matrix, or of each column of a CSC matrix."""
    entries = matrix.indices[:, None] + 1
    if field is not None:
        values = matrix.data if notation == "elements" else field.logs[matrix.data]
        entries = np.column_stack([entries, values])
    for node_entries in np.split(entries, matrix.indptr[1:-1]):
        padding = [0] * (min_length - len(node_entries)) * entries.shape[1]
        yield node_entries.ravel().tolist() + padding
