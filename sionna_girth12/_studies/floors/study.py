"""`error_floor`: check its arguments, and run the estimator on every curve."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Unpack

from numpy.typing import ArrayLike

from ..._channel.axes import EBNO_DB, ChannelAxis
from ..._channel.settings import ChannelSettings
from ..._decoding.engines import NATIVE
from ..._support import checks
from ..._support.progress import status_line
from ..._support.terminal_text import printable
from ..._support.types import PathLike
from ..arguments import (
    CodeSource,
    RequestedCurve,
    SweepOptions,
    checked_target_bler,
    requested_curves,
    swept_axis,
    warn_of_second_label,
)
from ..decoder_arguments import without_none
from ..results.labels import warn_of_alias
from ..results.store import study_store
from ..running.runner import PartialResults, run_jobs, workers_for
from ..user_code.user_decoder import DecoderFactory
from .curve import FloorCurve
from .floors import Floors
from .scheduler import FloorScheduler

if TYPE_CHECKING:
    from distributed import Client

MAX_EFFORT = 10_000
#: The most noise values in a population of frames. A worker holds about ten such arrays of float32.
MAX_NOISE = 2**25
#: The arguments with which `simulate` selects another link than BPSK on AWGN.
_LINK_ARGUMENTS = ("num_bits_per_symbol", "channel", "demapping", "link", "p")
_ONLY_BPSK = (
    "it sends BPSK on AWGN, which has the same error rates as Gray-mapped QPSK. Use simulate for "
    "other links"
)


def error_floor(
    codes: CodeSource | Iterable[CodeSource],
    ebno_db: ArrayLike | None = None,
    *,
    esno_db: ArrayLike | None = None,
    target_bler: float | None = None,
    decoders: Iterable[Mapping[str, object]] | None = None,
    decoder: DecoderFactory | Sequence[DecoderFactory | None] | None = None,
    label: str | None = None,
    link_id: str | None = None,
    seed: int = 0,
    effort: float = 1.0,
    store: PathLike | None = None,
    executor: Executor | Client | None = None,
    threads: int | None = None,
    progress: bool = True,
    **decoder_options: Unpack[SweepOptions],
) -> Floors:
    """Estimate block error rates that are too low to count, for BPSK on AWGN.

    Two methods are combined. Multilevel splitting follows a population of failing frames from a low
    Eb/N0 up to higher ones. Importance sampling adds frames whose noise is biased towards trapping
    sets and low-weight codewords. Every frame goes through the native decoder, or through yours.
    The same seed gives the same points on any number of workers, even if the run is interrupted and
    resumed.

    Args:
        codes: One code or several. Each is a `Code`, a matrix, a file or a text form such as
            "weight3:6". A `Decoder` or `Link`, or a Keras layer, supplies its decoder options as
            well as its code.
        ebno_db: One or several values of Eb/N0 in dB, or a string "start:stop:step" whose stop is
            included.
        esno_db: Values of Es/N0 in dB, to give instead of `ebno_db` and in the same forms.
        target_bler: A curve stops after its first point whose BLER is at or below this. Its
            remaining points are skipped. In any case it stops at 1e-30.
        decoders: A list of dictionaries of decoder options, to compare several decoders. Each one
            adds to or overrides `decoder_options`, and may also have the keys "decoder", "label"
            and "link_id".
        decoder: A decoder of your own, as for `simulate`. It is a black box, so its points have
            no `causes`.
        label: The curve's name in tables and plots.
        link_id: A name that identifies your decoder. By default it is identified by a hash of its
            code and data.
        seed: The random seed.
        effort: A factor on the amount of work, including the search for trapping sets and
            codewords. Four times the effort halves the confidence intervals.
        store: An SQLite file that keeps finished curves and repeats, so that the same call resumes
            where it stopped. It may be a store of `simulate`.
        executor: A Dask client, or an executor of `concurrent.futures`, to use instead of local
            threads.
        threads: The number of local threads; by default one per core. With an executor that does
            not report its size, this gives its number of workers.
        progress: Whether to show a status line, in a terminal or a notebook.
        **decoder_options: As for `simulate`, with the same defaults. A list of values gives a curve
            for each of them. The engine must be "native".

    Returns:
        A point for each code, decoder and Eb/N0, curve by curve.

    Raises:
        ValueError: If an argument is out of range or contradicts the settings of a given block, a
            block has another channel, a population of frames would be too large, or `store` is not
            a result store. It is also raised if your decoder fails. The other curves are then
            finished first, and the exception's attribute `results` holds them.
        TypeError: If an argument has the wrong type, or a keyword is not a decoder option.
        OSError: If the store or a code's file cannot be used.
        KeyboardInterrupt: On Ctrl-C. Its attribute `results` holds the curves that were finished.
        RuntimeError: If Dask workers keep dying on one job. It also has the attribute `results`.

    >>> (point,) = error_floor("cycle:3", 11.0, effort=0.1)
    >>> 1e-13 < point.bler < 1e-11, next(iter(point.causes))  # Codewords of weight 6.
    (True, (6, 0))
    """
    _refuse_link_arguments([decoder_options])
    axis, points = swept_axis(ebno_db=ebno_db, esno_db=esno_db)
    own_decoder = without_none(decoder=decoder, label=label, link_id=link_id)

    with PartialResults(Floors) as partial_results, ExitStack() as stack:
        workers = stack.enter_context(closing(workers_for(executor, threads)))
        show_status = stack.enter_context(status_line(progress))
        curves = floor_curves(
            codes,
            points,
            decoders=decoders,
            target_bler=target_bler,
            seed=seed,
            effort=effort,
            options=dict(decoder_options) | own_decoder,
            axis=axis,
            has_store=store is not None,
        )
        stored = stack.enter_context(study_store(store)).floors
        scheduler = FloorScheduler(curves, stored, lambda text: show_status(printable(text)))
        partial_results.source = scheduler.results
        run_jobs(scheduler, workers, scheduler.show_cluster_status)
    return scheduler.results()


def floor_curves(
    codes: CodeSource | Iterable[CodeSource],
    points: list[float],
    *,
    decoders: Iterable[Mapping[str, object]] | None = None,
    target_bler: float | None = None,
    seed: int,
    effort: float,
    options: Mapping[str, object],
    axis: ChannelAxis = EBNO_DB,
    has_store: bool = False,
) -> list[FloorCurve]:
    """Check the arguments of `error_floor`, and return a curve for each code and decoder.

    `points` are values on `axis` in dB, in increasing order. `options` has the decoder options, and
    `decoder`, `label` and `link_id` if they are given. Of curves that differ only in their names,
    the first is kept.
    """
    seed = checks.seed(seed)
    effort = checks.positive("effort", effort, MAX_EFFORT)
    target_bler = checked_target_bler(target_bler)
    option_sets = [options]
    if isinstance(decoders, Iterable):
        decoders = list(decoders)
        if options.get("decoder") is None:  # A user's decoder may have options of these names.
            option_sets += [
                own for own in decoders if isinstance(own, Mapping) and "decoder" not in own
            ]
    _refuse_link_arguments(option_sets)

    curves: dict[str, FloorCurve] = {}
    for request in requested_curves(codes, decoders, dict(options), has_store=has_store):
        _require_binary_awgn(request)
        if request.settings is not None and request.settings.engine is not NATIVE:
            engine_name = request.settings.engine.name
            raise ValueError(f"error_floor needs engine='native', not {engine_name!r}")
        request.require_decodable()
        code = request.code
        ebno_db = [ChannelSettings().model_value(axis, value, code.k, code.n) for value in points]
        curve = FloorCurve(code, request.decoder, ebno_db, target_bler, seed, effort, axis)
        _require_population_within_limit(curve)
        first = curves.setdefault(curve.identity, curve)
        warn_of_alias(first.code.name, code.name)
        warn_of_second_label(first.decoder, curve.decoder)
    return list(curves.values())


def _refuse_link_arguments(option_sets: list[Mapping[str, object]]) -> None:
    for options in option_sets:
        for name in _LINK_ARGUMENTS:
            if name in options:
                raise TypeError(f"error_floor does not accept {name}: {_ONLY_BPSK}")


def _require_binary_awgn(request: RequestedCurve) -> None:
    """Refuse a block that was made for a modulation or a channel with other error rates."""
    block = request.block
    channel = block.channel_with({})
    takes_other_logits = block.black_box is not None and channel.demapping != "bit"
    if not channel.is_binary_awgn or takes_other_logits:
        settings = ", ".join(f"{name}={value!r}" for name, value in block.channel_arguments.items())
        raise ValueError(
            f"the {block.name} that is given has {settings}, which error_floor does not support: "
            f"{_ONLY_BPSK}, or give the {block.name}'s .code"
        )


def _require_population_within_limit(curve: FloorCurve) -> None:
    if curve.size * curve.code.n > MAX_NOISE:
        raise ValueError(
            f"{curve.size:,} frames of {curve.code.name} are past the limit of {MAX_NOISE:,} noise "
            f"values in a population; lower effort={curve.effort:g}, or take a shorter code"
        )
