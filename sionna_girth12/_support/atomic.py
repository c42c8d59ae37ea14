"""Atomic file output: a write that fails leaves the old file intact.

The data goes to a temporary file in the same folder, which is renamed once it is complete.
"""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


def checked_path(path: object, name: str = "path") -> Path:
    """Return the argument called `name` as a `Path`, or raise TypeError."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a string or a Path, not {path!r:.60}")
    return Path(path)


def check_destination(path: object) -> Path:
    """Return `path` as a `Path`, or raise OSError if no file can be written there.

    Call this before a long computation, so that its result is not lost to a bad path.
    """
    path = checked_path(path)
    if path.is_dir():
        raise IsADirectoryError(f"cannot write {path}: it is a folder")
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(f"cannot write {path}: permission denied")
    if not is_stream(path):
        _check_folder(path)
    return path


def is_stream(path: Path) -> bool:
    """Return whether `path` is a pipe or a device, which is written to but never replaced."""
    return path.exists() and not path.is_file()


def _check_folder(path: Path) -> None:
    """Raise OSError unless a new file can be created in the folder of `path`.

    Even a writable file needs that, for the temporary file or for the journal of an SQLite store.
    """
    target = Path(os.path.realpath(path))
    if target.is_symlink():
        raise OSError(f"cannot write {path}: its symbolic links form a loop")
    folder = target.parent if path.is_symlink() else path.parent
    if not folder.is_dir():
        raise FileNotFoundError(f"cannot write {path}: there is no folder {folder}")
    temporary = _temporary_path(target)
    try:
        # Only a trial is conclusive: permission bits miss a read-only file system, for example.
        temporary.touch(exist_ok=False)
    except OSError as error:
        raise type(error)(
            f"cannot write {path}: no file can be created in the folder {target.parent}: "
            f"{error.strerror}"
        ) from None
    temporary.unlink()


def _temporary_path(target: Path) -> Path:
    """Return a random name for a hidden file in the folder of `target`."""
    return target.with_name(f".{secrets.token_hex(8)}.part")


@contextmanager
def replacing(path: object) -> Iterator[IO[bytes]]:
    """Yield a binary file that replaces `path` when the `with` block ends without an error.

    The new file gets the permissions of the old one, and a symbolic link is followed. A pipe or a
    device is written to directly.
    """
    path = check_destination(path)
    if is_stream(path):
        with path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    temporary = _temporary_path(target)
    try:
        with temporary.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise type(error)(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        temporary.unlink(missing_ok=True)
