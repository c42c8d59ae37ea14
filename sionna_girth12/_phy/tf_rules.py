"""The arithmetic of a binary check node, on messages `[degree, checks, frames]`.

Each rule folds a check's messages into a few numbers, from which every edge's answer follows. The
gradients are written out, so that training keeps two tensors an iteration and not dozens.
"""

from collections.abc import Callable

import numpy as np
import tensorflow as tf

from .._decoding.settings import Settings
from .folding import fold, fold_together, once

#: Gradients can grow with each iteration of a frame that does not converge; they stop here.
MAX_GRADIENT = 1e12
_NEARLY_ZERO = 1e-9
_Pair = tuple[tf.Tensor, ...]


def check_messages(incoming: tf.Tensor, settings: Settings, weights: tf.Tensor | None) -> tf.Tensor:
    """What each check tells each of its bits, given what the others told it."""
    limit = settings.llr_max
    forward = {"boxplus": _by_tanh, "boxplus-phi": _by_errors}.get(settings.cn_update, _min_sum)
    backward = _sum_product_gradient if settings.sum_product else _min_sum_gradient

    @tf.custom_gradient
    def update(incoming: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], tf.Tensor]]:
        outgoing = once(forward(incoming, settings))

        def gradient(upstream: tf.Tensor) -> tf.Tensor:
            result = backward(once(incoming), outgoing, once(upstream), settings)
            result = tf.clip_by_value(result, -MAX_GRADIENT, MAX_GRADIENT)
            return once(tf.where(tf.abs(incoming) < limit, result, tf.zeros([], result.dtype)))

        return outgoing, gradient

    outgoing = update(incoming) if incoming.shape[0] > 1 else 0 * incoming + limit
    return outgoing if weights is None else tf.clip_by_value(outgoing * weights, -limit, limit)


def _signs(values: tf.Tensor) -> tf.Tensor:
    one = tf.ones([], values.dtype)
    return tf.where(values < 0, -one, one)


def _tanh(incoming: tf.Tensor, limit: float) -> tf.Tensor:
    """Of half the messages; never zero, so that it can be divided out of a product."""
    sizes = tf.clip_by_value(tf.abs(incoming), _NEARLY_ZERO, limit)
    return tf.tanh(_signs(incoming) * sizes / 2)


def _by_tanh(incoming: tf.Tensor, settings: Settings) -> tf.Tensor:
    own = _tanh(incoming, settings.llr_max)
    product = fold(own, tf.multiply) * (1 - float(np.finfo(own.dtype.as_numpy_dtype).eps))
    return tf.math.log((own + product) / (own - product))


def _by_errors(incoming: tf.Tensor, settings: Settings) -> tf.Tensor:
    """Sum-product on error probabilities, which keep their precision where tanh saturates.

    From the worst of them, and the probability that an odd number of the rest are wrong, each
    edge's own can be taken out with no cancellation.
    """

    def combine(a: _Pair, b: _Pair) -> _Pair:
        lesser = tf.minimum(a[0], b[0])
        rest = a[1] + b[1] * (1 - 2 * a[1])
        return tf.maximum(a[0], b[0]), rest + lesser * (1 - 2 * rest)

    least = 4 * float(np.finfo(incoming.dtype.as_numpy_dtype).eps)
    growth = tf.exp(tf.clip_by_value(tf.abs(incoming), least, settings.llr_max))
    signed = once(_signs(incoming) / (1 + growth))
    own, signs = tf.abs(signed), _signs(signed)
    worst, rest = fold_together((own, tf.zeros_like(own)), combine)
    wrong = (worst - own) + rest * (1 - 2 * worst)  # This and `right` are times 1 - 2·own.
    right = (1 - 2 * own) - wrong
    odd = signs * fold(signs, tf.multiply) < 0
    return tf.math.log(tf.where(odd, wrong, right) / tf.where(odd, right, wrong))


def _sum_product_gradient(
    incoming: tf.Tensor, outgoing: tf.Tensor, upstream: tf.Tensor, settings: Settings
) -> tf.Tensor:
    """The derivative of answer j by message i is sinh(answer j) / sinh(message i)."""

    def sinh(tanh_of_half: tf.Tensor, values: tf.Tensor) -> tf.Tensor:
        growth = tf.exp(tf.minimum(tf.abs(values), settings.llr_max))
        return tanh_of_half * (1 + (growth + 1 / growth) / 2)

    own, sizes = _tanh(incoming, settings.llr_max), tf.abs(incoming)
    terms = once(upstream * sinh(fold(own, tf.multiply) / own, outgoing))
    # The weakest edge's term dwarfs the others, so it is summed apart from them.
    weak = tf.where(tf.equal(sizes, fold(sizes, tf.minimum)), terms, tf.zeros([], terms.dtype))
    others = (fold(weak, tf.add) - weak) + (fold(terms - weak, tf.add) - (terms - weak))
    return others / sinh(own, incoming)


def _two_least(sizes: tf.Tensor, limit: float) -> _Pair:
    def combine(a: _Pair, b: _Pair) -> _Pair:
        return tf.minimum(a[0], b[0]), tf.minimum(tf.maximum(a[0], b[0]), tf.minimum(a[1], b[1]))

    least, second = fold_together((sizes, tf.zeros_like(sizes) + limit), combine)
    return tf.minimum(least, limit), second


def _min_sum(incoming: tf.Tensor, settings: Settings) -> tf.Tensor:
    incoming = once(incoming)
    sizes, signs = tf.abs(incoming), _signs(incoming)
    least, second = _two_least(sizes, settings.llr_max)
    parity = fold(signs, tf.multiply)
    usual, to_least = (
        parity * tf.maximum(size * settings.scale - settings.offset, 0) for size in (least, second)
    )
    return signs * tf.where(sizes <= least, to_least, usual)


def _min_sum_gradient(
    incoming: tf.Tensor, outgoing: tf.Tensor, upstream: tf.Tensor, settings: Settings
) -> tf.Tensor:
    """Each answer follows the least of the other messages. Tied ones share its gradient."""
    sizes, signs = tf.abs(incoming), _signs(incoming)
    least, second = _two_least(sizes, settings.llr_max)
    is_least, is_second = (tf.cast(tf.equal(sizes, size), sizes.dtype) for size in (least, second))
    terms = upstream * signs * settings.scale
    if settings.offset:
        terms *= tf.cast(tf.not_equal(outgoing, 0), terms.dtype)
    from_least = fold(terms * is_least, tf.add)
    from_others = fold(terms, tf.add) - from_least
    parity = fold(signs, tf.multiply)
    to_least, to_second = (
        parity * total / tf.maximum(fold(chosen, tf.add), 1)
        for total, chosen in ((from_others, is_least), (from_least, is_second))
    )
    return signs * (is_least * to_least + is_second * to_second)
