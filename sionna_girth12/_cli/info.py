"""`girth12 info`."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Any

from typer import Argument

from .. import _checks as checks
from .._analysis.capacity import shannon_limit
from .._analysis.cycles import count_cycles, degree_profile
from .._analysis.distance import min_distance
from .._analysis.threshold import design_rate, threshold
from .._code import Code
from .._progress import status_line
from . import common
from .common import option


def run(
    code: Annotated[str, Argument(help=common.CODE_HELP)],
    brief: Annotated[bool, option("Skip cycles, distance and threshold.", None, "--brief")] = False,
    cycles: Annotated[int | None, option("Count cycles up to this length.")] = None,
    effort: Annotated[float, option("Multiplies the work on cycles and distance.")] = 1.0,
    format: common.Format = None,
    lifting_size: common.LiftingSize = None,
    values: common.Values = None,
    polynomial: common.Polynomial = None,
    variable: common.Variable = None,
    as_json: common.Json = False,
) -> None:
    """Show a code's size, degrees, short cycles, minimum distance and threshold."""
    checks.positive("--effort", effort, 1e6)
    loaded = common.read_code(code, format, lifting_size, values, polynomial, variable)
    with status_line(True) as show:
        show("rank and girth")
        facts = basic_facts(loaded)
        if not brief:
            facts |= _analysis(loaded, facts["k"], cycles, effort, show)
    if as_json:
        common.print_json(facts)
    else:
        common.show_facts(loaded.name, [*basic_lines(facts), *_analysis_lines(facts)])


def basic_facts(code: Code) -> dict[str, Any]:
    profile, (rows, columns) = degree_profile(code), code._matrix.shape
    k = _within_limits(lambda: code.k)
    return {
        "name": code.name,
        "n": code.n,
        "k": k,
        "coderate": None if k is None else k / code.n,
        "field": code.field,
        "rows": rows,
        "columns": columns,
        "ones": code._matrix.nnz,
        "punctured": len(code.punctured),
        "shortened": len(code.shortened),
        "lifting_size": code.lifting_size,
        "column_weights": profile.columns,
        "row_weights": profile.rows,
        "girth": code.girth,
        "construction": code.construction,
    }


def _within_limits(compute: Callable[[], Any]) -> Any:
    try:
        return compute()
    except ValueError as error:
        if "limit" not in str(error):
            raise
        return None


def _analysis(
    code: Code, k: int | None, longest: int | None, effort: float, show: Callable[[str], None]
) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    show("cycles")
    if longest is not None:
        facts["cycles"] = count_cycles(code, longest, effort=effort)
    elif code.girth < 500:
        longest = min(int(code.girth) + 4, 2 * int(code.girth) - 2)
        facts["cycles"] = _within_limits(lambda: count_cycles(code, longest, effort=effort))
    if not k:
        return facts
    show("minimum distance")
    distance = min_distance(code, effort=effort)
    facts["min_distance"] = {
        "lower": distance.lower,
        "upper": distance.upper,
        "exact": distance.exact,
    }
    facts["min_distance"]["support"] = distance.codeword.nonzero()[0].tolist()
    facts["shannon_limit_db"] = shannon_limit(min(code.coderate, 1))
    if code.field == 2:
        show("threshold")
        facts["threshold_db"] = _within_limits(lambda: threshold(code))
        facts["design_rate"] = design_rate(code)
        facts["design_shannon_limit_db"] = shannon_limit(min(design_rate(code), 1))
    return facts


def basic_lines(facts: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    known = facts["k"] is not None
    yield "n, k", f"{facts['n']}, {facts['k'] if known else 'past the limit for a rank'}"
    if known:
        yield "rate", f"{facts['coderate']:.4f}"
    entries = "ones" if facts["field"] == 2 else f"entries over GF({facts['field']})"
    yield "matrix", f"{facts['rows']} × {facts['columns']}, {facts['ones']} {entries}"
    if facts["lifting_size"]:
        yield "circulant size", facts["lifting_size"]
    yield from ((name, f"{facts[name]} bits") for name in ("punctured", "shortened") if facts[name])
    for side in ("column", "row"):
        tally = facts[f"{side}_weights"].items()
        yield f"{side} weights", ", ".join(f"{count} of weight {weight}" for weight, count in tally)
    yield "girth", facts["girth"] if facts["girth"] < math.inf else "no cycles"


def _analysis_lines(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if "cycles" in facts:
        counts = [f"{c:,} of length {n}" for n, c in (facts["cycles"] or {}).items() if c]
        yield (
            "cycles",
            "; ".join(counts) or ("none so short" if facts["cycles"] else "raise --effort"),
        )
    if "min_distance" in facts:
        bounds = facts["min_distance"]
        text = "{upper} (exact)" if bounds["exact"] else "at least {lower}, at most {upper}"
        yield "minimum distance", text.format(**bounds)
        yield "Shannon limit", f"{facts['shannon_limit_db']:.2f} dB Eb/N0, with BPSK"
    if facts.get("threshold_db") is not None:
        text = f"{facts['threshold_db']:.2f} dB Eb/N0"
        if abs(facts["design_rate"] - facts["coderate"]) > 0.001:
            limit = facts["design_shannon_limit_db"]
            text += f" at the design rate {facts['design_rate']:.4f} (limit {limit:.2f} dB)"
        yield (
            "BP threshold",
            text if facts["threshold_db"] < math.inf else "none: errors never vanish",
        )
