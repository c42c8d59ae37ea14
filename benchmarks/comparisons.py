"""What the comparisons with 5G share: both sides' decoders, and the files of their results."""

import csv

from quick import QUICK, output

import sionna_girth12 as g12

LAYERED = {"cn_schedule": "layered", "num_iter": 50}
#: A search for the required Eb/N0 ends when its interval is within this many dB of its estimate.
TOLERANCE_DB = 0.05
#: A search's point is kept in the file of counts if it has this share of the search's frames.
KEPT_SHARE = 0.02
if QUICK:
    TOLERANCE_DB = 1.0


def layered_for(code):
    """Return the decoder's options. 5G gets its layers in the optimized order, ours the default."""
    return LAYERED | {"layer_order": "optimized"} if "5G" in code.name else LAYERED


def nr_and_designs(k, n):
    """Return 5G's code of this size, the default of `design_code`, and its binary code."""
    return g12.nr_code(k, n), g12.design_code(k, n), g12.design_code(k, n, field=2)


def save_requirements(rows, csv_path):
    """Write the rows of `required_ebno` as CSV, and their main points as JSON beside it."""
    rows.to_csv(output(csv_path))
    points = (p for row in rows for p in row.counts if p.frames >= KEPT_SHARE * row.frames)
    g12.Results(points).to_json(output(csv_path.with_suffix(".json")))


def load_requirements(csv_path):
    """Return the lines of such a CSV file, each as a dictionary of texts."""
    with csv_path.open(newline="") as stream:
        return list(csv.DictReader(stream))
