"""`design_code`: choose the construction, the field and the degrees for a size (n, k).

The rules come from the measurements in docs/design-code.md. The code for given arguments never
changes, so a better rule can only serve sizes that are new.
"""

from __future__ import annotations

import math

from ..._algebra.fields import USUAL_POLYNOMIALS
from ..._code.code import Code, Labels
from ..._support import checks
from ..._support.arithmetic import ceil_div
from ..extension import repeat_in_rounds
from .few_checks import hamming_design, symbol_hamming_design
from .nonbinary_cycle_codes import detects_single_errors, nonbinary_candidates, nonbinary_design
from .protographs import protograph_design
from .repeat_accumulate import repeat_accumulate_design

MIN_MESSAGE = 12
MIN_LENGTH = 13
MAX_LENGTH = 25_344
#: A code is short below this length.
_SHORT = 64
#: A code is long above this length.
_LONG = 8448


def design_code(k: int, n: int, field: int | None = None, seed: int = 0) -> Code:
    """Return the package's best code of this size, with `objective="girth"`.

    The public function of this name, in `_optimization/floor/`, documents the arguments.
    """
    k = checks.size("k", k)
    n = checks.size("n", n)
    seed = checks.seed(seed)
    _check_size(k, n)
    if field is not None:
        checks.one_of("field", field, (2, *USUAL_POLYNOMIALS))
        field = int(field)

    if k < n // 3:
        default_field = 64 if k < 48 else 256
        return _low_rate_code(k, n, field or default_field, seed)
    if field is None and n > _LONG and 11 * k <= 10 * n:
        labels = _labels("punctured binary", k, n, None, seed)
        return protograph_design(k, n, "punctured", seed, **labels)
    return _code_over_field(k, n, field or _best_field(k, n), seed)


def _check_size(k: int, n: int) -> None:
    """Refuse a size that `design_code` does not cover."""
    if not MIN_LENGTH <= n <= MAX_LENGTH:
        advice = "; lift builds longer codes" if n > MAX_LENGTH else ""
        raise ValueError(f"n must be between {MIN_LENGTH} and {MAX_LENGTH:,}, not {n}{advice}")
    min_k = max(MIN_MESSAGE, n // 30)
    max_k = 19 * n // 20
    if not min_k <= k <= max_k:
        advice = "; extend lowers the rate further" if MIN_MESSAGE <= k < min_k else ""
        raise ValueError(
            f"k must be between {min_k:,} and {max_k:,} for n = {n}, not {k}: design_code "
            f"supports k from {MIN_MESSAGE} and rates from 1/30 to 0.95{advice}"
        )


def _labels(description: str, k: int, n: int, field: int | None, seed: int) -> Labels:
    return {
        "name": f"design {description} ({n}, {k})",
        "construction": {"function": "design_code", "k": k, "n": n, "field": field, "seed": seed},
    }


def _field_labels(k: int, n: int, field: int, seed: int) -> Labels:
    return _labels("binary" if field == 2 else f"GF({field})", k, n, field, seed)


def _low_rate_code(k: int, n: int, field: int, seed: int) -> Code:
    """Extend a mother code of rate 1/3, whose parity bits fill whole symbols where n allows."""
    bits_per_symbol = field.bit_length() - 1
    parity_bits = bits_per_symbol * ceil_div(2 * k, bits_per_symbol)
    mother = _code_over_field(k, min(n, k + parity_bits), field, seed)
    return repeat_in_rounds(mother, n, seed, **_field_labels(k, n, field, seed))


def _is_in_main_range(k: int, n: int) -> bool:
    """Return whether a size is neither short nor long, and has a rate of up to 9/10.

    There, all binary codes have one construction, and so have all non-binary codes.
    """
    return _SHORT <= n <= _LONG and k <= math.ceil(9 * n / 10)


def _code_over_field(k: int, n: int, field: int, seed: int) -> Code:
    """Return the design over a given field, for a rate of about 1/3 or more."""
    labels = _field_labels(k, n, field, seed)
    if field == 2:
        return _binary_code(k, n, seed, labels)
    return _nonbinary_code(k, n, field, seed, labels)


def _binary_code(k: int, n: int, seed: int, labels: Labels) -> Code:
    if n > _LONG and 3 * k <= 2 * n:
        return protograph_design(k, n, "unpunctured", seed, **labels)
    if n - k <= 16 and not _is_in_main_range(k, n):
        return hamming_design(k, n, seed, **labels)
    high_degree, share = _high_degree_bits(k, n)
    return repeat_accumulate_design(k, n, high_degree, share, seed, **labels)


def _nonbinary_code(k: int, n: int, field: int, seed: int, labels: Labels) -> Code:
    share = _degree3_share(k, n, field)
    if _is_in_main_range(k, n):
        return nonbinary_design(k, n, field, share, seed, **labels)
    has_at_most_two_checks = n - k <= 2 * (field.bit_length() - 1)
    if n - k <= 8 and has_at_most_two_checks:
        return symbol_hamming_design(k, n, field, seed, **labels)
    candidates = nonbinary_candidates(k, n, field, share, seed, **labels)
    return next(filter(detects_single_errors, candidates))


def _best_field(k: int, n: int) -> int:
    """Return the default field, for a rate of 1/3 or more."""
    if _is_in_main_range(k, n):  # GF(256) pays only in the longer codes of low rate.
        return 256 if n >= 1000 and k < 0.6 * n else 64
    if n - k <= 8:  # The code is then a single check, which sum-product decodes exactly.
        return 2 ** (n - k)
    if n - k <= 13:  # Two or three non-binary checks gain nothing.
        return 2
    if n > _LONG:  # Non-binary decoding costs too much.
        return 2
    return 32 if n < _SHORT else 64


def _degree3_share(k: int, n: int, field: int) -> float:
    """Return the share of symbols that have degree 3, and not 2.

    A pure cycle code is good only over a large field, or if it is short.
    """
    if field == 64 and n >= 1500 and k >= 0.7 * n:
        return 0.15
    if field == 16 and n < _SHORT:
        return 0.0
    return {4: 0.6, 8: 0.4, 16: 0.2}.get(field, 0.0)


def _high_degree_bits(k: int, n: int) -> tuple[int, float]:
    """Return the degree and the share of a binary code's message bits of high degree.

    Such bits help only as long as there are enough checks to keep them apart.
    """
    if k < 0.6 * n:
        return 10, 0.35
    if (k < 0.8 * n and n - k >= 40) or (k < 0.88 * n and n > _LONG):
        return 10, 0.2
    if n - k >= 20:
        return 6, 0.3
    return 4, 0.6
