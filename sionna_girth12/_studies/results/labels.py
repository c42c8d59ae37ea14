"""Label the curves of a study by their codes, and by the settings that set them apart."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..._channel.axes import AXES, PROBABILITY
from ..._channel.models import Awgn, channel_model
from ..._support.terminal_text import printable
from ..._support.user_warnings import warn_user
from .point import Point

#: How a setting is written in a label. Any other is written as name=value.
_TEMPLATES = {
    "num_iter": "{} iterations",
    "osd": "OSD order {}",
    "engine": "{} engine",
    "demapping": "{} demapping",
    "seed": "seed {}",
    "cn_update": "{}",
    "cn_schedule": "{}",
    "message_type": "{}",
    "modulation": "{}",
    "medium": "{}",
    "link": "{}",
    "axis": "over {}",
    "weights": "{}",
    "layer_order": "layer order {}",
    "list_size": "lists of {}",
    "quantization": "quantization {}",
}
#: How the name of a code from `nr_code` begins.
_NR_NAME_PREFIX = "5G NR ("
#: These options change a decoder so much that a label always names them.
_ALWAYS_NAMED = ("osd", "quantization", "weights")
MAX_LABEL_LENGTH = 200


def checked_label(label: object) -> str | None:
    """Return a user's `label=`, which is None or a text that is not blank."""
    if label is None:
        return None
    if not isinstance(label, str):
        raise TypeError(f"label must be a string that names one curve, not {label!r:.60}")
    if not label.strip() or len(label) > MAX_LABEL_LENGTH:
        raise ValueError(
            f"label must have 1 to {MAX_LABEL_LENGTH} characters and not be blank, "
            f"not {label!r:.60}"
        )
    return label


def warn_of_alias(first_name: str, other_name: str, where: str = "") -> None:
    """Warn if one code has two names, of which its curve takes the first."""
    if first_name != other_name:
        warn_user(
            f"{other_name!r} is the same code as {first_name!r}, so they are one curve, named "
            f"{first_name!r}{where}"
        )


def modulation_name(bits_per_symbol: int) -> str:
    """Return "BPSK", "QPSK", or a name such as "16-QAM"."""
    return {1: "BPSK", 2: "QPSK"}.get(bits_per_symbol, f"{2**bits_per_symbol}-QAM")


def curve_labels(points: Iterable[Point]) -> dict[str, str]:
    """Return a distinct label for each curve, by the curve's identifier.

    A curve that the user has labelled keeps that text. Curves that share one, as in a sweep, add
    what differs among them. Any other label names the code with its size, a user's decoder, the
    settings that differ among the curves, and those that a reader would not assume: another
    channel than AWGN, symbol demapping, OSD, quantization and trained weights.
    """
    curves = {point.curve: point for point in points}
    all_curves = _Comparison(list(curves.values()))
    labels: dict[str, str] = {}
    for curve, point in curves.items():
        if point.label is None:
            parts = all_curves.description(point)
        else:
            namesakes = [other for other in curves.values() if other.label == point.label]
            parts = [point.label, *_Comparison(namesakes).differences(point)]
        labels[curve] = numbered_if_taken(printable(", ".join(parts)), labels.values())
    return labels


def numbered_if_taken(label: str, taken: Iterable[str]) -> str:
    """Return `label`, with the first of " #2", " #3", ... that makes it differ from all `taken`."""
    taken = set(taken)
    numbered = (f"{label} #{number}" for number in range(2, len(taken) + 2))
    return next(text for text in (label, *numbered) if text not in taken)


