"""Check the arguments that all studies share, and expand them to one code and decoder per curve."""

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from .._catalog.text_forms import code_from
from .._channel.axes import AXES, ChannelAxis
from .._channel.axis_points import axis_points
from .._code.code import Code, as_usable_code, structure_of
from .._decoding.engines import NATIVE, engine_named
from .._decoding.option_warnings import warn_of_unreachable_values
from .._decoding.options import StudyOptions, options_of
from .._decoding.quantization import Quantization
from .._decoding.schedule import requested_order
from .._decoding.settings import DecoderSettings
from .._decoding.weights import Weights, weights_on_graph
from .._support import checks
from .._support.types import PathLike
from .._support.user_warnings import warn_user
from .block_settings import BlockSettings, block_settings, is_sionna_5g_encoder
from .curve_decoder import CurveDecoder
from .decoder_arguments import DecoderEntry, decoder_entries, expand_lists, link_entries
from .results.point import DecoderArguments
from .user_code.user_decoder import UserDecoder

#: One entry of a study's `codes`. A block or layer that holds a code may stand in its place.
CodeSource: TypeAlias = "Code | str | os.PathLike[str] | ArrayLike | sp.sparray | sp.spmatrix"
#: Where the defaults of a study's decoder differ from those of a block.
STUDY_DEFAULTS: dict[str, object] = {"engine": NATIVE.name, "early_stop": True}
_MAX_TARGET_BLER = 0.999
_OptionValue: TypeAlias = PathLike | float | Sequence[float] | Quantization | Weights | None


class SweepOptions(StudyOptions[Sequence[_OptionValue]], total=False):
    """The decoder options of a study. Each is one value, or a list with one value per curve."""


class SweptAxis(NamedTuple):
    """The axis of a study, and its points from the worst channel to the best."""

    axis: ChannelAxis
    points: list[float]


class RequestedCurve(NamedTuple):
    """A code with one decoder, as a study's arguments ask for it.

    Attributes:
        block: The settings of the block that was given in place of the code, if any.
        settings: The checked options of a built-in decoder, with a study's defaults for the rest.
            None for a user's decoder or link.
    """

    code: Code
    decoder: CurveDecoder
    block: BlockSettings
    settings: DecoderSettings | None

    def require_decodable(self) -> None:
        """Refuse a built-in decoder that cannot decode the code, and warn of doubtful options."""
        if self.settings is None:
            return
        engine = self.settings.engine
        structure = structure_of(self.code)
        self.settings.require(structure, engine)
        if engine.needs_framework:  # A block does the rest itself.
            return
        warn_of_unreachable_values(self.settings, structure, engine)
        # A worker would refuse an order or weights of another code too, but only in mid-study.
        if isinstance(self.settings.options["layer_order"], tuple):
            requested_order(structure, self.settings)
        if self.settings.weights is not None:
            weights_on_graph(self.settings.weights, structure)


def swept_axis(**values_by_axis: ArrayLike | None) -> SweptAxis:
    """Return the one axis for which a study is given points, such as `ebno_db` or `p`."""
    given = {name: values for name, values in values_by_axis.items() if values is not None}
    choices = " or ".join(values_by_axis)
    if not given:
        raise TypeError(f"a study needs points to run at: give {choices}")
    if len(given) > 1:
        raise ValueError(f"a study has one axis: give {choices}, not {' and '.join(given)}")
    ((name, values),) = given.items()
    return SweptAxis(AXES[name], axis_points(AXES[name], values))


def checked_target_bler(target_bler: float | None) -> float | None:
    if target_bler is None:
        return None
    return checks.positive("target_bler", target_bler, _MAX_TARGET_BLER)


def requested_curves(
    codes: "CodeSource | Iterable[CodeSource]",
    decoders: Iterable[Mapping[str, object]] | None,
    shared_options: DecoderArguments,
    link: Callable[..., object] | None = None,
    has_store: bool = False,
) -> list[RequestedCurve]:
    """Return every combination of a code and a decoder, code by code.

    All options are checked before any code is built, which may take long.

    Args:
        codes: The study's argument of that name.
        decoders: Likewise.
        shared_options: The study's `**decoder_options`, with `decoder`, `label` and `link_id`
            where they are given.
        link: The user's link, if any. It gets the options, and takes any that JSON can hold.
        has_store: Whether the identity of a user's decoder has to last.
    """
    sources = _as_list(codes)
    if link is None:
        entries = decoder_entries(decoders, shared_options)
    else:
        entries = link_entries(link, decoders, shared_options)

    requests = []
    for source in sources:
        block = block_settings(source)
        if link is None:
            sweep = expand_lists([_on_top_of(block, entry) for entry in entries])
            _warn_of_unused_decoder(block, entries)
            decoders_of_code = [_checked_decoder(entry, has_store) for entry in sweep]
        else:
            _warn_of_unused_block(block)
            block = BlockSettings()
            decoders_of_code = [_link_options(entry) for entry in expand_lists(entries)]
        requests.append((source, block, decoders_of_code))

    curves = []
    for source, block, decoders_of_code in requests:
        code = _code_of(source)
        for entry in entries:
            if entry.block is not None:
                entry.block.require_code(code)
        curves += [
            RequestedCurve(code, decoder, block, settings) for decoder, settings in decoders_of_code
        ]
    return curves


