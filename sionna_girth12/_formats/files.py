"""`load` and `save`, which read a code from a file and write it to one."""

from __future__ import annotations

import warnings
from functools import partial
from pathlib import Path
from typing import IO, TypedDict, cast

from .._code.code import Code, CodeLike, Labels, as_code
from .._support import checks
from .._support.atomic import checked_path, replacing
from .._support.types import PathLike
from . import alist, code_json, dense, detection, matlab_encoder, matrix_market, qc
from .compression import COMPRESSED_SUFFIXES, decompress, read_bytes
from .containers import matlab, numpy_files
from .format_names import (
    FIELD_NOTATIONS,
    QC_FORMATS,
    READ_FORMATS,
    WRITE_FORMATS,
    FieldNotation,
    ReadFormat,
    WriteFormat,
)
from .orientation import parity_check_code
from .read_options import ReadOptions
from .remedies import AmbiguousFileError, with_tested_advice

_FORMAT_BY_SUFFIX: dict[str, WriteFormat] = {
    ".json": "json",
    ".alist": "alist",
    ".qc": "qc",
    ".mtx": "mtx",
    ".npz": "npz",
    ".npy": "npy",
    ".mat": "mat",
    ".txt": "dense",
    ".csv": "dense",
}


class LoadOptions(TypedDict, total=False):
    """The keyword arguments of `load`."""

    format: ReadFormat | None
    lifting_size: int | None
    values: FieldNotation | None
    polynomial: int | None
    variable: str | tuple[str, str] | None
    transpose: bool | None
    header: bool | None
    generator: bool | None
    name: str | None


def load(
    path: PathLike,
    *,
    format: ReadFormat | None = None,
    lifting_size: int | None = None,
    values: FieldNotation | None = None,
    polynomial: int | None = None,
    variable: str | tuple[str, str] | None = None,
    transpose: bool | None = None,
    header: bool | None = None,
    generator: bool | None = None,
    name: str | None = None,
) -> Code:
    """Read a code from a file.

    The format is recognised from the content, and not from the suffix. The other arguments supply
    what a file does not state. An argument that does not apply to the file's format has no effect,
    so the same arguments can be used for several files.

    Args:
        path: The file. It may be compressed with gzip, bzip2, xz or zip.
        format: The format, if the content is ambiguous: "json", "alist", "nb-alist", "nb-rows",
            "qc", "qc-zfirst", "qc-bare", "nr", "dense", "rows", "coordinates", "csc", "mtx",
            "pchk", "npz", "npy", "mat" or "xlsx". A DVB table of parity-bit addresses always needs
            "dvb".
        lifting_size: The circulant size of an exponent table with no header, or of a 5G base graph.
        values: How a non-binary file writes its entries: as field "elements", or as "exponents" of
            the primitive element. In a dense matrix of exponents, -1 stands for zero.
        polynomial: The primitive polynomial of the field, such as 0x43 for x^6 + x + 1. The default
            is the usual one. Its degree gives the field of a file that does not state it.
        variable: The matrix or sheet to read, where the file has several. A pair
            `(columns, values)` names the two tables of a non-binary code: the columns of each
            row's nonzero entries, and their values.
        transpose: True swaps the rows and columns of the matrix. By default it stays as it is, with
            a warning if it has more rows than columns; False keeps it with no warning.
        header: Whether the first row holds labels or the shape, and not entries. By default a file
            is refused if both readings are possible.
        generator: True says that the file holds a generator matrix G, as k × n or n × k. The code
            then gets the parity-check matrix [Pᵀ I] of G's systematic form [I P], which is usually
            too dense for belief propagation. By default a matrix that looks like a generator matrix
            gives a warning; False takes it for a parity-check matrix with no warning.
        name: The code's name. The default is the name stored in the file, or else the name of the
            file.

    Returns:
        The code, with its exponents, field and punctured columns if the file has them.

    Raises:
        ValueError: The file is damaged, ambiguous or too large, or an argument has a wrong value.
            The message names the file, the line and the cause.
        TypeError: An argument has a wrong type.
        OSError: The file cannot be opened.
    """
    path = checked_path(path)
    if format is not None:
        checks.one_of("format", format, READ_FORMATS)
    if values is not None:
        checks.one_of("values", values, FIELD_NOTATIONS)
    if lifting_size is not None:
        lifting_size = checks.integer("lifting_size", lifting_size, 1, checks.MAX_SIDE)
    stem = path.with_suffix("").stem if path.suffix.lower() in COMPRESSED_SUFFIXES else path.stem
    labels: Labels = {"name": name or stem, "construction": {"function": "load", "file": path.name}}
    options = ReadOptions(
        labels=labels,
        format=format,
        lifting_size=lifting_size,
        values=values,
        polynomial=None if polynomial is None else checks.integer("polynomial", polynomial),
        variable=_checked_variable(variable),
        transpose=None if transpose is None else checks.flag("transpose", transpose),
        header=None if header is None else checks.flag("header", header),
        generator=None if generator is None else checks.flag("generator", generator),
    )
    data = read_bytes(path)
    try:
        code = _read(decompress(data), stem, options)
        if name and name != code.name:
            code = code.replace(name=name)
    except (ValueError, TypeError) as error:
        raise ValueError(_with_path(path, str(error))) from None
    for warning in options.warnings:
        warnings.warn(_with_path(path, warning), stacklevel=2)
    return code


def _checked_variable(variable: object) -> str | tuple[str, str] | None:
    match variable:
        case str() | None:
            return variable
        case [str(columns), str(values)]:
            return columns, values
    raise TypeError(f"variable must be a name, or a pair (columns, values), not {variable!r:.80}")


