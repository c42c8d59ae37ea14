"""Fingerprint a user's link or decoder, so that a changed one never extends stored counts."""

import functools
import hashlib
import os
import secrets
from pathlib import Path, PurePath

import numpy as np

from ..._code.code import Code, structure_of
from ..._support.user_warnings import warn_user
from .object_graph import Opaque, reachable

#: Part of every fingerprint. Raise it when a change alters how users' links are seeded. Counts
#: from before it existed may hold repeated noise: they stay readable, but no link matches them.
LINK_SCHEME = 2


def link_name(link: object, stored: bool) -> str:
    """Return "name:hash" for a user's link. See `fingerprint`."""
    return f"{callable_name(link)}:{fingerprint(link, 'link', stored)}"


def callable_name(value: object) -> str:
    """Return the name of a function or a class, or that of another object's class."""
    function = value.func if isinstance(value, functools.partial) else value
    return getattr(function, "__name__", type(function).__name__)


def fingerprint(root: object, kind: str, stored: bool) -> str:
    """Return a short hash of every object that `root` can reach.

    If the state of one of them cannot be read, the hash is random, so `root` is always new.

    Args:
        root: A user's link or decoder, or the value of one of its options.
        kind: "link" or "decoder", for the warning.
        stored: Whether the study has a store, in which case a random hash gets a warning.
    """
    digest = hashlib.sha256(f"scheme {LINK_SCHEME}".encode())
    unreadable = []
    for value, num_parts in reachable(root):
        digest.update(f"{type(value).__name__} {num_parts} {_content(value)}\n".encode())
        if isinstance(value, Opaque):
            unreadable.append(value.description)
    if unreadable:
        digest.update(secrets.token_bytes())
    if unreadable and stored:
        warn_user(
            f"the {kind} uses {unreadable[0]}, whose state cannot be read, so it starts new "
            "counts in the store each time. To resume from old counts, create that inside the "
            f"{kind} function, or identify it with link_id"
        )
    return digest.hexdigest()[:12]


def _content(value: object) -> str:
    """Return a text for the data that an object holds itself, apart from the objects in it."""
    if isinstance(value, Code):
        return f"{structure_of(value).digest} {_content(value.info_positions)}"
    if isinstance(value, np.ndarray | np.generic):
        data = b"" if value.dtype.hasobject else value.tobytes()
        return f"{value.dtype} {value.shape} {hashlib.sha256(data).hexdigest()}"
    if isinstance(value, str | PurePath):
        return f"{value!r} {_file_digest(value)}"
    if isinstance(value, bytes | int | float | complex):
        return repr(value)
    return ""


def _file_digest(name: str | PurePath) -> str:
    """Hash the file that a text names, which may be the link's data. A .log file is left out."""
    if not os.path.isfile(name) or Path(name).suffix == ".log":  # noqa: PTH113 - never raises
        return ""
    try:
        with Path(name).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""
