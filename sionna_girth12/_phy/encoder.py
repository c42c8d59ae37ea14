"""The `Encoder` block."""

from typing import Any

import tensorflow as tf
from sionna.phy import Block

from .._code import Code, as_usable_code
from .encoding import TensorEncoder


class CodeBlock(Block):
    """A Sionna block that belongs to one code."""

    def __init__(self, code: Any, precision: str | None) -> None:
        super().__init__(precision=precision)
        self._code = as_usable_code(code)

    @property
    def code(self) -> Code:
        return self._code

    @property
    def k(self) -> int:
        return self._code.k

    @property
    def n(self) -> int:
        return self._code.n

    @property
    def coderate(self) -> float:
        return self._code.coderate


class Encoder(CodeBlock):
    """Encode bits `[..., k]` systematically to `[..., n]`, as `LDPC5GEncoder` does for 5G.

    Args:
        code: A `Code` or a parity-check matrix, whose rows may be dependent.
        precision: "single", "double", or None for Sionna's global setting.
    """

    __module__ = "sionna_girth12"

    def __init__(self, code: Any, *, precision: str | None = None) -> None:
        super().__init__(code, precision)
        self._encode = TensorEncoder(self.code)

    def call(self, bits: tf.Tensor, /) -> tf.Tensor:
        return tf.cast(self._encode(tf.convert_to_tensor(bits)), self.rdtype)
