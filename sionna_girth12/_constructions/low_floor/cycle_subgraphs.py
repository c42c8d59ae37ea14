"""The small subgraphs of a Tanner graph that carry the light error patterns of a code over GF(q).

Give one symbol of a cycle a wrong value. Each next symbol then has one value that satisfies the
check between the two, and only the check at which the cycle starts is left unsatisfied. If the
cycle is singular, that check is satisfied too. Otherwise a second cycle from the same check can
satisfy it. So these subgraphs are listed, the smallest first:

- a short cycle, once for each check at which it may start;
- a longer cycle, which matters only if it is singular;
- two short cycles that start at one check, and may share symbols. If they meet in two separate
  places, their union holds more codewords than this one; other pairs list some of those.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..._algebra.graph import column_weights, edge_rows, ones_at, row_weights
from ..._algebra.walks import END
from ..._support.random import random_state, random_words
from ..._support.types import Array

#: The most subgraphs of each of the three kinds, for each edge of the graph and in all.
_STARTS_PER_EDGE = 20
_CYCLES_PER_EDGE = 100
_PAIRS_PER_EDGE = 30
_MAX_OF_A_KIND = 150_000
#: The pairs are chosen from about this many.
_CANDIDATE_PAIRS = 500_000


class Subgraphs(NamedTuple):
    """Cycles and pairs of cycles, as the edges in their order, padded with `END`."""

    first: Array  # `[subgraphs, longest cycle]`
    second: Array  # The same; all `END` for a single cycle.
    loose_edges: Array  # The edges of its symbols that lie on neither cycle.
    only_if_singular: Array


def cycle_subgraphs(matrix: sp.csr_matrix, cycles: Array) -> Subgraphs:
    """Return the subgraphs that these cycles form. They are given as by `closed_walks`."""
    lengths = (cycles != END).sum(axis=1) // 2
    shortest_first = np.argsort(lengths, kind="stable")[: _limit(_CYCLES_PER_EDGE, matrix)]
    cycles, lengths = cycles[shortest_first], lengths[shortest_first]

    short = np.searchsorted(lengths.cumsum(), _limit(_STARTS_PER_EDGE, matrix), "right")
    cycle, start = np.nonzero(cycles[:short, ::2] != END)
    singles = np.concatenate([_started_at(cycles[cycle], start), cycles[short:]])
    first_of_pair, second_of_pair = _pairs(matrix, cycles, lengths)

    first = np.concatenate([singles, first_of_pair])
    second = np.concatenate([np.full_like(singles, END), second_of_pair])
    only_if_singular = np.zeros(len(first), bool)
    only_if_singular[len(cycle) : len(singles)] = True
    both = np.hstack([first, second])
    all_edges = _incidence(both, matrix.indices) @ column_weights(matrix)
    cycle_edges = row_weights(_incidence(both, np.arange(matrix.nnz)))
    return Subgraphs(first, second, all_edges.astype(np.int64) - cycle_edges, only_if_singular)


def subgraphs_by_row(matrix: sp.csr_matrix, subgraphs: Subgraphs) -> sp.csr_matrix:
    """Return `[rows, subgraphs]`, with a one where a subgraph passes through a check."""
    both = np.hstack([subgraphs.first, subgraphs.second])
    by_subgraph = _incidence(both, edge_rows(matrix))
    by_subgraph.resize(len(both), matrix.shape[0])
    return by_subgraph.T.tocsr().sorted_indices()


def _limit(per_edge: int, matrix: sp.csr_matrix) -> int:
    return min(per_edge * matrix.nnz, _MAX_OF_A_KIND)


def _incidence(walks: Array, node_of_edge: Array) -> sp.csr_matrix:
    """Return `[walks, nodes]`, with a one where a walk has an edge of that node."""
    walk, step = np.nonzero(walks != END)
    shape = len(walks), int(node_of_edge.max()) + 1
    return ones_at(walk, node_of_edge[walks[walk, step]], shape).sign()


def _started_at(cycles: Array, starts: Array) -> Array:
    """Return each cycle from its check with the number in `starts` on."""
    edge_counts = (cycles != END).sum(axis=1, keepdims=True)
    steps = np.arange(cycles.shape[1])
    sources = np.where(steps < edge_counts, (steps + 2 * starts[:, None]) % edge_counts, steps)
    return np.take_along_axis(cycles, sources, axis=1)


def _pairs(matrix: sp.csr_matrix, cycles: Array, lengths: Array) -> tuple[Array, Array]:
    """Return the pairs of cycles with the fewest symbols, each started at a check of both."""
    # With v visits of cycles to m checks, about v² / 2m pairs meet.
    visits = lengths.cumsum()
    cycles = cycles[visits * visits <= 2 * _CANDIDATE_PAIRS * matrix.shape[0]]
    row_of_edge = edge_rows(matrix)
    on_checks = _incidence(cycles, row_of_edge)
    on_symbols = _incidence(cycles, matrix.indices)
    # Two cycles that meet get an entry of 1, and 1 more for each symbol that they share.
    meetings = (on_checks @ on_checks.T).sign() + on_symbols @ on_symbols.T
    meetings = sp.triu(meetings, 1, "csr").sorted_indices()
    first, second = edge_rows(meetings), meetings.indices
    symbols = lengths[first] + lengths[second] - (meetings.data - 1)

    # Up to three pairs form the same subgraph. A sum of random words tells its edges.
    limit = _limit(_PAIRS_PER_EDGE, matrix)
    smallest = np.argsort(symbols, kind="stable")[: 3 * limit]
    first, second = cycles[first[smallest]], cycles[second[smallest]]
    edge_words = (random_words(random_state(0), matrix.nnz) >> np.uint64(16)).astype(np.int64)
    fingerprints = _incidence(np.hstack([first, second]), np.arange(matrix.nnz)) @ edge_words
    distinct = np.sort(np.unique(fingerprints, return_index=True)[1])[:limit]
    first, second = first[distinct], second[distinct]

    row_or_none = np.full(END + 1, -1)
    row_or_none[: matrix.nnz] = row_of_edge
    first_rows, second_rows = row_or_none[first[:, ::2, None]], row_or_none[second[:, None, ::2]]
    is_shared = (first_rows == second_rows) & (first_rows >= 0)
    first_start = is_shared.any(axis=2).argmax(axis=1)
    second_start = is_shared[np.arange(len(first)), first_start].argmax(axis=1)
    return _started_at(first, first_start), _started_at(second, second_start)
