"""Expand a study's `decoders`, `decoder`, `label`, `link_id` and options to single decoders."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import NamedTuple

from .._decoding.options import StudyOptions, options_of, sweep_values, without_unused
from .block_settings import BlockSettings, decoder_block_settings
from .results.labels import checked_label
from .results.point import DecoderArguments
from .user_code.tensor_decoder import is_tensor_decoder
from .user_code.user_decoder import CALLING_CONVENTION, DecoderFactory, names_option, takes_option

_MAX_LINK_ID_LENGTH = 200


class DecoderEntry(NamedTuple):
    """One entry of `decoders` on top of the study's own arguments. Its options may be lists.

    Attributes:
        options: The decoder options that reach it.
        factory: The user's decoder, or None for a built-in one and for a user's link.
        block: The settings of our own block that was given as `decoder`, if one was.
        label: The name of its curves, if given.
        link_id: The identity of the user's decoder, if given.
    """

    options: DecoderArguments
    factory: DecoderFactory | None = None
    block: BlockSettings | None = None
    label: str | None = None
    link_id: str | None = None


def without_none(**arguments: object) -> DecoderArguments:
    """Return those of the arguments that are not None."""
    return {name: value for name, value in arguments.items() if value is not None}


def checked_link_id(link_id: object) -> str | None:
    if link_id is None:
        return None
    if not isinstance(link_id, str):
        raise TypeError(f"link_id must be a string, such as 'gdbf-v2', not {link_id!r:.60}")
    if not link_id.strip() or len(link_id) > _MAX_LINK_ID_LENGTH or not link_id.isprintable():
        raise ValueError(
            f"link_id must be 1 to {_MAX_LINK_ID_LENGTH} printable characters, not {link_id!r:.60}"
        )
    return link_id


def link_entries(
    link: Callable[..., object],
    decoders: Iterable[Mapping[str, object]] | None,
    shared: DecoderArguments,
) -> list[DecoderEntry]:
    """Return the sets of options for a user's link, which gets every option but `label`."""
    entries = []
    for own in _checked_decoders(decoders):
        options = shared | dict(own)
        if any(callable(value) for value in sweep_values("decoder", options.get("decoder"))):
            raise ValueError(
                "link= does its own decoding, so decoder= has no effect on it; give only one"
            )
        # A link that has a parameter `label` gets it, as it did before curves had labels.
        label = None if names_option(link, "label") else checked_label(options.pop("label", None))
        entries.append(DecoderEntry(options, label=label))
    return entries


def decoder_entries(
    decoders: Iterable[Mapping[str, object]] | None, shared: DecoderArguments
) -> list[DecoderEntry]:
    """Return an entry for each built-in decoder and each user's decoder.

    An option in `shared` goes to the decoders that take it. One that none of them takes goes to
    all, so that their checks refuse it.
    """
    drafts = []
    for own in _checked_decoders(decoders):
        arguments = shared | dict(own)
        for decoder in _sweep_of("decoder", arguments.get("decoder")):
            entry = _entry_for(decoder, arguments)
            if own.get("link_id") is not None and decoder is None:
                raise _useless_link_id(own["link_id"])
            drafts.append((entry, own))
    if shared.get("link_id") is not None and all(entry.link_id is None for entry, _ in drafts):
        raise _useless_link_id(shared["link_id"])
    _require_distinct_link_ids([entry for entry, _ in drafts])

    taken = {name for name in shared if any(_takes(entry, name) for entry, _ in drafts)}
    entries = []
    for entry, own in drafts:
        options = {
            name: value
            for name, value in entry.options.items()
            if name in own or name not in taken or _takes(entry, name)
        }
        entries.append(entry._replace(options=options))
    return entries


def expand_lists(entries: list[DecoderEntry]) -> list[DecoderEntry]:
    """Replace each entry by one for each combination of the values in its lists."""
    expanded = []
    for entry in entries:
        choices = [_sweep_of(name, value) for name, value in entry.options.items()]
        for values in product(*choices):
            expanded.append(entry._replace(options=dict(zip(entry.options, values, strict=True))))

    # In a sweep, an option goes only to the curves on which it has an effect: `offset` to the rules
    # that have one. If it has none on any, it stays, so that the check of the options refuses it.
    def used_options(entry: DecoderEntry) -> DecoderArguments:
        return entry.options if entry.factory is not None else without_unused(entry.options)

    used_names = {name for entry in expanded for name in used_options(entry)}
    return [
        entry._replace(
            options={
                name: value
                for name, value in entry.options.items()
                if name in used_options(entry) or name not in used_names
            }
        )
        for entry in expanded
    ]


def _checked_decoders(
    decoders: Iterable[Mapping[str, object]] | None,
) -> list[Mapping[str, object]]:
    if decoders is None:
        return [{}]
    option_sets = list(decoders) if isinstance(decoders, Iterable) else []
    if not option_sets or not all(isinstance(options, Mapping) for options in option_sets):
        raise TypeError(
            "decoders must be a list of dictionaries of options, such as "
            f"[{{'num_iter': 5}}, {{'decoder': mine}}], not {decoders!r:.60}"
        )
    return option_sets


def _entry_for(decoder: object, arguments: DecoderArguments) -> DecoderEntry:
    options = dict(arguments)
    options.pop("decoder", None)
    label = checked_label(options.pop("label", None))
    link_id = checked_link_id(options.pop("link_id", None))
    if decoder is None:
        return DecoderEntry(options, label=label)
    if not callable(decoder):
        raise TypeError(
            f"decoder must be a function or a decoder block, not {decoder!r:.60}: "
            f"{CALLING_CONVENTION}. A built-in rule is chosen by cn_update"
        )
    block = decoder_block_settings(decoder) if is_tensor_decoder(decoder) else None
    # Our own block runs on the native engine where that decodes alike, unless it is given a name.
    is_rebuilt = block is not None and block.black_box is None and link_id is None
    return DecoderEntry(options, None if is_rebuilt else decoder, block, label, link_id)


def _takes(entry: DecoderEntry, name: str) -> bool:
    if entry.factory is None:
        return name in options_of(StudyOptions)
    return takes_option(entry.factory, name)


def _useless_link_id(link_id: object) -> ValueError:
    return ValueError(
        f"link_id={link_id!r} names a decoder or a link of your own, but none is given together "
        "with it; a built-in decoder is identified by its options"
    )


def _require_distinct_link_ids(entries: list[DecoderEntry]) -> None:
    """Refuse one identity for two decoders, whose counts would be taken for each other's."""
    factories: dict[str, DecoderFactory | None] = {}
    for entry in entries:
        if entry.link_id and factories.setdefault(entry.link_id, entry.factory) != entry.factory:
            raise ValueError(
                f"link_id={entry.link_id!r} is given to two different decoders; give each its own, "
                "as a key in decoders"
            )


def _sweep_of(name: str, value: object) -> list[object]:
    values = sweep_values(name, value)
    if not values:
        raise ValueError(f"a list of decoder options is empty: {name}={value!r}")
    return values
