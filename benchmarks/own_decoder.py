"""The cost and the error rates of a user's own decoder in a study, for docs/own-decoder.md.

    python benchmarks/own_decoder.py speed [cpu]
    python benchmarks/own_decoder.py curve MATRIX
    python benchmarks/own_decoder.py floor

`speed` prints the speed of a wrapper around `code.decode` as a share of the built-in decoder's. Add
`cpu` to measure CPU time on one thread, as on a busy machine. `curve` sets the page's bit-flipping
decoder beside AFF3CT's published counts, in about a minute; MATRIX is PEG_Reg_1008x504.alist of
aff3ct/configuration_files. `floor` compares `error_floor` on a syndrome decoder with the exact BLER
of two perfect codes.
"""

import ast
import re
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np
from command_line import add_jobs, parser_for, run_job
from locations import DOCS
from quick import QUICK, shorten_floor_searches
from scipy.special import bdtrc, ndtr
from scipy.stats import binomtest

import sionna_girth12 as g12

#: The code, Eb/N0 in dB, the decoder's options, and the frames of one run.
SPEED_CASES = (
    ("wimax:576,1/2", 2.5, {}, 60_000),
    ("wimax:576,1/2", 4.0, {"cn_update": "offset-minsum", "cn_schedule": "layered"}, 200_000),
    ("5g:4224,8448", 1.5, {"cn_update": "offset-minsum", "cn_schedule": "layered"}, 4_000),
)
RUNS = 3
#: From aff3ct/error_rate_references, LDPC/AWGN/BPSK/BIT_FLIPPING/: (alpha, Eb/N0) to the frame
#: errors and the frames of WBF and MWBF.
AFF3CT = {
    (0.0, 4.0): (506, 538),
    (0.0, 5.0): (504, 1039),
    (0.0, 6.0): (500, 6436),
    (0.2, 4.0): (511, 606),
    (0.2, 5.0): (503, 1605),
    (0.2, 6.0): (501, 14_511),
}
#: The check polynomial of the binary Golay code, whose shifts are the rows of its matrix.
GOLAY_CHECK = [1, 1, 1, 1, 1, 0, 0, 1, 0, 0, 1, 0, 1] + [0] * 10
#: The name, the parity-check matrix, the errors that the code corrects, and Eb/N0 in dB.
PERFECT_CODES = (
    ("Hamming (63, 57)", np.arange(1, 64) >> np.arange(6)[:, None] & 1, 1, (10, 12, 12.5)),
    ("Golay (23, 12)", np.array([np.roll(GOLAY_CHECK, row) for row in range(11)]), 3, (10, 11, 13)),
)
CURVE_ERRORS, CURVE_FRAMES, FLOOR_EFFORT = 500, 10**6, 1.0
if QUICK:
    shorten_floor_searches()
    SPEED_CASES, RUNS = (("wimax:576,1/2", 2.5, {}, 128),), 1
    CURVE_FRAMES, FLOOR_EFFORT = 16, 0.001


def wrapper(code: g12.Code, **options: object) -> Callable[..., object]:
    return partial(code.decode, early_stop=True, return_status=True, threads=1, **options)


def speed(time_kind: str) -> None:
    on_cpu_time = time_kind == "cpu"
    clock = time.process_time if on_cpu_time else time.perf_counter
    for name, ebno_db, options, frames in SPEED_CASES:
        run = partial(
            g12.simulate,
            g12.code_from(name),
            ebno_db,
            target_errors=None,
            progress=False,
            **options,
        )
        run(decoder=[None, wrapper], max_frames=128)
        for threads in (1,) if on_cpu_time else (1, None):
            seconds = {None: [], wrapper: []}
            counts = set()
            for _ in range(RUNS):
                for decoder, times in seconds.items():
                    start = clock()
                    (point,) = run(decoder=decoder, max_frames=frames, threads=threads)
                    times.append(clock() - start)
                    counts.add((point.bit_errors, point.iterations, point.undetected_errors))
            assert len(counts) == 1, counts
            share = min(seconds[None]) / min(seconds[wrapper])
            rule = options.get("cn_update", "sum-product")
            print(f"{name}, {rule}, {threads or 'all'} threads: {share:.0%} of the built-in speed")


def example_of_the_manual() -> Callable[..., object]:
    """Return the function `bit_flipping` as docs/own-decoder.md has it."""
    page = (DOCS / "own-decoder.md").read_text()
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    module = ast.parse(next(block for block in blocks if "def bit_flipping" in block))
    kept = ast.Import | ast.ImportFrom | ast.FunctionDef
    module.body = [node for node in module.body if isinstance(node, kept)]
    namespace = {"__name__": "manual"}
    exec(compile(module, "own-decoder.md", "exec"), namespace)
    return namespace["bit_flipping"]


def curve(matrix_file: str) -> None:
    points = g12.simulate(
        matrix_file,
        sorted({ebno_db for _, ebno_db in AFF3CT}),
        decoder=example_of_the_manual(),
        alpha=sorted({alpha for alpha, _ in AFF3CT}),
        target_errors=CURVE_ERRORS,
        max_frames=CURVE_FRAMES,
        batch_size=256,
    )
    for point in points:
        errors, frames = AFF3CT[point.decoder["alpha"], point.ebno_db]
        low, high = point.bler_interval
        published = binomtest(errors, frames).proportion_ci()
        print(
            f"alpha {point.decoder['alpha']}, {point.ebno_db} dB: {point.bler:.3g} "
            f"({low:.3g} to {high:.3g}); AFF3CT {errors / frames:.3g} "
            f"({published.low:.3g} to {published.high:.3g})"
        )


def syndrome_decoder(code: g12.Code, max_errors: int) -> Callable[..., object]:
    pcm = code.pcm.toarray().astype(int)
    powers = 2 ** np.arange(len(pcm))
    corrections = np.zeros((2 ** len(pcm), code.n), bool)
    for weight in range(1, max_errors + 1):
        for positions in combinations(range(code.n), weight):
            corrections[pcm[:, positions].sum(axis=1) % 2 @ powers, positions] = True

    def decode(logits: np.ndarray) -> np.ndarray:
        bits = logits > 0
        return (bits ^ corrections[bits @ pcm.T % 2 @ powers])[:, code.info_positions]

    return decode


def floor() -> None:
    for name, pcm, max_errors, ebno_dbs in PERFECT_CODES:
        code = g12.Code(pcm)
        points = g12.error_floor(
            code, ebno_dbs, decoder=syndrome_decoder, max_errors=max_errors, effort=FLOOR_EFFORT
        )
        for point in points:
            crossover = ndtr(-np.sqrt(2 * code.coderate * 10 ** (point.ebno_db / 10)))
            low, high = point.bler_interval
            print(
                f"{name}, {point.ebno_db} dB: exact {bdtrc(max_errors, code.n, crossover):.2e}, "
                f"estimate {point.bler:.2e} ({low:.2e} to {high:.2e}) {point.doubt or ''}"
            )


if __name__ == "__main__":
    parser = parser_for(__doc__)
    jobs = add_jobs(parser, {"speed": speed, "curve": curve, "floor": floor})
    jobs["speed"].add_argument("time_kind", nargs="?", choices=["cpu"])
    jobs["curve"].add_argument("matrix_file", metavar="MATRIX")
    run_job(parser)
