"""Importing a file of transactions as a run."""

import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from .._chart.chart import Chart
from .._errors import InputError
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.table import Table
from .._ledger.ledger import Ledger
from .first_pass import COLUMNS, OPTIONAL, Reader
from .parties import Parties
from .second_pass import Poster
from .sources import open_table
from .spool import Spool
from .staging import staged

if TYPE_CHECKING:
    from .._books.books import Books

MAX_IDLE_PERIODS = 10_000

_Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Summary:
    transactions: int
    agents: int
    periods: int
    notes: tuple[str, ...]  # what the user may not have meant


def import_run(
    chart: Chart | _Path,
    transactions: _Path,
    out: _Path,
    *,
    agents: _Path | None = None,
    renumber: bool = False,
    periods_per_year: int = 1,
    format: CsvFormat | None = None,
) -> "Books":
    """Turn a CSV or Parquet file of transactions into a run in the new folder `out`, and open it.

    The file has the columns `period, kind, agent, counterparty, amount` and optionally `quantity, ref`, with its rows
    in any order. Agents are given by name. An agent's sector comes from the file `agents` (`name, sector`), or from
    the kind's side when that names one sector. With `renumber`, the file's periods become 0, 1, 2 and so on, and the
    view `imported_periods` keeps their old numbers. The yearly accounts count `periods_per_year` to a year.

    Raises one `InputError` that lists the bad rows, and then leaves no folder. Warns of what may be a slip, such as
    a column that is ignored.
    """
    from .._books.open_runs import open as open_books

    chart = chart if isinstance(chart, Chart) else Chart.from_toml(chart)
    for note in Import(chart, transactions, agents, renumber, periods_per_year, format).write(out).notes:
        warnings.warn(note, stacklevel=2)
    return open_books(out)


@dataclass(frozen=True)
class Import:
    """An import, in two passes: all rows are checked and spooled, and then posted period by period."""

    chart: Chart
    transactions: _Path
    agents: _Path | None
    renumber: bool
    periods_per_year: int
    format: CsvFormat | None
    progress: bool = False

    def write(self, out: _Path) -> Summary:
        with (
            staged(out) as folder,
            folder.with_name("spool").open("w+b") as file,
            Ledger(self.chart, folder, periods_per_year=self.periods_per_year) as ledger,
        ):
            parties, spool = Parties(self.chart), Spool(file)
            table = open_table(self.transactions, COLUMNS, OPTIONAL, self.format)
            notes = [*_ignored(table), *self._read_agents(parties)]
            reader = Reader(table, self.chart, parties, spool)
            self._read(table, reader)
            periods = _periods(self.transactions, spool.periods, self.renumber)
            self._post(ledger, Poster(ledger, parties, table.bad_rows), spool, periods)
            table.bad_rows.raise_if_any()
            notes += [*reader.notes(), *parties.doubts(), *_late_start(spool.periods[0], self.renumber)]
        return Summary(spool.count - reader.empty, len(parties.names), len(periods), tuple(notes))

    def _read_agents(self, parties: Parties) -> Iterator[str]:
        if self.agents is not None:
            table = open_table(self.agents, {"name": str, "sector": str}, (), self.format)
            parties.read_list(table)
            yield from _ignored(table)

    def _read(self, table: Table, reader: Reader) -> None:
        with self._bar("checking", table.size) as bar:
            for rows in table.scan():
                reader.take(rows)
                bar.update(rows.progress - bar.n)
        reader.finish()

    def _post(self, ledger: Ledger, poster: Poster, spool: Spool, periods: Sequence[int]) -> None:
        with self._bar("posting", spool.count) as bar:
            for period in periods:
                for records in spool.period(period):
                    poster.post(records)
                    bar.update(len(records))
                if self.renumber:
                    ledger.record("imported_periods", {"original": period})
                poster.close_period(period)

    def _bar(self, task: str, total: int) -> "tqdm[Any]":
        layout, shown = "{l_bar}{bar}| {elapsed}<{remaining}", self.progress and sys.stderr.isatty()
        return tqdm(desc=task, total=total, bar_format=layout, leave=False, disable=not shown)


def _periods(source: _Path, found: list[int], renumber: bool) -> Sequence[int]:
    """The file's number for each period of the run."""
    if not found:
        raise InputError(f"{source} has a header, but no transactions.")
    if renumber:
        return found
    if found[0] < 0 or found[-1] + 1 - len(found) > MAX_IDLE_PERIODS:
        raise InputError(
            f"{source} has periods from {found[0]} to {found[-1]}, but a run counts them from 0, and an import may "
            f"leave at most {MAX_IDLE_PERIODS:,} of them empty. Pass --renumber to count the file's periods from 0."
        )
    return range(found[-1] + 1)


def _late_start(first: int, renumber: bool) -> Iterator[str]:
    if first > 1 and not renumber:
        yield f"Periods 0 to {first - 1} are empty. --renumber would count the file's periods from 0."


def _ignored(table: Table) -> Iterator[str]:
    if table.ignored:
        yield f"These columns of {table.bad_rows.source} are ignored: {quoted(', '.join(table.ignored), 200)}."
