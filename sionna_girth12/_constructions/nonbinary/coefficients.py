"""`nonbinary_code`: a code over GF(q) on a given Tanner graph.

The method is that of Poulliat, Fossorier and Declercq, "Design of regular (2, dc)-LDPC codes over
GF(q) using their binary images" (2008):

1. For each row degree, find a few sets of coefficients whose binary image has a large distance.
2. Give each row one of those sets, at random.
3. Permute and exchange the sets until as few short cycles as possible are singular.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ..._algebra.fields import BinaryField, binary_field
from ..._algebra.graph import adjacency_lists, edge_rows, row_weights
from ..._algebra.walks import END, closed_walks
from ..._code.code import Code, CodeLike, as_code, structure_of
from ..._support import checks
from ..._support.random import random_below, random_permutation, random_state
from ..._support.types import Array
from .cycle_rank import ShortCycles, cancel_cycles
from .row_coefficients import CHOICES, best_row_exponents

MAX_ROW_WEIGHT = 256
#: The most cycles that are listed, and the most work of listing them.
_MAX_CYCLES = 300_000
_MAX_LISTING_WORK = 100_000_000
#: No longer cycles are listed once there are this many for each edge.
_ENOUGH_CYCLES_PER_EDGE = 100
#: A singular cycle costs this many times as much as one with one more symbol.
_COST_RATIO = 64


def nonbinary_code(base: CodeLike, field: int = 64, seed: int = 0) -> Code:
    """Return a code over GF(`field`) on the graph of a binary code, with `objective="girth"`.

    The public function of this name, in `_optimization/floor/`, documents the arguments.
    """
    base = as_code(base)
    gf = binary_field(field)
    seed = checks.seed(seed)
    if base.field > 2:
        raise ValueError(f"base must be binary, but {base.name} is over GF({base.field})")
    graph = structure_of(base).matrix
    rows, columns = graph.shape
    checks.matrix_size(rows * gf.bits, columns * gf.bits, graph.nnz * gf.bits**2 // 2)
    matrix, singular_cycles = choose_coefficients(base, gf, seed)
    return Code(
        matrix,
        field=gf.order,
        name=f"{base.name} GF({gf.order})",
        punctured=(base.punctured[:, None] * gf.bits + np.arange(gf.bits)).ravel(),
        construction={
            "function": "nonbinary_code",
            "base": base.construction or base.name,
            "field": gf.order,
            "seed": seed,
            "singular_cycles": singular_cycles,
        },
    )


def choose_coefficients(
    base: Code, field: BinaryField, seed: int
) -> tuple[sp.csr_matrix, dict[int, int]]:
    """Return the matrix over the field, and the number of singular cycles left of each length."""
    matrix = base.pcm
    group_order = field.order - 1
    state = random_state(seed)
    degrees = row_weights(matrix)
    choices = _choices_by_degree(field, degrees)
    row_exponents = []
    for degree in degrees.tolist():
        choice = choices[degree, random_below(state, CHOICES)]
        row_exponents.append(choice[random_permutation(state, degree)])
    exponents = np.concatenate(row_exponents)

    walks = list_short_cycles(base)
    cycles = _index_cycles(matrix, walks, exponents, group_order)
    cancel_cycles(matrix.indptr.astype(np.int64), exponents, choices, cycles, group_order, state)
    matrix.data = field.powers[exponents].astype(np.uint8)

    lengths = _lengths(walks)
    singular_lengths = lengths[cycles.sums == 0]
    treated = np.unique(lengths).tolist()
    return matrix, {length: int((singular_lengths == length).sum()) for length in treated}


def _choices_by_degree(field: BinaryField, degrees: Array) -> Array:
    """Return the good sets of exponents for each row degree, as `cancel_cycles` takes them."""
    max_degree = checks.integer("the largest row weight", degrees.max(), 1, MAX_ROW_WEIGHT)
    choices = np.zeros((max_degree + 1, CHOICES, max_degree), np.int64)
    for degree in np.unique(degrees[degrees > 0]).tolist():
        choices[degree, :, :degree] = best_row_exponents(field, degree)
    return choices


def _lengths(walks: Array) -> Array:
    return (walks != END).sum(axis=1)


def list_short_cycles(base: Code) -> Array:
    """Return the edges of the shortest cycles, as `closed_walks` does: up to five lengths of them.

    Below twice the girth, every closed walk is a cycle. Longer ones are added while they are few.
    """
    matrix = structure_of(base).matrix
    walks = np.empty((0, 2), np.uint16)
    if matrix.nnz >= END or base.girth >= 100:
        return walks
    graph = adjacency_lists(matrix)
    girth = int(base.girth)
    for max_length in range(girth, min(2 * girth, girth + 10), 2):
        longer_walks, work_left = closed_walks(graph, max_length, _MAX_CYCLES, _MAX_LISTING_WORK)
        if work_left < 0:
            break
        walks = longer_walks
        if len(walks) > _ENOUGH_CYCLES_PER_EDGE * matrix.nnz:
            break
    return walks


def _index_cycles(
    matrix: sp.csr_matrix, walks: Array, exponents: Array, group_order: int
) -> ShortCycles:
    """Return the sums and costs of the cycles in `walks`, and their visits to each row."""
    lengths = _lengths(walks)
    # A walk leaves a row by each edge at an even position, and has entered it by the edge before.
    cycle, visit = np.nonzero(walks[:, ::2] != END)
    leaving_edge = walks[cycle, 2 * visit]
    entering_edge = walks[cycle, (2 * visit - 1) % lengths[cycle]]
    differences = exponents[leaving_edge] - exponents[entering_edge]
    sums = np.bincount(cycle, differences, len(walks)).astype(np.int64) % group_order
    costs = _COST_RATIO ** (walks.shape[1] // 2 - lengths // 2)

    row = edge_rows(matrix)[leaving_edge]
    first_edge = matrix.indptr[row].astype(np.int64)
    visits = np.column_stack([cycle, leaving_edge - first_edge, entering_edge - first_edge])
    visit_start = np.append(0, np.bincount(row, minlength=matrix.shape[0]).cumsum())
    return ShortCycles(sums, costs, visits[np.argsort(row, kind="stable")], visit_start)
