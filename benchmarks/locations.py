"""Where the scripts find the manual, with its data and figures."""

from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
