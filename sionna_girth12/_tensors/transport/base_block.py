"""What `TBEncoder` and `TBDecoder` share: their layout, their sizes, and how they are pickled."""

from collections.abc import Callable, Mapping
from typing import cast

from ..._support.installed import installed_host
from ..blocks.base_block import BlockBase
from .format import TransportFormat
from .layout import TransportLayout

#: The lines that the docstring of each block has for Sionna's two general arguments.
PLACEMENT_DOC = """\
    precision: "single", "double", or None for Sionna's global setting.
    device: The device under Sionna 2, such as "cpu" or "cuda:0". None selects Sionna's global
        setting."""


def placement(precision: str | None, device: str | None) -> dict[str, str | None]:
    """Return the keywords that give a block of the installed Sionna its precision and device."""
    if installed_host() == "torch":
        return {"precision": precision, "device": device}
    if device is not None:
        raise ValueError(f"device={device!r} needs Sionna 2; under Sionna 1.x, use tf.device")
    return {"precision": precision}


def placement_of(block: object) -> dict[str, str | None]:
    """Return the `placement` of an existing block."""
    return placement(getattr(block, "precision", None), getattr(block, "device", None))


class TransportBlockBase(BlockBase):
    """A mixin for a block with a `TransportLayout`. Its `code` is that of one code block."""

    _BUILT_ATTRIBUTES = ("_layout", "_pipeline")
    #: The constructor of the host's base class, which takes a `placement`.
    _init_block: Callable[..., None]

    def _set_layout(self, layout: TransportLayout) -> None:
        """Take a layout, and build the computation that follows it."""
        self._format_fields: Mapping[str, object] = layout.format._asdict()
        self._layout = layout
        self._set_code(layout.code)
        self._build_pipeline()

    def _build(self) -> None:
        new_format = cast(Callable[..., TransportFormat], TransportFormat)
        self._set_layout(TransportLayout(new_format(**self._format_fields)))

    def _build_pipeline(self) -> None:
        """Make `_pipeline` from `_layout`."""
        raise NotImplementedError

    @property
    def tb_size(self) -> int:
        """The size of the transport block: `target_tb_size` with any padding, without the CRC."""
        return self._layout.segmentation.tb_size

    @property
    def n(self) -> int:
        """The number of transmitted bits of a transport block."""
        return self._layout.format.num_coded_bits

    @property
    def coderate(self) -> float:
        """The effective rate, `tb_size` / n."""
        return self.tb_size / self.n

    @property
    def num_bits_per_symbol(self) -> int:
        """The modulation order, for which the bits are interleaved."""
        return self._layout.format.num_bits_per_symbol

    @property
    def num_tx(self) -> int:
        """The number of transmitters, each with its own scrambling sequence."""
        return self._layout.num_tx

    @property
    def num_cbs(self) -> int:
        """The number of code blocks."""
        return self._layout.segmentation.num_cbs

    @property
    def buffer_length(self) -> int:
        """The number of bits in the circular buffer of a code block, without filler bits."""
        return self._layout.buffer.length
