"""The time that Dask adds to each chunk of a simulation, for docs/simulation.md.

    python benchmarks/cluster.py

It starts a scheduler and two workers on this machine, and gives them chunks with next to no work.
From that follows how many threads one client keeps busy, for three codes. It needs the extra
`cluster` and an idle machine.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from command_line import parser_for
from distributed import Client
from quick import QUICK

import sionna_girth12 as g12
from sionna_girth12._channel.settings import ChannelSettings
from sionna_girth12._studies.curve_decoder import CurveDecoder
from sionna_girth12._studies.monte_carlo.curve import MonteCarloCurve

NUM_CHUNKS = 1000
#: Each code, and the Eb/N0 in dB at which a chunk of its frames is timed.
CODES = (("weight3:12", 7.0), ("weight3:3,girth=12", 5.0), ("cycle:4,field=64", 3.5))
TIMED_FRAMES = 50_000
if QUICK:
    NUM_CHUNKS, CODES, TIMED_FRAMES = 20, CODES[:1], 100


def main():
    parser_for(__doc__).parse_args()
    local = {"host": "127.0.0.1", "dashboard_address": None}
    points = np.linspace(10, 11, NUM_CHUNKS)  # One chunk each, with next to no work in it.
    with (
        Client(n_workers=2, threads_per_worker=1, **local) as client,
        tempfile.TemporaryDirectory() as folder,
    ):
        g12.simulate("cycle:3", points[:20], max_frames=1, executor=client, progress=False)
        wall, cpu = time.perf_counter(), time.process_time()
        store = Path(folder) / "store"
        g12.simulate("cycle:3", points, max_frames=1, executor=client, store=store, progress=False)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    ms, cpu_ms = 1000 * wall / NUM_CHUNKS, 1000 * cpu / NUM_CHUNKS
    print(f"a chunk costs {ms:.1f} ms in all, {cpu_ms:.1f} ms of it in the client and scheduler")

    for name, ebno_db in CODES:
        (point,) = g12.simulate(name, ebno_db, max_frames=TIMED_FRAMES, threads=1, progress=False)
        curve = MonteCarloCurve(
            g12.code_from(name), name, CurveDecoder(point.decoder), ChannelSettings(), 0
        )
        seconds = curve.chunk_frames(10**6) * point.seconds / point.frames
        print(f"{name}: chunks of {seconds:.2f} s feed {1000 * seconds / ms:.0f} threads")


if __name__ == "__main__":
    main()
