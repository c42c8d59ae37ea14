"""`Point`: the error counts of one curve at one channel quality, and their statistics."""

import math
from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

from scipy.special import betaincinv

from ..._channel.axes import EBNO_DB, ESNO_DB, PROBABILITY, ebno_db_of, esno_db_of
from ..._channel.settings import ChannelSettings
from .counts import Counts

#: The confidence level of every interval that a study reports.
CONFIDENCE = 0.95
#: Decoder options by name. Their types differ by name, and a user's link takes any JSON value.
DecoderArguments = dict[str, Any]


class CurveDescription(TypedDict):
    """All that results and stores say of a curve of `simulate`.

    `id` is a hash of the other keys but `code`, `n`, `k`, `label` and `edges`. `content` is a hash
    of the code, and `scheme` the version of the way in which chunks are seeded. The rest are as in
    `Point`. A key that is not required is left out at its default, so that older curves keep their
    `id`.
    """

    id: str
    code: str
    n: int
    k: int
    content: str
    decoder: DecoderArguments
    num_bits_per_symbol: int
    link: str | None
    batch_size: int | None
    seed: int
    scheme: int
    channel: NotRequired[str]
    interleaved: NotRequired[bool]
    demapping: NotRequired[str]
    axis: NotRequired[str]
    user_decoder: NotRequired[str]
    label: NotRequired[str]
    edges: NotRequired[int]


@dataclass(frozen=True)
class Point:
    """The error counts of one code and decoder at one channel quality, as `simulate` returns them.

    Errors are counted on the message bits. The rates of a skipped point are NaN. A point of a
    published curve, which `Results.load` reads, has 0 or None for anything that its file does not
    state.

    Attributes:
        code: The code's name.
        n: The number of transmitted bits in a frame.
        k: The number of message bits in a frame.
        decoder: The decoder's options, with its engine.
        num_bits_per_symbol: 1 for BPSK, and more for QAM.
        link: The name of a user's link function with a hash of its code and data, or None for the
            built-in links.
        seed: The study's seed.
        ebno_db: Eb/N0 in dB. It is None if p was swept, or if Es/N0 was swept on a user's link.
        frames: The number of frames that were simulated.
        frame_errors: The number of frames with at least one wrong message bit.
        bits: The number of message bits that were sent.
        bit_errors: The number of wrong message bits.
        iterations: The total number of decoder iterations over all frames, or None if the link does
            not report them.
        undetected_errors: The number of wrong frames on which belief propagation satisfied all
            parity checks, or None if the link does not report that.
        skipped: Whether the point was not simulated, because an earlier point reached
            `target_bler`.
        seconds: The time that the workers spent on the point, summed over all of them. It is
            ignored when points are compared.
        curve: An identifier that the points of one curve share.
        channel: The channel's name, such as "awgn" or "rayleigh"; None for a user's link.
        interleaved: Whether the bits went through a bit interleaver: that of 5G NR, or that of an
            `Encoder` which the study was given.
        demapping: "bit" or "symbol"; None for a user's link.
        axis: The quantity that was swept: "ebno_db", "esno_db" or "p".
        esno_db: Es/N0 in dB. It is None if p was swept, or if Eb/N0 was swept on a user's link.
        p: The crossover or erasure probability; None on the other axes.
        label: The name that the user gave the curve, if any. It is ignored when points are
            compared.
        user_decoder: The name of a user's decoder; None for the built-in decoders.
        edges: The number of edges of the Tanner graph that is decoded. It is None for a user's
            link, and for counts that release 0.2.0 or an earlier one saved. It is ignored when
            points are compared.
        source: The format of a published curve's file, "AFF3CT" or "CSV"; None for simulated
            points.
        published_ber: The BER that such a file states, if it lacks the counts behind it.
        published_bler: The BLER that such a file states, if it lacks the counts behind it.
    """

    __module__ = "sionna_girth12"

    code: str
    n: int
    k: int
    decoder: DecoderArguments = field(hash=False)
    num_bits_per_symbol: int
    link: str | None
    seed: int
    ebno_db: float | None
    frames: int
    frame_errors: int
    bits: int
    bit_errors: int
    iterations: int | None
    undetected_errors: int | None
    skipped: bool
    seconds: float = field(compare=False)
    curve: str = field(repr=False)
    channel: str | None = "awgn"
    interleaved: bool = False
    demapping: str | None = "bit"
    axis: str = EBNO_DB.name
    esno_db: float | None = None
    p: float | None = None
    label: str | None = field(default=None, compare=False)
    user_decoder: str | None = None
    edges: int | None = field(default=None, compare=False)
    source: str | None = field(default=None, repr=False)
    published_ber: float | None = field(default=None, repr=False)
    published_bler: float | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.link is not None:
            object.__setattr__(self, "channel", None)
            object.__setattr__(self, "demapping", None)
        elif self.source is None and self.axis != PROBABILITY.name:
            self._derive_other_snr()

    def _derive_other_snr(self) -> None:
        """Set Es/N0 from Eb/N0, or the reverse if Es/N0 was swept."""
        arguments = self.axis_value, self.k, self.n, self.num_bits_per_symbol
        if self.axis == EBNO_DB.name:
            object.__setattr__(self, "esno_db", float(esno_db_of(*arguments)))
        else:
            object.__setattr__(self, "ebno_db", float(ebno_db_of(*arguments)))

    def __setstate__(self, state: dict[str, object]) -> None:
        """Restore a pickle. One of an older release lacks the fields that have defaults."""
        vars(self).update(state)
        self.__post_init__()

    @property
    def axis_value(self) -> float:
        """The value of the swept quantity: `ebno_db`, `esno_db` or `p`."""
        return getattr(self, self.axis)

    @property
    def ber(self) -> float:
        """The bit error rate, `bit_errors / bits`."""
        if self.published_ber is not None:
            return self.published_ber
        return _ratio(self.bit_errors, self.bits)

    @property
    def bler(self) -> float:
        """The block error rate, `frame_errors / frames`."""
        if self.published_bler is not None:
            return self.published_bler
        return _ratio(self.frame_errors, self.frames)

    @property
    def bler_interval(self) -> tuple[float, float]:
        """The 95 % Clopper-Pearson interval of the BLER; with no errors, it starts at 0."""
        wrong = self.frame_errors
        correct = self.frames - self.frame_errors
        tail = (1 - CONFIDENCE) / 2
        low = float(betaincinv(wrong, correct + 1, tail)) if wrong else 0.0
        high = float(betaincinv(wrong + 1, correct, 1 - tail)) if correct else 1.0
        return low, high

    @property
    def mean_iterations(self) -> float:
        """The mean number of iterations per frame, or NaN if the link does not report them."""
        return _ratio(self.iterations, self.frames)

    @property
    def edge_updates_per_bit(self) -> float | None:
        """The decoding cost per information bit: `edges * mean_iterations / k`.

        One update covers both messages of an edge. It is None if the edges or the iterations are
        unknown, and under OSD, whose work is of another kind.
        """
        has_osd = self.user_decoder is None and self.decoder.get("osd") is not None
        if self.edges is None or math.isnan(self.mean_iterations) or has_osd:
            return None
        return self.edges * self.mean_iterations / self.k

    @property
    def throughput(self) -> float:
        """The message bits per second that one worker simulates, including encoder and channel."""
        return _ratio(self.bits, self.seconds)


