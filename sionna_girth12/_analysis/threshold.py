"""The belief-propagation threshold of a code's lifts, by EXIT analysis or density evolution.

Bisection over Eb/N0 finds where the EXIT recursion of `exit_chart.py` begins to converge on the
code's edge types. Over the probability p of the binary symmetric and erasure channels, the
recursion is that of `density_evolution.py`. `finite_threshold.py` limits the iterations.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.graph import row_weights
from .._channel.duality import dual_table
from .._code.base_matrix import BaseMatrix, as_base_matrix
from .._code.code import Code, CodeLike, as_usable_code, structure_of
from .._decoding.layer_order import LayerOrderName, checked_layer_order
from .._decoding.options import MAX_ITERATIONS, ScheduleName
from .._support import checks
from .discrete_threshold import erasure_threshold, symmetric_threshold
from .edge_types import CHANNEL_COSTS, colour_refinements, merged_graph, tanner_graph
from .exit_chart import ExitProtograph, converges
from .finite_threshold import IterationTarget, finite_threshold

ThresholdChannel = Literal["awgn", "bsc", "bec"]

#: The bit error rate that a given number of iterations must reach, unless the user names another.
DEFAULT_BER = 1e-5
#: The bisection's range and resolution.
_MIN_EBNO_DB = -10.0
_MAX_EBNO_DB = 15.0
_RESOLUTION_DB = 0.002
#: At a low rate the range goes on, up to the lower of these. Any higher, the few channel LLRs that
#: reach a bit in a tree-like graph could add up to `DECODED_VARIANCE` and pass for convergence.
_EXTENDED_MAX_EBNO_DB = 23.0
_EXTENDED_MAX_ESNO_DB = 5.0
#: One run of the recursion gets this many updates of an edge type, within the limits on iterations.
_EDGE_UPDATES = 3_000_000
_MIN_ITERATIONS = 300
_MAX_ITERATIONS = 200_000


def threshold(
    code: CodeLike | BaseMatrix,
    *,
    coderate: float | None = None,
    channel: ThresholdChannel = "awgn",
    punctured: ArrayLike = (),
    num_iter: int | None = None,
    cn_schedule: ScheduleName = "flooding",
    layer_order: LayerOrderName | Sequence[int] | None = None,
    ber: float | None = None,
) -> float:
    """Return the belief-propagation threshold of a code or protograph.

    This is the worst channel on which sum-product decoding succeeds as the lifts of the code grow
    ever longer.

    For BPSK on AWGN it comes from protograph EXIT analysis, and for the other channels from density
    evolution. Punctured bits count as erasures. The errors of bits of degree 1 do not count.

    Args:
        code: A binary code or a matrix, whose Tanner graph is the protograph. An entry above 1
            counts parallel edges, up to 16.
        coderate: The code rate by which Eb/N0 is computed, above 0 and at most 1. By default it is
            the design rate, to which the rates of the lifts tend. It applies only to "awgn".
        channel: "awgn", the binary symmetric channel "bsc", or the binary erasure channel "bec".
        punctured: The columns that are not transmitted, in addition to those that a `Code` already
            punctures.
        num_iter: The number of iterations within which the bit error rate must fall to `ber`, on
            "awgn" only. By default there is no limit, and the errors must vanish.
        cn_schedule: "flooding" or "layered". Without `num_iter` both have the same threshold.
        layer_order: The order of the layers, as for a decoder. It needs `num_iter` and "layered".
        ber: The bit error rate that `num_iter` iterations must reach, from 1e-15 to 0.01. By
            default it is 1e-5.

    Returns:
        On "awgn" the lowest Eb/N0 in dB, or `math.inf` if none is enough. On the others the
        greatest probability p, or 0.

    Raises:
        ValueError: If the code is non-binary, if an argument is out of range or has no effect, or
            if the protograph has too many edge types: 200,000 on "awgn", 50,000 on "bec" and 2,500
            on "bsc", or 50 million divided by `num_iter`.
        TypeError: If an argument has the wrong type.

    >>> round(threshold(np.ones((3, 6))), 1)
    1.1
    >>> threshold(np.ones((3, 6)), channel="bec")
    0.4294
    >>> ar4ja = [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 2, 1]]
    >>> round(threshold(ar4ja, punctured=[1]), 2)
    0.63
    """
    checks.one_of("channel", channel, get_args(ThresholdChannel))
    target = iteration_target(channel, num_iter, cn_schedule, layer_order, ber)
    base = binary_base(code).with_punctured(punctured)
    if channel != "awgn":
        if coderate is not None:
            raise ValueError(
                f"coderate={coderate!r} only scales Eb/N0, which channel={channel!r} does not "
                "have; leave it out"
            )
        return _bisect_probability(_edge_types(base, channel), channel) if base.edges.nnz else 0.0

    rate = design_rate(base) if coderate is None else checks.positive("coderate", coderate, 1)
    if target is not None:
        return finite_threshold(base, rate, target)
    if not base.edges.nnz:
        return math.inf
    graph = _edge_types(base, channel)
    threshold_db = _bisect_threshold(graph, rate)

    is_at_end_of_range = not _MIN_EBNO_DB + 2 * _RESOLUTION_DB < threshold_db < math.inf
    if coderate is not None and is_at_end_of_range and _design_dimension(base.pattern) > 0:
        # The range suits the design rate. Another rate only rescales Eb/N0, perhaps out of it.
        rescaling_db = 10 * math.log10(design_rate(base) / rate)
        return round(_bisect_threshold(graph, design_rate(base)) + rescaling_db, 3)
    return threshold_db


def binary_base(code: CodeLike | BaseMatrix) -> BaseMatrix:
    """Return the protograph of a user's code or matrix, and refuse a non-binary code."""
    base = as_base_matrix(code)
    if base.pattern.field > 2:
        raise ValueError(
            f"threshold needs a binary code, but {base.name} is over GF({base.pattern.field})"
        )
    return base


