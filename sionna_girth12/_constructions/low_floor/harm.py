"""The harm of an error pattern: a guess, from the graph alone, at its share of the error floor.

A pattern of effective weight w makes the decoder fail about as often as a codeword of Hamming
weight w would: with the probability Q(√w / σ). Where that is near 1e-12, it falls as the 24th power
of w, whatever the code. So the harm is w^-24, and needs no Eb/N0. Its sum over a code's
patterns is the cost that docs/low-floors.md describes.

The effective weights are rough fits to the noise at which layered sum-product fails on a pattern.
"""

from ..._support.jit import inline, kernel
from ..._support.types import Array

#: A pattern adds almost nothing if its effective weight is this multiple of the lightest one's.
NEGLIGIBLE_WEIGHT_RATIO = 1.35


@inline
def harm_of_weight(weight: float) -> float:
    """Return weight^-24. It multiplies, since a power function may round differently elsewhere."""
    cube = weight * weight * weight
    sixth_power = cube * cube
    twelfth_power = sixth_power * sixth_power
    return 1.0 / (twelfth_power * twelfth_power)


@inline
def trapping_set_weight(bits: int, unsatisfied: int, edges: int) -> float:
    """Return the effective weight of a set with a wrong bits, b unsatisfied checks and e edges.

    It is (2a/3 + 3b)·(1 + 1.5·(b²/e)³), but at least a. The second factor is large for a loose
    set, such as a bare cycle, whose wrong messages grow too slowly to trap the decoder.
    """
    looseness = unsatisfied * unsatisfied / edges
    weight = (2 * bits / 3 + 3 * unsatisfied) * (1 + 1.5 * looseness * looseness * looseness)
    return max(weight, bits, 1.0)


@inline
def symbol_pattern_weight(bits: int, unsatisfied: int) -> float:
    """Return the effective weight of a pattern over GF(q): a·(1 + 0.45·b).

    Each of the b unsatisfied checks sends a saturated message, which the noise on the a wrong bits
    has to outweigh too.
    """
    return max(1, bits) * (1 + 0.45 * unsatisfied)


@kernel
def total_harm(weights: Array) -> float:
    """Return the harm of all the patterns that have these effective weights."""
    total = 0.0
    for weight in weights:
        total += harm_of_weight(weight)
    return total
