"""One iteration on a code over GF(2^p), through the Walsh-Hadamard transform.

Each value of each symbol is a node that holds a log-probability. An edge is q edges, wired so
that the check sees the value times the coefficient.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import tensorflow as tf

from .._code import Code
from .._decoding.settings import Settings, probability_floor
from .folding import all_but_one, fold
from .grouping import Wiring, layer_edges
from .tf_bits import BitMessages, State

_KNOWN = 1e4  # The belief of a shortened bit.
_TINY = 1e-30


class SymbolMessages(BitMessages):
    def __init__(self, code: Code, settings: Settings) -> None:
        assert code._field is not None
        matrix, q, self._settings = code._matrix, code.field, settings
        self._shape = matrix.shape[1], code._field.bits
        self.columns = np.arange(code._pcm.shape[1])
        self.sort = Wiring([self.columns], len(self.columns))
        self._bits = Wiring([np.flatnonzero(code._bit_columns >= 0)], code._bit_columns.size)
        self._shortened = _KNOWN * (code._bit_columns < 0)[..., None]
        quotients = np.argsort(code._field.products, axis=1)
        nodes = matrix.indices[:, None] * q + quotients[matrix.data]
        self._edges = layer_edges(matrix, settings.layered)
        self._layers = [
            Wiring([nodes[edges] for edges in layer], matrix.shape[1] * q) for layer in self._edges
        ]

    def start(self, channel: tf.Tensor, weights: Any) -> tuple[State, Callable[[State], State]]:
        bits = _reshape(self._bits.collect([channel]), *self._shape) + self._shortened
        priors = tf.zeros_like(bits[:, :1])
        for bit in tf.split(bits, self._shape[1], axis=1):
            priors = tf.concat([priors, priors - bit], 1)
        return super().start(_reshape(priors, self._shape[0] << self._shape[1]), weights)

    def beliefs(self, state: State) -> tf.Tensor:
        symbols, p = self._shape
        values = tf.transpose(_reshape(state[0], symbols, 1 << p), [1, 0, 2])
        values = tf.exp(values - tf.stop_gradient(tf.reduce_max(values, 0)))
        bits = []
        for _ in range(p):
            low, high = tf.split(values, 2)
            zeros, ones = (tf.math.log(fold(half, tf.add) + _TINY) for half in (low, high))
            bits.append(zeros - ones)
            values = low + high
        return self._bits.spread(_reshape(tf.stack(bits[::-1], 1), symbols * p))[0]

    def _check_messages(self, incoming: tf.Tensor, weights: None) -> tf.Tensor:
        """On `[degree, checks, q, frames]`."""
        q = incoming.shape[2]
        largest = tf.stop_gradient(tf.reduce_max(incoming, 2, keepdims=True))
        spectra = _transform(tf.exp(incoming - largest))
        if incoming.shape[0] == 1:
            others = tf.ones_like(spectra)
        else:
            others = all_but_one(spectra / spectra[:, :, :1], tf.multiply)
        floor = probability_floor(self._settings, q, incoming.dtype.as_numpy_dtype)
        return tf.math.log(tf.maximum(_transform(others), q * floor))


def _reshape(values: tf.Tensor, *leading: int) -> tf.Tensor:
    """Reshape all axes but that of the frames."""
    shaped = tf.reshape(values, [*leading, tf.shape(values)[-1]])
    return tf.ensure_shape(shaped, [*leading, values.shape[-1]])


@tf.custom_gradient
def _transform(values: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], tf.Tensor]]:
    """The Walsh-Hadamard transform along axis 2. It is symmetric, and so its own gradient."""
    shape = values.shape[:3]

    def transform(values: tf.Tensor) -> tf.Tensor:
        for _ in range(shape[2].bit_length() - 1):
            low, high = tf.split(_reshape(values, *shape), 2, axis=2)
            values = _reshape(tf.stack([low + high, low - high], 3), *shape)
        return values

    return transform(values), transform
