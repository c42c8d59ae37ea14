"""The scrambling sequence of the 5G NR shared channels: TS 38.211, 5.2.1, 6.3.1.1 and 7.3.1.1."""

import numpy as np

from ..._support.types import Array

_REGISTER_LENGTH = 31
#: The standard's N_c: this many outputs of the shift registers are discarded.
_DISCARDED = 1600


def scrambling_sequence(length: int, n_rnti: int, n_id: int, codeword_index: int) -> Array:
    """Return the first bits, as uint8, of the Gold sequence for one user and codeword."""
    c_init = (n_rnti << 15) + (codeword_index << 14) + n_id
    x1 = _shift_register(1, (0, 3), _DISCARDED + length)
    x2 = _shift_register(c_init, (0, 1, 2, 3), _DISCARDED + length)
    return (x1 ^ x2)[_DISCARDED:]


def _shift_register(state: int, taps: tuple[int, ...], length: int) -> Array:
    """Return the sequence x(n + 31) = Σ x(n + tap) mod 2, which starts with the bits of `state`.

    Squaring its polynomial shows that it also obeys this rule with all distances doubled. So the
    more bits are known, the more follow from them in one step.
    """
    sequence = ((state >> np.arange(_REGISTER_LENGTH)) & 1).astype(np.uint8)
    while len(sequence) < length:
        stride = 1 << ((len(sequence) // _REGISTER_LENGTH).bit_length() - 1)
        window = sequence[-_REGISTER_LENGTH * stride :]
        new_bits = (_REGISTER_LENGTH - max(taps)) * stride
        terms = [window[tap * stride :][:new_bits] for tap in taps]
        sequence = np.append(sequence, np.bitwise_xor.reduce(terms))
    return sequence[:length]
