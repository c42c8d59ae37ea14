"""Reductions along the first axis, written as operations on slices.

XLA vectorises these on a CPU far better than its own reductions, and their order of rounding
does not depend on the size of the batch.
"""

from collections.abc import Callable
from functools import reduce

import tensorflow as tf
from tensorflow.compiler.tf2xla.python import xla

_RADIX = 16
_Combine = Callable[[tf.Tensor, tf.Tensor], tf.Tensor]
_State = tuple[tf.Tensor, ...]


def under_xla() -> bool:
    return tf.__internal__.get_enclosing_xla_context() is not None


def once(values: tf.Tensor) -> tf.Tensor:
    """The same values. XLA is told to keep them, or it would compute them anew for each use."""
    if not under_xla():
        return values

    @tf.custom_gradient
    def keep(values: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], tf.Tensor]]:
        return xla.optimization_barrier(values)[0], once

    return keep(values)


def fold(values: tf.Tensor, combine: _Combine) -> tf.Tensor:
    return fold_together((values,), lambda a, b: (combine(a[0], b[0]),))[0]


def fold_together(state: _State, combine: Callable[[_State, _State], _State]) -> _State:
    """Fold several tensors whose results depend on each other."""
    while (count := state[0].shape[0]) > 1:
        parts = min(count, _RADIX)
        sizes = [count // parts] * parts + [count % parts]
        *pieces, left_over = zip(*(tf.split(each, sizes) for each in state), strict=True)
        state = reduce(combine, pieces)
        if count > parts:
            state = tuple(map(once, state))
        if count % parts:
            state = tuple(tf.concat(pair, 0) for pair in zip(state, left_over, strict=True))
    return tuple(once(tf.squeeze(each, 0)) for each in state)


def all_but_one(values: tf.Tensor, combine: _Combine) -> tf.Tensor:
    """For each of two or more entries, the fold of all the others."""
    count = values.shape[0]
    if count == 2:
        return values[::-1]
    if count == 3:
        a, b, c = tf.split(values, 3)
        return tf.concat([combine(b, c), combine(a, c), combine(a, b)], 0)
    half = count // 2
    left, right, odd = tf.split(values, [half, half, count % 2])
    rest = all_but_one(tf.concat([combine(left, right), odd], 0), combine)
    rest, last = tf.split(rest, [half, count % 2])
    return tf.concat([combine(rest, right), combine(rest, left), last], 0)
