"""What a rank stores about a period that closes: its transactions and their sums, and its balances and theirs.

A small economy's period is only noted, and many are made into tables together, since each call to numpy takes longer
than the work in it.
"""

from array import array
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._run.batches import RecordBatch
from .amounts import Integers
from .bookkeeper import Bookkeeper
from .flows import NO_SECTOR, Tally, summed
from .journal import ROW_WIDTH, sorted_rows
from .roster import Active

_FEW_BALANCES, _MANY_BALANCES = 20_000, 400_000  # beyond many, accounts are read one by one, and where they lie

Tables = Iterator[tuple[str, RecordBatch]]


class Note(NamedTuple):
    period: int
    rows: "array[int]"  # single posts
    tally: Tally  # of the others
    active: Active
    accounts: tuple[int, ...]
    balances: Integers  # by account and agent. A large economy's have no account

    @property
    def size(self) -> int:
        return len(self.rows) // ROW_WIDTH + self.balances.size


class Closer:
    def __init__(self, keeper: Bookkeeper) -> None:
        self._keeper, self._rules, self._roster = keeper, keeper.rules, keeper.roster
        self._sectors = np.array([*self._rules.sectors, None], object)
        self._accounts = np.array(self._rules.accounts, object)
        self._kinds = np.array([rule.name for rule in self._rules.by_code], object)

    def close(self, period: int, tables: dict[str, list[RecordBatch]]) -> Note:
        """Empty the open journal, and start the flows at 0. What is not added to `tables` is in the note."""
        keeper, active, rows = self._keeper, self._roster.active, self._keeper.balances.rows
        cells, slots = len(rows) * len(active.agents), active.below(self._roster.count)
        tables["journal"] = [batch.piece(period) for batch in keeper.take_journal()]
        accounts = tuple(rows) if cells <= _MANY_BALANCES else ()
        balances = np.array([rows[account][slots] for account in accounts], np.int64)
        if cells > _FEW_BALANCES:
            singly = (([account], rows[account][own][None]) for account, own in keeper.balances.in_use())
            for some, table in [(accounts, balances)] if accounts else singly:
                for name, piece in self._balances(np.array([period]), some, table[None], active):
                    tables[name].append(piece)
            accounts, balances = (), np.empty(0, np.int64)
        keeper.balances.restart_flows()
        return Note(period, keeper.journal.take_rows(), keeper.journal.take_tally(), active, accounts, balances)

    def tabulate(self, notes: Sequence[Note]) -> Tables:
        yield from self._journal(notes)
        for _, group in groupby(notes, lambda note: (id(note.active), note.accounts)):
            alike = list(group)
            periods, balances = np.array([note.period for note in alike]), np.array([note.balances for note in alike])
            yield from self._balances(periods, alike[0].accounts, balances, alike[0].active)

    def _journal(self, notes: Sequence[Note]) -> Tables:
        sectors_of = self._roster.sectors_of
        periods = np.repeat([note.period for note in notes], [len(note.rows) // ROW_WIDTH for note in notes])
        flows = [(note.period, *key, units) for note in notes for key, (units, _) in note.tally.items()]
        yield "flows", self._flows(*np.array(flows, object).reshape(-1, 5).T)
        for batch, places in sorted_rows(self._rules, b"".join(note.rows for note in notes)):
            yield "journal", batch.piece(periods[places])
            theirs = NO_SECTOR if batch.counterparty is None else sectors_of(batch.counterparty)
            period, *sums = summed(self._roster, periods[places], sectors_of(batch.agent), theirs, batch.units)
            yield "flows", self._flows(period, np.full(len(period), batch.rule.code), *sums)

    def _flows(self, *columns: NDArray[Any]) -> RecordBatch:
        period, kind, sector, other = (column.astype(np.int64) for column in columns[:4])
        names = {
            "kind": self._kinds[kind],
            "sector": self._sectors[sector],
            "counterparty_sector": self._sectors[other],
        }
        return RecordBatch(len(period), {"period": period, "rank": self._roster.rank, **names, "amount": columns[4]})

    def _balances(self, periods: Integers, accounts: Sequence[int], balances: Integers, active: Active) -> Tables:
        """`balances` are by period, account and agent, and may end before the agents do. Nothing comes of all zeros."""
        if not balances.size:
            return
        totals, held = self._by_sector(balances, active)
        for place, account in enumerate(accounts):
            if account >= self._rules.stock_count:
                continue
            own = balances[:, place].ravel()
            cells = np.flatnonzero(own != 0)
            when, who = np.divmod(cells, balances.shape[2]) if len(periods) > 1 else (0, cells)
            columns = {"period": periods[when], "agent": active.agents[who], "balance": own[cells]}
            yield "balances", RecordBatch(len(cells), {"account": self._accounts[account], **columns})
        if held.any():
            is_stock = np.array(accounts)[:, None] < self._rules.stock_count
            when, which, sector = chosen = np.nonzero((totals != 0) | (held & is_stock))
            names = {"sector": self._sectors[sector], "account": self._accounts[np.array(accounts)[which]]}
            columns = {"period": periods[when], "rank": self._roster.rank, **names, "total": totals[chosen]}
            yield "totals", RecordBatch(len(when), columns)

    def _by_sector(self, balances: Integers, active: Active) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        """Each sector's total, and whether any of its agents has a balance. They mostly come in long stretches."""
        shape, flat = (*balances.shape[:2], len(self._rules.sectors)), balances.reshape(-1)
        within = active.starts[active.starts < balances.shape[2]]
        starts = (np.arange(0, flat.size, balances.shape[2])[:, None] + within).ravel()
        cells = (np.arange(0, np.prod(shape), shape[2])[:, None] + active.sectors[: len(within)]).ravel()
        peaks = np.maximum(np.maximum.reduceat(flat, starts), -np.minimum.reduceat(flat, starts))
        if (peaks * np.diff(starts, append=flat.size).astype(float)).max() * len(within) < 2**62:
            sums = np.add.reduceat(flat, starts)
        else:
            high, low = (np.add.reduceat(half, starts).astype(object) for half in (flat >> 32, flat & 0xFFFF_FFFF))
            sums = high * 2**32 + low
        totals, held = np.zeros(shape, sums.dtype), np.zeros(shape, bool)
        np.add.at(totals.reshape(-1), cells, sums)
        held.reshape(-1)[cells[peaks != 0]] = True
        return totals, held
