"""What the speed benchmarks share: noisy frames to decode, and timing in alternation."""

import math
import time

import numpy as np
from quick import QUICK

#: A function is called repeatedly for this long: to be timed, and to choose among its variants.
TIMING_SECONDS, SELECTION_SECONDS = 0.15, 0.05
if QUICK:
    TIMING_SECONDS = SELECTION_SECONDS = 0


def logits_at(code, ebno_db, frames):
    """Return the logits of random codewords after BPSK and AWGN, always from the same seed."""
    generator, mean = np.random.default_rng(0), 4 * code.coderate * 10 ** (ebno_db / 10)
    words = code.encode(generator.integers(0, 2, (frames, code.k)))
    return generator.normal(mean * (2.0 * words - 1), math.sqrt(2 * mean)).astype(np.float32)


def throughput(run, frames, seconds=TIMING_SECONDS):
    """Return the frames a second of `run`, which handles `frames` in a call."""
    start, calls = time.perf_counter(), 0
    while not calls or time.perf_counter() < start + seconds:
        run()
        calls += 1
    return frames * calls / (time.perf_counter() - start)


def fastest(variants):
    """Return the fastest pair `(run, frames)`, after a first call of each that may compile."""
    for run, _ in variants:
        run()
    return max(
        variants, key=lambda each: max(throughput(*each, SELECTION_SECONDS) for _ in range(2))
    )


def throughputs(implementations, turns=21):
    """Time several implementations in alternation, so that a changing load affects all alike.

    Args:
        implementations: For each name, a list of variants such as batch sizes. A variant is a pair
            of a function without arguments and the frames of one call. Only the fastest is timed.
        turns: How often each implementation is timed. A quick run times it once.

    Returns:
        For each name, an array with the frames a second in each turn.
    """
    best = {name: fastest(variants) for name, variants in implementations.items()}
    rates = [[throughput(*each) for each in best.values()] for _ in range(1 if QUICK else turns)]
    return dict(zip(best, np.transpose(rates), strict=True))


def speedup(rates, name):
    """Return the median over the turns of the throughput of `name`, divided by Sionna's."""
    return np.median(rates[name] / rates["sionna"])
