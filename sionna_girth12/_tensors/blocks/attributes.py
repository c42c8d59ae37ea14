"""The attributes through which Sionna blocks and Keras layers show their code and options."""

from __future__ import annotations

import scipy.sparse as sp

from ..._code.code import Code, as_usable_code
from ..._decoding.engines import AUTO
from ..._decoding.options import LayerOptions, options_of
from ..._decoding.weights import Weights
from ..._support import checks
from ..._support.user_warnings import warn_user
from ..host import Host
from ..ops import Tensor
from .decoder import BlockDecoder
from .rate_matching import Encoder5G, TransmittedCode, TransmittedCode5G

#: The largest constellation that an encoder orders its bits for has 2^16 points.
_MAX_BITS_PER_SYMBOL = 16
#: The options that give `weighted="iteration"` its first values, and have no effect after that.
_OPTIONS_OF_FIRST_VALUES = ("cn_update", "offset", "scale")


class CodeAttributes:
    """A mixin for every block and layer that holds a code."""

    _host: Host
    #: The code, with the order in which its bits are transmitted.
    _transmitted: TransmittedCode

    @property
    def code(self) -> Code:
        """The `Code` that the block encodes or decodes."""
        return self._transmitted.code

    @property
    def k(self) -> int:
        """The number of information bits."""
        return self.code.k

    @property
    def n(self) -> int:
        """The number of transmitted bits."""
        return self.code.n

    @property
    def coderate(self) -> float:
        """The rate k/n."""
        return self.code.coderate

    @property
    def num_bits_per_symbol(self) -> int | None:
        """The bits per symbol of the QAM that the bits are ordered for, or None if not set."""
        return self._transmitted.bits_per_symbol


def transmitted_code_of(code: object, num_bits_per_symbol: object = None) -> TransmittedCode:
    """Return the code and the order of its bits, from a user's `code` argument.

    Args:
        code: A `Code`, a parity-check matrix, one of our blocks or layers, or Sionna's
            `LDPC5GEncoder`. A block or layer also gives the order of its bits.
        num_bits_per_symbol: If given, the bits are ordered for this QAM instead.
    """
    if isinstance(code, CodeAttributes):
        if num_bits_per_symbol is None:
            return code._transmitted
    elif isinstance(code, Encoder5G):
        transmitted = TransmittedCode5G(code)
        if num_bits_per_symbol is None:
            return transmitted
        code = transmitted.code
    bits_per_symbol = None
    if num_bits_per_symbol is not None:
        bits_per_symbol = checks.integer(
            "num_bits_per_symbol", checks.int_if_whole(num_bits_per_symbol), 1, _MAX_BITS_PER_SYMBOL
        )
    return TransmittedCode(as_usable_code(code), bits_per_symbol)


class DecoderAttributes(CodeAttributes):
    """A mixin for the `Decoder` blocks and layer, which makes each option an attribute.

    Assigning to an option builds the decoder anew, or raises and leaves it as it was.
    """

    _decoder: BlockDecoder
    edge_weights: Tensor | None

    @property
    def pcm(self) -> sp.csr_matrix:
        """The parity-check matrix. The state and the weights have a value for each of its entries.

        For a non-binary code it is the matrix over GF(q).
        """
        return self._matrix.copy()

    @property
    def num_cns(self) -> int:
        """The number of check nodes, which are the rows of `pcm`."""
        return self._matrix.shape[0]

    @property
    def num_vns(self) -> int:
        """The number of variable nodes, which are the columns of `pcm`."""
        return self._matrix.shape[1]

    @property
    def num_edges(self) -> int:
        """The number of edges of the Tanner graph, which are the non-zero entries of `pcm`."""
        return self._matrix.nnz

    @property
    def resolved_layer_order(self) -> tuple[int, ...] | None:
        """The block rows in the order of their updates, or None if `layer_order` is None."""
        return self._decoder.exposed_graph.layer_order

    def export_weights(self) -> Weights:
        """Return a copy of the decoder's current weights that needs neither TensorFlow nor PyTorch.

        Pass them as `weights=` to a decoder or a study of the same code, on any of this package's
        engines. They do not include the other options, such as `cn_update` and `quantization`.

        Returns:
            The values of `edge_weights`, or else the fixed weights that the decoder was given.

        Raises:
            ValueError: The decoder has no weights, one of them is NaN, or a graph is being traced.
        """
        if self.edge_weights is None:
            fixed_weights = self._decoder.settings.weights
            if fixed_weights is None:
                raise ValueError(
                    "this decoder has no weights to export; create it with weighted=True or "
                    "weighted='iteration'"
                )
            return fixed_weights
        values = self._host.peek(self._host.real_tensor("edge_weights", self.edge_weights))
        if values is None:
            raise ValueError("export_weights needs the weights' values; call it outside any graph")
        return self._decoder.weight_layout.exported(values)

    @property
    def _matrix(self) -> sp.csr_matrix:
        return self._decoder.exposed_graph.code.matrix

    def _get_option(self, name: str) -> object:
        decoder = self._decoder
        if name == "engine":  # The one that runs, which may stand in for the one asked for.
            return AUTO if decoder.prefers_native else decoder.active_engine.name
        if name == "llr_max" and name in decoder.given:  # As given, though sum-product caps it.
            return decoder.given[name]
        return decoder.options.get(name)

    def _set_option(self, name: str, value: object) -> None:
        old_decoder = self._decoder
        new_decoder = old_decoder.with_option(name, value)
        if name == "weighted" or _is_fixed_by_trainable_weights(name, old_decoder, new_decoder):
            raise AttributeError(
                f"edge_weights fixes {name}; create a new decoder with {name}={value!r}"
            )
        self._decoder = new_decoder
        warn_if_traced(old_decoder, name)


def _is_fixed_by_trainable_weights(name: str, old: BlockDecoder, new: BlockDecoder) -> bool:
    """Return whether a changed option would not fit `edge_weights`, or only set their start."""
    weighted = old.options["weighted"]
    if not weighted:
        return False
    if name == "weights" or (weighted == "iteration" and name in _OPTIONS_OF_FIRST_VALUES):
        return True
    return new.weight_layout.shape != old.weight_layout.shape


def warn_if_traced(decoder: BlockDecoder, name: str) -> None:
    """Warn that an assignment to `name` does not reach the TensorFlow graphs traced before it.

    PyTorch compiles again by itself, so a decoder never counts as traced there.
    """
    if decoder.traced:
        warn_user(
            f"graphs that were traced with this decoder keep the old {name}; create the "
            "tf.function again, or compile the model again"
        )


def add_option_attributes(
    decoder_class: type[DecoderAttributes], group: type, exclude: tuple[str, ...] = ()
) -> None:
    """Give a class a property for each option of `group`, a class of `_decoding/options.py`."""
    for name, option in options_of(group).items():
        if name not in exclude:
            setattr(decoder_class, name, _option_property(name, option.help))


def _option_property(name: str, doc: str) -> property:
    def get(decoder: DecoderAttributes) -> object:
        return decoder._get_option(name)

    def assign(decoder: DecoderAttributes, value: object) -> None:
        decoder._set_option(name, value)

    return property(get, assign, doc=doc)


# A Keras layer has attributes of these two names: its input tensor, and its variables.
add_option_attributes(DecoderAttributes, LayerOptions, exclude=("input", "weights"))
