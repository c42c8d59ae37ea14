"""Decide which chunks a study needs, and count them.

A point's result is the shortest run of its chunks 0, 1, 2, ... that meets the target. Chunks that
finish out of turn wait, and those past the end are left out. So the counts do not depend on the
number of workers, on their timing, or on what a store already holds.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import takewhile

from .counts import Counts
from .curve import Curve
from .point import Point, point_from
from .results import Results
from .store import Store
from .workers import Workers

_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Budget:
    max_frames: int
    target_errors: float
    target_bler: float | None


@dataclass(eq=False)
class Task:
    """One point while it runs."""

    curve: Curve
    ebno_db: float
    budget: Budget
    counts: Counts = field(default_factory=Counts)
    done: bool = False
    skipped: bool = False
    counted: int = 0  # Chunks.
    issued: int = 0
    issued_frames: int = 0
    waiting: dict[int, Counts] = field(default_factory=dict)

    @property
    def fraction(self) -> float:
        """How much of its work is done, roughly."""
        counts, budget = self.counts, self.budget
        share = max(counts.frames / budget.max_frames, counts.frame_errors / budget.target_errors)
        return 1.0 if self.skipped else min(share, 1.0)

    @property
    def expected_frames(self) -> float:
        counts = self.counts
        return 1 + counts.frames * min(self.budget.target_errors / (counts.frame_errors + 0.1), 8)

    @property
    def point(self) -> Point:
        return point_from(self.curve.description, self.ebno_db, self.counts, self.skipped)


class Run:
    def __init__(
        self, curves: list[Curve], ebno_db: list[float], budget: Budget, store: Store | None
    ) -> None:
        self.rows = [[Task(curve, point, budget) for point in ebno_db] for curve in curves]
        self._budget, self._store = budget, store
        if store is not None:
            store.announce(curve.description for curve in curves)

    def finish(self, workers: Workers, report: Callable[[bool], None]) -> Results:
        while self._feed(workers):
            report(workers.absent)
            finished = workers.collect(_POLL_SECONDS)
            self._accept([(task, position, counts) for (task, position), counts in finished])
        return Results(task.point for row in self.rows for task in row)

    def _feed(self, workers: Workers) -> bool:
        """Give out chunks while there is room. False once the study is complete."""
        while active := self._active():
            open_tasks = [task for task in active if task.issued_frames < self._budget.max_frames]
            if workers.room <= 0 or not open_tasks:
                return True
            # First the chunks that will surely count; then a guess is better than an idle worker.
            task = min(open_tasks, key=lambda t: max(t.issued_frames // t.expected_frames, 0))
            position, left = task.issued, self._budget.max_frames - task.issued_frames
            frames = min(task.curve.chunk_frames(position), left)
            task.issued, task.issued_frames = position + 1, task.issued_frames + frames
            chunk = task.ebno_db, position, frames
            stored = self._store and self._store.find(task.curve.description, *chunk)
            if stored:
                self._accept([(task, position, stored)], fresh=False)
            else:
                workers.submit((task, position), task.curve, *chunk)
        return False

    def _active(self) -> list[Task]:
        """Under a target BLER, a curve's point starts only when those before it have missed it."""
        target, active = self._budget.target_bler, []
        for row in self.rows:
            done = list(takewhile(lambda task: task.done, row))
            rest = [task for task in row[len(done) :] if not task.done]
            counts = done[-1].counts if done else Counts(1, 1)
            if (
                rest
                and counts.frame_errors <= (-math.inf if target is None else target) * counts.frames
            ):
                for task in rest:
                    task.done = task.skipped = True
            else:
                active += rest if target is None else rest[:1]
        return sorted(active, key=lambda task: task.ebno_db)

    def _accept(self, chunks: list[tuple[Task, int, Counts]], fresh: bool = True) -> None:
        records = [(t.curve.description, t.ebno_db, at, c, False) for t, at, c in chunks if fresh]
        for task, position, counts in chunks:
            task.waiting[position] = counts
            while task.counted in task.waiting and not task.done:
                counts = task.waiting.pop(task.counted)
                records.append((task.curve.description, task.ebno_db, task.counted, counts, True))
                task.counts, task.counted = task.counts.plus(counts), task.counted + 1
                task.done = task.fraction == 1
        if self._store is not None and records:
            self._store.add(records)
