"""Rate recovery for the blocks: which Tanner graph to decode on, and where each logit belongs."""

import math
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np
import scipy.sparse as sp

from ..._code.code import Code, structure_of
from ..._constructions.nr.base_graphs import LiftedBaseGraph
from ..._constructions.nr.interleaving import encoder_order
from ..._constructions.nr.rate_matched_code import buffer_length, rate_matched
from ..._decoding.block_row_order import BlockRowOrder
from ..._decoding.repetition import decoding_graph
from ..._decoding.schedule import decoding_layers, ordered_layers, requested_order
from ..._decoding.settings import DecoderSettings
from ..._encoding.structure import Structure
from ..._support.types import Array

#: Where the four redundancy versions start in 5G's circular buffer, in block columns: TS 38.212,
#: Table 5.4.2.1-2. The key is the number of message block columns, 22 or 10 for base graph 1 or 2.
_REDUNDANCY_VERSION_STARTS = {22: (0, 17, 33, 56), 10: (0, 13, 25, 43)}
#: 5G never sends the first two block columns, so its circular buffer starts after them.
_PUNCTURED_BLOCK_COLUMNS = 2


@dataclass(frozen=True, eq=False)
class DecodingGraph:
    """The Tanner graph that a block decodes on, with its schedule and the columns of its output.

    Attributes:
        code: The code whose matrix is the graph. Its `sent` lists the column of each received
            logit, and then the columns of the filler bits.
        info_columns: The columns of the message bits.
        transmitted_columns: The columns of the encoder's output, in the order of transmission.
        layers: The rows of each layer, in the order of their updates.
        num_fillers: The number of 5G filler bits. They are known to be 0, and are not sent.
        repeated_code: The code that is sent, if it has repetition symbols that `code`, its mother
            code, lacks. The received logits and both lists of columns then refer to this code.
        layer_order: The block rows in the order of their updates, if the settings give an order.
    """

    code: Structure
    info_columns: Array
    transmitted_columns: Array
    layers: list[Array]
    num_fillers: int = 0
    repeated_code: Structure | None = None
    layer_order: tuple[int, ...] | None = None

    def output_columns(self, settings: DecoderSettings) -> Array:
        """Return the columns that a decoder with these settings returns."""
        if settings.options["return_infobits"]:
            return self.info_columns
        return self.transmitted_columns


class TransmittedCode:
    """A code together with the order in which a block transmits its bits.

    Attributes:
        code: The code.
        bits_per_symbol: The bits of a point of the QAM that the order suits, or None.
        order: Transmitted bit i is bit `order[i]` of the codeword that `code.encode` gives.
    """

    def __init__(self, code: Code, bits_per_symbol: int | None) -> None:
        self.code = code
        self.bits_per_symbol = bits_per_symbol
        self.order = encoder_order(code, bits_per_symbol)

    @property
    def structure(self) -> Structure:
        """The code's structure, with `sent` in the order of transmission."""
        return structure_of(self.code).interleaved(self.order)

    def received_code(self, settings: DecoderSettings) -> Structure:
        """Return the code whose `sent` lists the bit logits that reach belief propagation."""
        return self.structure

    def exposed_graph(self, settings: DecoderSettings) -> DecodingGraph:
        """Return the graph whose edges a user sees: in `pcm`, `msg_v2c`, weights and callbacks."""
        code = self.structure
        info_columns = self.code.info_positions
        output_columns = info_columns if settings.options["return_infobits"] else code.sent
        decoded_code = decoding_graph(code, output_columns)
        is_mother_code = decoded_code.columns < code.columns
        order = requested_order(code, settings)
        return DecodingGraph(
            code=decoded_code,
            info_columns=info_columns,
            transmitted_columns=code.sent,
            layers=decoding_layers(code, settings, with_repetitions=not is_mother_code),
            repeated_code=code if is_mother_code else None,
            layer_order=None if order is None else order.block_rows,
        )

    def smallest_graph(self, settings: DecoderSettings) -> DecodingGraph:
        """Return the smallest graph that gives the same posteriors as `exposed_graph`."""
        return self.exposed_graph(settings)


@runtime_checkable
class Encoder5G(Protocol):
    """The attributes by which Sionna's `LDPC5GEncoder` is recognised, under either host."""

    k: int
    n: int
    z: int
    k_ldpc: int
    pcm: sp.csr_matrix
    num_bits_per_symbol: int | None


