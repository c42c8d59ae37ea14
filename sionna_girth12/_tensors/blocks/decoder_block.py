"""The part of the `Decoder` block that is the same on TensorFlow and PyTorch."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ..._decoding.options import BlockOptions
from ..._decoding.signatures import option_lines
from ..._support.types import Array
from ..ops import Tensor
from .attributes import DecoderAttributes, add_option_attributes
from .base_block import BlockBase
from .decoder import BlockDecoder
from .inherited_settings import initial_weights, with_inherited_options
from .rate_matching import Encoder5G

#: The options that `LDPC5GDecoder` takes by position after its encoder, in its order.
POSITIONAL_OPTIONS = (
    "cn_update",
    "vn_update",
    "cn_schedule",
    "hard_out",
    "return_infobits",
    "num_iter",
    "llr_max",
    "v2c_callbacks",
    "c2v_callbacks",
    "prune_pcm",
    "return_state",
)

_DECODER_DOC = """A belief-propagation decoder, with the interface of Sionna's `LDPC5GDecoder`.

Call the block as `decoder(logits, num_iter=None, msg_v2c=None, rv=None)`, on logits
log p(1)/p(0) of the shape `[..., n]`; `Decoder.call` describes those arguments. Each option is
also an attribute, which may be assigned.

Args:
    code: An `Encoder`, Sionna's `LDPC5GEncoder`, a `Code` or a parity-check matrix. It may also be
        another decoder, whose algorithm, engine and weights are then copied, but not the form of
        its output.
    encoder: Another name for `code`, as in `LDPC5GDecoder`.
    pcm: Another name for `code`, as in `LDPCBPDecoder`.
    precision: "single", "double", or None for Sionna's global setting.
{arguments}
Returns:
    A call returns the information bits `[..., k]`, or what `hard_out` and `return_infobits` ask
    for. With `return_state` or `return_status` it returns a tuple: that output, then `msg_v2c` if
    `return_state` is set, then `iterations` and `converged` if `return_status` is set.

Raises:
    TypeError: There is not exactly one code, or an option is unknown, repeated or of a wrong type.
    ValueError: An option is out of range, or does not suit the code, the engine or another option.
"""

#: The docstring of `Decoder.call`.
CALL_DOC = """Decode a batch of frames. Calling the block runs this method.

Args:
    logits: log p(1)/p(0) of the received bits, `[..., n]`. With `input="symbol"` they are those
        of constellation points, and with several redundancy versions `[..., len(rv), n]`.
    num_iter: The number of iterations for this call, instead of the decoder's own.
    msg_v2c: The variable-to-check messages that an earlier call returned, to resume from.
    rv: With `harq_mode=True`, the redundancy version, or a list of one for each transmission.

Returns:
    The output. With `return_state` or `return_status` it is a tuple: the output, then `msg_v2c` if
    `return_state` is set, then `iterations` and `converged` if `return_status` is set.

Raises:
    TypeError: The logits are complex, unsigned or Boolean.
    ValueError: An argument has a wrong shape or is out of range, or a logit is NaN.
"""


def decoder_doc(host_arguments: str = "") -> str:
    """Return the docstring of `Decoder`, with the lines for a host's own arguments."""
    return _DECODER_DOC.format(arguments=host_arguments + option_lines(BlockOptions))


class DecoderBase(DecoderAttributes, BlockBase):
    """A mixin with the constructor's logic and the attributes of `LDPC5GDecoder`."""

    _BUILT_ATTRIBUTES = ("_decoder",)
    _encoder: object
    if TYPE_CHECKING:  # Sionna's `Block` defines it.

        def __call__(self, logits: Tensor) -> Tensor | tuple[Tensor, ...]: ...

    def _configure(
        self,
        code_arguments: Sequence[object],
        positional_options: Sequence[object],
        named_options: Mapping[str, object],
    ) -> None:
        """Check the constructor's arguments, and build the decoder and its weights.

        Args:
            code_arguments: The values of `code`, `encoder` and `pcm`. One of them is not None.
            positional_options: Values in the order of `POSITIONAL_OPTIONS`.
            named_options: The options that were given by name.
        """
        codes = [argument for argument in code_arguments if argument is not None]
        if len(codes) != 1:
            raise TypeError("give exactly one encoder, code or parity-check matrix")
        code = codes[0]
        options = _merged_options(positional_options, named_options)
        self._set_code(code)
        self._options = with_inherited_options(code, options)
        self._encoder = code if isinstance(code, Encoder5G) else None
        self._build()
        self.edge_weights = None
        if self._decoder.options["weighted"]:
            self.edge_weights = self._new_weights(initial_weights(code, options, self))

    def _build(self) -> None:
        self._decoder = BlockDecoder(self._host, self._transmitted, self._options, BlockOptions)

    def _new_encoder(self) -> object:
        """Return an `Encoder` block for this decoder's code. Each host defines it."""
        raise NotImplementedError

    def _new_weights(self, initial: Tensor | Array) -> Tensor:
        """Return trainable edge weights: a copy of `initial`. Each host defines it."""
        raise NotImplementedError

    def _share_weights(self, weights: Tensor) -> None:
        """Use the trainable edge weights of another decoder, in place of its own."""
        self.edge_weights = weights

    def _decode(
        self, logits: object, num_iter: object, msg_v2c: object, rv: int | Sequence[int] | None
    ) -> Tensor | tuple[Tensor, ...]:
        """Do the work of a call; see `CALL_DOC`."""
        weights = self.edge_weights
        if weights is not None:
            weights = self._host.real_tensor("edge_weights", weights)
        return self._decoder(logits, weights, num_iter, msg_v2c, rv)

    @property
    def encoder(self) -> object:
        """The encoder that this decoder was created from, or else an `Encoder` of its code."""
        if self._encoder is None:
            self._encoder = self._new_encoder()
        return self._encoder

    def __getstate__(self) -> dict[str, object]:
        # Options may have been assigned since the block was made.
        return super().__getstate__() | {"_options": self._decoder.given}


add_option_attributes(DecoderBase, BlockOptions)


def _merged_options(positional: Sequence[object], named: Mapping[str, object]) -> dict[str, object]:
    """Return the options that were given by position and by name, all by name."""
    if len(positional) > len(POSITIONAL_OPTIONS):
        raise TypeError(f"give the options after {POSITIONAL_OPTIONS[-1]} by name")
    options = dict(zip(POSITIONAL_OPTIONS, positional, strict=False))
    repeated = [name for name in options if name in named]
    if repeated:
        raise TypeError(f"{repeated[0]} is given twice, by position and by name")
    return {**options, **named}
