"""The native engine as the PyTorch operator `sionna_girth12::decode`, which a graph can hold.

An operator takes only tensors and numbers, so it finds its decoder through a key of two integers:
a hash of the decoder's code and options, and a serial number. A program that `torch.export` saved
keeps that key. In another process the serial number means nothing, and the hash finds an equal
decoder.
"""

from itertools import count
from typing import NoReturn
from weakref import WeakValueDictionary

import torch

from ..._tensors.host import DecoderResult, NativeCall
from . import internals
from .gradients import is_differentiated

#: This many hexadecimal digits of a decoder's identity fit into an int64.
_HASH_DIGITS = 15

_decoders_by_key: WeakValueDictionary[tuple[int, ...], NativeCall] = WeakValueDictionary()
_serial_numbers = count()


def _find_decoder(key: tuple[int, ...]) -> NativeCall:
    """Return the decoder with this key, or else any that has the same code and options."""
    decoder = _decoders_by_key.get(key)
    if decoder is not None:
        return decoder
    for other_key, other_decoder in list(_decoders_by_key.items()):
        if other_key[0] == key[0]:
            return other_decoder
    raise ValueError(
        "this program calls a Decoder with engine='native' that does not exist in this process. "
        "Create one with the same code and options (with input='symbol', call it once too), and "
        "keep it while the program runs; or export with engine='torch', which needs no Decoder"
    )


@torch.library.custom_op("sionna_girth12::decode", mutates_args=(), device_types="cpu")
def _decode(
    logits: torch.Tensor, key: torch.Tensor, num_iter: torch.Tensor, length: int
) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
    """Decode float32 logits to the output `[frames, length]`, iterations and convergence flags."""
    decoder = _find_decoder(tuple(key.reshape(-1).tolist()))
    output, iterations, converged = decoder(logits.detach().numpy(), int(num_iter))
    return torch.from_numpy(output), torch.from_numpy(iterations), torch.from_numpy(converged)


@_decode.register_fake
def _output_shapes(
    logits: torch.Tensor, key: torch.Tensor, num_iter: torch.Tensor, length: int
) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
    """Tell a compiler the shapes and types of the operator's results."""
    frames = logits.shape[0]
    return (
        logits.new_empty((frames, length)),
        logits.new_empty(frames, dtype=torch.int32),
        logits.new_empty(frames, dtype=torch.bool),
    )


def _refuse_gradient(*_: object) -> NoReturn:
    raise ValueError("engine='native' has no gradients; use engine='torch'")


_decode.register_autograd(_refuse_gradient)


def can_serve(logits: torch.Tensor) -> bool:
    """Return whether `engine="auto"` should give these logits to the operator.

    The operator runs on the CPU, and has no derivative and no rule for `torch.func`. A program
    from `torch.export` or `torch.jit.trace` is meant to run without the decoder behind it.
    """
    if not logits.is_cpu or is_differentiated([logits]):
        return False
    if torch.compiler.is_exporting() or torch.jit.is_tracing() or internals.is_in_transform():
        return False
    return torch.autograd.forward_ad.unpack_dual(logits).tangent is None


class NativeOperator:
    """A `BlockEngine` that calls the operator for one native decoder, from any device."""

    def __init__(self, decoder: NativeCall) -> None:
        key = (int(decoder.identity[:_HASH_DIGITS], 16), next(_serial_numbers))
        _decoders_by_key[key] = decoder
        self._decoder = decoder
        # As a tensor, the key is an input of a compiled graph, which then serves other decoders.
        self._key = torch.tensor(key, device="cpu")

    def __call__(
        self, logits: torch.Tensor, num_iter: int | torch.Tensor, weights: object, state: object
    ) -> DecoderResult:
        # Hard decisions have no gradient on any engine, so none is refused for them.
        inputs = logits.detach() if self._decoder.hard_out else logits
        max_iterations = self._key.new_zeros(()) + num_iter
        output, iterations, converged = _decode(
            inputs.to("cpu", torch.float32), self._key, max_iterations, self._decoder.output_length
        )
        device = logits.device
        return DecoderResult(output.to(logits), iterations.to(device), converged.to(device))
