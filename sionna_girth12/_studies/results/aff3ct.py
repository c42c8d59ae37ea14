"""Read the curves that the simulator AFF3CT prints.

Its output lists the parameters in comments, section by section, and then has a table whose columns
are parted by bars. The files of its reference curves begin with some lines of `key=value`:

    title=LDPC (576,288) SPA 100 ite. WiMAX
    # * Source --------------------
    #    ** Info. bits (K_info) = 288
    #  Es/N0 | Eb/N0 |  FRA |   BE |  FE |      BER |      FER || SIM_THR | ET/RT
       -1.01 |  2.00 | 6282 | 2152 | 108 | 1.19e-03 | 1.72e-02 ||    2.51 | 00h00'00

The columns differ among its releases and channels, so they are found by their headers.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._channel.axes import EBNO_DB, ESNO_DB, PROBABILITY
from ..._support import checks
from ..._support.user_warnings import warn_user
from .export import naming_line
from .point import Point
from .published import curve_identifier, parse_number, published_point

_BANNER = "FAST FORWARD ERROR CORRECTION TOOL"
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_BARS = re.compile(r"\|+")
#: The names of our axes by AFF3CT's headers. EP is the event probability of its BSC and BEC.
_AXES = {"Eb/N0": EBNO_DB.name, "Es/N0": ESNO_DB.name, "EP": PROBABILITY.name}
_COUNT_HEADERS = ("FRA", "BE", "FE", "BER", "FER")
#: A printed rate has three digits, and so has a large count. They agree to this relative error.
_ROUNDING = 0.02


@dataclass
class _Run:
    """One simulation. `parameters` are keyed by section and name, and `rows` by line number."""

    title: str | None = None
    parameters: dict[tuple[str, str], str] = field(default_factory=dict)
    headers: list[str] = field(default_factory=list)
    rows: dict[int, dict[str, str]] = field(default_factory=dict)

    def integer(self, section: str, name: str) -> int:
        """Return a parameter, or 0 if the output lacks it."""
        text = self.parameters.get((section, name), "0")
        return _whole_number(name, text)

    @property
    def k(self) -> int:
        """The message bits of a frame. The codec's K would include a CRC."""
        from_source = self.integer("Source", "Info. bits (K_info)")
        return from_source or self.integer("Codec", "Info. bits (K)")


def is_aff3ct_output(text: str) -> bool:
    """Return whether a text has AFF3CT's banner, or the header of its table."""
    return _BANNER in text or any(_is_header(line) for line in text.splitlines())


def points_from_aff3ct(text: str, name: str) -> list[Point]:
    """Return a curve for each simulation in the text, under its title or else under `name`."""
    points = []
    for position, run in enumerate(_runs(text, name)):
        if not _AXES.keys() & set(run.headers):
            raise ValueError(
                f"its table is over {run.headers[0]!r:.20}, but only Eb/N0, Es/N0 and the EP of "
                "the BSC and the BEC can be read"
            )
        curve = curve_identifier(text, position)
        settings = _settings(run)
        for number, row in run.rows.items():
            with naming_line(number):
                known = settings | _axis_values(row) | _counts(row, run.k)
                point = published_point(run.title or name, "AFF3CT", curve, **known)
                _compare_with_printed_fer(point, row["FER"], f"line {number} of {name!r}")
            points.append(point)
    if not points:
        raise ValueError("it is the output of AFF3CT, but has no rows of BER and FER")
    return points


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in _BARS.split(line.lstrip("# "))]


def _is_header(line: str) -> bool:
    return "|" in line and set(_COUNT_HEADERS) <= set(_cells(_COLOUR_CODE.sub("", line)))


def _has_all_counts(cells: list[str], headers: list[str]) -> bool:
    """Return whether a row is whole up to its error rates. The timings after them may differ."""
    num_needed = 1 + max(headers.index(header) for header in _COUNT_HEADERS)
    return len(cells) == len(headers) or num_needed < len(cells) < len(headers)


