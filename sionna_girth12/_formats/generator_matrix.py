"""Files that hold a generator matrix G: finding a parity-check matrix, and noticing such files.

A parity-check matrix H of the code is any basis of the null space of G. For a systematic
G = [I P], over a field of characteristic 2, it is H = [Pᵀ I].
"""

import re

import numpy as np
import scipy.sparse as sp

from .._code.code import Code, structure_of
from .._support import checks
from .._support.types import Array
from .read_options import ReadOptions

#: Of a random parity part half the entries are ones, and of an LDPC matrix far fewer.
_MIN_DENSITY = 0.25
#: Textbook parity-check matrices with fewer rows, such as Hamming codes', are often [I P].
_MIN_ROWS_TO_JUDGE_BY_FORM = 5
#: Whole words in the name of a file or a variable. The G of 5G or of ITU-T's G.hn is none.
_PARITY_CHECK_NAME = re.compile(r"(?i)(?<![a-z0-9])(?:h|pcm|parity|checks?)(?![a-z0-9])")
_GENERATOR_NAME = re.compile(
    r"(?<![A-Za-z0-9])(?:G|(?i:gen|generator))(?i:[ _-]?mat(?:rix)?)?(?![A-Za-z0-9.])"
)


def code_generated_by(loaded: Code, options: ReadOptions) -> Code:
    """Return the code spanned by the rows of the matrix that `loaded` holds in the place of H.

    If that matrix is systematic, the code encodes a message u to u·G.
    """
    generator = structure_of(loaded).matrix
    k, n = generator.shape
    labels = options.labels | {"punctured": loaded.punctured}
    info_columns = _identity_columns(generator)
    if info_columns is not None and k < n:
        parity_columns = np.delete(np.arange(n), info_columns)
        identity = sp.identity(n - k, np.uint8)
        systematic = sp.hstack([generator[:, parity_columns].T, identity], "csc")
        pcm = systematic[:, np.argsort(np.concatenate([info_columns, parity_columns]))]
        symbol_bits = loaded.field.bit_length() - 1
        info_bits = symbol_bits * info_columns[:, None] + np.arange(symbol_bits)
        labels["info_positions"] = info_bits.ravel()
        return Code(pcm, field=loaded.field, polynomial=loaded.polynomial, **labels)

    if loaded.field > 2:
        raise ValueError("a non-binary generator matrix must be systematic, such as [I P]")
    dual_code = Code(generator)
    if dual_code.k == 0:
        raise ValueError(
            f"the {k} × {n} generator matrix spans every word, so the code has no parity checks"
        )
    checks.dense_size("its parity-check matrix", (dual_code.k, n), "load a systematic matrix")
    options.warnings.append(
        "its generator matrix is not systematic, so the code has the same codewords "
        "but assigns other messages to them"
    )
    return Code(dual_code.generator_matrix, **labels)


def _identity_columns(matrix: sp.csr_matrix) -> Array | None:
    """Return columns that form the identity, or None. The first or last k columns are preferred."""
    k, n = matrix.shape
    by_columns = matrix.tocsc()
    columns = np.flatnonzero(np.diff(by_columns.indptr) == 1)
    columns = columns[by_columns.data[by_columns.indptr[columns]] == 1]
    row_of_unit_column = np.full(n, -1)
    row_of_unit_column[columns] = by_columns.indices[by_columns.indptr[columns]]
    for start in (0, max(n - k, 0)):
        if np.array_equal(row_of_unit_column[start : start + k], np.arange(k)):
            return np.arange(start, start + k)
    rows, first_occurrences = np.unique(row_of_unit_column[columns], return_index=True)
    return columns[first_occurrences] if len(rows) == k else None


def generator_evidence(matrix: sp.csr_matrix, file_stem: str, variable: str) -> str | None:
    """Return why a matrix seems to be a generator matrix, or None if nothing suggests that.

    The variable's name counts before the file's. A word within a longer name may mean anything, as
    in peg_generator_output, so it counts only for a matrix that is dense or [I P].
    """
    rows, columns = matrix.shape
    for name in (variable.rpartition(".")[2], file_stem):
        if _PARITY_CHECK_NAME.search(name):
            return None
        if _GENERATOR_NAME.fullmatch(name):
            return f"it is named {name!r}"
        is_dense = matrix.nnz >= _MIN_DENSITY * rows * columns
        if _GENERATOR_NAME.search(name) and (is_dense or _begins_with_identity(matrix)):
            return f"it is named {name!r}"

    # As a parity-check matrix, this would be a dense code of rate 1/2 or less, which is rare.
    is_high_rate_generator = _MIN_ROWS_TO_JUDGE_BY_FORM <= rows < columns <= 2 * rows
    parity_ones = matrix.nnz - rows
    has_dense_parity = parity_ones >= max(_MIN_DENSITY * rows * (columns - rows), 2 * rows)
    if is_high_rate_generator and has_dense_parity and _begins_with_identity(matrix):
        return "it has the form [I P] with a dense P"
    return None


def _begins_with_identity(matrix: sp.csr_matrix) -> bool:
    rows, columns = matrix.shape
    return rows < columns and (matrix[:, :rows] != sp.identity(rows, np.uint8, "csr")).nnz == 0
