"""Estimate where a BLER curve crosses a target, from the counts near the crossing.

There the odds BLER / (1 - BLER) are modelled as the sum of a waterfall and an error floor:

    odds(t) / odds of the target = A g(t),    g(t) = (1 - w) exp(-u - c u²) + w exp(-r u),

with u = b t, and t the distance from the latest estimate in units of its `Neighbourhood`'s scale.
w is the floor's share of the errors, r its slope relative to the waterfall's, and c the waterfall's
curvature.

The estimate is the median of the crossing's posterior distribution, and the interval lies between
two of its quantiles. So a floor that the counts cannot rule out widens the interval. The shapes g
are a fixed sample from their prior. For each, the errors at a point are quasi-Poisson with the mean
odds times correct frames, which gives the level A in closed form.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, betaincinv, expit, logit, ndtr, ndtri

from ..._support.types import Array
from ..results.counts import Counts
from ..results.point import CONFIDENCE

_NUM_SHAPES = 2048
#: The prior of the shapes. This share of them has a floor, with a uniform logit w,
#: and no curvature.
_SHARE_WITH_FLOOR = 0.6
_FLOOR_LOGIT_RANGE = (-3.0, 10.0)
#: r is log-uniform, and c uniform. At t = 0 the slope of ln g is log-normal around -1.
_FLOOR_SLOPE_RANGE = (0.02, 0.4)
_MAX_CURVATURE = 0.08
_LOG_SLOPE_DEVIATION = 0.6
#: This keeps g within the range of single precision.
_MAX_EXPONENT = 40
#: This many shapes, drawn from the posterior, give the distribution of the crossing.
_NUM_POSTERIOR_SHAPES = 96

#: A point's distance is |t|, or the excess of its log-odds over the target's if that is larger.
#: Points past this distance are left out.
_MAX_DISTANCE = 3.0
#: The log-odds of a point may depart from the model by about this times the distance cubed.
_CUBIC_TERM = 0.03
#: The values of t at which the crossing's distribution is evaluated. It is not trusted beyond them.
_OFFSETS = np.linspace(-1.5, 1.5, 301)
#: The chance that one point's counts put it on the wrong side of the target, in `bracket`.
_WRONG_SIDE_PROBABILITY = 1e-3
#: A secant of `waterfall_scale` needs these errors at its ends, and this fall in log-odds.
_MIN_SECANT_ERRORS = 8
_MIN_SECANT_FALL = 3.0


class Neighbourhood(NamedTuple):
    """The part of a curve around its crossing.

    Attributes:
        centre: The Eb/N0 in dB at which the curve is thought to cross the target.
        scale: The dB over which the log-odds of a block error fall by 1 there.
    """

    centre: float
    scale: float


class LocalFit(NamedTuple):
    """What the counts in a neighbourhood say of the crossing.

    An Eb/N0 that lies outside the neighbourhood is infinite, with the sign of its side.

    Attributes:
        ebno_db: The estimate.
        interval: The ends of its interval.
        scale: The curve's scale at the centre of the neighbourhood.
    """

    ebno_db: float
    interval: tuple[float, float]
    scale: float


class _Shapes(NamedTuple):
    """The parameters of the shapes g, each as a column `[shapes, 1]`. `slope` is -(ln g)'(0)."""

    slope: Array
    floor_share: Array
    floor_slope: Array
    curvature: Array

    def at(self, offsets: Array) -> Array:
        """Return g(t) as `[shapes, offsets]`."""
        slope, share, floor_slope, curvature = self
        fall = offsets.astype(np.float32) * slope / (1 - share + share * floor_slope)
        # Further left, the parabola would turn.
        fall = np.maximum(fall, -1 / (2 * curvature + 1 / _MAX_EXPONENT))
        waterfall = np.exp(np.maximum(-fall - curvature * fall**2, -_MAX_EXPONENT))
        return np.asarray((1 - share) * waterfall + share * np.exp(-floor_slope * fall))


def log_odds(counts: Counts) -> float:
    """Return the empirical logit of the BLER. Half a frame of each kind keeps it finite."""
    return float(logit((counts.frame_errors + 0.5) / (counts.frames + 1)))


def fit_crossing(
    counts: Mapping[float, Counts], target: float, near: Neighbourhood, tail: float
) -> LocalFit:
    """Fit the model to the counts of one curve, which are given by their Eb/N0.

    The interval leaves the probability `tail` out on each side.
    """
    offsets, errors, exposure = _weighted_points(counts, target, near)
    shapes = _prior_shapes()
    relative_odds = shapes.at(offsets)
    # Under Jeffreys' prior, A has a gamma posterior with these parameters.
    gamma_shape = errors.sum() + 0.5
    gamma_rate = relative_odds @ exposure + np.finfo(float).tiny
    log_evidence = np.log(relative_odds) @ errors - gamma_shape * np.log(gamma_rate)

    drawn = _systematic_sample(np.exp(log_evidence - log_evidence.max()))
    posterior = _Shapes(*(parameter[drawn] for parameter in shapes))
    # The curve is below the target at t if A < 1 / g(t). The cube root of a gamma variable is
    # nearly normal (Wilson and Hilferty).
    cube_root = np.cbrt(gamma_rate[drawn, None] / posterior.at(_OFFSETS) / gamma_shape)
    variance = 1 / (9 * gamma_shape)
    distribution = ndtr((cube_root - 1 + variance) / np.sqrt(variance)).mean(axis=0)

    ebno_db = near.centre + near.scale * _OFFSETS
    levels = [tail, 0.5, 1 - tail]
    low, median, high = np.interp(levels, distribution, ebno_db, -np.inf, np.inf).tolist()
    return LocalFit(median, (low, high), near.scale / float(np.median(posterior.slope)))


