"""The constructor and the call of `nr.PUSCHReceiver`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Unpack

from numpy.typing import ArrayLike

from ..._decoding.options import BlockOptions
from ..._support import checks
from ..ops import Tensor
from .base_block import PLACEMENT_DOC, placement, placement_of
from .decoder_block import RECEIVER_DOC, TBDecoderBase

_TransportDecoder = Callable[..., tuple[Tensor, ...]]

PUSCH_RECEIVER_DOC = f"""A 5G NR PUSCH receiver: Sionna's `PUSCHReceiver` with `nr.TBDecoder`.

Call it as `receiver(y, no, h=None, rv=0, buffer=None)`. For HARQ, create it with
`return_buffer=True`, and pass the buffer of one call to the next.

Args:
    pusch_transmitter: The `PUSCHTransmitter`, either this package's or Sionna's.
    channel_estimator: A channel estimator, "perfect", or None for least squares, as in Sionna.
    mimo_detector: A detector that gives bit logits, or None for LMMSE, as in Sionna.
    tb_decoder: A transport block decoder, or None for a `TBDecoder` with the options given here.
    return_tb_crc_status: Whether a call returns `(bits, crc_ok)`.
    stream_management: Sionna's `StreamManagement`, or None for one receiver of all streams.
    input_domain: "freq" for the resource grid, or "time" for the OFDM signal.
    l_min: In the time domain, the smallest lag of the channel's impulse response.
{PLACEMENT_DOC}
{RECEIVER_DOC}

Returns:
    A call returns the bits, or the tuple that `return_tb_crc_status` or `return_buffer` asks for.

Raises:
    TypeError: An argument has a wrong type, or an option is unknown.
    ValueError: An argument is out of range, or decoder options are given together with
        `tb_decoder`.
"""


def keep_logits(logits: Tensor) -> tuple[Tensor, None]:
    """Stand in for the decoder of Sionna's receiver, so that it returns the detector's logits.

    Pickled receivers name this function, so it must not move.
    """
    return logits, None


class PUSCHReceiverBase:
    """A mixin that runs Sionna's receiver up to the logits, and then a decoder that knows HARQ."""

    #: Each host sets these: `__init__` and `call` of Sionna's receiver, and our decoder.
    _init_front_end: Callable[..., None]
    _detect: Callable[..., Tensor]
    _decoder_class: Callable[..., _TransportDecoder]

    def __init__(
        self,
        pusch_transmitter: object,
        channel_estimator: object = None,
        mimo_detector: object = None,
        tb_decoder: _TransportDecoder | None = None,
        return_tb_crc_status: bool = False,
        stream_management: object = None,
        input_domain: str = "freq",
        l_min: int | None = None,
        precision: str | None = None,
        device: str | None = None,
        *,
        return_buffer: bool = False,
        crc_candidates: int | None = None,
        **decoder_options: Unpack[BlockOptions],
    ) -> None:
        encoder = getattr(pusch_transmitter, "_tb_encoder", None)
        if encoder is None:
            raise TypeError(
                f"pusch_transmitter must be a PUSCHTransmitter, not {pusch_transmitter!r:.60}"
            )
        self._init_front_end(
            pusch_transmitter,
            channel_estimator=channel_estimator,
            mimo_detector=mimo_detector,
            tb_decoder=keep_logits,
            stream_management=stream_management,
            input_domain=input_domain,
            l_min=l_min,
            **placement(precision, device),
        )
        self._returns_crc = checks.flag("return_tb_crc_status", return_tb_crc_status)
        options: dict[str, object] = dict(decoder_options)
        if crc_candidates is not None:
            options["crc_candidates"] = crc_candidates
        has_buffer = getattr(tb_decoder, "return_buffer", False)
        if checks.flag("return_buffer", return_buffer) and not has_buffer:
            options["return_buffer"] = True
        if tb_decoder is None:
            tb_decoder = self._decoder_class(encoder, **options, **placement_of(self))
        elif options:
            raise ValueError(
                f"{', '.join(options)} would not reach the given tb_decoder; give that to the "
                "decoder itself, or drop tb_decoder"
            )
        #: The transport block decoder.
        self.tb_decoder = tb_decoder

    def call(
        self,
        y: Tensor,
        no: Tensor | float,
        h: Tensor | None = None,
        rv: ArrayLike | Tensor = 0,
        buffer: Tensor | None = None,
    ) -> Tensor | tuple[Tensor, ...]:
        """Receive one slot. Calling the block runs this method.

        Args:
            y: The received signal `[batch, num_rx, num_rx_ant, ...]`, as for Sionna's receiver.
            no: The noise variance.
            h: The channel, with `channel_estimator="perfect"`.
            rv: The redundancy version, from 0 to 3; or one for each frame, `[batch]` or
                `[batch, num_tx]`.
            buffer: The soft buffer of the earlier transmissions, or None for a new block.

        Returns:
            The bits `[batch, num_tx, tb_size]`; or `(bits, crc_ok)` with `return_tb_crc_status`;
            or `(bits, crc_ok, buffer)` with `return_buffer`.

        Raises:
            ValueError: `rv` or `buffer` is wrong, or is given to a decoder that has no HARQ.
        """
        logits = self._detect(y, no, h)
        if isinstance(self.tb_decoder, TBDecoderBase):
            results = self.tb_decoder(logits, rv, buffer)
        elif buffer is None and isinstance(rv, int) and rv == 0:
            results = self.tb_decoder(logits)
        else:
            raise ValueError("rv and buffer need a tb_decoder of sionna_girth12.nr, or none at all")
        has_buffer = len(results) > 2
        return results if has_buffer or self._returns_crc else results[0]
