"""Text forms, the short names of codes such as `weight3:4,girth=10` or `wifi:648,5/6`.

A text form is a family or a standard, a colon, its arguments, and then any options `name=value`.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Unpack, cast

from .._code.base_matrix import BaseMatrix, as_base_matrix, punctured_code
from .._code.code import Code, CodeLike, as_code, structure_of
from .._constructions.comparison_codes import lattice_code, steiner_code
from .._constructions.design.peg import peg_code
from .._constructions.extension import extend
from .._constructions.low_floor.finalist import OBJECTIVES, Objective
from .._constructions.nr.rate_matched_code import nr_code
from .._constructions.paper.cages import cage_code
from .._constructions.paper.families import cycle_code, weight3_code
from .._constructions.standards.names import STANDARDS, standard_code, standard_key
from .._formats.files import LoadOptions, load
from .._support import checks
from .._support.types import PathLike
from .derivation import REPEATABLE, derived_code, repeatable_design, without_parallel_edges
from .text_values import parse_columns, parse_degrees, parse_protograph


class _CodeFamily(NamedTuple):
    """The constructor of a family of codes, and its arguments as the help text shows them."""

    constructor: Callable[..., Code | BaseMatrix]
    arguments: str


class _TextForm(NamedTuple):
    """The parts of a text form. `options` holds those whose values are integers."""

    family: str
    arguments: list[str]
    options: dict[str, int]
    punctured: str | None
    objective: Objective


_FAMILIES = {
    "cycle": _CodeFamily(cycle_code, "T"),
    "weight3": _CodeFamily(weight3_code, "T"),
    "cage": _CodeFamily(cage_code, "T"),
    "sts": _CodeFamily(steiner_code, "POINTS"),
    "lattice": _CodeFamily(lattice_code, "WIDTH,HEIGHT"),
    "design": _CodeFamily(repeatable_design, "K,N"),
    "5g": _CodeFamily(nr_code, "K,N"),
    "peg": _CodeFamily(peg_code, "N,M,DEGREES"),
    "protograph": _CodeFamily(parse_protograph, "ROWS"),
}
#: The families that are built in a higher folder, each with the function that reads its whole text.
#: The package's `__init__` enters them, since imports point down.
SEARCHED_FAMILIES: dict[str, Callable[[str], Code]] = {}
#: All text forms, as a list for help texts and error messages.
FORMS = ", ".join(
    [
        *(f"{name}:{family.arguments}" for name, family in _FAMILIES.items()),
        "optimize:K,N",
        *(f"{standard}:N,RATE" for standard in STANDARDS),
    ]
)
#: The arguments of a family that are no integers, and what reads each.
_ARGUMENT_PARSERS: dict[str, Callable[[str], object]] = {"DEGREES": parse_degrees, "ROWS": str}
_OPTIONS = ("girth", "size", "prelift", "punctured", "field", "objective", "seed", "extend")
#: `design_code` chooses its own lift.
_DESIGN_OPTIONS = ("punctured", "field", "objective", "seed", "extend")
_INTEGER = re.compile(r"-?\d{1,18}")


def code_from(source: CodeLike | PathLike, **load_options: Unpack[LoadOptions]) -> Code:
    """Return the code that a text form, a file or another object stands for.

    A text form is a short string that names a code. It is one of `cycle:T`, `weight3:T`, `cage:T`,
    `sts:POINTS`, `lattice:WIDTH,HEIGHT`, `design:K,N`, `5g:K,N`, `peg:N,M,DEGREES` and
    `protograph:ROWS`, or a name that `standard_code` takes. DEGREES is a number, or degrees with
    their fractions of the columns, as in `2:0.6+5:0.4`. ROWS gives a base matrix as in
    `12000/03111/01221`.

    Options may follow: `punctured=` lists columns as in `0-3+7`; `girth=`, `size=` and `prelift=`
    ask for a lift; `field=` for a non-binary code; and `extend=` for an extension to that many bits
    in all. They apply in this order, and `seed=` varies each of them. `objective=floor` chooses the
    coefficients, or in a binary lift the shifts, for a low error floor. No search has a time limit,
    so a text form names the same code on every machine.

    `optimize:K,N` runs `optimize_code`. Its options are that function's arguments, as in
    `optimize:512,1024,bler=1e-6,num_iter=10`, and `extend=`.

    Args:
        source: A text form, the path of a file, a `Code`, a block or layer that holds one, or a
            parity-check matrix. A string that is both a text form and a file means the file.
        **load_options: The keyword arguments of `load`. They apply only to a file.

    Returns:
        The code.

    Raises:
        ValueError: The text form is unknown or malformed, no such code exists, or the file is
            damaged or ambiguous.
        FileNotFoundError: `source` is neither a text form nor an existing file.
        SearchGaveUp: No lift with that girth and size was found.
        TypeError: `source` is none of the above.

    Examples:
        >>> code_from("weight3:3,girth=8,size=10").n
        210
        >>> code_from("wifi:648,5/6").k
        540
        >>> code_from("beidou:576,1/2,extend=864").n
        864
    """
    if not isinstance(source, str | os.PathLike):
        return as_code(source)
    return without_parallel_edges(code_or_protograph_from(source, **load_options))


def code_or_protograph_from(
    source: PathLike, **load_options: Unpack[LoadOptions]
) -> Code | BaseMatrix:
    """Return what `code_from` does, but also a protograph with parallel edges and no lift."""
    if isinstance(source, str) and not Path(source).exists():
        family, colon, _ = source.partition(":")
        # One letter before the colon is a drive of Windows.
        if colon and (standard_key(family) in STANDARDS or re.fullmatch(r"\w{2,}", family)):
            return _code_from_text_form(source)
        if source.isalnum():
            raise FileNotFoundError(
                f"{source!r} is neither a file nor the name of a code; codes are {FORMS}"
            )
    return load(source, **load_options)


def _code_from_text_form(text: str) -> Code | BaseMatrix:
    if search := SEARCHED_FAMILIES.get(standard_key(text.partition(":")[0])):
        return search(text)
    family, arguments, options, punctured, objective = _parse_text_form(text)
    extended_length = options.pop("extend", None)
    seed = options.get("seed", 0)

    code: Code | BaseMatrix
    if family == "design":
        design = repeatable_design(int(arguments[0]), int(arguments[1]), objective, **options)
        code = with_punctured_text(design, "punctured=", punctured)
    else:
        base = with_punctured_text(_base(family, arguments, seed), "punctured=", punctured)
        is_derived = options or objective != "girth"
        code = derived_code(base, REPEATABLE, objective, **options) if is_derived else base

    if extended_length is None:
        return code
    code = without_parallel_edges(code)
    if extended_length < code.n:
        raise ValueError(
            f"extend= in {text!r} is the total length, so it must be at least {code.n:,}"
        )
    return extend(code, extended_length, seed)


def _base(family: str, arguments: list[str], seed: int) -> Code | BaseMatrix:
    """Return the code or the protograph that a text form names before its options apply."""
    if family in STANDARDS:
        return standard_code(f"{family}:{','.join(arguments)}")
    constructor, names = _FAMILIES[family]
    parsers = [_ARGUMENT_PARSERS.get(name, int) for name in names.split(",")]
    values = [parse(argument) for parse, argument in zip(parsers, arguments, strict=True)]
    base = constructor(*values, seed=seed) if family == "peg" else constructor(*values)
    is_binary_protograph = isinstance(base, BaseMatrix) and not base.has_parallel_edges
    return as_base_matrix(base).pattern if is_binary_protograph else base


def with_punctured_text(
    base: Code | BaseMatrix, name: str, columns: str | None
) -> Code | BaseMatrix:
    """Puncture the columns that the option or flag `name` lists, if it is given."""
    if columns is None:
        return base
    count = structure_of(as_base_matrix(base).pattern).columns
    positions = parse_columns(name, columns, count)
    if isinstance(base, BaseMatrix):
        return base.with_punctured(positions)
    return punctured_code(base, positions)


def _parse_text_form(text: str) -> _TextForm:
    """Split a text form into its parts, and check their number and their form."""
    family_name, _, parts = text.partition(":")
    family = standard_key(family_name)
    if family not in STANDARDS and family not in _FAMILIES:
        raise ValueError(f"{text!r} is neither a file nor the name of a code; codes are {FORMS}")
    arguments: list[str] = []
    options: dict[str, str] = {}
    for part in parts.split(","):
        name, equals, value = part.strip().partition("=")
        if not equals and "punctured" in list(options)[-1:] and name[:1].isdigit():
            raise ValueError(f"{text!r} must join its punctured columns with +, as in 0-3+7")
        if not equals:
            arguments.append(name)
        elif name not in _options_of(family):
            raise _malformed_error(text, family)
        elif name in options:
            raise ValueError(f"{text!r} gives {name}= twice; give each option once")
        else:
            options[name] = value
    punctured = options.pop("punctured", None)
    objective = options.pop("objective", "girth")
    checks.one_of(f"objective= in {text!r}", objective, OBJECTIVES)
    integers = list(options.values())
    if family not in STANDARDS:  # `standard_code` checks its own arguments.
        names = _FAMILIES[family].arguments.split(",")
        if len(arguments) != len(names):
            raise _malformed_error(text, family)
        named_arguments = zip(names, arguments, strict=True)
        integers += [value for name, value in named_arguments if name not in _ARGUMENT_PARSERS]
    if not all(map(_INTEGER.fullmatch, integers)):
        raise _malformed_error(text, family)
    integer_options = {name: int(value) for name, value in options.items()}
    return _TextForm(family, arguments, integer_options, punctured, cast(Objective, objective))


def _options_of(family: str) -> tuple[str, ...]:
    return _DESIGN_OPTIONS if family == "design" else _OPTIONS


def _malformed_error(text: str, family: str) -> ValueError:
    if family in STANDARDS:
        form = f"{family}:N,RATE"
    else:
        form = f"{family}:{_FAMILIES[family].arguments} with whole numbers"
    options = ", ".join(f"{name}=" for name in _options_of(family))
    return ValueError(f"{text!r} must have the form {form}, followed by any of {options}")
