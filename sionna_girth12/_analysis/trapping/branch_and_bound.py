"""Enumerate the connected, leafless, elementary trapping sets of one size, by branch and bound.

A set grows from a seed. A check with one neighbour in the set is *open*, and one with two is
*closed*; the open checks of a finished set are its unsatisfied ones. Each step picks a variable
node on an open check, and searches first the sets with it and then those without, so no set is
reached twice. Variable nodes on several open checks go first: once they are used up, each further
one closes only one of the present checks, and the bounds cut most branches.
"""

from typing import NamedTuple

import numpy as np

from ..._support.jit import inline, kernel, signed
from ..._support.types import Array

#: Is subtracted from a variable node's score for each reason that keeps it out of the set.
_EXCLUDED = 2**32
_NONE = -1

#: The counters that `SearchStack.counters` holds for each depth, which is the size of the set.
_NUM_CHECKS = 0  # The length of the list `checks`.
_NUM_CLOSERS = 1  # The length of the list `closers`.
_NUM_TRIED = 2  # The length of the list `tried`.
_NEXT_CHECK = 3  # The checks before this index of `checks` are closed, or stay open for good.
_NUM_STAYING_OPEN = 4  # How many stay open for good.
_NUM_OPEN = 5  # How many are open in all.
_NUM_EDGES = 6  # The sum of the degrees of the set's variable nodes.
_NUM_COUNTERS = 7
#: The two entries of `SearchStack.progress`.
_SEEDS_DONE, _DEPTH = 0, 1


class NeighbourLists(NamedTuple):
    """A Tanner graph as the CSC and the CSR form of its matrix. All arrays are uint32.

    Attributes:
        variable_start: Where the neighbours of each variable node begin in `checks`.
        checks: The neighbours of all variable nodes.
        check_start: Where the neighbours of each check node begin in `variables`.
        variables: The neighbours of all check nodes.
    """

    variable_start: Array
    checks: Array
    check_start: Array
    variables: Array


class SearchTarget(NamedTuple):
    """The sets that a search looks for, and the facts that its bounds use.

    Attributes:
        size: The number of variable nodes, a.
        max_unsatisfied: The largest number of unsatisfied checks, b.
        min_degree: The least degree of a variable node that may be taken.
        max_shared_checks: For each number of variable nodes, the most checks that they can share.
    """

    size: int
    max_unsatisfied: int
    min_degree: int
    max_shared_checks: Array


class SearchStack(NamedTuple):
    """The whole state of a search, from which it can be resumed. All arrays are int64.

    Attributes:
        progress: The number of seeds that are finished, and the current depth.
        members: The variable nodes of the set, in the order in which they were added.
        counters: `[size + 1, _NUM_COUNTERS]`, the counters at each depth.
        score: For each variable node, the number of its checks that the set touches, less
            `_EXCLUDED` for each reason that keeps it out.
        induced_degree: For each check node, the number of its neighbours in the set.
        checks: The checks that the set touches, oldest first.
        opened_by: For each entry of `checks`, the member that touched it first.
        closers: The variable nodes whose score has reached 2, which would close several checks.
        tried: The variable nodes that are excluded because all sets with them have been seen.
    """

    progress: Array
    members: Array
    counters: Array
    score: Array
    induced_degree: Array
    checks: Array
    opened_by: Array
    closers: Array
    tried: Array


def new_stack(graph: NeighbourLists, size: int, is_usable: Array) -> SearchStack:
    """Return the initial state of a search for sets of `size` among the usable variable nodes."""
    num_checks = len(graph.check_start) - 1
    num_variables = len(is_usable)
    return SearchStack(
        progress=np.zeros(2, np.int64),
        members=np.zeros(size, np.int64),
        counters=np.zeros((size + 1, _NUM_COUNTERS), np.int64),
        score=np.where(is_usable, 0, -_EXCLUDED).astype(np.int64),
        induced_degree=np.zeros(num_checks, np.int64),
        checks=np.zeros(num_checks, np.int64),
        opened_by=np.zeros(num_checks, np.int64),
        closers=np.zeros(num_variables, np.int64),
        tried=np.zeros(num_variables, np.int64),
    )


def seeds_done(stack: SearchStack) -> int:
    """Return the number of seeds whose search is finished."""
    return int(stack.progress[_SEEDS_DONE])


