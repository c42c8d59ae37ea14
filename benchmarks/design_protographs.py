"""Search for the protographs of `design_code`'s long codes, by simulated annealing.

    python benchmarks/design_protographs.py OUTPUT

It prints each protograph's thresholds, and writes the protographs to the file OUTPUT as JSON.
docs/design-code.md describes the codes that are built from them.

A protograph serves a band of rates: dropping its last rows raises the rate. The search lowers the
Eb/N0 at which EXIT analysis converges in ITERATIONS flooding iterations, at both ends of the band
and in its middle. Rounding may lead another machine to other graphs, so the package ships the
result, as _constructions/design/protographs.json. Released codes depend on that file.
"""

import json
import math
from typing import NamedTuple

import numba
import numpy as np
from command_line import parser_for
from quick import QUICK, output

from sionna_girth12._channel import duality

ITERATIONS, ROUNDS, MOVES = 45, 60, 1000
#: The variance of a logit that counts as decoded, and the range of a message's variance.
DECODED, WEAKEST, STRONGEST = 100.0, 1e-9, 150.0
#: The table of duals is indexed by a float32 without these last bits.
DROPPED_BITS = 14
#: An edge more in a hundred must save this share of the iterations.
EDGE_PRICE = 0.2
if QUICK:
    ROUNDS, MOVES = 1, 10


class Band(NamedTuple):
    message: int  # Columns. The first `hidden` of them are not sent.
    hidden: int
    core: int  # Rows. Each later row has a parity column of degree 1.
    fewest_rows: int
    rows: int
    least_degree: int  # Of a message column, in the fewest rows. It keeps the error floor low.


FAMILIES = {
    "punctured": [
        Band(14, 2, 4, 16, 30, 4),
        Band(18, 2, 5, 11, 20, 4),
        Band(24, 2, 5, 6, 14, 3),
        Band(40, 2, 5, 6, 10, 3),
    ],
    "unpunctured": [Band(14, 0, 7, 14, 28, 3), Band(18, 0, 7, 9, 18, 3)],
}


def dual_table():
    minus_log_duals, log_variances = duality.dual_table()
    last = int(np.float32(STRONGEST).view(np.int32)) >> DROPPED_BITS
    middles = (2 * np.arange(last + 1, dtype=np.int32) + 1) << (DROPPED_BITS - 1)
    variances = np.maximum(middles.view(np.float32), WEAKEST).astype(float)
    duals = np.exp(-np.interp(np.log(variances), log_variances, minus_log_duals))
    return np.where(variances < 1e-6, STRONGEST, np.minimum(duals, STRONGEST)).astype(np.float32)


@numba.njit(inline="always")
def dual(variance, table):
    bits = np.float32(min(max(variance, WEAKEST), STRONGEST)).view(np.int32)
    return table[bits >> DROPPED_BITS]


