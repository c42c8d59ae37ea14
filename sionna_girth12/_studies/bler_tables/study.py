"""`bler_table`: check its arguments, measure one MCS after another, and write the file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Never, Unpack

from numpy.typing import ArrayLike

from ..._channel.axes import ESNO_DB
from ..._constructions.nr.circular_buffer import CodeFunction
from ..._decoding.options import StudyOptions
from ..._support import checks
from ..._support.atomic import check_destination, checked_path
from ..._support.types import PathLike
from ..._support.user_warnings import warn_user
from ..decoder_arguments import without_none
from ..monte_carlo.curve import MonteCarloCurve
from ..monte_carlo.curve_builder import DEFAULT_DEMAPPING, monte_carlo_curves, workers_for_curves
from ..results.store import study_store
from ..running.live_display import StudyState, live_display
from ..running.runner import run_jobs
from ..user_code.user_decoder import DecoderFactory
from .code_blocks import MAX_SIZE, MIN_SIZE, code_of, largest_size, simulated_sizes
from .mcs import Mcs, McsTableName
from .scheduler import McsScheduler
from .table import BlerTable, snr_table, write_table
from .tabulation import McsTable

if TYPE_CHECKING:
    from distributed import Client

_TOLERANCE_RANGE_DB = (0.01, 2.0)
#: The lines of the live table beside its rows: the title and the headers.
_HEADING_LINES = 2
#: A warning lists this many sizes.
_MAX_LISTED_SIZES = 6


def bler_table(
    path: PathLike,
    category: int | str,
    table_index: int,
    mcs: ArrayLike | None = None,
    cb_sizes: ArrayLike | None = None,
    code: CodeFunction | None = None,
    *,
    transform_precoding: bool | None = None,
    tolerance: float = 0.06,
    decoder: DecoderFactory | None = None,
    decoders: Iterable[Mapping[str, object]] | None = None,
    demapping: str = DEFAULT_DEMAPPING,
    link_id: str | None = None,
    batch_size: int | None = None,
    seed: int = 0,
    store: PathLike | None = None,
    executor: Executor | Client | None = None,
    threads: int | None = None,
    progress: bool = True,
    **decoder_options: Unpack[StudyOptions[Never]],
) -> BlerTable:
    """Simulate a BLER table for Sionna's `PHYAbstraction`, and write it as JSON.

    The link is that of Sionna's own tables: one code block in QAM on AWGN, with an exact demapper
    and by default 20 flooding iterations of sum-product. For each MCS, some sizes are simulated
    from BLER 0.5 to 0.01, and the others are interpolated. Lower BLERs are extrapolated, and show
    no error floor. It needs neither TensorFlow nor PyTorch. The same seed gives the same file on
    any number of workers.

    Args:
        path: The file to write, once the simulation has finished.
        category: The physical channel: 0 or "PUSCH", or 1 or "PDSCH".
        table_index: The MCS table of TS 38.214, from 1 to 4; with transform precoding, 1 or 2.
        mcs: One or several MCS indices; by default all.
        cb_sizes: Two or more code block sizes to simulate, from 24 to 8,448; by default about 60.
            The table spans them. At rates up to 1/4 it ends at 3,840, as the code blocks do.
        code: A function of `(k, n)` that returns a `Code`, such as `design_code`, as in
            `TBEncoder`. By default the code is that of 5G NR.
        transform_precoding: Whether PUSCH has the MCS tables of transform precoding. The default is
            what `PHYAbstraction` assumes: False under Sionna 2, and otherwise True.
        tolerance: The half-width in dB of the 95 % intervals of each simulated size, at the BLERs
            0.1 and 0.01. Half the tolerance takes up to four times the frames.
        decoder: A decoder of your own, as in `simulate`.
        decoders: A list of one set of decoder options, as in `simulate`.
        demapping: "bit", or "symbol" for non-binary codes, as in `simulate`.
        link_id: A name that identifies your decoder in a store, as in `simulate`.
        batch_size: The maximum number of frames in one call of your decoder.
        seed: The random seed of the messages and the noise.
        store: An SQLite file that keeps the counts of finished chunks of frames. The same call
            resumes where it stopped.
        executor: A Dask client, or an executor of `concurrent.futures`, to use instead of local
            threads.
        threads: The number of local threads; by default one per core.
        progress: Whether to show a live table, in a terminal or a notebook.
        **decoder_options: The options of one decoder, as in `simulate`.

    Returns:
        The table. `PHYAbstraction(**table.arguments)` reads it on grids that keep its accuracy.

    Raises:
        ValueError: If an argument is out of range, the options give several decoders, `code` gives
            a code of another size, or your decoder fails.
        TypeError: If an argument has the wrong type, or a keyword is not a decoder option.
        OSError: If the file or the store cannot be written.

    Warns:
        UserWarning: If the BLER of a size does not fall to 0.01, or misses the tolerance.
    """
    destination = _checked_destination(path, store)
    name = McsTableName.checked(category, table_index, transform_precoding)
    sizes_by_mcs = _sizes_by_mcs(_chosen_rows(name, mcs), cb_sizes)
    tolerance = checks.real("tolerance", tolerance, *_TOLERANCE_RANGE_DB)
    decoder_sets = list(decoders) if isinstance(decoders, Iterator) else decoders

    def curves_of(row: Mcs, sizes: list[int]) -> list[MonteCarloCurve]:
        curves = monte_carlo_curves(
            [code_of(row, size, code) for size in sizes],
            axis=ESNO_DB,
            decoders=decoder_sets,
            decoder=decoder,
            num_bits_per_symbol=row.bits_per_symbol,
            demapping=demapping,
            link_id=link_id,
            batch_size=batch_size,
            seed=seed,
            has_store=store is not None,
            decoder_options=decoder_options,
        )
        if len(curves) > len(sizes):
            raise ValueError(
                f"a BLER table is for one decoder, but the options give {len(curves) // len(sizes)}"
                "; make a table for each"
            )
        return [replace(curve, from_encoder=True) for curve in curves]

    # One small code shows a bad option before the others are built, which may take long.
    first_row, first_sizes = next(iter(sizes_by_mcs.items()))
    (sample,) = curves_of(first_row, first_sizes[:1])

    state = _Progress(name, list(sizes_by_mcs))
    with ExitStack() as stack:
        show = stack.enter_context(live_display(state.shown, checks.flag("progress", progress)))
        stored = stack.enter_context(study_store(store)).chunks
        # Each MCS is a study of its own, so that the workers can drop its decoders afterwards.
        for row, sizes in sizes_by_mcs.items():
            curves = curves_of(row, sizes)
            state.scheduler = McsScheduler(row, curves, tolerance, stored)
            with closing(workers_for_curves(curves, executor, threads)) as workers:
                run_jobs(state.scheduler, workers, show)
            state.finish_mcs(state.scheduler)

    table = BlerTable(destination, name, state.tables)
    code_name = "5G NR" if code is None else getattr(code, "__name__", type(code).__name__)
    settings = {"code": code_name, "decoder": sample.decoder.described, "demapping": demapping}
    settings |= without_none(user_decoder=sample.decoder.user_name, label=sample.decoder.label)
    write_table(table, settings | {"tolerance": tolerance, "seed": sample.seed})
    for shortfall in state.shortfalls:
        warn_user(shortfall)
    return table


@dataclass
class _Progress:
    """The finished part of a table, and the scheduler of the MCS that is running."""

    name: McsTableName
    rows: list[Mcs]
    tables: list[McsTable] = field(default_factory=list)
    shortfalls: list[str] = field(default_factory=list)
    scheduler: McsScheduler | None = None

    def finish_mcs(self, scheduler: McsScheduler) -> None:
        table = scheduler.table()
        self.tables.append(table)
        self.scheduler = None
        if sizes := scheduler.sizes_without_waterfall():
            self.shortfalls.append(
                f"MCS {table.mcs.number}: the BLER does not fall to 0.01 at {_listed(sizes)} "
                "bits, so the table has the raw error rates there"
            )
        if sizes := scheduler.inaccurate_sizes():
            self.shortfalls.append(
                f"MCS {table.mcs.number}: the BLER falls so slowly at {_listed(sizes)} bits that "
                "the table is less accurate there than the tolerance"
            )

    def shown(self, max_lines: int | None) -> StudyState:
        """Return the finished rows, or if they do not fit the terminal, the latest ones."""
        tables = self.tables
        if max_lines is not None:
            tables = tables[-max(1, max_lines - _HEADING_LINES) :]
        num_done = len(self.tables)
        of_running = 0 if self.scheduler is None else self.scheduler.fraction_done
        fraction_done = (num_done + of_running) / len(self.rows)
        summary = f"{num_done}/{len(self.rows)} MCS"
        return StudyState(snr_table(self.name, tables), fraction_done, summary)


def _listed(sizes: list[int]) -> str:
    if len(sizes) > _MAX_LISTED_SIZES:
        return f"{len(sizes)} sizes from {sizes[0]} to {sizes[-1]}"
    return ", ".join(map(str, sizes))


def _checked_destination(path: PathLike, store: PathLike | None) -> Path:
    destination = check_destination(path)
    if store is not None and checked_path(store, "store").resolve() == destination.resolve():
        raise ValueError(f"path and store are both {destination}; give two different files")
    return destination


def _whole_numbers(name: str, values: ArrayLike, low: int, high: int) -> list[int]:
    """Return the distinct values of an argument that is one whole number or a list of them."""
    array = checks.numeric_array(name, values)
    if array.ndim > 1 or not array.size:
        raise ValueError(f"{name} must be a list of whole numbers, but its shape is {array.shape}")
    numbers = map(checks.int_if_whole, array.ravel().tolist())
    return sorted({checks.integer(name, number, low, high) for number in numbers})


def _chosen_rows(name: McsTableName, mcs: ArrayLike | None) -> list[Mcs]:
    rows = name.rows
    if mcs is None:
        return rows
    return [rows[number] for number in _whole_numbers("mcs", mcs, 0, len(rows) - 1)]


def _sizes_by_mcs(rows: list[Mcs], cb_sizes: ArrayLike | None) -> dict[Mcs, list[int]]:
    wanted = None if cb_sizes is None else _whole_numbers("cb_sizes", cb_sizes, MIN_SIZE, MAX_SIZE)
    sizes_by_mcs = {row: simulated_sizes(row, wanted) for row in rows}
    for row, sizes in sizes_by_mcs.items():
        if len(sizes) < 2:
            raise ValueError(
                f"cb_sizes={wanted} gives MCS {row.number} one size, but PHYAbstraction needs two "
                f"or more; give sizes from {MIN_SIZE} to {largest_size(row):,}"
            )
    return sizes_by_mcs
