"""Sionna's own `LDPCBPDecoder` as an engine."""

from typing import Any

import numpy as np
import tensorflow as tf
from sionna.phy.fec.ldpc import LDPCBPDecoder, cn_update_minsum, cn_update_offset_minsum

from .._code import Code
from .._decoding.schedule import check_layers
from .._decoding.settings import Settings
from .._graph import column_weights, row_weights


class SionnaEngine:
    def __init__(self, code: Code, settings: Settings, dtype: tf.DType) -> None:
        self._settings = settings
        # Sionna's decoder fails on a last row or column of zeros, so it sees no empty ones.
        used = column_weights(code._pcm) > 0
        self._used = np.flatnonzero(used).astype(np.int32)
        self._place = np.where(used, len(used) + np.cumsum(used) - 1, np.arange(len(used)))
        if not used.any():
            return
        pcm = code._pcm[row_weights(code._pcm) > 0][:, used]
        schedule: Any = "flooding"
        if settings.layered:  # A layer may repeat a check, and all must be equally long.
            layers = check_layers(pcm, layered=True)
            schedule = np.stack([np.resize(rows, max(map(len, layers))) for rows in layers])
        with tf.init_scope():
            self._decoder = LDPCBPDecoder(
                pcm,
                cn_update=_rule(settings),
                cn_schedule=schedule,
                hard_out=False,
                num_iter=settings.num_iter,
                llr_max=settings.llr_max,
                precision="double" if dtype == tf.float64 else "single",
            )

    def __call__(self, logits: tf.Tensor, weights: None) -> tuple[tf.Tensor, tf.Tensor]:
        iterations = tf.fill(tf.shape(logits)[:1], self._settings.num_iter)
        if len(self._used) == len(self._place):
            return self._decoder(logits), iterations
        parts = [tf.clip_by_value(logits, -self._settings.llr_max, self._settings.llr_max)]
        if self._used.size:
            parts.append(self._decoder(tf.gather(logits, self._used, axis=1)))
        return tf.gather(tf.concat(parts, 1), self._place, axis=1), iterations


def _rule(settings: Settings) -> Any:
    def offset_minsum(messages: tf.RaggedTensor, llr_clipping: Any = None) -> tf.RaggedTensor:
        return cn_update_offset_minsum(messages, llr_clipping, settings.offset)

    def normalized_minsum(messages: tf.RaggedTensor, llr_clipping: Any = None) -> tf.RaggedTensor:
        return cn_update_minsum(messages * settings.scale, llr_clipping)

    rules = {"offset-minsum": offset_minsum, "normalized-minsum": normalized_minsum}
    return rules.get(settings.cn_update, settings.cn_update)
