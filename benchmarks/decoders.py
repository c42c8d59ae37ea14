"""The speed of our decoders as a ratio to that of Sionna 1.x, for docs/speed.md.

    python benchmarks/decoders.py [CODE ...] [--rules RULE ...] [--turns N]

A CODE is a text such as "weight3:6", or a file; a RULE is boxplus-phi, boxplus or minsum. The
columns are the `Decoder` block, a training step through it, the native engine, and a whole
simulation. Each is a ratio of frames a second, for flooding with 20 iterations on all cores, with
each side in its best mode and at its best batch size. Run it on an idle machine.
"""

from functools import partial

import numpy as np
import tensorflow as tf
from command_line import parser_for
from quick import QUICK
from sionna.phy.fec.ldpc import LDPCBPDecoder
from sionna.phy.utils import sim_ber
from timing import speedup, throughputs

import sionna_girth12 as g12

#: The default codes, each with the Eb/N0 in dB for a BLER near 1e-3. Others get theirs by a search.
CODES = {
    "cycle:12": 5.4,
    "weight3:12": 4.9,
    "weight3:4,girth=10,size=200": 1.9,
    "wimax:576,1/2": 2.7,
}
RULES = ("boxplus-phi", "boxplus", "minsum")
#: Batches hold about this many messages.
FORWARD_SIZES, TRAINING_SIZES, NATIVE_SIZES = (2**16, 2**18, 2**20), (2**16, 2**18), (2**22, 2**24)
#: A timed simulation of ours sends about this many messages.
SIMULATION_SIZE = 2**28
DEFAULT_RULES = RULES
if QUICK:
    CODES, DEFAULT_RULES = {"weight3:3": 5.0}, ("boxplus",)
    FORWARD_SIZES = TRAINING_SIZES = NATIVE_SIZES = (2**8, 2**8)
    SIMULATION_SIZE = 2**14


def batch_for(code, size):
    return max(4, 2 ** round(np.log2(size / code.pcm.nnz)))


def logits_for(code, batch):
    words = code.encode(np.random.default_rng(0).integers(0, 2, (batch, code.k)))
    return np.random.default_rng(1).normal(8.0 * words - 4, 8**0.5).astype(np.float32)


def compiled(code, function, sizes, modes):
    """Return a variant to time for each batch size and mode. The mode True is XLA."""

    def run(graph, logits):
        return graph(logits).numpy()

    batches = {batch_for(code, size) for size in sizes}
    graphs = [tf.function(function, jit_compile=xla, reduce_retracing=not xla) for xla in modes]
    return [(partial(run, g, tf.constant(logits_for(code, b))), b) for g in graphs for b in batches]


def training_step(decoder):
    """The gradient of a loss by a receiver's gains in front of the decoder."""

    def step(logits):
        gains = tf.ones(logits.shape[-1])
        with tf.GradientTape() as tape:
            tape.watch(gains)
            loss = tf.reduce_mean(tf.nn.softplus(decoder(gains * logits)))
        return tape.gradient(loss, gains)

    return step


def decoders(code, rule, turns):
    """Return Sionna's Mb/s, and our speedups: of the block, in training, and natively."""
    theirs = LDPCBPDecoder(code.pcm, cn_update=rule, hard_out=False)
    ours = g12.Decoder(code, rule, hard_out=False, return_infobits=False)
    batches = [batch_for(code, size) for size in NATIVE_SIZES]
    options = {"cn_update": rule, "hard_out": False, "return_infobits": False}
    forward = throughputs(
        {
            "sionna": compiled(code, theirs, FORWARD_SIZES, (True, False)),
            "tensorflow": compiled(code, ours, FORWARD_SIZES, (True,)),
            "native": [(partial(code.decode, logits_for(code, b), **options), b) for b in batches],
        },
        turns,
    )
    modes = (True, False) if rule == "boxplus-phi" else (False,)  # The others fail under XLA.
    training = throughputs(
        {
            "sionna": compiled(code, training_step(theirs), TRAINING_SIZES, modes),
            "tensorflow": compiled(code, training_step(ours), TRAINING_SIZES, (True,)),
        },
        turns,
    )
    return (
        np.median(forward["sionna"]) * code.k / 1e6,
        speedup(forward, "tensorflow"),
        speedup(training, "tensorflow"),
        speedup(forward, "native"),
    )


def simulations(code, rule, ebno_db, turns):
    """Return the speedup of `simulate` over `sim_ber` with Sionna's decoder under XLA."""
    link = tf.function(g12.Link(code, engine="sionna", cn_update=rule), jit_compile=True)
    frames = SIMULATION_SIZE // code.pcm.nnz
    options = {"max_frames": frames, "target_errors": None, "cn_update": rule, "progress": False}
    batches = [batch_for(code, size) for size in FORWARD_SIZES[1:]]
    rates = throughputs(
        {
            "sionna": [
                (partial(sim_ber, link, [ebno_db], b, 3, verbose=False), 3 * b) for b in batches
            ],
            "native": [(partial(g12.simulate, code, ebno_db, **options), frames)],
        },
        turns,
    )
    return speedup(rates, "native")


def main():
    parser = parser_for(__doc__)
    parser.add_argument("codes", nargs="*", default=list(CODES))
    parser.add_argument("--rules", nargs="+", choices=RULES, default=DEFAULT_RULES)
    parser.add_argument("--turns", type=int, default=21)
    arguments = parser.parse_args()
    print("| Code | Rule | Sionna, Mb/s | Forward | Training | Native | Simulation |")
    for name in arguments.codes:
        code = g12.code_from(name)
        ebno_db = CODES.get(name) or g12.required_ebno(code, 1e-3, tolerance=0.1)[0].ebno_db
        for rule in arguments.rules:
            speed, *ratios = decoders(code, rule, arguments.turns)
            cells = [code.name, rule, f"{speed:.1f}", *(f"{ratio:.1f}×" for ratio in ratios)]
            whole = (
                f"{simulations(code, rule, ebno_db, arguments.turns):.0f}× at {ebno_db:.1f} dB"
                if rule != "minsum"
                else ""
            )
            print("|", " | ".join([*cells, whole]), "|", flush=True)


if __name__ == "__main__":
    main()
