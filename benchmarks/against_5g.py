"""The gain of `design_code` over 5G NR, by length and rate, for docs/against-5g.md.

    python benchmarks/against_5g.py map [--threads N]
    python benchmarks/against_5g.py cost

`map` finds the Eb/N0 that each code needs for a BLER of 1e-3. It prints the table, and writes its
data and figure under docs/. Its counts are kept in against_5g.sqlite, so it can stop and go on.
`cost` times the decoders on one thread at those Eb/N0, so run it on an idle machine.
"""

import math
import time
from itertools import product

import numpy as np
from command_line import add_jobs, parser_for, run_job
from comparisons import (
    TOLERANCE_DB,
    layered_for,
    load_requirements,
    nr_and_designs,
    save_requirements,
)
from locations import DOCS
from matplotlib.figure import Figure
from quick import QUICK, output
from timing import logits_at

import sionna_girth12 as g12

DATA = DOCS / "data/design-map.csv"
STORE = "against_5g.sqlite"
LENGTHS = (64, 256, 1024, 4096, 8448)
RATES = {"1/3": 1 / 3, "1/2": 1 / 2, "3/4": 3 / 4, "9/10": 9 / 10}
BLER = 1e-3
#: A timed batch has about this many bits.
TIMED_BITS = 200_000
if QUICK:
    LENGTHS, BLER, TIMED_BITS = (64,), 0.1, 0


def gain_map(threads):
    """Print the table of gains, and write its data and its figure."""
    search = {"tolerance": TOLERANCE_DB, "store": output(STORE), "threads": threads}
    everything, gains = g12.Requirements(), {}
    print("| (n, k) | 5G needs | Field | Gain | Binary gain | Left to the limit |")
    for n, rate in product(LENGTHS, RATES):
        codes = nr_and_designs(round(n * RATES[rate]), n)
        found = [g12.required_ebno(code, BLER, **search, **layered_for(code)) for code in codes]
        nr, best, binary = (rows[0].ebno_db for rows in found)
        limit = g12.normal_approximation(codes[0].k, n, BLER)
        gains[n, rate] = nr - best, nr - binary
        cells = f"{nr:.2f} | {codes[1].field} | {nr - best:+.2f} | {nr - binary:+.2f}"
        print(f"| ({n}, {codes[0].k}) | {cells} | {best - limit:.2f} |", flush=True)
        everything = sum(found, everything)
    save_requirements(everything, DATA)
    draw(gains)


def draw(gains):
    figure = Figure((6.4, 4), layout="constrained")
    panel = figure.subplots()
    for rate, colour in zip(RATES, ("#0072B2", "#D55E00", "#009E73", "#CC79A7"), strict=True):
        best, binary = np.transpose([gains[n, rate] for n in LENGTHS])
        panel.plot(LENGTHS, best, "o-", color=colour, markersize=4, label=f"rate {rate}")
        panel.plot(LENGTHS, binary, "s:", color=colour, markersize=3, mfc="white")
    panel.plot([], [], "s:", color="0.4", markersize=3, mfc="white", label="with field=2")
    panel.axhline(0, color="black", linewidth=0.8)
    panel.set(
        xscale="log",
        xlabel="block length n (bits)",
        ylabel="gain over 5G NR at BLER $10^{-3}$ (dB)",
    )
    panel.set_xticks(LENGTHS, LENGTHS)
    panel.minorticks_off()
    panel.grid(color="0.9")
    panel.legend(ncols=2)
    figure.savefig(output(DOCS / "figures/design-map.png"), dpi=130)


def cost():
    """Print the decoding times of our two codes as multiples of 5G's, each the best of three."""
    required_db = {row["code"]: float(row["ebno_db"]) for row in load_requirements(DATA)}
    for n, rate in product(LENGTHS, RATES):
        codes = nr_and_designs(round(n * RATES[rate]), n)
        seconds = [math.inf] * len(codes)
        for _, (index, code) in product(range(3), enumerate(codes)):
            logits = logits_at(code, required_db[code.name], max(96, TIMED_BITS // n))
            start = time.perf_counter()
            code.decode(logits, early_stop=True, threads=1, **layered_for(code))
            seconds[index] = min(seconds[index], time.perf_counter() - start)
        print(f"({n}, {codes[0].k}):", *(f"{each / seconds[0]:.1f}×" for each in seconds[1:]))


if __name__ == "__main__":
    parser = parser_for(__doc__)
    jobs = add_jobs(parser, {"map": gain_map, "cost": cost})
    jobs["map"].add_argument("--threads", type=int)
    run_job(parser)
