"""The search for a base matrix, and an order of its rows, with a low EXIT threshold.

The threshold is the channel on which the decoder's own number of iterations brings the message bits
to a target error rate. The cost is that threshold, raised by a price on `cycle_growth`. The method
is simulated annealing, with a bounded tolerance in the place of an exponential one:

1. Move, add or remove an edge, exchange the ends of two edges, or move a row in the order.
2. Draw a tolerance, and so the highest threshold that would be accepted.
3. Run the EXIT recursion once, on that channel. Most moves fail there, and are dropped.
4. Keep any other move, and find its threshold by bisection.
"""

from typing import NamedTuple

import numpy as np

from ..._decoding.protograph.finite_exit import ExitDecoder, bit_error_rate
from ..._decoding.protograph.graph import Protograph
from ..._decoding.protograph.tables import MAX_VARIANCE, VarianceTables, variance_tables
from ..._support.jit import inline, kernel
from ..._support.random import random_below
from ..._support.types import Array
from .cycle_weights import cycle_growth
from .layout import Layout

#: The tolerance at the end of a search, as a share of the cost. 0.0002 is about 0.001 dB.
_FINAL_TOLERANCE = 0.0002
_BISECTION_STEPS = 3
#: Without a lift, two equal columns are a codeword of weight 2.
_PRICE_OF_EQUAL_COLUMNS = 0.02
#: Besides its iterations, a run of the recursion costs about as much as this many more.
_OVERHEAD_ITERATIONS = 2


class Design(NamedTuple):
    """A binary base matrix in a `Layout`, and the order of its rows in a layered decoder."""

    base: Array
    row_order: Array


class Objective(NamedTuple):
    """What the search minimises.

    Attributes:
        num_iter: The number of iterations that are analysed.
        layered: Whether their schedule is the layered one, and not flooding.
        target_ber: The error rate of the message bits that defines the threshold.
        cycle_price: The cost is the threshold times 1 + `cycle_price` · `cycle_growth`.
    """

    num_iter: int
    layered: bool
    target_ber: float
    cycle_price: float


class Constraints(NamedTuple):
    """What a base matrix must satisfy. All but the first two are those of its `Layout`.

    Attributes:
        max_edges: The most edges of the lifted matrix.
        min_degree: The least number of edges of a message column, not counting a cut block row.
    """

    max_edges: int
    min_degree: int
    size: int
    punctured_columns: int
    optional_blocks: Array
    edges_of_blocks: Array
    row_shares: Array
    column_shares: Array


def constraints_of(layout: Layout, max_edges: int, min_degree: int) -> Constraints:
    """Return the constraints on the base matrices of a layout."""
    return Constraints(
        max_edges,
        min_degree,
        layout.size,
        layout.punctured_columns,
        layout.optional_blocks(),
        layout.edges_of_blocks(),
        layout.row_shares(),
        layout.column_shares(),
    )


def anneal(
    start: Design,
    constraints: Constraints,
    objective: Objective,
    first_tolerance: float,
    work: int,
    state: Array,
) -> tuple[Design, float]:
    """Return the best design that is found, and its threshold as the channel LLR's variance.

    Args:
        start: A design that satisfies the constraints.
        constraints: What every design must satisfy.
        objective: What is minimised.
        first_tolerance: The share by which a move may raise the cost, at the start.
        work: About how many updates of an edge the search may take.
        state: The state of the random generator.
    """
    design = Design(start.base.copy(), start.row_order.copy())
    runs = work // ((objective.num_iter + _OVERHEAD_ITERATIONS) * int(start.base.sum()))
    graph = _empty_graph(constraints)
    threshold = _anneal(
        design, constraints, objective, graph, variance_tables(), first_tolerance, runs, state
    )
    if objective.layered:
        design = Design(design.base, _order_of_layers(design, constraints))
    return design, threshold


def _empty_graph(constraints: Constraints) -> Protograph:
    """Return a protograph with its variable nodes, and with room for any edges."""
    rows, columns = constraints.optional_blocks.shape
    message_bits = constraints.edges_of_blocks[0] * (np.arange(columns) < columns - rows)
    return Protograph(
        first_edge=np.zeros(rows + 1, np.int64),
        variable=np.zeros(rows * columns, np.int64),
        count_at_check=np.zeros(rows * columns),
        count_at_variable=np.zeros(rows * columns),
        transmissions=(np.arange(columns) >= constraints.punctured_columns).astype(np.float64),
        message_share=message_bits / message_bits.sum(),
    )