@numba.njit
def iterations(base, band, rows, ebno_db, table):
    """The iterations that the first `rows` rows need, with a fraction; infinite if far too many."""
    sent = band.message + rows - band.hidden
    channel = np.full(base.shape[1], 8 * band.message / sent * 10 ** (ebno_db / 10))
    channel[: band.hidden] = 0
    row_of, column_of = np.nonzero(base[:rows])
    messages, beliefs, before = np.zeros(len(row_of)), channel.copy(), 0.0
    sums = np.empty(rows)
    for done in range(ITERATIONS * 5 // 4):
        sums[:] = 0
        for edge in range(len(messages)):
            messages[edge] = dual(beliefs[column_of[edge]] - messages[edge], table)
            sums[row_of[edge]] += messages[edge]
        beliefs[:] = channel
        for edge in range(len(messages)):
            messages[edge] = dual(sums[row_of[edge]] - messages[edge], table)
            beliefs[column_of[edge]] += messages[edge]
        weakest = beliefs[: band.message].min()
        if weakest > DECODED:
            return done + math.log(DECODED / max(before, 1.0)) / math.log(
                weakest / max(before, 1.0)
            )
        before = weakest
    return math.inf


def threshold(base, band, rows, table):
    low, high = -2.0, 10.0
    while high - low > 0.002:
        middle = (low + high) / 2
        works = iterations(base, band, rows, middle, table) <= ITERATIONS
        low, high = (low, middle) if works else (middle, high)
    return high


def first_guess(band, generator):
    base = np.zeros((band.rows, band.message + band.rows), np.uint8)
    base[:, band.message :] = np.eye(band.rows)
    # The core's parity: a column of degree 3, and then a chain.
    base[[0, band.core // 2, band.core - 1], band.message] = 1
    for row in range(1, band.core):
        base[row - 1, band.message + row] = 1
    for column in range(band.message):
        base[generator.choice(band.core, 3, replace=False), column] = 1
        base[band.core + column % (band.fewest_rows - band.core), column] = 1
    for row in range(band.core, band.rows):
        base[row, [row % 2, *generator.choice(np.arange(2, band.message), 2, replace=False)]] = 1
    base[0, :2], base[1, :2], base[2:4, :2] = (1, 0), (1, 1), 1  # So that decoding can start.
    base[band.core, :2] = 0, 1
    return base


@numba.njit
def allowed(base, band):
    for column in range(band.message):
        if base[: band.core, column].sum() < 3:
            return False
        if base[: band.fewest_rows, column].sum() < band.least_degree:
            return False
    return base.sum(axis=1).min() >= 3


@numba.njit
def moved(base, band, generator):
    """A copy with an edge added, removed, or moved along its row or its column."""
    trial = base.copy()
    row = generator.integers(0, band.rows)
    free = band.message + (band.core if row >= band.core else 0)
    column, kind = generator.integers(0, free), generator.integers(0, 3)
    if kind == 1:
        others = np.flatnonzero(base[row, :free] != base[row, column])
        if len(others):
            trial[row, others[generator.integers(0, len(others))]] ^= 1
    elif kind == 2:
        first = 0 if column < band.message else band.core
        others = first + np.flatnonzero(base[first:, column] != base[row, column])
        if len(others):
            trial[others[generator.integers(0, len(others))], column] ^= 1
    trial[row, column] ^= 1
    return trial


@numba.njit
def cost(base, band, cuts, ebno_db, table):
    total = 0.0
    for i, rows in enumerate(cuts):
        if total < math.inf:
            total += math.log(iterations(base, band, rows, ebno_db[i], table))
            total += EDGE_PRICE * math.log(base[:rows].sum())
    return total


@numba.njit
def anneal(base, band, cuts, ebno_db, temperature, table, generator):
    now = cost(base, band, cuts, ebno_db, table)
    for _ in range(MOVES):
        trial = moved(base, band, generator)
        if allowed(trial, band):
            then = cost(trial, band, cuts, ebno_db, table)
            if then < now + temperature * generator.exponential():
                base, now = trial, then
    return base


def search(band, table):
    generator = np.random.default_rng(0)
    base = first_guess(band, generator)
    cuts = np.array([band.fewest_rows, (band.fewest_rows + band.rows) // 2, band.rows])
    for temperature in np.geomspace(0.02, 0.001, ROUNDS):
        ebno_db = np.array([threshold(base, band, rows, table) for rows in cuts])
        base = anneal(base, band, cuts, ebno_db, temperature, table, generator)
    for rows in cuts:
        rate = band.message / (band.message + rows - band.hidden)
        threshold_db = threshold(base, band, rows, table)
        edges = base[:rows].sum() / band.message
        print(
            f"rate {rate:.3f}: {threshold_db:.2f} dB, {edges:.1f} edges a message bit", flush=True
        )
    lines = ["".join(map(str, row[: band.message + band.core])) for row in base]
    return {"hidden": band.hidden, "core": band.core, "rows": lines}


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("output")
    path = output(parser.parse_args().output)
    table = dual_table()
    found = {name: [search(band, table) for band in bands] for name, bands in FAMILIES.items()}
    document = {"format": "sionna-girth12 protographs", "version": 1, **found}
    path.write_text(json.dumps(document, indent=1) + "\n")
