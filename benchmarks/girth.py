"""Error rates down to 1e-12, by girth and against 5G, for docs/girth.md and docs/against-5g.md.

    python benchmarks/girth.py [PANEL ...] [--threads N]

It runs `error_floor` for the curves that docs/data/girth.json lacks, and adds them to that file, so
it can stop and go on. All take about 40 minutes on one core. A PANEL is one plot of the figure, and
a key of `PANELS`, such as 441. With none named it takes all, and then draws the figure and prints
the tables.
"""

import dataclasses
import time
import warnings
from functools import partial
from itertools import islice

import numpy as np
import scipy.sparse as sp
from command_line import one_of, parser_for
from comparisons import layered_for
from locations import DOCS
from matplotlib import colormaps
from matplotlib.figure import Figure
from paper_comparison import exact_lift
from quick import QUICK, output, shorten_floor_searches

import sionna_girth12 as g12

DATA = output(DOCS / "data/girth.json")
SETTINGS = {"cn_schedule": "layered", "num_iter": 50, "target_bler": 1e-12, "effort": 0.125}
#: The grid is finer in the waterfall, where curves are steep.
POINTS = "1.5:4.5:0.25,5:14:0.5"
RATES, KEPT_CAUSES = (1e-4, 1e-8, 1e-12), 3


def cut_lift(girth, base, size, columns):
    code = exact_lift(girth, base, size)
    return code if columns is None else g12.Code(code.pcm[:, :columns])


