"""Deciding how rows of integers describe a matrix: as an alist, an exponent table, a list, ...

Such a *layout* has no signature, so it is recognised by its counts. The layouts whose header counts
the numbers below it are tried first, since they cannot fit by chance.
"""

import re
from collections.abc import Callable
from functools import partial

import scipy.sparse as sp

from .._code.code import Code
from . import (
    alist,
    compressed_columns,
    coordinates,
    dense,
    dvb_addresses,
    nonbinary_rows,
    nr_base_graph,
    qc,
    reduced_alist,
    row_lists,
)
from .field_entries import FIELD_ORDERS
from .format_names import ReadFormat
from .plain import table_labels
from .plain.number_rows import NumberRows, refuse_remarks
from .read_options import ReadOptions
from .remedies import UNKNOWN_LAYOUT, AmbiguousFileError, Remedy
from .text import LineError

READERS: dict[ReadFormat, Callable[[NumberRows, ReadOptions], Code]] = {
    "alist": alist.read,
    "nb-alist": alist.read_nonbinary,
    "nb-rows": nonbinary_rows.read,
    "qc": partial(qc.read, z_first=False),
    "qc-zfirst": partial(qc.read, z_first=True),
    "qc-bare": qc.read_bare,
    "nr": nr_base_graph.read,
    "dvb": dvb_addresses.read,
    "csc": compressed_columns.read,
    "dense": dense.read,
    "rows": row_lists.read,
    "coordinates": coordinates.read,
}
#: These count their own numbers, so a line of text that was skipped cannot be a lost row.
_SELF_CHECKING_LAYOUTS = ("alist", "nb-alist", "nb-rows", "qc", "qc-zfirst", "csc")
#: An exponent table with fewer numbers than this may add up like an alist by chance.
_MIN_NUMBERS_OF_CERTAIN_ALIST = 24
#: A line such as "punctured columns: 2 3".
_RATE_MATCHING_NOTE = re.compile(r"(?:punctur|shorten)\w*[^\d,.;]*[:=\]][\s\[({]*\d", re.IGNORECASE)


def read(numbers: NumberRows, options: ReadOptions) -> Code:
    """Read rows of integers in the layout that `options.format` names, or that they match."""
    layout = _layout_of(numbers, options)
    if layout not in _SELF_CHECKING_LAYOUTS and not row_lists.has_shape_and_numbered_rows(numbers):
        refuse_remarks(numbers)
    try:
        code = READERS[layout](numbers, options)
    except ValueError as error:
        if numbers.remarks and numbers.remarks[0].number < numbers.line_numbers[-1]:
            refuse_remarks(numbers)
        if layout in _SELF_CHECKING_LAYOUTS:
            table_labels.refuse_damaged_first_line(numbers)
        is_only_a_guess = layout == "dense" and not (
            numbers.is_binary or options.format or options.values
        )
        if is_only_a_guess and isinstance(error, LineError) and UNKNOWN_LAYOUT not in str(error):
            remedies = []
            if dvb_addresses.resembles(numbers):
                advice = "pass format='dvb' if each line has the parity addresses of 360 bits"
                remedies.append(Remedy(advice, {"format": "dvb"}))
            raise AmbiguousFileError(error, *remedies) from None
        raise
    for line in (*numbers.titles, *numbers.remarks):
        if _RATE_MATCHING_NOTE.search(line.text):
            options.warnings.append(
                f"line {line.number} mentions puncturing or shortening, but was skipped as text"
            )
    return code


def _layout_of(numbers: NumberRows, options: ReadOptions) -> ReadFormat:
    """Return the layout of the numbers, or for damaged ones the layout that best explains them."""
    if options.format in READERS:
        return options.format
    bare_table: ReadFormat = "dense" if options.lifting_size is None else "qc-bare"
    if numbers.is_rectangular and numbers.is_binary:
        return bare_table
    if layout := _self_checking_layout(numbers, options):
        return layout
    if table_labels.count_shape_lines(numbers):
        return bare_table
    announced = _announced_layout(numbers, options)
    if announced and _first_full_line_agrees(numbers, announced):
        return announced
    is_nonbinary_table = numbers.is_rectangular and options.values and options.polynomial
    if options.lifting_size is None and not is_nonbinary_table:
        try:
            return _list_layout(numbers, options) or announced or bare_table
        except AmbiguousFileError:
            refuse_remarks(numbers)
            raise
    return announced or bare_table


