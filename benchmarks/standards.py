"""`design_code` against the standards' codes of the same size, for docs/standards.md.

    python benchmarks/standards.py curves [--threads N]
    python benchmarks/standards.py speed

`curves` simulates all codes with equal decoder settings, in about 35 CPU minutes. It prints the
gains, and writes its data and figure under docs/. Its counts are kept in standards.sqlite, so it
can stop and go on. `speed` prints the time to build a standard's code, and its encoder's Mbit/s.
"""

import time
from typing import NamedTuple

import numpy as np
from command_line import add_jobs, parser_for, run_job
from locations import DOCS
from matplotlib.figure import Figure
from quick import QUICK, output

import sionna_girth12 as g12

DECODER = {"cn_update": "boxplus-phi", "cn_schedule": "layered"}
STANDARD_COLOURS, OUR_COLOURS = ("#000000", "#999999"), ("#0072B2", "#D55E00")


class Case(NamedTuple):
    """One panel. Where a standard has two codes of a size, both take part."""

    standards: tuple[str, ...]
    first_db: float
    step_db: float
    max_frames: int
    bler: float = 1e-3
    osd: int | None = None  # All codes of the panel also get a curve with this order.
    num_iter: int = 1000


CASES = (
    Case(("ccsds:128,1/2",), 2.0, 0.25, 100_000, osd=3),
    Case(("ccsds:512,1/2",), 1.5, 0.25, 60_000, osd=2),
    Case(("beidou:576,1/2",), 1.4, 0.2, 60_000, osd=2),
    Case(("wifi:648,5/6",), 3.3, 0.2, 60_000, osd=2),
    Case(("beidou:1200,1/2",), 1.2, 0.1, 50_000, osd=1),
    Case(("wifi:1944,1/2",), 1.1, 0.1, 40_000, osd=1),
    Case(("wimax:2304,3/4A", "wimax:2304,3/4B"), 2.4, 0.1, 40_000, osd=1),
    Case(("dvbs2:16200,1/2",), 0.25, 0.05, 4000, bler=1e-2, num_iter=200),
    Case(("dvbs2:16200,3/4",), 1.8, 0.05, 4000, bler=1e-2, num_iter=200),
)
TIMED_CODES = ("wifi:1944,1/2", "beidou:1200,1/2", "dvbs2:64800,1/2", "dvbs2:64800,9/10")
if QUICK:
    CASES = (Case(("ccsds:128,1/2",), 0.0, 1.0, 100, bler=0.1, osd=1, num_iter=10),)
    TIMED_CODES = TIMED_CODES[:1]


def measure(code, case, osd, threads):
    points = np.round(case.first_db + case.step_db * np.arange(20), 2)
    budget = {"max_frames": case.max_frames, "target_errors": 50, "target_bler": case.bler}
    decoder = {**DECODER, "num_iter": case.num_iter, "osd": osd}
    results = g12.simulate(
        code, points, store=output("standards.sqlite"), threads=threads, **budget, **decoder
    )
    return g12.Results(point for point in results if not point.skipped)


def draw(panel, curve, colour, label, with_osd):
    points = [point for point in curve if point.frame_errors]
    x, y = np.transpose([(point.ebno_db, point.bler) for point in points])
    bars = np.abs(np.transpose([point.bler_interval for point in points]) - y)
    style = {"ls": "--", "mfc": "white"} if with_osd else {"label": label}
    panel.plot(x, y, marker="o", markersize=3.5, linewidth=1.2, color=colour, **style)
    panel.errorbar(x, y, bars, fmt="none", color=colour, linewidth=0.7)


def compare(case, panel, threads):
    """Measure and draw all curves of a case, and print a row of the table for each decoder."""
    standards = [g12.standard_code(name) for name in case.standards]
    k, n = standards[0].k, standards[0].n
    ours = [g12.design_code(k, n), g12.design_code(k, n, field=2)]
    codes, colours = standards + ours, STANDARD_COLOURS[: len(standards)] + OUR_COLOURS
    labels = [code.name.partition(" (")[0] for code in codes]
    everything = g12.Results()
    for osd in dict.fromkeys((None, case.osd)):
        measured = [measure(code, case, osd, threads) for code in codes]
        for curve, colour, label in zip(measured, colours, labels, strict=True):
            draw(panel, curve, colour, label, osd is not None)
        *theirs, best, binary = (min(curve.ebno_at(case.bler).values()) for curve in measured)
        name, required_db = case.standards[np.argmin(theirs)], min(theirs)
        gains = f"{required_db - best:+.2f} | {required_db - binary:+.2f}"
        print(f"| `{name}` | {k} | {osd or ''} | {required_db:.2f} | {ours[0].field} | {gains} |")
        everything = sum(measured, everything)
    if case.osd is not None:
        panel.plot([], [], "--", color="0.4", linewidth=1.2, label=f"with OSD, order {case.osd}")
    panel.set(title=f"n = {n}, k = {k}", yscale="log", ylim=(1e-4, 1))
    panel.grid(color="0.9")
    panel.legend(fontsize=8, loc="upper right" if case.osd else "lower left")
    return everything


def curves(threads):
    everything, figure = g12.Results(), Figure((11, 9.5), layout="constrained")
    print("| Standard | k | OSD | Needs | Field | Gain | Gain with `field=2` |")
    for case, panel in zip(CASES, figure.subplots(3, 3, sharey=True).flat, strict=not QUICK):
        everything += compare(case, panel, threads)
    figure.supxlabel("$E_b/N_0$ (dB)")
    figure.supylabel("block error rate")
    everything.to_json(output(DOCS / "data/standards.json"))
    figure.savefig(output(DOCS / "figures/standards.png"), dpi=110)


def speed():
    """The least CPU time of five rounds, of which the first reads tables and compiles."""
    for name in TIMED_CODES:
        building, encoding = [], []
        for _ in range(5):
            start = time.process_time()
            code = g12.standard_code(name)
            k = code.k  # This plans the encoder.
            building.append(time.process_time() - start)
            bits = np.random.default_rng(0).integers(0, 2, (1024, k), np.uint8)
            start = time.process_time()
            code.encode(bits)
            encoding.append(time.process_time() - start)
        print(f"{name}: {min(building) * 1e3:.0f} ms, {bits.size / min(encoding) / 1e6:.0f} Mbit/s")


if __name__ == "__main__":
    parser = parser_for(__doc__)
    jobs = add_jobs(parser, {"curves": curves, "speed": speed})
    jobs["curves"].add_argument("--threads", type=int)
    run_job(parser)
