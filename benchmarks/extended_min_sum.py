"""The speed and the error rates of extended min-sum on BeiDou's (576, 288) code.

    python benchmarks/extended_min_sum.py            the speed on one core of an idle machine
    python benchmarks/extended_min_sum.py PEER       the same, beside another decoder's
    python benchmarks/extended_min_sum.py --rates    the error rates, which take a few minutes

docs/speed.md uses the speeds, and docs/nonbinary.md the error rates.

PEER is the executable of Lab-STICC's decoder (github.com/Lab-STICC-UBS/NB_LDPC_FB_public), with
its default matrix format. Each side is timed in CPU time for its whole simulation: messages,
encoder, BPSK on AWGN and a layered decoder with early stop. The peer's start-up is subtracted.
The decoders run in alternation, three times each, and a speed is the median of the three.
"""

import re
import resource
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from command_line import parser_for
from quick import QUICK

import sionna_girth12 as g12

CODE = g12.standard_code("beidou:576,1/2")
NUM_ITER = 20
EMS = {"cn_update": "extended-minsum", "list_size": 20, "offset": 0.75}
TIMED_DECODERS = {
    "EMS, float32": EMS,
    "EMS, int16": EMS | {"message_type": "int16"},
    "EMS, int8": EMS | {"message_type": "int8"},
    "sum-product": {},
}
TIMED_EBNO_DB = 1.75
TIMED_FRAMES = 10_000
TURNS = 3
#: The peer's best offset, and its limit on the steps of an elementary check node. Its LLRs are
#: not divided by the noise variance, so its offsets are about 2/3 of ours.
PEER_OFFSET = 0.5
PEER_OPERATIONS = 25
PEER_FRAMES = 4000  # It also stops at 40 frame errors.
#: The most frames for a point of the error rates.
MAX_FRAMES = 200_000
if QUICK:
    TIMED_FRAMES, PEER_FRAMES, MAX_FRAMES = 16, 100, 16


class Run(NamedTuple):
    frames: int
    frame_errors: int
    seconds: float


def run_ours(options, frames):
    start = time.process_time()
    variance = 1 / (2 * CODE.coderate * 10 ** (TIMED_EBNO_DB / 10))
    random = np.random.default_rng(0)
    bits = random.integers(0, 2, (frames, CODE.k), np.uint8)
    noise = random.standard_normal((frames, CODE.n), np.float32) * variance**0.5
    logits = (noise + 2 * CODE.encode(bits) - 1) * (2 / variance)
    decoded = CODE.decode(
        logits, cn_schedule="layered", num_iter=NUM_ITER, early_stop=True, threads=1, **options
    )
    return Run(frames, (decoded != bits).any(axis=1).sum(), time.process_time() - start)


def peer_matrix_text():
    """The layout KN: sizes, degrees, and each row's columns from 1 with their exponents.

    The peer and the standard count powers of α, which is 1/x in the field of `CODE`.
    """
    powers = [1]
    while len(powers) < 63:
        powers.append((powers[-1] ^ CODE.polynomial if powers[-1] & 1 else powers[-1]) >> 1)
    matrix = CODE.coefficients.toarray()
    lines = [[*matrix.shape[::-1], 64], (matrix > 0).sum(axis=0), (matrix > 0).sum(axis=1)]
    for row in matrix:
        lines.append([f"{j + 1} {powers.index(row[j])}" for j in np.flatnonzero(row)])
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def run_peer(executable, frames):
    size = EMS["list_size"]
    # It makes one iteration fewer than it is told to.
    arguments = (frames, NUM_ITER + 1, "h", TIMED_EBNO_DB, size, size, PEER_OFFSET, PEER_OPERATIONS)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "h").write_text(peer_matrix_text())
        Path(folder, "data").mkdir()  # It appends its result to a file there.
        start = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        command = [executable.resolve(), *map(str, arguments)]
        printed = subprocess.check_output(command, cwd=folder, stdin=subprocess.DEVNULL, text=True)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - start
    frame_errors, counted = map(int, re.findall(r"FER= (\d+) / (\d+)", printed)[-1])
    return Run(min(counted, frames), frame_errors, seconds)


def run_peer_without_start_up(executable):
    run = run_peer(executable, PEER_FRAMES)
    return run._replace(seconds=run.seconds - run_peer(executable, 1).seconds)


def median_runs(decoders):
    """Run the decoders in alternation, and return each one's run of median speed."""
    turns = [{name: run() for name, run in decoders.items()} for _ in range(TURNS)]
    medians = {}
    for name in decoders:
        runs = sorted((turn[name] for turn in turns), key=lambda run: run.frames / run.seconds)
        medians[name] = runs[TURNS // 2]
    return medians


def print_speeds(peer):
    decoders = {} if peer is None else {"Lab-STICC": partial(run_peer_without_start_up, peer)}
    for name, options in TIMED_DECODERS.items():
        run_ours(options, 64)  # Compiles.
        decoders[name] = partial(run_ours, options, TIMED_FRAMES)
    runs = median_runs(decoders)
    rates = {name: run.frames / run.seconds for name, run in runs.items()}
    baseline = next(iter(rates.values()))
    print("| Decoder | Frame errors | Frames a second | Ratio |\n|---|---|---|---|")
    for name, run in runs.items():
        errors = f"{run.frame_errors} in {run.frames:,}"
        print(f"| {name} | {errors} | {rates[name]:,.0f} | {rates[name] / baseline:.1f} |")


def print_error_rates():
    in_int8 = EMS | {"message_type": "int8"}
    short_list = in_int8 | {"list_size": 12, "offset": 1.25}
    decoders = [{}, {"cn_update": "extended-minsum"}, in_int8, short_list]
    results = g12.simulate(
        CODE,
        [1.5, 1.75, 2.0, 2.25],
        decoders=decoders,
        cn_schedule="layered",
        num_iter=NUM_ITER,
        target_errors=200,
        max_frames=MAX_FRAMES,
    )
    print(results)


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("peer", nargs="?", type=Path, help="Lab-STICC's executable")
    parser.add_argument("--rates", action="store_true", help="measure the error rates instead")
    parsed = parser.parse_args()
    if parsed.rates and parsed.peer:
        parser.error("--rates measures only our decoders; give it without PEER")
    if parsed.rates:
        print_error_rates()
    else:
        print_speeds(parsed.peer)
