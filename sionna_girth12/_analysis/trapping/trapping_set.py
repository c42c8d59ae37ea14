"""`TrappingSet`: one set of variable nodes, and the properties of the subgraph that it induces."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ..._algebra.graph import adjacency, column_weights, row_weights
from ..._code.code import CodeLike, as_code, structure_of
from ..._support import checks
from ..._support.terminal_text import encodable
from ..._support.types import Array, PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class _InducedSubgraph(NamedTuple):
    """The checks next to a set of variable nodes, and the 0/1 matrix `[checks, variable nodes]`."""

    checks: Array
    matrix: sp.csr_matrix


class TrappingSet:
    """Any set of a code's variable nodes, together with the check nodes adjacent to them.

    It is an (a, b) trapping set if it has `a` variable nodes, and `b` checks have an odd number of
    neighbours in it. Those checks are unsatisfied when exactly these bits are wrong.

    Args:
        code: A code, or its parity-check matrix. For a non-binary code only the Tanner graph
            matters.
        columns: The variable nodes, as columns of `code.coefficients`. For a non-binary code they
            are therefore symbols. A repetition symbol of an extended code stands for its original,
            as it does in the decoders.

    Attributes:
        code: The code.

    Raises:
        ValueError: If `columns` is empty, or has an entry that is not a column of the code.
        TypeError: If an argument has the wrong type.

    >>> triangle = TrappingSet([[1, 1, 0], [0, 1, 1], [1, 0, 1], [0, 0, 1]], [0, 1, 2])
    >>> triangle.kind, triangle.absorbing, triangle.unsatisfied_checks
    ((3, 1), True, array([3]))
    """

    __module__ = "sionna_girth12"

    def __init__(self, code: CodeLike, columns: ArrayLike) -> None:
        self.code = as_code(code)
        structure = structure_of(self.code)
        given = checks.positions("columns", columns, structure.matrix.shape[1])
        first_repetition = structure.mother.matrix.shape[1]
        is_repetition = given >= first_repetition
        originals = structure.repetitions.originals[given[is_repetition] - first_repetition]
        self._columns = np.union1d(given[~is_repetition], originals)  # Pickles have this name.
        if not self._columns.size:
            raise ValueError("columns must hold at least one column, but is empty")

    @property
    def columns(self) -> Array:
        """The variable nodes, in ascending order."""
        return self._columns.copy()

    @property
    def size(self) -> int:
        """The number of variable nodes, a."""
        return len(self._columns)

    @property
    def unsatisfied(self) -> int:
        """The number of unsatisfied checks, b."""
        return len(self.unsatisfied_checks)

    @property
    def kind(self) -> tuple[int, int]:
        """The class (a, b) of the set, which is the pair of `size` and `unsatisfied`."""
        return self.size, self.unsatisfied

    @property
    def unsatisfied_checks(self) -> Array:
        """The rows of the checks that have an odd number of neighbours in the set."""
        return self._induced.checks[self._check_degrees % 2 == 1]

    @property
    def elementary(self) -> bool:
        """Whether no check has more than two neighbours in the set."""
        return bool((self._check_degrees <= 2).all())

    @property
    def leafless(self) -> bool:
        """Whether each variable node has at least two satisfied checks."""
        return bool((self._satisfied_per_variable >= 2).all())

    @property
    def absorbing(self) -> bool:
        """Whether each variable node has more satisfied checks than unsatisfied ones."""
        degrees = column_weights(self._induced.matrix)
        return bool((2 * self._satisfied_per_variable > degrees).all())

    @property
    def connected(self) -> bool:
        """Whether the variable nodes and their checks form a connected graph."""
        from scipy.sparse.csgraph import connected_components

        num_components, _ = connected_components(adjacency(self._induced.matrix))
        return num_components == 1

    def plot(
        self, path: PathLike | None = None, *, ax: Axes | None = None, title: str | None = None
    ) -> Figure:
        """Draw the variable nodes with their satisfied and unsatisfied checks.

        Args:
            path: A .png, .pdf or .svg file to write. With neither `path` nor `ax`, the figure is
                created for display on the screen.
            ax: The Matplotlib axes to draw on, in place of a new figure.
            title: The text above the drawing. By default it names (a, b) and the code.

        Returns:
            The Matplotlib figure.

        Raises:
            ValueError: If the set has more than 200 variable nodes or 800 checks, or if `path`
                names a format that cannot be written.
            TypeError: If `ax` is not one Matplotlib `Axes`.
        """
        from .drawing import draw_trapping_set

        if title is None:
            noun = "absorbing set" if self.absorbing else "trapping set"
            title = f"{self.kind} {noun} of {self.code.name}"
        return draw_trapping_set(self._induced.matrix, self._columns, path, ax, title)

    @cached_property
    def _induced(self) -> _InducedSubgraph:
        submatrix = structure_of(self.code).mother.matrix[:, self._columns] != 0
        adjacent_checks = np.flatnonzero(row_weights(submatrix))
        return _InducedSubgraph(adjacent_checks, submatrix[adjacent_checks].astype(np.int64))

    @property
    def _check_degrees(self) -> Array:
        """For each check next to the set, the number of its neighbours in the set."""
        return row_weights(self._induced.matrix)

    @property
    def _satisfied_per_variable(self) -> Array:
        """For each variable node, the number of its checks that are satisfied."""
        is_satisfied = self._check_degrees % 2 == 0
        return self._induced.matrix.T @ is_satisfied

    def __getstate__(self) -> dict[str, object]:
        """Leave the cached subgraph out of pickles, so that they name no private class."""
        return {name: value for name, value in vars(self).items() if name != "_induced"}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TrappingSet):
            return NotImplemented
        return np.array_equal(self._columns, other._columns) and self.code == other.code

    def __hash__(self) -> int:
        return hash(self._columns.tobytes())

    def __repr__(self) -> str:
        name = encodable(repr(self.code.name))
        return f"<TrappingSet {self.kind} of {name}, columns {self._columns.tolist()}>"
