"""Read the settings of an encoder, decoder or link that a study is given as a code or a decoder.

A study builds its own encoder and decoder, with the settings and the weights of the block. A
decoder that it cannot rebuild, such as one with callbacks, is called as it is. Blocks and Keras
layers are read through their public attributes, so nothing here loads a framework.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol, cast

from .._channel.settings import ChannelSettings
from .._code.code import Code
from .._decoding.check_node_rules import rules_with_parameter
from .._decoding.engines import SIONNA, engine_named
from .._decoding.options import AlgorithmOptions, BlockOptions, options_of, without_unused
from .._decoding.settings import DecoderSettings
from .._decoding.weights import Weights
from .._support.user_warnings import warn_user
from .results.point import DecoderArguments
from .user_code.decoder_output import as_array

_OUR_PACKAGE = __name__.partition(".")[0]
#: The options beside `AlgorithmOptions` that change a block's decisions. A Keras layer lacks them.
_CUSTOM_UPDATE_OPTIONS = ("vn_update", "v2c_callbacks", "c2v_callbacks")
_OWN_LINK_ADVICE = "To run it as it is, build a link around it and give that to simulate as link="
_AS_IT_IS_ADVICE = "To run it as it is, give a decoder as decoder=, and anything else in a link="


class _ExportsWeights(Protocol):
    """The part of our decoder blocks and layer that concerns their weights."""

    weighted: bool | str
    edge_weights: object

    def export_weights(self) -> Weights: ...


@dataclass(frozen=True)
class BlockSettings:
    """What a block says beyond its code. For a plain code it says nothing.

    Attributes:
        name: The block's class name, for messages.
        decoder_options: Its decoder options that differ from a block's defaults. The study's own
            arguments must not contradict them.
        decoder_defaults: Its decoder options that the study's own arguments may replace.
        channel_arguments: Its `num_bits_per_symbol`, `channel` and `demapping`, where they are set.
        has_bit_order: Whether its encoder sends the bits in the order that suits its modulation.
        black_box: Its decoder, if a study cannot rebuild that and has to call it.
        code: The code of a block that is given as `decoder`.
    """

    name: str = "code"
    decoder_options: DecoderArguments = field(default_factory=dict)
    decoder_defaults: DecoderArguments = field(default_factory=dict)
    channel_arguments: dict[str, object] = field(default_factory=dict)
    has_bit_order: bool = False
    black_box: Callable[..., object] | None = None
    code: Code | None = None

    def channel_with(self, study_arguments: Mapping[str, object]) -> ChannelSettings:
        """Return the channel that this block and the channel arguments of a study give together.

        Raises:
            ValueError: If they contradict each other, or an argument has no valid value.
        """
        for name, own_value in self.channel_arguments.items():
            if study_arguments.get(name, own_value) != own_value:
                raise self.contradiction(name, own_value, study_arguments[name])
        arguments = {**ChannelSettings().arguments, **self.channel_arguments, **study_arguments}
        return ChannelSettings.checked(
            arguments["num_bits_per_symbol"],
            cast(str, arguments["channel"]),
            cast(str, arguments["demapping"]),
        )

    def require_code(self, code: Code) -> None:
        """Refuse a code that is not the one for which the decoder block was made."""
        if self.code is not None and self.code != code:
            raise ValueError(
                f"decoder= is a {self.name} for {self.code.name}, and cannot decode {code.name}. "
                "For several codes, give a function that builds the block from a code"
            )

    def contradiction(self, option: str, own_value: object, study_value: object) -> ValueError:
        """Return the error for an argument of the study that contradicts this block."""
        return ValueError(
            f"{option}={study_value!r} contradicts the {self.name} that is given, which has "
            f"{option}={own_value!r}. Drop that argument, or give the {self.name}'s .code instead"
        )


def is_sionna_5g_encoder(source: object) -> bool:
    """Return whether `source` is Sionna's `LDPC5GEncoder`, or of a subclass of it."""
    return any(cls.__name__ == "LDPC5GEncoder" for cls in type(source).__mro__)


def block_settings(source: object) -> BlockSettings:
    """Return the settings of one entry of a study's `codes`.

    Raises:
        ValueError: If it is a link whose bit order a study cannot reproduce.
    """
    name = type(source).__name__
    holds_code = isinstance(getattr(source, "code", None), Code)
    if not is_sionna_5g_encoder(source) and not (holds_code and callable(source)):
        return BlockSettings()
    if holds_code and _has_foreign_call(source):
        warn_user(
            f"a study does not call the {name} that is given; it takes only its code and the "
            f"settings that it knows. {_AS_IT_IS_ADVICE}"
        )
    if holds_code and not _is_our_block(source):
        return BlockSettings()

    is_link = hasattr(source, "demapping")
    encoder = getattr(source, "encoder", None) if is_link else source
    decoder = getattr(source, "decoder", None) if is_link else source
    channel_arguments = _channel_arguments(source, is_link)
    order_bits = getattr(encoder, "num_bits_per_symbol", None)
    sent_bits = channel_arguments.get("num_bits_per_symbol", 1)
    if order_bits is not None and sent_bits not in (1, order_bits):
        raise ValueError(
            f"the {name} that is given sends {sent_bits} bits per symbol in the bit order for "
            f"{order_bits}, which a study cannot do. {_OWN_LINK_ADVICE}"
        )
    has_bit_order = order_bits is not None and order_bits == sent_bits
    if not hasattr(decoder, "cn_update"):
        return BlockSettings(name, {}, {}, channel_arguments, has_bit_order)

    if not _is_reproducible(decoder):
        black_box = cast(Callable[..., object], decoder)
        return BlockSettings(name, {}, {}, channel_arguments, has_bit_order, black_box)
    if _has_double_precision(decoder):
        warn_user(
            f"the {name} that is given has double precision, which a study does not use. "
            f"{_AS_IT_IS_ADVICE}"
        )
    # The native engine stands in for a tensor engine, since it decodes alike and is faster.
    defaults: DecoderArguments = {"early_stop": False}
    if engine_named(getattr(decoder, "engine", None)) is SIONNA:
        defaults["engine"] = SIONNA.name
    return BlockSettings(name, _chosen_options(decoder), defaults, channel_arguments, has_bit_order)


