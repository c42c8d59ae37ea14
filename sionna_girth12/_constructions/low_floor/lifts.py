"""The finalists of `lift(..., objective="floor")`."""

import numpy as np

from ..._algebra.graph import ones_at
from ..._code.code import Code, structure_of
from ..._support.progress import Show, ignore_status
from ..._support.user_warnings import warn_user
from .ear_search import NO_NODE
from .finalist import Finalist, floor_labels
from .lifted_graph import LiftedGraph
from .set_finder import HarmfulSets
from .shift_search import ScoredShifts, ShiftSearch

#: The most edges of a lift. In a larger one, the search's work would go to a few shifts.
MAX_EDGES = 2**20
#: Limits the patterns that a finalist lists for the decoder, times the edges of the lift.
_DECODING_WORK = 2**24


def low_floor_lifts(
    code: Code, girth: int, seed: int, effort: float, show: Show = ignore_status
) -> list[Finalist]:
    """Return lifts that differ from `code` in their shifts alone, by ascending harm.

    All have at least this girth, as `code` does. If no other lift is found, it warns.
    """
    exponents, size = code.exponents, code.lifting_size
    assert exponents is not None and size is not None
    structure = structure_of(code)
    if structure.matrix.nnz > MAX_EDGES:
        raise ValueError(
            f"objective='floor' takes lifts of up to {MAX_EDGES:,} edges, but {code.name} has "
            f"{structure.matrix.nnz:,}; give a smaller size, or objective='girth'"
        )
    labels = floor_labels(code, seed=seed, effort=effort)
    if size == 1 or code.girth == np.inf:
        warn_user(
            f"objective='floor' has nothing to choose: all lifts like {code.name} are equivalent"
        )
        return [Finalist.without_patterns(code.replace(**labels))]

    graph = LiftedGraph(exponents, size)
    is_sent = np.isin(np.arange(0, structure.columns, size), structure.sent)
    found = ShiftSearch(graph, is_sent, girth, seed, effort, show).run()
    if len(found) == 1:
        warn_user(
            f"objective='floor' found no second lift like {code.name} with girth {girth}, and so "
            "had no choice; give a larger size or effort, or ask for a lower girth"
        )

    def finalist(lift: ScoredShifts) -> Finalist:
        lifted = Code.from_exponents(graph.exponents(lift.shifts), size, **labels)
        if lifted.girth < girth:
            raise RuntimeError(f"the lift has girth {lifted.girth}; please report this bug")
        return lift_as_finalist(lifted, lift.sets)

    return [finalist(lift) for lift in found]


def lift_as_finalist(code: Code, sets: HarmfulSets) -> Finalist:
    """Return a lift with as many of its sets as a decoder can try."""
    matrix = structure_of(code).matrix
    nodes = sets.nodes[: _DECODING_WORK // matrix.nnz].astype(np.int64)
    rows, places = np.nonzero(nodes != NO_NODE)
    columns = nodes[rows, places] - matrix.shape[0]  # The check nodes are numbered first.
    return Finalist(code, ones_at(rows, columns, (len(nodes), matrix.shape[1])))
