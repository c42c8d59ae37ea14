"""The base of the Keras channel layers: their seed, and fresh random numbers for every call."""

from __future__ import annotations

from typing import Unpack

import keras
import tensorflow as tf
from sionna.phy import config

from .._support import checks
from ._base import BaseLayer, KerasOptions, Shape

_MAX_SEED = 2**31 - 1
#: Keras reduces a generator's state modulo this number before TensorFlow gets it as a key.
_KERAS_KEY_MODULUS = 2**31 - 2


class ChannelLayer(BaseLayer):
    """A layer from bits to logits of the same shape, which draws random keys from its seed."""

    def __init__(self, seed: int | None, **options: Unpack[KerasOptions]) -> None:
        super().__init__(**options)
        with tf.init_scope():
            self._has_seed = tf.Variable(0, trainable=False, dtype=tf.int64)
            self._sionna_generator = config.tf_rng
        self._generator = keras.random.SeedGenerator(0)
        self.seed = seed

    @property
    def seed(self) -> int | None:
        """The seed of the noise, or None. Assigning a seed restarts its sequence."""
        return self._seed

    @seed.setter
    def seed(self, value: int | None) -> None:
        self._seed = None if value is None else checks.integer("seed", value, 0, _MAX_SEED)
        with tf.init_scope():
            # For None, a new generator draws its seed from Keras's global one.
            seed_word = keras.random.SeedGenerator(self._seed).state[0]
            self._generator.state.assign([seed_word, 0])
            self._has_seed.assign(int(value is not None))

    def __setattr__(self, name: str, value: object) -> None:
        if name == "seed":  # TensorFlow would skip the setter for an unchanged value.
            object.__setattr__(self, name, value)
        else:
            super().__setattr__(name, value)

    def _next_key(self) -> tf.Tensor:
        """Return the random key for the noise of one call, on one replica of a model."""
        own_key = tf.cast(self._generator.next(), tf.int64) % _KERAS_KEY_MODULUS
        sionna_key = self._sionna_generator.uniform_full_int([2], tf.int64)
        # Seeding leaves the high word of the generator's counter zero. A graph can see that,
        # even if it was traced before the seed was set.
        sionna_is_seeded = tf.equal(self._sionna_generator.state[1], 0)
        key = tf.where(sionna_is_seeded & tf.equal(self._has_seed, 0), sionna_key, own_key)
        replica = tf.distribute.get_replica_context()
        if replica is None or replica.num_replicas_in_sync == 1:
            return key
        return tf.random.fold_in(key, tf.cast(replica.replica_id_in_sync_group, tf.int64))

    def compute_output_shape(self, shape: Shape) -> Shape:
        """Tell Keras the shape of the logits.

        Args:
            shape: The shape of the bits.

        Returns:
            The same shape.
        """
        return shape

    def get_config(self) -> dict[str, object]:
        """Describe the layer for saving.

        Returns:
            The arguments that every channel layer has.
        """
        return {**super().get_config(), "seed": self.seed}


def python_number(value: object) -> object:
    """Return a scalar tensor or variable as a Python number, and anything else as it is."""
    return value.numpy().item() if hasattr(value, "numpy") else value
