"""Our short codes against 5G's LDPC and polar codes, each at its best, for docs/against-5g.md.

    python benchmarks/fair.py counts [short|qam|low ...] [--threads N]
    python benchmarks/fair.py table [short|qam|low ...]

The parts are short blocks, QAM and low rates; by default all three run. `counts` finds the Eb/N0
that each code and decoder needs, and after all three parts writes its data and figure under docs/.
Its counts are kept in fair.sqlite, so it can stop and go on. `table` times each decoder at that
Eb/N0 on one thread, so run it on an idle machine. The polar code needs Sionna 1.x.
"""

import math
import time
from typing import NamedTuple

import numpy as np
from command_line import add_jobs, one_of, parser_for, run_job
from comparisons import TOLERANCE_DB, layered_for, load_requirements, save_requirements
from limits import qam_limit
from locations import DOCS
from matplotlib.figure import Figure
from quick import QUICK, output

import sionna_girth12 as g12
from sionna_girth12._channel.settings import ChannelSettings
from sionna_girth12._channel.transmit import RandomStreams, Transmitter
from sionna_girth12._code.code import structure_of
from sionna_girth12._constructions.nr.interleaving import link_order
from sionna_girth12._decoding.native.decoder import NativeDecoder
from sionna_girth12._decoding.settings import DecoderSettings

DATA = DOCS / "data/fair.csv"
STORE = "fair.sqlite"
POLAR_BATCH = 2048
#: The frames that are timed, in a case with a BLER of 1e-2 and in one with a lower BLER.
TIMED_FRAMES, TIMED_FRAMES_AT_LOW_BLER = 2048, 8192


class Case(NamedTuple):
    """A size and a link. `field` is that of our code, and `bits` those of a modulation symbol."""

    n: int
    k: int
    field: int
    bler: float
    bits: int = 1
    channel: str = "awgn"

    @property
    def label(self):
        channel = {"awgn": "AWGN", "rayleigh": "Rayleigh"}[self.channel]
        return f"({self.n}, {self.k})" + f", {2**self.bits}-QAM, {channel}" * (self.bits > 1)

    def limit(self):
        if self.bits == 1:
            return g12.normal_approximation(self.k, self.n, self.bler)
        return qam_limit(self.k, self.n, self.bler, self.bits, self.channel)


class Scheme(NamedTuple):
    """A kind of code, with its order of OSD and its demapping."""

    kind: str
    osd: int | None = None
    demapping: str = "bit"

    def code(self, case):
        """The polar link takes only its size from the code."""
        if self.kind in ("5G LDPC", "5G polar"):
            return g12.nr_code(case.k, case.n).replace(name=self.kind)
        return g12.design_code(case.k, case.n, 2 if self.kind == "binary" else case.field)

    def decoder(self, case):
        return layered_for(self.code(case)) | {"early_stop": True, "osd": self.osd}

    def required_db(self, case, lines):
        """Find its Eb/N0 among the lines of the stored table."""
        wanted = {
            "code": self.code(case).name,
            "n": case.n,
            "k": case.k,
            "num_bits_per_symbol": case.bits,
            "channel": "" if self == POLAR else case.channel,
            "demapping": "" if self == POLAR else self.demapping,
            "osd": self.osd or "",
        }
        (line,) = (each for each in lines if all(each[key] == str(wanted[key]) for key in wanted))
        return float(line["ebno_db"])


NR, NR_OSD, POLAR = Scheme("5G LDPC"), Scheme("5G LDPC", 2), Scheme("5G polar")
OURS, OURS_OSD, BINARY = Scheme("ours"), Scheme("ours", 2), Scheme("binary")
SYMBOLS, SYMBOLS_OSD = Scheme("ours", None, "symbol"), Scheme("ours", 2, "symbol")
#: Each part's cases, and its schemes.
PARTS = {
    "short": (
        [
            Case(128, 64, 256, 1e-3),
            Case(256, 128, 256, 1e-3),
            Case(312, 156, 64, 1e-3),
        ],
        [NR, OURS, NR_OSD, OURS_OSD, POLAR],
    ),
    "qam": (
        [
            Case(312, 156, 64, 1e-2, 6),
            Case(312, 156, 64, 1e-2, 6, "rayleigh"),
            Case(416, 208, 256, 1e-2, 8),
            Case(416, 208, 256, 1e-2, 8, "rayleigh"),
        ],
        [NR, OURS, SYMBOLS, NR_OSD, SYMBOLS_OSD],
    ),
    "low": (
        [
            Case(576, 96, 256, 1e-2),
            Case(1152, 96, 256, 1e-2),
            Case(2304, 192, 256, 1e-2),
        ],
        [NR, OURS, BINARY, NR_OSD, OURS_OSD],
    ),
}
if QUICK:
    PARTS = {
        "short": ([Case(128, 64, 256, 0.3)], [NR, OURS, OURS_OSD, POLAR]),
        "qam": ([Case(312, 156, 64, 0.3, 6)], [NR, SYMBOLS]),
        "low": ([Case(576, 96, 256, 0.3)], [NR, BINARY]),
    }
    POLAR_BATCH = TIMED_FRAMES = 16


def is_measured(scheme, case):
    """OSD on 5G's matrix of the longest case would take longer than all else together."""
    if scheme == POLAR:
        return case.n <= 256
    return scheme.osd is None or case.n < 2000


def cases_and_schemes(parts):
    for part in parts:
        cases, schemes = PARTS[part]
        for case in cases:
            yield case, [each for each in schemes if is_measured(each, case)]


def polar_blocks(k, n):
    """The uplink code with its CRC. The list runs only where the CRC fails, which is fastest."""
    import tensorflow as tf
    from sionna.phy.fec.polar import Polar5GDecoder, Polar5GEncoder

    encoder = Polar5GEncoder(k, n)
    return encoder, tf.function(Polar5GDecoder(encoder, dec_type="hybSCL", list_size=8))


