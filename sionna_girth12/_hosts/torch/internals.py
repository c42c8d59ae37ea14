"""Every use of a private member of PyTorch or Sionna 2, each with what happens without it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

import torch
from sionna.phy import config

from ..optional_members import optional_member

_Block = TypeVar("_Block")

#: The module that flattens nested tuples and lists. Without it, a compiler unrolls our loops.
pytree = optional_member("torch.utils", "_pytree")
_is_functorch_tensor = optional_member("torch", "_C._functorch.is_functorch_wrapped_tensor")
_are_transforms_active = optional_member("torch", "_C._are_functorch_transforms_active")
_mark_static = optional_member("torch._dynamo", "mark_static")
_tracer_settings = optional_member("torch._dynamo", "config")

#: The attributes that a first call or a compilation leaves in a module, and that have no bearing
#: on its results. If one is renamed, a user's link only starts new counts in a result store.
INCIDENTAL_ATTRIBUTES = frozenset({"_built", "_old_shape_5g", "_compiled_call_impl"})


def is_transformed(values: torch.Tensor) -> bool:
    """Return whether a transform of `torch.func`, such as `vmap`, hides this tensor's values."""
    if _is_functorch_tensor is not None:
        return _is_functorch_tensor(values)
    try:
        values.untyped_storage()  # Such a tensor has no storage of its own.
    except (NotImplementedError, RuntimeError):
        return True
    return False


def is_in_transform() -> bool:
    """Return whether a transform of `torch.func` is running. If unknown, True costs speed."""
    return _are_transforms_active is None or _are_transforms_active()


def disable_donated_buffers() -> bool:
    """Stop backward graphs that are compiled from now on from reusing their inputs' memory.

    Returns:
        Whether PyTorch has that setting. Without it, the caller warns.
    """
    settings = optional_member("torch._functorch", "config")
    if not hasattr(settings, "donated_buffer"):
        return False
    settings.donated_buffer = False
    return True


def with_static_shape(table: torch.Tensor) -> torch.Tensor:
    """Return a table that `torch.compile` never takes for one of variable size.

    Without the mark, a second decoder in a process compiles and runs several times slower.
    """
    if _mark_static is not None:
        _mark_static(table)
    return table


@torch.compiler.assume_constant_result
def trace_floats_as_constants(enabled: bool) -> bool:
    """Say whether `torch.compile` takes Python floats as constants, and return the old setting.

    It runs while a graph is traced, and is not part of that graph. Without the setting, a decoder
    fails to compile after another that differs from it in a float option.
    """
    if not hasattr(_tracer_settings, "specialize_float"):
        return False
    was_enabled = _tracer_settings.specialize_float
    _tracer_settings.specialize_float = enabled
    return was_enabled


def uncompiled(module: torch.nn.Module) -> torch.nn.Module:
    """Return the module that `torch.compile` wrapped, or else `module` itself."""
    return getattr(module, "_orig_mod", module)


def has_hooks(module: torch.nn.Module) -> bool:
    """Return whether a module has hooks. If they are renamed, `accelerate` drops them."""
    return any(name.endswith("_hooks") and hooks for name, hooks in vars(module).items())


def mark_built(block: _Block) -> _Block:
    """Tell Sionna that a block's first call has nothing to build, and return the block.

    Sionna notes the first call in an attribute, and that change would make a model compile a
    second time. If the attribute is renamed, that second compilation is all that is lost.
    """
    vars(block)["_built"] = True
    return block


def set_device(block: object, device: str) -> None:
    """Change the device that a Sionna block reports and moves its inputs to.

    If the attribute is renamed, a block can be loaded only onto the device that it was saved on.
    """
    vars(block)["_device_str"] = device


@contextmanager
def restoring_sionna_config() -> Iterator[None]:
    """Afterwards restore Sionna's settings, with the generators that `config.seed` replaces."""
    before = dict(vars(config))
    try:
        yield
    finally:
        vars(config).update(before)
