"""Tell when a user's link function has changed, so that its counts do not mix with old ones."""

import functools
import hashlib
import inspect
from collections.abc import Iterator
from types import CodeType
from typing import Any

import numpy as np

from .._code import Code


def link_name(link: Any) -> str:
    """Its name, and a hash of its code and of what that uses from its own module."""
    function = link.func if isinstance(link, functools.partial) else link
    parts = _parts(link, getattr(function, "__module__", None), set())
    digest = hashlib.sha256("\n".join(parts).encode()).hexdigest()
    return f"{getattr(function, '__name__', type(function).__name__)}:{digest[:12]}"


def _parts(value: Any, home: str | None, seen: set[int]) -> Iterator[str]:
    inner: list[Any] = []
    if isinstance(value, str | bytes | int | float | complex | None):
        yield repr(value)
    elif isinstance(value, Code):
        yield value._digest
    elif hasattr(value, "__array__") and not isinstance(value, type):
        yield hashlib.sha256(np.asarray(value).tobytes()).hexdigest()
    elif id(value) in seen:
        return
    elif isinstance(value, tuple | list | set | frozenset):
        inner = list(value) if isinstance(value, tuple | list) else sorted(value, key=repr)
    elif isinstance(value, dict):
        inner = [part for item in value.items() for part in item]
    elif isinstance(value, functools.partial):
        inner = [value.func, value.args, value.keywords]
    elif isinstance(value, CodeType):
        inner = [value.co_code, value.co_consts, value.co_names]
    elif inspect.ismethod(value):
        inner = [value.__func__, value.__self__]
    elif hasattr(value, "__wrapped__"):
        inner = [value.__wrapped__]
    elif getattr(value, "__module__", None) != home:
        yield getattr(value, "__name__", type(value).__name__)
    elif inspect.isfunction(value):
        used = [value.__globals__[n] for n in _names(value.__code__) if n in value.__globals__]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        inner = [value.__code__, value.__defaults__, value.__kwdefaults__, *cells, *used]
    elif isinstance(value, type):
        members = [each for name, each in vars(value).items() if callable(each) or name[:1] != "_"]
        inner = [*value.__bases__, *members]
    else:
        inner = [type(value), getattr(value, "__dict__", None)]
    seen.add(id(value))
    for each in inner:
        yield from _parts(each, home, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
