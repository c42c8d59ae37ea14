"""Functions that build codes."""
