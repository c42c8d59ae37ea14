"""The values of the option `layer_order`, and their check."""

from typing import Literal, get_args

import numpy as np

from .._support import checks

LayerOrderName = Literal["natural", "reversed", "optimized"]

_NAMES = get_args(LayerOrderName)
_WHAT_WORKS = f"{', '.join(map(repr, _NAMES))} or a sequence of block rows"


def checked_layer_order(name: str, value: object) -> str | tuple[int, ...]:
    """Accept the name of an order, or a permutation, which may be written as in "2,0,1".

    Whether a permutation has the right length shows only once the code is known.

    >>> checked_layer_order("layer_order", "2,0,1")
    (2, 0, 1)
    """
    if isinstance(value, str):
        if value in _NAMES:
            return str(value)
        try:
            value = [int(entry) for entry in value.split(",")]
        except ValueError:
            raise ValueError(f"{name} must be {_WHAT_WORKS}, not {value!r:.60}") from None
    if not isinstance(value, list | tuple | range) and not hasattr(value, "__array__"):
        raise TypeError(f"{name} must be {_WHAT_WORKS}, not {value!r:.60}")
    order = checks.integer_array(name, value)
    if order.ndim != 1 or not order.size or np.asarray(value).dtype == bool:
        raise ValueError(f"{name} must be {_WHAT_WORKS}, not {value!r:.60}")
    missing = np.setdiff1d(np.arange(len(order)), order)
    if missing.size:
        raise ValueError(
            f"{name} must list each block row once, counting from 0, but {value!r:.60} lacks "
            f"{missing[0]}"
        )
    return tuple(order.tolist())
