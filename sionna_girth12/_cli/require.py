"""`girth12 require`: the command line of `required_ebno`."""

import math
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument

from .._decoding.options import StudyOptions, options_of
from .._studies.decoder_arguments import without_none
from .._studies.required.requirements import Requirements
from .._studies.required.series import QUANTITIES
from .._studies.required.study import required_ebno
from .._studies.running.runner import EARLY_ENDS
from .._support import checks
from . import printing, shared_flags, study_flags, user_code_flags
from .decoder_flags import add_decoder_flags
from .load_flags import LoadOptions, with_load_flags
from .outputs import check_outputs, path_for_partial_results
from .shared_flags import option
from .study_command import deliver, end_early, study_inputs
from .study_flags import CHANNEL_PANEL, FIGURE_PANEL, STOP_PANEL

_AGAINST_HELP = (
    "What to plot Eb/N0 against: a decoder option such as num-iter, or n, k, rate, bler or curve. "
    "By default the quantity that is swept."
)


@with_load_flags
def run(
    codes: Annotated[list[str], Argument(help=shared_flags.CODE_HELP)],
    bler: Annotated[list[str], option("The target BLER, or several such as 1e-2,1e-4.")],
    tolerance: Annotated[
        float,
        option(
            "Stop when the confidence interval is within this many dB of the estimate.", STOP_PANEL
        ),
    ] = 0.05,
    max_frames: Annotated[
        float | None,
        option(
            "The frame budget of each curve and target. By default 20,000 / BLER.",
            STOP_PANEL,
            metavar="COUNT",
        ),
    ] = None,
    bits_per_symbol: study_flags.BitsPerSymbol = 1,
    channel: Annotated[
        str | None, option("The channel: awgn (the default) or rayleigh.", CHANNEL_PANEL)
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
    against: Annotated[str | None, option(_AGAINST_HELP, FIGURE_PANEL)] = None,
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
    """Find the Eb/N0 that is needed to reach a block error rate."""
    targets = _parse_targets(",".join(bler))
    outputs = {"--store": store, "--csv": csv, "--latex": latex, "--plot": plot}
    check_outputs(outputs, map(Path, codes), as_json)
    against = against and against.replace("-", "_")
    _check_figure(plot, against, title, decoder_option or [])
    printing.silence_tensorflow()

    def write_and_print(
        rows: Requirements, csv: Path | None, latex: Path | None, plot: Path | None
    ) -> None:
        draw = partial(rows.plot, against=against, title=title)
        deliver(rows, [(csv, rows.to_csv), (latex, rows.to_latex), (plot, draw)], as_json)

    user_flags = user_code_flags.UserCodeFlags(decoder, decoder_option, label, link_id, link)
    try:
        with study_inputs(
            codes, reading, flags, user_flags, outputs=outputs, scheduler=scheduler, as_json=as_json
        ) as inputs:
            rows = required_ebno(
                inputs.codes,
                targets,
                tolerance=tolerance,
                max_frames=max_frames,
                num_bits_per_symbol=bits_per_symbol,
                batch_size=batch_size,
                seed=seed,
                store=store,
                threads=threads,
                **inputs.keywords | without_none(channel=channel, demapping=demapping),
            )
    except EARLY_ENDS as cause:
        so_far = Requirements(getattr(cause, "results", ()))
        has_estimate = any(not math.isnan(row.ebno_db) for row in so_far)
        wanted = (csv, latex, plot if has_estimate else None)
        files = [path_for_partial_results(path) for path in wanted] if so_far else []
        if so_far:
            write_and_print(so_far, *files)
        end_early(cause, "the rows so far", files, store)
    write_and_print(rows, csv, latex, plot)


add_decoder_flags(run)


def _parse_targets(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError(f"--bler must be numbers such as 1e-2,1e-4, not {text!r}") from None


def _check_figure(
    plot: Path | None, against: str | None, title: str | None, decoder_options: list[str]
) -> None:
    """Refuse, before any work, a figure that cannot be drawn or that was not asked for."""
    if plot is None:
        if against is not None or title is not None:
            raise ValueError("--against and --title are for a figure: add --plot FILE")
        return
    from .._support.figures import check_figure_path  # Matplotlib loads only when it is needed.

    check_figure_path(plot)
    if against is not None:
        own_options = [text.partition("=")[0].strip().replace("-", "_") for text in decoder_options]
        checks.one_of("--against", against, [*QUANTITIES, *own_options, *options_of(StudyOptions)])
