"""A link with BPSK and AWGN that takes its noise as an argument, so that the noise can be steered.

A transmitted bit arrives as ±(1 − σ·z), where the sign is that of its BPSK symbol and z is
standard normal. Positive noise z therefore always moves a bit towards the wrong decision, whatever
the codeword.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._channel.noise import fill_normal, noise_state
from ..._decoding.interface import StudyDecoder
from ..._decoding.repetition import decoding_graph
from ..._encoding.plan import encode_frames
from ..._encoding.structure import Structure
from ..._support.types import Array

#: Frames carry one of this many random codewords. The all-zero codeword alone would not do, since a
#: decoder need not treat all codewords alike, for example where it breaks ties.
_NUM_CODEWORDS = 256
#: The noise generator fills arrays in blocks of this many values.
_NOISE_BLOCK = 32
_NOISE_VALUES_PER_BATCH = 2**20


class NoisyFrames(NamedTuple):
    """Frames, each given by its normalised noise and its codeword."""

    noise: Array  # float32 `[frames, n]`: the values z.
    codewords: Array  # `[frames]`: indices into the link's list of random codewords.

    @property
    def size(self) -> int:
        return len(self.codewords)

    def select(self, chosen: Array | slice) -> "NoisyFrames":
        return NoisyFrames(self.noise[chosen], self.codewords[chosen])


def concatenate_frames(parts: list[NoisyFrames]) -> NoisyFrames:
    noise = np.concatenate([part.noise for part in parts])
    codewords = np.concatenate([part.codewords for part in parts])
    return NoisyFrames(noise, codewords)


class AwgnLink:
    """The encoder, channel, decoder and random numbers of one job of the floor estimator.

    Attributes:
        code: The code that is sent.
        graph: The code on whose Tanner graph the decoder iterates. For an extended code, that is
            usually its mother code. A black box is taken to iterate as the native decoder does.
        is_black_box: Whether the decoder tells only its message bits, and not its variable nodes.
        rng: The job's generator for everything but the channel's noise.
        batch_size: How many frames to decode in one call.
    """

    def __init__(
        self,
        code: Structure,
        decoder: StudyDecoder,
        seeds: np.random.SeedSequence,
        should_stop: Callable[[], bool],
    ) -> None:
        self.code = code
        self.batch_size = max(128, _NOISE_VALUES_PER_BATCH // code.n)
        self._should_stop = should_stop
        self._decoder = decoder
        self.is_black_box = self._decoder.graph is None
        self.graph = self._decoder.graph or decoding_graph(code, code.plan.info)

        choice_seeds, noise_seeds = seeds.spawn(2)
        self.rng = np.random.default_rng(choice_seeds)
        self._noise_generator = noise_state(noise_seeds)

        messages = self.rng.integers(0, 2, (_NUM_CODEWORDS, len(code.plan.info)), np.uint8)
        self._codewords = encode_frames(code.plan, messages, np.arange(code.columns))
        self._messages = np.ascontiguousarray(self._codewords[:, code.plan.info])
        transmitted_bits = self._codewords[:, code.sent].astype(np.float32)
        self._bpsk_symbols = np.ascontiguousarray(1 - 2 * transmitted_bits)

    def raise_if_stopped(self) -> None:
        """Raise InterruptedError if the study has been stopped."""
        if self._should_stop():
            raise InterruptedError

    def sigma(self, ebno_db: float) -> float:
        """Return the standard deviation of the channel's noise."""
        return noise_sigma(len(self.code.plan.info) / self.code.n, ebno_db)

    def draw_frames(self, count: int) -> NoisyFrames:
        """Return frames with standard normal noise, as the channel draws them."""
        num_values = count * self.code.n
        noise = np.empty(math.ceil(num_values / _NOISE_BLOCK) * _NOISE_BLOCK, np.float32)
        fill_normal(self._noise_generator, noise)
        return self.frames_with(noise[:num_values].reshape(count, self.code.n))

    def frames_with(self, noise: Array) -> NoisyFrames:
        """Return frames with this noise and random codewords."""
        return NoisyFrames(noise, self.rng.integers(0, _NUM_CODEWORDS, len(noise)))

    def fails(self, frames: NoisyFrames, ebno_db: float) -> Array:
        """Return for each frame whether any message bit is decoded wrongly."""
        decisions = self._decoder.decode(self.logits(frames, ebno_db)).bits
        return (decisions != self.messages(frames)).any(axis=1)

    def error_patterns(self, frames: NoisyFrames, ebno_db: float) -> Array:
        """Return `[frames, graph.columns]`: whether each variable node is decided wrongly.

        Of a black box, only the wrong message bits are known.
        """
        if self.is_black_box:
            is_wrong = np.zeros((frames.size, self.code.columns), bool)
            decisions = self._decoder.decode(self.logits(frames, ebno_db)).bits
            is_wrong[:, self.code.plan.info] = decisions != self.messages(frames)
            return is_wrong[:, : self.graph.columns]
        decisions = self._decoder.decode_variable_nodes(self.logits(frames, ebno_db))
        return decisions != self._codewords[frames.codewords, : self.graph.columns]

    def messages(self, frames: NoisyFrames) -> Array:
        """Return uint8 `[frames, k]`: the message bits that the frames carry."""
        return self._messages[frames.codewords]

    def logits(self, frames: NoisyFrames, ebno_db: float) -> Array:
        """Return the decoder's input: the logit −2y/σ² of each received value y."""
        self.raise_if_stopped()
        sigma = self.sigma(ebno_db)
        logits = frames.noise * np.float32(2 / sigma)
        logits -= np.float32(2 / sigma**2)
        logits *= self._bpsk_symbols[frames.codewords]
        return logits


def noise_sigma(coderate: float, ebno_db: float) -> float:
    """Return the standard deviation of the noise, for BPSK symbols of ±1."""
    return 1 / math.sqrt(2 * coderate * 10 ** (ebno_db / 10))
