"""`required_ebno`: check its arguments, and run the searches of every curve."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING, Unpack

from numpy.typing import ArrayLike

from ..._channel.axes import PROBABILITY
from ..._channel.models import channel_model
from ..._support import checks
from ..._support.types import PathLike
from ..._support.user_warnings import warn_user
from ..arguments import CodeSource, SweepOptions
from ..monte_carlo.chunk import LinkFactory
from ..monte_carlo.curve_builder import (
    DEFAULT_BITS_PER_SYMBOL,
    DEFAULT_CHANNEL,
    DEFAULT_DEMAPPING,
    monte_carlo_curves,
    workers_for_curves,
)
from ..monte_carlo.last_results import remembering_results
from ..monte_carlo.study import MAX_FRAMES
from ..results.store import study_store
from ..running.live_display import StudyState, live_display
from ..running.runner import PartialResults, run_jobs
from ..user_code.user_decoder import DecoderFactory
from .requirements import Requirements
from .scheduler import SearchScheduler
from .search import Goal
from .table import format_target, requirement_table

if TYPE_CHECKING:
    from distributed import Client

_BLER_RANGE = (1e-12, 0.9)
_MAX_TARGETS = 100
_TOLERANCE_RANGE_DB = (0.005, 10.0)
#: By default, a search may take the frames that bring this many errors at its target.
_DEFAULT_BUDGET_ERRORS = 20_000
#: The arguments of `simulate` whose work the search does, with what to give in their place.
_REPLACED_ARGUMENTS = {
    "ebno_db": "it chooses its own points",
    "esno_db": "it chooses its own points, and searches over Eb/N0",
    "target_bler": "give the target as bler",
    "target_errors": "tolerance decides how many errors it needs",
}
#: The lines that a target takes in the live table beside its rows: label, headers and a blank one.
_LINES_PER_TARGET = 3


def required_ebno(
    codes: CodeSource | Iterable[CodeSource],
    bler: ArrayLike,
    *,
    tolerance: float = 0.05,
    max_frames: float | None = None,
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
) -> Requirements:
    """Find the Eb/N0 that codes and decoders need for a block error rate, by simulation.

    A pilot run follows each curve down to the target. Then more frames are simulated near the
    estimated Eb/N0, until its confidence interval is narrow enough. The same seed gives the same
    answer on any number of workers, even if the run is interrupted and resumed. There is a warning
    if an error floor or the frame budget keeps a search from reaching the tolerance.

    Args:
        codes: One code or several, in any form that `simulate` takes.
        bler: One or several target block error rates, from 1e-12 to 0.9.
        tolerance: A search ends when its confidence interval is within this many dB of its
            estimate, from 0.005 to 10. Half the tolerance takes four times the frames.
        max_frames: The maximum number of frames for one curve and target; by default 20,000 /
            `bler`.
        decoders: Several sets of decoder options, as in `simulate`.
        decoder: A decoder of your own or a list of them, as in `simulate`.
        label: The curve's name in tables and plots.
        num_bits_per_symbol: 1 for BPSK; 2, 4, 6, 8 or 10 for QAM.
        channel: "awgn" or "rayleigh". The channels "bsc" and "bec" have no Eb/N0.
        demapping: "bit" or "symbol", as in `simulate`.
        link: A link of your own, as in `simulate`. It must accept any Eb/N0 from -21 to 62 dB.
        link_id: A name that identifies your link or decoder in a store, as in `simulate`.
        batch_size: The number of frames in one call of a Sionna link, or the maximum number in one
            call of your decoder.
        seed: The random seed of the messages and the noise.
        store: An SQLite file that keeps the counts of finished chunks of frames. The same call
            resumes where it stopped, and so does one with a smaller tolerance or a larger budget.
        executor: A Dask client, or an executor of `concurrent.futures`, to use instead of local
            threads.
        threads: The number of local threads; by default one per core.
        progress: Whether to show a live table, in a terminal or a notebook.
        **decoder_options: The decoder's options, as in `simulate`. A list of values gives a curve
            for each of them.

    Returns:
        A row for each code, decoder and target: curve by curve, from the highest BLER down.

    Raises:
        ValueError: If an argument is out of range, the channel has no Eb/N0, the link repeats its
            noise, or `store` is not a result store. It is also raised if your decoder fails. The
            other curves are then finished first, and the exception's attribute `results` holds
            them.
        TypeError: If an argument has the wrong type, or a keyword is not a decoder option.
        OSError: If the store or a code's file cannot be used.
        ImportError: If the engine or the link needs Sionna, and it is not installed.
        KeyboardInterrupt: On Ctrl-C. Its attribute `results` holds the rows so far.
        RuntimeError: If Dask workers keep dying on one chunk. It also has the attribute `results`.

    >>> (row,) = required_ebno("wifi:648,1/2", 0.1, tolerance=0.2)
    >>> row.status, round(row.ebno_db)
    ('reached', 2)
    """
    goals = _goals(bler, tolerance, max_frames)
    shows_table = checks.flag("progress", progress)
    for name in _REPLACED_ARGUMENTS.keys() & decoder_options.keys():
        raise TypeError(f"required_ebno does not accept {name}: {_REPLACED_ARGUMENTS[name]}")
    if link is None and channel_model(channel).axis == PROBABILITY:
        raise ValueError(
            f"channel={channel!r} has no Eb/N0 to search for; simulate it over p, and read the "
            "crossing with Results.p_at"
        )

    with PartialResults(Requirements) as partial_results, ExitStack() as stack:
        curves = monte_carlo_curves(
            codes,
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
            decoder_options=decoder_options,
        )
        workers = stack.enter_context(closing(workers_for_curves(curves, executor, threads)))
        stored = stack.enter_context(study_store(store)).chunks

        scheduler = SearchScheduler(curves, goals, stored)
        partial_results.source = scheduler.results
        stack.enter_context(remembering_results(lambda: scheduler.results().counts))
        display = live_display(partial(_study_state, scheduler), shows_table)
        run_jobs(scheduler, workers, stack.enter_context(display))

    rows = scheduler.results()
    for row, name in zip(rows, rows.labels(), strict=True):
        if row.shortfall is not None:
            warn_user(f"{name} at BLER {format_target(row.bler)}: {row.shortfall}")
    return rows


def _goals(bler: ArrayLike, tolerance: float, max_frames: float | None) -> list[Goal]:
    """Check the arguments that set the searches, and return a goal for each distinct target."""
    values = checks.numeric_array("bler", bler)
    if values.ndim > 1 or not 1 <= values.size <= _MAX_TARGETS:
        raise ValueError(
            f"bler must have 1 to {_MAX_TARGETS} values, but its shape is {values.shape}"
        )
    targets = {checks.real("bler", value, *_BLER_RANGE) for value in values.ravel().tolist()}
    tolerance = checks.real("tolerance", tolerance, *_TOLERANCE_RANGE_DB)
    budget = None
    if max_frames is not None:
        budget = checks.integer("max_frames", checks.int_if_whole(max_frames), 1, MAX_FRAMES)
    return [
        Goal(target, tolerance, budget or math.ceil(_DEFAULT_BUDGET_ERRORS / target))
        for target in sorted(targets, reverse=True)
    ]


def _study_state(scheduler: SearchScheduler, max_lines: int | None) -> StudyState:
    """Return the rows so far, or if they do not fit the terminal, the latest ones."""
    rows = scheduler.results()
    if max_lines is not None:
        num_targets = len({row.bler for row in rows})
        rows = rows[-max(1, max_lines - _LINES_PER_TARGET * num_targets) :]
    searches = scheduler.searches
    num_done = sum(search.status != "unfinished" for search in searches)
    fraction_done = sum(search.fraction_done for search in searches) / len(searches)
    summary = f"{num_done}/{len(searches)} searches"
    return StudyState(requirement_table(rows, scheduler.labels()), fraction_done, summary)
