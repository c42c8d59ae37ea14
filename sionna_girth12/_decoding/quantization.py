"""`Quantization`: the word widths of bit-true min-sum, and the rounding of its inputs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._support import checks
from .._support.types import Array

MIN_BITS = 2
MAX_BITS = 16
MIN_STEP = 1e-6
MAX_STEP = 1000.0

_FIELDS = ("step", "channel_bits", "message_bits", "posterior_bits")


@dataclass(frozen=True)
class Quantization:
    """The fixed-point format of a bit-true min-sum decoder, for the option `quantization`.

    All values are integers in units of `step`, with the sign of log p(0)/p(1). Below, v2c is a
    variable-to-check message and c2v a check-to-variable message. `sat(x, b)` clips x to
    ±(2^(b−1) − 1).

    1. The posterior starts as `sat(round(−logit / step), channel_bits)`. Halves round to even.
    2. On each edge of a check node, `t = sat(posterior − old c2v, posterior_bits)`, and the v2c
       message is `sat(t, message_bits)`. Zero counts as positive.
    3. The new c2v message has the product of the other edges' signs. If `min` is the smallest of
       their magnitudes, its magnitude is `max(floor(scale · min) − offset / step, 0)`. `scale` is
       rounded to a multiple of 1/64, and `offset` must be a whole number of steps.
    4. Under the layered schedule, the posterior becomes `sat(t + new c2v, posterior_bits)`. Under
       flooding it is the channel value plus all new c2v messages, saturated once.
    5. The soft output is `−posterior · step`.

    Args:
        step: The LLR that the integer 1 represents, from 1e-6 to 1000.
        channel_bits: The bit width of a channel value, including its sign: from 2 to
            `posterior_bits`.
        message_bits: The bit width of a v2c or c2v message: from 2 to `posterior_bits`.
        posterior_bits: The bit width of a posterior: from 2 to 16.

    Raises:
        TypeError: If the step is not a number, or a width is not an integer.
        ValueError: If a value is out of range.

    >>> quantization = Quantization(0.5, 5, 5, 7)
    >>> quantization.max_message, quantization.max_posterior
    (15, 63)
    >>> print(quantization)
    0.5,5,5,7
    """

    __module__ = "sionna_girth12"

    step: float
    channel_bits: int
    message_bits: int
    posterior_bits: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", checks.real("step", self.step, MIN_STEP, MAX_STEP))
        for name in _FIELDS[1:]:
            bits = checks.integer(name, getattr(self, name), MIN_BITS, MAX_BITS)
            object.__setattr__(self, name, bits)
        for name in ("channel_bits", "message_bits"):
            if getattr(self, name) > self.posterior_bits:
                raise ValueError(
                    f"{name}={getattr(self, name)} is more than posterior_bits="
                    f"{self.posterior_bits}, but a posterior must be at least as wide as what is "
                    "added to it"
                )

    def __str__(self) -> str:
        """Return the form that the command line takes and results show, such as "0.5,5,5,7"."""
        step = repr(self.step).removesuffix(".0")
        return f"{step},{self.channel_bits},{self.message_bits},{self.posterior_bits}"

    @property
    def max_channel(self) -> int:
        """The largest channel value, in steps."""
        return _largest_value(self.channel_bits)

    @property
    def max_message(self) -> int:
        """The largest message, in steps."""
        return _largest_value(self.message_bits)

    @property
    def max_posterior(self) -> int:
        """The largest posterior, in steps."""
        return _largest_value(self.posterior_bits)

    def offset_steps(self, offset: float) -> int:
        """Convert min-sum's offset from an LLR to steps.

        Args:
            offset: The offset, as an LLR.

        Returns:
            `offset / step`.

        Raises:
            ValueError: If that is not a whole number.
        """
        steps = offset / self.step
        # The tolerance covers decimal fractions such as 0.3 / 0.1, also in single precision.
        if not math.isclose(steps, round(steps), rel_tol=1e-6):
            raise ValueError(
                f"offset={offset:g} is not a whole number of the steps of quantization='{self}'; "
                f"use offset={math.floor(steps) * self.step:g} "
                f"or offset={math.ceil(steps) * self.step:g}"
            )
        return round(steps)


def _largest_value(bits: int) -> int:
    return (1 << (bits - 1)) - 1


def quantized_logits(quantization: Quantization, logits: Array) -> Array:
    """Return float32 logits as the decoder sees them: rounded to steps, and saturated."""
    step = np.float32(quantization.step)
    with np.errstate(over="ignore"):
        steps = np.rint(logits / step)
    return steps.clip(-quantization.max_channel, quantization.max_channel) * step


def checked_quantization(name: str, value: object) -> Quantization:
    """Accept a `Quantization`, a sequence of its four numbers, or a text such as "0.5,5,5,7"."""
    if isinstance(value, Quantization):
        return value
    expected = f"{name} must be the four numbers {','.join(_FIELDS)}, as in 0.5,5,5,7"
    if isinstance(value, str):
        try:
            fields = [float(field) for field in value.split(",")]
        except ValueError:
            raise ValueError(f"{expected}, not {value!r:.60}") from None
    elif isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1):
        fields = list(value)
    else:
        raise TypeError(f"{expected}, not {value!r:.60}")
    if len(fields) != len(_FIELDS):
        raise ValueError(f"{expected}, not {value!r:.60}")
    try:
        return Quantization(*map(checks.int_if_whole, fields))  # type: ignore[arg-type]
    except (TypeError, ValueError) as error:
        raise type(error)(f"in {name}={value!r:.60}, {error}") from None
