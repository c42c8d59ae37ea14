"""The Eb/N0 that each order of a codeword's bits needs under QAM, for docs/drop-in.md.

    python benchmarks/bit_layouts.py [CODE ...]

It compares the order that `Encoder` uses with its alternatives. A CODE is a text such as
"weight3:6", or a file. A figure is Eb/N0 in dB for a BLER of 1e-2 on AWGN, within 0.05 dB, with
flooding sum-product and at most 20 iterations. `required_ebno` takes no bit order, so its search is
driven from here.
"""

import numpy as np
from command_line import parser_for
from quick import QUICK

import sionna_girth12 as g12
from sionna_girth12._channel.bit_interleavers import bit_order, row_column, whole_symbols_first
from sionna_girth12._channel.settings import ChannelSettings
from sionna_girth12._code.code import structure_of
from sionna_girth12._decoding.study_decoders import make_study_decoder
from sionna_girth12._encoding.structure import Structure
from sionna_girth12._studies.monte_carlo.native_link import NativeLink
from sionna_girth12._studies.required.search import CrossingSearch, Goal
from sionna_girth12._studies.results.counts import Counts
from sionna_girth12._studies.running.job import never_stop
from sionna_girth12._support.types import Array

CODES = (
    "design:156,312,field=2",
    "design:512,1024,field=2",
    "design:768,1024,field=2",
    "weight3:4,girth=10,size=50",
    "cycle:3,girth=20",
    "5g:512,1024",  # It stands for protographs with punctured columns.
    "design:200,400",  # GF(64), with 8 symbols that lack a bit.
    "design:200,400,field=16",  # A fifth of its symbols have degree 3.
    "design:101,202,field=256",
)
GOAL = Goal(bler=1e-2, tolerance=0.05, max_frames=1_000_000)
BITS_PER_SYMBOL = (4, 6, 8)
if QUICK:
    CODES = ("design:24,48,field=2", "design:24,48,field=16")
    GOAL, BITS_PER_SYMBOL = Goal(bler=0.1, tolerance=1.0, max_frames=2000), (6,)


def binary_candidates(code: Structure, bits: int) -> dict[str, Array]:
    """Return bit orders by name. A QAM symbol's most reliable bits go to chosen columns.

    Those are the first, the heaviest or the lightest ones. "but 2" leaves the columns of weight 2
    out of that, and sends them last, in plain order.
    """
    weights, rows = code.pcm.getnnz(axis=0)[code.sent], row_column(code.n, bits)
    twos, others = np.flatnonzero(weights == 2), np.flatnonzero(weights != 2)
    other_rows = row_column(len(others), bits)
    light_first = others[np.argsort(weights[others], kind="stable")]
    return {
        "plain": np.arange(code.n),
        "row-column": rows,
        "heaviest": np.argsort(-weights, kind="stable")[rows],
        "lightest": np.argsort(weights, kind="stable")[rows],
        "first but 2": np.append(others[other_rows], twos),
        "light but 2": np.append(light_first[other_rows], twos),
    }


def nonbinary_candidates(code: Structure, bits: int) -> dict[str, Array]:
    """Return bit orders by name. The last two spread a code symbol over several QAM symbols."""
    whole_first = whole_symbols_first(code)
    spread = whole_first.copy()
    for place in range(bits):
        spread[place::bits] = np.roll(spread[place::bits], place * code.n // bits**2)
    return {
        "plain": np.arange(code.n),
        "whole first": whole_first,
        "chosen": bit_order(code, bits),
        "row-column": row_column(code.n, bits),
        "spread": spread,
    }


def required_ebno_db(code: Structure, bits: int) -> float:
    link = NativeLink(code, ChannelSettings(bits), make_study_decoder(code, {"early_stop": True}))
    counts: dict[float, Counts] = {}
    search = CrossingSearch(GOAL, counts, min_frames=32)
    seeds = np.random.SeedSequence(0)
    for frames_by_ebno in search.rounds(start_db=bits):
        for ebno_db, frames in frames_by_ebno.items():
            new_counts = link.run(ebno_db, frames, seeds.spawn(1)[0], never_stop).counts
            counts[ebno_db] = counts.get(ebno_db, Counts()).plus(new_counts)
    return search.ebno_db


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("codes", nargs="*", default=CODES)
    for text in parser.parse_args().codes:
        code = structure_of(g12.code_from(text))
        candidates = binary_candidates if code.field is None else nonbinary_candidates
        print(f"{text:28}", *(f"{name:>11}" for name in candidates(code, 4)))
        for bits in BITS_PER_SYMBOL:
            figures = (
                required_ebno_db(code.interleaved(o), bits) for o in candidates(code, bits).values()
            )
            print(f"{2**bits:24}-QAM", *(f"{figure:11.2f}" for figure in figures), flush=True)


if __name__ == "__main__":
    main()
