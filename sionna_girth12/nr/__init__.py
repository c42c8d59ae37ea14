"""The 5G NR chain: transport blocks and the PUSCH, for every MCS and with HARQ, and BLER tables.

The blocks take the same arguments as those in `sionna.phy.nr`. TensorFlow or PyTorch is loaded only
when one of them is first used.
"""

from typing import TYPE_CHECKING

from .._hosts import host_module as _host_module
from .._studies.bler_tables.study import bler_table
from .._studies.bler_tables.table import BlerTable

if TYPE_CHECKING:
    from .._hosts.tensorflow.nr import PUSCHReceiver, PUSCHTransmitter, TBDecoder, TBEncoder

__all__ = [
    "BlerTable",
    "PUSCHReceiver",
    "PUSCHTransmitter",
    "TBDecoder",
    "TBEncoder",
    "bler_table",
]

if not TYPE_CHECKING:  # Type checkers then still notice a misspelt name.

    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(_host_module("nr"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