def polar_logits(encoder, bits, ebno_db):
    from sionna.phy import config

    mean = 4 * encoder.k / encoder.n * 10 ** (float(ebno_db) / 10)
    return config.tf_rng.normal(
        [len(bits), encoder.n], mean * (2 * encoder(bits) - 1), math.sqrt(2 * mean)
    )


def polar_link(code):
    from sionna.phy.mapping import BinarySource

    source, (encoder, decode) = BinarySource(), polar_blocks(code.k, code.n)

    def link(batch_size, ebno_db):
        bits = source([batch_size, code.k])
        return bits, decode(polar_logits(encoder, bits, ebno_db))

    return link


def search(case, scheme, threads):
    if scheme == POLAR:
        options = {"link": polar_link, "batch_size": POLAR_BATCH}
    else:
        options = scheme.decoder(case) | {"demapping": scheme.demapping}
        options |= {"num_bits_per_symbol": case.bits, "channel": case.channel}
    options |= {"tolerance": TOLERANCE_DB, "store": output(STORE), "threads": threads}
    return g12.required_ebno(scheme.code(case), case.bler, **options)


def counts(parts, threads):
    rows = g12.Requirements()
    for case, schemes in cases_and_schemes(parts):
        for scheme in schemes:
            rows += search(case, scheme, threads)
            print(case.label, *scheme, f"{rows[-1].ebno_db:.2f}", flush=True)
    if parts == list(PARTS):
        save_requirements(rows, DATA)
        draw(load_requirements(output(DATA)))


def draw(lines):
    """For each case, how far each scheme lies from the limit."""
    ours, theirs = "#0072B2", "#D55E00"
    figure = Figure((8, 4.4), layout="constrained")
    panel, labels = figure.subplots(), []
    for row, (case, schemes) in enumerate(cases_and_schemes(PARTS)):
        plain, with_osd = (SYMBOLS, SYMBOLS_OSD) if case.bits > 1 else (OURS, OURS_OSD)
        gaps = {each: each.required_db(case, lines) - case.limit() for each in schemes}
        for pair, colour, height, name in (
            ((plain, with_osd), ours, row - 0.14, "ours"),
            ((NR, NR_OSD), theirs, row + 0.14, "5G LDPC"),
        ):
            without, best = (gaps.get(each, math.nan) for each in pair)
            hidden = "_" * (row > 0)
            panel.plot([without, best], [height] * 2, color=colour, linewidth=1)
            panel.plot(without, height, "o", color=colour, mfc="white", label=hidden + name)
            panel.plot(best, height, "o", color=colour, label=f"{hidden}{name}, OSD")
        if POLAR in gaps:
            panel.plot(
                gaps[POLAR], row, "D", color="0.3", markersize=5, label=f"{hidden}5G polar, list 8"
            )
        labels.append(case.label + ", BPSK" * (case.bits == 1))
    panel.set_yticks(range(len(labels)), labels)
    panel.set(xlabel="Eb/N0 beyond the normal approximation (dB); less is better", xlim=(0, None))
    panel.invert_yaxis()
    panel.grid(color="0.9")
    figure.legend(loc="outside upper center", ncols=5, frameon=False, handletextpad=0)
    figure.savefig(output(DOCS / "figures/fair.png"), dpi=120)


def decoding(case, scheme, ebno_db, frames):
    """A call that decodes this many frames, from the demapper's output."""
    if scheme == POLAR:
        encoder, decode = polar_blocks(case.k, case.n)
        logits = polar_logits(encoder, np.zeros((frames, case.k), np.float32), ebno_db)
        return lambda: decode(logits)
    code, channel = scheme.code(case), ChannelSettings(case.bits, case.channel, scheme.demapping)
    sent = structure_of(code).interleaved(
        link_order(code, case.bits, case.channel, scheme.demapping)
    )
    transmitter = Transmitter(sent, channel)
    logits = np.zeros((frames, *transmitter.shape), np.float32)
    transmitter.send(ebno_db, RandomStreams.seeded(np.random.SeedSequence(0)), logits)
    decoder = NativeDecoder(sent, DecoderSettings(scheme.decoder(case) | {"threads": 1}))
    return lambda: decoder.decode(
        np.moveaxis(logits, 1, -1), transmitter.columns, sent.plan.info, True
    )


def table(parts):
    """A cell is Eb/N0 in dB, and in brackets CPU µs a frame: the best of three turns."""
    lines = load_requirements(DATA)
    for case, schemes in cases_and_schemes(parts):
        frames = TIMED_FRAMES_AT_LOW_BLER if case.bler < 1e-2 else TIMED_FRAMES
        points = [each.required_db(case, lines) for each in schemes]
        calls = [decoding(case, *pair, frames) for pair in zip(schemes, points, strict=True)]
        micros = np.min([[cpu_seconds(call) for call in calls] for _ in range(3)], 0) * 1e6 / frames
        cells = (
            f"{db:.2f} ({float(f'{us:.2g}'):,g})" for db, us in zip(points, micros, strict=True)
        )
        print("|", " | ".join([case.label, *cells, f"{case.limit():.2f}"]), "|", flush=True)


def cpu_seconds(call):
    start = time.process_time()
    call()
    return time.process_time() - start


if __name__ == "__main__":
    parser = parser_for(__doc__)
    jobs = add_jobs(parser, {"counts": counts, "table": table})
    for job in jobs.values():
        job.add_argument("parts", nargs="*", type=one_of(PARTS), default=list(PARTS))
    jobs["counts"].add_argument("--threads", type=int)
    run_job(parser)
