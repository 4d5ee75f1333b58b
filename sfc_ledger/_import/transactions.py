"""Importing a file of transactions as a run."""

import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from .._chart.chart import Chart
from .._errors import InputError, suggest
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.table import Table
from .._ledger.ledger import Ledger
from .._run.staging import staged
from .._run.store import MANIFEST, Folder
from .columns import AGENTS, TRANSACTIONS, Columns
from .first_pass import OPTIONAL, Reader
from .parties import Parties
from .second_pass import Poster
from .spool import Spool
from .timeline import Timeline, timeline_of

if TYPE_CHECKING:
    from .._books.books import Books

_Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Summary:
    transactions: int
    agents: int
    periods: int
    notes: tuple[str, ...]  # what the user may not have meant
    calendar: str | None  # how the periods lie in the calendar, where the file has labels


def import_run(
    chart: Chart | _Path,
    transactions: _Path,
    out: _Path,
    *,
    agents: _Path | None = None,
    columns: Mapping[str, str] | None = None,
    kind: str | None = None,
    renumber: bool = False,
    periods_per_year: int | None = None,
    format: CsvFormat | None = None,
) -> "Books":
    """Turn a CSV or Parquet file of transactions into a run in the new folder `out`, and open it.

    The file has the columns `period, kind, agent, counterparty, amount` and optionally `quantity, ref`, with its rows
    in any order. `columns` gives the file's own headings for them, as in `{"agent": "payer"}`. `kind` is the kind of
    all rows; you may omit it if the chart has only one. Agents are given by name. An agent's sector comes from the
    file `agents` (`name, sector`), or from the kind's side when that names one sector. Where the chart clears an
    account between banks, that file's column `bank` names each customer's bank.

    Where money in and money out have a column each, `{"amount": "in", "negative": "out"}` reads the first less the
    second. A list without a column of periods is of one period. An empty heading, as in `{"ref": ""}`, says that the
    file has no such column.

    Periods are whole numbers, of which `periods_per_year` make a year (1 unless given), or labels such as 2020Q3,
    2024-01 and 2024-01-31, whose years follow the calendar. Labels are counted from 0, as numbers are with `renumber`,
    and the view `imported_periods` keeps what the file had.

    Raises one `InputError` that lists the bad rows, and then leaves no folder. Warns of what it had to assume, and of
    what may be a slip, such as a column that is ignored.
    """
    from .._books.open_runs import open as open_books

    chart = chart if isinstance(chart, Chart) else Chart.from_toml(chart)
    options = agents, Columns(columns or {}), kind, renumber, periods_per_year, format or CsvFormat()
    for note in Import(chart, transactions, *options).write(out).notes:
        warnings.warn(note, stacklevel=2)
    return open_books(out)


