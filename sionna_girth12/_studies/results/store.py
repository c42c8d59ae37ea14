"""The result store: an SQLite file that keeps the finished work of studies, so that they resume.

The key of a piece of work determines its result, so storing it twice changes nothing. That is all
it takes for processes to share a store, and for stores to merge.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext

from ..._support.atomic import checked_path
from ..._support.types import PathLike
from .database import StoreDatabase
from .stored_chunks import ChunkRecord, StoredChunks
from .stored_floors import FloorCurveRecord, RepeatRecord, StoredFloors


class ResultStore:
    """An open result store.

    Attributes:
        database: The SQLite file.
        chunks: The error counts of `simulate`.
        floors: The estimates of `error_floor`.
    """

    def __init__(self, database: StoreDatabase) -> None:
        self.database = database
        self.chunks = StoredChunks(database)
        self.floors = StoredFloors(database)


@contextmanager
def open_store(path: PathLike, *, create: bool) -> Iterator[ResultStore]:
    """Open a result store for the length of a `with` block; with `create`, for writing too."""
    with closing(StoreDatabase(path, create)) as database:
        yield ResultStore(database)


class _NoStore:
    """Stands for the store of a study that keeps nothing."""

    chunks = None
    floors = None


def study_store(path: PathLike | None) -> AbstractContextManager[ResultStore | _NoStore]:
    """Open or create the store of a study. Without a path, its `chunks` and `floors` are None."""
    return nullcontext(_NoStore()) if path is None else open_store(path, create=True)


def merge_stores(target: PathLike, *sources: PathLike) -> None:
    """Add the error counts and the error-floor estimates of some result stores to another.

    Either everything is added or nothing is. Work that occurs in several stores is counted only
    once.

    Args:
        target: The store to add to. It is created if it does not exist.
        *sources: The stores to read. They are not changed.

    Raises:
        ValueError: If a file is not a result store, is damaged, or comes from a later release.
        OSError: If a source does not exist, or `target` cannot be written.
    """
    chunks: list[ChunkRecord] = []
    floor_curves: list[FloorCurveRecord] = []
    repeats: list[RepeatRecord] = []
    for source in sources:
        with open_store(checked_path(source), create=False) as store:
            chunks += store.chunks.records()
            repeats += store.floors.repeat_records()
            floor_curves += store.floors.curve_records()
    with open_store(target, create=True) as store, store.database.transaction():
        store.chunks.insert(chunks)
        if floor_curves:
            store.floors.insert(floor_curves, repeats)
