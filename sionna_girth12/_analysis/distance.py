"""The minimum distance of a code: exact where that is cheap, and otherwise two proved bounds."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from .._algebra import gf2
from .._algebra.circulants import circulant_size
from .._algebra.graph import adjacency_lists, column_weights, shortest_cycle_columns
from .._code.code import Code, CodeLike, as_usable_code, structure_of
from .._encoding.plan import encode_frames
from .._support import checks
from .._support.random import random_permutation, random_state
from .._support.types import Array
from .codeword_search import find_codeword
from .low_weight_codewords import lee_brickell_round, lightest_by_enumeration

#: The number of steps that each of the two searches may take at an effort of 1.
_WORK = 250_000_000
#: A code whose dense generator matrix would be larger is searched in a subcode.
_MAX_GENERATOR_ENTRIES = 2**27
#: `affordable_distance` lets one round of information-set decoding take this many times the work.
_MAX_ROUND_OVERRUN = 4


@dataclass(frozen=True)
class Distance:
    """Proven bounds on the minimum distance of a code, as `min_distance` returns them.

    Attributes:
        lower: The lower bound. No nonzero codeword has a smaller weight.
        upper: The upper bound, which is the weight of `codeword`.
        codeword: The nonzero codeword of the lowest weight that was found, as its n transmitted
            bits.
    """

    __module__ = "sionna_girth12"

    lower: int
    upper: int
    codeword: Array = field(repr=False, compare=False)

    @property
    def exact(self) -> bool:
        """Whether the bounds meet, so that `upper` is the minimum distance."""
        return self.lower == self.upper

    def __str__(self) -> str:
        return str(self.upper) if self.exact else f"{self.lower} to {self.upper}"


def min_distance(code: CodeLike, *, effort: float = 1.0, seed: int = 0) -> Distance:
    """Bound the minimum distance: the fewest transmitted bits in which two codewords differ.

    The result is exact for cycle codes and for small k. Otherwise an exhaustive search raises the
    lower bound and information-set decoding lowers the upper one, until they meet or the work limit
    is reached.

    Args:
        code: A code, or its parity-check matrix. For a non-binary code the distance is in bits.
        effort: A factor on the work limit of each search, which is about a second. The limit counts
            steps and not time, so a call has the same result on every machine.
        seed: Seeds the random choice of information sets.

    Returns:
        The two bounds, and a codeword whose weight is the upper one.

    Raises:
        ValueError: If the code has no nonzero codeword, or if `effort` or `seed` is out of range.
        TypeError: If an argument has the wrong type.

    >>> min_distance([[1, 1, 0], [0, 1, 1]])
    Distance(lower=3, upper=3)
    """
    code = as_usable_code(code)
    work = int(_WORK * checks.positive("effort", effort, 1e6))
    return _bound_distance(code, work, checks.seed(seed), max_dimension=code.k)


def affordable_distance(code: Code, girth: int | float, effort: float) -> Distance:
    """Do as `min_distance`, but in a subcode if one round on the whole code would take too long."""
    work = int(_WORK * effort)
    words_per_codeword = structure_of(code).columns // 64 + 1
    # A round in d dimensions takes about d² · words_per_codeword / 2 steps.
    max_dimension = math.isqrt(_MAX_ROUND_OVERRUN * 2 * work // words_per_codeword)
    return _bound_distance(code, work, seed=0, max_dimension=max_dimension, girth=girth)


def _bound_distance(
    code: Code, work: int, seed: int, max_dimension: int, girth: float | None = None
) -> Distance:
    """Choose the method for this code, and run it.

    Args:
        code: A code with k > 0.
        work: The number of steps allowed for each of the two searches.
        seed: Seeds information-set decoding.
        max_dimension: Information-set decoding searches a subcode of at most this dimension.
        girth: The code's girth if it is known, which saves a search.
    """
    structure = structure_of(code)
    num_columns = structure.columns
    is_transmitted = _indicator(structure.sent, num_columns)

    if column_weights(structure.pcm).max() <= 2 and is_transmitted.all():
        return _exact_distance(code, _indicator(_lightest_cycle_codeword(code), num_columns))

    work_per_codeword = num_columns // 64 + 4
    if code.k < 40 and 2**code.k * work_per_codeword <= work:
        packed = lightest_by_enumeration(_packed_generator(code, code.k), _packed(is_transmitted))
        return _exact_distance(code, gf2.unpack_rows(packed, num_columns))

    lower, support = _raise_lower_bound(code, is_transmitted, work, girth)
    if support.size:
        return _exact_distance(code, _indicator(support, num_columns))

    dimension = max(1, min(code.k, max_dimension, _MAX_GENERATOR_ENTRIES // num_columns))
    generator = _packed_generator(code, dimension)
    codeword = _information_set_search(generator, is_transmitted, lower, work, seed)
    transmitted_bits = codeword[structure.sent]
    return Distance(lower, int(transmitted_bits.sum()), transmitted_bits)


def _indicator(columns: Array, num_columns: int) -> Array:
    """Return uint8 `[num_columns]`, with ones at `columns`."""
    return np.isin(np.arange(num_columns), columns).astype(np.uint8)


def _packed(bits: Array) -> Array:
    return gf2.pack_rows(bits[None])[0]


def _exact_distance(code: Code, codeword: Array) -> Distance:
    """Return the result for a codeword, given on all columns, that is proved to be the lightest."""
    transmitted_bits = codeword[structure_of(code).sent].astype(np.uint8)
    weight = int(transmitted_bits.sum())
    return Distance(weight, weight, transmitted_bits)


def _lightest_cycle_codeword(code: Code) -> Array:
    """Return the columns of a lightest codeword, where no column weight is above 2.

    The columns are then the edges of a graph on the rows, and codewords are its cycles. Columns of
    weight 1 get their second end at one extra row, which is the sum of all others.
    """
    pcm = structure_of(code).pcm
    weights = column_weights(pcm)
    if weights.min() == 0:
        return np.flatnonzero(weights == 0)[:1]
    if weights.min() == 2:
        return shortest_cycle_columns(pcm, code.lifting_size or circulant_size(pcm))
    return shortest_cycle_columns(sp.vstack([pcm, sp.csr_matrix(weights == 1)], "csr"))


def _raise_lower_bound(
    code: Code, is_transmitted: Array, work: int, girth: float | None
) -> tuple[int, Array]:
    """Search exhaustively for codewords of ever higher weight, until one is found or work runs out.

    Returns:
        The lower bound, and the columns of a codeword of that weight or else an empty array.
    """
    pcm = structure_of(code).pcm
    if is_transmitted.all():
        lower = _tanner_tree_bound(code, girth)
    else:
        has_fully_punctured_codeword = Code(pcm[:, code.punctured]).k > 0
        lower = 0 if has_fully_punctured_codeword else 1

    # If all columns have odd weight, the rows sum to all ones, so every codeword has even weight.
    weights_are_even = is_transmitted.all() and (column_weights(pcm) % 2).all()
    step = 2 if weights_are_even else 1
    lower += lower % step

    graph = adjacency_lists(pcm)
    symmetry = _weight_preserving_circulant_size(code, is_transmitted)
    support = np.empty(0, np.int64)
    while work > 0:
        support, work = find_codeword(graph, is_transmitted, symmetry, lower, work)
        if support.size:
            break
        if work > 0:  # The search was exhaustive.
            lower += step
    return lower, support


def _weight_preserving_circulant_size(code: Code, is_transmitted: Array) -> int:
    """Return the circulant size, or 1 if a block is partly punctured, so shifts change weights."""
    blocks = is_transmitted.reshape(-1, code.lifting_size or 1)
    return blocks.shape[1] if (blocks == blocks[:, :1]).all() else 1


def _tanner_tree_bound(code: Code, girth: float | None) -> int:
    """Return Tanner's lower bound, from the girth and the least variable-node degree.

    It counts the variable nodes of the tree that a codeword spans around one of its bits, or, if
    the girth is a multiple of 4, around one of its checks.
    """
    min_degree = int(column_weights(structure_of(code).mother.pcm).min())
    if code.field > 2 or min_degree < 2:
        return 1
    girth = int(girth or code.girth)
    nodes_per_branch = sum((min_degree - 1) ** level for level in range(girth // 4))
    if girth % 4 == 0:
        return 2 * nodes_per_branch
    return 1 + min_degree * nodes_per_branch


def _packed_generator(code: Code, num_rows: int) -> Array:
    """Return the first rows of the generator matrix, bit-packed and with the punctured columns."""
    plan = structure_of(code).plan
    unit_messages = np.eye(num_rows, code.k, dtype=np.uint8)
    return gf2.pack_rows(encode_frames(plan, unit_messages, np.arange(plan.length)))


def _information_set_search(
    generator: Array, is_transmitted: Array, lower_bound: int, work: int, seed: int
) -> Array:
    """Return the lightest codeword, on all columns, that information-set decoding finds.

    It runs at least one round, and stops early at the weight `lower_bound`.
    """
    num_columns = len(is_transmitted)
    transmitted_mask = _packed(is_transmitted)
    state = random_state(seed)

    def random_light_codeword() -> Array:
        packed = lee_brickell_round(
            generator, random_permutation(state, num_columns), transmitted_mask
        )
        return gf2.unpack_rows(packed, num_columns)

    def weight(codeword: Array) -> int:
        return int((codeword & is_transmitted).sum())

    work_per_round = len(generator) * generator.size // 2 + 30 * num_columns + 20_000
    lightest = random_light_codeword()
    for _ in range(work // work_per_round):
        if weight(lightest) <= lower_bound:
            break
        lightest = min(lightest, random_light_codeword(), key=weight)
    return lightest
