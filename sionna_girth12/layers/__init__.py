"""Keras 3 layers. Import this module before you load a model that holds them."""

from .._host import require_sionna

require_sionna()

from ._channel import AWGNChannel  # noqa: E402
from ._coding import Decoder, Encoder  # noqa: E402

__all__ = ["AWGNChannel", "Decoder", "Encoder"]