def _runs(text: str, name: str) -> Iterator[_Run]:
    """Split the text into simulations. Each ends where the next one's title or banner stands."""
    run = _Run()
    section = ""
    lines = _COLOUR_CODE.sub("", text).rstrip().splitlines()
    for number, line in enumerate(map(str.strip, lines), 1):
        if run.rows and (line.startswith("title=") or _BANNER in line):
            yield run
            run = _Run()
        elif run.rows and _is_header(line):  # A further table under the same parameters.
            yield run
            run = _Run(run.title, dict(run.parameters))

        comment = line.lstrip("# ")
        if line.startswith("title="):
            run.title = line.removeprefix("title=").strip()
        elif _is_header(line):
            run.headers = _cells(line)
        elif line.startswith("#") and comment.startswith("**"):
            key, _, value = comment.removeprefix("**").partition("=")
            run.parameters[section, key.strip()] = value.strip()
        elif line.startswith("#") and comment.startswith("*"):
            section = comment.strip("*- ")
        elif run.headers and re.match(r"[-+.\d]", line):
            cells = _cells(line)
            if _has_all_counts(cells, run.headers):
                run.rows[number] = dict(zip(run.headers, cells, strict=False))
            elif number == len(lines):
                warn_user(f"the last line of {name!r} is cut short, so it is left out")
            else:
                raise ValueError(
                    f"line {number}: it has {len(cells)} columns, not {len(run.headers)}"
                )
        elif run.headers and "|" in line and not line.startswith("#"):
            raise ValueError(f"line {number}: {line!r:.40} is not a row of the table")
    if run.rows:
        yield run


def _settings(run: _Run) -> dict[str, object]:
    """Return the fields that the points of a simulation share."""
    noise_type = run.parameters.get(("Simulation", "Noise type (E)"), "EBN0")
    swept = ["Es/N0"] if noise_type == "ESN0" else []
    axis = next(_AXES[header] for header in (*swept, *_AXES) if header in run.headers)
    return {
        "axis": axis,
        "k": run.k,
        "n": run.integer("Codec", "Frame size (N)"),
        **_channel(run, is_over_p=axis == PROBABILITY.name),
    }


def _channel(run: _Run, is_over_p: bool) -> dict[str, object]:
    """Return the channel's fields, or none for a channel or modulation that we do not have."""
    kind = run.parameters.get(("Channel", "Type"), "").lower()
    if is_over_p:
        return {"channel": kind, "demapping": "bit"} if kind in ("bsc", "bec") else {}
    modulation = run.parameters.get(("Modem", "Type"))
    bits = run.integer("Modem", "Bits per symbol")
    widths = {"BPSK": (1,), "PAM": (1,), "PSK": (1, 2), "QAM": (2, 4, 6, 8, 10)}
    if kind in ("awgn", "rayleigh") and bits in widths.get(str(modulation), ()):
        return {"channel": kind, "demapping": "bit", "num_bits_per_symbol": bits}
    return {}


def _axis_values(row: dict[str, str]) -> dict[str, object]:
    return {
        axis: parse_number(header, row[header]) for header, axis in _AXES.items() if header in row
    }


def _counts(row: dict[str, str], k: int) -> dict[str, object]:
    """Return a row's counts. Where the number of bits is unknown, the printed BER stands in."""
    frames, bit_errors, frame_errors = (_whole_number(h, row[h]) for h in ("FRA", "BE", "FE"))
    ber = checks.real("BER", parse_number("BER", row["BER"]), 0, 1)
    checks.integer("FRA", frames, 1)
    counts: dict[str, object] = {"frames": frames, "frame_errors": frame_errors}
    bits = frames * k
    if bits and (not bit_errors or math.isclose(bit_errors / bits, ber, rel_tol=_ROUNDING)):
        return counts | {"bits": bits, "bit_errors": bit_errors}
    return counts | {"published_ber": ber if bit_errors else 0.0}


def _compare_with_printed_fer(point: Point, cell: str, place: str) -> None:
    """Warn if a row contradicts itself. With no errors, its printed FER may be a mere bound."""
    fer = parse_number("FER", cell)
    if point.frame_errors and not math.isclose(point.bler, fer, rel_tol=_ROUNDING):
        warn_user(
            f"{place} states an FER of {fer:g}, but {point.frame_errors:,} errors in "
            f"{point.frames:,} frames; the counts are used"
        )


def _whole_number(name: str, text: str) -> int:
    """Parse a count, which AFF3CT writes with an exponent once it is large."""
    return checks.integer(name, checks.int_if_whole(parse_number(name, text)), 0)
