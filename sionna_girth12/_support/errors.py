"""The exceptions of a search for a code that ends without one."""


class NoSuchCode(ValueError):
    """Raised when it is proven that no code has the requested parameters."""

    __module__ = "sionna_girth12"


class SearchGaveUp(TimeoutError):
    """Raised when a search runs out of time or effort. The requested code may still exist."""

    __module__ = "sionna_girth12"