class TransmittedCode5G(TransmittedCode):
    """What Sionna's `LDPC5GEncoder` sends, decoded on the graph and layers of `LDPC5GDecoder`.

    The `code` has no columns for filler bits, but the decoding graphs do. Sionna gives a filler bit
    the LLR `llr_max`, and updates it like any other variable node. Its checks can outweigh that LLR
    once other LLRs are as large. A graph without it would then give other decisions than Sionna's.
    """

    def __init__(self, encoder: Encoder5G) -> None:
        #: The whole lifted base graph, before any rate matching.
        self._whole = LiftedBaseGraph(encoder.pcm.astype(np.uint8), encoder.z, encoder.k_ldpc)
        code = rate_matched(self._whole, encoder.k, encoder.n)
        bits_per_symbol = encoder.num_bits_per_symbol
        super().__init__(code, None if bits_per_symbol is None else int(bits_per_symbol))

    @property
    def buffer_length(self) -> int:
        """The number of bits in the circular buffer, without the filler bits."""
        return buffer_length(self._whole, self.code.k)

    @property
    def version_starts(self) -> list[int]:
        """The position in that buffer at which each of the four redundancy versions starts."""
        lifting_size = self._whole.lifting_size
        message_columns = self._whole.message_columns
        first_filler = self.code.k - _PUNCTURED_BLOCK_COLUMNS * lifting_size
        num_fillers = message_columns - self.code.k
        starts = []
        for block_column in _REDUNDANCY_VERSION_STARTS[message_columns // lifting_size]:
            # The standard's positions count the filler bits, so take away those before the start.
            start = block_column * lifting_size
            fillers_before = min(max(start - first_filler, 0), num_fillers)
            starts.append(start - fillers_before)
        return starts

    def received_code(self, settings: DecoderSettings) -> Structure:
        """Return the code as it is sent, or under `harq_mode` the whole circular buffer."""
        if settings.options["harq_mode"]:
            return structure_of(rate_matched(self._whole, self.code.k, self.buffer_length))
        return self.structure

    def exposed_graph(self, settings: DecoderSettings) -> DecodingGraph:
        """Return the graph of `LDPC5GDecoder`, whose layered schedule needs whole layers."""
        received = self.received_code(settings)
        num_rows = received.pcm.shape[0]
        if not settings.options["prune_pcm"]:
            num_rows = self._whole.pcm.shape[0]
        elif settings.layered:
            lifting_size = self._whole.lifting_size
            num_rows = math.ceil(num_rows / lifting_size) * lifting_size
        return self._graph_of_first_rows(num_rows, received, settings)

    def smallest_graph(self, settings: DecoderSettings) -> DecodingGraph:
        """Return the graph without the checks of unsent parity bits, which send only zeros."""
        received = self.received_code(settings)
        return self._graph_of_first_rows(received.pcm.shape[0], received, settings)

    def _graph_of_first_rows(
        self, num_rows: int, received: Structure, settings: DecoderSettings
    ) -> DecodingGraph:
        """Return the graph of this many rows of the whole matrix, and of their parity bits."""
        k = self.code.k
        message_columns = self._whole.message_columns
        pcm = self._whole.pcm[:num_rows, : message_columns + num_rows]
        filler_columns = np.arange(k, message_columns)
        # For each column of the code, which has no filler bits, its column in `pcm`.
        graph_column = np.delete(np.arange(pcm.shape[1]), filler_columns)
        input_columns = np.append(graph_column[received.sent], filler_columns)

        order = self._requested_order(received, settings)
        if order is None:
            # As in Sionna, a layer is one row of the base graph.
            layer_size = self._whole.lifting_size if settings.layered else num_rows
            layers = np.split(np.arange(num_rows), range(layer_size, num_rows, layer_size))
        else:
            layers = ordered_layers(pcm, order)
        return DecodingGraph(
            code=replace(received, matrix=pcm, pcm=pcm, sent=input_columns),
            info_columns=np.arange(k),
            transmitted_columns=graph_column[self.structure.sent],
            layers=layers,
            num_fillers=len(filler_columns),
            layer_order=None if order is None else order.block_rows,
        )

    def _requested_order(
        self, received: Structure, settings: DecoderSettings
    ) -> BlockRowOrder | None:
        """Return the order of the block rows that the received bits need, as for `nr_code`.

        A sequence may also name all rows of the base graph. The others send only zeros, so their
        place makes no difference.
        """
        sequence = settings.options["layer_order"]
        lifting_size = self._whole.lifting_size
        all_block_rows = self._whole.pcm.shape[0] // lifting_size
        if not isinstance(sequence, tuple) or len(sequence) != all_block_rows:
            return requested_order(received, settings)
        block_rows = math.ceil(received.pcm.shape[0] / lifting_size)
        return BlockRowOrder(tuple(row for row in sequence if row < block_rows), lifting_size)
