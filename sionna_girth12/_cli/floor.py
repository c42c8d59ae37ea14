"""`girth12 floor`: the command line of the error-floor study `error_floor`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument

from .._analysis.trapping.trapping_set import TrappingSet
from .._code.code import Code
from .._studies.floors.floors import Floors
from .._studies.floors.study import error_floor
from .._studies.floors.table import NO_CAUSES
from .._studies.results.results import Results
from .._studies.running.runner import EARLY_ENDS
from . import printing, shared_flags, study_flags, user_code_flags
from .decoder_flags import add_decoder_flags
from .load_flags import LoadOptions, with_load_flags
from .outputs import check_outputs, path_for_partial_results, same_file
from .shared_flags import option
from .study_command import axis_argument, deliver, end_early, study_inputs
from .study_flags import FIGURE_PANEL, STOP_PANEL


@with_load_flags
def run(
    codes: Annotated[list[str], Argument(help=shared_flags.CODE_HELP)],
    ebno: study_flags.Ebno = None,
    esno: study_flags.Esno = None,
    csv: study_flags.Csv = None,
    latex: shared_flags.Latex = None,
    target_bler: study_flags.TargetBler = None,
    effort: Annotated[
        float,
        option(
            "A factor on the amount of work. Four times the effort halves the confidence "
            "intervals.",
            STOP_PANEL,
        ),
    ] = 1.0,
    store: study_flags.Store = None,
    threads: study_flags.Threads = None,
    scheduler: study_flags.Scheduler = None,
    plot: study_flags.Plot = None,
    counted: Annotated[
        list[Path] | None,
        option("Also plot the points in this store or JSON file of simulate.", FIGURE_PANEL),
    ] = None,
    bounds: shared_flags.Bounds = False,
    title: shared_flags.Title = None,
    plot_cause: Annotated[
        Path | None,
        option(
            "Draw the most common trapping set at the last point to this file. It needs a single "
            "code.",
            FIGURE_PANEL,
        ),
    ] = None,
    seed: shared_flags.Seed = 0,
    decoder: user_code_flags.Decoder = None,
    decoder_option: user_code_flags.DecoderOption = None,
    label: user_code_flags.Label = None,
    link_id: user_code_flags.LinkId = None,
    *,
    reading: LoadOptions,
    as_json: shared_flags.Json = False,
    **flags: object,
) -> None:
    """Estimate block error rates that are too low to count, and what causes the errors."""
    points = axis_argument(ebno=ebno, esno=esno)
    count_files = counted or []
    # The study's own store may hold the counts too: it is added to, and not replaced.
    other_inputs = [file for file in count_files if store is None or not same_file(file, store)]
    outputs = {
        "--store": store,
        "--csv": csv,
        "--latex": latex,
        "--plot": plot,
        "--plot-cause": plot_cause,
    }
    check_outputs(outputs, [*map(Path, codes), *other_inputs], as_json)
    if count_files and plot is None:
        raise ValueError("--counted adds points to a figure, so it needs --plot FILE")
    if plot_cause is not None and len(codes) > 1:
        raise ValueError(
            f"--plot-cause draws a trapping set of one code, but {len(codes)} are given"
        )
    if plot_cause is not None and decoder:
        raise ValueError(f"--plot-cause has nothing to draw for --decoder. {NO_CAUSES}")
    if decoder:
        printing.silence_tensorflow()
    if plot is not None or plot_cause is not None:
        from .._support.figures import check_figure_path

        check_figure_path(plot)
        check_figure_path(plot_cause)
    counts = Results.load(*count_files)

    def write_and_print(
        floors: Floors,
        csv: Path | None,
        latex: Path | None,
        plot: Path | None,
        cause_plot: Path | None = None,
    ) -> None:
        draw = partial(floors.plot, counted=counts, bounds=bounds, title=title)
        draw_cause = partial(_draw_commonest_cause, floors, inputs.codes[0])
        tables = [(csv, floors.to_csv), (latex, floors.to_latex)]
        deliver(floors, [*tables, (plot, draw), (cause_plot, draw_cause)], as_json)

    user_flags = user_code_flags.UserCodeFlags(decoder, decoder_option, label, link_id)
    try:
        with study_inputs(
            codes, reading, flags, user_flags, outputs=outputs, scheduler=scheduler, as_json=as_json
        ) as inputs:
            floors = error_floor(
                inputs.codes,
                target_bler=target_bler,
                seed=seed,
                effort=effort,
                store=store,
                threads=threads,
                **points,
                **inputs.keywords,
            )
    except EARLY_ENDS as cause:
        finished = Floors(getattr(cause, "results", ()))
        files = [path_for_partial_results(path) for path in (csv, latex, plot)] if finished else []
        if finished:
            write_and_print(finished, *files)
        end_early(cause, "the finished curves", files, store)
    write_and_print(floors, csv, latex, plot, plot_cause)


add_decoder_flags(run)


def _draw_commonest_cause(floors: Floors, code: Code, path: Path) -> None:
    """Draw the Tanner subgraph of the commonest failure, at the last point that has any."""
    with_examples = [point for point in floors if point.examples]
    if not with_examples:
        raise ValueError("--plot-cause has nothing to draw, as no point has a failure")
    variable_nodes = next(iter(with_examples[-1].examples.values()))
    TrappingSet(code, variable_nodes).plot(path)
