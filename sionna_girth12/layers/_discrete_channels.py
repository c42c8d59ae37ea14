"""The Keras layers for the binary symmetric and erasure channels."""

from __future__ import annotations

from typing import ClassVar, Unpack

import keras
import tensorflow as tf
from numpy.typing import ArrayLike

from .._channel.models import BinaryErasure, BinarySymmetric, ChannelModel
from .._hosts.tensorflow.host import TensorFlowHost
from .._tensors.blocks.modem import DISCRETE_TENSOR_CHANNELS
from ._base import KerasOptions, registered
from ._channel_base import ChannelLayer, python_number

_ARGUMENTS_DOC = """
    Each argument is also an attribute, and assigning to it takes effect even in a compiled model.

    Args:
        p: The probability p: a number, or a variable that a training schedule updates.
        seed: Makes the noise repeatable, as for `AWGNChannel`.
        **options: The arguments that every Keras layer takes, such as `name` and `dtype`.

    Returns:
        A call returns logits log p(1)/p(0), in the shape of its input.

    Raises:
        TypeError: An argument is not a number.
        ValueError: An argument is out of range.
    """


class _DiscreteChannelLayer(ChannelLayer):
    """A layer for a channel that flips or erases each bit with a probability p."""

    _MODEL: ClassVar[ChannelModel]

    def __init__(self, p: float, seed: int | None = None, **options: Unpack[KerasOptions]) -> None:
        super().__init__(seed, **options)
        with tf.init_scope():
            # A plain TensorFlow variable: graphs read it, and Keras's files leave it out.
            self._p_variable = tf.Variable(0.0, trainable=False, dtype=tf.float64)
        self.p = p

    @property
    def p(self) -> float | tf.Variable:
        """The probability of a flip or an erasure, for the calls that do not give their own."""
        return self._p

    @p.setter
    def p(self, value: float | tf.Variable) -> None:
        probability = self._MODEL.check_point(python_number(value))
        if isinstance(value, tf.Variable | keras.Variable):  # The user updates it from now on.
            self._p = value
            self._p_variable = value
            return
        self._p = probability
        with tf.init_scope():
            self._p_variable.assign(probability)

    @tf.autograph.experimental.do_not_convert
    def call(self, bits: tf.Tensor, p: ArrayLike | tf.Tensor | None = None) -> tf.Tensor:
        """Send a batch of frames. Calling the layer runs this method.

        Args:
            bits: Zeros and ones, `[..., n]`.
            p: The probability for this call only: one number, or one for each frame.

        Returns:
            The logits `[..., n]`.

        Raises:
            TypeError: An argument is complex.
            ValueError: In an eager call, `p` is out of range.
        """
        host = TensorFlowHost(tf.as_dtype(self.compute_dtype))
        bits = host.real_tensor("bits", bits)
        probability = host.real_tensor("p", self._p_variable if p is None else p)
        if (known_values := host.peek(probability)) is not None:
            for value in known_values.flat:
                self._MODEL.check_point(value)
        if probability.shape.rank == len(bits.shape) - 1:  # One value for each frame.
            probability = probability[..., None]
        channel = DISCRETE_TENSOR_CHANNELS[type(self._MODEL)]
        return channel(host, self._uniform_like, bits, probability)

    def _uniform_like(self, values: tf.Tensor) -> tf.Tensor:
        return tf.random.stateless_uniform(tf.shape(values), self._next_key(), dtype=values.dtype)

    def get_config(self) -> dict[str, object]:
        """Describe the layer for saving.

        Returns:
            The arguments that recreate the layer. A variable for `p` is saved as its current value.
        """
        return {**super().get_config(), "p": python_number(self.p)}


@registered
class BinarySymmetricChannel(_DiscreteChannelLayer):
    __doc__ = f"""The binary symmetric channel, from bits to the logits ±ln((1 − p)/p).

    It flips each bit with a probability p from 0 to 0.5.
    {_ARGUMENTS_DOC}"""
    _MODEL = BinarySymmetric()


@registered
class BinaryErasureChannel(_DiscreteChannelLayer):
    __doc__ = f"""The binary erasure channel, from bits to the logits ±100, or 0 for an erasure.

    It erases each bit with a probability p from 0 to 1.
    {_ARGUMENTS_DOC}"""
    _MODEL = BinaryErasure()
