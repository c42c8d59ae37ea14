"""`Code`, the one type that every constructor returns and every tool takes."""

import hashlib
import json
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from . import _checks as checks
from ._circulants import canonical_exponents, expand
from ._fields import binary_field
from ._graph import shortest_cycle_columns
from ._kernels.encoding import EncodingPlan, encode_frames
from ._kernels.jit import Array
from ._systematic import plan_encoding


class Code:
    """A linear block code, given by a sparse parity-check matrix. Rows may be dependent.

    A code is immutable: the arrays that it hands out are copies. Costly properties are computed
    on first use. Two codes are equal when they encode and decode alike, whatever their names.

    Args:
        matrix: Dense or SciPy sparse, with entries 0 and 1, or elements of GF(`field`).
        name: A short label for tables and plots.
        punctured: Columns of `pcm` that are not sent.
        info_positions: Columns of `pcm` that carry the message, in its order.
        construction: How the code was built, as JSON data. Files keep it.
        field: 2, or 4, 8, ..., 256. Bit i of an element is its coefficient of x^i.
        polynomial: The field's primitive polynomial, in the same notation.
        shortened: Bits of a non-binary code's symbols that are always zero. Bit u of symbol j
            has the number j·log2(field) + u. They have no column in `pcm`.

    >>> code = Code([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    >>> code.n, code.k, code.girth
    (3, 1, 6)
    >>> code.encode([1])
    array([1, 1, 1], dtype=uint8)
    """

    __module__ = "sionna_girth12"

    def __init__(
        self,
        matrix: Any,
        *,
        name: str | None = None,
        punctured: ArrayLike = (),
        info_positions: ArrayLike | None = None,
        construction: Mapping[str, Any] | None = None,
        field: int = 2,
        polynomial: int | None = None,
        shortened: ArrayLike = (),
    ) -> None:
        self._field = None if field == 2 else binary_field(field, polynomial)
        self._matrix = self._pcm = checks.sparse_matrix(matrix, field)
        self._shortened = np.empty(0, np.int64)
        if self._field is not None:
            image = self._field.binary_image(self._matrix)
            self._shortened = np.sort(checks.positions("shortened", shortened, image.shape[1]))
            self._pcm = image[:, np.delete(np.arange(image.shape[1]), self._shortened)]
        elif polynomial is not None or np.size(shortened):
            raise ValueError(
                "polynomial and shortened need a field above 2; "
                "to shorten a binary code, leave the columns out of its matrix"
            )
        columns = self._pcm.shape[1]
        self._punctured = np.sort(checks.positions("punctured", punctured, columns))
        self._sent = np.delete(np.arange(columns), self._punctured)
        if not self._sent.size:
            raise ValueError("punctured and shortened leave no bit to send")
        self._info = None
        if info_positions is not None:
            self._info = checks.positions("info_positions", info_positions, columns)
        if not isinstance(name, str | None):
            raise TypeError(f"name must be a string, not {name!r}")
        self._name = name or "code {}×{}".format(*self._matrix.shape)
        if not isinstance(construction, Mapping | None):
            raise TypeError(f"construction must be a dictionary, not {construction!r:.60}")
        self._construction = json.dumps(dict(construction or {}))
        self._exponents: Array | None = None
        self._lifting_size: int | None = None

    @classmethod
    def from_exponents(cls, exponents: ArrayLike, lifting_size: int, **options: Any) -> "Code":
        """A quasi-cyclic code. `options` are those of `Code`.

        -1 is a zero block, and shift s puts row r's one in column (r + s) mod `lifting_size`.
        A third axis, padded with -1, makes each block a sum of circulants.
        """
        size = checks.integer("lifting_size", lifting_size, 1, checks.MAX_SIDE)
        table = canonical_exponents(exponents, size)
        if options.get("field", 2) != 2:
            raise ValueError("exponents describe a binary code; pass it to nonbinary_code")
        code = cls(expand(table, size), **options)
        code._exponents, code._lifting_size = table, size
        return code

    def replace(self, **changes: Any) -> "Code":
        """A copy with another `name`, `punctured`, `info_positions` or `construction`."""
        options: dict[str, Any] = {
            "name": self._name,
            "punctured": self._punctured,
            "info_positions": self._info,
            "construction": self.construction,
        }
        for key in changes:
            checks.one_of("an argument of replace", key, options)
        options |= changes
        if self._exponents is not None and self._lifting_size is not None:
            return Code.from_exponents(self._exponents, self._lifting_size, **options)
        options |= {"field": self.field, "polynomial": self.polynomial}
        return Code(self._matrix, shortened=self._shortened, **options)

    @property
    def pcm(self) -> sp.csr_matrix:
        """The binary parity-check matrix; for a non-binary code, its binary image."""
        return self._pcm.copy()

    @property
    def coefficients(self) -> sp.csr_matrix:
        """The parity-check matrix over GF(`field`); for a binary code, `pcm`."""
        return self._matrix.copy()

    @property
    def name(self) -> str:
        return self._name

    @property
    def construction(self) -> dict[str, Any]:
        """How the code was built: the function and its arguments. Empty if unknown."""
        return json.loads(self._construction)

    @property
    def n(self) -> int:
        """The number of bits sent."""
        return len(self._sent)

    @property
    def k(self) -> int:
        """The number of information bits, from the true rank of `pcm` over GF(2)."""
        return len(self._plan.info)

    @property
    def coderate(self) -> float:
        return self.k / self.n

    @property
    def girth(self) -> int | float:
        """The length of the Tanner graph's shortest cycle; `math.inf` if it has none."""
        return self._girth

    @property
    def info_positions(self) -> Array:
        """The columns of `pcm` that carry the k message bits."""
        return self._plan.info.astype(np.int64)

    @property
    def punctured(self) -> Array:
        """The columns of `pcm` that are not sent."""
        return self._punctured.copy()

    @property
    def exponents(self) -> Array | None:
        """The shifts of a quasi-cyclic code, as `from_exponents` takes them; else None."""
        return None if self._exponents is None else self._exponents.copy()

    @property
    def lifting_size(self) -> int | None:
        return self._lifting_size

    @property
    def field(self) -> int:
        return 2 if self._field is None else self._field.order

    @property
    def polynomial(self) -> int | None:
        return None if self._field is None else self._field.polynomial

    @property
    def shortened(self) -> Array:
        """The bits of a non-binary code's symbols that are always zero."""
        return self._shortened.copy()

    @property
    def generator_matrix(self) -> Array:
        """The dense k × n matrix that encodes as `encode` does."""
        checks.dense_size("generator_matrix", (self.k, self.n), "use encode or Encoder")
        return encode_frames(self._plan, np.eye(self.k, dtype=np.uint8), self._sent)

    def encode(self, bits: ArrayLike) -> Array:
        """Encode messages `[..., k]` systematically to uint8 codewords `[..., n]`."""
        array = checks.numeric_array("bits", bits)
        checks.last_dimension("bits", array.shape, "k", self.k)
        ones = array != 0
        if (ones != array).any():
            raise ValueError(f"bits must be 0 or 1, not {array[ones != array][0]}")
        leading = array.shape[:-1]
        messages = np.ascontiguousarray(ones.reshape(math.prod(leading), self.k)).view(np.uint8)
        return encode_frames(self._plan, messages, self._sent).reshape(*leading, self.n)

    def decode(self, logits: ArrayLike, **options: Any) -> Any:
        """Decode logits `[..., n]` to uint8 bits `[..., k]` on the native engine.

        `options` are those of `Decoder`, but for `engine`, `weighted` and `precision`.

        >>> Code([[1, 1, 0], [0, 1, 1]]).decode([-1.0, 2.0, 3.0], early_stop=True)
        array([1], dtype=uint8)
        """
        from ._decoding.native import decode_array

        return decode_array(self, logits, **options)

    @cached_property
    def _bit_columns(self) -> Array:
        """The column of `pcm` for each bit of each symbol; -1 for a shortened bit."""
        columns = np.full(self._pcm.shape[1] + len(self._shortened), -1)
        columns[np.delete(np.arange(len(columns)), self._shortened)] = np.arange(self._pcm.shape[1])
        return columns.reshape(self._matrix.shape[1], -1)

    @cached_property
    def _plan(self) -> EncodingPlan:
        return plan_encoding(self._pcm, self._info)

    @cached_property
    def _girth(self) -> int | float:
        return 2 * len(shortest_cycle_columns(self._matrix, self._lifting_size or 1)) or math.inf

    @cached_property
    def _digest(self) -> str:
        """A hash of all content but the information positions. Result stores depend on it."""
        matrix = self._matrix
        header = [*matrix.shape, self.field, self.polynomial or 0, len(self._punctured)]
        digest = hashlib.sha256(np.array(header, "<i8").tobytes())
        for part in (matrix.indptr, matrix.indices, matrix.data, self._punctured, self._shortened):
            digest.update(part.astype("<i4").tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Code):
            return NotImplemented
        if self._digest != other._digest:
            return False
        return (self._info is None and other._info is None) or np.array_equal(
            self.info_positions, other.info_positions
        )

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        k = f", k={self.k}" if "_plan" in self.__dict__ else ""
        field = f", field={self.field}" if self._field else ""
        return f"<Code {self._name!r}, n={self.n}{k}{field}>"


def as_code(code: Any) -> Code:
    """A `Code` from itself, from a block that holds one, or from a bare matrix."""
    if isinstance(code, Code):
        return code
    if isinstance(getattr(code, "code", None), Code):
        return code.code
    if not (sp.issparse(code) or isinstance(code, list | tuple) or hasattr(code, "__array__")):
        raise TypeError(f"code must be a Code or a parity-check matrix, not {code!r:.60}")
    return Code(code)


def as_usable_code(code: Any) -> Code:
    """As `as_code`, for a link: the code must carry information."""
    code = as_code(code)
    if code.k == 0:
        raise ValueError(f"{code.name} has k = 0: its only codeword is zero, so it sends nothing")
    return code
