"""What `layer_order="optimized"` gains for 5G NR at 50 iterations, for docs/against-5g.md.

    python benchmarks/order_against_5g.py

Both orders decode the same frames, near the Eb/N0 that 5G needs, so that little noise is left in
the ratio of their errors. The curve's slope turns that ratio into dB. It takes two CPU minutes.
"""

import math
from typing import NamedTuple

from command_line import parser_for
from comparisons import LAYERED
from quick import QUICK

import sionna_girth12 as g12


class Case(NamedTuple):
    n: int
    k: int
    ebno_db: float
    frames: int
    bits: int = 1
    osd: int | None = None


CASES = (
    Case(128, 64, 3.6, 200_000),
    Case(128, 64, 2.8, 100_000, osd=2),
    Case(312, 156, 2.7, 150_000),
    Case(312, 156, 7.2, 20_000, bits=6),
    Case(1152, 96, 1.3, 20_000),
    Case(64, 58, 7.8, 200_000),
    Case(256, 192, 4.25, 150_000),
    Case(1024, 341, 1.35, 50_000),
    Case(1024, 512, 1.8, 50_000),
    Case(1024, 922, 4.7, 50_000),
    Case(8448, 2816, 0.2, 2000),
    Case(8448, 4224, 0.8, 2000),
    Case(8448, 7603, 3.8, 3000),
)
if QUICK:
    CASES = (Case(128, 64, 2.0, 500),)


def compare(case):
    code = g12.nr_code(case.k, case.n)
    options = LAYERED | {"num_bits_per_symbol": case.bits, "osd": case.osd}
    default, optimized = g12.simulate(
        code,
        case.ebno_db,
        layer_order=[None, "optimized"],
        max_frames=case.frames,
        target_errors=None,
        **options,
    )
    step_db = 5 / math.sqrt(case.k + 50)  # The BLER is a few times higher there.
    (earlier,) = g12.simulate(code, case.ebno_db - step_db, **options)
    slope = math.log(earlier.bler / default.bler) / step_db
    gain_db = math.log(default.bler / optimized.bler) / slope
    name = f"({case.n}, {case.k})" + ", 64-QAM" * (case.bits == 6) + ", OSD" * bool(case.osd)
    errors = f"{default.frame_errors} | {optimized.frame_errors}"
    saving = 1 - optimized.iterations / default.iterations
    print(f"| {name} | {default.bler:.0e} | {errors} | {gain_db:+.3f} | {saving:.0%} |", flush=True)


if __name__ == "__main__":
    parser_for(__doc__).parse_args()
    print("| (n, k) | BLER | Errors | Optimized | Gain | Fewer iterations |")
    for case in CASES:
        compare(case)
