"""Large-girth LDPC codes for Sionna.

The names in `__all__`, the Sionna blocks and `sionna_girth12.layers` are the public interface.
Everything that starts with an underscore is private. TensorFlow loads with the first block.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._analysis.bounds import gallager_bound
from ._code import Code
from ._constructions.board import broken_diagonal, coloring_code, theorem1_violation
from ._constructions.paper import cycle_code, weight3_code
from ._constructions.search import search_vector
from ._constructions.sidon import algebraic_vector
from ._lifting.lift import lift
from ._analysis.ceiling import max_lift_girth
from ._constructions.cages import cage_code
from ._constructions.rivals import lattice_code, steiner_code
from ._analysis.cycles import count_cycles, degree_profile, DegreeProfile
from ._analysis.distance import min_distance, Distance
from ._analysis.threshold import threshold
from ._analysis.capacity import shannon_limit, normal_approximation
from ._errors import NoSuchCode, SearchGaveUp

if TYPE_CHECKING:
    from . import layers as layers
    from ._phy.decoder import Decoder as Decoder
    from ._phy.encoder import Encoder as Encoder
    from ._phy.link import Link as Link

__version__ = "0.1.0"

__all__ = [
    "Code",
    "NoSuchCode",
    "SearchGaveUp",
    "algebraic_vector",
    "broken_diagonal",
    "coloring_code",
    "cycle_code",
    "gallager_bound",
"count_cycles","degree_profile","DegreeProfile","min_distance","Distance","threshold","shannon_limit","normal_approximation",
"lift","max_lift_girth","cage_code","lattice_code","steiner_code",
    "search_vector",
    "theorem1_violation",
    "weight3_code",
]

_BLOCKS = {"Decoder": "._phy.decoder", "Encoder": "._phy.encoder", "Link": "._phy.link"}


def __getattr__(name: str) -> Any:
    if name in _BLOCKS:
        return getattr(import_module(_BLOCKS[name], __name__), name)
    if name == "layers":
        return import_module(".layers", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_BLOCKS, "layers", "__version__"])
