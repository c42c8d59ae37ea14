"""The computation behind `nr.TBEncoder`: TS 38.212, 6.2 and 7.2, and the scrambling after it."""

from functools import partial

import numpy as np

from ..._code.code import structure_of
from ..._constructions.nr.circular_buffer import NUM_VERSIONS
from ..encoding.tensor_encoder import refuse_other_than_bits
from ..host import Host
from ..ops import Tensor
from .code_block_encoder import CodeBlockEncoder
from .crc import TensorCrc
from .deferred import Deferred
from .layout import CODE_BLOCK_CRC, TransportLayout
from .redundancy_versions import VersionedGather, Versions, checked_versions, is_first_version


class TransportEncoder:
    """Encodes transport blocks on a host's tensors.

    1. Pad the bits to the standard's size, and attach the transport block's CRC.
    2. Cut them into code blocks, each with a CRC of its own if there are several.
    3. Encode each code block into its circular buffer.
    4. Select, interleave and concatenate the bits of the redundancy version, in one gather.
    5. Scramble them.
    """

    def __init__(self, host: Host, layout: TransportLayout) -> None:
        parts = layout.segmentation
        self._host = host
        self._k = layout.format.target_tb_size
        self._n = layout.format.num_coded_bits
        self._num_tx = layout.num_tx
        self._padding = host.table(np.zeros((1, parts.tb_size - self._k)))
        self._tb_crc = TensorCrc(host, layout.tb_crc, parts.tb_size)
        self._cb_payload = parts.cb_size - parts.cb_crc_length
        self._cb_crc = None
        if parts.num_cbs > 1:
            self._cb_crc = TensorCrc(host, CODE_BLOCK_CRC, self._cb_payload)
        self._scrambling = host.table(layout.scrambling().astype(float))
        self._segment = host.graph(self._code_blocks)
        self._scramble = host.graph(self._scrambled)
        self._match_first = _RateMatcher(host, layout, 1)
        self._match_any = Deferred(host, partial(_RateMatcher, host, layout, NUM_VERSIONS))

    def __call__(self, inputs: object, rv: object) -> Tensor:
        """Encode a user's bits `[..., k]` to the transmitted bits `[..., n]`, with no gradient."""
        host = self._host
        bits = host.stop_gradient(host.real_tensor("bits", inputs))
        frames = host.flatten("bits", bits, "k", self._k)
        require_axis_of_transmitters("bits", bits, self._num_tx)
        refuse_other_than_bits(host, frames)
        versions = checked_versions(host, rv, bits)
        rate_match = self._match_first if is_first_version(versions) else self._match_any()
        coded_bits = rate_match(self._segment(frames), versions)
        return host.unflatten(self._scramble(coded_bits), bits)

    def _code_blocks(self, frames: Tensor) -> Tensor:
        """Map `[frames, k]` to the messages `[frames · num_cbs, cb_size]` of the LDPC code."""
        host = self._host
        padded = host.concat([frames, host.zeros_like(frames[:, :1]) + self._padding()], 1)
        payloads = host.reshape(self._tb_crc.attach(padded), [-1, self._cb_payload])
        return payloads if self._cb_crc is None else self._cb_crc.attach(payloads)

    def _scrambled(self, coded_bits: Tensor) -> Tensor:
        host = self._host
        by_transmitter = host.reshape(coded_bits, [-1, self._num_tx, self._n])
        return host.reshape(abs(by_transmitter - self._scrambling()), [-1, self._n])


class _RateMatcher:
    """Steps 3 and 4, for the first redundancy version or for all four."""

    def __init__(self, host: Host, layout: TransportLayout, num_versions: int) -> None:
        span = layout.first_span if num_versions == 1 else layout.buffer.length
        tables = np.stack([layout.selection(rv, span) for rv in range(num_versions)])
        self._host = host
        self._buffered_bits = layout.segmentation.num_cbs * span
        self._encode = CodeBlockEncoder(host, structure_of(layout.buffer.code(span)))
        self._select = host.graph(VersionedGather(host, tables, self._buffered_bits))

    def __call__(self, code_blocks: Tensor, versions: Versions) -> Tensor:
        buffers = self._host.reshape(self._encode(code_blocks), [-1, self._buffered_bits])
        return self._select(buffers, versions)


def require_axis_of_transmitters(name: str, blocks: Tensor, num_tx: int) -> None:
    """Refuse the transport blocks of several transmitters unless they are `[..., num_tx, n]`."""
    shape = tuple(blocks.shape)
    if num_tx > 1 and (len(shape) < 2 or shape[-2] not in (num_tx, None)):
        raise ValueError(
            f"{name} must have the shape [..., num_tx = {num_tx}, {shape[-1]}], with a transport "
            f"block for each entry of n_rnti, not {shape}"
        )
