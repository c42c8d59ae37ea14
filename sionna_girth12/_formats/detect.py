"""Tell a file's format from its content."""

import re

from . import dense, document, matrix_market
from .text import LineError, Numbers

_MAGIC = {b"\x93NUMPY": "npy", b"PK\x03\x04": "npz", b"PK\x05\x06": "npz", b"MATLAB ": "mat"}


def binary_format(data: bytes) -> str | None:
    found = next((name for magic, name in _MAGIC.items() if data.startswith(magic)), None)
    return None if found == "mat" and 0 not in data[:136] else found  # A title may say MATLAB.


def marked_format(text: str) -> str | None:
    if re.match(r'\s*\{\s*("|\}|$)', text) or f'"{document.FORMAT}"' in text:
        return "json"
    return "mtx" if matrix_market.BANNER.search(text) else None


def numeric_format(numbers: Numbers, lifting_size: int | None) -> str:
    """The format of plain numbers. If they are damaged, the one that best names the fault."""
    widths, first = numbers.widths, numbers.row(0)
    rectangular, count = (widths == widths[0]).all(), len(widths) - 1
    bare = "dense" if lifting_size is None else "qc-bare"
    if not count or len(first) not in (2, 3) or min(first) < 1 or dense.labels(numbers)[0]:
        return bare
    if rectangular and (numbers.values >> 1 == 0).all():
        return bare
    if len(first) == 2:
        return "alist" if widths[1] == 2 and not (rectangular and lifting_size) else bare
    columns, rows, size = first
    fits = count in (rows, rows + 1) and (widths[1:] == widths[1]).all()
    if rectangular and not (fits and 3 in (columns, size)):
        return bare
    narrow_table = 2 in (columns, size) and (widths[1:] == 2).all() and count <= rows + 1
    if widths[1] == 2 and not narrow_table:
        return "nb-alist"
    if widths[1] in (columns, size):
        return "qc" if widths[1] == columns else "qc-zfirst"
    raise LineError(
        numbers.lines[1],
        f"this row has {widths[1]} entries, which fits neither a header 'columns rows Z' nor "
        f"'Z rows columns' of {columns} {rows} {size}",
    )
