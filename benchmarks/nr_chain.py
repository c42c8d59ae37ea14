"""The speed and the correctness of the 5G NR chain, for docs/nr.md. It runs under either Sionna.

    python benchmarks/nr_chain.py receiver [MODE ...]    Sionna's PUSCH receiver, and accelerated
    python benchmarks/nr_chain.py encoder [MODE ...]     the speed of Sionna's TBEncoder, and ours
    python benchmarks/nr_chain.py codes                  5G's code and `design_code` on a PUSCH
    python benchmarks/nr_chain.py crc                    OSD whose candidates the CRC checks
    python benchmarks/nr_chain.py references VECTORS     agreement with Sionna's test vectors
    python benchmarks/nr_chain.py py3gpp                 agreement with the package py3gpp

The first two measure time, so run them on an idle machine. A MODE is eager, graph (`tf.function`)
or xla under Sionna 1.x, and eager or compile (`torch.compile`) under Sionna 2; by default all run.
VECTORS is the folder test/unit/nr/tb_refs of Sionna's repository.
"""

import sys
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
from command_line import add_jobs, one_of, parser_for, run_job
from quick import QUICK, first_if_quick
from sionna.phy import nr as sionna_nr
from timing import speedup, throughputs

import sionna_girth12 as g12

if version("sionna").startswith("1."):
    import tensorflow as tf

    tensor = tf.constant
    SLOTS = 16
    MODES = {
        "eager": lambda block: block,
        "graph": tf.function,
        "xla": partial(tf.function, jit_compile=True),
    }
else:
    import torch

    tensor = torch.tensor
    SLOTS = 8
    MODES = {"eager": lambda block: block, "compile": torch.compile}

RANDOM = np.random.default_rng(0)
RECEIVER_PRBS = 52
#: The resource blocks, the MCS and the batch sizes at which the encoders are timed.
ENCODER_CASES = ((3, 10, (256, 1024)), (52, 14, (32, 128)))
#: The transport blocks that `codes` sends at each Es/N0, and `crc` with and without a signal.
CODES_FRAMES, SIGNAL_FRAMES, NOISE_FRAMES = 400, 20_000, 8_000
if QUICK:
    SLOTS, RECEIVER_PRBS, ENCODER_CASES = 2, 2, ((3, 10, (4,)),)
    CODES_FRAMES = SIGNAL_FRAMES = NOISE_FRAMES = 8
    if "compile" in MODES:  # This backend traces a graph, but generates no code for it.
        MODES["compile"] = partial(torch.compile, backend="eager")


def pusch_config(num_prbs, mcs, layers=1):
    config = sionna_nr.PUSCHConfig()
    config.carrier.n_size_grid = num_prbs
    config.tb.mcs_index = mcs
    if layers > 1:
        config.num_antenna_ports = config.num_layers = layers
        config.dmrs.dmrs_port_set = list(range(layers))
    return config


def gaussian(*shape):
    return (RANDOM.normal(size=shape) + 1j * RANDOM.normal(size=shape)) / np.sqrt(2)


def random_bits(*shape):
    return tensor(RANDOM.integers(0, 2, shape).astype(np.float32))


def receiver(modes):
    """52 PRB at MCS 14, with 2 layers and 4 antennas on block Rayleigh fading, at 7 dB."""
    print("| Mode | Sionna, slots/s | Ours | Lost | Other verdicts |")
    no = 10**-0.7
    transmitter = sionna_nr.PUSCHTransmitter(pusch_config(RECEIVER_PRBS, 14, layers=2))
    x = np.asarray(transmitter(SLOTS)[0])
    y = np.einsum("bat,butsf->buasf", gaussian(SLOTS, 4, 2), x)
    y = tensor((y + no**0.5 * gaussian(*y.shape)).astype(np.complex64))
    theirs = sionna_nr.PUSCHReceiver(transmitter, return_tb_crc_status=True)
    ours = sionna_nr.PUSCHReceiver(transmitter, return_tb_crc_status=True)
    g12.accelerate(ours, verbose=False)
    ours(y[:1], tensor(no))  # Else the CRC block of Sionna 1.x keeps a tensor of the first graph.
    verdicts = {}

    def run(name, block):
        verdicts[name] = np.asarray(block(y, tensor(no))[1])

    for mode in modes:
        blocks = {"sionna": MODES[mode](theirs), "ours": MODES[mode](ours)}
        rates = throughputs({n: [(partial(run, n, b), SLOTS)] for n, b in blocks.items()}, turns=3)
        print(
            f"| {mode} | {np.median(rates['sionna']):,.1f} | {speedup(rates, 'ours'):.1f}× | "
            f"{(~verdicts['sionna']).sum()} of {SLOTS} | "
            f"{(verdicts['sionna'] != verdicts['ours']).sum()} |",
            flush=True,
        )


def encoder(modes):
    """Each side gets the better of two batch sizes."""
    print("| PRB, MCS | Bits | Mode | Sionna, blocks/s | Ours |")
    for num_prbs, mcs, batches in ENCODER_CASES:
        config = pusch_config(num_prbs, mcs)
        sizes = int(config.tb_size), int(config.num_coded_bits)
        arguments = (*sizes, float(config.tb.target_coderate), int(config.tb.num_bits_per_symbol))
        blocks = {"sionna": sionna_nr.TBEncoder(*arguments), "ours": g12.nr.TBEncoder(*arguments)}
        inputs = [random_bits(batch, sizes[0]) for batch in batches]
        for mode in modes:
            implementations = {}
            for name, block in blocks.items():
                block(inputs[0])
                encode = MODES[mode](block)
                implementations[name] = [(partial(encode, bits), len(bits)) for bits in inputs]
            rates = throughputs(implementations, turns=5)
            print(
                f"| {num_prbs}, {mcs} | {sizes[0]:,} | {mode} | {np.median(rates['sionna']):,.0f} "
                f"| {speedup(rates, 'ours'):.1f}× |",
                flush=True,
            )


