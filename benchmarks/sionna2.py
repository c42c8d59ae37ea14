"""The speed of our blocks as a ratio to that of the decoder of Sionna 2, for docs/speed.md.

    python benchmarks/sionna2.py [m266|5g ...]

The codes are the paper's M_266 and 5G's (1024, 512); by default both run. Both sides use flooding
sum-product with 20 iterations, and Sionna's decoder gets the faster of eager mode and
`torch.compile`. Compilation starts from an empty cache. It needs Sionna 2 and an idle machine.
"""

import os
import tempfile
import time
from functools import partial

os.environ["TORCHINDUCTOR_CACHE_DIR"] = (cache := tempfile.TemporaryDirectory()).name

import numpy as np
import torch
from command_line import one_of, parser_for
from quick import QUICK
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder, LDPCBPDecoder
from timing import logits_at, speedup, throughputs

import sionna_girth12 as g12

EAGER_BATCHES, COMPILED_BATCH, NATIVE_BATCH = (16, 64, 256), 64, 4096
NUM_ITER, BACKEND = 20, "inductor"
if QUICK:
    EAGER_BATCHES, COMPILED_BATCH, NATIVE_BATCH = (2,), 2, 2
    NUM_ITER, BACKEND = 1, "eager"  # This backend traces a graph, but generates no code for it.


def forward(decoder, logits):
    with torch.no_grad():
        decoder(logits)


def training_step(decoder, logits):
    """The gradient of a loss by a receiver's gains in front of the decoder."""
    gains = torch.ones(logits.shape[-1], requires_grad=True)
    torch.nn.functional.softplus(decoder(gains * logits)).mean().backward()


def compare(code, ebno_db, theirs, ours):
    """`theirs` and `ours` make a decoder from options."""
    theirs, ours = partial(theirs, num_iter=NUM_ITER), partial(ours, num_iter=NUM_ITER)

    def variants(job, decoder, batches):
        return [
            (partial(job, decoder, torch.tensor(logits_at(code, ebno_db, b))), b) for b in batches
        ]

    def compiled(name, decoder):
        forward(decoder, torch.zeros(1, code.n))  # Sionna builds a block in its first call.
        start = time.perf_counter()
        ready = variants(
            forward, torch.compile(decoder, dynamic=False, backend=BACKEND), [COMPILED_BATCH]
        )
        ready[0][0]()
        print(
            f"{code.name}: compiling {name} takes {time.perf_counter() - start:.0f} s", flush=True
        )
        return ready

    sionna = [*variants(forward, theirs(), EAGER_BATCHES), *compiled("Sionna's", theirs())]
    rates = throughputs(
        {
            "sionna": sionna,
            "eager": variants(forward, ours(), EAGER_BATCHES),
            "compiled": compiled("ours", ours()),
            "native, early stop": variants(
                forward, ours(engine="native", early_stop=True), [NATIVE_BATCH]
            ),
        },
        turns=7,
    )
    training = {
        name: variants(training_step, make(hard_out=False), EAGER_BATCHES[:2])
        for name, make in (("sionna", theirs), ("training step, eager", ours))
    }
    for results in (rates, throughputs(training, turns=5)):
        ratios = (f"{name} {speedup(results, name):.1f}×" for name in list(results)[1:])
        print(
            f"  Sionna {np.median(results['sionna']):.0f} frames/s;", "; ".join(ratios), flush=True
        )


def m266():
    code = g12.weight3_code(12)
    compare(
        code,
        4.5,
        partial(LDPCBPDecoder, code.pcm),
        partial(g12.Decoder, code, return_infobits=False),
    )


def nr():
    encoder = LDPC5GEncoder(512, 1024)
    compare(
        g12.nr_code(512, 1024), 2.5, partial(LDPC5GDecoder, encoder), partial(g12.Decoder, encoder)
    )


if __name__ == "__main__":
    parts = {"m266": m266, "5g": nr}
    parser = parser_for(__doc__)
    parser.add_argument("parts", nargs="*", type=one_of(parts))
    chosen = parser.parse_args().parts or parts
    # Start the compiler, so that its start-up counts for neither side.
    torch.compile(lambda x: x.exp() + 1, backend=BACKEND)(torch.ones(99))
    for part in chosen:
        parts[part]()
