"""A progress display in a Jupyter cell that leaves the cell's other output alone.

Rich's `Live` does not suit a notebook. It draws in an `Output` widget, which captures all that the
kernel sends meanwhile and erases it with the next update, including text that the cell printed
earlier and the kernel still held in its buffer. It also needs ipywidgets, and leaves a dead widget
in the saved notebook. Here one plain output is replaced in place, by its display ID.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import RenderableType
from rich.padding import Padding

#: The time between two updates, and before the first. So a short call adds no output at all.
_REFRESH_SECONDS = 0.5
#: Jupyter cannot remove a single output, but it shows nothing for this one.
_EMPTY_OUTPUT = {"text/plain": "", "text/html": ""}


@contextmanager
def notebook_display(current_contents: Callable[[], RenderableType]) -> Iterator[None]:
    """Keep showing what `current_contents` returns in the running cell, and erase it at the end."""
    from IPython.display import DisplayHandle

    output = DisplayHandle()
    finished = threading.Event()

    def draw_until_finished() -> None:
        if finished.wait(_REFRESH_SECONDS):
            return
        output.display(_as_html(current_contents()))
        try:
            while not finished.wait(_REFRESH_SECONDS):
                output.update(_as_html(current_contents()))
        finally:
            output.update(_EMPTY_OUTPUT, raw=True)

    thread = threading.Thread(target=draw_until_finished, name="girth12 progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


def _as_html(contents: RenderableType) -> Padding:
    """Wrap any renderable in one that Jupyter can show as HTML."""
    return Padding(contents, 0, expand=False)
