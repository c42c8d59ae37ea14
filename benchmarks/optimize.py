"""The gain of `optimize_code` over 5G NR, Wi-Fi and IEEE 802.3an, for docs/optimize.md.

    python benchmarks/optimize.py counted             BLERs down to 1e-4, in about 6 CPU minutes
    python benchmarks/optimize.py floors              BLERs of 1e-9, in about 3
    python benchmarks/optimize.py standards MATRIX    BLERs of 1e-12, in about 3
    python benchmarks/optimize.py report              print the table, and draw the figure

MATRIX is that of 802.3an: dec/LDPC/10GBPS-ETHERNET_1723_2048.alist in aff3ct/configuration_files.
Each case is added to docs/data/optimize.json, and skipped if it is there. Both sides get the same
decoder, and the standard's code gets its layers in the optimized order. The codes are measured on
other noise than the search saw.
"""

import json
import sys
import time
from functools import partial
from typing import NamedTuple

from command_line import add_jobs, parser_for, run_job
from locations import DOCS
from matplotlib.figure import Figure
from quick import QUICK, output, shorten_floor_searches

import sionna_girth12 as g12

RESULTS = DOCS / "data/optimize.json"
SEED = 1001
SEARCH_EFFORT, FLOOR_EFFORT = 1.0, 0.125
FLOOR_POINTS = "2:12:0.25"
#: The tolerance of a counted Eb/N0 in dB: for a BLER of 1e-2, and for a lower one.
TOLERANCE_DB, TOLERANCE_DB_AT_LOW_BLER = 0.02, 0.05
LOWEST_COUNTED_BLER = 1e-4


class Case(NamedTuple):
    n: int
    k: int
    schedule: str
    num_iter: int
    bler: float = 1e-2
    rival: str = "5G NR"


#: The decoders of the figure, all at the size (1024, 512).
DECODERS = (("layered", 2), ("layered", 5), ("flooding", 20))
COUNTED = (
    Case(9984, 8448, "layered", 2),
    Case(9984, 8448, "layered", 5),
    Case(8448, 6336, "flooding", 20),
    Case(8448, 4224, "layered", 5),
    *(Case(1024, 512, *decoder, bler) for bler in (1e-2, 1e-4) for decoder in DECODERS),
    Case(192, 64, "flooding", 20),
    Case(256, 230, "flooding", 20),
)
FLOORS = tuple(Case(1024, 512, *decoder, 1e-9) for decoder in reversed(DECODERS))
WIFI = Case(1944, 1620, "layered", 10, 1e-12, "Wi-Fi")
ETHERNET = Case(2048, 1723, "layered", 10, 1e-12, "802.3an")
if QUICK:
    shorten_floor_searches()
    COUNTED = (Case(192, 64, "flooding", 5),)
    FLOORS = (Case(192, 64, "layered", 2, 1e-5),)
    WIFI, ETHERNET = WIFI._replace(bler=1e-2), ETHERNET._replace(bler=1e-2)
    SEARCH_EFFORT, FLOOR_EFFORT, FLOOR_POINTS, TOLERANCE_DB = 0.001, 0.001, "3:9:2", 1.0


def load_results(path):
    """Return the rows of a file of results by their case."""
    rows = json.loads(path.read_text()) if path.exists() else []
    return {Case(*(row[name] for name in Case._fields)): row for row in rows}


def required_db(code, bler, decoder):
    """Return the Eb/N0 that a code needs, with its interval or with the curve of its estimates."""
    common = {"seed": SEED, "threads": 1, **decoder}
    if bler >= LOWEST_COUNTED_BLER:
        tolerance = TOLERANCE_DB_AT_LOW_BLER if bler < 1e-2 else TOLERANCE_DB
        (row,) = g12.required_ebno(code, bler, tolerance=tolerance, **common)
        return {"ebno_db": round(row.ebno_db, 3), "interval": [round(x, 3) for x in row.interval]}
    floors = g12.error_floor(code, FLOOR_POINTS, target_bler=bler, effort=FLOOR_EFFORT, **common)
    (ebno_db,) = floors.ebno_at(bler).values()
    curve = [
        {
            "ebno_db": point.ebno_db,
            "bler": float(f"{point.bler:.3g}"),
            "cross_check": point.cross_check and float(f"{point.cross_check:.3g}"),
            "doubt": point.doubt,
        }
        for point in floors
        if point.bler > 0  # The skipped points have NaN.
    ]
    return {"ebno_db": round(ebno_db, 3), "curve": curve}


