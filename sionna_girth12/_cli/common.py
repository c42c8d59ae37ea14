"""Options and output that several commands share."""

import json
import math
import os
import sys
from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any

from rich.console import Console
from rich.table import Table
from rich.text import Text
from typer import Option

from .._code import Code
from .._simulation.labels import printable
from .._simulation.table import as_text
from .._specifications import FORMS, code_from

CODE_HELP = f"A file, or {FORMS}. Add ,girth=G or ,size=Z for a lift, and ,field=Q for GF(Q)."
_FILES, _FIGURE = "Reading a code's file", "Figure"


def option(text: str, panel: str | None = None, *names: str, **details: Any) -> Any:
    return Option(*names, help=text, rich_help_panel=panel, **details)


Json = Annotated[bool, option("Print JSON, for scripts.", None, "--json")]
Seed = Annotated[int, option("The same seed gives the same result.")]
Format = Annotated[str | None, option("Its format, where the content leaves a doubt.", _FILES)]
LiftingSize = Annotated[int | None, option("Z of an exponent table with no header.", _FILES)]
Values = Annotated[str | None, option("A non-binary alist holds: elements, exponents.", _FILES)]
Polynomial = Annotated[str | None, option("Its primitive polynomial, such as 0x43.", _FILES)]
Variable = Annotated[str | None, option("The matrix to take from a .mat or .npz.", _FILES)]
Metric = Annotated[str, option("ber, bler or both.", _FIGURE)]
Uncoded = Annotated[bool, option("Draw the uncoded BER.", _FIGURE)]
Shannon = Annotated[bool, option("Mark the Shannon limits.", _FIGURE, "--shannon")]
Approximation = Annotated[
    bool, option("Draw the finite-length limits.", _FIGURE, "--normal-approximation")
]
Title = Annotated[str | None, option("A title above it.", _FIGURE)]


def read_code(
    source: str,
    format: str | None,
    lifting_size: int | None,
    values: str | None,
    polynomial: str | None,
    variable: str | None,
) -> Code:
    if source.lower().startswith("5g:"):
        silence_tensorflow()
    try:
        number = None if polynomial is None else int(polynomial, 0)
    except ValueError:
        raise ValueError(
            f"--polynomial must be a number such as 0x43, not {polynomial!r}"
        ) from None
    options = {"format": format, "lifting_size": lifting_size, "values": values}
    return code_from(source, polynomial=number, variable=variable, **options)


@cache
def silence_tensorflow() -> None:
    """Its C++ side logs past its own log level, so only Python keeps standard error.

    Whoever sets TF_CPP_MIN_LOG_LEVEL gets TensorFlow's messages.
    """
    if "TF_CPP_MIN_LOG_LEVEL" in os.environ or sys.stderr is not sys.__stderr__:
        return
    os.environ["TF_CPP_MIN_LOG_LEVEL"] = "3"
    sys.stderr = os.fdopen(os.dup(2), "w", 1, errors="backslashreplace")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def show(renderable: Any) -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    if sys.stdout.isatty():
        Console(highlight=False).print(renderable)
    else:
        print(as_text(renderable))


def show_facts(title: str, facts: Iterable[tuple[str, Any]]) -> None:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    for name, value in facts:
        grid.add_row(name, Text(printable(str(value))))
    show(Text(printable(title), style="bold"))
    show(grid)


def print_json(data: Any) -> None:
    """JSON has no infinity, so an infinite girth or threshold is null."""

    def finite(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: finite(each) for key, each in value.items()}
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(json.dumps(finite(data)))
