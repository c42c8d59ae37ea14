"""Time limits and status lines for long searches."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from . import checks
from .compiling import compile_notices

#: Takes a line of text on the progress of a search or a job.
Show = Callable[[str], None]


def ignore_status(text: str) -> None:
    """The status display of a search or a job whose progress is not shown."""


class Deadline:
    """The moment at which a search must stop: `time_limit` seconds from now, or never for None.

    Attributes:
        seconds: The time limit, or `math.inf`.
        stopped_search: Whether the last call of `expired` returned True. If a search calls that
            only when it would otherwise go on, this says that the time limit cut it short.
    """

    def __init__(self, time_limit: float | None) -> None:
        self.seconds = math.inf if time_limit is None else checks.positive("time_limit", time_limit)
        self.stopped_search = False
        self._end = time.monotonic() + self.seconds

    def expired(self) -> bool:
        """Return whether the time is up, and record the answer in `stopped_search`."""
        self.stopped_search = time.monotonic() > self._end
        return self.stopped_search


@contextmanager
def status_line(shown: bool) -> Iterator[Show]:
    """Yield a function that shows a text on a line of standard error, with a spinner and a clock.

    The line is erased at the end. Nothing is shown outside a terminal or a notebook, or if
    `shown`, which is a user's `progress` argument, is False.
    """
    if not checks.flag("progress", shown):
        yield ignore_status
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    from .notebook_display import notebook_display

    console = Console(stderr=True)
    columns = (
        SpinnerColumn("line" if console.options.ascii_only else "dots"),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        TextColumn("{task.fields[notice]}", "dim"),
    )
    on_terminal = console.is_terminal and not console.is_jupyter
    line = Progress(*columns, console=console, transient=True, disable=not on_terminal)
    with notebook_display(line.get_renderable) if console.is_jupyter else line:
        task = line.add_task("", total=None, notice="")
        with compile_notices(lambda text: line.update(task, notice=text)):
            yield lambda text: line.update(task, description=text)
