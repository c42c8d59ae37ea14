"""Finding the bracketed lists of numbers in a text, and cutting them into rows.

A *literal* is such a list as a whole: `[1 0; 0 1]`, `[[1, 0], [0, 1]]` or `{{1, 0}, {0, 1}}`. Its
*leaves* are the spans of text inside its innermost brackets.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..text import LineError, NumberedLine, line_number_at
from .variables import MAX_VARIABLES

#: The beginning of an entry: a number, a lone minus, or a word such as NaN. It may be quoted.
_ENTRY_START = r"[\"']?(?:[-+]?\.?\d|-[\s,\"']|-?(?:np\.)?(?:nan|inf|true|false|none|null)\b)"
_LITERAL_START = re.compile(
    rf"""(?: \[(?<![\w\]]\[)          # A square bracket, but not that of an index as in H[3],
           | \{{                      # a brace,
           | \((?<!\w\()(?=\s*\()     # or a tuple of tuples, but not a call.
         )
         (?=(?:[\s\[{{(]|\.\.\.){{0,999}}+{_ENTRY_START})    # After any more brackets, an entry.
    """,
    re.IGNORECASE | re.VERBOSE,
)
_BRACKET = re.compile(r"[\[\]{}()]")
_BEFORE_NEXT_ROW = re.compile(r"[\s,;]+(?=[\[{])")
#: MATLAB's `...` or Python's backslash at the end of a line.
_LINE_CONTINUATION = re.compile(r"(?:\.\.\.[^\n]*|\\ *)\n")
_TWO_ENTRIES = re.compile(r"\w[ \t,]+[-\w]")
_ONLY_SEPARATORS = re.compile(r"[\s,;\\]*")
#: NumPy wraps a printed row before it passes 75 characters, so a wrapped line is nearly that long.
_MIN_WRAPPED_LINE_LENGTH = 66


class TextSpan(NamedTuple):
    """The characters `text[start:end]`."""

    start: int
    end: int


class BracketLiteral(NamedTuple):
    """A bracketed list of numbers in a text.

    Attributes:
        start: The position of its opening bracket.
        end: The position after its closing bracket.
        line: The number of the line on which it begins.
        leaves: The spans inside its innermost brackets. It is empty if a bracket is never closed.
        is_flat: Whether it has only one pair of brackets.
        has_rows: Whether brackets, semicolons or line ends divide it into rows.
        is_wrapped_list: Whether it is flat and each line ends in a comma, so that its lines may or
            may not be rows.
    """

    start: int
    end: int
    line: int
    leaves: list[TextSpan]
    is_flat: bool
    has_rows: bool
    is_wrapped_list: bool


def find_literals(text: str) -> list[BracketLiteral]:
    """Return the literals of a text that has no comments, in order."""
    literals: list[BracketLiteral] = []
    if not any(opener in text for opener in "[{("):
        return literals
    previous_start = 0
    end = 0
    line = 1
    while (opening := _LITERAL_START.search(text, end)) and len(literals) <= MAX_VARIABLES:
        start = opening.start()
        line += text.count("\n", previous_start, start)
        literals.append(_literal_at(text, start, line))
        previous_start = start
        end = literals[-1].end
    return literals


def _literal_at(text: str, start: int, line: int) -> BracketLiteral:
    end, leaves = _match_bracket(text, start)
    is_flat = leaves == [TextSpan(start + 1, end - 1)]
    if is_flat and _is_one_row(text[start:end]):
        # Sage prints each row in brackets, with none around them all.
        while leaves and (gap := _BEFORE_NEXT_ROW.match(text, end)):
            end, next_leaves = _match_bracket(text, gap.end())
            leaves = leaves + next_leaves if next_leaves else []
        is_flat = len(leaves) == 1
    if len(leaves) != 1:
        return BracketLiteral(start, end, line, leaves, False, True, False)

    body = text[start + 1 : end - 1].strip(" \t\n,;")
    has_rows = ";" in body or (is_flat and "\n" in _LINE_CONTINUATION.sub("", body))
    lines_end_in_commas = body.count(",\n") + body.count(", \n") == body.count("\n")
    is_wrapped_list = is_flat and ";" not in body and "," in body and lines_end_in_commas
    return BracketLiteral(start, end, line, leaves, is_flat, has_rows, is_wrapped_list)


def _match_bracket(text: str, start: int) -> tuple[int, list[TextSpan]]:
    """Return the position after the bracket that closes the one at `start`, and the leaves inside.

    If it is never closed, return the end of the text and no leaves.
    """
    depth = 0
    leaf_start = None
    leaves = []
    for bracket in _BRACKET.finditer(text, start):
        if bracket[0] in "[{(":
            depth += 1
            leaf_start = bracket.end()
            continue
        if leaf_start is not None:
            leaves.append(TextSpan(leaf_start, bracket.start()))
            leaf_start = None
        depth -= 1
        if depth == 0:
            return bracket.end(), leaves
    return len(text), []


def _holds_matlab_rows(leaf: str) -> bool:
    """Return whether the semicolons in a leaf separate rows, and not single entries."""
    return ";" in leaf and bool(_TWO_ENTRIES.search(leaf))


def _is_one_row(leaf: str) -> bool:
    if _holds_matlab_rows(leaf):
        return False
    return "\n" not in leaf or leaf.index("\n") >= _MIN_WRAPPED_LINE_LENGTH


def rows_of(text: str, literal: BracketLiteral) -> list[NumberedLine]:
    """Return the rows of a literal, each with spaces between its entries."""
    if not literal.leaves:
        raise LineError(literal.line, "this bracket is never closed; is the file cut short?")
    first_leaf = literal.leaves[0]
    _require_only_brackets(text, literal.start, first_leaf.start)
    _require_only_brackets(text, literal.leaves[-1].end, literal.end)
    has_semicolons = ";" in text[first_leaf.start : first_leaf.end]
    if len(literal.leaves) == 1 and (literal.is_flat or has_semicolons):
        rows = _matlab_rows(text, first_leaf)
    else:
        rows = _rows_from_leaves(text, literal)
    return [_with_spaces(row) for row in rows if row.text.strip(" \t\n,")]


def _matlab_rows(text: str, leaf: TextSpan) -> Iterator[NumberedLine]:
    """Yield the rows of one leaf. A semicolon ends a row, and so does a line not continued."""
    first_number = line_number_at(text, leaf.start)
    lines = text[leaf.start : leaf.end].split("\n")
    last_number = first_number + len(lines) - 1
    row_parts: list[str] = []
    for number, line in enumerate(lines, first_number):
        line, dots, after_dots = line.partition("...")
        if re.match(r"[ ,]*-?\d", after_dots):
            raise _abridged_error(number)
        *row_ends, rest = line.rstrip("\\ ").split(";")
        for row_end in row_ends:
            yield NumberedLine(number, " ".join([*row_parts, row_end]))
            row_parts = []
        row_parts.append(rest)
        is_continued = bool(dots) or line.rstrip().endswith("\\")
        if not is_continued or number == last_number:
            yield NumberedLine(number, " ".join(row_parts))
            row_parts = []


def _rows_from_leaves(text: str, literal: BracketLiteral) -> Iterator[NumberedLine]:
    """Yield each leaf as a row. In MATLAB's `[[1 0] [1]; [0 1] [1]]`, several make up one row."""
    gaps = [text[left.end + 1 : right.start - 1] for left, right in pairwise(literal.leaves)]
    has_outer_brackets = literal.leaves[0].start > literal.start + 1
    is_matlab = has_outer_brackets and any(";" in gap for gap in gaps)
    number = literal.line
    previous_start = literal.start
    row_parts = []
    for (start, end), gap in zip(literal.leaves, [*gaps, ";"], strict=True):
        number += text.count("\n", previous_start, start)
        previous_start = start
        leaf = text[start:end]
        if is_matlab:
            leaf = _LINE_CONTINUATION.sub(" ", leaf)
            gap = _LINE_CONTINUATION.sub(" ", gap)
        if "..." in leaf or "..." in gap:
            raise _abridged_error(number)
        if _BRACKET.search(gap) or _holds_matlab_rows(leaf):
            raise LineError(number, "these brackets hold more than the rows of one matrix")
        if not _ONLY_SEPARATORS.fullmatch(gap):
            raise LineError(number, f"{gap.strip()!r:.40} stands between two rows")
        row_parts.append(leaf.replace(";", ","))
        if not is_matlab or ";" in gap or "\n" in gap:
            yield NumberedLine(number, " ".join(row_parts))
            row_parts = []


def _require_only_brackets(text: str, start: int, end: int) -> None:
    """Raise unless `text[start:end]` has only brackets and separators."""
    rest = _LINE_CONTINUATION.sub("", _BRACKET.sub("", text[start:end]))
    if not _ONLY_SEPARATORS.fullmatch(rest):
        cause = (
            f"{rest.strip()!r:.40} is not a row in brackets, and expressions are never evaluated"
        )
        raise LineError(line_number_at(text, start), cause)


def _with_spaces(row: NumberedLine) -> NumberedLine:
    """Return a row with spaces as its only separators."""
    text = row.text.replace("\n", " ").replace("\t", " ").replace(", ", ",")
    if ",," in text or ", ," in text:
        raise LineError(row.number, "an entry is missing between two commas")
    return NumberedLine(row.number, text.replace(",", " ").strip())


def _abridged_error(line: int) -> LineError:
    return LineError(
        line, "'...' shows that the printout left entries out; save it with np.savetxt"
    )