def _self_checking_layout(numbers: NumberRows, options: ReadOptions) -> ReadFormat | None:
    """Return the layout whose counts all add up, if there is one."""
    if nr_base_graph.matches(numbers):
        return "nr"
    if compressed_columns.matches(numbers):
        return "csc"
    if layout := _qc_layout(numbers):
        return layout
    if _may_match_by_chance(numbers, options):
        return None
    if alist.matches(numbers):
        return "alist"
    if alist.matches_nonbinary(numbers):
        return "nb-alist"
    if nonbinary_rows.matches(numbers):
        return "nb-rows"
    if reduced_alist.matrix_or_none(numbers) is not None:
        return "alist"
    if options.lifting_size is None and row_lists.has_shape_and_numbered_rows(numbers):
        return "rows"
    return None


def _may_match_by_chance(numbers: NumberRows, options: ReadOptions) -> bool:
    """Return whether the counts of an alist would prove nothing here.

    For example, any eight ones add up like the alist of the 1 × 1 matrix [1].
    """
    if numbers.is_binary:
        return bool(numbers.cell_layouts) or numbers.widths[0] != 2
    is_small = len(numbers.values) < _MIN_NUMBERS_OF_CERTAIN_ALIST
    return bool(options.lifting_size and numbers.is_rectangular and is_small)


def _may_have_header(numbers: NumberRows, size_count: int) -> bool:
    """Return whether the first line can be a header of this many positive sizes."""
    if len(numbers) == 1 or numbers.widths[0] != size_count or min(numbers.row(0)) < 1:
        return False
    cells = numbers.filled_cells(0)
    are_adjacent = cells[-1] - cells[0] < size_count
    next_rows_have_empty_cells = 1 in numbers.cell_layouts or 2 in numbers.cell_layouts
    return are_adjacent or not next_rows_have_empty_cells


def _qc_layout(numbers: NumberRows) -> ReadFormat | None:
    """Return "qc" or "qc-zfirst" if the first three numbers give the shape of the table below."""
    if numbers.widths[0] != 3 or len(numbers) == 1 or min(numbers.row(0)) < 1:
        return None
    first_size, rows, last_size = numbers.row(0)
    if len(numbers) - 1 not in (rows, rows + 1):  # A row of puncturing flags may follow.
        return None
    if numbers.is_enclosed and numbers.is_rectangular:
        return None
    widths = []
    if (numbers.widths[1:] == numbers.widths[1]).all():
        widths.append(int(numbers.widths[1]))
    if numbers.cell_layouts and _may_have_header(numbers, 3):
        widths.append(max(numbers.cell_count(row) for row in range(1, len(numbers))))
    for width in widths:
        if width == first_size:
            return "qc"
        if width == last_size:
            return "qc-zfirst"
    return None


def _announced_layout(numbers: NumberRows, options: ReadOptions) -> ReadFormat | None:
    """Return the layout that the first lines suggest, although its counts do not add up."""
    values = numbers.values
    has_lifting_size = options.lifting_size is not None
    if len(numbers) == 1 and len(values) > 8 and not has_lifting_size:
        return "alist" if values.min() >= 0 and values[:4].all() else None
    if numbers.is_rectangular:  # The only rectangular alist is that of a 2 × 2 zero matrix.
        return "alist" if values.tolist() == [2, 2, *[0] * 6] and not has_lifting_size else None
    if table_labels.first_row_is_numbering(numbers) and numbers.widths[1] in (3, 4):
        return None  # The three numbers label the columns of a table.
    if has_lifting_size and numbers.cell_layouts:
        return None  # Empty cells make the rows of an exponent table differ in length.
    has_largest_weights = numbers.widths[1] == 2
    if _may_have_header(numbers, 2):
        return "alist" if has_largest_weights else None
    if not _may_have_header(numbers, 3):
        return None
    if has_largest_weights:
        return "nb-alist"
    if values[2] in FIELD_ORDERS and nonbinary_rows.resembles(numbers):
        return "nb-rows"
    return "qc-zfirst" if numbers.widths[1] == values[2] != values[0] else "qc"


