"""`standard_code`: the codes of the standards, by names such as "wifi:648,1/2"."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import NamedTuple, Protocol, Unpack

import numpy as np

from ..._code.code import Code, Labels
from .beidou import beidou_codes
from .data_files import LengthAndRate
from .dvbs2 import dvbs2_codes
from .quasi_cyclic import ccsds_codes, wifi_codes, wimax_codes


class Recipe(Protocol):
    """A standard's code that is not built yet, but knows its size. Its message comes first."""

    @property
    def k(self) -> int: ...

    @property
    def field(self) -> int: ...

    def build(self, **labels: Unpack[Labels]) -> Code: ...


class Standard(NamedTuple):
    """A standard that defines LDPC codes."""

    title: str  # The short name that its codes are called by.
    source: str  # The document that defines them.
    codes: Callable[[], Mapping[LengthAndRate, Recipe]]


#: The standards, by the first word of their codes' names.
STANDARDS = {
    "wifi": Standard("Wi-Fi", "IEEE 802.11n", cache(wifi_codes)),
    "wimax": Standard("WiMAX", "IEEE 802.16e", cache(wimax_codes)),
    "ccsds": Standard("CCSDS", "CCSDS 231.1-O-1", cache(ccsds_codes)),
    "dvbs2": Standard("DVB-S2", "ETSI EN 302 307-1", cache(dvbs2_codes)),
    "beidou": Standard("BeiDou", "BeiDou B-CNAV", cache(beidou_codes)),
}


class Listing(NamedTuple):
    """One row of the table of the standards' codes. `name` is what `standard_code` takes."""

    name: str
    n: int
    k: int
    field: int
    standard: str


def standard_code(name: str) -> Code:
    """Build an LDPC code of Wi-Fi, WiMAX, CCSDS telecommand, DVB-S2 or BeiDou.

    Args:
        name: A string `standard:n,rate`, with n in bits and the rate as the standard calls it. The
            standards are `wifi`, `wimax`, `ccsds`, `dvbs2` and `beidou`, and
            `girth12 table --standards` lists their codes.

    Returns:
        The code. It encodes as the standard does, with the message first.

    Raises:
        TypeError: If `name` is not a string.
        ValueError: If no code has this name. The message lists the valid choices for the part that
            is wrong.

    >>> code = standard_code("wimax:576,2/3B")
    >>> code.name, code.lifting_size
    ('WiMAX 2/3B (576, 384)', 24)
    >>> standard_code("wifi:648,1/3")
    Traceback (most recent call last):
    ValueError: 'wifi:648,1/3' is not a standard code: the rates of wifi:648 are 1/2, 2/3, 3/4, 5/6
    """
    if not isinstance(name, str):
        raise TypeError(f"name must be a string such as 'wifi:648,1/2', not {name!r:.60}")
    key, size = _parse(name)
    standard = STANDARDS[key]
    recipe = standard.codes()[size]
    title = standard.title
    if size.rate[-1].isalpha():  # Codes such as 2/3A and 2/3B have the same n and k.
        title += f" {size.rate}"
    return recipe.build(
        name=f"{title} ({size.n}, {recipe.k})",
        info_positions=np.arange(recipe.k),
        construction={"function": "standard_code", "name": _name(key, size)},
    )


def listings(key: str) -> list[Listing]:
    """Return a row for each code of one standard, without building the codes."""
    standard = STANDARDS[key]
    return [
        Listing(_name(key, size), size.n, recipe.k, recipe.field, standard.source)
        for size, recipe in standard.codes().items()
    ]


def standard_key(word: str) -> str:
    """Return a word as `STANDARDS` spells its keys, so that "Wi-Fi" and "DVB-S2" are found too."""
    return word.strip().lower().replace("-", "")


def _name(key: str, size: LengthAndRate) -> str:
    return f"{key}:{size.n},{size.rate}"


def _parse(name: str) -> tuple[str, LengthAndRate]:
    """Return the standard's key and the size in a code's name, or raise ValueError."""

    def refusal(what: str, choices: Iterable[object]) -> ValueError:
        listed = ", ".join(dict.fromkeys(map(str, choices)))
        return ValueError(f"{name!r:.80} is not a standard code: {what} {listed}")

    word, _, arguments = name.partition(":")
    length, _, rate = re.sub(r"\s", "", arguments).upper().partition(",")
    key = standard_key(word)
    if key not in STANDARDS:
        raise refusal("a name looks like 'wifi:648,1/2', and the standards are", STANDARDS)
    all_sizes = STANDARDS[key].codes()
    sizes = {size.rate: size for size in all_sizes if str(size.n) == length}
    if not sizes:
        lengths = (size.n for size in all_sizes)
        raise refusal(f"the form is {key}:N,RATE, and the lengths N are", lengths)
    if rate not in sizes:
        if len(sizes) == 1:
            raise refusal(f"the only rate of {key}:{length} is", sizes)
        raise refusal(f"the rates of {key}:{length} are", sizes)
    return key, sizes[rate]
