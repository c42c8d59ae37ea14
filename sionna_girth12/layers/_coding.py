"""The Keras layers that encode and decode. Saved models name this module, so it must not move."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any, Unpack, cast

import keras
import tensorflow as tf

from .._code.code import CodeLike
from .._decoding.options import LayerOptions
from .._decoding.signatures import option_lines, spell_out_options
from .._decoding.symbol_marginals import bits_per_point
from .._formats import code_json
from .._hosts.tensorflow.host import TensorFlowHost
from .._support import checks
from .._support.types import Array
from .._tensors.blocks.attributes import CodeAttributes, DecoderAttributes, transmitted_code_of
from .._tensors.blocks.decoder import BlockDecoder
from .._tensors.blocks.inherited_settings import initial_weights, with_inherited_options
from .._tensors.blocks.rate_matching import TransmittedCode
from .._tensors.encoding.tensor_encoder import TensorEncoder
from ._base import BaseLayer, KerasOptions, Shape, registered

_OPTIONS_OF_VERSION_2 = ("quantization", "layer_order", "weights")
_VALUES_OF_VERSION_2 = {"weighted": "iteration", "cn_update": "extended-minsum", "engine": "auto"}


class DecoderLayerOptions(LayerOptions, KerasOptions):
    """The keyword arguments of the `Decoder` layer: the decoder's options, and Keras's own."""


class CodeLayer(CodeAttributes, BaseLayer):
    """The base of the layers that hold a code, which their saved configuration includes."""

    def __init__(
        self, code: CodeLike, num_bits_per_symbol: int | None, **options: Unpack[KerasOptions]
    ) -> None:
        super().__init__(**options)
        transmitted = transmitted_code_of(code, num_bits_per_symbol)
        # Of Sionna's 5G encoder, too, only the code and the order of its bits can be saved.
        self._transmitted = TransmittedCode(transmitted.code, transmitted.bits_per_symbol)
        self._host = TensorFlowHost(tf.as_dtype(self.compute_dtype))

    def get_config(self) -> dict[str, object]:
        """Describe the layer for saving.

        Returns:
            The arguments that recreate the layer, with the code as JSON text.
        """
        config = {**super().get_config(), "code": code_json.dumps(self.code)}
        if self.num_bits_per_symbol is not None:
            config["num_bits_per_symbol"] = self.num_bits_per_symbol
        return config

    @classmethod
    def _arguments_from(cls, config: dict[str, Any]) -> dict[str, Any]:
        return {**config, "code": code_json.loads(config["code"])}


@registered
class Encoder(CodeLayer):
    """A systematic LDPC encoder as a Keras layer. No gradient flows through it.

    Args:
        code: A `Code` or a parity-check matrix. It may also be an encoder, whose bit order is then
            used.
        num_bits_per_symbol: Transmit the bits in the order that suits this QAM.
        **options: The arguments that every Keras layer takes, such as `name` and `dtype`.

    Returns:
        A call on bits `[..., k]` returns the transmitted bits `[..., n]`, as floats.

    Raises:
        TypeError: `code` is neither a code nor a matrix.
        ValueError: The code has k = 0, or `num_bits_per_symbol` is not between 1 and 16.
    """

    def __init__(
        self,
        code: CodeLike,
        *,
        num_bits_per_symbol: int | None = None,
        **options: Unpack[KerasOptions],
    ) -> None:
        super().__init__(code, num_bits_per_symbol, **options)
        self._encode = TensorEncoder(self._host, self._transmitted.structure)

    @tf.autograph.experimental.do_not_convert
    def call(self, bits: tf.Tensor) -> tf.Tensor:
        """Encode a batch of messages. Calling the layer runs this method.

        Args:
            bits: Zeros and ones, `[..., k]`.

        Returns:
            The transmitted bits `[..., n]`.

        Raises:
            ValueError: The last dimension is not k, or in an eager call a value is not a bit.
        """
        return self._encode(bits)

    def compute_output_shape(self, shape: Shape) -> Shape:
        """Tell Keras the shape of the output.

        Args:
            shape: The shape of the messages, `[..., k]`.

        Returns:
            The shape `[..., n]`.

        Raises:
            ValueError: The last dimension is not k.
        """
        checks.last_dimension("bits", shape, "k", self.k)
        return (*shape[:-1], self.n)


@registered
class Decoder(DecoderAttributes, CodeLayer):
    """A belief-propagation decoder as a Keras layer, with soft outputs by default.

    With `weighted=True`, `edge_weights` holds a trainable factor for each non-zero entry of `pcm`,
    row by row. It multiplies the check-to-variable message on that edge. With
    `weighted="iteration"` it holds min-sum's scales and offsets, `[2, num_iter, base-graph edges]`.
    Each option is also an attribute, which may be assigned, except for `input` and `weights`: those
    are Keras's own.

    Args:
        code: A `Code` or a parity-check matrix. It may also be an encoder, whose bit order is then
            used, or a decoder, which also supplies its algorithm, engine and weights.
        num_bits_per_symbol: The QAM that the encoder orders its bits for.
    {option_lines}    **options: The arguments that every Keras layer takes, such as `name` and
            `dtype`.

    Returns:
        A call on logits log p(1)/p(0) `[..., n]` returns those of the information bits
        `[..., k]`, or what `hard_out`, `return_infobits` and `return_status` ask for.

    Raises:
        TypeError: An option is unknown or of a wrong type.
        ValueError: An option is out of range, or does not suit the code or another option.
    """

    def __init__(
        self,
        code: CodeLike,
        *,
        num_bits_per_symbol: int | None = None,
        **options: Unpack[DecoderLayerOptions],
    ) -> None:
        keras_names = KerasOptions.__optional_keys__
        keras_options = {name: value for name, value in options.items() if name in keras_names}
        own_options = {name: value for name, value in options.items() if name not in keras_names}
        super().__init__(code, num_bits_per_symbol, **cast(KerasOptions, keras_options))
        decoder_options = {"hard_out": False, **with_inherited_options(code, own_options)}
        self._decoder = BlockDecoder(self._host, self._transmitted, decoder_options, LayerOptions)
        self._update_jit_support()
        self.edge_weights = None
        if self._decoder.options["weighted"]:
            self.edge_weights = self._new_weights(initial_weights(code, own_options, self))

    def _new_weights(self, initial: tf.Tensor | Array) -> keras.Variable:
        """Return trainable edge weights: a copy of `initial`."""

        def initializer(shape: Shape, dtype: str) -> tf.Tensor:
            return self._host.real_tensor("edge_weights", initial)

        return self.add_weight(tuple(initial.shape), initializer, name="edge_weights")

    def _set_option(self, name: str, value: object) -> None:
        super()._set_option(name, value)
        self._update_jit_support()

    def _update_jit_support(self) -> None:
        """Keep Keras from using XLA, for the native engine and for Sionna's gradients."""
        self.supports_jit = self._decoder.active_engine.compiles_with_xla

    @tf.autograph.experimental.do_not_convert
    def call(self, logits: tf.Tensor) -> tf.Tensor | tuple[tf.Tensor, ...]:
        """Decode a batch of frames. Calling the layer runs this method.

        Args:
            logits: log p(1)/p(0) of the received bits, `[..., n]`. With `input="symbol"` they are
                those of constellation points.

        Returns:
            The output, or with `return_status` the tuple `(output, iterations, converged)`.

        Raises:
            TypeError: The logits are complex, unsigned or Boolean.
            ValueError: The logits have a wrong shape, or in an eager call one is NaN.
        """
        weights = None if self.edge_weights is None else tf.convert_to_tensor(self.edge_weights)
        return self._decoder(logits, weights)

    def compute_output_spec(
        self, logits: keras.KerasTensor
    ) -> keras.KerasTensor | tuple[keras.KerasTensor, ...]:
        """Tell Keras the shapes and types of the outputs.

        Args:
            logits: The symbolic input.

        Returns:
            The symbolic output, or with `return_status` a tuple of three.
        """
        shapes = self.compute_output_shape(logits.shape)
        if not self._decoder.options["return_status"]:
            return keras.KerasTensor(shapes, self.compute_dtype)
        dtypes = (self.compute_dtype, "int32", "bool")
        return tuple(map(keras.KerasTensor, shapes, dtypes))

    def compute_output_shape(self, shape: Shape) -> Shape | tuple[Shape, Shape, Shape]:
        """Tell Keras the shapes of the outputs.

        Args:
            shape: The shape of the logits.

        Returns:
            The shape of the output, or with `return_status` a tuple of three shapes.

        Raises:
            ValueError: The shape does not suit the code.
        """
        options = self._decoder.options
        if options["input"] == "symbol":
            bits_per_point(shape, self.n)  # Raises for a wrong shape.
            batch_shape = tuple(shape[:-2])
        else:
            checks.last_dimension("logits", shape, "n", self.n)
            batch_shape = tuple(shape[:-1])
        output_shape = (*batch_shape, self._decoder.output_length)
        if options["return_status"]:
            return output_shape, batch_shape, batch_shape
        return output_shape

    def get_config(self) -> dict[str, object]:
        """Describe the layer for saving.

        Returns:
            The arguments that recreate the layer. They include the defaults, so that a saved layer
            behaves the same if a default changes later.
        """
        options = self._decoder.settings.arguments(LayerOptions)
        if options["input"] == "bit":  # Releases from before that option can then load the layer.
            del options["input"]
        config = {**super().get_config(), "threads": None, **options}
        return config | {"version": _oldest_version_for(options)}


def _oldest_version_for(options: Mapping[str, object]) -> int:
    """Return the first version of the configuration that can hold a decoder's options."""
    has_new_option = any(name in options for name in _OPTIONS_OF_VERSION_2)
    has_new_value = any(options[name] == value for name, value in _VALUES_OF_VERSION_2.items())
    return 2 if has_new_option or has_new_value else 1


spell_out_options(Decoder.__init__, LayerOptions, hard_out=False)
Decoder.__doc__ = (inspect.getdoc(Decoder) or "").format(option_lines=option_lines(LayerOptions))
