"""`girth12 table`."""

from typing import Annotated, Any

from rich import box
from rich.table import Table

from .. import _checks as checks
from .._analysis.bounds import gallager_bound
from .._constructions.paper import cycle_code, weight3_code
from .common import Json, option, print_json, show


def run(
    max_t: Annotated[int, option("The last row weight; past 20, algebra gives v.")] = 20,
    vectors: Annotated[bool, option("List each v as well.", None, "--vectors")] = False,
    as_json: Json = False,
) -> None:
    """Recompute the paper's Table I: true dimensions and girths."""
    rows: list[dict[str, Any]] = []
    for t in range(3, checks.integer("--max-t", max_t, 3, 64) + 1):
        cycle, extended = cycle_code(t), weight3_code(t)
        board = cycle.construction
        rows.append(
            {"t": t, "m": board["m"], "n": cycle.n, "gallager_bound": gallager_bound(t)}
            | {"k_cycle": cycle.k, "girth_cycle": cycle.girth}
            | {"k_weight3": extended.k, "girth_weight3": extended.girth, "v": board["v"]}
        )
    if as_json:
        print_json(rows)
        return
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for name in (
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
    ):
        table.add_column(name, justify="right")
    if vectors:
        table.add_column("v")
    for row in rows:
        cells = [row["t"], row["m"], row["n"], row["gallager_bound"]]
        for kind in ("cycle", "weight3"):
            cells += [row[f"k_{kind}"], f"{row[f'k_{kind}'] / row['n']:.3f}", row[f"girth_{kind}"]]
        table.add_row(*map(str, cells), *[" ".join(map(str, row["v"]))] * vectors)
    show(table)
