"""The loop that runs a study: submit jobs while workers are free, and record their results."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import TYPE_CHECKING, Generic, Protocol, Self

from ..._support.threads import thread_count
from ..._support.user_warnings import warn_user
from .dask_workers import DaskWorkers, WorkersKeepDying
from .job import FinishedJob, Job, Result, UserDecoderError
from .workers import ExecutorWorkers, ThreadWorkers, executor_size

if TYPE_CHECKING:
    from distributed import Client

#: The longest wait for a result. On Windows, Ctrl-C takes effect only between two waits.
_POLL_SECONDS = 0.2
#: The exceptions that carry a study's results so far, in their attribute `results`.
EARLY_ENDS = (KeyboardInterrupt, WorkersKeepDying, UserDecoderError)


class JobScheduler(Protocol[Result]):
    """Decides which jobs a study needs, and accumulates and stores their results."""

    def next_job(self) -> Job[Result] | None:
        """Return the most urgent job, or None if none can start until another has finished.

        Work that the study's store already holds is taken from there, and becomes no job.
        """

    def record(self, finished: list[FinishedJob[Result]]) -> None:
        """Take in the results of some jobs, which finish in any order, and store them."""

    def drop_curve(self, curve: object) -> None:
        """Give up the curve of a failed job. Its jobs that still run never reach `record`."""

    def is_finished(self) -> bool:
        """Return whether the study needs no further result."""


def workers_for(executor: "Executor | Client | None", threads: int | None) -> ExecutorWorkers:
    """Return the workers that a study's arguments `executor` and `threads` ask for."""
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(f"executor must be a Dask client or an Executor, not {executor!r:.60}")
    threads = thread_count(threads)
    if executor is None:
        return ThreadWorkers(threads)
    if hasattr(executor, "nthreads"):
        return DaskWorkers(executor)
    return ExecutorWorkers(executor, executor_size(executor) or threads)


def run_jobs(
    scheduler: JobScheduler[Result],
    workers: ExecutorWorkers[Result],
    show_progress: Callable[[bool], None],
) -> None:
    """Run a study's jobs until it is finished.

    On Ctrl-C, or if a job fails, the jobs that have succeeded by then are still recorded.

    Args:
        scheduler: The source of the jobs, which also takes their results.
        workers: Where the jobs run. The caller closes them.
        show_progress: Called before each wait, with whether a cluster has no workers at present.

    Raises:
        UserDecoderError: If a user's decoder has failed, once all other curves are finished.
    """
    failures = _CurveFailures(scheduler)
    while True:
        while workers.free_slots() > 0 and (job := scheduler.next_job()) is not None:
            workers.submit(job)
        if scheduler.is_finished():
            failures.raise_first()
            return
        try:
            failures.report_new()
            show_progress(workers.num_threads == 0)
            finished = workers.collect(_POLL_SECONDS)
        except BaseException:
            failures.record(workers.collect_successful())
            raise
        failures.record(finished)


class _CurveFailures(Generic[Result]):
    """Passes finished jobs to a scheduler, but drops each curve whose user's decoder has failed."""

    def __init__(self, scheduler: JobScheduler[Result]) -> None:
        self._scheduler = scheduler
        self._errors_by_curve: dict[object, UserDecoderError] = {}
        self._num_reported = 0

    def record(self, finished: list[FinishedJob[Result]]) -> None:
        failed = self._errors_by_curve
        new_errors = {
            job.curve: result
            for job, result in finished
            if isinstance(result, UserDecoderError) and job.curve not in failed
        }
        self._scheduler.record(
            [
                entry
                for entry in finished
                if entry.job.curve not in failed and not isinstance(entry.result, UserDecoderError)
            ]
        )
        for curve in new_errors:
            self._scheduler.drop_curve(curve)
        failed.update(new_errors)

    def report_new(self) -> None:
        """Tell of new failures at once, since the other curves may run for hours."""
        errors = list(self._errors_by_curve.values())
        for error in errors[self._num_reported :]:
            with suppress(UserWarning):  # Not even a filter that raises may end the other curves.
                warn_user(f"{error}. The other curves continue")
        self._num_reported = len(errors)

    def raise_first(self) -> None:
        """Raise the first failure, if there is any, with the others as notes."""
        if not self._errors_by_curve:
            return
        first, *others = self._errors_by_curve.values()
        for error in others:
            first.add_note(f"Also, {error}")
        raise first


class PartialResults:
    """A context that gives an exception of `EARLY_ENDS` the study's results so far, as `results`.

    Attributes:
        source: Returns those results. A study replaces it once its scheduler exists.
    """

    def __init__(self, source: Callable[[], Sequence[object]]) -> None:
        self.source = source

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, EARLY_ENDS):
            vars(error)["results"] = self.source()
