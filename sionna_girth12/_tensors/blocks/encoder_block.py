"""The part of the `Encoder` block that is the same on TensorFlow and PyTorch."""

from __future__ import annotations

import numbers

import numpy as np
import scipy.sparse as sp

from ..._constructions.design.selection import design_code
from ..._support import checks
from ..._support.types import Array
from ..encoding.tensor_encoder import TensorEncoder
from .base_block import BlockBase

#: The docstring of `Encoder`. Each host fills in the arguments that only it has.
ENCODER_DOC = """A systematic LDPC encoder, with the interface of Sionna's `LDPC5GEncoder`.

`Encoder(code)` encodes any code, and `Encoder(k, n)` encodes `design_code(k, n)`. Call the block
as `encoder(bits)`, on zeros and ones of shape `[..., k]`.

Args:
    code: A `Code`, or a parity-check matrix, whose rows may be dependent. A number in this position
        is taken as k.
    n: The number of transmitted bits, if no code is given.
    num_bits_per_symbol: Transmit the bits in the order that suits this QAM. A `Decoder` that is
        created from this encoder undoes that order, and a `Link` also sends that QAM.
    bg: Must be None. It selects a base graph in `LDPC5GEncoder`, and has no meaning here.
    precision: "single", "double", or None for Sionna's global setting.
{host_arguments}    k: The number of information bits, if no code is given.
    field: With k and n, the order of the field, as for `design_code`. 2 gives a binary code.

Returns:
    A call returns the transmitted bits `[..., n]`, as floats. No gradient flows through the
    encoder.

Raises:
    TypeError: Neither a code nor k and n are given, or both are.
    ValueError: An argument is out of range, or a call gets a wrong shape or values that are not
        bits.
"""


class EncoderBase(BlockBase):
    """A mixin with the constructor's logic and the attributes of `LDPC5GEncoder`."""

    _BUILT_ATTRIBUTES = ("_encode",)

    def _configure(
        self,
        code: object,
        *,
        k: object,
        n: object,
        num_bits_per_symbol: object,
        field: int | None,
        bg: object,
    ) -> None:
        """Check the constructor's arguments, and build the encoder."""
        if bg is not None:
            raise ValueError(
                f"bg={bg!r} selects a base graph of 5G NR, and this code has none; drop it, or "
                "keep Sionna's LDPC5GEncoder and give that to Decoder"
            )
        if k is None and isinstance(code, numbers.Number):  # As in LDPC5GEncoder(k, n).
            k = code
            code = None
        if code is None and k is not None and n is not None:
            code = design_code(checks.size("k", k), checks.size("n", n), field)
        elif code is None or any(argument is not None for argument in (k, n, field)):
            raise TypeError(
                "give a code, as in Encoder(code, num_bits_per_symbol=4), or else k and n, as in "
                f"Encoder(100, 200, 4); not code={code!r:.40}, k={k!r}, n={n!r}, field={field!r}"
            )
        self._set_code(code, num_bits_per_symbol)
        self._build()

    def _build(self) -> None:
        self._encode = TensorEncoder(self._host, self._transmitted.structure)

    @property
    def pcm(self) -> sp.csr_matrix:
        """The code's binary parity-check matrix, with its punctured columns."""
        return self.code.pcm

    @property
    def k_ldpc(self) -> int:
        """The number of information bits in `pcm`. It is k, since no filler bit has a column."""
        return self.k

    @property
    def n_ldpc(self) -> int:
        """The number of columns of `pcm`."""
        return self._transmitted.structure.columns

    @property
    def z(self) -> int:
        """The circulant size of a quasi-cyclic code, and 1 for any other code."""
        return self.code.lifting_size or 1

    @property
    def out_int(self) -> Array:
        """The output interleaver: output bit i is bit `out_int[i]` of `code.encode(bits)`."""
        return self._transmitted.order.copy()

    @property
    def out_int_inv(self) -> Array:
        """The inverse of the permutation `out_int`."""
        return np.argsort(self._transmitted.order)
