"""The search of ordered-statistics decoding, with box-and-match, for the likeliest codeword.

A codeword's *discrepancy* is the sum of the channel's |logit| over the bits in which it contradicts
the channel's hard decisions. The smaller that is, the likelier is the codeword.

A run re-encodes the hard decisions on the most reliable basis with each test pattern flipped. The
code is linear, so a pattern's effect on the pivots is the XOR of the effects of its positions.

*Box-and-match* then reaches up to twice as many errors, by trying pairs of patterns:

1. A few reliable pivots serve as *control bits*, whose hard decisions are taken to be right. A
   pattern may include a control bit as a position, and then takes that decision to be wrong.
2. A pattern's *key* is the set of the control bits that it flips, XOR those that it includes. The
   patterns of the full size are sorted into *boxes* by their keys.
3. The codeword of two patterns is as assumed on the control bits exactly if their keys XOR to the
   reduced syndrome on those bits. So all the partners of a pattern are in one box.

All arithmetic consists of sums in a fixed order, so every CPU finds the same codeword.
"""

from typing import NamedTuple, cast

import numpy as np

from ...._support.jit import inline, kernel, signed, unsigned
from ...._support.types import Array
from .basis import ReliableBasis, find_basis, row_bit
from .flip_patterns import FlipPatterns

#: A pattern is paired with at most this many others. In a sparse code, far more may share a key.
MAX_PARTNERS = 8
#: A frame is finished once this many runs have found its best codeword.
_CONFIRMING_RUNS = 4
#: Discrepancies that differ by less than this fraction are taken to be those of one codeword.
_RELATIVE_TOLERANCE = 2.0**-20

#: The number of the empty pattern, which also marks the end of a box.
EMPTY_PATTERN = cast(int, np.uint32(0))
_ZERO = np.uint64(0)
_ONE = np.uint64(1)
_BYTE_MASK = np.uint64(255)


class RunInput(NamedTuple):
    """The input of one run on one frame."""

    channel_logits: Array  # float32, by column, and finite. They measure the discrepancy.
    soft_input: Array  # float32 logits, by column. They choose the basis and its hard decisions.
    sorted_columns: Array  # The columns by the rising magnitude of `soft_input`.


class FlipEffects(NamedTuple):
    """What flipping does to a codeword: for each position, or for each pattern."""

    first_word: Array  # uint64: the pivots of word 0 that flip with it.
    key: Array  # uint32: the control bits that it flips, XOR those that it includes.
    discrepancy: Array  # float64: the change of the discrepancy on the basis.


class SearchMemory(NamedTuple):
    """One thread's working memory. Sets of pivots are packed into words as in `basis.py`."""

    position_effects: FlipEffects
    pattern_effects: FlipEffects
    flipped_pivots: Array  # uint64 [positions, words]: all the pivots that flip with a position.
    unflipped_conflicts: Array  # uint64 [words]: the pivots against the channel with no flip.
    byte_discrepancies: Array  # float32 [words, 8, 256]: that of each set of one byte's pivots.
    first_in_box: Array  # uint32, by key: the first pattern of its box.
    next_in_box: Array  # uint32, by pattern: the next pattern of its box.
    control_rows: Array  # uint64: the rows, all in word 0, whose pivots are the control bits.


def new_search_memory(basis: ReliableBasis, patterns: FlipPatterns) -> SearchMemory:
    """Allocate the memory for `find_best_codewords`."""
    words = len(basis.words)
    control_bits = patterns.control_bits
    positions = control_bits + len(basis.basis_columns)
    position_effects = _new_effects(positions)
    position_effects.key[:control_bits] = 1 << np.arange(control_bits)
    # The control rows are spread evenly over word 0, since neighbouring rows have similar checks.
    rows_in_first_word = min(len(basis.pivots), 64)
    control_rows = np.arange(control_bits) * rows_in_first_word // max(control_bits, 1)
    return SearchMemory(
        position_effects=position_effects,
        pattern_effects=_new_effects(len(patterns.parent)),
        flipped_pivots=np.zeros((positions, words), np.uint64),
        unflipped_conflicts=np.empty(words, np.uint64),
        byte_discrepancies=np.zeros((words, 8, 256), np.float32),
        first_in_box=np.empty(1 << control_bits, np.uint32),
        next_in_box=np.empty(len(patterns.parent), np.uint32),
        control_rows=control_rows.astype(np.uint64),
    )


def _new_effects(count: int) -> FlipEffects:
    return FlipEffects(np.zeros(count, np.uint64), np.zeros(count, np.uint32), np.zeros(count))


