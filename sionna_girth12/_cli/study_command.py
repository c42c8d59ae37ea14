"""What the commands of studies share: their inputs, the cluster, early ends, and the output."""

import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, Protocol

import typer
from rich.console import RenderableType

from .._channel.axes import EBNO_DB, ESNO_DB, PROBABILITY
from .._channel.axis_points import axis_points
from .._code.code import Code
from .._studies.running.job import UserDecoderError
from . import printing
from .load_flags import LoadOptions, read_code
from .outputs import check_outputs
from .user_code_flags import UserCodeFlags, study_arguments

if TYPE_CHECKING:
    from distributed import Client

_AXIS_OF_FLAG = {"ebno": EBNO_DB, "esno": ESNO_DB, "p": PROBABILITY}
_CONNECT_SECONDS = 10
#: Shells report a process that a signal ended by this plus the signal's number.
_SIGNAL_STATUS_BASE = 128


class StudyOutcome(Protocol):
    """What a study returns, as far as a command prints it."""

    def to_json(self) -> str: ...

    def __rich__(self) -> RenderableType: ...


class _UsageError(ValueError):
    """Flags that are missing or exclude each other. The status is that of Typer's usage errors."""

    exit_code = 2


class _Terminated(KeyboardInterrupt):
    """Raised on SIGTERM, so that a study ends as it does on Ctrl-C."""


@contextmanager
def sigterm_as_interrupt() -> Iterator[None]:
    """Treat the first SIGTERM like Ctrl-C. Batch systems send it before they kill a job."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return

    def interrupt(signal_number: int, frame: object) -> NoReturn:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        raise _Terminated

    signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def dask_client(address: str | None) -> Iterator["Client | None"]:
    """Yield a client of the Dask scheduler at `address`, or None if there is no address."""
    if not address:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ImportError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise OSError(
            f"no Dask scheduler answered at {address} within {_CONNECT_SECONDS} s"
        ) from None
    with client:
        yield client


class StudyInputs(NamedTuple):
    """The codes of a study, and its keyword arguments that name the decoders and the executor."""

    codes: list[Code]
    keywords: dict[str, Any]


@contextmanager
def study_inputs(
    codes: list[str],
    reading: LoadOptions,
    decoder_flags: Mapping[str, object],
    user_flags: UserCodeFlags,
    *,
    outputs: Mapping[str, Path | None],
    scheduler: str | None,
    as_json: bool,
) -> Iterator[StudyInputs]:
    """Load all that a study needs, for the length of the `with` block that runs it.

    In that block SIGTERM acts like Ctrl-C, and with `as_json` all prints go to standard error.

    Args:
        codes: The command's arguments, each a file or a text that names a code.
        reading: The flags that say how to read those files.
        decoder_flags: The flags of the built-in decoder's options.
        user_flags: The flags that name the user's own decoders and link.
        outputs: The output files by their flags. None of them may be a file of the user's code.
        scheduler: The address of a Dask scheduler, if any.
        as_json: Whether standard output is reserved for JSON.
    """
    with sigterm_as_interrupt(), printing.prints_to_stderr() if as_json else nullcontext():
        loaded_codes = [read_code(code, reading) for code in codes]
        arguments = study_arguments(decoder_flags, user_flags)
        check_outputs(outputs, arguments.files, as_json=False)
        with dask_client(scheduler) as client:
            yield StudyInputs(loaded_codes, {**arguments.keywords, "executor": client})


def axis_argument(**texts_by_flag: list[str] | None) -> dict[str, Any]:
    """Return the study's argument for the one of the flags `ebno`, `esno` and `p` that is given."""
    given = {flag: texts for flag, texts in texts_by_flag.items() if texts}
    if len(given) != 1:
        flags = " or ".join(f"--{flag}" for flag in texts_by_flag)
        raise _UsageError(
            f"Missing option: give {flags}" if not given else f"Give only one of {flags}"
        )
    ((flag, texts),) = given.items()
    axis = _AXIS_OF_FLAG[flag]
    return {axis.name: axis_points(axis, ",".join(texts))}


def deliver(
    points: StudyOutcome,
    files: Iterable[tuple[Path | None, Callable[[Path], object]]],
    as_json: bool,
) -> None:
    """Write a study's files, and then print its table or JSON.

    The files come first, since the reader of a pipe may close it. If one output fails, the others
    are still attempted.

    Args:
        points: The study's results.
        files: The path of each output file, or None if it is not wanted, with its writer.
        as_json: Print JSON in place of the table.
    """
    with ExitStack() as outputs:  # It runs its callbacks in reverse order.
        outputs.callback(_print, points, as_json)
        for path, write in reversed(list(files)):
            if path is not None:
                outputs.callback(write, path)


def _print(points: StudyOutcome, as_json: bool) -> None:
    if as_json:
        print(points.to_json(), end="")
    else:
        printing.show(points)
    sys.stdout.flush()


def end_early(
    cause: BaseException, what: str, files: Iterable[Path | None], store: Path | None
) -> NoReturn:
    """Say where an unfinished study's results are and how to resume, and end the command.

    Args:
        cause: The interrupt or the error that ended the study.
        what: Names the results, such as "the counts so far".
        files: The files to which they were written.
        store: The study's store, if it has one.
    """
    is_interrupt = not isinstance(cause, UserDecoderError)
    notes = ["girth12: interrupted" if is_interrupt else "girth12: a decoder failed"]
    if written := [str(path) for path in files if path is not None]:
        notes.append(f"{what} are in {' and '.join(written)}")
    if store:
        notes.append(f"the same command resumes from {store}")
    else:
        notes.append("with --store FILE, a run can resume where it stopped")
    if is_interrupt or written:  # The error of a decoder has a line of its own.
        print("; ".join(notes), file=sys.stderr)
    if isinstance(cause, _Terminated):
        raise typer.Exit(_SIGNAL_STATUS_BASE + signal.SIGTERM)
    raise cause
