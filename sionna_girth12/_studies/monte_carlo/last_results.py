"""`last_results`: the counts of the latest `simulate`, also if it ended early."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..results.results import Results

_latest = Results()


def last_results() -> Results:
    """Return the counts of this process's latest `simulate`, even if Ctrl-C or an error ended it.

    Returns:
        The points that had counts when the study ended. The result is empty before the first study.
    """
    return _latest


@contextmanager
def remembering_results(results_so_far: Callable[[], Results]) -> Iterator[None]:
    """Save a study's counts for `last_results` when this context ends, in whichever way.

    An exception that ends it gets a note that says where the counts are.
    """
    global _latest
    try:
        yield
    except BaseException as error:
        if results_so_far():
            error.add_note("sionna_girth12.last_results() gives the counts so far")
        raise
    finally:
        _latest = results_so_far()
