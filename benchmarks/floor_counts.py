"""Counted error rates down to about 1e-6, against which docs/floors.md checks `error_floor`.

    python benchmarks/floor_counts.py [--threads N] [--store FILE]

It simulates the codes that docs/data/floor-counts.json lacks, for a few minutes each, and adds them
to that file. The store, by default floor_counts.sqlite, lets a run stop and go on.
"""

from typing import NamedTuple

from command_line import parser_for
from locations import DOCS
from quick import QUICK, output

import sionna_girth12 as g12

COUNTS = DOCS / "data/floor-counts.json"
LAYERED = {"cn_schedule": "layered", "num_iter": 50}
FIXED_POINT = {"cn_update": "offset-minsum", "message_type": "int8", "cn_schedule": "layered"}


class Case(NamedTuple):
    code: g12.Code
    decoder: dict
    ebno_db: str
    max_frames: float


def tanner_code():
    shifts = [[5**row * 2**column % 31 for column in range(5)] for row in range(3)]
    return g12.Code.from_exponents(shifts, 31, name="Tanner")


def cases():
    normalized = {"cn_update": "normalized-minsum", "cn_schedule": "layered"}
    extended = g12.extend(g12.design_code(24, 48, field=16), 96)
    return [
        Case(tanner_code(), {"cn_update": "minsum"}, "3:8:0.5", 2e8),
        Case(g12.code_from("weight3:3,girth=12"), LAYERED, "3:6:0.5", 6e7),
        Case(g12.code_from("5g:128,256"), FIXED_POINT, "2:7:0.5", 1e8),
        Case(g12.code_from("cycle:4,girth=16"), LAYERED, "4:9:0.5", 4e7),
        Case(g12.code_from("wifi:648,5/6"), normalized, "3.5:7:0.5", 3e7),
        Case(g12.code_from("sts:9,girth=6,size=42,seed=1"), LAYERED, "2.5:7:0.5", 3e7),
        Case(extended, LAYERED, "3:8:0.5", 3e7),
        Case(g12.code_from("5g:32,64"), {"cn_schedule": "layered", "osd": 1}, "3:8:0.5", 3e7),
    ]


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--store", default="floor_counts.sqlite")
    args = parser.parse_args()
    where = {"threads": args.threads, "store": output(args.store)}
    path = output(COUNTS)
    results = g12.Results.load(path) if path.exists() else g12.Results()
    for code, decoder, ebno_db, max_frames in cases():
        if any(point.code == code.name for point in results):
            continue
        budget = {"max_frames": max_frames, "target_errors": 40, "target_bler": 1e-6}
        if QUICK:
            budget["max_frames"] = 50
        curve = g12.simulate(code, ebno_db, **budget, **where, **decoder)
        curve = g12.Results(point for point in curve if not point.skipped)
        print(curve, flush=True)
        results += curve
        results.to_json(path)


if __name__ == "__main__":
    main()