def decoder_block_settings(block: Callable[..., object]) -> BlockSettings | None:
    """Return the settings of a block that is given as `decoder`, or None if it is not ours.

    The channel is the study's, so that all decoders of a code see the same frames.

    Raises:
        TypeError: If it is our encoder or link.
        ValueError: If it takes the logits of constellation points.
    """
    code = getattr(block, "code", None)
    if not (_is_our_block(block) and isinstance(code, Code)):
        return None
    name = type(block).__name__
    if hasattr(block, "demapping") or not hasattr(block, "cn_update"):
        raise TypeError(f"decoder must be a decoder, not a block of class {name}")
    if "demapping" in _channel_arguments(block, is_link=False):
        raise ValueError(
            f"decoder= gets the logits of bits, but this {name} has input='symbol'; pass it as "
            "the code instead, so that the study uses its modulation"
        )
    is_rebuilt = (
        _is_reproducible(block)
        and not _has_foreign_call(block)
        and not _has_double_precision(block)
        and engine_named(getattr(block, "engine", None)) is not SIONNA
    )
    if not is_rebuilt:
        return BlockSettings(name, black_box=block, code=code)
    return BlockSettings(name, _chosen_options(block), {"early_stop": False}, code=code)


def _is_our_block(source: object) -> bool:
    return any(_is_ours(cls) for cls in type(source).__mro__)


def _is_ours(definition: object) -> bool:
    return getattr(definition, "__module__", "").partition(".")[0] == _OUR_PACKAGE


def _has_foreign_call(source: object) -> bool:
    """Return whether `source` is a user's own block, or a subclass of ours that computes more."""
    for cls in type(source).__mro__:
        if _is_ours(cls):
            return False
        if vars(cls).keys() & {"call", "__call__", "forward"}:
            return True
    return True


def _channel_arguments(source: object, is_link: bool) -> dict[str, object]:
    """Return the arguments of `simulate` that give the block's channel, without the defaults."""
    arguments = {"num_bits_per_symbol": getattr(source, "num_bits_per_symbol", None)}
    if is_link:
        arguments["channel"] = getattr(source, "channel", None)
        arguments["demapping"] = getattr(source, "demapping", None)
    elif hasattr(source, "get_config"):  # To a Keras layer, `input` is its input tensor.
        arguments["demapping"] = source.get_config().get("input")
    else:
        arguments["demapping"] = getattr(source, "input", None)
    defaults = ChannelSettings().arguments
    return {name: value for name, value in arguments.items() if value not in (None, defaults[name])}


def _chosen_options(decoder: object) -> DecoderArguments:
    """Return the options that steer a block's decoding, where they are not a block's defaults."""
    chosen = {
        name: value
        for name, value in _option_attributes(decoder, options_of(AlgorithmOptions)).items()
        if value != options_of(AlgorithmOptions)[name].default
    }
    weights = _trained_weights(decoder)
    if weights is None:
        return chosen
    if weights.kind == "iteration":  # They take the place of the rule's offset and scale.
        chosen = {name: value for name, value in chosen.items() if name not in ("offset", "scale")}
    return chosen | {"weights": weights}


def _is_reproducible(decoder: object) -> bool:
    """Return whether a decoder lacks callbacks, and node updates or a schedule of its own."""
    options = _option_attributes(decoder, (*options_of(AlgorithmOptions), *_CUSTOM_UPDATE_OPTIONS))
    return not DecoderSettings(options, BlockOptions).sionna_only_option


def _option_attributes(decoder: object, names: Iterable[str]) -> DecoderArguments:
    """Return those of the options that the decoder has as attributes, and that have an effect."""
    # To Keras, `weights` are the variables of a layer.
    present = [name for name in names if name != "weights" and hasattr(decoder, name)]
    options = without_unused({name: getattr(decoder, name) for name in present})
    return {
        name: value
        for name, value in options.items()
        if value is not None or not rules_with_parameter(name)
    }


def _trained_weights(decoder: object) -> Weights | None:
    """Return the weights with which a block decodes, or None if it has none that matter."""
    block = cast(_ExportsWeights, decoder)
    if not block.weighted:
        with suppress(ValueError):  # It was given no fixed weights either.
            return block.export_weights()
        return None
    is_untrained = block.weighted is True and (as_array(block.edge_weights) == 1).all()
    return None if is_untrained else block.export_weights()


def _has_double_precision(decoder: object) -> bool:
    is_double_block = getattr(decoder, "precision", None) == "double"
    return is_double_block or getattr(decoder, "compute_dtype", None) == "float64"
