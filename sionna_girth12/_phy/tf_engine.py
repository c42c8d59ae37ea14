"""Belief propagation in standard TensorFlow operations: the schedule and the stopping rule."""

from typing import Any

import tensorflow as tf

from .._code import Code
from .._decoding.settings import Settings
from .syndrome import ParityChecks
from .tf_bits import BitMessages
from .tf_symbols import SymbolMessages


class TensorFlowEngine:
    """Inside, frames are the last axis, and beliefs are log p(0)/p(1): minus the logits."""

    def __init__(self, code: Code, settings: Settings) -> None:
        self._settings = settings
        self._idle = code._pcm.nnz == 0 or settings.num_iter == 0
        if not self._idle:
            self._graph = (BitMessages if code.field == 2 else SymbolMessages)(code, settings)
            self._checks = ParityChecks(code._pcm[:, self._graph.columns])

    def __call__(self, logits: tf.Tensor, weights: Any) -> tuple[tf.Tensor, tf.Tensor]:
        settings, limit = self._settings, self._settings.llr_max
        logits = tf.clip_by_value(logits, -limit, limit)
        frames = tf.shape(logits)[:1]
        if self._idle:
            most = min(settings.num_iter, 1) if settings.early_stop else settings.num_iter
            return logits, tf.fill(frames, most)
        graph = self._graph
        channel = -graph.sort.spread(tf.transpose(logits))[0]
        state, iterate = graph.start(channel, weights)
        if settings.early_stop:

            def step(state: Any, beliefs: Any, iterations: Any, done: Any) -> tuple[Any, ...]:
                state = iterate(state)
                beliefs = tf.where(done, beliefs, graph.beliefs(state))
                iterations += tf.cast(~done, tf.int32)
                return state, beliefs, iterations, self._checks.hold(beliefs <= 0)

            counts = tf.zeros_like(channel[0], tf.int32)
            _, beliefs, iterations, _ = tf.while_loop(
                lambda *values: ~tf.reduce_all(values[-1]),
                step,
                (state, channel, counts, counts > 0),
                maximum_iterations=settings.num_iter,
            )
        else:
            (state,) = tf.while_loop(
                lambda state: True,
                lambda state: (iterate(state),),
                (state,),
                maximum_iterations=settings.num_iter,
            )
            beliefs, iterations = graph.beliefs(state), tf.fill(frames, settings.num_iter)
        decoded = tf.transpose(graph.sort.collect([beliefs]))
        return tf.ensure_shape(-tf.clip_by_value(decoded, -limit, limit), logits.shape), iterations
