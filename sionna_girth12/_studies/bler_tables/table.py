"""`BlerTable`: the BLER of each MCS over code block size and SNR, and its file for Sionna."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypedDict

from rich.console import RenderableType

from ..._support import checks
from ..._support.atomic import replacing
from ..._support.terminal_text import as_text
from ..results.labels import modulation_name
from ..results.table import CurveBlock, TableColumn, table_by_curve
from .code_blocks import SIZE_STEP
from .mcs import McsTableName
from .tabulation import McsTable
from .waterfall import ANCHOR_BLERS

#: The version of the entry "sionna_girth12" in the file. All else there is Sionna's format.
FORMAT_VERSION = 1
#: `PHYAbstraction` rounds an SNR to its grid, so this step costs up to half as many dB.
_GRID_STEP_DB = 0.05
_SIGNIFICANT_DIGITS = 4
#: The sizes that a printed table shows, beside its smallest and its largest.
_SHOWN_SIZES = (1000, 3840)
_LOWEST_READABLE_BLER = 1e-6


class AbstractionArguments(TypedDict):
    """The arguments with which Sionna's `PHYAbstraction` reads a table accurately."""

    load_bler_tables_from: str
    snr_db_interp_min_max_delta: tuple[float, float, float]
    cbs_interp_min_max_delta: tuple[int, int, int]


class BlerTable:
    """A BLER table that `bler_table` has written. It prints as the SNR that each MCS needs.

    Args:
        path: The table's JSON file.
        name: The MCS table that it is for.
        tables: The data of each MCS.

    Attributes:
        path: The table's JSON file.
    """

    __module__ = "sionna_girth12.nr"

    def __init__(self, path: Path, name: McsTableName, tables: Iterable[McsTable]) -> None:
        self.path = path
        self._name = name
        self._by_mcs = {table.mcs.number: table for table in tables}

    @property
    def mcs(self) -> list[int]:
        """The MCS indices that the table covers."""
        return list(self._by_mcs)

    @property
    def arguments(self) -> AbstractionArguments:
        """The file and the grids that `PHYAbstraction(**table.arguments)` needs.

        Sionna's default grids round a size to 100 bits, and begin at -5 dB.
        """
        tables = self._by_mcs.values()
        lowest_db = math.floor(min(table.snr_db[0] for table in tables))
        highest_db = math.ceil(max(table.snr_db[-1] for table in tables))
        smallest = min(int(table.sizes[0]) for table in tables)
        largest = max(int(table.sizes[-1]) for table in tables)
        size_grid = smallest - smallest % SIZE_STEP, largest + SIZE_STEP, SIZE_STEP
        return {
            "load_bler_tables_from": str(self.path),
            "snr_db_interp_min_max_delta": (lowest_db, highest_db, _GRID_STEP_DB),
            "cbs_interp_min_max_delta": size_grid,
        }

    def snr_db(self, mcs: int, cb_size: int, bler: float) -> float:
        """Return the SNR at which the table has a block error rate.

        Args:
            mcs: The MCS index.
            cb_size: The number of message bits of a code block, within the range of sizes that the
                table has for that MCS.
            bler: The block error rate, from 1e-6 to 0.9. Below 0.01 the table is extrapolated.

        Returns:
            Es/N0 in dB, or NaN if the table's BLER never falls that low.

        Raises:
            ValueError: If the table does not hold the MCS or the size, or `bler` is out of range.
        """
        checks.one_of("mcs", mcs, self.mcs)
        table = self._by_mcs[mcs]
        size = checks.integer("cb_size", cb_size, int(table.sizes[0]), int(table.sizes[-1]))
        return table.snr_db_at(size, checks.real("bler", bler, _LOWEST_READABLE_BLER, 0.9))

    def __rich__(self) -> RenderableType:
        return snr_table(self._name, list(self._by_mcs.values()))

    def __repr__(self) -> str:
        return as_text(self.__rich__())


def write_table(table: BlerTable, settings: Mapping[str, object]) -> None:
    """Write a table's file. Sionna passes over the entry that records `settings` and the grids."""
    name = table._name
    by_mcs = {number: _file_entry(part) for number, part in table._by_mcs.items()}
    grids = {key: value for key, value in table.arguments.items() if not isinstance(value, str)}
    record = {"version": FORMAT_VERSION, "transform_precoding": name.transform_precoding}
    content = {
        "sionna_girth12": {**record, **settings, **grids},
        "category": {name.category: {"index": {name.table_index: {"MCS": by_mcs}}}},
    }
    with replacing(table.path) as file:
        file.write(json.dumps(content, separators=(",", ":")).encode())


def snr_table(name: McsTableName, tables: Sequence[McsTable]) -> RenderableType:
    """Lay out the SNR that each MCS needs for the BLERs 0.1 and 0.01, at a few sizes."""
    ends = [int(size) for table in tables for size in table.sizes[[0, -1]]]
    inner = [size for size in _SHOWN_SIZES if ends and min(ends) < size < max(ends)]
    sizes = [min(ends), *inner, max(ends)] if ends else []
    headers = ["MCS", "", "rate", *(f"{size:,} bits" for size in sizes)]
    rows = [
        [
            str(table.mcs.number),
            modulation_name(table.mcs.bits_per_symbol),
            f"{table.mcs.rate:.3f}",
            *(_cell(table, size) for size in sizes),
        ]
        for table in tables
    ]
    block = CurveBlock(f"{name}: the SNR in dB for BLER 0.1 and 0.01", rows)
    return table_by_curve([TableColumn(header, no_wrap=True) for header in headers], [block])


def _cell(table: McsTable, size: int) -> str:
    if size > table.sizes[-1]:
        return ""
    values = (table.snr_db_at(size, bler) for bler in ANCHOR_BLERS)
    return " ".join("never" if math.isnan(value) else f"{value:5.2f}" for value in values)


def _file_entry(table: McsTable) -> dict[str, object]:
    rows = {
        int(size): {"BLER": [float(f"{bler:.{_SIGNIFICANT_DIGITS}g}") for bler in row]}
        for size, row in zip(table.sizes, table.bler.tolist(), strict=True)
    }
    return {"CBS": rows, "SNR_db": table.snr_db.tolist()}
