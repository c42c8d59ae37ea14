"""The constructor and the attributes of `nr.TBEncoder`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..._constructions.nr.circular_buffer import CodeFunction
from ..._support import checks
from ..._support.types import Array
from ..._support.user_warnings import warn_user
from ..ops import Tensor
from .base_block import PLACEMENT_DOC, TransportBlockBase, placement, placement_of
from .encoding import TransportEncoder
from .format import checked_format
from .layout import TransportLayout, with_code

#: The lines for the arguments that `TBEncoder` and `PUSCHTransmitter` add to Sionna's.
SENDER_DOC = """\
    code: A function of `(k, n)` that returns a `Code` of that size, such as `design_code`, for
        the code blocks. Its retransmissions send the bits that `extend` adds. None selects the 5G
        NR code.
    tbs_lbrm: TBS_LBRM of TS 38.212, 5.4.2.1, which limits the circular buffers of all code blocks
        together to 1.5 times this many bits. None selects the full buffer."""

TB_ENCODER_DOC = f"""A 5G NR transport block encoder, with the interface of Sionna's `TBEncoder`.

It attaches the CRCs, segments, encodes, rate-matches and scrambles as TS 38.212 and TS 38.211
specify, at any rate and for any redundancy version. Call it as `encoder(bits, rv=0)`.

Args:
    target_tb_size: The number of information bits. They are padded with zeros to a transport block
        size of TS 38.214.
    num_coded_bits: The number of transmitted bits, up to 4,194,304.
    target_coderate: The rate of the MCS, up to 948/1024. It selects the base graph.
    num_bits_per_symbol: The modulation order.
    num_layers: The number of MIMO layers, from 1 to 8.
    n_rnti: The RNTI, from 0 to 65,535, or a list with that of each transmitter.
    n_id: The scrambling ID, from 0 to 1,023, or a list with that of each transmitter.
    channel_type: "PUSCH" or "PDSCH".
    codeword_index: 0, or 1 for the second codeword of a PDSCH.
    use_scrambler: Whether to scramble, as the standard does.
    verbose: Whether to print the sizes.
{PLACEMENT_DOC}
{SENDER_DOC}

Returns:
    A call returns the transmitted bits `[..., num_coded_bits]`, as floats, with no gradient.

Raises:
    TypeError: An argument has a wrong type.
    ValueError: An argument is out of range, or the sizes are inconsistent.
"""


class TBEncoderBase(TransportBlockBase):
    """A mixin with all of `TBEncoder` but the host's base class."""

    def __init__(
        self,
        target_tb_size: int,
        num_coded_bits: int,
        target_coderate: float,
        num_bits_per_symbol: int,
        num_layers: int = 1,
        n_rnti: int | Sequence[int] = 1,
        n_id: int | Sequence[int] = 1,
        channel_type: str = "PUSCH",
        codeword_index: int = 0,
        use_scrambler: bool = True,
        verbose: bool = False,
        precision: str | None = None,
        device: str | None = None,
        *,
        code: CodeFunction | None = None,
        tbs_lbrm: int | None = None,
    ) -> None:
        self._init_block(**placement(precision, device))
        verbose = checks.flag("verbose", verbose)
        transport_format = checked_format(
            target_tb_size=target_tb_size,
            num_coded_bits=num_coded_bits,
            target_coderate=target_coderate,
            num_bits_per_symbol=num_bits_per_symbol,
            num_layers=num_layers,
            n_rnti=n_rnti,
            n_id=n_id,
            channel_type=channel_type,
            codeword_index=codeword_index,
            use_scrambler=use_scrambler,
            tbs_lbrm=tbs_lbrm,
        )
        if code is not None:
            transport_format = with_code(transport_format, code)
        self._set_layout(TransportLayout(transport_format))
        if self.cb_size > self.cw_lengths[0]:
            warn_user(
                f"a code block has {self.cb_size} bits with its CRC, and only "
                f"{self.cw_lengths[0]} are sent, so it takes a retransmission to decode"
            )
        if verbose:
            print(self._description())

    def _build_pipeline(self) -> None:
        self._pipeline = TransportEncoder(self._host, self._layout)

    def call(self, inputs: Tensor, rv: ArrayLike | Tensor = 0) -> Tensor:
        """Encode a batch of transport blocks. Calling the block runs this method.

        Args:
            inputs: Zeros and ones, `[..., k]`, or `[..., num_tx, k]` for several transmitters.
            rv: The redundancy version, from 0 to 3; or one for each frame, in the shape of the
                first dimensions of `inputs`.

        Returns:
            The transmitted bits `[..., n]`. In a compiled graph, a frame whose entry in a tensor
            `rv` is not a valid redundancy version gives NaNs.

        Raises:
            ValueError: A shape is wrong, or an eager call gets an invalid value.
        """
        return self._pipeline(inputs, rv)

    def retransmission(
        self,
        num_coded_bits: int,
        num_bits_per_symbol: int | None = None,
        num_layers: int | None = None,
    ) -> Self:
        """Create an encoder that sends the same transport blocks in another allocation.

        The code blocks and their circular buffers stay as they are. So a `TBDecoder` of the new
        encoder takes the soft buffer of a `TBDecoder` of this one.

        Args:
            num_coded_bits: The number of transmitted bits. It may be less than `tb_size`.
            num_bits_per_symbol: The modulation order, if it changes.
            num_layers: The number of layers, if it changes.

        Returns:
            A new `TBEncoder`.

        Raises:
            ValueError: The bits do not fill whole resource elements, one for each code block.
        """
        given = self._layout.format
        layout = self._layout.retransmission(
            num_coded_bits,
            given.num_bits_per_symbol if num_bits_per_symbol is None else num_bits_per_symbol,
            given.num_layers if num_layers is None else num_layers,
        )
        encoder = type(self).__new__(type(self))
        encoder._init_block(**placement_of(self))
        encoder._set_layout(layout)
        return encoder

    @property
    def k(self) -> int:
        """The number of information bits that a call takes: `target_tb_size`."""
        return self._layout.format.target_tb_size

    @property
    def k_padding(self) -> int:
        """The number of zeros that pad the information bits to `tb_size`."""
        return self.tb_size - self.k

    @property
    def cb_size(self) -> int:
        """The number of message bits of each code block, including its CRC."""
        return self._layout.segmentation.cb_size

    @property
    def cw_lengths(self) -> Array:
        """The number of transmitted bits of each code block."""
        return np.array(self._layout.cw_lengths)

    @property
    def base_graph(self) -> int | None:
        """The base graph of 5G's code, 1 or 2; or None with `code=`."""
        return self._layout.segmentation.base_graph if self._layout.format.code is None else None

    def _description(self) -> str:
        parts = self._layout.segmentation
        lengths = " or ".join(f"{length:,}" for length in np.unique(self.cw_lengths))
        code = f"base graph {self.base_graph}" if self.base_graph else self.code.name
        return (
            f"Transport block: {self.tb_size:,} bits and a CRC of {parts.tb_crc_length}, "
            f"sent as {self.n:,} bits (rate {self.coderate:.3f})\n"
            f"Code blocks: {self.num_cbs} of {self.cb_size:,} bits, sent as {lengths}, on {code}\n"
            f"Circular buffer: {self.buffer_length:,} bits for each code block"
        )
