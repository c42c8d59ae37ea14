"""The constructor and the call of `nr.PUSCHTransmitter`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Self, cast

from numpy.typing import ArrayLike

from ..._constructions.nr.circular_buffer import CodeFunction
from ..._support import checks
from ..ops import Tensor
from .base_block import PLACEMENT_DOC, placement, placement_of
from .encoder_block import SENDER_DOC, TBEncoderBase

TRANSMITTER_DOC = f"""A 5G NR PUSCH transmitter: Sionna's `PUSCHTransmitter` with `nr.TBEncoder`.

It supports every MCS and retransmissions: `transmitter(batch_size)` sends new random bits, and
`transmitter(bits, rv=2)` sends the given bits in another redundancy version.

Args:
    pusch_configs: Sionna's `PUSCHConfig`, or a list with one for each transmitter.
    return_bits: Whether a call returns the bits too, and draws them if it gets a batch size.
    output_domain: "freq" for the resource grid, or "time" for the OFDM signal.
    verbose: Whether to print the sizes of the transport block.
{PLACEMENT_DOC}
{SENDER_DOC}

Returns:
    A call returns the signal, as Sionna's does, or with `return_bits` a tuple of the signal and the
    bits.

Raises:
    TypeError: An argument has a wrong type.
    ValueError: An argument is out of range, or `code` cannot build a code of the size that is
        needed.