def bracket(counts: Mapping[float, Counts], target: float) -> tuple[float, float]:
    """Return the nearest Eb/N0 on each side of the crossing whose own counts put it there.

    This assumes nothing of the curve's shape. A side with no such point is infinite.
    """
    ebno_db, frames, errors = _as_arrays(counts)
    correct = frames - errors
    # The Clopper-Pearson bounds. One that does not exist is NaN, and so compares as false.
    is_above = betaincinv(errors, correct + 1, _WRONG_SIDE_PROBABILITY) > target
    is_below = betaincinv(errors + 1, correct, 1 - _WRONG_SIDE_PROBABILITY) < target
    high = ebno_db[is_below].min(initial=np.inf)
    low = ebno_db[is_above & (ebno_db < high)].max(initial=-np.inf)
    return float(low), float(high)


def is_below_from(counts: Mapping[float, Counts], target: float, first_db: float) -> bool:
    """Return whether the points from `first_db` on, taken together, are significantly below."""
    ebno_db, frames, errors = _as_arrays(counts)
    included = ebno_db >= first_db
    return bool(bdtr(errors[included].sum(), int(frames[included].sum()), target) < 1 - CONFIDENCE)


def waterfall_scale(counts: Mapping[float, Counts]) -> float:
    """Return the curve's scale where it is steepest, over a fall so long that noise matters little.

    It is infinite if the counts show no such fall.
    """
    ebno_db, frames, errors = _as_arrays(counts)
    reliable = (errors >= _MIN_SECANT_ERRORS) & (errors < frames)
    ebno_db = ebno_db[reliable]
    heights = logit(errors[reliable] / frames[reliable])
    falls = heights[:, None] - heights
    distances = ebno_db - ebno_db[:, None]
    long_enough = (falls >= _MIN_SECANT_FALL) & (distances > 0)
    return float(np.min(distances[long_enough] / falls[long_enough], initial=np.inf))


def _as_arrays(counts: Mapping[float, Counts]) -> Array:
    """Return three rows: each point's Eb/N0, frames and frame errors."""
    rows = [(ebno_db, each.frames, each.frame_errors) for ebno_db, each in counts.items()]
    return np.array(rows, float).reshape(-1, 3).T


def _weighted_points(
    counts: Mapping[float, Counts], target: float, near: Neighbourhood
) -> tuple[Array, Array, Array]:
    """Return t of the points nearby, their errors, and those that the target's odds would give.

    Both counts are scaled down so that their Poisson variance is the true one: the binomial
    variance plus the model's own error. So a far point weighs little, however many frames it has.
    """
    ebno_db, frames, errors = _as_arrays(counts)
    offsets = (ebno_db - near.centre) / near.scale
    bler = (errors + 0.5) / (frames + 1)
    excess = np.where(errors > 0, logit(bler) - logit(target), 0)
    distance = np.maximum(np.abs(offsets), excess)
    inverse_weights = 1 / (1 - bler) + (errors + 1) * (_CUBIC_TERM * distance**3) ** 2
    exposure = (frames - errors) * target / (1 - target)
    kept = distance <= _MAX_DISTANCE
    return offsets[kept], (errors / inverse_weights)[kept], (exposure / inverse_weights)[kept]


@cache
def _prior_shapes() -> _Shapes:
    """Return an even sample from the prior: a Kronecker sequence through its quantile functions."""
    steps = np.sqrt([2, 3, 5, 7])
    uniform = np.arange(1, _NUM_SHAPES + 1)[:, None] * steps[:, None, None] % 1
    has_floor = uniform[1] < _SHARE_WITH_FLOOR
    floor_share = expit(np.interp(uniform[1], (0, _SHARE_WITH_FLOOR), _FLOOR_LOGIT_RANGE))
    flattest, steepest = _FLOOR_SLOPE_RANGE
    shapes = _Shapes(
        slope=np.exp(_LOG_SLOPE_DEVIATION * ndtri(uniform[0])),
        floor_share=np.where(has_floor, floor_share, 0),
        floor_slope=flattest * (steepest / flattest) ** uniform[2],
        curvature=np.where(has_floor, 0, _MAX_CURVATURE * uniform[3]),
    )
    return _Shapes(*(parameter.astype(np.float32) for parameter in shapes))


def _systematic_sample(weights: Array) -> Array:
    """Return indices that occur in proportion to `weights`, with no random numbers."""
    cumulative = np.cumsum(weights)
    positions = (np.arange(_NUM_POSTERIOR_SHAPES) + 0.5) / _NUM_POSTERIOR_SHAPES
    return np.searchsorted(cumulative, positions * cumulative[-1])
