"""Substitutes for a rule or an engine that cannot serve a block, and the engines of "auto".

A script that was written for Sionna's 5G decoder should go on running with any code and engine.
A substitute for something that the user named comes with a warning.
"""

from collections.abc import Mapping

from ..._decoding.engines import NATIVE, SIONNA, Engine
from ..._decoding.index_tables import MAX_LAYERS
from ..._decoding.options import without_other_rules
from ..._decoding.settings import DecoderSettings
from ..._encoding.structure import Structure
from ..._support.user_warnings import warn_user
from .rate_matching import DecodingGraph


def options_with_usable_rule(
    code: Structure, given: Mapping[str, object], group: type
) -> dict[str, object]:
    """Return the `given` options, with sum-product in place of a binary rule on a non-binary code.

    Args:
        code: The code to decode.
        given: The options that the user gave.
        group: The class of `_decoding/options.py` to which they belong.

    Raises:
        ValueError: If they also ask for integer messages or weights, which such a code lacks.
    """
    settings = DecoderSettings(given, group)
    if code.field is None or settings.sionna_only_option:
        return dict(given)
    if settings.built_in_rule.decodes(code.order):
        return dict(given)
    needs_this_rule = (settings.fixed_point, settings.quantization, settings.weights)
    if any(option is not None for option in needs_this_rule) or settings.has_iteration_weights:
        settings.require(code, NATIVE)  # It refuses the rule, and says what would work.
    warn_user(
        f"{code.name} is a code over GF({code.order}), so it is decoded by sum-product and not "
        f"by cn_update={given['cn_update']!r}; field=2 gives a binary code"
    )
    return without_other_rules({**given, "cn_update": "boxplus-phi"})


def engine_to_run(settings: DecoderSettings, tensor_engine: Engine) -> Engine:
    """Return the engine that was asked for, unless it lacks an option that another engine has."""
    if settings.sionna_only_option:
        return SIONNA
    if settings.options["return_state"] and not settings.engine.has_state:
        return tensor_engine
    return settings.engine


def engines_for_auto(
    settings: DecoderSettings,
    graph: DecodingGraph,
    tensor_engine: Engine,
    is_double_precision: bool,
) -> tuple[Engine, ...]:
    """Return the one engine that `engine="auto"` needs, or the two that each call chooses from.

    The last one is what serves a call that no other can. If no engine has all the options, the
    result is one whose refusal names the conflict.
    """
    required = engine_to_run(settings, tensor_engine)
    if required is not NATIVE:
        return (required,)
    try:
        settings.require(graph.code, tensor_engine)
    except ValueError:  # An option such as `osd`, or a code past the tensor engine's size.
        return (NATIVE,)
    if settings.options["weighted"]:
        return (tensor_engine,)
    if len(graph.layers) > MAX_LAYERS:
        return (NATIVE,)
    # The native engine would compute in single precision.
    return (tensor_engine,) if is_double_precision else (NATIVE, tensor_engine)


def warn_of_leaving_native_engine(missing_option: str, substitute: Engine) -> None:
    """Warn that a slower engine runs, because the native one lacks an option."""
    warn_user(
        f"the native engine lacks {missing_option}, so engine={substitute.name!r} runs instead"
    )
