"""What `message_type="float64"` costs the native non-binary decoder, for docs/nonbinary.md.

    python benchmarks/double_precision.py

Each row is the median ratio of CPU times, float64 over float32, on one thread. The two take turns
on the same frames, and run all their iterations. Run it on an idle machine.
"""

import time
from statistics import median

import numpy as np
from command_line import parser_for
from quick import QUICK

import sionna_girth12 as g12

#: k, n and the field. The last code is long enough for the intra-frame kernel in either precision.
CODES = ((156, 312, 16), (156, 312, 64), (512, 1024, 64), (512, 1024, 256), (4096, 8192, 256))
DECODER = {"num_iter": 10, "early_stop": False, "threads": 1}
EBNO_DB = 2.0
BITS_IN_A_BATCH = 2**17
TURNS = 7
if QUICK:
    CODES, BITS_IN_A_BATCH, TURNS = CODES[:1], 0, 1


def noisy_logits(code):
    """The all-zero codeword after BPSK and AWGN, in a multiple of eight frames."""
    mean = 4 * code.coderate * 10 ** (EBNO_DB / 10)
    frames = 8 * max(1, BITS_IN_A_BATCH // (8 * code.n))
    noisy = np.random.default_rng(0).normal(-mean, np.sqrt(2 * mean), (frames, code.n))
    return noisy.astype(np.float32)


def cpu_seconds(code, logits, schedule, message_type):
    start = time.process_time()
    code.decode(logits, cn_schedule=schedule, message_type=message_type, **DECODER)
    return time.process_time() - start


def cost_ratio(code, schedule):
    logits = noisy_logits(code)
    ratios = [
        cpu_seconds(code, logits, schedule, "float64")
        / cpu_seconds(code, logits, schedule, "float32")
        for _ in range(1 + TURNS)
    ]
    return median(ratios[1:])  # The first turn compiles.


if __name__ == "__main__":
    parser_for(__doc__).parse_args()
    print("| (n, k) | Field | Flooding | Layered |\n|---|---|---|---|")
    for k, n, field in CODES:
        code = g12.design_code(k, n, field=field)
        flooding, layered = cost_ratio(code, "flooding"), cost_ratio(code, "layered")
        print(f"| ({n}, {k}) | GF({field}) | {flooding:.1f} | {layered:.1f} |", flush=True)
