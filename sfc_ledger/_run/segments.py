"""Closed periods on their way to files. Many periods share a file, since each file slows every query."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from .._chart.chart import Chart
from .batches import RecordBatch
from .manifest import STATE, Declared, StoredFile
from .parquet.large_tables import large_table
from .parquet.small_tables import small_table
from .pending import PendingFile
from .store import Store, new_file_name

Tabulate = Callable[[Sequence[Any]], Iterable[tuple[str, RecordBatch]]]
"""Makes the snapshots of some periods into rows, each batch with the name of its table."""

_LARGE_TABLES = {"journal": "kind", "balances": "account", "positions": "account", "banks": "account"}  # sorted by


@dataclass
class PeriodData:
    """All that one rank stores about one period."""

    period: int
    declared: Declared
    tables: defaultdict[str, list[RecordBatch]] = field(default_factory=lambda: defaultdict(list))
    state: dict[str, tuple[RecordBatch, Mapping[str, str]]] = field(default_factory=dict)  # rows and types, by name
    spills: list[PendingFile] = field(default_factory=list)  # parts of its journal that are written already
    snapshot: Any = None  # the ledger's own record of what is yet to be made into tables, with its `size` in rows

    def rows(self) -> int:
        in_tables = sum(batch.rows for batches in self.tables.values() for batch in batches)
        return in_tables + int(self.snapshot.size)


@dataclass
class SegmentWriter:
    """Writes one rank's files for a segment: the periods that are committed together."""

    store: Store
    rank: int
    chart: Chart
    tabulate: Tabulate
    has_flows: bool

    def write(self, periods: Sequence[PeriodData]) -> list[StoredFile]:
        return [task() for task in self.tasks(periods)]

    def tasks(self, periods: Sequence[PeriodData]) -> list[Callable[[], StoredFile]]:
        """A call for each file: one for each table that has rows, and the model's state after the last period."""
        if not periods:
            return []
        first, last = periods[0], periods[-1]
        tasks: list[Callable[[], StoredFile]] = [spill.result for period in periods for spill in period.spills]
        tables = self._tables_of(periods)
        journal_first = sorted(tables, key=lambda table: (table != "journal", table))  # since it takes longest
        for table in journal_first:
            types = last.declared.columns_of(table, self.chart)
            tasks.append(partial(self.write_table, table, tables[table], types, first.period, last.period))
        for name, (batch, state_types) in last.state.items():
            tasks.append(partial(self.write_table, STATE + name, [batch], state_types, last.period, last.period))
        return tasks

    def _tables_of(self, periods: Sequence[PeriodData]) -> dict[str, list[RecordBatch]]:
        """The batches of each table that has rows to store."""
        named = [(table, batch) for period in periods for table, own in period.tables.items() for batch in own]
        snapshots = [period.snapshot for period in periods if period.snapshot]
        if snapshots:
            named += self.tabulate(snapshots)
        tables = defaultdict(list)
        for table, batch in named:
            if batch.rows and (table != "flows" or self.has_flows):
                tables[table].append(batch)
        return tables

    def write_table(
        self, table: str, batches: Sequence[RecordBatch], types: Mapping[str, str], first: int, last: int
    ) -> StoredFile:
        """One file, for the periods from `first` to `last`."""
        with_values = {name: types[name] for name in types if types[name] != "null"}  # a reader fills in the others
        if table in _LARGE_TABLES:
            data = large_table(batches, with_values, self.chart.decimals, sorted_by=_LARGE_TABLES[table])
        else:
            data = small_table(batches, with_values, self.chart.decimals)
        path = new_file_name(table, first, self.rank)
        self.store.write(path, data)
        return StoredFile(
            path=path,
            rank=self.rank,
            first_period=first,
            last_period=last,
            rows=sum(batch.rows for batch in batches),
            bytes=len(data),
            sha256=hashlib.sha256(data).hexdigest(),
        )
