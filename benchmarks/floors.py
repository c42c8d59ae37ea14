"""The accuracy of `error_floor` against known error rates, for docs/floors.md.

    python benchmarks/floors.py counts|exact|coverage [--threads N]
    python benchmarks/floors.py published [--ethernet MATRIX] [--threads N]

`counts` compares the estimates with what floor_counts.py has counted, `exact` with codes whose BLER
has a formula, and `published` with AFF3CT's counts. The last includes the code of IEEE 802.3an if
MATRIX names the file of its parity-check matrix. `coverage` prints how often the interval of an
estimate holds the true BLER, over 40 seeds.
"""

import math

import numpy as np
import scipy.sparse as sp
from command_line import add_jobs, parser_for, run_job
from floor_counts import COUNTS, LAYERED, cases, tanner_code
from quick import QUICK, first_if_quick, shorten_floor_searches
from scipy.integrate import quad
from scipy.stats import binom, norm

import sionna_girth12 as g12

#: With no clipping, min-sum on a tree finds the likeliest word.
LIKELIEST = {"cn_update": "minsum", "llr_max": 1000.0}
SEEDS, LEAST_ERRORS = 40, 10
#: The accuracy is shown at a low effort, where it is worst.
EFFORT = 0.125
#: The errors of the count that serves as the truth for the Tanner code.
COUNTED_ERRORS = 2000
if QUICK:
    shorten_floor_searches()
    SEEDS, EFFORT, COUNTED_ERRORS = 2, 0.001, 2


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def repetition(length):
    return np.hstack([np.ones((length - 1, 1)), np.eye(length - 1)])


def repeated_parity(bits, copies):
    """A tree: one check on this many bits, each of which is sent `copies` times."""
    check = np.tile(np.arange(copies) == 0, (1, bits))
    return g12.Code(sp.vstack([check, sp.block_diag([repetition(copies)] * bits)]))


def margin(code, copies, ebno_db):
    """Of the sum of this many copies of a bit: its mean over its deviation."""
    return math.sqrt(2 * copies * code.coderate * 10 ** (ebno_db / 10))


def parity_bler(bits, mean):
    """The likeliest word is wrong if two bits are, or if one is and it is not the weakest."""
    wrong, others = norm.sf(mean), bits - 1

    def another_is_weaker(x):
        weaker = (norm.cdf(x - mean) - wrong) / (1 - wrong)
        return norm.pdf(x + mean) * binom.sf(0, others, weaker)

    one = quad(another_is_weaker, 0, mean, epsabs=0)[0]
    return binom.sf(1, bits, wrong) + bits * (1 - wrong) ** others * one


def exact_cases():
    """Each has a label, a code, decoder options, its points, and its BLER at any of them."""
    many = g12.Code(sp.block_diag([repetition(5)] * 100))
    yield (
        *("100 repetition codes of length 5", many, {}, "9:16:1"),
        lambda db: binom.sf(0, 100, norm.sf(margin(many, 5, db))),
    )
    for bits, copies in ((16, 1), (40, 4)):
        tree = repeated_parity(bits, copies)
        yield (
            *(f"a check on {bits} bits, each sent {copies} ×", tree, LIKELIEST, "7:13.5:0.5"),
            lambda db, t=tree, b=bits, c=copies: parity_bler(b, margin(t, c, db)),
        )
    good = g12.code_from("sts:9,girth=12,size=84")
    for length, points in ((12, "4.5:10.5:1"), (24, "4.5:7.5:0.5")):
        both = g12.Code(sp.block_diag([good.pcm, repetition(length)]))
        yield (
            *(f"a (1008, 252) lift beside a repetition of {length}", both, LAYERED, points),
            lambda db, b=both, size=length: norm.sf(margin(b, size, db)),
        )


def against_exact(threads):
    """The ratios are those of the repeats' mean, which the codeword's bound has not raised."""
    for label, code, decoder, points, truth in first_if_quick(exact_cases(), 2):
        floors = g12.error_floor(code, points, effort=EFFORT, threads=threads, **decoder)
        ratios = [np.mean(point.repeats) / truth(point.ebno_db) for point in floors]
        span = f"{truth(floors[0].ebno_db):.0e} to {truth(floors[-1].ebno_db):.0e}"
        print_row(label, span, f"{min(ratios):.2f} to {max(ratios):.2f}")


