"""`Code`: the linear block code that every constructor returns and every tool takes."""

from __future__ import annotations

import inspect
import json
import math
from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias, TypedDict, TypeGuard, Unpack

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from .._algebra.circulants import canonical_exponents, expand
from .._algebra.graph import shortest_cycle_columns
from .._decoding.native.numpy_interface import decode_array
from .._decoding.options import DecodeOptions
from .._decoding.signatures import option_lines, spell_out_options
from .._encoding.plan import encode_frames
from .._encoding.structure import Structure
from .._support import checks
from .._support.caching import locked_cached_property
from .._support.terminal_text import encodable
from .._support.types import Array, MatrixLike
from .pickles import VERSION, current_state
from .validation import checked_structure


class Labels(TypedDict, total=False):
    """The arguments of `Code` that leave its matrix and its field as they are."""

    name: str | None
    punctured: ArrayLike
    info_positions: ArrayLike | None
    construction: Mapping[str, object] | None
    copies: int


class Code:
    """A linear block code, given by a sparse parity-check matrix whose rows may be dependent.

    A code is immutable, and the arrays that it returns are copies. Costly properties, such as k
    and the girth, are computed on first use. Two codes are equal if they encode and decode alike,
    whatever their names. A code is thread-safe, and it can be pickled.

    Args:
        matrix: The parity-check matrix, dense or SciPy sparse. Its entries are 0 and 1, or
            elements of GF(`field`).
        name: A short label for tables and plots. By default it gives the matrix's shape.
        punctured: The columns of `pcm` that are not transmitted.
        info_positions: The columns of `pcm` that carry the message, in the order of the message
            bits. By default the encoder chooses them. They are checked when k or the encoder is
            first needed.
        construction: A record of how the code was built, as JSON data.
        field: The order of the field: 2, 4, 8, ..., 256. Bit i of an element is its coefficient
            of x^i.
        polynomial: The primitive polynomial of a non-binary field, in the same notation. By default
            it is the one that LDPC files usually assume, such as 0x43 for GF(64).
        shortened: The bits of a non-binary code's symbols that are always zero. Bit u of symbol j
            has the number j·log2(field) + u. They have no column in `pcm`.
        copies: The number of repetition symbols, as `extend` creates them. They are the last
            `copies` columns, and each of the last `copies` rows ties one of them to an earlier
            column. Decoders combine their logits with those of the originals before they iterate.

    Raises:
        TypeError: If an argument has a wrong type.
        ValueError: If the matrix is empty, is too large or has an entry outside the field, or if
            another argument does not fit the matrix.

    >>> code = Code([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    >>> code.n, code.k, code.girth
    (3, 1, 6)
    >>> code.encode([1])
    array([1, 1, 1], dtype=uint8)
    """

    __module__ = "sionna_girth12"

    def __init__(
        self,
        matrix: MatrixLike,
        *,
        name: str | None = None,
        punctured: ArrayLike = (),
        info_positions: ArrayLike | None = None,
        construction: Mapping[str, object] | None = None,
        field: int = 2,
        polynomial: int | None = None,
        shortened: ArrayLike = (),
        copies: int = 0,
    ) -> None:
        self._structure = checked_structure(
            matrix,
            name=name,
            punctured=punctured,
            info_positions=info_positions,
            field=field,
            polynomial=polynomial,
            shortened=shortened,
            copies=copies,
        )
        if not isinstance(construction, Mapping | None):
            raise TypeError(f"construction must be a dictionary, not {construction!r:.60}")
        # As text it cannot be changed, and is sure to fit into a JSON file.
        self._construction = json.dumps(dict(construction or {}))
        self._exponents: Array | None = None
        self._lifting_size: int | None = None

    @classmethod
    def from_exponents(
        cls, exponents: ArrayLike, lifting_size: int, **options: Unpack[Labels]
    ) -> Code:
        """Build a binary quasi-cyclic code from its table of circulant shifts.

        Args:
            exponents: The table, `[block rows, block columns]`. The entry -1 is a zero block, and
                a shift s puts the one of row r in column (r + s) mod `lifting_size`. With a third
                axis, padded with -1, each block is a sum of such circulants.
            lifting_size: The circulant size.
            **options: Any of `name`, `punctured`, `info_positions`, `construction` and `copies`,
                as for `Code`.

        Returns:
            The code, which keeps its `exponents` and `lifting_size`.

        Raises:
            TypeError: If an argument has a wrong type.
            ValueError: If the table has a wrong shape, an entry below -1 or one shift twice in a
                block, or if the matrix would be too large.
        """
        size = checks.integer("lifting_size", lifting_size, 1, checks.MAX_SIDE)
        table = canonical_exponents(exponents, size)
        if options.get("field", 2) != 2:
            raise ValueError("exponents describe a binary code; pass it to nonbinary_code")
        code = cls(expand(table, size), **options)
        code._exponents = table
        code._lifting_size = size
        return code

    def replace(self, **changes: Unpack[Labels]) -> Code:
        """Return a copy of this code with the same matrix, and with some arguments changed.

        Args:
            **changes: New values for any of `name`, `punctured`, `info_positions`, `construction`
                and `copies`, as for `Code`.

        Returns:
            The new code. This one is unchanged.

        Raises:
            TypeError: If a value has a wrong type.
            ValueError: If any other argument is given, or a value does not fit the matrix.
        """
        labels = self._labels()
        for key in changes:
            checks.one_of("an argument of replace", key, labels)
        labels.update(changes)
        if self._exponents is not None and self._lifting_size is not None:
            return Code.from_exponents(self._exponents, self._lifting_size, **labels)
        return Code(
            self._structure.matrix,
            field=self.field,
            polynomial=self.polynomial,
            shortened=self.shortened,
            **labels,
        )

    @property
    def pcm(self) -> sp.csr_matrix:
        """The binary parity-check matrix. For a non-binary code, it is the binary image."""
        return self._structure.pcm.copy()

    @property
    def coefficients(self) -> sp.csr_matrix:
        """The parity-check matrix over GF(`field`). For a binary code, it equals `pcm`."""
        return self._structure.matrix.copy()

    @property
    def name(self) -> str:
        """The code's label in tables and plots."""
        return self._structure.name

    @property
    def construction(self) -> dict[str, Any]:
        """How the code was built: the function and its arguments. It is empty if unknown."""
        return json.loads(self._construction)

    @property
    def n(self) -> int:
        """The number of transmitted bits: the columns of `pcm` that are not punctured."""
        return self._structure.n

    @property
    def k(self) -> int:
        """The number of information bits, which is the width of `pcm` minus its rank over GF(2)."""
        return len(self._structure.plan.info)

    @property
    def coderate(self) -> float:
        """The code rate, k/n."""
        return self.k / self.n

    @property
    def girth(self) -> int | float:
        """The length of the shortest cycle in the Tanner graph, or `math.inf` if it has none."""
        return self._girth

    @property
    def info_positions(self) -> Array:
        """The columns of `pcm` that carry the k message bits, in the order of the message."""
        return self._structure.plan.info.astype(np.int64)

    @property
    def punctured(self) -> Array:
        """The columns of `pcm` that are not transmitted, in ascending order."""
        return self._structure.punctured.copy()

    @property
    def exponents(self) -> Array | None:
        """The shifts of a quasi-cyclic code, as `from_exponents` takes them; otherwise None."""
        return None if self._exponents is None else self._exponents.copy()

    @property
    def lifting_size(self) -> int | None:
        """The circulant size of a code that has `exponents`; otherwise None."""
        return self._lifting_size

    @property
    def field(self) -> int:
        """The order of the code's field, which is 2 for a binary code."""
        return self._structure.order

    @property
    def polynomial(self) -> int | None:
        """The field's primitive polynomial, or None for a binary code.

        Bit i is the coefficient of x^i.
        """
        field = self._structure.field
        return None if field is None else field.polynomial

    @property
    def shortened(self) -> Array:
        """The bits of a non-binary code's symbols that are always zero, in ascending order."""
        return self._structure.shortened.copy()

    @property
    def copies(self) -> int:
        """The number of repetition symbols, which are the last columns of `coefficients`.

        Each of them repeats an earlier column.
        """
        return self._structure.copies

    @property
    def generator_matrix(self) -> Array:
        """The dense uint8 k × n matrix that encodes as `encode` does.

        Raises:
            ValueError: If it would have more than 2^29 entries.
        """
        checks.dense_size("generator_matrix", (self.k, self.n), "use encode or Encoder")
        unit_messages = np.eye(self.k, dtype=np.uint8)
        return encode_frames(self._structure.plan, unit_messages, self._structure.sent)

    def encode(self, bits: ArrayLike) -> Array:
        """Encode messages systematically, in NumPy.

        Args:
            bits: The messages, `[..., k]`, as zeros and ones of any real dtype.

        Returns:
            The transmitted bits of the codewords, uint8 `[..., n]`.

        Raises:
            TypeError: If `bits` holds anything but real numbers.
            ValueError: If its last dimension is not k, or an entry is neither 0 nor 1.
        """
        array = checks.numeric_array("bits", bits)
        checks.last_dimension("bits", array.shape, "k", self.k)
        batch_shape = array.shape[:-1]
        is_one = checks.binary("bits", array).reshape(math.prod(batch_shape), self.k)
        messages = np.ascontiguousarray(is_one).view(np.uint8)
        codewords = encode_frames(self._structure.plan, messages, self._structure.sent)
        return codewords.reshape(*batch_shape, self.n)

    def decode(self, logits: ArrayLike, **options: Unpack[DecodeOptions]) -> Array | Any:
        """Decode by belief propagation on the native engine, in NumPy.

        The options have the same meaning as for `Decoder`.

        Args:
            logits: The channel's log p(1)/p(0) for each transmitted bit, `[..., n]`. With
                `input="symbol"`, those of the constellation points, `[..., ⌈n/m⌉, 2^m]`.

        Returns:
            The decided message bits, uint8 `[..., k]`. With `hard_out=False` they are float32
            logits, and with `return_infobits=False` there are n of them. With `return_status=True`
            the result is `(output, iterations, converged)`, where the last two have one entry per
            frame.

        Raises:
            TypeError: If an option is unknown, or the logits are complex, boolean or unsigned.
            ValueError: If the logits have a wrong shape or a NaN, or an option has a bad value.

        >>> Code([[1, 1, 0], [0, 1, 1]]).decode([-1.0, 2.0, 3.0], early_stop=True)
        array([1], dtype=uint8)
        """
        return decode_array(self._structure, logits, options)

    def _labels(self) -> Labels:
        """Return the `Labels` with which this code was built."""
        return {
            "name": self.name,
            "punctured": self.punctured,
            "info_positions": self._structure.chosen_info,
            "construction": self.construction,
            "copies": self.copies,
        }

    @locked_cached_property
    def _girth(self) -> int | float:
        cycle_columns = shortest_cycle_columns(self._structure.matrix, self._lifting_size or 1)
        return 2 * len(cycle_columns) if len(cycle_columns) else math.inf

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Code):
            return NotImplemented
        if self._structure.digest != other._structure.digest:
            return False
        if self._structure.chosen_info is None and other._structure.chosen_info is None:
            return True  # The encoder would choose the same positions, so it need not be planned.
        return np.array_equal(self.info_positions, other.info_positions)

    def __hash__(self) -> int:
        return hash(self._structure.digest)

    def __repr__(self) -> str:
        k = f", k={self.k}" if self._structure.is_planned else ""  # Finding k may take long.
        field = f", field={self.field}" if self.field > 2 else ""
        return encodable(f"<Code {self.name!r}, n={self.n}{k}{field}>")

    def __getstate__(self) -> dict[str, object]:
        """Return the arguments that build this code again, so that a pickle names no internals."""
        arguments = {
            "matrix": self._structure.matrix,
            "field": self.field,
            "polynomial": self.polynomial,
            "shortened": self.shortened,
            **self._labels(),
        }
        set_by_user = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        return {
            "version": VERSION,
            "arguments": arguments,
            "exponents": self._exponents,
            "lifting_size": self._lifting_size,
            "attributes": set_by_user,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = current_state(state)
        Code.__init__(self, **state["arguments"])
        self._exponents = state["exponents"]
        self._lifting_size = state["lifting_size"]
        vars(self).update(state["attributes"])


# `help(Code.decode)` lists each option, in the signature and at the end of the arguments.
spell_out_options(Code.decode, DecodeOptions)
Code.decode.__doc__ = (inspect.getdoc(Code.decode) or "").replace(
    "\nReturns:", f"{option_lines(DecodeOptions)}\nReturns:"
)


class HoldsCode(Protocol):
    """An object that has a code, such as an encoder, a decoder or a link."""

    @property
    def code(self) -> Code: ...


#: A `Code`, a block or layer that holds one, or a bare parity-check matrix.
CodeLike: TypeAlias = Code | HoldsCode | MatrixLike


def structure_of(code: Code) -> Structure:
    """Return the plain data of a code, without a copy, for the package's other modules."""
    return code._structure


def is_matrix(value: object) -> TypeGuard[MatrixLike]:
    """Return whether a user's argument is a bare matrix, dense or sparse."""
    return sp.issparse(value) or isinstance(value, list | tuple) or hasattr(value, "__array__")


def as_code(code: object) -> Code:
    """Return the `Code` of a user's argument that is `CodeLike`, or raise TypeError."""
    held = getattr(code, "code", code)
    if isinstance(held, Code):
        return held
    if not is_matrix(code):
        raise TypeError(f"code must be a Code or a parity-check matrix, not {code!r:.60}")
    return Code(code)


def as_usable_code(code: object) -> Code:
    """Return `as_code(code)`, but raise ValueError for a code that carries no information."""
    code = as_code(code)
    if code.k == 0:
        raise ValueError(
            f"{code.name} has k = 0: its only codeword is zero, so it carries no information"
        )
    return code
