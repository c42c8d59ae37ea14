"""The speed of this checkout as a ratio to another's, such as the last release.

    python benchmarks/against_checkout.py CHECKOUT

CHECKOUT is the folder of the other version. The jobs decode, train, encode, analyse and build
codes, and a ratio above 1 says that this checkout is faster. Each checkout runs in its own process,
and the two take turns at each job. It needs Sionna 1.x and an idle machine. docs/development.md
suggests it as the check of whether a change costs speed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from command_line import checkout, parser_for
from quick import QUICK
from timing import throughput

#: The codes that are decoded, each with an Eb/N0 in dB.
CODES = (("weight3:12", 4.5), ("cycle:4,field=64", 2.5))
TURNS = 7
if QUICK:
    CODES, TURNS = (("weight3:3", 4.5),), 1


def jobs():
    """The name of each job, and a function that does it once."""
    import numpy as np
    import tensorflow as tf

    import sionna_girth12 as g12

    def under_xla(function, values):
        graph, tensor = tf.function(function, jit_compile=True), tf.constant(values, tf.float32)
        return lambda: graph(tensor).numpy()

    def training(decoder, logits):
        with tf.GradientTape() as tape:
            tape.watch(logits)
            loss = tf.reduce_mean(tf.nn.softplus(decoder(logits)))
        return tape.gradient(loss, logits)

    generator = np.random.default_rng(0)
    for name, ebno_db in CODES:
        code = g12.code_from(name)
        bits = generator.integers(0, 2, (512, code.k))
        mean = 4 * code.coderate * 10 ** (ebno_db / 10)
        logits = generator.normal(mean * (2.0 * code.encode(bits) - 1), (2 * mean) ** 0.5)
        logits, soft = logits.astype(np.float32), g12.Decoder(code, hard_out=False)
        yield f"{name}, native", partial(code.decode, logits)
        yield (
            f"{name}, simulation",
            partial(g12.simulate, code, ebno_db, max_frames=4000, target_errors=None),
        )
        yield f"{name}, TensorFlow", under_xla(soft, logits[:64])
        yield f"{name}, training", under_xla(partial(training, soft), logits[:32])
    long = g12.code_from("weight3:4,girth=10,size=200")
    yield "encoder block", under_xla(g12.Encoder(long), generator.integers(0, 2, (64, long.k)))
    yield "rank", lambda: g12.Code(long.pcm).k
    yield "lift", partial(g12.lift, np.ones((3, 6)), 10, effort=0.01)
    yield "distance", partial(g12.min_distance, g12.code_from("weight3:3,girth=10"), effort=0.05)
    yield "cycles", partial(g12.count_cycles, g12.weight3_code(5), 12)
    yield "design_code", partial(g12.design_code, 500, 1000, 2)


def serve():
    """For each line of input, time the current job, or go on to the next."""
    for name, job in jobs():
        job()
        print(name, flush=True)
        while input() == "time":
            print(throughput(job, 1), flush=True)


class Worker:
    """A process that runs `serve` with the package of one checkout."""

    def __init__(self, root, log):
        self.root, self.log = root, log
        self.process = subprocess.Popen(
            [sys.executable, __file__, root, "--serve"],
            env=os.environ | {"PYTHONPATH": str(root)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        )

    def answer(self):
        """Return the next line of its output, which is empty after the last job."""
        line = self.process.stdout.readline().strip()
        if not line and self.process.wait() != 0:
            self.log.seek(0)
            sys.exit(f"{self.log.read()}\nA job failed in {self.root}")
        return line

    def ask(self, request):
        print(request, file=self.process.stdin, flush=True)
        return self.answer()


def compare(other):
    with tempfile.TemporaryFile("w+") as our_log, tempfile.TemporaryFile("w+") as their_log:
        ours = Worker(Path(__file__).resolve().parents[1], our_log)
        theirs = Worker(other, their_log)
        name = ours.answer()
        theirs.answer()
        while name:
            ratios = [float(ours.ask("time")) / float(theirs.ask("time")) for _ in range(TURNS)]
            print(f"{name:32} {median(ratios):5.2f}×", flush=True)
            name = ours.ask("next")
            theirs.ask("next")


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("checkout", type=checkout)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.serve:
        serve()
    else:
        compare(args.checkout)
