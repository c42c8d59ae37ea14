"""The channel models that a code can be simulated on: one class for each.

To add a channel:

1. Subclass `ChannelModel` here, and list it in `ChannelName` and `CHANNEL_MODELS`.
2. If none of the native modems fits it, write one in `modems.py`.
3. Add it to a table of `_tensors/blocks/modem.py`. Until then `Link` refuses it.

A subclass inherits no name, axis or implementation, so a channel is never simulated or stored as
another one.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .._support import checks
from .._support.types import Array
from .axes import EBNO_DB, PROBABILITY, ChannelAxis
from .fading import FadingGains, RayleighGains, UnitGains
from .modems import DiscreteModem, NativeModem, SignalFormat, gaussian_modem
from .uncoded_ber import awgn_ber, rayleigh_ber

#: The values of the argument `channel=`.
ChannelName = Literal["awgn", "rayleigh", "bsc", "bec"]
#: The magnitude of the LLR of a bit that is known for certain. It is finite, so that a decoder can
#: subtract one message from another.
CERTAIN_LLR = 100.0
_Implementation = TypeVar("_Implementation")


class NativeChannel(NamedTuple):
    """The two objects with which the native transmitter simulates a channel at one point."""

    modem: NativeModem
    fading: FadingGains


class ChannelModel(ABC):
    """A memoryless channel, apart from the modulation and the point at which it is used.

    Attributes:
        name: The value of `channel=` that selects it. Result stores know it by this name, so a
            released name never changes.
        label: Its name in tables and plots.
        summary: A few words that describe it in the help of the command line.
        axis: The parameter that a study sweeps.
        is_plain_awgn: Whether it only adds white Gaussian noise. Then Gray-labelled QPSK is two
            uses of BPSK, and the limits of the binary-input AWGN channel hold for both.
        is_discrete: Whether it carries bits and not signals, so that it has no modulation.
        has_erasures: Whether a logit of exactly 0 is common, so that decoders meet ties.
    """

    name: ClassVar[str]
    label: ClassVar[str]
    summary: ClassVar[str]
    axis: ClassVar[ChannelAxis]
    is_plain_awgn: ClassVar[bool] = False
    is_discrete: ClassVar[bool] = False
    has_erasures: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        """Refuse a channel that would take its name, label or axis from another."""
        missing = [key for key in ("name", "label", "summary", "axis") if key not in vars(cls)]
        if missing:
            raise TypeError(f"the channel model {cls.__name__} must define {', '.join(missing)}")

    @abstractmethod
    def native(self, value: float, signals: SignalFormat, fading_state: Array) -> NativeChannel:
        """Build the native implementation for one point of the axis.

        Args:
            value: The point, in the unit of `axis`.
            signals: How a frame's bits lie on real signals.
            fading_state: The state of a `fill_normal` generator that is apart from the noise's.
        """

    @abstractmethod
    def uncoded_ber(self, values: ArrayLike, bits_per_symbol: int) -> Array:
        """Return the bit error rate with no code, at each of these points of the axis."""

    def check_point(self, value: object) -> float:
        """Return a user's point of the axis as a float, or refuse one that is out of range."""
        return self.axis.check(value)

    def implementation_in(
        self, implementations: Mapping[type["ChannelModel"], _Implementation], engine: str
    ) -> _Implementation:
        """Look this channel up in the table of an engine that lives above this package.

        Args:
            implementations: The engine's implementation of each channel model that it has.
            engine: The engine's name, for the error message.

        Raises:
            ValueError: If the table lacks this very class. A base class does not stand in for it.
        """
        if type(self) not in implementations:
            available = ", ".join(repr(model.name) for model in implementations)
            raise ValueError(
                f"{engine} does not implement channel={self.name!r}; use one of {available}, or "
                "simulate with the native engine"
            )
        return implementations[type(self)]


class Awgn(ChannelModel):
    """The additive white Gaussian noise channel, y = x + w."""

    name = "awgn"
    label = "AWGN"
    summary = "additive white Gaussian noise"
    axis = EBNO_DB
    is_plain_awgn = True

    def native(self, value: float, signals: SignalFormat, fading_state: Array) -> NativeChannel:
        return NativeChannel(gaussian_modem(signals, _noise_sigma(value, signals)), UnitGains())

    def uncoded_ber(self, values: ArrayLike, bits_per_symbol: int) -> Array:
        return awgn_ber(values, bits_per_symbol)


