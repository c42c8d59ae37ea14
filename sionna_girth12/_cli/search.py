"""`girth12 search`: run the paper's exhaustive search for a cycle code of girth 12."""

from typing import Annotated

from typer import Argument

from .._constructions.paper.vector_search import search_vector
from .._support.errors import NoSuchCode, SearchGaveUp
from .printing import print_json
from .shared_flags import Json, option

_NONE_EXISTS_STATUS = 3
_GAVE_UP_STATUS = 4


def run(
    t: Annotated[int, Argument(help="The row weight.")],
    m: Annotated[
        int | None,
        option("Try only this board size, which is the number of checks.", None, "--m", "-m"),
    ] = None,
    time_limit: Annotated[float | None, option("Give up after this many seconds.")] = None,
    as_json: Json = False,
) -> None:
    """Find a girth-12 vector v by the paper's exhaustive search.

    The exit status is 3 if none exists, and 4 if the search gave up.
    """
    try:
        m, v = search_vector(t, m, time_limit=time_limit, progress=True)
    except (NoSuchCode, SearchGaveUp) as error:
        none_exists = isinstance(error, NoSuchCode)
        if as_json:
            print_json({"t": t, "m": m, "outcome": "none exists" if none_exists else "gave up"})
        status = _NONE_EXISTS_STATUS if none_exists else _GAVE_UP_STATUS
        # `main` prints the error's message, and exits with this status.
        error.exit_code = status  # type: ignore[union-attr]
        raise

    n = t * m // 2  # The code has m checks of degree t, and each bit is on two of them.
    if as_json:
        print_json({"t": t, "m": m, "outcome": "found", "v": v, "n": n})
    else:
        print(f"t = {t}: m = {m}, n = {n}, v = {v}")
