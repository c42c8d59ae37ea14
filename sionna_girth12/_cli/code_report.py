"""Put the facts of `code_facts.py` into words. Each line is a pair of a name and a value."""

import math
from collections.abc import Iterator

from .._analysis.overview import CodeOverview
from .._channel.models import channel_model
from .code_facts import AnalysisFacts, BasicFacts

#: More distinct weights than this are shown as a range.
_MAX_LISTED_WEIGHTS = 24
#: The design rate is named only if it differs from the true rate by more than this.
_RATE_TOLERANCE = 0.001


def basic_lines(facts: BasicFacts) -> Iterator[tuple[str, object]]:
    """Yield the lines for a code's size, degrees and girth."""
    is_binary = facts["field"] == 2
    yield "n, k", f"{facts['n']}, {'unknown' if facts['k'] is None else facts['k']}"
    if facts["coderate"] is not None:
        yield "rate", f"{facts['coderate']:.4f}"
    entries = "ones" if is_binary else f"entries over GF({facts['field']})"
    yield "matrix", f"{facts['rows']} × {facts['columns']}, {facts['ones']} {entries}"
    if facts["copies"]:
        unit = "bits" if is_binary else "symbols"
        yield "copies", f"{facts['copies']} further {unit}, each repeating one of its columns"
    if facts["lifting_size"]:
        yield "circulant size", facts["lifting_size"]
    if facts["punctured"]:
        yield "punctured", f"{facts['punctured']} bits"
    if facts["shortened"]:
        yield "shortened", f"{facts['shortened']} bits"
    yield "column weights", _weights_text(facts["column_weights"])
    yield "row weights", _weights_text(facts["row_weights"])
    if facts["girth"] is not None:
        yield "girth", facts["girth"] if facts["girth"] < math.inf else "no cycles"


def _weights_text(counts: dict[int, int]) -> str:
    """List how many rows or columns have each weight, or give the range if that is too long."""
    if len(counts) <= _MAX_LISTED_WEIGHTS:
        return ", ".join(f"{count} of weight {weight}" for weight, count in counts.items())
    mean = sum(weight * count for weight, count in counts.items()) / sum(counts.values())
    return f"{min(counts)} to {max(counts)}, {mean:.1f} on average"


def analysis_lines(facts: AnalysisFacts, coderate: float | None) -> Iterator[tuple[str, str]]:
    """Yield the lines for cycles, distance and limits. `coderate` is the true rate, if known."""
    if cycles := facts.get("cycles"):
        counts = [f"{count:,} of length {length}" for length, count in cycles.items() if count]
        yield "cycles", "; ".join(counts) or "none up to this length"

    if distance := facts.get("min_distance"):
        if distance["exact"]:
            yield "minimum distance", f"{distance['upper']} (exact)"
        else:
            yield "minimum distance", f"at least {distance['lower']}, at most {distance['upper']}"

    is_design_rate = (
        coderate is not None and abs(facts.get("design_rate", 0) - coderate) <= _RATE_TOLERANCE
    )
    yield from _awgn_limit_lines(facts, is_design_rate)
    yield from _discrete_limit_lines(facts, is_design_rate)


def _awgn_limit_lines(facts: AnalysisFacts, is_design_rate: bool) -> Iterator[tuple[str, str]]:
    """Yield the Shannon limit and the threshold in dB, if the facts have them."""
    if "shannon_limit_db" in facts:
        yield "Shannon limit", f"{facts['shannon_limit_db']:.2f} dB Eb/N0, with BPSK"

    threshold_db = facts.get("threshold_db")
    if threshold_db == math.inf:
        yield "BP threshold", "none: errors never vanish"
    elif threshold_db is not None:
        text = f"{threshold_db:.2f} dB Eb/N0"
        if not is_design_rate:
            limit_db = facts["design_shannon_limit_db"]
            text += f" at the design rate {facts['design_rate']:.4f} (limit {limit_db:.2f} dB)"
        yield "BP threshold", text


def _discrete_limit_lines(facts: AnalysisFacts, is_design_rate: bool) -> Iterator[tuple[str, str]]:
    """Yield the Shannon limit and the threshold as probabilities, if the facts have them."""
    if "channel" not in facts:
        return
    on_channel = f"on the {channel_model(facts['channel']).label}"
    if "shannon_limit_p" in facts:
        yield "Shannon limit", f"p = {facts['shannon_limit_p']:.4g} {on_channel}"

    threshold_p = facts.get("threshold_p")
    if threshold_p == 0:
        yield "BP threshold", "none: errors never vanish"
    elif threshold_p is not None:
        text = f"p = {threshold_p:g} {on_channel}"
        if not is_design_rate:
            limit_p = facts["design_shannon_limit_p"]
            text += f" at the design rate {facts['design_rate']:.4f} (limit {limit_p:.4g})"
        yield "BP threshold", text


def left_out_lines(overview: CodeOverview) -> Iterator[tuple[str, str]]:
    """Yield one line for each reason why analyses were left out, with any bound that is known."""
    known_bounds = {}
    if overview.k_lower_bound > 0:
        known_bounds["rank"] = f" (k is at least {overview.k_lower_bound})"
    if overview.girth_upper_bound < math.inf:
        known_bounds["girth"] = f" (at most {overview.girth_upper_bound})"

    analyses_by_reason: dict[str, list[str]] = {}
    for analysis, reason in overview.left_out.items():
        analyses_by_reason.setdefault(reason, []).append(analysis + known_bounds.get(analysis, ""))
    for reason, analyses in analyses_by_reason.items():
        yield "left out", f"{', '.join(analyses)}: {reason}"
