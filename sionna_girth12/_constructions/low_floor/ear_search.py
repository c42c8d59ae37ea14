"""A beam search for the trapping sets of a lift, fast enough to run after each change of a shift.

A set grows by an ear: a path of new variable nodes between two of its unsatisfied checks, or from
one of them round a cycle. The first ear of a single node is a cycle through it. A breadth-first
search from all unsatisfied checks at once finds the shortest ears, one wherever two of its branches
meet. The sizes are taken in ascending order, and of each only the cheapest few sets are grown.

A set's fingerprint is a hash of the base edges that meet in each of its checks. So all cyclic
shifts of a set have the same one, and the search keeps one set of each orbit.
"""

from typing import NamedTuple

import numpy as np

from ..._support.jit import inline, kernel, signed, unsigned
from ..._support.types import Array
from .harm import harm_of_weight, trapping_set_weight
from .lifted_graph import LiftedLists

#: Pads a set to the width of its array. Node 0 is a check node, and so is in no set.
NO_NODE = 0
#: The fields of a `tally`, which sums up the current set.
SIZE, COST, FINGERPRINT = 0, 1, 2
#: A key of the beam is, from its highest bits down: the cost, random bits, and the slot.
_COST_SHIFT = 44
_SLOT_BITS = 20
_SLOT_MASK = 2**_SLOT_BITS - 1
_RANDOM_MASK = 2**_COST_SHIFT - 1 - _SLOT_MASK
#: The key of an empty slot, apart from the slot's number.
EMPTY = 2**62
#: A set is grown by this many ears.
_EARS = 16
#: The work of offering one ear, in units of one edge of the breadth-first search.
_WORK_PER_EAR = 30


class SetModel(NamedTuple):
    """The graph, and what its sets cost."""

    lists: LiftedLists
    edge_words: Array  # An odd random number for each edge of the base.
    costs: Array  # What a variable node costs in the set, and a check if it is unsatisfied.
    bits: Array  # Whether it then stands for a wrong transmitted bit.
    #: Sets are grown until their size is this multiple of the lowest effective weight so far.
    max_size_ratio: float


class Beam(NamedTuple):
    """The cheapest sets so far of each size."""

    keys: Array  # `[sizes, width]`: each row is a binary heap, with its largest key first.
    sets: Array  # `[sizes, width, sizes]`: the variable nodes in each slot.
    seen: Array  # A hash table of the fingerprints that were offered. A new one replaces an old.


class Workspace(NamedTuple):
    """The current set, and the tree of the breadth-first search. All but `tally` are by node."""

    tally: Array
    members: Array  # The set is `members[: tally[SIZE]]`.
    #: For a check: the XOR of the words on its edges into the set, which is odd if it is
    #: unsatisfied. For a variable node: 1 if it is in the set.
    syndrome: Array
    depth: Array  # One more than the distance from the unsatisfied checks; 0 if not reached.
    parent: Array
    queue: Array


class FoundSets(NamedTuple):
    """Sets of variable nodes, a row for each."""

    nodes: Array  # `[sets, sizes]`, padded with `NO_NODE`.
    weights: Array  # The effective weights.
    harms: Array


@inline
def _scrambled(word: int) -> int:
    """Return a nonlinear hash of a word, which is 0 for 0."""
    return word * (word >> 23)


@inline
def _toggle(model: SetModel, space: Workspace, node: int) -> None:
    """Put a variable node into the syndrome and the tally, or take it out of them."""
    start, neighbour, edge = model.lists
    syndrome, tally = space.syndrome, space.tally
    cost = model.costs[node] * (1 - 2 * syndrome[node])
    syndrome[node] ^= 1
    fingerprint = 0
    for entry in range(start[node], start[unsigned(node + 1)]):
        check = neighbour[entry]
        before = syndrome[check]
        after = before ^ model.edge_words[edge[entry]]
        syndrome[check] = after
        cost += model.costs[check] * (2 * (after & 1) - 1)
        fingerprint += _scrambled(after) - _scrambled(before)
    tally[COST] += cost
    tally[FINGERPRINT] += fingerprint


@inline
def _add(model: SetModel, space: Workspace, node: int) -> None:
    """Add a variable node to the current set."""
    _toggle(model, space, node)
    space.members[space.tally[SIZE]] = node
    space.tally[SIZE] += 1


@inline
def _shrink(model: SetModel, space: Workspace, size: int) -> None:
    """Take the newest members out of the current set, until it has this size."""
    for index in range(size, space.tally[SIZE]):
        _toggle(model, space, space.members[index])
    space.tally[SIZE] = size


