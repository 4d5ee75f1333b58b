"""The first pass of an import: every row is checked and spooled before anything is posted."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._chart.chart import Chart
from .._inputs.bad_rows import quoted
from .._inputs.csv_rows import Rows
from .._inputs.numerals import DASH, is_blank, mask
from .._inputs.table import Table
from .chart_names import UNKNOWN, chart_codes, codes_of
from .parties import NOBODY, SIDES, Parties
from .period_column import PeriodColumn
from .spool import RECORD, Records, Spool

OPTIONAL = ("quantity", "ref")


class Reader:
    """`headings` has the table's heading for each of our columns that it has. `kind` is that of all rows, if given."""

    def __init__(
        self, table: Table, headings: Mapping[str, str], chart: Chart, kind: str | None, parties: Parties, spool: Spool
    ) -> None:
        self.empty = 0  # rows with neither amount nor quantity, which a ledger does not write
        self.periods = PeriodColumn(table, headings.get("period"))
        self._table, self._headings, self._chart, self._kind = table, headings, chart, kind
        self._parties, self._spool = parties, spool
        self._overruled = 0  # rows of which the file gives a kind that the chart lacks, while --kind gives one
        self._reversed = 0  # rows with a figure below 0 in the column that is subtracted
        self._rounded: Counter[str] = Counter()
        self._internal = np.array([kind.counterparty is None for kind in chart.kinds.values()] + [False])

    def take(self, rows: Rows) -> None:
        periods = self.periods.take(rows)
        records = np.zeros(len(rows.lines), RECORD)
        records["line"] = rows.lines
        records["kind"] = self._kinds(rows)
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
            for side in SIDES:
                self._parties.refuse_misfits(records, side, self._table.bad_rows, self._headings.get(side, side))
            self._table.bad_rows.raise_if_full()
        self._table.bad_rows.raise_if_any()

    def notes(self) -> Iterator[str]:
        if "period" not in self._headings:
            yield "The file has no column of periods, so all its rows are in one period, 0."
        if self._reversed:
            yield (
                f"The column {quoted(self._headings['negative'])} is subtracted from the amount, so the "
                f"{self._reversed:,} of its figures that are below 0 add to it."
            )
        for column, count in (+self._rounded).items():
            yield f"The {column} was rounded to the chart's {self._chart.decimals} decimals in {count:,} of the rows."
        if self.empty:
            yield f"The journal leaves out {self.empty:,} of the rows, whose amount is zero."
        if self._overruled:
            yield (
                f"The column {quoted(self._headings['kind'])} is ignored in {self._overruled:,} of the rows, "
                f"since --kind makes them {quoted(self._kind)}."
            )

    def _kinds(self, rows: Rows) -> NDArray[np.int32]:
        kinds, heading = list(self._chart.kinds), self._headings.get("kind")
        if heading and not self._kind:
            return chart_codes(self._table, rows, heading, "kind", kinds)
        code = kinds.index(self._kind) if self._kind else 0
        if heading:
            written = codes_of(rows.cells[heading], kinds)
            self._overruled += int((written == UNKNOWN).sum())
            fault = f"is a kind in the chart, but --kind {self._kind} gives every row another kind. Leave --kind out."
            self._table.refuse(
                rows, heading, ~np.isin(written, [code, UNKNOWN]), lambda cell: f"{quoted(cell)} {fault}"
            )
        return np.full(len(rows.lines), code, np.int32)

    def _read_parties(self, rows: Rows, records: Records) -> None:
        internal, known = self._internal[records["kind"]], records["kind"] != UNKNOWN
        self._name(rows, records, "agent", needed=np.ones(len(records), bool))
        if heading := self._headings.get("counterparty"):
            self._name(rows, records, "counterparty", needed=known & ~internal)
            spare = internal & (records["counterparty"] != NOBODY)
            if spare.any():  # NA in such a row is a gap, even where an agent has that name
                spare &= ~is_blank(rows.cells[heading])
            fault = "this kind has no counterparty in the chart, but {} is given. Leave the cell empty."
            self._table.refuse(rows, heading, spare, lambda cell: fault.format(quoted(cell)))
        records["counterparty"][internal | (heading is None)] = NOBODY

    def _name(self, rows: Rows, records: Records, side: str, needed: NDArray[np.bool_]) -> None:
        heading = self._headings[side]
        cells = self._table.text(rows, heading)
        records[side] = self._parties.numbers(cells)
        if (nameless := needed & (records[side] == NOBODY) & mask(cells.is_valid())).any():
            empty = mask(pc.equal(cells, ""))
            self._table.refuse(rows, heading, nameless & empty, lambda _: "the cell is empty, and needs a name.")
            fault = (
                "marks a missing value, and a name is needed. If an agent really has this name, list it in the "
                "--agents file."
            )
            self._table.refuse(rows, heading, nameless & ~empty, lambda cell: f"{quoted(cell)} {fault}")

    def _read_figures(self, rows: Rows, records: Records) -> None:
        records["amount"] = self._amounts(rows)
        for column in OPTIONAL:
            if column in self._headings:
                values = self._refs(rows) if column == "ref" else self._units(rows, column, blanks=True)
                records[column], records[f"has_{column}"] = values.fill_null(0).to_numpy(), mask(values.is_valid())

    def _amounts(self, rows: Rows) -> NDArray[np.int64]:
        """Where money in and money out have a column each, the first less the second, and a blank is 0."""
        has_two = "negative" in self._headings
        amounts: NDArray[np.int64] = self._units(rows, "amount", blanks=has_two).fill_null(0).to_numpy()
        if not has_two:
            return amounts
        negatives: NDArray[np.int64] = self._units(rows, "negative", blanks=True).fill_null(0).to_numpy()
        self._reversed += int((negatives < 0).sum())
        return amounts - negatives

    def _refs(self, rows: Rows) -> pa.Array:
        heading = self._headings["ref"]
        dashes = mask(pc.match_substring_regex(rows.cells[heading], DASH))
        self._table.refuse(rows, heading, dashes, lambda _: "a dash could be ref 0 or no ref. Write 0, or nothing.")
        return self._table.integers(rows, heading, blanks=True)

    def _units(self, rows: Rows, column: str, *, blanks: bool) -> pa.Array:
        heading = self._headings[column]
        units, rounded = self._table.units(rows, heading, self._chart.decimals, blanks=blanks)
        self._rounded["amount" if column == "negative" else column] += rounded
        return units
