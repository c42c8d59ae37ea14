"""The constructor and the attributes of `nr.TBDecoder`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, Unpack

from numpy.typing import ArrayLike

from ..._decoding.check_node_rules import RuleName
from ..._decoding.options import BlockOptions, Callback
from ..._support import checks
from ..blocks.attributes import warn_if_traced
from ..blocks.decoder import BlockDecoder
from ..blocks.fast_defaults import with_fast_defaults
from ..ops import Tensor
from .base_block import PLACEMENT_DOC, TransportBlockBase, placement
from .decoding import TransportDecoder
from .encoder_block import TBEncoderBase
from .sionna_encoder import layout_of_sionna_encoder

_DEFAULT_ITERATIONS = 20
_DEFAULT_CRC_CANDIDATES = 32
_MAX_CRC_CANDIDATES = 1024
#: The options of `Decoder` that a transport block has no use for, each with what to do instead.
_REFUSED_OPTIONS = {
    "input": "it takes the logits of bits",
    "hard_out": "the CRC needs hard decisions",
    "return_infobits": "it returns the information bits",
    "return_status": "it returns the result of the CRC check",
    "return_state": "return_buffer=True returns what a retransmission needs",
    "harq_mode": "every call takes rv and buffer",
    "prune_pcm": "it decodes on the checks that the received bits need",
    "weighted": "train a Decoder of one code block, and give weights=decoder.export_weights()",
}

#: The lines for the arguments that `TBDecoder` and `PUSCHReceiver` add to Sionna's.
RECEIVER_DOC = """\
    return_buffer: Whether a call returns `(bits, crc_ok, buffer)`, for soft combining.
    crc_candidates: With `osd`, the number of most likely codewords among which the CRC picks: 32 by
        default, at most 1,024, and 0 for plain OSD. Each further candidate raises the rate of
        undetected errors.
    **decoder_options: The options of `Decoder` that choose the algorithm and the engine, such as
        `cn_schedule`, `osd` and `threads`. Here the defaults are `engine="auto"` and
        `early_stop=True`."""

TB_DECODER_DOC = f"""A 5G NR transport block decoder, with the interface of Sionna's `TBDecoder`.

Call it as `decoder(logits, rv=0, buffer=None)`. For HARQ, create it with `return_buffer=True`, and
pass the buffer of one call to the next.

Args:
    encoder: The `TBEncoder`, either this package's or Sionna's.
    num_bp_iter: The maximum number of belief-propagation iterations. `num_iter` is another name for
        it.
    cn_update: The check-node rule, as for `Decoder`.
    vn_update: The variable-node update, as for `Decoder`.
{PLACEMENT_DOC}
{RECEIVER_DOC}

Returns:
    A call returns `(bits, crc_ok)`, or with `return_buffer` the tuple `(bits, crc_ok, buffer)`.

Raises:
    TypeError: `encoder` is not a `TBEncoder`, or an option is unknown or of a wrong type.
    ValueError: An option is out of range, or does not suit the code or another option.
"""


class TBDecoderBase(TransportBlockBase):
    """A mixin with all of `TBDecoder` but the host's base class."""

    def __init__(  # type: ignore[misc]  # Two of the options are also positional, as in Sionna.
        self,
        encoder: object,
        num_bp_iter: int = _DEFAULT_ITERATIONS,
        cn_update: RuleName | Callback = "boxplus-phi",
        vn_update: Literal["sum", "identity"] | Callback = "sum",
        precision: str | None = None,
        device: str | None = None,
        *,
        return_buffer: bool = False,
        crc_candidates: int | None = None,
        **decoder_options: Unpack[BlockOptions],
    ) -> None:
        self._init_block(**placement(precision, device))
        self._return_buffer = checks.flag("return_buffer", return_buffer)
        _refuse_unusable(decoder_options)
        iterations = checks.integer("num_bp_iter", num_bp_iter)
        if "num_iter" in decoder_options and iterations != _DEFAULT_ITERATIONS:
            raise TypeError("num_bp_iter and num_iter are the same option; give one of them")
        sionna_options = {"num_iter": iterations, "cn_update": cn_update, "vn_update": vn_update}
        self._options = with_fast_defaults({**sionna_options, **decoder_options})
        self._crc_candidates = _checked_candidates(crc_candidates, decoder_options.get("osd"))
        if isinstance(encoder, TBEncoderBase):
            self._set_layout(encoder._layout)
        else:
            self._set_layout(layout_of_sionna_encoder(encoder))

    def _build_pipeline(self) -> None:
        self._pipeline = self._new_pipeline(self._options)

    def _new_pipeline(self, options: Mapping[str, object]) -> TransportDecoder:
        return TransportDecoder(self._host, self._layout, options, self._crc_candidates)

    def call(
        self, inputs: Tensor, rv: ArrayLike | Tensor = 0, buffer: Tensor | None = None
    ) -> tuple[Tensor, ...]:
        """Decode a batch of transport blocks. Calling the block runs this method.

        Args:
            inputs: The logits log p(1)/p(0), `[..., n]`, or `[..., num_tx, n]` for several
                transmitters.
            rv: The redundancy version, from 0 to 3; or one for each frame, in the shape of the
                first dimensions of `inputs`.
            buffer: The soft buffer of the earlier transmissions, to which the logits are added.
                None, or zeros in a frame's part of it, starts a new transport block.

        Returns:
            The bits `[..., target_tb_size]`, and a Boolean tensor `[...]` that says which frames
            pass the CRC. With `return_buffer`, the soft buffer `[..., num_cbs, buffer_length]`
            follows. In a compiled graph, a frame with a NaN or a wrong entry in a tensor `rv` fails
            the CRC.

        Raises:
            ValueError: A shape is wrong, or an eager call gets a NaN or an `rv` out of range.
        """
        bits, crc_ok, new_buffer = self._pipeline(inputs, rv, buffer, self._return_buffer)
        return (bits, crc_ok) if new_buffer is None else (bits, crc_ok, new_buffer)

    @property
    def k(self) -> int:
        """The size of the transport block, as in Sionna: `tb_size`."""
        return self.tb_size

    @property
    def return_buffer(self) -> bool:
        """Whether a call also returns the soft buffer."""
        return self._return_buffer

    # `accelerate` tunes a `Decoder` through the same two members.

    @property
    def _decoder(self) -> BlockDecoder:
        return self._pipeline.block_decoders[0]

    def _set_option(self, name: str, value: object) -> None:
        _refuse_unusable({name: value})
        old_decoders = self._pipeline.block_decoders
        options = self._decoder.with_option(name, value).given
        self._pipeline = self._new_pipeline(options)
        self._options = options
        warn_if_traced(max(old_decoders, key=lambda decoder: decoder.traced), name)


def _refuse_unusable(options: Mapping[str, object]) -> None:
    for name, reason in _REFUSED_OPTIONS.items():
        if name in options:
            raise TypeError(f"{name}={options[name]!r} is not an option of TBDecoder: {reason}")


def _checked_candidates(crc_candidates: object, osd: object) -> int:
    if crc_candidates is None:
        return _DEFAULT_CRC_CANDIDATES
    if osd is None:
        raise ValueError(f"crc_candidates={crc_candidates!r} needs osd, such as osd=2")
    return checks.integer("crc_candidates", crc_candidates, 0, _MAX_CRC_CANDIDATES)