@kernel
def _anneal(
    design: Design,
    constraints: Constraints,
    objective: Objective,
    room: Protograph,
    tables: VarianceTables,
    first_tolerance: float,
    runs: int,
    state: Array,
) -> float:
    """Replace `design` by the best one that this many runs find, and return its threshold."""
    current = Design(design.base.copy(), design.row_order.copy())
    trial = Design(design.base.copy(), design.row_order.copy())
    decoder = _exit_decoder(current, constraints, objective, room, tables)
    order = _order_of_layers(current, constraints)
    threshold, _ = _threshold_below(decoder, order, objective.target_ber, MAX_VARIANCE, 0.001, 14)
    cost = threshold * _cycle_factor(current, constraints, objective)
    best_cost, best_threshold = cost, threshold

    # A move that the constraints forbid counts a little too, so that the search always ends.
    runs_left = float(runs)
    while runs_left > 0:
        _copy(current, trial)
        runs_left -= 0.02
        if not _random_move(trial, constraints, objective.layered, state):
            continue
        share_left = runs_left / runs
        max_tolerance = _FINAL_TOLERANCE + first_tolerance * share_left * share_left
        chance = random_below(state, 1024) / 1024
        factor = _cycle_factor(trial, constraints, objective)
        variance = cost * (1 + max_tolerance * chance * chance) / factor
        decoder = _exit_decoder(trial, constraints, objective, room, tables)
        if objective.layered:
            order = _order_of_layers(trial, constraints)
        runs_left -= 1
        # While no channel is good enough, the search wanders.
        is_lost = threshold >= MAX_VARIANCE
        if bit_error_rate(decoder, order, variance) > objective.target_ber and not is_lost:
            continue
        threshold, used = _threshold_below(
            decoder, order, objective.target_ber, variance, max_tolerance / 2, _BISECTION_STEPS
        )
        runs_left -= used
        cost = threshold * factor
        _copy(trial, current)
        if cost < best_cost:
            best_cost, best_threshold = cost, threshold
            _copy(current, design)
    return best_threshold


@kernel
def _threshold_below(
    decoder: ExitDecoder, order: Array, target_ber: float, decoding: float, step: float, steps: int
) -> tuple[float, int]:
    """Return the threshold, and the number of runs of the recursion that it took.

    From the variance `decoding` it goes down by the share `step`, and by twice as much each time,
    until the decoder fails. Then it bisects the last interval `steps` times.
    """
    runs = 1
    failing = decoding / (1 + step)
    while bit_error_rate(decoder, order, failing) <= target_ber:
        step *= 2
        decoding = failing
        failing = decoding / (1 + step)
        runs += 1
    for _ in range(steps):
        middle = (failing + decoding) / 2
        if bit_error_rate(decoder, order, middle) <= target_ber:
            decoding = middle
        else:
            failing = middle
    return decoding, runs + steps


@kernel
def _cycle_factor(design: Design, constraints: Constraints, objective: Objective) -> float:
    """Return the factor between a design's threshold and its cost."""
    factor = 1.0
    if objective.cycle_price > 0:
        growth = cycle_growth(design.base, constraints.row_shares, constraints.punctured_columns)
        factor += objective.cycle_price * growth
    if constraints.size == 1:
        factor += _PRICE_OF_EQUAL_COLUMNS * _equal_column_pairs(design.base)
    return factor


@kernel
def _equal_column_pairs(base: Array) -> int:
    rows, columns = base.shape
    patterns = np.zeros(columns, np.int64)
    pairs = 0
    for column in range(columns):
        for row in range(rows):
            patterns[column] = 2 * patterns[column] + base[row, column]
        for earlier in range(column):
            pairs += patterns[earlier] == patterns[column]
    return pairs


@kernel
def _exit_decoder(
    design: Design,
    constraints: Constraints,
    objective: Objective,
    room: Protograph,
    tables: VarianceTables,
) -> ExitDecoder:
    """Write a design's edges into the arrays of `room`, and return the decoder on that graph."""
    rows, columns = design.base.shape
    edges = 0
    for row in range(rows):
        for column in range(columns):
            room.variable[edges] = column
            edges += design.base[row, column]
        room.first_edge[row + 1] = edges
        for edge in range(room.first_edge[row], edges):
            room.count_at_check[edge] = constraints.column_shares[room.variable[edge]]
            room.count_at_variable[edge] = constraints.row_shares[row]
    if constraints.row_shares[rows - 1] < 1:  # A cut row and its parity block keep each other.
        room.count_at_check[edges - 1] = 1.0
        room.count_at_variable[edges - 1] = 1.0
    graph = Protograph(
        room.first_edge,
        room.variable[:edges],
        room.count_at_check[:edges],
        room.count_at_variable[:edges],
        room.transmissions,
        room.message_share,
    )
    return ExitDecoder(graph, objective.num_iter, objective.layered, tables)


