"""The part of a result store that holds the error counts of `simulate`, chunk by chunk."""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .counts import Counts
from .database import AXES_VERSION, CHANNELS_VERSION, StoreDatabase
from .labels import warn_of_alias
from .point import CurveDescription

_COUNT_COLUMNS = ", ".join(Counts._fields)
#: The format version that a store needs once a curve's description has this key.
_VERSION_BY_KEY = {
    "channel": CHANNELS_VERSION,
    "demapping": CHANNELS_VERSION,
    "axis": AXES_VERSION,
    "user_decoder": AXES_VERSION,
    "label": AXES_VERSION,
}
#: The keys of a description that are not part of the curve's identity, and may be added later.
_ANNOTATIONS = ("label", "edges")


class ChunkRecord(NamedTuple):
    """The counts of one chunk of frames, with its place in a study.

    Attributes:
        axis_value: The point's Eb/N0, Es/N0 or p, whichever the curve sweeps.
        position: The chunk's number within its point, from 0.
        counted: Whether a result includes these counts. A chunk that ran ahead of a point's end
            is stored too, in case a larger budget needs it later.
    """

    curve: CurveDescription
    axis_value: float
    position: int
    counts: Counts
    counted: bool


class StoredChunks:
    """Reads and writes the tables `curves` and `chunks` of a result store."""

    def __init__(self, database: StoreDatabase) -> None:
        self._database = database
        #: The pairs of curve identifier and code name that were compared with the stored name.
        self._checked_names: set[tuple[str, str]] = set()

    def register(self, curves: Iterable[CurveDescription]) -> None:
        """Enter a study's curves, so that their order does not follow the timing of chunks.

        A stored curve takes the study's label, and keeps its own if the study gives none.
        """
        with self._database.transaction():
            for curve in curves:
                self._insert_curve(curve, renames=True)

    def find(
        self, curve: CurveDescription, axis_value: float, position: int, frames: int
    ) -> Counts | None:
        """Return the counts of one chunk, or None if the store lacks it."""
        query = (
            f"SELECT {_COUNT_COLUMNS} FROM chunks "
            "WHERE (curve, ebno_db, position, frames) = (?, ?, ?, ?)"
        )
        key = curve["id"], axis_value, position, frames
        with self._database.explaining_errors():
            row = self._database.execute(query, key).fetchone()
            return None if row is None else _checked_counts(row)

    def add(self, records: Iterable[ChunkRecord]) -> None:
        """Store chunks in one transaction."""
        with self._database.transaction():
            self.insert(records)

    def insert(self, records: Iterable[ChunkRecord]) -> None:
        """Store chunks within the caller's transaction. A known chunk can only become counted."""
        for record in records:
            self._insert_curve(record.curve, renames=False)
            key = record.curve["id"], record.axis_value, record.position
            row = (*key, *record.counts, record.counted)
            self._database.execute(
                f"INSERT INTO chunks VALUES ({', '.join('?' * len(row))}) "
                "ON CONFLICT (curve, ebno_db, position, frames) "
                "DO UPDATE SET counted = 1 WHERE excluded.counted AND NOT counted",
                row,
            )

    def discard(self, curve: CurveDescription) -> None:
        """Delete all chunks of a curve."""
        with self._database.transaction():
            self._database.execute("DELETE FROM chunks WHERE curve = ?", (curve["id"],))

    def is_empty(self) -> bool:
        with self._database.explaining_errors():
            return self._database.execute("SELECT 1 FROM chunks LIMIT 1").fetchone() is None

    def records(self) -> list[ChunkRecord]:
        """Return all chunks: by curve in the order of entry, then by point, position and size."""
        query = (
            f"SELECT description, ebno_db, position, counted, {_COUNT_COLUMNS} FROM chunks "
            "JOIN curves ON id = curve ORDER BY curves.rowid, ebno_db, position, frames"
        )
        with self._database.explaining_errors():
            rows = self._database.execute(query).fetchall()
            curves = {text: json.loads(text) for text in {row[0] for row in rows}}
            return [
                ChunkRecord(curves[text], value, position, _checked_counts(counts), bool(counted))
                for text, value, position, counted, *counts in rows
            ]

    def _insert_curve(self, curve: CurveDescription, renames: bool) -> None:
        """Enter a curve if it is new, and otherwise add the annotations that the store lacks.

        With `renames`, the curve's annotations also replace the stored ones.
        """
        execute = self._database.execute
        execute("INSERT OR IGNORE INTO curves VALUES (?, ?)", (curve["id"], json.dumps(curve)))
        (text,) = execute("SELECT description FROM curves WHERE id = ?", (curve["id"],)).fetchone()
        stored = dict(json.loads(text))
        annotations = {key: value for key, value in curve.items() if key in _ANNOTATIONS}
        updated = stored | annotations if renames else annotations | stored
        if updated != stored:
            query = "UPDATE curves SET description = ? WHERE id = ?"
            execute(query, (json.dumps(updated), curve["id"]))
        for key in updated.keys() & _VERSION_BY_KEY.keys():
            self._database.raise_version_to(_VERSION_BY_KEY[key])
        if (curve["id"], curve["code"]) not in self._checked_names:
            self._checked_names.add((curve["id"], curve["code"]))
            warn_of_alias(stored.get("code", ""), curve["code"], " in the store")


def _checked_counts(row: Sequence[float]) -> Counts:
    counts = Counts._make(row)
    if not (0 <= counts.frame_errors <= counts.frames and 0 <= counts.bit_errors <= counts.bits):
        raise ValueError(f"the store is damaged: it holds {counts}")
    return counts