def against_counts(threads):
    counts = g12.Results.load(COUNTS)
    for code, decoder, *_ in first_if_quick(cases()):
        *_, last = (p for p in counts if p.code == code.name and p.frame_errors >= LEAST_ERRORS)
        (point,) = g12.error_floor(code, last.ebno_db, effort=EFFORT, threads=threads, **decoder)
        counted = f"{last.bler:.1e} ({last.frame_errors})"
        estimate = "{:.1e} [{:.1e}, {:.1e}]".format(point.bler, *point.bler_interval)
        ratio = f"{point.bler / last.bler:.2f}" + "?" * bool(point.doubt)
        print_row(code.name, (code.n, code.k), last.ebno_db, counted, estimate, ratio)


def against_published(threads, ethernet):
    """The counted rates are AFF3CT's, from its repository error_rate_references."""
    normalized = {"cn_update": "normalized-minsum", "llr_max": None}
    layered = {"cn_schedule": "layered", "llr_max": 40}
    published = [
        ("dvbs2:16200,8/9", layered | normalized | {"num_iter": 20}, {4.4: 6.99e-7, 4.6: 2.76e-7}),
        ("ccsds:128,1/2", layered | {"num_iter": 50}, {5.5: 1.12e-6}),
        ("wimax:576,1/2", layered | {"num_iter": 100}, {3.5: 2.17e-6}),
    ]
    if QUICK:
        published = published[1:2]
    if ethernet:
        published.append((ethernet, normalized | {"num_iter": 30, "scale": 0.5}, {4.5: 4.06e-9}))
    for code, decoder, rates in published:
        for point in g12.error_floor(code, list(rates), effort=EFFORT, threads=threads, **decoder):
            counted = rates[point.ebno_db]
            estimate = "{:.1e} [{:.1e}, {:.1e}]".format(point.bler, *point.bler_interval)
            ratio = f"{point.bler / counted:.2f}" + "?" * bool(point.doubt)
            print_row(point.code, point.ebno_db, f"{counted:.1e}", estimate, ratio)


def print_coverage(label, points, truth):
    lows, highs = np.transpose([point.bler_interval for point in points])
    covered = np.count_nonzero((lows <= truth) & (truth <= highs))
    reach = np.median(np.sqrt(highs / lows))
    print_row(label, f"{truth:.1e}", f"{covered} of {len(points)}", f"×{reach:.2f}")


def coverage(threads):
    def over_seeds(code, ebno_db, **decoder):
        """For each Eb/N0, the points of all seeds."""
        options = {"effort": EFFORT, "threads": threads, **decoder}
        runs = [g12.error_floor(code, ebno_db, seed=seed, **options) for seed in range(SEEDS)]
        return zip(*runs, strict=True)

    tree = repeated_parity(16, 1)
    for points in over_seeds(tree, [10.0, 13.0], **LIKELIEST):
        truth = parity_bler(16, margin(tree, 1, points[0].ebno_db))
        print_coverage("a check on 16 bits, exact", points, truth)

    tanner, decoder = tanner_code(), {"cn_update": "minsum"}
    budget = {"target_errors": COUNTED_ERRORS, "max_frames": 1e8, "threads": threads}
    (counted,) = g12.simulate(tanner, 5.0, **budget, **decoder)
    (points,) = over_seeds(tanner, [5.0], **decoder)
    print_coverage(f"Tanner, {COUNTED_ERRORS:,} counted errors", points, counted.bler)


if __name__ == "__main__":
    parser = parser_for(__doc__)
    jobs = add_jobs(
        parser,
        {
            "counts": against_counts,
            "exact": against_exact,
            "published": against_published,
            "coverage": coverage,
        },
    )
    for job in jobs.values():
        job.add_argument("--threads", type=int)
    jobs["published"].add_argument("--ethernet", metavar="MATRIX")
    run_job(parser)
