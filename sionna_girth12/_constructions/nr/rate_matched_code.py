"""The 5G NR code after rate matching (3GPP TS 38.212, section 5.4.2.1), as a `Code`.

The first two block columns of the lifted base graph are punctured, and its filler bits are zero.
All other bits form the circular buffer. Redundancy version 0 transmits n bits from its start, and
wraps round if n is larger.
"""

from __future__ import annotations

import numpy as np

from ..._code.code import Code, Labels
from ..._encoding.repetition_symbols import Repetitions
from ..._support import checks
from ..extension import append_repetitions
from .base_graphs import LiftedBaseGraph, lift_base_graph, max_message_bits, select_base_graph

_MAX_RATE = 0.95
_PUNCTURED_BLOCKS = 2
#: The first block rows give their parity bits only together. Each later row gives one by itself.
_CORE_BLOCK_ROWS = 4


def nr_code(k: int, n: int) -> Code:
    """Build the LDPC code of 5G NR. Its codewords are those of Sionna's `LDPC5GEncoder(k, n)`.

    Filler bits have no column in `pcm`, and neither have the parity bits of degree 1 that are not
    transmitted. If n is more than the circular buffer holds, the transmission wraps around and
    repeats bits.

    Args:
        k: The number of information bits, from 12 to 8,448. At rates up to 1/4 the limit is 3,840.
        n: The number of transmitted bits, from 13 to 25,344, for a rate of at most 0.95.

    Returns:
        A binary code with its message first, whose first two block columns are punctured.

    Raises:
        TypeError: If k or n is not a whole number.
        ValueError: If the standard has no code of this size.

    >>> nr_code(100, 250).pcm.shape
    (186, 286)
    """
    k = checks.integer("k", checks.int_if_whole(k), 12, 8448)
    n = checks.integer("n", checks.int_if_whole(n), 13, 25_344)
    base_graph = select_base_graph(k, n)
    max_k = max_message_bits(base_graph)
    no_such_code = f"5G NR has no code with k = {k} and n = {n}"
    if k / n > _MAX_RATE:
        raise ValueError(f"{no_such_code}: its rate is at most {_MAX_RATE}")
    if k > max_k:
        raise ValueError(f"{no_such_code}: at such a low rate, k is at most {max_k}")
    return code_block_code(k, n, base_graph)


def code_block_code(k: int, n: int, base_graph: int) -> Code:
    """Return the code of redundancy version 0 on a given base graph, at any rate however low."""
    graph = lift_base_graph(k, base_graph)
    buffer = buffer_length(graph, k)
    code = rate_matched(graph, k, min(n, buffer))
    labels = _labels(k, n)
    is_usual_graph = base_graph == select_base_graph(k, n)
    if not is_usual_graph:
        labels["construction"] = {**code.construction, "n": n, "base_graph": base_graph}
    if n <= buffer:
        return code if is_usual_graph else code.replace(**labels)
    repeated_columns = _PUNCTURED_BLOCKS * graph.lifting_size + np.arange(n - buffer) % buffer
    repetitions = Repetitions(repeated_columns, np.ones(len(repeated_columns), np.uint8))
    return append_repetitions(code, repetitions, n, **labels)


def buffer_length(graph: LiftedBaseGraph, k: int) -> int:
    """Return the number of bits in the circular buffer, not counting the filler bits."""
    parity_bits = graph.pcm.shape[0]
    return k + parity_bits - _PUNCTURED_BLOCKS * graph.lifting_size


def rate_matched(graph: LiftedBaseGraph, k: int, n: int) -> Code:
    """Return the code that transmits the first n bits of the circular buffer, each of them once."""
    if n > buffer_length(graph, k):
        raise ValueError(f"5G NR has no code with k = {k} and n = {n} that repeats no bit")
    punctured_bits = _PUNCTURED_BLOCKS * graph.lifting_size
    parity_bits = max(_CORE_BLOCK_ROWS * graph.lifting_size, n + punctured_bits - k)
    columns = np.concatenate([np.arange(k), graph.message_columns + np.arange(parity_bits)])
    unsent_parity = np.arange(punctured_bits + n, k + parity_bits)
    labels = _labels(k, n)
    labels["punctured"] = np.concatenate([np.arange(punctured_bits), unsent_parity])
    labels["info_positions"] = np.arange(k)
    return Code(graph.pcm[:parity_bits][:, columns], **labels)


def _labels(k: int, n: int) -> Labels:
    return {"name": f"5G NR ({n}, {k})", "construction": {"function": "nr_code", "k": k, "n": n}}
