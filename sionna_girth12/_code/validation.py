"""Check the arguments of `Code`, and turn them into a `Structure`."""

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.fields import binary_field
from .._encoding.repetition_symbols import repetitions_of
from .._encoding.structure import Structure
from .._support import checks
from .._support.types import MatrixLike


def checked_structure(
    matrix: MatrixLike,
    *,
    name: str | None,
    punctured: ArrayLike,
    info_positions: ArrayLike | None,
    field: int,
    polynomial: int | None,
    shortened: ArrayLike,
    copies: int,
) -> Structure:
    """Return the structure that these arguments of `Code` describe, or raise as `Code` does."""
    gf = None if field == 2 else binary_field(field, polynomial)
    coefficients = checks.sparse_matrix(matrix, field)
    if gf is None:
        if polynomial is not None or np.size(shortened):
            raise ValueError(
                "polynomial and shortened need a non-binary field; to shorten a binary code, "
                "leave the columns out of its matrix"
            )
        shortened_bits = np.empty(0, np.int64)
        pcm = coefficients
    else:
        image = gf.binary_image(coefficients)
        shortened_bits = np.sort(checks.positions("shortened", shortened, image.shape[1]))
        pcm = image[:, np.delete(np.arange(image.shape[1]), shortened_bits)]

    columns = pcm.shape[1]
    sent = np.delete(np.arange(columns), checks.positions("punctured", punctured, columns))
    if not sent.size:
        raise ValueError("punctured and shortened leave no bit to send")
    chosen_info = None
    if info_positions is not None:
        chosen_info = checks.positions("info_positions", info_positions, columns)
    if not isinstance(name, str | None):
        raise TypeError(f"name must be a string, not {name!r}")

    structure = Structure(
        name=name or "code {}×{}".format(*coefficients.shape),
        matrix=coefficients,
        pcm=pcm,
        field=gf,
        shortened=shortened_bits,
        sent=sent,
        chosen_info=chosen_info,
        copies=checks.integer("copies", copies, 0, min(coefficients.shape) - 1),
    )
    if structure.copies:
        _check_repetition_symbols(structure)
    return structure


def _check_repetition_symbols(code: Structure) -> None:
    """Refuse a code whose last columns are no repetition symbols, or have a shortened bit."""
    repetitions_of(code.matrix, code.copies, code.field)
    if (code.bit_columns[-code.copies :] < 0).any():
        raise ValueError(
            f"shortened must leave the last {code.copies} symbols whole, as they are repetition "
            "symbols"
        )