@kernel
def _order_of_layers(design: Design, constraints: Constraints) -> Array:
    """Return the order in which the default layered schedule takes the rows of `row_order`.

    That schedule gives each row the first layer in which it shares no column. Once the rows stand
    in the order that this returns, the default order and the natural one agree. A cut row stays
    last.
    """
    rows, columns = design.base.shape
    layers_of_column = np.zeros(columns, np.int64)  # Bit i stands for layer i.
    layer_bits = np.empty(rows, np.int64)
    order = design.row_order.copy()
    for position in range(rows):
        row = design.row_order[position]
        if constraints.row_shares[row] < 1:
            break
        taken = 0
        for column in range(columns):
            taken |= layers_of_column[column] * design.base[row, column]
        layer_bit = ~taken & (taken + 1)  # The lowest bit that is not set.
        for column in range(columns):
            layers_of_column[column] |= layer_bit * design.base[row, column]
        # One step of insertion sort.
        place = position
        while place > 0 and layer_bits[place - 1] > layer_bit:
            layer_bits[place] = layer_bits[place - 1]
            order[place] = order[place - 1]
            place -= 1
        layer_bits[place] = layer_bit
        order[place] = row
    return order


@inline
def _copy(source: Design, target: Design) -> None:
    rows, columns = source.base.shape
    for row in range(rows):
        target.row_order[row] = source.row_order[row]
        for column in range(columns):
            target.base[row, column] = source.base[row, column]


@kernel
def _random_move(design: Design, constraints: Constraints, layered: bool, state: Array) -> bool:
    """Change a design at random, and return whether it is then new and within the constraints."""
    base = design.base
    kind = random_below(state, 22 if layered else 20)
    if kind >= 20:
        has_cut_row = constraints.row_shares[len(base) - 1] < 1
        return _move_row(design.row_order, len(base) - has_cut_row, state)

    row, column = _random_block(base, constraints, 1, state)
    other_row, other_column = _random_block(base, constraints, int(kind < 4), state)
    if kind < 4:  # Two edges exchange their rows, so that all degrees stay.
        is_valid = _add(base, constraints, row, other_column)
        is_valid &= _add(base, constraints, other_row, column)
        base[other_row, other_column] = 0
    elif kind < 9:  # An edge moves within its column.
        is_valid = _add(base, constraints, other_row, column)
    elif kind < 14:  # An edge moves within its row.
        is_valid = _add(base, constraints, row, other_column)
    elif kind < 18:  # An edge is added, and half of the time another one is removed.
        is_valid = _add(base, constraints, other_row, other_column)
    else:
        is_valid = True
    if not 16 <= kind < 18:
        base[row, column] = 0
    return is_valid and satisfies(base, constraints)


@kernel
def _random_block(
    base: Array, constraints: Constraints, value: int, state: Array
) -> tuple[int, int]:
    """Return a random optional block with this value, or after many tries any message block."""
    rows, columns = base.shape
    for _ in range(64):
        row = random_below(state, rows)
        column = random_below(state, columns)
        if constraints.optional_blocks[row, column] and base[row, column] == value:
            return row, column
    return random_below(state, rows), random_below(state, columns - rows)


@inline
def _add(base: Array, constraints: Constraints, row: int, column: int) -> bool:
    """Put an edge into a block, and return whether that was empty and optional."""
    was_free = constraints.optional_blocks[row, column] and base[row, column] == 0
    base[row, column] = 1
    return was_free


@kernel
def _move_row(order: Array, movable: int, state: Array) -> bool:
    """Move one of the first `movable` rows of an order, and return whether that changed it."""
    source = random_below(state, movable)
    destination = random_below(state, movable)
    step = 1 if destination > source else -1
    for position in range(source, destination, step):
        order[position], order[position + step] = order[position + step], order[position]
    return source != destination


@kernel
def satisfies(base: Array, constraints: Constraints) -> bool:
    """Return whether a base matrix keeps to the limits on its edges and degrees.

    Each row must also have an optional edge, or else its parity bits would be constant.
    """
    rows, columns = base.shape
    edges = 0
    degrees = np.zeros(columns, np.int64)
    for row in range(rows):
        is_whole = constraints.row_shares[row] == 1
        optional_edges = 0
        for column in range(columns):
            edges += base[row, column] * constraints.edges_of_blocks[row, column]
            optional_edges += base[row, column] * constraints.optional_blocks[row, column]
            degrees[column] += base[row, column] * is_whole
        if optional_edges == 0:
            return False
    for column in range(columns - rows):
        if degrees[column] < constraints.min_degree:
            return False
    return edges <= constraints.max_edges
