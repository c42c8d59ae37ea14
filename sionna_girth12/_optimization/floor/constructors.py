"""The public `lift`, `nonbinary_code` and `design_code`, which take `objective` and a decoder.

Each builds the code of `objective="girth"` first. For "floor", a search then proposes finalists,
and the decoder chooses one. Without a decoder, the search's own favourite is taken.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Unpack

from numpy.typing import ArrayLike

from ..._code.base_matrix import BaseMatrix
from ..._code.code import Code, CodeLike
from ..._constructions.design.selection import design_code as design_for_girth
from ..._constructions.lifting.lift import lift as lift_for_girth
from ..._constructions.low_floor.coefficients import low_floor_coefficients, low_floor_designs
from ..._constructions.low_floor.finalist import OBJECTIVES, Finalist, Objective
from ..._constructions.low_floor.lifts import low_floor_lifts
from ..._constructions.nonbinary.coefficients import nonbinary_code as coefficients_for_girth
from ..._decoding.options import StudyOptions, options_of
from ..._studies.arguments import SweepOptions
from ..._studies.decoder_arguments import without_none
from ..._studies.user_code.user_decoder import DecoderFactory
from ..._support import checks
from ..._support.progress import Show, status_line
from .ranking import DecoderRanking


def lift(
    base: CodeLike | BaseMatrix,
    girth: int,
    size: int | None = None,
    seed: int = 0,
    *,
    punctured: ArrayLike = (),
    prelift: int | None = None,
    objective: Objective = "girth",
    effort: float = 1.0,
    time_limit: float | None = 60.0,
    catalogue: bool = True,
    progress: bool = False,
    decoder: DecoderFactory | None = None,
    **decoder_options: Unpack[SweepOptions],
) -> Code:
    """Find a quasi-cyclic lift of a base matrix whose Tanner graph has at least this girth.

    Each edge of the base becomes a cyclically shifted identity matrix, and each zero a zero block.
    The lift keeps the degrees and the threshold of the base.

    Args:
        base: A binary `Code`, or a matrix whose entries count the edges of a protograph, up to 16.
        girth: An even number from 4 to 200. Above `max_lift_girth(base)` it needs a pre-lift.
        size: The total lifting factor: column j of the base becomes the `size` columns that start
            at j·size. Without a pre-lift it is the circulant size. By default it is the smallest
            that the search finds.
        seed: The random seed. The same arguments give the same lift, unless the time limit ends the
            search.
        punctured: The columns of the base whose copies are not transmitted, in addition to those
            that a `Code` already punctures.
        prelift: The factor of a pre-lift, which is a first lift before the quasi-cyclic one, from 1
            (none) to 64. It must divide `size`, and the circulants then have the size
            `size / prelift`. By default a base with parallel edges is pre-lifted if the girth
            requires it, and a binary base never is.
        objective: "girth" takes the first lift that has the girth. "floor" then searches the lifts
            of that girth and size for one with few small trapping sets and low-weight codewords.
            That search needs many lifts to choose from, so give a `size` well above the smallest.
            It supports up to 2^20 edges.
        effort: A factor on the amount of search work. An effort of 1 takes up to about 40 s, and
            about 40 s more with `objective="floor"`.
        time_limit: The number of seconds after which the best lift so far is returned, or None for
            no limit. Such a lift depends on the machine. It comes with a warning, and its
            `construction` has the key "cut_by_time_limit". The search for a low floor has no time
            limit.
        catalogue: Whether to return a precomputed lift that comes with the package, if there is
            one. This applies only with seed 0.
        progress: Whether to show a status line on standard error.
        decoder: With `objective="floor"`, a decoder of your own, as for `simulate`.
        **decoder_options: With `objective="floor"`, the options of one decoder, as for `simulate`.
            If any is given, that decoder is run on the best candidates of the search, and the code
            on which it does best is returned.

    Returns:
        A binary code with its `exponents` and `lifting_size`, which is the circulant size. Its
        girth has been measured.

    Raises:
        NoSuchCode: If the base or the size rules this girth out.
        SearchGaveUp: If no lift was found, although one may exist.
        TypeError: If an argument has a wrong type, or a keyword is not a decoder option.
        ValueError: If an argument is out of range, the girth is odd, or the base is non-binary.
            It is also raised if a decoder is given without `objective="floor"`.

    >>> code = lift([[1] * 4] * 3, girth=8, effort=0.1)
    >>> code.lifting_size, code.girth
    (9, 8)
    >>> ar4ja = [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 2, 1]]
    >>> code = lift(ar4ja, girth=8, size=128, punctured=[1])
    >>> code.n, code.k, code.lifting_size
    (512, 256, 32)
    """
    goal = _Goal("lift", objective, progress, decoder, decoder_options)
    code = lift_for_girth(
        base,
        girth,
        size,
        seed,
        punctured=punctured,
        prelift=prelift,
        effort=effort,
        time_limit=time_limit,
        catalogue=catalogue,
        progress=progress,
    )
    return goal.pursue(code, partial(low_floor_lifts, code, int(girth), int(seed), float(effort)))


def nonbinary_code(
    base: CodeLike,
    field: int = 64,
    seed: int = 0,
    *,
    objective: Objective = "girth",
    progress: bool = False,
    decoder: DecoderFactory | None = None,
    **decoder_options: Unpack[SweepOptions],
) -> Code:
    """Build a code over GF(`field`) on the Tanner graph of a binary code.

    Each column becomes a symbol of log2(field) bits, and each 1 of the matrix becomes a nonzero
    coefficient. Each row gets coefficients whose binary image has few low-weight codewords. They
    are then arranged so that as few short cycles as possible are singular, since such a cycle can
    hold a codeword.

    Args:
        base: A binary `Code` or a matrix, with row weights up to 256. A punctured column becomes
            a punctured symbol.
        field: The order of the field: 4, 8, 16, 32, 64, 128 or 256.
        seed: The random seed. The same arguments give the same code.
        objective: "girth" stops after those steps. "floor" then rearranges the coefficients to
            suppress the low-weight error patterns along the short cycles, which takes up to about
            20 s.
        progress: Whether to show a status line on standard error.
        decoder: With `objective="floor"`, a decoder of your own, as for `simulate`.
        **decoder_options: With `objective="floor"`, the options of one decoder, as for `simulate`.
            If any is given, that decoder is run on the best candidates of the search, and the code
            on which it does best is returned.

    Returns:
        The non-binary code. With `objective="girth"`, its `construction["singular_cycles"]` counts
        the cycles that are still singular, for each length that was treated.

    Raises:
        TypeError: If an argument has a wrong type, or a keyword is not a decoder option.
        ValueError: If the field is not one of those, or the base is not binary or is too large.
            It is also raised if a decoder is given without `objective="floor"`.

    >>> from sionna_girth12 import cycle_code
    >>> code = nonbinary_code(cycle_code(4), field=64)
    >>> code.n, code.k, code.girth
    (312, 156, 12)
    """
    goal = _Goal("nonbinary_code", objective, progress, decoder, decoder_options)
    code = coefficients_for_girth(base, field, seed)
    return goal.pursue(code, partial(low_floor_coefficients, code, int(seed)))


def design_code(
    k: int,
    n: int,
    field: int | None = None,
    seed: int = 0,
    *,
    objective: Objective = "girth",
    progress: bool = False,
    decoder: DecoderFactory | None = None,
    **decoder_options: Unpack[SweepOptions],
) -> Code:
    """Build the package's best code with exactly k information bits and n transmitted bits.

    Args:
        k: The number of information bits: at least 12, and from n/30 to 0.95·n, both rounded down.
        n: The number of transmitted bits, from 13 to 25,344. Both k and n may also be floats with a
            whole value.
        field: The order of the field: 2, 4, 8, ..., 256. By default it is the one that needs the
            lowest Eb/N0, but above n = 8,448 the default is binary, with punctured columns. A
            smaller field decodes faster, and 2 gives a binary code without puncturing, whose `pcm`
            Sionna's own decoder takes. Below rate 1/3 the code is an extension, as by `extend`, and
            the default is 256, or 64 for k < 48.
        seed: The random seed. The same arguments always give the same code.
        objective: "girth", or "floor" for coefficients that give a lower error floor, as for
            `nonbinary_code`. A binary design has no coefficients, and refuses "floor".
        progress: Whether to show a status line on standard error.
        decoder: With `objective="floor"`, a decoder of your own, as for `simulate`.
        **decoder_options: With `objective="floor"`, the options of one decoder, as for `simulate`.
            If any is given, that decoder is run on the best candidates of the search, and the code
            on which it does best is returned.

    Returns:
        The code. Its `construction` holds the arguments that build it again.

    Raises:
        TypeError: If k, n or the seed is not a whole number, or a keyword is not a decoder option.
        ValueError: If the size is outside those ranges, or the field is not one of those. It is
            also raised if a decoder is given without `objective="floor"`.

    >>> code = design_code(100, 250)
    >>> code.k, code.n
    (100, 250)
    """
    goal = _Goal("design_code", objective, progress, decoder, decoder_options)
    code = design_for_girth(k, n, field, seed)
    return goal.pursue(code, partial(low_floor_designs, code, int(seed)))


class _Goal:
    """The checked `objective` of one call, and the decoder that goes with it."""

    def __init__(
        self,
        function_name: str,
        objective: Objective,
        progress: bool,
        decoder: DecoderFactory | None,
        decoder_options: Mapping[str, object],
    ) -> None:
        checks.one_of("objective", objective, OBJECTIVES)
        self._objective = objective
        self._progress = checks.flag("progress", progress)
        unknown = [name for name in decoder_options if name not in options_of(StudyOptions)]
        if unknown and decoder is None:  # A user's decoder has options of its own.
            raise TypeError(f"{function_name}() got an unexpected keyword argument {unknown[0]!r}")
        options = without_none(decoder=decoder) | dict(decoder_options)
        if options and objective != "floor":
            raise ValueError(
                f"{next(iter(options))} describes a decoder, which is used only with "
                "objective='floor'; pass that too, or leave the decoder out"
            )
        self._ranking = DecoderRanking(options) if options else None

    def pursue(self, code: Code, search: Callable[[Show], list[Finalist]]) -> Code:
        """Return `code`, or for the floor the best finalist of a `search` that starts from it."""
        if self._objective == "girth":
            return code
        if self._ranking is not None:
            self._ranking.require_decodable(code)
        with status_line(self._progress) as show:
            finalists = search(show)
            if self._ranking is None:
                return finalists[0].code
            return self._ranking.best(finalists, show)
