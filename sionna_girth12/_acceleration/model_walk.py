"""Visit the parts of a user's model, and replace some of them wherever the model refers to them."""

import logging
from collections.abc import Callable, Iterator
from functools import partial
from types import FunctionType, MemberDescriptorType, MethodType, ModuleType

from .framework import Framework

#: Takes a part and its path. Returns what is to stand there, or None to have the part searched.
Visitor = Callable[[object, str], object | None]

_LEAVES = (str, bytes, int, float, complex, type, ModuleType, logging.Logger, type(None))
#: The objects of these packages hold no decoder, but may hold very many other objects.
_DATA_PACKAGES = ("matplotlib", "numba", "numpy", "pandas", "scipy")
#: TensorFlow's notes for checkpoints, and Keras's links to the other models that share a layer.
_SKIPPED_PREFIXES = ("_self_", "_inbound_nodes", "_outbound_nodes")


class ModelWalk:
    """One depth-first pass over attributes, lists, tuples, dictionaries and closures.

    It reads what objects store, and so runs no property. Global variables are not part of a model.
    """

    def __init__(self, framework: Framework, visitor: Visitor) -> None:
        self._framework = framework
        self._visitor = visitor
        #: By `id`: each part that was reached, which keeps its `id` in use, and its replacement.
        self._seen: dict[int, tuple[object, object]] = {}

    def __call__(self, part: object, path: str) -> object:
        """Search a part, and return it, or else what its owner must store in its place."""
        is_data = str(type(part).__module__).partition(".")[0] in _DATA_PACKAGES
        if is_data or isinstance(part, _LEAVES) or self._framework.is_opaque(part):
            return part
        if id(part) not in self._seen:
            self._seen[id(part)] = (part, part)
            replacement = self._visitor(part, path)
            if replacement is None:
                replacement = self._search(part, path)
            self._seen[id(part)] = (part, replacement)
        return self._seen[id(part)][1]

    def _search(self, part: object, path: str) -> object:
        if isinstance(part, list | tuple):
            return self._search_sequence(part, path)
        if isinstance(part, dict):
            for key, value in list(part.items()):
                if (new_value := self(value, f"{path}[{key!r}]")) is not value:
                    part[key] = new_value
        elif isinstance(part, MethodType):
            if (owner := self(part.__self__, path)) is not part.__self__:
                return getattr(owner, part.__name__)
        elif isinstance(part, partial):
            return self._search_partial(part, path)
        elif isinstance(part, FunctionType):
            self._search_closure(part, path)
        else:
            self._search_attributes(part, path)
        return part

    def _search_sequence(self, items: list[object] | tuple[object, ...], path: str) -> object:
        new_items = [self(item, f"{path}[{index}]") for index, item in enumerate(items)]
        if all(new is old for new, old in zip(new_items, items, strict=True)):
            return items
        if isinstance(items, tuple):
            return getattr(items, "_make", tuple)(new_items)  # A named tuple keeps its class.
        if self._framework.must_be_rebuilt(items):
            return new_items
        for index, item in enumerate(new_items):
            items[index] = item
        return items

    def _search_partial(self, function: partial[object], path: str) -> object:
        self(function.keywords, f"{path}.keywords")
        callee = self(function.func, f"{path}.func")
        arguments = self(function.args, f"{path}.args")
        if callee is function.func and arguments is function.args:
            return function
        assert callable(callee) and isinstance(arguments, tuple)
        return partial(callee, *arguments, **function.keywords)

    def _search_closure(self, function: FunctionType, path: str) -> None:
        names = function.__code__.co_freevars
        for name, cell in zip(names, function.__closure__ or (), strict=True):
            try:
                value = cell.cell_contents
            except ValueError:  # The variable has no value yet.
                continue
            if (new_value := self(value, f"{path}.{name}")) is not value:
                cell.cell_contents = new_value

    def _search_attributes(self, owner: object, path: str) -> None:
        for name, value in list(_stored_attributes(owner)):
            if name.startswith(_SKIPPED_PREFIXES):
                continue
            if (new_value := self(value, f"{path}.{name}")) is not value:
                try:
                    setattr(owner, name, new_value)
                except AttributeError:  # A frozen dataclass.
                    object.__setattr__(owner, name, new_value)


def _stored_attributes(owner: object) -> Iterator[tuple[str, object]]:
    """Yield the entries of `__dict__` and `__slots__`, with PyTorch's submodules among them."""
    for name, value in getattr(owner, "__dict__", {}).items():
        if name == "_modules" and isinstance(value, dict):
            yield from value.items()
        else:
            yield name, value
    for cls in type(owner).__mro__:
        for name, member in vars(cls).items() if "__slots__" in vars(cls) else ():
            if isinstance(member, MemberDescriptorType) and hasattr(owner, name):
                yield name, getattr(owner, name)
