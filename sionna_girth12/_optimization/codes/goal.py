"""`Goal`: what `optimize_code` is asked for, and the checks of its arguments."""

from collections.abc import Mapping
from typing import NamedTuple

from ..._constructions.nr.rate_matched_code import nr_code
from ..._decoding.options import AlgorithmOptions
from ..._decoding.settings import DecoderSettings
from ..._support import checks

MIN_MESSAGE = 64
MAX_MESSAGE = 8448
MIN_BLER = 1e-15
MAX_BLER = 0.5
MAX_ITERATIONS = 1000
#: The fewest and the most edges that may be asked for, for each transmitted bit.
_EDGES_PER_BIT = (2, 20)
#: The decoder options that cannot be designed for, each with the reason and the remedy.
REFUSED_OPTIONS = {
    "osd": "it designs for belief propagation. Leave osd out here, and give it to the decoder",
    "weights": "they belong to the code that they were trained on. Train new ones on the result",
}


class Goal(NamedTuple):
    """The checked arguments that decide which code is best.

    Attributes:
        k: The number of information bits.
        n: The number of transmitted bits.
        bler: The target block error rate.
        max_edges: The most ones of the parity-check matrix.
        puncture: Whether columns may be punctured.
        settings: The decoder that judges the candidates.
    """

    k: int
    n: int
    bler: float
    max_edges: int
    puncture: bool
    settings: DecoderSettings


def checked_goal(
    k: object,
    n: object,
    bler: object,
    max_edges: object,
    puncture: object,
    decoder_options: Mapping[str, object],
) -> Goal:
    """Return the goal of these arguments of `optimize_code`, or raise as it does."""
    k = checks.integer("k", checks.int_if_whole(k), MIN_MESSAGE, MAX_MESSAGE)
    n = checks.size("n", n)
    min_n = 10 * k // 9
    if not min_n <= n <= 3 * k:
        advice = "; extend lowers the rate further" if n > 3 * k else ""
        raise ValueError(
            f"n must be between {min_n:,} and {3 * k:,} for k = {k}, not {n}: optimize_code "
            f"supports rates from 1/3 to 0.9{advice}"
        )
    bler = checks.real("bler", bler, MIN_BLER, MAX_BLER)
    puncture = checks.flag("puncture", puncture)
    settings = _checked_decoder(decoder_options)
    if max_edges is None:
        max_edges = nr_code(k, n).pcm.nnz
    fewest, most = (per_bit * n for per_bit in _EDGES_PER_BIT)
    max_edges = checks.integer("max_edges", checks.int_if_whole(max_edges), fewest, most)
    return Goal(k, n, bler, max_edges, puncture, settings)


def _checked_decoder(given: Mapping[str, object]) -> DecoderSettings:
    """Return the settings with which the search decodes. Like a study, it stops early."""
    for name, reason in REFUSED_OPTIONS.items():
        if given.get(name) is not None:
            raise ValueError(f"optimize_code does not accept {name}={given[name]!r:.40}: {reason}")
    options = {"early_stop": True, **given}
    settings = DecoderSettings(options, AlgorithmOptions)
    checks.integer("num_iter", settings.options["num_iter"], 1, MAX_ITERATIONS)
    if not settings.built_in_rule.decodes_binary:
        raise ValueError(
            f"cn_update={settings.built_in_rule.name!r} is for non-binary codes, and "
            "optimize_code builds binary ones; design_code builds the others"
        )
    if settings.message_type == "float64":
        raise ValueError("message_type='float64' is for non-binary codes; leave it out")
    layer_order = settings.options["layer_order"]
    if layer_order not in (None, "natural", "optimized"):
        raise ValueError(
            f"layer_order={layer_order!r:.60} fixes the order, but optimize_code chooses the "
            "order itself and sorts the rows accordingly; use 'natural' or 'optimized', or leave "
            "it out"
        )
    if layer_order == "optimized":  # The rows of every candidate already stand in such an order.
        return DecoderSettings(options | {"layer_order": "natural"}, AlgorithmOptions)
    return settings
