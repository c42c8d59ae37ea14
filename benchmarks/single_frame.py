"""The time of `Code.decode` for a single frame and for a frame in a batch, for docs/speed.md.

    python benchmarks/single_frame.py

Times are in µs, on one core, for 10 iterations with no early stop. Run it on an idle machine.
"""

from functools import partial

import numpy as np
from command_line import parser_for
from quick import QUICK
from timing import logits_at, throughputs

import sionna_girth12 as g12

#: Each code, and an Eb/N0 in dB in its waterfall.
CODES = [("5g:8448,25344", 1.2), ("5g:1000,1530", 3.0), ("wimax:1536,1/2", 2.5)]
DECODERS = {
    "flooding sum-product": {},
    "layered min-sum, int8": {
        "cn_update": "offset-minsum",
        "cn_schedule": "layered",
        "message_type": "int8",
    },
}
FRAMES = 64
if QUICK:
    CODES, FRAMES = CODES[-1:], 4


def decode_each(code, batches, options):
    for batch in batches:
        code.decode(batch, num_iter=10, threads=1, **options)


if __name__ == "__main__":
    parser_for(__doc__).parse_args()
    print(f"| Code | Decoder | Alone | In a batch of {FRAMES} |")
    for text, ebno_db in CODES:
        code = g12.code_from(text)
        logits = logits_at(code, ebno_db, FRAMES)
        for name, options in DECODERS.items():
            alone = partial(decode_each, code, list(logits), options)
            together = partial(decode_each, code, [logits], options)
            rates = throughputs(
                {"alone": [(alone, FRAMES)], "together": [(together, FRAMES)]}, turns=3
            )
            times = " | ".join(f"{1e6 / np.median(rate):.1f}" for rate in rates.values())
            print(f"| {code.name} | {name} | {times} |", flush=True)
