"""How often the interval of `required_ebno` holds the truth, and its cost against a 0.25 dB grid.

    python benchmarks/required_ebno.py [SEEDS]

It prints the table of docs/required-ebno.md, in about a CPU minute for 200 seeds. The curves
have exact formulas, so the errors of a round are drawn from the binomial distribution, with no
decoder. Each seed also shifts the curve, so that no lattice of points is favoured.

A grid runs as `simulate` does under `target_bler`, and its crossing is that of `ebno_at`. It gets
the `target_errors` with which its RMS error is that of the search, which no user knows beforehand.
"""

import math
from functools import partial

import numpy as np
from command_line import parser_for
from quick import QUICK
from scipy.optimize import brentq
from scipy.special import bdtrc, ndtr

from sionna_girth12._studies.required.search import CrossingSearch, Goal
from sionna_girth12._studies.results.counts import Counts

TOLERANCE_DB, STEP_DB = 0.05, 0.25
#: A grid's `max_frames` is one of these times `target_errors` / BLER.
FRAME_LIMITS = (1, 2, 10)
GRID_SHIFTS, GRID_SEEDS = 10, 400
NUM_SEEDS = 200
if QUICK:
    GRID_SEEDS, NUM_SEEDS = 10, 2


def hard_decisions(n, k, t, ebno_db, fading=False):
    """The BLER of a code that corrects t errors, with BPSK on AWGN or under Rayleigh fading."""
    snr = k / n * 10 ** (ebno_db / 10)
    return bdtrc(t, n, (1 - np.sqrt(snr / (1 + snr))) / 2 if fading else ndtr(-np.sqrt(2 * snr)))


def with_floor(multiplicity, ebno_db):
    """The waterfall of the (1023, 513) code, and a floor as from codewords of weight 2."""
    floor = multiplicity * ndtr(-np.sqrt(2 * 10 ** (ebno_db / 10)))
    return np.minimum(1, hard_decisions(1023, 513, 57, ebno_db) + floor)


CURVES = [
    ("BCH (127, 64), fading", partial(hard_decisions, 127, 64, 10, fading=True), 1e-2),
    ("BCH (127, 64)", partial(hard_decisions, 127, 64, 10), 1e-3),
    ("BCH (1023, 513)", partial(hard_decisions, 1023, 513, 57), 1e-2),
    ("BCH (1023, 513)", partial(hard_decisions, 1023, 513, 57), 1e-6),
    ("the same, with a floor at 0.6 times the target", partial(with_floor, 0.0124), 1e-4),
    ("the same, at 1.3 times", partial(with_floor, 0.0269), 1e-4),
    ("the same, at 10 times", partial(with_floor, 0.207), 1e-4),
]


def search(curve, bler, random):
    """Return the estimate, the ends of its interval, and the frames."""
    shift, counts = random.uniform(0, 0.64), {}
    state = CrossingSearch(Goal(bler, TOLERANCE_DB, round(20_000 / bler)), counts, 32)
    for frames_by_ebno in state.rounds(0.0):
        for ebno_db, frames in frames_by_ebno.items():
            errors = random.binomial(frames, curve(ebno_db - shift))
            counts[ebno_db] = counts.get(ebno_db, Counts()).plus(Counts(frames, errors))
    return *(np.array([state.ebno_db, *state.interval]) - shift), state.frames


def grid(curve, bler, crossing, target_errors, frame_limit, random):
    """Return the mean squared error for each place of the crossing, and the mean frames."""
    shifts = (np.arange(GRID_SHIFTS) + 0.5) / GRID_SHIFTS
    points = crossing + STEP_DB * (np.arange(-16, 8) + shifts[:, None, None])
    rates = np.broadcast_to(curve(points), (GRID_SHIFTS, GRID_SEEDS, points.shape[-1]))
    max_frames = round(frame_limit * target_errors / bler)
    frames = target_errors + random.negative_binomial(target_errors, np.maximum(rates, 1e-13))
    errors_at_limit = np.minimum(random.binomial(max_frames, rates), target_errors - 1)
    errors = np.where(frames <= max_frames, target_errors, errors_at_limit)
    frames = np.minimum(frames, max_frames)
    heights = np.log(np.maximum(errors, 0.5) / frames / bler)

    last = 1 + np.argmax(heights[..., 1:] <= 0, axis=-1, keepdims=True)
    before, after = (np.take_along_axis(heights, last + back, -1) for back in (-1, 0))
    last_db = points[..., :1] + STEP_DB * last
    estimates = last_db + STEP_DB * after / (before - after)
    spent = np.take_along_axis(np.cumsum(frames, axis=-1), last, -1)
    return np.mean((estimates - crossing) ** 2, axis=(1, 2)), spent.mean()


def grid_frames(run_grid, summary, squared_error):
    """The frames with which `summary` of the grid's squared errors is `squared_error`."""
    target_errors = 100
    for _ in range(4):
        squared_errors, frames = run_grid(target_errors)
        excess = summary(squared_errors) / squared_error
        target_errors = min(max(round(target_errors * excess), 2), 10**6)
    # If more errors do not help, interpolation over 0.25 dB is itself too coarse.
    return frames * excess if excess < 1.2 else math.inf


def main(num_seeds):
    print("| Curve | BLER | Covered | RMS error | Frames × BLER | Assured grid | Tuned grid |")
    for name, curve, bler in CURVES:
        random = np.random.default_rng(0)
        crossing = brentq(lambda ebno_db, f=curve, p=bler: f(ebno_db) - p, 0, 30)
        runs = [search(curve, bler, random) for _ in range(num_seeds)]
        estimates, lows, highs, frames = np.transpose(runs)
        coverage = np.mean((lows <= crossing) & (crossing <= highs))
        squared_error = np.mean((estimates - crossing) ** 2)
        grids = [
            partial(grid, curve, bler, crossing, frame_limit=limit, random=random)
            for limit in FRAME_LIMITS
        ]
        assured = grid_frames(grids[-1], np.max, squared_error)
        tuned = min(grid_frames(each, np.mean, squared_error) for each in grids)
        ratios = (
            f"{each / frames.mean():.1f}×".replace("inf×", "too coarse")
            for each in (assured, tuned)
        )
        cells = f"{coverage:.0%} | {math.sqrt(squared_error):.3f} | {frames.mean() * bler:,.0f}"
        print(f"| {name} | {bler:g} | {cells} | {' | '.join(ratios)} |", flush=True)


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("seeds", nargs="?", type=int, default=NUM_SEEDS)
    main(parser.parse_args().seeds)
