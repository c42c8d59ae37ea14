"""`lift`: a quasi-cyclic lift of a base matrix that has a given girth, in one step or in two.

One step of circulants is enough up to `max_lift_girth` of the base. Past that, a protograph with
parallel edges is first pre-lifted by a small factor of the size.
"""

from __future__ import annotations

from numpy.typing import ArrayLike

from ..._analysis.lift_girth import allows_girth, unavoidable_cycle
from ..._code.base_matrix import BaseMatrix, as_base_matrix
from ..._code.code import Code, CodeLike
from ..._support import checks
from ..._support.errors import NoSuchCode, SearchGaveUp
from ..._support.progress import Deadline
from ..._support.user_warnings import warn_user
from .circulant_lift import LiftRequest, circulant_lift, max_lift_size, min_lift_size
from .prelift import MAX_PRELIFT, prelift_factors, prelifted
from .size_search import WORK_LIMIT, SearchLimits

MAX_GIRTH = 200
#: Where `lift` chooses the pre-lift, it searches for shifts with at most this many factors.
_MAX_SEARCHES = 2


def lift(
    base: CodeLike | BaseMatrix,
    girth: int,
    size: int | None = None,
    seed: int = 0,
    *,
    punctured: ArrayLike = (),
    prelift: int | None = None,
    effort: float = 1.0,
    time_limit: float | None = 60.0,
    catalogue: bool = True,
    progress: bool = False,
) -> Code:
    """Return a quasi-cyclic lift that has at least this girth, with `objective="girth"`.

    The public function of this name, in `_optimization/floor/`, documents the arguments.
    """
    limits = SearchLimits(checks.positive("effort", effort, 1e6), Deadline(time_limit))
    protograph = as_base_matrix(base).with_punctured(punctured)
    request = _checked_request(girth, seed, limits, catalogue, progress)
    code = _find_lift(protograph, size, prelift, request)
    if limits.deadline.stopped_search:
        warn_user(
            f"the time limit of {limits.deadline.seconds:g} s cut the search short at "
            f"{code.name}, so another run may give another code; save this one, or pass "
            "time_limit=None"
        )
    return code


def repeatable_lift(
    base: Code | BaseMatrix, girth: int, size: int | None, seed: int, *, prelift: int | None = None
) -> Code:
    """Return `lift` at its defaults, but with a limit on work in place of the time limit."""
    limits = SearchLimits(1.0, Deadline(None), WORK_LIMIT)
    request = _checked_request(girth, seed, limits, catalogue=True, progress=False)
    return _find_lift(as_base_matrix(base), size, prelift, request)


def _checked_request(
    girth: int, seed: int, limits: SearchLimits, catalogue: bool, progress: bool
) -> LiftRequest:
    girth = checks.integer("girth", girth, 4, MAX_GIRTH)
    if girth % 2:
        raise ValueError(f"girth must be even, as the cycles of a Tanner graph are, not {girth}")
    catalogue = checks.flag("catalogue", catalogue)
    return LiftRequest(girth, checks.seed(seed), limits, catalogue, progress)


def _find_lift(
    base: BaseMatrix, size: int | None, prelift: int | None, request: LiftRequest
) -> Code:
    """Check the size and the pre-lift, and return the lift with the first factor that serves."""
    max_size = max_lift_size(base)
    if size is not None:
        size = checks.integer(f"size, for a lift of {base.name},", size, 1, max_size)
    factors = _factors_to_try(base, request.girth, size, prelift)
    if factors == [1]:
        return circulant_lift(base, size, request)

    min_lift_size(base, request.girth, size)  # The Moore bound holds for the whole factor.
    failures: list[SearchGaveUp] = []
    for factor in factors:
        try:
            if code := _lift_with_factor(base, size, factor, request):
                return code
        except SearchGaveUp as failure:
            failures.append(failure)
        if len(failures) == _MAX_SEARCHES or request.limits.deadline.expired():
            break
    if failures:
        raise failures[0]
    if request.limits.deadline.stopped_search:
        cause = f"within the time limit of {request.limits.deadline.seconds:g} s: raise time_limit"
    else:
        tried = ", ".join(map(str, factors)) if len(factors) < 10 else f"up to {MAX_PRELIFT}"
        cause = f"by a factor of {tried}: ask for a lower girth, or another size or prelift"
    raise SearchGaveUp(f"found no pre-lift of {base.name} for girth {request.girth} {cause}")


def _factors_to_try(
    base: BaseMatrix, girth: int, size: int | None, prelift: int | None
) -> list[int]:
    """Return the factors of the pre-lifts to try in turn, where 1 is none. Refuse if none serve."""
    if prelift is not None:
        prelift = checks.integer("prelift", prelift, 1, MAX_PRELIFT)
        if size is not None and size % prelift:
            raise ValueError(
                f"prelift must divide size, which is the total lifting factor, but {prelift} does "
                f"not divide {size}"
            )
        if prelift > 1:
            return [prelift]
    may_prelift = prelift is None and base.has_parallel_edges
    factors = prelift_factors(base, size) if may_prelift else []
    if allows_girth(base, girth):
        return [1, *factors]
    if factors:
        return factors

    max_girth, cause = unavoidable_cycle(base)
    if may_prelift:
        remedy = f"a size that has a factor from 2 to {MAX_PRELIFT} for a pre-lift, unlike {size}"
    else:
        remedy = "a pre-lift, such as prelift=3"
    raise NoSuchCode(
        f"no lift of {base.name} has girth {girth} in one step: it has {cause}, which close a "
        f"cycle of length {max_girth} whatever the shifts; ask for {max_girth} or less, or for "
        f"{remedy}"
    )


def _lift_with_factor(
    base: BaseMatrix, size: int | None, factor: int, request: LiftRequest
) -> Code | None:
    """Return a lift after a pre-lift by `factor`, or None if that rules out the girth or size."""
    if factor == 1:
        return circulant_lift(base, size, request)
    first_lift = prelifted(base, factor, request.girth, request.seed)
    if first_lift is None:
        return None
    try:
        code = circulant_lift(first_lift, None if size is None else size // factor, request)
    except NoSuchCode:  # The Moore bound is higher for this pre-lift than for the base.
        return None
    construction = code.construction
    construction["base"] = base.pattern.construction or base.name
    construction["size"] *= factor
    return code.replace(construction={**construction, "seed": request.seed, "prelift": factor})
