"""The flags and help texts that several commands share, and the helper that declares a flag."""

from pathlib import Path
from typing import Annotated

from typer import Option
from typer.models import OptionInfo

from .._catalog.text_forms import FORMS

#: The help of an argument that names a code.
CODE_HELP = (
    f"A code file, or one of {FORMS}; for example wifi:648,5/6. Append ,girth=G or ,size=Z for a "
    "lift, ,punctured=0-3+7 to puncture columns, ,field=Q for a code over GF(Q), ,objective=floor "
    "for a low error floor, or ,extend=N to extend the code to N bits."
)
_FIGURE_PANEL = "Figure"


def option(
    text: str, panel: str | None = None, *names: str, metavar: str | None = None
) -> OptionInfo:
    """Declare a flag, for use in `Annotated`.

    Args:
        text: Its help.
        panel: The heading under which the help lists it, or None for the general one.
        *names: Its spellings. By default Typer derives them from the parameter's name.
        metavar: The placeholder for its value in the help.
    """
    return Option(*names, help=text, rich_help_panel=panel, metavar=metavar)


Json = Annotated[bool, option("Print JSON, for scripts.", None, "--json")]
Seed = Annotated[int, option("The random seed. The same seed gives the same result.")]
Punctured = Annotated[
    str | None,
    option("Puncture these columns of CODE, such as 1 or 0-3,7.", metavar="COLUMNS"),
]
Metric = Annotated[str, option("The error rate to draw: ber, bler or both.", _FIGURE_PANEL)]
Uncoded = Annotated[bool, option("Draw the uncoded BER.", _FIGURE_PANEL)]
Shannon = Annotated[bool, option("Mark the Shannon limits.", _FIGURE_PANEL, "--shannon")]
Approximation = Annotated[
    bool, option("Draw the normal approximation.", _FIGURE_PANEL, "--normal-approximation")
]
Bounds = Annotated[
    bool, option("Draw the RCU bound and the meta-converse.", _FIGURE_PANEL, "--bounds")
]
Latex = Annotated[Path | None, option("Write the table to this LaTeX file.")]
Title = Annotated[str | None, option("The title of the figure.", _FIGURE_PANEL)]
