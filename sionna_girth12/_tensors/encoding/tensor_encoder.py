"""The computation behind the `Encoder` blocks and the `Encoder` layer."""

from ..._encoding.structure import Structure
from ..._support import checks
from ..host import Host
from ..ops import Tensor
from .dense_encoder import DenseEncoder
from .sparse_encoder import SparseEncoder

#: The generator matrix encodes a code if its parity part has at most this many entries
_MAX_DENSE_ENTRIES = 2**21
#: and this many rows. Building it encodes a k × k identity matrix.
_MAX_DENSE_K = 8192


class TensorEncoder:
    """A systematic encoder of tensors: dense for a short code, and sparse for a long one."""

    def __init__(self, host: Host, code: Structure) -> None:
        k = len(code.plan.info)
        parity_entries = k * (code.columns - k)
        encoder: DenseEncoder | SparseEncoder
        if parity_entries <= _MAX_DENSE_ENTRIES and k <= _MAX_DENSE_K:
            encoder = DenseEncoder(host, code)
        else:
            encoder = SparseEncoder(host, code)
        self._host = host
        self._k = k
        self._encode = host.graph(encoder.encode)

    def __call__(self, values: object, check_input: bool = True) -> Tensor:
        """Encode a user's bits `[..., k]` to the transmitted bits `[..., n]`, with no gradient.

        With `check_input`, an eager call refuses values other than 0 and 1.
        """
        host = self._host
        bits = host.real_tensor("bits", values)
        messages = host.flatten("bits", bits, "k", self._k)
        if check_input:
            refuse_other_than_bits(host, messages)
        codewords = self._encode(host.stop_gradient(messages))
        return host.unflatten(codewords, bits)


def refuse_other_than_bits(host: Host, bits: Tensor) -> None:
    """Raise ValueError if a value is neither 0 nor 1. Do nothing while a graph is traced."""
    if not host.has_values(bits):
        return
    if host.on_accelerator:  # The bits are copied to the CPU only to name a wrong value.
        is_bit = host.equal(bits, 0.0) | host.equal(bits, 1.0)
        if not host.peek(host.any(host.reshape(~is_bit, [-1]), 0)):
            return
    known_values = host.peek(bits)
    assert known_values is not None
    checks.binary("bits", known_values)
