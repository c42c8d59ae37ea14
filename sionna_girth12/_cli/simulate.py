"""`girth12 simulate`: the command line of the Monte Carlo study `simulate`."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument

from .._channel.models import CHANNEL_MODELS, Awgn
from .._channel.settings import ChannelSettings
from .._decoding.engines import engine_named
from .._studies.decoder_arguments import without_none
from .._studies.monte_carlo.study import simulate
from .._studies.results.results import Results
from .._studies.running.runner import EARLY_ENDS
from . import printing, shared_flags, study_flags, user_code_flags
from .decoder_flags import add_decoder_flags
from .load_flags import LoadOptions, with_load_flags
from .outputs import check_outputs, path_for_partial_results
from .shared_flags import option
from .study_command import axis_argument, deliver, end_early, study_inputs
from .study_flags import CHANNEL_PANEL, STOP_PANEL

_CHANNEL_CHOICES = "; ".join(f"{name}: {model.summary}" for name, model in CHANNEL_MODELS.items())
_CHANNEL_HELP = f"{_CHANNEL_CHOICES}. By default {Awgn.name}."


@with_load_flags
def run(
    codes: Annotated[list[str], Argument(help=shared_flags.CODE_HELP)],
    ebno: study_flags.Ebno = None,
    esno: study_flags.Esno = None,
    p: Annotated[
        list[str] | None,
        option("Crossover or erasure probabilities, for --channel bsc or bec.", None, "--p"),
    ] = None,
    max_frames: Annotated[
        float, option("Stop a point after this many frames.", STOP_PANEL, metavar="COUNT")
    ] = 100_000,
    target_errors: Annotated[
        int, option("Stop a point after this many frame errors; 0 means no such limit.", STOP_PANEL)
    ] = 100,
    target_bler: study_flags.TargetBler = None,
    bits_per_symbol: study_flags.BitsPerSymbol = 1,
    channel: Annotated[
        str | None,
        option(_CHANNEL_HELP, CHANNEL_PANEL),
    ] = None,
    demapping: study_flags.Demapping = None,
    link: user_code_flags.Link = None,
    batch_size: study_flags.BatchSize = None,
    seed: shared_flags.Seed = 0,
    store: study_flags.Store = None,
    threads: study_flags.Threads = None,
    scheduler: study_flags.Scheduler = None,
    csv: study_flags.Csv = None,
    latex: shared_flags.Latex = None,
    plot: study_flags.Plot = None,
    metric: shared_flags.Metric = "both",
    uncoded: shared_flags.Uncoded = True,
    shannon: shared_flags.Shannon = False,
    normal_approximation: shared_flags.Approximation = False,
    bounds: shared_flags.Bounds = False,
    title: shared_flags.Title = None,
    decoder: user_code_flags.Decoder = None,
    decoder_option: user_code_flags.DecoderOption = None,
    label: user_code_flags.Label = None,
    link_id: user_code_flags.LinkId = None,
    *,
    reading: LoadOptions,
    as_json: shared_flags.Json = False,
    **flags: object,
) -> None:
    """Measure bit and block error rates."""
    points = axis_argument(ebno=ebno, esno=esno, p=p)
    outputs = {"--store": store, "--csv": csv, "--latex": latex, "--plot": plot}
    check_outputs(outputs, map(Path, codes), as_json)
    if plot is not None:
        from .._studies.results.figure import Limits, check_figure

        settings = None if link else ChannelSettings.checked(bits_per_symbol, channel or Awgn.name)
        check_figure(plot, metric, Limits(shannon, normal_approximation, bounds), [settings])
    if link is not None or decoder or _needs_framework(flags.get("engine")):
        printing.silence_tensorflow()

    def write_and_print(
        results: Results, csv: Path | None, latex: Path | None, plot: Path | None
    ) -> None:
        draw = partial(
            results.plot,
            metric=metric,
            uncoded=uncoded,
            shannon=shannon,
            normal_approximation=normal_approximation,
            bounds=bounds,
            title=title,
        )
        deliver(results, [(csv, results.to_csv), (latex, results.to_latex), (plot, draw)], as_json)

    user_flags = user_code_flags.UserCodeFlags(decoder, decoder_option, label, link_id, link)
    try:
        with study_inputs(
            codes, reading, flags, user_flags, outputs=outputs, scheduler=scheduler, as_json=as_json
        ) as inputs:
            results = simulate(
                inputs.codes,
                max_frames=max_frames,
                target_errors=target_errors or None,
                target_bler=target_bler,
                num_bits_per_symbol=bits_per_symbol,
                batch_size=batch_size,
                seed=seed,
                store=store,
                threads=threads,
                **points,
                **inputs.keywords | without_none(channel=channel, demapping=demapping),
            )
    except EARLY_ENDS as cause:
        so_far = Results(point for point in getattr(cause, "results", ()) if point.frames)
        files = [path_for_partial_results(path) for path in (csv, latex, plot)] if so_far else []
        if so_far:
            write_and_print(so_far, *files)
        end_early(cause, "the counts so far", files, store)
    write_and_print(results, csv, latex, plot)


add_decoder_flags(run)


def _needs_framework(engine_names: object) -> bool:
    names = engine_names if isinstance(engine_names, Iterable) else ()
    return any(engine_named(name).needs_framework for name in names)
