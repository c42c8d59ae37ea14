"""A non-binary code in two tables of one shape, as the BeiDou signal documents define theirs.

Row i of the first table lists the columns of the nonzero entries in row i of the matrix, from 0 if
a 0 occurs and else from 1. The second table has the values of those entries.
"""

import numpy as np
import scipy.sparse as sp

from .._code.code import Code
from .._support import checks
from .field_entries import field_elements, field_for
from .plain.number_rows import NumberRows, first_true
from .read_options import ReadOptions


def read(column_table: NumberRows, value_table: NumberRows, options: ReadOptions) -> Code:
    """Read the two tables. The column -1, or column 0 with the element 0, pads a short row."""
    column_table.refuse_circulant_sums()
    value_table.refuse_circulant_sums()
    if not np.array_equal(column_table.widths, value_table.widths):
        raise ValueError("the table of columns and the table of values differ in shape")
    if column_table.is_binary:
        raise ValueError("the table of columns holds only 0 and 1, so it is a matrix itself")
    is_padding = column_table.values == -1
    if options.values == "elements":
        is_padding |= (column_table.values == 0) & (value_table.values == 0)
    positions = np.flatnonzero(~is_padding)
    row = np.repeat(np.arange(len(column_table)), column_table.widths)[positions]
    column = column_table.values[positions]
    column_table.require(positions, column >= 0, "{} is not a column index")
    first_column = 0 if 0 in column else 1
    column = column - first_column
    shape = len(column_table), int(column.max(initial=-1)) + 1
    checks.matrix_size(*shape, len(column))
    column_table.require_distinct(positions, row * shape[1] + column, "column {} is listed twice")
    if (unused := first_true(np.bincount(column) == 0)) is not None:
        raise ValueError(
            f"no row lists column {unused + first_column}; "
            "variable must name the table of columns first, and then that of values"
        )
    field = field_for(value_table.values[positions], options.values, options)
    elements = field_elements(value_table, positions, field, options.values)
    matrix = sp.csr_matrix((elements, (row, column)), shape)
    return Code(matrix, field=field.order, polynomial=field.polynomial, **options.labels)
