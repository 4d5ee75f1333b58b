"""Closed periods on their way to files. Many periods share a file, since each file slows every query."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from .batches import RecordBatch
from .columns import to_parquet
from .manifest import STATE, Declared, StoredFile
from .pending import PendingFile
from .store import Store, new_file_name

Tabulate = Callable[[Sequence[Any]], Iterable[tuple[str, RecordBatch]]]  # from periods' notes to tables and their rows
_ORDER = {"journal": "kind", "balances": "account", "positions": "account", "banks": "account"}


@dataclass
class PeriodData:
    """All that one rank stores about one period."""

    period: int
    declared: Declared
    tables: defaultdict[str, list[RecordBatch]] = field(default_factory=lambda: defaultdict(list))
    state: dict[str, tuple[RecordBatch, Mapping[str, str]]] = field(default_factory=dict)
    spills: list[PendingFile] = field(default_factory=list)  # parts of its journal that are written already
    snapshot: Any = None  # what is yet to be made into tables, with its `size` in rows

    def rows(self) -> int:
        return sum([piece.rows for pieces in self.tables.values() for piece in pieces], int(self.snapshot.size))


@dataclass
class SegmentWriter:
    store: Store
    rank: int
    decimals: int
    tabulate: Tabulate
    has_flows: bool

    def write(self, periods: Sequence[PeriodData]) -> list[StoredFile]:
        return [task() for task in self.tasks(periods)]

    def tasks(self, periods: Sequence[PeriodData]) -> list[Callable[[], StoredFile]]:
        """A call for each file: one for each table that has rows, and the model's state after the last period."""
        if not periods:
            return []
        first, last = periods[0].period, periods[-1].period
        tasks: list[Callable[[], StoredFile]] = [spill.result for period in periods for spill in period.spills]
        tables: dict[str, list[RecordBatch]] = defaultdict(list)
        for period in periods:
            for table, pieces in period.tables.items():
                tables[table] += pieces
        for table, piece in (
            self.tabulate(notes) if (notes := [one.snapshot for one in periods if one.snapshot]) else ()
        ):
            tables[table].append(piece)
        for table in sorted(tables, key=lambda table: (table != "journal", table)):  # the largest first
            if (pieces := [piece for piece in tables[table] if piece.rows]) and (table != "flows" or self.has_flows):
                columns = periods[-1].declared.columns_of(table)
                tasks.append(partial(self.write_table, table, pieces, columns, first, last))
        for name, (piece, types) in periods[-1].state.items():
            tasks.append(partial(self.write_table, STATE + name, [piece], types, last, last))
        return tasks

    def write_table(
        self, table: str, pieces: Sequence[RecordBatch], types: Mapping[str, str], first: int, last: int
    ) -> StoredFile:
        typed = {name: kind for name, kind in types.items() if kind != "null"}  # a reader fills in the others
        data = to_parquet(pieces, typed, self.decimals, _ORDER.get(table))
        path = new_file_name(table, first, self.rank)
        self.store.write(path, data)
        return StoredFile(
            path=path,
            rank=self.rank,
            first_period=first,
            last_period=last,
            rows=sum(piece.rows for piece in pieces),
            bytes=len(data),
            sha256=hashlib.sha256(data).hexdigest(),
        )
