"""Lay out the points of a study as a LaTeX table, with one block of rows for each curve."""

import math
import textwrap
from collections.abc import Iterable, Sequence

from ..._channel.axes import AXES
from ..._support.latex_text import is_valid_math, latex_text
from .point_sequence import CurvePoint
from .table import CurveBlock, format_axis_value

__all__ = [
    "INTERVAL_HEADER",
    "latex_axis_value",
    "latex_count",
    "latex_interval",
    "latex_rate",
    "latex_table",
    "latex_text",
]

INTERVAL_HEADER = r"95\,\% interval"
_RULE = r"\hline"
#: A note below a block is broken into lines of this many characters, lest it widen the table.
_NOTE_CHARACTERS = 90


def latex_table(
    header: Sequence[str], blocks: Iterable[CurveBlock], align: str | None = None
) -> str:
    """Return a `tabular` that needs no package.

    Args:
        header: The head of each column, in LaTeX. It is repeated where a block's `first_header`
            differs from the one before.
        blocks: The curves. Their cells are LaTeX, and their labels and notes are plain text. A
            block with an empty label gets no line for it, and one with no rows is left out.
        align: A letter for each column, as `tabular` takes them; by default all are "r".
    """

    def across(text: str) -> str:
        return _row([rf"\multicolumn{{{len(header)}}}{{l}}{{{text}}}"])

    lines = [rf"\begin{{tabular}}{{{align or 'r' * len(header)}}}", _RULE]
    last_header = None
    for block in blocks:
        if not block.rows:
            continue
        block_header = [block.first_header or header[0], *header[1:]]
        if block_header != last_header:
            lines += [_row(block_header), _RULE]
            last_header = block_header
        if block.label:
            has_formulas = block.has_formulas and is_valid_math(block.label)
            lines.append(across(rf"\textit{{{latex_text(block.label, has_formulas)}}}"))
        lines += [_row(cells) for cells in block.rows]
        for note in (*block.remarks, *block.footnotes):
            for line in textwrap.wrap(note, _NOTE_CHARACTERS):
                lines.append(across(rf"\footnotesize {latex_text(line)}"))
        lines.append(_RULE)
    return "\n".join([*lines, r"\end{tabular}", ""])


def _row(cells: Sequence[str]) -> str:
    """Join cells. The line break of the row before would take a leading [ or * for its own."""
    guard = "{}" if cells[0].startswith(("[", "*")) else ""
    return guard + " & ".join(cells) + r" \\"


def latex_rate(rate: float, decimals: int = 1, prefix: str = "") -> str:
    r"""Write an error rate as a formula, after a `prefix` such as "<". NaN gives an empty cell.

    >>> print(latex_rate(1.23e-5))
    $1.2\times10^{-5}$
    """
    return "" if math.isnan(rate) else f"${prefix}{_scientific(rate, decimals)}$"


def latex_interval(interval: tuple[float, float]) -> str:
    r"""Write the confidence interval of an error rate, with one power of ten for both ends.

    >>> print(latex_interval((8.1e-6, 3.4e-5)))
    $[0.81, 3.4]\times10^{-5}$
    """
    low, high = interval
    exponent = int(f"{high:.1e}".split("e")[1])
    if not low >= high / 100:
        return f"$[{_scientific(low, 1)}, {_scientific(high, 1)}]$"
    ends = ", ".join(f"{end / 10.0**exponent:#.2g}" for end in interval)
    return f"$[{ends}]{_times_power_of_ten(exponent)}$"


def latex_count(count: float) -> str:
    r"""Write a whole number with thin spaces between the thousands, such as 12\,800."""
    return f"{count:,.0f}".replace(",", r"\,")


def latex_axis_value(point: CurvePoint) -> str:
    """Write a point's Eb/N0, Es/N0 or p as a formula."""
    mantissa, _, exponent = format_axis_value(point).partition("e")
    if AXES[point.axis].is_logarithmic and exponent:
        return f"${mantissa}{_times_power_of_ten(int(exponent))}$"
    return f"${format_axis_value(point)}$"


def _scientific(value: float, decimals: int) -> str:
    mantissa, exponent = f"{value:.{decimals}e}".split("e")
    return mantissa + _times_power_of_ten(int(exponent)) if value else "0"


def _times_power_of_ten(exponent: int) -> str:
    return rf"\times10^{{{exponent}}}" if exponent else ""