def random_code(rows, columns):
    """Column weight 3, even rows and no 4-cycle: a bad column swaps a row with any other."""
    random = np.random.default_rng(0)
    ends = random.permutation(3 * columns) % rows
    while True:
        matrix = sp.csc_matrix((np.ones(3 * columns), (ends, np.arange(3 * columns) // 3)))
        shared = sp.triu(matrix.T @ matrix, 1)
        bad = np.union1d(shared.row[shared.data > 1], np.flatnonzero(matrix.getnnz(axis=0) < 3))
        if not bad.size:
            return g12.Code(matrix)
        for column in bad:
            pair = [3 * column + random.integers(3), random.integers(3 * columns)]
            ends[pair] = ends[pair[::-1]]


def lifts(base, size, girths, columns=None):
    return {f"{base}, girth {g}": partial(cut_lift, g, base, size, columns) for g in girths}


def random(rows, columns):
    return {"random": partial(random_code, rows, columns)}


def against_5g(k, n):
    return {
        "5G NR": partial(g12.nr_code, k, n),
        "design_code": partial(g12.design_code, k, n),
        "design_code, field=2": partial(g12.design_code, k, n, field=2),
    }


#: Each panel's builders, by label. A rival is cut to the length and the rate of the paper's code.
_FLOORED = {
    "441": lifts("M_14", 21, (6, 8, 10, 12))
    | lifts("STS(9)", 39, (6, 12), columns=441)
    | random(353, 441),
    "875": lifts("L(3×5)", 35, (6, 8, 10, 12))
    | lifts("M_26", 17, (6, 8), columns=858)
    | random(523, 875),
    "312": against_5g(156, 312),
    "1024": against_5g(512, 1024),
}
#: Clipping raises a floor, so those panels come again with the widest range of sum-product.
WIDE, WIDE_LLR_MAX = " wide", 40.0
PANELS = {
    **_FLOORED,
    **{panel + WIDE: builders for panel, builders in _FLOORED.items()},
    "1491": lifts("M_14", 71, (6, 8, 10, 14)) | random(1205, 1491),
    "1728": lifts("STS(9)", 144, (6, 14)) | random(1296, 1728),
    "cycle": lifts("H_26", 23, (12, 16, 20)),
}
if QUICK:
    shorten_floor_searches()
    PANELS = {
        "441": lifts("M_14", 5, (6,)) | lifts("STS(9)", 9, (6,), columns=105) | random(84, 105),
        "48": against_5g(24, 48),
        "48" + WIDE: against_5g(24, 48),
    }
    SETTINGS |= {"effort": 0.001}
    POINTS, RATES = "1,6", (1e-2, 1e-3)


def stored():
    return g12.Floors.load(DATA) if DATA.exists() else g12.Floors()


def curve_of(floors, panel, label):
    return g12.Floors(point for point in floors if point.code == f"{panel}: {label}")


def with_few_causes(point):
    return dataclasses.replace(point, causes=dict(islice(point.causes.items(), KEPT_CAUSES)))


def estimate(panel, label, threads):
    code = PANELS[panel][label]().replace(name=f"{panel}: {label}")
    settings = SETTINGS | layered_for(code)
    if panel.endswith(WIDE):
        settings["llr_max"] = WIDE_LLR_MAX
        if code.field > 2:
            settings["message_type"] = "float64"  # In float32, these messages saturate at 16.6.
    floors = g12.error_floor(code, POINTS, threads=threads, **settings)
    return g12.Floors(with_few_causes(point) for point in floors if not point.skipped)


def measure(panel, threads):
    for label in PANELS[panel]:
        if curve_of(stored(), panel, label):
            continue
        start = time.process_time()
        floors = estimate(panel, label, threads)
        (stored() + floors).to_json(DATA)
        print(floors[::2], f"{time.process_time() - start:.0f} s of CPU time", sep="\n", flush=True)


def style(label):
    """The colour tells the girth, and a dashed line marks a panel's second base."""
    named = {"random": "0.0", "5G NR": "#D55E00", "design_code": "#0072B2"}
    if "girth" not in label:
        return {"color": named.get(label, "#56B4E9"), "linestyle": ":" * (label == "random") or "-"}
    girths = (12, 16, 20) if label.startswith("H_") else (6, 8, 10, 12, 14)
    place = girths.index(int(label.split()[-1])) / (len(girths) - 1)
    return {"color": colormaps["viridis"](0.9 * (1 - place))}


def draw(floors):
    figure = Figure((13, 10), layout="constrained")
    axes = figure.subplots(3, 4, sharey=True)
    axes[2, 3].remove()
    for above, below in zip(axes[0], axes[1], strict=True):
        below.sharex(above)
    for panel, ax in zip(PANELS, axes.flat, strict=False):
        first = next(iter(PANELS[panel]))
        for label in PANELS[panel]:
            curve, look = curve_of(floors, panel, label), style(label)
            if "girth" in label and label.split(",")[0] != first.split(",")[0]:
                look["linestyle"] = "--"
            x = [point.ebno_db for point in curve]
            ax.plot(x, [point.bler for point in curve], label=label, linewidth=1.4, **look)
            bounds = np.transpose([point.bler_interval for point in curve])
            ax.fill_between(x, *bounds, color=look["color"], alpha=0.15, linewidth=0)
            doubted = [point.bler if point.doubt else np.nan for point in curve]
            ax.plot(x, doubted, "x", color=look["color"], markersize=4)
        point = curve_of(floors, panel, first)[0]
        title = f"n = {point.n}, rate {point.k / point.n:.2f}, llr_max {point.decoder['llr_max']:g}"
        ax.set(title=title, yscale="log", ylim=(1e-12, 1))
        ax.grid(color="0.9")
        ax.legend(fontsize=8, loc="upper right")
    figure.supxlabel("$E_b/N_0$ (dB)")
    figure.supylabel("estimated block error rate")
    figure.savefig(output(DOCS / "figures/floors.png"), dpi=100)


def required_db(curve, bler):
    """The Eb/N0 for that BLER, with a question mark if it rests on a point that is in doubt."""
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        (ebno_db,) = curve.ebno_at(bler).values()
    return f"{ebno_db:.2f}" + "?" * bool(doubts)


def main_cause(curve):
    kind, share = next(iter(curve[-1].causes.items()))
    return str(kind) if share >= 0.1 else "many classes"


def print_tables(floors):
    for panel in (panel for panel in PANELS if not panel.endswith(WIDE)):
        for label in PANELS[panel]:
            curve = curve_of(floors, panel, label)
            cells = [f"({curve[0].n}, {curve[0].k})", label]
            cells += [*(required_db(curve, bler) for bler in RATES), main_cause(curve)]
            if wide := curve_of(floors, panel + WIDE, label):
                cells += [required_db(wide, RATES[-1]), main_cause(wide)]
            print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("panels", nargs="*", type=one_of(PANELS))
    parser.add_argument("--threads", type=int)
    args = parser.parse_args()
    for panel in args.panels or PANELS:
        measure(panel, args.threads)
    if not args.panels:
        draw(stored())
        print_tables(stored())
