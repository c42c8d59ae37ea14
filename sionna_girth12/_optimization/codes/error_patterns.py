"""A beam search for the trapping sets and light codewords that hold a message bit.

From one bit of each message block, sets grow by one variable node at a time, always on one of their
unsatisfied checks. At each size only the cheapest sets stay in the beam. A set's cost counts its
transmitted bits and its unsatisfied checks. A bit of degree 1 follows the others into error, so its
check counts as one more bit.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..._algebra.graph import column_weights
from ..._encoding.structure import Structure
from ..._support.jit import inline, kernel
from ..._support.random import random_words
from ..._support.types import Array
from .layout import Layout

#: A set of columns of the parity-check matrix, in ascending order.
Pattern = tuple[int, ...]

#: A cost is counted in these units. The remainder is the number of unsatisfied checks.
_COST_UNIT = 256
_COST_OF_BIT = 2 * _COST_UNIT
_COST_OF_CHECK = 5 * _COST_UNIT + 1
BEAM_WIDTH = 48
_REPORTED_PER_ROOT = 3
#: A set's key has its cost above this many bits of a hash, which finds equal sets and breaks ties.
_HASH_BITS = 40
_NO_KEY = 2**62


class PatternGraph(NamedTuple):
    """A Tanner graph without its bits of degree 1, by rows and by columns, and its costs."""

    row_start: Array
    row_columns: Array
    column_start: Array
    column_rows: Array
    leaf_of_check: Array  # Its bit of degree 1, or -1.
    check_costs: Array
    column_costs: Array  # Of a set that has only this column.
    column_hashes: Array


def pattern_graph(pcm: sp.csr_matrix, punctured_bits: int, state: Array) -> PatternGraph:
    """Return the graph of a matrix whose first columns are punctured. Its lists are ascending."""
    has_degree_1 = column_weights(pcm) == 1
    leaf_of_check = np.full(pcm.shape[0], -1)
    leaf_of_check[pcm[:, has_degree_1].tocsc().indices] = np.flatnonzero(has_degree_1)
    by_row = pcm.multiply(~has_degree_1).tocsr().astype(np.int64)
    by_row.eliminate_zeros()
    by_row.sort_indices()
    by_column = by_row.tocsc()
    check_costs = np.where(leaf_of_check < 0, _COST_OF_CHECK, _COST_OF_BIT)
    column_costs = by_row.T @ check_costs
    column_costs[punctured_bits:] += _COST_OF_BIT
    hashes = random_words(state, pcm.shape[1]) >> np.uint64(64 - _HASH_BITS)
    return PatternGraph(
        row_start=by_row.indptr.astype(np.int64),
        row_columns=by_row.indices.astype(np.int64),
        column_start=by_column.indptr.astype(np.int64),
        column_rows=by_column.indices.astype(np.int64),
        leaf_of_check=leaf_of_check,
        check_costs=check_costs,
        column_costs=column_costs,
        column_hashes=hashes.astype(np.int64),
    )


def pattern_costs(graph: PatternGraph, root: int, max_size: int) -> tuple[Array, Array]:
    """Return the costs of the best sets that hold `root`, and their unsatisfied checks.

    The first set is the root alone. Checks with a bit of degree 1 never count as unsatisfied.
    """
    _, keys = _grow(graph, root, max_size)
    return np.divmod(keys[keys < _NO_KEY] >> _HASH_BITS, _COST_UNIT)


def small_patterns(
    code: Structure, layout: Layout, max_size: int, per_size: int, state: Array
) -> list[Pattern]:
    """Return the cheapest sets of each size, up to cyclic shifts, with their bits of degree 1."""
    graph = pattern_graph(code.pcm, len(code.punctured), state)
    roots = range(0, layout.k, layout.size)
    sets = np.zeros((max_size, len(roots), _REPORTED_PER_ROOT, max_size), np.int64)
    keys = np.full(sets.shape[:3], _NO_KEY)
    for index, root in enumerate(roots):
        sets_of_root, keys_of_root = _grow(graph, root, max_size)
        sets[:, index] = sets_of_root[:, :_REPORTED_PER_ROOT]
        keys[:, index] = keys_of_root[:, :_REPORTED_PER_ROOT]

    found: dict[Pattern, Pattern] = {}
    for size in range(1, max_size + 1):
        keys_of_size = keys[size - 1].ravel()
        cheapest = np.argsort(keys_of_size, kind="stable")[:per_size]
        cheapest = cheapest[keys_of_size[cheapest] < _NO_KEY]
        for columns in sets[size - 1].reshape(-1, max_size)[cheapest, :size]:
            bits = _with_leaves(graph, columns)
            pattern = tuple(np.flatnonzero(bits).tolist())
            found.setdefault(orbit_key(pattern, layout), pattern)
    return list(found.values())


def orbit_key(pattern: Pattern, layout: Layout) -> Pattern:
    """Return a value that a pattern shares with its cyclic shifts, and with no other pattern."""
    shortened = -layout.k % layout.size
    places = [divmod(bit + shortened * (bit >= layout.k), layout.size) for bit in pattern]
    origins = [offset for block, offset in places if block == places[0][0]]
    return min(
        tuple(sorted(block * layout.size + (at - origin) % layout.size for block, at in places))
        for origin in origins
    )


@kernel
def _with_leaves(graph: PatternGraph, columns: Array) -> Array:
    """Return flags for these columns, and for the bits of degree 1 on their unsatisfied checks."""
    flags = np.zeros(len(graph.column_costs), np.bool_)
    for column in columns:
        flags[column] = True
        for edge in range(graph.column_start[column], graph.column_start[column + 1]):
            leaf = graph.leaf_of_check[graph.column_rows[edge]]
            if leaf >= 0:
                flags[leaf] = not flags[leaf]
    return flags


@kernel
def _grow(graph: PatternGraph, root: int, max_size: int) -> tuple[Array, Array]:
    """Return the best sets of each size that hold `root`, and their keys."""
    sets = np.zeros((max_size, BEAM_WIDTH, max_size), np.int64)
    keys = np.full((max_size, BEAM_WIDTH), _NO_KEY)
    sets[0, 0, 0] = root
    keys[0, 0] = (graph.column_costs[root] << _HASH_BITS) | graph.column_hashes[root]
    parents = np.zeros(BEAM_WIDTH, np.int64)
    added = np.zeros(BEAM_WIDTH, np.int64)
    is_unsatisfied = np.zeros(len(graph.check_costs), np.bool_)
    savings = np.zeros(len(graph.column_costs), np.int64)
    neighbours = np.zeros(len(graph.column_costs), np.int64)

    for size in range(1, max_size):
        for parent in range(BEAM_WIDTH):
            key = keys[size - 1, parent]
            if key == _NO_KEY:
                break
            members = sets[size - 1, parent, :size]
            count = _list_neighbours(graph, members, is_unsatisfied, savings, neighbours)
            for column in members:
                savings[column] = 0
            for column in neighbours[:count]:
                if savings[column]:
                    change = graph.column_costs[column] - 2 * savings[column]
                    new_key = (key + (change << _HASH_BITS)) ^ graph.column_hashes[column]
                    if new_key < keys[size, BEAM_WIDTH - 1]:
                        _insert(keys[size], parents, added, new_key, parent, column)
                    savings[column] = 0
        for place in range(BEAM_WIDTH):
            for member in range(size):
                sets[size, place, member] = sets[size - 1, parents[place], member]
            sets[size, place, size] = added[place]
    return sets, keys


@inline
def _list_neighbours(
    graph: PatternGraph, members: Array, is_unsatisfied: Array, savings: Array, neighbours: Array
) -> int:
    """List the columns on a set's unsatisfied checks, and return their number.

    Each gets the cost of those checks in `savings`. `is_unsatisfied` is all false before and after.
    """
    for column in members:
        for edge in range(graph.column_start[column], graph.column_start[column + 1]):
            is_unsatisfied[graph.column_rows[edge]] ^= True
    count = 0
    for column in members:
        for edge in range(graph.column_start[column], graph.column_start[column + 1]):
            row = graph.column_rows[edge]
            if not is_unsatisfied[row]:
                continue
            is_unsatisfied[row] = False
            for other_edge in range(graph.row_start[row], graph.row_start[row + 1]):
                neighbour = graph.row_columns[other_edge]
                if savings[neighbour] == 0:
                    neighbours[count] = neighbour
                    count += 1
                savings[neighbour] += graph.check_costs[row]
    return count


@inline
def _insert(keys: Array, parents: Array, added: Array, key: int, parent: int, column: int) -> None:
    """Put a set into the sorted beam, unless it is there already. The last one drops out."""
    place = len(keys) - 1
    while place > 0 and keys[place - 1] > key:
        place -= 1
    if place > 0 and keys[place - 1] == key:
        return
    for moved in range(len(keys) - 1, place, -1):
        keys[moved] = keys[moved - 1]
        parents[moved] = parents[moved - 1]
        added[moved] = added[moved - 1]
    keys[place] = key
    parents[place] = parent
    added[place] = column
