"""`girth12 table`: recompute the paper's Table I, or list the codes of the standards."""

from typing import Annotated, NamedTuple

from rich import box
from rich.table import Table
from typer import Argument

from .._analysis.gallager_bound import gallager_bound
from .._constructions.paper.families import cycle_code, weight3_code
from .._constructions.standards.names import STANDARDS, listings, standard_key
from .._support import checks
from .printing import print_json, show
from .shared_flags import Json, option

#: The last row weight t in the paper's table, and the last that this command computes.
_PAPERS_LAST_T = 20
_MAX_T = 64
#: In the paper, H_m is the cycle code, and M_m its extension to column weight 3.
_HEADINGS = (
    "t",
    "m",
    "n",
    "Gallager\nbound",
    "H_m:\nk",
    "rate",
    "girth",
    "M_m:\nk",
    "rate",
    "girth",
)


class _TableOneRow(NamedTuple):
    """One row of Table I. The names of the fields are the keys of the JSON output.

    The cycle code has the row weight t, m checks and n bits, and is built from the vector v. It and
    its extension to column weight 3 each have their own k and girth.
    """

    t: int
    m: int
    n: int
    gallager_bound: int
    k_cycle: int
    girth_cycle: float
    k_weight3: int
    girth_weight3: float
    v: list[int]


def run(
    standard: Annotated[
        str | None, Argument(help=f"List the codes of one standard: {', '.join(STANDARDS)}.")
    ] = None,
    standards: Annotated[
        bool, option("List the codes of all standards.", None, "--standards")
    ] = False,
    max_t: Annotated[
        int, option("The largest row weight to list. Above 20, v is constructed algebraically.")
    ] = _PAPERS_LAST_T,
    vectors: Annotated[bool, option("Also list each vector v.", None, "--vectors")] = False,
    as_json: Json = False,
) -> None:
    """Recompute the paper's Table I, or list the standards' codes."""
    if standard is None and not standards:
        _show_table_one(max_t, vectors, as_json)
    elif vectors or max_t != _PAPERS_LAST_T:
        raise ValueError("--max-t and --vectors belong to the paper's table, not to the standards")
    else:
        _show_standards(list(STANDARDS) if standard is None else [standard_key(standard)], as_json)


def _show_standards(keys: list[str], as_json: bool) -> None:
    """Print the name, size and field of every code of these standards."""
    for key in keys:
        checks.one_of("the standard", key, STANDARDS)
    codes = [code for key in keys for code in listings(key)]
    if as_json:
        print_json([code._asdict() for code in codes])
        return
    table = _empty_table()
    table.add_column("name")
    for heading in ("n", "k", "k/n", "field"):
        table.add_column(heading, justify="right")
    table.add_column("standard")
    for name, n, k, field, standard in codes:
        table.add_row(name, str(n), str(k), f"{k / n:.3f}", str(field), standard)
    show(table)


def _empty_table() -> Table:
    return Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)


def _show_table_one(max_t: int, vectors: bool, as_json: bool) -> None:
    """Print Table I from t = 3 to `max_t`, with each vector v if `vectors` is set."""
    checks.integer("--max-t", max_t, 3, _MAX_T)
    rows = [_table_one_row(t) for t in range(3, max_t + 1)]
    if as_json:
        print_json([row._asdict() for row in rows])
        return
    table = _empty_table()
    for heading in _HEADINGS:
        table.add_column(heading, justify="right")
    if vectors:
        table.add_column("v")
    for row in rows:
        cells: list[object] = [row.t, row.m, row.n, row.gallager_bound]
        cells += [row.k_cycle, f"{row.k_cycle / row.n:.3f}", row.girth_cycle]
        cells += [row.k_weight3, f"{row.k_weight3 / row.n:.3f}", row.girth_weight3]
        if vectors:
            cells.append(" ".join(map(str, row.v)))
        table.add_row(*map(str, cells))
    show(table)


def _table_one_row(t: int) -> _TableOneRow:
    """Build both codes for the row weight t, and measure them."""
    cycle = cycle_code(t)
    weight3 = weight3_code(t)
    return _TableOneRow(
        t=t,
        m=cycle.construction["m"],
        n=cycle.n,
        gallager_bound=gallager_bound(t),
        k_cycle=cycle.k,
        girth_cycle=cycle.girth,
        k_weight3=weight3.k,
        girth_weight3=weight3.girth,
        v=cycle.construction["v"],
    )
