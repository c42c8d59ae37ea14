"""Read the format of Sionna's own `TBEncoder`, so that our decoder can take its place.

Sionna keeps most arguments only in private attributes, which have the same names in 1.x and 2.
"""

from operator import attrgetter

from .format import TransportFormat, checked_format
from .layout import TransportLayout

_ARGUMENTS = (
    "target_tb_size",
    "num_coded_bits",
    "target_coderate",
    "num_bits_per_symbol",
    "num_layers",
    "n_rnti",
    "n_id",
    "channel_type",
    "codeword_index",
    "use_scrambler",
)
#: The base graph that has this many block columns for the message.
_BASE_GRAPH_OF_WIDTH = {22: 1, 10: 2}


def layout_of_sionna_encoder(encoder: object) -> TransportLayout:
    """Return the layout of what Sionna's `TBEncoder` sends, on the base graph that it chose.

    Raises:
        TypeError: If `encoder` is something else, or its attributes have been renamed.
        ValueError: If it drops information bits, as Sionna 2 does for some sizes.
    """
    try:
        arguments = {name: getattr(encoder, f"_{name}") for name in _ARGUMENTS}
        tb_size, message_columns, lifting_size = attrgetter(
            "tb_size", "ldpc_encoder.k_ldpc", "ldpc_encoder.z"
        )(encoder)
    except AttributeError:
        raise TypeError(
            f"encoder must be a TBEncoder of sionna_girth12.nr or of Sionna, not {encoder!r:.60}"
        ) from None
    transport_format: TransportFormat = checked_format(**arguments)
    base_graph = _BASE_GRAPH_OF_WIDTH[message_columns // lifting_size]
    if tb_size < transport_format.target_tb_size:
        raise ValueError(
            f"this encoder sends only {tb_size} of its {transport_format.target_tb_size} bits; "
            f"give it target_tb_size={tb_size}, or use sionna_girth12.nr.TBEncoder"
        )
    return TransportLayout(transport_format._replace(base_graph=base_graph))