def iteration_target(
    channel: str, num_iter: int | None, cn_schedule: str, layer_order: object, ber: float | None
) -> IterationTarget | None:
    """Check these arguments of `threshold`. Return None if the iterations have no limit."""
    checks.one_of("cn_schedule", cn_schedule, get_args(ScheduleName))
    if num_iter is None:
        for name, value in (("layer_order", layer_order), ("ber", ber)):
            if value is not None:
                raise ValueError(f"{name}={value!r:.60} has no effect without num_iter; give both")
        return None
    num_iter = checks.integer("num_iter", num_iter, 1, MAX_ITERATIONS)
    if channel != "awgn":
        raise ValueError(
            f"num_iter={num_iter} needs channel='awgn'; on {channel!r} the threshold is computed "
            "only with no limit on the iterations"
        )
    is_layered = cn_schedule == "layered"
    if layer_order is not None and not is_layered:
        raise ValueError(f"layer_order={layer_order!r:.60} needs cn_schedule='layered'")
    return IterationTarget(
        num_iter=num_iter,
        layered=is_layered,
        layer_order=None
        if layer_order is None
        else checked_layer_order("layer_order", layer_order),
        ber=DEFAULT_BER if ber is None else checks.real("ber", ber, 1e-15, 0.01),
    )


def affordable_threshold(
    code: Code, max_edge_types: float, max_work: float, channel: str = "awgn"
) -> float | None:
    """Return `threshold(code, channel=channel)`, or None if that is too much work.

    Args:
        code: A binary code.
        max_edge_types: The most edge types that the protograph may have on AWGN. A channel with
            a costlier analysis gets fewer.
        max_work: The most steps that colour refinement may take.
        channel: A `ThresholdChannel`.
    """
    pcm = structure_of(code).pcm
    if not pcm.nnz:
        return math.inf if channel == "awgn" else 0.0
    tanner = tanner_graph(BaseMatrix.of_code(code))
    for rounds, colours in enumerate(colour_refinements(tanner, channel), 1):
        work_per_round = len(colours) + pcm.nnz // 16
        if rounds * work_per_round > max_work:
            return None
    graph = merged_graph(tanner, colours, channel).protograph
    if len(graph.check) * CHANNEL_COSTS[channel] > max_edge_types:
        return None
    if channel != "awgn":
        return _bisect_probability(graph, channel)
    return _bisect_threshold(graph, design_rate(code))


def design_rate(code: Code | BaseMatrix) -> float:
    """Return the rate if all checks were independent, or the true rate if that is not positive."""
    base = as_base_matrix(code)
    dimension = _design_dimension(base.pattern)
    if dimension > 0:
        return dimension / base.pattern.n
    if base.has_parallel_edges:
        raise ValueError(f"{base.name} has no design rate above 0: it needs more columns than rows")
    return as_usable_code(base.pattern).coderate


def _design_dimension(code: Code) -> int:
    """Return the number of columns less the number of rows that are not empty."""
    pcm = structure_of(code).pcm
    return pcm.shape[1] - int(np.count_nonzero(row_weights(pcm)))


def _bisect_threshold(graph: ExitProtograph, rate: float) -> float:
    """Return the least Eb/N0 in dB at which the recursion converges, or `math.inf` for none."""
    affordable_iterations = _EDGE_UPDATES // len(graph.check)
    iterations = min(max(affordable_iterations, _MIN_ITERATIONS), _MAX_ITERATIONS)

    def decodes(ebno_db: float) -> bool:
        channel_variance = 8 * rate * 10 ** (ebno_db / 10)
        return converges(graph, channel_variance, iterations, dual_table())

    failing_db = _MIN_EBNO_DB
    decoding_db = _MAX_EBNO_DB
    if not decodes(decoding_db):
        failing_db = _MAX_EBNO_DB
        decoding_db = min(_EXTENDED_MAX_EBNO_DB, _EXTENDED_MAX_ESNO_DB - 10 * math.log10(rate))
        if decoding_db <= failing_db or not decodes(decoding_db):
            return math.inf
    while decoding_db - failing_db > _RESOLUTION_DB:
        middle_db = (failing_db + decoding_db) / 2
        if decodes(middle_db):
            decoding_db = middle_db
        else:
            failing_db = middle_db
    return round(decoding_db, 3)


def _bisect_probability(graph: ExitProtograph, channel: str) -> float:
    return erasure_threshold(graph) if channel == "bec" else symmetric_threshold(graph)


def _edge_types(base: BaseMatrix, channel: str) -> ExitProtograph:
    """Return the smallest protograph that has the same threshold as this graph."""
    graph = tanner_graph(base)
    *_, colours = colour_refinements(graph, channel)
    return merged_graph(graph, colours, channel).protograph
