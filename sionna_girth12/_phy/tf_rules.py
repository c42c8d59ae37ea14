"""The arithmetic of a binary check node, on messages `[degree, checks, frames]`."""

from collections.abc import Callable

import tensorflow as tf

from .._decoding.settings import Settings

_Combine = Callable[[tf.Tensor, tf.Tensor], tf.Tensor]


def check_messages(incoming: tf.Tensor, settings: Settings, weights: tf.Tensor | None) -> tf.Tensor:
    """What each check tells each of its bits, given what the others told it."""
    limit = settings.llr_max
    if incoming.shape[0] == 1:
        outgoing = tf.zeros_like(incoming) + limit
    else:
        one = tf.ones([], incoming.dtype)
        signs = tf.where(incoming < 0, -one, one)
        magnitudes = tf.minimum(incoming * signs, limit)
        if settings.sum_product:
            wrong = all_but_one(tf.sigmoid(-magnitudes), _one_wrong)
            magnitudes = tf.math.log(1 / wrong - 1)
        else:
            magnitudes = all_but_one(magnitudes, tf.minimum)
            magnitudes = tf.maximum(magnitudes * settings.scale - settings.offset, 0)
        outgoing = magnitudes * (signs * tf.reduce_prod(signs, 0))
    return outgoing if weights is None else tf.clip_by_value(outgoing * weights, -limit, limit)


def _one_wrong(p: tf.Tensor, q: tf.Tensor) -> tf.Tensor:
    return p + q * (1 - 2 * p)


def all_but_one(values: tf.Tensor, combine: _Combine) -> tf.Tensor:
    count = values.shape[0]
    if count == 2:
        return values[::-1]
    if count == 3:
        a, b, c = tf.split(values, 3)
        return tf.concat([combine(b, c), combine(a, c), combine(a, b)], 0)
    half = count // 2
    left, right, odd = tf.split(values, [half, half, count % 2])
    pairs = combine(left, right)
    rest = all_but_one(tf.concat([pairs, odd], 0) if count % 2 else pairs, combine)
    rest, last = tf.split(rest, [half, count % 2])
    return tf.concat([combine(rest, right), combine(rest, left), last], 0)