class RayleighFading(ChannelModel):
    """Independent Rayleigh fading that the receiver knows, y = h·x + w.

    Each modulation symbol has its own complex Gaussian gain h, of mean power 1. So Eb/N0 is the
    mean over the gains.
    """

    name = "rayleigh"
    label = "Rayleigh fading"
    summary = "independent fading of each symbol, known to the receiver"
    axis = EBNO_DB

    def native(self, value: float, signals: SignalFormat, fading_state: Array) -> NativeChannel:
        num_symbols = signals.num_signals // signals.signals_per_symbol
        fading = RayleighGains(
            state=fading_state,
            normals=np.empty(2 * num_symbols, np.float32),
            gains=np.empty(signals.num_signals, np.float32),
        )
        return NativeChannel(gaussian_modem(signals, _noise_sigma(value, signals)), fading)

    def uncoded_ber(self, values: ArrayLike, bits_per_symbol: int) -> Array:
        return rayleigh_ber(values, bits_per_symbol)


class BinarySymmetric(ChannelModel):
    """The binary symmetric channel, which flips each bit with the crossover probability p.

    The LLR of a received 0 is ln((1 − p)/p).
    """

    name = "bsc"
    label = "BSC"
    summary = "flips each bit with probability p"
    axis = PROBABILITY
    is_discrete = True

    def check_point(self, value: object) -> float:
        p = super().check_point(value)
        if p > 0.5:
            raise ValueError(f"p must be between 0 and 0.5 on channel='bsc', not {value}")
        return p

    def native(self, value: float, signals: SignalFormat, fading_state: Array) -> NativeChannel:
        llr = min(math.log((1 - value) / value), CERTAIN_LLR) if value > 0 else CERTAIN_LLR
        return NativeChannel(DiscreteModem(_noise_threshold(value), llr, -llr), UnitGains())

    def uncoded_ber(self, values: ArrayLike, bits_per_symbol: int) -> Array:
        p = np.asarray(values, float)
        return np.where(p <= 0.5, p, np.nan)  # A plot's margin may reach past the last point.


class BinaryErasure(ChannelModel):
    """The binary erasure channel, which erases each bit with the probability p.

    An erased bit has the LLR 0, and every other bit is certain.
    """

    name = "bec"
    label = "BEC"
    summary = "erases each bit with probability p"
    axis = PROBABILITY
    is_discrete = True
    has_erasures = True

    def native(self, value: float, signals: SignalFormat, fading_state: Array) -> NativeChannel:
        return NativeChannel(DiscreteModem(_noise_threshold(value), CERTAIN_LLR, 0.0), UnitGains())

    def uncoded_ber(self, values: ArrayLike, bits_per_symbol: int) -> Array:
        p = np.asarray(values, float)
        return np.where(p <= 1, p / 2, np.nan)  # The receiver guesses an erased bit.


def _noise_threshold(p: float) -> float:
    """Return the value that standard normal noise exceeds with the probability p."""
    beyond_all_noise = 40.0  # It stands for the infinite thresholds of p = 0 and p = 1.
    return float(np.clip(-ndtri(p), -beyond_all_noise, beyond_all_noise))


def _noise_sigma(ebno_db: float, signals: SignalFormat) -> float:
    """Return the noise's standard deviation σ = √(N0/2), for real signals of energy 1."""
    return 1 / math.sqrt(2 * signals.info_bits_per_signal * 10 ** (ebno_db / 10))


def _by_name(*models: ChannelModel) -> dict[str, ChannelModel]:
    """Index the models by name. Two of one name would share their stored counts, so that raises."""
    by_name = {model.name: model for model in models}
    if len(by_name) < len(models):
        raise TypeError("two channel models have the same name")
    return by_name


CHANNEL_MODELS = _by_name(Awgn(), RayleighFading(), BinarySymmetric(), BinaryErasure())


def channel_model(name: str) -> ChannelModel:
    """Return the model that `channel=name` selects.

    Raises:
        ValueError: If no channel has this name.
    """
    checks.one_of("channel", name, CHANNEL_MODELS)
    return CHANNEL_MODELS[name]
