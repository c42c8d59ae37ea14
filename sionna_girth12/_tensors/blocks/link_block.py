"""The part of the `Link` block that is the same on TensorFlow and PyTorch."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._channel.axes import PROBABILITY
from ..._channel.models import Awgn
from ..._channel.settings import ChannelSettings
from ..._constructions.nr.interleaving import is_interleaved, is_nr, link_order
from ..._decoding.options import BlockOptions, options_of
from ..._support import checks
from ..._support.defaults import DefaultNumber, was_left_out
from ..ops import ConstantTable, Tensor
from .attributes import warn_if_traced
from .base_block import BlockBase
from .decoder_block import DecoderBase
from .inherited_settings import inherited_weights, with_inherited_options
from .modem import tensor_modem

#: The docstring of `Link`. Each host fills in the arguments that only it has.
LINK_DOC = """A coded link: random messages, encoder, mapper, channel, demapper and decoder.

Call the block as `link(batch_size, ebno_db)`, as Sionna's `sim_ber` and `PlotBER` do. `ebno_db` is
Eb/N0 in dB: one number, or one for each frame. Where n is not a multiple of `num_bits_per_symbol`,
random bits pad the last symbol, and their energy counts towards Eb. On the binary symmetric
and erasure channels the second argument is the probability p, which may also be given as `p=`.

Args:
    code: A `Code` or a parity-check matrix; a 5G NR code gets its standard's bit interleaver.
        It may also be an encoder, whose bit order and QAM are then used. From a decoder, the link
        also takes the algorithm and the engine, and it shares the decoder's weights.
    num_bits_per_symbol: 1 for BPSK; 2, 4, 6, 8 or 10 for Gray-labelled QAM. If it is left out and
        `code` is a block that was created for a QAM, the link sends that QAM.
    channel: "awgn"; "rayleigh", where each symbol fades independently, by a gain that the receiver
        knows; "bsc", which flips bits; or "bec", which erases them. The last two have no QAM.
    demapping: "bit" for a logit on each bit. With "symbol" the decoder gets the logits of whole
        constellation points, and a non-binary code is sent in the order that suits them.
    precision: "single", "double", or None for Sionna's global setting.
{host_arguments}    **decoder_options: The options of `Decoder`, except `return_state` and
        `harq_mode`. Each is also an attribute, which may be assigned.

Returns:
    A call returns `(bits, estimates)`, both `[batch_size, k]`. With `return_infobits=False` they
    are codewords. With `return_status=True`, `estimates` is `(output, iterations, converged)`.
    On "bec", `converged` is also false where the decoder had to guess an erased bit.

Raises:
    TypeError: An option is unknown, or an argument has a wrong type.
    ValueError: An argument is out of range, or does not suit the code or another argument.
"""

#: The decoder options that a link cannot honour, each with the reason.
_REFUSED_OPTIONS = {
    "return_state": "returns only (bits, estimates), and decodes new frames in every call",
    "harq_mode": "transmits each codeword once",
}

#: The default of `num_bits_per_symbol`: BPSK, unless `code` is a block made for some QAM.
DEFAULT_BITS_PER_SYMBOL = DefaultNumber(1)


class _Interleaver(NamedTuple):
    """A permutation of a codeword's bits, and its inverse."""

    forward: ConstantTable
    inverse: ConstantTable


