"""Sphinx's settings for the manual. From the project's root: sphinx-build -W docs build/manual"""

import os
import sys
from pathlib import Path

import sionna_girth12

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")  # The reference of the blocks imports them.
sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project = "sionna-girth12"
release = sionna_girth12.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    # Those of this manual, in _extensions/.
    "api_links",
    "api_reference",
    "command_reference",
    "plain_colons",
    "sidebar",
    "unbroken_numbers",
]
myst_heading_anchors = 4
default_role = "literal"  # Docstrings put code between single backticks, as Markdown does.
smartquotes_action = "D"  # Only dashes. Quotation marks often enclose a string that users type.

autodoc_typehints = "none"  # The annotations name private aliases, and the docstrings say more.
autosummary_generate = False
napoleon_numpy_docstring = False
napoleon_use_ivar = True
add_module_names = False
maximum_signature_line_length = 90
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
