"""Keep a size such as (128, 64), or a number with its unit, on one line of a table cell."""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

_NO_BREAK_SPACE = "\u00a0"
_NUMBERS_THAT_BELONG_TOGETHER = re.compile(r"\(\d+, \d+\)|\d (?:dB|µs|s|%)(?!\w)")


def _join_numbers(app: Sphinx, doctree: nodes.document) -> None:
    for cell in doctree.findall(nodes.entry):
        for text in list(cell.findall(nodes.Text)):
            if isinstance(text.parent, nodes.literal):  # Readers copy code, so it keeps its spaces.
                continue
            joined = _NUMBERS_THAT_BELONG_TOGETHER.sub(
                lambda match: match[0].replace(" ", _NO_BREAK_SPACE), str(text)
            )
            text.parent.replace(text, nodes.Text(joined))


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("doctree-read", _join_numbers)
    return {"parallel_read_safe": True}
