"""Check that a command's output files overwrite neither its inputs, each other, nor results."""

import os
import sys
from collections.abc import Iterable, Mapping
from itertools import combinations, count
from pathlib import Path

from .._support.atomic import check_destination, is_stream


def check_outputs(
    outputs: Mapping[str, Path | None], inputs: Iterable[Path], as_json: bool
) -> None:
    """Refuse, before any work, an output file that cannot be written or would destroy data.

    Args:
        outputs: The path that each flag names, or None if the flag was not given.
        inputs: The files that the command reads. Those that do not exist are ignored.
        as_json: Whether the command prints JSON, and so needs standard output for itself.
    """
    given = {flag: check_destination(path) for flag, path in outputs.items() if path is not None}
    for flag, path in given.items():
        if as_json and _is_standard_output(path):
            raise ValueError(f"{flag} {path} is standard output, which --json needs for itself")
        if path.is_file() and path.stat().st_size and _is_standard_output(path):
            raise ValueError(
                f"{flag} {path} would destroy the file that standard output is appended to"
            )
    files = {flag: path for flag, path in given.items() if not is_stream(path)}
    for source in filter(os.path.exists, inputs):
        for flag, path in files.items():
            if same_file(path, source):
                raise ValueError(f"{flag} {path} would destroy the input {source}")
    for (flag, path), (other_flag, other) in combinations(files.items(), 2):
        if same_file(path, other):
            raise ValueError(
                f"{flag} {path} and {other_flag} {other} are the same file; each would destroy "
                "the other"
            )


def same_file(first: Path, second: Path) -> bool:
    """Return whether two paths name one file, through any links, even if it does not exist yet."""
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def _is_standard_output(path: Path) -> bool:
    """Return whether standard output goes to this file, which is not the null device."""
    try:
        is_same = os.path.samestat(path.stat(), os.fstat(sys.stdout.fileno()))
    except OSError:
        return False
    return is_same and not same_file(path, Path(os.devnull))


def path_for_partial_results(path: Path | None) -> Path | None:
    """Return `path`, or if a file is there, an unused name such as out.partial-1.csv beside it.

    The results of an unfinished study must not replace those of an earlier, complete one.
    """
    if path is None or not path.is_file():
        return path
    names = (path.with_stem(f"{path.stem}.partial-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))
