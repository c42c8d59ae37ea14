"""Check the installed engines against the native one, and measure their speeds, on every device."""

import math
import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._code.code import Code
from .._decoding.engines import NATIVE, SIONNA, Engine, installed_tensor_engine
from .._hosts import host_module
from .._support.installed import installed_host
from .._support.types import Array

#: Rounding errors grow with each iteration of a frame that does not converge. So soft outputs are
#: compared after at most this many, on this many frames.
SOFT_ITERATIONS = 3
_SOFT_FRAMES = 16
#: They are compared up to this magnitude, since the engines' sum-product saturates differently.
_SOFT_RANGE = 10.0
#: The largest difference of an LLR that counts as agreement.
LLR_TOLERANCE = 0.1
#: The decoders take turns, so that a drift in the machine's load meets all of them.
_TURNS = 5
_SEED = 0


@dataclass
class EngineReport:
    """The check and the speed of one engine, on one device and in one mode.

    Attributes:
        mode: How the engine is run, such as "eager" or "XLA".
        llr_difference: The largest difference from the native engine's soft outputs.
        differing_frames: The number of frames that the native engine decodes with iterations to
            spare, and this one decides differently.
        frames_per_second: The median of the turns.
        speed_ratio: That speed over the best one of Sionna's decoder on the same device.
        error: Why the engine could not run, if so.
    """

    engine: str
    device: str
    mode: str
    llr_difference: float | None = None
    differing_frames: int | None = None
    frames_per_second: float | None = None
    speed_ratio: float | None = None
    error: str | None = None

    @property
    def agrees(self) -> bool:
        """Whether the engine ran, and gave the native engine's results."""
        if self.error is not None or self.llr_difference is None:
            return False
        return self.llr_difference <= LLR_TOLERANCE and self.differing_frames == 0


class BenchmarkResult(NamedTuple):
    """The engines' reports, and the number of frames whose decisions were compared."""

    reports: list[EngineReport]
    compared_frames: int


class _TimedDecoder(Protocol):
    """A decoder together with its input."""

    def run(self) -> None:
        """Decode, and return when the device is done."""

    def output(self) -> Array:
        """Decode, and return the output."""


class _NativeTimedDecoder(NamedTuple):
    code: Code
    options: Mapping[str, Any]
    logits: Array

    def run(self) -> None:
        self.output()

    def output(self) -> Array:
        return np.asarray(self.code.decode(self.logits, **self.options))


class _Contender(NamedTuple):
    """An engine on one device and in one mode."""

    engine: Engine
    device: str
    mode: str
    compiled: bool = False

    def decoder(self, code: Code, options: Mapping[str, Any], logits: Array) -> _TimedDecoder:
        if self.engine is NATIVE:
            return _NativeTimedDecoder(code, options, logits)
        options = {**options, "engine": self.engine.name}
        if not self.engine.has_early_stop:
            options["early_stop"] = False
        make = host_module("timed_decoder").TimedDecoder
        return make(code, options, self.device, self.compiled, logits)


def benchmark_engines(
    code: Code,
    ebno_db: float,
    batch_size: int,
    options: Mapping[str, Any],
    *,
    with_compiler: bool,
    seconds: float,
    show_status: Callable[[str], None],
) -> BenchmarkResult:
    """Decode one batch of BPSK frames on every engine, device and mode.

    Args:
        code: The code.
        ebno_db: Eb/N0 in dB on the AWGN channel.
        batch_size: The number of frames.
        options: Decoder options that all engines have, with `num_iter`. Only ours stop early.
        with_compiler: Whether to run the host's engines under its compiler as well.
        seconds: How long to time each engine for.
        show_status: Takes a line that says what is being done.
    """
    logits = _received_logits(code, ebno_db, batch_size)
    reference = _NativeReference(code, options, logits)
    reports = []
    working: list[tuple[EngineReport, _TimedDecoder]] = []
    for contender in _contenders(code, with_compiler):
        report = EngineReport(contender.engine.name, contender.device, contender.mode)
        reports.append(report)
        show_status(f"checking {report.engine} on {report.device}, {report.mode}")
        try:
            report.llr_difference = reference.llr_difference(contender)
            decoder = contender.decoder(code, options, logits)
            report.differing_frames = reference.differing_frames(decoder)
        except Exception as error:  # A device or a compiler can fail in any way. Others may work.
            report.error = f"{type(error).__name__}: {str(error).strip()}".splitlines()[0]
        else:
            working.append((report, decoder))

    turns = []
    for turn in range(_TURNS):
        show_status(f"timing, round {turn + 1} of {_TURNS}")
        turns.append([_calls_per_second(decoder, seconds / _TURNS) for _, decoder in working])
    for (report, _), rates in zip(working, zip(*turns, strict=True), strict=True):
        report.frames_per_second = batch_size * statistics.median(rates)
    _add_speed_ratios(reports)
    return BenchmarkResult(reports, int(reference.is_settled.sum()))


