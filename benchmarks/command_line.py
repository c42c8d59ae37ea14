"""What the scripts' command lines share. A script's docstring is its help."""

import argparse
from pathlib import Path


def parser_for(docstring):
    return argparse.ArgumentParser(
        description=docstring, formatter_class=argparse.RawDescriptionHelpFormatter
    )


def one_of(names):
    """Return an argument type that takes these names. Unlike `choices`, it allows an empty list."""

    def checked(name):
        if name not in names:
            raise argparse.ArgumentTypeError(f"{name!r} is not one of: {', '.join(names)}")
        return name

    return checked


def checkout(text):
    """The argument type of a folder that holds another version of this repository."""
    folder = Path(text).resolve()
    if not (folder / "sionna_girth12").is_dir():
        raise argparse.ArgumentTypeError(f"{text} is no checkout: it has no folder sionna_girth12")
    return folder


def add_jobs(parser, jobs):
    """Add a subcommand for each function of the dictionary `jobs`, and return their parsers."""
    subcommands = parser.add_subparsers(required=True)
    parsers = {name: subcommands.add_parser(name) for name in jobs}
    for name, job in jobs.items():
        parsers[name].set_defaults(job=job)
    return parsers


def run_job(parser):
    """Call the function of the chosen subcommand, with its arguments as keywords."""
    arguments = vars(parser.parse_args())
    arguments.pop("job")(**arguments)
