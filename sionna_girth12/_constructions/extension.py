"""Lower the rate of a code by multiplicative repetition of its symbols.

The method is that of Kasai, Declercq, Poulliat and Sakaniwa, "Multiplicatively repeated non-binary
LDPC codes" (arXiv 1004.5367). After the codeword of the mother code, all its symbols are sent again
in rounds, until the length is reached. Each round multiplies them by one element of the field.

The code for given arguments must never change: a transmitter and a receiver each build their own.
"""

from __future__ import annotations

from typing import Unpack

import numpy as np

from .._algebra.fields import BinaryField
from .._algebra.graph import column_weights
from .._code.code import Code, CodeLike, Labels, as_usable_code, structure_of
from .._encoding.repetition_symbols import Repetitions, with_repetitions
from .._encoding.structure import Structure
from .._support import checks
from .._support.arithmetic import ceil_div
from .._support.random import random_permutation, random_state
from .._support.types import Array
from .random_choice import random_argmin

#: An extension is at most this many times as long as its mother code.
MAX_GROWTH = 100
#: In the choice of a factor, all words that exceed the minimum weight by this much count alike.
_MAX_EXCESS_WEIGHT = 12


def extend(code: CodeLike, n: int, seed: int = 0) -> Code:
    """Extend a code to n transmitted bits, by repeating its symbols multiplied by field elements.

    The first `code.n` bits of each codeword are the codeword of `code`. The remaining bits repeat
    the symbols in rounds, with a different factor in each round. A binary code just repeats its
    bits, which gains energy but no relative distance.

    A longer extension begins with a shorter one of the same seed. So for retransmission, extend
    once to the greatest length, and decode with a logit of 0 for each bit that is not yet sent.

    Args:
        code: The mother code, or an extension of it: a `Code` or a parity-check matrix.
        n: The number of transmitted bits, from `code.n` to 100 times the mother code's length.
        seed: Varies the order of the symbols in a round, and the choice among equally good factors.

    Returns:
        A code with the same k, whose `copies` counts its repetition symbols. For n = `code.n`, it
        is `code` itself.

    Raises:
        TypeError: If an argument has a wrong type.
        ValueError: If n or the seed is out of range, or the code has k = 0.

    >>> from sionna_girth12 import design_code
    >>> code = design_code(48, 96)
    >>> longer, message = extend(code, 250), [1, 0] * 24
    >>> bool((longer.encode(message)[:96] == code.encode(message)).all())
    True
    """
    code = as_usable_code(code)
    seed = checks.seed(seed)
    max_length = min(MAX_GROWTH * structure_of(code).mother.columns, checks.MAX_SIDE // 2)
    n = checks.integer("n", checks.int_if_whole(n), code.n, max(max_length, code.n))
    if n == code.n:
        return code
    construction = {
        "function": "extend",
        "base": code.construction or code.name,
        "n": n,
        "seed": seed,
    }
    name = f"{code.name} extended to {n}"
    return repeat_in_rounds(code, n, seed, name=name, construction=construction)


def repeat_in_rounds(code: Code, n: int, seed: int, **labels: Unpack[Labels]) -> Code:
    """Return what `extend` does, for arguments that are already checked, under the given labels."""
    structure = structure_of(code)
    mother = structure.mother
    bits_per_symbol = structure.bit_columns.shape[1]
    # An extension may end within a repetition symbol. The rest of that symbol is sent first.
    columns_after_last_sent = structure.columns - 1 - int(structure.sent[-1])
    unsent_tail = min(columns_after_last_sent, code.copies * bits_per_symbol)
    new_symbols = max(0, ceil_div(n - code.n - unsent_tail, bits_per_symbol))

    order = _order_within_round(mother, seed)
    rounds, positions = np.divmod(code.copies + np.arange(new_symbols), len(order))
    factors = _round_factors(mother.field, int(rounds.max(initial=0)) + 1, seed)
    repetitions = Repetitions(order[positions], factors[rounds])
    return append_repetitions(code, repetitions, n, unsent_tail, **labels)


def append_repetitions(
    code: Code, repetitions: Repetitions, n: int, unsent_tail: int = 0, **labels: Unpack[Labels]
) -> Code:
    """Return a code with further repetition symbols, which transmits n bits.

    Those are the transmitted bits of `code`, then its last `unsent_tail` columns, which were
    punctured so far, and then the bits of `repetitions`. Any bits past n are punctured.
    """
    structure = structure_of(code)
    new_symbols = len(repetitions.originals)
    columns = structure.columns + new_symbols * structure.bit_columns.shape[1]
    first_new_column = structure.columns - unsent_tail
    still_punctured = code.punctured[code.punctured < first_new_column]
    past_the_end = np.arange(first_new_column + n - code.n, columns)
    labels["punctured"] = np.append(still_punctured, past_the_end)
    labels["info_positions"] = code.info_positions
    labels["copies"] = code.copies + new_symbols
    return Code(
        with_repetitions(structure.matrix, repetitions) if new_symbols else structure.matrix,
        field=code.field,
        polynomial=code.polynomial,
        shortened=code.shortened,
        **labels,
    )


def _order_within_round(mother: Structure, seed: int) -> Array:
    """Return the symbols in the order of their repetition. It matters where a round is cut short.

    A binary code repeats its transmitted bits, those of the highest degree first. A non-binary
    code repeats one colour class of symbols after another, which serves all checks evenly.
    """
    order = random_permutation(random_state(seed), mother.matrix.shape[1])
    if mother.field is None:
        order = order[np.isin(order, mother.sent)]
        return order[np.argsort(-column_weights(mother.matrix)[order], kind="stable")]
    return order[np.argsort(_greedy_colours(mother, order), kind="stable")]


def _greedy_colours(mother: Structure, order: Array) -> list[int]:
    """Give each symbol of `order` in turn the lowest colour that none of its checks has yet."""
    by_symbol = mother.matrix.tocsc()
    checks_of_symbol = np.split(by_symbol.indices, by_symbol.indptr[1:-1])
    colours_at_check: list[set[int]] = [set() for _ in range(mother.matrix.shape[0])]
    colours = []
    for symbol in order:
        used = set[int]().union(*(colours_at_check[check] for check in checks_of_symbol[symbol]))
        colour = min(set(range(len(used) + 1)) - used)
        colours.append(colour)
        for check in checks_of_symbol[symbol]:
            colours_at_check[check].add(colour)
    return colours


def _round_factors(field: BinaryField | None, rounds: int, seed: int) -> Array:
    """Return the factors h1, h2, ... of the rounds, as uint8.

    A symbol x and its repetitions form the binary inner code (x, h1·x, h2·x, ...). Each factor is
    chosen greedily to leave that code few low-weight words: a word costs four times as much as one
    with one more bit set. The costs are exact integers, and ties fall at random.
    """
    if field is None:
        return np.ones(rounds, np.uint8)
    # The Hamming weight of h·x, at [h - 1, x - 1].
    product_bits = np.unpackbits(field.products[1:, 1:, None], axis=2)
    product_weights = product_bits.sum(axis=2, dtype=np.int64)
    word_weights = product_weights[0]  # Before the first round, the word is x alone.
    state = random_state(seed, field.order)
    factors = []
    for _ in range(rounds):
        weights_by_factor = word_weights + product_weights
        excess = (weights_by_factor - weights_by_factor.min()).clip(max=_MAX_EXCESS_WEIGHT)
        costs = (4 ** (_MAX_EXCESS_WEIGHT - excess)).sum(axis=1)
        chosen = random_argmin(state, costs)
        word_weights = weights_by_factor[chosen]
        factors.append(chosen + 1)
    return np.array(factors, np.uint8)