class _NativeReference:
    """The native engine's results, which every engine is compared with.

    Attributes:
        is_settled: For each frame, whether it converges within half of the iterations. Rounding
            may change the decisions on the other frames.
    """

    def __init__(self, code: Code, options: Mapping[str, Any], logits: Array) -> None:
        self._code = code
        num_iter = options["num_iter"]
        self._soft_logits = logits[:_SOFT_FRAMES]
        self._soft_options: dict[str, Any] = {
            **options,
            "num_iter": min(num_iter, SOFT_ITERATIONS),
            "early_stop": False,
            "hard_out": False,
        }
        self._soft_output = np.asarray(code.decode(self._soft_logits, **self._soft_options))
        self._decisions = np.asarray(code.decode(logits, **options))
        halfway: dict[str, Any] = {**options, "num_iter": math.ceil(num_iter / 2)}
        early_decisions, _, converged = code.decode(logits, **halfway, return_status=True)
        self.is_settled = converged & (early_decisions == self._decisions).all(axis=1)

    def llr_difference(self, contender: _Contender) -> float:
        """Return the largest difference of a soft output. It is NaN if one of them is."""
        # Compiling this second decoder too would double the wait.
        plain = contender._replace(compiled=False)
        found = plain.decoder(self._code, self._soft_options, self._soft_logits).output()
        clipped = np.clip([found, self._soft_output], -_SOFT_RANGE, _SOFT_RANGE)
        return float(np.abs(clipped[0] - clipped[1]).max())

    def differing_frames(self, decoder: _TimedDecoder) -> int:
        """Count the settled frames on which a decoder of the whole batch decides differently."""
        differs = (decoder.output() != self._decisions).any(axis=1)
        return int((differs & self.is_settled).sum())


def _received_logits(code: Code, ebno_db: float, frames: int) -> Array:
    """Send random messages by BPSK over AWGN. A logit's variance is twice its mean."""
    generator = np.random.default_rng(_SEED)
    codewords = code.encode(generator.integers(0, 2, (frames, code.k), np.uint8))
    mean = 4 * code.coderate * 10 ** (ebno_db / 10)
    return generator.normal(mean * (2.0 * codewords - 1), math.sqrt(2 * mean)).astype(np.float32)


def _contenders(code: Code, with_compiler: bool) -> Iterator[_Contender]:
    """List what can run here, device by device. The CPU comes first."""
    if installed_host() is None:
        yield _Contender(NATIVE, "cpu", "NumPy")
        return
    host = host_module("timed_decoder")
    engines = [SIONNA] if code.field == 2 else []
    engines.append(installed_tensor_engine())
    for device in host.devices():
        for engine in engines:
            yield _Contender(engine, device, host.PLAIN_MODE)
            if with_compiler:
                yield _Contender(engine, device, host.COMPILED_MODE, compiled=True)
        if device.lower() in ("cpu", "cpu:0"):
            yield _Contender(NATIVE, device, "NumPy")


def _calls_per_second(decoder: _TimedDecoder, seconds: float) -> float:
    """Run a decoder for about this long, and at least once."""
    start = time.perf_counter()
    calls = 0
    while calls == 0 or time.perf_counter() - start < seconds:
        decoder.run()
        calls += 1
    return calls / (time.perf_counter() - start)


def _add_speed_ratios(reports: list[EngineReport]) -> None:
    best_of_sionna: dict[str, float] = {}
    for report in reports:
        if report.engine == SIONNA.name and report.frames_per_second is not None:
            best_so_far = best_of_sionna.get(report.device, 0.0)
            best_of_sionna[report.device] = max(best_so_far, report.frames_per_second)
    for report in reports:
        if report.frames_per_second is not None and report.device in best_of_sionna:
            report.speed_ratio = report.frames_per_second / best_of_sionna[report.device]