@kernel
def find_sets(
    graph: NeighbourLists,
    target: SearchTarget,
    stack: SearchStack,
    seeds: Array,
    exclude_after_seed: int,
    found: Array,
    work: int,
) -> tuple[int, int]:
    """Continue a search until it is finished, `found` is full or `work` is spent.

    Args:
        graph: The Tanner graph.
        target: The sets to look for.
        stack: The state of the search, which is updated.
        seeds: int64 `[seeds, variable nodes]`. Each row is a connected elementary set, and the
            search finds the sets that contain one.
        exclude_after_seed: When a seed is finished, this many variable nodes from its first one on
            are excluded for good.
        found: int64 `[rows, target.size]`, which receives the sets.
        work: The number of steps allowed.

    Returns:
        The number of rows of `found` that were filled, and the work left.
    """
    seed = stack.progress[_SEEDS_DONE]
    depth = stack.progress[_DEPTH]
    seed_size = seeds.shape[1]
    num_found = 0
    while seed < len(seeds) and num_found < len(found) and work > 0:
        # Choose the next variable node, or record a set that has reached its size.
        variable = _NONE
        if depth < seed_size:
            variable = seeds[seed, depth]
        elif depth < target.size:
            variable = _choose_variable(graph, target, stack, depth)
            work -= 12 + stack.counters[depth, _NUM_CLOSERS]
        elif stack.counters[depth, _NUM_OPEN] <= target.max_unsatisfied and _is_leafless(
            graph, stack
        ):
            for i in range(depth):
                found[num_found, i] = stack.members[i]
            num_found += 1

        if variable != _NONE:
            work -= _add_member(graph, stack, depth, variable)
            depth += 1
        elif depth > seed_size:  # Backtrack, and go on to the sets without the last member.
            depth -= 1
            _remove_member(graph, stack, depth)
            _mark_as_tried(stack, depth, stack.members[depth])
        else:  # The seed is finished.
            while depth:
                depth -= 1
                _remove_member(graph, stack, depth)
            for variable in range(seeds[seed, 0], seeds[seed, 0] + exclude_after_seed):
                stack.score[variable] -= _EXCLUDED
            seed += 1
    stack.progress[_SEEDS_DONE] = seed
    stack.progress[_DEPTH] = depth
    return num_found, work


@inline
def _degree(graph: NeighbourLists, variable: int) -> int:
    return signed(graph.variable_start[variable + 1]) - signed(graph.variable_start[variable])


@inline
def _add_member(graph: NeighbourLists, stack: SearchStack, depth: int, variable: int) -> int:
    """Make `variable` the member at `depth`. Returns the work of this and of its later removal."""
    score = stack.score
    counters = stack.counters[depth + 1]
    for counter in range(_NUM_COUNTERS):
        counters[counter] = stack.counters[depth, counter]
    stack.members[depth] = variable
    score[variable] -= _EXCLUDED
    counters[_NUM_EDGES] += _degree(graph, variable)

    work = 0
    for link in range(graph.variable_start[variable], graph.variable_start[variable + 1]):
        check = graph.checks[link]
        first_edge = graph.check_start[check]
        end_edge = graph.check_start[check + 1]
        stack.induced_degree[check] += 1
        work += 6 + signed(end_edge) - signed(first_edge)
        if stack.induced_degree[check] == 2:
            # The check is closed. A third neighbour would make the set non-elementary.
            counters[_NUM_OPEN] -= 1
            for edge in range(first_edge, end_edge):
                score[graph.variables[edge]] -= _EXCLUDED
        else:
            stack.checks[counters[_NUM_CHECKS]] = check
            stack.opened_by[counters[_NUM_CHECKS]] = variable
            counters[_NUM_CHECKS] += 1
            counters[_NUM_OPEN] += 1
            for edge in range(first_edge, end_edge):
                neighbour = graph.variables[edge]
                score[neighbour] += 1
                if score[neighbour] == 2:
                    stack.closers[counters[_NUM_CLOSERS]] = neighbour
                    counters[_NUM_CLOSERS] += 1
    return work


@inline
def _remove_member(graph: NeighbourLists, stack: SearchStack, depth: int) -> None:
    """Undo `_add_member`, and free the variable nodes that were marked as tried since."""
    score = stack.score
    variable = stack.members[depth]
    for i in range(stack.counters[depth, _NUM_TRIED], stack.counters[depth + 1, _NUM_TRIED]):
        score[stack.tried[i]] += _EXCLUDED
    score[variable] += _EXCLUDED
    for link in range(graph.variable_start[variable], graph.variable_start[variable + 1]):
        check = graph.checks[link]
        score_change = _EXCLUDED if stack.induced_degree[check] == 2 else -1
        stack.induced_degree[check] -= 1
        for edge in range(graph.check_start[check], graph.check_start[check + 1]):
            score[graph.variables[edge]] += score_change


