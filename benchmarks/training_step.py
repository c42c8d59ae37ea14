"""The time of a training step with weights for each iteration, for docs/learned-decoders.md.

    python benchmarks/training_step.py

It prints the time with `weighted="iteration"` as a multiple of that with `weighted=True`. It runs
under either Sionna: compiled by XLA under 1.x, and eager under 2. Run it on an idle machine.
"""

import numpy as np
from command_line import parser_for
from quick import QUICK
from timing import logits_at, throughputs

import sionna_girth12 as g12

CODE = g12.standard_code("wimax:576,3/4A")
BATCH = 128
DECODER = {"cn_update": "offset-minsum", "num_iter": 10, "hard_out": False}
CASES = {"floats": {}, "5 bits": {"quantization": g12.Quantization(0.5, 5, 5, 8)}}
if QUICK:
    CODE, BATCH = g12.weight3_code(3), 2
    DECODER |= {"num_iter": 2}


def tensorflow_step(decoder, logits):
    import tensorflow as tf

    @tf.function(jit_compile=True)
    def gradient(logits):
        with tf.GradientTape() as tape:
            loss = tf.reduce_mean(tf.nn.softplus(decoder(logits)))
        return tf.convert_to_tensor(tape.gradient(loss, decoder.edge_weights))

    logits = tf.constant(logits)
    return lambda: gradient(logits).numpy()


def torch_step(decoder, logits):
    import torch

    logits = torch.tensor(logits)
    return lambda: torch.nn.functional.softplus(decoder(logits)).mean().backward()


def training_step(**options):
    decoder = g12.Decoder(CODE, **DECODER, **options)
    make_step = torch_step if decoder.engine == "torch" else tensorflow_step
    return [(make_step(decoder, logits_at(CODE, 3.0, BATCH)), BATCH)]


def main():
    parser_for(__doc__).parse_args()
    implementations = {"edge": training_step(weighted=True)}
    implementations |= {
        name: training_step(weighted="iteration", **case) for name, case in CASES.items()
    }
    rates = throughputs(implementations, turns=15)
    print(f"weighted=True: {np.median(rates['edge']):,.0f} frames/s")
    for name in CASES:
        ratio = np.median(rates["edge"] / rates[name])
        print(f'weighted="iteration", {name}: {ratio:.2f} times as long')


if __name__ == "__main__":
    main()