@kernel
def find_best_codewords(
    packed_columns: Array,
    patterns: FlipPatterns,
    basis: ReliableBasis,
    memory: SearchMemory,
    soft_inputs: Array,
    sorted_columns: Array,
    codewords: Array,
) -> None:
    """Write the best codeword of all a frame's runs to its row of `codewords`.

    `packed_columns` is the parity-check matrix, as `find_basis` takes it. `soft_inputs` and
    `sorted_columns` are `[frames, runs, columns]`. The soft input of run 0 must be the channel's
    logits, by which the codewords of all runs are judged.
    """
    for frame in range(len(soft_inputs)):
        best = np.inf
        runs_that_found_best = 0
        for i in range(soft_inputs.shape[1]):
            run = RunInput(soft_inputs[frame, 0], soft_inputs[frame, i], sorted_columns[frame, i])
            on_basis, syndrome_key = prepare_run(packed_columns, patterns, basis, memory, run)
            bound = best * (1 + _RELATIVE_TOLERANCE) - on_basis
            discrepancy, pattern, partner = _best_pair(patterns, memory, syndrome_key, bound)
            if pattern < 0:
                continue
            runs_that_found_best += 1
            if on_basis + discrepancy < best * (1 - _RELATIVE_TOLERANCE):
                best = on_basis + discrepancy
                runs_that_found_best = 1
                write_codeword(run, basis, patterns, memory, pattern, partner, codewords[frame])
            if runs_that_found_best == _CONFIRMING_RUNS:
                break


@inline
def prepare_run(
    packed_columns: Array,
    patterns: FlipPatterns,
    basis: ReliableBasis,
    memory: SearchMemory,
    run: RunInput,
) -> tuple[float, np.uint64]:
    """Find a run's basis, and fill `memory` for the search.

    Returns:
        The discrepancy of the hard decisions on the basis, which the search leaves out since all
        codewords of the run share it; and the reduced syndrome on the control bits.
    """
    find_basis(packed_columns, run.sorted_columns, run.soft_input, basis)
    _tabulate_pivots(run, basis, memory)
    on_basis = _set_position_effects(run, basis, patterns.control_bits, memory)
    _set_pattern_effects(patterns, memory)
    _fill_boxes(patterns, memory)
    return on_basis, _control_bits_of(basis.words[0, len(run.sorted_columns)], memory)


@inline
def _contradicts_channel(run: RunInput, column: int) -> bool:
    """Return whether the hard decision on a column's soft input differs from the channel's."""
    return (run.soft_input[column] >= 0) != (run.channel_logits[column] >= 0)


@inline
def _tabulate_pivots(run: RunInput, basis: ReliableBasis, memory: SearchMemory) -> None:
    """Set `unflipped_conflicts` and `byte_discrepancies`."""
    syndrome_index = len(run.sorted_columns)
    for w in range(len(memory.unflipped_conflicts)):
        memory.unflipped_conflicts[w] = basis.words[w, syndrome_index]
    for row in range(len(basis.pivots)):
        column = run.sorted_columns[basis.pivots[row]]
        if _contradicts_channel(run, column):
            memory.unflipped_conflicts[row >> 6] ^= row_bit(row)
        # Each pivot doubles the part of its byte's table that is filled.
        table = memory.byte_discrepancies[row >> 6, (row >> 3) & 7]
        filled = unsigned(1 << (row & 7))
        reliability = abs(run.channel_logits[column])
        for value in range(filled):
            table[filled + value] = table[value] + reliability


@inline
def _set_position_effects(
    run: RunInput, basis: ReliableBasis, control_bits: int, memory: SearchMemory
) -> float:
    """Set the effects of the basis bits, and return the discrepancy of their hard decisions."""
    effects = memory.position_effects
    discrepancy = 0.0
    for i in range(len(basis.basis_columns)):
        index = basis.basis_columns[i]
        column = run.sorted_columns[index]
        position = control_bits + i
        change = np.float64(abs(run.channel_logits[column]))
        if _contradicts_channel(run, column):  # A flip then restores the channel's decision.
            discrepancy += change
            change = -change
        for w in range(len(basis.words)):
            memory.flipped_pivots[position, w] = basis.words[w, index]
        effects.first_word[position] = basis.words[0, index]
        effects.key[position] = _control_bits_of(basis.words[0, index], memory)
        effects.discrepancy[position] = change
    return discrepancy


@inline
def _control_bits_of(first_word: np.uint64, memory: SearchMemory) -> np.uint64:
    """Gather the bits of the control rows from word 0 of a column into a key."""
    key = _ZERO
    for bit in range(len(memory.control_rows)):
        key |= ((first_word >> memory.control_rows[bit]) & _ONE) << unsigned(bit)
    return key


@inline
def _set_pattern_effects(patterns: FlipPatterns, memory: SearchMemory) -> None:
    """Set the effects of each pattern from those of its parent and of its last position."""
    positions = memory.position_effects
    effects = memory.pattern_effects
    for pattern in range(unsigned(1), unsigned(len(patterns.parent))):
        parent = patterns.parent[pattern]
        last = patterns.last_position[pattern]
        effects.first_word[pattern] = effects.first_word[parent] ^ positions.first_word[last]
        effects.key[pattern] = effects.key[parent] ^ positions.key[last]
        effects.discrepancy[pattern] = effects.discrepancy[parent] + positions.discrepancy[last]


