"""The time of `trapping_sets`, and of `girth12 info` on large codes, for docs/analysis.md.

    python benchmarks/analysis.py

The first rows give the number of trapping sets found and the seconds. The others give the seconds
of `girth12 info`, and what it left out as too costly. Run it on an idle machine.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from command_line import parser_for
from quick import QUICK, first_if_quick

import sionna_girth12 as g12

#: The shifts of a (3, 6) code of girth 10, for circulants of size 20,000.
SHIFTS = [
    [19231, 16588, 15605, 18332, 10788, 19022],
    [19551, 19188, 8763, 14018, 15126, 10084],
    [11954, 10025, 7413, 6233, 18998, 16494],
]
NR_CODE = "5g:8448,25344"
if QUICK:
    NR_CODE = "5g:20,40"


def shuffled(code):
    """Return its matrix with the columns in random order, which hides any circulants."""
    return code.pcm[:, np.random.default_rng(0).permutation(code.n)]


def info(source):
    """Time the whole command, with Python's start and the reading of the file."""
    command, start = [sys.executable, "-m", "sionna_girth12", "info", source], time.perf_counter()
    facts = json.loads(subprocess.run([*command, "--json"], capture_output=True, check=True).stdout)
    return f"{time.perf_counter() - start:.1f} s | {', '.join(facts['left_out']) or 'nothing'}"


def info_table(folder):
    files = {
        "dvbs2.alist": g12.standard_code("dvbs2:64800,1/2").pcm,
        "regular.alist": shuffled(g12.Code.from_exponents(SHIFTS, 20_000)),
        "girth20.alist": shuffled(g12.code_from("weight3:3,girth=20")),
        "dense.npy": np.random.default_rng(0).integers(0, 2, (3072, 6144), np.uint8),
    }
    if QUICK:
        files = {"small.alist": shuffled(g12.weight3_code(3))}
    info("weight3:3,girth=10")  # Compile the kernels.
    print(f"| {NR_CODE} | {info(NR_CODE)} |")
    for name, matrix in files.items():
        g12.save(g12.Code(matrix), folder / name)
        print(f"| {name} | {info(folder / name)} |", flush=True)


def trapping_table():
    tanner = g12.Code.from_exponents(np.outer([1, 5, 25], [1, 2, 4, 8, 16]) % 31, 31, name="Tanner")
    # Each search has a code, and the most variable nodes and unsatisfied checks of a set.
    searches = [
        (tanner, 10, 4),
        (tanner, 12, 4),
        (g12.standard_code("wifi:648,1/2"), 10, 3),
        (g12.code_from("weight3:3,girth=12"), 14, 6),
    ]
    g12.trapping_sets(tanner, 4, 4)  # Compile the kernels.
    for code, *limits in first_if_quick(searches):
        start = time.perf_counter()
        count = len(g12.trapping_sets(code, *limits))
        print(f"| {code.name} | {limits} | {count:,} | {time.perf_counter() - start:.2f} s |")


if __name__ == "__main__":
    parser_for(__doc__).parse_args()
    trapping_table()
    with tempfile.TemporaryDirectory() as folder:
        info_table(Path(folder))
