"""The error floors of codes with `objective="floor"` against plain ones, for docs/low-floors.md.

    python benchmarks/low_floors.py FOLDER [seeds|sampling|high-rate|paper|coefficients ...]

`seeds` compares lifts of M_14, and `sampling` checks those estimates by importance sampling alone.
`high-rate` takes two bases of a high rate, `paper` the paper's other bases, and `coefficients` a
non-binary code. By default all run, in about a quarter of an hour on one core. FOLDER keeps the
codes and the estimates, so a second call goes on where the first stopped.
"""

import time
from functools import partial

import numpy as np
from command_line import one_of, parser_for
from quick import QUICK, first_if_quick, output, shorten_floor_searches
from scipy.special import softmax

import sionna_girth12 as g12
from sionna_girth12._constructions.low_floor.lifted_graph import LiftedGraph
from sionna_girth12._constructions.low_floor.lifts import lift_as_finalist
from sionna_girth12._constructions.low_floor.set_finder import NO_SETS, SetFinder
from sionna_girth12._optimization.floor.ranking import DecoderRanking
from sionna_girth12._studies.floors.mixture import ShiftMixture
from sionna_girth12._studies.floors.search.boundary import find_boundary
from sionna_girth12._studies.floors.search.patterns import PatternSpace
from sionna_girth12._studies.floors.study import floor_curves
from sionna_girth12._support.progress import ignore_status
from sionna_girth12._support.random import random_state

DECODER = {"cn_schedule": "layered", "num_iter": 50}
LOW_EFFORT, HIGH_EFFORT = 0.125, 0.5
#: A set that does not fail within this many standard deviations of noise is not sampled.
MAX_DISTANCE = 9.0
#: The effort of `lift`, and the width of the beam search for a code's trapping sets.
LIFT_EFFORT, BEAM_WIDTH = 1.0, 4000
#: The plain lifts to compare with: of M_14, and of each base of a high rate.
M14_SEEDS, HIGH_RATE_SEEDS = 7, 10
#: The budget of an estimate by importance sampling.
BATCHES, BATCH_FRAMES = 80, 10_000
M14_GIRTH = 10
#: k and n of the non-binary code.
DESIGN_SIZE = (156, 312)
if QUICK:
    shorten_floor_searches()
    LOW_EFFORT, HIGH_EFFORT, LIFT_EFFORT, BEAM_WIDTH = 0.001, 0.001, 0.01, 40
    M14_SEEDS, HIGH_RATE_SEEDS, BATCHES, BATCH_FRAMES = 1, 2, 2, 100
    DECODER |= {"num_iter": 4}
    M14_GIRTH, DESIGN_SIZE = 8, (24, 48)

lift = partial(g12.lift, effort=LIFT_EFFORT)


