"""`design_code` against 5G NR at the longest and the shortest sizes, for docs/against-5g.md.

    python benchmarks/design_edges.py long|short|floor

`long` and `short` print the gain in Eb/N0 at a BLER of 1e-2, and the decoding time as a multiple of
5G's. `floor` looks for an early error floor of the long codes: it prints the frame errors of 5G's
code, of the default design and of the binary one, a little past the waterfall.
"""

import math
import time
from functools import partial

from command_line import add_jobs, parser_for, run_job
from comparisons import TOLERANCE_DB, layered_for, nr_and_designs
from quick import QUICK
from timing import logits_at

import sionna_girth12 as g12

LONG = [
    *((3000, 9000), (8448, 25344), (8448, 21120), (5000, 10000), (8448, 14080), (6000, 9000)),
    *((8448, 11264), (7650, 9000), (8100, 9000), (8280, 9000), (8448, 8893)),
]
FLOOR = [(3000, 9000), (8448, 16896), (6000, 9000), (7650, 9000), (8448, 8893)]
SHORT = [
    *((12, 13), (12, 18), (12, 24), (12, 36), (20, 60), (30, 60), (45, 60), (50, 56)),
    *((114, 121), (190, 200), (380, 400), (950, 1000), (3800, 4000)),
]
#: A code that needs more than this Eb/N0 in dB counts as never reaching the BLER.
MAX_EBNO_DB = 14
FLOOR_FRAMES, TIMED_BITS = 3000, 200_000
if QUICK:
    LONG, FLOOR, SHORT = [(45, 60)], [(45, 60)], SHORT[:2]
    FLOOR_FRAMES, TIMED_BITS = 100, 0


def frame_errors(code, ebno_db):
    options = {"max_frames": FLOOR_FRAMES, "target_errors": None, **layered_for(code)}
    return g12.simulate(code, round(ebno_db, 3), **options)[0].frame_errors


def required_db(code):
    """Return the Eb/N0 for a BLER of 1e-2, or infinity if the code does not reach it."""
    (row,) = g12.required_ebno(code, 1e-2, tolerance=TOLERANCE_DB, **layered_for(code))
    return row.ebno_db if row.ebno_db < MAX_EBNO_DB else math.inf


def seconds(code, ebno_db):
    """Return the CPU time to decode a batch, as the better of two runs."""
    ebno_db = min(ebno_db, MAX_EBNO_DB)
    logits, best = logits_at(code, ebno_db, max(64, TIMED_BITS // code.n)), math.inf
    for _ in range(2):
        start = time.process_time()
        code.decode(logits, early_stop=True, threads=1, **layered_for(code))
        best = min(best, time.process_time() - start)
    return best


def table(sizes):
    print("| (n, k) | 5G needs | Field | Gain | Cost | Gain with `field=2` | Cost |")
    for k, n in sizes:
        codes = nr_and_designs(k, n)
        points = {code: required_db(code) for code in set(codes)}
        nr, cells = points[codes[0]], []
        for code in codes[1:]:
            cost = seconds(code, points[code]) / seconds(codes[0], nr)
            cells.append(f"{nr - points[code]:+.2f} | {cost:.1f}×")
        print(f"| ({n}, {k}) | {nr:.2f} | {codes[1].field} | {' | '.join(cells)} |", flush=True)


def floor():
    """Frame errors in 3,000 frames, 0.2 dB past the point where 5G has BLER 1e-2."""
    for k, n in FLOOR:
        codes = nr_and_designs(k, n)
        ebno_db = required_db(codes[0]) + 0.2
        errors = {code: frame_errors(code, ebno_db) for code in set(codes)}
        print(f"| ({n}, {k}) | {ebno_db:.2f} |", *(f"{errors[c]} |" for c in codes), flush=True)


if __name__ == "__main__":
    parser = parser_for(__doc__)
    add_jobs(parser, {"long": partial(table, LONG), "short": partial(table, SHORT), "floor": floor})
    run_job(parser)
