"""`Requirement`: the Eb/N0 that one curve needs for one target BLER."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ..results.point import DecoderArguments, Point
from ..results.results import Results
from ..results.table import format_rate
from .search import HIGHEST_DB, LOWEST_DB, Status


@dataclass(frozen=True)
class Requirement:
    """The Eb/N0 that one code and decoder need for one BLER, as `required_ebno` returns it.

    Attributes:
        bler: The target block error rate.
        ebno_db: The estimate in dB; NaN if the search did not reach the target.
        interval: A confidence interval in dB, which contains the true value at least 90 % of the
            time. An end that the counts do not bound is infinite.
        status: "reached" if the interval is within `tolerance` of the estimate. Otherwise it gives
            the reason: "budget" if `max_frames` ran out; "floor" if the curve levels off, so that
            it never reaches the target or the frames ran out on the floor; "always below" if its
            BLER is below the target at every Eb/N0; "unfinished" if the study ended early.
        tolerance: The tolerance in dB that was asked for.
        frames: The number of frames that the search simulated.
        counts: The points that the search simulated. If it did not reach its tolerance, these are
            all the points that its curve had by then.
    """

    __module__ = "sionna_girth12"

    bler: float
    ebno_db: float
    interval: tuple[float, float]
    status: Status
    tolerance: float
    frames: int
    counts: Results = field(repr=False, hash=False)

    @property
    def code(self) -> str:
        """The code's name."""
        return self.counts[0].code

    @property
    def n(self) -> int:
        """The number of transmitted bits in a frame."""
        return self.counts[0].n

    @property
    def k(self) -> int:
        """The number of message bits in a frame."""
        return self.counts[0].k

    @property
    def decoder(self) -> DecoderArguments:
        """The decoder's options."""
        return self.counts[0].decoder

    @property
    def label(self) -> str | None:
        """The name that the user gave the curve, if any."""
        return self.counts[0].label

    @property
    def curve(self) -> str:
        """An identifier that the rows and the points of one curve share."""
        return self.counts[0].curve

    @property
    def mean_iterations(self) -> float:
        """The mean number of iterations per frame at `ebno_db`, or NaN if either is unknown."""
        point = _point_at_estimate(self)
        return math.nan if point is None else point.mean_iterations

    @property
    def edge_updates_per_bit(self) -> float | None:
        """The decoding cost at `ebno_db`, as in `Point`; None if either is unknown."""
        point = _point_at_estimate(self)
        return None if point is None else point.edge_updates_per_bit

    @property
    def shortfall(self) -> str | None:
        """A sentence that says why the search did not reach its tolerance, or None if it did."""
        if self.status == "reached":
            return None
        if self.status == "unfinished":
            return "the search has not finished"
        if self.status == "always below":
            return f"the BLER is below the target even at {LOWEST_DB:.0f} dB"
        if self.interval[0] >= HIGHEST_DB:
            floor = format_rate(self.counts[-1].bler)
            return f"an error floor keeps the BLER at {floor}, even at {HIGHEST_DB:.0f} dB"
        place = " on an error floor" if self.status == "floor" else ""
        return (
            f"the budget of {self.frames:,} frames ran out{place}, {_state_at_end(self)}; raise "
            "max_frames"
        )

    def __repr__(self) -> str:
        names = ("code", "decoder", "bler", "ebno_db", "interval", "status", "frames")
        return f"Requirement({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"


def _point_at_estimate(row: Requirement) -> Point | None:
    """Return the point with the most frames. A search puts that at its estimate."""
    if math.isnan(row.ebno_db):
        return None
    return max(row.counts, key=lambda point: point.frames)


def _state_at_end(row: Requirement) -> str:
    """Say how far a search came before its frames ran out."""
    if not math.isnan(row.ebno_db):
        low, high = row.interval
        if max(row.ebno_db - low, high - row.ebno_db) <= row.tolerance:
            return "with too few errors to trust the interval"
        return f"before the interval was within {row.tolerance:g} dB"
    with_errors = [point for point in row.counts if point.frame_errors]
    if not with_errors:
        return "before any error was seen"
    lowest = min(with_errors, key=lambda point: point.bler_interval[1])
    rate = format_rate(lowest.bler, 0)
    return f"before the crossing was found: the BLER is about {rate} at {lowest.axis_value:.2f} dB"
