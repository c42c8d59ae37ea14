"""Read the settings of Sionna's `LDPC5GDecoder` and `LDPCBPDecoder`.

Sionna keeps most of them only in private attributes, which have the same names in 1.x and 2. A
decoder that lacks one of them is left in its place.
"""

from operator import attrgetter

import numpy as np

from .._tensors.transport.format import python_scalar

_MODULE = "sionna.phy.fec.ldpc.decoding"
_CLASSES = ("LDPC5GDecoder", "LDPCBPDecoder")
_RULE_OF_FUNCTION = {
    "cn_update_phi": "boxplus-phi",
    "cn_update_tanh": "boxplus",
    "cn_update_minsum": "minsum",
    "cn_update_offset_minsum": "offset-minsum",
}
#: The attributes that are an option's value as they are, by the option.
_COMMON_ATTRIBUTES = {
    "hard_out": "_hard_out",
    "num_iter": "num_iter",
    "llr_max": "llr_max",
    "return_state": "return_state",
}
_5G_ATTRIBUTES = {"return_infobits": "_return_infobits", "prune_pcm": "_prune_pcm"}


class NoFasterDecoder(Exception):
    """Our engines cannot do what a decoder does. The message says why."""


def is_sionna_decoder(value: object) -> bool:
    """Return whether this is one of the two decoders, or of a subclass."""
    return any(_is_sionnas(cls) for cls in type(value).__mro__)


def arguments_of(decoder: object) -> tuple[object, dict[str, object]]:
    """Return the `code` and the options of the `Decoder` that decodes as Sionna's does.

    Raises:
        NoFasterDecoder: If it runs code of the user's, or its settings cannot be read.
    """
    if not _is_sionnas(type(decoder)) or "call" in vars(decoder):
        raise NoFasterDecoder(
            "it is an instance of a subclass or has its own call method, whose behaviour is unknown"
        )
    try:
        return _read_arguments(decoder)
    except AttributeError as error:
        raise NoFasterDecoder(f"this version of Sionna hides its settings ({error})") from None


def _read_arguments(decoder: object) -> tuple[object, dict[str, object]]:
    def read(path: str) -> object:
        return attrgetter(path)(decoder)

    if read("_v2c_callbacks") or read("_c2v_callbacks"):
        raise NoFasterDecoder("it has callbacks, which only Sionna's engine runs")
    rule = _RULE_OF_FUNCTION.get(_name_in_sionna(read("_cn_update")))
    if rule is None or _name_in_sionna(read("_vn_update")) != "vn_update_sum":
        raise NoFasterDecoder("it has its own node update, which only Sionna's engine runs")

    is_5g = type(decoder).__name__ == "LDPC5GDecoder"
    attributes = _COMMON_ATTRIBUTES | (_5G_ATTRIBUTES if is_5g else {})
    options = {name: python_scalar(read(path)) for name, path in attributes.items()}
    options["cn_update"] = rule
    if read("_scheduling") != "flooding":
        if not is_5g or not _is_layered(read("_cn_schedule"), read("encoder.z"), read("num_cns")):
            raise NoFasterDecoder("it has its own schedule, which only Sionna's engine runs")
        options["cn_schedule"] = "layered"
    if getattr(decoder, "_harq_mode", False):  # Only Sionna 2 has it.
        options["harq_mode"] = True
    if is_5g:
        return read("encoder"), options
    return read("pcm"), options | {"return_infobits": False}


def _is_sionnas(cls: type) -> bool:
    return _name_in_sionna(cls) in _CLASSES


def _name_in_sionna(value: object) -> str:
    """Return the name of a function or class of Sionna's decoding module, and otherwise ""."""
    return getattr(value, "__name__", "") if getattr(value, "__module__", "") == _MODULE else ""


def _is_layered(schedule: object, lifting_size: object, num_checks: object) -> bool:
    """Return whether a schedule updates all rows of the base graph, one after another."""
    steps = np.asarray(schedule.tolist() if hasattr(schedule, "tolist") else schedule)
    in_order = np.array_equal(steps.ravel(), np.arange(steps.size))
    return in_order and (steps.shape[1], steps.size) == (lifting_size, num_checks)