@inline
def _mark_as_tried(stack: SearchStack, depth: int, variable: int) -> None:
    """Exclude a variable node from the remaining branches at this depth."""
    stack.score[variable] -= _EXCLUDED
    stack.tried[stack.counters[depth, _NUM_TRIED]] = variable
    stack.counters[depth, _NUM_TRIED] += 1


@inline
def _choose_variable(
    graph: NeighbourLists, target: SearchTarget, stack: SearchStack, depth: int
) -> int:
    """Return the variable node to branch on, or `_NONE` if no set of the target lies ahead.

    A new member of degree d on c of the open checks changes their number by d − 2c, less one for
    each check that it shares with another new member. Three lower bounds on the final b follow:

    1. Each new member closes at most c of the present checks.
    2. New members open checks too, and the girth limits how many of those they can share.
    3. The girth limits how many checks the whole set can share.

    The first two start from members of the least degree with c = 1, and then allow for what the
    variable nodes with a higher c can save over those.
    """
    counters = stack.counters[depth]
    remaining = target.size - depth

    best_variable = _NONE
    max_extra_closed = total_extra_closed = 0
    max_saving = total_saving = 0
    for i in range(counters[_NUM_CLOSERS]):
        variable = stack.closers[i]
        extra_closed = stack.score[variable] - 1
        if extra_closed > 0:
            saving = max(0, 2 * extra_closed + target.min_degree - _degree(graph, variable))
            total_extra_closed += extra_closed
            total_saving += saving
            max_saving = max(max_saving, saving)
            if extra_closed > max_extra_closed:
                best_variable = variable
                max_extra_closed = extra_closed

    most_closed = remaining + min(total_extra_closed, remaining * max_extra_closed)
    bound_1 = counters[_NUM_OPEN] - most_closed
    least_opened = remaining * (target.min_degree - 2) - min(total_saving, remaining * max_saving)
    bound_2 = counters[_NUM_OPEN] + least_opened - 2 * target.max_shared_checks[remaining]
    least_edges = counters[_NUM_EDGES] + remaining * target.min_degree
    bound_3 = least_edges - 2 * target.max_shared_checks[target.size]
    if max(bound_1, bound_2, bound_3) > target.max_unsatisfied:
        return _NONE

    if best_variable != _NONE:
        return best_variable
    if remaining == 1:  # A last member that closes only one check would be a leaf.
        return _NONE
    return _variable_on_oldest_open_check(graph, target, stack, depth)


@inline
def _variable_on_oldest_open_check(
    graph: NeighbourLists, target: SearchTarget, stack: SearchStack, depth: int
) -> int:
    """Return a free neighbour of the oldest open check that has one.

    The open checks on the way stay open for good. The result is `_NONE` if they are too many, or
    make a member a leaf.
    """
    counters = stack.counters[depth]
    while counters[_NEXT_CHECK] < counters[_NUM_CHECKS]:
        check = stack.checks[counters[_NEXT_CHECK]]
        if stack.induced_degree[check] == 1:
            for edge in range(graph.check_start[check], graph.check_start[check + 1]):
                if stack.score[graph.variables[edge]] > 0:
                    return signed(graph.variables[edge])
            counters[_NUM_STAYING_OPEN] += 1
            if counters[_NUM_STAYING_OPEN] > target.max_unsatisfied:
                return _NONE
            if _makes_a_leaf(graph, stack, counters[_NEXT_CHECK]):
                return _NONE
        counters[_NEXT_CHECK] += 1
    return _NONE


@inline
def _makes_a_leaf(graph: NeighbourLists, stack: SearchStack, index: int) -> bool:
    """Return whether, if `checks[index]` stays open, its member can close fewer than two checks."""
    variable = stack.opened_by[index]
    closable_checks = _degree(graph, variable)
    while index >= 0 and stack.opened_by[index] == variable:
        if stack.induced_degree[stack.checks[index]] == 1:
            closable_checks -= 1
        index -= 1
    return closable_checks < 2


@inline
def _is_leafless(graph: NeighbourLists, stack: SearchStack) -> bool:
    """Return whether every member of a set of full size has at least two closed checks."""
    for variable in stack.members:
        num_closed = 0
        for link in range(graph.variable_start[variable], graph.variable_start[variable + 1]):
            if stack.induced_degree[graph.checks[link]] == 2:
                num_closed += 1
        if num_closed < 2:
            return False
    return True
