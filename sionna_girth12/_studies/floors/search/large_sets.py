"""Large trapping sets of a binary code, from the search that `lift(objective="floor")` also uses.

In a code of high girth, the floor comes from sets of 20 to 40 variable nodes. A search that adds
one node at a time loses them, since their parts have many unsatisfied checks. This one adds a whole
path between two unsatisfied checks in each step.
"""

import numpy as np
import scipy.sparse as sp

from ...._constructions.lifting.exponent_table import exponent_table
from ...._constructions.low_floor.ear_search import NO_NODE
from ...._constructions.low_floor.lifted_graph import LiftedGraph
from ...._constructions.low_floor.set_finder import NO_SETS, SetFinder
from ...._support.random import random_state
from ...._support.types import Array
from ..awgn_link import AwgnLink
from .patterns import Pattern
from .symmetry import QuasiCyclicForm

#: The width of the beam at an effort of 1, and the largest effort that widens it.
_BEAM_WIDTH = 8000
_MAX_EFFORT = 2
#: One step may visit the whole graph. So past this many edges, the beam narrows in proportion.
_EDGES_AT_FULL_WIDTH = 3000
_MIN_BEAM_WIDTH = 16
#: The search is left out for a code whose exponent table would have more entries than this.
_MAX_TABLE_ENTRIES = 2**22


def large_trapping_sets(link: AwgnLink, form: QuasiCyclicForm, effort: float) -> list[Pattern]:
    """Return sets as columns of the decoder's graph, with those that seem most harmful first."""
    size = form.circulant_size
    num_checks, num_columns = form.pcm.shape
    if not form.pcm.nnz or num_checks * num_columns > _MAX_TABLE_ENTRIES * size**2:
        return []
    graph = LiftedGraph(_exponents_of(form), size)
    is_sent = np.isin(form.columns[::size], link.code.sent)
    if not is_sent.any() or graph.degrees[graph.variable_nodes].max() < 2:
        return []

    share_of_width = min(effort, _MAX_EFFORT) * min(1.0, _EDGES_AT_FULL_WIDTH / form.pcm.nnz)
    width = max(_MIN_BEAM_WIDTH, round(_BEAM_WIDTH * share_of_width))
    finder = SetFinder(graph, is_sent, random_state(int(link.rng.integers(2**32))))
    found = finder.search(graph.variable_nodes, NO_SETS, width)
    # The search numbers the check nodes first, and then the variable nodes.
    return [
        tuple(form.columns[nodes[nodes != NO_NODE] - num_checks].tolist()) for nodes in found.nodes
    ]


def _exponents_of(form: QuasiCyclicForm) -> Array:
    """Return the exponent table, which the first row of each block row shows in full."""
    size = form.circulant_size
    first_rows = form.pcm[::size].sorted_indices()
    block_columns, shifts = np.divmod(first_rows.indices, size)
    shape = (first_rows.shape[0], first_rows.shape[1] // size)
    edges = sp.csr_matrix((first_rows.data, block_columns, first_rows.indptr), shape)
    return exponent_table(edges, shifts)