@dataclass(frozen=True)
class Import:
    """An import, in two passes: all rows are checked and spooled, and then posted period by period."""

    chart: Chart
    transactions: _Path
    agents: _Path | None
    columns: Columns
    kind: str | None
    renumber: bool
    periods_per_year: int | None
    format: CsvFormat
    progress: bool = False

    def __post_init__(self) -> None:
        if self.chart.currencies:
            raise InputError(
                "the chart has currencies, and an import reads no currency or rate from a log. Post the log to a "
                "Ledger, with currency= and set_rates(), or import each currency's rows with a chart that has none."
            )
        if self.kind is not None and self.kind not in self.chart.kinds:
            raise InputError(
                f"--kind: the chart has no kind {quoted(self.kind)}. {suggest(self.kind, self.chart.kinds)}"
            )
        if self.kind is not None and "kind" in self.columns.given:
            raise InputError("--kind gives all rows one kind, and --column kind= gives each its own. Pass only one.")
        if self.agents is None and (unused := [ours for ours in AGENTS if ours in self.columns.given]):
            raise InputError(f"--column {unused[0]}= is for the file of --agents, and none is given.")

    def write(self, out: _Path) -> Summary:
        with staged(out) as folder, folder.with_name("spool").open("w+b") as file:
            parties, spool = Parties(self.chart), Spool(file)
            table, headings = self.columns.open(self.transactions, TRANSACTIONS, self._optional(), self.format)
            self.columns.refuse_overlooked(table)
            self.columns.refuse_mixed(table, self.transactions, self.format)
            notes = [*_passed_over(table), *self._read_agents(parties)]
            reader = Reader(table, headings, self.chart, self.kind, parties, spool)
            self._read(table, reader)
            timeline = timeline_of(reader.periods, self.renumber, self.periods_per_year, self.format.date_order)
            with Ledger(self.chart, folder, periods_per_year=timeline.per_year, warm_up=timeline.warm_up) as ledger:
                self._post(ledger, Poster(ledger, parties, spool, table.bad_rows), timeline, spool.count)
                table.bad_rows.raise_if_any()
            _store_calendar(Folder(folder), timeline)
            written = sum(file.rows for file in Folder(folder).manifest().files_of("journal"))
        if cleared := written - (spool.count - reader.empty):
            notes.append(
                f"The journal has {cleared:,} more rows than the file. The ledger added them to move reserves "
                "between banks when their customers paid each other."
            )
        notes += [*reader.notes(), *parties.notes(), *timeline.notes]
        counts = spool.count - reader.empty, len(parties.names), len(timeline.periods)
        return Summary(*counts, tuple(notes), timeline.calendar)

    def _optional(self) -> list[str]:
        """The columns that the file can do without, given the kinds that its rows can be of."""
        kinds = [self.chart.kinds[self.kind]] if self.kind else self.chart.kinds.values()
        needless = {"kind": len(kinds) == 1, "counterparty": all(kind.counterparty is None for kind in kinds)}
        return [*OPTIONAL, *(column for column in needless if needless[column])]

    def _read_agents(self, parties: Parties) -> Iterator[str]:
        if self.agents is not None:
            has_banks = any(account.cleared_by for account in self.chart.accounts.values())
            types = {ours: kind for ours, kind in AGENTS.items() if has_banks or ours != "bank"}
            table, headings = self.columns.open(self.agents, types, ["bank"], self.format)
            parties.read_list(table, headings)
            yield from _passed_over(table)

    def _read(self, table: Table, reader: Reader) -> None:
        with self._bar("checking", table.size) as bar:
            for rows in table.scan():
                reader.take(rows)
                bar.update(rows.progress - bar.n)
        reader.finish()

    def _post(self, ledger: Ledger, poster: Poster, timeline: Timeline, rows: int) -> None:
        with self._bar("posting", rows) as bar:
            for period in timeline.periods:
                poster.post_period(period, bar.update)
                if timeline.renumbered:
                    ledger.record("imported_periods", {"original": period.original})
                poster.close_period(period)

    def _bar(self, task: str, total: int) -> "tqdm[Any]":
        layout, shown = "{l_bar}{bar}| {elapsed}<{remaining}", self.progress and sys.stderr.isatty()
        return tqdm(desc=task, total=total, bar_format=layout, leave=False, disable=not shown)


def _store_calendar(folder: Folder, timeline: Timeline) -> None:
    """A ledger's years are all of one length, and the calendar's are not: a log may begin in July."""
    if timeline.start:
        calendar = {"year_starts": timeline.year_starts, "imported_start": timeline.start}
        folder.write(MANIFEST, folder.manifest().model_copy(update=calendar).to_json())


def _passed_over(table: Table) -> Iterator[str]:
    if table.shifted:
        yield (
            f"The rows of {table.bad_rows.source} have one cell more than its header. "
            "The first is taken for a row name, as R writes it."
        )
    if table.ignored:
        yield f"These columns of {table.bad_rows.source} are ignored: {quoted(', '.join(table.ignored), 200)}."
