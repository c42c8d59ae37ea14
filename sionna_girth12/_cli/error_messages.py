"""Turn the library's errors and warnings into single lines that name flags, not arguments."""

import re
import sys

from .._decoding.options import StudyOptions, options_of
from .._support.terminal_text import printable
from .load_flags import as_flags

#: Patterns for the arguments that a message may name, and that have a flag of the same name. An
#: argument that is also an ordinary word counts only where it cannot be meant as that word.
_ARGUMENT_PATTERNS = [
    *(name if "_" in name else f"{name}(?==)" for name in options_of(StudyOptions)),
    "lifting_size",
    "time_limit",
    "max_frames",
    "target_errors",
    "target_bler",
    "batch_size",
    "link_id",
    "ber(?==)",
    "values(?==)",
    "format(?==)",
    "(?<=raise )effort",
    "(?<=lower )effort(?==)",
    "(?<=with )variable",
]
_ARGUMENT = re.compile(
    r"(?<![\w/.'-])"  # It is not part of a longer name, a path, a quotation or a flag.
    rf"(?P<name>{'|'.join(_ARGUMENT_PATTERNS)})"
    r"(?:='(?P<value>[\w-]+)')?"
    r"(?![\w/.])"
)
#: Advice that has another form on the command line than a flag of the argument's name.
_REWORDED_ADVICE = {
    "save only its binary matrix, code.pcm": "pass --matrix-only",
    "time_limit=None": "--time-limit inf",
}


def is_user_error(error: Exception) -> bool:
    """Return whether bad input or the environment can cause this error, and not only a fault."""
    expected = ValueError | TypeError | OSError | ImportError | MemoryError | Warning
    # Typer's usage errors are recognised by their method `format_message`.
    return isinstance(error, expected) or hasattr(error, "format_message")


def error_line(error: Exception) -> str:
    """Return the error's message as one printable line, with flags in place of arguments."""
    if hasattr(error, "format_message"):
        return printable(error.format_message())
    if isinstance(error, OSError) and error.filename:
        return printable(f"{error.filename}: {error.strerror}")
    text = as_flags(printable(str(error) or type(error).__name__))
    for for_python, for_command_line in _REWORDED_ADVICE.items():
        text = text.replace(for_python, for_command_line)
    return _ARGUMENT.sub(_flag_for_argument, text)


def show_warning(message: Warning | str, *origin: object, **destination: object) -> None:
    """Print a warning as one line on standard error. It replaces `warnings.showwarning`."""
    line = error_line(Warning(" ".join(str(message).split())))
    print(f"girth12: warning: {line}", file=sys.stderr)


def _flag_for_argument(argument: re.Match[str]) -> str:
    """Rewrite a match such as `cn_update='minsum'` as `--cn-update minsum`."""
    flag = "--" + argument["name"].replace("_", "-")
    return f"{flag} {argument['value']}" if argument["value"] else flag
