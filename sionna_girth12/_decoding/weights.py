"""`Weights`: the trained weights of a decoder as plain data, and their file."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Literal, NamedTuple

import numpy as np

from .._encoding.structure import Structure
from .._support import checks
from .._support.atomic import checked_path, replacing
from .._support.documents import check_version, parse_document
from .._support.types import Array
from .weight_sharing import base_edge_of_each_edge, with_filler_edges, without_fillers

FORMAT = "sionna-girth12 weights"
VERSION = 1
#: The most scales of one decoder.
MAX_SCALES = 2**22
#: The largest magnitude of a scale or an offset.
MAX_WEIGHT = 1e6
#: The largest file. It leaves 32 characters for each scale and each offset.
MAX_FILE_BYTES = 64 * MAX_SCALES


class WeightsOnGraph(NamedTuple):
    """Weights as an engine reads them: edge e has column `column_of_edge[e]` of both tables.

    Attributes:
        scales: Float32 `[iterations, columns]`. Weights of the kind "edge" have a single row.
        offsets: The same shape, or None for the kind "edge".
        column_of_edge: One for each entry of the matrix, row by row.
    """

    scales: Array
    offsets: Array | None
    column_of_edge: Array


@dataclass(frozen=True, eq=False, repr=False)
class Weights:
    """The trained weights of a decoder, which `export_weights` returns and `weights=` accepts.

    They need neither TensorFlow nor PyTorch, and work on the native engine and in every study.
    There are two kinds:

    - "edge", from `weighted=True`: each check-to-variable message is multiplied by the scale of its
      edge.
    - "iteration", from `weighted="iteration"`: min-sum sends the magnitude
      `max(scale · min − offset, 0)`, with the scale and offset of that iteration and that edge of
      the base graph. These replace the options `scale` and `offset`.

    The arrays are read-only. `dataclasses.replace(weights, scales=...)` makes a changed copy.

    Args:
        scales: For the kind "edge", an array `[edges]`, ordered like the entries of the code's
            matrix row by row, followed by any edges to 5G's filler bits. For the kind "iteration",
            a non-negative array `[num_iter, base edges]`, whose circulants are ordered by block
            row, then by block column, then by shift.
        offsets: None for the kind "edge". Otherwise non-negative LLRs with the same shape as
            `scales`.
        circulant_size: The size of the circulants whose edges share weights; 1 if none do.
        code_name: The name of the code that they were trained for.
        code_digest: A hash of that code's matrix and punctured bits. Other codes are refused.

    Raises:
        TypeError: If an argument has the wrong type.
        ValueError: If a shape is wrong, a value is out of range or not a number, or there are more
            than 4,194,304 scales.
    """

    __module__ = "sionna_girth12"

    scales: Array
    offsets: Array | None
    circulant_size: int
    code_name: str
    code_digest: str

    def __post_init__(self) -> None:
        for name in ("code_name", "code_digest"):
            if not isinstance(getattr(self, name), str):
                raise TypeError(f"{name} must be a string, not {getattr(self, name)!r:.60}")
        if self.offsets is None:
            scales = _checked_table("scales", self.scales, ("edges",), -MAX_WEIGHT)
            size = checks.integer("circulant_size", self.circulant_size, 1, 1)
        else:
            axes = ("num_iter", "base edges")
            scales = _checked_table("scales", self.scales, axes, 0.0)
            offsets = _checked_table("offsets", self.offsets, axes, 0.0)
            if offsets.shape != scales.shape:
                raise ValueError(
                    f"offsets must have the shape of scales, {scales.shape}, not {offsets.shape}"
                )
            object.__setattr__(self, "offsets", offsets)
            size = checks.integer("circulant_size", self.circulant_size, 1, checks.MAX_SIDE)
        object.__setattr__(self, "scales", scales)
        object.__setattr__(self, "circulant_size", size)

    @property
    def kind(self) -> Literal["edge", "iteration"]:
        """Whether there is a scale for each edge, or a scale and an offset for each iteration."""
        return "edge" if self.offsets is None else "iteration"

    @property
    def num_iter(self) -> int | None:
        """The maximum number of iterations that the weights cover, or None for the kind "edge"."""
        return None if self.offsets is None else len(self.scales)

    @property
    def digest(self) -> str:
        """A SHA-256 hash of everything except the code's name.

        Result stores use it to identify the weights.
        """
        header = f"{self.code_digest} {self.circulant_size} {list(self.scales.shape)}"
        digest = hashlib.sha256(header.encode())
        for table in (self.scales, self.offsets):
            if table is not None:
                digest.update(table.astype("<f4").tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Weights) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        shape = " × ".join(map(str, self.scales.shape))
        return f"<Weights {self.digest[:12]} by {self.kind}, {shape}, for {self.code_name}>"

    def __reduce__(self) -> tuple[object, tuple[dict[str, object]]]:
        """Pickle the weights in the versioned form of their file."""
        return Weights.from_document, (self.to_document(),)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the weights to a JSON file, without any loss. A failed write keeps the old file.

        Args:
            path: The file.

        Raises:
            OSError: If the file cannot be written.
        """
        with replacing(path) as stream:
            stream.write(json.dumps(self.to_document()).encode() + b"\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Weights:
        """Read a file that `save` wrote.

        Args:
            path: The file, of at most 256 MiB.

        Returns:
            The weights.

        Raises:
            OSError: If the file cannot be read.
            ValueError: If it holds no weights, is damaged or too large, or comes from a later
                release.
        """
        with checked_path(path).open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
        try:
            if len(data) > MAX_FILE_BYTES:
                raise ValueError(f"it is larger than the limit of {MAX_FILE_BYTES:,} bytes")
            text = data.decode("utf-8-sig", errors="replace")
            return cls.from_document(parse_document(text, FORMAT, VERSION))
        except ValueError as error:
            raise ValueError(f"cannot read weights from {path}: {error}") from None

    def to_document(self) -> dict[str, object]:
        """Return the weights as a dictionary that can be written as JSON.

        Returns:
            The content of their file: its format and version, and the constructor's arguments.
        """
        return {
            "format": FORMAT,
            "version": VERSION,
            "code_name": self.code_name,
            "code_digest": self.code_digest,
            "circulant_size": self.circulant_size,
            "scales": self.scales.tolist(),
            "offsets": None if self.offsets is None else self.offsets.tolist(),
        }

    @classmethod
    def from_document(cls, document: Mapping[str, object]) -> Weights:
        """Create the weights from the dictionary that `to_document` returns.

        Args:
            document: What `to_document` returned.

        Returns:
            The weights.

        Raises:
            ValueError: If it does not describe weights, or comes from a later release.
        """
        if document.get("format") != FORMAT:
            raise ValueError(f'a description of weights must have "format": "{FORMAT}"')
        check_version(document.get("version"), VERSION)
        try:
            return cls(*[document[field.name] for field in fields(cls)])  # type: ignore[arg-type]
        except KeyError as error:
            raise ValueError(f"the description of the weights lacks {error}") from None
        except TypeError as error:
            raise ValueError(str(error)) from None


def weights_on_graph(weights: Weights, graph: Structure, num_fillers: int = 0) -> WeightsOnGraph:
    """Find the weights of each edge of a decoder's graph, or refuse the weights of another code.

    Args:
        weights: The trained weights.
        graph: The code to decode. Of one with repetitions, the graph is that of the mother code.
        num_fillers: How many of the last entries of `graph.sent` are 5G's filler bits.
    """
    graph = graph.mother
    code, is_filler = without_fillers(graph, num_fillers)
    if code.digest != weights.code_digest:
        other = "another code of that name" if code.name == weights.code_name else code.name
        raise ValueError(
            f"these weights were trained for {weights.code_name}, and do not fit {other}, whose "
            "matrix or punctured bits differ; train weights for this code, or drop weights="
        )
    base_edges = base_edge_of_each_edge(code.matrix, weights.circulant_size)
    num_base_edges = int(base_edges.max(initial=-1)) + 1
    column_of_edge = with_filler_edges(base_edges, graph, is_filler)

    num_columns = weights.scales.shape[-1]
    has_filler_scales = weights.kind == "edge" and num_columns > num_base_edges
    if has_filler_scales and num_columns == graph.matrix.nnz:
        column_of_edge[is_filler] = np.arange(num_base_edges, num_columns)
    elif num_columns != num_base_edges and not (has_filler_scales and _may_have_fillers(code)):
        raise ValueError(
            f"these weights have {num_columns:,} scales for an iteration, but {code.name} needs "
            f"{num_base_edges:,}"
        )
    return WeightsOnGraph(np.atleast_2d(weights.scales), weights.offsets, column_of_edge)


def _may_have_fillers(code: Structure) -> bool:
    """Return whether this can be a 5G code, whose message starts with punctured bits."""
    return len(code.punctured) > 0 and code.punctured[0] == 0


def _checked_table(name: str, values: object, axes: tuple[str, ...], low: float) -> Array:
    """Return a read-only float32 copy of scales or offsets, or refuse their shape or a value."""
    table = checks.numeric_array(name, values)
    if table.ndim != len(axes) or table.size == 0:
        raise ValueError(f"{name} must have the shape [{', '.join(axes)}], not {table.shape}")
    if table.size > MAX_SCALES:
        raise ValueError(f"{name} has {table.size:,} values, past the limit of {MAX_SCALES:,}")
    is_valid = (table >= low) & (table <= MAX_WEIGHT)
    if not is_valid.all():
        raise ValueError(
            f"{name} must be between {low:g} and {MAX_WEIGHT:g}, not {table[~is_valid][0]}"
        )
    table = table.astype(np.float32) + np.float32(0)  # The sum turns −0 into 0, for the digest.
    table.flags.writeable = False
    return table
