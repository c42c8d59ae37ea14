"""The flags that the commands of studies share, and the headings under which --help lists them."""

from pathlib import Path
from typing import Annotated

from .shared_flags import option

STOP_PANEL = "When to stop"
CHANNEL_PANEL = "Channel"
WORK_PANEL = "Workers and storage"
FIGURE_PANEL = "Figure"

Ebno = Annotated[
    list[str] | None,
    option(
        "Eb/N0 in dB: values such as 2,3.5, or start:stop:step with stop included. Repeat the "
        "flag to add points."
    ),
]
Esno = Annotated[list[str] | None, option("Es/N0 in dB, instead of --ebno.")]
TargetBler = Annotated[float | None, option("Stop a curve once it reaches this BLER.", STOP_PANEL)]

BitsPerSymbol = Annotated[int, option("1 for BPSK; 2, 4, 6, 8 or 10 for QAM.", CHANNEL_PANEL)]
Demapping = Annotated[
    str | None,
    option(
        "bit (the default) for bit logits, or symbol for the logits of constellation points, "
        "which suit non-binary codes.",
        CHANNEL_PANEL,
    ),
]
BatchSize = Annotated[
    int | None,
    option(
        "The number of frames in one call of a Sionna link (128 by default) or of your decoder.",
        CHANNEL_PANEL,
    ),
]

Store = Annotated[
    Path | None, option("Save finished work in this SQLite file, and resume from it.", WORK_PANEL)
]
Threads = Annotated[
    int | None, option("The number of local threads. By default one per core.", WORK_PANEL)
]
Scheduler = Annotated[str | None, option("The address of a Dask scheduler.", WORK_PANEL)]
Csv = Annotated[Path | None, option("Write the table to this CSV file.")]
Plot = Annotated[
    Path | None,
    option("Draw the results to this .png, .pdf, .svg, .eps or .pgf file.", FIGURE_PANEL),
]