class Workspace:
    """Builds codes and estimates their floors, and keeps both in a folder."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(exist_ok=True)

    def built(self, name, constructor, *arguments, decoder=DECODER):
        path = self.folder / f"{name}.json"
        if not path.exists():
            start = time.process_time()
            g12.save(constructor(*arguments, objective="floor", **decoder), path)
            print(f"built {name} in {time.process_time() - start:.0f} CPU-seconds", flush=True)
        return g12.load(path)

    def report(self, label, code, ebno_db, effort=LOW_EFFORT):
        store = self.folder / "floors.sqlite"
        (point,) = g12.error_floor(code, ebno_db, effort=effort, store=store, threads=1, **DECODER)
        low, high = point.bler_interval
        causes = ", ".join(f"{kind} {share:.0%}" for kind, share in [*point.causes.items()][:3])
        cells = [label, f"({code.n}, {code.k})", f"girth {code.girth}", f"{ebno_db} dB"]
        cells += [f"effort {effort}", f"{point.bler:.1e} [{low:.1e}, {high:.1e}]"]
        cells += [f"cross-check {point.cross_check or 0:.1e}", causes, point.doubt or ""]
        print(" | ".join(cells), flush=True)
        return point.bler


def plain_lifts(base, girth, size, count):
    return [lift(base, girth, size, seed, time_limit=None) for seed in range(count)]


def with_its_sets(code):
    graph = LiftedGraph(code.exponents, code.lifting_size)
    finder = SetFinder(graph, np.ones(len(graph.variable_nodes), bool), random_state(0))
    return lift_as_finalist(code, finder.search(graph.variable_nodes, NO_SETS, BEAM_WIDTH))


def screened(lifts):
    """Return the indices of these lifts, by the harm that the decoder finds in their sets."""
    finalists = [with_its_sets(code) for code in lifts]
    harms = np.array(DecoderRanking(DECODER).harms(finalists, ignore_status))
    print("harm by seed:", ", ".join(f"{harm:.3g}" for harm in harms / harms.min()), flush=True)
    return np.argsort(harms)


def link_of(code, ebno_db):
    (curve,) = floor_curves(code, [ebno_db], seed=0, effort=1.0, options=DECODER)
    return curve.link(0, lambda: False)


def sampled_bler(label, code, ebno_db, columns=None):
    """Print a second estimate, by importance sampling alone on the beam search's sets.

    It takes the 600 sets that fail at the least noise, and shifts the noise by 70 % and by 85 % of
    that. It misses failures far from all of them, and so errs on the low side. With `columns`,
    the estimate is for the code that keeps only this many of the lift's columns.
    """
    link = link_of(code, ebno_db)
    sigma = link.sigma(ebno_db)
    sets = with_its_sets(code).patterns
    bits = sets.toarray().astype(np.float32)
    impulses = MAX_DISTANCE * bits / np.sqrt(bits.sum(axis=1, keepdims=True))
    harmful = np.flatnonzero(link.fails(link.frames_with(impulses), ebno_db))
    noiseless = link.frames_with(np.zeros_like(impulses[harmful]))
    multiples, _ = find_boundary(link, noiseless, impulses[harmful], ebno_db)
    nearest = np.argsort(multiples)[:600]
    distances = np.repeat(MAX_DISTANCE * multiples[nearest].astype(float), code.lifting_size)
    patterns = PatternSpace(link.code, link.graph).orbits(sets[harmful[nearest]])
    if columns is not None:
        is_kept = patterns[:, columns:].getnnz(axis=1) == 0
        patterns, distances = patterns[is_kept][:, :columns], distances[is_kept]
        code = g12.Code(code.pcm[:, :columns])
        link = link_of(code, ebno_db)
    shares = softmax(-(distances**2) / 4)
    short, long = (ShiftMixture(patterns, shares, part * sigma * distances) for part in (0.7, 0.85))
    mixture = short.mixed_with(long)
    blers = []
    for _ in range(BATCHES):
        drawn = mixture.draw(link, BATCH_FRAMES, ebno_db)
        failures = drawn.select(link.fails(drawn, ebno_db))
        weights = 1e-12 / mixture.likelihood_ratio(failures, sigma, 1e-12)
        blers.append(weights.sum() / BATCH_FRAMES)
    error = np.std(blers, ddof=1) / BATCHES**0.5
    label += f" | ({code.n}, {code.k}) | {ebno_db} dB"
    print(f"{label} | importance sampling: {np.mean(blers):.1e} ± {error:.0e}", flush=True)


def best_m14(workspace):
    return workspace.built("M_14", lift, g12.weight3_code(3), M14_GIRTH, 21)


def m14_without_decoder(workspace):
    return workspace.built("M_14 no decoder", lift, g12.weight3_code(3), M14_GIRTH, 21, decoder={})


def seeds(workspace):
    lifts = plain_lifts(g12.weight3_code(3), M14_GIRTH, 21, M14_SEEDS)
    blers = [workspace.report(f"M_14, seed {i}", code, 6.5) for i, code in enumerate(lifts)]
    workspace.report("M_14, floor", best_m14(workspace), 6.5)
    workspace.report("M_14, floor, no decoder", m14_without_decoder(workspace), 6.5)
    best = int(np.argmin(blers))
    workspace.report(f"M_14, seed {best}", lifts[best], 6.5, HIGH_EFFORT)
    workspace.report("M_14, floor", best_m14(workspace), 6.5, HIGH_EFFORT)
    workspace.report("M_14, floor, no decoder", m14_without_decoder(workspace), 6.5, HIGH_EFFORT)


def sampling(workspace):
    for seed, code in enumerate(plain_lifts(g12.weight3_code(3), M14_GIRTH, 21, M14_SEEDS)):
        sampled_bler(f"M_14, seed {seed}", code, 6.5)
    sampled_bler("M_14, floor", best_m14(workspace), 6.5)
    sampled_bler("M_14, floor, no decoder", m14_without_decoder(workspace), 6.5)


def high_rate(workspace):
    for t, size, ebno_db in first_if_quick([(5, 10, 6.0), (6, 8, 5.5)]):
        base = g12.weight3_code(t)
        code = workspace.built(base.name, lift, base, 8, size)
        workspace.report(f"{base.name}, floor", code, ebno_db)
        lifts = plain_lifts(base, 8, size, HIGH_RATE_SEEDS)
        best = screened(lifts)[0]
        workspace.report(f"{base.name}, seed {best}", lifts[best], ebno_db)


def paper(workspace):
    """Columns are cut off as in docs/girth.md, so that both codes of a pair have about one rate.

    The lifts of M_14 are those of the jobs `seeds` and `sampling`.
    """
    cases = [
        (g12.steiner_code(9), 10, 39, 441, 6.5),
        (g12.weight3_code(4), 8, 17, 858, 5.0),
        (g12.lattice_code(3, 5), 10, 35, None, 5.0),
    ]
    for base, girth, size, columns, ebno_db in first_if_quick(cases):
        code = workspace.built(base.name, lift, base, girth, size)
        sampled_bler(f"{base.name}, floor", code, ebno_db, columns)
        workspace.report(f"{base.name}, floor", g12.Code(code.pcm[:, :columns]), ebno_db)


def coefficients(workspace):
    code = workspace.built("design", g12.design_code, *DESIGN_SIZE)
    workspace.report("design_code, floor", code, 5.5)
    workspace.report("design_code", g12.design_code(*DESIGN_SIZE), 5.5)


JOBS = {
    "seeds": seeds,
    "sampling": sampling,
    "high-rate": high_rate,
    "paper": paper,
    "coefficients": coefficients,
}

if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("folder")
    parser.add_argument("jobs", nargs="*", type=one_of(JOBS))
    args = parser.parse_args()
    for job in args.jobs or JOBS:
        JOBS[job](Workspace(output(args.folder)))
