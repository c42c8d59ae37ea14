"""The accuracy of a BLER table as Sionna's `PHYAbstraction` reads it, for docs/bler-tables.md.

    girth12 bler-table sample.json --category pdsch --mcs 0,7,14,20,28
    python benchmarks/bler_tables.py TABLE [CASES]

TABLE is a file such as sample.json above, with 5G's code and the default decoder. The script prints
how far its SNR for a BLER of 0.1 and of 0.01 lies from a fresh count, and the same for Sionna's own
table. The CASES, by default 30, are random pairs of an MCS and a size, with the sizes even on a
logarithmic scale. Each fresh count is a `required_ebno` with other noise than the table's, and has
a standard error of about 0.02 dB. 30 cases take a CPU minute.
"""

import json
from pathlib import Path

import numpy as np
from command_line import parser_for
from quick import QUICK
from sionna.sys import PHYAbstraction

import sionna_girth12 as g12
from sionna_girth12._studies.bler_tables.code_blocks import code_of, simulated_sizes
from sionna_girth12._studies.bler_tables.mcs import McsTableName

BLERS = (0.1, 0.01)
SNR_DB = np.arange(-20, 40, 0.005, dtype=np.float32)
NUM_CASES, TOLERANCE_DB = 30, 0.04
if QUICK:
    NUM_CASES, TOLERANCE_DB = 1, 1.0


def read_snr_db(abstraction, name, mcs, size):
    """The first SNR at which `abstraction` has each BLER, or NaN if it lacks the MCS."""
    snr = 10 ** (SNR_DB / 10)
    curve = np.asarray(abstraction.get_bler(mcs, name.table_index, name.category, size, snr))
    return np.array([SNR_DB[np.argmax(curve <= b)] if curve[-1] <= b else np.nan for b in BLERS])


def counted_snr_db(row, size):
    code = code_of(row, size, None)
    found = g12.required_ebno(
        code,
        BLERS,
        tolerance=TOLERANCE_DB,
        num_bits_per_symbol=row.bits_per_symbol,
        seed=1,
        threads=1,
    )
    ebno_db = np.array([each.ebno_db for each in found])
    return ebno_db + 10 * np.log10(row.bits_per_symbol * code.coderate)


def main(path, num_cases):
    content = json.loads(Path(path).read_text())
    record = content["sionna_girth12"]
    ((category, of_category),) = content["category"].items()
    ((index, of_table),) = of_category["index"].items()
    name = McsTableName(int(category), int(index), record["transform_precoding"])
    grids = {key: value for key, value in record.items() if key.endswith("min_max_delta")}
    readers = {
        "ours": PHYAbstraction(load_bler_tables_from=path, **grids),
        "ours on the default grids": PHYAbstraction(load_bler_tables_from=path),
        "Sionna's table": PHYAbstraction(),
    }

    random = np.random.default_rng(0)
    errors = {reader: [] for reader in readers}
    for mcs in np.resize(random.permutation(list(of_table["MCS"])), num_cases):
        row = name.rows[int(mcs)]
        sizes = [int(size) for size in of_table["MCS"][mcs]["CBS"]]
        size = 8 * round(np.exp(random.uniform(*np.log([max(sizes[0], 40), sizes[-1]]))) / 8)
        counted = counted_snr_db(row, size)
        for reader, abstraction in readers.items():
            errors[reader].append(read_snr_db(abstraction, name, row.number, size) - counted)
        place = "a default size" if size in simulated_sizes(row, None) else "between"
        cells = " ".join(str(each[-1].round(2)) for each in errors.values())
        print(f"MCS {mcs}, {size} bits, {place}: {counted.round(2)} dB; {cells}", flush=True)

    for reader, values in errors.items():
        rms = np.sqrt(np.nanmean(np.square(values), axis=0))
        largest = np.nanmax(np.abs(values), axis=0)
        within = np.sum(np.abs(values) <= 0.1, axis=0)
        print(f"{reader}: RMS {rms.round(3)}, largest {largest.round(3)}, within 0.1 dB {within}")


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("table")
    parser.add_argument("cases", nargs="?", type=int, default=NUM_CASES)
    args = parser.parse_args()
    main(args.table, args.cases)
