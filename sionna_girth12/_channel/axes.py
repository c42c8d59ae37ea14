"""The quantities over which a channel is swept: the horizontal axes of error-rate curves."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from .._support import checks
from .._support.types import Array

_Decibels = TypeVar("_Decibels", float, Array)
#: Points are rounded to this many decimals, or on a logarithmic axis to this many significant
#: digits.
_DECIMALS = 6
_SIGNIFICANT_DIGITS = 12


@dataclass(frozen=True)
class ChannelAxis:
    """The parameter that sets the quality of a channel, such as Eb/N0.

    Attributes:
        name: The name of the argument and of the exported column that hold its values.
        label: Its name in tables, without the unit.
        math_label: The same for plots, in Matplotlib's mathtext.
        unit: Its unit, or "" for a pure number such as a probability.
        higher_is_easier: Whether the error rate falls as the value rises.
        is_logarithmic: Whether its values span decades, so that a plot gives them a log scale.
            Such an axis may still have a point at 0.
        lowest: The least value that is allowed.
        highest: The greatest.
        noisy_value: A point at which most codes make errors, for the trial calls of a link.
    """

    name: str
    label: str
    math_label: str
    unit: str
    higher_is_easier: bool
    is_logarithmic: bool = False
    lowest: float = -checks.MAX_EBNO_DB
    highest: float = checks.MAX_EBNO_DB
    noisy_value: float = 0.0

    @property
    def heading(self) -> str:
        """The label with its unit, for the column of a table.

        >>> EBNO_DB.heading
        'Eb/N0 (dB)'
        """
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def math_heading(self) -> str:
        """The label with its unit, for the axis of a plot."""
        return f"{self.math_label} ({self.unit})" if self.unit else self.math_label

    def check(self, value: object, name: str | None = None) -> float:
        """Return a user's value as a float, or refuse it under `name`, by default the axis's."""
        return checks.real(name or self.name, value, self.lowest, self.highest)

    def rounded(self, value: float) -> float:
        """Round a point, so that 0.1 + 0.2 is the same point as 0.3."""
        if self.is_logarithmic:
            value = float(f"{value:.{_SIGNIFICANT_DIGITS}g}")
        else:
            value = round(value, _DECIMALS)
        return value + 0.0  # Adding 0.0 turns -0.0 into 0.0.

    def format(self, value: float) -> str:
        """Return a value as a table shows it, without the unit."""
        return f"{value:g}"

    def with_unit(self, value: float) -> str:
        """Return a value with its unit, if the axis has one."""
        return f"{self.format(value)} {self.unit}".rstrip()

    def describe(self, value: float) -> str:
        """Name a point in a message.

        >>> EBNO_DB.describe(2.5), PROBABILITY.describe(1e-9)
        ('Eb/N0 = 2.5 dB', 'p = 1e-09')
        """
        return f"{self.label} = {self.with_unit(value)}"

    def is_easier(self, value: float, other: float) -> bool:
        """Return whether the channel is strictly better at `value` than at `other`."""
        return value > other if self.higher_is_easier else value < other

    def hardest_first(self, values: Iterable[float]) -> list[float]:
        """Sort values from the worst channel to the best, the order in which a curve is run."""
        return sorted(values, reverse=not self.higher_is_easier)


#: The energy of an information bit over the noise's one-sided power spectral density.
EBNO_DB = ChannelAxis(
    name="ebno_db", label="Eb/N0", math_label="$E_b/N_0$", unit="dB", higher_is_easier=True
)
#: The mean energy of a modulation symbol over the same density.
ESNO_DB = ChannelAxis(
    name="esno_db", label="Es/N0", math_label="$E_s/N_0$", unit="dB", higher_is_easier=True
)
#: The probability that the channel flips a bit, or that it erases one.
PROBABILITY = ChannelAxis(
    name="p",
    label="p",
    math_label="$p$",
    unit="",
    higher_is_easier=False,
    is_logarithmic=True,
    lowest=0.0,
    highest=1.0,
    noisy_value=0.45,
)
AXES = {axis.name: axis for axis in (EBNO_DB, ESNO_DB, PROBABILITY)}


def esno_db_of(ebno_db: _Decibels, k: int, n: int, bits_per_symbol: int) -> _Decibels:
    """Convert Eb/N0 to Es/N0, both in dB, for a frame of k information bits in n transmitted ones.

    >>> round(esno_db_of(0.0, 50, 100, 1), 2), esno_db_of(0.0, 50, 100, 2)
    (-3.01, 0.0)
    """
    return ebno_db + _info_bits_per_symbol_db(k, n, bits_per_symbol)


def ebno_db_of(esno_db: _Decibels, k: int, n: int, bits_per_symbol: int) -> _Decibels:
    """Convert Es/N0 to Eb/N0; the inverse of `esno_db_of`."""
    return esno_db - _info_bits_per_symbol_db(k, n, bits_per_symbol)


def _info_bits_per_symbol_db(k: int, n: int, bits_per_symbol: int) -> float:
    """Return Es/Eb in dB. A last symbol that is filled with padding bits counts in full."""
    num_symbols = math.ceil(n / bits_per_symbol)
    return 10 * math.log10(k / num_symbols)
