"""The BLER of the degrees and fields among which `design_code` chooses, for docs/design-code.md.

    python benchmarks/design_rules.py binary|nonbinary [N ...]

Each length N gets four rates, and each rate one Eb/N0 a little above the normal approximation. A
column is a candidate: the degree of the heavy variable nodes or the field, and the heavy share.
"""

from collections.abc import Callable
from typing import NamedTuple

from command_line import parser_for
from quick import QUICK

import sionna_girth12 as g12
from sionna_girth12._constructions.design.nonbinary_cycle_codes import nonbinary_design
from sionna_girth12._constructions.design.repeat_accumulate import repeat_accumulate_design

LENGTHS = (96, 384, 1536, 6144)
LONG = 3000


class Family(NamedTuple):
    build: Callable[..., g12.Code]
    candidates: list[tuple[int, float]]  # The degree or the field, and the share of heavy columns.
    margin_db: float  # Above the normal approximation.
    long_margin_db: float  # The same for n above LONG.
    bits: float  # Message bits to send at most.


FAMILIES = {
    "binary": Family(
        repeat_accumulate_design,
        [(3, 0), (4, 0.6), (6, 0.3), (6, 0.5), (10, 0.2), (10, 0.35)],
        margin_db=0.85,
        long_margin_db=0.595,
        bits=2e7,
    ),
    "nonbinary": Family(
        nonbinary_design,
        [(16, 0.2), (64, 0), (64, 0.15), (256, 0), (256, 0.1)],
        margin_db=0.3,
        long_margin_db=0.3,
        bits=3e6,
    ),
}
if QUICK:
    LENGTHS = (96,)
    FAMILIES = {name: family._replace(bits=2000) for name, family in FAMILIES.items()}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("lengths", nargs="*", type=int, default=LENGTHS)
    args = parser.parse_args()
    build, candidates, margin, long_margin, bits = FAMILIES[args.family]
    print(f"{'n':>5} {'k':>5} {'dB':>5}", *(f"{each!s:>11}" for each in candidates))
    for n in args.lengths:
        for k in (n // 3, n // 2, 3 * n // 4, 9 * n // 10):
            ebno_db = g12.normal_approximation(k, n, 1e-3) + (long_margin if n > LONG else margin)
            codes = [build(k, n, *each, 0, name=str(each)) for each in candidates]
            options = {"num_iter": 50, "cn_schedule": "layered", "max_frames": int(bits / k)}
            points = [g12.simulate(code, ebno_db, threads=1, **options)[0] for code in codes]
            print(f"{n:5} {k:5} {ebno_db:5.2f}", *(f"{p.bler:11.1e}" for p in points), flush=True)


if __name__ == "__main__":
    main()
