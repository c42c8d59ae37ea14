"""`accelerate`: find the LDPC decoders of a model, swap or tune each, and report."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar, Unpack, cast

from .._decoding.engines import AUTO, NATIVE
from .._decoding.options import BlockOptions, options_of, refuse_unknown_options, without_unused
from .._hosts import host_module
from .._support import checks
from .._support.user_warnings import warn_user
from .._tensors.blocks.attributes import CodeAttributes, DecoderAttributes
from .._tensors.blocks.fast_defaults import with_fast_defaults
from .._tensors.transport.base_block import placement_of
from .._tensors.transport.decoder_block import TBDecoderBase
from .framework import Framework, installed_framework
from .model_walk import ModelWalk
from .sionna_decoders import NoFasterDecoder, arguments_of, is_sionna_decoder

_Model = TypeVar("_Model")
_OurDecoder = DecoderAttributes | TBDecoderBase


class _Found(NamedTuple):
    """A decoder, and the first path by which the model reaches it."""

    decoder: object
    path: str


def accelerate(
    model: _Model, *, verbose: bool = True, **decoder_options: Unpack[BlockOptions]
) -> _Model:
    """Replace each of Sionna's LDPC decoders inside a model with this package's `Decoder`.

    The new decoder has the old one's settings and `engine="auto"`, and stops early if its output is
    hard decisions. Decoders of this package that the model already has are tuned in the same way. A
    decoder is left unchanged if it is an instance of a subclass, or if it has callbacks, custom
    node updates or a custom schedule. Gradients, weights and checkpoints keep working. Call this
    before a `tf.function` of the model is traced.

    Args:
        model: A Sionna block, Keras model, `torch.nn.Module` or any other object. Its attributes,
            lists, tuples, dictionaries and closures are searched to any depth.
        verbose: Whether to print a line for each decoder, with what was done.
        **decoder_options: Options of `Decoder` to apply to all the decoders. They override the
            decoders' own settings.

    Returns:
        `model`, changed in place. If it is itself a Sionna decoder or a tuple, the result is a new
        object.

    Raises:
        TypeError: If an option is unknown or of a wrong type.
        ValueError: If an option is out of range, or does not suit one of the decoders. In that case
            none of Sionna's decoders has been replaced.
    """
    verbose = checks.flag("verbose", verbose)
    refuse_unknown_options(decoder_options, BlockOptions)
    framework = installed_framework()
    name = type(model).__name__
    found = _find_decoders(framework, model, name)
    if not found:
        warn_user(
            f"accelerate found no LDPC decoder in this {name}; give it the object that holds the "
            "decoder, after the decoder has been created"
        )

    replacements: dict[int, object] = {}
    report = []
    for decoder, path in found:
        kind = type(decoder).__name__
        try:
            if isinstance(decoder, _OurDecoder):
                report.append(f"{path}: {_tune(decoder, decoder_options)}")
            else:
                replacements[id(decoder)] = _replacement(framework, decoder, decoder_options)
                report.append(f"{path}: swapped Sionna's {kind} for sionna_girth12.Decoder")
        except NoFasterDecoder as reason:
            report.append(f"{path}: left this {kind} unchanged, since {reason}")
            if decoder_options:
                warn_user(f"{', '.join(decoder_options)} did not reach {report[-1]}")

    def substitute(part: object, path: str) -> object | None:
        return replacements.get(id(part), part) if _ends_search(part) else None

    result = ModelWalk(framework, substitute)(model, name)
    if verbose and report:
        print("\n".join(report))
    for decoder, path in found:
        if id(decoder) in replacements and framework.is_in_traced_graph(decoder):
            warn_user(
                f"a graph that was already traced keeps Sionna's decoder at {path}; create the "
                "tf.function again or compile the model again, or call accelerate before the "
                "model is traced"
            )
    return cast(_Model, result)


def _is_decoder(part: object) -> bool:
    return isinstance(part, _OurDecoder) or is_sionna_decoder(part)


def _ends_search(part: object) -> bool:
    """Return whether a part is a decoder, or one of our encoders, which hold none."""
    is_our_encoder = isinstance(part, CodeAttributes) and not hasattr(part, "decoder")
    return is_our_encoder or _is_decoder(part)


def _find_decoders(framework: Framework, model: object, name: str) -> list[_Found]:
    found = []

    def note(part: object, path: str) -> object | None:
        if _is_decoder(part):
            found.append(_Found(part, path))
        return part if _ends_search(part) else None

    ModelWalk(framework, note)(model, name)
    return found


def _replacement(framework: Framework, decoder: object, options: Mapping[str, object]) -> object:
    """Return our decoder for one of Sionna's, with the user's options on top of its settings."""
    code, settings = arguments_of(decoder)
    if obstacle := framework.obstacle(decoder):
        raise NoFasterDecoder(obstacle)
    inherited = without_unused({**settings, **options})  # `quantization` replaces `llr_max`.
    try:
        chosen = with_fast_defaults({**inherited, **options})
        replacement = host_module("decoder").Decoder(code, **chosen, **placement_of(decoder))
    except ValueError as error:
        if options:
            raise
        raise NoFasterDecoder(
            f"sionna_girth12.Decoder does not accept its settings: {error}"
        ) from None
    framework.carry_over(decoder, replacement)
    return replacement


def _tune(decoder: _OurDecoder, options: Mapping[str, object]) -> str:
    """Give one of our decoders the fast defaults and the user's options, and say what changed."""
    current = decoder._decoder
    if current.settings.sionna_only_option:
        raise NoFasterDecoder(f"only Sionna's engine has {current.settings.sionna_only_option}")
    engine = NATIVE.name if current.given.get("engine") == NATIVE.name else AUTO
    kept = without_unused({**current.given, "engine": engine, **options})
    wanted = with_fast_defaults({**kept, **options})
    # In this order, a rule comes before its parameters, and the engine before what needs it.
    names = sorted(options_of(BlockOptions), key=lambda name: name != "engine")
    changes = {
        name: wanted[name]
        for name in names
        if name in wanted and wanted[name] is not current.given.get(name)
    }
    for name, value in changes.items():
        decoder._set_option(name, value)
    if not changes:
        return f"our {type(decoder).__name__} needs no change"
    described = ", ".join(f"{name}={value!r:.40}" for name, value in changes.items())
    return f"gave our {type(decoder).__name__} {described}"