class LinkBase(BlockBase):
    """A mixin with the constructor's logic, the attributes and the computation of `Link`."""

    # A copy of the modem's bit source would repeat the bits of the original.
    _BUILT_ATTRIBUTES = ("_channel", "_modem", "_interleaver")
    encoder: Callable[[Tensor], Tensor]
    decoder: DecoderBase
    _channel_arguments: dict[str, Any]

    def _configure(
        self,
        code: object,
        num_bits_per_symbol: object,
        channel: str,
        demapping: str,
        decoder_options: Mapping[str, object],
    ) -> None:
        """Check the constructor's arguments, and build the encoder, modem and decoder."""
        _refuse_dropped_channel(code, channel)
        self._set_code(code)
        if was_left_out(num_bits_per_symbol):
            num_bits_per_symbol = self._transmitted.bits_per_symbol or 1
            if isinstance(code, LinkBase):
                num_bits_per_symbol = code.num_bits_per_symbol
        settings = ChannelSettings.checked(num_bits_per_symbol, channel, demapping)
        options = with_inherited_options(code, decoder_options)
        _check_decoder_options(options, demapping)

        # Logits of whole points cannot be deinterleaved, so the decoder must know the bits' order.
        needs_order = demapping == "symbol" and (self.code.field > 2 or is_nr(self.code))
        if needs_order and self._transmitted.bits_per_symbol is None:
            self._set_code(code, settings.bits_per_symbol)
        self._set_channel(settings)
        self.encoder = self._new_encoder()
        self.decoder = self._new_decoder({**options, "input": settings.demapping})
        if self.decoder.edge_weights is not None:
            weights = inherited_weights(code, self.decoder)
            if weights is not None:
                self.decoder._share_weights(weights)

    def _new_encoder(self) -> Callable[[Tensor], Tensor]:
        """Return an `Encoder` block for this link's code. Each host defines it."""
        raise NotImplementedError

    def _new_decoder(self, options: dict[str, Any]) -> DecoderBase:
        """Return a `Decoder` block for this link's encoder. Each host defines it."""
        raise NotImplementedError

    def _uniform_like(self, values: Tensor) -> Tensor:
        """Draw uniform numbers in this shape from Sionna's generator. Each host defines it."""
        raise NotImplementedError

    def _build(self) -> None:
        self._set_channel(ChannelSettings.checked(**self._channel_arguments))

    def _set_channel(self, settings: ChannelSettings) -> None:
        """Build the modem and, for a 5G code whose encoder has none, the bit interleaver."""
        host = self._host
        self._modem = tensor_modem(host, settings, self._uniform_like)
        self._channel = settings
        self._channel_arguments = settings.arguments
        self._interleaver: _Interleaver | None = None
        encoder_sets_order = self._transmitted.bits_per_symbol is not None
        bits_per_symbol = settings.bits_per_symbol
        if not encoder_sets_order and is_interleaved(self.code, bits_per_symbol, settings.kind):
            order = link_order(self.code, bits_per_symbol, settings.kind)
            self._interleaver = _Interleaver(host.table(order), host.table(np.argsort(order)))

    @property
    def num_bits_per_symbol(self) -> int:
        """The bits per modulation symbol. It may be assigned, except under symbol demapping."""
        return self._channel.bits_per_symbol

    @num_bits_per_symbol.setter
    def num_bits_per_symbol(self, value: int) -> None:
        if self.demapping == "symbol":
            _refuse_assignment("num_bits_per_symbol", value)
        self._set_channel(ChannelSettings.checked(value, self.channel))
        warn_if_traced(self.decoder._decoder, "num_bits_per_symbol")

    @property
    def channel(self) -> str:
        """The name of the channel model. It may be assigned."""
        return self._channel.kind

    @channel.setter
    def channel(self, value: str) -> None:
        self._set_channel(ChannelSettings.checked(self.num_bits_per_symbol, value, self.demapping))
        warn_if_traced(self.decoder._decoder, "channel")

    @property
    def demapping(self) -> str:
        """Whether the decoder gets the logits of each "bit" or of each "symbol"."""
        return self._channel.demapping

    @demapping.setter
    def demapping(self, value: str) -> None:
        _refuse_assignment("demapping", value)

    input = demapping  # The decoder's name for the same setting.

    def _checked_point(self, ebno_db: object, p: object) -> Tensor:
        """Return a call's Eb/N0 or p as a tensor. Its range is checked unless a graph is traced.

        Sionna's `sim_ber` passes every point under the name `ebno_db`, so that also stands for p.
        """
        axis = self._channel.axis
        if (ebno_db is None) == (p is None):
            raise TypeError(f"call this Link as link(batch_size, {axis.name}), with one value")
        if p is not None and axis is not PROBABILITY:
            self._channel.check_points(PROBABILITY, [])
        tensor = self._host.real_tensor(axis.name, ebno_db if p is None else p)
        if (known_values := self._host.peek(tensor)) is not None:
            for value in known_values.flat:
                self._channel.model.check_point(value)
        return tensor

    def call(
        self, batch_size: int | Tensor, ebno_db: Tensor
    ) -> tuple[Tensor, Tensor | tuple[Tensor, ...]]:
        """Simulate a batch of frames. Calling the block checks the arguments and runs this method.

        Args:
            batch_size: The number of frames.
            ebno_db: Eb/N0 in dB, or a discrete channel's p: one number, or one for each frame.

        Returns:
            The bits that were sent, and the decoder's output.
        """
        host = self._host
        modem = self._modem
        num_padding_bits = -self.n % self.num_bits_per_symbol

        messages = modem.random_bits(batch_size, self.k)
        codewords = self.encoder(messages)
        transmitted = codewords
        if self._interleaver is not None:
            transmitted = host.take(transmitted, self._interleaver.forward(), 1)
        if num_padding_bits:
            padding = modem.random_bits(batch_size, num_padding_bits)
            transmitted = host.concat([transmitted, padding], 1)

        logits = modem.transmit(transmitted, ebno_db, self.k / (self.n + num_padding_bits))
        if self.demapping == "bit":
            logits = logits[:, : self.n]
        if self._interleaver is not None:
            logits = host.take(logits, self._interleaver.inverse(), 1)
        reference = messages if self.decoder._decoder.options["return_infobits"] else codewords
        decoded = self.decoder(logits)
        if self._channel.model.has_erasures and isinstance(decoded, tuple):
            estimates, iterations, converged = decoded
            decoded = estimates, iterations, converged & self._resolves_erasures(logits)
        return reference, decoded

    def _resolves_erasures(self, logits: Tensor) -> Tensor:
        """Return, for each frame of the erasure channel, whether no bit stays undecided.

        A decoder outputs 1 for an undecided bit, and such guesses can satisfy all checks. Which
        bits stay undecided depends only on which were erased. So the same erasures are decoded on
        the all-zero codeword, where every guess shows as a 1.
        """
        estimates, _, converged = self.decoder(-abs(logits))
        least_value_of_1 = 1 if self.decoder._decoder.options["hard_out"] else 0
        return converged & ~self._host.any(estimates >= least_value_of_1, 1)


