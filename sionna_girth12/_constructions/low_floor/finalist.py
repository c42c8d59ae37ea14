"""What the searches for a low floor share with their callers: `Finalist`, and the objectives."""

from typing import Literal, NamedTuple, get_args

import numpy as np
import scipy.sparse as sp

from ..._code.code import Code, Labels, structure_of

#: The values of the argument `objective`.
Objective = Literal["girth", "floor"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


class Finalist(NamedTuple):
    """A code, and the error patterns by which a decoder can judge it.

    Attributes:
        code: The code.
        patterns: `[patterns, columns]`: the wrong bits of each, among the columns of the mother
            code's `pcm`, by descending harm. In a lift, each stands for all its cyclic shifts.
    """

    code: Code
    patterns: sp.csr_matrix

    @classmethod
    def without_patterns(cls, code: Code) -> "Finalist":
        """Return the only finalist of a search that had nothing to choose."""
        return cls(code, sp.csr_matrix((0, structure_of(code).mother.columns), dtype=np.int32))


def floor_labels(code: Code, **arguments: object) -> Labels:
    """Return the labels of the finalists that start from `code`. They record these arguments."""
    construction = code.construction | arguments | {"objective": "floor"}
    # These two describe the code from which the search started.
    construction.pop("command", None)
    construction.pop("singular_cycles", None)
    return {
        "name": f"{code.name} low floor",
        "punctured": code.punctured,
        "construction": construction,
    }
