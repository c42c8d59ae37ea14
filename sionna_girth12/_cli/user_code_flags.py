"""The flags that bring a user's own decoder or link into a study, and the loading of that code."""

import json
import runpy
import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from .._studies.decoder_arguments import without_none
from .._studies.user_code.user_decoder import takes_option
from .decoder_flags import given_options
from .shared_flags import option
from .study_flags import CHANNEL_PANEL

_PANEL = "Your own decoder"
#: The value of `--decoder` that stands for the built-in decoder.
_BUILT_IN = "builtin"
_CONSTANTS = {"none": None, "true": True, "false": False}

Decoder = Annotated[
    list[str] | None,
    option(
        "Your decoder, as FILE.py:FUNCTION or MODULE:FUNCTION. Repeat the flag to compare "
        f"several; {_BUILT_IN} names the built-in one.",
        _PANEL,
        metavar="FILE.py:FUNCTION",
    ),
]
DecoderOption = Annotated[
    list[str] | None,
    option(
        "An option of your decoder or link. A list such as rounds=10,50 gives a curve for each "
        "value.",
        _PANEL,
        metavar="NAME=VALUE",
    ),
]
Label = Annotated[
    list[str] | None, option("The curve's name. Give one for each --decoder.", _PANEL)
]
LinkId = Annotated[
    list[str] | None,
    option(
        "A name that identifies your decoder or link in a store, instead of a fingerprint of its "
        "code. Give one for each of your decoders.",
        _PANEL,
    ),
]
Link = Annotated[
    str | None, option("Your own link: FILE.py:FUNCTION or MODULE:FUNCTION.", CHANNEL_PANEL)
]


class UserCodeFlags(NamedTuple):
    """The values of the flags of these names. Those that a command lacks stay None."""

    decoder: list[str] | None
    decoder_option: list[str] | None
    label: list[str] | None
    link_id: list[str] | None
    link: str | None = None
    code: str | None = None


class StudyArguments(NamedTuple):
    """The keyword arguments of a study that select its decoders, and the files that were read."""

    keywords: dict[str, Any]
    files: list[Path]


def study_arguments(flags: Mapping[str, object], user_flags: UserCodeFlags) -> StudyArguments:
    """Load the user's code, and turn the flags of all decoders into arguments of a study.

    Args:
        flags: The parsed flags of the built-in decoder's options.
        user_flags: The flags that name the user's own code.
    """
    decoder, decoder_option, label, link_id, link, code = user_flags
    keywords = given_options(flags)
    own_options = _parse_options(decoder_option or [])
    loader = _Loader()
    if decoder:
        factories = [
            None if address == _BUILT_IN else loader.load("--decoder", address)
            for address in decoder
        ]
        keywords["decoders"] = _decoder_sets(factories, own_options, keywords, label, link_id)
    else:
        if own_options and not link:
            raise ValueError(
                "--decoder-option is for your own decoder or link: add --decoder or --link"
            )
        (only_label,) = _one_for_each("--label", label, 1)
        (only_id,) = _one_for_each("--link-id", link_id, 1)
        keywords |= without_none(label=only_label, link_id=only_id)
        if own_options:
            keywords["decoders"] = [own_options]
    if link:
        keywords["link"] = loader.load("--link", link)
    if code:
        keywords["code"] = loader.load("--code", code)
    return StudyArguments(keywords, loader.files)


def _decoder_sets(
    factories: list[Callable[..., object] | None],
    own_options: dict[str, list[object]],
    built_in_options: Mapping[str, object],
    labels: list[str] | None,
    link_ids: list[str] | None,
) -> list[dict[str, object]]:
    """Return a study's `decoders`, where None among the factories is the built-in decoder."""
    users = [factory for factory in factories if factory is not None]

    def is_taken(name: str) -> bool:
        return any(takes_option(factory, name) for factory in users)

    if own_options and not users:
        raise ValueError(
            f"--decoder-option is for your own decoder or link, not for --decoder {_BUILT_IN}"
        )
    remaining_ids = iter(_one_for_each("--link-id", link_ids, len(users)))
    sets = []
    for factory, label in zip(
        factories, _one_for_each("--label", labels, len(factories)), strict=True
    ):
        entry = without_none(decoder=factory, label=label)
        if factory is not None:
            entry |= without_none(link_id=next(remaining_ids))
            entry |= {  # An option that no decoder takes goes to all, and is refused there.
                name: values
                for name, values in own_options.items()
                if takes_option(factory, name) or not is_taken(name)
            }
        sets.append(entry)
    # A flag such as --cn-update that none of the user's decoders takes asks for the built-in one.
    if len(users) == len(factories) and not all(map(is_taken, built_in_options)):
        sets.append({})
    return sets


def _one_for_each(flag: str, values: list[str] | None, count: int) -> list[str | None]:
    if not values:
        return [None] * count
    if len(values) != count:
        raise ValueError(
            f"{flag} is given {len(values)} times, but must be given once for each decoder that "
            f"it applies to, which here is {count}"
        )
    return list(values)


def _parse_options(texts: list[str]) -> dict[str, list[object]]:
    """Parse texts NAME=VALUE,VALUE,... into the values of each name, one for each curve."""
    options: dict[str, list[object]] = {}
    for text in texts:
        name, _, values = text.partition("=")
        name = name.strip().replace("-", "_")
        if not name.isidentifier() or not values:
            raise ValueError(
                f"--decoder-option must be NAME=VALUE, such as rounds=50 or rounds=10,50, "
                f"not {text!r}"
            )
        try:
            parsed = json.loads(f"[{values}]")
        except ValueError:
            parsed = [_parse_value(value.strip()) for value in values.split(",")]
        options.setdefault(name, []).extend(parsed)
    return options


def _parse_value(text: str) -> object:
    """Return a number, a truth value or None if the text is one, and else the text."""
    for number_type in (int, float):
        try:
            return number_type(text)
        except ValueError:
            continue
    return _CONSTANTS.get(text.lower(), text)


class _Loader:
    """Runs or imports the user's code, each file once, and notes the files."""

    def __init__(self) -> None:
        self.files: list[Path] = []
        self._namespaces: dict[str, Mapping[str, Any]] = {}

    def load(self, flag: str, address: str) -> Callable[..., object]:
        """Return the function that FILE.py:FUNCTION or MODULE:FUNCTION names."""
        location, _, name = address.rpartition(":")
        if not location:
            raise ValueError(f"{flag} must be FILE.py:FUNCTION or MODULE:FUNCTION, not {address!r}")
        if location.endswith(".py"):
            function = self._run_file(flag, location).get(name)
            file = location
        else:
            module = import_module(location)
            function = getattr(module, name, None)
            file = getattr(module, "__file__", "")
        if function is None:
            raise ValueError(f"{location} has no function {name!r}")
        if file:
            self.files.append(Path(file))
        return function

    def _run_file(self, flag: str, location: str) -> Mapping[str, Any]:
        if location not in self._namespaces:
            # As under `python FILE.py`, the file can import its neighbours.
            sys.path.append(str(Path(location).resolve().parent))
            try:
                self._namespaces[location] = runpy.run_path(location)
            except OSError:
                raise
            except Exception as error:
                raise ValueError(
                    f"{flag}: running {location} raised {type(error).__name__}: {error}"
                ) from error
        return self._namespaces[location]
