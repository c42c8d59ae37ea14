"""Test hard decisions against a parity-check matrix."""

import scipy.sparse as sp
import tensorflow as tf

from .._graph import row_weights
from .grouping import edge_groups


class ParityChecks:
    def __init__(self, pcm: sp.csr_matrix) -> None:
        rows = row_weights(pcm).nonzero()[0]
        self._groups = [pcm.indices[edges] for edges in edge_groups(pcm.indptr, rows)]

    def hold(self, bits: tf.Tensor) -> tf.Tensor:
        """For Boolean `[columns, frames]`: does each frame satisfy every check?"""
        ones = tf.cast(bits, tf.int32)
        failed = tf.zeros_like(ones[0])
        for columns in self._groups:
            failed += tf.reduce_sum(tf.reduce_sum(tf.gather(ones, columns), 0) & 1, 0)
        return tf.equal(failed, 0)
