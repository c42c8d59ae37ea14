"""The base of the Keras layers: the TensorFlow backend, full precision and a versioned config."""

from __future__ import annotations

from typing import Any, Self, TypedDict, Unpack

import keras

from .._support.documents import check_version
from .._support.user_warnings import warn_user

#: The newest version of the dictionary that `get_config` returns, and that a `.keras` file holds.
#: A layer writes version 1 unless it needs a decoder option of version 2, so that older releases
#: can load it.
VERSION = 2
#: A class decorator that lets Keras find a layer when it loads a model.
registered = keras.saving.register_keras_serializable(package="sionna_girth12")
Shape = tuple[int | None, ...]


class KerasOptions(TypedDict, total=False):
    """The keyword arguments that every Keras layer takes."""

    name: str | None
    dtype: str | keras.DTypePolicy | None
    trainable: bool
    autocast: bool
    activity_regularizer: keras.Regularizer | None


class BaseLayer(keras.layers.Layer):
    """A Keras layer that computes in float32 or float64, also under a mixed-precision policy.

    Half precision would round an encoder's sums, and the tails of the noise and of the LLRs.
    """

    def __init__(self, **options: Unpack[KerasOptions]) -> None:
        if keras.backend.backend() != "tensorflow":
            raise ImportError(
                f"these layers need Keras on TensorFlow, not on {keras.backend.backend()}; "
                "set KERAS_BACKEND=tensorflow"
            )
        policy = keras.dtype_policies.get(options.get("dtype"))
        if policy.compute_dtype not in ("float32", "float64"):
            options["dtype"] = "float32"
        super().__init__(**options)

    @property
    def dtype_policy(self) -> keras.DTypePolicy:
        """The layer's dtype policy. Its precision is fixed when the layer is created."""
        return super().dtype_policy

    @dtype_policy.setter
    def dtype_policy(self, value: str | keras.DTypePolicy) -> None:
        if keras.dtype_policies.get(value).compute_dtype != self.compute_dtype:
            warn_user(
                f"{self.name} stays in {self.compute_dtype}, and does not take "
                f"dtype_policy={value!r}; give dtype='float32' or 'float64' when you create it"
            )
            return
        keras.layers.Layer.dtype_policy.fset(self, value)

    def get_config(self) -> dict[str, object]:
        """Describe the layer for saving.

        Returns:
            The arguments that make the layer again, and the version of their format.
        """
        return {**super().get_config(), "version": 1}

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> Self:
        """Create a layer from its saved configuration.

        Args:
            config: What `get_config` returned.

        Returns:
            The layer. Keras loads its weights afterwards.

        Raises:
            ValueError: The configuration has no version, or one from a later release.
        """
        config = dict(config)
        try:
            check_version(config.pop("version", None), VERSION)
        except ValueError as error:
            raise ValueError(f"cannot load this {cls.__name__} layer: {error}") from None
        return cls(**cls._arguments_from(config))

    @classmethod
    def _arguments_from(cls, config: dict[str, Any]) -> dict[str, Any]:
        """Convert a saved description, less its version, to the constructor's arguments."""
        return config
