"""Check what a user's `decode` returns, and convert it to `Decisions`."""

import numpy as np

from ..._decoding.interface import Decisions
from ..._support.types import Array

_FORMS = "the message bits [batch, k], or the tuple (bits, iterations, converged)"


class BadOutput(ValueError):
    """A user's decoder returned something else than decisions. The text follows "it returned"."""


def as_array(values: object) -> Array:
    """Return an array, a list, or a tensor on any device as a NumPy array."""
    if hasattr(values, "detach"):  # A tensor of PyTorch.
        values = values.detach().cpu()
    return np.asarray(values)


def checked_decisions(output: object, frames: int, k: int) -> Decisions:
    """Return a copy of the output, which the decoder is then free to overwrite.

    Raises:
        BadOutput: If a shape, a dtype or a value is wrong.
    """
    if not isinstance(output, tuple):
        return Decisions(_checked_bits(output, frames, k))
    if len(output) != len(Decisions._fields):
        raise BadOutput(f"a tuple of length {len(output)}, but must return {_FORMS}")
    bits = _checked_bits(output[0], frames, k)
    if output[1] is None and output[2] is None:
        return Decisions(bits)

    iterations = _one_per_frame("iterations", output[1], frames)
    is_count = np.isfinite(iterations) & (iterations >= 0) & (iterations == np.floor(iterations))
    _require_all("iterations", iterations, is_count, "whole numbers from 0")
    converged = _one_per_frame("converged", output[2], frames)
    _require_all("converged", converged, (converged == 0) | (converged == 1), "True or False")
    return Decisions(bits, iterations.astype(np.int64), converged.astype(bool))


def _checked_bits(values: object, frames: int, k: int) -> Array:
    if values is None:
        raise BadOutput(f"None, but must return {_FORMS}")
    bits = _real_array("bits", values)
    if bits.shape != (frames, k):
        advice = ""
        if bits.ndim == 2 and len(bits) == frames and bits.shape[1] > k:
            advice = ". Of all columns of code.pcm, the message is bits[:, code.info_positions]"
        raise BadOutput(
            f"bits of the shape {list(bits.shape)}, but must return [batch, k] = "
            f"[{frames}, {k}]{advice}"
        )
    is_plainly_binary = bits.dtype.kind in "bu" and bits.max() <= 1
    if not is_plainly_binary:
        is_binary = (bits == 0) | (bits == 1)
        _require_all("bits", bits, is_binary, "0 or 1; a logit above 0 stands for 1")
    return bits.astype(np.uint8, order="C")


def _one_per_frame(name: str, values: object, frames: int) -> Array:
    """Return a status as `[frames]`. One number counts for all frames."""
    array = _real_array(name, values)
    if array.shape not in ((), (frames,)):
        raise BadOutput(
            f"{name} of the shape {list(array.shape)}, but must return [batch] = [{frames}]"
        )
    return np.broadcast_to(array, frames).astype(np.float64)


def _real_array(name: str, values: object) -> Array:
    try:
        array = as_array(values)
    except (TypeError, ValueError):
        raise BadOutput(f"{values!r:.60} for {name}, which is not an array") from None
    if array.dtype.kind not in "buif":
        found = "None" if values is None else f"the dtype {array.dtype}"
        raise BadOutput(f"{found} for {name}, but must return booleans, integers or floats")
    return array


def _require_all(name: str, values: Array, is_valid: Array, valid_values: str) -> None:
    if not is_valid.all():
        raise BadOutput(
            f"the value {values[~is_valid][0]:g} in {name}, which must be {valid_values}"
        )
