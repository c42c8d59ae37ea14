"""The time of a newcomer's first simulation, which compiles the kernels, for docs/install.md.

    python benchmarks/first_run.py CHECKOUT [TURNS]

CHECKOUT is the folder of another version to compare with, such as the last release, or "." for this
one. Each runs the command twice, at first with no compiled kernel on disk. The script prints the
medians over the turns, by default 3. CPU time is the steadier figure on a busy machine.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from command_line import checkout, parser_for
from quick import QUICK

#: An installer writes the bytecode, so that is not part of a first run.
WRITE_BYTECODE = "import sionna_girth12._cli, numba; numba.njit(lambda: 0)()"
COMMAND = ["-m", "sionna_girth12", "simulate", "weight3:6", "cycle:6", "--ebno", "2:5:0.5"]
HERE = Path(__file__).resolve().parents[1]
TURNS = 3
if QUICK:
    COMMAND, TURNS = ["-m", "sionna_girth12", "simulate", "--help"], 1  # It compiles nothing.


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(root, bytecode, kernels, *arguments):
    """The CPU and the elapsed seconds of Python with these arguments and these two caches."""
    environment = os.environ | {
        "PYTHONPATH": str(root),
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": bytecode,
        "NUMBA_CACHE_DIR": kernels,
    }
    command = [sys.executable, *arguments]
    cpu, start = children_cpu(), time.perf_counter()
    subprocess.run(command, cwd=kernels, env=environment, check=True, capture_output=True)
    return children_cpu() - cpu, time.perf_counter() - start


def first_and_second(root, bytecode):
    with tempfile.TemporaryDirectory() as kernels:
        python = partial(run, root, bytecode, kernels)
        python("-c", WRITE_BYTECODE)
        return *python(*COMMAND), *python(*COMMAND)


def main(other, turns):
    with tempfile.TemporaryDirectory() as bytecode:
        measured = [
            [first_and_second(root, bytecode) for root in (other, HERE)] for _ in range(turns)
        ]
    print("| Seconds | The other | This checkout | Ratio |\n|---|---|---|---|")
    names = "First run, CPU", "First run, elapsed", "Second run, CPU", "Second run, elapsed"
    for i, name in enumerate(names):
        theirs, ours = (statistics.median(turn[side][i] for turn in measured) for side in (0, 1))
        print(f"| {name} | {theirs:.1f} | {ours:.1f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("checkout", type=checkout)
    parser.add_argument("turns", nargs="?", type=int, default=TURNS)
    args = parser.parse_args()
    main(args.checkout, args.turns)
