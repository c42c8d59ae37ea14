"""The channel layer."""

from typing import Any

import keras
import tensorflow as tf

from .. import _checks as checks
from ._base import Layer, registered


@registered
class AWGNChannel(Layer):
    """BPSK over AWGN, from bits to logits, with fresh noise in training and inference alike.

    It sends x = 2·bit - 1 and returns 2(x + noise)/σ². Any real input is taken that way, so
    gradients reach a transmitter before it; keep the mean of x² at 1 for Eb/N0 to hold.
    `layer(bits, ebno_db=...)` takes another Eb/N0 for one call: a number, or one a frame.

    Args:
        ebno_db: Eb/N0 in dB.
        coderate: Information bits for each bit sent.
        seed: Makes the noise repeatable.
    """

    def __init__(
        self, ebno_db: float, coderate: float, seed: int | None = None, **options: Any
    ) -> None:
        super().__init__(**options)
        self.ebno_db = checks.decibels("ebno_db", ebno_db)
        self.coderate = checks.positive("coderate", coderate, 1)
        self.seed = None if seed is None else checks.integer("seed", seed, 0, 2**31 - 1)
        self._generator = keras.random.SeedGenerator(self.seed)

    def call(self, bits: tf.Tensor, ebno_db: Any = None) -> tf.Tensor:
        dtype = self.compute_dtype
        ebno_db = keras.ops.convert_to_tensor(self.ebno_db if ebno_db is None else ebno_db, dtype)
        if ebno_db.shape.rank == len(bits.shape) - 1:
            ebno_db = ebno_db[..., None]
        inverse_variance = 2 * self.coderate * 10 ** (ebno_db / 10)
        noise = keras.random.normal(tf.shape(bits), dtype=dtype, seed=self._generator)
        sent = 2 * tf.cast(bits, dtype) - 1
        return 2 * (sent * inverse_variance + noise * tf.sqrt(inverse_variance))

    def compute_output_shape(self, shape: Any) -> Any:
        return shape

    def get_config(self) -> dict[str, Any]:
        own = {"ebno_db": self.ebno_db, "coderate": self.coderate, "seed": self.seed}
        return {**super().get_config(), **own}
