"""`girth12 bler-table`: the command line of `nr.bler_table`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Argument

from .._studies.bler_tables.study import bler_table
from .._studies.decoder_arguments import without_none
from .._studies.running.runner import EARLY_ENDS
from . import printing, shared_flags, study_flags, user_code_flags
from .decoder_flags import add_decoder_flags
from .outputs import check_outputs
from .shared_flags import option
from .study_command import dask_client, end_early, sigterm_as_interrupt

_CODE_HELP = (
    "A function of (k, n) that returns the code, such as sionna_girth12:design_code. By default "
    "the 5G NR code."
)
_PRECODING_HELP = (
    "Whether PUSCH uses transform precoding. By default what PHYAbstraction assumes: on under "
    "Sionna 1.x, and off under Sionna 2."
)
#: A range of more values than this is a mistake, since there are no more code block sizes.
_MAX_RANGE_LENGTH = 8448


def run(
    path: Annotated[Path, Argument(help="The JSON file to write.")],
    category: Annotated[str, option("The physical channel: pusch (or 0) or pdsch (or 1).")],
    table_index: Annotated[int, option("The MCS table, from 1 to 4.")] = 1,
    mcs: Annotated[
        list[str] | None, option("The MCS indices, such as 0,5 or 0:9. By default all.")
    ] = None,
    cb_sizes: Annotated[
        list[str] | None,
        option(
            "The code block sizes to simulate, such as 40,1000 or 40:400:8. By default about 60 "
            "sizes."
        ),
    ] = None,
    code: Annotated[str | None, option(_CODE_HELP, metavar="FILE.py:FUNCTION")] = None,
    transform_precoding: Annotated[
        bool | None, option(_PRECODING_HELP, None, "--precoding/--no-precoding")
    ] = None,
    tolerance: Annotated[
        float,
        option("The largest half-width, in dB, of the confidence interval at each simulated size."),
    ] = 0.06,
    demapping: study_flags.Demapping = None,
    batch_size: study_flags.BatchSize = None,
    seed: shared_flags.Seed = 0,
    store: study_flags.Store = None,
    threads: study_flags.Threads = None,
    scheduler: study_flags.Scheduler = None,
    decoder: user_code_flags.Decoder = None,
    decoder_option: user_code_flags.DecoderOption = None,
    link_id: user_code_flags.LinkId = None,
    **flags: object,
) -> None:
    """Simulate a BLER table for Sionna's PHYAbstraction."""
    outputs = {"the table": path, "--store": store}
    check_outputs(outputs, [], as_json=False)
    printing.silence_tensorflow()
    user_flags = user_code_flags.UserCodeFlags(decoder, decoder_option, None, link_id, code=code)
    try:
        with sigterm_as_interrupt(), ExitStack() as stack:
            arguments = user_code_flags.study_arguments(flags, user_flags)
            check_outputs(outputs, arguments.files, as_json=False)
            table = bler_table(
                path,
                int(category) if category.isdecimal() else category,
                table_index,
                _parse_numbers("--mcs", mcs),
                _parse_numbers("--cb-sizes", cb_sizes),
                transform_precoding=transform_precoding,
                tolerance=tolerance,
                batch_size=batch_size,
                seed=seed,
                store=store,
                executor=stack.enter_context(dask_client(scheduler)),
                threads=threads,
                **arguments.keywords | without_none(demapping=demapping),
            )
    except EARLY_ENDS as cause:
        end_early(cause, "the table", [], store)
    printing.show(table)
    lines = [f"    {name}={value!r}," for name, value in table.arguments.items()]
    print("", "Read it with PHYAbstraction(", *lines, ")", sep="\n")


add_decoder_flags(run)


def _parse_numbers(flag: str, texts: list[str] | None) -> list[int] | None:
    """Parse whole numbers and ranges start:stop or start:stop:step, whose stop is included."""
    if not texts:
        return None
    numbers: list[int] = []
    for part in ",".join(texts).split(","):
        try:
            start, *rest = map(int, part.split(":"))
            stop, *step = rest or [start]
            values = range(start, stop + 1, *step)
        except (TypeError, ValueError):
            values = range(0)
        if not values or values[_MAX_RANGE_LENGTH:] or values.step < 0:
            raise ValueError(
                f"{flag} must be whole numbers or ascending ranges, such as 4,8 or 24:96:8, not "
                f"{part!r:.60}"
            )
        numbers += values
    return numbers