def _read(data: bytes, file_stem: str, options: ReadOptions) -> Code:
    """Read a decompressed file. The error for an ambiguous one has the advice that works."""
    read_content = partial(detection.read, data)
    try:
        content = read_content(options)
    except AmbiguousFileError as error:
        raise ValueError(with_tested_advice(error, read_content, options)) from None
    return parity_check_code(content, file_stem, options)


def _with_path(path: Path, message: str) -> str:
    """Return "FILE, line 3: ..." for a message that names a line, and else "FILE: ..."."""
    separator = "," if message.startswith(("line ", "row ")) else ":"
    return f"{path}{separator} {message}"


def save(
    code: CodeLike,
    path: PathLike,
    *,
    format: WriteFormat | None = None,
    padded: bool = True,
    values: FieldNotation | None = None,
) -> None:
    """Write a code to a file.

    Only the JSON format keeps the name, the construction and the information positions. There is a
    warning if the code, once loaded again, would map messages to different codewords, and if AFF3CT
    would read a .qc file as a different code. If writing fails, an existing file at `path` is left
    intact.

    Args:
        code: A `Code`, a block or layer that holds one, or a parity-check matrix. Pass `code.pcm`
            to write only the binary matrix.
        path: The file to write or replace.
        format: "json", "alist", "nb-alist", "qc", "qc-zfirst", "qc-bare", "mtx", "npz", "npy",
            "mat", "matlab" or "dense". By default it follows from the suffix; .txt and .csv are
            dense. "matlab" is a .mat file for MATLAB's `ldpcEncoderConfig`, with the columns
            reordered. It also has a table for `ldpcQuasiCyclicMatrix`, or a warning says why not.
        padded: Whether to pad the lists of an alist with zeros to the same length, as AFF3CT
            expects.
        values: Whether a non-binary alist holds "elements", the default, or "exponents".

    Returns:
        None.

    Raises:
        ValueError: The format is unknown, or it cannot hold the code's field, puncturing,
            shortening or repetition symbols. Or the format is an exponent table and the code has
            no exponents, or it is dense and the matrix is too large.
        TypeError: An argument has a wrong type.
        OSError: The file cannot be written.
    """
    code = as_code(code)
    path = checked_path(path)
    is_for_aff3ct = format in (None, "qc") or path.suffix.lower() == ".qc"
    format = output_format(path, format)
    if values is not None:
        checks.one_of("values", values, FIELD_NOTATIONS)
    if lost := _what_the_format_loses(code, format):
        raise ValueError(
            f"the format {format!r} cannot hold {lost} of {code.name}; save it as .json, "
            "or save only its binary matrix, code.pcm"
        )
    if format == "nb-alist" and code.field == 2:
        raise ValueError(f"{code.name} is binary; use format='alist'")
    # The warnings come inside the block, so that the old file stays if they are made errors.
    with replacing(path) as stream:
        if format in ("alist", "nb-alist"):
            alist.write(code, stream, checks.flag("padded", padded), values or "elements")
        elif format == "dense":
            dense.write(code, stream, separator="," if path.suffix.lower() == ".csv" else " ")
        elif format == "matlab":
            for warning in matlab_encoder.write(code, stream):
                warnings.warn(warning, stacklevel=2)
        else:
            _write_without_options(code, stream, format)
        if format not in ("json", "matlab") and _has_custom_info_positions(code):
            warnings.warn(
                f"the format {format!r} cannot hold the information positions of {code.name}, so "
                f"the code in {path} maps messages to different codewords; .json keeps them",
                stacklevel=2,
            )
        if is_for_aff3ct and (reason := qc.why_aff3ct_misreads(code, format)):
            warnings.warn(
                f"AFF3CT reads {path} as a different code from {code.name}, because {reason}; "
                "give it an .alist file instead",
                stacklevel=2,
            )


def output_format(path: Path, format: str | None) -> WriteFormat:
    """Return `format` once it is checked, or if it is None the format of the path's suffix."""
    if format is not None:
        checks.one_of("format", format, WRITE_FORMATS)
        return cast(WriteFormat, format)
    if path.suffix.lower() not in _FORMAT_BY_SUFFIX:
        raise ValueError(
            f"cannot infer a format from {path}; use one of the suffixes "
            f"{', '.join(_FORMAT_BY_SUFFIX)}"
        )
    return _FORMAT_BY_SUFFIX[path.suffix.lower()]


def _what_the_format_loses(code: Code, format: WriteFormat) -> str | None:
    """Return a part of the code that the format cannot hold, in words, or None."""
    if format == "json":
        return None
    if code.field > 2 and format not in ("alist", "nb-alist"):
        return "the field"
    if code.shortened.size:
        return "the shortening"
    if code.copies:
        return "the marks on the repetition symbols"
    if code.punctured.size and format not in (*QC_FORMATS, "matlab"):
        return "the puncturing"
    return None


def _has_custom_info_positions(code: Code) -> bool:
    """Return whether the information positions differ from those that the bare matrix gets."""
    try:
        return code != code.replace(info_positions=None)
    except ValueError:  # The bare matrix is too large for an encoder, so they cannot be compared.
        return True


def _write_without_options(code: Code, stream: IO[bytes], format: WriteFormat) -> None:
    if format == "json":
        stream.write(code_json.dumps(code).encode())
    elif format in QC_FORMATS:
        qc.write(code, stream, format)
    else:
        writers = {
            "mtx": matrix_market.write,
            "npy": numpy_files.write_npy,
            "npz": numpy_files.write_npz,
            "mat": matlab.write,
        }
        writers[format](code, stream)
