"""One iteration of sum-product, with no logarithm or tanh. Beliefs are ratios p(0)/p(1).

A check works on error probabilities: exactly one of two bits is wrong with probability
p + q(1 - 2p). Unlike tanh, that keeps its relative precision for the most certain messages.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .elementary import clipped, exp
from .jit import inline
from .lanes import (
    at_least,
    float_bits,
    from_bits,
    larger,
    load,
    mask_word,
    multiply_add,
    select,
    smaller,
    splat,
    store,
    word_mask,
)
from .tanner import Graph, Planes, keep_channel

_MANTISSA = (1 << 23) - 1
_SATURATION = 120  # Beliefs stay within 2 to the plus or minus this.
_MAX_FACTOR = 80  # In nats.


class SumProduct(NamedTuple):
    neutral: float  # The belief of an erased bit: 1.
    limit: float  # In nats.


def enter(rule: Any, logits: Any) -> Any:
    return exp(clipped(0 - logits, rule.limit))


def iterate(rule: SumProduct, graph: Graph, planes: Planes, fresh: np.uint64) -> None:
    beliefs, channel, messages, _ = planes
    start, edges = graph.variable_start, graph.variable_edges
    mask, zero, one = word_mask(beliefs, fresh), splat(beliefs, 0), splat(beliefs, 1)
    if graph.layered:  # Here `channel` holds each belief's excess.
        for variable in range(len(start) - 1 if fresh else 0):
            store(channel, variable, select(mask, zero, load(channel, variable)))
        _update_checks(rule, graph, planes, mask, True)
        return
    if fresh:
        keep_channel(planes, len(start) - 1, mask)
    _update_checks(rule, graph, planes, mask, False)
    run = np.uint64(min(_MAX_FACTOR / rule.limit, 1e6))  # So many factors cannot overflow.
    for variable in range(len(start) - 1):
        first, last = np.uint64(start[variable]), np.uint64(start[variable + 1])
        total, excess = load(channel, variable), zero
        if last - first < run:
            for at in range(first, last):
                total *= load(messages, edges[at])
        else:
            while first < last:
                factor = one
                for at in range(first, min(first + run, last)):
                    factor *= load(messages, edges[at])
                total, excess = _times(total, excess, factor)
                first += run
        store(beliefs, variable, total)


@inline
def _times(belief: Any, excess: Any, factor: Any) -> tuple[Any, Any]:
    """Multiply the number belief·2^excess, whose second part is an int32 in a float's bits."""
    bits = float_bits(belief)
    product = float_bits(from_bits(bits & _MANTISSA | 127 << 23) * factor)
    power = (bits >> 23) + (product >> 23) + float_bits(excess) - 127
    kept = smaller(at_least(power, 127 - _SATURATION), 127 + _SATURATION)
    return from_bits(product & _MANTISSA | kept << 23), from_bits(power - kept)


@inline
def _update_checks(
    rule: SumProduct, graph: Graph, planes: Planes, fresh: Any, layered: bool
) -> None:
    start, variables = graph.check_start, graph.edge_variable
    beliefs, excesses, messages, scratch = planes
    zero, one = splat(beliefs, 0), splat(beliefs, 1)
    least = splat(beliefs, 1 / (1 + math.exp(rule.limit)))
    says_one = scratch[len(scratch) - len(scratch) // 3 :].view(np.uint16)  # A bit a lane.
    for check in range(len(start) - 1):
        first, degree = np.int64(start[check]), np.int64(start[check + 1] - start[check])
        before, parity = zero, np.uint64(0)
        for i in range(degree):
            belief = load(beliefs, variables[np.uint64(first + i)])
            old = select(fresh, one, load(messages, first + i))
            wrong = larger(smaller(belief, old) / (belief + old), least)
            says_one[np.uint64(i)] = word = mask_word(belief < old)
            store(scratch, 2 * i, wrong)
            store(scratch, 2 * i + 1, before)
            before = multiply_add(before, multiply_add(wrong, -2, 1), wrong)
            parity ^= word
        after = least if degree == 1 else zero
        for i in range(degree - 1, -1, -1):
            margin = multiply_add(after, -2, 1)
            wrong = multiply_add(load(scratch, 2 * i + 1), margin, after)
            after = multiply_add(load(scratch, 2 * i), margin, after)
            odd, right = word_mask(one, parity ^ says_one[np.uint64(i)]), one - wrong
            message = select(odd, wrong, right) / select(odd, right, wrong)
            if layered:
                variable = variables[np.uint64(first + i)]
                change = message / select(fresh, one, load(messages, first + i))
                belief, excess = _times(load(beliefs, variable), load(excesses, variable), change)
                store(beliefs, variable, belief)
                store(excesses, variable, excess)
            store(messages, first + i, message)