def codes():
    """3 PRB at MCS 4 on AWGN, with perfect channel knowledge. Both get 20 layered iterations."""
    frames = CODES_FRAMES
    print("| Es/N0 | Code | Lost |")
    for code, order in ((None, "optimized"), (g12.design_code, None)):
        transmitter = g12.nr.PUSCHTransmitter(pusch_config(3, 4), code=code)
        receive = g12.nr.PUSCHReceiver(
            transmitter, "perfect", cn_schedule="layered", layer_order=order, threads=1
        )
        x, bits = map(np.asarray, transmitter(frames))
        h = tensor(np.ones((frames, 1, 1, 1, 1, *x.shape[-2:]), np.complex64))
        for esno_db in (-1.5, -1.25, -1.0):
            no = 10 ** (-esno_db / 10)
            y = tensor((x + no**0.5 * gaussian(*x.shape)).astype(np.complex64))
            lost = (np.asarray(receive(y, no, h)) != bits).any(axis=-1).sum()
            name = transmitter.tb_encoder.code.name
            print(f"| {esno_db} | {name} | {lost} of {frames} |", flush=True)


def crc():
    """48 bits and a CRC of 16 in 128, with BPSK. Logits of pure noise fail in every block."""
    encoder = g12.nr.TBEncoder(48, 128, 0.375, 2)
    decoders = {"BP": {}, "osd=2, no CRC check": {"osd": 2, "crc_candidates": 0}}
    decoders |= {f"{size} candidates": {"osd": 2, "crc_candidates": size} for size in (32, 256)}
    print("| Input | Decoder | Blocks | Wrong | Undetected |")
    for label, frames, amplitude in (
        ("Es/N0 = -1 dB", SIGNAL_FRAMES, 1),
        ("noise", NOISE_FRAMES, 0),
    ):
        bits = random_bits(frames, 48)
        mean = 4 * 10**-0.1
        signs = amplitude * (2 * np.asarray(encoder(bits)) - 1)
        logits = tensor(RANDOM.normal(mean * signs, np.sqrt(2 * mean)).astype(np.float32))
        for name, options in decoders.items():
            decoder = g12.nr.TBDecoder(encoder, threads=1, **options)
            decoded, crc_ok = map(np.asarray, decoder(logits))
            wrong = (decoded != np.asarray(bits)).any(axis=1)
            counts = f"{frames:,} | {wrong.sum():,} | {(wrong & crc_ok).sum()}"
            print(f"| {label} | {name} | {counts} |", flush=True)


def references(folder):
    """Encode and decode the test vectors of transport blocks in this folder."""
    paths = sorted(Path(folder).glob("*.npz"))
    if not paths:
        sys.exit(f"{folder} has no .npz files; give test/unit/nr/tb_refs of Sionna's repository")
    for path in paths:
        case = np.load(path)
        bits, expected = case["u_ref"], case["c_ref"]
        names = ("coderate", "num_bits_per_symbol", "num_layers", "n_rnti", "n_id")
        encoder = g12.nr.TBEncoder(bits.shape[1], expected.shape[1], *(case[n] for n in names))
        coded = encoder(tensor(bits.astype(np.float32)))
        decoded, crc_ok = g12.nr.TBDecoder(encoder)(10 * (2 * coded - 1))
        assert np.array_equal(coded, expected), path
        assert np.array_equal(decoded, bits) and np.asarray(crc_ok).all(), path
        print(f"{path.name}: {bits.shape[1]:,} bits in {encoder.num_cbs} code blocks agree")


def py3gpp():
    """All redundancy versions, also at rates and on base graphs where Sionna differs or raises."""
    import py3gpp as peer

    modulations = {2: "QPSK", 4: "16QAM", 6: "64QAM"}
    cases = (
        (640, 21_800, 0.03, 2),  # Its encoder raises on base graph 2 for shorter blocks.
        (304, 400, 0.76, 4),
        (1032, 1548, 0.666, 6),
        (3848, 32_802, 0.117, 2),
        (8456, 12_006, 0.7, 6),
    )
    for tb_size, length, rate, order in first_if_quick(cases):
        encoder = g12.nr.TBEncoder(tb_size, length, rate, order, use_scrambler=False)
        bits = random_bits(1, tb_size)
        info = peer.nrDLSCHInfo(tb_size, rate)
        with_crc = peer.nrCRCEncode(np.asarray(bits, int)[0], info["CRC"])[:, 0]
        blocks = peer.nrLDPCEncode(peer.nrCodeBlockSegmentLDPC(with_crc, info["BGN"]), info["BGN"])
        for rv in range(4):
            expected = peer.nrRateMatchLDPC(blocks, length, rv, modulations[order], 1)
            assert np.array_equal(np.asarray(encoder(bits, rv=rv))[0], expected), (tb_size, rv)
        print(f"{tb_size:,} bits at rate {rate} on base graph {encoder.base_graph} agree")


if __name__ == "__main__":
    parser = parser_for(__doc__)
    functions = (receiver, encoder, codes, crc, references, py3gpp)
    jobs = add_jobs(parser, {job.__name__: job for job in functions})
    for timed in ("receiver", "encoder"):
        jobs[timed].add_argument("modes", nargs="*", type=one_of(MODES), default=list(MODES))
    jobs["references"].add_argument("folder", metavar="VECTORS")
    run_job(parser)
