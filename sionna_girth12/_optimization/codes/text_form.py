"""The text form of `optimize_code`, such as `optimize:512,1024,bler=1e-6,cn_schedule=layered`."""

import re
from collections.abc import Callable

from ..._code.code import Code
from ..._constructions.extension import extend
from ..._decoding.options import options_of, value_type
from .goal import REFUSED_OPTIONS
from .optimize import DesignOptions, optimize_code

_FORM = re.compile(r"[^:]*:\s*(\d{1,18})\s*,\s*(\d{1,18})\s*(?:,(.*))?", re.DOTALL)
#: A comma that is followed by a number belongs to a value, as in `quantization=0.5,5,5,7`.
_OPTION_SEPARATOR = re.compile(r",(?!\s*[\d.])")
_TYPES: dict[str, type] = {
    "bler": float,
    "max_edges": int,
    "puncture": bool,
    "effort": float,
    "seed": int,
    **{name: value_type(name) for name in options_of(DesignOptions) if name not in REFUSED_OPTIONS},
    "extend": int,
}
_WORDS_FOR_TYPES = {int: "a whole number", float: "a number", bool: "true or false"}


def code_from_text(text: str) -> Code:
    """Run the search that a text `optimize:K,N` with any options `name=value` stands for."""
    match = _FORM.fullmatch(text)
    if match is None:
        raise _malformed_error(text)
    k, n, listed = match.groups()
    options: dict[str, object] = {}
    for part in [] if listed is None else _OPTION_SEPARATOR.split(listed):
        name, equals, value = (word.strip() for word in part.partition("="))
        name = name.replace("-", "_")
        if not equals or name not in _TYPES:
            raise _malformed_error(text)
        if name in options:
            raise ValueError(f"{text!r} gives {name}= twice; give each option once")
        options[name] = _parsed_value(text, name, value)

    length = options.pop("extend", None)
    if isinstance(length, int) and length < int(n):
        raise ValueError(
            f"extend= in {text!r} is the total length, so it must be at least {int(n):,}"
        )
    search: Callable[..., Code] = optimize_code  # It checks the values' types by itself.
    code = search(int(k), int(n), **options)
    return extend(code, length, code.construction["seed"]) if isinstance(length, int) else code


def _parsed_value(text: str, name: str, value: str) -> object:
    kind = _TYPES[name]
    try:
        return {"true": True, "false": False}[value.lower()] if kind is bool else kind(value)
    except (KeyError, ValueError):
        raise ValueError(
            f"{name}= in {text!r} must be {_WORDS_FOR_TYPES[kind]}, not {value!r}"
        ) from None


def _malformed_error(text: str) -> ValueError:
    options = ", ".join(f"{name}=" for name in _TYPES)
    return ValueError(
        f"{text!r} must have the form optimize:K,N with whole numbers, followed by any of {options}"
    )