@inline
def _offer(beam: Beam, space: Workspace) -> None:
    """Let the current set replace the dearest one of its size, if it is cheaper and new."""
    size = space.tally[SIZE]
    if size >= len(beam.keys):
        return
    heap = beam.keys[size]
    slot = heap[0] & _SLOT_MASK
    fingerprint = space.tally[FINGERPRINT]
    key = (space.tally[COST] << _COST_SHIFT) + (fingerprint & _RANDOM_MASK) + slot
    place = (fingerprint >> _COST_SHIFT) & (len(beam.seen) - 1)
    if key >= heap[0] or beam.seen[place] == fingerprint:
        return
    beam.seen[place] = fingerprint
    for index in range(size):
        beam.sets[size, slot, index] = space.members[index]
    # Sift the new key down from the top.
    parent = 0
    while 2 * parent + 1 < len(heap):
        child = 2 * parent + 1
        if child + 1 < len(heap) and heap[child + 1] > heap[child]:
            child += 1
        if heap[child] < key:
            break
        heap[parent] = heap[child]
        parent = child
    heap[parent] = key


@inline
def _add_branch(model: SetModel, space: Workspace, node: int) -> None:
    """Add the variable nodes on the tree's path from a node back to the current set."""
    while space.depth[node] > 1:
        is_variable_node = space.depth[node] % 2 == 0
        if is_variable_node and not space.syndrome[node]:
            _add(model, space, node)
        node = space.parent[node]


@inline
def _offer_ears(model: SetModel, beam: Beam, space: Workspace, max_ears: int) -> int:
    """Offer the current set with each of its shortest ears in turn. Return the work."""
    start, neighbour, _ = model.lists
    syndrome, depth, queue = space.syndrome, space.depth, space.queue
    size = space.tally[SIZE]
    reached = 0
    for index in range(size):
        member = space.members[index]
        for entry in range(start[member], start[unsigned(member + 1)]):
            check = neighbour[entry]
            if syndrome[check] & 1 and not depth[check]:
                depth[check] = 1
                queue[reached] = check
                reached += 1

    work = ears = head = 0
    # Two branches that meet from a node of this depth form an ear of as many variable nodes.
    while head < reached and ears < max_ears and size + depth[queue[head]] < len(beam.keys):
        node = queue[head]
        head += 1
        for entry in range(start[node], start[unsigned(node + 1)]):
            work += 1
            other = neighbour[entry]
            if depth[other] > depth[node]:
                _add_branch(model, space, node)
                _add_branch(model, space, other)
                _offer(beam, space)
                _shrink(model, space, size)
                ears += 1
            elif not depth[other] and not syndrome[other]:
                depth[other] = depth[node] + 1
                space.parent[other] = node
                queue[reached] = other
                reached += 1
    for index in range(reached):
        depth[queue[index]] = 0
    return work + _WORK_PER_EAR * ears


@inline
def _weight(model: SetModel, space: Workspace) -> float:
    """Return the effective weight of the current set."""
    start, neighbour, _ = model.lists
    bits = unsatisfied = edges = 0
    for index in range(space.tally[SIZE]):
        member = space.members[index]
        bits += model.bits[member]
        for entry in range(start[member], start[unsigned(member + 1)]):
            edges += 1
            check = neighbour[entry]
            if space.syndrome[check] & 1:  # A check with three edges into the set counts thrice.
                bits += model.bits[check]
                unsatisfied += 1 - model.bits[check]
    return trapping_set_weight(bits, unsatisfied, edges)


@kernel
def grow_sets(
    model: SetModel,
    beam: Beam,
    space: Workspace,
    seeds: Array,
    ears_of_root: int,
    max_harm: float,
    found: FoundSets,
) -> tuple[int, float, int]:
    """Grow sets from the rows of `seeds`, and list each that passes through the beam in `found`.

    Args:
        seeds: Sets, padded with `NO_NODE`.
        ears_of_root: The number of cycles that are taken through a seed of one node.
        max_harm: The search ends as soon as the total harm exceeds this.

    Returns:
        The number of sets found, their total harm, and the work.
    """
    work = 0
    for seed in range(len(seeds)):
        for index in range(seeds.shape[1]):
            if seeds[seed, index] != NO_NODE:
                _add(model, space, seeds[seed, index])
        if space.tally[SIZE] == 1:
            work += _offer_ears(model, beam, space, ears_of_root)
        else:
            _offer(beam, space)
        work += _WORK_PER_EAR
        _shrink(model, space, 0)

    count = 0
    total_harm = 0.0
    min_weight = np.inf
    for size in range(2, len(beam.keys)):
        if size > model.max_size_ratio * min_weight:
            break
        for key in beam.keys[size]:
            if key >= EMPTY:
                continue
            for index in range(size):
                node = beam.sets[size, signed(key & _SLOT_MASK), index]
                _add(model, space, node)
                found.nodes[count, index] = node
            found.weights[count] = _weight(model, space)
            found.harms[count] = harm_of_weight(found.weights[count])
            min_weight = min(min_weight, found.weights[count])
            total_harm += found.harms[count]
            count += 1
            work += _offer_ears(model, beam, space, _EARS) + 10 * size
            _shrink(model, space, 0)
            if total_harm > max_harm:
                return count, total_harm, work
    return count, total_harm, work
