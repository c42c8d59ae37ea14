"""Time and memory for the rank and the encoder of ever longer lifts of M_14, for docs/lifts.md.

    python benchmarks/growth.py

Each length runs in a new process, so that the peak memory is its own. The last line sends eight
frames through a `Link` with the lift of girth 20. Run it on an idle machine.
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from command_line import parser_for
from quick import QUICK

import sionna_girth12 as g12

LIFTING_SIZES = (48, 480, 1440, 4800, 9600)
LINK_GIRTH = 20
if QUICK:
    LIFTING_SIZES, LINK_GIRTH = (48,), 8


def peak_gb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20  # Linux counts KiB.


def encoder(size):
    g12.weight3_code(4).encode(np.zeros(24))  # Load the kernels.
    code = g12.lift(g12.weight3_code(3), 8, size)
    start = time.perf_counter()
    code.encode(np.ones((64, code.k)))
    return f"| {code.n:,} | {code.k:,} | {time.perf_counter() - start:.2f} s | {peak_gb():.2f} GB |"


def link(girth):
    code, start = g12.lift(g12.weight3_code(3), girth), time.perf_counter()
    bits, estimates = g12.Link(code, num_iter=50, early_stop=True)(8, 2.5)
    wrong = np.count_nonzero(bits != estimates)
    seconds = time.perf_counter() - start
    return (
        f"Link, girth {girth}, n = {code.n:,}: {wrong} errors, {seconds:.0f} s, {peak_gb():.1f} GB"
    )


if __name__ == "__main__":
    parser_for(__doc__).parse_args()
    print("| n | k | Rank, encoder and 64 words | Peak memory |")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        print(*fresh.map(encoder, LIFTING_SIZES), sep="\n")
        print(fresh.submit(link, LINK_GIRTH).result())
