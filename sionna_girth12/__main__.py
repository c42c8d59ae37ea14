"""`python -m sionna_girth12` is the `girth12` command."""

from ._cli import main

if __name__ == "__main__":
    main()
