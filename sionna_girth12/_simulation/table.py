"""Results as a table, finished or live, in a terminal or a notebook."""

import io
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from .labels import curve_labels
from .point import Point

if TYPE_CHECKING:
    from .run import Task

_COLUMNS = ("Eb/N0", "frames", "errors", "BER", "BLER", "95 % interval", "iter", "undet", "Mb/s")
_REFRESH_SECONDS = 0.25


def _scientific(value: float, digits: int = 2) -> str:
    return f"{value:.{digits}e}".replace("e-0", "e-").replace("e+00", "")


def _cells(point: Point) -> list[str]:
    ebno_db = (
        f"{point.ebno_db:.2f}" if point.ebno_db == round(point.ebno_db, 2) else str(point.ebno_db)
    )
    if not point.frames:
        return [ebno_db, "skipped" if point.skipped else "", *[""] * (len(_COLUMNS) - 2)]
    low, high = (_scientific(end, 1) for end in point.bler_interval)
    rates = [_scientific(point.ber), _scientific(point.bler), f"{low}…{high}"]
    told, speed = point.iterations is not None, point.throughput / 1e6
    return [
        ebno_db,
        f"{point.frames:,}" if point.frames < 10**8 else f"{point.frames / 1e6:,.0f}M",
        f"{point.frame_errors:,}",
        *(rates if point.frame_errors else ["", f"<{high}", ""]),
        f"{point.mean_iterations:.1f}" if told else "",
        f"{point.undetected_errors:,}" if told else "",
        f"{speed:.0f}" if speed > 10 else f"{speed:.2g}",
    ]


def results_table(points: Sequence[Point], labels: dict[str, str] | None = None) -> Group:
    """One block a curve, its columns aligned with those of the others."""
    rows = [(point.curve, _cells(point)) for point in points]
    widths = [max(map(len, column)) for column in zip(_COLUMNS, *(r for _, r in rows), strict=True)]
    blocks: list[Any] = []
    for curve, label in (labels or curve_labels(points)).items():
        table = Table(box=None, pad_edge=False, collapse_padding=True, header_style="dim")
        for name, width in zip(_COLUMNS, widths, strict=True):
            table.add_column(name, justify="right", min_width=width + (name in ("BER", "BLER")))
        for cells in (cells for owner, cells in rows if owner == curve):
            table.add_row(*cells)
        if table.row_count:
            blocks += [Text(label, style="bold"), table, Text()]
    return Group(*blocks[:-1])


def as_text(renderable: Any) -> str:
    text = io.StringIO()
    Console(file=text, width=120, force_jupyter=False, color_system=None).print(renderable)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


@contextmanager
def live_table(tasks: list["Task"], shown: bool) -> Iterator[Callable[[bool], None]]:
    """Yield a function that redraws the table; its argument says that a cluster has no workers."""
    console = Console(stderr=True)
    if not shown or not (console.is_terminal or console.is_jupyter):
        yield lambda absent: None
        return
    start, drawn = time.monotonic(), 0.0
    labels = curve_labels(task.point for task in tasks)

    def report(absent: bool) -> None:
        nonlocal drawn
        if time.monotonic() < drawn + _REFRESH_SECONDS:
            return
        drawn, footer = time.monotonic(), Table.grid(padding=(0, 1))
        minutes, seconds = divmod(int(drawn - start), 60)
        state = f"{sum(task.done for task in tasks)}/{len(tasks)} points, {minutes}:{seconds:02}"
        bar = ProgressBar(len(tasks), sum(task.fraction for task in tasks), width=40)
        footer.add_row(bar, state + ", waiting for workers" * absent)
        begun = [task for task in tasks if task.issued]
        if len(begun) + 3 * len(labels) + 2 > console.height and not console.is_jupyter:
            begun = [task for task in begun if not task.done][: max(1, console.height // 4 - 1)]
        table = results_table([task.point for task in begun], labels)
        display.update(Group(table, Text(), footer), refresh=True)

    with Live(console=console, transient=True, auto_refresh=False) as display:
        yield report
