"""The graph and the memory that the decoding kernels share. Each lane holds one frame."""

from typing import Any, NamedTuple

from .jit import Array, inline
from .lanes import load, select, store


class Graph(NamedTuple):
    """Edges are numbered check by check, with the checks in the order of their updates."""

    check_start: Array
    edge_variable: Array
    variable_start: Array
    variable_edges: Array
    layered: bool


class Planes(NamedTuple):
    beliefs: Array  # One vector for each column of the binary matrix; a rule may add slots.
    channel: Array  # What a variable keeps beside its belief: under flooding, the channel's word.
    messages: Array  # From the checks, by edge.
    scratch: Array  # For one check.


@inline
def keep_channel(planes: Planes, count: int, fresh: Any) -> None:
    """Copy the beliefs of frames that have just come in."""
    beliefs, channel = planes.beliefs, planes.channel
    for i in range(count):
        store(channel, i, select(fresh, load(beliefs, i), load(channel, i)))
