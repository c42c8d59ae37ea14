"""Rate matching of one code block for HARQ: the circular buffer and its redundancy versions.

A transmission of E bits reads the buffer from the start of its redundancy version, wraps round at
the end, and interleaves the bits for the modulation. The receiver adds each logit to its position
in a soft buffer of the same length. For 5G's code that is TS 38.212, section 5.4.2.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..._channel.bit_interleavers import bit_order, row_column
from ..._code.code import Code, structure_of
from ..._support.types import Array
from ..design.selection import MAX_LENGTH
from ..extension import MAX_GROWTH, extend
from .base_graphs import lift_base_graph
from .interleaving import is_nr
from .rate_matched_code import rate_matched

#: What a user gives as `code=`, such as `design_code`. It takes k and n.
CodeFunction: TypeAlias = Callable[[int, int], Code]

NUM_VERSIONS = 4
#: Table 5.4.2.1-2: where the redundancy versions start in a full buffer, in block columns.
_VERSION_STARTS = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}
#: The first two block columns are never sent, and are not in the buffer.
_PUNCTURED_BLOCKS = 2
#: A `CodeFunction` is asked for at most this many coded bits for each message bit.
_MAX_EXPANSION = 30


class CircularBuffer(ABC):
    """The bits of a code block's codeword that its transmissions can send.

    Attributes:
        length: The number of bits in the buffer. Filler bits do not count.
        starts: The position at which each of the four redundancy versions starts.
    """

    length: int
    starts: tuple[int, ...]

    @abstractmethod
    def code(self, n: int) -> Code:
        """Return the code that transmits the first n bits of the buffer, for n up to `length`."""

    @abstractmethod
    def _interleaver(self, positions: Array, bits_per_symbol: int) -> Array:
        """Return the order in which the bits at these positions go to the modulator."""

    def positions(self, rv: int, num_bits: int, bits_per_symbol: int) -> Array:
        """Return the position in the buffer of each bit of a transmission, in the order sent."""
        selected = (self.starts[rv] + np.arange(num_bits)) % self.length
        return selected[self._interleaver(selected, bits_per_symbol)]


class NrBuffer(CircularBuffer):
    """The circular buffer of 5G's LDPC code.

    Args:
        k: The message bits of the code block.
        base_graph: 1 or 2.
        limit: N_ref, the most bits that a limited buffer holds with its filler bits, or None.

    Attributes:
        graph: The whole lifted base graph.

    >>> buffer = NrBuffer(1000, 2)
    >>> buffer.length, buffer.starts
    (5160, (0, 1312, 2560, 4432))
    """

    def __init__(self, k: int, base_graph: int, limit: int | None = None) -> None:
        self._k = k
        self._codes_by_length: dict[int, Code] = {}
        self.graph = graph = lift_base_graph(k, base_graph)
        lifting_size = graph.lifting_size
        punctured_bits = _PUNCTURED_BLOCKS * lifting_size
        full_size = graph.pcm.shape[1] - punctured_bits  # The standard's N.
        size = full_size if limit is None else min(full_size, limit)  # The standard's N_cb.

        def without_fillers(position: int) -> int:
            """Convert a position of the standard, which counts the filler bits."""
            fillers_before = position - (k - punctured_bits)
            return position - min(max(fillers_before, 0), graph.message_columns - k)

        self.length = without_fillers(size)
        self.starts = tuple(
            without_fillers(block_column * size // full_size * lifting_size)
            for block_column in _VERSION_STARTS[base_graph]
        )

    def code(self, n: int) -> Code:
        if n not in self._codes_by_length:
            self._codes_by_length[n] = rate_matched(self.graph, self._k, n)
        return self._codes_by_length[n]

    def _interleaver(self, positions: Array, bits_per_symbol: int) -> Array:
        return row_column(len(positions), bits_per_symbol)


class ExtensionBuffer(CircularBuffer):
    """The circular buffer of any other code: its codeword, and then the bits that `extend` adds.

    It has room for four transmissions, and each redundancy version starts a quarter further on.

    Args:
        code: The code of the first transmission.
        transmission_length: The bits of the longest code block in that transmission.
        limit: The most bits that a limited buffer holds, or None.
    """

    def __init__(self, code: Code, transmission_length: int, limit: int | None = None) -> None:
        longest_extension = MAX_GROWTH * structure_of(code).mother.columns
        self.length = min(NUM_VERSIONS * transmission_length, max(longest_extension, code.n))
        if limit is not None:
            self.length = min(self.length, limit)
        self.starts = tuple(rv * self.length // NUM_VERSIONS for rv in range(NUM_VERSIONS))
        self._first_code = code
        self._codes_by_length = {code.n: code}

    def code(self, n: int) -> Code:
        n = max(n, self._first_code.n)
        if n not in self._codes_by_length:
            self._codes_by_length[n] = extend(self._first_code, n)
        return self._codes_by_length[n]

    def _interleaver(self, positions: Array, bits_per_symbol: int) -> Array:
        """Return the order that an `Encoder` would give a code of just these bits."""
        if is_nr(self._first_code):
            return row_column(len(positions), bits_per_symbol)
        if self._first_code.field == 2:
            # The order depends only on the number of bits, and on the degrees of the mother code.
            structure = replace(structure_of(self._first_code), sent=positions)
        else:
            extension = structure_of(self.code(int(positions.max()) + 1))
            structure = replace(extension, sent=extension.sent[positions])
        return bit_order(structure, bits_per_symbol)


def first_code(function: CodeFunction, k: int, num_bits: int) -> Code:
    """Ask a user's `code=` for the code of a code block that is first sent with `num_bits` bits.

    Its length is `num_bits`, but at most 25,344 and 30·k. `extend` supplies any further bits.

    Raises:
        TypeError: If `function` cannot be called, or does not return a `Code`.
        ValueError: If the code has another size than the one asked for.
    """
    if not callable(function):
        raise TypeError(
            f"code must be a function of (k, n) that returns a Code, such as design_code, not "
            f"{function!r:.60}"
        )
    n = min(num_bits, MAX_LENGTH, _MAX_EXPANSION * k)
    code = function(k, n)
    if not isinstance(code, Code):
        raise TypeError(f"code({k}, {n}) must return a Code, not {code!r:.60}")
    if (code.k, code.n) != (k, n):
        raise ValueError(
            f"code({k}, {n}) must return a code with k = {k} and n = {n}, but {code.name} has "
            f"k = {code.k} and n = {code.n}"
        )
    return code
