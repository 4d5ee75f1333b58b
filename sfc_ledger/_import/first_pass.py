"""The first pass of an import: every row is checked and spooled before anything is posted."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .._chart.chart import Chart
from .._inputs.bad_rows import quoted
from .._inputs.csv_rows import Rows
from .._inputs.numerals import is_blank, mask
from .._inputs.table import Table
from .parties import NOBODY, Parties
from .sources import UNKNOWN, chart_codes
from .spool import RECORD, Records, Spool

COLUMNS = {
    "period": int,
    "kind": str,
    "agent": str,
    "counterparty": str,
    "amount": float,
    "quantity": float,
    "ref": int,
}
OPTIONAL = ("quantity", "ref")


class Reader:
    def __init__(self, table: Table, chart: Chart, parties: Parties, spool: Spool) -> None:
        self.empty = 0  # rows with neither amount nor quantity, which a ledger does not write
        self._table, self._chart, self._parties, self._spool = table, chart, parties, spool
        self._rounded: Counter[str] = Counter()
        self._internal = np.array([kind.counterparty is None for kind in chart.kinds.values()] + [False])

    def take(self, rows: Rows) -> None:
        periods = self._table.integers(rows, "period").fill_null(0).to_numpy()
        records = np.zeros(len(rows.lines), RECORD)
        records["line"] = rows.lines
        records["kind"] = chart_codes(self._table, rows, "kind", self._chart.kinds)
        self._read_parties(rows, records)
        self._read_figures(rows, records)
        self.empty += int(((records["amount"] | records["quantity"]) == 0).sum())
        if not (known := records["kind"] != UNKNOWN).all():
            periods, records = periods[known], records[known]
        self._parties.infer_sectors(records)
        self._spool.append(periods, records)

    def finish(self) -> None:
        """Raise if any row is bad. Sectors are judged last, since the last row may be the one that tells one."""
        for records in self._spool.everything():
            self._parties.refuse_misfits(records, self._table.bad_rows)
            self._table.bad_rows.raise_if_full()
        self._table.bad_rows.raise_if_any()

    def notes(self) -> Iterator[str]:
        for column, count in (+self._rounded).items():
            yield f"The {column} was rounded to the chart's {self._chart.decimals} decimals in {count:,} of the rows."
        if self.empty:
            yield f"The journal leaves out {self.empty:,} of the rows, whose amount is zero."

    def _read_parties(self, rows: Rows, records: Records) -> None:
        internal, known = self._internal[records["kind"]], records["kind"] != UNKNOWN
        self._name(rows, records, "agent", needed=np.ones(len(records), bool))
        self._name(rows, records, "counterparty", needed=known & ~internal)
        spare = internal & (records["counterparty"] != NOBODY)
        if spare.any():  # NA in such a row is a gap, even where an agent has that name
            spare &= ~is_blank(rows.cells["counterparty"])
        fault = "this kind has no counterparty in the chart, but {} is given. Leave the cell empty."
        self._table.refuse(rows, "counterparty", spare, lambda cell: fault.format(quoted(cell)))
        records["counterparty"][internal] = NOBODY

    def _name(self, rows: Rows, records: Records, side: str, needed: NDArray[np.bool_]) -> None:
        cells = self._table.text(rows, side)
        records[side] = self._parties.numbers(cells)
        self._table.refuse(rows, side, needed & (records[side] == NOBODY) & mask(cells.is_valid()), _no_name)

    def _read_figures(self, rows: Rows, records: Records) -> None:
        records["amount"] = self._units(rows, "amount").fill_null(0).to_numpy()
        for column in OPTIONAL:
            if column in rows.cells:
                values = (
                    self._table.integers(rows, column, blanks=True) if column == "ref" else self._units(rows, column)
                )
                records[column], records[f"has_{column}"] = values.fill_null(0).to_numpy(), mask(values.is_valid())

    def _units(self, rows: Rows, column: str) -> pa.Array:
        units, rounded = self._table.units(rows, column, self._chart.decimals, blanks=column in OPTIONAL)
        self._rounded[column] += rounded
        return units


def _no_name(cell: str) -> str:
    if cell:
        return (
            f"{quoted(cell)} marks a missing value, and a name is needed. If it is one, list it in the --agents file."
        )
    return "the cell is empty, and needs a name."
