"""The speed and memory of our blocks against the 5G blocks of Sionna 1.x, for docs/speed.md.

    python benchmarks/drop_in.py [memory|speed|encoder ...]

`speed` sets `Decoder` against `LDPC5GDecoder` under XLA at equal (n, k): flooding sum-product, at
most 20 iterations, BPSK at 2.5 dB. Ours stop early. Each side gets its best batch size, and a
figure is a ratio of frames a second. `encoder` compares the encoders, and `memory` the peak memory
of decoding 2,000 frames. By default all three run. Run it on an idle machine.
"""

import resource
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import tensorflow as tf
from command_line import one_of, parser_for
from quick import QUICK
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder
from timing import logits_at, speedup, throughputs

import sionna_girth12 as g12

SIZES = ((312, 156), (1024, 512), (8448, 4224))
EBNO_DB = 2.5
#: The bits in the batches that Sionna's decoder may choose from.
SIONNA_BITS = (2**14, 2**16, 2**18, 2**20)
#: The bits in a batch of our decoder: for our code, and for 5G's.
OUR_BITS, OUR_5G_BITS = 2**18, 2**21
MEMORY_FRAMES = 2000
XLA_MODES = (False, True)
if QUICK:
    SIZES, SIONNA_BITS, OUR_BITS, OUR_5G_BITS = ((64, 32),), (2**9,), 2**9, 2**9
    MEMORY_FRAMES, XLA_MODES = 8, (False,)


def variants(block, code, batches, xla):
    function = tf.function(block, jit_compile=True) if xla else block

    def run(logits):
        return function(logits).numpy()

    return [(partial(run, tf.constant(logits_at(code, EBNO_DB, b))), b) for b in batches]


def speed():
    print("| (n, k) | Sionna | Ours, TensorFlow | Ours, native | 5G, TensorFlow | 5G, native |")
    for n, k in SIZES:
        theirs, ours, nr = LDPC5GEncoder(k, n), g12.Encoder(k, n), g12.nr_code(k, n)
        small = [max(8, 2 ** round(np.log2(bits / n))) for bits in SIONNA_BITS]
        implementations = {"sionna": variants(LDPC5GDecoder(theirs), nr, small, xla=True)}
        for name, encoder, code, bits in (
            ("ours", ours, ours.code, OUR_BITS),
            ("5G", theirs, nr, OUR_5G_BITS),
        ):
            batch = 2 ** round(np.log2(bits / n))
            for engine, batches in (("tensorflow", [batch]), ("native", [batch, 4 * batch])):
                decoder = g12.Decoder(encoder, early_stop=True, engine=engine)
                implementations[name, engine] = variants(
                    decoder, code, batches, engine == "tensorflow"
                )
        rates = throughputs(implementations, turns=9)
        ratios = " | ".join(f"{speedup(rates, name):.2f}×" for name in list(implementations)[1:])
        print(f"| ({n}, {k}) | {np.median(rates['sionna']):,.0f} | {ratios} |", flush=True)


def encoder():
    n, k = SIZES[-1]
    bits = tf.constant(np.random.default_rng(0).integers(0, 2, (128, k)), tf.float32)
    blocks = {
        "sionna": LDPC5GEncoder(k, n),
        "binary": g12.Encoder(k, n, field=2),
        "default": g12.Encoder(k, n),
    }
    for xla in XLA_MODES:
        graphs = {name: tf.function(block, jit_compile=xla) for name, block in blocks.items()}
        rates = throughputs(
            {name: [(partial(graph, bits), len(bits))] for name, graph in graphs.items()}, 9
        )
        print(f"XLA {xla}:", *(f"{name} {speedup(rates, name):.1f}×" for name in list(blocks)[1:]))


def peak_memory(ours, xla):
    """Return what decoding one batch adds to the process's peak memory, in MB."""
    source = (g12.Encoder if ours else LDPC5GEncoder)(1024, 2048)
    decoder = (g12.Decoder if ours else LDPC5GDecoder)(source, num_iter=2, hard_out=False)
    logits = tf.random.normal((MEMORY_FRAMES, 2048))
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    (tf.function(decoder, jit_compile=True) if xla else decoder)(logits).numpy()
    return (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024  # Linux counts KiB.


def memory():
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for xla in XLA_MODES:
            theirs, ours = fresh.map(peak_memory, (False, True), (xla, xla))
            print(f"XLA {xla}: Sionna {theirs:.0f} MB, ours {ours:.0f} MB", flush=True)


if __name__ == "__main__":
    # Memory goes first, since a new process starts with the peak of its parent.
    parts = {"memory": memory, "speed": speed, "encoder": encoder}
    parser = parser_for(__doc__)
    parser.add_argument("parts", nargs="*", type=one_of(parts))
    for part in parser.parse_args().parts or parts:
        parts[part]()
