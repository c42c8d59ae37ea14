"""A job: the unit of work that a study hands to a worker."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from ..._support.progress import ignore_status

Result = TypeVar("Result")


def never_stop() -> bool:
    """The stop condition of a job that cannot be interrupted."""
    return False


class JobMonitor(NamedTuple):
    """Connects a running job to the calling thread. A job in another process gets the defaults.

    Attributes:
        stop: Polled by the job, which raises `InterruptedError` once it returns True.
        show_status: Takes a few words on the job's progress.
    """

    stop: Callable[[], bool] = never_stop
    show_status: Callable[[str], None] = ignore_status


@dataclass(frozen=True, eq=False)
class Job(Generic[Result]):
    """One call of `work(curve, monitor)` on some worker.

    The result must depend only on `curve` and `work`, so that a job can be run again after its
    worker has died. Both must be picklable.

    Attributes:
        curve: The large input that all jobs of one curve share. A cluster receives it only once.
        work: The function to run, with the job's own arguments already bound.
        description: Names the job in an error message, such as "one chunk of H_14 at 3.0 dB".
        show_status: Takes the job's progress, if it runs in this process.
    """

    curve: object
    work: Callable[..., Result]
    description: str
    show_status: Callable[[str], None] = ignore_status


class UserDecoderError(ValueError):
    """A user's decoder has failed. That ends its own curve, and no other."""


def run_work(
    work: Callable[..., Result], curve: object, monitor: JobMonitor
) -> Result | UserDecoderError:
    """Run a job on a worker. A failure of its curve alone is returned, and not raised."""
    try:
        return work(curve, monitor)
    except UserDecoderError as error:
        return error


class FinishedJob(NamedTuple, Generic[Result]):
    """A job with the value that it returned."""

    job: Job[Result]
    result: Result
