"""`Waterfall`: a quick estimate, by counting errors, of the amplitude that a code needs for a BLER.

The amplitudes form a grid. A batch of frames is decoded at one of them, and only the frames that
fail go on to the next, since the others would hardly fail there. So one batch measures the whole
curve above its start. Batches start as high as the errors counted so far allow, where they are
cheap. Between and beyond the measured points, Q⁻¹(BLER) is taken to be linear in the amplitude, as
in the scaling law of Amraoui, Montanari, Richardson and Urbanke.
"""

import math
from collections import Counter
from collections.abc import Iterable
from operator import mul

from .gaussian_tail import inverse_tail
from .trial_link import TrialLink

_FIRST_BATCH = 64
_MAX_VALUES_PER_BATCH = 2**20
#: Batches may start at a point once it has this many errors.
_MIN_ERRORS = 16
#: An extrapolation rests on the points with this many errors, and at most this BLER.
_MIN_FIT_ERRORS = 4
_MAX_FIT_BLER = 0.5
#: Q⁻¹(BLER) is taken to rise by at least this in a step, even where the counts are level.
_MIN_SLOPE = 0.01
#: Past this Q⁻¹(BLER), frames that converge too slowly bend the curve away from the line. The
#: factor is fitted to `error_floor`'s curves of (1024, 512) codes with 20 iterations.
_BEND_HEIGHT = 3.0
_BEND = 0.13
#: Batches start no higher than at this BLER until its errors are this many, to give the slope.
_UPPER_BLER = 0.1
_ERRORS_FOR_SLOPE = 64
#: A frame that still fails this many steps above the first amplitude fails everywhere.
_MAX_STEPS = 64


class Waterfall:
    """The error counts of one code on a grid of amplitudes, to which more can be added.

    Args:
        link: The code with its channel and decoder.
        bler: The target.
        first_amplitude: A guess of an amplitude at which about half of the frames fail.
        step: The spacing of the grid. The BLER should fall by a factor of about 3 in a step.
    """

    def __init__(self, link: TrialLink, bler: float, first_amplitude: float, step: float) -> None:
        self._link = link
        self._bler = bler
        self._first_amplitude = first_amplitude
        self._step = step
        self._errors = Counter[int]()  # By the number of the step.
        self._frames_from = Counter[int]()  # By the step at which they started.
        self._work = 0

    def measure(self, work: int, enough_errors: int) -> None:
        """Decode frames until all calls have taken this work or the target has this many errors."""
        if not self._frames_from:
            start = 0
            self._run_batch(start, _FIRST_BATCH)
            while self._errors[start] < _MIN_ERRORS and self._amplitude(start - 2) > 0:
                start -= 2
                self._run_batch(start, _FIRST_BATCH)
        max_batch = max(_MAX_VALUES_PER_BATCH // self._link.code.n, _FIRST_BATCH)
        while self._work < work and self._frames_from.total() * self._bler < enough_errors:
            self._run_batch(self._next_start(), min(self._frames_from.total(), max_batch))

    def is_counted(self, work_factor: int = 1) -> bool:
        """Return whether the frames so far, or this multiple, would show a floor at the target."""
        return work_factor * self._frames_from.total() * self._bler >= _MIN_ERRORS / 2

    def required_amplitude(self) -> float:
        """Return the amplitude at which the BLER is estimated to be the target."""
        steps = sorted(step for step, errors in self._errors.items() if errors >= _MIN_FIT_ERRORS)
        if not steps:  # Hardly a frame fails, even on the worst channel that was tried.
            return self._amplitude(min(self._frames_from))
        last = max((step for step in steps if self._rate(step) >= self._bler), default=steps[0])
        fitted = [step for step in steps if self._rate(step) <= _MAX_FIT_BLER]
        is_bracketed = self._rate(last + 1) < self._bler and self.is_counted()
        if is_bracketed or len(fitted) < 2:
            fitted = [last, last + 1]
        return self._amplitude(self._crossing(fitted))

    def _crossing(self, steps: list[int]) -> float:
        """Fit a line to Q⁻¹(BLER) at these steps, and return where it meets the target."""
        heights = [inverse_tail(self._rate(step)) for step in steps]
        # These are about the inverse variances of the heights.
        weights = [
            (self._errors[step] + 0.5) * (1.5 + height * height)
            for step, height in zip(steps, heights, strict=True)
        ]

        def mean(values: Iterable[float]) -> float:
            return math.fsum(map(mul, values, weights)) / math.fsum(weights)

        offsets = [step - mean(steps) for step in steps]
        slope = mean(map(mul, offsets, heights)) / mean(map(mul, offsets, offsets))
        target = inverse_tail(self._bler)
        beyond_bend = max(target - _BEND_HEIGHT, 0)
        target += _BEND * beyond_bend * beyond_bend
        return mean(steps) + (target - mean(heights)) / max(slope, _MIN_SLOPE)

    def _amplitude(self, step: float) -> float:
        return self._first_amplitude + step * self._step

    def _rate(self, step: int) -> float:
        """Return the BLER at a step. Half an error is added, so that it is never 0 or 1."""
        frames = sum(count for start, count in self._frames_from.items() if start <= step)
        return (self._errors[step] + 0.5) / (frames + 1)

    def _next_start(self) -> int:
        """Return the highest step that is well measured and above the target."""
        start = min(self._frames_from)
        for step in sorted(self._errors):
            if self._errors[step] < _MIN_ERRORS or self._rate(step) < self._bler:
                break
            if self._rate(step) < _UPPER_BLER and self._errors[start] < _ERRORS_FOR_SLOPE:
                break
            start = step
        return start

    def _run_batch(self, start: int, frames: int) -> None:
        work_before = self._link.work
        noise = self._link.noise(frames)
        self._frames_from[start] += frames
        for step in range(start, _MAX_STEPS):
            noise = noise[self._link.fails(noise, self._amplitude(step))]
            if not len(noise):
                break
            self._errors[step] += len(noise)
        self._work += self._link.work - work_before


def grid_step(n: int, num_iter: int) -> float:
    """Return a step of the amplitude in which the BLER falls by a factor of about 3.

    The noise's mean over a frame has the deviation 1/√n. Few iterations flatten the curve.
    """
    return 0.6 / math.sqrt(n) + 0.08 / (num_iter * math.sqrt(num_iter))
