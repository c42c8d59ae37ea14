"""`FloorPoint`: the estimated block error rate of one code and decoder at one Eb/N0."""

from dataclasses import dataclass, field

from ..._channel.axes import EBNO_DB, ESNO_DB, esno_db_of
from ..results.point import DecoderArguments, Point
from .causes import PatternClass


@dataclass(frozen=True)
class FloorPoint:
    """The estimated BLER of one code and decoder at one Eb/N0. Rates are NaN for a skipped point.

    Attributes:
        code: The code's name.
        n: The number of transmitted bits.
        k: The number of message bits.
        decoder: The decoder's options.
        seed: The study's seed.
        effort: The study's effort.
        ebno_db: Eb/N0 in dB.
        bler: The estimated block error rate.
        bler_interval: The 95 % confidence interval of `bler`, computed from the spread of the
            `repeats`.
        repeats: The independent estimates. `bler` is their mean, unless a lower bound is higher.
        bound: A lower bound on the BLER of any decoder: the error rate that the known codeword of
            the lowest weight causes by itself.
        counted: Whether failures were so common that they were simply counted.
        skipped: Whether the curve had ended before this point.
        doubt: A sentence that says why the estimate may be unreliable, or None if it passed all
            checks.
        causes: For each class (a, b) of trapping sets, the fraction of the failures that end in it,
            that is, with `a` wrong variable nodes and `b` unsatisfied checks. The most common class
            comes first. Those with b = 0 are codewords. It is empty for a user's decoder, which
            returns only message bits.
        examples: For each of the most common classes, the wrong variable nodes of one such failure.
            They can be passed to `TrappingSet`.
        curve: An identifier that the points of one curve share.
        cross_check: The BLER from importance sampling alone, which does not depend on the
            splitting population. It covers only the error patterns that the search has found,
            so it is lower than `bler` in the waterfall. It is None where none of those patterns
            contributes.
        label: The name that the user gave the curve, if any. It is ignored when points are
            compared.
        user_decoder: The name of a user's decoder; None for the built-in decoders.
        axis: The quantity that was swept, which tables and plots show: "ebno_db" or "esno_db".
    """

    __module__ = "sionna_girth12"

    code: str
    n: int
    k: int
    decoder: DecoderArguments = field(hash=False)
    seed: int
    effort: float
    ebno_db: float
    bler: float
    bler_interval: tuple[float, float]
    repeats: tuple[float, ...] = field(repr=False)
    bound: float
    counted: bool
    skipped: bool
    doubt: str | None
    causes: dict[PatternClass, float] = field(hash=False, repr=False)
    examples: dict[PatternClass, tuple[int, ...]] = field(hash=False, repr=False)
    curve: str = field(repr=False)
    cross_check: float | None = None
    label: str | None = field(default=None, compare=False)
    user_decoder: str | None = None
    axis: str = EBNO_DB.name

    @property
    def esno_db(self) -> float:
        """Es/N0 in dB, for BPSK."""
        esno_db = float(esno_db_of(self.ebno_db, self.k, self.n, 1))
        # Where Es/N0 was swept, rounding undoes the error of converting there and back.
        return ESNO_DB.rounded(esno_db) if self.axis == ESNO_DB.name else esno_db

    @property
    def p(self) -> None:
        """None, since error floors are estimated on the AWGN channel alone."""
        return None

    @property
    def axis_value(self) -> float:
        """The value of the swept quantity: `ebno_db` or `esno_db`."""
        return getattr(self, self.axis)


def without_counts(point: FloorPoint) -> Point:
    """A point of `simulate` with the same settings, for what labels and frames curves."""
    return Point(
        code=point.code,
        n=point.n,
        k=point.k,
        decoder=point.decoder,
        num_bits_per_symbol=1,
        link=None,
        seed=point.seed,
        ebno_db=point.ebno_db,
        frames=0,
        frame_errors=0,
        bits=0,
        bit_errors=0,
        iterations=None,
        undetected_errors=None,
        skipped=point.skipped,
        seconds=0.0,
        curve=point.curve,
        axis=point.axis,
        esno_db=point.esno_db,
        label=point.label,
        user_decoder=point.user_decoder,
    )