@inline
def _fill_boxes(patterns: FlipPatterns, memory: SearchMemory) -> None:
    """Link the patterns of the full size into one list for each key, by rising last position."""
    for key in range(len(memory.first_in_box)):
        memory.first_in_box[key] = EMPTY_PATTERN
    for pattern in range(len(patterns.parent) - 1, patterns.first_of_full_size - 1, -1):
        key = memory.pattern_effects.key[unsigned(pattern)]
        memory.next_in_box[unsigned(pattern)] = memory.first_in_box[key]
        memory.first_in_box[key] = pattern


@inline
def _best_pair(
    patterns: FlipPatterns, memory: SearchMemory, syndrome_key: np.uint64, bound: float
) -> tuple[float, int, int]:
    """Return the smallest discrepancy below `bound` and its two patterns, which are -1 if none.

    Each pattern is tried alone, with the empty pattern as its partner. Then it is tried with those
    of the matching box that end before it begins, so that no set of positions comes up twice.
    """
    best_pattern = -1
    best_partner = -1
    for pattern in range(unsigned(len(patterns.parent))):
        partner = EMPTY_PATTERN
        next_partner = memory.first_in_box[memory.pattern_effects.key[pattern] ^ syndrome_key]
        for _ in range(MAX_PARTNERS + 1):
            discrepancy = pair_discrepancy(patterns, memory, pattern, partner, bound)
            if discrepancy < bound:
                bound = discrepancy
                best_pattern = signed(pattern)
                best_partner = signed(partner)
            if next_partner == EMPTY_PATTERN:
                break
            if patterns.last_position[next_partner] >= patterns.first_position[pattern]:
                break
            partner = next_partner
            next_partner = memory.next_in_box[partner]
    return bound, best_pattern, best_partner


@inline
def pair_discrepancy(
    patterns: FlipPatterns, memory: SearchMemory, pattern: int, partner: int, bound: float
) -> float:
    """Return the discrepancy after two patterns' flips, less that of the unflipped basis.

    The sum stops once it reaches `bound`. That mostly happens in word 0, which has the most
    reliable pivots, and so only that word is stored for each pattern.
    """
    effects = memory.pattern_effects
    conflicts = memory.unflipped_conflicts[0] ^ effects.first_word[pattern]
    conflicts ^= effects.first_word[partner]
    discrepancy = effects.discrepancy[pattern] + effects.discrepancy[partner]
    discrepancy += _word_discrepancy(memory.byte_discrepancies[0], conflicts)
    w = 1
    while discrepancy < bound and w < len(memory.unflipped_conflicts):
        conflicts = _conflicting_pivots(patterns, memory, pattern, partner, w)
        discrepancy += _word_discrepancy(memory.byte_discrepancies[w], conflicts)
        w += 1
    return discrepancy


@inline
def _word_discrepancy(byte_discrepancies: Array, conflicts: np.uint64) -> np.float32:
    """Return the sum of |logit| over the pivots in a word, by one look-up for each byte."""
    total = byte_discrepancies[0, conflicts & _BYTE_MASK]
    for byte in range(1, 8):
        total += byte_discrepancies[byte, (conflicts >> unsigned(8 * byte)) & _BYTE_MASK]
    return total


@inline
def _conflicting_pivots(
    patterns: FlipPatterns, memory: SearchMemory, pattern: int, partner: int, w: int
) -> np.uint64:
    """Return the pivots of word w at which the codeword of two patterns contradicts the channel."""
    conflicts = memory.unflipped_conflicts[w]
    for remaining in (np.uint32(pattern), np.uint32(partner)):
        while remaining != EMPTY_PATTERN:
            conflicts ^= memory.flipped_pivots[patterns.last_position[remaining], w]
            remaining = patterns.parent[remaining]
    return conflicts


@inline
def write_codeword(
    run: RunInput,
    basis: ReliableBasis,
    patterns: FlipPatterns,
    memory: SearchMemory,
    pattern: int,
    partner: int,
    codeword: Array,
) -> None:
    """Write the codeword of two patterns: the flipped decisions on the basis, then the pivots."""
    for column in range(len(codeword)):
        codeword[column] = run.soft_input[column] >= 0
    for remaining in (np.uint32(pattern), np.uint32(partner)):
        while remaining != EMPTY_PATTERN:
            basis_bit = signed(patterns.last_position[remaining]) - patterns.control_bits
            if basis_bit >= 0:  # Otherwise the position is a control bit, and so a pivot.
                codeword[run.sorted_columns[basis.basis_columns[basis_bit]]] ^= 1
            remaining = patterns.parent[remaining]
    for row in range(len(basis.pivots)):
        column = run.sorted_columns[basis.pivots[row]]
        conflicts = _conflicting_pivots(patterns, memory, pattern, partner, row >> 6)
        contradicts_channel = (conflicts & row_bit(row)) != _ZERO
        codeword[column] = (run.channel_logits[column] >= 0) != contradicts_channel
