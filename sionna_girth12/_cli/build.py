"""The command `girth12 build`, which constructs, lifts or converts a code and saves it."""

import warnings
from functools import partial
from pathlib import Path
from typing import Annotated, cast

from typer import Argument

from .._catalog.derivation import Constructors, derived_code
from .._code.code import Code
from .._constructions.low_floor.finalist import OBJECTIVES, Objective
from .._decoding.options import StudyOptions, options_of
from .._formats.files import output_format, save
from .._optimization.floor.constructors import lift, nonbinary_code
from .._studies.arguments import SweepOptions
from .._support import checks
from .code_facts import basic_facts
from .code_report import basic_lines
from .decoder_flags import add_flags_of_one_decoder, given_options_of_one_decoder
from .in_place import check_in_place
from .load_flags import LoadOptions, read_base, with_load_flags
from .outputs import check_outputs, same_file
from .printing import print_json, show_facts
from .shared_flags import CODE_HELP, Json, Punctured, Seed, option

# The panels of the help screen.
_LIFT = "Lifting"
_OUTPUT = "Writing"
#: The options of a decoder that can rank new codes. It is the native one, without trained weights.
_DECODER_OPTIONS = [name for name in options_of(StudyOptions) if name not in ("engine", "weights")]


@with_load_flags
def run(
    code: Annotated[str, Argument(help=CODE_HELP)],
    girth: Annotated[int | None, option("Lift the code to at least this girth.", _LIFT)] = None,
    size: Annotated[
        int | None,
        option("The total lifting factor. By default the smallest that the search finds.", _LIFT),
    ] = None,
    prelift: Annotated[
        int | None,
        option(
            "Pre-lift by this factor. By default a pre-lift is used only where parallel edges "
            "need it.",
            _LIFT,
        ),
    ] = None,
    effort: Annotated[float, option("A factor on the amount of search work.", _LIFT)] = 1.0,
    time_limit: Annotated[
        float, option("After this many seconds, take the best lift found so far.", _LIFT)
    ] = 60.0,
    catalogue: Annotated[
        bool, option("Use the precomputed lifts that come with the package.", _LIFT)
    ] = True,
    field: Annotated[
        int | None,
        option("Build a non-binary code on the graph, over a field of this order: 4 to 256."),
    ] = None,
    objective: Annotated[
        str,
        option(
            "girth, or floor to continue with a search for shifts or coefficients that give a low "
            "error floor. If decoder flags are given, that decoder picks among the best "
            "candidates."
        ),
    ] = "girth",
    punctured: Punctured = None,
    seed: Seed = 0,
    output: Annotated[
        Path | None,
        option(
            "The file to write: .json, .alist, .qc, .mtx, .npz, .npy, .mat, .txt or .csv.",
            _OUTPUT,
            "--output",
            "-o",
        ),
    ] = None,
    to: Annotated[
        str | None,
        option(
            "The format to write, if the suffix should not decide it; matlab writes a file for "
            "ldpcEncoderConfig.",
            _OUTPUT,
        ),
    ] = None,
    matrix_only: Annotated[
        bool, option("Write only the binary parity-check matrix.", _OUTPUT, "--matrix-only")
    ] = False,
    *,
    reading: LoadOptions,
    as_json: Json = False,
    **decoder: object,
) -> None:
    """Build, lift or convert a code, and write it to a file."""
    source = Path(code)
    is_in_place = output is not None and source.is_file() and same_file(source, output)
    # A lift or a punctured code never replaces its own base.
    may_replace_source = is_in_place and girth is None and punctured is None
    check_outputs({"-o": output}, [] if may_replace_source else [source], as_json)
    if output is not None:
        output_format(output, to)  # An unknown format is refused before the search.

    checks.one_of("--objective", objective, OBJECTIVES)
    options = cast(SweepOptions, given_options_of_one_decoder(decoder))
    if options and objective != "floor":
        flag = "--" + next(iter(options)).replace("_", "-")
        raise ValueError(f"{flag} describes a decoder, which is used only with --objective floor")

    base = read_base(code, reading, punctured)
    search = partial(lift, effort=effort, time_limit=time_limit, catalogue=catalogue, progress=True)
    choose_coefficients = partial(nonbinary_code, progress=True, **options)
    if field in (None, 2):  # The lift is then the last step, which has the objective.
        search = partial(search, **options)
    constructors = Constructors(search, choose_coefficients)
    goal = cast(Objective, objective)
    built = derived_code(base, constructors, goal, girth, size, field, seed, prelift)

    if output is not None:
        format = output_format(output, to)
        written = Code(built.pcm) if matrix_only else built
        if is_in_place and isinstance(base, Code):
            check_in_place(source, base, written, format)
        save(written, output, format=format)
        if matrix_only and built.copies:
            warnings.warn(
                f"--matrix-only does not record the {built.copies} repetition symbols of "
                f"{built.name}, so the code in {output} decodes them as ordinary symbols; a .json "
                "file without --matrix-only keeps them",
                stacklevel=1,
            )

    facts = basic_facts(built)
    if as_json:
        exponents = None if built.exponents is None else built.exponents.tolist()
        print_json({**facts, "exponents": exponents})
    else:
        destination = ("written to", output or "nowhere; -o FILE saves it")
        show_facts(built.name, [*basic_lines(facts), destination])


add_flags_of_one_decoder(run, _DECODER_OPTIONS)
