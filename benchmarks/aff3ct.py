"""The speed of the native engine against the inter-frame SIMD decoders of AFF3CT, on one core.

    python benchmarks/aff3ct.py LIBRARY

It prints Mb/s of information bits and frame errors, for docs/speed.md. Run it on an idle machine.
LIBRARY is a shared library that you build around AFF3CT. It offers three decoders of 20 iterations:

    void *make(int kind, int k, int n, int m, int ones, const int *rows, const int *columns,
               const unsigned *info_positions);
    void run(int kind, void *decoder, int frames, int k, int n, const void *llrs, void *messages);

Kind 0 is flooding sum-product with no early stop, from float to int. Kinds 1 and 2 are layered
min-sum scaled by 0.75, with early stop: from float to int, and from short to short.
"""

import ctypes
from functools import partial

import numpy as np
from command_line import parser_for
from quick import QUICK
from timing import logits_at, throughputs

import sionna_girth12 as g12

#: Each code, and an Eb/N0 in dB at which a few frames fail under min-sum.
CODES = [
    ("cycle:12", 5.3),
    ("weight3:12", 4.9),
    ("weight3:4,girth=10,size=200", 1.75),
    ("wimax:576,1/2", 2.75),
]
#: The batches hold about this many bits, in a multiple of 64 frames.
SUM_PRODUCT_BITS, MIN_SUM_BITS = 2**20, 2**23
INT16_STEPS_PER_LLR = 8
MIN_SUM = {"cn_update": "normalized-minsum", "scale": 0.75, "cn_schedule": "layered"}
if QUICK:
    CODES = CODES[-1:]
    SUM_PRODUCT_BITS = MIN_SUM_BITS = 2**16


def peer(library, kind, code, logits):
    """Return a function that decodes these logits with AFF3CT. They are converted beforehand."""
    rows, columns = (np.array(indices, np.int32) for indices in code.pcm.nonzero())
    info = code.info_positions.astype(np.uint32)
    sizes = (code.k, code.n, code.pcm.shape[0], len(rows))
    decoder = ctypes.c_void_p(library.make(kind, *sizes, rows.ctypes, columns.ctypes, info.ctypes))
    llrs = np.rint(-INT16_STEPS_PER_LLR * logits).astype(np.int16) if kind == 2 else -logits
    messages = np.empty((len(llrs), code.k), np.int16 if kind == 2 else np.int32)

    def decode():
        library.run(kind, decoder, len(llrs), code.k, code.n, llrs.ctypes, messages.ctypes)
        return messages

    return decode


def print_row(code, decoders, frames):
    """Print each decoder's Mb/s of information bits, and its frame errors."""
    # `logits_at` draws its messages first, from the same seed.
    sent = np.random.default_rng(0).integers(0, 2, (frames, code.k)) != 0
    rates = throughputs(
        {name: [(run, frames * code.k / 1e6)] for name, run in decoders.items()}, turns=3
    )
    cells = (
        f"{name} {np.median(rates[name]):.1f} ({((run() != 0) != sent).any(axis=1).sum()})"
        for name, run in decoders.items()
    )
    print(f"| {code.name} | {frames} frames |", " | ".join(cells), "|", flush=True)


def compare(library, code, ebno_db):
    """Print a row for sum-product, and one for min-sum."""
    logits = logits_at(code, ebno_db, SUM_PRODUCT_BITS // code.n // 64 * 64)
    decoders = {"AFF3CT": peer(library, 0, code, logits)}
    for rule in ("boxplus", "boxplus-phi"):
        decoders[rule] = partial(code.decode, logits, cn_update=rule, threads=1)
    print_row(code, decoders, len(logits))

    logits = logits_at(code, ebno_db, MIN_SUM_BITS // code.n // 64 * 64)
    decoders = {
        "AFF3CT float32": peer(library, 1, code, logits),
        "AFF3CT int16": peer(library, 2, code, logits),
    }
    for message_type in ("float32", "int16", "int8"):
        options = MIN_SUM | {"message_type": message_type, "early_stop": True, "threads": 1}
        decoders[message_type] = partial(code.decode, logits, **options)
    print_row(code, decoders, len(logits))


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("library")
    aff3ct = ctypes.CDLL(parser.parse_args().library)
    aff3ct.make.restype = ctypes.c_void_p
    for text, ebno_db in CODES:
        compare(aff3ct, g12.code_from(text), ebno_db)
