"""A long binary code of any size, lifted from a rate-compatible protograph.

As in 5G NR, a protograph has a core of a few checks, and then checks that each add one parity bit
of degree 1. Dropping the last of those, with their parity bits, raises the rate.

1. Take the protograph of the highest rate that is still low enough.
2. Lift it by the smallest circulant size that gives enough message and parity bits.
3. Shorten the surplus message bits, and drop the surplus rows with their parity bits.

`protographs.json` holds what `benchmarks/design_protographs.py` found. Released codes depend on it.
"""

import json
from functools import cache
from importlib.resources import files
from typing import Literal, NamedTuple, Unpack

import numpy as np

from ..._algebra.circulants import expand
from ..._code.code import Code, Labels
from ..._support.arithmetic import ceil_div
from ..._support.random import random_state
from ..._support.types import Array
from .protograph_shifts import FREE, choose_shifts

ProtographFamily = Literal["punctured", "unpunctured"]


class RateCompatibleProtograph(NamedTuple):
    """A binary base matrix, whose message columns are followed by a parity column for each row."""

    base: Array
    punctured_columns: int  # This many of the first columns are not transmitted.
    core_rows: int  # The parity column of each later row has degree 1.

    @property
    def message_columns(self) -> int:
        rows, columns = self.base.shape
        return columns - rows

    def serves(self, k: int, n: int) -> bool:
        """Return whether k/n is at least the protograph's lowest rate, up to the rounding of k."""
        transmitted_columns = self.base.shape[1] - self.punctured_columns
        return k >= n * self.message_columns // transmitted_columns


@cache
def protographs(family: ProtographFamily) -> list[RateCompatibleProtograph]:
    """Return the protographs of a family, by ascending rate."""
    document = json.loads(files(__package__).joinpath("protographs.json").read_text("utf-8"))
    found = []
    for entry in document[family]:
        # The file leaves out the parity columns of degree 1, and calls the punctured ones hidden.
        listed = np.array([list(map(int, row)) for row in entry["rows"]])
        degree1_columns = np.eye(len(listed), dtype=int)[:, entry["core"] :]
        base = np.hstack([listed, degree1_columns])
        found.append(RateCompatibleProtograph(base, entry["hidden"], entry["core"]))
    return found


def protograph_design(
    k: int, n: int, family: ProtographFamily, seed: int, **labels: Unpack[Labels]
) -> Code:
    """Return a binary (n, k) code with its message first, from a protograph of this family."""
    protograph = [candidate for candidate in protographs(family) if candidate.serves(k, n)][-1]
    message_columns = protograph.message_columns
    # Each punctured column takes one more row, which adds nothing to n - k.
    max_redundancy = len(protograph.base) - protograph.punctured_columns
    size = max(ceil_div(k, message_columns), ceil_div(n - k, max_redundancy))
    punctured_bits = protograph.punctured_columns * size
    rows = n - k + punctured_bits
    block_rows = ceil_div(rows, size)
    base = protograph.base[:block_rows, : message_columns + block_rows]

    fixed_shifts = _parity_shifts(base.shape, message_columns, protograph.core_rows)
    pcm = expand(choose_shifts(base, fixed_shifts, size, random_state(seed)), size)

    columns = np.concatenate([np.arange(k), message_columns * size + np.arange(rows)])
    labels["info_positions"] = np.arange(k)
    labels["punctured"] = np.arange(punctured_bits)
    return Code(pcm[:rows][:, columns], **labels)


def _parity_shifts(shape: tuple[int, ...], message_columns: int, core_rows: int) -> Array:
    """Return the shifts that make the parity part easy to invert, and `FREE` for all others.

    With them, the sum of the core's block rows gives the first block of parity bits.
    """
    shifts = np.full(shape, FREE)
    shifts[:core_rows, message_columns:] = 0
    shifts[:, message_columns + core_rows :] = 0
    shifts[[0, core_rows - 1], message_columns] = 1
    return shifts
