"""What ordered-statistics decoding (OSD) gains and what it costs, for docs/osd.md.

    python benchmarks/osd.py points|sionna

`points` prints the BLER and the CPU time of a frame, without and with OSD of order 2. `sionna`
prints the speed as a ratio to that of Sionna's `OSDecoder`; it needs Sionna 1.x and an idle
machine. Both run on one thread.
"""

import time
from collections import Counter
from functools import partial

import numpy as np
from command_line import add_jobs, parser_for, run_job
from comparisons import layered_for
from quick import QUICK
from timing import logits_at, speedup, throughputs

import sionna_girth12 as g12

#: k, n, the field and Eb/N0.
SIZES = ((64, 128, 256, 2.8), (128, 256, 256, 2.35), (156, 312, 64, 2.1))
DECODER = {"cn_schedule": "layered", "num_iter": 50, "early_stop": True, "threads": 1}
BATCH, BATCHES = 10_000, 10
#: The batch sizes and modes that Sionna's decoder may choose from. The mode True is XLA.
SIONNA_BATCHES, XLA_MODES = (4, 32), (False, True)
if QUICK:
    SIZES, BATCH, BATCHES = ((16, 32, 16, 2.8),), 100, 1
    SIONNA_BATCHES, XLA_MODES = (4,), (False,)


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def pair(k, n, field):
    return {f"GF({field})": g12.design_code(k, n, field=field), "5G NR": g12.nr_code(k, n)}


def count_at(code, ebno_db):
    """Errors and CPU seconds without and with OSD, which take turns on the same frames."""
    random, mean = np.random.default_rng(0), 4 * code.coderate * 10 ** (ebno_db / 10)
    errors, seconds = Counter(), Counter()
    decoder = DECODER | layered_for(code)
    code.decode(logits_at(code, 0, 8), osd=2, **decoder)  # Compile outside the timing.
    for _ in range(BATCHES):
        bits = random.integers(0, 2, (BATCH, code.k))
        words = code.encode(bits)
        logits = random.normal(mean * (2.0 * words - 1), np.sqrt(2 * mean)).astype(np.float32)
        for osd in (None, 2):
            start = time.process_time()
            estimates = code.decode(logits, osd=osd, **decoder)
            seconds[osd] += time.process_time() - start
            errors[osd] += (estimates != bits).any(axis=1).sum()
        gain_over_sent = ((code.encode(estimates) - words.astype(float)) * logits).sum(axis=1)
        errors["likelier"] += (gain_over_sent > 0).sum()
    return errors, seconds


def points():
    print_row(
        "Size", "Code", "Eb/N0", "BLER", "With OSD", "Of those, ML too", "µs", "With OSD", "×"
    )
    frames = BATCH * BATCHES
    for k, n, field, ebno_db in SIZES:
        for name, code in pair(k, n, field).items():
            errors, seconds = count_at(code, ebno_db)
            print_row(
                *((n, k), name, ebno_db),
                *(f"{errors[osd] / frames:.1e}" for osd in (None, 2)),
                f"{errors['likelier']} of {errors[2]}",
                *(f"{1e6 * seconds[osd] / frames:.1f}" for osd in (None, 2)),
                f"{seconds[2] / seconds[None]:.1f}",
            )


def sionna():
    """Order 2 on every frame, and after belief propagation, against `OSDecoder` at its best."""
    import tensorflow as tf
    from sionna.phy.fec.linear import OSDecoder

    tf.config.threading.set_intra_op_parallelism_threads(1)
    tf.config.threading.set_inter_op_parallelism_threads(1)
    print_row("Size", "OSDecoder, frames/s", "OSD alone", "After belief propagation")
    for k, n, field, ebno_db in SIZES:
        code = g12.design_code(k, n, field=field)
        logits, block = logits_at(code, ebno_db, 4000), OSDecoder(code.encode(np.eye(k)), t=2)
        theirs = [
            (partial(tf.function(block, jit_compile=xla), tf.constant(logits[:batch])), batch)
            for xla in XLA_MODES
            for batch in SIONNA_BATCHES
        ]
        alone = partial(code.decode, logits[:200], osd=2, num_iter=0, threads=1)
        after = partial(code.decode, logits, osd=2, **DECODER)
        rates = throughputs(
            {"sionna": theirs, "alone": [(alone, 200)], "after": [(after, 4000)]}, 5
        )
        speedups = (f"{speedup(rates, name):.0f}×" for name in ("alone", "after"))
        print_row((n, k), f"{np.median(rates['sionna']):.0f}", *speedups)


if __name__ == "__main__":
    parser = parser_for(__doc__)
    add_jobs(parser, {"points": points, "sionna": sionna})
    run_job(parser)