def _refuse_dropped_channel(code: object, channel: str) -> None:
    """Refuse to replace the channel of a `Link` that is given as the code by the default one."""
    if isinstance(code, LinkBase) and channel == Awgn.name and code.channel != Awgn.name:
        raise ValueError(
            f"code is a Link with channel={code.channel!r}, but channel={channel!r} here; "
            f"give channel={code.channel!r}, or give link.decoder as the code"
        )


def _check_decoder_options(options: Mapping[str, object], demapping: str) -> None:
    if options.get("input", demapping) != demapping:
        raise ValueError(
            f"a Link's input follows its demapper: give demapping={options['input']!r}"
        )
    for name, value in options.items():
        _refuse_unusable_option(name, value)


def _refuse_unusable_option(name: str, value: object) -> None:
    if name in _REFUSED_OPTIONS and checks.flag(name, value):
        raise ValueError(
            f"{name}=True has no use in a Link, which {_REFUSED_OPTIONS[name]}; give "
            f"{name}=False, or call a Decoder with {name}=True in a link of your own"
        )


def _refuse_assignment(name: str, value: object) -> None:
    raise AttributeError(
        "symbol demapping fixes the order of a link's bits; create a new Link with "
        f"{name}={value!r}"
    )


def _decoder_property(name: str) -> property:
    """Return a property that reads and assigns an option of a link's decoder."""

    def get(link: LinkBase) -> object:
        return getattr(link.decoder, name)

    def assign(link: LinkBase, value: object) -> None:
        _refuse_unusable_option(name, value)
        setattr(link.decoder, name, value)

    return property(get, assign, doc=f"The decoder's `{name}`.")


for _option_name in options_of(BlockOptions).keys() - {"input"}:
    setattr(LinkBase, _option_name, _decoder_property(_option_name))