def _first_full_line_agrees(numbers: NumberRows, layout: ReadFormat) -> bool:
    """Return whether the first line with a number for each column is as long as the header says."""
    row = 2 if layout in ("alist", "nb-alist") else 1
    columns = numbers.values[2 if layout == "qc-zfirst" else 0]
    return len(numbers) <= row + 1 or numbers.widths[row] == columns


def _list_layout(numbers: NumberRows, options: ReadOptions) -> ReadFormat | None:
    """Return "coordinates" or "rows" if the numbers so describe a typical parity-check matrix.

    Almost any numbers can be read as indices, so the resulting matrix is the only evidence.

    Raises:
        AmbiguousFileError: The matrix uses every row and column, but is not typical.
    """
    matrix = _matrix_or_none(coordinates.read_matrix, numbers, options.header)
    if matrix is not None:
        is_transposed_list = numbers.widths[0] > 3
        if _is_typical(matrix, options) and not is_transposed_list:
            return "coordinates"
        if _uses_all_nodes(matrix) and (not is_transposed_list or matrix.shape[0] > 2):
            advice = "pass format='coordinates' if each line is the row and column of a 1"
            remedies = [Remedy(advice, {"format": "coordinates"})]
            if numbers.widths[-1] == 2:
                advice = "pass format='rows' if each line has a row's columns"
                remedies.append(Remedy(advice, {"format": "rows"}))
            raise _list_error(matrix, remedies)

    matrix = _matrix_or_none(row_lists.read_matrix, numbers, options.header)
    if matrix is None or not _uses_all_nodes(matrix):
        return None
    if row_lists.may_have_unread_header(numbers, matrix):
        return None
    may_be_exponents = numbers.is_rectangular and len(numbers) <= numbers.widths[0]
    is_ambiguous = may_be_exponents or row_lists.may_have_row_numbers(numbers, matrix)
    if _is_typical(matrix, options) and not is_ambiguous:
        return "rows"
    advice = "pass format='rows' if each line lists the columns of one row"
    remedies = [Remedy(advice, {"format": "rows"})]
    if may_be_exponents:
        arguments = {"format": "qc-bare", "lifting_size": int(numbers.values.max()) + 1}
        remedies.append(Remedy("pass format='qc-bare' if they are shifts", arguments))
    raise _list_error(matrix, remedies)


def _matrix_or_none(
    read_matrix: Callable[[NumberRows, bool | None], sp.csr_matrix],
    numbers: NumberRows,
    header: bool | None,
) -> sp.csr_matrix | None:
    """Return the matrix that a reader finds, with or without a header unless the user chose."""
    for guess in (None, False, True) if header is None else (header,):
        try:
            return read_matrix(numbers, guess)
        except ValueError:
            continue
    return None


def _uses_all_nodes(matrix: sp.csr_matrix) -> bool:
    """Return whether a matrix has several rows, and no row or column of weight 0."""
    return matrix.shape[0] > 1 and matrix.getnnz(axis=0).all() and matrix.getnnz(axis=1).all()


def _is_typical(matrix: sp.csr_matrix, options: ReadOptions) -> bool:
    """Return whether a matrix is wide, uses all nodes, and has a mean column weight from 1.5 up."""
    rows, columns = matrix.T.shape if options.transpose else matrix.shape
    return 3 <= rows < columns and matrix.nnz >= 1.5 * columns and _uses_all_nodes(matrix)


def _list_error(matrix: sp.csr_matrix, remedies: list[Remedy]) -> AmbiguousFileError:
    """Return the error for numbers that may be the indices of this matrix."""
    rows, columns = matrix.shape
    if rows > columns:
        advice = f"{remedies[0].advice} (with transpose=True if the file swaps rows and columns)"
        remedies = [remedies[0]._replace(advice=advice), *remedies[1:]]
    cause = (
        f"it is not a matrix of zeros and ones, but may list the entries of a {rows} × {columns} "
        "one"
    )
    return AmbiguousFileError(cause, *remedies)
