"""Functions that measure codes."""
