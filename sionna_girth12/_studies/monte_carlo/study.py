"""`simulate`: check its arguments, and run the Monte Carlo simulation of every curve."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Unpack

from numpy.typing import ArrayLike

from ..._support import checks
from ..._support.types import PathLike
from ..arguments import CodeSource, SweepOptions, checked_target_bler, swept_axis
from ..decoder_arguments import without_none
from ..results.results import Results
from ..results.store import study_store
from ..running.runner import PartialResults, run_jobs
from ..user_code.user_decoder import DecoderFactory
from .chunk import LinkFactory
from .curve_builder import (
    DEFAULT_BITS_PER_SYMBOL,
    DEFAULT_CHANNEL,
    DEFAULT_DEMAPPING,
    monte_carlo_curves,
    workers_for_curves,
)
from .last_results import remembering_results
from .live_table import live_table
from .point_progress import StoppingRule
from .scheduler import ChunkScheduler

if TYPE_CHECKING:
    from distributed import Client

MAX_FRAMES = 10**15


def simulate(
    codes: CodeSource | Iterable[CodeSource],
    ebno_db: ArrayLike | None = None,
    *,
    esno_db: ArrayLike | None = None,
    p: ArrayLike | None = None,
    max_frames: float = 100_000,
    target_errors: int | None = 100,
    target_bler: float | None = None,
    decoders: Iterable[Mapping[str, object]] | None = None,
    decoder: DecoderFactory | Sequence[DecoderFactory | None] | None = None,
    label: str | None = None,
    num_bits_per_symbol: int = DEFAULT_BITS_PER_SYMBOL,
    channel: str = DEFAULT_CHANNEL,
    demapping: str = DEFAULT_DEMAPPING,
    link: LinkFactory | None = None,
    link_id: str | None = None,
    batch_size: int | None = None,
    seed: int = 0,
    store: PathLike | None = None,
    executor: Executor | Client | None = None,
    threads: int | None = None,
    progress: bool = True,
    **decoder_options: Unpack[SweepOptions],
) -> Results:
    """Measure the bit and block error rates of codes and decoders, with random messages.

    The same seed gives the same counts on any number of workers, even if the run is interrupted and
    resumed.

    Args:
        codes: One code or several. Each is a `Code`, a matrix, a file or a text form such as
            "weight3:6". An `Encoder`, `Decoder` or `Link`, a Keras layer or Sionna's
            `LDPC5GEncoder` supplies its modulation, channel and decoder options as well as its
            code.
        ebno_db: One or several values of Eb/N0 in dB, or a string "start:stop:step" whose stop is
            included.
        esno_db: Values of Es/N0 in dB, to give instead of `ebno_db` and in the same forms.
        p: Crossover or erasure probabilities, to give instead of `ebno_db`, for the channels "bsc"
            and "bec" or for a link of your own. The largest runs first.
        max_frames: A point stops after this many frames.
        target_errors: A point also stops at the end of the chunk of frames in which it reaches this
            many frame errors. None sets no such target.
        target_bler: A curve stops after its first point whose BLER is at or below this. Its
            remaining points are skipped.
        decoders: A list of dictionaries of decoder options, to compare several decoders. Each one
            adds to or overrides `decoder_options`, and may also have the keys "decoder", "label"
            and "link_id".
        decoder: A decoder of your own, or a list of them in which None is the built-in one.
            `decoder(code, **options)` returns `decode(logits)`, which takes float32 `[batch, n]`
            with the sign of log p(1)/p(0). It gives the message bits `[batch, k]`, or
            `(bits, iterations, converged)`. A decoder block or layer may be given instead of a
            function.
        label: The curve's name in tables and plots.
        num_bits_per_symbol: 1 for BPSK; 2, 4, 6, 8 or 10 for QAM. A code from `nr_code` goes
            through the standard's bit interleaver.
        channel: "awgn"; "rayleigh", where each symbol fades independently and the receiver knows
            the gain; or, together with `p`, the binary symmetric channel "bsc" or the binary
            erasure channel "bec".
        demapping: "bit" gives the decoder a logit for each bit. "symbol" gives it the logits of
            whole constellation points, which suits a non-binary code better.
        link: A link of your own, which replaces the built-in modulation and channel.
            `link(code, **options)` returns a function from `(batch_size, ebno_db)` to
            `(bits, estimates)`, as `Link` does. It gets only the decoder options that you give, and
            `channel` and `demapping` if you give them. If `esno_db` or `p` is swept, it gets that
            value instead of `ebno_db`.
        link_id: A name that identifies your link or decoder in a store. By default it is identified
            by a hash of its code and data. Change the name whenever its results change.
        batch_size: The number of frames in one call of a Sionna link, 128 by default, or the
            maximum number in one call of your decoder.
        seed: The random seed of the messages and the noise.
        store: An SQLite file that keeps the counts of finished chunks of frames. The same call
            resumes where it stopped.
        executor: A Dask client, or an executor of `concurrent.futures`, to use instead of local
            threads.
        threads: The number of local threads; by default one per core. With an executor that does
            not report its size, this gives its number of workers.
        progress: Whether to show a live table, in a terminal or a notebook.
        **decoder_options: The options of `Decoder` that control the decoding, and any options of
            your own decoder or link. By default the engine is "native" and early stopping is on. A
            list of values gives a curve for each of them.

    Returns:
        A point for each code, decoder and value on the axis, curve by curve.

    Raises:
        ValueError: If an argument is out of range or contradicts the settings of a given block, the
            link repeats its noise, or `store` is not a result store. It is also raised if your
            decoder fails. The other curves are then finished first, and the exception's attribute
            `results` holds them.
        TypeError: If an argument has the wrong type, or a keyword is not a decoder option.
        OSError: If the store or a code's file cannot be used.
        ImportError: If the engine or the link needs Sionna, and it is not installed.
        KeyboardInterrupt: On Ctrl-C. Its attribute `results` holds the counts so far, and
            `last_results()` returns them too.
        RuntimeError: If Dask workers keep dying on one chunk. It also has the attribute `results`.

    >>> (point,) = simulate("cycle:3", 20.0, max_frames=1000)
    >>> point.frames, point.frame_errors
    (1000, 0)
    """
    options: dict[str, object] = dict(decoder_options)
    if link is not None and ebno_db is not None:
        # Beside `ebno_db`, these names are options of the link, as they were before the axes.
        options |= without_none(esno_db=esno_db, p=p)
        esno_db = p = None
    axis, points = swept_axis(ebno_db=ebno_db, esno_db=esno_db, p=p)
    stopping = _stopping_rule(max_frames, target_errors, target_bler)
    shows_table = checks.flag("progress", progress)

    with PartialResults(Results) as partial_results, ExitStack() as stack:
        curves = monte_carlo_curves(
            codes,
            axis=axis,
            axis_values=points,
            decoders=decoders,
            decoder=decoder,
            label=label,
            num_bits_per_symbol=num_bits_per_symbol,
            channel=channel,
            demapping=demapping,
            link=link,
            link_id=link_id,
            batch_size=batch_size,
            seed=seed,
            has_store=store is not None,
            decoder_options=options,
        )
        workers = stack.enter_context(closing(workers_for_curves(curves, executor, threads)))
        stored = stack.enter_context(study_store(store)).chunks

        scheduler = ChunkScheduler(curves, points, stopping, stored)
        partial_results.source = scheduler.results
        stack.enter_context(remembering_results(scheduler.results))
        run_jobs(scheduler, workers, stack.enter_context(live_table(scheduler, shows_table)))
    return scheduler.results()


def _stopping_rule(
    max_frames: float, target_errors: int | None, target_bler: float | None
) -> StoppingRule:
    def checked_count(name: str, value: object) -> int:
        return checks.integer(name, checks.int_if_whole(value), 1, MAX_FRAMES)

    return StoppingRule(
        checked_count("max_frames", max_frames),
        math.inf if target_errors is None else checked_count("target_errors", target_errors),
        checked_target_bler(target_bler),
    )
