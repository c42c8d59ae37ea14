"""One iteration on a binary code."""

from collections.abc import Callable
from typing import Any

import numpy as np
import tensorflow as tf

from .._code import Code
from .._decoding.settings import Settings
from .._graph import column_weights
from .grouping import Wiring, layer_edges
from .tf_rules import check_messages

#: The beliefs `[columns, frames]`, and for each layer and degree the checks' last messages.
State = tuple[tf.Tensor, list[list[tf.Tensor]]]


class BitMessages:
    def __init__(self, code: Code, settings: Settings) -> None:
        pcm, self._settings = code._pcm, settings
        #: Beliefs are kept in this order, by degree, which saves a permutation an iteration.
        self.columns = np.argsort(column_weights(pcm), kind="stable")
        self.sort = Wiring([self.columns], pcm.shape[1])
        nodes = np.argsort(self.columns)[pcm.indices]
        self._edges = layer_edges(pcm, settings.layered)
        self._layers = [
            Wiring([nodes[edges] for edges in layer], pcm.shape[1]) for layer in self._edges
        ]

    def start(self, channel: tf.Tensor, weights: Any) -> tuple[State, Callable[[State], State]]:
        """The state before the first iteration, and the function that does one."""
        settings = self._settings
        factors = [
            [None if weights is None else tf.gather(weights, edges)[..., None] for edges in layer]
            for layer in self._edges
        ]

        def iterate(state: State) -> State:
            total, messages = state[0], []
            for layer, before, layer_factors in zip(self._layers, state[1], factors, strict=True):
                after = [
                    self._check_messages(beliefs - old, factor)
                    for beliefs, old, factor in zip(
                        layer.spread(total), before, layer_factors, strict=True
                    )
                ]
                if settings.layered:
                    total += layer.collect([a - b for a, b in zip(after, before, strict=True)])
                else:
                    total = channel + layer.collect(after)
                messages.append(after)
            return tf.ensure_shape(total, channel.shape), messages

        silence = [list(map(tf.zeros_like, layer.spread(channel))) for layer in self._layers]
        return (channel, silence), iterate

    def beliefs(self, state: State) -> tf.Tensor:
        return state[0]

    def _check_messages(self, incoming: tf.Tensor, weights: Any) -> tf.Tensor:
        return check_messages(incoming, self._settings, weights)