def warn_of_second_label(first: CurveDecoder, other: CurveDecoder) -> None:
    """Warn if one curve is asked for twice, and the second time under another label."""
    if other.label not in (None, first.label):
        warn_user(
            f"the curve with label={other.label!r} has the same code and decoder as an earlier "
            "one, so it is left out"
        )


def _on_top_of(code_block: BlockSettings, entry: DecoderEntry) -> DecoderEntry:
    """Complete a built-in decoder by the settings of its own block, or else of the code's."""
    if entry.factory is not None:
        return entry
    block = entry.block or code_block
    if block.black_box is not None:
        return entry._replace(factory=block.black_box)
    options = block.decoder_defaults | block.decoder_options | entry.options
    return entry._replace(options=options, block=block)


def _checked_decoder(
    entry: DecoderEntry, has_store: bool
) -> tuple[CurveDecoder, DecoderSettings | None]:
    """Return the decoder of an entry without lists, and its settings if it is built in."""
    if entry.factory is not None:
        user = UserDecoder.checked(entry.factory, entry.options, entry.link_id, has_store)
        return CurveDecoder(user.options, user, entry.label), None
    if entry.block is not None:
        _require_agreement(entry.block, entry.options)
    settings = _decoder_settings(entry.options)
    return CurveDecoder(settings.arguments(StudyOptions), label=entry.label), settings


def _link_options(entry: DecoderEntry) -> tuple[CurveDecoder, DecoderSettings | None]:
    return CurveDecoder(_as_json_values(entry.options), label=entry.label, is_in_link=True), None


def _warn_of_unused_decoder(block: BlockSettings, entries: list[DecoderEntry]) -> None:
    has_own_decoder = block.decoder_options or block.black_box is not None
    if has_own_decoder and all(entry.factory is not None or entry.block for entry in entries):
        warn_user(
            f"decoder= replaces the decoder of the {block.name} that is given as the code. To run "
            "both, give decoder=[yours, None]"
        )


def _warn_of_unused_block(block: BlockSettings) -> None:
    unused = [*block.decoder_options, *block.channel_arguments]
    if block.black_box is not None:
        unused.insert(0, "decoder")
    if unused:
        warn_user(
            f"link= gets only the code of the {block.name} that is given, and not its "
            f"{', '.join(unused)}; set that in the link"
        )


def _as_list(codes: "CodeSource | Iterable[CodeSource]") -> list[object]:
    """Tell a list of codes from one code, which may itself be iterable."""
    if isinstance(codes, str | np.ndarray) or sp.issparse(codes) or not isinstance(codes, Iterable):
        return [codes]
    sources: list[object] = list(codes)
    if not sources:
        raise ValueError("codes is empty; give at least one code")
    is_one_matrix = isinstance(sources[0], list | tuple) and np.ndim(sources[0]) == 1
    return [sources] if is_one_matrix else sources


def _code_of(source: object) -> Code:
    if is_sionna_5g_encoder(source):
        from .._tensors.blocks.attributes import transmitted_code_of

        return transmitted_code_of(source).code
    return as_usable_code(code_from(source))


def _require_agreement(block: BlockSettings, options: DecoderArguments) -> None:
    """Refuse a study's option that replaces one which was chosen for the block."""
    for name, own_value in block.decoder_options.items():
        check = options_of(StudyOptions)[name].check
        if name in options and check(name, options[name]) != check(name, own_value):
            raise block.contradiction(name, own_value, options[name])


def _decoder_settings(options: DecoderArguments) -> DecoderSettings:
    defaults = dict(STUDY_DEFAULTS)
    engine = engine_named(options.get("engine", defaults["engine"]))
    if not engine.has_early_stop:
        defaults["early_stop"] = False
    # A curve is stored under the engine that runs, and never under "auto".
    return DecoderSettings(defaults | options | {"engine": engine.name}, StudyOptions)


def _as_json_values(options: DecoderArguments) -> DecoderArguments:
    """Return the options of a user's link as a store will give them back."""
    try:
        return json.loads(json.dumps(options, allow_nan=False))
    except (TypeError, ValueError):
        raise TypeError(f"a link's options must be numbers or text, not {options!r:.80}") from None
