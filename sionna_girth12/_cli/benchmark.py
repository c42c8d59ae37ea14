"""`girth12 benchmark`: check the engines against each other, and time them beside Sionna's."""

import math
from dataclasses import asdict
from typing import Annotated

from rich import box
from rich.table import Table
from rich.text import Text
from typer import Argument

from .._code.code import Code, as_usable_code
from .._decoding.check_node_rules import CHECK_NODE_RULES, rule_named
from .._decoding.engines import ALL_ENGINES
from .._studies.engine_benchmark import (
    LLR_TOLERANCE,
    SOFT_ITERATIONS,
    BenchmarkResult,
    EngineReport,
    benchmark_engines,
)
from .._support import checks
from .._support.installed import installed_host
from .._support.progress import status_line
from .._support.terminal_text import printable
from .load_flags import LoadOptions, read_code, with_load_flags
from .printing import print_json, prints_to_stderr, show, silence_tensorflow
from .shared_flags import CODE_HELP, Json, option

_RULES = [rule.name for rule in CHECK_NODE_RULES if set(rule.engines) == set(ALL_ENGINES)]
#: The default Eb/N0 lies this far above the Shannon limit. Most frames of most codes converge
#: there.
_MARGIN_DB = 3.0
_MAX_EBNO_DB = 100
_MAX_SECONDS = 3600
#: The most logits in a batch. Sionna's decoder holds some dozens of floats for each.
_MAX_BATCH_LOGITS = 2**26
_DISAGREEMENT_STATUS = 3


@with_load_flags
def run(
    code: Annotated[str, Argument(help=CODE_HELP)] = "5g:512,1024",
    batch_size: Annotated[
        int, option("The number of frames in one decoder call. A GPU needs thousands.")
    ] = 128,
    ebno: Annotated[
        float | None, option("Eb/N0 in dB. By default 3 dB above the Shannon limit.")
    ] = None,
    cn_update: Annotated[str, option(f"The check-node rule: {', '.join(_RULES)}.")] = "boxplus-phi",
    cn_schedule: Annotated[str, option("The schedule: flooding or layered.")] = "flooding",
    num_iter: Annotated[int, option("The number of iterations.")] = 20,
    early_stop: Annotated[
        bool,
        option(
            "Let this package's engines stop early, which Sionna's decoder cannot do.",
            None,
            "--early-stop",
        ),
    ] = False,
    with_compiler: Annotated[
        bool,
        option(
            "Also time the engines compiled with XLA or torch.compile, which takes minutes.",
            None,
            "--compile/--no-compile",
        ),
    ] = True,
    seconds: Annotated[float, option("How many seconds to time each engine.")] = 2.0,
    *,
    reading: LoadOptions,
    as_json: Json = False,
) -> None:
    """Check the engines on this machine's devices, and time them against Sionna's decoder.

    The exit status is 3 if an engine fails, or disagrees with the native one.
    """
    checks.one_of("--cn-update", rule_named(cn_update).name, _RULES)
    checks.integer("--num-iter", num_iter, 1)
    checks.positive("--seconds", seconds, _MAX_SECONDS)
    if ebno is not None and not abs(ebno) <= _MAX_EBNO_DB:
        raise ValueError(f"--ebno must be between -{_MAX_EBNO_DB} and {_MAX_EBNO_DB}, not {ebno}")
    loaded = as_usable_code(read_code(code, reading))
    checks.integer("--batch-size", batch_size, 1, max(_MAX_BATCH_LOGITS // loaded.n, 1))
    ebno_db = _default_ebno_db(loaded) if ebno is None else ebno
    options = {
        "cn_update": cn_update,
        "cn_schedule": cn_schedule,
        "num_iter": num_iter,
        "early_stop": early_stop,
    }

    silence_tensorflow()
    with prints_to_stderr(), status_line(True) as show_status:
        result = benchmark_engines(
            loaded,
            ebno_db,
            batch_size,
            options,
            with_compiler=with_compiler,
            seconds=seconds,
            show_status=show_status,
        )

    if as_json:
        setting = {"code": loaded.name, "ebno_db": ebno_db, "batch_size": batch_size}
        engines = [asdict(report) | {"agrees": report.agrees} for report in result.reports]
        outcome = {"compared_frames": result.compared_frames, "engines": engines}
        print_json({**setting, "decoder": options, **outcome})
    else:
        limit = "up to " if early_stop else ""
        show(Text(printable(f"{loaded.name}, {batch_size} frames at {ebno_db:g} dB"), style="bold"))
        show(Text(f"{cn_update}, {cn_schedule}, {limit}{num_iter} iterations\n"))
        show(_table(result.reports, loaded.k))
        show(Text(_notes(result, loaded, num_iter)))
    _require_agreement(result.reports)


def _default_ebno_db(code: Code) -> float:
    """Return `_MARGIN_DB` above (2^(2R) − 1) / 2R, the limit of the real AWGN channel."""
    limit = (4**code.coderate - 1) / (2 * code.coderate)
    return round(10 * math.log10(limit) + _MARGIN_DB, 1)


def _table(reports: list[EngineReport], k: int) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in ("device", "engine", "mode"):
        table.add_column(heading)
    for heading in ("frames/s", "Mb/s", "over\nSionna", "LLR\ndifference", "frames\ndiffer"):
        table.add_column(heading, justify="right")
    table.add_column("check")
    for report in reports:
        names = [report.device, report.engine, report.mode]
        if report.frames_per_second is None:
            table.add_row(*names, *[""] * 5, "FAILED")
            continue
        table.add_row(
            *names,
            f"{report.frames_per_second:,.0f}",
            f"{report.frames_per_second * k / 1e6:,.2f}",
            "" if report.speed_ratio is None else f"{report.speed_ratio:.1f}",
            f"{report.llr_difference:.1g}",
            str(report.differing_frames),
            "ok" if report.agrees else "DIFFERS",
        )
    return table


def _notes(result: BenchmarkResult, code: Code, num_iter: int) -> str:
    """Return the lines below the table: what was compared, what is missing, and the errors."""
    lines = [
        "",
        f"Compared with the native engine: LLRs after iteration {min(num_iter, SOFT_ITERATIONS)}, "
        f"to within {LLR_TOLERANCE:g},",
        f"and the decisions on the {result.compared_frames} frames that converge early.",
    ]
    if installed_host() is None:
        lines.append("The other engines need Sionna, which is not installed.")
    elif code.field > 2:
        lines.append(f"Sionna has no decoder for a code over GF({code.field}).")
    for report in result.reports:
        if report.error is not None:
            lines.append(f"{_name(report)}: {printable(report.error)}")
    return "\n".join(lines)


def _name(report: EngineReport) -> str:
    return f"{report.engine} on {report.device} ({report.mode})"


def _require_agreement(reports: list[EngineReport]) -> None:
    names = [_name(report) for report in reports if not report.agrees]
    if names:
        error = ValueError(f"the check failed for {', '.join(names)}")
        # `main` prints the error's message, and exits with this status.
        error.exit_code = _DISAGREEMENT_STATUS  # type: ignore[attr-defined]
        raise error
