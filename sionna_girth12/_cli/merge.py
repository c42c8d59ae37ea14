"""`girth12 merge`: the command line of `merge_stores`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from .._studies.results.store import merge_stores
from .shared_flags import option


def run(
    stores: Annotated[list[Path], Argument(help="The stores to read.")],
    output: Annotated[
        Path,
        option("The store to add to. It is created if it does not exist.", None, "--output", "-o"),
    ],
) -> None:
    """Merge result stores. Work that occurs in several of them is counted only once."""
    merge_stores(output, *stores)
