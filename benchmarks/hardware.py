"""The speed of bit-true min-sum and its loss by word width, for docs/hardware.md.

    python benchmarks/hardware.py           the speeds, in under a minute once compiled
    python benchmarks/hardware.py widths    the loss in dB of each format, in about a minute

A speed is that of `Code.decode` with quantization or trained weights, as a share of its speed
without them. It is the best of several alternating runs, in CPU time on one thread.
"""

import time

import numpy as np
from command_line import parser_for
from quick import QUICK

import sionna_girth12 as g12
from sionna_girth12._code.code import structure_of

#: Each code, the size of its circulants, and an Eb/N0 in dB in its waterfall.
CODES = [("wimax:576,3/4A", 24, 3.5), ("5g:4224,8448", 192, 1.8)]
FIVE_BITS = g12.Quantization(0.5, 5, 5, 7)
NUM_ITER = 20
BITS_PER_RUN = 2_000_000
REPEATS = 7

WIDTHS_CODE = "wimax:576,3/4A"
#: Each format, and its offset.
FORMATS = [
    (None, 0.5),
    ("0.25,6,6,8", 0.5),
    ("0.5,5,5,7", 0.5),
    ("0.5,5,5,6", 0.5),
    ("0.5,5,4,7", 0.5),
    ("1,4,4,6", 1.0),
    ("2,3,3,5", 0.0),
]
HIGH_EBNO_DB = 4.25
WATERFALL_ERRORS, HIGH_EBNO_FRAMES = 1000, 2_000_000
if QUICK:
    CODES, BITS_PER_RUN, REPEATS = CODES[:1], 0, 2
    FORMATS, WATERFALL_ERRORS, HIGH_EBNO_FRAMES = FORMATS[:2], 5, 100


def noisy_logits(code, ebno_db):
    rng = np.random.default_rng(0)
    words = code.encode(rng.integers(0, 2, (max(BITS_PER_RUN // code.n, 512), code.k)))
    mean = 4 * code.k / code.n * 10 ** (ebno_db / 10)
    return rng.normal(mean * (2.0 * words - 1), np.sqrt(2 * mean)).astype(np.float32)


def neutral_weights(code, circulant_size):
    """Return weights of both kinds that change no message, so that all runs do the same work."""
    labels = code.name, structure_of(code).digest
    rows, columns = code.pcm.nonzero()
    shifts = (columns - rows) % circulant_size
    circulants = np.unique([rows // circulant_size, columns // circulant_size, shifts], axis=1)
    scales = np.ones((NUM_ITER, circulants.shape[1]))
    by_iteration = g12.Weights(scales, scales / 2, circulant_size, *labels)
    return g12.Weights(np.ones(code.pcm.nnz), None, 1, *labels), by_iteration


def speed_ratio(code, logits, shared, reference, candidate):
    """Return the candidate's iterations per second, as a share of the reference's."""
    best = [0.0, 0.0]
    for _ in range(REPEATS):
        for i, options in enumerate((reference, candidate)):
            start = time.process_time()
            _, iterations, _ = code.decode(
                logits, threads=1, return_status=True, num_iter=NUM_ITER, **shared, **options
            )
            best[i] = max(best[i], iterations.sum() / (time.process_time() - start))
    return best[1] / best[0]


def comparisons(by_edge, by_iteration):
    """Return the name, the reference and the candidate of each comparison."""
    plain = {"cn_update": "offset-minsum"}
    quantized = plain | {"quantization": FIVE_BITS}
    return [
        ("5 bits against int8", plain | {"message_type": "int8"}, quantized),
        ("by iteration, float32", plain, plain | {"weights": by_iteration}),
        ("by iteration, 5 bits", quantized, quantized | {"weights": by_iteration}),
        ("by edge, float32", plain, plain | {"weights": by_edge}),
        ("by edge, 5 bits", quantized, quantized | {"weights": by_edge}),
        ("by edge, sum-product", {}, {"weights": by_edge}),
    ]


def print_speeds():
    for text, circulant_size, ebno_db in CODES:
        code = g12.code_from(text)
        logits = noisy_logits(code, ebno_db)
        print(f"{f'{text} at {ebno_db} dB':<28}{'flooding':>10}{'layered':>10}")
        for name, *rivals in comparisons(*neutral_weights(code, circulant_size)):
            ratios = [
                speed_ratio(code, logits, {"cn_schedule": schedule, "early_stop": True}, *rivals)
                for schedule in ("flooding", "layered")
            ]
            print(f"  {name:<26}" + "".join(f"{ratio:>10.0%}" for ratio in ratios), flush=True)


def print_loss_by_width():
    print(f"| `quantization` | `offset` | Eb/N0 for 1e-2 | Loss | BLER at {HIGH_EBNO_DB} dB |")
    reference = None
    for quantization, offset in FORMATS:
        options = {"cn_update": "offset-minsum", "cn_schedule": "layered", "offset": offset}
        options |= {"quantization": quantization, "progress": False}
        waterfall = g12.simulate(
            WIDTHS_CODE, "2.75:5:0.25", target_errors=WATERFALL_ERRORS, target_bler=1e-2, **options
        )
        (point,) = g12.simulate(
            WIDTHS_CODE, HIGH_EBNO_DB, target_errors=100, max_frames=HIGH_EBNO_FRAMES, **options
        )
        (ebno_db,) = waterfall.ebno_at(1e-2).values()
        reference = reference or ebno_db
        print(
            f"| {quantization} | {offset:g} | {ebno_db:.2f} | {ebno_db - reference:.2f} "
            f"| {point.bler:.1e} ({point.frame_errors} errors) |",
            flush=True,
        )


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("job", nargs="?", choices=["widths"])
    if parser.parse_args().job == "widths":
        print_loss_by_width()
    else:
        print_speeds()
