"""The finalists of `nonbinary_code` and `design_code` with `objective="floor"`."""

from ..._algebra.walks import END
from ..._code.code import Code, structure_of
from ..._support.progress import Show, ignore_status
from ..._support.types import Array
from ..._support.user_warnings import warn_user
from ..design.nonbinary_cycle_codes import detects_single_errors
from ..nonbinary.coefficients import list_short_cycles
from .coefficient_search import CoefficientSearch
from .finalist import Finalist, floor_labels

#: The number of independent runs of the search.
_RUNS = 4


def low_floor_coefficients(code: Code, seed: int, show: Show = ignore_status) -> list[Finalist]:
    """Return codes that differ from a non-binary one in their coefficients, by ascending harm.

    All have its k, and it is one of them itself. An extension keeps the factors of its repetition
    symbols. If there are no cycles to work on, it warns.
    """
    structure = structure_of(code)
    graph = structure.mother.matrix
    cycles = list_short_cycles(Code(graph != 0))
    if not len(cycles):
        return _without_choice(
            code, f"has no cycles, too many short ones to list, or over {END - 1:,} edges"
        )
    search = CoefficientSearch(structure, cycles)
    found = [search.scored(graph.data)]
    for run in range(_RUNS):
        show(f"arranging the coefficients: run {run + 1} of {_RUNS}")
        found.append(search.run(seed, run))
    found.sort(key=lambda each: each.harm)
    finalists = [
        Finalist(_with_coefficients(code, each.coefficients), search.patterns(each))
        for each in found
    ]
    return [finalist for finalist in finalists if finalist.code.k == code.k]


def low_floor_designs(code: Code, seed: int, show: Show = ignore_status) -> list[Finalist]:
    """Return `low_floor_coefficients` for a code of `design_code`, keeping what that promises."""
    if code.field == 2:
        raise ValueError(
            f"objective='floor' chooses coefficients in GF(q), but {code.name} has none; give a "
            "field above 2, or build a binary code by optimize_code(k, n, bler=1e-9)"
        )
    if code.copies:
        return low_floor_coefficients(code, seed, show)
    if structure_of(code).chosen_info is not None:
        return _without_choice(code, "has so few checks that each column is already the best")
    finalists = low_floor_coefficients(code, seed, show)
    if not detects_single_errors(code):
        return finalists
    return [finalist for finalist in finalists if detects_single_errors(finalist.code)]


def _without_choice(code: Code, reason: str) -> list[Finalist]:
    warn_user(f"objective='floor' leaves the coefficients as they are: {code.name} {reason}")
    return [Finalist.without_patterns(code.replace(**floor_labels(code)))]


def _with_coefficients(code: Code, coefficients: Array) -> Code:
    """Return a code whose mother code has these coefficients, in the order of its edges."""
    labels = floor_labels(code)
    matrix = code.coefficients
    matrix.data[: len(coefficients)] = coefficients
    if code.copies:  # Its message must lie in the mother code.
        mother = Code(
            matrix[: -code.copies, : -code.copies], field=code.field, shortened=code.shortened
        )
        labels["info_positions"] = mother.info_positions
        labels["copies"] = code.copies
    return Code(matrix, field=code.field, shortened=code.shortened, **labels)
