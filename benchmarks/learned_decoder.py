"""Train 5-bit min-sum on its own rare failures and measure the gain, for docs/learned-decoders.md.

    python benchmarks/learned_decoder.py tune         the BLER of each plain offset and scale
    python benchmarks/learned_decoder.py train        train the weights; it needs Sionna 1.x
    python benchmarks/learned_decoder.py waterfall    the Eb/N0 for a BLER of 1e-2
    python benchmarks/learned_decoder.py floors       estimate the error floors
    python benchmarks/learned_decoder.py count        count errors, as far down as is practical
    python benchmarks/learned_decoder.py plot         draw the estimates and the counts
    python benchmarks/learned_decoder.py frames       the time of `failing_frames`

`waterfall`, `floors` and `count` set the trained decoder beside the best plain rules, on noise that
training has not seen. The weights, estimates and counts go to docs/data, for the later jobs.
"""

import time

import numpy as np
from command_line import add_jobs, parser_for, run_job
from locations import DOCS
from quick import QUICK, first_if_quick, output, shorten_floor_searches

import sionna_girth12 as g12

WEIGHTS_FILE = DOCS / "data" / "learned-weights.json"
FLOORS_FILE = DOCS / "data" / "learned-floors.json"
COUNTS_FILE = DOCS / "data" / "learned-counts.json"

CODE = g12.standard_code("wimax:576,3/4A")
NUM_ITER = 20
#: These first iterations keep the plain rule. The frames that they leave undecoded are then known
#: before training, and the later iterations cannot fail on any others.
PLAIN_ITERATIONS = 12
TUNING_DB, FLOOR_DB, WATERFALL_DB = 5.5, 6.0, 3.35
FLOOR_FRAMES_PER_BATCH, WATERFALL_FRAMES_PER_BATCH = 48, 16
FIRST_SCALE, NUM_BATCHES, LEARNING_RATE = 0.6, 700, 0.03
JUDGING_SEED = 1
TRAINED = "step 0.75, trained"

#: The failing frames that are drawn: to train on at each Eb/N0, and to time `failing_frames`.
FLOOR_FRAMES, WATERFALL_FRAMES, TIMED_FRAMES = 16_000, 3000, 10_000
BATCHES_PER_REPORT = 100
#: The effort of `failing_frames`, and of `error_floor` in `tune` and in `floors`.
DRAWING_EFFORT, TUNING_EFFORT, JUDGING_EFFORT = 1.0, 0.125, 0.25
#: Where a point stops in `tune`, `waterfall` and `count`.
TUNING_STOP = {"target_errors": 300}
WATERFALL_STOP = {"target_errors": 2000, "max_frames": 1e6}
COUNT_STOP = {"target_errors": 30, "max_frames": 36_000_000}
if QUICK:
    shorten_floor_searches()
    FLOOR_FRAMES = WATERFALL_FRAMES = TIMED_FRAMES = 10
    NUM_BATCHES = BATCHES_PER_REPORT = 2
    DRAWING_EFFORT = TUNING_EFFORT = JUDGING_EFFORT = 0.001
    TUNING_STOP = WATERFALL_STOP = COUNT_STOP = {"max_frames": 300}


def five_bits(step, **rule):
    """Return the options of a layered decoder with 5-bit channel values and messages."""
    return {
        "cn_update": "offset-minsum" if "offset" in rule else "normalized-minsum",
        "cn_schedule": "layered",
        "layer_order": "natural",
        "quantization": g12.Quantization(step, 5, 5, 8),
        "num_iter": NUM_ITER,
        **rule,
    }


#: The best rule of `tune` at the step that is trained. Training starts from it.
PLAIN = five_bits(0.75, offset=0.75)


def compared_decoders():
    """Return a best rule of `tune` at each step, and the trained decoder."""
    return [
        five_bits(0.5, offset=0.5) | {"label": "step 0.5, offset 0.5"},
        PLAIN | {"label": "step 0.75, offset 0.75"},
        five_bits(1.0, scale=0.75) | {"label": "step 1, scale 0.75"},
        trained() | {"label": TRAINED},
    ]


def trained():
    return five_bits(0.75, weights=g12.Weights.load(WEIGHTS_FILE))


def fails(logits, bits, options):
    return (CODE.decode(logits, early_stop=True, **options) != bits).any(axis=1)


def tune():
    """Print the BLER of each plain rule: counted in the waterfall, and estimated in the floor."""
    for step in first_if_quick((0.5, 0.75, 1.0)):
        rules = [{"offset": 0.0}, {"offset": step}]
        rules += [{"scale": scale} for scale in (0.625, 0.6875, 0.75, 0.875)]
        for rule in first_if_quick(rules):
            options = five_bits(step, **rule) | {"threads": 1}
            (high,) = g12.simulate(CODE, WATERFALL_DB, **TUNING_STOP, **options)
            (low,) = g12.error_floor(CODE, TUNING_DB, effort=TUNING_EFFORT, **options)
            interval = "{:.1e} to {:.1e}".format(*low.bler_interval)
            print(f"step {step}, {rule}: {high.bler:.2e}, {low.bler:.1e} ({interval})", flush=True)


