"""`TrappingSets`: the result of a search for trapping sets, by their class (a, b)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from ..._code.code import Code
from ..._support import checks
from ..._support.terminal_text import encodable
from ..._support.types import Array
from .orbits import Orbits, all_sets
from .trapping_set import TrappingSet


class TrappingSets:
    """The trapping sets of a code, as `trapping_sets` returns them.

    `found[a, b]` lists the sets with `a` variable nodes and `b` unsatisfied checks. Iterating gives
    every `TrappingSet`, the smallest first, and printing gives a table of the counts.

    Args:
        code: The code that was searched.
        limits: The pair of `max_size` and `max_unsatisfied`.
        complete_size: The size up to which no set is missing.
        circulant_size: The order of the cyclic symmetry that the search used.
        orbits: The sets of each class (a, b) that occurs.

    Attributes:
        code: The code that was searched.
        max_size: The largest a that was asked for.
        max_unsatisfied: The largest b that was asked for.
        complete_size: Up to this size no set is missing. Counts above it are lower bounds.
        circulant_size: The order of the cyclic symmetry that the search used; 1 if it found none.
    """

    __module__ = "sionna_girth12"

    def __init__(
        self,
        code: Code,
        limits: tuple[int, int],
        complete_size: int,
        circulant_size: int,
        orbits: Mapping[tuple[int, int], Orbits],
    ) -> None:
        self.code = code
        self.max_size, self.max_unsatisfied = limits
        self.complete_size = complete_size
        self.circulant_size = circulant_size
        self._orbits = dict(sorted(orbits.items()))  # Pickles have this name, and name `Orbits`.

    @property
    def complete(self) -> bool:
        """Whether no set within the limits is missing."""
        return self.complete_size == self.max_size

    @property
    def counts(self) -> dict[tuple[int, int], int]:
        """The number of sets in each class (a, b) that occurs."""
        return {kind: int(orbits.sizes.sum()) for kind, orbits in self._orbits.items()}

    @property
    def absorbing_counts(self) -> dict[tuple[int, int], int]:
        """The number of absorbing sets in each class (a, b) that occurs."""
        return {
            kind: int(orbits.sizes[orbits.absorbing].sum())
            for kind, orbits in self._orbits.items()
            if orbits.absorbing.any()
        }

    def orbits(self, size: int, unsatisfied: int) -> Orbits:
        """Return one (a, b) set of each orbit under the code's cyclic symmetry.

        Args:
            size: The number of variable nodes a, at most `max_size`.
            unsatisfied: The number of unsatisfied checks b, at most `max_unsatisfied`.

        Returns:
            A named tuple of arrays with one entry per orbit: `columns` holds the variable nodes of
            one of its sets, `sizes` its number of sets, and `absorbing` whether they are absorbing
            sets.

        Raises:
            ValueError: If `size` or `unsatisfied` is outside the limits of the search.
        """
        size = checks.integer("size", size, 1, self.max_size)
        unsatisfied = checks.integer("unsatisfied", unsatisfied, 0, self.max_unsatisfied)
        if (size, unsatisfied) not in self._orbits:
            return Orbits(np.empty((0, size), np.int64), np.empty(0, np.int64), np.empty(0, bool))
        return Orbits(*(field.copy() for field in self._orbits[size, unsatisfied]))

    def columns(self, size: int, unsatisfied: int) -> Array:
        """Return the variable nodes of every (a, b) set.

        Args:
            size: The number of variable nodes a, at most `max_size`.
            unsatisfied: The number of unsatisfied checks b, at most `max_unsatisfied`.

        Returns:
            An integer array `[sets, size]`, with each row in ascending order.

        Raises:
            ValueError: If `size` or `unsatisfied` is outside the limits of the search, or if the
                array would be too large. In that case, use `orbits`.
        """
        orbits = self.orbits(size, unsatisfied)
        shape = (int(orbits.sizes.sum()), size)
        checks.dense_size(f"the list of ({size}, {unsatisfied}) sets", shape, "use orbits")
        return all_sets(orbits, self.circulant_size)

    def __getitem__(self, kind: tuple[int, int]) -> list[TrappingSet]:
        if not (isinstance(kind, tuple) and len(kind) == 2):
            raise TypeError(f"the index must be a pair (a, b), such as [5, 3], not {kind!r}")
        return [TrappingSet(self.code, columns) for columns in self.columns(*kind)]

    def __iter__(self) -> Iterator[TrappingSet]:
        for kind in self._orbits:
            for columns in self.columns(*kind):
                yield TrappingSet(self.code, columns)

    def __len__(self) -> int:
        return sum(self.counts.values())

    def __repr__(self) -> str:
        limits = encodable(f"a ≤ {self.max_size} and b ≤ {self.max_unsatisfied}")
        heading = f"leafless elementary trapping sets with {limits}"
        if not self.complete:
            heading += f", complete up to a = {self.complete_size}"
        if not self._orbits:
            return f"no {heading}"
        return "\n".join([heading, *self._table_lines()])

    def _table_lines(self) -> list[str]:
        """Return the table of counts, with its columns aligned to the right."""
        absorbing_counts = self.absorbing_counts
        rows = [("(a, b)", "sets", "absorbing")]
        for (size, unsatisfied), count in self.counts.items():
            at_least = encodable("≥ ") if size > self.complete_size else ""
            absorbing = absorbing_counts.get((size, unsatisfied), 0)
            label = f"({size}, {unsatisfied})"
            rows.append((label, f"{at_least}{count:,}", f"{at_least}{absorbing:,}"))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return ["  ".join(map(str.rjust, row, widths)) for row in rows]
