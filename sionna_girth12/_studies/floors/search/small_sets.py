"""List the small elementary trapping sets of a binary code, as candidate error patterns."""

import numpy as np
import scipy.sparse as sp

from ...._algebra.graph import column_weights
from ...._analysis.trapping.enumeration import trapping_sets
from ...._analysis.trapping.orbits import Orbits, all_sets
from .patterns import Pattern
from .symmetry import QuasiCyclicForm

_MAX_SET_SIZE = 14
#: Sets may leave this multiple of the mean variable-node degree unsatisfied: 4 checks at degree 3.
_UNSATISFIED_PER_DEGREE = 1.35
#: In ranking the (a, b) classes, an unsatisfied check counts as this many variable nodes.
_COST_OF_UNSATISFIED_CHECK = 2.5


def small_trapping_sets(form: QuasiCyclicForm, max_count: int, effort: float) -> list[Pattern]:
    """Return one set of each orbit, with the classes that seem most harmful first.

    Checks with a variable node of degree 1 are left out. That node follows the set into error, so
    its check does not help the decoder as the others do.
    """
    has_degree_one = column_weights(form.pcm) == 1
    core: sp.csr_matrix = form.pcm[form.pcm @ has_degree_one.astype(np.int64) == 0]
    if not core.nnz:
        return []
    mean_degree = core.nnz / np.count_nonzero(column_weights(core))
    max_unsatisfied = round(_UNSATISFIED_PER_DEGREE * mean_degree)
    found = trapping_sets(core, _MAX_SET_SIZE, max_unsatisfied, effort=0.15 * effort, partial=True)

    patterns: list[Pattern] = []
    for a, b in sorted(found.counts, key=lambda ab: ab[0] + _COST_OF_UNSATISFIED_CHECK * ab[1]):
        room = max_count - len(patterns)
        orbits = found.orbits(a, b)
        sets = orbits.columns
        if found.circulant_size != form.circulant_size:  # The core has a symmetry of its own.
            num_orbits = 1 + room // found.circulant_size
            first_orbits = Orbits(*(field[:num_orbits] for field in orbits))
            sets = all_sets(first_orbits, found.circulant_size)
        patterns += map(tuple, form.columns[sets[:room]].tolist())
    return patterns
