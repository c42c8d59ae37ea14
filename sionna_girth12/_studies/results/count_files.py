"""Read error counts from a file: a result store, JSON, CSV or the output of AFF3CT."""

from collections.abc import Iterator
from functools import reduce
from itertools import groupby
from pathlib import Path

from ..._formats.compression import read_bytes
from ..._formats.text import decode
from ..._support import checks
from ..._support.documents import parse_document
from ..._support.user_warnings import warn_user
from .aff3ct import is_aff3ct_output, points_from_aff3ct
from .count_csv import is_own_csv, points_from_own_csv
from .count_export import ADDED_FIELDS, FORMAT, NEWEST_VERSION
from .counts import Counts
from .database import is_sqlite_file
from .export import fields_added_after, naming_file
from .plain_csv import points_from_plain_csv
from .point import Point, point_from
from .point_checks import checked_point
from .store import open_store
from .stored_chunks import ChunkRecord

MAX_PUBLISHED_LINES = 10_000
#: The fields that a JSON file of each version may lack, with the values that they then have.
_OPTIONAL_FIELDS: dict[int, dict[str, object]] = {
    1: {"channel": "awgn", "interleaved": False, "demapping": "bit", "esno_db": None},
    2: {"demapping": "bit", "esno_db": None},
}


def store_has_counts(path: Path) -> bool:
    """Return whether a file is a result store with at least one chunk of `simulate`."""
    if not is_sqlite_file(path):
        return False
    with open_store(path, create=False) as store:
        return not store.chunks.is_empty()


def read_counts(path: Path) -> list[Point]:
    """Return the checked points of a file, whose format is recognized by its content."""
    if not is_sqlite_file(path):
        with naming_file(path):
            return _points_from_text(decode(read_bytes(path)), path)
    with open_store(path, create=False) as store:
        records = store.chunks.records()
        if not records and store.floors.exist():
            warn_user(
                f"{path} holds no counts, only error-floor estimates, which Floors.load reads"
            )
    with naming_file(path):
        return [checked_point(vars(point)) for point in _points_from_chunks(records)]


def _points_from_text(text: str, path: Path) -> list[Point]:
    if text.lstrip().startswith("{"):
        return points_from_json(text)
    if is_own_csv(text):
        return points_from_own_csv(text)
    if len(text.splitlines()) > MAX_PUBLISHED_LINES:
        raise ValueError(
            "it is neither a result store nor a file of to_json or to_csv, and a published curve "
            f"may have at most {MAX_PUBLISHED_LINES:,} lines"
        )
    if is_aff3ct_output(text):
        return points_from_aff3ct(text, path.stem)
    return points_from_plain_csv(text, path.stem)


def points_from_json(text: str) -> list[Point]:
    """Parse and check a document of `counts_as_json`, of any format version."""
    document = parse_document(text, FORMAT, NEWEST_VERSION)
    version = document["version"]
    optional = {"edges": None, **_OPTIONAL_FIELDS.get(version, {})}
    absent = fields_added_after(version, ADDED_FIELDS)
    return [checked_point({**optional, **row, **absent}) for row in document["points"]]


def _points_from_chunks(records: list[ChunkRecord]) -> Iterator[Point]:
    """Sum the counted chunks of each point. The records are in the order of `StoredChunks`."""
    counted = (record for record in records if record.counted)
    by_point = groupby(counted, lambda record: (record.curve, record.axis_value))
    for (curve, axis_value), chunks in by_point:
        for name in ("n", "k", "num_bits_per_symbol"):  # Es/N0 is derived from these.
            checks.integer(name, dict(curve)[name], 1)
        # A chunk that a frame limit cut short is part of the whole one, which sorts after it.
        longest = {chunk.position: chunk.counts for chunk in chunks}
        yield point_from(curve, axis_value, reduce(Counts.plus, longest.values()), skipped=False)
