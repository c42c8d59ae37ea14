"""The flags that mirror the arguments of `load`, for every command that takes a code's file."""

import inspect
import re
from collections.abc import Callable
from functools import wraps
from typing import Annotated, cast

from .._catalog.text_forms import code_from, code_or_protograph_from, with_punctured_text
from .._code.base_matrix import BaseMatrix
from .._code.code import Code
from .._formats.files import LoadOptions
from .._support.progress import status_line
from .._support.terminal_text import printable
from .shared_flags import option

__all__ = ["LoadOptions", "as_flags", "read_base", "read_code", "with_load_flags"]

_PANEL = "Reading a code from a file"
#: For each argument of `load`, the annotation from which Typer makes its flag.
_FLAG_ANNOTATIONS = {
    "format": Annotated[
        str | None, option("The file's format, if its content is ambiguous.", _PANEL)
    ],
    "lifting_size": Annotated[
        int | None, option("The circulant size Z of an exponent table that has no header.", _PANEL)
    ],
    "values": Annotated[
        str | None,
        option("How a non-binary file writes its entries: elements or exponents.", _PANEL),
    ],
    "polynomial": Annotated[
        str | None, option("The field's primitive polynomial, such as 0x43.", _PANEL)
    ],
    "variable": Annotated[
        str | None,
        option(
            "The name of the matrix or sheet to read, or COLUMNS,VALUES for the two tables of a "
            "non-binary code.",
            _PANEL,
        ),
    ],
    "transpose": Annotated[bool | None, option("Swap the rows and columns of the matrix.", _PANEL)],
    "header": Annotated[bool | None, option("Whether the first row holds labels.", _PANEL)],
    "generator": Annotated[
        bool | None, option("Whether the file holds a generator matrix.", _PANEL)
    ],
}


def with_load_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags, which it then gets together as its keyword argument `reading`."""

    @wraps(command)
    def run(**arguments: object) -> None:
        load_options = {name: arguments.pop(name) for name in _FLAG_ANNOTATIONS}
        load_options["polynomial"] = _parse_polynomial(load_options["polynomial"])
        command(**arguments, reading=cast(LoadOptions, load_options))  # `load` checks them.

    # Typer reads a command's flags from its signature.
    parameters = list(inspect.signature(command).parameters.values())
    index = [parameter.name for parameter in parameters].index("reading")
    parameters[index : index + 1] = (
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _FLAG_ANNOTATIONS.items()
    )
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _parse_polynomial(text: object) -> int | None:
    """Return the value of `--polynomial`, which may be decimal, hexadecimal, octal or binary."""
    if text is None:
        return None
    try:
        return int(str(text), 0)
    except ValueError:
        raise ValueError(f"--polynomial must be a number such as 0x43, not {text!r}") from None


def read_code(source: str, reading: LoadOptions) -> Code:
    """Return the code of a file or a text form, and show a status line while a lift is searched."""
    with status_line(True) as status:
        status(printable(source))
        return code_from(source, **reading)


def read_base(source: str, reading: LoadOptions, punctured: str | None) -> Code | BaseMatrix:
    """Return what `read_code` does, or a protograph, with the columns of --punctured punctured."""
    with status_line(True) as status:
        status(printable(source))
        base = code_or_protograph_from(source, **reading)
    return with_punctured_text(base, "--punctured", punctured)


def as_flags(message: str) -> str:
    """Return a message of `load` with the names of flags in the place of its Python arguments."""
    message = re.sub(r"\b(transpose|header|generator)=True", r"--\1", message)
    message = re.sub(r"\b(transpose|header|generator)=False", r"--no-\1", message)
    message = re.sub(r"\bvariable=\('([^']*)', '([^']*)'\)", r"--variable '\1,\2'", message)
    message = re.sub(r"(?:(?<=' and )|(?<=; pass ))polynomial\b", "--polynomial", message)
    return re.sub(r"\bvariable=(?=')|(?<=[:;] )variable (?=must)", "--variable ", message)
