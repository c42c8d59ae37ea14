"""Parity-check files: one module a format, and `files` to choose among them."""
