"""Plan how flooding sum-product multiplies each variable's messages as the checks send them.

A check spends its time dividing, and hides most of the cost that a pass of their own would have.
"""

import numpy as np

from .._kernels.sum_product import Products
from .._kernels.tanner import Graph

_MAX_FACTOR = 80  # In nats: what a float32 holds, with room to spare.
NO_PRODUCTS = Products(np.empty(0, np.uint32), np.empty((0, 3), np.uint32), 0)


def plan_products(graph: Graph, limit: float, channel_at: int) -> Products:
    """Slots count vectors: the beliefs, the channel from `channel_at`, a one, partial products."""
    start = graph.variable_start.astype(np.int64)
    degrees, run = np.diff(start), int(min(_MAX_FACTOR / limit, 1e6))
    heavy, one_at = degrees >= run, channel_at + len(degrees)
    groups = np.where(heavy, -(-degrees // run), degrees > 1)
    group_start = one_at + 1 + np.append(0, groups.cumsum())

    variable = np.repeat(np.arange(len(degrees)), degrees)
    group, place = np.divmod(np.arange(len(variable)) - start[variable], run)
    partial, light = group_start[variable] + group, ~heavy[variable]
    sources = np.where(place > 0, partial, np.where(light, channel_at + variable, one_at))
    targets = np.where(light & (place == degrees[variable] - 1), variable, partial)
    routes = np.empty((len(variable), 2), np.uint32)
    routes[graph.variable_edges] = np.column_stack([sources, targets])
    merges = np.column_stack([np.arange(len(degrees)), group_start[:-1], group_start[1:]])[heavy]
    return Products(routes.ravel(), merges.astype(np.uint32), int(group_start[-1]))
