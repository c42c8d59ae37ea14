"""Detect a user's link whose noise repeats from chunk to chunk, which would bias its error rates.

The method is a sequential sign test. Each frame's errors are compared with those of the frame at
the same place in the previous chunk, and with those of a control: the same errors, shifted by one
frame or by one bit. With fresh noise, the frame is no likelier to share more errors with the first
than with the control. A product with a factor 1 + λ for each frame that shares more, and 1 - λ for
each that shares fewer, is then a nonnegative supermartingale. By Ville's inequality it ever reaches
a threshold T with a probability of at most 1/T. Frames without errors, and errors that are the
same in every frame, are ties and leave the product as it is.

Under fresh message bits, repeated bit flips hit the same positions, and repeated additive noise
pushes them in the same direction. So the test is run both without and with the errors' signs.
"""

import math

import numpy as np

from ..._support.installed import installed_host
from ..._support.types import Array
from ..._support.user_warnings import warn_user

#: The threshold T.
_ALARM_THRESHOLD = 1e9
#: The values of λ: one that suits a faint repetition, and one that suits a plain one.
_STEP_SIZES = np.array([0.3, 0.7])
#: A link is refused if this share of its wrong bits is wrong again in the next chunk. Repeated
#: noise gives 1, or 1/2 under fresh message bits. Fixed Rayleigh fading under fresh noise, which
#: may be intended, gives about 1/4.
_REFUSED_SHARE = 0.4
#: Fewer frames than this may have the same error positions in two chunks by chance.
_MIN_FRAMES_FOR_EQUAL_PATTERNS = 32
#: The size of the sample that is taken from a chunk's errors.
_SAMPLE_FRAMES = 512
_SAMPLE_BITS = 2048


class RepeatedNoise(ValueError):
    """The chunks of a user's link are not independent."""


def error_sample_of(errors: Array) -> Array:
    """Return the first frames and bits of `errors`, which is estimates minus bits, as int8."""
    return errors[:_SAMPLE_FRAMES, :_SAMPLE_BITS].astype(np.int8)


class RepeatedNoiseDetector:
    """Tests the successive chunks of one point for repeated noise."""

    def __init__(self) -> None:
        self._previous: Array | None = None
        #: The logarithm of each product: `[without or with signs, control, step size]`.
        self._log_products = np.zeros((2, 2, len(_STEP_SIZES)))
        self._num_errors = 0
        self._num_recurring_errors = 0
        self._has_warned = False

    @property
    def evidence(self) -> float:
        """The logarithm of the largest product that was reached against both controls."""
        best_step_size = self._log_products.max(axis=2)
        weaker_control = best_step_size.min(axis=1)
        return float(weaker_control.max())

    def check(self, sample: Array | None) -> None:
        """Take the error sample `[frames, bits]` of the next chunk, if that has one.

        Raises:
            RepeatedNoise: If the errors recur as repeated noise makes them. A weaker dependence
                gives one warning.
        """
        if sample is None:
            return
        previous = self._previous
        self._previous = sample
        if previous is None or previous.shape[1] != sample.shape[1]:
            return
        frames = min(len(previous), len(sample))
        previous = previous[:frames]
        sample = sample[:frames]
        self._log_products[0] += _log_factors(np.abs(previous), np.abs(sample))
        self._log_products[1] += _log_factors(previous, sample)
        self._num_errors += int(np.count_nonzero(sample))
        self._num_recurring_errors += int(np.count_nonzero(sample * previous))
        if self.evidence > math.log(_ALARM_THRESHOLD):
            self._refuse_or_warn()

    def _refuse_or_warn(self) -> None:
        generator = "torch_rng(device)" if installed_host() == "torch" else "tf_rng"
        advice = (
            "Do not set a seed or create a seeded generator in each call; draw from "
            f"sionna.phy.config.{generator}"
        )
        if self._num_recurring_errors >= _REFUSED_SHARE * self._num_errors:
            raise RepeatedNoise(
                "the link repeats its noise: its errors fall on the same bits in chunk after "
                f"chunk, so its error rates would be wrong. {advice}"
            )
        if not self._has_warned:
            self._has_warned = True
            warn_user(
                "the link repeats its noise or its channel: its errors fall on the same bits far "
                "more often than by chance. Unless that is intended, its error rates are wrong. "
                f"{advice}"
            )


def _log_factors(previous: Array, current: Array) -> Array:
    """Return the logarithm of one chunk's factor in each product, `[control, step size]`."""

    def overlap_with(other: Array) -> Array:
        return np.asarray(np.sum(current * other, axis=1, dtype=np.int64))

    # Shifting by a frame allows for bits that fail often, and by a bit for frames that do.
    frame_control = overlap_with(np.roll(previous, 1, axis=0))
    bit_control = overlap_with(np.roll(previous, 1, axis=1))
    has_enough_frames = len(current) >= _MIN_FRAMES_FOR_EQUAL_PATTERNS
    if has_enough_frames and np.array_equal(previous != 0, current != 0):
        bit_control = frame_control  # Shifting the bits does not change a frame of one bit.
    excess = overlap_with(previous) - np.array([frame_control, bit_control])
    num_above = np.sum(excess > 0, axis=1)
    num_below = np.sum(excess < 0, axis=1)
    return np.outer(num_above, np.log1p(_STEP_SIZES)) + np.outer(num_below, np.log1p(-_STEP_SIZES))
