"""`TrialLink`: BPSK on AWGN through the native decoder, with a count of the work that it has done.

The channel is given by its amplitude a = 1/σ = √(2·R·Eb/N0). A bit is received as ±(a − z), where z
is standard normal, so positive noise always moves it towards the wrong decision.
"""

import numpy as np

from ..._channel.noise import NORMALS_PER_STEP, fill_normal, noise_state
from ..._code.code import Code, structure_of
from ..._decoding.native.decoder import NativeDecoder
from ..._decoding.settings import DecoderSettings
from ..._encoding.plan import encode_frames
from ..._support.arithmetic import ceil_div
from ..._support.jit import kernel
from ..._support.random import random_state, random_words
from ..._support.types import Array

#: Frames carry one of this many random codewords, as a decoder may break ties in favour of zeros.
_NUM_CODEWORDS = 16
#: Besides its iterations, a frame costs about as much as this many more.
_OVERHEAD_ITERATIONS = 2
#: The decoder works on this many frames at a time, or more, so that fewer cost no less.
_LANES = 16


class TrialLink:
    """The encoder, channel and decoder of one candidate. Links with one seed draw the same noise.

    Attributes:
        code: The code that is sent.
        work: The updates of an edge that all calls have taken so far.
    """

    def __init__(self, code: Code, settings: DecoderSettings, *seed: int) -> None:
        self.code = structure_of(code)
        self.work = 0
        self._decoder = NativeDecoder(self.code, settings)
        self._noise_state = noise_state(np.random.SeedSequence(seed))
        words = random_words(random_state(*seed), _NUM_CODEWORDS * code.k)
        messages = (words & np.uint64(1)).astype(np.uint8).reshape(_NUM_CODEWORDS, code.k)
        self._codewords = encode_frames(self.code.plan, messages, np.arange(self.code.columns))
        self._symbols = 1 - 2 * self._codewords[:, self.code.sent].astype(np.float32, order="C")

    def noise(self, frames: int) -> Array:
        """Draw float32 `[frames, n]` standard normal values."""
        count = frames * self.code.n
        values = np.empty(ceil_div(count, NORMALS_PER_STEP) * NORMALS_PER_STEP, np.float32)
        fill_normal(self._noise_state, values)
        return values[:count].reshape(frames, self.code.n)

    def wrong_bits(self, noise: Array, amplitude: float, columns: int) -> Array:
        """Decode frames with this noise, and return which of the first columns are then wrong."""
        logits = _logits(noise, np.float32(amplitude), self._symbols)
        bits, iterations, _ = self._decoder(logits, np.arange(columns), hard_out=True)
        busy_iterations = max(int(iterations.sum()), _LANES * int(iterations.max()))
        overhead = _OVERHEAD_ITERATIONS * max(len(noise), _LANES)
        self.work += (busy_iterations + overhead) * self.code.pcm.nnz
        return bits != self._codewords[np.arange(len(noise)) % _NUM_CODEWORDS, :columns]

    def fails(self, noise: Array, amplitude: float) -> Array:
        """Decode frames with this noise, and return for each whether a message bit is wrong."""
        wrong = self.wrong_bits(noise, amplitude, len(self.code.plan.info))
        return np.logical_or.reduce(wrong, axis=1)


@kernel
def _logits(noise: Array, amplitude: np.float32, symbols: Array) -> Array:
    """Return the logits of frames that carry the rows of `symbols` in turn."""
    logits = np.empty_like(noise)
    scale = amplitude + amplitude
    for frame in range(len(noise)):
        sent = symbols[frame % len(symbols)]
        for bit in range(noise.shape[1]):
            logits[frame, bit] = scale * (noise[frame, bit] - amplitude) * sent[bit]
    return logits
