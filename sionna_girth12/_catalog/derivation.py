"""From a base to a code: the lift and the field that a text form's options, or flags, ask for."""

from typing import NamedTuple, Protocol

from .._code.base_matrix import BaseMatrix, as_base_matrix
from .._code.code import Code
from .._constructions.design.selection import design_code
from .._constructions.lifting.lift import repeatable_lift
from .._constructions.low_floor.coefficients import low_floor_coefficients, low_floor_designs
from .._constructions.low_floor.finalist import Objective
from .._constructions.low_floor.lifts import low_floor_lifts
from .._constructions.nonbinary.coefficients import nonbinary_code


class _LiftFunction(Protocol):
    def __call__(
        self,
        base: BaseMatrix,
        girth: int,
        size: int | None,
        seed: int,
        *,
        prelift: int | None,
        objective: Objective,
    ) -> Code: ...


class _FieldFunction(Protocol):
    def __call__(self, base: Code, field: int, seed: int, *, objective: Objective) -> Code: ...


class Constructors(NamedTuple):
    """`lift` and `nonbinary_code`, with whatever limits and decoder the caller gives them."""

    lift: _LiftFunction
    nonbinary_code: _FieldFunction


def derived_code(
    base: Code | BaseMatrix,
    constructors: Constructors,
    objective: Objective,
    girth: int | None = None,
    size: int | None = None,
    field: int | None = None,
    seed: int = 0,
    prelift: int | None = None,
) -> Code:
    """Lift a base if a `girth` is given, and then give its edges coefficients in GF(`field`).

    `objective` is that of the last of these steps.
    """
    protograph = as_base_matrix(base)
    changes_field = field not in (None, protograph.pattern.field)
    if girth is not None:
        lift_objective: Objective = "girth" if changes_field else objective
        code = constructors.lift(
            protograph, girth, size, seed, prelift=prelift, objective=lift_objective
        )
    elif size is not None or prelift is not None:
        given = f"prelift={prelift}" if size is None else f"size={size}"
        raise ValueError(f"{given} asks for a lift, which needs a girth too")
    elif objective != "girth" and not changes_field:
        raise ValueError(
            f"the objective {objective!r} chooses shifts or coefficients, so {protograph.name} "
            "needs a girth or a new field with it; for a designed code, write "
            "design:K,N,objective=floor"
        )
    else:
        code = without_parallel_edges(base)
    if not changes_field:
        return code
    return constructors.nonbinary_code(code, field or 2, seed, objective=objective)


def without_parallel_edges(code: Code | BaseMatrix) -> Code:
    """Return a code, and refuse a protograph."""
    if isinstance(code, BaseMatrix):
        raise ValueError(
            f"{code.name} has parallel edges, and is not a code until it is lifted; give it a girth"
        )
    return code


def repeatable_design(
    k: int, n: int, objective: Objective, field: int | None = None, seed: int = 0
) -> Code:
    """Return what the public `design_code` does without a decoder."""
    code = design_code(k, n, field, seed)
    return code if objective == "girth" else low_floor_designs(code, seed)[0].code


def _repeatable_lift(
    base: BaseMatrix,
    girth: int,
    size: int | None,
    seed: int,
    *,
    prelift: int | None,
    objective: Objective,
) -> Code:
    code = repeatable_lift(base, girth, size, seed, prelift=prelift)
    return code if objective == "girth" else low_floor_lifts(code, girth, seed, 1.0)[0].code


def _repeatable_nonbinary_code(base: Code, field: int, seed: int, *, objective: Objective) -> Code:
    code = nonbinary_code(base, field, seed)
    return code if objective == "girth" else low_floor_coefficients(code, seed)[0].code


#: The constructors of text forms. They have no time limit and no decoder.
REPEATABLE = Constructors(_repeatable_lift, _repeatable_nonbinary_code)
