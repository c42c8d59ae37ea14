"""A self-erasing table with a progress bar, for a study that runs in a terminal or a notebook."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from ..._support.compiling import compile_notices
from ..._support.notebook_display import notebook_display
from ..._support.progress import ignore_status
from ..._support.terminal_text import EncodableRenderable

_REFRESH_SECONDS = 0.25
_FOOTER_LINES = 2


class StudyState(NamedTuple):
    """What the display shows at one moment.

    Attributes:
        table: The results so far.
        fraction_done: How far the progress bar is filled, from 0 to 1.
        summary: A few words beside the bar, such as "3/8 points".
    """

    table: RenderableType
    fraction_done: float
    summary: str


#: Returns the state, with a table of at most this many lines; None sets no limit.
StateSource = Callable[[int | None], StudyState]


@contextmanager
def live_display(state: StateSource, shown: bool) -> Iterator[Callable[[bool], None]]:
    """Show a study's state on standard error, if that is a terminal or a notebook.

    Yields:
        A function that redraws it. Its argument says that a cluster has no workers.
    """
    console = Console(stderr=True)
    if not shown or not (console.is_terminal or console.is_jupyter):
        with compile_notices(ignore_status):
            yield lambda waiting_for_workers: None
        return
    live = None if console.is_jupyter else Live(console=console, transient=True, auto_refresh=False)
    display = _Display(state, live)
    with live or notebook_display(display.contents), compile_notices(display.show_notice):
        yield display.refresh


class _Display:
    """Draws the table, the progress bar, and the notice of a compilation.

    On a terminal it draws through `live`. In a notebook that is None, and `contents` is polled.
    """

    def __init__(self, state: StateSource, live: Live | None) -> None:
        self._state = state
        self._live = live
        self._start_time = time.monotonic()
        self._refresh_time = 0.0
        self._body: list[RenderableType] = []
        self._notice = ""

    def refresh(self, waiting_for_workers: bool) -> None:
        """Draw the present state, unless it was drawn a moment ago."""
        if time.monotonic() < self._refresh_time + _REFRESH_SECONDS:
            return
        self._refresh_time = time.monotonic()
        max_lines = None if self._live is None else self._live.console.height - _FOOTER_LINES
        state = self._state(max_lines)
        minutes, seconds = divmod(int(self._refresh_time - self._start_time), 60)
        status = f"{state.summary}, {minutes}:{seconds:02}"
        if waiting_for_workers:
            status += ", waiting for workers"
        footer = Table.grid(padding=(0, 1))
        footer.add_row(ProgressBar(1, state.fraction_done, width=40), status)
        self._body = [state.table, Text(), footer]
        self._draw()

    def show_notice(self, text: str) -> None:
        """Put a line below the table, or remove it if `text` is empty."""
        self._notice = text
        self._draw()

    def contents(self) -> RenderableType:
        """Return all that is to be shown now."""
        notice = [Text(self._notice, "dim")] if self._notice else []
        return EncodableRenderable(Group(*self._body, *notice))

    def _draw(self) -> None:
        if self._live is not None:
            self._live.update(self.contents(), refresh=True)