def _ratio(numerator: float | None, denominator: float) -> float:
    if numerator is None or not denominator:
        return math.nan
    return numerator / denominator


def channel_of(point: Point) -> ChannelSettings | None:
    """Return a point's modulation and channel model, or None if they are unknown."""
    if point.channel is None:
        return None
    return ChannelSettings(point.num_bits_per_symbol, point.channel)


def has_rates(point: Point) -> bool:
    """Return whether a point has a BER or a BLER, whether counted or published."""
    return not (math.isnan(point.ber) and math.isnan(point.bler))


def point_from(curve: CurveDescription, axis_value: float, counts: Counts, skipped: bool) -> Point:
    """Return the point of a curve that has these counts at this value of its axis."""
    axis = curve.get("axis", EBNO_DB.name)
    has_decoder_status = counts.reported == counts.frames
    return Point(
        code=curve["code"],
        n=curve["n"],
        k=curve["k"],
        num_bits_per_symbol=curve["num_bits_per_symbol"],
        link=curve["link"],
        seed=curve["seed"],
        decoder=dict(curve["decoder"]),
        axis=axis,
        ebno_db=axis_value if axis == EBNO_DB.name else None,
        esno_db=axis_value if axis == ESNO_DB.name else None,
        p=axis_value if axis == PROBABILITY.name else None,
        frames=counts.frames,
        frame_errors=counts.frame_errors,
        bits=counts.bits,
        bit_errors=counts.bit_errors,
        iterations=counts.iterations if has_decoder_status else None,
        undetected_errors=counts.undetected if has_decoder_status else None,
        skipped=skipped,
        seconds=counts.seconds,
        curve=curve["id"],
        channel=curve.get("channel", "awgn"),
        interleaved=curve.get("interleaved", False),
        demapping=curve.get("demapping", "bit"),
        label=curve.get("label"),
        user_decoder=curve.get("user_decoder"),
        edges=curve.get("edges"),
    )
