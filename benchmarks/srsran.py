"""The speed of `Code.decode` against the LDPC decoders of srsRAN, for batches of a few frames.

    python benchmarks/srsran.py LIBRARY

It prints both sides' frame errors and times, for docs/speed.md. Run it on an idle machine.
LIBRARY is a shared library that you build around srsRAN. It offers `ldpc_decoder_avx2` and
`ldpc_decoder_avx512` as this C function. It decodes without a CRC, and so never stops early:

    void decode(int vector_bits, int base_graph, int lifting_size, int iterations, int frames,
                int n, const int8_t *llrs, uint8_t *packed_messages);

Both sides run layered min-sum in int8 on one core, in the same order of the layers. srsRAN scales
by 0.8 and rounds down, which acts as an offset too; our offset gives about its error rate. Our time
is that of whole Python calls on float32 logits. srsRAN gets its input quantized, in one call.
"""

import ctypes
from functools import partial

import numpy as np
from command_line import parser_for
from quick import QUICK
from timing import throughputs

import sionna_girth12 as g12

#: k, n, the base graph, the lifting size, and an Eb/N0 in dB at which a few frames fail.
CODES = [(8448, 25344, 1, 384, 1.6), (8448, 9984, 1, 384, 3.7), (1040, 2080, 2, 104, 2.1)]
BATCH_SIZES = (1, 4, 16, 64)
NUM_ITER = 6
OPTIONS = {
    "cn_update": "offset-minsum",
    "offset": 0.5,
    "cn_schedule": "layered",
    "layer_order": "natural",
    "message_type": "int8",
    "num_iter": NUM_ITER,
    "threads": 1,
}
#: srsRAN's input has one of these numbers of steps for an LLR of 1: the one with the fewest errors.
STEPS_PER_LLR = (3, 4, 6)
MAX_INPUT = 120
COUNTED_FRAMES = 512
TIMED_FRAMES = 64
if QUICK:
    CODES, COUNTED_FRAMES = CODES[-1:], TIMED_FRAMES


def noisy_frames(code, ebno_db):
    generator, mean = np.random.default_rng(0), 4 * code.coderate * 10 ** (ebno_db / 10)
    messages = generator.integers(0, 2, (COUNTED_FRAMES, code.k), np.uint8)
    noise = generator.standard_normal((COUNTED_FRAMES, code.n), np.float32)
    signals = 2 * code.encode(messages).astype(np.float32) - 1
    return messages, mean * signals + (2 * mean) ** 0.5 * noise


def quantized(logits, steps_per_llr):
    return np.rint(-steps_per_llr * logits).clip(-MAX_INPUT, MAX_INPUT).astype(np.int8)


def peer_decode(library, vector_bits, base_graph, lifting_size, k, llrs):
    packed = np.empty((len(llrs), k // 8), np.uint8)
    sizes = (vector_bits, base_graph, lifting_size, NUM_ITER, *llrs.shape)
    library.decode(*sizes, llrs.ctypes, packed.ctypes)
    return packed


def frame_errors(estimates, messages):
    return int((estimates != messages).any(axis=1).sum())


def decode_in_batches(code, batches):
    for batch in batches:
        code.decode(batch, **OPTIONS)


def compare(library, k, n, base_graph, lifting_size, ebno_db):
    code = g12.nr_code(k, n)
    messages, logits = noisy_frames(code, ebno_db)
    peers = {
        bits: partial(peer_decode, library, bits, base_graph, lifting_size, k)
        for bits in (256, 512)
    }
    our_errors = frame_errors(code.decode(logits, **OPTIONS), messages)
    peer_errors, steps = min(
        (frame_errors(np.unpackbits(peers[512](quantized(logits, steps)), axis=1), messages), steps)
        for steps in STEPS_PER_LLR
    )
    print(f"({n}, {k}) at {ebno_db} dB: {our_errors} frame errors, and srsRAN {peer_errors}")

    logits = logits[:TIMED_FRAMES]
    runs = {bits: partial(peer, quantized(logits, steps)) for bits, peer in peers.items()}
    for size in BATCH_SIZES:
        runs[size] = partial(decode_in_batches, code, np.split(logits, TIMED_FRAMES // size))
    rates = throughputs({name: [(run, TIMED_FRAMES)] for name, run in runs.items()}, turns=5)
    times = " | ".join(f"{1e6 / np.median(rates[size]):.1f}" for size in BATCH_SIZES)
    print(f"| ours, µs a frame | | {times} |")
    for bits, name in ((256, "AVX2"), (512, "AVX-512")):
        ratios = " | ".join(f"{np.median(rates[size] / rates[bits]):.2f}×" for size in BATCH_SIZES)
        print(f"| {name} | {1e6 / np.median(rates[bits]):.1f} µs | {ratios} |", flush=True)


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("library")
    srsran = ctypes.CDLL(parser.parse_args().library)
    print("| Decoder | srsRAN's time |", " | ".join(map(str, BATCH_SIZES)), "|")
    for case in CODES:
        compare(srsran, *case)