def block_error_loss(words, logits):
    """Return a smooth block error rate. A hopeless frame, whose gradient is noise, adds little."""
    import tensorflow as tf

    wrong_bits = tf.reduce_sum(tf.nn.softplus(logits * (1 - 2 * words) / 1.5), axis=1)
    return tf.reduce_mean(wrong_bits / (3 + wrong_bits))


def train():
    import keras
    import tensorflow as tf

    from sionna_girth12 import layers

    start = time.process_time()
    first_iterations = PLAIN | {"num_iter": PLAIN_ITERATIONS, "threads": 1}
    drawing = first_iterations | {"effort": DRAWING_EFFORT}
    floor = g12.failing_frames(CODE, FLOOR_DB, FLOOR_FRAMES, **drawing)
    waterfall = g12.failing_frames(CODE, WATERFALL_DB, WATERFALL_FRAMES, **drawing)
    logits = np.concatenate([floor[0], waterfall[0]])
    words = CODE.encode(np.concatenate([floor[1], waterfall[1]])).astype(np.float32)
    print(f"frames drawn after {time.process_time() - start:.0f} s of CPU time", flush=True)

    decoder = layers.Decoder(CODE, weighted="iteration", return_infobits=False, **PLAIN)
    first_weights = decoder.edge_weights.numpy()
    first_weights[0, PLAIN_ITERATIONS:] = FIRST_SCALE
    first_weights[1, PLAIN_ITERATIONS:] = 0.0
    decoder.edge_weights.assign(first_weights)
    is_trained = (np.arange(NUM_ITER) >= PLAIN_ITERATIONS).astype(np.float32)[:, None]
    schedule = keras.optimizers.schedules.CosineDecay(LEARNING_RATE, NUM_BATCHES)
    optimizer = keras.optimizers.Adam(schedule)
    optimizer.build([decoder.edge_weights])

    @tf.function(jit_compile=True)
    def train_on(logits, words):
        with tf.GradientTape() as tape:
            loss = block_error_loss(words, decoder(logits))
        gradient = is_trained * tape.gradient(loss, decoder.edge_weights)
        # Its norm has a heavy tail, so each batch gives only a direction.
        optimizer.apply([tf.math.l2_normalize(gradient)])
        return loss

    generator = np.random.default_rng(0)
    losses = []
    for number in range(1, NUM_BATCHES + 1):
        floor_rows = generator.integers(len(floor[0]), size=FLOOR_FRAMES_PER_BATCH)
        waterfall_rows = generator.integers(len(floor[0]), len(logits), WATERFALL_FRAMES_PER_BATCH)
        rows = np.append(floor_rows, waterfall_rows)
        losses.append(float(train_on(logits[rows], words[rows])))
        if number % BATCHES_PER_REPORT == 0:
            seconds = time.process_time() - start
            loss = np.mean(losses[-BATCHES_PER_REPORT:])
            print(f"batch {number}: loss {loss:.3f}, {seconds:.0f} s", flush=True)
    decoder.export_weights().save(output(WEIGHTS_FILE))


def waterfall():
    stop = WATERFALL_STOP | {"target_bler": 1e-2}
    for decoder in compared_decoders():
        curve = g12.simulate(
            CODE, "3.25:4.5:0.125", decoders=[decoder], seed=JUDGING_SEED, threads=1, **stop
        )
        print(curve.ebno_at(1e-2))


def floors():
    estimates = g12.error_floor(
        CODE,
        "4.5:6.5:0.5",
        decoders=compared_decoders(),
        seed=JUDGING_SEED,
        effort=JUDGING_EFFORT,
        threads=1,
    )
    print(estimates)
    estimates.to_json(output(FLOORS_FILE))


def count():
    counts = g12.simulate(
        CODE, "3:5:0.5", decoders=compared_decoders(), seed=JUDGING_SEED, threads=1, **COUNT_STOP
    )
    print(counts)
    counts.to_json(output(COUNTS_FILE))


def plot():
    counts = g12.Results.load(COUNTS_FILE)
    g12.Floors.load(FLOORS_FILE).plot(output(DOCS / "figures" / "learned.png"), counted=counts)


def frames():
    """Time 10,000 failing frames of the trained decoder, where its BLER is 1e-8."""
    (ebno_db,) = g12.Floors.load(FLOORS_FILE).curves()[TRAINED].ebno_at(1e-8).values()
    start = time.process_time()
    logits, bits = g12.failing_frames(
        CODE, ebno_db, TIMED_FRAMES, effort=DRAWING_EFFORT, threads=1, **trained()
    )
    seconds = time.process_time() - start
    different, failing = len(np.unique(logits, axis=0)), fails(logits, bits, trained()).sum()
    print(f"{ebno_db:.2f} dB: {different:,} different, {failing:,} fail, {seconds:.0f} s of CPU")


if __name__ == "__main__":
    parser = parser_for(__doc__)
    jobs = (tune, train, waterfall, floors, count, plot, frames)
    add_jobs(parser, {job.__name__: job for job in jobs})
    run_job(parser)
