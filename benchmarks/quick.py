"""The quick run: with GIRTH12_QUICK=1, a benchmark script runs to its end within a minute.

The tests use it to show that every script still works. A script states its full budget first, and
lowers it under `if QUICK:`. It passes the path of each file that it writes through `output`.
"""

import os
import sys
from multiprocessing import current_process
from pathlib import Path
from unittest import mock

QUICK = bool(os.environ.get("GIRTH12_QUICK"))
#: A quick run writes all its files to this folder of the working directory.
QUICK_FOLDER = Path("quick-run")


def output(path):
    """Return `path`, or in a quick run a path of the same name that no full run uses."""
    if not QUICK:
        return Path(path)
    QUICK_FOLDER.mkdir(exist_ok=True)
    return QUICK_FOLDER / Path(path).resolve().name


def first_if_quick(cases, count=1):
    """Return a list of all the cases, or in a quick run of the first `count`."""
    return list(cases)[:count] if QUICK else list(cases)


def shorten_floor_searches():
    """Let `error_floor` cut its search for trapping sets, which takes seconds at any effort."""
    mock.patch.multiple(
        "sionna_girth12._studies.floors.sample_sizes",
        _MIN_GRAPH_SEARCH_EFFORT=0.01,
        _MIN_DECODER_SEARCH_EFFORT=0.01,
        _MIN_DRAWS_AT_POINT=64,
    ).start()


# A script's worker processes import this module too.
if QUICK and current_process().name == "MainProcess":
    print(
        "GIRTH12_QUICK is set, so the budget is tiny and the figures mean nothing. "
        f"Any files go to {QUICK_FOLDER}/.",
        file=sys.stderr,
    )
