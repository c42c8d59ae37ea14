"""Tables of masked vector copies, which do all the data movement outside the check nodes.

A *move* is a row `(target, source, lanes)`: it copies the lanes in a bit set from the vector at one
address to that at another. The kernel runs the moves of one *stage* at a time, in their order.
"""

import numpy as np

from ...._support.types import Array

#: The bit set of a move that copies a whole vector, however many lanes that has.
ALL_LANES = np.uint64(2**64 - 1)


def lane_sets(is_member: Array, lanes: int) -> Array:
    """Cut the rows of a boolean table into vectors, and return each as a uint64 bit set."""
    padded = np.pad(is_member, ((0, 0), (0, -is_member.shape[1] % lanes)))
    bits = padded.reshape(len(padded), -1, lanes).astype(np.uint64)
    return (bits << np.arange(lanes, dtype=np.uint64)).sum(axis=2, dtype=np.uint64)


class MoveTable:
    """Collects the moves of all stages, for vectors of this many lanes."""

    def __init__(self, lanes: int) -> None:
        self._lanes = lanes
        self._stages: list[Array] = []
        self._moves: list[Array] = []

    def copy_vectors(self, stages: Array, targets: Array, sources: Array) -> None:
        """Add a move of a whole vector for each entry of these arrays."""
        self._add(stages, targets, sources, np.full(len(targets), ALL_LANES))

    def copy_elements(
        self, stages: Array | int, targets: Array, sources: Array, where: Array | bool = True
    ) -> None:
        """Add the moves that copy single values, where `where` holds. The arguments broadcast.

        Values share a move if they go into the same aligned vector from the same distance. Only
        neighbours in the arrays are compared.
        """
        *arrays, selected = np.broadcast_arrays(stages, targets, sources, where)
        stage, target, source = (array[selected] for array in arrays)
        if not target.size:
            return
        lane = target % self._lanes
        keys = np.stack([stage, target - lane, source - lane])
        firsts = np.flatnonzero(np.append(True, np.diff(keys).any(axis=0)))
        lanes = np.bitwise_or.reduceat(np.uint64(1) << lane.astype(np.uint64), firsts)
        lanes[lanes == np.uint64(2**self._lanes - 1)] = ALL_LANES
        stage, target, source = keys[:, firsts]
        self._add(stage, target, source, lanes)

    def finished(self, stage_count: int) -> tuple[Array, Array]:
        """Return the moves, as uint64 `[moves, 3]`, and the index at which each stage starts."""
        stages = np.concatenate(self._stages)
        order = np.argsort(stages, kind="stable")
        stage_start = np.searchsorted(stages[order], np.arange(stage_count + 1))
        return np.concatenate(self._moves)[order], stage_start.astype(np.uint32)

    def _add(self, stages: Array, targets: Array, sources: Array, lanes: Array) -> None:
        self._stages.append(stages)
        addresses = np.column_stack([targets, sources]).astype(np.uint64)
        self._moves.append(np.column_stack([addresses, lanes]))
