"""A lift of a base matrix in one step, by circulants, that has a given girth.

1. Answer from the catalogue if it has the lift.
2. Refuse a size that the base provably rules out.
3. Search for shifts.
4. Measure the girth of the expanded matrix, independently of the search.
"""

from __future__ import annotations

from typing import NamedTuple

from numpy.typing import ArrayLike

from ..._algebra.block_columns import columns_of_blocks
from ..._code.base_matrix import BaseMatrix
from ..._code.code import Code
from ..._support import checks
from ..._support.errors import NoSuchCode, SearchGaveUp
from ..._support.progress import Deadline, status_line
from .catalogue import CatalogueEntry, catalogued
from .exponent_table import exponent_table
from .min_conflicts import MAX_SIZE
from .moore_bound import moore_bound
from .size_search import LiftSearch, SearchLimits

#: The most rows times columns of a base. The lift's exponent table is dense, and has that size.
MAX_BASE_ENTRIES = 2**24


class LiftRequest(NamedTuple):
    """The checked arguments of `lift`, apart from the base and the size."""

    girth: int
    seed: int
    limits: SearchLimits
    catalogue: bool
    progress: bool


def circulant_lift(base: BaseMatrix, size: int | None, request: LiftRequest) -> Code:
    """Return a lift of this circulant size, or for None of the smallest that the search reaches."""
    girth, seed, limits, catalogue, progress = request
    entries = catalogued(base.pattern, girth) if catalogue and not base.has_parallel_edges else []
    for entry in entries:
        if seed == 0 and size in (None, entry["size"]):
            return _build(base, girth, entry["size"], entry["shifts"], command=entry["command"])
    if base.girth >= girth and size in (None, 1):
        return _build(base, girth, size=1, shifts=0)

    min_size = min_lift_size(base, girth, size)
    with status_line(progress) as show:
        search = LiftSearch(base.edges, girth, seed, limits, show)
        if size is None:
            search.minimize_size(min_size, max_lift_size(base))
        else:
            search.at_size(size)
    if not search.size:
        raise _gave_up(base, girth, size, limits.deadline, search.nearest_miss, entries)
    origin = {"seed": seed, "effort": limits.effort}
    if limits.deadline.stopped_search:
        origin["cut_by_time_limit"] = limits.deadline.seconds
    return _build(base, girth, search.size, search.shifts, **origin)


def _gave_up(
    base: BaseMatrix,
    girth: int,
    size: int | None,
    deadline: Deadline,
    nearest_miss: str,
    entries: list[CatalogueEntry],
) -> SearchGaveUp:
    """Return the error of a search that found no lift: what ended it, and what may help."""
    if deadline.stopped_search:
        cause = f"the time limit of {deadline.seconds:g} s"
        advice = "raise time_limit, ask for a lower girth"
    else:
        cause = "its effort"
        advice = "raise effort, ask for a lower girth"
    if size is not None:
        advice += ", or give a larger size or leave it out"
    if entries:
        advice += f"; the catalogue has size {entries[0]['size']}"
    return SearchGaveUp(
        f"gave up on a lift of {base.name} with girth {girth} at {cause}, {nearest_miss}: {advice}"
    )


def max_lift_size(base: BaseMatrix) -> int:
    """Return the largest circulant size within the limits. Refuse a base that cannot be lifted."""
    matrix = base.edges
    rows, columns = matrix.shape
    if base.pattern.field > 2:
        raise ValueError(
            f"{base.name} is not binary; lift its base first, then call nonbinary_code"
        )
    if rows * columns * base.multiplicity > MAX_BASE_ENTRIES:
        raise ValueError(
            f"a {rows:,} × {columns:,} base is past the limit of {MAX_BASE_ENTRIES:,} entries"
        )
    ones = max(matrix.nnz, 1)
    return min(MAX_SIZE, checks.MAX_SIDE // max(rows, columns), checks.MAX_ONES // ones)


def min_lift_size(base: BaseMatrix, girth: int, size: int | None) -> int:
    """Return a lower bound on the circulant size. Refuse a request that the bounds rule out."""
    if base.girth >= girth:
        return 1
    min_size = max(2, moore_bound(base.edges, girth))
    if size is not None and size < min_size:
        raise NoSuchCode(
            f"no lift of {base.name} with size {size} has girth {girth}: the Moore bound needs "
            f"a size of at least {min_size:,}"
        )
    max_size = max_lift_size(base)
    if min_size > max_size:
        raise ValueError(
            f"girth {girth} needs a size of at least {min_size:,}, past the limit of {max_size:,} "
            f"for {base.name}"
        )
    return min_size


def _build(base: BaseMatrix, girth: int, size: int, shifts: ArrayLike, **origin: object) -> Code:
    """Return the lift with these shifts, once its girth is verified. `origin` is recorded in it."""
    code = Code.from_exponents(
        exponent_table(base.edges, shifts),
        size,
        name=f"{base.name} Z={size}",
        punctured=columns_of_blocks(base.pattern.punctured, size),
        construction={
            "function": "lift",
            "base": base.pattern.construction or base.name,
            "girth": girth,
            "size": size,
            **origin,
        },
    )
    if code.girth < girth:
        raise RuntimeError(f"the lift has girth {code.girth}, not {girth}; please report this bug")
    return code
