"""The comparison in section IV of the paper, simulated for docs/paper-comparison.md.

    python benchmarks/paper_comparison.py [--threads N]

It sets lifts of M_14 against those of STS(9), and lifts of M_26 against those of L(3 × 5), at equal
girth. It prints the Eb/N0 that each needs, and writes its data and figure under docs/. Its counts
are kept in paper_comparison.sqlite, so it can stop and go on.
"""

import math
from itertools import count

from command_line import parser_for
from locations import DOCS
from matplotlib.figure import Figure
from quick import QUICK, output

import sionna_girth12 as g12

STORE = "paper_comparison.sqlite"
BASES = {"M_14": "weight3:3", "STS(9)": "sts:9", "M_26": "weight3:4", "L(3×5)": "lattice:3,5"}
BASES["H_26"] = "cycle:4"
#: Each comparison: the girth, the paper's lift, and its rival at equal length and at equal size.
COMPARISONS = [
    (10, ("M_14", 48), ("STS(9)", 84), ("STS(9)", 48)),
    (12, ("M_14", 48), ("STS(9)", 84), ("STS(9)", 48)),
    (14, ("M_14", 180), ("STS(9)", 315), ("STS(9)", 180)),
    (8, ("M_26", 25), ("L(3×5)", 52), ("L(3×5)", 25)),
    (10, ("M_26", 50), ("L(3×5)", 104), ("L(3×5)", 50)),
    (12, ("M_26", 100), ("L(3×5)", 208), ("L(3×5)", 100)),
]
SETTINGS = {"num_iter": 50, "cn_schedule": "layered", "target_errors": 50, "target_bler": 1e-5}
POINTS, MAX_FRAMES = "1:9:0.25", 1_000_000
if QUICK:
    COMPARISONS = [(6, ("M_14", 4), ("STS(9)", 7), ("STS(9)", 4))]
    POINTS, MAX_FRAMES = "1:9:1", 2000


def name(girth, base, size):
    return f"{base} Z={size} g={girth}"


def exact_lift(girth, base, size):
    """The first seed's lift whose girth is no more than asked for."""
    lifts = (g12.lift(g12.code_from(BASES[base]), girth, size, s, time_limit=None) for s in count())
    return next(code for code in lifts if code.girth == girth).replace(name=name(girth, base, size))


def curves(results, cases):
    return g12.Results(p for case in cases for p in results if p.code == name(*case))


def required_db(curve, bler, offset_db=0.0):
    """Return the Eb/N0 for a BLER as text. If the curve ends without errors, it is a bound."""
    (ebno_db,) = curve.ebno_at(bler).values()
    if math.isnan(ebno_db):
        return f"< {curve[-1].ebno_db + offset_db:.2f}"
    return f"{round(ebno_db, 2) + offset_db:.2f}"


def report(results):
    groups = [[(girth, *lift) for lift in lifts] for girth, *lifts in COMPARISONS]
    print("| Girth | Lift | (n, k) | Rate | Threshold | 1e-3 | 1e-5 | Es/N0 at 1e-3 |")
    for girth, base, size in (case for group in groups for case in group):
        curve = curves(results, [(girth, base, size)])
        n, k = curve[0].n, curve[0].k
        limit = g12.threshold(g12.code_from(BASES[base]), coderate=k / n)
        esno_db = required_db(curve, 1e-3, offset_db=10 * math.log10(k / n))
        code = f"{girth} | {base}, Z = {size} | ({n}, {k}) | {k / n:.3f} | {limit:.2f}"
        print(f"| {code} | {required_db(curve, 1e-3)} | {required_db(curve, 1e-5)} | {esno_db} |")

    figure = Figure((13, 8), layout="constrained")
    for panel, group in zip(figure.subplots(2, 3).flat, groups, strict=not QUICK):
        curves(results, group).plot(ax=panel, metric="bler", title=f"girth {group[0][0]}")
    figure.savefig(output(DOCS / "figures/paper-comparison.png"), dpi=100)


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--threads", type=int)
    threads = parser.parse_args().threads
    cases = [(girth, *lift) for girth, *lifts in COMPARISONS for lift in lifts]
    codes = [exact_lift(*case) for case in cases]
    options = {"max_frames": MAX_FRAMES, "store": output(STORE), "threads": threads}
    results = g12.simulate(codes, POINTS, **SETTINGS, **options)
    results = g12.Results(point for point in results if not point.skipped)
    results.to_json(output(DOCS / "data/paper-comparison.json"))
    report(results)


if __name__ == "__main__":
    main()
