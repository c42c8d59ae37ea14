"""`girth12 optimize`: the command line of `optimize_code`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument

from .._code.code import Code
from .._decoding.options import options_of
from .._formats.files import save
from .._optimization.codes.goal import REFUSED_OPTIONS
from .._optimization.codes.optimize import DesignOptions, optimize_code
from .code_facts import basic_facts
from .code_report import basic_lines
from .decoder_flags import add_flags_of_one_decoder, given_options_of_one_decoder
from .outputs import check_outputs
from .printing import print_json, show_facts
from .shared_flags import Json, Seed, option

#: The panel of the help screen.
_SEARCH = "Search"


def run(
    k: Annotated[int, Argument(help="The number of information bits, from 64 to 8,448.")],
    n: Annotated[int, Argument(help="The number of transmitted bits, for a rate from 1/3 to 0.9.")],
    bler: Annotated[float, option("The BLER to optimize the code for.", _SEARCH)] = 1e-2,
    max_edges: Annotated[
        int | None,
        option(
            "The maximum number of ones in the matrix. By default as many as the 5G code has.",
            _SEARCH,
        ),
    ] = None,
    puncture: Annotated[bool, option("Allow punctured columns.", _SEARCH)] = True,
    effort: Annotated[float, option("A factor on the amount of search work.", _SEARCH)] = 1.0,
    threads: Annotated[
        int | None, option("The number of threads. By default one per core.", _SEARCH)
    ] = None,
    seed: Seed = 0,
    output: Annotated[
        Path | None,
        option(
            "The .json file to write. girth12 build converts it to other formats.",
            None,
            "--output",
            "-o",
        ),
    ] = None,
    as_json: Json = False,
    **decoder: object,
) -> None:
    """Search for the best binary code of a given size, for your decoder and target BLER."""
    check_outputs({"-o": output}, [], as_json)
    # Whether another format can hold the code would show only after the search.
    if output is not None and output.suffix.lower() != ".json":
        raise ValueError(
            f"-o {output} must end in .json, which keeps the puncturing and the construction; "
            f"then convert it with girth12 build FILE.json --matrix-only -o {output}"
        )

    search: Callable[..., Code] = optimize_code  # It checks the decoder's options by itself.
    code = search(
        k,
        n,
        bler=bler,
        max_edges=max_edges,
        puncture=puncture,
        effort=effort,
        seed=seed,
        threads=threads,
        **given_options_of_one_decoder(decoder),
    )
    if output is not None:
        save(code, output)

    facts = basic_facts(code)
    if as_json:
        exponents = None if code.exponents is None else code.exponents.tolist()
        print_json({**facts, "exponents": exponents})
    else:
        destination = ("written to", output or "nowhere; -o FILE.json saves it")
        show_facts(code.name, [*basic_lines(facts), destination])


add_flags_of_one_decoder(
    run, [name for name in options_of(DesignOptions) if name not in REFUSED_OPTIONS]
)
