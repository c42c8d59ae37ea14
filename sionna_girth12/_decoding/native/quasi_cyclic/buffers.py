"""Where the values of one frame lie in the flat array that is a thread's whole memory.

A *buffer* holds one value for each of the Z variable nodes of a block column. With the *rotation*
r, its position p holds variable (p + r) mod Z. A circulant writes a buffer in the order of its
checks, so with its own shift as the rotation, and in aligned vectors. The next circulant of that
block column reads from the position of its relative shift, in unaligned vectors. Those may run
past the end, so the first vector is repeated there. For Z = 6 and 4 lanes:

    written      v2 v3 v4 v5 | v0 v1 .  .  |             by a circulant with the shift 2
    repeated     v2 v3 v4 v5 | v0 v1 v2 v3 | v4 v5
    read                  v5   v0 v1 v2                  by checks 0 to 3, with the shift 5
                    v3 v4 v5   v0                        by checks 4 and 5; two lanes are idle

All addresses are offsets in elements.
"""

import numpy as np

from ...._support.arithmetic import ceil_div
from ...._support.types import Array


class AddressSpace:
    """Hands out the regions of a thread's memory, each at a whole number of vectors.

    Args:
        size: The circulant size Z.
        lanes: The number of lanes in a vector.
        values_per_variable: How many buffers follow each other at each address that is handed out.

    Attributes:
        vectors: The number of vectors that cover a circulant.
        buffer_length: The elements of a buffer, with the repeated vector.
        end: The first address that is still free.
    """

    def __init__(self, size: int, lanes: int, values_per_variable: int) -> None:
        self.size = size
        self.lanes = lanes
        self.values_per_variable = values_per_variable
        self.vectors = ceil_div(size, lanes)
        self.buffer_length = (self.vectors + 1) * lanes
        self.end = lanes  # A vector that is only partly used may start before its region.

    def region(self, length: int) -> int:
        """Reserve this many elements, and return the address of the first."""
        start = self.end
        self.end += ceil_div(length, self.lanes) * self.lanes
        return start

    def buffers(self, count: int) -> Array:
        """Reserve this many buffers, and return their addresses."""
        stride = self.values_per_variable * self.buffer_length
        return self.region(count * stride) + stride * np.arange(count)

    def of_vectors(self, buffers: Array, first_positions: Array | int = 0) -> Array:
        """Return `[buffers, vectors]`: the address of each vector, starting at these positions."""
        return self._addresses(buffers, first_positions, self.lanes * np.arange(self.vectors))

    def of_elements(self, buffers: Array, first_positions: Array | int = 0) -> Array:
        """Return `[buffers, Z]`: the address of each value, starting at these positions."""
        return self._addresses(buffers, first_positions, np.arange(self.size))

    def _addresses(self, buffers: Array, first_positions: Array | int, steps: Array) -> Array:
        positions = (np.reshape(first_positions, (-1, 1)) + steps) % self.size
        return buffers[:, None] + positions
