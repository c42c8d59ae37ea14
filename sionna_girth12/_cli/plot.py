"""`girth12 plot`: draw, export or print the results that earlier studies saved."""

from functools import partial
from pathlib import Path
from typing import Annotated, TypeVar

from rich.console import Group
from typer import Argument

from .._studies.floors.export import holds_floors
from .._studies.floors.floors import Floors
from .._studies.results.count_files import store_has_counts
from .._studies.results.export import write_if_asked
from .._studies.results.results import Results
from .._support import checks
from . import printing, shared_flags
from .outputs import check_outputs
from .shared_flags import option

_Points = TypeVar("_Points", Results, Floors)
_FILES_HELP = (
    "The files to read: result stores, the JSON of simulate or floor, the CSV of simulate, the "
    "output of AFF3CT, or a plain CSV of Eb/N0 and BLER."
)


def run(
    files: Annotated[list[Path], Argument(help=_FILES_HELP)],
    output: Annotated[
        Path | None,
        option("The figure to write: .png, .pdf, .svg, .eps or .pgf.", None, "--output", "-o"),
    ] = None,
    only: Annotated[
        list[str] | None, option("Keep only the curves whose label contains this text.")
    ] = None,
    kind: Annotated[
        str, option("Which results to use: counts (of simulate), estimates (of floor), or both.")
    ] = "both",
    csv: Annotated[Path | None, option("Write the points to this CSV file.")] = None,
    latex: shared_flags.Latex = None,
    metric: shared_flags.Metric = "both",
    uncoded: shared_flags.Uncoded = True,
    shannon: shared_flags.Shannon = False,
    normal_approximation: shared_flags.Approximation = False,
    bounds: shared_flags.Bounds = False,
    axis: Annotated[
        str | None,
        option(
            "The horizontal axis: ebno_db or esno_db. By default that of the first curve.", "Figure"
        ),
    ] = None,
    title: shared_flags.Title = None,
    as_json: shared_flags.Json = False,
) -> None:
    """Draw or export saved results. If no output file is given, show their table."""
    check_outputs({"--csv": csv, "--latex": latex, "-o": output}, files, as_json)
    if output is None and (bounds or axis is not None):
        raise ValueError("--bounds and --axis apply to a figure, so they need -o FILE")
    counts, floors = _load(files, kind)
    if only:
        labels = [*counts.curves(), *floors.curves()]
        counts = _curves_matching(counts, only)
        floors = _curves_matching(floors, only)
        if not counts and not floors:
            raise ValueError(f"--only matches none of the curves: {'; '.join(labels)}")
    if counts and floors and (csv is not None or as_json):
        raise ValueError(
            "counts and estimates cannot share a CSV or JSON file; give files of one kind, or "
            "choose one with --kind counts or --kind estimates"
        )
    if floors and metric == "ber":
        raise ValueError(
            "--metric ber needs counts alone, as floor estimates only the BLER; add --kind counts"
        )

    main_points = floors or counts
    if csv is not None:
        main_points.to_csv(csv)
    if latex is not None:
        write_if_asked("\n".join(points.to_latex() for points in (counts, floors) if points), latex)
    if output is not None:
        if floors:
            draw = partial(floors.plot, counted=counts)
        else:
            draw = partial(counts.plot, metric=metric, uncoded=uncoded)
        draw(
            output,
            shannon=shannon,
            normal_approximation=normal_approximation,
            bounds=bounds,
            axis=axis,
            title=title,
        )
    if as_json:
        print(main_points.to_json(), end="")
    elif output is None and csv is None and latex is None:
        printing.show(Group(counts, "", floors) if counts and floors else main_points)


def _load(files: list[Path], kind: str) -> tuple[Results, Floors]:
    """Read the counts and the estimates that `kind` asks for. A store may hold both."""
    checks.one_of("--kind", kind, ("counts", "estimates", "both"))
    floor_files = [file for file in files if holds_floors(file)]
    count_files = [file for file in files if file not in floor_files or store_has_counts(file)]
    counts = Results() if kind == "estimates" else Results.load(*count_files)
    floors = Floors() if kind == "counts" else Floors.load(*floor_files)
    if kind != "both" and not counts and not floors:
        raise ValueError(f"--kind {kind} leaves nothing, as the files hold no {kind}")
    return counts, floors


def _curves_matching(points: _Points, texts: list[str]) -> _Points:
    """Return the curves whose label contains any of the texts."""
    return type(points)(
        point
        for label, curve in points.curves().items()
        if any(text in label for text in texts)
        for point in curve
    )
