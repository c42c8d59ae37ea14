"""The base class of `Results` and `Floors`: an immutable sequence of points on BLER curves."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable
from typing import Protocol, Self, TypeVar

from ..._channel.axes import AXES, EBNO_DB, ESNO_DB, PROBABILITY, ChannelAxis
from ..._support import checks
from ..._support.user_warnings import warn_user
from .crossing import CurveSample, find_crossing
from .result_sequence import ResultSequence


class CurvePoint(Protocol):
    """What a counted and an estimated point have in common."""

    @property
    def curve(self) -> str:
        """An identifier that the points of one curve share."""

    @property
    def axis(self) -> str:
        """The name of the swept quantity, a key of `AXES`."""

    @property
    def axis_value(self) -> float:
        """The value of the swept quantity."""

    @property
    def bler(self) -> float:
        """The block error rate; NaN for a skipped point."""

    @property
    def bler_interval(self) -> tuple[float, float]:
        """The 95 % confidence interval of the BLER."""

    @property
    def skipped(self) -> bool:
        """Whether the curve had ended before this point."""


PointType = TypeVar("PointType", bound=CurvePoint)


class PointSequence(ResultSequence[PointType]):
    """The rows of a study that are points, which it groups by curve and interpolates."""

    def __init__(self, points: Iterable[PointType] = ()) -> None:
        super().__init__(points)

    def curves(self) -> dict[str, Self]:
        """Group the points by curve.

        Returns:
            A dictionary with the points of each curve, ordered from the worst channel to the best.
            The key is the curve's `label`. A curve without a label is named by its code and by the
            settings in which it differs from the others.
        """
        in_order = sorted(self, key=_channel_quality)
        return {
            label: type(self)(point for point in in_order if point.curve == curve)
            for curve, label in self._curve_labels().items()
        }

    def ebno_at(self, bler: float) -> dict[str, float]:
        """Find the Eb/N0 at which each curve first falls below a given block error rate.

        log(BLER) is interpolated linearly between two neighbouring points that both have errors.
        If the next point has no errors, its upper confidence bound is used as its BLER, with a
        warning. Curves over Es/N0 are converted. Curves over a crossover or erasure probability p
        have no Eb/N0, so for them the result is that of `p_at`.

        Args:
            bler: The block error rate, above 0 and at most 1.

        Returns:
            A dictionary from each label of `curves` to Eb/N0 in dB. For a curve whose points do not
            cross `bler`, the value is NaN, with a warning that says why.

        Raises:
            ValueError: If `bler` is out of range, or a curve's Eb/N0 is unknown and not all
                curves are over p.
            TypeError: If `bler` is not a number.
        """
        is_over_p = all(point.axis == PROBABILITY.name for point in self)
        return self._crossings(PROBABILITY if is_over_p else EBNO_DB, bler)

    def esno_at(self, bler: float) -> dict[str, float]:
        """Find the Es/N0 at which each curve first falls below a BLER, as `ebno_at` does.

        Args:
            bler: The block error rate, above 0 and at most 1.

        Returns:
            A dictionary from each label of `curves` to Es/N0 in dB. The value is NaN, with a
            warning, for a curve that does not cross `bler`.

        Raises:
            ValueError: If `bler` is out of range, or a curve's Es/N0 is unknown.
            TypeError: If `bler` is not a number.
        """
        return self._crossings(ESNO_DB, bler)

    def p_at(self, bler: float) -> dict[str, float]:
        """Find the p at which each curve first falls below a BLER, interpolating in log(p).

        Args:
            bler: The block error rate, above 0 and at most 1.

        Returns:
            A dictionary from each label of `curves` to the crossover or erasure probability p. The
            value is NaN, with a warning, for a curve that does not cross `bler`.

        Raises:
            ValueError: If `bler` is out of range, or a curve is not over p.
            TypeError: If `bler` is not a number.
        """
        return self._crossings(PROBABILITY, bler)

    @abstractmethod
    def _curve_labels(self) -> dict[str, str]:
        """Return the label of each curve by its identifier."""

    def _crossings(self, axis: ChannelAxis, bler: float) -> dict[str, float]:
        bler = checks.positive("bler", bler, 1)
        curves = self.curves()
        for label, curve in curves.items():
            if value_on(axis, curve[0]) is None:
                raise ValueError(
                    f"{label!r} is a curve over {AXES[curve[0].axis].label}, and its {axis.label} "
                    f"is unknown; select such curves and call {curve[0].axis.split('_')[0]}_at"
                )
        values = {}
        for label, curve in curves.items():
            samples = [_sample(point, axis) for point in curve if not math.isnan(point.bler)]
            values[label], caveat = find_crossing(samples, axis, bler)
            if caveat is not None:
                verdict = "NaN" if math.isnan(values[label]) else "uncertain"
                warn_user(
                    f"the {axis.label} of {label!r} for a BLER of {bler:g} is {verdict}: {caveat}"
                )
        return values


def value_on(axis: ChannelAxis, point: CurvePoint) -> float | None:
    """Return a point's Eb/N0, Es/N0 or p, or None if it has no such value."""
    return getattr(point, axis.name)


def in_curve_order(points: Iterable[PointType]) -> list[PointType]:
    """Sort points by curve, in the order of first appearance, and then from the worst channel."""
    listed = list(points)
    curves = dict.fromkeys(point.curve for point in listed)
    rank = {curve: index for index, curve in enumerate(curves)}
    return sorted(listed, key=lambda point: (rank[point.curve], _channel_quality(point)))


def _channel_quality(point: CurvePoint) -> float:
    """Return a number that rises as the channel gets better."""
    return point.axis_value if AXES[point.axis].higher_is_easier else -point.axis_value


def _sample(point: CurvePoint, axis: ChannelAxis) -> CurveSample:
    doubt = getattr(point, "doubt", None)  # Only an estimated point has one.
    return CurveSample(getattr(point, axis.name), point.bler, point.bler_interval[1], doubt)
