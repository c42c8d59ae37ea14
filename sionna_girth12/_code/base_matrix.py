"""`BaseMatrix`: a protograph as users give it, whose entries count parallel edges."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from .._algebra.graph import edge_rows
from .._support import checks
from .._support.types import Array, MatrixLike
from .code import Code, CodeLike, as_code, is_matrix, structure_of

#: The largest entry of a base matrix.
MAX_PARALLEL_EDGES = 16
#: A protograph with at most this many entries is recorded in the `construction` of its lifts.
_MAX_RECORDED_ENTRIES = 10_000


@dataclass(frozen=True, eq=False)
class BaseMatrix:
    """The base matrix of a protograph, and its punctured columns.

    Attributes:
        pattern: The code that has a single edge wherever the protograph has any. It holds the name
            and the punctured columns. Without parallel edges it is the protograph itself.
        counts: The number of edges at each nonzero entry of the pattern's matrix, row by row.
    """

    pattern: Code
    counts: Array

    @classmethod
    def of_code(cls, code: Code) -> BaseMatrix:
        """Return the Tanner graph of a code as a protograph."""
        return cls(code, np.broadcast_to(1, structure_of(code).matrix.nnz))

    @classmethod
    def of_counts(cls, counts: sp.csr_matrix, name: str | None = None) -> BaseMatrix:
        """Return the protograph of a canonical matrix that holds valid numbers of edges."""
        rows, columns = counts.shape
        checks.matrix_size(rows, columns, int(counts.sum()))
        construction = None
        if rows * columns <= _MAX_RECORDED_ENTRIES:
            construction = {"protograph": counts.toarray().astype(int).tolist()}
        name = name or f"protograph {rows}×{columns}"
        pattern = Code(counts != 0, name=name, construction=construction)
        return cls(pattern, counts.data.astype(np.int64))

    @property
    def name(self) -> str:
        return self.pattern.name

    @cached_property
    def multiplicity(self) -> int:
        """The largest number of edges between two nodes, or 1 if there are no edges."""
        return int(self.counts.max(initial=1))

    @property
    def has_parallel_edges(self) -> bool:
        return self.multiplicity > 1

    @property
    def girth(self) -> int | float:
        """The length of the shortest cycle. Two parallel edges form one of length 2."""
        return 2 if self.has_parallel_edges else self.pattern.girth

    @cached_property
    def edges(self) -> sp.csr_matrix:
        """The matrix with a stored entry for each edge, so that parallel edges repeat a position.

        It is meant for `adjacency_lists` and the like. Most operations of SciPy would merge them.
        """
        matrix = structure_of(self.pattern).matrix
        if not self.has_parallel_edges:
            return matrix
        columns = np.repeat(matrix.indices, self.counts)
        row_starts = np.append(0, self.counts.cumsum())[matrix.indptr]
        return sp.csr_matrix((np.ones(len(columns), np.uint8), columns, row_starts), matrix.shape)

    def with_punctured(self, columns: ArrayLike) -> BaseMatrix:
        """Return this protograph with these columns punctured too."""
        return BaseMatrix(punctured_code(self.pattern, columns), self.counts)


def punctured_code(code: Code, columns: ArrayLike) -> Code:
    """Return a code in which these columns of `pcm` are punctured, besides those that were."""
    positions = checks.positions("punctured", columns, structure_of(code).columns)
    if not positions.size:
        return code
    construction = {"function": "replace", "base": code.construction or code.name}
    return code.replace(
        punctured=np.union1d(code.punctured, positions),
        construction={**construction, "punctured": positions.tolist()},
    )


def as_base_matrix(base: CodeLike | BaseMatrix) -> BaseMatrix:
    """Return the protograph of a user's argument: a code, or a matrix of numbers of edges."""
    if isinstance(base, BaseMatrix):
        return base
    if not is_matrix(base):
        return BaseMatrix.of_code(as_code(base))
    counts = checked_edge_counts(base)
    if counts.data.max(initial=1) == 1:
        return BaseMatrix.of_code(Code(counts))
    return BaseMatrix.of_counts(counts)


def checked_edge_counts(matrix: MatrixLike) -> sp.csr_matrix:
    """Return a base matrix in canonical CSR form, or refuse an entry that is no number of edges."""
    counts = checks.real_matrix(matrix)
    invalid = np.flatnonzero(~np.isin(counts.data, np.arange(MAX_PARALLEL_EDGES + 1)))
    if invalid.size:
        entry = invalid[0]
        value = counts.data[entry]
        advice = "; Code.from_exponents takes a table of shifts" if value.is_integer() else ""
        raise ValueError(
            f"a base matrix must be binary, or count 0 to {MAX_PARALLEL_EDGES} parallel edges, but "
            f"entry ({edge_rows(counts)[entry]}, {counts.indices[entry]}) is {value:g}{advice}"
        )
    return counts
