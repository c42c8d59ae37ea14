"""Where chunks run: threads of this process, a Dask cluster, or any other executor."""

import math
import queue
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from .._decoding.native import thread_count
from .counts import Counts
from .curve import Curve

_CENSUS_SECONDS = 2.0


class Workers:
    """Takes chunks, each with a tag, and hands back the tags with their counts as they finish.

    This class serves any executor of `concurrent.futures`.
    """

    def __init__(self, executor: Any, threads: int) -> None:
        self._executor, self._threads = executor, threads
        self._running: dict[Any, Any] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

    @property
    def room(self) -> int:
        """How many more chunks to take. Each thread gets a second one, to hide the delay."""
        return max(1, 2 * self._threads) - len(self._running)

    @property
    def absent(self) -> bool:
        return self._threads == 0

    def submit(self, tag: Any, curve: Curve, *chunk: Any) -> None:
        future = self._start(curve, *chunk)
        self._running[future] = tag
        future.add_done_callback(self._finished.put)

    def collect(self, seconds: float) -> list[tuple[Any, Counts]]:
        """The chunks that have finished, after waiting up to so long for the first."""
        try:
            futures = [self._finished.get(timeout=seconds)]
        except queue.Empty:
            return []
        futures += [self._finished.get() for _ in range(self._finished.qsize())]
        pairs = zip(futures, self._gather(futures), strict=True)
        return [(self._running.pop(future), counts) for future, counts in pairs]

    def close(self) -> None:
        for future in self._running:
            future.cancel()

    def _start(self, curve: Curve, *chunk: Any) -> Any:
        return self._executor.submit(curve.run, *chunk)

    def _gather(self, futures: list[Any]) -> list[Counts]:
        return [future.result() for future in futures]


class _Threads(Workers):
    """Threads of this process, which can be stopped in the middle of a chunk."""

    def __init__(self, threads: int) -> None:
        super().__init__(ThreadPoolExecutor(threads), threads)
        self._stop = threading.Event()

    @property
    def room(self) -> int:
        return self._threads - len(self._running)

    def close(self) -> None:
        self._stop.set()
        self._executor.shutdown(cancel_futures=True)

    def _start(self, curve: Curve, *chunk: Any) -> Any:
        return super()._start(curve, *chunk, self._stop.is_set)


class _Cluster(Workers):
    """The workers behind a Dask client, which may come and go."""

    def __init__(self, client: Any) -> None:
        super().__init__(client, 0)
        self._shipped: dict[Curve, Any] = {}
        self._census: dict[str, int] = {}  # Threads by address.
        self._counted_at = -math.inf
        self._homes: dict[Any, str] = {}

    @property
    def room(self) -> int:
        if time.monotonic() > self._counted_at + _CENSUS_SECONDS:
            self._census = self._executor.nthreads()
            self._threads, self._counted_at = sum(self._census.values()), time.monotonic()
        return super().room

    def close(self) -> None:
        if self._executor.status == "running":
            self._executor.cancel([*self._running, *self._shipped.values()])

    def _start(self, curve: Curve, *chunk: Any) -> Any:
        # As a task's result, a curve travels once, and comes back if its worker dies.
        if curve not in self._shipped:
            self._shipped[curve] = self._executor.submit(_same, curve, pure=False)
        task = Curve.run, self._shipped[curve], *chunk
        if not self._census:
            return self._executor.submit(*task, pure=False)
        # Left alone, Dask queues a chunk where its curve is, while other workers idle.
        load = Counter(self._homes.values())
        home = min(self._census, key=lambda address: load[address] / self._census[address])
        future = self._executor.submit(*task, pure=False, workers=[home], allow_other_workers=True)
        self._homes[future] = home
        return future

    def _gather(self, futures: list[Any]) -> list[Counts]:
        for future in futures:
            self._homes.pop(future, None)
        return self._executor.gather(futures)


def _same(curve: Curve) -> Curve:
    return curve


def workers_for(executor: Any, threads: int | None) -> Workers:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(f"executor must be a Dask client or an Executor, not {executor!r:.60}")
    threads = thread_count(threads)
    if executor is None:
        return _Threads(threads)
    return _Cluster(executor) if hasattr(executor, "nthreads") else Workers(executor, threads)