"""


class PUSCHTransmitterBase:
    """A mixin that puts our encoder before Sionna's mapper, resource grid, precoder and modulator.

    Sionna's constructor cannot be used, since it builds an encoder that refuses low rates. The
    private attributes here have its names, because Sionna's `PUSCHReceiver` reads them.
    """

    #: Each host sets these: `sionna.phy`, its `Block.__init__`, and our encoder.
    _phy: ModuleType
    _init_block: Callable[..., None]
    _encoder_class: Callable[..., TBEncoderBase]

    def __init__(
        self,
        pusch_configs: object | Sequence[object],
        return_bits: bool = True,
        output_domain: str = "freq",
        precision: str | None = None,
        verbose: bool = False,
        device: str | None = None,
        *,
        code: CodeFunction | None = None,
        tbs_lbrm: int | None = None,
    ) -> None:
        self._init_block(**placement(precision, device))
        checks.one_of("output_domain", output_domain, ("freq", "time"))
        self._return_bits = checks.flag("return_bits", return_bits)
        self._output_domain = output_domain
        parameters = self._read_configs(pusch_configs)
        shared = ("num_coded_bits", "target_coderate", "num_bits_per_symbol", "num_layers")
        self._tb_encoder = self._encoder_class(
            target_tb_size=parameters["tb_size"],
            **{name: parameters[name] for name in (*shared, "n_rnti", "n_id")},
            verbose=verbose,
            code=code,
            tbs_lbrm=tbs_lbrm,
            **placement_of(self),
        )
        self._build_modulation(parameters)

    def _read_configs(self, pusch_configs: object) -> dict[str, object]:
        """Have Sionna check the configurations, and keep and return their parameters."""
        nr = self._phy.nr
        configs = list(pusch_configs) if isinstance(pusch_configs, Sequence) else [pusch_configs]
        if not configs or not all(isinstance(config, nr.PUSCHConfig) for config in configs):
            raise TypeError(
                f"pusch_configs must be a PUSCHConfig or a list of them, not {pusch_configs!r:.60}"
            )
        self._pusch_configs = configs
        parameters: dict[str, object] = nr.pusch_config.check_pusch_configs(configs)
        for name, value in parameters.items():
            setattr(self, f"_{name}", value)
        return parameters

    def _build_modulation(self, parameters: dict[str, object]) -> None:
        """Make Sionna's blocks for all but the channel coding."""
        phy = self._phy
        place = placement_of(self)
        self._tb_size = self._tb_encoder.k
        self._binary_source = phy.mapping.BinarySource(**place)
        self._mapper = phy.mapping.Mapper("qam", parameters["num_bits_per_symbol"], **place)
        self._layer_mapper = phy.nr.LayerMapper(parameters["num_layers"], **place)
        self._pilot_pattern = phy.nr.PUSCHPilotPattern(self._pusch_configs, **place)
        self._resource_grid = phy.ofdm.ResourceGrid(
            num_ofdm_symbols=parameters["num_ofdm_symbols"],
            fft_size=parameters["num_subcarriers"],
            subcarrier_spacing=parameters["subcarrier_spacing"],
            num_tx=parameters["num_tx"],
            num_streams_per_tx=parameters["num_layers"],
            cyclic_prefix_length=parameters["cyclic_prefix_length"],
            pilot_pattern=self._pilot_pattern,
            **place,
        )
        self._resource_grid_mapper = phy.ofdm.ResourceGridMapper(self._resource_grid, **place)
        self._precoder = None
        if parameters["precoding"] == "codebook":
            self._precoder = phy.nr.PUSCHPrecoder(parameters["precoding_matrices"], **place)
        self._ofdm_modulator = None
        if self._output_domain == "time":
            prefix_length = parameters["cyclic_prefix_length"]
            self._ofdm_modulator = phy.ofdm.OFDMModulator(prefix_length, **place)

    def call(
        self, inputs: int | Tensor, rv: ArrayLike | Tensor = 0
    ) -> Tensor | tuple[Tensor, Tensor]:
        """Transmit one slot. Calling the block runs this method.

        Args:
            inputs: The bits `[batch, num_tx, tb_size]`. With `return_bits` it may also be the
                batch size, for random bits.
            rv: The redundancy version, from 0 to 3; or one for each frame, `[batch]` or
                `[batch, num_tx]`.

        Returns:
            The signal `[batch, num_tx, num_antenna_ports, ...]`, whose last dimensions are the OFDM
            symbols and subcarriers, or the samples. With `return_bits`, the bits follow it.

        Raises:
            ValueError: A shape is wrong, or an eager call gets an invalid value.
        """
        block_shape = [self._tb_encoder.num_tx, self._tb_size]
        shape = tuple(getattr(inputs, "shape", ()))
        if self._return_bits and not shape:
            bits = self._binary_source([inputs, *block_shape])
        elif list(shape[1:]) == block_shape:
            bits = inputs
        else:
            raise ValueError(
                f"inputs must be bits of the shape [batch, {block_shape[0]}, {block_shape[1]}], or "
                f"with return_bits=True a batch size, but its shape is {shape}"
            )
        coded_bits = cast(Callable[..., Tensor], self._tb_encoder)(bits, rv)
        signal = self._resource_grid_mapper(self._layer_mapper(self._mapper(coded_bits)))
        if self._precoder is not None:
            signal = self._precoder(signal)
        if self._ofdm_modulator is not None:
            signal = self._ofdm_modulator(signal)
        return (signal, bits) if self._return_bits else signal

    def retransmission(self, pusch_configs: object | Sequence[object]) -> Self:
        """Create a transmitter that sends the same transport blocks in another allocation.

        A `PUSCHReceiver` of the new transmitter accepts the soft buffer from a receiver of this
        transmitter.

        Args:
            pusch_configs: The new resource blocks, symbols, layers or modulation. Their MCS gives
                only the modulation, since the transport block keeps its size and its code.

        Returns:
            A new `PUSCHTransmitter`.

        Raises:
            ValueError: The configurations have different RNTIs or scrambling IDs from the original
                ones.
        """
        other = type(self).__new__(type(self))
        other._init_block(**placement_of(self))
        other._return_bits = self._return_bits
        other._output_domain = self._output_domain
        parameters = other._read_configs(pusch_configs)
        for name in ("n_rnti", "n_id"):
            if parameters[name] != getattr(self, f"_{name}"):
                raise ValueError(
                    f"a retransmission must keep {name} = {getattr(self, f'_{name}')}, but "
                    f"pusch_configs has {parameters[name]}"
                )
        allocation = ("num_coded_bits", "num_bits_per_symbol", "num_layers")
        sizes = [cast(int, parameters[name]) for name in allocation]
        other._tb_encoder = self._tb_encoder.retransmission(*sizes)
        other._build_modulation(parameters)
        return other

    @property
    def tb_encoder(self) -> TBEncoderBase:
        """The transmitter's `TBEncoder`, which gives the sizes and can be passed to `TBDecoder`."""
        return self._tb_encoder
