"""The Keras layer for BPSK over an AWGN channel."""

from __future__ import annotations

from typing import Unpack

import keras
import tensorflow as tf
from numpy.typing import ArrayLike

from .._hosts.tensorflow.host import TensorFlowHost
from .._support import checks
from ._base import KerasOptions, registered
from ._channel_base import ChannelLayer, python_number


@registered
class AWGNChannel(ChannelLayer):
    """BPSK over an AWGN channel, from bits to logits, with fresh noise in every call.

    The layer sends x = 2·bit − 1, and returns the logits 2(x + noise)/σ², where
    σ² = 1 / (2 · coderate · Eb/N0). Any real input is treated in the same way, so gradients can
    reach a transmitter in front of the layer. Keep the mean of x² at 1 for Eb/N0 to be correct.
    Each argument is also an attribute, and assigning to it takes effect even in a compiled model.

    Args:
        ebno_db: Eb/N0 in dB: a number, or a variable that a training schedule updates.
        coderate: The number of information bits for each transmitted bit.
        seed: Makes the noise repeatable. With None, the noise follows Sionna's `config.seed`
            once that is set, and until then Keras's global seed.
        **options: The arguments that every Keras layer takes, such as `name` and `dtype`.

    Returns:
        A call returns logits log p(1)/p(0), in the shape of its input.

    Raises:
        TypeError: An argument is not a number.
        ValueError: An argument is out of range.
    """

    def __init__(
        self,
        ebno_db: float,
        coderate: float,
        seed: int | None = None,
        **options: Unpack[KerasOptions],
    ) -> None:
        super().__init__(seed, **options)
        with tf.init_scope():
            # Plain TensorFlow variables: graphs read them, and Keras's files leave them out.
            self._ebno_variable = tf.Variable(0.0, trainable=False, dtype=tf.float64)
            self._rate_variable = tf.Variable(1.0, trainable=False, dtype=tf.float64)
        self.ebno_db = ebno_db
        self.coderate = coderate

    @property
    def ebno_db(self) -> float | tf.Variable:
        """Eb/N0 in dB, for the calls that do not give their own."""
        return self._ebno_db

    @ebno_db.setter
    def ebno_db(self, value: float | tf.Variable) -> None:
        if isinstance(value, tf.Variable | keras.Variable):  # The user updates it from now on.
            self._ebno_db = value
            self._ebno_variable = value
            return
        self._ebno_db = checks.decibels("ebno_db", python_number(value))
        with tf.init_scope():
            self._ebno_variable.assign(self._ebno_db)

    @property
    def coderate(self) -> float:
        """The number of information bits for each transmitted bit."""
        return self._coderate

    @coderate.setter
    def coderate(self, value: float) -> None:
        self._coderate = checks.positive("coderate", python_number(value), 1)
        with tf.init_scope():
            self._rate_variable.assign(self._coderate)

    @tf.autograph.experimental.do_not_convert
    def call(self, bits: tf.Tensor, ebno_db: ArrayLike | tf.Tensor | None = None) -> tf.Tensor:
        """Send a batch of frames. Calling the layer runs this method.

        Args:
            bits: Zeros and ones, or any real numbers, `[..., n]`.
            ebno_db: Eb/N0 in dB for this call only: one number, or one for each frame.

        Returns:
            The logits `[..., n]`.

        Raises:
            TypeError: An argument is complex.
        """
        dtype = tf.as_dtype(self.compute_dtype)
        host = TensorFlowHost(dtype)
        symbols = 2 * host.real_tensor("bits", bits) - 1
        decibels = host.real_tensor("ebno_db", self._ebno_variable if ebno_db is None else ebno_db)
        if decibels.shape.rank == len(symbols.shape) - 1:  # One value for each frame.
            decibels = decibels[..., None]
        inverse_variance = 2 * tf.cast(self._rate_variable, dtype) * 10 ** (decibels / 10)
        unit_noise = tf.random.stateless_normal(tf.shape(symbols), self._next_key(), dtype=dtype)
        return 2 * (symbols * inverse_variance + unit_noise * tf.sqrt(inverse_variance))

    def get_config(self) -> dict[str, object]:
        """Describe the layer for saving.

        Returns:
            The arguments that recreate the layer. A variable for `ebno_db` is saved as its current
            value.
        """
        return {
            **super().get_config(),
            "ebno_db": python_number(self.ebno_db),
            "coderate": self.coderate,
        }
