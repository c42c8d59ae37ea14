"""The size of a 5G NR transport block, its segmentation into code blocks, and their lengths.

The letters are those of 3GPP TS 38.212 and TS 38.214: A bits in the transport block, C code
blocks, G coded bits in all, and E of them for one code block.
"""

from bisect import bisect_left
from typing import NamedTuple

from ..._support.arithmetic import ceil_div
from .base_graphs import base_graph_for, max_message_bits

#: TS 38.214, Table 5.1.3.2-1: all transport block sizes up to 3,824 bits.
_SMALL_SIZES = (
    *range(24, 192, 8),
    *range(192, 384, 16),
    *range(384, 576, 24),
    *range(576, 768, 32),
    *(768, 808, 848, 888, 928, 984, 1032, 1064, 1128, 1160, 1192, 1224, 1256, 1288, 1320, 1352),
    *(1416, 1480, 1544, 1608, 1672, 1736, 1800, 1864, 1928, 2024, 2088, 2152, 2216, 2280, 2408),
    *(2472, 2536, 2600, 2664, 2728, 2792, 2856, 2976, 3104, 3240, 3368, 3496, 3624, 3752, 3824),
)
#: A transport block of up to this many bits has a CRC of 16 bits, and a larger one of 24.
_MAX_SMALL_SIZE = _SMALL_SIZES[-1]
_SHORT_CRC = 16
_LONG_CRC = 24


class Segmentation(NamedTuple):
    """How a transport block is cut into code blocks of equal size.

    Attributes:
        tb_size: A, the bits of the transport block without its CRC.
        tb_crc_length: The bits of the transport block's CRC: 16 or 24.
        num_cbs: C, the number of code blocks.
        cb_size: The message bits of each code block, with its CRC and without filler bits.
        cb_crc_length: The bits of each code block's own CRC: 24, or 0 if there is only one block.
        base_graph: The LDPC base graph, 1 or 2.
    """

    tb_size: int
    tb_crc_length: int
    num_cbs: int
    cb_size: int
    cb_crc_length: int
    base_graph: int


def quantized_size(info_bits: int, target_coderate: float) -> int:
    """Return the transport block size for N_info bits, by TS 38.214, 5.1.3.2, steps 3 and 4.

    It may be a little smaller or larger than `info_bits`.

    >>> quantized_size(1000, 0.5), quantized_size(20_000, 0.5)
    (1032, 19968)
    """
    if info_bits <= _MAX_SMALL_SIZE:
        step = 2 ** max(3, _floor_log2(info_bits) - 6)
        return _SMALL_SIZES[bisect_left(_SMALL_SIZES, info_bits // step * step)]
    step = 2 ** (_floor_log2(info_bits - _LONG_CRC) - 5)
    rounded = (info_bits - _LONG_CRC + step // 2) // step * step
    with_crc = max(3840, rounded) + _LONG_CRC
    base_graph = base_graph_for(with_crc - _LONG_CRC, target_coderate)
    byte_in_each_block = 8 * _num_code_blocks(with_crc, base_graph)
    return byte_in_each_block * ceil_div(with_crc, byte_in_each_block) - _LONG_CRC


def size_that_holds(info_bits: int, target_coderate: float) -> int:
    """Return `quantized_size`, or the next size of the standard if that one is too small.

    >>> size_that_holds(1000, 0.5), size_that_holds(20_000, 0.5)
    (1032, 20496)
    """
    request = info_bits
    while (size := quantized_size(request, target_coderate)) < info_bits:
        request += 8
    return size


def segment(tb_size: int, target_coderate: float) -> Segmentation:
    """Segment a transport block of a standard size, by TS 38.212, sections 7.2.1 to 7.2.3.

    The base graph follows from the size without the CRC, and from the rate of the MCS.

    >>> segment(19_968, 0.5)[2:]
    (3, 6688, 24, 1)
    """
    tb_crc_length = _SHORT_CRC if tb_size <= _MAX_SMALL_SIZE else _LONG_CRC
    base_graph = base_graph_for(tb_size, target_coderate)
    num_cbs = _num_code_blocks(tb_size + tb_crc_length, base_graph)
    cb_crc_length = _LONG_CRC if num_cbs > 1 else 0
    cb_size = (tb_size + tb_crc_length) // num_cbs + cb_crc_length
    return Segmentation(tb_size, tb_crc_length, num_cbs, cb_size, cb_crc_length, base_graph)


def code_block_lengths(num_coded_bits: int, num_cbs: int, bits_per_element: int) -> list[int]:
    """Share G coded bits among the code blocks, the shorter ones first: TS 38.212, 5.4.2.1.

    Each gets whole resource elements, of `bits_per_element` = layers · modulation order bits.

    >>> code_block_lengths(100, 3, 4)
    [32, 32, 36]
    """
    elements, num_longer = divmod(num_coded_bits // bits_per_element, num_cbs)
    shorter = [elements * bits_per_element] * (num_cbs - num_longer)
    return shorter + [(elements + 1) * bits_per_element] * num_longer


def _num_code_blocks(bits_with_crc: int, base_graph: int) -> int:
    """Return C of TS 38.212, 5.2.2. Each of several code blocks needs room for its own CRC."""
    max_cb_size = max_message_bits(base_graph)
    return 1 if bits_with_crc <= max_cb_size else ceil_div(bits_with_crc, max_cb_size - _LONG_CRC)


def _floor_log2(number: int) -> int:
    return number.bit_length() - 1