class _Comparison:
    """Finds the settings that differ among some curves, each given by one of its points."""

    def __init__(self, curves: Sequence[Point]) -> None:
        simulated = [point for point in curves if point.source is None]
        values_by_setting: dict[str, set[str]] = defaultdict(set)
        for point in simulated:
            for name, value in _link_settings(point).items():
                values_by_setting[name].add(repr(value))
        self._link_settings = {
            name for name, values in values_by_setting.items() if len(values) > 1
        }
        if "medium" in values_by_setting:  # Beside a built-in link, a user's link is named.
            self._link_settings.add("link")

        # An option is compared only among the curves of one decoder, as its meaning depends on it.
        values_by_option: dict[tuple[str | None, str], set[str]] = defaultdict(set)
        for point in simulated:
            for name, value in point.decoder.items():
                values_by_option[point.user_decoder, name].add(repr(value))
        self._options = {key for key, values in values_by_option.items() if len(values) > 1}
        self._options |= _optional_options(simulated)
        self._has_several_decoders = len({point.user_decoder for point in simulated}) > 1
        if self._has_several_decoders:
            self._options.add((None, "cn_update"))
        self._has_several_codes = len({_code_with_size(point) for point in curves}) > 1
        self._interleaved_codes = {point.code for point in simulated if point.interleaved}

    def description(self, point: Point) -> list[str]:
        """Return the parts of the label of a curve to which the user has given none."""
        if point.source is not None:
            return [point.code] if point.source == "CSV" else [point.code, point.source]
        parts = [_code_with_size(point)]
        if point.user_decoder is not None:
            parts.append(point.user_decoder)
        parts += self._settings(point, with_unusual=True)
        if _lacks_interleaver(point, self._interleaved_codes):
            parts.append("no interleaver")
        return parts

    def differences(self, point: Point) -> list[str]:
        """Return only what sets a curve apart from the others."""
        parts = [_code_with_size(point)] if self._has_several_codes else []
        if self._has_several_decoders and point.user_decoder is not None:
            parts.append(point.user_decoder)
        return parts + self._settings(point, with_unusual=False)

    def _settings(self, point: Point, with_unusual: bool) -> list[str]:
        parts = []
        for name, value in point.decoder.items():
            is_built_in = point.user_decoder is None
            if is_built_in and name in _ALWAYS_NAMED and value is None:
                continue
            is_unusual = is_built_in and _is_unusual(point, name, value)
            if (point.user_decoder, name) in self._options or (with_unusual and is_unusual):
                parts.append(_phrase(name, value) if is_built_in else f"{name}={value}")
        for name, value in _link_settings(point).items():
            if name in self._link_settings or (with_unusual and _is_unusual(point, name, value)):
                parts.append(_phrase(name, value))
        return parts


def _optional_options(curves: Sequence[Point]) -> set[tuple[str | None, str]]:
    """Return the options that some curves of a decoder and rule have, and others leave unset."""
    names_by_rule: dict[tuple[str | None, str], list[set[str]]] = defaultdict(list)
    for point in curves:
        if point.link is None:
            rule = repr([point.decoder.get(name) for name in ("engine", "cn_update")])
            names_by_rule[point.user_decoder, rule].append(set(point.decoder))
    return {
        (user_decoder, name)
        for (user_decoder, _), names in names_by_rule.items()
        for name in set.union(*names) - set.intersection(*names)
        # A quantized decoder has no llr_max, which is no reason to name that of the others.
        if (user_decoder, name) != (None, "llr_max")
    }


def _code_with_size(point: Point) -> str:
    size = f"({point.n}, {point.k})"
    return point.code if size in point.code or point.source else f"{point.code} {size}"


def _phrase(name: str, value: object) -> str:
    return _TEMPLATES[name].format(value) if name in _TEMPLATES else f"{name}={value}"


def _link_settings(point: Point) -> dict[str, object]:
    """Return all but the decoder that a label may name. "medium" is the channel model's label."""
    settings: dict[str, object] = {}
    if point.channel is None:
        settings["link"] = point.link
    elif point.axis == PROBABILITY.name:
        settings["medium"] = channel_model(point.channel).label
    else:
        settings["modulation"] = modulation_name(point.num_bits_per_symbol)
        settings["medium"] = channel_model(point.channel).label
        settings["demapping"] = point.demapping
    if point.axis != PROBABILITY.name:
        settings["axis"] = AXES[point.axis].label
    return settings | {"seed": point.seed}


def _is_unusual(point: Point, name: str, value: object) -> bool:
    """Return whether a reader would not assume a setting, if the label were silent on it."""
    if name == "medium":
        return point.channel not in (None, Awgn.name)
    return name in _ALWAYS_NAMED or (name, value) == ("demapping", "symbol")


def _lacks_interleaver(point: Point, interleaved_codes: set[str]) -> bool:
    """Return whether a QAM curve has no bit interleaver, although a reader might assume one.

    Release 0.1.0 stored such counts for 5G NR. All that they tell of the code is its name.
    """
    has_one_elsewhere = point.code.startswith(_NR_NAME_PREFIX) or point.code in interleaved_codes
    return has_one_elsewhere and point.num_bits_per_symbol > 2 and not point.interleaved
