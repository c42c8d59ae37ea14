"""Where chunks run: threads of this process, a Dask cluster, or any other executor."""

import queue
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from .._decoding.native import thread_count
from .counts import Counts
from .curve import Curve

_CENSUS_SECONDS = 2.0


def _same(curve: Curve) -> Curve:
    return curve


class Workers:
    """Takes chunks, each with a tag, and hands back the tags with their counts as they finish."""

    def __init__(self, executor: Any, threads: int | None) -> None:
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise TypeError(f"executor must be a Dask client or an Executor, not {executor!r:.60}")
        self._threads = thread_count(threads)
        self._own = executor is None
        self._executor: Any = ThreadPoolExecutor(self._threads) if self._own else executor
        self._is_dask = hasattr(executor, "nthreads")
        self._running: dict[Any, Any] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._shipped: dict[Curve, Any] = {}
        self._stop, self._counted_at = threading.Event(), 0.0

    @property
    def room(self) -> int:
        """How many more chunks to take. A cluster gets a second one a thread, to hide the delay."""
        if self._is_dask and time.monotonic() > self._counted_at + _CENSUS_SECONDS:
            self._threads = sum(self._executor.nthreads().values())
            self._counted_at = time.monotonic()
        return max(1, self._threads * (1 if self._own else 2)) - len(self._running)

    @property
    def absent(self) -> bool:
        return self._threads == 0

    def submit(self, tag: Any, curve: Curve, *chunk: Any) -> None:
        if self._own:
            future = self._executor.submit(curve.run, *chunk, self._stop.is_set)
        elif self._is_dask:
            # As a task's result, a curve travels once, and comes back if its worker dies.
            if curve not in self._shipped:
                self._shipped[curve] = self._executor.submit(_same, curve, pure=False)
            future = self._executor.submit(Curve.run, self._shipped[curve], *chunk, pure=False)
        else:
            future = self._executor.submit(curve.run, *chunk)
        self._running[future] = tag
        future.add_done_callback(self._finished.put)

    def collect(self, seconds: float) -> list[tuple[Any, Counts]]:
        """The chunks that have finished, after waiting up to so long for the first."""
        try:
            futures = [self._finished.get(timeout=seconds)]
        except queue.Empty:
            return []
        futures += [self._finished.get() for _ in range(self._finished.qsize())]
        counts = self._executor.gather(futures) if self._is_dask else [f.result() for f in futures]
        return [
            (self._running.pop(future), each) for future, each in zip(futures, counts, strict=True)
        ]

    def close(self) -> None:
        self._stop.set()
        if self._own:
            self._executor.shutdown(cancel_futures=True)
        elif not self._is_dask:
            for future in self._running:
                future.cancel()
        elif self._executor.status == "running":
            self._executor.cancel([*self._running, *self._shipped.values()])
