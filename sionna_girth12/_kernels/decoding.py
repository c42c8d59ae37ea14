"""Decode a batch with one frame in each vector lane. A lane is refilled as soon as it is free."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from . import min_sum, sum_product, symbols
from .jit import HELPER_OPTIONS, Array, inline, kernel
from .lanes import load, mask_word, splat, stage, unstage, word_mask
from .tanner import Graph, Planes
from .vector import BYTES

_ONE = np.uint64(1)


class Outcome(NamedTuple):
    """By frame. Either `bits` or `beliefs` has no columns."""

    bits: Array
    beliefs: Array
    iterations: Array
    converged: Array


def _enter(rule: Any, logits: Any) -> Any:
    """In a kernel: a vector of logits as the rule's beliefs."""


def _iterate(rule: Any, graph: Graph, planes: Planes, fresh: np.uint64) -> None:
    """In a kernel: one iteration, the first for the lanes in `fresh`."""


@overload(_enter, jit_options={**HELPER_OPTIONS, "forceinline": True}, strict=False)
def _choose_enter(rule: Any, logits: Any) -> Callable[..., Any]:
    return min_sum.enter if rule.instance_class is min_sum.MinSum else sum_product.enter


@overload(_iterate, jit_options=HELPER_OPTIONS, strict=False)
def _choose_iterate(rule: Any, graph: Any, planes: Any, fresh: Any) -> Callable[..., Any]:
    choices: dict[type, Callable[..., Any]] = {
        min_sum.MinSum: min_sum.iterate,
        sum_product.SumProduct: sum_product.iterate,
        symbols.Symbols: symbols.iterate,
    }
    return choices[rule.instance_class]


@kernel
def decode_frames(
    rule: Any,
    graph: Graph,
    planes: Planes,
    staged: Array,
    num_iter: int,
    early_stop: bool,
    logits: Array,
    wanted: Array,
    outcome: Outcome,
) -> None:
    """Decode float32 logits `[frames, columns]`, and report the columns `wanted`."""
    frames, columns = logits.shape
    beliefs = planes.beliefs
    lanes = BYTES // beliefs.itemsize
    frame_in, age = np.empty(lanes, np.int64), np.empty(lanes, np.int64)
    decisions, picked = np.empty(columns, np.uint64), np.empty(len(wanted), np.uint64)
    tail = np.zeros(16, np.float32)
    busy, taken = np.uint64(0), 0
    while busy or taken < frames:
        fresh = np.uint64(0)
        for lane in range(lanes):
            if taken < frames and not busy & _ONE << np.uint64(lane):
                row = logits[taken]
                for i in range(columns // 16):
                    stage(staged, i, lane, _enter(rule, load(row, i)))
                for i in range(columns % 16):
                    tail[i] = row[columns // 16 * 16 + i]
                stage(staged, columns // 16, lane, _enter(rule, load(tail, 0)))
                frame_in[lane], age[lane] = taken, 0
                fresh |= _ONE << np.uint64(lane)
                taken += 1
        for i in range(columns // 16 + 1 if fresh else 0):
            unstage(beliefs, staged, i, word_mask(beliefs, fresh))
        busy |= fresh
        _iterate(rule, graph, planes, fresh)

        done = np.uint64(0)
        for lane in range(lanes):
            age[lane] += 1
            done |= np.uint64(age[lane] == num_iter) << np.uint64(lane)
        if not (early_stop or done & busy):
            continue
        neutral = splat(beliefs, rule.neutral)
        for column in range(columns):
            decisions[column] = mask_word(load(beliefs, column) <= neutral)
        satisfied = _satisfied(graph, decisions, busy)
        done = done & busy | (satisfied if early_stop else np.uint64(0))
        for i in range(outcome.bits.shape[1] if done else 0):
            picked[i] = decisions[wanted[i]]
        for lane in range(lanes):
            if done & _ONE << np.uint64(lane):
                frame = frame_in[lane]
                outcome.iterations[frame] = age[lane]
                outcome.converged[frame] = satisfied >> np.uint64(lane) & _ONE
                bits, soft = outcome.bits[frame], outcome.beliefs[frame]
                for i in range(len(bits)):
                    bits[i] = picked[i] & _ONE << np.uint64(lane) != 0
                for i in range(len(soft)):
                    soft[i] = beliefs[wanted[i] * lanes + lane]
        busy ^= done


@inline
def _satisfied(graph: Graph, decisions: Array, lanes: np.uint64) -> np.uint64:
    """Those of `lanes` whose decisions pass every check."""
    start, variables = graph.check_start, graph.edge_variable
    for check in range(len(start) - 1):
        parity = np.uint64(0)
        for edge in range(np.uint64(start[check]), np.uint64(start[check + 1])):
            parity ^= decisions[variables[edge]]
        lanes &= ~parity
        if not lanes:
            break
    return lanes
