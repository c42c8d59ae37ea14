"""`failing_frames`: draw frames on which a decoder fails, however rare they are."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Unpack

import numpy as np

from ..._support import checks
from ..._support.arithmetic import ceil_div
from ..._support.progress import status_line
from ..._support.types import Array
from ..arguments import CodeSource, SweepOptions
from ..decoder_arguments import without_none
from ..running.job import Job, JobMonitor
from ..running.job_list import run_job_list
from ..running.runner import workers_for
from ..user_code.user_decoder import DecoderFactory
from .curve import FloorCurve
from .failure_sampling import FailureSample, draw_failures
from .plan import LOWEST_BLER, SplittingPlan
from .study import floor_curves

if TYPE_CHECKING:
    from distributed import Client

#: The most logits in a result: 2 GiB of float32.
MAX_LOGITS = 2**29


def failing_frames(
    code: CodeSource,
    ebno_db: float,
    count: int,
    *,
    decoder: DecoderFactory | None = None,
    link_id: str | None = None,
    seed: int = 0,
    effort: float = 0.25,
    executor: Executor | Client | None = None,
    threads: int | None = None,
    progress: bool = True,
    **decoder_options: Unpack[SweepOptions],
) -> tuple[Array, Array]:
    """Draw distinct frames on which a decoder fails, for BPSK on AWGN, however rare they are.

    The frames come from the populations of `error_floor`, so each cause of failure occurs among
    them at about its true frequency. They are not independent: many are small variations of the
    same frame. A decoder that is trained on them should be judged by a new estimate, with another
    seed.

    Args:
        code: A `Code`, a matrix, a file or a text form such as "weight3:6". A `Decoder` block or
            layer supplies its decoder options as well as its code.
        ebno_db: Eb/N0 in dB.
        count: The number of frames.
        decoder: A decoder of your own, as for `simulate`: a function `decoder(code, **options)`
            that returns `decode(logits)`, or a decoder block or layer. By default the frames are
            those on which the built-in decoder fails.
        link_id: A name that identifies your decoder. By default it is identified by a hash of its
            code and data. The random numbers depend on it, as on `seed`.
        seed: The random seed. The same seed gives the same frames on any number of workers.
        effort: As for `error_floor`. A higher one gives larger populations, and so more variety.
        executor: A Dask client, or an executor of `concurrent.futures`, to use instead of local
            threads.
        threads: The number of local threads; by default one per core.
        progress: Whether to show a status line, in a terminal or a notebook.
        **decoder_options: The options of the built-in decoder, or of yours, with one value each.

    Returns:
        The logits, float32 `[count, n]`, and the message bits that were sent, uint8 `[count, k]`.
        The frames are in random order.

    Raises:
        ValueError: If an argument is out of range, the arguments give more than one decoder or
            Eb/N0, the result would be too large, the BLER there is below 1e-30, or your decoder
            raises an error or does not return message bits.
        TypeError: If an argument has the wrong type, or a keyword is not a decoder option.

    >>> from sionna_girth12 import cycle_code
    >>> code = cycle_code(3)
    >>> logits, bits = failing_frames(code, 9.0, 20, effort=0.1)  # At a BLER near 1e-8.
    >>> bool((code.decode(logits, early_stop=True) != bits).any(axis=1).all())
    True
    """
    ebno_db = round(checks.decibels("ebno_db", ebno_db), 6)
    count = checks.integer("count", checks.int_if_whole(count), 1, MAX_LOGITS)
    if "label" in decoder_options:
        raise TypeError("failing_frames takes no label, since it returns frames and not a curve")
    if "decoders" in decoder_options:
        raise TypeError("failing_frames takes one decoder: give decoder= or options, not decoders=")
    options = dict(decoder_options) | without_none(decoder=decoder, link_id=link_id)
    curves = floor_curves(code, [ebno_db], seed=seed, effort=effort, options=options)
    if len(curves) > 1:
        raise ValueError(
            f"failing_frames takes one code and one decoder, but its arguments give {len(curves)}; "
            "give one value for each option"
        )
    (curve,) = curves
    if count * curve.code.n > MAX_LOGITS:
        raise ValueError(
            f"count={count:,} frames of {curve.code.name} are past the limit of {MAX_LOGITS:,} "
            "logits; draw them in several calls, with different seeds"
        )

    with closing(workers_for(executor, threads)) as workers, status_line(progress) as show:
        pilot = Job(curve, _run_pilot, f"the pilot run of {curve.code.name}", show)
        (plan,) = run_job_list([pilot], workers)
        highest_db = plan.levels[-1].ebno_db
        if len(plan.levels) > 1 and highest_db < ebno_db:
            raise ValueError(
                f"the BLER of {curve.code.name} falls below {LOWEST_BLER:g} before "
                f"ebno_db={ebno_db:g}; take at most {highest_db:.1f} dB"
            )
        count_per_repeat = ceil_div(count, curve.repeats)
        repeats = [
            Job(curve, partial(_draw, plan, number, count_per_repeat), f"repeat {number + 1}", show)
            for number in range(curve.repeats)
        ]
        samples = run_job_list(repeats, workers)

    logits = np.concatenate([sample.logits for sample in samples])
    bits = np.concatenate([sample.bits for sample in samples])
    chosen = np.random.default_rng(curve.seed).permutation(len(logits))[:count]
    return logits[chosen], bits[chosen]


def _run_pilot(curve: FloorCurve, monitor: JobMonitor) -> SplittingPlan:
    return curve.run_pilot(0, monitor.stop, monitor.show_status)


def _draw(
    plan: SplittingPlan, number: int, count: int, curve: FloorCurve, monitor: JobMonitor
) -> FailureSample:
    def show(text: str) -> None:
        monitor.show_status(f"repeat {number + 1} of {curve.repeats}, {text}")

    (ebno_db,) = curve.points
    link = curve.link(1 + number, monitor.stop)
    return draw_failures(link, plan, ebno_db, count, curve.sizes, show)
