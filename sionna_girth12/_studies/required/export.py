"""Write the rows of `required_ebno` as CSV and JSON, and read them from JSON."""

import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, get_args

from ..._formats.compression import read_bytes
from ..._formats.text import decode
from ..._support import checks
from ..._support.documents import parse_document
from ..results.count_files import points_from_json
from ..results.database import is_sqlite_file
from ..results.export import CsvRow, csv_text, json_text, naming_file
from ..results.results import Results
from .requirement import Requirement
from .search import Status

FORMAT = "sionna-girth12 requirements"
VERSION = 1
#: The attributes of a row's points that files repeat for the row, before and after its own.
_CODE_COLUMNS = ("code", "n", "k")
_LINK_COLUMNS = (
    "label",
    "user_decoder",
    "num_bits_per_symbol",
    "channel",
    "demapping",
    "link",
    "seed",
)


def requirements_as_csv(rows: Iterable[Requirement]) -> str:
    """Return CSV text with a line for each row. A value that is unknown is left empty."""
    lines = [CsvRow(_values(row), row.decoder, row.curve) for row in rows]
    return csv_text(list(lines[0].values) if lines else [], lines)


def requirements_as_json(rows: Iterable[Requirement]) -> str:
    """Return a JSON document. Each row holds its counts as a document of `Results.to_json`."""
    documents = (
        _values(row) | {"decoder": row.decoder, "counts": json.loads(row.counts.to_json())}
        for row in rows
    )
    return json_text(FORMAT, VERSION, documents)


def read_requirements(path: Path) -> list[Requirement]:
    """Return the checked rows of a JSON file."""
    with naming_file(path):
        if is_sqlite_file(path):
            raise ValueError(
                "a store holds only counts; call required_ebno again with it as store=, which "
                "reuses them without simulating"
            )
        document = parse_document(decode(read_bytes(path)), FORMAT, VERSION)
        return [_parse_row(values) for values in document["points"]]


def _values(row: Requirement) -> dict[str, object]:
    """Return a row's columns as JSON values, with None for a number that is not finite."""

    def finite(number: float) -> float | None:
        return number if math.isfinite(number) else None

    point = row.counts[0]
    return {
        **{name: getattr(point, name) for name in _CODE_COLUMNS},
        "bler": row.bler,
        "ebno_db": finite(row.ebno_db),
        "ebno_db_low": finite(row.interval[0]),
        "ebno_db_high": finite(row.interval[1]),
        "status": row.status,
        "tolerance": row.tolerance,
        "frames": row.frames,
        "mean_iterations": finite(row.mean_iterations),
        "edge_updates_per_bit": row.edge_updates_per_bit,
        **{name: getattr(point, name) for name in _LINK_COLUMNS},
    }


def _parse_row(values: Mapping[str, Any]) -> Requirement:
    def decibels(name: str, if_unknown: float) -> float:
        return if_unknown if values[name] is None else checks.decibels(name, values[name])

    checks.one_of("status", values["status"], get_args(Status))
    counts = Results(points_from_json(json.dumps(values["counts"])))
    if len({point.curve for point in counts}) != 1:
        raise ValueError("the counts of a row must be the points of one curve")
    return Requirement(
        bler=checks.positive("bler", values["bler"], 1),
        ebno_db=decibels("ebno_db", math.nan),
        interval=(decibels("ebno_db_low", -math.inf), decibels("ebno_db_high", math.inf)),
        status=values["status"],
        tolerance=checks.positive("tolerance", values["tolerance"]),
        frames=checks.integer("frames", values["frames"]),
        counts=counts,
    )
