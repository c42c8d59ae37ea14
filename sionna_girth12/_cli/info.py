"""`girth12 info`: describe a code or a matrix file."""

import re
from typing import Annotated, cast, get_args

from rich.text import Text
from typer import Argument

from .._analysis.cycles import MAX_CYCLE_LENGTH, count_cycles
from .._analysis.overview import CodeOverview
from .._analysis.threshold import ThresholdChannel, iteration_target
from .._analysis.trapping.enumeration import MAX_SET_SIZE, trapping_sets
from .._code.base_matrix import BaseMatrix
from .._support import checks
from .._support.progress import status_line
from .code_facts import (
    MAX_EFFORT,
    AnalysisFacts,
    affordable_basic_facts,
    analysis_facts,
    trapping_set_facts,
)
from .code_report import analysis_lines, basic_lines, left_out_lines
from .load_flags import LoadOptions, read_base, with_load_flags
from .printing import print_json, show, show_facts
from .protograph_report import iteration_facts, iteration_lines, protograph_facts, protograph_lines
from .shared_flags import CODE_HELP, Json, Punctured, option

_ITERATIONS = "Threshold at a given number of iterations"


@with_load_flags
def run(
    code: Annotated[str, Argument(help=CODE_HELP)],
    brief: Annotated[
        bool, option("Skip the cycles, the minimum distance and the threshold.", None, "--brief")
    ] = False,
    cycles: Annotated[int | None, option("Count cycles up to this length.")] = None,
    trapping: Annotated[
        str | None,
        option(
            "Count the (a, b) trapping sets with up to A variable nodes and B unsatisfied checks.",
            None,
            "--trapping-sets",
            metavar="A,B",
        ),
    ] = None,
    effort: Annotated[
        float, option("A factor on the work limit. An effort of 1 takes up to about ten seconds.")
    ] = 1.0,
    channel: Annotated[
        str, option("The channel of the threshold and the Shannon limit: awgn, bsc or bec.")
    ] = "awgn",
    punctured: Punctured = None,
    num_iter: Annotated[int | None, option("The number of iterations.", _ITERATIONS)] = None,
    cn_schedule: Annotated[
        str, option("The schedule: flooding or layered.", _ITERATIONS)
    ] = "flooding",
    layer_order: Annotated[
        str | None,
        option(
            "The layer order: natural, reversed, optimized, or a list of block rows such as 2,0,1.",
            _ITERATIONS,
        ),
    ] = None,
    ber: Annotated[
        float | None, option("The bit error rate to reach. By default 1e-5.", _ITERATIONS)
    ] = None,
    *,
    reading: LoadOptions,
    as_json: Json = False,
) -> None:
    """Show a code's size, degrees, short cycles, minimum distance and threshold."""
    checks.positive("--effort", effort, MAX_EFFORT)
    checks.one_of("--channel", channel, get_args(ThresholdChannel))
    if brief and channel != "awgn":
        raise ValueError(f"--channel {channel} sets the threshold's channel, so drop --brief")
    if cycles is not None:
        checks.integer("--cycles", cycles, 4, MAX_CYCLE_LENGTH)
    trapping_limits = None if trapping is None else _parse_trapping_limits(trapping)
    target = iteration_target(channel, num_iter, cn_schedule, layer_order, ber)
    loaded = read_base(code, reading, punctured)
    iterations = {} if target is None else iteration_facts(loaded, target)
    if isinstance(loaded, BaseMatrix):
        if cycles is not None or trapping is not None:
            raise ValueError(f"--cycles and --trapping-sets need a lift of {code}; add ,girth=G")
        facts = protograph_facts(loaded, None if brief else cast(ThresholdChannel, channel))
        if as_json:
            print_json({**facts, **iterations})
        else:
            show_facts(loaded.name, [*protograph_lines(facts), *iteration_lines(iterations)])
        return

    with status_line(True) as show_status:
        overview = CodeOverview(loaded, effort, show_status)
        basics = affordable_basic_facts(overview)
        analysis = AnalysisFacts()
        if not brief:
            analysis = analysis_facts(overview, cycles, effort, cast(ThresholdChannel, channel))
        elif cycles is not None:
            analysis["cycles"] = count_cycles(loaded, cycles, effort=effort)
    sets = None
    if trapping_limits is not None:
        sets = trapping_sets(loaded, *trapping_limits, effort=effort, partial=True, progress=True)

    if as_json:
        trapping_entry = {} if sets is None else {"trapping_sets": trapping_set_facts(sets)}
        left_out = {"left_out": overview.left_out}
        print_json({**basics, **analysis, **iterations, **trapping_entry, **left_out})
        return
    lines = [
        *basic_lines(basics),
        *analysis_lines(analysis, basics["coderate"]),
        *iteration_lines(iterations),
        *left_out_lines(overview),
    ]
    show_facts(loaded.name, lines)
    if sets is not None:
        show(Text(f"\n{sets}"))


def _parse_trapping_limits(text: str) -> tuple[int, int]:
    """Read the value of --trapping-sets, such as "10,4" or "(10, 4)", as the limits on a and b."""
    match = re.fullmatch(r"\(? *(\d{1,6}) *, *(\d{1,6}) *\)?", text)
    if not match or not 1 <= int(match[1]) <= MAX_SET_SIZE:
        raise ValueError(
            "--trapping-sets must be two numbers such as 10,4: the largest number of variable "
            f"nodes, from 1 to {MAX_SET_SIZE}, and the largest number of unsatisfied checks; not "
            f"{text!r}"
        )
    return int(match[1]), int(match[2])
