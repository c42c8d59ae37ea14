"""Warn of an `llr_max`, `offset` or `scale` that the decoder's arithmetic cannot honour."""

from .._encoding.structure import Structure
from .._support.user_warnings import warn_user
from .check_node_rules import FLOAT32_SATURATION_LLR
from .engines import NATIVE, SIONNA, Engine
from .message_formats import SCALE_DENOMINATOR, FixedPointFormat, scale_numerator
from .option_definition import MAX_LLR
from .options import DEFAULT_LLR_MAX
from .quantization import Quantization
from .settings import DecoderSettings

#: Rounding to a fixed-point format may change a value by this share before it draws a warning.
_ROUNDING_TOLERANCE = 0.1


def warn_of_unreachable_values(
    settings: DecoderSettings, code: Structure, engine: Engine, double_precision: bool = False
) -> None:
    """Warn of each option whose value the decoder will replace by a markedly different one.

    Call it once, on the settings that were made from the user's own options. Defaults never warn.

    Args:
        settings: The decoder's settings.
        code: The code that it decodes.
        engine: The engine that is going to run.
        double_precision: Whether a tensor engine computes in float64.
    """
    in_float64 = settings.message_type == "float64" or (double_precision and engine is not NATIVE)
    # Sionna's engine is meant to behave as Sionna does, wherever its messages saturate.
    in_own_float32 = not in_float64 and engine is not SIONNA
    if _asks_for_a_particular_llr_max(settings):
        reason = _why_llr_max_fails(settings, code, engine, in_own_float32)
        if reason is not None:
            warn_user(f"llr_max={settings.requested_llr_max:g} is not honoured: {reason}")
    if settings.fixed_point is not None:
        _warn_of_rounded_parameters(settings, settings.fixed_point)
    if settings.quantization is not None and not settings.has_iteration_weights:
        _warn_of_quantized_parameters(settings, settings.quantization)
    for name, value in settings.replaced_parameters.items():
        warn_user(
            f"{name}={value!r} has no effect, since these weights have their own scales and "
            "offsets for each iteration; drop it"
        )


def _asks_for_a_particular_llr_max(settings: DecoderSettings) -> bool:
    """Return False for the default, and for None and infinity, which ask for no clipping."""
    return settings.requested_llr_max != DEFAULT_LLR_MAX and settings.requested_llr_max < MAX_LLR


def _why_llr_max_fails(
    settings: DecoderSettings, code: Structure, engine: Engine, in_own_float32: bool
) -> str | None:
    """Return why the requested `llr_max` is not honoured and what would work, or None if it is."""
    requested = settings.requested_llr_max
    if settings.fixed_point is not None:
        return _why_fixed_point_llr_max_fails(settings, settings.fixed_point)
    if in_own_float32 and requested > DEFAULT_LLR_MAX:
        saturation = f"c2v messages saturate near {FLOAT32_SATURATION_LLR} in single precision"
        if code.field is not None and settings.sum_product:
            remedy = "message_type='float64'" if engine is NATIVE else "precision='double'"
            return f"over GF({code.order}), {saturation}; use {remedy}"
        if settings.rule is not None and settings.rule.saturates_in_float32:
            return (
                f"under cn_update={settings.rule.name!r}, {saturation}; use cn_update='boxplus-phi'"
            )
    if requested > settings.llr_max:
        return (
            f"cn_update={settings.options['cn_update']!r} clips LLRs at {settings.llr_max:g} at "
            f"most; use llr_max={settings.llr_max:g} or less"
        )
    return None


def _why_fixed_point_llr_max_fails(
    settings: DecoderSettings, fixed_point: FixedPointFormat
) -> str | None:
    requested = settings.requested_llr_max
    used = fixed_point.rounded(requested)
    step = 1 / fixed_point.steps_per_llr
    if requested > fixed_point.max_llr + step:
        return (
            f"message_type={settings.message_type!r} holds LLRs up to {used:g}, in steps of "
            f"{step:g}. llr_max is an LLR, not a number of steps; lower it, or use "
            "message_type='float32'"
        )
    if _differs_markedly(used, requested):
        return _rounding_text(settings, used, step)
    return None


def _warn_of_rounded_parameters(settings: DecoderSettings, fixed_point: FixedPointFormat) -> None:
    """Warn if integer min-sum rounds `offset` or `scale` to a markedly different value."""
    offset = fixed_point.rounded(settings.offset)
    if _differs_markedly(offset, settings.offset):
        reason = _rounding_text(settings, offset, 1 / fixed_point.steps_per_llr)
        warn_user(f"offset={settings.offset:g} is not honoured: {reason}")
    scale = scale_numerator(settings.scale) / SCALE_DENOMINATOR
    if _differs_markedly(scale, settings.scale):
        reason = _rounding_text(settings, scale, 1 / SCALE_DENOMINATOR)
        warn_user(f"scale={settings.scale:g} is not honoured: {reason}")


def _warn_of_quantized_parameters(settings: DecoderSettings, quantization: Quantization) -> None:
    """Warn if bit-true min-sum rounds `scale` markedly, or corrects every message to 0."""
    numerator = scale_numerator(settings.scale)
    largest_scaled = numerator * quantization.max_message // SCALE_DENOMINATOR
    if largest_scaled <= quantization.offset_steps(settings.offset):
        correction = (
            f"offset={settings.offset:g}" if settings.offset else f"scale={settings.scale:g}"
        )
        warn_user(
            f"{correction} turns every c2v message into 0 under quantization='{quantization}', so "
            "no error is corrected; use wider messages, or cn_update='minsum'"
        )
    elif _differs_markedly(numerator / SCALE_DENOMINATOR, settings.scale):
        warn_user(
            f"scale={settings.scale:g} is not honoured: quantization='{quantization}' rounds it to "
            f"{numerator / SCALE_DENOMINATOR:g}; give a multiple of 1/{SCALE_DENOMINATOR}"
        )


def _differs_markedly(used: float, requested: float) -> bool:
    return abs(used - requested) > _ROUNDING_TOLERANCE * requested


def _rounding_text(settings: DecoderSettings, used: float, step: float) -> str:
    return (
        f"message_type={settings.message_type!r} rounds it to {used:g}; "
        f"give a multiple of {step:g}, or use message_type='float32'"
    )
