"""The time that `torch.compile` takes for a `Decoder`, and the speed it gains, for docs/speed.md.

    python benchmarks/torch_compile.py [first]    as the first compiled decoder of its process
    python benchmarks/torch_compile.py second     after a decoder of another code

It decodes 128 frames of M_266 by flooding sum-product with 20 iterations. Compilation starts from
an empty cache. It needs Sionna 2 and an idle machine.
"""

import os
import tempfile
import time
from functools import partial

os.environ["TORCHINDUCTOR_CACHE_DIR"] = (cache := tempfile.TemporaryDirectory()).name

import numpy as np
import torch
from command_line import parser_for
from quick import QUICK
from timing import logits_at, throughputs

import sionna_girth12 as g12

FRAMES, BACKEND = 128, "inductor"
if QUICK:
    FRAMES, BACKEND = 2, "eager"  # This backend traces a graph, but generates no code for it.

if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("use", nargs="?", choices=["first", "second"])
    if parser.parse_args().use == "second":
        # It is the tracer that remembers sizes, so this graph need not go on to a compiler.
        other = g12.Decoder(g12.weight3_code(4))
        torch.compile(other, backend="eager")(torch.zeros(5, other.n))
    decoder = g12.Decoder(g12.weight3_code(12))
    logits = torch.tensor(logits_at(decoder.code, 4.5, FRAMES))
    compiled = torch.compile(decoder, fullgraph=True, backend=BACKEND)
    start = time.perf_counter()
    compiled(logits)
    print(f"compiling takes {time.perf_counter() - start:.0f} s", flush=True)
    modes = {"eager": decoder, "compiled": compiled}
    implementations = {mode: [(partial(decode, logits), FRAMES)] for mode, decode in modes.items()}
    rates = throughputs(implementations, turns=9)
    ratio = np.median(rates["compiled"] / rates["eager"])
    print(f"eager {np.median(rates['eager']):.0f} frames/s; compiled {ratio:.1f}×")
