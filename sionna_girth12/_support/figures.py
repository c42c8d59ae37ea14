"""Create and save Matplotlib figures. Importing this module loads Matplotlib, which is slow."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text

from .atomic import check_destination, replacing
from .latex_text import is_valid_math, latex_text
from .types import PathLike

_SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".pgf")
#: Matplotlib's number for embedding TrueType fonts, in place of its default Type 3.
_TRUETYPE_FONTS = 42
_DOTS_PER_INCH = 200
#: The programs with which Matplotlib can measure the texts of a PGF figure.
_TEX_PROGRAMS = ("pdflatex", "xelatex", "lualatex")


def check_figure_path(path: PathLike | None) -> None:
    """Refuse a path that cannot be written, or whose format cannot be made. None passes."""
    if path is None:
        return
    suffix = check_destination(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise ValueError(
            f"cannot infer a format from {path}; use one of the suffixes {', '.join(_SUFFIXES)}"
        )
    if suffix == ".pgf":
        _tex_program(path)


def new_figure(inches: tuple[float, float], on_screen: bool) -> Figure:
    """Return an empty figure of the given width and height.

    Only a figure for the screen is registered with pyplot, which keeps it until it is closed.
    """
    if not on_screen:
        return Figure(inches, layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=inches, layout="constrained")


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a figure atomically, in the format that the suffix of `path` names."""
    file_format = Path(path).suffix[1:].lower()
    with ExitStack() as stack:
        stream = stack.enter_context(replacing(path))
        stack.enter_context(
            mpl.rc_context({"pdf.fonttype": _TRUETYPE_FONTS, "ps.fonttype": _TRUETYPE_FONTS})
        )
        if file_format == "eps":
            stack.enter_context(_without_transparency(figure))
        if file_format == "pgf":
            stack.enter_context(_typeset_by_tex(figure, path))
        figure.savefig(stream, format=file_format, dpi=_DOTS_PER_INCH)


def _tex_program(path: PathLike) -> str:
    """Return the TeX that Matplotlib is set to use, or else another that is installed."""
    for program in (mpl.rcParams["pgf.texsystem"], *_TEX_PROGRAMS):
        if shutil.which(program):
            return program
    raise OSError(
        f"{path} needs TeX to measure its text, but none of {', '.join(_TEX_PROGRAMS)} is on the "
        "PATH; install TeX Live or MiKTeX, or write a .pdf or .eps"
    )


@contextmanager
def _typeset_by_tex(figure: Figure, path: PathLike) -> Iterator[None]:
    """Choose a TeX, and escape the figure's texts, which Matplotlib hands to it as they are."""
    from matplotlib.backends.backend_pgf import LatexError

    program = _tex_program(path)
    with ExitStack() as undo:
        undo.enter_context(mpl.rc_context({"pgf.texsystem": program}))
        for text in figure.findobj(Text):
            content = text.get_text()
            has_formulas = text.get_parse_math() and is_valid_math(content)
            plain = content.replace(r"\$", "$") if text.get_parse_math() else content
            lines = [latex_text(line, has_formulas) for line in plain.split("\n")]
            undo.callback(text.set, text=content, parse_math=text.get_parse_math())
            text.set(text="\n".join(lines), parse_math=has_formulas)
        try:
            yield
        except (LatexError, ValueError) as error:
            complaints = [line for line in str(error).splitlines() if line.startswith("!")]
            reason = complaints[0] if complaints else str(error).partition("\n")[0]
            raise OSError(
                f"{program} failed on {path}, which you can write as .pdf or .eps instead: "
                f"{reason:.200}"
            ) from None


@contextmanager
def _without_transparency(figure: Figure) -> Iterator[None]:
    """Make bands and legends opaque, as PostScript must. A band gets its tint on white paper."""
    with ExitStack() as undo:
        for band in figure.findobj(PolyCollection):
            alpha = band.get_alpha()
            if isinstance(alpha, float):
                colours = np.array(band.get_facecolor())
                undo.callback(band.set, alpha=alpha, facecolor=colours, zorder=band.get_zorder())
                tint = alpha * colours[:, :3] + (1 - alpha)
                band.set(alpha=None, facecolor=tint, zorder=0)  # It goes below the grid.
        for legend in figure.findobj(Legend):
            frame = legend.get_frame()
            undo.callback(frame.set_alpha, frame.get_alpha())
            frame.set_alpha(1)
        yield