def measure(case, rival=None):
    """Optimize a code for this case, and add its Eb/N0 and the rival's to the results."""
    path = output(RESULTS)
    if case in load_results(path):
        return
    rival = rival or g12.nr_code(case.k, case.n)
    decoder = {"cn_schedule": case.schedule, "num_iter": case.num_iter}
    start = time.process_time()
    code = g12.optimize_code(
        case.k,
        case.n,
        bler=case.bler,
        max_edges=rival.pcm.nnz,
        effort=SEARCH_EFFORT,
        threads=1,
        **decoder,
    )
    seconds = round(time.process_time() - start)
    best_order = {"layer_order": "optimized"} if case.schedule == "layered" else {}
    row = case._asdict() | {
        "code": code.name,
        "search_seconds": seconds,
        "edges": code.pcm.nnz,
        "rival_edges": rival.pcm.nnz,
        "ours": required_db(code, case.bler, decoder),
        "theirs": required_db(rival, case.bler, decoder | best_order),
    }
    rows = [*load_results(path).values(), row]
    path.write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n")
    print(table_line(row), flush=True)


def gain(row):
    return row["theirs"]["ebno_db"] - row["ours"]["ebno_db"]


def table_line(row):
    cells = (
        f"({row['n']}, {row['k']})",
        f"{row['schedule']}, {row['num_iter']}",
        f"{row['bler']:g}",
        row["rival"],
        f"{row['theirs']['ebno_db']:.2f}",
        f"{row['ours']['ebno_db']:.2f}",
        f"{gain(row):+.2f}",
        f"{row['edges'] / row['rival_edges']:.2f}",
        f"{row['search_seconds']} s",
    )
    return f"| {' | '.join(cells)} |"


def draw(results):
    figure = Figure((9, 3.9), layout="constrained")
    gains, curves = figure.subplots(1, 2)
    for (schedule, num_iter), colour in zip(
        DECODERS, ("#0072B2", "#009E73", "#CC79A7"), strict=True
    ):
        cases = [case for case in results if case[:4] == (1024, 512, schedule, num_iter)]
        cases.sort(key=lambda case: case.bler)
        label = f"{num_iter} iterations, {schedule}"
        values = [gain(results[case]) for case in cases]
        gains.semilogx([case.bler for case in cases], values, "o-", color=colour, label=label)
    gains.axhline(0, color="0.3", linewidth=0.8)
    gains.invert_xaxis()
    gains.set(xlabel="Target BLER", ylabel="Gain (dB)", title="Against 5G NR at (1024, 512)")

    for rival, colour in ((ETHERNET.rival, "#D55E00"), (WIFI.rival, "#0072B2")):
        (case,) = (each for each in results if each.rival == rival)
        size = f"({case.n}, {case.k})"
        for side, name, style in (("theirs", case.rival, "--"), ("ours", "optimized", "-")):
            curve = results[case][side]["curve"]
            points = [point["ebno_db"] for point in curve], [point["bler"] for point in curve]
            curves.semilogy(*points, style, color=colour, label=f"{name} {size}")
    curves.axhline(1e-12, color="0.3", linewidth=0.8)
    curves.set(xlabel="Eb/N0 (dB)", ylabel="BLER", xlim=(3, None), ylim=(1e-13, 1))
    curves.set_title("Built for 10⁻¹², with 10 layered iterations")
    for panel in (gains, curves):
        panel.grid(color="0.9")
        panel.legend(frameon=False)
    figure.savefig(output(DOCS / "figures/optimize.png"), dpi=120)


def against_5g(cases):
    for case in cases:
        measure(case)


def against_standards(matrix):
    ethernet = g12.load(matrix)
    if (ethernet.n, ethernet.k) != (ETHERNET.n, ETHERNET.k):
        sys.exit(f"{matrix} holds a ({ethernet.n}, {ethernet.k}) code, not 802.3an's (2048, 1723)")
    measure(WIFI, g12.standard_code("wifi:1944,5/6"))
    measure(ETHERNET, ethernet)


def report():
    results = load_results(RESULTS)
    print(*map(table_line, results.values()), sep="\n")
    draw(results)


if __name__ == "__main__":
    parser = parser_for(__doc__)
    jobs = add_jobs(
        parser,
        {
            "counted": partial(against_5g, COUNTED),
            "floors": partial(against_5g, FLOORS),
            "standards": against_standards,
            "report": report,
        },
    )
    jobs["standards"].add_argument("matrix")
    run_job(parser)
