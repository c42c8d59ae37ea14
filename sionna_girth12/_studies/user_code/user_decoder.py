"""`UserDecoder`: a user's `decoder=` with its options, as a study names it and ships it."""

import inspect
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from ..results.point import DecoderArguments
from .fingerprint import callable_name, fingerprint
from .portable import Portable
from .tensor_decoder import is_tensor_decoder

#: The user's `decoder=`. It is called as `(code, **options)` and returns `decode(logits)`, or it
#: is a block or layer, which takes the logits itself.
DecoderFactory: TypeAlias = Callable[..., object]

_KEYWORD_KINDS = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
_NAMES_OF_LOGITS = ("logits", "llr", "llrs", "llr_ch")
#: How the calls of a user's decoder go, for error messages.
CALLING_CONVENTION = "decoder(code, **options) must return a function decode(logits)"


@dataclass(frozen=True, eq=False)
class UserDecoder:
    """A user's decoder with one value for each of its options. Picklable.

    Attributes:
        name: Its name in tables.
        identity: Its fingerprint, or the user's `link_id`. It does not cover the options.
        options: Its options as JSON values. Any other value is replaced by a fingerprint.
        factory: The user's function or block.
        arguments: Its options as they were given.
    """

    name: str
    identity: str
    options: DecoderArguments
    factory: Portable[DecoderFactory]
    arguments: Portable[DecoderArguments]

    @classmethod
    def checked(
        cls, factory: DecoderFactory, options: DecoderArguments, link_id: str | None, stored: bool
    ) -> Self:
        """Check that the decoder takes these options, and work out its identity.

        Args:
            factory: The argument `decoder`.
            options: One value for each option that is given to it.
            link_id: The identity that the user gave it, if any.
            stored: Whether the study has a store, which needs an identity that lasts.

        Raises:
            TypeError: If it cannot be called with a code and these options.
        """
        name = callable_name(factory)
        _require_accepted(factory, name, options)
        return cls(
            name=name if link_id in (None, name) else f"{name} ({link_id})",
            identity=link_id or f"{name}:{fingerprint(factory, 'decoder', stored)}",
            options={option: _described(value, stored) for option, value in options.items()},
            factory=Portable(factory),
            arguments=Portable(options),
        )


def takes_option(factory: DecoderFactory, name: str) -> bool:
    """Return whether a user's decoder accepts an option of this name. A block accepts none."""
    if is_tensor_decoder(factory):
        return False
    parameters = _parameters(factory)
    if parameters is None or any(entry.kind is entry.VAR_KEYWORD for entry in parameters):
        return True
    return names_option(factory, name)


def names_option(factory: Callable[..., object], name: str) -> bool:
    """Return whether a user's decoder or link has a parameter of this name, after the code."""
    parameters = _parameters(factory) or []
    return any(entry.name == name and entry.kind in _KEYWORD_KINDS for entry in parameters[1:])


def _parameters(factory: Callable[..., object]) -> list[inspect.Parameter] | None:
    """Return a callable's parameters, or None if it does not tell them, as compiled code may."""
    try:
        return list(inspect.signature(factory).parameters.values())
    except (TypeError, ValueError):
        return None


def _require_accepted(factory: DecoderFactory, name: str, options: Mapping[str, object]) -> None:
    if is_tensor_decoder(factory):
        if options:
            raise TypeError(
                f"the decoder {name} is used as it is, so {', '.join(options)} cannot be applied "
                "to it; set that in the block, or give a function that builds the block"
            )
        return
    parameters = _parameters(factory)
    if parameters is None:
        return
    signature = inspect.Signature(parameters)
    if parameters and parameters[0].name in _NAMES_OF_LOGITS:
        raise TypeError(
            f"the decoder {name}{signature} seems to take the logits, but {CALLING_CONVENTION}; "
            "give decoder=lambda code: decode"
        )
    try:
        signature.bind("code", **options)
    except TypeError as error:
        raise TypeError(
            f"the decoder {name}{signature} cannot be called with a code and its options: "
            f"{error}. {CALLING_CONVENTION}"
        ) from None


def _described(value: object, stored: bool) -> object:
    """Return an option's value as a store gives it back, or a text that stands for it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return repr(value)
    try:
        return json.loads(json.dumps(value, allow_nan=False, sort_keys=True))
    except (TypeError, ValueError):
        return f"{callable_name(value)}:{fingerprint(value, 'decoder', stored)}"
