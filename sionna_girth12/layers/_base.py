"""What the layers share: TensorFlow underneath, full precision, and a versioned configuration."""

from typing import Any

import keras

from .._documents import check_version

VERSION = 1
registered = keras.saving.register_keras_serializable(package="sionna_girth12")


class Layer(keras.layers.Layer):
    def __init__(self, **options: Any) -> None:
        if keras.backend.backend() != "tensorflow":
            raise ImportError(
                f"these layers need Keras on TensorFlow, not on {keras.backend.backend()}; "
                "set KERAS_BACKEND=tensorflow"
            )
        super().__init__(**options)
        if self.compute_dtype not in ("float32", "float64"):  # Half precision loses the tails.
            self.dtype_policy = "float32"

    def get_config(self) -> dict[str, Any]:
        return {**super().get_config(), "version": VERSION}

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> "Layer":
        config = dict(config)
        try:
            check_version(config.pop("version", None), VERSION)
        except ValueError as error:
            raise ValueError(f"cannot load this {cls.__name__} layer: {error}") from None
        return cls(**cls._arguments(config))

    @classmethod
    def _arguments(cls, config: dict[str, Any]) -> dict[str, Any]:
        return config
